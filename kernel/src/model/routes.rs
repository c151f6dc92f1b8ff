//! Flattening the hierarchy into direct routes, in time linear in the model and its routes.

use std::ops::Range;

use super::NONE;
use crate::{Coupling, ModelError, PortId, Structure};

/// Nested fan-out multiplies routes, so a small model can ask for more than any machine holds.
const MOST_ROUTES: u64 = 1 << 28;

/// The way from an output of one component to an input of another.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub(crate) to: PortId,
    /// The component that has that port.
    pub(crate) receiver: u32,
    /// The last transfer function on the way, in [`Routes::hops`].
    pub(crate) hop: u32,
}

/// A transfer function on a route. Routes that share a beginning share its hops.
#[derive(Clone, Copy)]
pub(crate) struct Hop {
    pub(crate) transfer: u32,
    pub(crate) before: u32,
}

pub(crate) struct Routes {
    starts: Vec<u32>,
    pub(crate) all: Vec<Route>,
    pub(crate) hops: Vec<Hop>,
}

impl Routes {
    /// The routes from every component's outputs.
    pub(crate) fn new(structure: &Structure) -> Result<Self, ModelError> {
        let is_source = |port| !structure.is_input(port) && structure.component(structure.owner(port)).is_some();
        Self::from_sources(structure, is_source)
    }

    /// The routes from the ports that `is_source` picks. A component's input leads to itself.
    pub(crate) fn from_sources(structure: &Structure, is_source: impl Fn(PortId) -> bool) -> Result<Self, ModelError> {
        let ports = (0..structure.port_count() as u32).map(PortId);
        let network = Network::new(structure);
        let total: u64 = ports.clone().filter(|&port| is_source(port)).map(|port| network.count(port)).sum();
        let too_many =
            || ModelError::new(format!("the couplings make more than {MOST_ROUTES} routes; use less nested fan-out"));
        if total > MOST_ROUTES {
            return Err(too_many());
        }
        let mut routes = Self { starts: vec![0], all: Vec::with_capacity(total as usize), hops: Vec::new() };
        let mut pending = Vec::new();
        for port in ports {
            pending
                .extend(is_source(port).then_some(Coupling { from: port, to: port, transfer: NONE }).zip(Some(NONE)));
            while let Some((coupling, mut hop)) = pending.pop() {
                if coupling.has_transfer() {
                    routes.hops.push(Hop { transfer: coupling.transfer, before: hop });
                    hop = routes.hops.len() as u32 - 1;
                }
                if let Some(receiver) = structure.receiver(coupling.to) {
                    routes.all.push(Route { to: coupling.to, receiver: receiver.0, hop });
                }
                pending.extend(network.onward(coupling.to).iter().rev().map(|&next| (next, hop)));
            }
            if routes.hops.len() as u64 > MOST_ROUTES {
                return Err(too_many());
            }
            routes.starts.push(routes.all.len() as u32);
        }
        Ok(routes)
    }

    #[inline]
    pub(crate) fn from(&self, port: PortId) -> &[Route] {
        &self.all[self.starts[port.index()] as usize..self.starts[port.index() + 1] as usize]
    }
}

/// The couplings without dead ends, and with plain pass-through ports skipped, so that walking them costs no more
/// than the routes that they yield.
struct Network {
    /// How many routes leave each port, capped just past the limit.
    counts: Vec<u32>,
    spans: Vec<Range<u32>>,
    couplings: Vec<Coupling>,
}

impl Network {
    fn new(structure: &Structure) -> Self {
        let size = structure.port_count();
        let mut network = Self { counts: vec![0; size], spans: vec![0..0; size], couplings: Vec::new() };
        // Each port comes after all that it feeds: inputs feed inward, and outputs feed inputs or outward.
        let ports_of = |node| structure.ports(node).iter().copied();
        let inputs = structure.nodes().rev().flat_map(ports_of).filter(|&port| structure.is_input(port));
        let outputs = structure.nodes().flat_map(ports_of).filter(|&port| !structure.is_input(port));
        for port in inputs.chain(outputs) {
            let start = network.couplings.len() as u32;
            let mut count = u64::from(structure.receiver(port).is_some());
            for &coupling in structure.couplings_from(port) {
                count += network.count(coupling.to);
                match network.onward(coupling.to) {
                    _ if network.count(coupling.to) == 0 => {}
                    [only] if !only.has_transfer() => network.couplings.push(Coupling { to: only.to, ..coupling }),
                    _ => network.couplings.push(coupling),
                }
            }
            network.counts[port.index()] = count.min(MOST_ROUTES + 1) as u32;
            network.spans[port.index()] = start..network.couplings.len() as u32;
        }
        network
    }

    fn count(&self, port: PortId) -> u64 {
        u64::from(self.counts[port.index()])
    }

    fn onward(&self, port: PortId) -> &[Coupling] {
        let span = &self.spans[port.index()];
        &self.couplings[span.start as usize..span.end as usize]
    }
}
