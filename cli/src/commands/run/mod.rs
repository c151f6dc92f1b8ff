//! `devs run`: simulating a model, and recording it.

mod drive;
mod saving;
mod stop_when;
mod summary;
mod tracing;

use std::time::Instant;

use devs_history::{Goal, Settings};
use devs_kernel::Time;
pub(crate) use drive::{Onlooker, Session};
pub(crate) use saving::{SavingArgs, memory};

use crate::{
    app::App,
    archive::ArchiveArgs,
    error::{Error, Result},
    model::ModelArgs,
    terminal::{self, signals},
    units,
};

/// Simulate a model, and record its whole past
#[derive(clap::Args)]
#[command(after_help = "Examples:
  devs run --checkpoint 0.5s --mem 256M        the default model, with a snapshot every half second
  devs run queueing -p servers=2 -p arrival=1.5 --until 5000 --name two
  devs run shop.mo --until inf --disk 10G      until Ctrl-C, pruning to stay within 10 GiB
  devs run ./my-package --strategy copy        a Rust model that may not be deterministic")]
pub(crate) struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    goal: GoalArgs,
    /// Stop at the first step that makes this true, such as 'size(queue.jobs) > 10'
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    stop_when: Option<String>,
    /// What to call the run [default: run-1, run-2, ...]
    #[arg(long)]
    name: Option<String>,
    /// What is kept between snapshots: periodic, copy, incremental or full; or none, to record nothing
    #[arg(long, default_value = "periodic", value_parser = saving::recording, help_heading = "Saving")]
    strategy: saving::Recording,
    #[command(flatten)]
    saving: SavingArgs,
    #[command(flatten)]
    archiving: ArchiveArgs,
    #[command(flatten)]
    tracing: tracing::TracingArgs,
}

#[derive(Clone, Copy, Default, clap::Args)]
pub(crate) struct GoalArgs {
    /// Take every step up to and including this time, or `inf` [default: the model's end time]
    #[arg(long, value_name = "TIME", value_parser = units::until, allow_hyphen_values = true)]
    pub(crate) until: Option<units::Until>,
    /// Stop after the step with this number, if that comes first
    #[arg(long, value_name = "N", value_parser = units::count, allow_negative_numbers = true)]
    pub(crate) steps: Option<u64>,
}

impl GoalArgs {
    /// The goal for a model whose own end time is `end`.
    pub(crate) fn goal(self, end: Option<Time>) -> Goal {
        let time = self.until.and_then(|until| until.0).or(end).unwrap_or(Time::INFINITY);
        Goal { step: self.steps.unwrap_or(u64::MAX), time }
    }

    /// Says so if a run has no end, unless the user has just asked for that.
    pub(crate) fn note_if_endless(self, goal: Goal, has_condition: bool) {
        if goal == Goal::END && self.until.is_none_or(|until| until.0.is_none()) {
            let condition = if has_condition { "the condition holds, " } else { "" };
            terminal::note(format!(
                "there is no end time, so it runs until {condition}it is passive or you press Ctrl-C; see --until"
            ));
        }
    }
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    if let Some(name) = &app.run_name {
        return Err(Error::bad_input(format!("--run picks a recorded run; to name a new one, use --name {name}")));
    }
    if args.archiving.archive.is_some() && args.strategy.0.is_none() {
        return Err(Error::bad_input("--strategy none records nothing to archive; leave out one of the two flags"));
    }
    let mut store = app.writable_store("record in a folder, and name the archive with --archive")?;
    let upload = args.archiving.upload(app)?;
    if let Some(upload) = &upload {
        store = store.observed_by(upload.observer());
    }
    if let (Some(name), Some(_)) = (&args.name, args.strategy.0) {
        store.check_name(name)?;
    }
    let mut blueprint = args.model.blueprint(app)?;
    let building = Instant::now();
    let mut simulator = blueprint.first_simulator()?;
    let build = building.elapsed();
    let goal = args.goal.goal(simulator.end_time());
    let mut onlookers: Vec<Box<dyn Onlooker>> = Vec::new();
    let inputs = blueprint.input_files(args.model.model.as_deref());
    onlookers.extend(args.tracing.onlooker(&mut simulator, &inputs, app)?);
    onlookers
        .extend(args.stop_when.as_ref().map(|text| stop_when::onlooker(text, &mut simulator, &blueprint)).transpose()?);
    args.goal.note_if_endless(goal, args.stop_when.is_some());

    signals::interrupt();
    let mut settings = args.saving.apply(Settings::default());
    settings.goal = Some(goal);
    let new_run = args.strategy.0.map(|strategy| {
        settings.strategy = strategy;
        blueprint.new_run(args.name)
    });
    let new_run = new_run.transpose()?;
    let started = Instant::now();
    let recorder = new_run.map(|new_run| store.record(new_run, &settings, &mut simulator)).transpose()?;
    Session { simulator, recorder, upload, goal, onlookers, build, started }.run(&blueprint, app)
}
