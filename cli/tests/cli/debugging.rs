//! `devs debug`, `find`, `why` and `run --stop-when`.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    process::Command,
    time::Duration,
};

use serde_json::{Value, json};

use crate::support::{Sandbox, data};

fn replies(sandbox: &Sandbox, arguments: &str, commands: &str) -> Vec<Value> {
    let answer = sandbox.piped(&format!("debug {arguments} --json"), &commands.replace("; ", "\n")).exits(0);
    answer.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn recorded() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.json("run queueing --until 100 --name first");
    sandbox
}

/// The `console` blocks of the page are one session, in which `...` stands for the rest of a command's output.
#[test]
fn the_hunt_goes_as_the_manual_tells_it() {
    let page = fs::read_to_string(data("../docs/hunt.md")).unwrap();
    let blocks = page.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    let (session, sandbox) = (blocks.collect::<String>(), Sandbox::new());
    fs::copy(data("models/depot.mo"), sandbox.path("depot.mo")).unwrap();
    assert_eq!(session.matches("$ devs ").count(), 2);
    for command in session.split("$ devs ").skip(1) {
        let (arguments, shown) = command.split_once('\n').unwrap();
        let typed: Vec<&str> = shown.lines().filter_map(|line| line.strip_prefix("(devs) ")).collect();
        let answer = sandbox.piped(arguments, &typed.join("\n"));
        let output = answer.stderr + &answer.stdout;
        match shown.strip_suffix("...\n") {
            Some(start) => assert!(output.starts_with(start), "{output}"),
            None => assert_eq!(output, shown),
        }
    }
}

#[test]
fn each_command_gets_one_line_of_json_and_no_error_ends_the_prompt() {
    let sandbox = recorded();
    let lines =
        replies(&sandbox, "--at 38", "digest; stpe; ; # a remark; print sink.served; reset; back; step 3; quit; step");
    let jump = sandbox.json("jump 38");
    let column = |key: &str| Value::from_iter(lines.iter().map(|line| line[key].clone()));
    assert_eq!(column("ok"), json!([true, false, true, true, false, true, true]));
    assert_eq!(column("step"), json!([jump["step"], jump["step"], jump["step"], 0, 0, 3, 3]));
    assert!(lines.iter().all(|line| line["latency_seconds"].is_f64() && line["error"].is_string() != line["ok"]));
    assert_eq!((&lines[0]["time"], &lines[0]["digest"]), (&json!(38.0), &jump["digest"]));
    assert_eq!(lines[2]["value"], jump["components"]["Queueing.sink"]["state"]["served"]);
}

#[test]
fn a_script_sees_every_component() {
    let shown = &replies(&Sandbox::new(), "phold -p side=20", "show *")[0];
    assert_eq!(shown["components"].as_object().unwrap().len(), 400);
}

#[test]
fn a_branch_has_the_same_digests_in_a_new_process_and_its_parent_is_unchanged() {
    let sandbox = recorded();
    let files = || {
        let entries = fs::read_dir(sandbox.path(".devs/first")).unwrap().map(|entry| entry.unwrap().path());
        entries.map(|path| (fs::read(&path).ok(), path)).collect::<std::collections::BTreeSet<_>>()
    };
    let before = files();
    let commands = "set sink.served = 1000; inject queue.jobs Job(7, 0) at 60; jump 50; digest; continue; digest";
    let lines = replies(&sandbox, "--at 38", commands);
    assert!(lines.iter().all(|line| line["ok"] == true), "{lines:?}");
    assert_eq!((files(), &lines[0]["parent"]), (before, &json!("first")));
    assert_ne!(sandbox.json("jump 50 --run first")["digest"], lines[3]["digest"]);

    let branch = lines[0]["run"].as_str().unwrap();
    sandbox.devs("runs").says(branch).says("branch of first");
    sandbox.devs("rm first").exits(0);
    assert_eq!(sandbox.json(&format!("jump 50 --run {branch}"))["digest"], lines[3]["digest"]);
    assert_eq!(sandbox.json(&format!("jump 100 --run {branch}"))["digest"], lines[5]["digest"]);
    assert_eq!(sandbox.json(&format!("verify --run {branch}"))["ok"], true);
}

#[test]
fn stop_when_ends_a_run_at_the_step_that_find_gives() {
    let sandbox = recorded();
    for condition in ["size(queue.jobs) > 3", "time >= 38 and sink.served % 7 == 0", "time > 12.5", "sink.served == 0"]
    {
        let found = sandbox.json(&format!("find '{condition}' --run first"));
        for strategy in ["periodic", "none"] {
            let run = sandbox.json(&format!("run queueing --strategy {strategy} --stop-when '{condition}'"));
            assert_eq!(
                (&run["stopped"], &run["step"], &run["time"]),
                (&json!("condition"), &found["step"], &found["time"])
            );
        }
    }
    assert_eq!(sandbox.json("run queueing --until 5 --stop-when 'time > 50'")["stopped"], "until");
    sandbox.devs("run queueing --stop-when 'sink.servd > 1'").exits(2).says("did you mean `served`?");
}

