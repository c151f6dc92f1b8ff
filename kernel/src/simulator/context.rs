//! What a component's functions see of the simulator.

use super::mail::{Mail, Parcel, Sent};
use crate::{Input, Message, Mode, Output, PortId, Random, Time, model::NONE, schedule::Slot};

/// What a transition may read and draw on.
pub struct Context<'a> {
    pub(super) slot: &'a mut Slot,
    pub(super) mail: &'a Mail,
}

impl<'a> Context<'a> {
    /// The current time.
    #[inline]
    pub fn time(&self) -> Time {
        self.mail.time
    }

    /// The time since this component's last transition.
    #[inline]
    pub fn elapsed(&self) -> Time {
        self.slot.elapsed(self.mail.time)
    }

    /// Makes [`Context::elapsed`] zero from here on, as it is in a confluent transition after the internal half.
    #[inline]
    pub fn clear_elapsed(&mut self) {
        self.slot.last = self.mail.time;
    }

    /// This component's own random stream, which is saved with its state.
    #[inline]
    pub fn random(&mut self) -> &mut Random {
        &mut self.slot.random
    }

    /// Whether the run is Parallel or Classic DEVS.
    pub fn mode(&self) -> Mode {
        self.mail.mode
    }

    /// The run's seed.
    pub fn seed(&self) -> u64 {
        self.mail.seed
    }

    /// The values that have come to `port` in this step: by their senders' declared order, then as they were sent.
    #[inline]
    pub fn bag<T: Message>(&self, port: Input<T>) -> Bag<'a, T> {
        let (next, left) = self.mail.bag(port.id);
        Bag { mail: self.mail, messages: None, lane: port.lane, next, left }
    }

    /// Pauses a debugger after this step. A plain run goes on.
    pub fn suspend(&mut self) {
        self.slot.flags |= Slot::SUSPENDED;
    }
}

/// The values on one input port in one step.
pub struct Bag<'a, T> {
    mail: &'a Mail,
    /// Looked up at the first value, since many transitions only count.
    messages: Option<&'a [T]>,
    lane: u32,
    next: u32,
    left: u32,
}

impl<T> Bag<'_, T> {
    /// Whether no values are left.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.left == 0
    }

    /// The port that sent the next value, unless there is none or it was injected.
    pub fn next_sender(&self) -> Option<PortId> {
        (self.left > 0).then(|| self.mail.parcels[self.next as usize].from).filter(|port| port.0 != NONE)
    }
}

impl<T> Clone for Bag<'_, T> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<'a, T: Message> Iterator for Bag<'a, T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        self.left = self.left.checked_sub(1)?;
        let Parcel { message, next, .. } = self.mail.parcels[self.next as usize];
        self.next = next;
        Some(&self.messages.get_or_insert_with(|| self.mail.lanes.messages(self.lane))[message as usize])
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left as usize, Some(self.left as usize))
    }
}

impl<T: Message> ExactSizeIterator for Bag<'_, T> {}

/// Where an output function puts what it sends.
pub struct Outbox<'a> {
    pub(super) slot: &'a Slot,
    pub(super) mail: &'a mut Mail,
    pub(super) sender: u32,
}

impl Outbox<'_> {
    /// Sends `message` to everything that `port` is coupled to.
    #[inline]
    pub fn send<T: Message>(&mut self, port: Output<T>, message: T) {
        let message = self.mail.lanes.push(port.lane, message);
        self.mail.sent.push(Sent { sender: self.sender, port: port.id, message });
    }

    /// The current time.
    #[inline]
    pub fn time(&self) -> Time {
        self.mail.time
    }

    /// The time since this component's last transition.
    #[inline]
    pub fn elapsed(&self) -> Time {
        self.slot.elapsed(self.mail.time)
    }

    /// Whether the run is Parallel or Classic DEVS.
    pub fn mode(&self) -> Mode {
        self.mail.mode
    }

    /// Pauses a debugger after this step. A plain run goes on.
    pub fn suspend(&mut self) {
        self.mail.suspenders.push(self.sender);
    }
}
