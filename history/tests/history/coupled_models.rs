//! Jumps in random coupled models, against the kernel's textbook simulator.

use devs_history::{Goal, Strategy, Timeline};

use crate::coverage::Coverage;
use crate::support::*;
use crate::twin::{pair, states};

#[test]
fn every_jump_shows_the_state_that_the_textbook_simulator_had() {
    let mut coverage = Coverage::default();
    for seed in 0..cases(24) {
        // The seed picks the mode and the pace, so each model is recorded under every strategy.
        let build = || pair(seed, &[6, 4, 3]);
        let (mut textbook, plain, rules) = build();
        let mut truth = vec![(plain.time(), textbook.states())];
        while truth.len() < 120 {
            let now = textbook.next();
            if !now.is_finite() || !textbook.step(now, rules, &[], true, Vec::new()) {
                break;
            }
            truth.push((now, textbook.states()));
        }
        let (mut dice, end) = (Dice(seed), truth.len() as u64 - 1);
        for strategy in Strategy::ALL {
            let (store, new) = (FaultyDisk::new().store(), named("run").with_pure(dice.below(2) == 0));
            let settings = every(dice.pick(&[3, 11, 40]), strategy);
            Timeline::create(&store, new, &settings, build().1).unwrap().advance(Goal::step(end), &GO).unwrap();
            let mut run = store.open("run").unwrap();
            let bytes = run.disk_bytes().unwrap();
            if seed % 5 < 2 && bytes > 20_000 {
                run = store.prune("run", bytes * 3 / 4).unwrap();
            }
            let mut timeline = Timeline::new(run, build().1);
            for _ in 0..16 {
                let step = dice.below(end + 1) as usize;
                let last_at_that_time = truth.iter().rposition(|(time, _)| *time == truth[step].0).unwrap();
                let (goal, expected) =
                    dice.pick(&[(Goal::step(step as u64), step), (Goal::time(truth[step].0), last_at_that_time)]);
                let jump = timeline.go_to(goal, &GO).unwrap();
                coverage.note(jump, timeline.run());
                assert_eq!(jump.position.step, expected as u64, "seed {seed}, {strategy}");
                assert_eq!(
                    (jump.position.time, states(timeline.simulation())),
                    truth[expected],
                    "seed {seed}, {strategy}"
                );
            }
        }
    }
    coverage.assert_every_way_was_taken();
}
