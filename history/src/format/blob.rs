//! A snapshot or a log as it lies in a pack: frames, then a footer that lists them.
//!
//! Offsets within a blob count from its own start, so it can be copied into another pack as it is.

use std::io;
use std::ops::Range;

use super::bytes::{Put, Reader, malformed};
use super::frame::{self, Checked, Decoder, Encoder};
use super::{UNSEALED, pack_name, unique};
use crate::storage::{Dir, Source};
use crate::{Error, Result};

/// Where a blob lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blob {
    pub pack: u64,
    pub offset: u64,
    pub len: u64,
    pub footer_len: u64,
    /// Seeds the hashes of its frames, so that no other blob's bytes can pass for them.
    pub salt: u64,
}

impl Blob {
    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.len
    }

    fn footer_start(&self) -> u64 {
        self.len - self.footer_len
    }
}

/// The fingerprint that a simulation had on reaching a step.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub step: u64,
    pub fingerprint: u64,
}

/// Takes the frames of the blob that is being written.
pub trait Output {
    fn put(&mut self, bytes: &[u8]) -> Result<()>;
}

pub struct BlobWriter {
    salt: u64,
    len: u64,
    table: Vec<u8>,
    last_key: u64,
}

impl BlobWriter {
    pub fn new() -> Self {
        Self { salt: unique(), len: 0, table: Vec::new(), last_key: 0 }
    }

    /// Writes a frame that readers will find by `key`. Keys never decrease.
    pub fn frame(&mut self, key: u64, raw: &[u8], encoder: &mut Encoder, output: &mut dyn Output) -> Result<()> {
        let frame = encoder.encode(raw, self.salt.wrapping_add(self.len));
        self.table.varint(key - self.last_key);
        self.table.varint(frame.len() as u64);
        self.last_key = key;
        self.len += frame.len() as u64;
        output.put(frame)
    }

    /// Writes the footer. The caller knows, and fills in, the pack and the offset.
    pub fn finish(self, marks: &[Mark], encoder: &mut Encoder, output: &mut dyn Output) -> Result<Blob> {
        let mut footer = Vec::new();
        footer.counted(&self.table);
        for mark in marks {
            footer.varint(mark.step);
            footer.fixed(mark.fingerprint);
        }
        let frame = encoder.encode(&footer, self.salt.wrapping_add(self.len));
        output.put(frame)?;
        let footer_len = frame.len() as u64;
        Ok(Blob { pack: 0, offset: 0, len: self.len + footer_len, footer_len, salt: self.salt })
    }
}

pub struct BlobReader {
    file: String,
    blob: Blob,
    source: Box<dyn Source>,
    decoder: Decoder,
    /// The key and the offset of each frame.
    frames: Vec<(u64, u64)>,
    marks: Vec<Mark>,
}

impl BlobReader {
    pub fn open(dir: &Dir, blob: Blob) -> Result<Self> {
        Self::open_range(dir, &pack_name(blob.pack), blob, blob.range())
    }

    /// For the writer alone, which reads back from the pack that it has not sealed yet.
    pub fn open_unsealed(dir: &Dir, blob: Blob) -> Result<Self> {
        Self::open_range(dir, &(pack_name(blob.pack) + UNSEALED), blob, blob.range())
    }

    /// Reads no more than the footer.
    pub fn marks(dir: &Dir, blob: Blob) -> Result<Vec<Mark>> {
        let footer = blob.offset + blob.footer_start()..blob.range().end;
        Ok(Self::open_range(dir, &pack_name(blob.pack), blob, footer)?.marks)
    }

    fn open_range(dir: &Dir, name: &str, blob: Blob, range: Range<u64>) -> Result<Self> {
        let file = dir.describe(name);
        let source = dir.storage.open(&dir.path(name), range).map_err(|error| Error::reading(file.clone(), error))?;
        let mut reader =
            Self { file, blob, source, decoder: Decoder::default(), frames: Vec::new(), marks: Vec::new() };
        reader.read_footer().map_err(|error| reader.blame(error))?;
        Ok(reader)
    }

    fn read_footer(&mut self) -> io::Result<()> {
        let mut footer = Vec::new();
        // A frame's line in the table is shorter than the frame's own header.
        let most = (self.blob.footer_start() as usize).saturating_add(frame::LARGEST);
        let frame = checked(&mut *self.source, self.blob, self.blob.footer_start()..self.blob.len)?;
        self.decoder.decode(&frame, most, &mut footer)?;
        let mut footer = Reader::new(&footer);
        let mut table = Reader::new(footer.counted()?);
        let (mut key, mut offset) = (0u64, 0);
        while !table.is_empty() {
            key = key.saturating_add(table.varint()?);
            self.frames.push((key, offset));
            offset += u64::from(table.small()?);
        }
        if offset != self.blob.footer_start() {
            return malformed("a table of frames does not add up");
        }
        while !footer.is_empty() {
            self.marks.push(Mark { step: footer.varint()?, fingerprint: footer.fixed()? });
        }
        Ok(())
    }

    fn extent(&self, frame: usize) -> Range<u64> {
        self.frames[frame].1..self.frames.get(frame + 1).map_or(self.blob.footer_start(), |next| next.1)
    }

    pub fn blame(&self, error: io::Error) -> Error {
        Error::reading(self.file.clone(), error)
    }

    pub fn key(&self, frame: usize) -> Option<u64> {
        self.frames.get(frame).map(|frame| frame.0)
    }

    /// The last frame whose key is at most `key`.
    pub fn find(&self, key: u64) -> Option<usize> {
        self.frames.partition_point(|frame| frame.0 <= key).checked_sub(1)
    }

    /// Replaces `raw` with a frame's contents, which may be at most `most` bytes.
    pub fn read(&mut self, frame: usize, most: usize, raw: &mut Vec<u8>) -> io::Result<()> {
        let extent = self.extent(frame);
        self.decoder.decode(&checked(&mut *self.source, self.blob, extent)?, most, raw)
    }

    /// Checks the hash of every frame.
    pub fn check(&mut self) -> Result<()> {
        for frame in 0..self.frames.len() {
            let extent = self.extent(frame);
            checked(&mut *self.source, self.blob, extent).map(drop).map_err(|error| self.blame(error))?;
        }
        Ok(())
    }
}

/// The frame at `extent` within a blob, if its hash is right.
fn checked(source: &mut dyn Source, blob: Blob, extent: Range<u64>) -> io::Result<Checked<'_>> {
    let bytes = source.bytes(blob.offset + extent.start..blob.offset + extent.end)?;
    frame::check(bytes, blob.salt.wrapping_add(extent.start))
}
