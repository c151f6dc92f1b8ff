//! The entries of a snapshot. Parts are cut into pieces, so that no buffer depends on how large a part is.

use std::io;
use std::ops::Range;

use super::blob::BlobReader;
use super::bytes::{Put, Reader, malformed};
use super::frame;

const PIECE: usize = 32 << 10;

const KIND: u8 = 0b11;
const MORE: u8 = 0b100;
const NUMBERED: u8 = 0b1000;

/// A part's number, then a piece's number within it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(pub u64);

impl Key {
    pub fn first(part: u32) -> Self {
        Self(u64::from(part) << 32)
    }

    pub fn part(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Piece<'a> {
    pub bytes: &'a [u8],
    /// Whether the part goes on in another piece.
    pub more: bool,
}

/// An empty part has one empty piece.
pub fn pieces(part: u32, bytes: &[u8]) -> impl Iterator<Item = (Key, Piece<'_>)> {
    (0..bytes.len().div_ceil(PIECE).max(1)).map(move |number| {
        let end = bytes.len().min((number + 1) * PIECE);
        (Key(Key::first(part).0 + number as u64), Piece { bytes: &bytes[number * PIECE..end], more: end < bytes.len() })
    })
}

/// What an entry's payload is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The piece's bytes.
    Whole = 0,
    /// A patch to the base's piece of the same key.
    Patch = 1,
    /// The key of an equal, whole piece of this snapshot.
    Same = 2,
    /// The key of an equal, whole piece of the base.
    SameInBase = 3,
}

/// Appends an entry to a frame whose last entry was of `previous_part`.
#[inline]
pub fn put_entry(frame: &mut Vec<u8>, previous_part: u32, key: Key, kind: Kind, payload: Piece) {
    let number = key.0 as u32;
    frame.varint(u64::from(key.part() - previous_part));
    frame.push(kind as u8 | if payload.more { MORE } else { 0 } | if number > 0 { NUMBERED } else { 0 });
    if number > 0 {
        frame.varint(number.into());
    }
    frame.counted(payload.bytes);
}

struct Entry {
    key: Key,
    tag: u8,
    payload: Range<u32>,
}

#[derive(Default)]
struct Frame {
    /// The keys for which this frame is the one to look in. Empty until it is loaded.
    covers: Range<u64>,
    raw: Vec<u8>,
    entries: Vec<Entry>,
    /// Where the last search ended. Searches mostly move forward by one.
    at: usize,
}

impl Frame {
    /// Moves to the first entry at or after `key` in the frame that would hold `key`.
    #[inline]
    fn seek(&mut self, blob: &mut BlobReader, key: Key) -> io::Result<Option<&Entry>> {
        if !self.covers.contains(&key.0) {
            self.load(blob, key)?;
        }
        if self.entries.get(self.at).is_some_and(|entry| entry.key < key) {
            self.at += 1;
        }
        let too_early = self.entries.get(self.at).is_some_and(|entry| entry.key < key);
        if too_early || (self.at > 0 && self.entries[self.at - 1].key >= key) {
            self.at = self.entries.partition_point(|entry| entry.key < key);
        }
        Ok(self.entries.get(self.at))
    }

    fn load(&mut self, blob: &mut BlobReader, key: Key) -> io::Result<()> {
        (self.covers, self.at) = (0..0, 0);
        self.entries.clear();
        let Some(frame) = blob.find(key.0) else {
            self.covers = 0..blob.key(0).unwrap_or(u64::MAX);
            return Ok(());
        };
        blob.read(frame, frame::LARGEST, &mut self.raw)?;
        let mut reader = Reader::new(&self.raw);
        let mut part = 0u32;
        while !reader.is_empty() {
            part = part.saturating_add(reader.small()?);
            let tag = reader.byte()?;
            let number = if tag & NUMBERED == 0 { 0 } else { reader.small()? };
            let span = reader.span()?;
            let key = Key(Key::first(part).0 | u64::from(number));
            self.entries.push(Entry { key, tag, payload: span.start as u32..span.end as u32 });
        }
        self.covers = blob.key(frame).unwrap_or(0)..blob.key(frame + 1).unwrap_or(u64::MAX);
        Ok(())
    }

    #[inline]
    fn kind(&mut self, blob: &mut BlobReader, key: Key) -> io::Result<Option<Kind>> {
        let kinds = [Kind::Whole, Kind::Patch, Kind::Same, Kind::SameInBase];
        Ok(self.seek(blob, key)?.filter(|entry| entry.key == key).map(|entry| kinds[usize::from(entry.tag & KIND)]))
    }

    #[inline]
    fn payload(&self) -> Piece<'_> {
        let Entry { tag, payload, .. } = &self.entries[self.at];
        Piece { bytes: &self.raw[payload.start as usize..payload.end as usize], more: tag & MORE != 0 }
    }
}

/// Finds the entries of one snapshot by key, fastest in ascending order.
pub struct Entries {
    pub blob: BlobReader,
    current: Frame,
    /// For following references, so that they do not move the main reading.
    aside: Frame,
}

impl Entries {
    pub fn new(blob: BlobReader) -> Self {
        Self { blob, current: Frame::default(), aside: Frame::default() }
    }

    /// The first key at or after `key`.
    pub fn next_key(&mut self, key: Key) -> io::Result<Option<Key>> {
        let found = self.current.seek(&mut self.blob, key)?.map(|entry| entry.key);
        Ok(found.or(Some(Key(self.current.covers.end)).filter(|key| key.0 != u64::MAX)))
    }

    /// Moves to the entry of `key`, if there is one.
    #[inline]
    pub fn seek(&mut self, key: Key) -> io::Result<Option<Kind>> {
        self.current.kind(&mut self.blob, key)
    }

    /// The payload of the entry that `seek` found.
    #[inline]
    pub fn payload(&self) -> Piece<'_> {
        self.current.payload()
    }

    /// The key that the entry found by `seek` refers to.
    pub fn reference(&self) -> io::Result<Key> {
        Reader::new(self.payload().bytes).varint().map(Key)
    }

    /// The bytes that a reference to `key` stands for.
    pub fn referred(&mut self, key: Key) -> io::Result<&[u8]> {
        match self.aside.kind(&mut self.blob, key)? {
            Some(Kind::Whole) => Ok(self.aside.payload().bytes),
            _ => malformed("a reference leads nowhere"),
        }
    }

    /// The piece of `key`, which must be there and must not need a base.
    #[inline]
    pub fn piece(&mut self, key: Key) -> io::Result<Piece<'_>> {
        match self.seek(key)? {
            Some(Kind::Whole) => Ok(self.payload()),
            Some(Kind::Same) => {
                let (more, target) = (self.payload().more, self.reference()?);
                Ok(Piece { bytes: self.referred(target)?, more })
            }
            _ => malformed("a part is missing from a snapshot"),
        }
    }
}
