//! `devs verify`: checking a run from end to end.

use devs_history::Simulation;
use devs_kernel::ByteSize;

use crate::{
    app::App,
    error::{Error, Result, Status},
    model::Blueprint,
    terminal::{
        BAD, GOOD, json, printable_lines,
        progress::Bar,
        signals,
        words::{counted, grouped},
    },
};

/// Check every stored byte of a run, replay it, and compare
#[derive(clap::Args)]
#[command(after_help = "Example:\n  devs verify --run run-3")]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, app: &App) -> Result {
    let store = app.uncached_store()?;
    let run = match app.run_name.as_deref().map_or_else(|| store.latest(), |name| store.open(name)) {
        Ok(run) => run,
        // Finding damage is this command's job, also where it keeps the run from opening.
        Err(damage @ devs_history::Error::Damaged { .. }) => {
            return report_problems(app.run_name.as_deref(), vec![(damage.to_string(), None)], app);
        }
        Err(error) => return Err(error.into()),
    };
    let model_is_whole = run.model_files().all(|name| run.model_file(name).is_ok());
    let mut simulator = model_is_whole.then(|| Blueprint::of_run(&run, app)?.simulator()).transpose()?;
    let bar = Bar::new(true);
    let simulation = simulator.as_mut().map(|simulator| simulator as &mut dyn Simulation);
    let found =
        run.verify(simulation, signals::interrupt(), &mut |share| bar.show(share, || "verifying".to_owned()))?;
    drop(bar);

    if !found.problems.is_empty() {
        let problems = found.problems.into_iter().map(|problem| (problem.message, problem.component));
        return report_problems(Some(run.name()), problems.collect(), app);
    }
    if app.json {
        return Ok(json::print(&object! {
            "ok": true,
            "problems": Vec::<String>::new(),
            "run": run.name(),
            "checked_bytes": found.bytes,
            "checked_snapshots": found.snapshots,
            "replayed_steps": found.replayed_steps,
        })?);
    }
    let (bytes, snapshots, steps) =
        (ByteSize(found.bytes), counted(found.snapshots, "snapshot"), grouped(found.replayed_steps));
    let name = devs_kernel::printable(run.name());
    Ok(say!(
        "{GOOD}Verified{GOOD:#} {name}: {bytes} and {snapshots} are whole, and {steps} replayed steps agree with them"
    )?)
}

/// Each problem is a message, and the component that it concerns where that is known.
fn report_problems(run: Option<&str>, problems: Vec<(String, Option<String>)>, app: &App) -> Result {
    let printed = if app.json {
        let describe = |(message, component): (String, Option<String>)| match component {
            Some(component) => object! { "message": message, "component": component },
            None => object! { "message": message },
        };
        let problems: Vec<_> = problems.into_iter().map(describe).collect();
        json::print(&object! { "ok": false, "problems": problems, "run": run })
    } else {
        say!("{BAD}Found {}{BAD:#}", counted(problems.len() as u64, "problem"))
            .and_then(|()| problems.iter().try_for_each(|(message, _)| say!("- {}", printable_lines(message))))
    };
    Err(Error::answer_is_no(Status::Failed, printed))
}
