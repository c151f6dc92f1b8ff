//! The kernel against the textbook simulator, on seeded random models.

use devs_kernel::{Goal, Random, Simulator, Time};

use crate::twin::{pair, states};

/// Gives the number of steps compared.
fn compare(seed: u64, widths: &[i64], steps: u64) -> u64 {
    let (mut node, mut simulator, rules) = pair(seed, widths);
    while simulator.step_number() < steps {
        let now = node.next();
        assert_eq!(simulator.next_time(), now, "seed {seed}");
        if now == Time::INFINITY {
            break;
        }
        if simulator.step_number() % 7 == 0 {
            let _ = simulator.preview();
        }
        let allowed = node.step(now, rules, &[], true, Vec::new());
        assert_eq!(simulator.step().is_ok(), allowed, "seed {seed}");
        if !allowed {
            break;
        }
        assert_eq!(states(&simulator), node.states(), "seed {seed}, step {}", simulator.step_number());
    }
    simulator.step_number()
}

#[test]
fn nested_models_step_as_the_textbook_says() {
    assert!((0..240).map(|seed| compare(seed, &[6, 4, 3, 3], 80)).sum::<u64>() > 8000);
}

#[test]
fn wide_models_step_as_the_textbook_says() {
    assert!((0..6).map(|seed| compare(seed, &[160], 60)).sum::<u64>() > 200);
}

/// Large enough for several rungs in the queue, so it is checked against a scan of all next times instead.
#[test]
fn large_models_always_take_the_earliest_components() {
    for seed in [0, 2, 4] {
        let (_, mut simulator, _) = pair(seed, &[3000]);
        let components = simulator.structure().components();
        let mut waiting: std::collections::BTreeSet<_> = components.map(|id| (simulator.next(id), id)).collect();
        let mut next: Vec<Time> = simulator.structure().components().map(|id| simulator.next(id)).collect();
        while simulator.transitions().total() < 60_000 && simulator.step().unwrap() {
            let (step, earliest) = (simulator.last_step().unwrap(), waiting.first().unwrap().0);
            assert!(step.imminent().eq(waiting.iter().take_while(|entry| entry.0 == earliest).map(|entry| entry.1)));
            for (id, _) in step.transitions() {
                waiting.remove(&(std::mem::replace(&mut next[id.index()], simulator.next(id)), id));
                waiting.insert((simulator.next(id), id));
            }
        }
        assert!(simulator.transitions().total() > 5000, "seed {seed}");
    }
}

pub fn snapshot(simulator: &Simulator) -> Vec<Vec<u8>> {
    let part = |part| {
        let mut bytes = vec![7; part as usize % 3];
        simulator.save(part, &mut bytes).unwrap();
        bytes.split_off(part as usize % 3)
    };
    (0..simulator.parts()).map(part).collect()
}

#[test]
fn restoring_the_parts_that_differ_gives_the_same_future() {
    for seed in 0..60 {
        let (_, mut simulator, _) = pair(seed, if seed % 5 == 0 { &[200] } else { &[8, 4] });
        let mut past = vec![snapshot(&simulator)];
        while past.len() < 80 && simulator.step() == Ok(true) {
            let (now, mut changed) = (snapshot(&simulator), Vec::new());
            simulator.take_changed(&mut changed);
            assert!(
                (0..)
                    .zip(&now)
                    .zip(past.last().unwrap())
                    .all(|((part, new), old)| new == old || changed.contains(&part))
            );
            past.push(now);
        }
        let mut dice = Random::for_path(seed, "jumps");
        for _ in 0..20 {
            let from = dice.uniform_integer(0, past.len() as i64 - 1);
            for ((part, wanted), present) in (0..).zip(&past[from as usize]).zip(snapshot(&simulator)) {
                if *wanted != present || part == 0 {
                    simulator.restore(part, wanted).unwrap();
                }
            }
            let to = dice.uniform_integer(from, past.len() as i64 - 1);
            simulator.run_to(Goal::step(to as u64)).unwrap();
            assert!(snapshot(&simulator) == past[to as usize], "seed {seed}: from {from} to {to}");
        }
    }
}
