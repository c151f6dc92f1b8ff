//! `run`, `jump` and the commands that look after runs.

use crate::support::Sandbox;

const MODELS: [(&str, &str); 4] = [
    ("synthetic -p models=50 -p mean=0.05", "8"),
    ("phold -p side=5", "300"),
    ("queueing --seed 3", "800"),
    ("devstone -p kind=HO -p width=30 -p depth=12", "1"),
];

#[test]
fn a_jump_has_the_digest_of_a_plain_run() {
    for (model, until) in MODELS {
        let sandbox = Sandbox::new();
        let recorded = sandbox.json(&format!("run {model} --until {until} --checkpoint 1ms"));
        let plain = |goal: &str| sandbox.json(&format!("run {model} {goal} --strategy none"));
        assert_eq!(sandbox.json("jump end")["digest"], recorded["digest"]);
        assert_eq!(sandbox.json("jump start")["digest"], plain("--steps 0")["digest"]);

        let snapshots = sandbox.json("info")["snapshots"].as_array().unwrap().clone();
        let middle = &snapshots[snapshots.len() / 2];
        assert_eq!(sandbox.json(&format!("jump --step {}", middle["step"]))["replayed_steps"], 0);
        for time in [until, "0", "0.777", &middle["time"].to_string()] {
            let (jump, plain) = (sandbox.json(&format!("jump {time}")), plain(&format!("--until {time}")));
            assert_eq!((&jump["digest"], &jump["step"]), (&plain["digest"], &plain["step"]), "{model} at {time}");
            assert_eq!(jump["time"].as_f64(), time.parse().ok());
        }
        for step in ["1", "7", &middle["step"].to_string()] {
            let jump = sandbox.json(&format!("jump --step {step}"));
            assert_eq!(jump["digest"], plain(&format!("--steps {step}"))["digest"], "{model} at step {step}");
        }
        sandbox.devs("verify").exits(0).says("Verified");
    }
}

#[test]
fn every_strategy_gives_the_same_states_and_the_logs_run_no_model_code() {
    let sandbox = Sandbox::new();
    let plain = sandbox.json("run phold -p side=3 --steps 123 --strategy none");
    assert!(!sandbox.path(".devs").exists());
    for strategy in ["full", "copy", "incremental"] {
        sandbox.json(&format!("run phold -p side=3 --steps 400 --strategy {strategy} --checkpoint 0.5s --mem 1M"));
        let jump = sandbox.json("jump --step 123");
        assert_eq!((&jump["digest"], jump["replayed_steps"].as_u64()), (&plain["digest"], Some(0)), "{strategy}");
    }
}

