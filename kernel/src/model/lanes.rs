//! Where the messages of a step lie: those of each type together, and each once, however many receive it.

use std::any::TypeId;

use crate::{Fault, Message, Value};

/// What can be done with messages without knowing their type.
trait Messages: Send {
    fn blank(&self) -> Box<dyn Messages>;
    fn clear(&mut self);
    fn value(&self, message: u32) -> Result<Value, Fault>;
    fn push_value(&mut self, value: &Value) -> Result<u32, Fault>;
}

impl<T: Message> Messages for Vec<T> {
    fn blank(&self) -> Box<dyn Messages> {
        Box::new(Self::new())
    }

    fn clear(&mut self) {
        Vec::clear(self);
    }

    fn value(&self, message: u32) -> Result<Value, Fault> {
        self[message as usize].to_value()
    }

    fn push_value(&mut self, value: &Value) -> Result<u32, Fault> {
        self.push(T::from_value(value)?);
        Ok(self.len() as u32 - 1)
    }
}

struct Lane {
    /// That of the `T` for which `messages` is a `Vec<T>`. `Any` would ask for it by an indirect call at every message.
    carries: TypeId,
    messages: Box<dyn Messages>,
    /// The round in which it was last used. It is emptied only when it is used again, so idle lanes cost nothing.
    round: u64,
}

/// A lane for each type of message in the model.
#[derive(Default)]
pub(crate) struct Lanes {
    lanes: Vec<Lane>,
    /// Counts the steps that were begun. Unlike a step's number, it never goes back.
    round: u64,
}

const FOREIGN_PORT: &str = "this port belongs to another model";

impl Lanes {
    /// Lanes of the same types, with no messages.
    pub(crate) fn blank(&self) -> Self {
        let blank = |lane: &Lane| Lane { carries: lane.carries, messages: lane.messages.blank(), round: 0 };
        Self { lanes: self.lanes.iter().map(blank).collect(), round: 0 }
    }

    pub(crate) fn register<T: Message>(&mut self) -> u32 {
        let carries = TypeId::of::<T>();
        let known = self.lanes.iter().position(|lane| lane.carries == carries);
        known.unwrap_or_else(|| {
            self.lanes.push(Lane { carries, messages: Box::new(Vec::<T>::new()), round: 0 });
            self.lanes.len() - 1
        }) as u32
    }

    #[inline(always)]
    pub(crate) fn round(&self) -> u64 {
        self.round
    }

    /// Gives up all messages.
    #[inline(always)]
    pub(crate) fn next_round(&mut self) {
        self.round += 1;
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn messages<T: Message>(&self, lane: u32) -> &[T] {
        let lane = self.lanes.get(lane as usize).filter(|lane| lane.carries == TypeId::of::<T>()).expect(FOREIGN_PORT);
        // SAFETY: a lane is made only with a `Vec` of the type that it `carries`, which was just found to be `T`.
        unsafe { &*(&raw const *lane.messages).cast::<Vec<T>>() }
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn push<T: Message>(&mut self, lane: u32, message: T) -> u32 {
        let lane = self.lanes.get_mut(lane as usize);
        let lane = lane.filter(|lane| lane.carries == TypeId::of::<T>()).expect(FOREIGN_PORT);
        // SAFETY: as in `messages`.
        let messages = unsafe { &mut *(&raw mut *lane.messages).cast::<Vec<T>>() };
        if std::mem::replace(&mut lane.round, self.round) != self.round {
            messages.clear();
        }
        messages.push(message);
        messages.len() as u32 - 1
    }

    pub(crate) fn value(&self, lane: u32, message: u32) -> Result<Value, Fault> {
        self.lanes[lane as usize].messages.value(message)
    }

    pub(crate) fn push_value(&mut self, lane: u32, value: &Value) -> Result<u32, Fault> {
        let lane = &mut self.lanes[lane as usize];
        if std::mem::replace(&mut lane.round, self.round) != self.round {
            lane.messages.clear();
        }
        lane.messages.push_value(value)
    }
}
