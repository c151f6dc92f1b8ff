//! A flat model has the original's outputs, times and states.

use devs_kernel::{Mode, Parameters, Time, Value};
use devs_modelica::{Options, Sources};

use super::lockstep::{Pair, flat_text};
use super::random::{self, Kind};
use super::{AWKWARD, MODES, models_in, references, start};
use crate::harness::{Run, sources};

fn atomic(body: &str) -> String {
    format!("class A extends AtomicDEVS; {body} end A; class Top extends CoupledDEVS; A a[2]; end Top;")
}

fn refusal(text: &str) -> String {
    devs_modelica::flatten(&sources(text), &Options::new(0), &mut Parameters::default()).unwrap_err().to_string()
}

#[test]
fn every_example_model_behaves_the_same_in_both_modes() {
    for path in models_in("data/models") {
        let parameters: &[_] = match path.file_stem().unwrap().to_str().unwrap() {
            "life" => &[("rows", "6"), ("columns", "5"), ("density", "0.3")],
            "phold" => &[("side", "5")],
            "hold" => &[("n", "50")],
            _ => &[],
        };
        for mode in MODES {
            let mut pair = Pair::new(&Sources::load(&path).unwrap(), parameters, 11, Some(mode));
            assert_eq!(pair.run(300), None, "{}", path.display());
            assert!(pair.flat.step_number() > 1, "{}", path.display());
        }
    }
}

#[test]
fn every_reference_model_behaves_the_same_and_fails_where_it_fails() {
    for (model, case) in references() {
        let failures = Pair::new(&model, &[], 0, None).run(300);
        assert_eq!(failures.is_some(), case.get("error").is_some(), "{case}");
        if let Some([_, ours]) = failures {
            assert!(ours.contains("negative") && ours.contains(case["error"]["model"].as_str().unwrap()), "{ours}");
        }
    }
}

#[test]
fn random_models_behave_the_same_with_their_draws_and_with_inputs_from_outside() {
    let (mut steps, mut inputs, mut outputs) = (0, 0, 0);
    for seed in 0..40 {
        let mode = MODES[seed as usize % 2];
        let text = random::model(seed, Kind { draws: seed % 8 > 1, single_sources: mode == Mode::Classic });
        let mut pair = Pair::new(&sources(text.as_str()), &[], seed, Some(mode));
        for round in 0..4 {
            assert_eq!(pair.run(20), None, "{text}");
            let (now, next) = (pair.original.time(), pair.original.next_time());
            let next = next.min(now + Time::from(1));
            pair.inject("in[1]", Value::Integer(round), if round % 2 == 0 { next } else { now + (next - now) / 2.0 });
        }
        (steps, inputs, outputs) = (steps + pair.flat.step_number(), inputs + pair.inputs, outputs + pair.outputs);
    }
    assert!(steps > 2000 && inputs > 40 && outputs > 300, "{steps} steps, {inputs} inputs and {outputs} outputs");
}

#[test]
fn awkward_names_text_and_code_survive() {
    for mode in MODES {
        let mut pair = Pair::new(&sources(AWKWARD), &[], 0, Some(mode));
        assert_eq!(pair.run(200), None);
        assert!(pair.outputs > 20);
    }
}

#[test]
fn a_flat_model_can_be_flattened_again() {
    let flat = flat_text(&sources(random::model(3, Kind { draws: true, single_sources: false })), &[], 0);
    assert_eq!(Pair::new(&sources(flat), &[], 5, None).run(30), None);
}

#[test]
fn a_flat_model_can_be_a_component() {
    let text = random::model(4, Kind { draws: false, single_sources: true }).replace("C2 root;", "C1 root;");
    let around = "class Around extends CoupledDEVS; output DevsPort out[2]; Clock clock; C1 inner;
      equation connect(clock.tick, inner.in[1]); connect(clock.tick, inner.in[2]); connect(inner.out, out); end Around;
      class Clock extends AtomicDEVS; output DevsPort tick;
        function timeAdvance output Real t = 0.3; end timeAdvance;
        function outputFnc algorithm poke(tick, 1); end outputFnc;
      end Clock;";
    let flat = flat_text(&sources(text.as_str()), &[], 0);
    let outputs = [("Inner", text.clone()), ("C1Flat", flat)].map(|(name, inner)| {
        let main = format!("import {name}.C1; {around}");
        let files = vec![("main.mo".into(), main.into()), (format!("{name}.mo"), inner.into())];
        let (mut simulator, mut outputs) = (start(&Sources::new(files), &[], 0, None), Vec::new());
        while simulator.step().unwrap() && simulator.time() < Time::from(10) {
            let (step, structure) = (simulator.last_step().unwrap(), simulator.structure());
            let leaving = step.crossings(|port| structure.owner(port) == structure.root()).unwrap();
            outputs.extend(leaving.into_iter().map(|one| (step.time(), structure.port_path(one.port), one.value)));
        }
        outputs
    });
    assert!(outputs[0].len() > 10);
    assert_eq!(outputs[0], outputs[1]);
}