#[test]
fn a_jump_shows_the_components_that_are_picked() {
    let sandbox = Sandbox::new();
    sandbox.json("run queueing --until 50");
    let components = sandbox.json("jump start --show server[*] --show Queueing.sink")["components"].clone();
    assert_eq!(components.as_object().unwrap().len(), 5);
    let sink =
        serde_json::json!({"state": {"served": 0, "total_wait": 0.0, "mean_wait": 0.0}, "last": 0.0, "next": null});
    assert_eq!(components["Queueing.sink"], sink);
    sandbox.devs("jump 12.000000000001 --json").says(r#""time":12.000000000001,"#);
    sandbox.json("run -p models=3000 -p state=0 --steps 1");
    sandbox.devs("jump end").exits(0).says("2,990 more components").says("--show");
}

#[test]
fn a_resumed_run_is_an_unbroken_one() {
    let sandbox = Sandbox::new();
    sandbox.json("run phold -p side=4 --until 200 --steps 50");
    assert_eq!(sandbox.json("resume --steps 70")["step"], 70);
    assert_eq!(sandbox.json("resume --until 100 --checkpoint 1ms --mem 2M")["stopped"], "until");
    let plain = sandbox.json("run phold -p side=4 --until 200 --strategy none");
    assert_eq!(sandbox.json("resume --until 200")["digest"], plain["digest"]);
    sandbox.devs("resume --until 20").exits(2).says("already at time");
}

#[test]
fn pruning_keeps_every_moment_within_reach() {
    let sandbox = Sandbox::new();
    sandbox.json("run -p models=20 -p fill=random --until 60 --checkpoint 1ms");
    let (before, jump) = (sandbox.json("info"), sandbox.json("jump 33"));
    let after = sandbox.json("prune --disk 200K");
    assert!(before["disk_bytes"].as_u64() > Some(200 << 10) && after["disk_bytes"].as_u64() <= Some(200 << 10));
    assert_eq!(sandbox.json("jump 33")["digest"], jump["digest"]);
    sandbox.devs("prune --disk 1K").exits(2).says("too small");
}

#[test]
fn runs_are_listed_picked_and_removed() {
    let sandbox = Sandbox::new();
    sandbox.devs("runs").exits(0).says("no runs yet");
    sandbox.json("run phold --steps 5 --name 'my first'");
    sandbox.json("run queueing --steps 9");
    std::fs::create_dir(sandbox.path(".devs/notes")).unwrap();
    assert_eq!(
        (sandbox.json("info")["step"].as_u64(), sandbox.json("info --run 'my first'")["step"].as_u64()),
        (Some(9), Some(5))
    );
    assert_eq!(sandbox.json("info --store '.devs/my first'")["step"], 5);
    sandbox.devs("rm notes").exits(2).says("is not a run");
    sandbox.devs("rm 'my first' run-2").exits(2).says("did you mean `run-1`?");
    sandbox.devs("rm run-1 run-1").exits(0);
    let runs = sandbox.json("runs")["runs"].clone();
    assert_eq!((runs.as_array().unwrap().len(), runs[0]["name"].as_str()), (1, Some("my first")));
    assert!(sandbox.path(".devs/notes").exists());
}

#[test]
fn verify_names_a_damaged_file() {
    let sandbox = Sandbox::new();
    sandbox.json("run phold -p side=3 --steps 100");
    for entry in std::fs::read_dir(sandbox.path(".devs/run-1")).unwrap().map(Result::unwrap) {
        let Some(whole) = std::fs::read(entry.path()).ok().filter(|bytes| !bytes.is_empty()) else { continue };
        std::fs::write(entry.path(), &whole[..whole.len() / 2]).unwrap();
        let answer = sandbox.devs("verify --json").exits(1).says(entry.file_name().to_str().unwrap());
        assert_eq!(answer.json()["ok"], false);
        std::fs::write(entry.path(), whole).unwrap();
    }
    assert_eq!(sandbox.json("verify")["ok"], true);
}

#[test]
fn a_large_state_is_shown_in_short_lines() {
    let sandbox = Sandbox::new();
    sandbox.json("run -p models=12 --steps 1");
    let data = sandbox.json("jump end")["components"]["Synthetic.model[1]"]["state"]["data"].clone();
    let one = sandbox.devs("jump end --show model[1]").exits(0).says("\n  fired = ").says("--json").stdout;
    assert!(one.replace(['\n', ' '], "").contains(&data.as_str().unwrap()[..500]));
    assert!(one.lines().all(|line| line.len() <= 100), "{one}");
    sandbox.json("run queueing -p servers=9 -p arrival=90 --until 1");
    let many = sandbox.devs("jump end").exits(0).says("cut short").stdout;
    assert!(many.lines().all(|line| line.len() <= 180), "{many}");
}

#[test]
fn a_run_that_got_to_its_step_resumes_to_the_models_end() {
    let sandbox = Sandbox::new();
    sandbox.devs("new shop").exits(0);
    sandbox.json("run shop.mo --steps 5");
    sandbox.json("resume --steps 9");
    assert_eq!(sandbox.json("resume")["digest"], sandbox.json("run shop.mo --strategy none")["digest"]);
}

#[test]
fn a_suggested_command_leads_to_the_same_run() {
    let sandbox = Sandbox::new();
    let suggested = |line: &str| {
        let output = sandbox.devs(line).exits(0).stdout;
        sandbox.json(output.rsplit_once("devs ").unwrap().1.trim_end_matches(['`', '\n']))["run"].clone()
    };
    sandbox.json("run phold --steps 5");
    assert_eq!(suggested("run queueing --until 5 --name old --store 'other runs'"), "old");
    sandbox.json("run queueing --until 5 --store 'other runs'");
    assert_eq!(suggested("resume --until 9 --run old --store 'other runs'"), "old");
    assert_eq!(suggested("find sink.served>1 --to inf --run old --store 'other runs'"), "old");
}

#[test]
fn the_store_may_come_from_the_environment() {
    let sandbox = Sandbox::new();
    for (variable, folder) in [("runs", "runs"), ("", ".devs")] {
        assert!(sandbox.command("run phold --steps 1").env("DEVS_STORE", variable).output().unwrap().status.success());
        assert!(sandbox.path(folder).join("run-1").is_dir());
    }
}
