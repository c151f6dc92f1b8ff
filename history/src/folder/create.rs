//! Makes a run's folder under a hidden name and then renames it, so that a run is either there or not.

use std::io::ErrorKind;
use std::sync::Arc;
use std::time::Duration;

use super::limit::{check_budget, least_budget, with_margin};
use super::reclaim::{by_pack, moved};
use super::{EDIT_BYTES, Folder, Journal, OpenPack, remove_run};
use crate::format::index::{Edit, Index};
use crate::format::manifest::Manifest;
use crate::format::{JOURNAL, MANIFEST, MODEL_FOLDER, journal, pack_name, unique};
use crate::policy::budget;
use crate::policy::prune::{self, Excess};
use crate::storage::{Dir, Entry, Lock, Storage};
use crate::{Error, Result, Run};

const STAGING: &str = ".new-";

/// A run that is not yet in its store. Dropped, it is removed.
pub(crate) struct Staging {
    dir: Dir,
    lock: Option<Lock>,
    manifest: Manifest,
    index: Index,
}

impl Staging {
    /// `state_bytes` is only asked if the budget cannot even hold the model, to tell what would do.
    pub fn new(storage: &Arc<dyn Storage>, manifest: Manifest, state_bytes: impl FnOnce() -> u64) -> Result<Self> {
        let (index, model_bytes) = (Index::default(), manifest.model_bytes());
        if let Err(Error::DiskBudget { budget, .. }) =
            check_budget(manifest.settings.disk, &manifest, &index, model_bytes)
        {
            let needed = least_budget(manifest.encode().len() as u64, &index, model_bytes, state_bytes());
            return Err(Error::DiskBudget { budget, needed: with_margin(needed) });
        }
        clear_abandoned(storage);
        let dir = Dir { storage: storage.clone(), name: format!("{STAGING}{:016x}", unique()) };
        let folder = dir.path(if manifest.files.is_empty() { "" } else { MODEL_FOLDER });
        storage.create_folder(&folder).map_err(|error| Error::io("write to the store", storage.describe(""), error))?;
        let mut staging = Self { dir, lock: None, manifest, index };
        staging.lock = Some(staging.dir.lock()?);
        Ok(staging)
    }

    /// Writes the files that the manifest lists, in its order.
    pub fn store_model<'a>(&self, contents: impl Iterator<Item = &'a [u8]>) -> Result<()> {
        let mut files = self.manifest.files.iter().zip(contents);
        files.try_for_each(|(file, bytes)| self.dir.write(&file.path(), bytes, file.executable).map(drop))
    }

    /// Takes the model and the blobs of `past` from another run: by hard links where that works, which is only
    /// within one store, and else by copying.
    pub fn inherit(&mut self, parent: &Run, past: Index, is_same_store: bool) -> Result<()> {
        check_budget(self.manifest.settings.disk, &self.manifest, &past, self.manifest.model_bytes())?;
        let (dir, from) = (&self.dir, &parent.dir);
        let linked = |file: &str| is_same_store && dir.storage.link(&from.path(file), &dir.path(file)).is_ok();
        for file in self.manifest.files.iter().filter(|file| !linked(&file.path())) {
            dir.write(&file.path(), &parent.model_file(&file.name)?, file.executable)?;
        }
        self.index = past;
        if !is_same_store {
            // An archive may hold far more than fits here.
            let budget = self.manifest.settings.disk.unwrap_or_else(|| budget::default_disk(dir.storage.free_space()));
            let held = self.index.blobs().map(|(_, blob)| blob.len + 2 * EDIT_BYTES).sum::<u64>();
            let bytes = (held + self.manifest.model_bytes()).saturating_sub(budget - budget / 4);
            let victims = prune::plan(&self.index, Excess { bytes, entries: 0 }).victims;
            self.index.apply(victims.into_iter().map(Edit::Drop));
            self.index.forget_unused_packs();
        }
        for (id, blobs) in by_pack(&self.index).into_iter().filter(|(id, _)| !linked(&pack_name(*id))) {
            let mut pack = OpenPack::create(id, dir)?;
            let mut edits = Vec::new();
            for (id, blob) in blobs {
                edits.extend(moved(&self.index, id, pack.copy(dir, from, blob)?));
            }
            edits.push(pack.seal(dir)?);
            self.index.apply(edits);
        }
        Ok(())
    }

    /// Gives the run the first of `names` that is free, or fails on the last.
    pub fn publish(mut self, names: impl Iterator<Item = String>) -> Result<Folder> {
        let (dir, storage) = (&self.dir, &self.dir.storage);
        let bytes = journal::compact(self.manifest.id, &self.index);
        let journal = Journal::holding(&bytes, dir.write(JOURNAL, &bytes, false)?);
        dir.write(MANIFEST, &self.manifest.encode(), false)?;
        if !self.manifest.files.is_empty() {
            storage.sync_folder(&dir.path(MODEL_FOLDER)).map_err(dir.failed("write", MODEL_FOLDER))?;
        }
        dir.sync()?;
        let mut taken = String::new();
        for name in names {
            match storage.rename(&dir.name, &name) {
                Ok(()) => {
                    let dir = Dir { storage: storage.clone(), name };
                    let (manifest, index) = (self.manifest.clone(), std::mem::take(&mut self.index));
                    let lock = self.lock.take().expect("a staging folder is locked until it is published");
                    let (model_bytes, disk) = (manifest.model_bytes(), manifest.settings.disk);
                    return Ok(Folder::new(dir, lock, manifest, index, journal, model_bytes, disk));
                }
                Err(error) if TAKEN.contains(&error.kind()) => taken = name,
                Err(error) => return Err(Error::io("create", storage.describe(&name), error)),
            }
        }
        Err(Error::NameTaken { name: taken })
    }
}

const TAKEN: [ErrorKind; 3] = [ErrorKind::AlreadyExists, ErrorKind::DirectoryNotEmpty, ErrorKind::NotADirectory];

impl Drop for Staging {
    fn drop(&mut self) {
        if self.lock.is_some() {
            let _ = remove_run(&self.dir);
        }
    }
}

/// Removes what a process left that was killed while it made a run.
fn clear_abandoned(storage: &Arc<dyn Storage>) {
    // A new one is unlocked for an instant, so only old ones count.
    let is_old = |entry: &Entry| entry.modified.and_then(|time| time.elapsed().ok()) > Some(Duration::from_secs(600));
    let is_staging =
        |name: &str| name.strip_prefix(STAGING).is_some_and(|id| id.len() == 16 && u64::from_str_radix(id, 16).is_ok());
    let is_abandoned = |entry: &Entry| entry.bytes.is_none() && is_staging(&entry.name) && is_old(entry);
    for entry in storage.list("").unwrap_or_default().into_iter().filter(is_abandoned) {
        let dir = Dir { storage: storage.clone(), name: entry.name };
        let _ = dir.lock().and_then(|_lock| remove_run(&dir));
    }
}
