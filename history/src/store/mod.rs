//! A store of named runs.

mod mirror;
mod names;
mod new_run;
mod resume;
mod run;
mod verify;

use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::UNIX_EPOCH;

pub use mirror::{Mirror, SealedFile};
pub use new_run::{ModelFile, NewRun};
pub(crate) use resume::Onward;
pub use run::{LogInfo, Run, SnapshotInfo, Status};
pub use verify::{Problem, Verification};

use crate::folder::{Folder, Staging, remove_run};
use crate::format::JOURNAL;
use crate::format::index::Index;
use crate::format::manifest::Manifest;
use crate::record::Start;
use crate::storage::{Dir, Disk, Entry, Storage};
use crate::{Error, Recorder, Result, Settings, Simulation};

/// Hears of every file that a recording seals or prunes, as an archive must.
pub trait Observer: Send + Sync {
    /// Called on the writer's thread after each commit, so it should be quick. Every file that `run` names is sealed,
    /// and stays at least until this returns.
    fn changed(&self, run: &Run);
}

/// A place that holds runs, each in a folder of its name.
#[derive(Clone)]
pub struct Store {
    storage: Arc<dyn Storage>,
    observer: Option<Arc<dyn Observer>>,
}

impl Store {
    /// The store in a local folder. Nothing is made there until a run is recorded.
    pub fn at(folder: impl Into<PathBuf>) -> Self {
        Self::on(Arc::new(Disk::new(folder)))
    }

    /// The store on any storage.
    pub fn on(storage: Arc<dyn Storage>) -> Self {
        Self { storage, observer: None }
    }

    /// Tells `observer` of what is recorded through this store. Pruning then no longer lengthens the interval.
    pub fn observed_by(self, observer: Arc<dyn Observer>) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// Starts a run with the simulation's present state as its first snapshot.
    pub fn record(&self, new: NewRun, settings: &Settings, simulation: &mut dyn Simulation) -> Result<Recorder> {
        settings.check()?;
        let names = self.free_names(new.name.as_deref(), "run")?;
        let files = new.stored_files()?;
        let manifest = Manifest::new(new.model, new.pure, files, settings.clone());
        let staging = Staging::new(&self.storage, manifest, || state_bytes(simulation))?;
        staging.store_model(new.files.iter().map(|file| &file.contents[..]))?;
        drop(new.files);
        let folder = self.observe(staging.publish(names)?);
        Recorder::start(folder, simulation, Start { cost: 0, intervention: None, afresh: true, stopped: None })
    }

    /// Opens a run by name. It may be live.
    pub fn open(&self, name: &str) -> Result<Run> {
        let dir = self.dir(name)?;
        Run::open(dir).map_err(|error| self.unknown_if_absent(name, error))
    }

    /// Opens the run that was started last.
    pub fn latest(&self) -> Result<Run> {
        // One that cannot be read still counts, by its folder's age, or an older run would be shown in its place.
        let started = |entry: Entry| match Manifest::read(&self.listed_dir(&entry.name)) {
            Ok(manifest) => Some((manifest.created(), entry.name)),
            Err(Error::NotARun { .. }) => None,
            Err(_) => Some((entry.modified.unwrap_or(UNIX_EPOCH), entry.name)),
        };
        let folders = self.folders()?;
        if let [only] = &folders[..] {
            return self.open(&only.name);
        }
        match folders.into_iter().filter_map(started).max() {
            Some((_, name)) => self.open(&name),
            None => Err(Error::NoRuns { store: self.storage.describe("") }),
        }
    }

    /// Every folder of the store by name, with its run or the reason why it cannot be used. Runs come oldest first.
    pub fn runs(&self) -> Result<Vec<(String, Result<Run>)>> {
        let open = |entry: Entry| (entry.name.clone(), Run::open(self.listed_dir(&entry.name)));
        let mut runs: Vec<_> = self.folders()?.into_iter().map(open).collect();
        runs.sort_by_key(|(name, run)| (run.as_ref().ok().map(Run::created), name.clone()));
        Ok(runs)
    }

    /// Deletes a run, damaged or not. A live run, a newer format and anything that is not a run are refused.
    pub fn remove(&self, name: &str) -> Result<()> {
        let dir = self.dir(name)?;
        match Manifest::read(&dir) {
            Ok(_) | Err(Error::Damaged { .. }) => {}
            Err(error) => return Err(self.unknown_if_absent(name, error)),
        }
        let _lock = dir.lock()?;
        remove_run(&dir)
    }

