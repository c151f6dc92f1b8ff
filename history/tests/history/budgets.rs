//! The disk and memory budgets, pruning, and a disk that fills up.

use devs_history::{Error, Goal, ModelFile, Run, Simulation, Status, Stopped, Strategy};

use crate::support::*;

/// The widest gap between snapshots, over the mean gap.
fn unevenness(run: &Run) -> f64 {
    let steps: Vec<u64> = run.snapshots().map(|snapshot| snapshot.position.step).collect();
    let widest = steps.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap();
    widest as f64 * (steps.len() - 1) as f64 / steps[steps.len() - 1] as f64
}

#[track_caller]
fn failure(run: &Run) -> &str {
    match (run.status(), run.stopped()) {
        (Status::Failed, Some(Stopped::Failed(message))) => message,
        ending => panic!("{ending:?}"),
    }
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
        let summary = recorder.finish(&mut cells, Stopped::Steps).unwrap();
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
fn pruning_afterwards_on_a_disk_that_is_nearly_full_takes_no_more_than_it_must() {
    let (disk, shape) = (FaultyDisk::new(), Shape::new(2, 8000));
    record(&disk.store(), shape, &within(2_500_000, every(5, Strategy::Periodic)), 1500).unwrap();
    let used = disk.state().used();

    disk.state().capacity = Some(used);
    let refusal = disk.store().prune("run", used * 3 / 4).unwrap_err().to_string();
    assert!(refusal.contains("needs a little room"), "{refusal}");
    assert_eq!(disk.state().used(), used);

    // Room for a second journal, but not to rewrite a pack, so one or two of those go whole.
    disk.state().capacity = Some(used + 25_000);
    let run = disk.store().prune("run", used * 3 / 4).unwrap();
    assert!((used * 5 / 8..=used * 3 / 4).contains(&disk.state().used()), "{} of {used}", disk.state().used());
    assert_eq!((run.status(), problems(&run, shape)), (Status::Finished, vec![]));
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
fn a_full_disk_that_pruning_cannot_help_stops_the_run_with_the_cause_so_that_it_can_be_resumed() {
    let shape = Shape::new(2, 5000);
    let truth = shape.plain_run(600);
    for strategy in Strategy::ALL {
        // Too little for the first snapshot, and for the second.
        for capacity in [6000, 13_000, 18_000] {
            let (disk, settings) = (FaultyDisk::new(), every(200, strategy));
            disk.state().capacity = Some(capacity);
            let error = record(&disk.store(), shape, &settings, 600).unwrap_err();
            assert!(matches!(error, Error::DiskFull { .. }) && error.to_string().contains("resume"), "{error}");
            let run = disk.store().open("run").unwrap();
            assert!(failure(&run).contains("the disk was full"), "{strategy}, {capacity}");
            assert_eq!(problems(&run, shape), [""; 0]);

            disk.state().capacity = None;
            resume(&disk.store(), shape, &settings, 600).unwrap();
            assert_eq!(disk.store().open("run").unwrap().status(), Status::Finished);
            assert_true_states(&mut open(&disk.store(), shape), &truth, [600, 300]);
        }
    }
}

#[test]
fn a_state_that_outgrows_the_budget_stops_the_run_with_the_cause() {
    let (disk, shape, settings) =
        (FaultyDisk::new(), Shape::new(2, 100), within(30_000, every(10, Strategy::Periodic)));
    let mut cells = shape.build();
    let mut recorder = disk.store().record(named("run"), &settings, &mut cells).unwrap();
    recorder.advance(&mut cells, Goal::step(25), &GO).unwrap();
    cells.intervene(&Dice(1).bytes(12_000)).unwrap();
    assert!(matches!(recorder.finish(&mut cells, Stopped::Steps), Err(Error::DiskBudget { .. })));
    let run = disk.store().open("run").unwrap();
    assert!(failure(&run).contains("give --disk") && disk.state().peak <= 30_000);
    assert_eq!((run.end().unwrap().step, problems(&run, shape)), (20, vec![]));
}

#[test]
fn when_the_machine_runs_short_the_buffers_are_given_up_and_no_step_is_lost() {
    let (shape, (_folder, store)) = (Shape::new(200, 20_000), temporary_store());
    let (mut cells, mut settings) = (shape.build(), every(1 << 30, Strategy::Incremental));
    settings.memory = Some(64 << 20);
    let mut recorder = store.record(named("run"), &settings, &mut cells).unwrap();
    // More than the queue holds, so the writer has made its copies by now.
    recorder.advance(&mut cells, Goal::step(1000), &GO).unwrap();
    let monitor = recorder.monitor();
    // The writer follows at its own pace, so the run goes on until the change shows.
    let mut run_until = |holds: &dyn Fn(u64) -> bool| {
        while !holds(monitor.progress().memory_bytes) {
            let step = cells.position().step;
            assert!(step < 20_000, "the engine still holds {} bytes", monitor.progress().memory_bytes);
            recorder.advance(&mut cells, Goal::step(step + 20), &GO).unwrap();
        }
        cells.position().step
    };
    // The copies of the parts take 4 MB, and each buffer of the queue 256 KiB.
    let plenty = run_until(&|bytes| bytes > 4_500_000);
    monitor.set_memory_short(true);
    let short = run_until(&|bytes| bytes < 1_100_000);
    monitor.set_memory_short(false);
    let recovered = run_until(&|bytes| bytes > 4_000_000);
    recorder.finish(&mut cells, Stopped::Steps).unwrap();

    let (mut timeline, mut plain) = (open(&store, shape), shape.build());
    for step in [plenty - 1, (plenty + short) / 2, short, recovered - 1] {
        assert_eq!(timeline.go_to(Goal::step(step), &GO).unwrap().replayed_steps, 0);
        assert_eq!(timeline.simulation().state(), plain.run_to(step).state());
    }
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
