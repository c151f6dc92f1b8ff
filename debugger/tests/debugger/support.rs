//! A debugger on a recorded run, and the plain run that it is compared with.

use std::{
    sync::{Arc, atomic::AtomicBool},
    time::Duration,
};

use devs_debugger::{Debugger, Event, Factory, Stop};
use devs_history::{Clock, Interval, NewRun, Settings, Stopped, Store, Strategy, digest};
use devs_kernel::{Field, Goal, Options, Parameters, Simulator, Time, Value};
use devs_modelica::Sources;

pub const END: i32 = 400;

pub fn plant() -> Factory {
    model("plant.mo", include_bytes!("plant.mo"))
}

pub fn model(name: &str, text: &[u8]) -> Factory {
    let sources = Sources::new(vec![(name.into(), text.to_vec())]);
    Arc::new(move || {
        let built = devs_modelica::build(&sources, &devs_modelica::Options::new(0), &mut Parameters::default())?;
        Ok(Simulator::new(built.model, Options::default())?)
    })
}

/// What `look` sees at each step of a plain run up to [`END`], from step 0 on.
pub fn plain<T>(factory: &Factory, mut look: impl FnMut(&Simulator) -> T) -> Vec<T> {
    let mut simulator = factory().unwrap();
    let mut seen = vec![look(&simulator)];
    while simulator.next_time() <= END.into() {
        simulator.step().unwrap();
        seen.push(look(&simulator));
    }
    seen
}

pub fn hash(simulator: &Simulator) -> String {
    digest(simulator).unwrap().to_string()
}

pub fn field(simulator: &Simulator, path: &str, name: &str) -> Value {
    simulator.inspect(simulator.structure().find_component(path).unwrap(), &[Field::from(name)]).unwrap()
}

pub struct Desk {
    pub debugger: Debugger,
    pub store: Store,
    factory: Factory,
    _folder: tempfile::TempDir,
}

impl Desk {
    /// On a run of the plant that is recorded up to [`END`].
    pub fn recorded() -> Self {
        Self::new(plant(), Strategy::Periodic, END, true)
    }

    /// On a run of the plant that has no step yet.
    pub fn fresh() -> Self {
        Self::new(plant(), Strategy::Periodic, 0, true)
    }

    /// The run is called `first`, and has a snapshot about every 25 steps.
    pub fn new(factory: Factory, strategy: Strategy, until: i32, pure: bool) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (store, mut simulator, mut settings) = (Store::at(folder.path()), factory().unwrap(), Settings::default());
        settings.strategy = strategy;
        settings.interval = Interval::Every(Duration::from_secs(25));
        settings.clock = Clock::PerStep(Duration::from_secs(1));
        let new = NewRun::default().with_name("first").with_model("test").with_pure(pure);
        let mut recorder = store.record(new, &settings, &mut simulator).unwrap();
        recorder.advance(&mut simulator, Goal::time(until.into()), &AtomicBool::new(false)).unwrap();
        recorder.finish(&mut simulator, Stopped::Until(until.into())).unwrap();
        Self { debugger: open(&store, "first", &factory), store, factory, _folder: folder }
    }

    /// Quits, and starts afresh on the run called `name`.
    pub fn reopen(&mut self, name: &str) {
        self.ok("quit");
        self.debugger = open(&self.store, name, &self.factory);
    }

    pub fn attempt(&mut self, line: &str) -> Result<Vec<Event>, String> {
        let mut events = Vec::new();
        let outcome =
            line.parse().and_then(|command| self.debugger.execute(&command, &mut |event, _| events.push(event)));
        events.retain(|event| !matches!(event, Event::Progress(_)));
        outcome.map(|()| events).map_err(|error| error.to_string())
    }

    /// The events of the last of some commands, with `; ` between them.
    #[track_caller]
    pub fn ok(&mut self, lines: &str) -> Vec<Event> {
        let mut events = Vec::new();
        for line in lines.split("; ") {
            events = self.attempt(line).unwrap_or_else(|error| panic!("`{line}`: {error}"));
        }
        events
    }

    #[track_caller]
    pub fn stop(&mut self, lines: &str) -> Stop {
        match self.ok(lines).pop() {
            Some(Event::Stopped(stop)) => stop,
            other => panic!("`{lines}` ended in {other:?}"),
        }
    }

    /// Where `command` stops at a breakpoint, over and over until it stops for another reason.
    #[track_caller]
    pub fn stops(&mut self, command: &str) -> Vec<u64> {
        let mut steps = Vec::new();
        while !(command == "rc" && self.step() == 0) && matches!(self.stop(command), Stop::Breakpoint(_)) {
            steps.push(self.step());
        }
        steps
    }

    #[track_caller]
    pub fn print(&mut self, expression: &str) -> String {
        match &self.ok(&format!("print {expression}"))[..] {
            [Event::Value { value, .. }] => value.to_string(),
            other => panic!("{other:?}"),
        }
    }

    #[track_caller]
    pub fn find(&mut self, search: &str) -> Option<u64> {
        match &self.ok(&format!("find {search}"))[..] {
            [Event::Found(found)] => found.at.map(|at| at.step),
            other => panic!("{other:?}"),
        }
    }

    pub fn step(&self) -> u64 {
        self.debugger.status().step
    }

    pub fn time(&self) -> Time {
        self.debugger.status().time
    }

    pub fn run(&self) -> String {
        self.debugger.status().run
    }

    pub fn digest(&self) -> String {
        hash(self.debugger.simulator())
    }
}

fn open(store: &Store, name: &str, factory: &Factory) -> Debugger {
    Debugger::open(store.clone(), store.open(name).unwrap(), factory().unwrap(), factory.clone()).unwrap()
}
