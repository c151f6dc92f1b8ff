//! A simulation that can be moved through a run, and past its end.

use std::sync::atomic::AtomicBool;

use super::cursor::{Cursor, NEVER, Standing};
use super::jump::Jump;
use crate::format::index::Intervention;
use crate::simulation::at_most;
use crate::storage::Lock;
use crate::store::Onward;
use crate::{
    Clock, Digest, Error, Goal, Halt, NewRun, Position, Recorder, Result, Run, Settings, Simulation, Stopped, Store,
    Warning,
};

/// A simulation together with a run of it, through which it can be moved at will.
///
/// A timeline only reads until it is advanced past the run's end or intervened in. It then takes the run's lock and
/// records, until it jumps or is [flushed](Self::flush). Any number of timelines may read one run, on any threads.
pub struct Timeline<S: Simulation> {
    simulation: S,
    cursor: Cursor,
    /// Where branches, and steps past the end of another store's run, are recorded.
    home: Store,
    /// The one setting that a run does not store.
    clock: Clock,
    recording: Option<Recording>,
}

struct Recording {
    recorder: Recorder,
    /// What the run's ending will be if nothing more happens.
    stopped: Stopped,
}

impl<S: Simulation> Timeline<S> {
    /// Pairs a run with a freshly built simulation of its model. Nothing is read until the first move.
    pub fn new(run: Run, simulation: S) -> Self {
        let home = Store::on(run.dir.storage.clone());
        Self { cursor: Cursor::new(run, &simulation), simulation, home, clock: Clock::Wall, recording: None }
    }

    /// Starts a run in `store` whose only step is the simulation's present one.
    pub fn create(store: &Store, new: NewRun, settings: &Settings, mut simulation: S) -> Result<Self> {
        let summary = store.record(new, settings, &mut simulation)?.finish(&mut simulation, Stopped::Steps)?;
        let mut timeline = Self::new(store.open(&summary.run)?, simulation);
        (timeline.home, timeline.clock) = (store.clone(), settings.clock);
        timeline.cursor.recorded(&mut timeline.simulation, timeline.cursor.run.clone());
        Ok(timeline)
    }

    /// Records in `store` from now on. If the run lies elsewhere, what is added to it becomes a branch there.
    pub fn record_into(&mut self, store: Store) {
        self.home = store;
    }

    /// Sets whether the first replay of a stretch goes on to the next snapshot to compare digests. It does unless the
    /// model is [pure](NewRun::pure). Fingerprints are compared either way.
    pub fn set_check(&mut self, check: bool) {
        self.cursor.check = check;
    }

    /// Sets the memory budget for moving about, which is the run's own to begin with.
    pub fn set_memory(&mut self, bytes: u64) {
        self.cursor.ladder.budget = bytes / 2;
    }

    /// The simulation, to look at.
    pub fn simulation(&self) -> &S {
        &self.simulation
    }

    /// The simulation, for what is not part of its state, such as what it watches. It must not be advanced, restored
    /// or asked what has changed.
    pub fn simulation_mut(&mut self) -> &mut S {
        &mut self.simulation
    }

    /// Where the simulation is.
    pub fn position(&self) -> Position {
        self.simulation.position()
    }

    /// The digest of its state.
    pub fn digest(&self) -> Result<Digest> {
        crate::digest(&self.simulation)
    }

    /// Whether the simulation's state may be shown. It may not after an error from which no true state could be
    /// restored, until a jump succeeds.
    pub fn is_sound(&self) -> bool {
        self.cursor.standing != Standing::Lost
    }

    /// The run as it was last read. Steps that are being recorded are in it after [`flush`](Self::flush).
    pub fn run(&self) -> &Run {
        &self.cursor.run
    }

    /// The name of the run that the simulation is in, which changes when an intervention starts a branch.
    pub fn name(&self) -> &str {
        self.recording.as_ref().map_or(self.run().name(), |recording| recording.recorder.name())
    }

