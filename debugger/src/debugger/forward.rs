//! Running forward, in whichever mode the statechart is in.

use std::{
    mem,
    time::{Duration, Instant},
};

use devs_kernel::{Goal, Halt, Time};

use super::{Debugger, Sink};
use crate::{
    Error, Event, Mode, Moment, Progress, Stop, Trigger,
    describe::position,
    error::Result,
    probe::{Probe, Sensor, Sighting},
    statechart::Signal,
};

pub const PROGRESS_EVERY: Duration = Duration::from_millis(50);

/// What is looked out for in one command.
pub struct Lookout {
    probe: Probe,
    traces: bool,
    /// The steps that are taken between two looks at the wall clock.
    slice: u64,
    reported: Instant,
}

impl Lookout {
    /// For nothing.
    pub fn blind() -> Self {
        Self { probe: Probe::default(), traces: false, slice: 64, reported: Instant::now() }
    }
}

impl Debugger {
    /// Leaves the paused mode on `signal`, does what the new mode says, and comes back on whatever ends that.
    pub(super) fn run(&mut self, signal: Signal, steps: u64, sink: Sink) -> Result<Event> {
        self.chart.fire(signal);
        let outcome = self.looking_out(|debugger, lookout| match debugger.chart.mode {
            Mode::Paused => Ok(Stop::Paused),
            Mode::Stepping => debugger.drive(Goal::step(debugger.step().saturating_add(steps)), lookout, sink),
            Mode::Continuous => debugger.run_to_end(|debugger, end| debugger.drive(end, lookout, sink)),
            Mode::RealTime => debugger.run_to_end(|debugger, end| debugger.keep_time(end, lookout, sink)),
        });
        self.chart.fire(match &outcome {
            Ok(Stop::Arrived) => Signal::Done,
            Ok(Stop::Paused) => Signal::Pause,
            Ok(Stop::Breakpoint(_)) => Signal::Breakpoint,
            Ok(_) => Signal::End,
            Err(_) => Signal::Failure,
        });
        outcome.map(Event::Stopped)
    }

    fn looking_out(&mut self, activity: impl FnOnce(&mut Self, &mut Lookout) -> Result<Stop>) -> Result<Stop> {
        let mut probe =
            Probe::new(self.breakpoints.sensors().into_iter().chain(self.until_condition.clone()).collect());
        probe.prime(self.simulator())?;
        let mut lookout = Lookout { probe, traces: self.tracing.is_on(), ..Lookout::blind() };
        self.attach(&lookout, true);
        let outcome = activity(self, &mut lookout);
        self.attach(&lookout, false);
        outcome
    }

    fn attach(&mut self, lookout: &Lookout, attached: bool) {
        lookout.probe.attach(self.tape.simulator_mut(), attached);
        self.tracing.attach(self.tape.simulator_mut(), attached);
    }

    /// Runs to the end of the recording if that lies ahead, and else to the termination time.
    fn run_to_end(&mut self, activity: impl FnOnce(&mut Self, Goal) -> Result<Stop>) -> Result<Stop> {
        let (step, next) = (self.step(), self.next_event());
        let horizon = self.horizon.filter(|horizon| step < horizon.step && next <= horizon.time);
        Ok(match activity(self, horizon.unwrap_or(Goal::time(self.until)))? {
            Stop::Arrived => match self.next_event() {
                Time::INFINITY => Stop::Passive,
                next if next > self.until => Stop::Until,
                _ => Stop::End,
            },
            stop => stop,
        })
    }

    /// The time of the next step, be that the model's own, a recorded intervention or an event injected for later.
    pub(super) fn next_event(&mut self) -> Time {
        let injected = self.next_intervention().or(self.next_pending());
        self.tape.simulator_mut().next_time().min(injected.unwrap_or(Time::INFINITY))
    }

    /// The time of the next step, if that is a recorded intervention.
    pub(super) fn next_intervention(&self) -> Option<Time> {
        self.tape.interventions().find(|(at, _)| at.step == self.step() + 1).map(|(at, _)| at.time)
    }

    /// Takes steps up to `goal`, and delivers the injected events that fall due on the way.
    pub(super) fn drive(&mut self, goal: Goal, lookout: &mut Lookout, sink: Sink) -> Result<Stop> {
        let from = self.step();
        let outcome = self.drive_in_slices(goal, lookout, sink);
        if self.step() != from {
            self.now = self.simulator().time();
        }
        outcome
    }

