//! A run as it was when it was opened.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use serde_json::Value;

use crate::format::index::{Index, LogKind, Snapshot};
use crate::format::journal::{self, Tail};
use crate::format::manifest::{self, Manifest, StoredFile};
use crate::format::{JOURNAL, MODEL_FOLDER};
use crate::storage::Dir;
use crate::{Digest, Error, Goal, Parent, Position, Result, Settings, Stopped, Time, Warning};

/// Rough speeds of reading stored bytes and of restoring parts, for foreseeing the worst jump.
const BYTES_PER_SECOND: f64 = 400e6;
const PARTS_PER_SECOND: f64 = 8e6;
/// Logs are mostly small changes, which compress well and are slow to apply for their size.
const LOG_BYTES_PER_SECOND: f64 = 100e6;

/// Whether a run is being written, and else how it ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// A writer has it.
    Live,
    /// It got as far as it was asked to.
    Finished,
    /// The user stopped it, and it was saved.
    Interrupted,
    /// Its writer went away without a word. It is whole up to its last snapshot.
    Killed,
    /// The model failed, or the disk had no more room: [`Run::stopped`] says which. It is whole up to its end.
    Failed,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Live => "live",
            Self::Finished => "finished",
            Self::Interrupted => "interrupted",
            Self::Killed => "killed",
            Self::Failed => "failed",
        })
    }
}

/// One kept snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SnapshotInfo {
    /// The moment that it holds.
    pub position: Position,
    /// What it takes on disk.
    pub bytes: u64,
    /// Whether it stands alone, as opposed to being a delta.
    pub is_full: bool,
    /// How long simulating took from step 0 to here.
    pub cost: Duration,
    /// The digest of its state.
    pub digest: Digest,
}

/// A stretch of steps that can be reached without running model code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LogInfo {
    /// The step that it starts from.
    pub from: u64,
    /// Its last step.
    pub to: u64,
    /// What it takes on disk.
    pub bytes: u64,
}

/// A recorded run, as it was when it was opened. It takes no lock, and is cheap to clone for another thread.
#[derive(Clone)]
pub struct Run {
    pub(crate) dir: Dir,
    pub(crate) manifest: Arc<Manifest>,
    pub(crate) index: Arc<Index>,
    is_live: bool,
    tail: Tail,
}

impl Run {
    pub(crate) fn open(dir: Dir) -> Result<Self> {
        let mut attempts = 0;
        loop {
            let was_live = dir.storage.is_locked(&dir.name);
            let manifest = Manifest::read(&dir)?;
            let read = journal::read(manifest.id, &dir.read(JOURNAL)?);
            let (index, tail) = read.map_err(|error| Error::reading(dir.describe(JOURNAL), error))?;
            let is_live = index.stopped.is_none() && (was_live || dir.storage.is_locked(&dir.name));
            let run = Self { dir: dir.clone(), manifest: Arc::new(manifest), index: Arc::new(index), is_live, tail };
            // A resume that begins between the two reads makes them disagree.
            attempts += 1;
            if run.journal_damage().is_none() || attempts == 2 {
                return Ok(run);
            }
        }
    }

    pub(crate) fn of(dir: Dir, manifest: Manifest, index: Index) -> Self {
        let is_live = index.stopped.is_none();
        Self { dir, manifest: Arc::new(manifest), index: Arc::new(index), is_live, tail: Tail::Nothing }
    }

    /// The same run as it is now, which differs if it is live or has been pruned or resumed.
    pub fn reopen(&self) -> Result<Self> {
        let run = Self::open(self.dir.clone())?;
        if run.id() != self.id() {
            return Err(Error::Unsupported(format!("run `{}` was replaced by another while it was open", self.name())));
        }
        Ok(run)
    }

    /// Its name, which is its folder's.
    pub fn name(&self) -> &str {
        &self.dir.name
    }

    /// A random number that tells it from any other run of the same name.
    pub fn id(&self) -> u64 {
        self.manifest.id
    }

    /// Where it lies, as a user would name it.
    pub fn location(&self) -> String {
        self.dir.describe("")
    }

    /// When it was started.
    pub fn created(&self) -> SystemTime {
        self.manifest.created()
    }

    /// The description that [`NewRun::model`](crate::NewRun::model) gave.
    pub fn model(&self) -> &Value {
        &self.manifest.model
    }

    /// The names of the model's stored files.
    pub fn model_files(&self) -> impl Iterator<Item = &str> {
        self.manifest.files.iter().map(|file| file.name.as_str())
    }

    /// The contents of one of them, checked against its hash.
    pub fn model_file(&self, name: &str) -> Result<Vec<u8>> {
        let damaged = |reason: &str| Error::Damaged {
            file: self.dir.describe(&format!("{MODEL_FOLDER}/{name}")),
            reason: reason.into(),
        };
        let file = self.stored_file(name).ok_or_else(|| damaged("the manifest does not list it"))?;
        let contents = self.dir.read(&file.path())?;
        if manifest::hash(&contents) == file.hash { Ok(contents) } else { Err(damaged("its checksum does not match")) }
    }

    /// Where one of them lies, if that is on this machine. Its contents are not checked.
    pub fn model_file_path(&self, name: &str) -> Option<PathBuf> {
        self.dir.storage.local_path(&self.dir.path(&self.stored_file(name)?.path()))
    }

    fn stored_file(&self, name: &str) -> Option<&StoredFile> {
        self.manifest.files.iter().find(|file| file.name == name)
    }

    /// Whether its model was declared [`pure`](crate::NewRun::pure).
    pub fn is_pure(&self) -> bool {
        self.manifest.pure
    }

