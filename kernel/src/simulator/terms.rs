//! The small types in which a run is asked for and reported.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Time;

/// The rules of a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    /// All imminent components send, and then all that are imminent or reached make one transition.
    Parallel,
    /// One imminent component is selected. It sends and makes its internal transition, and all that it reaches make an
    /// external one.
    Classic,
}

/// The kind of a transition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// The time advance ran out.
    Internal,
    /// Input came.
    External,
    /// Both at once.
    Confluent,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Internal => "internal",
            Self::External => "external",
            Self::Confluent => "confluent",
        })
    }
}

/// How many transitions of each kind there have been.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Transitions {
    pub internal: u64,
    pub external: u64,
    pub confluent: u64,
}

impl Transitions {
    /// Of all kinds together.
    pub fn total(&self) -> u64 {
        self.internal + self.external + self.confluent
    }
}

/// What a run depends on besides its model.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// What all random streams derive from.
    pub seed: u64,
    /// Overrides the model's own mode.
    pub mode: Option<Mode>,
}

impl Options {
    /// With this seed, and this mode if one is given.
    pub fn new(seed: u64, mode: Option<Mode>) -> Self {
        Self { seed, mode }
    }
}

/// How far to run: to a step or through a time, whichever comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Goal {
    /// The last step to take.
    pub step: u64,
    /// The last time at which to take steps.
    pub time: Time,
}

impl Goal {
    /// For as long as there are steps.
    pub const END: Self = Self { step: u64::MAX, time: Time::INFINITY };

    /// Up to and including this step.
    pub fn step(step: u64) -> Self {
        Self { step, ..Self::END }
    }

    /// Through all the steps at or before this time.
    pub fn time(time: Time) -> Self {
        Self { time, ..Self::END }
    }
}

/// Why a run stopped without failing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// The goal's step was reached.
    Step,
    /// The next step lies after the goal's time.
    Time,
    /// Nothing is scheduled.
    Passive,
    /// The flag was raised.
    Flag,
    /// In the last step a watched component made a transition, or one suspended the run.
    Watched,
}