    /// Thins a run until its folder holds at most `disk` bytes. The budget for a later resume stays as it was.
    pub fn prune(&self, name: &str, disk: u64) -> Result<Run> {
        let lock = self.open(name)?.dir.lock()?;
        let run = self.open(name)?;
        if let Some(reason) = run.journal_damage() {
            let reason = format!("{reason}, so pruning could delete what it has lost track of; `resume` repairs it");
            return Err(Error::Damaged { file: run.dir.describe(JOURNAL), reason });
        }
        let (manifest, index) = (Manifest::clone(&run.manifest), Index::clone(&run.index));
        match Folder::reopen(run.dir.clone(), lock, manifest, index, Some(disk)).and_then(|mut folder| folder.shrink())
        {
            Ok(()) => self.open(name),
            Err(Error::DiskFull { .. }) => Err(Error::Unsupported(format!(
                "the disk that holds {} is full, and pruning needs a little room to write the run's index; \
                 free some space first, or remove a run with `rm`",
                run.location()
            ))),
            Err(error) => Err(error),
        }
    }

    /// Makes a new run here out of the past of `parent`, which may lie in another store.
    fn inherit(&self, parent: &Run, past: Index, manifest: Manifest, name: Option<&str>) -> Result<Folder> {
        let names = self.free_names(name, names::stem(parent.name()))?;
        let mut staging =
            Staging::new(&self.storage, manifest, || past.snapshots.first().map_or(0, |first| first.blob.len))?;
        staging.inherit(parent, past, self.holds(parent))?;
        Ok(self.observe(staging.publish(names)?))
    }

    pub(crate) fn observe(&self, mut folder: Folder) -> Folder {
        folder.observer = self.observer.clone();
        folder
    }

    pub(crate) fn holds(&self, run: &Run) -> bool {
        let folder = |storage: &dyn Storage| storage.local_path("")?.canonicalize().ok();
        Arc::ptr_eq(&self.storage, &run.dir.storage)
            || folder(&*self.storage).is_some_and(|own| Some(own) == folder(&*run.dir.storage))
    }

    fn dir(&self, name: &str) -> Result<Dir> {
        names::check_existing(name)?;
        Ok(self.listed_dir(name))
    }

    fn listed_dir(&self, name: &str) -> Dir {
        Dir { storage: self.storage.clone(), name: name.into() }
    }

    fn entries(&self) -> Result<Vec<Entry>> {
        match self.storage.list("") {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            listed => listed.map_err(|error| Error::io("read the store", self.storage.describe(""), error)),
        }
    }

    fn folders(&self) -> Result<Vec<Entry>> {
        Ok(self.entries()?.into_iter().filter(|entry| entry.bytes.is_none() && !entry.name.starts_with('.')).collect())
    }

    fn unknown_if_absent(&self, name: &str, error: Error) -> Error {
        match self.folders() {
            Ok(folders) if !folders.iter().any(|entry| entry.name == name) => Error::UnknownRun {
                name: name.into(),
                store: self.storage.describe(""),
                known: folders.into_iter().map(|entry| entry.name).collect(),
            },
            _ => error,
        }
    }

    /// Checks that a new run could have this name, which is worth knowing before a large model is built.
    pub fn check_name(&self, name: &str) -> Result<()> {
        self.free_names(Some(name), "").map(drop)
    }

    /// The names to try in turn, since another process may take one first.
    fn free_names(&self, wanted: Option<&str>, stem: &str) -> Result<Box<dyn Iterator<Item = String>>> {
        wanted.map(names::check_new).transpose()?;
        let entries = self.entries()?;
        let mut taken = entries.iter().map(|entry| entry.name.as_str());
        match wanted {
            Some(name) if taken.any(|taken| taken == name) => Err(Error::NameTaken { name: name.into() }),
            Some(name) => Ok(Box::new(std::iter::once(name.to_owned()))),
            None => Ok(Box::new(names::numbered(stem, &mut taken))),
        }
    }
}

/// A little more than an uncompressed full snapshot takes.
fn state_bytes(simulation: &dyn Simulation) -> u64 {
    let mut bytes = Vec::new();
    let sizes = (0..simulation.parts()).map(|part| {
        bytes.clear();
        simulation.save(part, &mut bytes).map_or(0, |()| bytes.len() as u64 + 8)
    });
    sizes.sum::<u64>() + 256
}
