//! The history as the debugger uses it: a simulator that is moved through a run, and recorded past its end.

use std::sync::atomic::AtomicBool;

use devs_history::{Error as Trouble, Run, Store, Timeline, Warning};
use devs_kernel::{Goal, Halt, Simulator, Time};

use crate::{Position, error::Result, probe::Course};

pub struct Tape {
    timeline: Timeline<Simulator>,
    /// Whether running a logged step again has given another result, so that only the log can be followed.
    strays: bool,
    checks: bool,
}

impl Tape {
    /// The simulator is compared with the run at the first move.
    pub fn new(run: Run, simulator: Simulator) -> Self {
        let mut timeline = Timeline::new(run, simulator);
        // These are the run's own, which whoever opened it has had.
        timeline.take_warnings();
        Self { timeline, strays: false, checks: true }
    }

    /// Stands at step 0. New steps and branches are recorded in `store`.
    pub fn open(store: &Store, run: Run, simulator: Simulator) -> Result<Self> {
        let mut tape = Self::new(run, simulator);
        tape.timeline.record_into(store.clone());
        tape.goto(Goal::step(0), &AtomicBool::new(false))?;
        Ok(tape)
    }

    pub fn simulator(&self) -> &Simulator {
        self.timeline.simulation()
    }

    pub fn simulator_mut(&mut self) -> &mut Simulator {
        self.timeline.simulation_mut()
    }

    pub fn set_check(&mut self, check: bool) {
        self.checks = check;
        self.timeline.set_check(check && !self.timeline.run().is_pure());
    }

    pub fn checks(&self) -> bool {
        self.checks
    }

    pub fn name(&self) -> &str {
        self.timeline.name()
    }

    /// Whether the simulator holds a true state of the run.
    pub fn is_sound(&self) -> bool {
        self.timeline.is_sound()
    }

    pub fn end(&self) -> Position {
        self.timeline.end()
    }

    /// The latest time up to which the run is known.
    pub fn reach(&self) -> Time {
        let run = self.timeline.run();
        if run.end() == Some(self.end()) { run.reach().unwrap_or(Time::INFINITY) } else { self.end().time }
    }

    pub fn interventions(&self) -> impl Iterator<Item = (Position, &[u8])> {
        self.timeline.run().interventions()
    }

    /// The run with every step so far, for others to read.
    pub fn recorded(&mut self) -> Result<Run> {
        Ok(self.timeline.flush()?.clone())
    }

    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.timeline.take_warnings()
    }

    /// Goes to a recorded step, or to the last if `goal` lies past it.
    pub fn goto(&mut self, goal: Goal, flag: &AtomicBool) -> Result<()> {
        let end = self.end();
        let goal = if goal.time >= end.time { Goal::step(goal.step.min(end.step)) } else { goal };
        // Any move ends the recording with a snapshot, so staying at its end must not count as one.
        if !(goal == Goal::step(end.step) && end.step > 0 && self.timeline.position() == end && self.is_sound()) {
            self.timeline.go_to(goal, flag)?;
        }
        Ok(())
    }

    /// A way forward. Unless it `needs_messages`, it also serves a logged model that is not deterministic.
    pub fn course(&mut self, needs_messages: bool) -> impl Course {
        Forward { may_read_log: !needs_messages && self.timeline.run().settings().strategy.is_logged(), tape: self }
    }

    pub fn intervene(&mut self, bytes: &[u8]) -> Result<()> {
        self.timeline.intervene(bytes)?;
        self.recorded().map(drop)
    }

    pub fn branch_if_past(&mut self) -> Result<()> {
        self.recorded()?;
        if self.timeline.position() != self.end() {
            self.timeline.branch(None)?;
        }
        Ok(())
    }
}

struct Forward<'a> {
    tape: &'a mut Tape,
    may_read_log: bool,
}

impl Course for Forward<'_> {
    fn simulator_mut(&mut self) -> &mut Simulator {
        self.tape.simulator_mut()
    }

    fn advance(&mut self, goal: Goal, flag: &AtomicBool) -> Result<Halt> {
        let Tape { timeline, strays, .. } = self.tape;
        let from = timeline.simulation().step_number();
        if !(*strays && self.may_read_log && from < timeline.end().step) {
            match timeline.advance(goal, flag) {
                Err(Trouble::Diverged(_)) if self.may_read_log => *strays = true,
                halt => return Ok(halt?),
            }
        }
        match timeline.go_to(Goal { step: goal.step.min(from + 1), ..goal }, flag) {
            Ok(jump) if jump.position.step > from => Ok(Halt::Watched),
            Ok(_) => Ok(if from < goal.step { Halt::Time } else { Halt::Step }),
            Err(Trouble::Interrupted) => Ok(Halt::Flag),
            Err(error) => Err(error.into()),
        }
    }
}
