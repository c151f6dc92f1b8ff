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
