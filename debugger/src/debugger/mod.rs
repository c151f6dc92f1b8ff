//! The debugger: one method takes each command to the file that carries it out.

mod breakpoints;
mod complete;
mod forward;
mod intervene;
mod look;
mod real_time;
mod small;
mod travel;
mod why;

use devs_history::{Run, Stopped, Store};
use devs_kernel::{Goal, Simulator, Time};

use crate::{
    Branch, Breakpoint, Command, Error, Event, Factory, Mark, Overview, Position, Remote, SmallStep, Status, USAGES,
    Usage,
    error::Result,
    probe::{Labelled, Sensor, Tracing},
    statechart::{Signal, Statechart},
    tape::Tape,
};

/// Takes each event, with the simulator as it then stands.
pub type Sink<'a> = &'a mut dyn FnMut(Event, &Simulator);

/// A simulation with its whole past, driven by [`Command`]s.
pub struct Debugger {
    store: Store,
    /// The run that was opened first, which may lie in an archive and not in `store`.
    origin: Run,
    tape: Tape,
    factory: Factory,
    remote: Remote,
    chart: Statechart,
    /// The current time, which may lie between the last step and the next.
    now: Time,
    /// Where running ends.
    until: Time,
    until_condition: Option<Labelled>,
    /// Where the recording ended when it was opened. Running stops there once, on its way to `until`.
    horizon: Option<Goal>,
    breakpoints: breakpoints::Breakpoints,
    tracing: Tracing,
    marks: Vec<Mark>,
    later: Vec<intervene::Later>,
    /// What small steps have found of the next step.
    small: Option<SmallStep>,
    departure: Option<look::Departure>,
    is_scripted: bool,
}

impl Debugger {
    /// Stands at step 0 of `run`, whose branches go into `store`. `simulator` is what `factory` builds.
    ///
    /// The run is only read until a command takes a step past its end.
    pub fn open(store: Store, run: Run, simulator: Simulator, factory: Factory) -> Result<Self> {
        let recorded = run.end().filter(|end| end.step > 0 && !matches!(run.stopped(), Some(Stopped::Failed(_))));
        let asked = if let Some(&Stopped::Until(until)) = run.stopped() { recorded.map(|_| until) } else { None };
        Ok(Self {
            until: simulator.end_time().max(asked).unwrap_or(Time::INFINITY),
            horizon: recorded.map(|end| Goal::step(end.step)),
            origin: run.clone(),
            tape: Tape::open(&store, run, simulator)?,
            store,
            factory,
            remote: Remote::default(),
            chart: Statechart::default(),
            now: Time::ZERO,
            until_condition: None,
            breakpoints: breakpoints::Breakpoints::default(),
            tracing: Tracing::default(),
            marks: Vec::new(),
            later: Vec::new(),
            small: None,
            departure: None,
            is_scripted: false,
        })
    }

    /// Sets whether events are for a program. They then list every component however many there are, and `print` and
    /// `show` do not go to the step before to tell what has changed.
    pub fn set_scripted(&mut self, is_scripted: bool) {
        self.is_scripted = is_scripted;
    }

    /// See [`devs_history::Timeline::set_check`].
    pub fn set_check(&mut self, check: bool) {
        self.tape.set_check(check);
    }

    /// Carries out a command, and returns when the debugger is paused again.
    pub fn execute(&mut self, command: &Command, sink: Sink) -> Result<()> {
        let outcome = self.dispatch(command, sink);
        if matches!(&outcome, Err(Error::History(error)) if error.is_model_fault()) {
            self.chart.fire(Signal::Failure);
        }
        self.remote.withdraw();
        for warning in self.tape.take_warnings() {
            self.emit(sink, Event::Warning(warning.to_string()));
        }
        outcome
    }

