//! Makes sure that a replayed state is the recorded one.

use std::sync::atomic::AtomicBool;

use super::cursor::{Cursor, NEVER, Standing};
use super::forward::Motion;
use super::trouble::Attempt;
use crate::error::LogCover;
use crate::format::blob::Mark;
use crate::format::index::Snapshot;
use crate::format::snapshot::StateReader;
use crate::{Divergence, Error, Goal, Position, Result, Simulation, digest};

impl Cursor {
    fn is_strict(&self) -> bool {
        // Whoever chose a log may have done so because the model is impure, so a gap in it is always checked.
        !self.run.is_pure() && (self.check || self.run.settings().strategy.is_logged())
    }

    /// Whether a replay from `step` could stray unnoticed before the next snapshot.
    pub(super) fn needs_check(&self, step: u64) -> bool {
        self.is_strict() && self.run.index.around(step).1.is_some_and(|next| !self.checked.contains(&next.id))
    }

    /// Whether the simulation's state comes from a replay that has yet to be checked.
    pub(super) fn is_unchecked(&self, simulation: &dyn Simulation) -> bool {
        let here = simulation.position();
        here != self.anchor && self.needs_check(here.step)
    }

    /// Replays on to the next snapshot, compares digests there, and comes back.
    pub(super) fn look_ahead(&mut self, simulation: &mut dyn Simulation, interrupt: &AtomicBool) -> Attempt<()> {
        let here = simulation.position();
        let Some(next) = self.run.index.around(here.step).1.copied() else { return Ok(()) };
        let (anchor, is_kept) = (self.anchor, self.ladder.climb(simulation)?);
        let (height, expected) = (self.ladder.height(), if is_kept { None } else { Some(digest(simulation)?) });
        let checked = self.reach(simulation, Goal::step(next.step()), Motion::Verifying, interrupt);
        if checked.is_err() {
            self.standing = Standing::Lost;
            return checked;
        }
        if is_kept && self.descend(simulation, height)? {
            return Ok(());
        }
        self.anchor = anchor;
        self.start_before(simulation, Goal::step(here.step))?;
        self.reach(simulation, Goal::step(here.step), Motion::Quiet, &NEVER)?;
        if expected.is_some_and(|expected| digest(simulation).is_ok_and(|found| found != expected)) {
            self.checked.remove(&next.id);
            return Err(self.diverged(simulation, "two replays of the same steps differ".into()));
        }
        Ok(())
    }

    /// Compares a replay with the snapshot that it has reached.
    pub(super) fn arrive(&mut self, simulation: &dyn Simulation, snapshot: &Snapshot, motion: Motion) -> Result<()> {
        let compares_state = self.is_strict() || motion == Motion::Verifying;
        let difference =
            if simulation.position() != snapshot.position || simulation.fingerprint() != snapshot.fingerprint {
                Some((self.agreed, "the transitions differ"))
            } else if compares_state && digest(simulation)? != snapshot.digest {
                Some((self.anchor, "the transitions agree but the state differs"))
            } else {
                None
            };
        if let Some((after, what)) = difference {
            self.standing = Standing::Lost;
            self.checked.remove(&snapshot.id);
            return Err(self.divergence(after, simulation, what.into(), self.first_to_differ(simulation, snapshot)));
        }
        if compares_state {
            self.checked.insert(snapshot.id);
        }
        // Without the comparison the state is as good as this cursor is asked to make it.
        self.settle(simulation);
        Ok(())
    }

    fn first_to_differ(&self, simulation: &dyn Simulation, snapshot: &Snapshot) -> Option<String> {
        let mut reader = StateReader::open(&self.run.dir, &self.run.index, snapshot).ok()?;
        let (mut stored, mut replayed) = (Vec::new(), Vec::new());
        (0..snapshot.parts).find_map(|part| {
            replayed.clear();
            simulation.save(part, &mut replayed).ok()?;
            reader.part(part, &mut stored).ok()?;
            (stored != replayed).then(|| simulation.part_name(part)).flatten()
        })
    }

