//! `devs debug`: the prompt, on a new run or a recorded one.

use devs_debugger::{Command, Debugger, StopWhen};
use devs_history::{Settings, Stopped, Strategy};

use super::run::SavingArgs;
use crate::{
    app::{App, Program},
    error::{Error, Result},
    model::ModelArgs,
    prompt,
    units::{self, When},
};

/// Step through a run in both directions, with breakpoints, searches and edits
#[derive(clap::Args)]
#[command(after_help = "Examples:
  devs debug shop.mo                       a new run of a model; `help` lists the commands
  devs debug --at 38                       the latest recorded run, at time 38
  devs debug --run two --json < script     one line of JSON for each command")]
pub(crate) struct Args {
    #[command(flatten)]
    target: Target,
}

/// What to debug: a new run of MODEL, or else a recorded one.
#[derive(clap::Args)]
pub(crate) struct Target {
    #[command(flatten)]
    model: ModelArgs,
    /// Where to start: a simulated time, `start` or `end` [default: start]
    #[arg(long, value_name = "TIME", value_parser = units::when, allow_negative_numbers = true)]
    at: Option<When>,
    /// The time at which `continue` stops, or `inf` [default: the model's end time]
    #[arg(long, value_name = "TIME", value_parser = units::until, allow_hyphen_values = true)]
    until: Option<units::Until>,
    /// A condition at which `continue` stops
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    stop_when: Option<String>,
    /// What to call a new run [default: run-1, run-2, ...]
    #[arg(long)]
    name: Option<String>,
    /// Do not replay a Rust model on to the next snapshot to check that it is deterministic
    #[arg(long)]
    no_check: bool,
    /// What a new run keeps between snapshots: periodic, copy, incremental or full [default: periodic]
    #[arg(long, help_heading = "Saving")]
    strategy: Option<Strategy>,
    #[command(flatten)]
    saving: SavingArgs,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    prompt::run(args.target.open_paused(app)?, args.target.start(), app)
}

impl Target {
    /// A debugger at step 0. A Rust model's executable takes over the command here, so call this before any output.
    pub(crate) fn open_paused(&self, app: &App) -> Result<Debugger> {
        let mut debugger = if self.is_new(app)? { self.new_run(app)? } else { recorded(app, self.at)? };
        debugger.set_check(!self.no_check);
        let until = self.until.and_then(|until| until.0).map(|time| time.to_string());
        for end in until.into_iter().chain(self.stop_when.clone()) {
            debugger.execute(&Command::Until(end), &mut |_, _| {})?;
        }
        Ok(debugger)
    }

    /// The command that goes to `--at`.
    pub(crate) fn start(&self) -> Option<Command> {
        self.at.map(|at| {
            if at == When::End && self.model.model.is_some() { Command::Continue } else { Command::Jump(at.into()) }
        })
    }

    fn is_new(&self, app: &App) -> Result<bool> {
        let ModelArgs { model, parameters, root, seed, classic, parallel, zero_time_limit } = &self.model;
        let sets_up = !parameters.is_empty()
            || root.is_some()
            || seed.or(*zero_time_limit).is_some()
            || *classic
            || *parallel
            || self.name.is_some()
            || self.strategy.is_some()
            || self.saving.apply(Settings::default()) != Settings::default();
        let is_own_model = matches!(app.program, Program::User(_));
        match (model, &app.run_name) {
            (Some(_), Some(name)) => Err(Error::bad_input(format!(
                "give a model for a new run, or --run for a recorded one; to name a new run, use --name {name}"
            ))),
            (Some(_), None) => Ok(true),
            (None, None) if is_own_model => Ok(sets_up || app.store()?.runs()?.is_empty()),
            (None, _) if sets_up => Err(Error::bad_input("those flags set up a new run, so name its model too")),
            (None, _) => Ok(false),
        }
    }

    fn new_run(&self, app: &App) -> Result<Debugger> {
        let store = app.writable_store("a new run needs a folder")?;
        self.name.as_deref().map(|name| store.check_name(name)).transpose()?;
        let mut blueprint = self.model.blueprint(app)?;
        let mut simulator = blueprint.first_simulator()?;
        // A mistake in the condition must not leave an empty run behind, which would then be the latest.
        if let Some(condition) = &self.stop_when {
            StopWhen::new(condition, &mut blueprint.simulator()?, &blueprint.factory())?;
        }
        let mut settings = self.saving.apply(Settings::default());
        settings.strategy = self.strategy.unwrap_or_default();
        let recorder = store.record(blueprint.new_run(self.name.clone())?, &settings, &mut simulator)?;
        let run = store.open(&recorder.finish(&mut simulator, Stopped::Steps)?.run)?;
        Ok(Debugger::open(store, run, simulator, blueprint.factory())?)
    }
}

/// A debugger at step 0 of the run that the global flags pick, which must reach to `at`.
pub(super) fn recorded(app: &App, at: Option<When>) -> Result<Debugger> {
    let (run, blueprint) = app.recorded()?;
    run.check_reaches(at.unwrap_or(When::Start).goal())?;
    Ok(Debugger::open(app.local_store()?, run, blueprint.simulator()?, blueprint.factory())?)
}
