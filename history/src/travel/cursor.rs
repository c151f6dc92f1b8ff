//! Chooses where a jump starts from, and works round what cannot be read.

use std::collections::HashSet;
use std::sync::atomic::AtomicBool;

use super::forward::Motion;
use super::jump::{Jump, Tier};
use super::ladder::Ladder;
use super::trouble::{Attempt, Trouble};
use crate::format::blob::{BlobReader, Mark};
use crate::format::index::{LogKind, Snapshot};
use crate::format::log::LogReader;
use crate::format::pack_at;
use crate::format::snapshot::StateReader;
use crate::policy::budget;
use crate::simulation::at_most;
use crate::{Error, Goal, Halt, Memory, Position, Result, Run, Simulation, Warning, digest};

/// For moves that must not be cut short.
pub(super) static NEVER: AtomicBool = AtomicBool::new(false);

/// What is known of the simulation's state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// As it was built, and not yet compared with the run.
    Fresh,
    /// The run's state at the simulation's position.
    Known,
    /// Half restored, or spoilt.
    Lost,
}

/// A simulation's place in a run.
pub(crate) struct Cursor {
    pub run: Run,
    /// Whether a replay of a model that may be impure goes on to the next snapshot, to compare digests.
    pub check: bool,
    /// Steps of model code that have run.
    pub replayed: u64,
    pub warnings: Vec<Warning>,
    pub(super) standing: Standing,
    pub(super) ladder: Ladder,
    /// The last step whose state came from the recording or matched its digest, and the last whose fingerprint did.
    pub(super) anchor: Position,
    pub(super) agreed: Position,
    /// The snapshots that a replay has reached with the right digest.
    pub(super) checked: HashSet<u64>,
    pub(super) damaged: HashSet<u64>,
    /// The marks of the stretch that is being replayed, by the id of the snapshot that ends it.
    pub(super) marks: (Option<u64>, Vec<Mark>),
    pub(super) log: Option<(u64, LogReader)>,
    first_damage: Option<(String, String)>,
}

pub(super) fn restore_part(simulation: &mut dyn Simulation, part: u32, bytes: &[u8]) -> Result<()> {
    if part >= simulation.parts() {
        return Err(Error::Mismatch(format!("it has no part {part}")));
    }
    simulation.restore(part, bytes).map_err(|failure| Error::Mismatch(failure.to_string()))
}

impl Cursor {
    pub fn new(run: Run, simulation: &dyn Simulation) -> Self {
        let memory = run.settings().memory.unwrap_or_else(|| budget::default_memory(Memory::now()));
        let position = simulation.position();
        Self {
            warnings: run.warnings(),
            run,
            check: true,
            replayed: 0,
            standing: Standing::Fresh,
            ladder: Ladder::new(simulation.parts(), memory / 2),
            anchor: position,
            agreed: position,
            checked: HashSet::new(),
            damaged: HashSet::new(),
            marks: (None, Vec::new()),
            log: None,
            first_damage: None,
        }
    }

    /// Takes the simulation to the last recorded step within `goal`. After an error it is at some true state of the
    /// run if any can be read.
    pub fn go_to(&mut self, simulation: &mut dyn Simulation, goal: Goal, interrupt: &AtomicBool) -> Result<Jump> {
        let end = self.run.end().ok_or_else(|| Error::Empty { run: self.run.name().into() })?;
        simulation.allow_steps_until(end.step);
        let goal = at_most(goal, end.step);
        let result = self.persist(|cursor| cursor.jump(simulation, goal, interrupt));
        result.inspect_err(|_| self.retreat(simulation))
    }

    /// Runs the model towards `goal`, within the recorded steps, until it halts.
    pub fn advance(&mut self, simulation: &mut dyn Simulation, goal: Goal, interrupt: &AtomicBool) -> Result<Halt> {
        let here = Goal::step(simulation.position().step);
        let result = self.persist(|cursor| {
            if cursor.standing != Standing::Known {
                cursor.jump(simulation, here, &NEVER)?;
            }
            cursor.forward(simulation, goal, Motion::Watched, interrupt)
        });
        match result.inspect_err(|_| self.retreat(simulation)) {
            Err(Error::Interrupted) => Ok(Halt::Flag),
            other => other,
        }
    }

    /// Tries again for as long as what failed is a file that can be done without.
    fn persist<T>(&mut self, mut attempt: impl FnMut(&mut Self) -> Attempt<T>) -> Result<T> {
        loop {
            match attempt(self) {
                Err(Trouble::Unreadable(id, error)) => self.excuse(id, error)?,
                other => return Ok(other?),
            }
        }
    }

