//! The least disk budget that a run can live with, and what happens below it.

use super::{EDIT_BYTES, Folder};
use crate::format::index::Index;
use crate::format::manifest::Manifest;
use crate::policy::budget;
use crate::{Error, Result};

/// Why the disk budget is what it is, which decides what happens when it is too small.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    Given,
    Default,
    DiskFull,
}

impl Folder {
    /// Checks that the budget holds four full snapshots of this size, and raises a default budget until it does.
    pub fn require_room_for(&mut self, full_snapshot: u64) -> Result<()> {
        let needed = least_budget(self.manifest_bytes, &self.index, self.other_bytes, full_snapshot);
        if needed <= self.budget || self.limit == Limit::DiskFull {
            return Ok(());
        }
        let has_room = || self.dir.storage.free_space().is_none_or(|free| free + self.used() >= needed);
        if self.limit == Limit::Default && has_room() {
            self.budget = needed + needed / 8;
            return Ok(());
        }
        Err(self.too_small(needed))
    }

    pub fn too_small(&self, needed: u64) -> Error {
        match self.limit {
            Limit::Given => Error::DiskBudget { budget: self.budget, needed: with_margin(needed.max(self.budget)) },
            Limit::Default | Limit::DiskFull => Error::DiskFull { path: self.dir.describe("") },
        }
    }
}

pub fn least_budget(manifest_bytes: u64, index: &Index, other_bytes: u64, full_snapshot: u64) -> u64 {
    let interventions: u64 = index.interventions.iter().map(|it| it.bytes.len() as u64 + EDIT_BYTES / 4).sum();
    // The manifest and the journal are replaced by writing a second copy.
    budget::least_disk(other_bytes + 2 * manifest_bytes + 3 * interventions, full_snapshot)
}

/// Refuses a budget that is known to be too small before anything is touched.
pub fn check_budget(disk: Option<u64>, manifest: &Manifest, index: &Index, other_bytes: u64) -> Result<()> {
    let kept = index.snapshots.first().into_iter().chain(index.snapshots.last().map(|last| index.base_of(last)));
    let full_snapshot = kept.map(|snapshot| snapshot.blob.len).max().unwrap_or(0);
    let needed = least_budget(manifest.encode().len() as u64, index, other_bytes, full_snapshot);
    match disk {
        Some(budget) if budget < needed => Err(Error::DiskBudget { budget, needed: with_margin(needed) }),
        _ => Ok(()),
    }
}

/// The size to suggest, so that it still suffices when the manifest holds a longer number or the state compresses a
/// little worse.
pub fn with_margin(needed: u64) -> u64 {
    needed + needed / 64 + 256
}