#[test]
fn times_are_exact_from_one_tick_to_the_end_of_the_clock() {
    for advance in ["1e-12 * uniformInteger(0, 3)", "exponential(3000)", "10 ^ uniform(-12, 13)", "uniform(1e14, 2e16)"]
    {
        let model = atomic(&format!(
            "Real waited; Real at; Integer left = {};
             function timeAdvance output Real t = if left > 0 then {advance} else INFINITY; end timeAdvance;
             function intTransition algorithm waited := elapsed; at := time; left := left - 1; end intTransition;",
            if advance.contains("e16") { 3 } else { 150 }
        ));
        assert_eq!(Pair::new(&sources(model), &[], 1, None).run(300), None, "{advance}");
    }
}

#[test]
fn what_fails_in_the_original_fails_in_the_flat_model() {
    let unassigned = "Boolean done; function intTransition algorithm done := true; end intTransition;
        function timeAdvance output Real t; algorithm if not done then t := 1; end if; end timeAdvance;";
    let [_, ours] = Pair::new(&sources(atomic(unassigned)), &[], 0, None).run(5).unwrap();
    assert!(ours.contains("Top.a[1] is unassigned"), "{ours}");

    let select = "function select input String imminent[:]; output String c = \"nobody\"; end select; end Top;";
    let model = atomic("function timeAdvance output Real t = 1; end timeAdvance;").replace("end Top;", select);
    let [_, ours] = Pair::new(&sources(model), &[], 0, Some(Mode::Classic)).run(5).unwrap();
    assert!(ours.contains("chose nobody"), "{ours}");

    let crowded = (0..20).find_map(|seed| {
        let text = random::model(seed, Kind { draws: false, single_sources: false });
        Pair::new(&sources(text), &[], 0, Some(Mode::Classic)).run(50)
    });
    assert!(crowded.unwrap().iter().all(|message| message.contains("together")));
}

#[test]
fn a_model_without_components_is_passive() {
    let mut pair = Pair::new(&sources("class Top extends CoupledDEVS; end Top;"), &[], 0, None);
    assert_eq!((pair.run(1), pair.flat.next_time()), (None, Time::INFINITY));
}

#[test]
fn named_streams_are_saved_with_the_state() {
    let flat = flat_text(&sources(random::model(2, Kind { draws: true, single_sources: false })), &[], 0);
    let (early, mut later) = (Run::new(&flat).until(1), Run::new(&flat).until(3));
    let end = later.saved();
    (0..).zip(early.saved()).for_each(|(part, bytes)| later.0.restore(part, &bytes).unwrap());
    assert_eq!(later.saved(), early.saved());
    assert_eq!(later.until(3).saved(), end);
}

#[test]
fn a_named_stream_is_that_of_its_path_and_leaves_the_own_one_alone() {
    let plain = Run::new(&atomic("Real x = uniform(0, 1);"));
    let named = Run::new(&atomic("Real y = withStream(\"Top.a[2]\", uniform(0, 1)); Real x = uniform(0, 1);"));
    assert_eq!(named.number("a[1].y"), plain.number("a[2].x"));
    assert_eq!(named.number("a[1].x"), plain.number("a[1].x"));
}

#[test]
fn a_draw_while_building_is_warned_of() {
    let model = sources(atomic("parameter Real p = uniform(0, 1); Real x = p;"));
    let flat = devs_modelica::flatten(&model, &Options::new(3), &mut Parameters::default()).unwrap();
    assert!(flat.warnings.to_string().contains("--seed"), "{}", flat.warnings);
    Pair::new(&model, &[], 3, None);
}

#[test]
fn a_model_too_large_for_one_file_is_refused() {
    assert!(refusal(&atomic("").replace("a[2]", "a[100001]")).contains("more components than the limit"));
    let mut doubling = "class L0 extends AtomicDEVS; input DevsPort a; input DevsPort b; end L0;".to_owned();
    for level in 1..40 {
        doubling += &format!(
            "class L{level} extends CoupledDEVS; input DevsPort a; input DevsPort b; L{} c; equation
             connect(a, c.a); connect(a, c.b); connect(b, c.a); connect(b, c.b); end L{level};",
            level - 1
        );
    }
    assert!(refusal(&doubling).contains("routes than the limit"));
}
