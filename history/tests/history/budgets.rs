//! The disk and memory budgets, pruning, and a disk that fills up.

use devs_history::{Error, Goal, ModelFile, Run, Status, Strategy};

use crate::support::*;

/// The widest gap between snapshots, over the mean gap.
fn unevenness(run: &Run) -> f64 {
    let steps: Vec<u64> = run.snapshots().map(|snapshot| snapshot.position.step).collect();
    let widest = steps.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap();
    widest as f64 * (steps.len() - 1) as f64 / steps[steps.len() - 1] as f64
}

#[test]
fn twenty_times_the_budget_never_overflows_it_and_the_gaps_stay_even() {
    // Full snapshots of their own file, deltas, and snapshots so small that the journal matters.
    for (shape, budget) in [(Shape::new(2, 2000), 60_000), (Shape::new(400, 20), 150_000), (Shape::new(1, 8), 30_000)] {
        let (disk, mut cells) = (FaultyDisk::new(), shape.build());
        let store = disk.store();
        let mut recorder =
            store.record(named("run"), &within(budget, every(1 << 30, Strategy::Periodic)), &mut cells).unwrap();
        let steps = 45_000;
        for step in (0..=steps).step_by(if shape.cells == 1 { 6 } else { 45 }) {
            recorder.advance(&mut cells, Goal::step(step), &GO).unwrap();
            recorder.save(&mut cells).unwrap();
        }
        let summary = recorder.finish(&mut cells, devs_history::Stopped::Steps).unwrap();
        assert!(summary.written_bytes > 20 * budget, "{}", summary.written_bytes);
        assert!(disk.state().peak <= budget);
        let run = store.open("run").unwrap();
        assert!(run.disk_bytes().unwrap() > budget / 2, "pruning takes little more than it must");
        assert!(unevenness(&run) <= 2.5, "{shape:?}: {}", unevenness(&run));
        let (mut timeline, mut plain) = (open(&store, shape), shape.build());
        for step in [0, 1, steps / 3, steps - 1, steps] {
            timeline.go_to(Goal::step(step), &GO).unwrap();
            assert_eq!(timeline.simulation().state(), plain.run_to(step).state());
        }
    }
}

#[test]
fn every_strategy_keeps_within_the_budget_and_keeps_its_latest_log() {
    let shape = Shape::new(8, 500);
    let truth = shape.plain_run(3000);
    for strategy in Strategy::ALL {
        let disk = FaultyDisk::new();
        record(&disk.store(), shape, &within(100_000, every(20, strategy)), 3000).unwrap();
        assert!(disk.state().peak <= 100_000, "{strategy}");
        let mut timeline = open(&disk.store(), shape);
        assert_eq!(timeline.go_to(Goal::step(2999), &GO).unwrap().replayed_steps == 0, strategy.is_logged());
        assert_true_states(&mut timeline, &truth, (0..3000).step_by(131));
    }
}

#[test]
fn once_pruning_has_begun_little_is_written_that_would_be_pruned() {
    let (disk, shape) = (FaultyDisk::new(), Shape::new(2, 2000));
    let mut settings = within(60_000, every(5, Strategy::Periodic));
    settings.memory = Some(1 << 20);
    let summary = record(&disk.store(), shape, &settings, 50_000).unwrap();
    assert!(summary.snapshots_taken < 500, "{} of 10,000", summary.snapshots_taken);
    assert!(unevenness(&disk.store().open("run").unwrap()) <= 2.5);
}

#[test]
fn pruning_afterwards_thins_evenly_to_the_budget() {
    let (shape, (_folder, store)) = (Shape::new(30, 100), temporary_store());
    record(&store, shape, &every(5, Strategy::Periodic), 2000).unwrap();
    for budget in [200_000, 60_000, 25_000] {
        let run = store.prune("run", budget).unwrap();
        assert!((budget * 2 / 3..=budget).contains(&run.disk_bytes().unwrap()), "{:?}", run.disk_bytes());
        assert!(unevenness(&run) <= 2.5, "{}", unevenness(&run));
        assert_eq!((run.status(), run.end().unwrap().step), (Status::Finished, 2000));
        assert_eq!(problems(&run, shape), [""; 0]);
    }
}

