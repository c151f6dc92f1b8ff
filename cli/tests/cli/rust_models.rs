//! A user's own executable: its command line, its failures, and the copy that a run keeps.

use crate::support::{Answer, Sandbox, data, example};

fn run(sandbox: &Sandbox, name: &str, line: &str) -> Answer {
    sandbox.command_of(&example(name), line).output().unwrap().into()
}

#[test]
fn the_examples_give_the_reference_traces() {
    let sandbox = Sandbox::new();
    for (name, flags, trace) in [
        ("traffic_light", "--classic", "traffic_classic"),
        ("traffic_light", "--classic -p priority=light", "traffic_classic_light_first"),
        ("traffic_light", "", "traffic_parallel"),
        ("traffic_light", "-p idle=200 -p working=100 -p elapsed=1.5", "traffic_elapsed"),
        ("producer_consumer", "", "producer_consumer"),
        ("producer_consumer", "-p first=0.1 -p processor=0.6", "producer_consumer_decimal"),
    ] {
        run(&sandbox, name, &format!("run {flags} --strategy none --trace ours.jsonl")).exits(0);
        let reference = data(&format!("reference/examples/{trace}.jsonl"));
        sandbox.devs(&format!("diff ours.jsonl '{}'", reference.display())).exits(0);
    }
    run(&sandbox, "traffic_light", "models").exits(0).says("how long he directs the traffic");
    run(&sandbox, "traffic_light", "run -p idel=3").exits(2).says("did you mean `idle`?");
}

#[test]
fn a_run_keeps_its_executable_which_only_its_own_user_trusts() {
    let (sandbox, stranger) = (Sandbox::new(), Sandbox::new());
    let recorded = run(&sandbox, "shop", "run --json").exits(0).json();
    assert_eq!(sandbox.json("jump end")["digest"], recorded["digest"]);
    assert_eq!(run(&sandbox, "traffic_light", "jump end --json").exits(0).json()["digest"], recorded["digest"]);

    let jump = format!("jump end --store '{}'", sandbox.path(".devs").display());
    stranger.devs(&jump).exits(2).says("add --trust");
    assert_eq!(stranger.json(&format!("{jump} --trust"))["digest"], recorded["digest"]);
    stranger.devs(&jump).exits(2);
}

#[test]
fn a_failing_step_is_named_and_the_run_is_kept_up_to_the_one_before() {
    for (fault, cause) in [
        ("panic", r"panic (out of \u{1b}[2J luck)"),
        ("negative", "negative time advance (-0.5)"),
        ("nan", "NaN (not a number)"),
        ("far", "past the clock's range"),
    ] {
        let sandbox = Sandbox::new();
        let answer = run(&sandbox, "faulty", &format!("run -p fault={fault} --json")).exits(1);
        let answer =
            answer.says(&format!("{cause} in Faulty.counter at time 100.0, step 100")).says("saved up to step 99");
        assert!(!answer.stderr.contains("panicked") && answer.stderr.contains("faulty.rs:") == (fault == "panic"));
        let jump = run(&sandbox, "faulty", "jump end --json").exits(0).json();
        assert_eq!((answer.json()["stopped"].as_str(), &jump["digest"]), (Some("failed"), &answer.json()["digest"]));
        assert_eq!(jump["components"]["Faulty.counter"]["state"]["count"], 99);
    }
}

#[test]
fn a_loop_of_zero_time_steps_stops_at_a_limit_that_can_be_raised() {
    let sandbox = Sandbox::new();
    let answer = run(&sandbox, "faulty", "run -p fault=loop --zero-time-limit 2000 --json").exits(1);
    assert_eq!(answer.says("the components in the loop: Faulty.counter").json()["step"], 2100);
    assert_eq!(run(&sandbox, "faulty", "resume --zero-time-limit 3000 --json").exits(1).json()["step"], 3100);
    run(&sandbox, "faulty", "jump --step 3000").exits(0);
}

#[test]
fn a_model_that_is_not_deterministic_is_caught_or_logged() {
    for fault in ["hash", "clock"] {
        let sandbox = Sandbox::new();
        run(&sandbox, "faulty", &format!("run -p fault={fault} --checkpoint 1h")).exits(0);
        run(&sandbox, "faulty", "jump --step 120").exits(1).says("diverges").says("--strategy copy");
        assert_eq!(run(&sandbox, "faulty", "verify --json").exits(1).json()["ok"], false);
        run(&sandbox, "faulty", &format!("run -p fault={fault} --strategy copy")).exits(0);
        assert_eq!(run(&sandbox, "faulty", "jump --step 120 --json").exits(0).json()["replayed_steps"], 0);
    }
}

#[test]
fn what_a_model_prints_stays_out_of_json_and_traces() {
    let sandbox = Sandbox::new();
    for name in ["one", "other"] {
        let answer = run(&sandbox, "faulty", &format!("run -p fault=chatter --until 101 --name {name} --json"));
        assert_eq!((answer.stderr.as_str(), &answer.json()["step"]), ("count 100\ncount 101\n", &101.into()));
    }
    assert_eq!(sandbox.json("jump 100")["step"], 100);
    assert_eq!(sandbox.json("trace --from 100")["entries"], 2);
    assert_eq!(sandbox.devs("trace --from 100 --format jsonl").exits(0).stdout.lines().count(), 2);
    assert_eq!(sandbox.json("diff one other")["equal"], true);
    assert_eq!(run(&sandbox, "shop", "jump 100 --json").exits(0).json()["step"], 100);
}

#[test]
fn every_command_that_takes_a_model_takes_a_package() {
    let sandbox = Sandbox::new();
    sandbox.add_package("shop");
    sandbox.devs("check shop").exits(0);
    sandbox.devs("models shop").exits(0).says("the mean time between jobs");
    sandbox.devs("graph shop").exits(0).says(r#""Shop.generator":p0:e -> "Shop.server""#);
    assert_eq!(sandbox.json("bench shop --steps 5")["digests_equal"], true);
    sandbox.piped("debug shop --name stepped", "jump 100").exits(0);
    sandbox.json("run shop --name plain");
    sandbox.json("run shop --name busy -p gap=1");
    sandbox.devs("diff plain stepped").exits(0);
    sandbox.devs("diff plain busy").exits(1).says("Shop.generator");
}