    /// How it was last recorded.
    pub fn settings(&self) -> &Settings {
        &self.manifest.settings
    }

    /// Where it came from, if it is a branch.
    pub fn parent(&self) -> Option<&Parent> {
        self.manifest.parent.as_ref()
    }

    /// Whether it is being written, and else how it ended.
    pub fn status(&self) -> Status {
        match self.stopped() {
            None if self.is_live => Status::Live,
            None => Status::Killed,
            Some(Stopped::Interrupted) => Status::Interrupted,
            Some(Stopped::Failed(_)) => Status::Failed,
            Some(_) => Status::Finished,
        }
    }

    /// Why its recording stopped, unless it is live or was killed.
    pub fn stopped(&self) -> Option<&Stopped> {
        self.index.stopped.as_ref()
    }

    /// Its last recorded step, unless it has no snapshot yet.
    pub fn end(&self) -> Option<Position> {
        self.index.snapshots.last().map(|last| last.position)
    }

    /// The latest time that it can show, or `None` if it went passive and so can show any.
    pub fn reach(&self) -> Option<Time> {
        let end = self.end().map_or(Time::ZERO, |end| end.time);
        match self.stopped() {
            Some(Stopped::Passive) => None,
            Some(Stopped::Until(until)) => Some(end.max(*until)),
            _ => Some(end),
        }
    }

    /// Fails unless the run holds the state that `goal` asks for. [`Goal::END`] asks for its last.
    pub fn check_reaches(&self, goal: Goal) -> Result<()> {
        let end = self.end().ok_or_else(|| Error::Empty { run: self.name().into() })?;
        // A simulation may have taken steps before it was recorded.
        let start = self.index.snapshots[0].position;
        if start.step > 0 && !start.is_within(goal) {
            return Err(Error::BeforeStart { start });
        }
        let time_is_reached = goal.time.is_finite() && self.reach().is_none_or(|reach| goal.time <= reach);
        if goal == Goal::END || goal.step <= end.step || time_is_reached {
            return Ok(());
        }
        Err(Error::PastEnd { end, reach: self.reach().unwrap_or(end.time) })
    }

    /// Its snapshots, oldest first.
    pub fn snapshots(&self) -> impl ExactSizeIterator<Item = SnapshotInfo> + DoubleEndedIterator + '_ {
        self.index.snapshots.iter().map(|snapshot| SnapshotInfo {
            position: snapshot.position,
            bytes: snapshot.blob.len,
            is_full: snapshot.base.is_none(),
            cost: Duration::from_nanos(snapshot.cost),
            digest: snapshot.digest,
        })
    }

    /// How many whole states it keeps: its snapshots, and under `full` every logged step.
    pub fn snapshot_count(&self) -> u64 {
        self.index.snapshot_count()
    }

    /// Its logs, oldest first.
    pub fn logs(&self) -> impl ExactSizeIterator<Item = LogInfo> + '_ {
        self.index.logs.iter().map(|log| LogInfo { from: log.from, to: log.to, bytes: log.blob.len })
    }

    /// Its interventions, oldest first: the step that each is, and its bytes.
    pub fn interventions(&self) -> impl ExactSizeIterator<Item = (Position, &[u8])> {
        self.index.interventions.iter().map(|intervention| (intervention.at, &intervention.bytes[..]))
    }

    /// The bytes in its folder now.
    pub fn disk_bytes(&self) -> Result<u64> {
        Ok(self.dir.files()?.iter().filter_map(|file| file.bytes).sum())
    }

    /// An estimate of the slowest jump, from what simulating took when it was recorded and the sizes to be read.
    pub fn worst_latency(&self) -> Duration {
        let index = &self.index;
        let restore = |snapshot: &Snapshot| {
            let bytes = snapshot.blob.len + snapshot.base.map_or(0, |_| index.base_of(snapshot).blob.len);
            bytes as f64 / BYTES_PER_SECOND + f64::from(snapshot.parts) / PARTS_PER_SECOND
        };
        let onward = |from: &Snapshot, to: &Snapshot| match index.log_after(from.step()) {
            Some(log) if log.kind == LogKind::Whole => 0.0,
            Some(log) => log.blob.len as f64 / LOG_BYTES_PER_SECOND,
            None if to.position.step - from.position.step <= 1 => 0.0,
            None => to.cost_since(from).as_secs_f64(),
        };
        let stretches = index.snapshots.windows(2).map(|pair| restore(&pair[0]) + onward(&pair[0], &pair[1]));
        Duration::from_secs_f64(stretches.chain(index.snapshots.last().map(restore)).fold(0.0, f64::max))
    }

    /// What was noticed on opening it.
    pub fn warnings(&self) -> Vec<Warning> {
        let (file, end) = (self.dir.describe(JOURNAL), self.end().map_or(0, |end| end.step));
        let warn = |reason| Warning(format!("{file} is damaged: {reason}; the run can be read up to step {end}"));
        self.journal_damage().map(warn).into_iter().collect()
    }

    /// What is wrong with the journal, beyond what a crash explains.
    pub(crate) fn journal_damage(&self) -> Option<&'static str> {
        match (self.tail, &self.manifest.ending, &self.index.stopped) {
            (Tail::Damaged, ..) | (Tail::Torn, Some(_), _) => Some("a record's checksum does not match"),
            (Tail::Torn, ..) if self.dir.storage.replaces_whole_files() => Some("a record's checksum does not match"),
            (_, Some(_), None) => Some("it is cut short"),
            _ => None,
        }
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("name", &self.name()).field("end", &self.end()).finish_non_exhaustive()
    }
}