    fn dispatch(&mut self, command: &Command, sink: Sink) -> Result<()> {
        if !self.tape.is_sound()
            && !matches!(command, Command::Jump(_) | Command::Reset | Command::Help(_) | Command::Quit)
        {
            return Err(Error::input("no true state of the run could be restored here; `jump` elsewhere, or `reset`"));
        }
        let event = match command {
            &Command::Step(steps) => {
                self.departure = if steps == 1 { self.departure_from_end() } else { None };
                self.run(Signal::Step, steps, sink)?
            }
            Command::Continue => self.run(Signal::Continue, u64::MAX, sink)?,
            Command::Realtime(scale) => {
                scale.map(|scale| self.remote.rescale(scale)).transpose()?;
                self.run(Signal::Realtime, u64::MAX, sink)?
            }
            Command::Small => return self.small_step(sink),
            Command::Until(end) => self.set_until(end)?,
            &Command::Back(steps) => self.back(steps)?,
            Command::ReverseContinue => self.reverse_continue(sink)?,
            Command::Jump(moment) => self.jump(moment, sink)?,
            Command::Reset => self.jump(&crate::Moment::Step(0), sink)?,
            Command::Mark(name) => self.mark(name)?,
            Command::Switch(run) => self.switch(run, sink)?,
            Command::Find(search) => self.find(search, sink)?,
            Command::Why { subject, depth } => self.why(subject.as_deref(), *depth, sink)?,
            Command::Print(expression) => self.print(expression)?,
            Command::Show(pattern) => self.show(pattern)?,
            Command::Last => self.last()?,
            Command::Tree(pattern) => self.tree(pattern.as_deref())?,
            Command::Digest => Event::Digest(devs_history::digest(self.simulator())?.to_string()),
            Command::Break { trigger, once } => {
                let sensor = Sensor::new(trigger, self.simulator(), &self.factory)?;
                Event::Added(self.breakpoints.add(trigger, sensor, *once))
            }
            Command::Enable(ids) => self.breakpoints.enable(ids, true)?,
            Command::Disable(ids) => self.breakpoints.enable(ids, false)?,
            Command::Delete(ids) => self.breakpoints.delete(ids)?,
            Command::Info => {
                self.emit(sink, Event::Breakpoints(self.breakpoints()));
                self.emit(sink, Event::Marks(self.marks.clone()));
                Event::Pending(self.pending())
            }
            Command::Set { field, value } => return self.set(field, value, sink),
            Command::Inject { port, value, at } => return self.inject(port, value, *at, sink),
            Command::Trace { pattern, io } => {
                let count = self.tracing.add(pattern, *io, self.tape.simulator().structure())?;
                Event::Notice(format!("tracing {count} component{}", if count == 1 { "" } else { "s" }))
            }
            Command::Hide(pattern) => {
                self.tracing.hide(pattern, self.tape.simulator())?;
                Event::Notice(if self.tracing.is_on() { "hidden from the trace" } else { "nothing is traced" }.into())
            }
            Command::Help(None) => Event::Help(USAGES.to_vec()),
            Command::Help(Some(name)) => Event::Help(vec![*Usage::find(name)?]),
            Command::Quit => {
                self.settle_pending(sink);
                return self.tape.recorded().map(drop);
            }
        };
        self.emit(sink, event);
        Ok(())
    }

    fn emit(&self, sink: Sink, event: Event) {
        sink(event, self.simulator());
    }

    /// The simulator, in the state after the last whole step.
    pub fn simulator(&self) -> &Simulator {
        self.tape.simulator()
    }

    fn step(&self) -> u64 {
        self.simulator().step_number()
    }

    /// Whether [`Debugger::simulator`] holds a true state of the run. After a failed move it may not, until a jump.
    pub fn is_sound(&self) -> bool {
        self.tape.is_sound()
    }

    /// A handle with which another thread can pause or rescale a command.
    pub fn remote(&self) -> Remote {
        self.remote.clone()
    }

    /// Where it stands.
    pub fn status(&self) -> Status {
        let Statechart { mode, phase } = self.chart;
        Status {
            run: self.tape.name().into(),
            step: self.step(),
            time: self.now,
            mode,
            phase,
            scale: self.remote.scale(),
        }
    }

    /// The last recorded step.
    pub fn end(&self) -> Position {
        self.tape.end()
    }

    /// Every breakpoint and watch.
    pub fn breakpoints(&self) -> Vec<Breakpoint> {
        self.breakpoints.list()
    }

    /// The whole run at a glance. This reads the store.
    pub fn overview(&mut self) -> Result<Overview> {
        let branch = |run: &Run| {
            let parent = run.parent()?;
            Some(Branch { run: run.name().into(), parent: parent.run.clone(), at: parent.at })
        };
        Ok(Overview {
            end: self.tape.end(),
            until: self.until,
            snapshots: self.tape.recorded()?.snapshots().map(|snapshot| snapshot.position).collect(),
            interventions: self.tape.interventions().map(|(at, _)| at).collect(),
            marks: self.marks.clone(),
            hits: self.breakpoints.hits.iter().cloned().collect(),
            pending: self.pending(),
            branches: self.family()?.iter().filter_map(branch).collect(),
        })
    }

    /// Does [`Command::Quit`] and releases the run. To hear that command's warnings, execute it first.
    pub fn close(mut self) -> Result<()> {
        self.execute(&Command::Quit, &mut |_, _| {})
    }
}
