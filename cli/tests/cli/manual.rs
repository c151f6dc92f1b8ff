//! The transcripts and commands in the manual's pages about the command itself.

use std::fs;

use crate::support::{Sandbox, data};

fn page(name: &str) -> String {
    fs::read_to_string(data("..").join(name)).unwrap()
}

#[test]
fn the_readme_shows_the_states_that_a_jump_gives() {
    let (readme, sandbox) = (page("README.md"), Sandbox::new());
    let (command, shown) = readme.split_once("$ devs jump ").unwrap().1.split_once('\n').unwrap();
    sandbox.json("run queueing --until 40");
    sandbox.devs(&format!("jump {command}")).exits(0).says(shown.split_once("Got there").unwrap().0);
}

#[test]
fn the_commands_that_open_the_page_on_recording_work() {
    let (page, sandbox) = (page("docs/recording.md"), Sandbox::new());
    let block = page.split_once("```sh\n").unwrap().1.split_once("```").unwrap().0;
    for line in block.lines() {
        sandbox.devs(line.strip_prefix("devs ").unwrap().split('#').next().unwrap()).exits(0);
    }
    assert_eq!(sandbox.json("info")["reach"], 9000.0);
}

/// The keys are promises, so none may be added without a word.
#[test]
fn the_page_on_recording_names_every_json_key() {
    let (page, sandbox) = (page("docs/recording.md"), Sandbox::new());
    let lines = ["run queueing --until 5", "jump 1", "info", "runs", "verify", "models", "new shop", "check shop.mo"];
    for line in lines.into_iter().chain(["bench queueing --steps 5", "rm run-1"]) {
        let mut values = vec![sandbox.json(line)];
        while let Some(value) = values.pop() {
            values.extend(value.as_array().into_iter().flatten().cloned());
            for (key, inner) in value.as_object().into_iter().flatten() {
                assert!(page.contains(&format!("`{key}`")), "`{key}` of `{line}`");
                // The keys in these are the model's own names.
                if key != "components" && !(key == "parameters" && inner.is_object()) {
                    values.push(inner.clone());
                }
            }
        }
    }
}

#[test]
fn the_examples_on_the_page_on_traces_work() {
    let (page, sandbox) = (page("docs/traces.md"), Sandbox::new());
    let blocks = |language: &str| -> Vec<&str> {
        page.split(&format!("```{language}\n")).skip(1).map(|block| block.split("```").next().unwrap()).collect()
    };
    fs::copy(data("models/shop.mo"), sandbox.path("shop.mo")).unwrap();
    sandbox.json("run shop.mo --trace expected.jsonl");
    let run = |line: &str| sandbox.devs(line.strip_prefix("devs ").unwrap()).status;
    assert_eq!(blocks("sh").concat().lines().map(run).collect::<Vec<_>>(), [0, 0, 0, 0, 1, 0, 0]);
    sandbox.devs("diff actual.jsonl expected.jsonl --from 1e9").says("none was compared");

    sandbox.json(&format!("run '{}' --until 200 --name light", data("models/traffic_light.mo").display()));
    let table = page.split_once("| Name | Drawn as |").unwrap().1.split_once("\n\n").unwrap().0;
    let cells = table.lines().skip(2).map(|row| row.split('|').nth(1).unwrap());
    let names: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    assert!(!names.is_empty());
    for name in names {
        let run = if name.starts_with("light.") { "light" } else { "base" };
        assert!(sandbox.json(&format!("plot {name} --run {run}"))["series"][0]["samples"].as_u64() > Some(0), "{name}");
    }

    sandbox.json("trace --run base -o run.csv");
    let rows = fs::read_to_string(sandbox.path("run.csv")).unwrap();
    for name in ["time", "Queueing.sink", "state.mean_wait"] {
        assert!(blocks("python")[0].contains(name) && rows.split([',', '\n']).any(|cell| cell == name), "{name}");
    }

    // The sample line equals an XML event that holds the sample attribute, once that is about the same field.
    fs::write(sandbox.path("sample.jsonl"), blocks("json")[0]).unwrap();
    let state = blocks("xml")[0].replace("colour", "left").replace("red", "1.5");
    let head = "<model>Line.stage[1]</model><time>2.0</time><kind>IN</kind>";
    let port = r#"<port name="done" category="O"><message>Job(id=0)</message></port>"#;
    fs::write(sandbox.path("theirs.xml"), format!("<trace><event>{head}{port}<state>{state}</state></event></trace>"))
        .unwrap();
    assert_eq!(sandbox.json("diff sample.jsonl theirs.xml --tolerance 1e-6")["agreed"], 1);
}
