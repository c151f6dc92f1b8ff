//! A run is opened, described, travelled through, verified and branched, on a disk in memory.
//!
//! The input is the run's files, each after a separator, its name and a line end. Under `cfg(fuzzing)` the checksums
//! of frames and manifests always match, so that the parsers behind them are reached.

#![no_main]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use devs_fuzz::support::{Dice, FaultyDisk, GO, every, named};
use devs_fuzz::{impatiently, models, mutate, seeds, worded};
use devs_history::storage::{Disk, Storage};
use devs_history::{Goal, Run, Store, Strategy, Time, Timeline};
use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

fuzz_target!(init: prepare(), |input: &[u8]| run(input));
fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| { mutate_one_file(data, size, most, seed) });

const SEPARATOR: &[u8] = b"\n==> ";

type Files = Vec<(String, Vec<u8>)>;

fn join(files: &Files) -> Vec<u8> {
    files.iter().flat_map(|(name, bytes)| [SEPARATOR, name.as_bytes(), b"\n", bytes].concat()).collect()
}

fn split(mut input: &[u8]) -> Files {
    let mut files = Files::new();
    while let Some(at) = input.windows(SEPARATOR.len()).rposition(|window| window == SEPARATOR) {
        let mut halves = input[at + SEPARATOR.len()..].splitn(2, |byte| *byte == b'\n');
        let name = String::from_utf8_lossy(halves.next().unwrap_or_default());
        files.insert(0, (name.into(), halves.next().unwrap_or_default().into()));
        input = &input[..at];
    }
    files
}

fn mutate_one_file(data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let (mut files, mut dice) = (split(&data[..size]), Dice(seed.into()));
    let chosen = dice.below(files.len().max(1) as u64) as usize;
    let Some((name, bytes)) = files.get_mut(chosen) else { return fuzzer_mutate(data, size, most) };
    let len = bytes.len();
    if name.ends_with(".json") {
        bytes.resize(len + 64, 0);
        let len = mutate::text(bytes, len, len + 64, seed);
        bytes.truncate(len);
    } else if len > 0 {
        // Lengths and offsets are stored, so the bytes around the change stay where they are.
        let window = &mut bytes[dice.below(len as u64) as usize..len];
        let len = window.len().min(dice.pick(&[1, 4, 12, 64]));
        fuzzer_mutate(&mut window[..len], len, len);
    }
    mutate::replace(&join(&files), data, most)
}

/// The frozen recordings, and uncompressed ones with an intervention.
fn recordings() -> Vec<Vec<u8>> {
    let memory = FaultyDisk::new();
    for strategy in Strategy::ALL {
        let (new, mut settings) = (named(&strategy.to_string()).with_pure(true), every(4, strategy));
        settings.compression = None;
        let mut timeline = Timeline::create(&memory.store(), new, &settings, models::queueing()).unwrap();
        timeline.advance(Goal::step(6), &GO).unwrap();
        timeline.intervene(&models::interventions(timeline.simulation())[0]).unwrap();
        timeline.advance(Goal::step(10), &GO).unwrap();
        timeline.flush().unwrap();
    }
    let pack = |storage: &dyn Storage, run: &str| {
        let files = storage.list(run).unwrap().into_iter().filter(|entry| entry.bytes.is_some());
        join(&files.map(|file| (file.name.clone(), storage.read(&format!("{run}/{}", file.name)).unwrap())).collect())
    };
    let frozen = Disk::new(seeds::data("recordings/v1"));
    Strategy::ALL.iter().flat_map(|run| [pack(&memory, &run.to_string()), pack(&frozen, &run.to_string())]).collect()
}

fn prepare() {
    models::allow_panics();
    seeds::plant("recording", recordings());
}

fn run(input: &[u8]) {
    let disk = FaultyDisk::new();
    disk.create_folder("run").unwrap();
    for (name, bytes) in split(input).iter().filter(|(name, _)| !name.is_empty() && !name.contains('/')) {
        disk.create(&format!("run/{name}"), false).unwrap().write(0, bytes).unwrap();
    }
    let (store, interrupt) = (disk.store(), AtomicBool::new(false));
    if let Some(run) = worded(store.open("run")) {
        let _ = (run.created(), run.reach(), run.snapshot_count(), run.worst_latency(), run.warnings());
        impatiently(|| interrupt.store(true, Relaxed), || travel(&store, run, &interrupt));
    }
}

fn travel(store: &Store, run: Run, interrupt: &AtomicBool) {
    let mut timeline = Timeline::new(run.clone(), models::queueing());
    for goal in [Goal::END, Goal::step(9), Goal::step(8), Goal::step(2), Goal::time(Time::from(0.5)), Goal::step(5)] {
        worded(timeline.go_to(goal, interrupt));
    }
    worded(timeline.advance(Goal::step(8), interrupt));
    worded(run.verify(Some(&mut models::queueing()), interrupt, &mut |_| {}));
    worded(timeline.branch(None));
    drop(timeline);
    worded(store.prune("run", 3000));
}
