//! The hierarchy of a model, kept for naming and drawing. The simulator runs on flat routes instead.

use std::{fmt::Display, fmt::Write, ops::Range, sync::OnceLock};

use hashbrown::HashTable;

/// The absence of an index.
pub(crate) const NONE: u32 = u32::MAX;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// Its number, counted from 0 in declared order.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The one with this [`index`](Self::index). Using one that the model does not have panics.
            pub fn from_index(index: usize) -> Self {
                Self(u32::try_from(index).unwrap_or(NONE))
            }
        }
    };
}

id! {
    /// An atomic component.
    ComponentId
}

id! {
    /// A place in the hierarchy: an atomic component or a coupled model.
    NodeId
}

id! {
    /// A port of an atomic component or a coupled model.
    PortId
}

/// A coupling as it was declared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Coupling {
    /// Where values come from.
    pub from: PortId,
    /// Where they go.
    pub to: PortId,
    pub(crate) transfer: u32,
}

impl Coupling {
    /// Whether values pass through a transfer function.
    pub fn has_transfer(&self) -> bool {
        self.transfer != NONE
    }
}

/// A name within [`Structure::names`].
#[derive(Clone, Copy)]
pub(super) struct Name {
    start: u32,
    end: u32,
}

pub(super) struct Node {
    pub(super) name: Name,
    pub(super) parent: u32,
    /// Nodes are numbered depth first, so those inside this one run from the next up to here.
    pub(super) end: u32,
    /// How many components were declared before this node.
    pub(super) first_component: u32,
}

pub(super) struct PortEntry {
    pub(super) name: Name,
    pub(super) owner: NodeId,
    pub(super) lane: u32,
    pub(super) input: bool,
}

/// The names, nesting, ports and couplings of a model.
#[derive(Default)]
pub struct Structure {
    /// All names end to end, which costs far less than a million strings.
    pub(super) names: String,
    pub(super) nodes: Vec<Node>,
    pub(super) components: Vec<NodeId>,
    /// Finds a node by its parent and name. Most runs look nothing up, so it is made when first asked.
    pub(super) by_name: OnceLock<HashTable<u32>>,
    pub(super) ports: Vec<PortEntry>,
    /// Each node's ports, and where they start in that list.
    pub(super) ports_by_node: (Vec<PortId>, Vec<u32>),
    /// Sorted by source, and else in declared order.
    pub(super) couplings: Vec<Coupling>,
    pub(super) coupling_starts: Vec<u32>,
}

impl Structure {
    /// The outermost coupled model.
    pub fn root(&self) -> NodeId {
        NodeId(0)
    }

    /// Every atomic component and coupled model, depth first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + DoubleEndedIterator + Clone + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// Every atomic component, in declared order.
    pub fn components(&self) -> impl ExactSizeIterator<Item = ComponentId> + Clone + use<> {
        (0..self.components.len() as u32).map(ComponentId)
    }

    /// The atomic components at or inside `node`.
    pub fn components_in(&self, node: NodeId) -> impl ExactSizeIterator<Item = ComponentId> + Clone + use<> {
        self.component_range(node).map(ComponentId)
    }

    pub(crate) fn component_range(&self, node: NodeId) -> Range<u32> {
        let entry = &self.nodes[node.index()];
        let after = self.nodes.get(entry.end as usize);
        entry.first_component..after.map_or(self.components.len() as u32, |after| after.first_component)
    }

    /// The component that `node` is, unless it is a coupled model.
    pub fn component(&self, node: NodeId) -> Option<ComponentId> {
        let first = ComponentId(self.nodes[node.index()].first_component);
        (self.components.get(first.index()) == Some(&node)).then_some(first)
    }

    /// The place of `component` in the hierarchy.
    pub fn node(&self, component: ComponentId) -> NodeId {
        self.components[component.index()]
    }

