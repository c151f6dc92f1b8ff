//! Stepping back, a breakpoint and a search, on a long run of 10,000 components that is saved every half second.
//!
//! The argument is the number of steps, 100 million by default.

use std::{
    sync::{Arc, atomic::AtomicBool},
    time::Duration,
};

use devs_benches::{Target, built_in, in_turns, median, report, timed};
use devs_debugger::{Debugger, Event};
use devs_history::{Goal, Interval, NewRun, Run, Settings, Stopped, Store};

const MODEL: &str = "synthetic models=10000 state=0";
const INTERVAL: f64 = 0.5;
/// It is evaluated at every transition of its component, and never holds.
const CONDITION: &str = "model[5000].advance < 0";

fn main() {
    let steps = std::env::args().nth(1).map_or(1e8, |steps| steps.parse().expect("a number of steps")) as u64;
    let folder = tempfile::tempdir().expect("a temporary folder");
    let store = Store::at(folder.path());
    let (mut running, mut finding) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..devs_benches::rounds() {
        let (seconds, run) = timed(|| record(&store, steps));
        running = running.min(seconds);
        finding = finding.min(timed(|| tell(&mut open(&store, run), &format!("find {CONDITION}"))).0);
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let detail = format!("{steps} steps: run {running:.2} s, find {finding:.2} s on {cores} cores");
    report("find over the whole run, times as fast as the run", running / finding, Target::AtLeast(1.6), &detail);

    let run = store.latest().expect("a run");
    step_back(&store, &run);

    let forward = |breakpoint: Option<&str>| {
        let mut debugger = open(&store, run.clone());
        breakpoint.map(|condition| tell(&mut debugger, &format!("break {condition}")));
        tell(&mut debugger, &format!("step {}", steps / 4))
    };
    let (without, with) = in_turns(|| forward(None), || forward(Some(CONDITION)));
    let detail = format!("{with:.2} s with it, {without:.2} s without");
    report("running with a breakpoint on one component", with / without, Target::AtMost(1.1), &detail);
}

/// Goes back from the snapshot that ends the longest stretch, which is the most that a first `back` must replay.
fn step_back(store: &Store, run: &Run) {
    let snapshots: Vec<_> = run.snapshots().collect();
    let longest = snapshots.windows(2).max_by_key(|pair| pair[1].position.step - pair[0].position.step);
    let mut debugger = open(store, run.clone());
    let restore = tell(&mut debugger, &format!("jump step {}", longest.expect("two snapshots")[1].position.step));
    let first = tell(&mut debugger, "back");
    let detail = format!("{first:.3} s; restoring a snapshot takes {restore:.3} s");
    report("the first back less a restore, in intervals", (first - restore) / INTERVAL, Target::AtMost(1.3), &detail);
    let next: Vec<f64> = (0..1000).map(|_| tell(&mut debugger, "back") * 1e3).collect();
    let detail = format!("the slowest took {:.3} ms", next.iter().copied().fold(0.0, f64::max));
    report("the next thousand, median in ms", median(next), Target::AtMost(1.0), &detail);
}

fn record(store: &Store, steps: u64) -> Run {
    let (mut simulator, mut settings) = (built_in(MODEL), Settings::default());
    settings.interval = Interval::Every(Duration::from_secs_f64(INTERVAL));
    let new = NewRun::default().with_model(MODEL).with_pure(true);
    let mut recorder = store.record(new, &settings, &mut simulator).expect("a new run");
    recorder.advance(&mut simulator, Goal::step(steps), &AtomicBool::new(false)).expect("a model that runs");
    store.open(&recorder.finish(&mut simulator, Stopped::Steps).expect("a saved run").run).expect("a readable run")
}

fn open(store: &Store, run: Run) -> Debugger {
    Debugger::open(store.clone(), run, built_in(MODEL), Arc::new(|| Ok(built_in(MODEL)))).expect("a run that opens")
}

/// The seconds that a command takes.
fn tell(debugger: &mut Debugger, line: &str) -> f64 {
    let command = line.parse().expect("a command");
    let mut check =
        |event, _: &_| assert!(!matches!(event, Event::Found(found) if found.at.is_some()), "the search ended early");
    let (seconds, outcome) = timed(|| debugger.execute(&command, &mut check));
    outcome.expect("a command that succeeds");
    seconds
}
