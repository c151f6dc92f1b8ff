//! The default budgets, and how each is shared out.

use crate::format::index::{Log, Snapshot};
use crate::{Memory, Settings};

const KIB: u64 = 1 << 10;
const MIB: u64 = 1 << 20;
const GIB: u64 = 1 << 30;

/// An allowance for the writer's frames, mapped windows and zstd contexts, none of which grows with the model.
pub const WRITER_BYTES: u64 = 448 * KIB;

/// The memory that one entry of the index takes.
pub const ENTRY_BYTES: u64 = size_of::<Snapshot>() as u64;
const _: () = assert!(size_of::<Log>() <= size_of::<Snapshot>());

/// A quarter of what is available leaves room for the model to grow.
pub fn default_memory(machine: Memory) -> u64 {
    (machine.available / 4).clamp(Settings::LEAST_MEMORY, GIB)
}

pub fn default_disk(free: Option<u64>) -> u64 {
    free.map_or(u64::MAX, |free| free / 2).clamp(MIB, 2 * GIB)
}

/// Whether to give up every buffer that only makes things faster.
pub fn is_short(machine: Memory) -> bool {
    machine.available < (machine.total / 16).min(512 * MIB)
}

/// The first snapshot, the last, its base and the one being written, beside the files that are never pruned.
pub fn least_disk(fixed: u64, full_snapshot: u64) -> u64 {
    fixed + 4 * full_snapshot + 4 * KIB
}

/// A pack takes no more blobs once it is this large. Pruning rewrites packs, and needs this much room to do it.
pub fn pack_bytes(disk: u64) -> u64 {
    (disk / 32).min(4 * MIB)
}

/// A log is pruned whole, so a snapshot ends it before it has taken in this much.
pub fn log_bytes(disk: u64) -> u64 {
    disk / 8
}

/// The shares of the memory budget while recording.
#[derive(Clone, Copy, Debug)]
pub struct Shares {
    /// The size of one buffer of the queue.
    pub chunk: usize,
    /// All of the queue's buffers.
    pub queue: u64,
    /// The old bytes that `incremental` compares with.
    pub shadows: u64,
    /// Each of the two tables in which equal pieces are found.
    pub table: u64,
    /// How many snapshots and logs the index may list.
    pub entries: usize,
}

impl Shares {
    pub fn of(memory: u64, keeps_shadows: bool) -> Self {
        let spare = memory.saturating_sub(WRITER_BYTES);
        let queue = if keeps_shadows { (spare / 8).min(16 * MIB) } else { spare / 2 };
        Self {
            chunk: (queue / 4).clamp(4 * KIB, 256 * KIB) as usize,
            queue,
            shadows: if keeps_shadows { spare / 2 + spare / 8 - queue } else { 0 },
            table: spare / 32,
            // Beyond this, reading the index would be a large part of a jump.
            entries: (spare / 4 / ENTRY_BYTES).min(1 << 15) as usize,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_is_short_below_a_sixteenth_or_half_a_gigabyte() {
        let short = |total, available| is_short(Memory { total: total * MIB, available: available * MIB });
        assert!(short(256, 15) && !short(256, 17));
        assert!(short(65_536, 500) && !short(65_536, 600));
    }
}