    /// The last step that has been taken, recorded or being recorded.
    pub fn end(&self) -> Position {
        self.run().end().filter(|_| self.recording.is_none()).unwrap_or_else(|| self.position())
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        let mut warnings = std::mem::take(&mut self.cursor.warnings);
        warnings.extend(self.recording.iter().flat_map(|recording| recording.recorder.monitor().take_warnings()));
        warnings
    }

    /// Goes to a recorded state by the quickest way. [`Goal::END`] is the last.
    ///
    /// A goal past the run's reach changes nothing. After any other error, [`Error::Interrupted`] included, the
    /// simulation is at some true state of the run, if it [is sound](Self::is_sound).
    pub fn go_to(&mut self, goal: Goal, interrupt: &AtomicBool) -> Result<Jump> {
        self.stop_recording()?;
        if goal == Goal::END || self.run().check_reaches(goal).is_err() {
            self.catch_up();
        }
        self.run().check_reaches(goal)?;
        self.cursor.go_to(&mut self.simulation, goal, interrupt)
    }

    /// Runs the model towards `goal` until it halts, so that the step just taken can be looked at. Recorded steps are
    /// checked against the recording, and each intervention among them halts as [`Halt::Watched`]. Steps past the
    /// run's end are recorded in it.
    ///
    /// After [`Error::Model`] the simulation is at the step before the failed one.
    pub fn advance(&mut self, goal: Goal, interrupt: &AtomicBool) -> Result<Halt> {
        while self.recording.is_none() {
            if let Some(end) = self.run().end() {
                let halt = self.cursor.advance(&mut self.simulation, at_most(goal, end.step), interrupt)?;
                match self.run().stopped() {
                    _ if halt != Halt::Step || goal.step <= end.step => return Ok(halt),
                    Some(Stopped::Passive) => return Ok(Halt::Passive),
                    Some(Stopped::Until(until)) if goal.time <= *until => return Ok(Halt::Time),
                    _ if goal.time < end.time => return Ok(Halt::Time),
                    _ => {}
                }
            }
            let from = self.position();
            if !self.catch_up() {
                let lock = self.lock()?;
                match self.run().end() {
                    Some(end) if end.step > from.step => {}
                    Some(end) if end != from => {
                        self.cursor.standing = Standing::Lost;
                        return Err(Error::Mismatch("its last step has another time than the run's".into()));
                    }
                    _ => self.start_recording(from, lock, None)?,
                }
            }
        }
        self.record(goal, interrupt)
    }

    fn record(&mut self, goal: Goal, interrupt: &AtomicBool) -> Result<Halt> {
        let Some(Recording { recorder, stopped }) = &mut self.recording else { return Ok(Halt::Flag) };
        let result = recorder.advance(&mut self.simulation, goal, interrupt);
        *stopped = match result {
            Ok(Halt::Time) => Stopped::Until(goal.time),
            Ok(Halt::Passive) => Stopped::Passive,
            _ => Stopped::Steps,
        };
        // The error that ended the recording says more than any that finishing it can give.
        result.inspect_err(|_| drop(self.stop_recording()))
    }

    /// Applies an intervention as the next step, and journals it. Anywhere but at the run's end, and in a run that
    /// cannot be written, this starts a branch: see [`name`](Self::name). [`Error::Refused`] changes nothing.
    pub fn intervene(&mut self, bytes: &[u8]) -> Result<()> {
        let mut lock = None;
        if self.recording.is_none() {
            self.settle_here()?;
            if self.position() == self.end() {
                lock = self.lock().unwrap_or(None).filter(|_| self.position() == self.end());
            }
        }
        let from = self.position();
        self.simulation.intervene(bytes).map_err(Error::Refused)?;
        let intervention = Intervention { at: self.position(), bytes: bytes.to_vec() };
        let journaled = match &mut self.recording {
            _ if intervention.at.step != from.step + 1 => {
                Err(Error::Unsupported("an intervention must take exactly one step".into()))
            }
            Some(recording) => {
                recording.stopped = Stopped::Steps;
                recording.recorder.intervened(&mut self.simulation, intervention)
            }
            None => self.start_recording(from, lock, Some(intervention)),
        };
        journaled.inspect_err(|_| self.fall_back_to(from))
    }

