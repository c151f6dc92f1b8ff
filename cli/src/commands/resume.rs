//! `devs resume`: carrying a run on.

use std::time::Instant;

use devs_history::{Goal, Position, Status};
use devs_kernel::Time;

use super::run::{GoalArgs, SavingArgs, Session};
use crate::{
    app::App,
    archive::ArchiveArgs,
    error::{Error, Result},
    terminal::{self, signals, words::grouped},
    units,
};

/// Carry a run on, after an interruption or a crash too
#[derive(clap::Args)]
#[command(after_help = "With no --until or --steps, the run goes on to where it was last meant to go.
The saving flags change the run's settings; those left out stay as they were.

Examples:
  devs resume
  devs resume --run run-2 --until 500 --disk 4G")]
pub(crate) struct Args {
    #[command(flatten)]
    goal: GoalArgs,
    /// The most steps in a row at one time
    #[arg(long, value_name = "N", value_parser = units::count)]
    zero_time_limit: Option<u64>,
    #[command(flatten)]
    saving: SavingArgs,
    #[command(flatten)]
    archiving: ArchiveArgs,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    let (run, mut blueprint) = app.recorded()?;
    let (mut store, upload) = (app.local_store()?, args.archiving.upload(app)?);
    if let Some(upload) = &upload {
        store = store.observed_by(upload.observer());
    }
    app.note_local_store();
    blueprint.description.zero_time_limit = args.zero_time_limit.or(blueprint.description.zero_time_limit);
    let building = Instant::now();
    let mut simulator = blueprint.simulator()?;
    let build = building.elapsed();

    let mut settings = args.saving.apply(run.settings().clone());
    let (step, time) = run.end().map(|end| (end.step, end.time)).unwrap_or_default();
    let goal = goal(args.goal, settings.goal, Position { step, time }, simulator.end_time());
    if goal.step < step || goal.time < time {
        let (name, step) = (run.name(), grouped(step));
        return Err(Error::bad_input(format!(
            "run `{name}` is already at time {time}, step {step}; give a later --until, or look back with `devs jump`"
        )));
    }
    if run.reach().is_some_and(|reach| goal.time <= reach) && run.status() == Status::Finished {
        terminal::note(format!("run `{}` has already got that far; give a later --until to go further", run.name()));
    }
    args.goal.note_if_endless(goal, false);
    settings.goal = Some(goal);

    let started = Instant::now();
    let recorder = Some(store.resume(&run, &settings, &mut simulator, signals::interrupt())?);
    Session { simulator, recorder, upload, goal, onlookers: Vec::new(), build, started }.run(&blueprint, app)
}

/// Where a run that stands at `end` goes now. It was last `meant` to go elsewhere.
fn goal(asked: GoalArgs, meant: Option<Goal>, end: Position, model_end: Option<Time>) -> Goal {
    match (asked, meant) {
        (GoalArgs { until: Some(_), .. }, _) => asked.goal(model_end),
        (GoalArgs { steps: Some(_), .. }, _) => asked.goal(None),
        (_, Some(meant)) if meant.step > end.step => meant,
        // It has got to the step that it was meant for, so an end time is all that is left.
        (_, Some(meant)) if meant.time.is_finite() => Goal::time(meant.time),
        _ => asked.goal(model_end.filter(|&time| time >= end.time)),
    }
}
