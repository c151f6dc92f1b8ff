//! Describing a step from what it left behind.

use super::{Kind, Simulator, guard};
use crate::{ComponentId, Failure, Fault, PortId, Time, Value, model::NONE};

/// One value in a bag, or on a port of a coupled model.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Delivery {
    /// The port that it came to.
    pub port: PortId,
    /// The output of the component that sent it; `None` if it was injected.
    pub from: Option<PortId>,
    /// The value as delivered, after any transfer functions.
    pub value: Value,
}

/// What happens in one step.
#[derive(Clone, Copy)]
pub struct StepView<'a> {
    simulator: &'a Simulator,
}

impl Simulator {
    /// The step just taken. `None` at the start, and after a restore, a preview or a failure.
    #[inline]
    pub fn last_step(&self) -> Option<StepView<'_>> {
        self.describable.then_some(StepView { simulator: self })
    }

    /// The next step as far as it can be known without changing a state: who is imminent, what they send, where that
    /// goes, and the kinds of transition. `None` if the model is passive. A failure here spoils nothing.
    pub fn preview(&mut self) -> Result<Option<StepView<'_>>, Failure> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let time = self.next_time();
        if time == Time::INFINITY {
            return Ok(None);
        }
        self.begin(time);
        let outcome = guard::catching(|| self.prepare()).map_err(|fault| self.describe_failure(fault));
        self.abandon_step();
        outcome.map(|()| Some(StepView { simulator: self }))
    }
}

impl<'a> StepView<'a> {
    /// When it happens.
    pub fn time(self) -> Time {
        self.simulator.stage.mail.time
    }

