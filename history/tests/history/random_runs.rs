//! For random models, strategies, intervals, budgets, resumes and orders of moves, every step visited has the digest
//! of a plain run.

use devs_history::{Error, Goal, Halt, Settings, Stopped, Strategy, Time, Timeline};

use crate::coverage::Coverage;
use crate::support::*;

fn random_settings(dice: &mut Dice, strategy: Strategy, shape: Shape) -> Settings {
    let mut settings = every(dice.pick(&[1, 4, 15, 60, 1000]).max(shape.cells as u64 / 100), strategy);
    let state = (shape.cells * (2 * shape.bytes + 6)) as u64;
    settings.disk = dice.pick(&[None, Some(5 * state + 8000), Some(12 * state + 20_000)]);
    settings.memory = dice.pick(&[None, Some(1 << 20)]);
    settings.compression = dice.pick(&[None, Some(1), Some(1)]);
    settings
}

#[test]
fn every_step_visited_has_the_digest_of_a_plain_run() {
    let mut coverage = Coverage::default();
    for seed in 0..cases(48) {
        let mut dice = Dice(seed);
        let (shape, strategy) = (Shape::random(&mut dice), Strategy::ALL[seed as usize % 4]);
        let steps = 20 + dice.below(if shape.cells > 100 { 40 } else { 250 });
        let truth = shape.plain_run(steps + 30);
        let (_folder, store) = temporary_store();
        let store = if seed % 5 == 0 { store } else { FaultyDisk::new().store() };

        let mut cells = shape.build();
        let new = named("run").with_pure(dice.below(2) == 0);
        let mut recorder = store.record(new, &random_settings(&mut dice, strategy, shape), &mut cells).unwrap();
        recorder.advance(&mut cells, Goal::step(dice.below(steps)), &GO).unwrap();
        if dice.below(2) == 0 {
            recorder.finish(&mut cells, Stopped::Interrupted).unwrap();
        } else {
            drop(recorder);
        }
        for goal in [dice.below(steps), steps] {
            let settings = random_settings(&mut dice, strategy, shape);
            let summary = resume(&store, shape, &settings, goal).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert!(summary.progress.disk_bytes <= settings.disk.unwrap_or(u64::MAX), "seed {seed}");
            assert_eq!(summary.progress.disk_bytes, store.open("run").unwrap().disk_bytes().unwrap(), "seed {seed}");
        }
        assert_eq!(problems(&store.open("run").unwrap(), shape), [""; 0], "seed {seed}");

        let mut timeline = open(&store, shape);
        if dice.below(3) == 0 {
            timeline.set_memory(dice.pick(&[0, 2000, 100_000]));
        }
        for _ in 0..40 {
            let (here, end) = (timeline.position().step, timeline.end().step);
            let expected = match dice.below(5) {
                0 => {
                    let time = Time::from_ticks(dice.below(timeline.end().time.ticks() as u64 + 1).into());
                    let time = dice.pick(&[time, truth[here as usize].0.time]);
                    coverage.note(timeline.go_to(Goal::time(time), &GO).unwrap(), timeline.run());
                    truth[..=end as usize].iter().rfind(|(position, _)| position.time <= time).unwrap().0.step
                }
                1 => {
                    let step = (here + dice.below(12)).min(steps + 30);
                    assert_eq!(timeline.advance(Goal::step(step), &GO).unwrap(), Halt::Step, "seed {seed}");
                    step
                }
                kind => {
                    let step = if kind == 2 { dice.below(end + 1) } else { here.saturating_sub(1 + dice.below(3)) };
                    coverage.note(timeline.go_to(Goal::step(step), &GO).unwrap(), timeline.run());
                    step
                }
            };
            assert_eq!(timeline.simulation().state(), truth[expected as usize], "seed {seed}");
        }
        assert_eq!(timeline.take_warnings().iter().find(|it| it.to_string().contains("damaged")), None, "seed {seed}");
    }
    coverage.assert_every_way_was_taken();
}

#[test]
fn interventions_and_branches_replay_as_they_happened() {
    for seed in 0..cases(16) {
        let mut dice = Dice(seed);
        let shape = Shape { seed, restless: true, ..Shape::new(6, dice.pick(&[10, 400])) };
        let store = FaultyDisk::new().store();
        let settings = within(dice.pick(&[40_000, 1 << 20]), every(7, Strategy::ALL[seed as usize % 4]));
        let mut timeline = Timeline::create(&store, named("run"), &settings, shape.build()).unwrap();
        // Each run's states, as they were first seen.
        let mut seen = std::collections::BTreeMap::from([("run".to_owned(), vec![timeline.simulation().state()])]);
        for _ in 0..25 {
            let (name, here) = (timeline.name().to_owned(), timeline.position().step as usize);
            match dice.below(5) {
                0 => {
                    assert!(matches!(timeline.intervene(&[]), Err(Error::Refused(_))));
                    timeline.intervene(&dice.bytes(3)).unwrap();
                    assert_eq!(timeline.name() == name, here + 1 == seen[&name].len(), "only the past branches");
                    let states = [&seen[&name][..=here], &[timeline.simulation().state()]].concat();
                    seen.insert(timeline.name().to_owned(), states);
                }
                1 => drop(timeline.go_to(Goal::step(dice.below(seen[&name].len() as u64)), &GO).unwrap()),
                _ => {
                    for step in here + 1..here + 9 {
                        timeline.advance(Goal::step(step as u64), &GO).unwrap();
                        let (states, state) = (seen.get_mut(&name).unwrap(), timeline.simulation().state());
                        states.resize(states.len().max(step + 1), state);
                        assert_eq!(states[step], state, "seed {seed}");
                    }
                }
            }
        }
        drop(timeline);
        // In order of name, a parent is checked and removed before its branches.
        for (name, states) in seen {
            let mut timeline = Timeline::new(store.open(&name).unwrap(), shape.build());
            assert_eq!(problems(timeline.run(), shape), [""; 0], "seed {seed}, {name}");
            assert_eq!(timeline.end(), states.last().unwrap().0, "seed {seed}, {name}");
            for state in states.iter().rev() {
                timeline.go_to(Goal::step(state.0.step), &GO).unwrap();
                assert_eq!(timeline.simulation().state(), *state, "seed {seed}, {name}");
            }
            store.remove(&name).unwrap();
        }
    }
}
