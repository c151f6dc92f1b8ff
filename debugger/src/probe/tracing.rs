//! Which transitions are reported while running, and how much of them.

use std::collections::{BTreeMap, BTreeSet};

use devs_kernel::{ComponentId, Field, NodeId, Simulator, Structure, Value, printable};

use crate::{
    Error, StepReport, Transition,
    describe::{changed, position},
    error::Result,
    expression::Place,
};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Detail {
    Everything,
    Messages,
}

#[derive(Debug, Default)]
pub struct Tracing {
    components: BTreeMap<ComponentId, Detail>,
    /// Coupled models that are seen from outside.
    boxes: BTreeSet<NodeId>,
    hidden_fields: BTreeSet<(ComponentId, String)>,
}

impl Tracing {
    /// Gives the number of components concerned.
    pub fn add(&mut self, pattern: &str, io: bool, structure: &Structure) -> Result<usize> {
        let mut nodes = structure.matching(pattern)?;
        // Seen from outside, a whole model most often has no ports, and so nothing to show.
        if nodes == [structure.root()] && io && structure.ports(structure.root()).is_empty() {
            nodes = structure.children(structure.root()).collect();
        }
        let count = self.remove(&nodes, structure);
        for node in nodes {
            if io && structure.component(node).is_none() {
                self.boxes.insert(node);
            } else {
                let detail = if io { Detail::Messages } else { Detail::Everything };
                self.components.extend(structure.components_in(node).map(|component| (component, detail)));
            }
        }
        Ok(count)
    }

    /// `pattern` picks components, or is a pattern and then one of their fields.
    pub fn hide(&mut self, pattern: &str, simulator: &Simulator) -> Result<()> {
        let structure = simulator.structure();
        match (structure.matching(pattern), pattern.rsplit_once('.')) {
            (Ok(nodes), _) => _ = self.remove(&nodes, structure),
            (Err(error), None) => return Err(error.into()),
            (Err(_), Some((owners, name))) if owners.contains('*') => {
                let mut owners = structure.select(&[owners])?;
                owners.retain(|&component| simulator.inspect(component, &[name.into()]).is_ok());
                if owners.is_empty() {
                    return Err(Error::input(format!("none of those has a field `{:.60}`", printable(name))));
                }
                self.hidden_fields.extend(owners.into_iter().map(|component| (component, name.to_owned())));
            }
            (Err(_), Some(_)) => {
                let Place { component, fields } = Place::parse(pattern, simulator)?;
                let [Field::Name(name)] = &fields[..] else {
                    return Err(Error::input("only a whole field of a state can be hidden"));
                };
                self.hidden_fields.insert((component, name.clone()));
            }
        }
        Ok(())
    }

    fn remove(&mut self, nodes: &[NodeId], structure: &Structure) -> usize {
        // The nodes are in declared order, and none holds another.
        let is_inside = |inner: NodeId| {
            let before = &nodes[..nodes.partition_point(|&node| node <= inner)];
            before.last().is_some_and(|&node| structure.contains(node, inner))
        };
        self.components.retain(|&component, _| !is_inside(structure.node(component)));
        self.hidden_fields.retain(|&(component, _)| !is_inside(structure.node(component)));
        self.boxes.retain(|&node| !is_inside(node));
        nodes.iter().map(|&node| structure.components_in(node).len()).sum()
    }

    pub fn is_on(&self) -> bool {
        !self.components.is_empty() || !self.boxes.is_empty()
    }

    /// Sets whether the simulator halts after the steps that may be traced.
    pub fn attach(&self, simulator: &mut Simulator, attached: bool) {
        let structure = simulator.structure().clone();
        let boxed = self.boxes.iter().flat_map(|&node| structure.components_in(node));
        self.components.keys().copied().chain(boxed).for_each(|component| simulator.watch(component, attached));
    }

    /// The traced part of the last step, if it has one.
    pub fn report(&self, simulator: &Simulator) -> Result<Option<StepReport>> {
        let Some(view) = simulator.last_step().filter(|_| self.is_on()) else { return Ok(None) };
        let (structure, mut transitions, mut boxes) = (simulator.structure(), Vec::new(), BTreeSet::new());
        for (component, cause) in changed(view) {
            let outward = std::iter::successors(Some(structure.node(component)), |&node| structure.parent(node));
            boxes.extend(outward.filter(|node| self.boxes.contains(node)));
            let Some(&detail) = self.components.get(&component) else { continue };
            let mut transition = Transition::of(structure, view, component, cause)?;
            if detail == Detail::Everything {
                transition = transition.with_outcome(simulator)?;
            }
            if let Some(Value::Record(state)) = &mut transition.state {
                state.fields.retain(|(name, _)| !self.hidden_fields.contains(&(component, name.to_string())));
            }
            transitions.push(transition);
        }
        if !boxes.is_empty() {
            transitions.extend(Transition::of_coupled(structure, view, &boxes)?);
        }
        transitions.retain(|shown| shown.state.is_some() || !shown.inputs.is_empty() || !shown.outputs.is_empty());
        Ok((!transitions.is_empty()).then(|| StepReport { at: position(simulator), transitions, omitted: 0 }))
    }
}