#[test]
fn find_and_why_answer_by_their_exit_status() {
    let sandbox = recorded();
    let nothing = sandbox.devs("find 'sink.served < 0' --json").exits(1).json();
    assert_eq!((&nothing["found"], &nothing["step"]), (&json!(false), &Value::Null));
    sandbox.devs("find 'sunk.served < 0'").exits(2).says("did you mean `sink`?");
    sandbox.devs("why sink.served --at 500").exits(2).says("past the end");

    let found = sandbox.json("find 'sink.served == 20'");
    let why = sandbox.json(&format!("why sink.served --at {}", found["time"]));
    let chain = why["chain"].as_array().unwrap();
    assert_eq!(
        (&chain[0]["step"], &chain[0]["model"], &chain[0]["kind"]),
        (&found["step"], &json!("Queueing.sink"), &json!("external"))
    );
    assert_eq!((&chain[1]["model"], &chain[1]["kind"], chain.len()), (&chain[0]["senders"][0], &json!("internal"), 20));
}

#[test]
fn ctrl_c_pauses_and_sigterm_saves_the_run() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.command("debug phold --until inf --json").spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let (sender, lines) = std::sync::mpsc::channel::<Value>();
    std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap().parse().unwrap())));
    let signal =
        |name: &str| Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap();
    writeln!(input, "step\ncontinue\ndigest").unwrap();
    lines.recv().unwrap();
    let paused = std::iter::repeat_with(|| (signal("INT"), lines.recv_timeout(Duration::from_millis(200))).1)
        .find_map(Result::ok);
    assert_eq!(paused.unwrap()["stopped"], "interrupted");
    let digest = lines.recv().unwrap();
    signal("TERM");
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(sandbox.json("jump end --show cell[1,1]")["digest"], digest["digest"]);
}

#[test]
fn control_characters_of_a_model_never_reach_the_terminal() {
    let sandbox = Sandbox::new();
    let model = "class Sign extends AtomicDEVS; output DevsPort out; String text = \"\x1b[2J\x07\";
        function timeAdvance output Real t; algorithm t := 1; end timeAdvance;
        function outputFnc algorithm poke(out, text); end outputFnc;
        function intTransition algorithm text := text + \"\x1b\"; assert(time < 5, text); end intTransition;
        end Sign;";
    fs::write(sandbox.path("sign.mo"), model).unwrap();
    let commands = "show\nprint text\ntrace\nwatch text\nstep\nwhy\nsmall\nsmall\ndelete\ncontinue\nset text = \"\\u{1b}\"\n\x1b[2J";
    let answer =
        sandbox.piped("debug sign.mo", commands).exits(0).says(r#"text = "\u{1b}[2J\u{7}""#).says("assertion failed");
    assert!(!(answer.stdout + &answer.stderr).contains(['\x1b', '\x07']));
}

#[test]
fn a_script_reads_alike_however_it_was_saved() {
    let sandbox = recorded();
    let text = "jump 38\r\nprint \"é\"\r\n";
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let latin = text.chars().map(|c| c as u8).collect();
    for bytes in [format!("\u{feff}{text}").into_bytes(), utf16(&format!("\u{feff}{text}")), utf16(text), latin] {
        fs::write(sandbox.path("script"), bytes).unwrap();
        let output =
            sandbox.command("debug --json").stdin(fs::File::open(sandbox.path("script")).unwrap()).output().unwrap();
        let lines: Vec<Value> = output.stdout.lines().map(|line| line.unwrap().parse().unwrap()).collect();
        assert_eq!((lines.len(), &lines[1]["time"], &lines[1]["value"]), (2, &json!(38.0), &json!("é")));
    }
}

#[test]
fn single_steps_past_the_end_share_a_snapshot_and_read_as_they_do_in_the_past() {
    let (sandbox, steps) = (Sandbox::new(), "step\n".repeat(20));
    let told = |line| sandbox.piped(line, &steps).exits(0).stdout.split_once('\n').unwrap().1.to_owned();
    let first = told("debug queueing --checkpoint 1h");
    assert!(sandbox.json("info")["snapshots"].as_array().unwrap().len() < 10);
    assert!(first.contains("made: 0 -> 1"));
    assert_eq!(told("debug"), first);
}
