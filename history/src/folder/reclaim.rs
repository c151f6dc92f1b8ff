//! Holds the folder within its budget: drops what the policy chooses, then removes or rewrites the packs.

use std::collections::{BTreeMap, HashSet};

use super::{EDIT_BYTES, Folder, Limit, OpenPack};
use crate::format::blob::Blob;
use crate::format::index::{Edit, Index, Log, Snapshot};
use crate::format::{UNSEALED, pack_name};
use crate::policy::prune::{self, Excess};
use crate::{ByteSize, Error, Result, Warning};

/// A pack's blobs that the index still names, by id.
type Survivors = Vec<(u64, Blob)>;

impl Folder {
    /// Room that must stay free: for the next journal record, and to replace the journal or the manifest.
    pub(super) fn reserve(&self) -> u64 {
        self.journal.compact_len.max(self.manifest_bytes + 2 * EDIT_BYTES)
            + 2 * EDIT_BYTES * (self.pending.len() as u64 + 3)
    }

    fn entries(&self) -> usize {
        self.index.snapshots.len() + self.index.logs.len()
    }

    /// What dropped snapshots and logs still take, in packs that are yet to be rewritten.
    fn dropped_bytes(&self) -> u64 {
        self.sealed_bytes.saturating_sub(self.index.blobs().map(|(_, blob)| blob.len).sum())
    }

    /// Prunes if `bytes` more would not fit comfortably, and tells whether they then fit at all.
    pub fn make_room(&mut self, bytes: u64) -> Result<bool> {
        loop {
            let wanted = self.used() + self.reserve() + bytes + 2 * self.pack_bytes();
            // Each pruning costs syncs, so it frees a sixteenth more than it must.
            let excess = Excess {
                bytes: if wanted > self.budget { wanted - self.budget + self.budget / 16 } else { 0 },
                entries: match self.entries().saturating_sub(self.most_entries) {
                    0 => 0,
                    over => over + self.most_entries / 16,
                },
            };
            let entries = self.entries();
            if excess.bytes > 0 || excess.entries > 0 {
                self.prune(excess)?;
            }
            let needed = self.used() + self.reserve() + bytes;
            if needed <= self.budget {
                return Ok(true);
            } else if self.entries() < entries {
                // Some packs could not be rewritten, and only give up their room once they are empty.
                continue;
            } else if self.limit == Limit::Default {
                self.budget = needed + needed / 8;
            }
            return Ok(needed <= self.budget);
        }
    }

    /// Prunes no more than the budget asks, for a run that is not being recorded.
    pub fn shrink(&mut self) -> Result<()> {
        while self.used() > self.budget {
            let (used, entries) = (self.used(), self.entries());
            self.prune(Excess { bytes: (used - self.dropped_bytes()).saturating_sub(self.budget), entries: 0 })?;
            if self.used() >= used && self.entries() == entries {
                // With no room to rewrite a pack, one must go whole.
                let victims = expendable_pack(&self.index);
                if victims.is_empty() {
                    break;
                }
                self.drop_entries(&victims)?;
            }
        }
        self.conclude()?;
        if self.used() > self.budget { Err(self.too_small(self.used())) } else { Ok(()) }
    }

    fn prune(&mut self, excess: Excess) -> Result<()> {
        // A folder whose budget was lowered is over it already, and can only get under it by writing a little more.
        let is_over = self.used() > self.budget;
        let plan = prune::plan(&self.index, excess);
        if plan.victims.is_empty() && !is_over {
            return Ok(());
        }
        self.kept_gap = plan.kept_gap.unwrap_or(self.kept_gap);
        self.drop_entries(&plan.victims)?;
        self.repack(is_over)?;
        self.compact(is_over)
    }

    /// Drops snapshots and logs, and the packs that this leaves empty.
    fn drop_entries(&mut self, victims: &[u64]) -> Result<()> {
        let doomed: HashSet<u64> = victims.iter().copied().collect();
        let survivors = self.index.blobs().filter(|(id, _)| !doomed.contains(id));
        let in_use: HashSet<u64> = survivors.map(|(_, blob)| blob.pack).collect();
        let empty: Vec<u64> = self.index.packs.keys().copied().filter(|id| !in_use.contains(id)).collect();
        let edits: Vec<Edit> = victims.iter().chain(&empty).copied().map(Edit::Drop).collect();
        if edits.is_empty() {
            return Ok(());
        }
        match self.append(&edits) {
            // With no room even to say so, the files must go first. A crash in between costs warnings, no more.
            Err(Error::DiskFull { .. }) if !empty.is_empty() => {
                self.remove_packs(&empty)?;
                self.append(&edits).map_err(unrecoverable)?;
            }
            appended => appended.and_then(|_| self.remove_packs(&empty))?,
        }
        self.index.apply(edits.into_iter().take(victims.len()));
        Ok(())
    }

    fn remove_packs(&mut self, ids: &[u64]) -> Result<()> {
        for id in ids {
            self.dir.remove(&pack_name(*id)).map_err(unrecoverable)?;
            self.sealed_bytes -= self.index.packs.remove(id).map_or(0, |pack| pack.len);
        }
        Ok(())
    }

