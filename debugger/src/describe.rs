//! From what a step left behind in the simulator to the data of events.

use std::collections::{BTreeMap, BTreeSet};

use devs_kernel::{ComponentId, Delivery, NodeId, PortId, Simulator, StepView, Structure, Value};

use crate::{Cause, Message, Position, Transition, error::Result};

pub fn position(simulator: &Simulator) -> Position {
    Position { step: simulator.step_number(), time: simulator.time() }
}

/// Every component that the step changes: the imminent, and then the others, each in declared order.
pub fn changed(view: StepView) -> Vec<(ComponentId, Cause)> {
    let mut changed: Vec<_> = view.transitions().map(|(component, kind)| (component, Cause::from(kind))).collect();
    changed.sort_unstable_by_key(|&(component, cause)| (cause == Cause::External, component));
    changed.extend(view.edited().map(|component| (component, Cause::Edit)));
    changed
}

impl Transition {
    /// A component's messages in a step, with no states.
    pub(crate) fn of(structure: &Structure, view: StepView, component: ComponentId, kind: Cause) -> Result<Self> {
        let inputs =
            view.inputs(component)?.into_iter().map(|input| message(structure, input.port, input.value, input.from));
        let outputs = view.outputs(component)?.into_iter().map(|(port, value)| message(structure, port, value, None));
        Ok(Self {
            component: Some(component),
            inputs: inputs.collect(),
            outputs: outputs.collect(),
            ..Self::bare(structure.component_path(component), kind)
        })
    }

    /// What crosses the ports of each of the coupled models `nodes` in a step.
    pub(crate) fn of_coupled(structure: &Structure, view: StepView, nodes: &BTreeSet<NodeId>) -> Result<Vec<Self>> {
        let mut transitions = BTreeMap::new();
        for Delivery { port, from, value, .. } in view.crossings(|port| nodes.contains(&structure.owner(port)))? {
            let node = structure.owner(port);
            let transition =
                transitions.entry(node).or_insert_with(|| Self::bare(structure.path(node), Cause::Crossing));
            match structure.is_input(port) {
                true => transition.inputs.push(message(structure, port, value, from)),
                false => transition.outputs.push(message(structure, port, value, None)),
            }
        }
        Ok(transitions.into_values().collect())
    }

    fn bare(model: String, kind: Cause) -> Self {
        let (inputs, outputs) = (Vec::new(), Vec::new());
        Self { model, component: None, kind, inputs, outputs, before: None, state: None, next: None }
    }

    /// Adds the component's present state and next time.
    pub(crate) fn with_outcome(mut self, simulator: &Simulator) -> Result<Self> {
        if let Some(component) = self.component {
            (self.state, self.next) = (Some(simulator.inspect(component, &[])?), Some(simulator.next(component)));
        }
        Ok(self)
    }
}

fn message(structure: &Structure, port: PortId, value: Value, from: Option<PortId>) -> Message {
    let from = from.map(|from| (structure.path(structure.owner(from)), structure.port_name(from).to_owned()));
    Message { port: structure.port_name(port).into(), value, from }
}
