//! Measuring every strategy on one model.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use devs_history::{Digest, Goal, Halt, Run, Summary};

use super::lab::{Lab, Method};
use crate::{
    error::{Error, Result},
    model::Blueprint,
    terminal::{self, signals},
};

const METHODS: [Method; 6] =
    [Method::FULL, Method::COPY, Method::INCREMENTAL, Method::EVERY_100_MS, Method::EVERY_500_MS, Method::AUTO];
/// How many jumps spread evenly over a run give its median.
const EVEN_JUMPS: u32 = 7;

pub(super) struct Row {
    pub(super) method: Method,
    pub(super) steps: u64,
    pub(super) wall: Duration,
    /// Against the same steps with no recording.
    pub(super) slowdown: f64,
    /// `None` for the row that records nothing.
    pub(super) recording: Option<Recording>,
    /// Whether every state seen had the digest of a plain run.
    pub(super) agrees: bool,
}

pub(super) struct Recording {
    pub(super) summary: Summary,
    pub(super) median_jump: Duration,
    pub(super) worst_jump: Duration,
    /// The steps jumped to, with their digests.
    seen: Vec<(u64, Option<Digest>)>,
}

/// The first row is that of `none`.
pub(super) fn compare(lab: &mut Lab, blueprint: &Blueprint, goal: Goal, limit: Duration) -> Result<Vec<Row>> {
    lab.progress = (0, METHODS.len() + 2);
    let plain = lab.trial(blueprint, Method::NONE, goal, limit)?;
    match plain.failure {
        Some(failure) if plain.end.step == 0 => return Err(Error::failed(failure)),
        Some(failure) => terminal::warn(format!("{failure}\n  only the steps before that are measured")),
        None if plain.end.step == 0 => {
            return Err(Error::bad_input("the model takes no step, so there is nothing to compare"));
        }
        None => {}
    }
    let row = |method, steps, wall, recording| Row { method, steps, wall, slowdown: 1.0, recording, agrees: true };
    let mut rows = vec![row(Method::NONE, plain.end.step, plain.wall, None)];
    for method in METHODS {
        // A little longer than the plain run had, so that the cheap strategies get through all its steps.
        let trial = lab.trial(blueprint, method, Goal::step(plain.end.step), limit.mul_f64(1.25))?;
        let recording = trial.recording.map(|(run, summary)| measure_jumps(lab, blueprint, &run, summary, limit / 2));
        rows.push(row(method, trial.end.step, trial.wall, recording.transpose()?));
    }

    lab.show("checking the digests");
    let seen = |row: &Row| row.recording.iter().flat_map(|recording| recording.seen.clone()).collect::<Vec<_>>();
    let truth = plain_states(blueprint, rows.iter().flat_map(seen).map(|(step, _)| step))?;
    for row in &mut rows[1..] {
        row.agrees =
            seen(row).iter().all(|(step, digest)| truth.get(step).map(|known| known.1) == *digest && digest.is_some());
        let again = truth.get(&row.steps).map_or(plain.wall, |known| known.0);
        // Two plain runs have covered the whole length, and their mean is steadier than either.
        row.slowdown =
            row.wall.div_duration_f64(if row.steps == plain.end.step { (again + plain.wall) / 2 } else { again });
    }
    Ok(rows)
}

fn measure_jumps(lab: &Lab, blueprint: &Blueprint, run: &Run, summary: Summary, limit: Duration) -> Result<Recording> {
    let (end, started, mut seen) = (summary.progress.position.step, Instant::now(), Vec::new());
    let mut jump = |step| {
        let (latency, digest) = lab.jump(blueprint, Goal::step(step))?;
        seen.push((step, digest));
        Ok::<_, Error>(latency)
    };
    // Multiples of the golden ratio spread evenly however many are taken, and never fall in step with the snapshots.
    let mut latencies = Vec::new();
    for turn in (1..=EVEN_JUMPS).take_while(|&turn| turn == 1 || started.elapsed() < limit) {
        latencies.push(jump(((f64::from(turn) * std::f64::consts::GOLDEN_RATIO).fract() * end as f64) as u64)?);
    }
    latencies.sort_unstable();

    // The slowest jump lands just before the end of the longest gap, or in its middle if steps can be undone.
    let snapshots: Vec<_> = run.snapshots().collect();
    let longest = snapshots.windows(2).max_by_key(|pair| pair[1].cost.saturating_sub(pair[0].cost));
    let (from, to) = longest.map_or((0, end), |pair| (pair[0].position.step, pair[1].position.step));
    let slowest =
        [jump(to.saturating_sub(1))?, jump(from.midpoint(to))?, jump(end)?].into_iter().chain(latencies.clone());
    Ok(Recording {
        summary,
        median_jump: latencies[latencies.len() / 2],
        worst_jump: slowest.max().unwrap_or_default(),
        seen,
    })
}

/// For each of `steps` that a plain run reaches: how long simulating takes up to it, and its digest.
fn plain_states(blueprint: &Blueprint, steps: impl Iterator<Item = u64>) -> Result<BTreeMap<u64, (Duration, Digest)>> {
    let mut steps: Vec<u64> = steps.collect();
    steps.sort_unstable();
    let (mut simulator, mut spent, mut states) = (blueprint.simulator()?, Duration::ZERO, BTreeMap::new());
    for step in steps {
        let started = Instant::now();
        match simulator.run(Goal::step(step), signals::interrupt()) {
            Ok(Halt::Flag) => return Err(Error::interrupted()),
            Ok(_) => spent += started.elapsed(),
            Err(_) => break,
        }
        states.insert(step, (spent, devs_history::digest(&simulator)?));
    }
    Ok(states)
}
