//! A run's folder as its one writer sees it. Every file is sealed here, and every file is pruned in `reclaim`.
//!
//! A pack is synced, renamed and its name synced before the journal mentions it, and the journal has durably let go
//! of a pack before it is removed. So whatever prefix of the journal survives a crash names only whole files.

mod create;
mod journal_file;
mod limit;
mod pack;
mod reclaim;
mod remove;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use create::Staging;
use journal_file::Journal;
use limit::{Limit, check_budget};
use pack::OpenPack;
pub(crate) use remove::remove_run;

use crate::format::blob::{Blob, BlobReader, Output};
use crate::format::index::{Edit, Index, Snapshot, Stopped};
use crate::format::manifest::{Ending, Manifest};
use crate::format::{JOURNAL, MANIFEST, UNSEALED, journal, pack_id, pack_name};
use crate::policy::budget;
use crate::storage::{Dir, Lock};
use crate::{Error, Observer, Result, Run, Warning};

/// Small snapshots gather in a pack for this long, so that they share its three syncs.
const GATHER: Duration = Duration::from_millis(500);

/// More than any edit but an intervention or an ending takes in the journal.
const EDIT_BYTES: u64 = 128;

pub(crate) struct Folder {
    pub dir: Dir,
    pub manifest: Manifest,
    /// What the journal says.
    pub index: Index,
    pub budget: u64,
    /// How many snapshots and logs the index may list.
    pub most_entries: usize,
    /// The mean gap that the last thinning left.
    pub kept_gap: Duration,
    pub warnings: Vec<Warning>,
    pub observer: Option<Arc<dyn Observer>>,
    limit: Limit,
    /// What the disk had room for when the folder was opened.
    room: u64,
    /// What the journal will say once the open pack is sealed.
    pending: Vec<Edit>,
    open: Option<OpenPack>,
    journal: Journal,
    sealed_at: Option<Instant>,
    sealed_bytes: u64,
    manifest_bytes: u64,
    /// The stored model, and any file that is not ours.
    other_bytes: u64,
    blob_start: u64,
    /// Whether the blob being written has run out of room, so that the rest of it is only measured.
    refusing: bool,
    _lock: Lock,
}

impl Folder {
    fn new(
        dir: Dir,
        lock: Lock,
        manifest: Manifest,
        index: Index,
        journal: Journal,
        other_bytes: u64,
        disk: Option<u64>,
    ) -> Self {
        let sealed_bytes = index.sealed_bytes();
        let room = dir.storage.free_space().map(|free| free + sealed_bytes);
        Self {
            budget: disk.unwrap_or_else(|| budget::default_disk(room)),
            room: room.unwrap_or(u64::MAX),
            limit: if disk.is_some() { Limit::Given } else { Limit::Default },
            manifest_bytes: manifest.encode().len() as u64,
            most_entries: usize::MAX,
            kept_gap: Duration::ZERO,
            warnings: Vec::new(),
            observer: None,
            pending: Vec::new(),
            open: None,
            sealed_at: None,
            blob_start: 0,
            refusing: false,
            _lock: lock,
            dir,
            manifest,
            index,
            journal,
            sealed_bytes,
            other_bytes,
        }
    }

    /// Takes over a folder as its last writer left it: clears away what a crash left, and stores `manifest`.
    pub fn reopen(dir: Dir, lock: Lock, mut manifest: Manifest, mut index: Index, disk: Option<u64>) -> Result<Self> {
        index.forget_unused_packs();
        let (mut other_bytes, mut leftovers) = (0, Vec::new());
        for file in dir.files()? {
            let pack = pack_id(&file.name);
            index.next_id = index.next_id.max(pack.map_or(0, |id| id.saturating_add(1)));
            let sealed_name = file.name.strip_suffix(UNSEALED);
            if pack.is_none() && ![MANIFEST, JOURNAL].contains(&sealed_name.unwrap_or(&file.name)) {
                other_bytes += file.bytes.unwrap_or(0);
            } else if sealed_name.is_some() || pack.is_some_and(|id| !index.packs.contains_key(&id)) {
                leftovers.push(file.name);
            }
        }
        check_budget(disk, &manifest, &index, other_bytes)?;
        // Unsealed files go first, as they may be what fills the disk. An old journal may still name the others.
        let (unsealed, unused): (Vec<_>, Vec<_>) = leftovers.iter().partition(|file| file.ends_with(UNSEALED));
        unsealed.into_iter().try_for_each(|file| dir.remove(file))?;
        // The journal is about to change, and a crash in the middle of that must not look like damage.
        let concluded_bytes = manifest.encode().len() as u64;
        manifest.ending = None;
        dir.replace(MANIFEST, &manifest.encode())?;
        dir.sync()?;
        let journal = Journal::replace(&dir, &journal::compact(manifest.id, &index))?;
        unused.into_iter().try_for_each(|file| dir.remove(file))?;
        let mut folder = Self::new(dir, lock, manifest, index, journal, other_bytes, disk);
        // Room is kept for the ending to be put back.
        folder.manifest_bytes = concluded_bytes;
        Ok(folder)
    }

