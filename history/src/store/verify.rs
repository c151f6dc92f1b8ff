//! Checks every stored byte of a run, and that replaying it leads from each snapshot to the next.

use std::collections::{HashMap, HashSet};
use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use xxhash_rust::xxh3::Xxh3;

use crate::format::bytes::malformed;
use crate::format::index::Pack;
use crate::format::{JOURNAL, pack_at, pack_name};
use crate::travel::Cursor;
use crate::{Error, Result, Run, Simulation};

/// A model that is not deterministic diverges everywhere, and a few places say as much as all.
const MOST_DIVERGENCES: usize = 5;

/// One thing that is wrong with a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// What and where.
    pub message: String,
    /// The component whose state differs, where that is known.
    pub component: Option<String>,
}

/// What [`Run::verify`] found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verification {
    /// Empty if all is well.
    pub problems: Vec<Problem>,
    /// How many stored bytes were checked.
    pub bytes: u64,
    /// How many snapshots were restored and compared with their digests.
    pub snapshots: u64,
    /// How many steps were replayed.
    pub replayed_steps: u64,
}

impl Run {
    /// Checks every stored byte. Given the run's simulation, it also restores each snapshot, follows each log, and
    /// replays from each snapshot to the next. `progress` hears of the share that is done, from 0 to 1.
    pub fn verify(
        &self,
        simulation: Option<&mut dyn Simulation>,
        interrupt: &AtomicBool,
        progress: &mut dyn FnMut(f64),
    ) -> Result<Verification> {
        let mut check = Check { run: self, found: Verification::default(), damaged: HashSet::new(), divergences: 0 };
        if let Some(reason) = self.journal_damage() {
            check.note(Error::Damaged { file: self.dir.describe(JOURNAL), reason: reason.into() })?;
        }
        for name in self.model_files() {
            match self.model_file(name) {
                Ok(contents) => check.found.bytes += contents.len() as u64,
                Err(error) => check.note(error)?,
            }
        }
        let lengths: HashMap<String, Option<u64>> =
            self.dir.files()?.into_iter().map(|it| (it.name, it.bytes)).collect();
        let files_share = if simulation.is_some() { 0.1 } else { 1.0 };
        for (done, (&id, pack)) in self.index.packs.iter().enumerate() {
            if interrupt.load(Relaxed) {
                return Err(Error::Interrupted);
            }
            match self.check_pack(id, pack, lengths.get(&pack_name(id)).copied().flatten()) {
                Ok(()) => check.found.bytes += pack.len,
                Err(error) => check.note(Error::reading(self.dir.describe(&pack_name(id)), error))?,
            }
            progress(files_share * (done + 1) as f64 / self.index.packs.len() as f64);
        }
        if let Some(simulation) = simulation {
            let mut cursor = Cursor::new(self.clone(), simulation);
            for (done, snapshot) in self.index.snapshots.iter().enumerate() {
                let replay = check.divergences < MOST_DIVERGENCES;
                match cursor.verify_from(simulation, snapshot, replay, interrupt) {
                    Ok(()) => check.found.snapshots += 1,
                    Err(error) => check.note(error)?,
                }
                progress(files_share + (1.0 - files_share) * (done + 1) as f64 / self.index.snapshots.len() as f64);
            }
            check.found.replayed_steps = cursor.replayed;
        }
        Ok(check.found)
    }

    fn check_pack(&self, id: u64, pack: &Pack, len: Option<u64>) -> io::Result<()> {
        const STRIDE: u64 = 256 << 10;
        if len > Some(pack.len) {
            return malformed("it is longer than it was written");
        }
        let path = self.dir.path(&pack_name(id));
        let mut source = self.dir.storage.open(&path, 0..pack.len)?;
        let mut hasher = Xxh3::new();
        for start in (0..pack.len).step_by(STRIDE as usize) {
            hasher.update(source.bytes(start..pack.len.min(start + STRIDE))?);
        }
        if hasher.digest() == pack.hash { Ok(()) } else { malformed("its checksum does not match") }
    }
}

struct Check<'a> {
    run: &'a Run,
    found: Verification,
    /// The files that have been named, each once.
    damaged: HashSet<String>,
    divergences: usize,
}

impl Check<'_> {
    /// Notes a problem of the run, and passes on any error that is not one.
    fn note(&mut self, error: Error) -> Result<()> {
        let component = match &error {
            Error::Damaged { file, .. } if !self.damaged.insert(file.clone()) || self.was_pruned(file) => return Ok(()),
            Error::Damaged { .. } | Error::Model(_) => None,
            Error::Diverged(divergence) => {
                self.divergences += 1;
                divergence.component.clone()
            }
            _ => return Err(error),
        };
        self.found.problems.push(Problem { message: error.to_string(), component });
        Ok(())
    }

    /// Whether a writer has let go of the file since the run was opened.
    fn was_pruned(&self, file: &str) -> bool {
        pack_at(file).is_some_and(|id| self.run.reopen().is_ok_and(|now| !now.index.packs.contains_key(&id)))
    }
}
