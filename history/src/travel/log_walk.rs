//! Moves through logged steps. Only `rerun` runs model code.

use std::collections::hash_map::Entry;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::cursor::{Cursor, Standing, restore_part};
use super::trouble::{Attempt, Trouble};
use crate::format::blob::BlobReader;
use crate::format::index::{Log, LogKind};
use crate::format::log::{Change, LogReader, StepHash};
use crate::format::pack_name;
use crate::format::patch::{self, Direction};
use crate::part_set::{PartMap, PartSet};
use crate::simulation::at_most;
use crate::{Error, Goal, Halt, Result, Run, Simulation};

/// The parts that a walk has touched. They are restored together, since most are touched many times.
#[derive(Default)]
struct Assembly {
    parts: PartMap<Vec<u8>>,
    bytes: u64,
}

impl Assembly {
    const PART_OVERHEAD: u64 = 96;

    fn apply(
        &mut self,
        simulation: &dyn Simulation,
        change: Change,
        direction: Direction,
        damaged: impl Fn(std::io::Error) -> Error,
    ) -> Result<()> {
        let bytes = match self.parts.entry(change.part) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let bytes = entry.insert(Vec::new());
                if change.is_patch && change.part < simulation.parts() {
                    simulation.save(change.part, bytes).map_err(Error::Model)?;
                }
                self.bytes += bytes.capacity() as u64 + Self::PART_OVERHEAD;
                bytes
            }
        };
        let before = bytes.capacity();
        if change.is_patch {
            patch::apply(change.payload, direction, bytes).map_err(damaged)?;
        } else {
            change.payload.clone_into(bytes);
        }
        self.bytes += (bytes.capacity() - before) as u64;
        Ok(())
    }

    fn restore(&mut self, simulation: &mut dyn Simulation, dirty: &mut PartSet) -> Result<()> {
        self.bytes = 0;
        self.parts
            .drain()
            .try_for_each(|(part, bytes)| restore_part(simulation, part, &bytes).map(|()| dirty.insert(part)))
    }
}

fn reader<'a>(open: &'a mut Option<(u64, LogReader)>, run: &Run, log: Log) -> Attempt<&'a mut LogReader> {
    let reader = match open.take() {
        Some((id, reader)) if id == log.id => reader,
        _ => LogReader::new(BlobReader::open(&run.dir, log.blob).map_err(Trouble::reading(log.id))?),
    };
    Ok(&mut open.insert((log.id, reader)).1)
}

impl Cursor {
    /// The log that holds the step after `step`.
    pub(super) fn usable_log(&self, step: u64) -> Option<Log> {
        self.run.index.log_after(step).copied().filter(|log| !self.damaged.contains(&log.id))
    }

    /// Turns a goal into a step, where a log tells which step that is.
    pub(super) fn resolve_in_log(&mut self, goal: Goal) -> Attempt<Goal> {
        let before = self.run.index.within(goal).last().filter(|_| goal.time.is_finite());
        let Some(log) = before.and_then(|before| self.usable_log(before.step())) else { return Ok(goal) };
        let step = self.last_within(log, log.from, goal)?;
        Ok(if step < log.to || step == goal.step { Goal::step(step) } else { goal })
    }

    /// The last step of `log` that lies within `goal`, given that step `low` does.
    fn last_within(&mut self, log: Log, mut low: u64, goal: Goal) -> Attempt<u64> {
        let mut high = log.to.min(goal.step);
        while goal.time.is_finite() && low < high {
            let middle = low + (high - low).div_ceil(2);
            let time = reader(&mut self.log, &self.run, log)?.time_of(middle).map_err(Trouble::reading(log.id))?;
            (low, high) = if time <= goal.time { (middle, high) } else { (low, middle - 1) };
        }
        Ok(high)
    }

    pub(super) fn redo(
        &mut self,
        simulation: &mut dyn Simulation,
        log: Log,
        goal: Goal,
        interrupt: &AtomicBool,
    ) -> Attempt<Halt> {
        let here = simulation.position().step;
        let target = self.last_within(log, here, goal)?;
        if log.kind == LogKind::Whole && target > here {
            self.restore_logged(simulation, log, target)?;
        } else {
            let steps = (here + 1..=target).take_while(|_| !interrupt.load(Relaxed));
            self.walk(simulation, log, steps, Direction::Redo)?;
        }
        Ok(match simulation.position().step {
            step if step == log.to.min(goal.step) => Halt::Step,
            step if step == target => Halt::Time,
            _ => Halt::Flag,
        })
    }