    /// Goes on in a new run that shares this one's past up to the present step.
    pub fn branch(&mut self, name: Option<&str>) -> Result<()> {
        self.stop_recording()?;
        self.settle_here()?;
        let run = &self.cursor.run;
        let onward = Onward { run, from: self.position(), settings: &self.settings(), intervention: None };
        let recorder = self.home.branch_off(onward, name, &mut self.simulation)?;
        self.recording = Some(Recording { recorder, stopped: Stopped::Steps });
        self.stop_recording()
    }

    /// Puts what is being recorded on disk, releases the lock, and reads the run as it now is. Dropping the timeline
    /// does the first two as well, but cannot report an error.
    pub fn flush(&mut self) -> Result<&Run> {
        self.stop_recording()?;
        self.catch_up();
        Ok(self.run())
    }

    fn settings(&self) -> Settings {
        Settings { clock: self.clock, ..self.run().settings().clone() }
    }

    fn settle_here(&mut self) -> Result<()> {
        if self.cursor.standing != Standing::Known && self.run().end().is_some() {
            let here = Goal::step(self.position().step);
            self.cursor.go_to(&mut self.simulation, here, &NEVER)?;
        }
        Ok(())
    }

    /// Reads the run again, and tells whether another writer has made it longer.
    fn catch_up(&mut self) -> bool {
        let end = self.run().end();
        self.run().reopen().is_ok_and(|now| self.cursor.adopt(now)) && self.run().end() != end
    }

    /// Locks the run and reads it as it then is, unless it lies in another store.
    fn lock(&mut self) -> Result<Option<Lock>> {
        if !self.home.holds(self.run()) {
            return Ok(None);
        }
        let lock = self.run().dir.lock()?;
        if !self.cursor.adopt(self.run().reopen()?) {
            return Err(Error::Unsupported(format!("run `{}` has lost steps since it was opened", self.name())));
        }
        Ok(Some(lock))
    }

    /// Records in the run itself given its lock, and else in a branch.
    fn start_recording(
        &mut self,
        from: Position,
        lock: Option<Lock>,
        intervention: Option<Intervention>,
    ) -> Result<()> {
        let run = &self.cursor.run;
        let onward = Onward { run, from, settings: &self.settings(), intervention };
        self.cursor.ladder.clear();
        self.simulation.allow_steps_until(from.step);
        let recorder = match lock {
            Some(lock) => self.home.extend(onward, lock, &mut self.simulation)?,
            None => self.home.branch_off(onward, None, &mut self.simulation)?,
        };
        self.recording = Some(Recording { recorder, stopped: Stopped::Steps });
        Ok(())
    }

    fn stop_recording(&mut self) -> Result<()> {
        let Some(Recording { recorder, stopped }) = self.recording.take() else { return Ok(()) };
        let (name, here) = (recorder.name().to_owned(), self.position());
        let finished =
            recorder.finish(&mut self.simulation, stopped).map(|summary| self.cursor.warnings.extend(summary.warnings));
        let reopened = self.home.open(&name).map(|run| self.cursor.recorded(&mut self.simulation, run));
        finished.and(reopened).inspect_err(|_| self.fall_back_to(here))
    }

    /// Leaves a state that could not be recorded for the last one before it that was.
    fn fall_back_to(&mut self, position: Position) {
        if let Some(recording) = self.recording.take() {
            let name = recording.recorder.name().to_owned();
            drop(recording);
            if let Ok(run) = self.home.open(&name) {
                self.cursor.recorded(&mut self.simulation, run);
            }
        }
        self.cursor.standing = Standing::Lost;
        let _ = self.cursor.go_to(&mut self.simulation, Goal::step(position.step), &NEVER);
    }
}

impl<S: Simulation> Drop for Timeline<S> {
    fn drop(&mut self) {
        // In a panic the state may be half changed, and must not be saved.
        if let Some(Recording { recorder, stopped }) = self.recording.take().filter(|_| !std::thread::panicking()) {
            let _ = recorder.finish(&mut self.simulation, stopped);
        }
    }
}