    /// The components that send and make an internal or confluent transition, in declared order.
    pub fn imminent(self) -> impl ExactSizeIterator<Item = ComponentId> + 'a {
        self.simulator.stage.imminent.iter().map(|&component| ComponentId(component))
    }

    /// In a previewed Classic step, the components that were imminent too and lost the tie, in declared order.
    pub fn passed_over(self) -> impl Iterator<Item = ComponentId> + 'a {
        let simulator = self.simulator;
        let due = &simulator.stage.schedule.due;
        let first = due.first_from(0).filter(|_| !simulator.describable);
        std::iter::successors(first, |&component| due.first_from(component + 1)).map(ComponentId)
    }

    /// Every transition: first those of the imminent, then the external ones in no set order.
    pub fn transitions(self) -> impl Iterator<Item = (ComponentId, Kind)> + 'a {
        let kind = move |component| if self.has_input(component) { Kind::Confluent } else { Kind::Internal };
        let receivers = self.simulator.stage.mail.receivers.iter().rev().map(|&component| ComponentId(component));
        let external = receivers.filter(move |&component| !self.is_imminent(component));
        let imminent = self.imminent().map(move |component| (component, kind(component)));
        imminent.chain(external.map(|component| (component, Kind::External)))
    }

    /// The kind of transition that `component` makes, if it makes one.
    pub fn kind(self, component: ComponentId) -> Option<Kind> {
        match (self.is_imminent(component), self.has_input(component)) {
            (true, false) => Some(Kind::Internal),
            (false, true) => Some(Kind::External),
            (true, true) => Some(Kind::Confluent),
            (false, false) => None,
        }
    }

    /// What `component` sends, coupled or not, in order of sending.
    pub fn outputs(self, component: ComponentId) -> Result<Vec<(PortId, Value)>, Fault> {
        let sent = &self.simulator.stage.mail.sent;
        let own = sent[sent.partition_point(|sent| sent.sender < component.0)..].iter();
        let own = own.take_while(|sent| sent.sender == component.0);
        own.map(|sent| Ok((sent.port, self.value(sent.port, sent.message)?))).collect()
    }

    /// What `component` receives: port by port in declared order, and each bag in its order.
    pub fn inputs(self, component: ComponentId) -> Result<Vec<Delivery>, Fault> {
        let mail = &self.simulator.stage.mail;
        let (mut ports, mut deliveries) = (Vec::from_iter(self.filled_ports(component)), Vec::new());
        ports.sort_unstable();
        for port in ports {
            let (mut next, count) = mail.bag(port);
            for _ in 0..count {
                let parcel = mail.parcels[next as usize];
                let from = Some(parcel.from).filter(|from| from.0 != NONE);
                deliveries.push(Delivery { port, from, value: self.value(port, parcel.message)? });
                next = parcel.next;
            }
        }
        Ok(deliveries)
    }

    /// What passes those ports of coupled models that are `wanted`, after the transfer functions up to there.
    pub fn crossings(self, wanted: impl Fn(PortId) -> bool) -> Result<Vec<Delivery>, Fault> {
        let (structure, mail) = (&self.simulator.structure, &self.simulator.stage.mail);
        let is_coupled = |port| structure.component(structure.owner(port)).is_none();
        let (mut crossings, mut pending) = (Vec::new(), Vec::new());
        // The flat routes skip these ports, so the declared couplings are followed, with copies of the messages.
        for sent in &mail.sent {
            pending.push((sent.port, Vec::new()));
            while let Some((port, transfers)) = pending.pop() {
                if is_coupled(port) && wanted(port) {
                    let mut value = self.value(sent.port, sent.message)?;
                    if !transfers.is_empty() {
                        value = guard::catching(|| {
                            let mut lanes = mail.lanes.blank();
                            let mut message = lanes.push_value(structure.lane(sent.port), &value)?;
                            for &transfer in &transfers {
                                message = mail.transfers[transfer as usize](&mut lanes, message)?;
                            }
                            lanes.value(structure.lane(port), message)
                        })?;
                    }
                    crossings.push(Delivery { port, from: (sent.sender != NONE).then_some(sent.port), value });
                }
                for coupling in structure.couplings_from(port).iter().rev().filter(|next| is_coupled(next.to)) {
                    let own = coupling.has_transfer().then_some(coupling.transfer);
                    pending.push((coupling.to, transfers.iter().copied().chain(own).collect::<Vec<u32>>()));
                }
            }
        }
        Ok(crossings)
    }

    /// The components that called `suspend`.
    pub fn suspended(self) -> &'a [ComponentId] {
        &self.simulator.stage.suspended
    }

    /// The component whose state was edited, if this step is such an intervention. It then has no transitions.
    pub fn edited(self) -> Option<ComponentId> {
        self.simulator.edited
    }

    /// The port that an event was put on, if this step is such an intervention.
    pub fn injected(self) -> Option<PortId> {
        self.simulator.stage.mail.sent.first().filter(|sent| sent.sender == NONE).map(|sent| sent.port)
    }

    /// The component's ports that hold something, in no set order. A hub has far more ports than a step has parcels,
    /// and a broadcast far more parcels than a receiver has ports, so the fewer are gone through.
    fn filled_ports(self, component: ComponentId) -> impl Iterator<Item = PortId> + 'a {
        let (structure, mail) = (&*self.simulator.structure, &self.simulator.stage.mail);
        let node = structure.node(component);
        let (ports, parcels) = match structure.ports(node) {
            ports if ports.len() <= mail.delivered().len() => (ports, &[][..]),
            _ => (&[][..], mail.delivered()),
        };
        let heads = (0..).zip(parcels).filter(|&(at, parcel)| mail.bag(parcel.to).0 == at).map(|(_, parcel)| parcel.to);
        let filled = ports.iter().copied().filter(|&port| mail.bag(port).1 > 0);
        filled.chain(heads.filter(move |&port| structure.owner(port) == node))
    }

    fn is_imminent(self, component: ComponentId) -> bool {
        self.simulator.stage.imminent.binary_search(&component.0).is_ok()
    }

    fn has_input(self, component: ComponentId) -> bool {
        self.filled_ports(component).next().is_some()
    }

    fn value(self, port: PortId, message: u32) -> Result<Value, Fault> {
        guard::catching(|| self.simulator.stage.mail.lanes.value(self.simulator.structure.lane(port), message))
    }
}
