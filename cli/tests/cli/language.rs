//! Models in `.mo` files, through the command.

use std::fs;

use serde_json::Value;

use crate::support::{Sandbox, data};

#[test]
fn the_reference_models_give_their_traces() {
    let reference = |name: &Value| data("reference").join(name.as_str().unwrap()).display().to_string();
    let cases: Vec<Value> = serde_json::from_slice(&fs::read(data("reference/index.json")).unwrap()).unwrap();
    assert_eq!(cases.len(), 25);
    for case in cases {
        let sandbox = Sandbox::new();
        let answer = sandbox.devs(&format!("run '{}' --trace ours.jsonl", reference(&case["file"])));
        if let Some(error) = case.get("error") {
            let place = format!("{} at time {}", error["model"].as_str().unwrap(), error["time"]);
            answer.exits(1).says("negative time advance").says(&place).says("Parts.mo:");
            // The first step fails, and only whole steps are traced.
            assert_eq!(fs::read_to_string(sandbox.path("ours.jsonl")).unwrap(), "");
        } else {
            answer.exits(0);
            sandbox.devs(&format!("diff ours.jsonl '{}' --tolerance 1e-12", reference(&case["trace"]))).exits(0);
        }
    }
}

#[test]
fn jumps_have_the_digests_of_plain_runs_under_every_strategy() {
    // Orders come faster than they are served, so the queues keep growing.
    let model = format!("'{}' -p source.gap=1 --seed 7", data("models/shop.mo").display());
    let sandbox = Sandbox::new();
    let times = ["0", "3.3", "38", "119.5", "150"];
    let plain =
        times.map(|time| sandbox.json(&format!("run {model} --until {time} --strategy none"))["digest"].clone());
    assert!(plain.array_windows().all(|[earlier, later]| earlier != later));
    for strategy in ["periodic", "copy", "incremental", "full"] {
        sandbox.json(&format!("run {model} --until 150 --strategy {strategy} --checkpoint 1ms"));
        for (time, digest) in times.iter().zip(&plain) {
            assert_eq!(&sandbox.json(&format!("jump {time}"))["digest"], digest, "{strategy} at {time}");
        }
        let queue = &sandbox.json("jump end")["components"]["Line.stage[1]"]["state"]["queue"];
        assert!(queue.as_array().unwrap().len() > 10);
    }
}

#[test]
fn a_failed_run_stays_open_at_the_step_before() {
    let sandbox = Sandbox::new();
    let model = "class Drain extends AtomicDEVS; Integer left[:] = {7, 8}; Integer taken;
        function timeAdvance output Real t = 1; end timeAdvance;
        function intTransition algorithm taken := taken + 1; popFirst(left); end intTransition; end Drain;";
    fs::write(sandbox.path("my drain.MO"), model).unwrap();
    sandbox.devs("run 'my drain.MO'").exits(1).says("empty array in Drain at time 3.0").says("my drain.MO:3:");
    fs::remove_file(sandbox.path("my drain.MO")).unwrap();
    let end = sandbox.json("jump end");
    assert_eq!((&end["step"], &end["components"]["Drain"]["state"]["taken"]), (&2.into(), &2.into()));
}

#[test]
fn the_parameters_of_the_root_are_listed() {
    let sandbox = Sandbox::new();
    let text = "class A extends CoupledDEVS; parameter Integer n = 2; parameter Real rates[:] = fill(0.5, n * 50); \
                parameter Real half = n / 4; B b; end A; class B extends AtomicDEVS; parameter Real inner; end B; \
                class E extends DevsExperiment; A a(n = 3); end E;";
    fs::write(sandbox.path("a.mo"), text).unwrap();
    let listed = sandbox.json("models a.mo");
    let parameters = listed["models"][0]["parameters"].as_array().unwrap().iter();
    let listed: Vec<_> = parameters.map(|it| ["name", "default"].map(|key| it[key].as_str().unwrap())).collect();
    assert_eq!(listed, [["n", "3"], ["rates", "[... 150 in all]"], ["half", "0.75"]]);
}
