//! The writer's thread. Its first error ends it, and nothing more is written but that there was no room.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crossbeam::channel::RecvTimeoutError;

use super::monitor::Shared;
use super::queue::{Capture, Chunk, Inbox, Item, Message};
use super::snapshot_writer::{Seen, SnapshotWriter};
use super::step_log::{Shadows, StepLog};
use crate::folder::{Folder, remove_run};
use crate::format::frame::Encoder;
use crate::format::index::{Edit, LogKind, Snapshot};
use crate::format::snapshot::StateReader;
use crate::policy::budget::{self, Shares};
use crate::{Error, Result, Warning};

/// When even the first delta against a base is large, this many full snapshots are taken before another is tried.
const FULLS_BETWEEN_TRIES: u32 = 8;

pub struct Writer {
    folder: Folder,
    shared: Arc<Shared>,
    shares: Shares,
    parts: u32,
    encoder: Encoder,
    snapshot: Option<SnapshotWriter>,
    log: Option<StepLog>,
    shadows: Shadows,
    shadows_are_filled: bool,
    seen_in_base: Seen,
    /// Whether the last snapshot cannot be read back, so that the next is sent whole.
    starts_afresh: bool,
    fulls_to_take: u32,
    deltas_since_base: u32,
    last_log_bytes: u64,
    has_lost_a_log: bool,
}

impl Writer {
    pub fn new(mut folder: Folder, shared: Arc<Shared>, shares: Shares, parts: u32, starts_afresh: bool) -> Self {
        folder.most_entries = shares.entries;
        Self {
            encoder: Encoder::new(folder.manifest.settings.compression),
            folder,
            shared,
            shares,
            parts,
            snapshot: None,
            log: None,
            shadows: Shadows::within(shares.shadows),
            shadows_are_filled: false,
            seen_in_base: Seen::default(),
            starts_afresh,
            fulls_to_take: 0,
            deltas_since_base: 0,
            last_log_bytes: 0,
            has_lost_a_log: false,
        }
    }

    pub fn run(mut self, inbox: Inbox) -> Result<()> {
        let result = self.serve(&inbox);
        self.folder.abandon();
        if let Err(error) = &result {
            // A run that was refused before its first snapshot is nothing but clutter.
            if matches!(error, Error::DiskBudget { .. }) && self.folder.index.snapshots.is_empty() {
                let _ = remove_run(&self.folder.dir);
            } else {
                let _ = self.folder.stop_for(error);
            }
            self.shared.writer_failed.store(true, Relaxed);
            self.shared.flag.store(true, Relaxed);
        }
        self.report();
        result
    }

    fn serve(&mut self, inbox: &Inbox) -> Result<()> {
        // Makes the run's own name durable, off the simulating thread.
        let storage = &self.folder.dir.storage;
        storage.sync_folder("").map_err(|error| Error::io("write", storage.describe(""), error))?;
        self.folder.make_room(0)?;
        loop {
            self.report();
            let between_blobs = self.snapshot.is_none() && self.log.is_none();
            let message = match self.folder.commit_due_in().filter(|_| between_blobs) {
                Some(Duration::ZERO) => Err(RecvTimeoutError::Timeout),
                Some(wait) => inbox.messages.recv_timeout(wait),
                None => inbox.messages.recv().map_err(|_| RecvTimeoutError::Disconnected),
            };
            match message {
                Ok(Message::Steps(chunk)) => {
                    self.steps(&chunk)?;
                    let _ = inbox.spent.send(chunk);
                }
                Ok(Message::Parts(chunk)) => {
                    self.parts(&chunk)?;
                    let _ = inbox.spent.send(chunk);
                }
                Ok(Message::Snapshot(capture)) => self.end_snapshot(capture)?,
                Ok(Message::Intervention(intervention)) => {
                    self.end_log()?;
                    self.folder.note(Edit::Intervention(intervention))?;
                }
                Ok(Message::Flush(reply)) => {
                    self.end_log()?;
                    self.folder.commit()?;
                    let _ = reply.send(self.folder.run());
                }
                Ok(Message::Finish(stopped)) => return self.folder.finish(stopped),
                Err(RecvTimeoutError::Timeout) => self.folder.commit()?,
                Err(RecvTimeoutError::Disconnected) => return self.folder.commit(),
            }
        }
    }

    fn steps(&mut self, chunk: &Chunk) -> Result<()> {
        if self.log.is_none() {
            self.folder.begin_blob(self.last_log_bytes)?;
            self.fill_shadows()?;
            let strategy = self.folder.manifest.settings.strategy;
            self.log = self.folder.latest().map(|(last, _)| StepLog::after(&last, strategy));
        }
        let is_short = self.shared.memory_is_short.load(Relaxed);
        self.shadows.resize(if is_short { 0 } else { self.shares.shadows });
        let Self { log, shadows, encoder, folder, .. } = self;
        log.as_mut().map_or(Ok(()), |log| log.take(chunk, shadows, encoder, folder))
    }

    fn fill_shadows(&mut self) -> Result<()> {
        if self.shares.shadows == 0 || std::mem::replace(&mut self.shadows_are_filled, true) {
            return Ok(());
        }
        let Some(mut state) = self.read_back()? else { return Ok(()) };
        let mut bytes = Vec::new();
        for part in 0..self.parts {
            state.part(part, &mut bytes)?;
            if !self.shadows.has_room_for(&bytes) {
                break;
            }
            self.shadows.set(part, &bytes);
        }
        Ok(())
    }

