//! Edits and injected events. Each is a step of its own, and in the past it starts a branch.

use std::time::{Duration, Instant};

use devs_kernel::{Failure, Goal, Intervention, PortId, Simulator, Time, Value};

use super::{Debugger, Sink, forward::Lookout};
use crate::{
    Branch, Error, Event, Pending, Position, Stop,
    describe::position,
    error::Result,
    expression::{Expression, Place, Scene, Scope},
    spare,
    statechart::Signal,
};

/// How long leaving a run may simulate on to deliver the events that wait in it.
const PATIENCE: Duration = Duration::from_secs(10);

/// How long `inject` may simulate ahead to learn whether the model will take an event.
const REHEARSAL: Duration = Duration::from_secs(2);

/// The journal holds only steps that have happened, so a waiting event lives in this process alone.
const NOT_YET_RECORDED: &str =
    "it is not recorded until the run gets there: `quit` runs on to it, but a kill before then loses it";

/// An event that was injected for a later time. That time always lies at or past the run's last step.
pub struct Later {
    port: PortId,
    value: Value,
    time: Time,
    /// The step at which it was asked for. A branch from there on expects it too.
    asked: u64,
    delivered: Option<u64>,
}

impl Later {
    fn at(&self, time: Time) -> Vec<u8> {
        Intervention::Inject { port: self.port, value: self.value.clone(), time }.to_bytes()
    }
}

