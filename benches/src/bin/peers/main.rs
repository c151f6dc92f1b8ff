//! devs, with its default recording on, beside xdevs and NeXosim. All run on one thread, and take turns.

mod nexosim_models;
mod xdevs_models;

use std::sync::atomic::AtomicBool;

use devs_benches::{Target, built_in, in_turns, median, report, timed, wanted};
use devs_history::{Goal, Interval, NewRun, Settings, Stopped, Store};
use devs_kernel::Simulator;

/// The seconds from the first snapshot until the last file is on disk, and those of them after the last snapshot.
fn record(simulator: &mut Simulator, goal: Goal) -> (f64, f64) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (seconds, summary) = timed(|| {
        let mut recorder = Store::at(folder.path()).record(NewRun::default(), &Settings::default(), simulator)?;
        recorder.advance(simulator, goal, &AtomicBool::new(false))?;
        recorder.finish(simulator, Stopped::Steps)
    });
    (seconds, summary.expect("a recorded run").closing.as_secs_f64())
}

/// Nanoseconds for each transition of a recorded run.
fn pace(model: &str, steps: u64) -> f64 {
    let mut simulator = built_in(model);
    record(&mut simulator, Goal::step(steps)).0 * 1e9 / simulator.transitions().total() as f64
}

fn compare(name: &str, least: f64, unit: &str, ours: impl FnMut() -> f64, theirs: impl FnMut() -> f64) {
    if wanted(name) {
        let (ours, theirs) = in_turns(ours, theirs);
        report(name, theirs / ours, Target::AtLeast(least), &format!("{ours:.3} against {theirs:.3} {unit}"));
    }
}

/// The milliseconds for which a snapshot stops the run, once all 10,000 components of 1 KiB have changed.
fn pause() -> f64 {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut simulator = built_in("synthetic models=10000 state=1K fill=random");
    let mut settings = Settings::default();
    settings.interval = Interval::Every(std::time::Duration::MAX);
    let mut recorder = Store::at(folder.path()).record(NewRun::default(), &settings, &mut simulator).expect("a run");
    let pauses = (1..=7).map(|time| {
        recorder.advance(&mut simulator, Goal::time(time.into()), &AtomicBool::new(false)).expect("steps");
        timed(|| recorder.save(&mut simulator).expect("a snapshot")).0 * 1e3
    });
    median(pauses)
}

fn main() {
    for (kind, side) in [("HI", 400), ("HO", 400), ("HOmod", 40)] {
        let model = format!("devstone kind={kind} width={side} depth={side}");
        let name = format!("DEVStone {kind} {side}, {side}: times xdevs");
        compare(
            &name,
            5.0,
            "s",
            || record(&mut built_in(&model), Goal::END).0,
            || xdevs_models::devstone(kind, side).1,
        );
    }
    // This run is so short that waiting for the writer and the disk at its end is a large part of it.
    for (name, waits) in [("DEVStone LI 400, 400, with building", true), ("DEVStone LI, less the last wait", false)] {
        let ours = || {
            let (building, mut simulator) = timed(|| built_in("devstone kind=LI width=400 depth=400"));
            let (recording, closing) = record(&mut simulator, Goal::END);
            building + recording - if waits { 0.0 } else { closing }
        };
        compare(&format!("{name}: times xdevs"), 3.0, "s", ours, || {
            let (building, running) = xdevs_models::devstone("LI", 400);
            building + running
        });
    }
    for (count, least) in [(100, 4.0), (10_000, 6.5), (1_000_000, 8.0)] {
        let model = format!("synthetic models={count} state=0 mean=0.5");
        let name = format!("hold {count}: times xdevs");
        compare(&name, least, "ns a transition", || pace(&model, 40_000_000), || xdevs_models::hold(count, 3_000_000));
    }
    let ours = || pace("phold side=32", 20_000_000);
    compare("phold 32: times NeXosim", 6.0, "ns a transition", ours, || nexosim_models::phold(32, 4000));
    compare("snapshot pause: times shorter than NeXosim's save", 10.0, "ms", pause, || {
        nexosim_models::save(10_000, 1024)
    });
}