    /// Copies the survivors of partly dropped packs into new ones, as far as there is room to.
    fn repack(&mut self, is_over: bool) -> Result<()> {
        let len = |survivors: &Survivors| survivors.iter().map(|(_, blob)| blob.len).sum::<u64>();
        let mut packs = by_pack(&self.index);
        packs.retain(|id, survivors| len(survivors) < self.index.packs[id].len);
        let mut packs = packs.into_iter().peekable();
        while let Some((id, mut survivors)) = packs.next() {
            let mut old = vec![id];
            let limit = self.pack_bytes();
            while let Some((id, more)) = packs.next_if(|(_, more)| len(&survivors) + len(more) <= limit) {
                old.push(id);
                survivors.extend(more);
            }
            let cost = len(&survivors) + EDIT_BYTES * (survivors.len() as u64 + 1);
            let fits = |folder: &Self| is_over || folder.used() + cost + folder.journal.compact_len <= folder.budget;
            if !fits(self) {
                self.compact(false)?;
            }
            if fits(self) {
                self.move_blobs(&survivors, &old)?;
            }
        }
        Ok(())
    }

    fn move_blobs(&mut self, survivors: &Survivors, old: &[u64]) -> Result<()> {
        let id = self.take_id();
        let copied = OpenPack::create(id, &self.dir).and_then(|mut pack| {
            let mut edits = Vec::new();
            for &(id, blob) in survivors {
                edits.extend(moved(&self.index, id, pack.copy(&self.dir, &self.dir, blob)?));
            }
            Ok((pack, edits))
        });
        let (pack, mut edits) = match copied {
            Ok(copied) => copied,
            Err(Error::DiskFull { .. } | Error::Damaged { .. }) => return self.dir.remove(&(pack_name(id) + UNSEALED)),
            Err(error) => return Err(error),
        };
        let len = pack.len;
        edits.push(self.seal(pack).map_err(unrecoverable)?);
        let kept = edits.len();
        edits.extend(old.iter().copied().map(Edit::Drop));
        if let Err(error) = self.append(&edits) {
            self.sealed_bytes -= len;
            return if matches!(error, Error::DiskFull { .. }) { self.dir.remove(&pack_name(id)) } else { Err(error) };
        }
        edits.truncate(kept);
        self.index.apply(edits);
        self.remove_packs(old)
    }

    /// Tries `write` again for as long as it meets a full disk and pruning frees something.
    pub(super) fn despite_full_disk<T>(&mut self, mut write: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        loop {
            match write(self) {
                Err(Error::DiskFull { .. }) if self.relieve()? => {}
                other => return other,
            }
        }
    }

    fn relieve(&mut self) -> Result<bool> {
        let (used, sealed) = (self.used(), self.sealed_bytes);
        if self.limit != Limit::DiskFull {
            let (path, size) = (self.dir.describe(""), ByteSize(used - used / 8));
            self.warnings.push(Warning(format!("the disk is full, so {path} is pruned to stay under {size}")));
        }
        (self.budget, self.limit) = (self.budget.min(used - used / 8), Limit::DiskFull);
        // Rewriting a pack takes room, so to begin with one must go whole.
        self.drop_entries(&expendable_pack(&self.index))?;
        self.make_room(0)?;
        Ok(self.sealed_bytes < sealed)
    }
}

/// Once the index and the journal may differ, nothing more may be written, so a full disk must not be tried again.
fn unrecoverable(error: Error) -> Error {
    match error {
        Error::DiskFull { path } => Error::Io { action: "prune", path, source: std::io::ErrorKind::StorageFull.into() },
        other => other,
    }
}

pub(super) fn by_pack(index: &Index) -> BTreeMap<u64, Survivors> {
    let mut packs = BTreeMap::<u64, Survivors>::new();
    index.blobs().for_each(|(id, blob)| packs.entry(blob.pack).or_default().push((id, blob)));
    packs
}

/// The edit that gives an entry's blob a new place.
pub(super) fn moved(index: &Index, id: u64, blob: Blob) -> Option<Edit> {
    let snapshot = index.snapshot(id).map(|snapshot| Edit::Snapshot(Snapshot { blob, ..*snapshot }));
    snapshot.or_else(|| index.log(id).map(|log| Edit::Log(Log { blob, ..*log })))
}

/// The entries of the first pack that pruning would empty, with the deltas that rest on them.
fn expendable_pack(index: &Index) -> Vec<u64> {
    let packs = by_pack(index);
    let mut left: BTreeMap<u64, usize> = packs.iter().map(|(id, survivors)| (*id, survivors.len())).collect();
    let pack_of: BTreeMap<u64, u64> = index.blobs().map(|(id, blob)| (id, blob.pack)).collect();
    for victim in prune::plan(index, Excess { bytes: u64::MAX, entries: 0 }).victims {
        let pack = pack_of[&victim];
        let left = left.entry(pack).or_default();
        *left -= 1;
        if *left == 0 {
            let is_here = |id: u64| pack_of[&id] == pack;
            let resting = index.snapshots.iter().filter(|it| !is_here(it.id) && it.base.is_some_and(is_here));
            return packs[&pack].iter().map(|(id, _)| *id).chain(resting.map(|it| it.id)).collect();
        }
    }
    Vec::new()
}
