//! Carries saved parts to the writer, in buffers that come back to be used again.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam::channel::{self, Receiver, Sender, TryRecvError};

use super::monitor::Shared;
use crate::format::LARGEST_PART;
use crate::format::blob::Mark;
use crate::format::index::{Intervention, Stopped};
use crate::policy::budget::Shares;
use crate::{Error, Failure, Position, Run, Simulation, Time};

/// A longer queue than this, or than one snapshot needs, would only put off the wait and lengthen the one at the end.
const LONG_ENOUGH: u64 = 32 << 20;

const STEP_BEGINS: u32 = u32::MAX;
const STEP_ENDS: u32 = u32::MAX - 1;

pub enum Message {
    /// Logged steps.
    Steps(Chunk),
    /// Parts of the next snapshot, in ascending order: those changed since the last.
    Parts(Chunk),
    /// Ends that snapshot.
    Snapshot(Capture),
    Intervention(Intervention),
    /// Asks for everything to be committed, and for the run as it then is.
    Flush(Sender<Run>),
    Finish(Stopped),
}

/// What the writer must know of a snapshot besides its parts.
pub struct Capture {
    pub position: Position,
    pub cost: u64,
    pub fingerprint: u64,
    pub marks: Vec<Mark>,
}

/// A run of items, each a tag, a length and that many bytes.
#[derive(Default)]
pub struct Chunk {
    bytes: Vec<u8>,
    /// The memory that it is counted as holding.
    charged: u64,
}

pub enum Item<'a> {
    StepBegins(Position),
    Part(u32, &'a [u8]),
    StepEnds,
}

impl Chunk {
    pub fn items(&self) -> impl Iterator<Item = Item<'_>> {
        let mut rest = &self.bytes[..];
        std::iter::from_fn(move || {
            let (tag, after) = rest.split_first_chunk()?;
            let (len, after) = after.split_first_chunk()?;
            let (bytes, after) = after.split_at(u32::from_ne_bytes(*len) as usize);
            rest = after;
            Some(match u32::from_ne_bytes(*tag) {
                STEP_BEGINS => Item::StepBegins(Position {
                    step: u64::from_ne_bytes(*bytes.first_chunk()?),
                    time: Time::from_ticks(i128::from_ne_bytes(*bytes.last_chunk()?)),
                }),
                STEP_ENDS => Item::StepEnds,
                part => Item::Part(part, bytes),
            })
        })
    }

    #[inline]
    fn header(&mut self, tag: u32, len: u32) {
        self.bytes.extend_from_slice(&tag.to_ne_bytes());
        self.bytes.extend_from_slice(&len.to_ne_bytes());
    }
}

/// Why the queue took no more.
pub enum Blocked {
    /// The writer has ended, and knows why.
    WriterGone,
    Error(Error),
}

impl From<Failure> for Blocked {
    fn from(failure: Failure) -> Self {
        Self::Error(Error::Model(failure))
    }
}

/// The writer's ends of the queue.
pub struct Inbox {
    pub messages: Receiver<Message>,
    pub spent: Sender<Chunk>,
}

pub struct Queue {
    messages: Sender<Message>,
    spent: Receiver<Chunk>,
    shared: Arc<Shared>,
    shares: Shares,
    long_enough: u64,
    /// The chunk being filled, and what it will be sent as.
    chunk: Option<Chunk>,
    label: fn(Chunk) -> Message,
    /// Chunks that the writer has, or has sent back.
    away: usize,
    /// The memory of all the chunks, and of the recorder's own lists.
    held: u64,
    pub beside: u64,
    /// Bytes taken since the last [`Queue::turn_to`].
    pub taken: u64,
    largest_snapshot: u64,
    largest_part: usize,
}

impl Queue {
    pub fn new(shared: Arc<Shared>, shares: Shares, disk: u64) -> (Self, Inbox) {
        let ((messages, inbox), (give_back, spent)) = (channel::bounded(256), channel::unbounded());
        let queue = Self {
            messages,
            spent,
            shared,
            shares,
            // With more than the disk budget in flight, snapshots would be queued only to be pruned.
            long_enough: LONG_ENOUGH.min(disk).max(4 * shares.chunk as u64),
            chunk: None,
            label: Message::Steps,
            away: 0,
            held: 0,
            beside: 0,
            taken: 0,
            largest_snapshot: 0,
            largest_part: 0,
        };
        (queue, Inbox { messages: inbox, spent: give_back })
    }

