//! Flattening the hierarchy into direct routes, in time linear in the model and its routes.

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
        routes.starts.reserve_exact(structure.port_count());
        let mut pending = Vec::new();
        for port in ports {
            if is_source(port) && network.count(port) > 0 {
                pending.push((Coupling { from: port, to: port, transfer: NONE }, NONE));
            }
            while let Some((coupling, mut hop)) = pending.pop() {
                if coupling.has_transfer() {
                    routes.hops.push(Hop { transfer: coupling.transfer, before: hop });
                    hop = routes.hops.len() as u32 - 1;
                }
                match structure.receiver(coupling.to) {
                    Some(receiver) => routes.all.push(Route { to: coupling.to, receiver: receiver.0, hop }),
                    None => pending.extend(network.onward(coupling.to).iter().rev().map(|&next| (next, hop))),
                }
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
    /// Where each port's couplings start and end.
    spans: Vec<[u32; 2]>,
    couplings: Vec<Coupling>,
}

impl Network {
    fn new(structure: &Structure) -> Self {
        let size = structure.port_count();
        let couplings = Vec::with_capacity(structure.couplings().len());
        let mut network = Self { counts: vec![0; size], spans: vec![[0; 2]; size], couplings };
        // Each port comes after all that it feeds: inputs feed inward, and outputs feed inputs or outward.
        for node in structure.nodes().rev() {
            let is_component = structure.component(node).is_some();
            for &port in structure.ports(node).iter().filter(|&&port| structure.is_input(port)) {
                if is_component { network.counts[port.index()] = 1 } else { network.add(structure, port) }
            }
        }
        for node in structure.nodes() {
            for &port in structure.ports(node).iter().filter(|&&port| !structure.is_input(port)) {
                network.add(structure, port);
            }
        }
        network
    }

    #[inline]
    fn add(&mut self, structure: &Structure, port: PortId) {
        let (start, mut count) = (self.couplings.len() as u32, 0);
        for &coupling in structure.couplings_from(port) {
            count += self.count(coupling.to);
            match self.onward(coupling.to) {
                _ if self.count(coupling.to) == 0 => {}
                [only] if !only.has_transfer() => self.couplings.push(Coupling { to: only.to, ..coupling }),
                _ => self.couplings.push(coupling),
            }
        }
        if count > 0 {
            self.counts[port.index()] = count.min(MOST_ROUTES + 1) as u32;
            self.spans[port.index()] = [start, self.couplings.len() as u32];
        }
    }

    fn count(&self, port: PortId) -> u64 {
        u64::from(self.counts[port.index()])
    }

    fn onward(&self, port: PortId) -> &[Coupling] {
        let [start, end] = self.spans[port.index()];
        &self.couplings[start as usize..end as usize]
    }
}