    fn excuse(&mut self, id: u64, error: Error) -> Result<()> {
        self.log = None;
        let Error::Damaged { file, reason } = &error else { return Err(error) };
        if self.catch_up_with_pruning(file) {
            return Ok(());
        }
        // A delta is no use if its base is at fault, and nor is any other delta against that base.
        let base = self.run.index.snapshot(id).and_then(|snapshot| self.run.index.snapshot(snapshot.base?));
        let bad_base =
            base.filter(|base| BlobReader::open(&self.run.dir, base.blob).and_then(|mut blob| blob.check()).is_err());
        self.damaged.extend(bad_base.map(|base| base.id));
        if !self.damaged.insert(id) {
            return Err(error);
        }
        self.first_damage.get_or_insert_with(|| (file.clone(), reason.clone()));
        self.warn(format!("{error}; replaying from an earlier snapshot instead"));
        Ok(())
    }

    /// Opens the run again if a writer has let go of `file` since it was opened.
    pub(super) fn catch_up_with_pruning(&mut self, file: &str) -> bool {
        let pack = pack_at(file).filter(|pack| self.run.index.packs.contains_key(pack));
        let now = pack.and_then(|pack| self.run.reopen().ok().filter(|now| !now.index.packs.contains_key(&pack)));
        now.is_some_and(|now| self.adopt(now))
    }

    /// Goes on with a later view of the same run, unless that has lost steps.
    pub fn adopt(&mut self, run: Run) -> bool {
        if run.end().map(|end| end.step) < self.run.end().map(|end| end.step) {
            return false;
        }
        if run.index.packs != self.run.index.packs {
            self.ladder.follow(&run.index);
            self.log = None;
        }
        self.run = run;
        true
    }

