//! What a run holds and where it lies: the sum of its journal.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::LARGEST_NUMBER;
use super::blob::Blob;
use crate::{Digest, Goal, Position, Time};

/// Why a recording stopped.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stopped {
    /// Every step up to this time was taken.
    Until(Time),
    /// The steps asked for were taken.
    Steps,
    /// Nothing is left to happen.
    Passive,
    /// A condition became true.
    Condition,
    /// The user stopped it.
    Interrupted,
    /// The next step failed, or there was no room to save it. The message says which.
    Failed(String),
}

impl Stopped {
    /// One lowercase word for the reason.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Until(_) => "until",
            Self::Steps => "steps",
            Self::Passive => "passive",
            Self::Condition => "condition",
            Self::Interrupted => "interrupted",
            Self::Failed(_) => "failed",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Snapshot {
    pub id: u64,
    /// The full snapshot that this is a delta against.
    pub base: Option<u64>,
    pub position: Position,
    /// Nanoseconds of simulating since step 0.
    pub cost: u64,
    pub parts: u32,
    pub digest: Digest,
    pub fingerprint: u64,
    pub blob: Blob,
}

impl Snapshot {
    pub fn step(&self) -> u64 {
        self.position.step
    }

    pub fn cost_since(&self, earlier: &Self) -> Duration {
        Duration::from_nanos(self.cost.saturating_sub(earlier.cost))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogKind {
    /// It can be redone from the snapshot before.
    Forward = 0,
    /// It holds only patches, so it can also be undone from the snapshot after.
    Reversible = 1,
    /// Each step holds every part.
    Whole = 2,
}

/// The steps after `from`, up to and including `to`. No intervention lies among them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Log {
    pub id: u64,
    pub from: u64,
    pub to: u64,
    pub kind: LogKind,
    pub blob: Blob,
}

impl Log {
    /// How many steps lie strictly between the snapshots at its ends.
    pub fn inner_steps(&self) -> u64 {
        self.to.saturating_sub(self.from + 1)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Intervention {
    /// The step that it is.
    pub at: Position,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pack {
    pub len: u64,
    pub hash: u64,
}

/// One change to an index. A snapshot or a log whose id is known replaces the old entry.
#[derive(Clone, Debug)]
pub enum Edit {
    Pack(u64, Pack),
    Snapshot(Snapshot),
    Log(Log),
    Intervention(Intervention),
    /// Forgets the pack, snapshot or log with this id.
    Drop(u64),
    Stopped(Stopped),
    /// No id below this is free, even where its owner has been dropped.
    NextId(u64),
}

/// The list of a run's snapshots, logs, interventions and files.
#[derive(Clone, Debug, Default)]
pub struct Index {
    // Ids grow with time, so these are in order of id and of step at once.
    pub snapshots: Vec<Snapshot>,
    pub logs: Vec<Log>,
    pub interventions: Vec<Intervention>,
    pub packs: BTreeMap<u64, Pack>,
    pub stopped: Option<Stopped>,
    pub next_id: u64,
}

impl Index {
    pub fn apply(&mut self, edits: impl IntoIterator<Item = Edit>) {
        let mut dropped = HashSet::new();
        for edit in edits {
            let mut taken = |id: u64| self.next_id = self.next_id.max(id.saturating_add(1));
            match edit {
                Edit::Pack(id, pack) => {
                    taken(id);
                    self.packs.insert(id, pack);
                }
                Edit::Snapshot(snapshot) => {
                    taken(snapshot.id);
                    upsert(&mut self.snapshots, snapshot, |snapshot| snapshot.id);
                }
                Edit::Log(log) => {
                    taken(log.id);
                    upsert(&mut self.logs, log, |log| log.id);
                }
                Edit::Intervention(intervention) => self.interventions.push(intervention),
                Edit::Drop(id) => {
                    if self.packs.remove(&id).is_none() {
                        dropped.insert(id);
                    }
                }
                Edit::Stopped(stopped) => self.stopped = Some(stopped),
                Edit::NextId(id) => self.next_id = self.next_id.max(id),
            }
        }
        if !dropped.is_empty() {
            self.snapshots.retain(|snapshot| !dropped.contains(&snapshot.id));
            self.logs.retain(|log| !dropped.contains(&log.id));
        }
    }

    /// Forgets what lies past the last snapshot, which is where a run that was cut off ends.
    pub fn trim(&mut self) {
        let end = self.snapshots.last().map_or(0, Snapshot::step);
        self.logs.retain(|log| log.to <= end);
        self.interventions.retain(|intervention| intervention.at.step <= end);
    }

    /// The past up to and including `step`, for a branch to start from.
    pub fn until(&self, step: u64) -> Self {
        let mut past = Self { stopped: None, ..self.clone() };
        past.snapshots.retain(|snapshot| snapshot.step() <= step);
        past.logs.retain(|log| log.from < step);
        past.logs.iter_mut().for_each(|log| log.to = log.to.min(step));
        past.interventions.retain(|intervention| intervention.at.step <= step);
        past.forget_unused_packs();
        past
    }

    pub fn forget_unused_packs(&mut self) {
        let used: HashSet<u64> = self.blobs().map(|(_, blob)| blob.pack).collect();
        self.packs.retain(|id, _| used.contains(id));
    }

    /// What its packs take.
    pub fn sealed_bytes(&self) -> u64 {
        self.packs.values().map(|pack| pack.len).sum()
    }

    /// Counts each step of a log of whole states as a snapshot too.
    pub fn snapshot_count(&self) -> u64 {
        // A run has one strategy, so the logs are either all whole or none is.
        let whole = self.logs.iter().take_while(|log| log.kind == LogKind::Whole);
        self.snapshots.len() as u64 + whole.map(Log::inner_steps).sum::<u64>()
    }

    /// Every snapshot's and log's id and blob.
    pub fn blobs(&self) -> impl Iterator<Item = (u64, Blob)> + '_ {
        let snapshots = self.snapshots.iter().map(|snapshot| (snapshot.id, snapshot.blob));
        snapshots.chain(self.logs.iter().map(|log| (log.id, log.blob)))
    }

    pub fn snapshot(&self, id: u64) -> Option<&Snapshot> {
        self.snapshots.binary_search_by_key(&id, |snapshot| snapshot.id).ok().map(|at| &self.snapshots[at])
    }

    pub fn log(&self, id: u64) -> Option<&Log> {
        self.logs.binary_search_by_key(&id, |log| log.id).ok().map(|at| &self.logs[at])
    }

    /// The full snapshot that a restore starts from, which may be `snapshot` itself.
    pub fn base_of<'a>(&'a self, snapshot: &'a Snapshot) -> &'a Snapshot {
        snapshot.base.and_then(|base| self.snapshot(base)).unwrap_or(snapshot)
    }

    /// The snapshots that lie within `goal`. The first always does.
    pub fn within(&self, goal: Goal) -> &[Snapshot] {
        let count = self.snapshots.partition_point(|snapshot| snapshot.position.is_within(goal));
        &self.snapshots[..count.max(1).min(self.snapshots.len())]
    }

    /// The last snapshot at or before `step`, and the first after it.
    pub fn around(&self, step: u64) -> (Option<&Snapshot>, Option<&Snapshot>) {
        let after = self.snapshots.partition_point(|snapshot| snapshot.step() <= step);
        (self.snapshots[..after].last(), self.snapshots.get(after))
    }

    pub fn snapshot_at(&self, step: u64) -> Option<&Snapshot> {
        self.around(step).0.filter(|snapshot| snapshot.step() == step)
    }

    /// The log that holds the step after `step`.
    pub fn log_after(&self, step: u64) -> Option<&Log> {
        self.logs[..self.logs.partition_point(|log| log.from <= step)].last().filter(|log| step < log.to)
    }

    pub fn intervention_after(&self, step: u64) -> Option<&Intervention> {
        self.interventions.get(self.interventions.partition_point(|intervention| intervention.at.step <= step))
    }

    /// About how long simulating up to `step` took.
    pub fn cost_at(&self, step: u64) -> u64 {
        match self.around(step) {
            (Some(before), Some(after)) => {
                let share = (step - before.position.step) as f64 / (after.position.step - before.position.step) as f64;
                before.cost + after.cost_since(before).mul_f64(share).as_nanos() as u64
            }
            (before, _) => before.map_or(0, |snapshot| snapshot.cost),
        }
    }

    /// Whether every entry has what it refers to, the entries are in order, and no number is absurd.
    pub fn is_sound(&self) -> bool {
        let in_pack = |blob: Blob| {
            let end = blob.offset.checked_add(blob.len);
            blob.footer_len <= blob.len
                && self.packs.get(&blob.pack).zip(end).is_some_and(|(pack, end)| end <= pack.len)
        };
        let is_full = |id| self.snapshot(id).is_some_and(|base| base.base.is_none());
        let fits = |snapshot: &Snapshot| {
            snapshot.base.is_none_or(|base| base < snapshot.id && is_full(base))
                && snapshot.parts == self.snapshots[0].parts
                && snapshot.step().max(snapshot.cost) <= LARGEST_NUMBER
        };
        let lengths = self.packs.values().map(|pack| pack.len).chain(self.blobs().map(|(_, blob)| blob.len));
        self.blobs().all(|(_, blob)| in_pack(blob))
            && self.snapshots.is_sorted_by_key(Snapshot::step)
            && self.snapshots.iter().all(fits)
            && self.logs.iter().flat_map(|log| [log.from, log.to]).is_sorted()
            && self.interventions.iter().map(|it| it.at.step).is_sorted()
            && lengths.fold(0, u64::saturating_add).max(self.next_id) <= LARGEST_NUMBER
    }
}

fn upsert<T>(entries: &mut Vec<T>, entry: T, id: impl Fn(&T) -> u64) {
    if entries.last().is_none_or(|last| id(last) < id(&entry)) {
        return entries.push(entry);
    }
    match entries.binary_search_by_key(&id(&entry), &id) {
        Ok(at) => entries[at] = entry,
        Err(at) => entries.insert(at, entry),
    }
}
