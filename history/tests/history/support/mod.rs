//! What the tests share.

mod cells;
mod faulty;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub use cells::{Cells, Shape};
use devs_history::{
    Clock, Digest, Goal, Interval, NewRun, Position, Result, Run, Settings, Stopped, Store, Strategy, Summary, Timeline,
};
pub use faulty::{Fault, FaultyDisk};
use tempfile::TempDir;

/// A flag that is never raised.
pub static GO: AtomicBool = AtomicBool::new(false);

/// SplitMix64.
pub struct Dice(pub u64);

impl Dice {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, limit: u64) -> u64 {
        self.next() % limit
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len() as u64) as usize]
    }

    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        let words: Vec<_> = (0..len.div_ceil(8)).map(|_| self.next().to_le_bytes()).collect();
        words.as_flattened()[..len].to_vec()
    }
}

/// Takes a snapshot every `steps` steps, by a fake clock.
pub fn every(steps: u64, strategy: Strategy) -> Settings {
    let mut settings = Settings::default();
    settings.strategy = strategy;
    settings.clock = Clock::PerStep(Duration::from_millis(1));
    settings.interval = Interval::Every(Duration::from_millis(steps));
    settings
}

pub fn within(disk: u64, mut settings: Settings) -> Settings {
    settings.disk = Some(disk);
    settings
}

pub fn named(name: &str) -> NewRun {
    NewRun::default().with_name(name)
}

pub fn temporary_store() -> (TempDir, Store) {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    (folder, store)
}

/// Records a run named `run`.
pub fn record(store: &Store, shape: Shape, settings: &Settings, steps: u64) -> Result<Summary> {
    let mut cells = shape.build();
    let mut recorder = store.record(named("run"), settings, &mut cells)?;
    recorder.advance(&mut cells, Goal::step(steps), &GO)?;
    recorder.finish(&mut cells, Stopped::Steps)
}

pub fn resume(store: &Store, shape: Shape, settings: &Settings, steps: u64) -> Result<Summary> {
    let mut cells = shape.build();
    let mut recorder = store.resume(&store.open("run")?, settings, &mut cells, &GO)?;
    recorder.advance(&mut cells, Goal::step(steps), &GO)?;
    recorder.finish(&mut cells, Stopped::Steps)
}

pub fn open(store: &Store, shape: Shape) -> Timeline<Cells> {
    Timeline::new(store.open("run").unwrap(), shape.build())
}

pub fn problems(run: &Run, shape: Shape) -> Vec<String> {
    let found = run.verify(Some(&mut shape.build()), &GO, &mut |_| {}).unwrap();
    found.problems.into_iter().map(|problem| problem.message).collect()
}

/// Every file under a folder, with its contents.
pub fn files(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(files(&path));
        } else {
            found.push((path.clone(), fs::read(path).unwrap()));
        }
    }
    found.sort();
    found
}

/// How many seeds a property test tries. `DEVS_TEST_CASES` asks for a longer search.
pub fn cases(usual: u64) -> u64 {
    std::env::var("DEVS_TEST_CASES").map_or(usual, |cases| cases.parse().unwrap())
}

/// Checks the state of each of `steps` against a plain run's.
pub fn assert_true_states(
    timeline: &mut Timeline<Cells>,
    truth: &[(Position, Digest)],
    steps: impl IntoIterator<Item = u64>,
) {
    for step in steps {
        timeline.go_to(Goal::step(step), &GO).unwrap();
        assert_eq!(timeline.simulation().state(), truth[step as usize]);
    }
}
