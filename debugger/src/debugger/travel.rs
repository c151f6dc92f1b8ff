//! Going to other moments: by number, by time, by name, or by a search.

use std::sync::atomic::AtomicBool;

use devs_history::Run;
use devs_kernel::{Goal, Time, printable, suggestion};

use super::{Debugger, Sink, forward::Lookout};
use crate::{
    Error, Event, Found, Mark, Moment, Phase, Position, Search, Stop, Trigger,
    error::Result,
    probe::{Probe, Sensor},
    search::{Order, Searcher},
    spare,
    statechart::Signal,
    tape::Tape,
};

impl Debugger {
    /// Goes to a recorded step, or to the last if `goal` lies past it.
    pub(super) fn go(&mut self, goal: Goal) -> Result<()> {
        let outcome = self.tape.goto(goal, self.remote.flag());
        self.now = self.simulator().time();
        outcome
    }

    fn travel(&mut self, goal: Goal) -> Result<()> {
        self.chart.fire(Signal::Travel);
        self.go(goal)
    }

    /// Lets `visit` go anywhere in the run, and then comes back, even if it was interrupted.
    pub(super) fn excursion<T>(&mut self, visit: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let start = self.here();
        let outcome = visit(self);
        let back = self.return_to(start);
        outcome.and_then(|value| back.map(|()| value))
    }

    /// Lets `search` go anywhere in the run, and comes back only if it fails.
    fn attempt<T>(&mut self, search: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let start = self.here();
        search(self).inspect_err(|_| drop(self.return_to(start)))
    }

    /// The last whole step, and the current time.
    fn here(&self) -> Position {
        Position { step: self.step(), time: self.now }
    }

    /// No pause interrupts this, so that a question never leaves the debugger somewhere else.
    fn return_to(&mut self, Position { step, time }: Position) -> Result<()> {
        let back = self.tape.goto(Goal::step(step), &AtomicBool::new(false));
        self.now = if back.is_ok() { time } else { self.simulator().time() };
        back
    }

    pub(super) fn searcher<'a>(&'a mut self, sink: Sink<'a>) -> Searcher<'a> {
        Searcher { tape: &mut self.tape, factory: &self.factory, remote: &self.remote, sink }
    }

    pub(super) fn back(&mut self, steps: u64) -> Result<Event> {
        // The first step back from within a step leads to its start.
        let from = self.step() + u64::from(self.chart.phase != Phase::Scheduled && steps > 0);
        let step = from.checked_sub(steps).ok_or_else(|| match from {
            0 => Error::input("this is the start of the run, so there is no step to go back to"),
            _ => Error::input(format!("this is only step {}; `reset` goes to the start", self.step())),
        })?;
        self.travel(Goal::step(step))?;
        Ok(Event::Stopped(Stop::Arrived))
    }

    pub(super) fn jump(&mut self, moment: &Moment, sink: Sink) -> Result<Event> {
        let (goal, time) = match moment {
            &Moment::Time(time) => (Goal::time(time), time),
            &Moment::Step(step) => (Goal::step(step), Time::ZERO),
            Moment::End => (Goal::step(self.tape.end().step), Time::ZERO),
            Moment::Mark(name) => {
                let Mark { run, at, .. } = self.marked(name)?.clone();
                if run != self.tape.name() {
                    let notice = self.switch(&run, sink)?;
                    self.emit(sink, notice);
                }
                (Goal::step(at.step), at.time)
            }
        };
        self.travel(goal)?;
        let stop = match self.step() < goal.step && self.next_event() <= goal.time {
            true => self.drive(goal, &mut Lookout::blind(), sink)?,
            false => Stop::Arrived,
        };
        if stop != Stop::Paused {
            // Since a mark was made, an intervention may have come between its step and its time.
            self.now = self.now.max(time.min(self.next_event()));
        }
        Ok(Event::Stopped(if stop == Stop::Passive && goal.time.is_finite() { Stop::Arrived } else { stop }))
    }

    fn marked(&self, name: &str) -> Result<&Mark> {
        self.marks.iter().find(|mark| mark.name == name).ok_or_else(|| {
            let names = self.marks.iter().map(|mark| &*mark.name).chain(["start", "end"]);
            Error::input(format!("`{:.60}` is not a time or a mark{}", printable(name), suggestion(name, names)))
        })
    }

    pub(super) fn mark(&mut self, name: &str) -> Result<Event> {
        if !matches!(name.parse(), Ok(Moment::Mark(_))) {
            return Err(Error::input(
                "a mark's name is one word that starts with a letter, and is not `start` or `end`",
            ));
        }
        let mark = Mark { name: name.into(), run: self.tape.name().into(), at: self.here() };
        self.marks.retain(|known| known.name != name);
        self.marks.push(mark.clone());
        Ok(Event::Marks(vec![mark]))
    }

