//! Timed runs and jumps, in a temporary store.

use std::{
    fmt,
    path::Path,
    sync::{
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc,
    },
    time::{Duration, Instant},
};

use devs_history::{
    Digest, Error as History, Goal, Interval, Monitor, NewRun, Position, Progress, Run, Settings, Simulation, Stopped,
    Store, Strategy, Summary, Timeline,
};
use tempfile::TempDir;

use crate::{
    error::{Error, Result},
    model::Blueprint,
    terminal::{progress::Bar, signals},
};

/// How often a running trial is looked at.
const GLANCE: Duration = Duration::from_millis(10);
const RUN_NAME: &str = "trial";

/// One way of saving: a strategy, or `None` for recording nothing, and the interval between snapshots.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Method(Option<Strategy>, Interval);

impl Method {
    pub(super) const NONE: Self = Self(None, Interval::Auto);
    pub(super) const FULL: Self = Self(Some(Strategy::Full), Interval::Auto);
    pub(super) const COPY: Self = Self(Some(Strategy::Copy), Interval::Auto);
    pub(super) const INCREMENTAL: Self = Self(Some(Strategy::Incremental), Interval::Auto);
    pub(super) const EVERY_100_MS: Self = Self(Some(Strategy::Periodic), Interval::Every(Duration::from_millis(100)));
    pub(super) const EVERY_500_MS: Self = Self(Some(Strategy::Periodic), Interval::Every(Duration::from_millis(500)));
    pub(super) const AUTO: Self = Self(Some(Strategy::Periodic), Interval::Auto);
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self(None, _) => f.write_str("none"),
            Self(Some(Strategy::Periodic), Interval::Auto) => f.write_str("periodic auto"),
            Self(Some(strategy), Interval::Every(interval)) => write!(f, "{strategy} {}s", interval.as_secs_f64()),
            Self(Some(strategy), _) => write!(f, "{strategy}"),
        }
    }
}

/// One timed run.
pub(super) struct Trial {
    pub(super) end: Position,
    /// With the wait for the last files, since a writer that falls behind is a cost of its strategy.
    pub(super) wall: Duration,
    /// Why the step after `end` failed, if it did.
    pub(super) failure: Option<String>,
    /// `None` if nothing was recorded. The run lasts until the next trial.
    pub(super) recording: Option<(Run, Summary)>,
    pub(super) samples: Vec<Progress>,
}

pub(super) struct Lab {
    pub(super) settings: Settings,
    store: Store,
    bar: Bar,
    /// The trials begun, and expected in all.
    pub(super) progress: (usize, usize),
    _folder: TempDir,
}

impl Lab {
    /// Works on the disk that `store` is, or would be, on.
    pub(super) fn new(store: &Path, settings: Settings) -> Result<Self> {
        signals::interrupt();
        let near = store.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new("."));
        let folder = TempDir::with_prefix_in(".devs-bench-", near).or_else(|_| TempDir::with_prefix("devs-bench-"));
        let folder = folder.map_err(Error::file("make a temporary folder in", near))?;
        Ok(Self { settings, store: Store::at(folder.path()), bar: Bar::new(true), progress: (0, 1), _folder: folder })
    }

    pub(super) fn show(&self, activity: impl fmt::Display) {
        self.bar.show(self.progress.0 as f64 / self.progress.1 as f64, || activity.to_string());
    }

    /// Runs the model from its start to `goal`, or for as long as `limit`.
    pub(super) fn trial(
        &mut self,
        blueprint: &Blueprint,
        method: Method,
        goal: Goal,
        limit: Duration,
    ) -> Result<Trial> {
        self.show(format_args!("running with {method}"));
        self.progress.0 += 1;
        if self.store.open(RUN_NAME).is_ok() {
            self.store.remove(RUN_NAME)?;
        }
        let mut simulator = blueprint.simulator()?;
        let mut settings = self.settings.clone();
        (settings.strategy, settings.interval) = (method.0.unwrap_or_default(), method.1);
        let new_run = NewRun::default().with_name(RUN_NAME).with_pure(blueprint.description.is_pure());

        let started = Instant::now();
        let mut recorder = method.0.map(|_| self.store.record(new_run, &settings, &mut simulator)).transpose()?;
        let (monitor, stop) = (recorder.as_ref().map(|recorder| recorder.monitor()), &AtomicBool::new(false));
        let (outcome, samples) = std::thread::scope(|scope| {
            let (running, over) = mpsc::channel::<()>();
            let watcher = scope.spawn(move || watch(&over, monitor, limit, stop));
            let outcome = match &mut recorder {
                Some(recorder) => recorder.advance(&mut simulator, goal, stop),
                None => simulator.advance(goal, stop).map_err(History::Model),
            };
            drop(running);
            (outcome, watcher.join().unwrap_or_default())
        });
        let failure = match outcome {
            _ if signals::interrupt().load(Relaxed) => return Err(Error::interrupted()),
            Err(History::Model(failure)) => Some(failure.to_string()),
            other => other.map(|_| None)?,
        };
        let summary = recorder.map(|recorder| recorder.finish(&mut simulator, Stopped::Steps)).transpose()?;
        let wall = started.elapsed();
        let recording = summary.map(|summary| self.store.open(RUN_NAME).map(|run| (run, summary))).transpose()?;
        Ok(Trial { end: simulator.position(), wall, failure, recording, samples })
    }

    /// How long a jump in the last trial's run takes, from opening it; and the digest there, unless the replay diverges.
    pub(super) fn jump(&self, blueprint: &Blueprint, goal: Goal) -> Result<(Duration, Option<Digest>)> {
        self.show("jumping");
        let simulator = blueprint.simulator()?;
        let started = Instant::now();
        let mut timeline = Timeline::new(self.store.open(RUN_NAME)?, simulator);
        let outcome = timeline.go_to(goal, signals::interrupt());
        let latency = started.elapsed();
        match outcome {
            Err(error) if error.is_model_fault() => Ok((latency, None)),
            other => Ok((latency, Some(other.and_then(|_| timeline.digest())?))),
        }
    }
}

/// Samples the recording until the other end of `over` is dropped, and raises `stop` at the limit or on Ctrl-C.
fn watch(over: &mpsc::Receiver<()>, monitor: Option<Monitor>, limit: Duration, stop: &AtomicBool) -> Vec<Progress> {
    let (started, mut samples) = (Instant::now(), Vec::new());
    while over.recv_timeout(GLANCE) == Err(mpsc::RecvTimeoutError::Timeout) {
        samples.extend(monitor.as_ref().map(Monitor::progress));
        if started.elapsed() > limit || signals::interrupt().load(Relaxed) {
            stop.store(true, Relaxed);
        }
    }
    samples
}
