//! Models that are not deterministic: a replay catches them, and a log serves them.

use std::collections::HashMap;
use std::time::UNIX_EPOCH;

use devs_history::{Error, Goal, Mirror, Simulation, Stopped, Store, Strategy, Time, Timeline, digest};
use devs_kernel::{Atomic, Context, Model, Options, Simulator};

use crate::mirror::copy_wanted;
use crate::support::*;

fn leaky(shows_in_fingerprint: bool) -> Shape {
    Shape { impure_from: Some((45, shows_in_fingerprint)), ..Shape::new(2, 16) }
}

#[test]
fn a_fingerprint_catches_a_replay_early_even_with_no_check() {
    let (_folder, store) = temporary_store();
    record(&store, leaky(true), &every(40, Strategy::Periodic), 120).unwrap();
    let mut timeline = open(&store, leaky(true));
    timeline.set_check(false);
    let Err(Error::Diverged(divergence)) = timeline.go_to(Goal::step(70), &GO) else { panic!("not caught") };
    assert!(divergence.after.step >= 40 && (45..=55).contains(&divergence.by.step), "{divergence}");
    assert!(timeline.is_sound());
    assert_eq!(timeline.simulation().state(), leaky(true).build().run_to(40).state());
}

#[test]
fn only_the_digest_catches_a_state_that_the_fingerprint_does_not_cover() {
    let (_folder, store) = temporary_store();
    record(&store, leaky(false), &every(40, Strategy::Periodic), 120).unwrap();
    let mut timeline = open(&store, leaky(false));
    let jump = timeline.go_to(Goal::step(30), &GO).unwrap();
    assert_eq!((jump.replayed_steps, jump.checked_steps), (30, 10));
    assert_eq!(timeline.go_to(Goal::step(20), &GO).unwrap().checked_steps, 0, "a stretch is checked once");
    assert!(matches!(timeline.advance(Goal::step(60), &GO), Err(Error::Diverged(_))));
    assert_eq!(timeline.position().step, 40);
    assert!(matches!(timeline.go_to(Goal::step(70), &GO), Err(Error::Diverged(_))));
    timeline.set_check(false);
    assert_eq!(timeline.go_to(Goal::step(70), &GO).unwrap().checked_steps, 0);
}

#[test]
fn a_log_shows_the_true_past_and_a_rerun_stops_where_it_differs() {
    for strategy in [Strategy::Copy, Strategy::Incremental, Strategy::Full] {
        let ((_folder, store), mut cells) = (temporary_store(), leaky(true).build());
        let mut recorder = store.record(named("run"), &every(40, strategy), &mut cells).unwrap();
        let mut take = |step| recorder.advance(&mut cells, Goal::step(step), &GO).map(|_| cells.state()).unwrap();
        let seen: Vec<_> = (0..=120).map(&mut take).collect();
        recorder.finish(&mut cells, Stopped::Steps).unwrap();

        let mut timeline = open(&store, leaky(true));
        for step in (0..=120).chain((0..120).rev()).chain([77, 3, 101, 10]) {
            let jump = timeline.go_to(Goal::step(step), &GO).unwrap();
            assert_eq!(jump.replayed_steps + jump.checked_steps, 0, "{strategy} runs no model code");
            assert_eq!(timeline.simulation().state(), seen[step as usize]);
        }
        let Err(Error::Diverged(divergence)) = timeline.advance(Goal::END, &GO) else { panic!("not caught") };
        assert!(divergence.by.step >= 45 && divergence.by.step == divergence.after.step + 1, "{divergence}");
        assert_eq!(timeline.simulation().state(), seen[divergence.after.step as usize]);
    }
}

#[test]
fn a_pruned_past_is_never_guessed() {
    let (_folder, store) = temporary_store();
    record(&store, leaky(false), &within(20_000, every(40, Strategy::Copy)), 1500).unwrap();
    let mut timeline = open(&store, leaky(false));
    timeline.set_check(false);
    let error = timeline.go_to(Goal::step(201), &GO).unwrap_err();
    assert!(error.is_model_fault() && error.to_string().contains("was pruned"), "{error}");
}

