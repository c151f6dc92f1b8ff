//! Which parts of a model a trace covers, and their entries for a step.

use devs_kernel::{ComponentId, Fault, ModelError, NodeId, PortId, Simulator, StepView, Structure, Time, Value};

use crate::{Bags, Entry, Happening};

/// The components and coupled models that a trace covers.
#[derive(Debug, Clone)]
pub struct Selection {
    /// By node. A coupled model is chosen only to show what crosses its ports.
    chosen: Vec<bool>,
    has_coupled: bool,
}

impl Selection {
    /// Every component at or inside what `patterns` match; all of them if there is no pattern.
    pub fn components<S: AsRef<str>>(structure: &Structure, patterns: &[S]) -> Result<Self, ModelError> {
        let picked = if patterns.is_empty() { structure.components().collect() } else { structure.select(patterns)? };
        Ok(Self::of(structure, picked.into_iter().map(|component| structure.node(component))))
    }

    /// What `patterns` match, seen from outside: a coupled model shows just what crosses its ports. With no pattern,
    /// that is the root.
    pub fn boundaries<S: AsRef<str>>(structure: &Structure, patterns: &[S]) -> Result<Self, ModelError> {
        let mut nodes = Vec::from_iter(patterns.is_empty().then(|| structure.root()));
        for pattern in patterns {
            nodes.extend(structure.matching(pattern.as_ref())?);
        }
        Ok(Self::of(structure, nodes))
    }

    fn of(structure: &Structure, nodes: impl IntoIterator<Item = NodeId>) -> Self {
        let mut selection = Self { chosen: vec![false; structure.nodes().len()], has_coupled: false };
        for node in nodes {
            selection.chosen[node.index()] = true;
            selection.has_coupled |= structure.component(node).is_none();
        }
        selection
    }

    /// The components without a transition of which a step has no entries, but for an edit. `None` if any step may
    /// have some. With [`Simulator::watch`], the steps in between can run at full speed.
    pub fn watched(&self, structure: &Structure) -> Option<Vec<ComponentId>> {
        (!self.has_coupled).then(|| self.chosen_components(structure).collect())
    }

    pub(crate) fn chosen_components(&self, structure: &Structure) -> impl Iterator<Item = ComponentId> {
        structure.components().filter(|&component| self.chosen[structure.node(component).index()])
    }

    /// The present states, as [`Happening::Initial`] entries, by path.
    pub fn states<'a>(&self, simulator: &'a Simulator) -> impl Iterator<Item = Result<Entry, Fault>> + use<'a> {
        let outlines = self.initial_outlines(simulator).into_iter();
        outlines.map(|outline| outline.fill(simulator))
    }

    /// The entries of the step just taken, by path. Each state is read only when its entry is asked for.
    pub fn entries<'a>(
        &self,
        simulator: &'a Simulator,
    ) -> Result<impl Iterator<Item = Result<Entry, Fault>> + use<'a>, Fault> {
        Ok(self.step_outlines(simulator)?.into_iter().map(|outline| outline.fill(simulator)))
    }

    /// [`Selection::states`] for a caller that cannot hold on to the simulator.
    #[doc(hidden)]
    pub fn initial_outlines(&self, simulator: &Simulator) -> Vec<Outline> {
        let structure = simulator.structure();
        let outline = |component| Outline::new(structure, structure.node(component), Happening::Initial);
        by_path(self.chosen_components(structure).map(outline).collect())
    }

    /// [`Selection::entries`] for a caller that cannot hold on to the simulator.
    #[doc(hidden)]
    pub fn step_outlines(&self, simulator: &Simulator) -> Result<Vec<Outline>, Fault> {
        let Some(step) = simulator.last_step() else { return Ok(Vec::new()) };
        let structure = simulator.structure();
        let transitions = step.transitions().map(|(component, kind)| (component, Happening::Transition(kind)));
        let mut outlines: Vec<Outline> = transitions
            .chain(step.edited().map(|component| (component, Happening::Edit)))
            .map(|(component, kind)| (structure.node(component), kind))
            .filter(|(node, _)| self.chosen[node.index()])
            .map(|(node, kind)| Outline::new(structure, node, kind))
            .collect();
        if self.has_coupled {
            let mut crossings = step.crossings(|port| self.chosen[structure.owner(port).index()])?;
            crossings.sort_by_key(|crossing| structure.owner(crossing.port));
            for own in crossings.chunk_by(|a, b| structure.owner(a.port) == structure.owner(b.port)) {
                let outline = Outline::new(structure, structure.owner(own[0].port), Happening::Crossing);
                let crossed = own.iter().map(|crossing| (crossing.port, crossing.value.clone())).collect();
                outlines.push(Outline { crossed, ..outline });
            }
        }
        Ok(by_path(outlines))
    }
}

fn by_path(mut outlines: Vec<Outline>) -> Vec<Outline> {
    outlines.sort_unstable_by(|a, b| a.path.cmp(&b.path));
    outlines
}

/// An entry whose state and messages are yet to be read, so that a step of a million large states needs room for one.
#[derive(Debug)]
pub struct Outline {
    path: String,
    node: NodeId,
    kind: Happening,
    crossed: Vec<(PortId, Value)>,
}

impl Outline {
    fn new(structure: &Structure, node: NodeId, kind: Happening) -> Self {
        Self { path: structure.path(node), node, kind, crossed: Vec::new() }
    }

    /// The whole entry, from a simulator that has not moved since the outline was made.
    pub fn fill(self, simulator: &Simulator) -> Result<Entry, Fault> {
        let structure = simulator.structure();
        let mut entry = Entry::bare(simulator.time(), self.path, self.kind);
        (entry.step, entry.next) = (Some(simulator.step_number()), Some(Time::INFINITY));
        let mut messages = self.crossed;
        if let Some(component) = structure.component(self.node) {
            (entry.state, entry.next) = (simulator.inspect(component, &[])?, Some(simulator.next(component)));
            if let (Happening::Transition(_), Some(step)) = (self.kind, simulator.last_step()) {
                messages = messages_of(step, component)?;
            }
        }
        messages.sort_by_key(|(port, _)| *port);
        let mut previous = None;
        for (port, value) in messages {
            let bags: &mut Bags = if structure.is_input(port) { &mut entry.inputs } else { &mut entry.outputs };
            match bags.last_mut().filter(|_| previous == Some(port)) {
                Some((_, bag)) => bag.push(value),
                None => bags.push((structure.port_name(port).to_owned(), vec![value])),
            }
            previous = Some(port);
        }
        Ok(entry)
    }
}

/// All that `component` sent and received.
pub(crate) fn messages_of(step: StepView, component: ComponentId) -> Result<Vec<(PortId, Value)>, Fault> {
    let mut messages = step.outputs(component)?;
    messages.extend(step.inputs(component)?.into_iter().map(|delivery| (delivery.port, delivery.value)));
    Ok(messages)
}
