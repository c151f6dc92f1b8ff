//! What an archive keeps, and what it costs to read it.

use std::fs;
use std::io::Write;

use devs_archive::Cache;
use devs_history::{Goal, Status, Strategy, Timeline};

use crate::support::*;

#[test]
fn the_archive_keeps_every_snapshot_that_a_small_disk_prunes() {
    for strategy in [Strategy::Periodic, Strategy::Copy, Strategy::Incremental] {
        let (server, mut settings) = (Server::new(), tight_settings());
        let (machine, upload) = (Machine::new(&server), server.archive().upload());
        settings.strategy = strategy;
        record(&machine.store().observed_by(upload.observer()), &settings, 200);
        assert_eq!((finish(&upload).snapshots, upload.take_warnings()), (21, vec![]), "{strategy}");
        assert!(widest_gap(&machine.store().open("run").unwrap()) > 10);
        drop(machine);

        let run = server.store().open("run").unwrap();
        assert_eq!((widest_gap(&run), run.status()), (10, Status::Finished));
        assert_true(&run);
    }
}

#[test]
fn a_run_made_on_one_machine_is_debugged_on_another() {
    let server = Server::new();
    let (cluster, laptop) = (Machine::new(&server), Machine::new(&server));
    let ran = cluster.json(&format!("run {MODEL} --steps 3000 --checkpoint 10ms --disk 300K --archive {ADDRESS}"));
    assert_eq!((&ran["archived"], &ran["archive"]["run"]), (&true.into(), &"run-1".into()));
    assert!(ran["archive"]["snapshots"].as_u64() >= ran["snapshots"].as_u64());
    let manifest = fs::read_to_string(server.object("run-1/manifest.json")).unwrap();
    assert!(!manifest.contains(KEY) && !manifest.contains(SECRET));
    drop(cluster);

    server.take_requests();
    let laptop = laptop.with("DEVS_STORE", ADDRESS);
    let plain = Machine::new(&server);
    assert_eq!(laptop.json("jump --step 1234")["digest"], plain.plain_digest(1234));
    assert_eq!(laptop.json("verify")["ok"], true);
    assert_eq!(laptop.json("info")["step"], 3000);
    laptop.devs("runs").exits(0).says("finished");
    laptop.devs("trace --to 0.001").exits(0);
    assert!(!laptop.path(".devs").exists());

    let resumed = laptop.devs("resume --steps 3100 --json").exits(0).says("recorded in .devs");
    assert_eq!(resumed.json()["digest"], plain.plain_digest(3100));
    assert_eq!(laptop.json("jump --step 3050 --store .devs")["digest"], plain.plain_digest(3050));
    let debugger = laptop.spawn("debug --at end");
    debugger.stdin.as_ref().unwrap().write_all(b"step 5\nswitch run-1\njump end\n").unwrap();
    let debugged = answer_of(debugger).exits(0).stdout;
    let (_, back_in_the_parent) = debugged.split_once("now in run `run-1`").unwrap();
    assert!(back_in_the_parent.replace(',', "").contains("step 3000"), "{debugged}");
    assert_eq!(laptop.store().latest().unwrap().end().unwrap().step, 3005);
    assert!(server.take_requests().iter().all(|request| ["GET", "HEAD"].contains(&&*request.method)));
}

