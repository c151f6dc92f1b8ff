//! What recording costs in time, memory and disk, and how long a jump takes.

use std::{sync::atomic::AtomicBool, time::Duration};

use devs_benches::{Devs, Target, built_in, in_turns, median, number, report, rounds, timed, wanted};
use devs_history::{Goal, Interval, NewRun, Settings, Stopped, Store, Timeline};
use devs_kernel::{Atomic, Context, Model, Options, Simulator, Time};

const MIB: f64 = 1024.0 * 1024.0;
static NEVER: AtomicBool = AtomicBool::new(false);

/// A few percent is less than a shared machine drifts, so this takes the median of many pairs of runs, in both orders.
fn overhead(devs: &Devs) {
    let (mut shares, mut slowdowns) = (Vec::new(), Vec::new());
    let plain = || number(&devs.json("run --strategy none"), "wall_seconds");
    for pair in 0..7 * rounds() {
        let before = (pair % 2 == 0).then(plain);
        let run = devs.json("run --checkpoint 0.5s --mem 256M");
        let (saved, plain) = (number(&run, "wall_seconds"), before.unwrap_or_else(plain));
        devs.clear();
        shares.push(100.0 * number(&run, "saving_seconds") / saved);
        slowdowns.push(100.0 * (saved / plain - 1.0));
    }
    report("default model at 0.5 s: % of the run in saving", median(shares), Target::AtMost(1.0), "");
    slowdowns.sort_by(f64::total_cmp);
    let [low, high] = [1, 3].map(|quarter| slowdowns[slowdowns.len() * quarter / 4]);
    let detail = format!("half of {} pairs lie from {low:.1} to {high:.1}", slowdowns.len());
    report("default model at 0.5 s: % slower than none", median(slowdowns), Target::AtMost(3.0), &detail);
}

/// The steps of the latest run's snapshots, and the cost of simulating up to each.
fn snapshots(devs: &Devs) -> Vec<(f64, f64)> {
    let info = devs.json("info");
    let all = info["snapshots"].as_array().expect("a list");
    all.iter().map(|snapshot| (number(snapshot, "step"), number(snapshot, "cost_seconds"))).collect()
}

/// The seconds of the slowest jump to just before a snapshot, and of the slowest jump to a snapshot.
fn worst_jump(devs: &Devs, show: &str) -> (f64, f64) {
    let latency = |step: f64| {
        let jump = || number(&devs.json(&format!("jump --step {step} --show {show}")), "latency_seconds");
        // The better of two, as a worst case over hundreds of jumps would else measure the machine's other work.
        jump().min(jump())
    };
    let all = snapshots(devs);
    let restores = all.iter().step_by(all.len().div_ceil(10)).map(|(step, _)| latency(*step));
    (all[1..].iter().map(|(step, _)| latency(step - 1.0)).fold(0.0, f64::max), restores.fold(0.0, f64::max))
}

fn report_bound(name: &str, interval: f64, (worst, restore): (f64, f64)) {
    let detail = format!("{:.0} ms, with a restore of {:.1} ms", worst * 1e3, restore * 1e3);
    report(
        &format!("{name}: worst jump less a restore, in intervals"),
        (worst - restore) / interval,
        Target::AtMost(1.3),
        &detail,
    );
}

fn jumps(devs: &Devs) {
    devs.json("run --checkpoint 0.5s");
    report_bound("default model", 0.5, worst_jump(devs, "model[1]"));
    for (model, show) in [("phold --until 30000", "cell[1,1]"), ("queueing", "sink")] {
        devs.json(&format!("run {model}"));
        report(&format!("{model}, auto: worst jump in ms"), worst_jump(devs, show).0 * 1e3, Target::AtMost(50.0), "");
    }
}

/// Works a hundred times as hard from time `from` on.
#[derive(Clone)]
struct Slowing {
    from: Time,
}

impl Atomic for Slowing {
    type State = f64;

    fn initial(&self, _: &mut Context) -> f64 {
        0.0
    }

    fn time_advance(&self, _: &f64) -> Time {
        1.into()
    }

    fn internal(&self, sum: &mut f64, cx: &mut Context) {
        let draws = if cx.time() < self.from { 20 } else { 2000 };
        *sum += (0..draws).map(|_| cx.random().exponential(1.0)).sum::<f64>();
    }
}

fn slowing(devs: &Devs) {
    let start = || {
        let mut model = Model::new("Root");
        model.add("slowing", |_| Slowing { from: 5_000_000.into() });
        Simulator::new(model, Options::default()).expect("a model that starts")
    };
    let (store, mut simulator, mut settings) = (Store::at(devs.folder().join(".devs")), start(), Settings::default());
    settings.interval = Interval::Every(Duration::from_millis(100));
    let mut recorder = store.record(NewRun::default().with_pure(true), &settings, &mut simulator).expect("a run");
    recorder.advance(&mut simulator, Goal::step(5_050_000), &NEVER).expect("steps");
    recorder.finish(&mut simulator, Stopped::Steps).expect("a whole run");
    let jump = |step| timed(|| Timeline::new(store.latest()?, start()).go_to(Goal::step(step), &NEVER)).0;
    let steps: Vec<u64> = store.latest().expect("the run").snapshots().map(|snapshot| snapshot.position.step).collect();
    let worst = |back: u64| steps[1..].iter().map(|step| jump(step - back).min(jump(step - back))).fold(0.0, f64::max);
    report_bound("slowing 100-fold", 0.1, (worst(1), worst(0)));
}

