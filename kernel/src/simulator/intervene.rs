//! Changes from outside the model. Each is a numbered step of its own.

use serde::{Deserialize, Serialize};

use super::{Context, Mode, Simulator, guard, mail::Sent, stage::next_time};
use crate::{
    ComponentId, Failure, Fault, Field, PortId, Time, Value,
    model::{NONE, Routes},
    schedule::Slot,
};

/// An edit of a state, or an event from outside.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Intervention {
    /// Replaces part of a state. The next time is counted from the last transition, but is no earlier than `time`.
    Set {
        /// Whose state.
        component: ComponentId,
        /// Which part of it.
        path: Vec<Field>,
        /// The new value.
        value: Value,
        /// When: from the current time up to that of the next step.
        time: Time,
    },
    /// Puts a value on a port. Every component that it reaches makes an external transition.
    Inject {
        /// An input or an output, of a component or a coupled model.
        port: PortId,
        /// The message.
        value: Value,
        /// When: from the current time up to that of the next step.
        time: Time,
    },
}

impl Intervention {
    /// The form in which it is journaled, and given to [`Simulator::intervene`].
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_allocvec(self).expect("postcard can write every part of an intervention")
    }

    /// Reads what [`Intervention::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Fault> {
        postcard::from_bytes(bytes).map_err(|error| Fault::new(format!("a stored intervention is damaged ({error})")))
    }
}

/// Parts as they were before an intervention touched them.
type Undo = Vec<(u32, Vec<u8>)>;

impl Simulator {
    /// Applies the bytes of an [`Intervention`] as the next step. If that fails, no state has changed.
    pub fn intervene(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let next = self.next_time();
        self.begin(self.clock.time);
        self.stage.running = NONE;
        let mut undo = Undo::new();
        let outcome = guard::catching(|| match Intervention::from_bytes(bytes)? {
            Intervention::Set { time, .. } | Intervention::Inject { time, .. }
                if time < self.clock.time || time > next.min(Time::MAX) =>
            {
                let now = self.clock.time;
                Err(Fault::new(format!("an event for time {time} does not fall between now ({now}) and the next step")))
            }
            Intervention::Set { component, path, value, time } => {
                self.stage.mail.time = time;
                self.set(component, &path, &value, &mut undo)
            }
            Intervention::Inject { port, value, time } => self.inject(port, &value, time, &mut undo),
        });
        self.stage.halt_requested = false;
        // The clock may have moved to a time at which others are due.
        self.stage.schedule.displace(None);
        let Err(fault) = outcome else { return Ok(()) };
        let failure = self.describe_failure(fault);
        self.abandon_step();
        match undo.iter().try_for_each(|(part, bytes)| self.restore(*part, bytes)) {
            Ok(()) => Err(failure),
            Err(fault) => Err(self.fail(fault)),
        }
    }

    fn remember(&self, component: u32, undo: &mut Undo) -> Result<(), Fault> {
        let mut bytes = Vec::new();
        self.save(component + 1, &mut bytes)?;
        undo.push((component + 1, bytes));
        Ok(())
    }

    fn set(&mut self, component: ComponentId, path: &[Field], value: &Value, undo: &mut Undo) -> Result<(), Fault> {
        if component.index() >= self.stage.slots.len() {
            return Err(Fault::new("the intervention names a component that the model does not have"));
        }
        self.stage.running = component.0;
        self.remember(component.0, undo)?;
        let slot = &mut self.stage.slots[component.index()];
        let (group, member, last) = (&mut self.groups[slot.group as usize], slot.member as usize, slot.last);
        group.assign(member, path, value)?;
        let advance = group.time_advance(member, &mut Context { slot, mail: &self.stage.mail });
        slot.flags &= !Slot::SUSPENDED;
        (slot.last, slot.next) = (last, next_time(last, advance?)?.max(self.stage.mail.time));
        self.stage.trace = slot.next.ticks() as u64 ^ u64::from(component.0);
        self.stage.schedule.displace(Some(component.0));
        self.stage.note_changed(component.0);
        self.edited = Some(component);
        self.tick();
        Ok(())
    }

    fn inject(&mut self, port: PortId, value: &Value, time: Time, undo: &mut Undo) -> Result<(), Fault> {
        if port.index() >= self.structure.port_count() {
            return Err(Fault::new("the intervention names a port that the model does not have"));
        }
        self.stage.mail.time = time;
        let path = self.structure.port_path(port);
        let routes = Routes::from_sources(&self.structure, |source| source == port);
        let routes = routes.map_err(|error| Fault::new(error.to_string()))?;
        if routes.from(port).is_empty() {
            return Err(Fault::new(format!("{path} leads to no component, so an event there would do nothing")));
        }
        let message = self.stage.mail.lanes.push_value(self.structure.lane(port), value);
        let message = message.map_err(|fault| Fault::new(format!("{path} cannot carry {value:.8} ({fault})")))?;
        self.stage.mail.sent.push(Sent { sender: NONE, port, message });
        self.stage.mail.route(&routes, &mut self.stage.slots, &mut self.stage.running)?;
        if self.stage.mail.mode == Mode::Classic {
            self.refuse_full_bags()?;
        }
        self.stage.mail.receivers.iter().try_for_each(|&component| self.remember(component, undo))?;
        self.complete()
    }
}
