//! Breakpoints on the transitions of chosen components.

use std::collections::HashMap;

use devs_kernel::{ComponentId, Kind, NodeId, PortId, Simulator, StepView, Structure, Value};

use crate::{
    Error,
    error::Result,
    expression::{Expression, Scene, Scope},
};

#[derive(Debug, Clone)]
pub struct OnTransition {
    /// What the pattern matched, in declared order.
    nodes: Vec<NodeId>,
    /// The components at or in those, in declared order.
    pub(super) components: Vec<ComponentId>,
    port: Option<String>,
    /// Those ports of the coupled models among `nodes` that `port` or the condition names.
    outer_ports: HashMap<NodeId, Vec<PortId>>,
    kind: Option<Kind>,
    pub condition: Option<Expression>,
}

impl OnTransition {
    pub fn new(target: &str, kind: Option<Kind>, condition: Option<&str>, simulator: &Simulator) -> Result<Self> {
        let structure = simulator.structure();
        let (nodes, port) = nodes_and_port(target, structure)?;
        if let Some(name) = port {
            refuse_dead_ends(&nodes, name, structure)?;
        }
        let components: Vec<_> = nodes.iter().flat_map(|&node| structure.components_in(node)).collect();
        let scope = Scope::Transition { nodes: &nodes, components: &components, port };
        let condition = condition.map(|text| Expression::compile(text, simulator, scope)).transpose()?;
        if let (Some(condition), Some(&first)) = (&condition, components.first()) {
            condition.holds(&Scene { transition: Some((first, Kind::Internal)), ..Scene::of(simulator) })?;
        }
        let read = condition.iter().flat_map(|condition| &condition.needs.ports).map(String::as_str);
        let names: Vec<&str> = read.chain(port).collect();
        let named = |node| (node, names.iter().filter_map(|name| port_named(structure, node, name)).collect());
        let outer_ports =
            nodes.iter().copied().filter(|&node| structure.component(node).is_none()).map(named).collect();
        Ok(Self { nodes, components, outer_ports, port: port.map(str::to_owned), kind, condition })
    }

    /// The first component whose transition in this step counts.
    pub(super) fn hit(&self, simulator: &Simulator, view: StepView) -> Result<Option<ComponentId>> {
        let mut bags = Bags { target: self, structure: simulator.structure(), view, crossed: None };
        for (component, kind) in view.transitions() {
            if self.kind.is_some_and(|wanted| wanted != kind) || self.components.binary_search(&component).is_err() {
                continue;
            }
            if let Some(port) = &self.port
                && bags.on(component, port)?.is_empty()
            {
                continue;
            }
            let Some(condition) = &self.condition else { return Ok(Some(component)) };
            let named = condition.needs.ports.iter().map(|port| bags.on(component, port));
            let scene = Scene { transition: Some((component, kind)), ..Scene::of(simulator) };
            if holds_for_some(condition, scene, &named.collect::<Result<Vec<_>>>()?, &mut Vec::new())? {
                return Ok(Some(component));
            }
        }
        Ok(None)
    }
}

/// The values on ports in one step.
struct Bags<'a> {
    target: &'a OnTransition,
    structure: &'a Structure,
    view: StepView<'a>,
    /// What crosses the ports of the matched models. Finding that follows every message of the step, so it is done once at most.
    crossed: Option<HashMap<PortId, Vec<Value>>>,
}

impl Bags<'_> {
    /// The values on the port called `name`: the matched coupled model's if it has one, and else the component's own.
    fn on(&mut self, component: ComponentId, name: &str) -> Result<Vec<Value>> {
        let Self { target: OnTransition { nodes, outer_ports, .. }, structure, view, .. } = *self;
        let own = structure.node(component);
        let matched = nodes[nodes.partition_point(|&node| node <= own) - 1];
        let mut outer = outer_ports.get(&matched).into_iter().flatten().copied();
        let Some(port) = outer.find(|&port| structure.port_name(port) == name) else {
            let inputs = view.inputs(component)?.into_iter().map(|input| (input.port, input.value));
            let named = inputs.chain(view.outputs(component)?).filter(|&(port, _)| structure.port_name(port) == name);
            return Ok(named.map(|(_, value)| value).collect());
        };
        if self.crossed.is_none() {
            let crossed = self.crossed.insert(HashMap::new());
            for crossing in view.crossings(|port| nodes.binary_search(&structure.owner(port)).is_ok())? {
                crossed.entry(crossing.port).or_default().push(crossing.value);
            }
        }
        Ok(self.crossed.as_ref().and_then(|crossed| crossed.get(&port)).cloned().unwrap_or_default())
    }
}

fn port_named(structure: &Structure, node: NodeId, name: &str) -> Option<PortId> {
    structure.ports(node).iter().copied().find(|&port| structure.port_name(port) == name)
}

/// A value that no component gets makes no transition, so a breakpoint on its port would stay silent as it passed.
fn refuse_dead_ends(nodes: &[NodeId], name: &str, structure: &Structure) -> Result<()> {
    let ports: Vec<PortId> = nodes.iter().filter_map(|&node| port_named(structure, node, name)).collect();
    let mut open = ports.clone();
    while let Some(port) = open.pop() {
        if !structure.is_input(port) || structure.component(structure.owner(port)).is_some() {
            return Ok(());
        }
        open.extend(structure.couplings_from(port).iter().map(|coupling| coupling.to));
    }
    let Some(&port) = ports.first() else { return Ok(()) };
    let path = structure.port_path(port);
    Err(Error::input(format!("{path} leads to no component; to stop at what it is sent, break on the sender's port")))
}

/// Splits `stage*.jobs` into the nodes that have such a port, and its name.
fn nodes_and_port<'a>(target: &'a str, structure: &Structure) -> Result<(Vec<NodeId>, Option<&'a str>)> {
    let no_node = match structure.matching(target) {
        Ok(nodes) => return Ok((nodes, None)),
        Err(error) => error,
    };
    let (owners, name) = target.rsplit_once('.').unwrap_or((structure.name(structure.root()), target));
    let mut owners = structure.matching(owners)?;
    let first = owners[0];
    owners.retain(|&node| port_named(structure, node, name).is_some());
    match structure.find_port(first, name) {
        _ if !owners.is_empty() => Ok((owners, Some(name))),
        Err(no_port) if structure.component(first).is_some() => Err(no_port.into()),
        _ => Err(no_node.into()),
    }
}

/// Whether the condition holds for some choice of one value from each bag.
fn holds_for_some<'a>(
    condition: &Expression,
    scene: Scene,
    bags: &'a [Vec<Value>],
    chosen: &mut Vec<Option<&'a Value>>,
) -> Result<bool> {
    let Some((bag, others)) = bags.split_first() else { return condition.holds(&Scene { messages: chosen, ..scene }) };
    for choice in bag.iter().map(Some).chain(bag.is_empty().then_some(None)) {
        chosen.push(choice);
        if holds_for_some(condition, scene, others, chosen)? {
            return Ok(true);
        }
        chosen.pop();
    }
    Ok(false)
}