    /// Sends the parts of a snapshot, and then its end.
    pub fn snapshot(
        &mut self,
        simulation: &dyn Simulation,
        parts: impl Iterator<Item = u32>,
        capture: Capture,
    ) -> Result<(), Blocked> {
        self.turn_to(Message::Parts)?;
        for part in parts {
            self.part(simulation, part)?;
            self.largest_snapshot = self.largest_snapshot.max(self.taken);
        }
        self.turn_to(Message::Steps)?;
        self.send(Message::Snapshot(capture))
    }

    pub fn step(&mut self, simulation: &dyn Simulation, parts: impl Iterator<Item = u32>) -> Result<(), Blocked> {
        let position = simulation.position();
        let chunk = self.chunk()?;
        chunk.header(STEP_BEGINS, 24);
        chunk.bytes.extend_from_slice(&position.step.to_ne_bytes());
        chunk.bytes.extend_from_slice(&position.time.ticks().to_ne_bytes());
        for part in parts {
            self.part(simulation, part)?;
        }
        self.chunk()?.header(STEP_ENDS, 0);
        self.taken += 16;
        self.flush_if_full()
    }

    pub fn send(&mut self, message: Message) -> Result<(), Blocked> {
        self.flush()?;
        self.messages.send(message).map_err(|_| Blocked::WriterGone)
    }

    fn turn_to(&mut self, label: fn(Chunk) -> Message) -> Result<(), Blocked> {
        self.flush()?;
        (self.label, self.taken) = (label, 0);
        Ok(())
    }

    #[inline]
    fn part(&mut self, simulation: &dyn Simulation, part: u32) -> Result<(), Blocked> {
        let chunk = self.chunk()?;
        chunk.header(part, 0);
        let start = chunk.bytes.len();
        simulation.save(part, &mut chunk.bytes)?;
        let len = chunk.bytes.len() - start;
        if len > LARGEST_PART {
            let name = simulation.part_name(part).unwrap_or_else(|| format!("part {part}"));
            return Err(Blocked::Error(Error::Unsupported(format!("the state of {name} is over 1 GiB; split it up"))));
        }
        chunk.bytes[start - 4..start].copy_from_slice(&(len as u32).to_ne_bytes());
        self.taken += len as u64;
        self.largest_part = self.largest_part.max(len);
        self.flush_if_full()
    }

    #[inline]
    fn flush_if_full(&mut self) -> Result<(), Blocked> {
        // Leaves room for the largest part yet, so that a buffer seldom has to grow.
        let room = self.largest_part.min(self.shares.chunk / 2) + 64;
        if self.chunk.as_ref().is_some_and(|chunk| chunk.bytes.len() + room > self.shares.chunk) {
            self.flush()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Blocked> {
        let Some(mut chunk) = self.chunk.take() else { return Ok(()) };
        let grown = (chunk.bytes.len() as u64).saturating_sub(chunk.charged);
        chunk.charged += grown;
        self.held += grown;
        self.away += 1;
        self.shared.recorder_holds(self.held + self.beside);
        self.messages.send((self.label)(chunk)).map_err(|_| Blocked::WriterGone)
    }

    #[inline]
    fn chunk(&mut self) -> Result<&mut Chunk, Blocked> {
        if self.chunk.is_none() {
            self.chunk = Some(self.next_chunk()?);
        }
        Ok(self.chunk.get_or_insert_default())
    }

    /// A spent buffer if there is one, else a new one if the budget allows, else waits for the writer.
    fn next_chunk(&mut self) -> Result<Chunk, Blocked> {
        let size = self.shares.chunk as u64;
        let limit = match self.shared.memory_is_short.load(Relaxed) {
            true => 2 * size,
            false => self.shares.queue.min(self.long_enough.max(2 * self.largest_snapshot)),
        };
        loop {
            let mut chunk = match self.spent.try_recv() {
                Err(TryRecvError::Empty) if self.held + size <= limit || self.away == 0 => {
                    self.held += size;
                    return Ok(Chunk { bytes: Vec::with_capacity(self.shares.chunk), charged: size });
                }
                Ok(chunk) => chunk,
                Err(_) => self.spent.recv().map_err(|_| Blocked::WriterGone)?,
            };
            self.away -= 1;
            // Over the limit, buffers are freed until one is left, however large a part has made that one.
            if self.held <= limit || self.away == 0 {
                chunk.bytes.clear();
                return Ok(chunk);
            }
            self.held -= chunk.charged;
        }
    }
}
