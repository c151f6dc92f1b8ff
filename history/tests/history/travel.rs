//! What a jump reaches, reads and replays.

use std::os::unix::fs::MetadataExt;
use std::sync::atomic::AtomicBool;

use devs_history::{Error, Goal, Halt, Simulation, Status, Stopped, Store, Strategy, Tier, Time, Timeline};

use crate::support::*;

fn pure(store: &Store, shape: Shape, settings: &devs_history::Settings, steps: u64) -> Timeline<Cells> {
    let mut timeline = Timeline::create(store, named("run").with_pure(true), settings, shape.build()).unwrap();
    timeline.advance(Goal::step(steps), &GO).unwrap();
    drop(timeline);
    open(store, shape)
}

#[test]
fn snapshots_fall_at_the_interval() {
    let (_folder, store) = temporary_store();
    record(&store, Shape::new(3, 10), &every(25, Strategy::Periodic), 110).unwrap();
    let steps: Vec<_> = store.open("run").unwrap().snapshots().map(|snapshot| snapshot.position.step).collect();
    assert_eq!(steps, [0, 25, 50, 75, 100, 110]);
}

#[test]
fn a_run_reaches_to_its_until_and_to_any_time_if_it_went_passive() {
    let (shape, (_folder, store)) = (Shape { passive_at: Some(100), ..Shape::new(3, 10) }, temporary_store());
    let time = |text: &str| Goal::time(text.parse::<Time>().unwrap());
    let mut timeline = Timeline::create(&store, named("run"), &every(25, Strategy::Periodic), shape.build()).unwrap();
    assert_eq!(timeline.advance(time("10.2"), &GO).unwrap(), Halt::Time);
    let end = timeline.position();
    assert_eq!(timeline.go_to(time("10.2"), &GO).unwrap().position, end);
    for past_the_end in [time("10.3"), Goal::step(end.step + 1)] {
        assert!(matches!(timeline.go_to(past_the_end, &GO), Err(Error::PastEnd { .. })));
    }
    resume(&store, shape, &every(25, Strategy::Periodic), 0).unwrap();
    assert_eq!(store.open("run").unwrap().reach(), Some(time("10.2").time), "a resume that takes no step keeps it");
    assert_eq!(timeline.advance(Goal::END, &GO).unwrap(), Halt::Passive);
    assert_eq!(timeline.go_to(time("1e9"), &GO).unwrap().position.step, 100);
}

#[test]
fn a_run_that_was_recorded_from_a_later_step_has_no_earlier_ones() {
    let (shape, (_folder, store)) = (Shape::new(3, 10), temporary_store());
    let mut cells = shape.build();
    cells.run_to(50);
    let mut timeline = Timeline::create(&store, named("run"), &every(25, Strategy::Periodic), cells).unwrap();
    timeline.advance(Goal::step(90), &GO).unwrap();
    for goal in [Goal::step(49), Goal::step(0), Goal::time(Time::ZERO)] {
        assert!(matches!(timeline.go_to(goal, &GO), Err(Error::BeforeStart { start }) if start.step == 50));
    }
    assert_true_states(&mut open(&store, shape), &shape.plain_run(90), [90, 60, 50]);
}

#[test]
fn a_failed_run_is_kept_up_to_the_step_before() {
    for (strategy, fails_at) in Strategy::ALL.into_iter().flat_map(|strategy| [1, 26, 40].map(|step| (strategy, step)))
    {
        let (shape, (_folder, store)) = (Shape { fails_at: Some(fails_at), ..Shape::new(3, 10) }, temporary_store());
        let truth = shape.plain_run(fails_at - 1);
        let mut timeline = Timeline::create(&store, named("run"), &every(25, strategy), shape.build()).unwrap();
        for _ in 0..2 {
            assert!(matches!(timeline.advance(Goal::END, &GO), Err(Error::Model(_))));
            assert_eq!(Some(&timeline.simulation().state()), truth.last());
        }
        assert_eq!(timeline.run().stopped(), Some(&Stopped::Failed(format!("step {fails_at} fails"))));
        assert_eq!((timeline.run().status(), problems(timeline.run(), shape)), (Status::Failed, vec![]));
        assert_true_states(&mut open(&store, shape), &truth, (0..fails_at).rev());
    }
}

#[test]
fn a_jump_reads_two_snapshots_and_the_fingerprints_of_a_third() {
    let (disk, shape) = (FaultyDisk::new(), Shape::new(200, 200));
    let mut timeline = pure(&disk.store(), shape, &every(10, Strategy::Periodic), 100);
    disk.state().opened.clear();
    let jump = timeline.go_to(Goal::step(57), &GO).unwrap();
    assert_eq!((jump.from.step, jump.tier, jump.replayed_steps, jump.checked_steps), (50, Tier::Disk, 7, 0));
    let sizes: Vec<u64> = timeline.run().snapshots().map(|snapshot| snapshot.bytes).collect();
    let read: Vec<u64> = disk.state().opened.iter().map(|(_, range)| range.end - range.start).collect();
    assert!(read[..2] == [sizes[5], sizes[0]] && read.len() == 3 && read[2] < 200, "{read:?}");
}

#[test]
fn a_thousand_steps_back_replay_few_each() {
    let (shape, (_folder, store)) = (Shape::new(50, 16), temporary_store());
    let mut timeline = pure(&store, shape, &every(20_000, Strategy::Periodic), 20_000);
    timeline.go_to(Goal::END, &GO).unwrap();
    assert_eq!(timeline.go_to(Goal::step(19_999), &GO).unwrap().replayed_steps, 19_999);
    let back = |step| timeline.go_to(Goal::step(step), &GO).unwrap();
    let jumps: Vec<_> = (18_999..19_999).rev().map(back).collect();
    assert!(jumps.iter().all(|jump| jump.tier == Tier::Memory));
    assert!(jumps.iter().map(|jump| jump.replayed_steps).sum::<u64>() < 1000 * 8, "about half of log2(1000) each");
    assert_eq!(timeline.simulation().state(), shape.build().run_to(18_999).state());
}

