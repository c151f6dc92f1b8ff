//! The kernel under the engine, and the recordings that every later release must still read.

use std::path::Path;

use devs_history::{Goal, Stopped, Store, Strategy, Timeline, digest};
use devs_kernel::{Options, Parameters, Simulator};

use crate::support::*;

fn simulator(name: &str, parameters: &[(&str, &str)]) -> Simulator {
    let model = (devs_models::find(name).unwrap().build)(&mut Parameters::new(parameters.iter().copied())).unwrap();
    Simulator::new(model, Options::new(1, None)).unwrap()
}

#[test]
fn every_built_in_model_jumps_to_the_states_of_a_plain_run() {
    let models: [(&str, &[(&str, &str)]); 4] = [
        ("synthetic", &[("models", "12"), ("state", "300")]),
        ("devstone", &[("kind", "HI"), ("width", "12"), ("depth", "3")]),
        ("phold", &[("side", "3")]),
        ("queueing", &[]),
    ];
    for ((name, parameters), strategy) in models.into_iter().flat_map(|model| Strategy::ALL.map(|it| (model, it))) {
        let mut plain = simulator(name, parameters);
        let mut truth = vec![(plain.time(), digest(&plain).unwrap())];
        while truth.len() < 80 && plain.step().unwrap() {
            truth.push((plain.time(), digest(&plain).unwrap()));
        }
        let (store, new) = (FaultyDisk::new().store(), named("run").with_pure(true));
        let mut timeline = Timeline::create(&store, new, &every(9, strategy), simulator(name, parameters)).unwrap();
        timeline.advance(Goal::step(truth.len() as u64 - 1), &GO).unwrap();
        let mut dice = Dice(2);
        for step in (0..truth.len()).rev().chain((0..30).map(|_| dice.below(truth.len() as u64) as usize)) {
            timeline.go_to(Goal::step(step as u64), &GO).unwrap();
            assert_eq!(timeline.digest().unwrap(), truth[step].1, "{name}, {strategy}, step {step}");
            if step + 1 < truth.len() {
                timeline.advance(Goal::step(step as u64 + 1), &GO).unwrap();
                assert_eq!(timeline.digest().unwrap(), truth[step + 1].1, "{name}, {strategy}, after step {step}");
            }
        }
        for &(time, _) in &truth {
            timeline.go_to(Goal::time(time), &GO).unwrap();
            assert_eq!(timeline.digest().unwrap(), truth.iter().rfind(|state| state.0 <= time).unwrap().1);
        }
    }
}

/// Steps of `queueing` with seed 1, with their times and digests.
const KNOWN_STATES: [(u64, &str, &str); 5] = [
    (0, "0.0", "fbd7c87d878c5d367a5461f13c4d5ac5"),
    (7, "0.683154108157", "3edf70c98ca54a67d0f6594592238d47"),
    (20, "1.999762645343", "f753587315364bace34a1de3d803ecec"),
    (26, "2.643769901545", "a627c66e04bf774f994d4c7542873082"),
    (30, "2.81025684265", "b1e209799a6390dc5a9a7c0f13a75255"),
];

/// How the `devs` command describes that model, so that it can open the recordings too.
const DESCRIPTION: &str = r#"{"name": "queueing", "kind": "built-in", "parameters": {}, "seed": 1}"#;

/// Set this variable to record the runs that the folder lacks, for a new format version.
const RECORD: &str = "DEVS_TEST_RECORD_SAMPLES";

#[test]
fn the_recordings_of_format_1_show_the_known_states() {
    let store = Store::at(Path::new(env!("CARGO_MANIFEST_DIR")).join("../data/recordings/v1"));
    for strategy in Strategy::ALL {
        let (name, mut queue) = (strategy.to_string(), simulator("queueing", &[]));
        if std::env::var_os(RECORD).is_some() && store.check_name(&name).is_ok() {
            let new = named(&name).with_pure(true).with_model(DESCRIPTION.parse::<serde_json::Value>().unwrap());
            let mut recorder = store.record(new, &every(10, strategy), &mut queue).unwrap();
            recorder.advance(&mut queue, Goal::step(30), &GO).unwrap();
            recorder.finish(&mut queue, Stopped::Steps).unwrap();
        }
        let run = store.open(&name).unwrap();
        assert_eq!(run.verify(Some(&mut queue), &GO, &mut |_| {}).unwrap().problems, []);
        let mut timeline = Timeline::new(run, simulator("queueing", &[]));
        for (step, time, digest) in KNOWN_STATES {
            let jump = timeline.go_to(Goal::step(step), &GO).unwrap();
            assert_eq!((&*jump.position.time.to_string(), &*timeline.digest().unwrap().to_string()), (time, digest));
            assert!(!strategy.is_logged() || jump.replayed_steps == 0);
        }
    }
}