    fn drive_in_slices(&mut self, goal: Goal, lookout: &mut Lookout, sink: Sink) -> Result<Stop> {
        loop {
            let due = self.next_pending().filter(|&due| due <= goal.time);
            let step = goal.step.min(self.step().saturating_add(lookout.slice));
            let (started, mut sighted) = (Instant::now(), Vec::new());
            let (tracing, traces) = (&self.tracing, lookout.traces);
            let mut visit = |simulator: &_, sightings: &mut Vec<Sighting>| {
                if traces && let Some(report) = tracing.report(simulator)? {
                    sink(Event::Trace(report), simulator);
                }
                mem::swap(&mut sighted, sightings);
                Ok(!sighted.is_empty())
            };
            let needs_messages = traces || lookout.probe.needs_transitions();
            let slice = Goal { step, time: due.unwrap_or(goal.time) };
            let halt =
                lookout.probe.sweep(&mut self.tape.course(needs_messages), slice, self.remote.flag(), &mut visit)?;
            match halt {
                Halt::Flag => return Ok(Stop::Paused),
                Halt::Step if step == goal.step => return Ok(Stop::Arrived),
                Halt::Step if started.elapsed() < PROGRESS_EVERY / 4 => lookout.slice = lookout.slice.saturating_mul(2),
                Halt::Step if started.elapsed() > PROGRESS_EVERY => lookout.slice = lookout.slice.div_ceil(4),
                Halt::Time | Halt::Passive if due.is_some() => {
                    self.deliver_pending()?;
                    sighted = self.look_after_intervention(lookout, sink)?;
                }
                Halt::Time => return Ok(Stop::Arrived),
                Halt::Passive => return Ok(Stop::Passive),
                _ => {}
            }
            if !sighted.is_empty() {
                return Ok(self.stop_for(&lookout.probe, sighted));
            }
            self.report_progress(lookout, self.simulator().time(), sink);
        }
    }

    fn look_after_intervention(&self, lookout: &mut Lookout, sink: Sink) -> Result<Vec<Sighting>> {
        if lookout.traces
            && let Some(report) = self.tracing.report(self.simulator())?
        {
            self.emit(sink, Event::Trace(report));
        }
        let mut sightings = Vec::new();
        lookout.probe.check(self.simulator(), &mut sightings)?;
        Ok(sightings)
    }

    pub(super) fn report_progress(&self, lookout: &mut Lookout, time: Time, sink: Sink) {
        if lookout.reported.elapsed() >= PROGRESS_EVERY {
            let at = crate::Position { time, ..position(self.simulator()) };
            self.emit(sink, Event::Progress(Progress::Running(at)));
            lookout.reported = Instant::now();
        }
    }

    pub(super) fn stop_for(&mut self, probe: &Probe, sightings: Vec<Sighting>) -> Stop {
        let mut hits = probe.hits(self.simulator(), sightings);
        // The termination condition has no number and no component.
        hits.retain(|hit| hit.id.is_some() || hit.model.is_some());
        self.breakpoints.note(&hits);
        if hits.is_empty() { Stop::Until } else { Stop::Breakpoint(hits) }
    }

    pub(super) fn set_until(&mut self, end: &str) -> Result<Event> {
        if let Some(time) = self.time_named(end)? {
            (self.until, self.until_condition, self.horizon) = (time, None, None);
        } else {
            let sensor = Sensor::new(&Trigger::Condition(end.into()), self.simulator(), &self.factory)?;
            self.until_condition = Some(sensor.into());
        }
        let time = self.until;
        Ok(Event::Notice(match (time, &self.until_condition) {
            (Time::INFINITY, None) => "running goes on until it is paused, or nothing is scheduled".into(),
            (_, None) => format!("running ends at time {time}"),
            (Time::INFINITY, Some(_)) => "running ends when that becomes true".into(),
            (_, Some(_)) => format!("running ends when that becomes true, or at time {time}"),
        }))
    }

    /// The time that `end` names. `None` if it can only be a condition.
    fn time_named(&self, end: &str) -> Result<Option<Time>> {
        let number = end.parse::<Time>().ok();
        match end.parse::<Moment>() {
            _ if number == Some(Time::INFINITY) => Ok(number),
            Err(out_of_range) if number.is_some() => Err(out_of_range),
            Ok(Moment::Time(time)) => Ok(Some(time)),
            Ok(Moment::End) => Ok(Some(self.tape.end().time)),
            Ok(Moment::Step(0)) => Ok(Some(Time::ZERO)),
            Ok(Moment::Step(_)) => Err(Error::input("to end at a step, write `until step >= N`")),
            Ok(Moment::Mark(_)) | Err(_) => Ok(None),
        }
    }
}