    /// The coupled model that holds `node`.
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        Some(self.nodes[node.index()].parent).filter(|&parent| parent != NONE).map(NodeId)
    }

    /// What `node` holds directly, in declared order.
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        let end = self.nodes[node.index()].end;
        let within = move |child: u32| (child < end).then_some(NodeId(child));
        std::iter::successors(within(node.0 + 1), move |child| within(self.nodes[child.index()].end))
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn contains(&self, outer: NodeId, inner: NodeId) -> bool {
        (outer.0..self.nodes[outer.index()].end).contains(&inner.0)
    }

    /// The node's own name, such as `stage[2]`.
    pub fn name(&self, node: NodeId) -> &str {
        self.text(self.nodes[node.index()].name)
    }

    /// The names from the root down, such as `Line.stage[2]`.
    pub fn path(&self, node: NodeId) -> String {
        let upward = std::iter::successors(Some(node), |&node| self.parent(node));
        let mut names: Vec<&str> = upward.map(|node| self.name(node)).collect();
        names.reverse();
        names.join(".")
    }

    /// The path of a component.
    pub fn component_path(&self, component: ComponentId) -> String {
        self.path(self.node(component))
    }

    /// The node's ports, in declared order.
    pub fn ports(&self, node: NodeId) -> &[PortId] {
        let (ports, starts) = &self.ports_by_node;
        &ports[starts[node.index()] as usize..starts[node.index() + 1] as usize]
    }

    /// The port's own name.
    pub fn port_name(&self, port: PortId) -> &str {
        self.text(self.ports[port.index()].name)
    }

    /// The path of the port's owner, and its name.
    pub fn port_path(&self, port: PortId) -> String {
        format!("{}.{}", self.path(self.owner(port)), self.port_name(port))
    }

    /// The node that has this port.
    pub fn owner(&self, port: PortId) -> NodeId {
        self.ports[port.index()].owner
    }

    /// Whether the port is an input of its owner.
    pub fn is_input(&self, port: PortId) -> bool {
        self.ports[port.index()].input
    }

    /// Every coupling.
    pub fn couplings(&self) -> &[Coupling] {
        &self.couplings
    }

    /// The couplings that start at `port`, in declared order.
    pub fn couplings_from(&self, port: PortId) -> &[Coupling] {
        &self.couplings[self.coupling_starts[port.index()] as usize..self.coupling_starts[port.index() + 1] as usize]
    }

    pub(crate) fn port_count(&self) -> usize {
        self.ports.len()
    }

    pub(crate) fn lane(&self, port: PortId) -> u32 {
        self.ports[port.index()].lane
    }

    /// The component whose input `port` is, if values end there.
    pub(crate) fn receiver(&self, port: PortId) -> Option<ComponentId> {
        let PortEntry { owner, input, .. } = self.ports[port.index()];
        if input { self.component(owner) } else { None }
    }

    #[inline]
    fn text(&self, name: Name) -> &str {
        &self.names[name.start as usize..name.end as usize]
    }

    #[inline]
    pub(super) fn bytes(&self, name: Name) -> &[u8] {
        &self.names.as_bytes()[name.start as usize..name.end as usize]
    }

    /// `None` once the names no longer fit their 32-bit offsets.
    #[inline]
    pub(super) fn store_name(&mut self, name: &dyn Display) -> Option<Name> {
        let start = self.names.len();
        if write!(self.names, "{name}").is_err() || self.names.len() > NONE as usize {
            self.names.truncate(start);
            return None;
        }
        Some(Name { start: start as u32, end: self.names.len() as u32 })
    }

    /// Builds the indexes, once all has been declared.
    pub(super) fn index(&mut self) {
        let ports = (0..self.ports.len() as u32).map(PortId).collect();
        self.ports_by_node = sort_by_number(ports, self.nodes.len(), |port| self.ports[port.index()].owner.index());
        (self.couplings, self.coupling_starts) =
            sort_by_number(std::mem::take(&mut self.couplings), self.ports.len(), |coupling| coupling.from.index());
    }
}

impl Name {
    pub(super) const EMPTY: Self = Self { start: 0, end: 0 };

    pub(super) fn is_empty(self) -> bool {
        self.start == self.end
    }
}

/// A stable counting sort by a number below `count`. Also gives where each number's items start.
fn sort_by_number<T: Copy>(items: Vec<T>, count: usize, number: impl Fn(&T) -> usize) -> (Vec<T>, Vec<u32>) {
    let mut starts = vec![0u32; count + 1];
    items.iter().for_each(|item| starts[number(item)] += 1);
    let (is_sorted, mut total) = (items.is_sorted_by_key(&number), 0);
    for start in &mut starts {
        // Items that must move are placed backwards from where their number's items end.
        let before = total;
        total += *start;
        *start = if is_sorted { before } else { total };
    }
    if is_sorted {
        return (items, starts);
    }
    let mut sorted = items.clone();
    for item in items.iter().rev() {
        let start = &mut starts[number(item)];
        *start -= 1;
        sorted[*start as usize] = *item;
    }
    (sorted, starts)
}
