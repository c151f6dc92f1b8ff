//! Taking a simulator to its goal, with or without a recorder, while the user watches.

use std::{
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc,
    },
    time::{Duration, Instant},
};

use devs_history::{Goal, Halt, Monitor, Position, Recorder, Simulation, Stopped};
use devs_kernel::{ByteSize, Simulator};

use super::summary::Outcome;
use crate::{
    app::App,
    archive::Upload,
    error::Result,
    model::Blueprint,
    terminal::{
        self,
        progress::Bar,
        signals,
        words::{compact, counted},
    },
};

/// How often the bar is drawn, and a run that is not recorded looks for Ctrl-C.
const BEAT: Duration = Duration::from_millis(100);

/// Something that follows a run as it goes, such as a trace or a condition to stop on.
pub(crate) trait Onlooker {
    /// Whether it must see every step. If not, it sees only those in which a watched component makes a transition.
    fn needs_every_step(&self) -> bool;

    /// How far toward `goal` the run may go before it must look, whatever is watched. `None` stops the run here.
    fn leg(&self, _: &mut Simulator, goal: Goal) -> Option<Goal> {
        Some(goal)
    }

    /// Sees the step just taken. True stops the run there.
    fn look(&mut self, simulator: &mut Simulator) -> Result<bool>;

    /// Called once at the end, also of a run that failed or was interrupted.
    fn finish(self: Box<Self>) -> Result {
        Ok(())
    }
}

/// A run that is ready to go.
pub(crate) struct Session {
    pub(crate) simulator: Simulator,
    pub(crate) recorder: Option<Recorder>,
    pub(crate) upload: Option<Upload>,
    pub(crate) goal: Goal,
    pub(crate) onlookers: Vec<Box<dyn Onlooker>>,
    /// How long the model took to build.
    pub(crate) build: Duration,
    /// When recording began, which is before the first snapshot.
    pub(crate) started: Instant,
}

/// How a run with no recorder tells the bar where it is: it stops when the flag is raised, and notes its position.
struct Beacon {
    flag: AtomicBool,
    position: Mutex<Position>,
}

impl Session {
    /// Runs to the goal, closes the recording, and reports.
    pub(crate) fn run(mut self, blueprint: &Blueprint, app: &App) -> Result {
        let first = self.simulator.position();
        let beacon = Beacon { flag: AtomicBool::new(false), position: Mutex::new(first) };
        let (monitor, goal) = (self.recorder.as_ref().map(Recorder::monitor), self.goal);
        let upload = self.upload.take();
        let (ending, summary) = std::thread::scope(|scope| {
            let (_running, over) = mpsc::channel::<()>();
            let (beacon, upload) = (&beacon, upload.as_ref());
            scope.spawn(move || watch(&over, monitor, upload, beacon, goal));
            let ending = self.advance(beacon);
            let stopped = ending.as_ref().map_or(Stopped::Interrupted, Stopped::clone);
            (ending, self.recorder.take().map(|recorder| recorder.finish(&mut self.simulator, stopped)).transpose())
        });
        let wall = self.started.elapsed();
        let closed = self.onlookers.into_iter().try_for_each(Onlooker::finish);
        // What went wrong first explains the rest.
        let (stopped, summary) = (ending?, summary?);
        summary.iter().flat_map(|summary| &summary.warnings).for_each(terminal::warn);
        let archived = upload.zip(summary.as_ref()).map(|(upload, summary)| upload.finish(&summary.run, app));
        closed?;
        Outcome { simulator: self.simulator, first, stopped, summary, archived, build: self.build, wall }
            .report(blueprint, app)
    }

    fn advance(&mut self, beacon: &Beacon) -> Result<Stopped> {
        let every_step = self.onlookers.iter().any(|onlooker| onlooker.needs_every_step());
        let interrupt = signals::interrupt();
        while !interrupt.load(Relaxed) {
            let step = self.simulator.step_number();
            let goal = if every_step { Goal { step: self.goal.step.min(step + 1), ..self.goal } } else { self.goal };
            let leg = self.onlookers.iter().try_fold(goal, |goal, onlooker| onlooker.leg(&mut self.simulator, goal));
            let Some(goal) = leg else { return Ok(Stopped::Condition) };
            let halt = match &mut self.recorder {
                Some(recorder) => recorder.advance(&mut self.simulator, goal, interrupt),
                None => self.simulator.advance(goal, &beacon.flag).map_err(devs_history::Error::Model),
            };
            let halt = match halt {
                Err(devs_history::Error::Model(failure)) => return Ok(Stopped::Failed(failure.to_string())),
                halt => halt?,
            };
            if self.simulator.step_number() > step {
                let mut stop = false;
                for onlooker in &mut self.onlookers {
                    stop |= onlooker.look(&mut self.simulator)?;
                }
                if stop {
                    return Ok(Stopped::Condition);
                }
            }
            match halt {
                Halt::Time if goal.time == self.goal.time => return Ok(Stopped::Until(self.goal.time)),
                Halt::Passive => return Ok(Stopped::Passive),
                Halt::Step if self.simulator.step_number() >= self.goal.step => return Ok(Stopped::Steps),
                Halt::Flag => {
                    beacon.flag.store(false, Relaxed);
                    *beacon.position.lock().unwrap_or_else(PoisonError::into_inner) = self.simulator.position();
                }
                _ => {}
            }
        }
        Ok(Stopped::Interrupted)
    }
}

/// Draws the bar and passes on warnings, until the other end of `over` is dropped.
fn watch(over: &mpsc::Receiver<()>, monitor: Option<Monitor>, upload: Option<&Upload>, beacon: &Beacon, goal: Goal) {
    let bar = Bar::new(goal != Goal::END);
    let noted = || *beacon.position.lock().unwrap_or_else(PoisonError::into_inner);
    let (mut mark, mut pace) = ((Instant::now(), noted().step), 0.0);
    while over.recv_timeout(BEAT) == Err(mpsc::RecvTimeoutError::Timeout) {
        beacon.flag.store(true, Relaxed);
        for warning in monitor.iter().flat_map(Monitor::take_warnings) {
            bar.around(|| terminal::warn(warning));
        }
        for warning in upload.into_iter().flat_map(Upload::take_warnings) {
            bar.around(|| terminal::warn(warning));
        }
        let progress = monitor.as_ref().map(Monitor::progress);
        let Position { step, time } = progress.map_or_else(noted, |progress| progress.position);
        if pace == 0.0 || mark.0.elapsed() > 10 * BEAT {
            pace = step.saturating_sub(mark.1) as f64 / mark.0.elapsed().as_secs_f64();
            mark = (Instant::now(), step);
        }
        let share = (time.to_f64() / goal.time.to_f64()).max(step as f64 / goal.step as f64);
        bar.show(share, || {
            let saved = progress.map_or(String::new(), |progress| {
                let (memory, disk) = (ByteSize(progress.memory_bytes), ByteSize(progress.disk_bytes));
                format!("  {}  mem {memory}  disk {disk}", counted(progress.snapshots, "snapshot"))
            });
            format!("time {}  {} steps/s{saved}", compact(time.to_f64()), compact(pace))
        });
    }
}