    /// This run, and all that are joined to it by branching.
    pub(super) fn family(&self) -> Result<Vec<Run>> {
        let mut runs: Vec<Run> = self.store.runs()?.into_iter().filter_map(|(_, run)| run.ok()).collect();
        if runs.iter().all(|run| run.id() != self.origin.id()) {
            // A run of the same name here is a stranger.
            runs.retain(|run| run.name() != self.origin.name());
            runs.push(self.origin.clone());
        }
        let (mut family, mut others): (Vec<Run>, Vec<Run>) =
            runs.into_iter().partition(|run| run.name() == self.tape.name());
        // A parent may have been removed and its name used again, by a run that is younger than the branch.
        let begat = |parent: &Run, child: &Run| {
            child.parent().is_some_and(|named| named.run == parent.name())
                && parent.created() <= child.created()
                && parent.model() == child.model()
        };
        let mut next = 0;
        while let Some(member) = family.get(next).cloned() {
            family.extend(others.extract_if(.., |run| begat(run, &member) || begat(&member, run)));
            next += 1;
        }
        Ok(family)
    }

    pub(super) fn switch(&mut self, name: &str, sink: Sink) -> Result<Event> {
        let family = self.family()?;
        let Some(run) = family.iter().find(|run| run.name() == name) else {
            let advice = suggestion(name, family.iter().map(Run::name));
            return Err(Error::input(format!(
                "`{:.60}` is not a branch or a parent of this run{advice}",
                printable(name)
            )));
        };
        if name != self.tape.name() {
            let now = self.now;
            self.settle_pending(sink);
            self.tape.recorded()?;
            let checks = self.tape.checks();
            self.tape = Tape::open(&self.store, run.clone(), spare::fresh(&self.factory)?)?;
            self.tape.set_check(checks);
            self.later.clear();
            self.breakpoints.hits.clear();
            self.horizon = Some(Goal::step(self.tape.end().step));
            self.travel(Goal::time(now))?;
        }
        Ok(Event::Notice(format!("now in run `{name}`")))
    }

    pub(super) fn reverse_continue(&mut self, sink: Sink) -> Result<Event> {
        let Some(latest) = self.step().checked_sub(1) else { return self.back(1) };
        let mut probe = Probe::new(self.breakpoints.sensors());
        let found = self.attempt(|debugger| debugger.searcher(sink).backwards(&probe, latest))?;
        let (step, mut sightings) = found.map_or((0, Vec::new()), |(at, sightings)| (at.step, sightings));
        self.travel(Goal::step(step))?;
        if step == 0 {
            probe.prime(self.simulator())?;
            sightings = probe.holding();
        }
        Ok(Event::Stopped(if sightings.is_empty() { Stop::Start } else { self.stop_for(&probe, sightings) }))
    }

    pub(super) fn find(&mut self, search: &Search, sink: Sink) -> Result<Event> {
        let mut probe = Probe::new(vec![
            Sensor::new(&Trigger::Condition(search.condition.clone()), self.simulator(), &self.factory)?.into(),
        ]);
        let start = self.here();
        let (found, held_before) = self.attempt(|debugger| debugger.search(search, &mut probe, sink))?;
        match found.filter(|_| search.goes) {
            Some(at) => self.travel(Goal::step(at.step))?,
            None => self.return_to(start)?,
        }
        Ok(Event::Found(Found { at: found, held_before }))
    }

    /// The step that was found, and whether the condition held before the first that was searched.
    fn search(&mut self, search: &Search, probe: &mut Probe, sink: Sink) -> Result<(Option<Position>, bool)> {
        if let (Moment::Time(from), Moment::Time(to)) = (&search.from, &search.to)
            && from > to
        {
            return Err(Error::input(format!("--from ({from}) is after --to ({to})")));
        }
        let last = self.last_step_of(&search.to)?;
        let first = match search.from {
            Moment::Time(Time::ZERO) => 0,
            Moment::Time(time) if time > self.tape.reach() => {
                return Err(Error::input(format!(
                    "--from ({time}) is past the run's end, at time {}",
                    self.tape.reach()
                )));
            }
            Moment::Time(time) => self.last_step_of(&Moment::Time(time - Time::from_ticks(1)))? + 1,
            ref moment => self.last_step_of(moment)?,
        };
        let after = first.saturating_sub(1);
        self.go(Goal::step(after))?;
        probe.prime(self.simulator())?;
        let holds = !probe.holding().is_empty();
        let at_start = (first == 0 && holds).then_some(Position { step: 0, time: Time::ZERO });
        if at_start.is_some() && !search.last {
            return Ok((at_start, false));
        }
        let order = if search.last { Order::Last } else { Order::First };
        let found = self.searcher(sink).everywhere(probe, after..last, order)?;
        Ok((found.map(|(at, _)| at).or(at_start), holds && first > 0))
    }

    fn last_step_of(&mut self, moment: &Moment) -> Result<u64> {
        let end = self.tape.end();
        Ok(match moment {
            &Moment::Time(time) if time < end.time => self.go(Goal::time(time)).map(|()| self.step())?,
            Moment::Time(_) | Moment::End => end.step,
            Moment::Step(step) => end.step.min(*step),
            Moment::Mark(name) => match self.marked(name)? {
                Mark { run, at, .. } if run == self.tape.name() => end.step.min(at.step),
                Mark { run, .. } => {
                    return Err(Error::input(format!("the mark `{name}` is in the run `{run}`; `switch {run}` first")));
                }
            },
        })
    }
}