    pub(super) fn undo(&mut self, simulation: &mut dyn Simulation, log: Log, target: u64) -> Attempt<()> {
        let steps = (target + 1..=simulation.position().step).rev();
        self.walk(simulation, log, steps, Direction::Undo)
    }

    /// Takes what a log gave for sure, if it is the state of `step`. A retreat would replay all the way to any other.
    fn settle_at(&mut self, simulation: &dyn Simulation, step: u64) -> Attempt<()> {
        if simulation.position().step != step {
            self.standing = Standing::Lost;
            return Err(Error::Mismatch("the parts that it reports as changed do not hold its position".into()).into());
        }
        self.settle(simulation);
        Ok(())
    }

    fn walk(
        &mut self,
        simulation: &mut dyn Simulation,
        log: Log,
        steps: impl Iterator<Item = u64>,
        direction: Direction,
    ) -> Attempt<()> {
        let reader = reader(&mut self.log, &self.run, log)?;
        let damaged = |error| Error::reading(self.run.dir.describe(&pack_name(log.blob.pack)), error);
        let (mut assembly, mut reached) = (Assembly::default(), simulation.position().step);
        for step in steps {
            reached = step - u64::from(direction == Direction::Undo);
            let applied = reader.step(step, |change| {
                assembly.apply(simulation, change, direction, damaged)?;
                if assembly.bytes > self.ladder.budget / 2 {
                    self.standing = Standing::Lost;
                    assembly.restore(simulation, &mut self.ladder.dirty)?;
                }
                Ok(())
            });
            applied.map_err(Trouble::reading(log.id))?;
        }
        self.standing = Standing::Lost;
        assembly.restore(simulation, &mut self.ladder.dirty)?;
        self.settle_at(simulation, reached)
    }

    /// Restores a step of a log of whole states.
    pub(super) fn restore_logged(&mut self, simulation: &mut dyn Simulation, log: Log, step: u64) -> Attempt<()> {
        self.check_parts(simulation)?;
        let reader = reader(&mut self.log, &self.run, log)?;
        self.ladder.clear();
        let restored = reader.step(step, |change| {
            self.standing = Standing::Lost;
            restore_part(simulation, change.part, change.payload)
        });
        restored.map_err(Trouble::reading(log.id))?;
        self.settle_at(simulation, step)
    }

    /// Runs one step of the model from its stored state, and compares what it changes with the log.
    pub(super) fn rerun(
        &mut self,
        simulation: &mut dyn Simulation,
        log: Log,
        goal: Goal,
        interrupt: &AtomicBool,
    ) -> Attempt<Halt> {
        let (here, unreadable) = (simulation.position(), Trouble::reading(log.id));
        let reader = reader(&mut self.log, &self.run, log)?;
        if reader.time_of(here.step + 1).map_err(&unreadable)? > goal.time {
            return Ok(Halt::Time);
        }
        let logged = reader.step(here.step + 1, |_| Ok(())).map_err(&unreadable)?;
        self.settle(simulation);
        self.ladder.changes(simulation);
        let halt = match simulation.advance(at_most(Goal::END, here.step + 1), interrupt) {
            Ok(Halt::Flag) if simulation.position() == here => return Ok(Halt::Flag),
            Ok(halt) => halt,
            Err(failure) => return Err(self.failed_in_replay(simulation, &failure)),
        };
        self.replayed += 1;
        let parts = self.ladder.changes(simulation);
        if log.kind == LogKind::Whole {
            parts.splice(.., 0..simulation.parts());
        }
        parts.sort_unstable();
        parts.dedup();
        let (mut hash, mut bytes) = (StepHash::default(), Vec::new());
        for &part in &*parts {
            bytes.clear();
            simulation.save(part, &mut bytes).map_err(Error::Model)?;
            hash.add(part, &bytes);
        }
        if hash != logged || simulation.position().step != here.step + 1 {
            let mut names = parts.iter().filter_map(|part| simulation.part_name(*part));
            let only = names.next().filter(|_| names.next().is_none());
            self.standing = Standing::Lost;
            return Err(self.divergence(here, simulation, "the step gives another state".into(), only).into());
        }
        self.settle(simulation);
        Ok(if halt == Halt::Watched { halt } else { Halt::Step })
    }
}
