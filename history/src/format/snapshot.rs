//! Reads a stored state: a full snapshot, or a delta laid over one.

use super::LARGEST_PART;
use super::blob::{Blob, BlobReader};
use super::bytes::malformed;
use super::index::{Index, Snapshot};
use super::patch::{self, Direction};
use super::piece::{Entries, Key, Kind};
use crate::Result;
use crate::storage::Dir;

pub struct StateReader {
    pub base: Entries,
    pub delta: Option<Entries>,
}

/// Blames a failed read on the file of the entries that were being read.
macro_rules! read {
    ($entries:expr, $result:expr) => {
        match $result {
            Ok(value) => value,
            Err(error) => return Err($entries.blob.blame(error)),
        }
    };
}
pub(crate) use read;

impl StateReader {
    pub fn open(dir: &Dir, index: &Index, snapshot: &Snapshot) -> Result<Self> {
        Self::open_with(index.base_of(snapshot), snapshot, |blob| BlobReader::open(dir, blob))
    }

    pub fn open_with(base: &Snapshot, snapshot: &Snapshot, open: impl Fn(Blob) -> Result<BlobReader>) -> Result<Self> {
        let delta = snapshot.base.map(|_| open(snapshot.blob)).transpose()?;
        Ok(Self { base: Entries::new(open(base.blob)?), delta: delta.map(Entries::new) })
    }

    /// Checks the hash of every frame.
    pub fn check(&mut self) -> Result<()> {
        std::iter::once(&mut self.base).chain(&mut self.delta).try_for_each(|entries| entries.blob.check())
    }

    /// Replaces `bytes` with a part's.
    pub fn part(&mut self, part: u32, bytes: &mut Vec<u8>) -> Result<()> {
        bytes.clear();
        let mut key = Key::first(part);
        while self.append_piece(key, bytes)? {
            // A reference takes a few bytes and stands for a whole piece, so the file's size bounds nothing.
            if bytes.len() >= LARGEST_PART {
                let entries = self.delta.as_ref().unwrap_or(&self.base);
                read!(entries, malformed::<()>("a part is larger than the format allows"));
            }
            key = key.next();
        }
        Ok(())
    }

    /// Appends one piece, and tells whether its part has more.
    pub fn append_piece(&mut self, key: Key, bytes: &mut Vec<u8>) -> Result<bool> {
        let Self { base, delta } = self;
        let Some(delta) = delta else { return append(base, key, bytes) };
        match read!(delta, delta.seek(key)) {
            None => return append(base, key, bytes),
            Some(Kind::Whole | Kind::Same) => return append(delta, key, bytes),
            Some(Kind::SameInBase) => {
                let target = read!(delta, delta.reference());
                bytes.extend_from_slice(read!(base, base.referred(target)));
            }
            Some(Kind::Patch) if bytes.is_empty() => {
                append(base, key, bytes)?;
                read!(delta, patch::apply(delta.payload().bytes, Direction::Redo, bytes));
            }
            Some(Kind::Patch) => {
                let mut piece = read!(base, base.piece(key)).bytes.to_vec();
                read!(delta, patch::apply(delta.payload().bytes, Direction::Redo, &mut piece));
                bytes.extend_from_slice(&piece);
            }
        }
        Ok(delta.payload().more)
    }
}

#[inline]
fn append(entries: &mut Entries, key: Key, bytes: &mut Vec<u8>) -> Result<bool> {
    let piece = read!(entries, entries.piece(key));
    bytes.extend_from_slice(piece.bytes);
    Ok(piece.more)
}
