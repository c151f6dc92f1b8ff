//! The one interface through which the kernel drives components, whatever language they are written in.

use std::any::Any;

use crate::{Context, Fault, Field, Kind, Outbox, Time, Value};

/// All the components of one class, which lie together and are told apart by their `member` number.
///
/// Write an [`Atomic`](crate::Atomic) model instead, unless you are hosting models of another language.
pub trait Group: Any + Send {
    /// The name of the class.
    fn class(&self) -> &str;

    /// Gives a member its initial state. Called once for each, in the order in which they were added.
    fn start(&mut self, member: usize, cx: &mut Context) -> Result<Start, Fault>;

    /// Sends the outputs of an imminent member. Must not change its state.
    fn output(&mut self, member: usize, out: &mut Outbox) -> Result<(), Fault>;

    /// Makes a transition, and gives the time advance that follows it.
    fn transition(&mut self, member: usize, kind: Kind, cx: &mut Context) -> Result<Time, Fault>;

    /// The time advance of a member whose state was just edited.
    fn time_advance(&mut self, member: usize, cx: &mut Context) -> Result<Time, Fault>;

    /// Appends a member's state to `out`. Equal states must give equal bytes.
    fn save(&self, member: usize, out: &mut Vec<u8>) -> Result<(), Fault>;

    /// Replaces a member's state by the one that [`Group::save`] wrote.
    fn restore(&mut self, member: usize, bytes: &[u8]) -> Result<(), Fault>;

    /// The part of a member's state at `path`; all of it if that is empty.
    fn inspect(&self, member: usize, path: &[Field]) -> Result<Value, Fault>;

    /// The length of the list at `path`, if there is one and its length is known without making its [`Value`].
    fn list_length(&self, _member: usize, _path: &[Field]) -> Option<usize> {
        None
    }

    /// Replaces the part of a member's state at `path`.
    fn assign(&mut self, member: usize, path: &[Field], value: &Value) -> Result<(), Fault>;

    /// The number of a list's first element in the model's language.
    fn first_index(&self) -> i64 {
        0
    }

    /// Hints that a member is about to make a transition. See [`prefetch`](crate::prefetch()).
    fn prefetch(&self, _member: usize) {}
}

/// How a component starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Start {
    /// The time advance of its initial state.
    pub advance: Time,
    /// How much of that has passed at time 0.
    pub elapsed: Time,
}

/// A [`Group`] within its model.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct GroupId(pub(crate) u32);
