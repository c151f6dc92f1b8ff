//! Mistakes in the arguments: one message with the way out, and every run left as it was.

use crate::support::Sandbox;

#[test]
fn each_mistake_is_named() {
    let sandbox = Sandbox::new();
    sandbox.devs("jump 1").exits(2).says("there is no run in");
    sandbox.json("run phold -p side=3 --until 10 --name first");
    std::fs::write(sandbox.path("shop.mo"), "").unwrap();
    let before = sandbox.json("runs");
    for (line, expected) in [
        ("run queuing", "did you mean `queueing`?"),
        ("run shop", "did you mean `shop.mo`?"),
        ("run .devs", "no Cargo.toml"),
        ("run phold -p sied=4", "did you mean `side`?"),
        ("run phold -p side", "NAME=VALUE"),
        ("run phold -p side=many", "like side=32"),
        ("run -p models=100000000 -p state=1G", "too large for the machine"),
        ("run --mem 256X", "like 256M"),
        ("run --mem 256", "1M or more"),
        ("run --disk 1,5G", "use a point"),
        ("run phold --disk 10K", "too small"),
        ("run --checkpoint 0,5s", "use a point"),
        ("run --checkpoint -1s", "above zero"),
        ("run --checkpoint 1e400", "like 0.5s"),
        ("run --compress 99", "1 (fast) to 22"),
        ("run --strategy incremntal", "did you mean `incremental`?"),
        ("run --until -3", "cannot be negative"),
        ("run --until 1e30", "clock's range"),
        ("run --steps -1", "whole number"),
        ("run --name first", "is taken"),
        ("run --name ../up", "cannot be used as a name"),
        ("run phold --store shop.mo/runs", "shop.mo/runs"),
        ("jump 3,5", "use a point"),
        ("jump 10.5", "past the end"),
        ("jump --step 1000000", "past the end"),
        ("jump inf", "use `end`"),
        ("jump 1 --show cel[1,1]", "did you mean `cell[1,1]`"),
        ("jump 1 --run frist", "did you mean `first`?"),
        ("jump 1 --show cell[1,1].tokens", "write --show 'cell[1,1]'"),
        ("run --steps 0,500", "whole number"),
        ("run --run first --name second", "--run picks a recorded run"),
        ("debug phold --stop-when nothing>1", "no component matches"),
        ("graph", "name a model"),
        ("bench --mem 5", "1M or more"),
        ("rm ..", "cannot be used as a name"),
    ] {
        let answer = sandbox.devs(line).exits(2).says(expected);
        assert!(answer.stdout.is_empty() && answer.stderr.matches("error:").count() == 1, "{line}: {}", answer.stderr);
    }
    assert_eq!(sandbox.json("runs"), before);
}

#[test]
fn a_script_gets_one_object_even_for_an_error() {
    let sandbox = Sandbox::new();
    for line in ["jump 1 --json", "jump soon --json"] {
        assert!(sandbox.devs(line).exits(2).json()["error"].is_string());
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let sandbox = Sandbox::new();
    sandbox.json("run -p models=2000 --steps 1");
    for line in ["jump end --show *", "jump end --json"] {
        let mut child = sandbox.command(line).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn a_closed_pipe_does_not_turn_no_into_yes() {
    let sandbox = Sandbox::new();
    sandbox.json("run queueing --steps 9 --name damaged");
    std::fs::write(sandbox.path(".devs/damaged/00000000.pack"), "").unwrap();
    sandbox.json("run queueing --steps 9");
    std::fs::write(sandbox.path("wrong.mo"), "class").unwrap();
    for (line, status) in [("verify --run damaged", 1), ("find sink.served<0", 1), ("check wrong.mo", 2)] {
        for line in [line, &format!("{line} --json")] {
            let (reader, writer) = std::io::pipe().unwrap();
            drop(reader);
            assert_eq!(sandbox.command(line).stdout(writer).output().unwrap().status.code(), Some(status), "{line}");
        }
    }
}