#[test]
fn a_log_that_has_lost_the_snapshot_before_it_does_not_vouch_for_a_replay() {
    let (shape, (_folder, store)) = (Shape { impure_from: Some((1, false)), ..Shape::new(6, 16) }, temporary_store());
    let mut cells = shape.build();
    // Under this budget each log and each snapshot has a file of its own, and none is pruned.
    let mut settings = within(20_000, every(20, Strategy::Copy));
    settings.compression = None;
    let mut recorder = store.record(named("run"), &settings, &mut cells).unwrap();
    let take = |step| recorder.advance(&mut cells, Goal::step(step), &GO).map(|_| cells.state()).unwrap();
    let seen: Vec<_> = (0..=80).map(take).collect();
    recorder.finish(&mut cells, Stopped::Steps).unwrap();

    let (run, mut refused) = (store.open("run").unwrap(), 0);
    let files = Mirror::empty(&run).wanted();
    for lost in files[1..].windows(2) {
        let ((folder, copy), mut mirror) = (temporary_store(), Mirror::empty(&run));
        lost.iter().for_each(|file| mirror.give_up(file));
        copy_wanted(&mut mirror, &folder.path().join("run"));
        for (step, state) in (0..=copy.open("run").unwrap().end().unwrap().step).zip(&seen) {
            let mut timeline = open(&copy, shape);
            match timeline.go_to(Goal::step(step), &GO) {
                Ok(_) => assert_eq!(timeline.simulation().state(), *state, "without {lost:?}"),
                Err(Error::Diverged(_)) => refused += 1,
                Err(error) => panic!("{error}"),
            }
        }
    }
    assert!(files.len() >= 8 && refused > 40, "{} files, {refused} refused", files.len());
}

#[test]
fn the_step_before_a_failure_is_not_kept_if_it_cannot_be_rebuilt() {
    let (shape, (_folder, store)) = (Shape { fails_at: Some(70), ..leaky(false) }, temporary_store());
    let mut cells = shape.build();
    let mut recorder = store.record(named("run"), &every(40, Strategy::Periodic), &mut cells).unwrap();
    assert!(matches!(recorder.advance(&mut cells, Goal::END, &GO), Err(Error::Model(_))));
    let summary = recorder.finish(&mut cells, Stopped::Steps).unwrap();
    assert!(summary.warnings[0].to_string().contains("kept up to step 40"));
    assert_eq!(store.open("run").unwrap().end().unwrap().step, 40);
}

#[devs_kernel::state]
struct Picked {
    value: u64,
}

#[derive(Clone, Copy)]
enum Impure {
    /// Waits for as long as the first key of a local map says.
    MapOrder,
    /// Stores a clock reading, with no effect on its timing.
    Clock,
}

impl Atomic for Impure {
    type State = Picked;

    fn time_advance(&self, state: &Picked) -> Time {
        Time::from(1 + if let Self::MapOrder = self { state.value as i32 } else { 0 })
    }

    fn initial(&self, _: &mut Context) -> Picked {
        Picked { value: 0 }
    }

    fn internal(&self, state: &mut Picked, _: &mut Context) {
        state.value = match self {
            Self::MapOrder => (0..16).zip(0..).collect::<HashMap<u64, u8>>().into_keys().next().unwrap(),
            Self::Clock => UNIX_EPOCH.elapsed().unwrap().as_nanos() as u64,
        };
    }
}

fn simulator(impure: Impure) -> Simulator {
    let mut model = Model::new("Shop");
    model.add("picker", |_| impure);
    Simulator::new(model, Options::new(1, None)).unwrap()
}

fn recorded(store: &Store, impure: Impure, strategy: Strategy) -> Timeline<Simulator> {
    let mut timeline =
        Timeline::create(store, named(&strategy.to_string()), &every(50, strategy), simulator(impure)).unwrap();
    timeline.advance(Goal::step(200), &GO).unwrap();
    Timeline::new(timeline.flush().unwrap().clone(), simulator(impure))
}

#[test]
fn a_rust_model_that_uses_a_map_order_or_the_clock_is_caught_with_the_place_and_the_way_out() {
    for impure in [Impure::MapOrder, Impure::Clock] {
        let (_folder, store) = temporary_store();
        let mut timeline = recorded(&store, impure, Strategy::Periodic);
        let message = timeline.go_to(Goal::step(125), &GO).unwrap_err().to_string();
        for expected in ["between step 1", "HashMap", "the clock", "--strategy copy"] {
            assert!(message.contains(expected), "{message}");
        }
        let found = timeline.run().verify(Some(&mut simulator(impure)), &GO, &mut |_| {}).unwrap();
        assert_eq!(found.problems[0].component.as_deref(), Some("Shop.picker"));

        let mut timeline = recorded(&store, impure, Strategy::Copy);
        assert_eq!(timeline.go_to(Goal::step(125), &GO).unwrap().replayed_steps, 0);
        assert_eq!(timeline.simulation().position().step, 125);
        timeline.go_to(Goal::END, &GO).unwrap();
        assert_eq!(digest(timeline.simulation()).unwrap(), timeline.run().snapshots().last().unwrap().digest);
    }
}
