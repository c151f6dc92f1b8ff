//! Chooses the boxes, pins and wires of a diagram, before any of them has a place.

use std::collections::{HashMap, VecDeque};

use devs_kernel::{NodeId, PortId, Structure};

use crate::{
    Diagram, Pin, Point, Shape, ShapeKind, View, Wire,
    bundle::bundle,
    text::{grouped, label},
};

/// Ports beyond this many on one side of a box share a pin, unless the view allows larger arrays.
const MOST_PINS: usize = 32;

/// A box that is still to be added.
struct Entry {
    name: String,
    nodes: Vec<NodeId>,
    parent: Option<usize>,
    depth: usize,
}

pub(crate) fn outline(structure: &Structure, view: &View) -> Diagram {
    let mut diagram = Diagram::default();
    let root = view.root.unwrap_or(structure.root());
    let name = structure.name(root).to_owned();
    let mut waiting = VecDeque::from([Entry { name, nodes: vec![root], parent: None, depth: 0 }]);
    while let Some(entry) = waiting.pop_front() {
        let (shape, node) = (diagram.shapes.len(), entry.nodes[0]);
        let kind = if entry.nodes.len() > 1 {
            ShapeKind::Array
        } else if structure.component(node).is_some() {
            ShapeKind::Component
        } else if let Some(inside) = open(structure, view, &entry, shape, shape + 1 + waiting.len()) {
            waiting.extend(inside);
            ShapeKind::Open
        } else {
            ShapeKind::Folded
        };
        add_shape(&mut diagram, structure, &entry, kind);
        for input in [true, false] {
            let ports = entry.nodes.iter().flat_map(|&node| structure.ports(node)).copied();
            add_pins(&mut diagram, structure, view, ports.filter(|&port| structure.is_input(port) == input));
        }
    }
    add_wires(&mut diagram, structure);
    diagram
}

/// What is inside a coupled model, if it is to be drawn open when there are `boxes` already.
fn open(structure: &Structure, view: &View, entry: &Entry, shape: usize, boxes: usize) -> Option<Vec<Entry>> {
    let node = entry.nodes[0];
    let wanted = entry.parent.is_none() || view.opened.contains(&node);
    let refused = entry.parent.is_some() && view.folded.contains(&node);
    if refused || entry.depth >= View::DEEPEST || (!wanted && entry.depth >= view.depth) {
        return None;
    }
    let children: Vec<NodeId> = structure.children(node).filter(|child| !view.hidden.contains(child)).collect();
    let names: Vec<&str> = children.iter().map(|&child| structure.name(child)).collect();
    let bundles = bundle(&names, view.largest_array, view.most_boxes, |child| view.singled.contains(&children[child]));
    let fits = boxes + bundles.len() <= view.most_boxes;
    let inside = bundles.into_iter().map(|bundle| Entry {
        name: bundle.name,
        nodes: bundle.members.iter().map(|&child| children[child]).collect(),
        parent: Some(shape),
        depth: entry.depth + 1,
    });
    (wanted || fits).then(|| inside.collect())
}

fn add_shape(diagram: &mut Diagram, structure: &Structure, entry: &Entry, kind: ShapeKind) {
    let (shape, node) = (diagram.shapes.len(), entry.nodes[0]);
    for &member in &entry.nodes {
        let held = |&inner: &NodeId| inner == member || (kind != ShapeKind::Open && structure.contains(member, inner));
        let onward = (member.index()..structure.nodes().len()).map(NodeId::from_index);
        onward.take_while(held).for_each(|inner| diagram.shape_by_node.set(inner.index(), shape));
    }
    let detail = match kind {
        ShapeKind::Array => format!("× {}", grouped(entry.nodes.len())),
        ShapeKind::Folded => format!("{} inside", grouped(structure.components_in(node).len())),
        ShapeKind::Component | ShapeKind::Open => String::new(),
    };
    let path = match entry.parent {
        Some(parent) => format!("{}.{}", diagram.shapes[parent].path, entry.name),
        None => structure.path(node),
    };
    let (at, size) = Default::default();
    diagram.shapes.push(Shape { kind, node, path, label: label(&entry.name), detail, parent: entry.parent, at, size });
}

/// Adds one side's pins to the newest box. The members of an array share the pin for a name.
fn add_pins(diagram: &mut Diagram, structure: &Structure, view: &View, ports: impl Iterator<Item = PortId>) {
    let (mut names, mut namesakes) = (Vec::new(), HashMap::<&str, Vec<PortId>>::new());
    for port in ports {
        let name = structure.port_name(port);
        namesakes
            .entry(name)
            .or_insert_with(|| {
                names.push(name);
                Vec::new()
            })
            .push(port);
    }
    for bundle in bundle(&names, view.largest_array, MOST_PINS.max(view.largest_array), |_| false) {
        let mut input = false;
        for &port in bundle.members.iter().flat_map(|&name| &namesakes[names[name]]) {
            diagram.pin_by_port.set(port.index(), diagram.pins.len());
            input = structure.is_input(port);
        }
        let shape = diagram.shapes.len() - 1;
        diagram.pins.push(Pin { shape, label: label(&bundle.name), input, at: Point::default() });
    }
}

fn add_wires(diagram: &mut Diagram, structure: &Structure) {
    for coupling in structure.couplings() {
        let (Some(from), Some(to)) = (diagram.pin_of(coupling.from), diagram.pin_of(coupling.to)) else { continue };
        let wire = *diagram.wire_by_pins.entry((from, to)).or_insert(diagram.wires.len());
        if wire == diagram.wires.len() {
            diagram.wires.push(Wire { from, to, couplings: 0, transfer: false, curve: Vec::new() });
        }
        diagram.wires[wire].couplings += 1;
        diagram.wires[wire].transfer |= coupling.has_transfer();
    }
}
