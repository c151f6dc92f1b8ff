//! Putting a model together.

use std::{
    any::{Any, TypeId},
    collections::BTreeMap,
    fmt::Display,
};

use super::{
    Lanes, NONE,
    atomic::AtomicGroup,
    mistakes,
    structure::{Name, Node, PortEntry},
};
use crate::{
    Atomic, Coupling, Fault, Group, GroupId, Input, Message, Mode, ModelError, NodeId, Output, Port, PortId, Ports,
    Structure, Time, simulator::Driver,
};

/// Turns the message with this number in one lane into a new message in another.
pub(crate) type Transfer = Box<dyn Fn(&mut Lanes, u32) -> Result<u32, Fault> + Send>;
/// Picks one of the names of tied children, by position.
pub(crate) type Select = Box<dyn FnMut(&[&str]) -> Result<usize, Fault> + Send>;

/// The most components, and the most ports, in one model.
const MOST_ITEMS: usize = 1 << 30;

/// A coupled model under construction.
///
/// Components, ports and `select` go to the coupled model that is open: the root at first, and an inner one within
/// [`Model::coupled`]. A mistake is reported when the model is run, so that building needs no `?`.
///
/// Ports of different types cannot be coupled:
///
/// ```compile_fail,E0277
/// # use devs_kernel::*;
/// fn couple(model: &mut Model, counts: Output<u32>, names: Input<String>) {
///     model.connect(counts, names);
/// }
/// ```
pub struct Model {
    pub(crate) structure: Structure,
    pub(crate) groups: Vec<Box<dyn Driver>>,
    /// The group and member number of each component.
    pub(crate) members: Vec<(u32, u32)>,
    pub(crate) lanes: Lanes,
    pub(crate) transfers: Vec<Transfer>,
    pub(crate) selects: BTreeMap<NodeId, Select>,
    pub(crate) mode: Mode,
    pub(crate) end_time: Option<Time>,
    group_sizes: Vec<u32>,
    groups_by_type: BTreeMap<TypeId, GroupId>,
    open: NodeId,
    mistake: Option<ModelError>,
}

impl Model {
    /// An empty model whose root is called `name`.
    pub fn new(name: impl Display) -> Self {
        let mut model = Self {
            structure: Structure::default(),
            groups: Vec::new(),
            members: Vec::new(),
            lanes: Lanes::default(),
            transfers: Vec::new(),
            selects: BTreeMap::new(),
            mode: Mode::Parallel,
            end_time: None,
            group_sizes: Vec::new(),
            groups_by_type: BTreeMap::new(),
            open: NodeId(NONE),
            mistake: None,
        };
        model.enter(name);
        model
    }

    /// Sets the time to which the model runs unless the user says otherwise.
    pub fn set_end_time(&mut self, time: impl Into<Time>) {
        self.end_time = Some(time.into());
    }

    /// The time that [`Model::set_end_time`] set.
    pub fn end_time(&self) -> Option<Time> {
        self.end_time
    }

