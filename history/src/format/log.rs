//! The log of the steps that follow a snapshot.
//!
//! A step that changes a great deal goes on over several frames. A frame's key is twice its first step, plus one if
//! that step began in an earlier frame.

use std::io;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::LARGEST_PART;
use super::blob::{Blob, BlobReader, BlobWriter, Output};
use super::bytes::{Put, Reader, malformed};
use super::frame::{self, Encoder};
use crate::{Position, Result, Time};

const BEGIN: u64 = 0;
const END: u64 = 1;
const FIRST_CHANGE: u64 = 2;

/// Only its last change can make a frame large, so this bounds a reader's lists. An item takes at least two bytes.
const MOST_ITEMS: usize = 1 << 16;
const _: () = assert!(frame::TARGET / 2 < MOST_ITEMS);

/// What one step did to one part.
#[derive(Clone, Copy)]
pub struct Change<'a> {
    pub part: u32,
    /// Whether the payload is a patch, as opposed to the part's new bytes.
    pub is_patch: bool,
    pub payload: &'a [u8],
}

/// A hash of the parts that a step logged, in any order, against which a rerun of the step is compared.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct StepHash(u64);

impl StepHash {
    pub fn add(&mut self, part: u32, bytes: &[u8]) {
        self.0 = self.0.wrapping_add(xxh3_64_with_seed(bytes, part.into()));
    }
}

pub struct LogWriter {
    blob: BlobWriter,
    frame: Vec<u8>,
    key: u64,
    step: Position,
}

impl LogWriter {
    pub fn new(start: Position) -> Self {
        Self { blob: BlobWriter::new(), frame: Vec::new(), key: 0, step: start }
    }

    pub fn last_step(&self) -> u64 {
        self.step.step
    }

    pub fn begin(&mut self, step: Position) {
        self.step = step;
        self.put_begin(false);
    }

    fn put_begin(&mut self, continued: bool) {
        if self.frame.is_empty() {
            self.key = self.step.step * 2 + u64::from(continued);
        }
        self.frame.varint(BEGIN);
        self.frame.time(self.step.time);
    }

    pub fn change(&mut self, change: Change, encoder: &mut Encoder, output: &mut dyn Output) -> Result<()> {
        if self.frame.len() >= frame::TARGET {
            self.flush(encoder, output)?;
            self.put_begin(true);
        }
        self.frame.varint(FIRST_CHANGE + u64::from(change.part) * 2 + u64::from(change.is_patch));
        self.frame.counted(change.payload);
        Ok(())
    }

    pub fn end(&mut self, hash: StepHash, encoder: &mut Encoder, output: &mut dyn Output) -> Result<()> {
        self.frame.varint(END);
        self.frame.fixed(hash.0);
        if self.frame.len() >= frame::TARGET { self.flush(encoder, output) } else { Ok(()) }
    }

    fn flush(&mut self, encoder: &mut Encoder, output: &mut dyn Output) -> Result<()> {
        if !self.frame.is_empty() {
            self.blob.frame(self.key, &self.frame, encoder, output)?;
            self.frame.clear();
        }
        Ok(())
    }

    pub fn finish(mut self, encoder: &mut Encoder, output: &mut dyn Output) -> Result<Blob> {
        self.flush(encoder, output)?;
        self.blob.finish(&[], encoder, output)
    }
}

/// As much of one step as one frame holds.
struct Record {
    time: Time,
    changes: Range<usize>,
    /// There if the step ends in this frame.
    hash: Option<StepHash>,
}

pub struct LogReader {
    pub blob: BlobReader,
    loaded: Option<usize>,
    raw: Vec<u8>,
    records: Vec<Record>,
    changes: Vec<(u64, Range<usize>)>,
}

impl LogReader {
    pub fn new(blob: BlobReader) -> Self {
        Self { blob, loaded: None, raw: Vec::new(), records: Vec::new(), changes: Vec::new() }
    }

    pub fn time_of(&mut self, step: u64) -> Result<Time> {
        let record = self.locate(self.blob.find(step * 2), step).map_err(|error| self.blob.blame(error))?;
        Ok(self.records[record].time)
    }

    /// Shows each change of a step to `visit`.
    pub fn step(&mut self, step: u64, mut visit: impl FnMut(Change) -> Result<()>) -> Result<StepHash> {
        let mut frame = self.blob.find(step * 2);
        loop {
            let record = self.locate(frame, step).map_err(|error| self.blob.blame(error))?;
            for (tag, span) in &self.changes[self.records[record].changes.clone()] {
                visit(Change { part: (tag / 2) as u32, is_patch: tag % 2 == 1, payload: &self.raw[span.clone()] })?;
            }
            if let Some(hash) = self.records[record].hash {
                return Ok(hash);
            }
            frame = frame.map(|frame| frame + 1);
        }
    }

    /// Loads `frame`, and finds the step's record in it.
    fn locate(&mut self, frame: Option<usize>, step: u64) -> io::Result<usize> {
        if let Some((frame, key)) = frame.and_then(|frame| Some((frame, self.blob.key(frame)?))) {
            if self.loaded != Some(frame) {
                self.load(frame)?;
            }
            if let Some(record) = step.checked_sub(key / 2).filter(|record| *record < self.records.len() as u64) {
                return Ok(record as usize);
            }
        }
        malformed("a step is missing from a log")
    }

    fn load(&mut self, frame: usize) -> io::Result<()> {
        self.loaded = None;
        self.records.clear();
        self.changes.clear();
        self.blob.read(frame, frame::LARGEST + LARGEST_PART, &mut self.raw)?;
        let mut reader = Reader::new(&self.raw);
        while !reader.is_empty() {
            let next = self.changes.len();
            if self.records.len() + next > MOST_ITEMS {
                return malformed("a frame has more items than the format allows");
            }
            match (reader.varint()?, self.records.last_mut()) {
                (BEGIN, _) => self.records.push(Record { time: reader.time()?, changes: next..next, hash: None }),
                (END, Some(record)) => record.hash = Some(StepHash(reader.fixed()?)),
                (tag, Some(record)) => {
                    self.changes.push((tag - FIRST_CHANGE, reader.span()?));
                    record.changes.end += 1;
                }
                (_, None) => return malformed("a change belongs to no step"),
            }
        }
        self.loaded = Some(frame);
        Ok(())
    }
}