    pub(super) fn warn(&mut self, text: String) {
        let warning = Warning(text);
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// After an error, leaves a state that may be false for the last that is sure.
    fn retreat(&mut self, simulation: &mut dyn Simulation) {
        let (anchor, is_known) = (Goal::step(self.anchor.step), self.standing == Standing::Known);
        if self.standing == Standing::Lost || is_known && self.is_unchecked(simulation) {
            self.standing = Standing::Lost;
            self.ladder.clear();
            if self.persist(|cursor| cursor.jump(simulation, anchor, &NEVER)).is_err() {
                self.standing = Standing::Lost;
            }
        }
    }

    fn jump(&mut self, simulation: &mut dyn Simulation, goal: Goal, interrupt: &AtomicBool) -> Attempt<Jump> {
        let is_backward = self.standing == Standing::Known && !simulation.position().is_within(goal);
        let replayed = self.replayed;
        let goal = self.resolve_in_log(goal)?;
        let (from, tier) = match self.start_in_log(simulation, goal)? {
            Some(start) => start,
            None => self.start_before(simulation, goal)?,
        };
        // Whoever goes back once is likely to go back again.
        let mut distance = if is_backward && !goal.time.is_finite() {
            goal.step.saturating_sub(simulation.position().step)
        } else {
            0
        };
        while distance > 1 {
            distance /= 2;
            self.reach(simulation, Goal::step(goal.step - distance), Motion::Quiet, interrupt)?;
            self.ladder.climb(simulation)?;
        }
        self.reach(simulation, goal, Motion::Quiet, interrupt)?;
        let replayed_steps = self.replayed - replayed;
        if self.is_unchecked(simulation) {
            self.look_ahead(simulation, interrupt)?;
        }
        let checked_steps = self.replayed - replayed - replayed_steps;
        Ok(Jump { position: simulation.position(), from, tier, replayed_steps, checked_steps })
    }

    pub(super) fn is_usable(&self, snapshot: &Snapshot) -> bool {
        !self.damaged.contains(&snapshot.id) && snapshot.base.is_none_or(|base| !self.damaged.contains(&base))
    }

    /// Reaches a logged step without the snapshot before it, where the log allows that.
    fn start_in_log(&mut self, simulation: &mut dyn Simulation, goal: Goal) -> Attempt<Option<(Position, Tier)>> {
        let here = Some(simulation.position()).filter(|_| self.standing == Standing::Known);
        let Some(log) = self.usable_log(goal.step).filter(|log| log.from < goal.step && !goal.time.is_finite()) else {
            return Ok(None);
        };
        let start = match (log.kind, here) {
            (LogKind::Forward, _) => return Ok(None),
            (_, Some(here)) if here.step == goal.step => return Ok(None),
            (LogKind::Whole, _) => {
                self.restore_logged(simulation, log, goal.step)?;
                return Ok(Some((simulation.position(), Tier::Disk)));
            }
            (LogKind::Reversible, Some(here)) if (log.from..goal.step).contains(&here.step) => return Ok(None),
            (LogKind::Reversible, Some(here)) if (goal.step..=log.to).contains(&here.step) => (here, Tier::Memory),
            (LogKind::Reversible, _) => {
                let later = self.run.index.snapshot_at(log.to).copied().filter(|later| self.is_usable(later));
                let Some(later) = later else { return Ok(None) };
                self.restore(simulation, later)?;
                (later.position, Tier::Disk)
            }
        };
        self.undo(simulation, log, goal.step)?;
        Ok(Some(start))
    }

    /// Puts the simulation at the latest state within `goal` that is to hand.
    pub(super) fn start_before(&mut self, simulation: &mut dyn Simulation, goal: Goal) -> Attempt<(Position, Tier)> {
        let stored = self.run.index.within(goal).iter().rev().find(|snapshot| self.is_usable(snapshot)).copied();
        let is_better = |position: Position| stored.is_none_or(|stored| position.step >= stored.step());
        if self.standing == Standing::Known {
            let (here, rung) = (simulation.position(), self.ladder.best(goal).filter(|(_, rung)| is_better(*rung)));
            if here.is_within(goal) && is_better(here) && rung.is_none_or(|(_, rung)| here.step >= rung.step) {
                return Ok((here, Tier::Memory));
            }
            if let Some((height, position)) = rung
                && self.descend(simulation, height)?
            {
                return Ok((position, if height == 0 { Tier::Disk } else { Tier::Memory }));
            }
        }
        if let Some(stored) = stored {
            self.restore(simulation, stored)?;
            return Ok((stored.position, Tier::Disk));
        }
        // The model itself knows its initial state, which is kept in memory to come back to.
        let first = self.run.index.snapshots[0];
        if self.standing == Standing::Fresh && digest(simulation)? == first.digest {
            self.check_parts(simulation)?;
            self.ladder.stand_on(simulation, first, None);
            self.ladder.dirty.extend(0..first.parts);
            self.ladder.climb(simulation)?;
            self.settle(simulation);
            return Ok((first.position, Tier::Memory));
        }
        let (file, reason) = self.first_damage.clone().unwrap_or_default();
        let reason = format!("{reason}, and no earlier snapshot is left to replay from; `verify` lists the damage");
        Err(Error::Damaged { file, reason }.into())
    }

    /// Returns to a rung, unless the snapshot under the ladder can no longer be read.
    pub(super) fn descend(&mut self, simulation: &mut dyn Simulation, height: usize) -> Result<bool> {
        self.standing = Standing::Lost;
        match self.ladder.descend(simulation, height, &self.run) {
            Ok(()) => self.settle(simulation),
            Err(Error::Damaged { .. }) => self.ladder.clear(),
            Err(error) => return Err(error),
        }
        Ok(self.standing == Standing::Known)
    }

    /// Notes that the simulation has a state that is sure.
    pub(super) fn settle(&mut self, simulation: &dyn Simulation) {
        self.standing = Standing::Known;
        (self.anchor, self.agreed) = (simulation.position(), simulation.position());
    }

    pub(super) fn check_parts(&self, simulation: &dyn Simulation) -> Result<()> {
        match (simulation.parts(), self.run.index.snapshots[0].parts) {
            (parts, stored) if parts != stored => Err(Error::Mismatch(format!("it has {parts} parts, not {stored}"))),
            _ => Ok(()),
        }
    }

    pub(super) fn restore(&mut self, simulation: &mut dyn Simulation, snapshot: Snapshot) -> Attempt<()> {
        self.check_parts(simulation)?;
        let (dir, index, unreadable) = (&self.run.dir, &self.run.index, Trouble::reading(snapshot.id));
        let mut reader = StateReader::open(dir, index, &snapshot).map_err(&unreadable)?;
        // A fresh simulation can stand in for a damaged first snapshot, but not once it is half overwritten.
        let mut before = index.within(Goal::step(snapshot.step())).iter();
        if self.standing == Standing::Fresh
            && before.all(|it| it.id >= snapshot.base.unwrap_or(snapshot.id) || !self.is_usable(it))
        {
            reader.check().map_err(&unreadable)?;
        }
        self.standing = Standing::Lost;
        self.ladder.clear();
        let mut bytes = Vec::new();
        for part in 0..snapshot.parts {
            reader.part(part, &mut bytes).map_err(&unreadable)?;
            restore_part(simulation, part, &bytes)?;
        }
        if simulation.position() != snapshot.position || simulation.fingerprint() != snapshot.fingerprint {
            return Err(
                Error::Mismatch("restoring its parts does not restore its position and fingerprint".into()).into()
            );
        }
        self.ladder.stand_on(simulation, snapshot, Some(reader));
        self.settle(simulation);
        Ok(())
    }

    /// Goes on with `run`, whose last snapshot a recorder has just taken of the simulation.
    pub fn recorded(&mut self, simulation: &mut dyn Simulation, run: Run) {
        if run.id() != self.run.id() {
            // A branch numbers its own snapshots from where its parent's stood.
            self.checked.clear();
            self.damaged.clear();
        }
        (self.run, self.log, self.marks) = (run, None, (None, Vec::new()));
        self.ladder.clear();
        self.standing = Standing::Lost;
        if let Some(last) = self.run.index.snapshot_at(simulation.position().step) {
            self.ladder.stand_on(simulation, *last, None);
            self.settle(simulation);
        }
    }
}
