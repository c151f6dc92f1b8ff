//! Moves forward through recorded steps: by the log where there is one, and else by checked replay.

use std::sync::atomic::AtomicBool;

use super::cursor::{Cursor, Standing};
use super::trouble::{Attempt, Trouble};
use crate::format::blob::{BlobReader, Mark};
use crate::format::index::{Intervention, Snapshot};
use crate::simulation::at_most;
use crate::{Error, Failure, Goal, Halt, Simulation};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Motion {
    /// By the quickest way, past anything that the simulation wants to show.
    Quiet,
    /// By running the model, which halts where it has something to show.
    Watched,
    /// By running the model whatever the log holds, and comparing the digest at each snapshot.
    Verifying,
}

impl Cursor {
    /// Goes all the way to `goal`.
    pub(super) fn reach(
        &mut self,
        simulation: &mut dyn Simulation,
        goal: Goal,
        motion: Motion,
        interrupt: &AtomicBool,
    ) -> Attempt<()> {
        match self.forward(simulation, goal, motion, interrupt)? {
            Halt::Flag => Err(Error::Interrupted.into()),
            _ => Ok(()),
        }
    }

    /// `goal` must not lie past the run's end.
    pub(super) fn forward(
        &mut self,
        simulation: &mut dyn Simulation,
        goal: Goal,
        motion: Motion,
        interrupt: &AtomicBool,
    ) -> Attempt<Halt> {
        loop {
            let here = simulation.position().step;
            if here >= goal.step {
                return Ok(Halt::Step);
            }
            // A log can outlive the snapshot that it starts from. Laid over a replay, it would vouch for that unchecked.
            let log = self.usable_log(here).filter(|_| !self.is_unchecked(simulation));
            let halt = match (log, motion) {
                (Some(log), Motion::Quiet) => self.redo(simulation, log, goal, interrupt)?,
                (Some(log), Motion::Watched) if !self.run.is_pure() => self.rerun(simulation, log, goal, interrupt)?,
                _ => {
                    if motion == Motion::Watched && self.needs_check(here) {
                        self.look_ahead(simulation, interrupt)?;
                    }
                    self.replay(simulation, goal, motion, interrupt)?
                }
            };
            match halt {
                Halt::Step => {}
                Halt::Watched if motion != Motion::Watched => {}
                halt => return Ok(halt),
            }
        }
    }

    /// Runs the model up to the next mark, intervention or snapshot, and compares it with what was recorded there.
    fn replay(
        &mut self,
        simulation: &mut dyn Simulation,
        goal: Goal,
        motion: Motion,
        interrupt: &AtomicBool,
    ) -> Attempt<Halt> {
        let (here, index) = (simulation.position().step, self.run.index.clone());
        let next = index.around(here).1;
        if let Some(next) = next {
            self.load_marks(next)?;
        }
        let marks = &self.marks.1;
        let mark = marks.get(marks.partition_point(|mark| mark.step <= here)).copied();
        let intervention = index.intervention_after(here);
        let halt = match intervention {
            Some(intervention) if intervention.at.step == here + 1 => {
                if !intervention.at.is_within(goal) {
                    return Ok(Halt::Time);
                }
                self.repeat(simulation, intervention)?
            }
            _ => {
                let stops =
                    [next.map(Snapshot::step), mark.map(|mark| mark.step), intervention.map(|it| it.at.step - 1)];
                let leg = at_most(goal, stops.into_iter().flatten().min().unwrap_or(u64::MAX));
                let result = simulation.advance(leg, interrupt);
                self.replayed += simulation.position().step - here;
                match result {
                    Err(failure) => return Err(self.failed_in_replay(simulation, &failure)),
                    Ok(Halt::Watched) => Halt::Watched,
                    Ok(_) if simulation.position().step == leg.step => Halt::Step,
                    Ok(Halt::Passive) if intervention.is_none_or(|it| it.at.step > simulation.position().step + 1) => {
                        return Err(
                            self.diverged(simulation, "nothing is left to happen, though the run went on".into())
                        );
                    }
                    Ok(Halt::Time) if next.is_some_and(|next| next.position.time <= goal.time) => {
                        return Err(self.diverged(simulation, "its next step comes too late".into()));
                    }
                    Ok(halt) => halt,
                }
            }
        };
        let position = simulation.position();
        if let Some(Mark { fingerprint, .. }) = mark.filter(|mark| mark.step == position.step) {
            if fingerprint != simulation.fingerprint() {
                return Err(self.diverged(simulation, "the transitions differ".into()));
            }
            self.agreed = position;
        }
        match next {
            Some(next) if next.step() == position.step => self.arrive(simulation, next, motion)?,
            Some(next) if next.position.time < position.time => {
                return Err(self.diverged(simulation, "its steps come too late".into()));
            }
            _ => {}
        }
        Ok(halt)
    }

    /// An intervention always has something to show, whatever is watched.
    fn repeat(&mut self, simulation: &mut dyn Simulation, intervention: &Intervention) -> Attempt<Halt> {
        self.replayed += 1;
        match simulation.intervene(&intervention.bytes) {
            Ok(()) if simulation.position() == intervention.at => Ok(Halt::Watched),
            Ok(()) => Err(self.diverged(simulation, "an intervention happens at another time".into())),
            Err(failure) => Err(self.diverged(simulation, format!("an intervention is refused ({failure})"))),
        }
    }

    fn load_marks(&mut self, next: &Snapshot) -> Attempt<()> {
        if self.marks.0 != Some(next.id) {
            let marks = match BlobReader::marks(&self.run.dir, next.blob) {
                // They only find a divergence sooner. The snapshot's own fingerprint and digest are in the index.
                Err(Error::Damaged { .. }) => Vec::new(),
                other => other?,
            };
            self.marks = (Some(next.id), marks);
        }
        Ok(())
    }

    /// A recorded step did not fail, so one that does now is a divergence and not the model's own failure.
    pub(super) fn failed_in_replay(&mut self, simulation: &dyn Simulation, failure: &Failure) -> Trouble {
        self.diverged(simulation, format!("a step fails that did not ({failure})"))
    }

    pub(super) fn diverged(&mut self, simulation: &dyn Simulation, what: String) -> Trouble {
        self.standing = Standing::Lost;
        self.divergence(self.agreed, simulation, what, None).into()
    }
}
