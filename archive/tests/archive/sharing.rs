//! Machines that share an archive, and what they may not do to each other.

use std::fs;

use devs_history::{Goal, ModelFile, NewRun, Stopped};

use crate::support::*;

#[test]
fn machines_that_pick_one_name_at_once_each_get_a_run_of_their_own() {
    let server = Server::new();
    let machines = [(); 3].map(|()| Machine::new(&server));
    let mut seeds = 0..;
    let run = |machine: &Machine| {
        let seed = seeds.next().unwrap();
        machine.spawn(&format!("run {MODEL} --steps 200 --seed {seed} --archive {ADDRESS} --json"))
    };
    let answers = machines.each_ref().map(run).map(|child| Answer::of(child).exits(0).json());
    for (machine, ran) in machines.iter().zip(answers) {
        let name = ran["archive"]["run"].as_str().unwrap();
        assert_eq!(machine.json(&format!("jump end --store {ADDRESS} --run {name}"))["digest"], ran["digest"]);
        let again = machine.json(&format!("archive {ADDRESS}"));
        assert_eq!((&again["archive"]["run"], &again["archive"]["uploaded_bytes"]), (&name.into(), &0.into()));
    }
    assert_eq!(server.store().runs().unwrap().len(), 3);
}

#[test]
fn a_claim_that_arrives_between_the_look_and_our_own_takes_the_name() {
    let server = Server::new();
    let (machine, rival) = (Machine::new(&server), server.object("run/claim-1"));
    server.fail(move |request| {
        if request.method == "PUT" && request.path.contains("/run/claim-") {
            fs::create_dir_all(rival.parent().unwrap()).unwrap();
            fs::write(&rival, "").unwrap();
        }
        Fault::None
    });
    record(&machine.store(), &tight_settings(), 20);
    let local = machine.store().open("run").unwrap();
    let name = server.upload(&local).name;
    assert_ne!(name, "run");
    assert_eq!(fs::read_dir(server.object("run")).unwrap().count(), 1);

    server.mend();
    fs::remove_dir_all(server.object("run")).unwrap();
    assert_eq!(server.upload(&local).name, name, "it stays where it is once the name comes free");
}

#[test]
fn two_copies_of_a_folder_that_were_carried_on_apart_are_not_mixed() {
    let server = Server::new();
    let (first, second, settings) = (Machine::new(&server), Machine::new(&server), tight_settings());
    record(&first.store(), &settings, 20);
    fs::create_dir_all(second.path(".devs/run")).unwrap();
    for file in fs::read_dir(first.path(".devs/run")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), second.path(".devs/run").join(file.file_name())).unwrap();
    }
    let names = [(&first, 35), (&second, 47)].map(|(machine, steps)| {
        let (store, mut simulator) = (machine.store(), simulator());
        let mut recorder = store.resume(&store.open("run").unwrap(), &settings, &mut simulator, &GO).unwrap();
        recorder.advance(&mut simulator, Goal::step(steps), &GO).unwrap();
        recorder.finish(&mut simulator, Stopped::Steps).unwrap();
        (server.upload(&store.open("run").unwrap()).name, steps)
    });
    for (name, steps) in names {
        let run = server.store().open(&name).unwrap();
        assert_eq!(run.end().unwrap().step, steps);
        assert_true(&run);
    }
}

#[test]
fn names_and_prefixes_are_kept_as_they_are_written() {
    let server = Server::new();
    let machine = Machine::new(&server);
    for (address, name) in [("s3://lab", "plain"), ("s3://lab/a/ü+%20/", "Läuf#1?=+%41")] {
        let ran = machine.json(&format!("run {MODEL} --steps 20 --name {name} --archive {address}"));
        let jump = machine.json(&format!("jump end --store {address}"));
        assert_eq!((&jump["run"], &jump["digest"]), (&name.into(), &ran["digest"]));
    }
}

#[test]
fn an_executable_from_an_archive_runs_only_with_trust() {
    let server = Server::new();
    let (machine, mut simulator) = (Machine::new(&server), simulator());
    let platform = format!("{}-{}", std::env::consts::ARCH, std::env::consts::OS);
    let model = serde_json::json!({ "name": "own", "kind": "rust", "platform": platform, "parameters": {}, "seed": 0 });
    let contents = b"#!/bin/sh\necho the model ran\n".to_vec();
    let file = ModelFile::executable("executable", contents);
    let recorder =
        machine.store().record(NewRun::default().with_model(model).with_file(file), &tight_settings(), &mut simulator);
    recorder.unwrap().finish(&mut simulator, Stopped::Steps).unwrap();
    machine.json(&format!("archive {ADDRESS}"));

    machine.devs(&format!("jump end --store {ADDRESS} --trust")).exits(0).says("the model ran");
    for command in ["jump end", "verify", "resume", "debug"] {
        let answer = machine.devs(&format!("{command} --store {ADDRESS}")).exits(2);
        assert_eq!(answer.says("comes from an archive").says("--trust").stdout, "");
    }
}
