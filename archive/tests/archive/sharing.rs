//! Machines that share an archive, and what they may not do to each other.

use std::fs;

use devs_history::{Goal, Stopped};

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
    let answers = machines.each_ref().map(run).map(|child| answer_of(child).exits(0).json());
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
fn a_copy_in_a_newer_format_is_left_as_it_is() {
    let server = Server::new();
    let machine = Machine::new(&server);
    record(&machine.store(), &tight_settings(), 20);
    let local = machine.store().open("run").unwrap();
    server.upload(&local);
    let manifest = server.object("run/manifest.json");
    let newer = fs::read_to_string(&manifest).unwrap().replace("\"format\": 1", "\"format\": 7");
    fs::write(&manifest, &newer).unwrap();
    assert_ne!(server.upload(&local).name, "run");
    assert_eq!(fs::read_to_string(&manifest).unwrap(), newer);
}

#[test]
fn a_rust_model_is_debugged_from_an_archive_but_only_with_trust() {
    let server = Server::new();
    let (cluster, laptop) = (Machine::new(&server), Machine::new(&server).with("DEVS_STORE", ADDRESS));
    cluster.rust_model(&format!("run --steps 100 --archive {ADDRESS}")).exits(0);
    let plain = cluster.rust_model("run --steps 38 --strategy none --json").exits(0).json();
    let jump = laptop.json("jump 38 --trust");
    assert_eq!((&jump["digest"], &jump["replayed_steps"]), (&plain["digest"], &38.into()));

    // Not even whoever recorded it is spared the flag.
    for command in ["jump end", "verify", "resume", "debug"] {
        let answer = cluster.devs(&format!("{command} --store {ADDRESS}")).exits(2);
        assert_eq!(answer.says("comes from an archive").says("--trust").stdout, "");
    }
}
