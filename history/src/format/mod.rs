//! The stored bytes. `docs/storage.md` gives their layouts.

pub mod blob;
pub mod bytes;
pub mod frame;
pub mod index;
pub mod journal;
pub mod log;
pub mod manifest;
pub mod patch;
pub mod piece;
pub mod snapshot;

use std::hash::{BuildHasher, RandomState};

/// The version that this release writes, and the newest that it reads.
pub const VERSION: u64 = 1;

/// The most bytes that one part may save. It keeps every length within the 32 bits that a frame gives it.
pub const LARGEST_PART: usize = 1 << 30;

/// No real step, id, cost or total of bytes comes near this, and below it adding or doubling them cannot overflow.
const LARGEST_NUMBER: u64 = 1 << 62;

/// A fuzzer cannot forge a checksum, and has to reach the parsers behind them.
const SKIPS_CHECKSUMS: bool = cfg!(fuzzing);

pub const MANIFEST: &str = "manifest.json";
pub const JOURNAL: &str = "journal";
pub const MODEL_FOLDER: &str = "model";
/// Ends the name of a file that is still being written.
pub const UNSEALED: &str = ".tmp";
const PACK: &str = ".pack";

pub fn pack_name(id: u64) -> String {
    format!("{id:08}{PACK}")
}

/// The number of a pack, sealed or not.
pub fn pack_id(file: &str) -> Option<u64> {
    let sealed = file.strip_suffix(UNSEALED).unwrap_or(file);
    sealed.strip_suffix(PACK)?.parse().ok().filter(|id| pack_name(*id) == sealed)
}

/// The number of the pack that a path ends with.
pub fn pack_at(path: &str) -> Option<u64> {
    pack_id(path.rsplit('/').next()?)
}

pub fn is_sealed_pack(path: &str) -> bool {
    path.ends_with(PACK)
}

/// A number that no other run or blob is likely to have.
pub fn unique() -> u64 {
    RandomState::new().hash_one(std::process::id())
}
