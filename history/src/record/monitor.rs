//! How a recording is doing, for its own threads and for whoever watches.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::{Position, Warning};

/// A recording's figures at one moment.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Where the simulation was a few milliseconds ago.
    pub position: Position,
    /// How many snapshots are kept. Under `full`, each logged step is one.
    pub snapshots: u64,
    /// The bytes of memory that the engine holds.
    pub memory_bytes: u64,
    /// The most that it has held.
    pub memory_peak_bytes: u64,
    /// The memory budget in force.
    pub memory_budget: u64,
    /// The bytes in the run's folder.
    pub disk_bytes: u64,
    /// The disk budget in force.
    pub disk_budget: u64,
}

/// What a recording cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The run's name.
    pub run: String,
    /// The figures at the end.
    pub progress: Progress,
    /// How long the simulation stood still for snapshots, for logging and for the writer.
    pub saving: Duration,
    /// The longest such pause.
    pub longest_pause: Duration,
    /// The pause of each snapshot, up to the first 1,024.
    pub pauses: Vec<Duration>,
    /// How long the last files took to reach the disk, after the simulation had ended.
    pub closing: Duration,
    /// How many snapshots were taken, pruned ones included.
    pub snapshots_taken: u64,
    /// The bytes of all the snapshots and logs that were written, pruned ones included.
    pub written_bytes: u64,
    /// The warnings that [`Monitor::take_warnings`] has not given out.
    pub warnings: Vec<Warning>,
}

/// Follows a recording from any thread.
#[derive(Clone)]
pub struct Monitor(pub(super) Arc<Shared>);

impl Monitor {
    /// The figures as they are now.
    pub fn progress(&self) -> Progress {
        self.0.board().progress
    }

    /// The warnings since the last call.
    pub fn take_warnings(&self) -> Vec<Warning> {
        std::mem::take(&mut self.0.board().warnings)
    }

    /// For tests: acts as if the machine had run short of memory, or had recovered.
    #[doc(hidden)]
    pub fn set_memory_short(&self, is_short: bool) {
        self.0.memory_is_short.store(is_short, Relaxed);
    }
}

pub(super) struct Shared {
    /// Stops the step loop, so that the recorder can look at the clock.
    pub flag: AtomicBool,
    pub memory_is_short: AtomicBool,
    pub writer_failed: AtomicBool,
    recorder_bytes: AtomicU64,
    writer_bytes: AtomicU64,
    board: Mutex<Board>,
}

pub(super) struct Board {
    pub progress: Progress,
    pub warnings: Vec<Warning>,
    pub last_snapshot_bytes: u64,
    pub written_bytes: u64,
    pub kept_gap: Duration,
}

impl Shared {
    pub fn new(position: Position, memory_budget: u64, disk_budget: u64) -> Self {
        let progress = Progress {
            position,
            snapshots: 0,
            memory_bytes: 0,
            memory_peak_bytes: 0,
            memory_budget,
            disk_bytes: 0,
            disk_budget,
        };
        let board = Board {
            progress,
            warnings: Vec::new(),
            last_snapshot_bytes: 0,
            written_bytes: 0,
            kept_gap: Duration::ZERO,
        };
        Self {
            flag: AtomicBool::new(false),
            memory_is_short: AtomicBool::new(false),
            writer_failed: AtomicBool::new(false),
            recorder_bytes: AtomicU64::new(0),
            writer_bytes: AtomicU64::new(0),
            board: Mutex::new(board),
        }
    }

    pub fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn recorder_holds(&self, bytes: u64) {
        self.holds(&self.recorder_bytes, bytes);
    }

    pub fn writer_holds(&self, bytes: u64) {
        self.holds(&self.writer_bytes, bytes);
    }

    fn holds(&self, side: &AtomicU64, bytes: u64) {
        if side.swap(bytes, Relaxed) != bytes {
            let progress = &mut self.board().progress;
            progress.memory_bytes = self.recorder_bytes.load(Relaxed) + self.writer_bytes.load(Relaxed);
            progress.memory_peak_bytes = progress.memory_peak_bytes.max(progress.memory_bytes);
        }
    }
}