#[test]
fn a_budget_that_is_too_small_is_reported_with_one_that_will_do() {
    let (shape, (folder, store)) = (Shape::new(10, 3000), temporary_store());
    for budget in [10, 20_000, 100_000] {
        let error = record(&store, shape, &within(budget, every(5, Strategy::Periodic)), 200).unwrap_err();
        let Error::DiskBudget { needed, .. } = error else { panic!("{error}") };
        assert!((120_000..135_000).contains(&needed), "four snapshots of 30,000 bytes, not {needed}");
        assert_eq!(files(folder.path()), [], "the refused run leaves nothing");
        record(&store, shape, &within(needed, every(5, Strategy::Periodic)), 200).unwrap();

        let before = files(folder.path());
        assert!(matches!(store.prune("run", budget), Err(Error::DiskBudget { .. })));
        let resumed = resume(&store, shape, &within(budget, every(5, Strategy::Periodic)), 300);
        assert!(matches!(resumed, Err(Error::DiskBudget { .. })));
        assert!(files(folder.path()) == before);
        store.remove("run").unwrap();
    }
    let file = ModelFile::executable("program", vec![0; 500_000]);
    let refused =
        store.record(named("run").with_file(file), &within(400_000, every(5, Strategy::Copy)), &mut shape.build());
    assert!(matches!(refused, Err(Error::DiskBudget { needed: 620_000.., .. })));
}

#[test]
fn a_full_disk_prunes_first() {
    let shape = Shape::new(2, 2000);
    for strategy in [Strategy::Periodic, Strategy::Copy] {
        let disk = FaultyDisk::new();
        disk.state().capacity = Some(300_000);
        let summary = record(&disk.store(), shape, &within(1 << 20, every(5, strategy)), 2000).unwrap();
        assert!(summary.warnings[0].to_string().contains("the disk is full"));
        assert_eq!(problems(&disk.store().open("run").unwrap(), shape), [""; 0]);
        assert_true_states(&mut open(&disk.store(), shape), &shape.plain_run(2000), [2000, 900, 3]);
    }
}

#[test]
fn a_small_full_disk_prunes_under_the_default_budget_too() {
    let (disk, shape) = (FaultyDisk::new(), Shape::new(2, 2000));
    disk.state().capacity = Some(300_000);
    record(&disk.store(), shape, &every(5, Strategy::Periodic), 2000).unwrap();
    assert_true_states(&mut open(&disk.store(), shape), &shape.plain_run(2000), [2000, 900, 3]);
}

#[test]
fn a_full_disk_that_pruning_cannot_help_stops_the_run_so_that_it_can_be_resumed() {
    let (disk, shape, settings) = (FaultyDisk::new(), Shape::new(2, 5000), every(200, Strategy::Periodic));
    disk.state().capacity = Some(18_000);
    let error = record(&disk.store(), shape, &settings, 1000).unwrap_err();
    assert!(matches!(error, Error::DiskFull { .. }) && error.to_string().contains("resume"), "{error}");
    disk.state().capacity = None;
    resume(&disk.store(), shape, &settings, 1000).unwrap();
    assert_true_states(&mut open(&disk.store(), shape), &shape.plain_run(1000), [1000, 500]);
}

#[test]
fn a_snapshot_larger_than_the_memory_budget_streams_through_it() {
    let shape = Shape::new(300, 10_000);
    for strategy in [Strategy::Periodic, Strategy::Copy, Strategy::Incremental] {
        let (_folder, store) = temporary_store();
        let mut settings = every(200, strategy);
        settings.memory = Some(1 << 20);
        let peak = record(&store, shape, &settings, 1000).unwrap().progress.memory_peak_bytes;
        assert!(peak <= 1 << 20, "{strategy}: {peak}");
        let mut timeline = open(&store, shape);
        let jump = timeline.go_to(Goal::step(777), &GO).unwrap();
        assert_eq!(jump.replayed_steps == 0, strategy.is_logged());
        assert_eq!(timeline.simulation().state(), shape.build().run_to(777).state());
    }
}