    /// Sets the rules by which the model runs unless the user says otherwise. Parallel by default.
    pub fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
    }

    /// The mode that it runs in unless another is asked for.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Adds the atomic component that `make` gives, and returns a copy of it, whose ports can then be coupled.
    pub fn add<M: Atomic + Clone>(&mut self, name: impl Display, make: impl FnOnce(&mut Ports) -> M) -> M {
        let group = match self.groups_by_type.get(&TypeId::of::<M>()) {
            Some(&group) => group,
            None => {
                let group = self.add_group(AtomicGroup::<M>::new());
                *self.groups_by_type.entry(TypeId::of::<M>()).or_insert(group)
            }
        };
        let model = make(&mut self.add_member(name, group));
        self.group_mut::<AtomicGroup<M>>(group).models.push(model.clone());
        model
    }

    /// Adds a coupled model that `fill` builds, and returns what that does: usually its ports.
    pub fn coupled<R>(&mut self, name: impl Display, fill: impl FnOnce(&mut Self) -> R) -> R {
        self.enter(name);
        let result = fill(self);
        self.leave();
        result
    }

    /// Adds a coupled model and opens it, until [`Model::leave`]. Unlike [`Model::coupled`], this needs no recursion.
    pub fn enter(&mut self, name: impl Display) {
        self.open = self.add_node(&name);
    }

    /// Closes the coupled model that [`Model::enter`] opened.
    pub fn leave(&mut self) {
        let Some(parent) = self.structure.parent(self.open) else {
            return self.refuse("`leave` was called with no `enter` before it".to_owned());
        };
        self.structure.nodes[self.open.index()].end = self.structure.nodes.len() as u32;
        self.open = parent;
    }

    /// Declares an input of the open coupled model.
    pub fn input<T: Message>(&mut self, name: impl Display) -> Input<T> {
        Ports { owner: self.open, model: self }.input(name)
    }

    /// Declares an output of the open coupled model.
    pub fn output<T: Message>(&mut self, name: impl Display) -> Output<T> {
        Ports { owner: self.open, model: self }.output(name)
    }

    /// Couples an output to a sibling's input or its parent's output, or a coupled model's input to its child's input.
    pub fn connect<T>(&mut self, from: impl Port<T>, to: impl Port<T>) {
        self.couple(from.id(), to.id(), NONE);
    }

    /// Couples two ports through a transfer function.
    pub fn connect_with<A: Message, B: Message>(
        &mut self,
        from: impl Port<A>,
        to: impl Port<B>,
        transfer: impl Fn(&A) -> B + Send + 'static,
    ) {
        self.connect_fallibly(from, to, move |message| Ok(transfer(message)));
    }

    /// Couples two ports through a transfer function that can fail the step.
    pub fn connect_fallibly<A: Message, B: Message>(
        &mut self,
        from: impl Port<A>,
        to: impl Port<B>,
        transfer: impl Fn(&A) -> Result<B, Fault> + Send + 'static,
    ) {
        let (source, target) = (self.lanes.register::<A>(), self.lanes.register::<B>());
        self.couple(from.id(), to.id(), self.transfers.len() as u32);
        self.transfers.push(Box::new(move |lanes, message| {
            let changed = transfer(&lanes.messages(source)[message as usize])?;
            Ok(lanes.push(target, changed))
        }));
    }

    /// Breaks ties among the open coupled model's children in Classic mode, where the first declared wins otherwise.
    /// `choose` gets the names of the tied children in declared order, and gives the position of one.
    pub fn select(&mut self, choose: impl Fn(&[&str]) -> Result<usize, Fault> + Send + 'static) {
        self.selects.insert(self.open, Box::new(choose));
    }

    /// Adds a class of components that another language hosts.
    pub fn add_group(&mut self, group: impl Group) -> GroupId {
        self.groups.push(Box::new(group));
        self.group_sizes.push(0);
        GroupId(self.groups.len() as u32 - 1)
    }

    /// Adds a component as the next member of `group`, counting from 0, and lets you declare its ports.
    pub fn add_member(&mut self, name: impl Display, group: GroupId) -> Ports<'_> {
        let owner = self.add_node(&name);
        self.join(owner, group)
    }

    /// Makes the root itself the next member of `group`, for a model that is one atomic component and nothing else.
    pub fn add_root_member(&mut self, group: GroupId) -> Ports<'_> {
        self.join(self.structure.root(), group)
    }

    fn join(&mut self, owner: NodeId, group: GroupId) -> Ports<'_> {
        let size = &mut self.group_sizes[group.0 as usize];
        self.members.push((group.0, *size));
        *size += 1;
        self.structure.components.push(owner);
        Ports { model: self, owner }
    }

    /// A group that was added, for giving it a new member's parameters and ports.
    ///
    /// # Panics
    /// If the group is not a `G`.
    pub fn group_mut<G: Group>(&mut self, group: GroupId) -> &mut G {
        let group: &mut dyn Any = &mut *self.groups[group.0 as usize];
        group.downcast_mut().expect("the group has another type")
    }

    #[cold]
    fn refuse(&mut self, message: String) {
        self.mistake.get_or_insert(ModelError::new(message));
    }

    #[inline]
    fn name(&mut self, name: &dyn Display, count: usize) -> Name {
        let Some(name) = self.structure.store_name(name).filter(|_| count < MOST_ITEMS) else {
            self.refuse(format!("the model is too large: the limits are {MOST_ITEMS} components and 4 GiB of names"));
            return Name::EMPTY;
        };
        if name.is_empty() {
            self.refuse(mistakes::bad_name(""));
        }
        name
    }

    fn add_node(&mut self, name: &dyn Display) -> NodeId {
        let node = NodeId(self.structure.nodes.len() as u32);
        let name = self.name(name, node.index());
        let first_component = self.members.len() as u32;
        self.structure.nodes.push(Node { name, parent: self.open.0, end: node.0 + 1, first_component });
        node
    }

    pub(super) fn declare_port<T: Message>(&mut self, owner: NodeId, name: &dyn Display, input: bool) -> (PortId, u32) {
        let port = PortId(self.structure.ports.len() as u32);
        let (name, lane) = (self.name(name, port.index()), self.lanes.register::<T>());
        self.structure.ports.push(PortEntry { name, owner, lane, input });
        (port, lane)
    }

    fn couple(&mut self, from: PortId, to: PortId, transfer: u32) {
        let structure = &self.structure;
        if from.max(to).index() >= structure.ports.len() {
            return self.refuse("a port of another model was coupled in this one".to_owned());
        }
        let (sender, receiver) = (structure.owner(from), structure.owner(to));
        let problem = match (structure.is_input(from), structure.is_input(to)) {
            (false, true) if sender == receiver => "a component cannot be coupled to itself",
            (false, true) if structure.parent(sender) != structure.parent(receiver) => {
                "they lie in different coupled models; pass the values through those models' own ports"
            }
            (true, true) if structure.parent(receiver) != Some(sender) => "an input feeds only its children's inputs",
            (false, false) if structure.parent(sender) != Some(receiver) => "an output feeds only its parent's output",
            (true, false) => "an input cannot feed an output; put a component between them, or swap the two",
            _ => return self.structure.couplings.push(Coupling { from, to, transfer }),
        };
        if self.mistake.is_none() {
            let (from, to) = (structure.port_path(from), structure.port_path(to));
            self.refuse(format!("cannot connect {from} to {to}: {problem}"));
        }
    }

    /// Closes what is open, indexes the structure, and reports a mistake if there was one.
    pub(crate) fn finish(&mut self) -> Result<(), ModelError> {
        while self.open != self.structure.root() {
            self.leave();
        }
        self.structure.nodes[0].end = self.structure.nodes.len() as u32;
        if self.structure.components.contains(&self.structure.root())
            && self.structure.nodes.len() + self.members.len() > 2
        {
            self.refuse("a root that is atomic cannot hold components".to_owned());
        }
        // First, since other messages show names as they are.
        mistakes::refuse_bad_names(&self.structure)?;
        self.mistake.take().map_or(Ok(()), Err)?;
        self.structure.index();
        mistakes::refuse_twins(&self.structure)
    }

    /// The model's structure, without running any of it.
    pub fn into_structure(mut self) -> Result<Structure, ModelError> {
        self.finish()?;
        Ok(self.structure)
    }
}
