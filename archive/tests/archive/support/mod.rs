//! A server, a machine that runs the command against it, and recordings made through the library.

#[path = "../../../../cli/tests/cli/answer.rs"]
mod answer;
mod server;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use answer::Answer;
use devs_archive::{Archive, Archived, Cache, Config, Upload};
use devs_history::{Clock, Goal, Interval, NewRun, Recorder, Run, Settings, Store, Timeline};
use devs_kernel::{Options, Parameters, Simulator};
use serde_json::Value;
pub use server::{ADDRESS, Fault, KEY, SECRET, Server};

pub static GO: AtomicBool = AtomicBool::new(false);
/// Far more than a busy machine needs.
pub const LONG: Duration = Duration::from_secs(60);

/// The arguments for a model whose snapshots take about 40 KB.
pub const MODEL: &str = "synthetic -p models=40 -p state=1K -p fill=random -p touch=1K";

pub fn simulator() -> Simulator {
    let parameters = [("models", "40"), ("state", "1K"), ("fill", "random"), ("touch", "256")];
    let model = (devs_models::find("synthetic").unwrap().build)(&mut Parameters::new(parameters)).unwrap();
    Simulator::new(model, Options::default()).unwrap()
}

/// A snapshot every ten steps, by a clock that counts steps, within a disk that holds about five.
pub fn tight_settings() -> Settings {
    let mut settings = Settings::default();
    settings.clock = Clock::PerStep(Duration::from_millis(1));
    settings.interval = Interval::Every(Duration::from_millis(10));
    settings.disk = Some(250_000);
    settings
}

pub fn start(store: &Store, settings: &Settings, simulator: &mut Simulator) -> Recorder {
    let new = NewRun::default().with_name("run").with_pure(true);
    store.record(new, settings, simulator).unwrap()
}

/// Records a run called `run` up to a step.
pub fn record(store: &Store, settings: &Settings, steps: u64) {
    let mut simulator = simulator();
    let mut recorder = start(store, settings, &mut simulator);
    recorder.advance(&mut simulator, Goal::step(steps), &GO).unwrap();
    recorder.finish(&mut simulator, devs_history::Stopped::Steps).unwrap();
}

/// Checks jumps in `run` against a plain run of the model, and every stored byte.
#[track_caller]
pub fn assert_true(run: &Run) {
    let (mut plain, mut timeline) = (simulator(), Timeline::new(run.clone(), simulator()));
    let end = run.end().unwrap().step;
    for step in [0, end / 7, end / 2, end.saturating_sub(1), end] {
        plain.run_to(Goal::step(step)).unwrap();
        timeline.go_to(Goal::step(step), &GO).unwrap();
        assert_eq!(timeline.digest().unwrap(), devs_history::digest(&plain).unwrap(), "at step {step}");
    }
    assert_eq!(timeline.take_warnings(), []);
    assert_eq!(run.verify(None, &GO, &mut |_| ()).unwrap().problems, []);
}

pub fn widest_gap(run: &Run) -> u64 {
    let steps: Vec<u64> = run.snapshots().map(|snapshot| snapshot.position.step).collect();
    steps.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap()
}

pub fn finish(upload: &Upload) -> Archived {
    upload.finish(LONG, |_| true).unwrap()
}

#[track_caller]
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < LONG, "it never came about");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// The files directly in a folder with this extension, by name.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect();
    paths.sort();
    paths
}

impl Server {
    pub fn archive(&self) -> Archive {
        Archive::at(ADDRESS.parse().unwrap(), &Config::from_vars(self.vars())).unwrap()
    }

    pub fn store(&self) -> Store {
        self.archive().store(Cache::temporary(Cache::DEFAULT_BYTES))
    }

    /// Archives a run that has been recorded.
    pub fn upload(&self, run: &Run) -> Archived {
        let upload = self.archive().upload();
        upload.observer().changed(run);
        finish(&upload)
    }
}

/// An empty folder that is a user's home, with an environment that leads only to the test's server.
pub struct Machine {
    home: tempfile::TempDir,
    vars: Vec<(&'static str, String)>,
}

impl Machine {
    pub fn new(server: &Server) -> Self {
        let vars = server.vars().map(|(name, value)| (name, value.to_owned())).into();
        Self { home: tempfile::tempdir().unwrap(), vars }
    }

    pub fn with(mut self, name: &'static str, value: &str) -> Self {
        self.vars.push((name, value.to_owned()));
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn store(&self) -> Store {
        Store::at(self.path(".devs"))
    }

    pub fn spawn(&self, line: &str) -> Child {
        self.spawn_program(&devs_under_test(), line)
    }

    /// Runs the executable of a user's Rust model, which is the command under another name.
    pub fn rust_model(&self, line: &str) -> Answer {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let program = folder.path().join("walker");
        fs::hard_link(devs_under_test(), &program).unwrap();
        answer_of(self.spawn_program(&program, line))
    }

    fn spawn_program(&self, program: &Path, line: &str) -> Child {
        let mut command = Command::new(program);
        command.args(line.split_whitespace()).current_dir(self.home.path());
        command.env_clear().env("HOME", self.home.path()).envs(self.vars.clone());
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        child.expect("`cargo test` builds the example, unless it is told of one target or test")
    }

    pub fn devs(&self, line: &str) -> Answer {
        answer_of(self.spawn(line))
    }

    /// The JSON of a command that must succeed.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        self.devs(&format!("{line} --json")).exits(0).json()
    }

    /// The digest of [`MODEL`] at a step, with nothing recorded.
    pub fn plain_digest(&self, step: u64) -> Value {
        self.json(&format!("run {MODEL} --steps {step} --until inf --strategy none"))["digest"].clone()
    }
}

/// Waits for a command, and checks that it shows no secret.
pub fn answer_of(child: Child) -> Answer {
    let answer = Answer::from(child.wait_with_output().unwrap());
    let text = format!("{}{}", answer.stdout, answer.stderr);
    assert!(!text.contains(KEY) && !text.contains(SECRET), "{text}");
    answer
}

fn devs_under_test() -> PathBuf {
    std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join("examples/devs-under-test")
}