impl Debugger {
    pub(super) fn scene(&self) -> Scene<'_> {
        Scene { time: self.now, ..Scene::of(self.simulator()) }
    }

    pub(super) fn set(&mut self, field: &str, value: &str, sink: Sink) -> Result<()> {
        let place = Place::parse(field, self.simulator())?;
        let old = self.simulator().inspect(place.component, &place.fields)?;
        let value = Expression::compile(value, self.simulator(), Scope::Value)?.value_like(&old, &self.scene())?;
        let bytes = place.edit(value, self.now);
        self.intervene(|debugger| debugger.tape.intervene(&bytes), sink)?;
        self.emit(sink, Event::Stopped(Stop::Arrived));
        Ok(())
    }

    pub(super) fn inject(&mut self, port: &str, value: &str, at: Option<Time>, sink: Sink) -> Result<()> {
        let structure = self.simulator().structure();
        let port = match port.rsplit_once('.') {
            Some((owner, name)) => structure.find_port(structure.find(owner)?, name)?,
            None if let Ok(node) = structure.find(port) => {
                structure.find_port(structure.root(), port).map_err(|_| {
                    let names = structure.ports(node).iter().map(|&port| structure.port_path(port));
                    Error::input(format!("name a port, not a component{}", devs_kernel::suggestion("", names)))
                })?
            }
            None => structure.find_port(structure.root(), port)?,
        };
        let value = Expression::compile(value, self.simulator(), Scope::Value)?.value(&self.scene())?;
        let event = Later { port, value, time: at.unwrap_or(self.now), asked: self.step(), delivered: None };
        let Later { time, .. } = event;
        if time < self.now {
            return Err(Error::input(format!(
                "time {time} is before the current time, {}; `jump {time}` first to inject there",
                self.now
            )));
        } else if time > Time::MAX {
            return Err(Error::input("the clock never reaches that time"));
        } else if time == self.now {
            self.intervene(|debugger| debugger.tape.intervene(&event.at(time)), sink)?;
            self.emit(sink, Event::Stopped(Stop::Arrived));
            return Ok(());
        }
        let doubt = self.rehearse(&event)?;
        self.intervene(|debugger| debugger.tape.branch_if_past(), sink)?;
        if let Some(doubt) = doubt {
            self.emit(sink, Event::Warning(doubt));
        }
        self.emit(sink, Event::Pending(vec![self.describe_later(&event)]));
        self.emit(sink, Event::Notice(NOT_YET_RECORDED.into()));
        self.later.push(event);
        Ok(())
    }

    /// Refuses an event that cannot be delivered, while the user can still mend it. The model may turn down now what it
    /// will take later, so a refusal counts only at the event's own time. If that is out of reach, it gives a warning.
    fn rehearse(&self, event: &Later) -> Result<Option<String>> {
        let mut spare = spare::copy_of(self.simulator(), &self.factory)?;
        let Err(Failure { fault, .. }) = spare.intervene(&event.at(spare.time())) else { return Ok(None) };
        let comes_first = |other: &&Later| {
            other.asked <= event.asked && other.time <= event.time && other.delivered.is_none_or(|at| at > event.asked)
        };
        let mut earlier: Vec<&Later> = self.later.iter().filter(comes_first).collect();
        earlier.sort_by_key(|other| other.time);

        let (mut spare, started) = (spare::copy_of(self.simulator(), &self.factory)?, Instant::now());
        let reach = |spare: &mut Simulator, time| {
            while spare.next_time() <= time {
                if started.elapsed() > REHEARSAL || spare.step().is_err() {
                    return false;
                }
            }
            true
        };
        let ready =
            earlier.iter().all(|other| reach(&mut spare, other.time) && spare.intervene(&other.at(other.time)).is_ok());
        if !(ready && reach(&mut spare, event.time)) {
            return Ok(Some(format!(
                "the model would refuse that now, and if it does then, the event is dropped: {fault}"
            )));
        }
        spare.intervene(&event.at(event.time)).map_err(|refusal| Error::refused(&refusal))?;
        Ok(None)
    }

    /// Makes a change, and if that has started a branch, carries over what belongs to the shared past.
    fn intervene(&mut self, change: impl FnOnce(&mut Self) -> Result<()>, sink: Sink) -> Result<()> {
        let (parent, at, reach) = (self.tape.name().to_owned(), position(self.simulator()), self.tape.reach());
        change(self)?;
        self.chart.fire(Signal::Intervene);
        if self.tape.name() != parent {
            self.branched(parent, at, reach, sink);
        }
        if self.step() > at.step
            && let Some(report) = self.tracing.report(self.simulator())?
        {
            self.emit(sink, Event::Trace(report));
        }
        Ok(())
    }

    fn branched(&mut self, parent: String, at: Position, reach: Time, sink: Sink) {
        let run = self.tape.name().to_owned();
        self.horizon =
            self.horizon.map(|horizon| Goal::time(horizon.time.min(reach))).filter(|goal| goal.time.is_finite());
        self.breakpoints.hits.retain(|hit| hit.at.step <= at.step);
        let shared = self.marks.iter_mut().filter(|mark| mark.run == parent && mark.at.step <= at.step);
        shared.for_each(|mark| (mark.run, mark.at.time) = (run.clone(), mark.at.time.min(self.now)));
        self.emit(sink, Event::Branched(Branch { run, parent, at }));
        let left: Vec<Later> = self.later.extract_if(.., |event| event.asked > at.step).collect();
        for event in left.iter().filter(|event| event.delivered.is_none()) {
            self.warn_dropped(event, "this branch left the run before it was asked for", sink);
        }
        self.later.iter_mut().for_each(|event| event.delivered = event.delivered.filter(|&step| step <= at.step));
    }

    fn waiting(&self) -> impl Iterator<Item = (usize, &Later)> {
        self.later.iter().enumerate().filter(|(_, event)| event.delivered.is_none())
    }

    pub(super) fn next_pending(&self) -> Option<Time> {
        self.waiting().map(|(_, event)| event.time).min()
    }

    pub(super) fn pending(&self) -> Vec<Pending> {
        self.waiting().map(|(_, event)| self.describe_later(event)).collect()
    }

    fn describe_later(&self, event: &Later) -> Pending {
        Pending {
            port: self.simulator().structure().port_path(event.port),
            value: event.value.clone(),
            time: event.time,
        }
    }

    /// Delivers the earliest waiting event. One that the model refuses is dropped, so that running can go on.
    pub(super) fn deliver_pending(&mut self) -> Result<()> {
        let Some((index, event)) = self.waiting().min_by_key(|(_, event)| event.time) else { return Ok(()) };
        let (bytes, Pending { port, time, .. }) = (event.at(event.time), self.describe_later(event));
        if let Err(error) = self.tape.intervene(&bytes) {
            self.later.remove(index);
            return Err(Error::input(format!("the event for {port} at time {time} is dropped: {error}")));
        }
        self.later[index].delivered = Some(self.step());
        Ok(())
    }

    /// An event is journaled when it is delivered, so before a run is left it is simulated on to each that waits.
    pub(super) fn settle_pending(&mut self, sink: Sink) {
        let Some(last) = self.waiting().map(|(_, event)| event.time).max() else { return };
        self.emit(sink, Event::Notice(format!("running on to time {last}, so that what was injected is recorded")));
        let (started, remote) = (Instant::now(), self.remote());
        let mut impatient = |event, simulator: &Simulator| {
            if started.elapsed() > PATIENCE {
                remote.pause();
            }
            sink(event, simulator);
        };
        self.chart.fire(Signal::Travel);
        let outcome =
            self.go(Goal::END).and_then(|()| self.drive(Goal::time(last), &mut Lookout::blind(), &mut impatient));
        self.remote.withdraw();
        if let Err(error) = outcome {
            self.emit(sink, Event::Warning(error.to_string()));
        }
        for event in std::mem::take(&mut self.later).iter().filter(|event| event.delivered.is_none()) {
            self.warn_dropped(event, "the run has not got that far", sink);
        }
    }

    fn warn_dropped(&self, event: &Later, reason: &str, sink: Sink) {
        let Pending { port, value, time } = self.describe_later(event);
        self.emit(sink, Event::Warning(format!("`inject {port} {value:.8} at {time}` is dropped: {reason}")));
    }
}