fn memory(devs: &Devs) {
    for (name, model, budget, interval) in [
        ("10 MiB of state in 32M", "-p fill=random --until 60", 32.0, "20ms"),
        ("100 MiB of state in 8M", "-p models=100 -p state=1M -p touch=64K -p fill=random --until 10", 8.0, "50ms"),
    ] {
        let plain = devs.json_and_peak(&format!("run {model} --strategy none")).1;
        let (run, peak) = devs.json_and_peak(&format!("run {model} --mem {budget}M --checkpoint {interval} --disk 4G"));
        devs.clear();
        let detail = format!("wrote {:.0} times --mem", number(&run, "written_bytes") / MIB / budget);
        report(
            &format!("{name}: MiB resident above none"),
            (peak - plain) / MIB,
            Target::AtMost(1.25 * budget + 32.0),
            &detail,
        );
    }
    let hold = devs.json_and_peak("run -p models=1000000 -p state=0 -p mean=0.5 --until 5 --strategy none").1;
    report("hold 1,000,000, recording off: MiB resident", hold / MIB, Target::AtMost(200.0), "");
}

fn sparse(devs: &Devs) {
    let store = Store::at(devs.folder().join(".devs"));
    let (mut simulator, mut settings) =
        (built_in("synthetic models=4096 state=64K active=0.01 fill=random"), Settings::default());
    settings.interval = Interval::Every(Duration::from_millis(200));
    let mut recorder = store.record(NewRun::default(), &settings, &mut simulator).expect("a run");
    recorder.advance(&mut simulator, Goal::step(50_000_000), &NEVER).expect("steps");
    let pauses = recorder.finish(&mut simulator, Stopped::Steps).expect("a whole run").pauses;
    let sizes: Vec<f64> = store.latest().expect("the run").snapshots().map(|snapshot| snapshot.bytes as f64).collect();
    let (first, later) = (pauses[0].as_secs_f64(), median(pauses[1..].iter().map(Duration::as_secs_f64)));
    let detail = format!("{:.2} against {:.0} ms", later * 1e3, first * 1e3);
    report("1% active: a later pause, in % of the first", 100.0 * later / first, Target::AtMost(10.0), &detail);
    let later = median(sizes[1..].iter().copied());
    report("1% active: a later snapshot, in % of the first", 100.0 * later / sizes[0], Target::AtMost(3.0), "");
}

fn logs(devs: &Devs) {
    for strategy in ["copy", "incremental"] {
        // The same hundred components fire in both.
        let step = |models: f64| {
            let model = format!("-p models={models} -p active={} -p state=256", 100.0 / models);
            let seconds = |steps| {
                number(
                    &devs.json(&format!("run {model} --strategy {strategy} --until inf --steps {steps}")),
                    "wall_seconds",
                )
            };
            let each = (seconds(2_100_000) - seconds(100_000)) * 1e9 / 2e6;
            devs.clear();
            each
        };
        let (many, few) = in_turns(|| step(100_000.0), || step(100.0));
        let detail = format!("{many:.0} against {few:.0} ns");
        report(&format!("{strategy}: a step among 100,000 against 100"), many / few, Target::AtMost(2.0), &detail);
    }
    let stored = |strategy| {
        let model = "-p models=100 -p state=16K -p touch=164 -p fill=random --steps 30000";
        number(&devs.json(&format!("run {model} --strategy {strategy}")), "disk_bytes")
    };
    report(
        "1% rewritten: incremental's disk, in % of copy's",
        100.0 * stored("incremental") / stored("copy"),
        Target::AtMost(10.0),
        "",
    );
}

fn many_snapshots(devs: &Devs) {
    let measure = |until: u32| {
        let (run, peak) = devs.json_and_peak(&format!("run phold --checkpoint 2ms --mem 4M --until {until}"));
        let store = Store::at(devs.folder().join(".devs"));
        let opening = median((0..9).map(|_| timed(|| store.latest()).0));
        devs.clear();
        (number(&run, "snapshots"), peak / MIB, opening * 1e3)
    };
    let ((few, small, _), (many, large, opening)) = (measure(10_000), measure(100_000));
    let detail = format!("{large:.1} MiB with {many}, {small:.1} MiB with {few}");
    report("ten times the snapshots: times the memory", large / small, Target::AtMost(1.25), &detail);
    report("ten times the snapshots: ms to open the run", opening, Target::AtMost(5.0), "");
}

fn main() {
    type Part = (&'static str, fn(&Devs));
    let parts: [Part; 7] = [
        ("overhead", overhead),
        ("jumps", jumps),
        ("slowing", slowing),
        ("memory", memory),
        ("sparse", sparse),
        ("logs", logs),
        ("snapshots", many_snapshots),
    ];
    let devs = Devs::build();
    for (_, measure) in parts.into_iter().filter(|(name, _)| wanted(name)) {
        measure(&devs);
        devs.clear();
    }
}
