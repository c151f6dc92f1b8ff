//! The queue, a step, a snapshot, a restore and a jump, one at a time.

use std::{sync::atomic::AtomicBool, time::Duration};

use criterion::{BatchSize, Criterion, Throughput};
use devs_benches::built_in;
use devs_history::{Clock, Goal, Interval, NewRun, Recorder, Settings, Stopped, Store, Timeline};
use devs_kernel::Simulator;

static NEVER: AtomicBool = AtomicBool::new(false);

fn steps(criterion: &mut Criterion) {
    const STEPS: u64 = 10_000;
    // A hold component does next to nothing, so its steps measure the queue.
    let hold = [100, 10_000, 1_000_000].map(|n| ("queue", format!("synthetic models={n} state=0")));
    let others = ["synthetic", "phold", "queueing"].map(|model| ("step", model.to_owned()));
    for (group, model) in hold.into_iter().chain(others) {
        let mut simulator = built_in(&model);
        criterion.benchmark_group(group).throughput(Throughput::Elements(STEPS)).bench_function(model, |bencher| {
            bencher.iter(|| simulator.run_to(Goal::step(simulator.step_number() + STEPS)).expect("steps"));
        });
    }
}

/// Starts a recording with a snapshot every million steps.
fn record(store: &Store, simulator: &mut Simulator) -> Recorder {
    let mut settings = Settings::default();
    (settings.clock, settings.interval) =
        (Clock::PerStep(Duration::from_micros(1)), Interval::Every(Duration::from_secs(1)));
    settings.disk = Some(200 << 20);
    store.record(NewRun::default().with_pure(true), &settings, simulator).expect("a run")
}

fn snapshot(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut simulator = built_in("synthetic");
    let mut recorder = record(&Store::at(folder.path()), &mut simulator);
    let mut pause = || {
        // Enough steps for every component to change, and for the writer to catch up.
        let goal = Goal::step(simulator.step_number() + 900_000);
        recorder.advance(&mut simulator, goal, &NEVER).expect("steps");
        Duration::from_secs_f64(devs_benches::timed(|| recorder.save(&mut simulator).expect("a snapshot")).0)
    };
    criterion.benchmark_group("snapshot").sample_size(10).bench_function("pause for 10 MB", |bencher| {
        bencher.iter_custom(|count| (0..count).map(|_| pause()).sum());
    });
}

fn travel(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (store, mut simulator) = (Store::at(folder.path()), built_in("synthetic"));
    let mut recorder = record(&store, &mut simulator);
    recorder.advance(&mut simulator, Goal::step(3_000_000), &NEVER).expect("steps");
    recorder.finish(&mut simulator, Stopped::Steps).expect("a whole run");
    for (name, step) in [("restore 10 MB", 2_000_000), ("jump 100,000 steps past a snapshot", 2_100_000)] {
        criterion.bench_function(name, |bencher| {
            let jump = |simulator| {
                let mut timeline = Timeline::new(store.latest().expect("the run"), simulator);
                timeline.go_to(Goal::step(step), &NEVER).expect("a jump");
                timeline
            };
            bencher.iter_batched(|| built_in("synthetic"), jump, BatchSize::PerIteration);
        });
    }
}

fn main() {
    let quick = Criterion::default().warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    let mut criterion = quick.sample_size(20).configure_from_args();
    steps(&mut criterion);
    snapshot(&mut criterion);
    travel(&mut criterion);
    criterion.final_summary();
}