#[test]
fn a_jump_downloads_the_index_and_at_most_two_snapshots_and_the_next_finds_them_cached() {
    let server = Server::new();
    let (machine, mut settings) = (Machine::new(&server), tight_settings());
    settings.disk = None;
    record(&machine.store(), &settings, 300);
    let local = machine.store().open("run").unwrap();
    server.upload(&local);
    let snapshots: Vec<_> = local.snapshots().collect();
    let at = snapshots[..25].iter().rposition(|snapshot| !snapshot.is_full).unwrap();
    let base = snapshots[..at].iter().rfind(|snapshot| snapshot.is_full).unwrap();

    let jump = || {
        server.take_requests();
        let run = server.archive().store(Cache::in_folder(machine.path("cache"), 1 << 20)).open("run").unwrap();
        let mut timeline = Timeline::new(run, simulator());
        assert_eq!(timeline.go_to(Goal::step(snapshots[at].position.step + 5), &GO).unwrap().replayed_steps, 5);
        assert_eq!(timeline.take_warnings(), []);
        let gets = server.take_requests().into_iter().filter(|request| request.method == "GET");
        let (packs, index): (Vec<_>, Vec<_>) = gets.partition(|request| request.path.ends_with(".pack"));
        assert!(index.len() == 2 && index[0].is("GET", "manifest.json") && index[1].is("GET", "journal"), "{index:?}");
        packs.iter().map(|request| request.bytes).collect::<Vec<_>>()
    };
    // Beside the two there is only the footer of the next snapshot, whose fingerprints check the replay.
    let (whole, footers): (Vec<_>, Vec<_>) = jump().into_iter().partition(|&bytes| bytes > 500);
    assert_eq!((whole.len(), whole.iter().sum::<u64>()), (2, base.bytes + snapshots[at].bytes));
    assert!(footers.len() <= 1);
    assert_eq!(jump(), [0; 0]);

    for file in files(&machine.path("cache"), "range") {
        fs::write(&file, vec![7; file.metadata().unwrap().len() as usize]).unwrap();
    }
    assert_eq!(jump().len(), 2 + footers.len(), "a damaged cache is filled again");
}

#[test]
fn the_cache_stays_within_its_budget_even_if_that_holds_no_snapshot() {
    let server = Server::new();
    let (machine, mut settings) = (Machine::new(&server), tight_settings());
    settings.disk = None;
    record(&machine.store(), &settings, 150);
    server.upload(&machine.store().open("run").unwrap());
    for budget in [100_000, 1000] {
        assert_true(&server.archive().store(Cache::in_folder(machine.path("cache"), budget)).open("run").unwrap());
        let cached = files(&machine.path("cache"), "range");
        assert!(cached.iter().map(|file| file.metadata().unwrap().len()).sum::<u64>() <= budget);
        assert!(budget == 1000 || !cached.is_empty());
    }
}

#[test]
fn listings_go_on_past_the_first_page() {
    let server = Server::new();
    let machine = Machine::new(&server);
    record(&machine.store(), &tight_settings(), 30);
    let local = machine.store().open("run").unwrap();
    server.upload(&local);
    let bytes = server.store().open("run").unwrap().disk_bytes().unwrap();
    // These sort before the run, and before its files, so that a page of 1,000 has nothing else.
    for number in 0..1001 {
        fs::write(server.object(&format!("+{number}")), "").unwrap();
        fs::write(server.object(&format!("run/+{number}")), "x").unwrap();
    }
    server.take_requests();
    assert_eq!(server.store().latest().unwrap().disk_bytes().unwrap(), bytes + 1001);
    assert_eq!(server.take_requests().iter().filter(|it| it.query.contains("continuation-token")).count(), 2);
    assert_eq!(server.upload(&local).uploaded_bytes, 0);
}

#[test]
fn a_large_snapshot_goes_up_in_parts_and_a_failed_part_is_sent_again() {
    let server = Server::new();
    let (machine, mut failed) = (Machine::new(&server), false);
    server.fail(move |request| match request.query.contains("partNumber=2") && !std::mem::replace(&mut failed, true) {
        true => Fault::LoseAnswer,
        false => Fault::None,
    });
    let model = "synthetic -p models=9 -p state=1M -p fill=random --compress off";
    let ran = machine.json(&format!("run {model} --steps 0 --archive {ADDRESS}"));
    assert_eq!(server.take_requests().iter().filter(|it| it.query.contains("partNumber")).count(), 3);
    fs::remove_dir_all(machine.path(".devs")).unwrap();
    assert_eq!(machine.json(&format!("jump end --store {ADDRESS}"))["digest"], ran["digest"]);
}