#[test]
fn each_log_starts_where_its_strategy_says() {
    for (strategy, from) in [(Strategy::Copy, 20), (Strategy::Incremental, 40), (Strategy::Full, 27)] {
        let (_folder, store) = temporary_store();
        let jump = pure(&store, Shape::new(3, 10), &every(20, strategy), 60).go_to(Goal::step(27), &GO).unwrap();
        assert_eq!((jump.from.step, jump.replayed_steps), (from, 0), "{strategy}");
    }
}

#[test]
fn advancing_halts_at_what_is_watched_and_a_jump_does_not() {
    let shape = Shape::new(5, 10);
    let halts = |advance: &mut dyn FnMut() -> (Halt, u64)| -> Vec<u64> {
        std::iter::repeat_with(advance).take_while(|(halt, _)| *halt == Halt::Watched).map(|(_, step)| step).collect()
    };
    let mut plain = shape.build();
    plain.watched = Some(2);
    let expected = halts(&mut || (plain.advance(Goal::step(150), &GO).unwrap(), plain.position().step));
    for strategy in Strategy::ALL {
        let (_folder, store) = temporary_store();
        record(&store, shape, &every(7, strategy), 100).unwrap();
        let mut timeline = open(&store, shape);
        timeline.simulation_mut().watched = Some(2);
        assert_eq!(
            halts(&mut || (timeline.advance(Goal::step(150), &GO).unwrap(), timeline.position().step)),
            expected
        );
        assert_eq!(timeline.go_to(Goal::step(146), &GO).unwrap().position.step, 146);
    }
}

#[test]
fn an_interrupted_jump_leaves_a_true_state() {
    let (shape, (_folder, store)) = (Shape::new(5, 10), temporary_store());
    record(&store, shape, &every(20, Strategy::Periodic), 100).unwrap();
    let (mut timeline, raised) = (open(&store, shape), AtomicBool::new(true));
    assert!(matches!(timeline.go_to(Goal::step(55), &raised), Err(Error::Interrupted)));
    assert_eq!(timeline.advance(Goal::END, &raised).unwrap(), Halt::Flag);
    assert_eq!(timeline.simulation().state(), shape.build().run_to(40).state());
}

#[test]
fn another_model_is_refused() {
    let (_folder, store) = temporary_store();
    record(&store, Shape::new(5, 10), &every(20, Strategy::Periodic), 30).unwrap();
    let mut timeline = open(&store, Shape::new(6, 10));
    assert!(matches!(timeline.go_to(Goal::END, &GO), Err(Error::Mismatch(_))));
}

#[test]
fn snapshots_and_logs_cost_what_changed() {
    let shape = Shape { active: 2, ..Shape::new(200, 16_384) };
    let log_bytes = [Strategy::Copy, Strategy::Incremental].map(|strategy| {
        let (_folder, store) = temporary_store();
        record(&store, shape, &every(100, strategy), 300).unwrap();
        let run = store.open("run").unwrap();
        let sizes: Vec<u64> = run.snapshots().map(|snapshot| snapshot.bytes).collect();
        assert!(sizes[1..].iter().all(|bytes| *bytes < sizes[0] * 3 / 200), "{sizes:?}");
        run.logs().map(|log| log.bytes).sum::<u64>()
    });
    assert!(log_bytes[0] < 300 * 17_000 && log_bytes[1] < log_bytes[0] / 10, "{log_bytes:?}");
}

#[test]
fn equal_parts_are_stored_once() {
    let (mut cells, (_folder, store)) = (Shape::new(40, 50_000).build(), temporary_store());
    let mut bytes = Vec::new();
    cells.save(1, &mut bytes).unwrap();
    (2..=40).for_each(|part| cells.restore(part, &bytes).unwrap());
    let recorder = store.record(named("run"), &every(10, Strategy::Periodic), &mut cells).unwrap();
    assert!(recorder.finish(&mut cells, Stopped::Steps).unwrap().written_bytes < 52_000);
    let mut timeline = open(&store, Shape::new(40, 50_000));
    timeline.go_to(Goal::END, &GO).unwrap();
    assert_eq!(timeline.simulation().state(), cells.state());
}

#[test]
fn a_branch_costs_almost_no_disk_and_leaves_its_parent_as_it_was() {
    let (shape, (folder, store)) = (Shape { active: 3, ..Shape::new(100, 2000) }, temporary_store());
    let mut timeline = pure(&store, shape, &every(20, Strategy::Periodic), 100);
    let parent = files(&folder.path().join("run"));
    // A second handle on the same folder links as the first does.
    timeline.record_into(Store::at(folder.path()));
    timeline.go_to(Goal::step(55), &GO).unwrap();
    timeline.intervene(b"x").unwrap();
    let branch = timeline.flush().unwrap();
    assert_eq!(branch.parent().map(|parent| (&*parent.run, parent.at.step)), Some(("run", 55)));
    let sizes = files(&folder.path().join(branch.name())).into_iter().map(|(path, _)| path.metadata().unwrap());
    assert!(sizes.filter(|file| file.nlink() == 1).map(|file| file.len()).sum::<u64>() < 5000);
    assert!(files(&folder.path().join("run")) == parent);
}