    /// The run as a reader would find it now.
    pub fn run(&self) -> Run {
        Run::of(self.dir.clone(), self.manifest.clone(), self.index.clone())
    }

    pub fn used(&self) -> u64 {
        self.other_bytes + self.manifest_bytes + self.journal.len + self.sealed_bytes + self.open_bytes()
    }

    /// The most that the folder can come to hold, of which a pack or a log must be a small part.
    pub fn capacity(&self) -> u64 {
        self.budget.min(self.room)
    }

    fn pack_bytes(&self) -> u64 {
        budget::pack_bytes(self.capacity())
    }

    fn open_bytes(&self) -> u64 {
        self.open.as_ref().map_or(0, |open| open.len)
    }

    pub fn take_id(&mut self) -> u64 {
        self.index.next_id += 1;
        self.index.next_id - 1
    }

    pub fn pending(&self) -> &[Edit] {
        &self.pending
    }

    /// The newest snapshot and the full one that it rests on, sealed or not.
    pub fn latest(&self) -> Option<(Snapshot, Snapshot)> {
        let pending = self.pending.iter().rev().filter_map(|edit| match edit {
            Edit::Snapshot(snapshot) => Some(snapshot),
            _ => None,
        });
        let last = pending.clone().next().or(self.index.snapshots.last())?;
        let id = last.base.unwrap_or(last.id);
        Some((*last, *pending.clone().find(|base| base.id == id).or(self.index.snapshot(id))?))
    }

    pub fn read_back(&self, blob: Blob) -> Result<BlobReader> {
        if self.open.as_ref().is_some_and(|open| open.id == blob.pack) {
            BlobReader::open_unsealed(&self.dir, blob)
        } else {
            BlobReader::open(&self.dir, blob)
        }
    }

    /// Starts a blob of about `expected` bytes. A large one gets a pack to itself, so that it can be pruned alone.
    pub fn begin_blob(&mut self, expected: u64) -> Result<()> {
        if self.open_bytes() + expected > self.pack_bytes() {
            self.commit()?;
        }
        (self.blob_start, self.refusing) = (self.open_bytes(), false);
        Ok(())
    }

    /// Says where the blob lies, or `None` if there was no room for it.
    pub fn end_blob(&mut self, blob: Blob) -> Option<Blob> {
        let open = self.open.as_ref().filter(|_| !self.refusing)?;
        Some(Blob { pack: open.id, offset: self.blob_start, ..blob })
    }

    /// Adds an edit to the next commit.
    pub fn note(&mut self, edit: Edit) -> Result<()> {
        let bytes = match &edit {
            Edit::Intervention(intervention) => intervention.bytes.len(),
            Edit::Stopped(Stopped::Failed(message)) => message.len(),
            _ => 0,
        };
        // It will lie in the journal, and again in the journal's or the manifest's replacement.
        if bytes > 0 && !self.make_room(2 * bytes as u64)? && matches!(edit, Edit::Intervention(_)) {
            return Err(self.too_small(self.used() + self.reserve() + 2 * bytes as u64));
        }
        self.pending.push(edit);
        Ok(())
    }

    /// How long until what is pending should be committed.
    pub fn commit_due_in(&self) -> Option<Duration> {
        let full = self.open_bytes() >= self.pack_bytes() || self.pending.len() >= self.most_entries / 8;
        let waited = self.sealed_at.filter(|_| !full).map_or(GATHER, |sealed_at| sealed_at.elapsed());
        (!self.pending.is_empty()).then(|| GATHER.saturating_sub(waited))
    }

