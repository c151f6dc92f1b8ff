//! How a run is saved.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{ByteSize, Error, Result};

/// What is kept of the steps between snapshots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Strategy {
    /// Nothing: a jump restores the snapshot before and replays.
    #[default]
    Periodic,
    /// The new bytes of each part that a step changed.
    Copy,
    /// How to undo, and redo, the bytes that a step changed.
    Incremental,
    /// The whole state at every step.
    Full,
}

impl Strategy {
    /// Every strategy. It is hidden because its type changes when one is added.
    #[doc(hidden)]
    pub const ALL: [Self; 4] = [Self::Periodic, Self::Copy, Self::Incremental, Self::Full];

    /// Whether steps are logged, so that they can be reached without running model code.
    pub fn is_logged(self) -> bool {
        self != Self::Periodic
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Periodic => "periodic",
            Self::Copy => "copy",
            Self::Incremental => "incremental",
            Self::Full => "full",
        })
    }
}

impl FromStr for Strategy {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|strategy| strategy.to_string() == text);
        known.ok_or_else(|| format!("{text:?} is not a strategy; use periodic, copy, incremental or full"))
    }
}

/// How much simulating lies between two snapshots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Interval {
    /// The shortest, from 20 ms up, that keeps saving under 2% of the run and writes under about 20 MB/s.
    #[default]
    Auto,
    /// This much.
    Every(Duration),
}

/// What measures the interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// Wall-clock time spent simulating.
    #[default]
    Wall,
    /// Each step counts as this long and saving as free, so that tests know where the snapshots fall.
    PerStep(Duration),
}

/// The strategy, interval and budgets of a run. Start from [`Settings::default`] and set fields.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// What is kept between snapshots.
    pub strategy: Strategy,
    /// How often a snapshot is taken.
    pub interval: Interval,
    /// The bytes of memory that the engine may use. `None` suits the machine, and is at most 1 GiB.
    pub memory: Option<u64>,
    /// The bytes that the run's folder may hold. `None` suits the disk, and is at most 2 GiB unless four full
    /// snapshots need more.
    pub disk: Option<u64>,
    /// The zstd level, or `None` for no compression.
    pub compression: Option<i32>,
    /// How far the run is meant to go, for whoever resumes it. The engine only stores it.
    pub goal: Option<crate::Goal>,
    /// What measures the interval. It is not stored.
    #[serde(skip)]
    pub clock: Clock,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            strategy: Strategy::Periodic,
            interval: Interval::Auto,
            memory: None,
            disk: None,
            compression: Some(1),
            goal: None,
            clock: Clock::Wall,
        }
    }
}

impl Settings {
    /// The smallest memory budget.
    pub const LEAST_MEMORY: u64 = 1 << 20;

    pub(crate) fn check(&self) -> Result<()> {
        let problem = if let Some(memory) = self.memory.filter(|memory| *memory < Self::LEAST_MEMORY) {
            format!("a memory budget of {} is too small; give --mem 1M or more", ByteSize(memory))
        } else if let Some(level) = self.compression.filter(|level| !zstd::compression_level_range().contains(level)) {
            format!("{level} is not a compression level; use one from 1 (fast) to 22 (small), or `off`")
        } else if self.interval == Interval::Every(Duration::ZERO) {
            "the interval must be longer than zero; `--strategy full` saves at every step".into()
        } else {
            return Ok(());
        };
        Err(Error::Unsupported(problem))
    }
}
