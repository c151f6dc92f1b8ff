//! What a jump tells of itself.

use std::fmt;

use crate::Position;

/// Where the state that a jump started from was kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tier {
    /// In the simulation itself, or in a snapshot in memory.
    Memory,
    /// In the run's files.
    Disk,
}

impl fmt::Display for Tier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Memory { "memory" } else { "disk" })
    }
}

/// How a jump got where it did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Jump {
    /// Where the simulation now is.
    pub position: Position,
    /// The state that it started from, which is a later one if steps were undone.
    pub from: Position,
    /// Where that state was kept.
    pub tier: Tier,
    /// How many steps of model code ran to get there.
    pub replayed_steps: u64,
    /// How many more ran to check the replay.
    pub checked_steps: u64,
}
