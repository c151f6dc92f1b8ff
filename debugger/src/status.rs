//! Where a debugger stands, and what has been set up in it.

use devs_kernel::{Time, Value};

use crate::{Hit, Mode, Phase, Position};

/// Where a debugger stands.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// The run's name, which changes when a branch starts.
    pub run: String,
    /// The last whole step.
    pub step: u64,
    /// The current time. A jump or a pause in real time can leave it between that step and the next.
    pub time: Time,
    /// How the simulation is being driven.
    pub mode: Mode,
    /// How far small steps have gone into the next step.
    pub phase: Phase,
    /// The scale of real time.
    pub scale: f64,
}

/// A breakpoint or a watch.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Breakpoint {
    /// Its number, counted from 1.
    pub id: u32,
    /// The command that makes it, such as `break on server if kind == external`.
    pub text: String,
    /// Whether it stops the run.
    pub enabled: bool,
    /// Whether it is deleted when it is hit.
    pub once: bool,
    /// How often it has stopped the run.
    pub hits: u64,
}

/// A moment with a name.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Mark {
    /// What `jump` knows it by.
    pub name: String,
    /// The run in which it was made.
    pub run: String,
    /// The step, and the current time as it was then.
    pub at: Position,
}

/// An injected event whose time has not come.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pending {
    /// The path of the port.
    pub port: String,
    /// The message.
    pub value: Value,
    /// When it is due.
    pub time: Time,
}

/// A run that shares its start with another.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Branch {
    /// Its name.
    pub run: String,
    /// The name of the run that it left.
    pub parent: String,
    /// The last step that the two share.
    pub at: Position,
}

/// The whole run at a glance.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Overview {
    /// The last recorded step.
    pub end: Position,
    /// The time at which `continue` stops; infinite if there is none.
    pub until: Time,
    /// Where the snapshots lie.
    pub snapshots: Vec<Position>,
    /// The steps that are edits or injected events.
    pub interventions: Vec<Position>,
    /// The marks, of this run and of its relatives.
    pub marks: Vec<Mark>,
    /// The latest stops at breakpoints in this run.
    pub hits: Vec<Hit>,
    /// Injected events that wait for their time.
    pub pending: Vec<Pending>,
    /// Every branch in this run's family, itself included if it is one.
    pub branches: Vec<Branch>,
}