    /// Seals the open pack and journals what is pending. No blob may be half written.
    pub fn commit(&mut self) -> Result<()> {
        let mut edits = Vec::new();
        if let Some(open) = self.open.take() {
            if self.pending.iter().any(|edit| matches!(edit, Edit::Snapshot(_) | Edit::Log(_))) {
                edits.push(self.seal(open)?);
            } else {
                self.dir.remove(&(pack_name(open.id) + UNSEALED))?;
            }
        }
        if self.pending.is_empty() {
            return Ok(());
        }
        edits.extend(self.pending.iter().cloned());
        self.journal.compact_len += self.despite_full_disk(|folder| folder.append(&edits))?;
        self.pending.clear();
        self.index.apply(edits);
        self.sealed_at = Some(Instant::now());
        // An archive must hear of what was just sealed before any of it is pruned.
        self.announce();
        self.despite_full_disk(|folder| folder.make_room(0))?;
        self.announce();
        Ok(())
    }

    fn seal(&mut self, open: OpenPack) -> Result<Edit> {
        let len = open.len;
        let edit = open.seal(&self.dir)?;
        self.sealed_bytes += len;
        self.dir.sync()?;
        Ok(edit)
    }

    fn append(&mut self, edits: &[Edit]) -> Result<u64> {
        self.journal.append(&self.dir, self.manifest.id, edits)
    }

    /// Rewrites the journal if that shortens it by a fifth, and there is room to or `must` says that room is no matter.
    fn compact(&mut self, must: bool) -> Result<()> {
        let bytes = journal::compact(self.manifest.id, &self.index);
        let len = bytes.len() as u64;
        self.journal.compact_len = len;
        if must || self.journal.len > len + len / 4 && self.used() + len <= self.budget {
            match Journal::replace(&self.dir, &bytes) {
                Err(Error::DiskFull { .. }) => {}
                journal => self.journal = journal?,
            }
        }
        Ok(())
    }

    fn announce(&self) {
        if let Some(observer) = &self.observer {
            observer.changed(&self.run());
        }
    }

    /// Commits, with the reason for stopping.
    pub fn finish(&mut self, stopped: Stopped) -> Result<()> {
        self.note(Edit::Stopped(stopped))?;
        self.commit()?;
        self.conclude()
    }

    /// Puts the journal's ending in the manifest. From then on, a journal that lacks it or is torn counts as damaged.
    pub fn conclude(&mut self) -> Result<()> {
        if self.journal.has_debris {
            self.compact(true)?;
        }
        let ending = self.index.stopped.clone().zip(self.index.snapshots.last()).filter(|_| !self.journal.has_debris);
        self.manifest.ending = ending.map(|(stopped, last)| Ending { stopped, at: last.position });
        let bytes = self.manifest.encode();
        // The journal already holds the ending, so a crash that loses this rename loses nothing.
        self.despite_full_disk(|folder| folder.dir.replace(MANIFEST, &bytes))?;
        self.manifest_bytes = bytes.len() as u64;
        self.announce();
        Ok(())
    }

    /// Ends a run that has run out of room, and says so in the journal, so that it is not taken for a killed one.
    /// What was not committed is let go, which makes the room for that. Any other error leaves the run as it is.
    pub fn stop_for(&mut self, error: &Error) -> Result<()> {
        let message = match error {
            _ if self.index.stopped.is_some() => return Ok(()),
            Error::DiskFull { .. } => "the disk was full; free some space, then `resume` the run".into(),
            Error::DiskBudget { .. } => error.to_string(),
            _ => return Ok(()),
        };
        (self.open, self.pending) = (None, Vec::new());
        for file in self.dir.files()? {
            if pack_id(&file.name).is_some_and(|id| !self.index.packs.contains_key(&id)) {
                self.dir.remove(&file.name)?;
            }
        }
        self.sealed_bytes = self.index.sealed_bytes();
        let edits = [Edit::Stopped(Stopped::Failed(message))];
        self.append(&edits)?;
        self.index.apply(edits);
        self.conclude()
    }

    /// Gives back the room of the open pack, after an error or when the recorder is dropped in mid-blob.
    pub fn abandon(&mut self) {
        if let Some(open) = self.open.take() {
            let _ = self.dir.remove(&(pack_name(open.id) + UNSEALED));
        }
    }
}

impl Output for Folder {
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.refusing = self.refusing || !self.despite_full_disk(|folder| folder.make_room(bytes.len() as u64))?;
        if self.refusing {
            return Ok(());
        }
        self.despite_full_disk(|folder| {
            let open = match folder.open.take() {
                Some(open) => open,
                None => OpenPack::create(folder.take_id(), &folder.dir)?,
            };
            folder.open.insert(open).write(&folder.dir, bytes)
        })
    }
}