    fn end_log(&mut self) -> Result<()> {
        let Some(log) = self.log.take() else { return Ok(()) };
        match log.finish(&mut self.encoder, &mut self.folder)? {
            Some(bytes) => {
                self.last_log_bytes = bytes;
                self.shared.board().written_bytes += bytes;
            }
            None => {
                if !std::mem::replace(&mut self.has_lost_a_log, true) {
                    let text =
                        "the disk budget has no room for the log of some steps, which a jump will have to replay";
                    self.folder.warnings.push(Warning(text.into()));
                }
                self.folder.commit()?;
            }
        }
        Ok(())
    }

    fn read_back(&self) -> Result<Option<StateReader>> {
        let open = |(last, base)| StateReader::open_with(&base, &last, |blob| self.folder.read_back(blob));
        self.folder.latest().filter(|_| !self.starts_afresh).map(open).transpose()
    }

    fn take_snapshot_writer(&mut self) -> Result<SnapshotWriter> {
        if let Some(writer) = self.snapshot.take() {
            return Ok(writer);
        }
        self.end_log()?;
        let is_delta = !self.starts_afresh && self.fulls_to_take == 0;
        let latest = self.folder.latest();
        self.folder
            .begin_blob(latest.map_or(0, |(last, base)| if is_delta { last.blob.len } else { base.blob.len }))?;
        let base = latest.map(|(_, base)| base).filter(|_| is_delta);
        let seen_in_base = Some(std::mem::take(&mut self.seen_in_base)).filter(|_| is_delta).unwrap_or_default();
        Ok(SnapshotWriter::new(self.read_back()?, base.as_ref(), Seen::within(self.shares.table), seen_in_base))
    }

    fn parts(&mut self, chunk: &Chunk) -> Result<()> {
        let mut writer = self.take_snapshot_writer()?;
        for item in chunk.items() {
            if let Item::Part(part, bytes) = item {
                writer.part(part, bytes, &mut self.encoder, &mut self.folder)?;
                // An intervention changes parts outside any log.
                if self.shadows_are_filled {
                    self.shadows.set(part, bytes);
                }
            }
        }
        self.snapshot = Some(writer);
        Ok(())
    }

    fn end_snapshot(&mut self, capture: Capture) -> Result<()> {
        let mut writer = self.take_snapshot_writer()?;
        let Capture { position, cost, fingerprint, marks } = capture;
        let (blob, digest) = writer.finish(self.parts, &marks, &mut self.encoder, &mut self.folder)?;
        let base_bytes = self.folder.latest().map_or(0, |(_, base)| base.blob.len);
        let placed = self.folder.end_blob(blob);
        let fitted = self.folder.require_room_for(blob.len);
        let fitted = fitted.and_then(|()| placed.ok_or_else(|| self.folder.too_small(self.folder.used() + blob.len)));
        let blob = match fitted {
            Ok(blob) => blob,
            Err(error) => {
                // What is whole is kept, so that the run can be resumed with more room.
                self.folder.commit()?;
                return Err(error);
            }
        };
        let (id, base, parts) = (self.folder.take_id(), writer.base, self.parts);
        let snapshot = Snapshot { id, base, position, cost, parts, digest, fingerprint, blob };
        self.folder.note(Edit::Snapshot(snapshot))?;

        self.starts_afresh = false;
        if base.is_none() {
            (self.seen_in_base, self.deltas_since_base) = (writer.seen, 0);
            self.fulls_to_take = self.fulls_to_take.saturating_sub(1);
        } else {
            self.seen_in_base = writer.seen_in_base;
            self.deltas_since_base += 1;
            // Deltas only grow. Past half of their base, a new base is cheaper than more of them.
            if blob.len > base_bytes / 2 {
                self.fulls_to_take = if self.deltas_since_base == 1 { FULLS_BETWEEN_TRIES } else { 1 };
            }
        }
        let mut board = self.shared.board();
        board.last_snapshot_bytes = blob.len;
        board.written_bytes += blob.len;
        Ok(())
    }

    fn report(&mut self) {
        let Folder { index, .. } = &self.folder;
        let pending = self.folder.pending();
        let entries = (index.snapshots.len() + index.logs.len() + pending.len()) as u64;
        let tables = self.snapshot.as_ref().map_or(0, |writer| writer.seen.bytes() + writer.seen_in_base.bytes());
        let held = entries * budget::ENTRY_BYTES + tables + self.seen_in_base.bytes() + self.shadows.bytes;
        self.shared.writer_holds(budget::WRITER_BYTES + held);

        let snapshots = pending.iter().fold(index.snapshot_count(), |count, edit| match edit {
            Edit::Snapshot(_) => count + 1,
            Edit::Log(log) if log.kind == LogKind::Whole => count + log.inner_steps(),
            _ => count,
        });
        let mut board = self.shared.board();
        board.progress.snapshots = snapshots;
        board.progress.disk_bytes = self.folder.used();
        board.progress.disk_budget = self.folder.budget;
        // With an archive, what is pruned here is still worth writing.
        board.kept_gap = if self.folder.observer.is_some() { Duration::ZERO } else { self.folder.kept_gap };
        board.warnings.append(&mut self.folder.warnings);
    }
}
