//! A diagram and its parts.

use std::collections::{BTreeMap, BTreeSet};

use devs_kernel::{NodeId, PortId, Structure};
use serde::Serialize;

use crate::{View, layout, outline};

/// A place in a diagram, in pixels from its top left corner.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct Point {
    /// Rightward.
    pub x: f32,
    /// Downward.
    pub y: f32,
}

/// What a box stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ShapeKind {
    /// An atomic component.
    Component,
    /// A coupled model with its contents drawn inside it.
    Open,
    /// A coupled model whose contents are not drawn.
    Folded,
    /// Several siblings drawn as one.
    Array,
}

/// A box.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Shape {
    /// What it stands for.
    pub kind: ShapeKind,
    /// Its node; for an array, the first.
    pub node: NodeId,
    /// Its path; for an array, a pattern.
    pub path: String,
    /// Its name, cut short if it is long.
    pub label: String,
    /// For an array or a folded model, how much it holds.
    pub detail: String,
    /// The open box that it lies in.
    pub parent: Option<usize>,
    /// Its top left corner.
    pub at: Point,
    /// Its width and height.
    pub size: Point,
}

/// A port on the edge of a box, or several drawn as one.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Pin {
    /// The box that has it.
    pub shape: usize,
    /// Its name, cut short if it is long.
    pub label: String,
    /// Inputs are on the left edge, and outputs on the right.
    pub input: bool,
    /// Its centre.
    pub at: Point,
}

/// The couplings between two pins.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Wire {
    /// The pin that values come from.
    pub from: usize,
    /// The pin that they go to.
    pub to: usize,
    /// How many couplings it stands for.
    pub couplings: usize,
    /// Whether one of them has a transfer function.
    pub transfer: bool,
    /// A cubic Bézier spline: the start, and then two control points and an end for each piece.
    pub curve: Vec<Point>,
}

/// A model, laid out. Its parts refer to each other by position in these lists.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Diagram {
    /// The boxes, each after the one it lies in. The first holds all others.
    pub shapes: Vec<Shape>,
    /// The pins, box by box.
    pub pins: Vec<Pin>,
    /// The wires.
    pub wires: Vec<Wire>,
    #[serde(skip)]
    pub(crate) shape_by_node: Index,
    #[serde(skip)]
    pub(crate) pin_by_port: Index,
    #[serde(skip)]
    pub(crate) wire_by_pins: BTreeMap<(usize, usize), usize>,
}

impl Diagram {
    /// Lays out what `view` shows of `structure`.
    pub fn new(structure: &Structure, view: &View) -> Self {
        let mut diagram = outline::outline(structure, view);
        layout::lay_out(&mut diagram, view.free_lines);
        diagram
    }

    /// The innermost box that stands for `node` or holds it unseen. `None` if it is hidden or outside the view.
    pub fn shape_of(&self, node: NodeId) -> Option<usize> {
        self.shape_by_node.get(node.index())
    }

    /// The pin that stands for `port`, if that is drawn.
    pub fn pin_of(&self, port: PortId) -> Option<usize> {
        self.pin_by_port.get(port.index())
    }

    /// The wires, in order, along which a value gets from one component's output to another's input.
    #[doc(hidden)]
    pub fn route(&self, structure: &Structure, from: PortId, to: PortId) -> Vec<usize> {
        let leads_there =
            |port| !structure.is_input(port) || structure.contains(structure.owner(port), structure.owner(to));
        let mut came_from = BTreeMap::new();
        let (mut seen, mut waiting) = (BTreeSet::from([from]), vec![from]);
        while let Some(port) = waiting.pop().filter(|_| !seen.contains(&to)) {
            for coupling in structure.couplings_from(port) {
                if leads_there(coupling.to) && seen.insert(coupling.to) {
                    came_from.insert(coupling.to, port);
                    waiting.push(coupling.to);
                }
            }
        }
        let backward: Vec<PortId> = std::iter::successors(Some(to), |port| came_from.get(port).copied()).collect();
        let wire = |hop: &[PortId]| self.wire_by_pins.get(&(self.pin_of(hop[1])?, self.pin_of(hop[0])?)).copied();
        backward.windows(2).rev().filter_map(wire).collect()
    }

    /// The pins of each box.
    pub(crate) fn pins_by_shape(&self) -> Vec<Vec<usize>> {
        group(self.shapes.len(), self.pins.iter().map(|pin| Some(pin.shape)))
    }

    /// The boxes directly inside each box.
    pub(crate) fn children(&self) -> Vec<Vec<usize>> {
        group(self.shapes.len(), self.shapes.iter().map(|shape| shape.parent))
    }

    /// The open box that a wire runs in.
    pub(crate) fn frame_of(&self, wire: &Wire) -> Option<usize> {
        let source = &self.pins[wire.from];
        if source.input { Some(source.shape) } else { self.shapes[source.shape].parent }
    }
}

/// For each key below `count`, the positions at which `keys` has it.
pub(crate) fn group(count: usize, keys: impl Iterator<Item = Option<usize>>) -> Vec<Vec<usize>> {
    let mut groups = vec![Vec::new(); count];
    for (position, key) in keys.enumerate() {
        if let Some(key) = key {
            groups[key].push(position);
        }
    }
    groups
}

/// A dense map between small numbers, as there is an entry for every node and port of a huge model.
#[derive(Debug, Clone, Default)]
pub(crate) struct Index(Vec<u32>);

impl Index {
    pub(crate) fn get(&self, key: usize) -> Option<usize> {
        self.0.get(key).and_then(|stored| stored.checked_sub(1)).map(|value| value as usize)
    }

    pub(crate) fn set(&mut self, key: usize, value: usize) {
        if key >= self.0.len() {
            self.0.resize(key + 1, 0);
        }
        self.0[key] = value as u32 + 1;
    }
}