    pub(super) fn divergence(
        &self,
        after: Position,
        simulation: &dyn Simulation,
        what: String,
        component: Option<String>,
    ) -> Error {
        let log = match self.usable_log(after.step) {
            Some(_) => LogCover::Kept,
            None if self.run.settings().strategy.is_logged() => LogCover::Pruned,
            None => LogCover::Never,
        };
        Error::Diverged(Box::new(Divergence { after, by: simulation.position(), component, what, log }))
    }

    /// Rebuilds a state that lies past the run's last snapshot, after the next step has spoilt it. If a replay cannot
    /// be shown to give that state, goes to the last snapshot instead and says why.
    pub fn rebuild(
        &mut self,
        simulation: &mut dyn Simulation,
        position: Position,
        marks: &[Mark],
    ) -> Result<Option<Error>> {
        let last = *self.run.index.snapshots.last().ok_or_else(|| Error::Empty { run: self.run.name().into() })?;
        (self.standing, self.marks) = (Standing::Lost, (None, marks.to_vec()));
        simulation.allow_steps_until(position.step);
        let once = |cursor: &mut Self, simulation: &mut dyn Simulation| {
            cursor.restore(simulation, last)?;
            cursor.reach(simulation, Goal::step(position.step), Motion::Quiet, &NEVER)?;
            if simulation.position() == position {
                Ok(())
            } else {
                Err(cursor.diverged(simulation, "the times differ".into()))
            }
        };
        // No digest was taken of that state, so a model that may be impure must at least agree with itself.
        let rebuilt = once(self, simulation).and_then(|()| {
            if !self.run.is_pure() && self.replayed > 0 {
                let first = digest(simulation)?;
                once(self, simulation)?;
                if digest(simulation)? != first {
                    return Err(self.diverged(simulation, "two replays of the same steps differ".into()));
                }
            }
            Ok(())
        });
        match rebuilt.map_err(Error::from) {
            Err(divergence @ Error::Diverged(_)) => Ok(self.restore(simulation, last).map(|()| Some(divergence))?),
            other => other.map(|()| None),
        }
    }

    /// Checks a snapshot against its digest, and that its log and, if `replays`, the model lead from it to the next.
    pub fn verify_from(
        &mut self,
        simulation: &mut dyn Simulation,
        snapshot: &Snapshot,
        replays: bool,
        interrupt: &AtomicBool,
    ) -> Result<()> {
        let index = self.run.index.clone();
        let expect = |simulation: &dyn Simulation, snapshot: &Snapshot, how: &str| match digest(simulation)? {
            found if found == snapshot.digest => Ok(()),
            _ => {
                Err(Error::Model(format!("the state of step {}, {how}, has the wrong digest", snapshot.step()).into()))
            }
        };
        self.standing = Standing::Lost;
        self.restore(simulation, *snapshot)?;
        expect(simulation, snapshot, "restored and saved again")?;
        let Some(next) = index.around(snapshot.step()).1 else { return Ok(()) };
        let goal = Goal::step(next.step());
        simulation.allow_steps_until(goal.step);
        if let Some(log) = self.usable_log(snapshot.step()) {
            self.reach(simulation, Goal::step(log.to), Motion::Quiet, interrupt)?;
            if log.to == goal.step {
                expect(simulation, next, "assembled from the log")?;
            }
            self.restore(simulation, *snapshot)?;
        }
        if !replays {
            return Ok(());
        }
        let mut result = self.reach(simulation, goal, Motion::Verifying, interrupt).map_err(Error::from);
        // A fingerprint does not tell which component strayed, but the next snapshot can.
        if let Err(Error::Diverged(divergence)) = &mut result
            && divergence.component.is_none()
            && simulation.advance(goal, interrupt).is_ok()
            && simulation.position().step == goal.step
        {
            divergence.component = self.first_to_differ(simulation, next);
        }
        result
    }
}
