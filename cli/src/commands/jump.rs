//! `devs jump`: the state at any moment of a recorded run.

use std::time::Instant;

use devs_history::{Goal, Timeline};
use devs_kernel::{ComponentId, Structure};

use crate::{
    app::App,
    error::{Error, Result},
    terminal::{
        self, BOLD, DIM, json, signals, states,
        words::{counted, grouped, shell_word, span},
    },
    units::{self, When},
};

/// Show the exact state at any moment of a recorded run
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("moment").required(true), after_help = "Examples:
  devs jump 38.0                          after every step at or before time 38
  devs jump --step 1206 --show 'stage*'   after that step, for some components
  devs jump end --json                    the last step, for a script")]
pub(crate) struct Args {
    /// A simulated time, `start` or `end`
    #[arg(group = "moment", value_parser = units::when, allow_negative_numbers = true)]
    time: Option<When>,
    /// A step's number instead; step 0 is the initial state
    #[arg(long, group = "moment", value_name = "N", value_parser = units::count, allow_negative_numbers = true)]
    step: Option<u64>,
    /// Show only these components: a path, in which * stands for any text
    #[arg(long, value_name = "PATTERN")]
    show: Vec<String>,
    /// Do not replay a Rust model on to the next snapshot to check that it is deterministic
    #[arg(long)]
    no_check: bool,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    let started = Instant::now();
    let goal = args.time.map_or(Goal::step(args.step.unwrap_or(0)), When::goal);
    let (run, blueprint) = app.recorded()?;
    run.check_reaches(goal)?;
    let simulator = blueprint.simulator()?;
    let structure = simulator.structure();
    let picked = !args.show.is_empty();
    let components = if picked { pick(structure, &args.show)? } else { structure.components().collect() };

    let (name, told) = (run.name().to_owned(), run.warnings());
    let mut timeline = Timeline::new(run, simulator);
    timeline.set_check(!args.no_check);
    let jump = timeline.go_to(goal, signals::interrupt());
    let latency = started.elapsed();
    timeline.take_warnings().iter().filter(|warning| !told.contains(warning)).for_each(terminal::warn);
    let jump = jump?;

    let time = if let Some(When::Time(asked)) = args.time { asked } else { jump.position.time };
    let digest = timeline.digest()?.to_string();
    if app.json {
        json::print(&object! {
            "run": name,
            "time": time,
            "step": jump.position.step,
            "digest": digest,
            "latency_seconds": latency,
            "replayed_steps": jump.replayed_steps,
            "checked_steps": jump.checked_steps,
            "from": object! { "time": jump.from.time, "step": jump.from.step, "tier": jump.tier.to_string() },
            "components": states::as_json(timeline.simulation(), &components)?,
        })?;
    } else {
        let name = devs_kernel::printable(&name);
        say!("{BOLD}{name} at time {time}{BOLD:#}, step {}\n", grouped(jump.position.step))?;
        states::print(timeline.simulation(), &components, picked)?;
        let replayed = counted(jump.replayed_steps, "step");
        let from = format!("the snapshot at time {}", jump.from.time);
        say!("\nGot there in {BOLD}{}{BOLD:#}, from {from}, replaying {replayed}", span(latency))?;
        say!("{DIM}digest {digest}{DIM:#}")?;
    }
    // Freeing a million components one by one would only delay the exit.
    std::mem::forget(timeline);
    Ok(())
}

/// The components that `patterns` pick. Other commands take `PATH.FIELD`, so that slip gets its own advice.
fn pick(structure: &Structure, patterns: &[String]) -> Result<Vec<ComponentId>> {
    structure.select(patterns).map_err(|error| {
        let unmatched = patterns.iter().filter(|pattern| structure.select(&[pattern]).is_err());
        let mut holders = unmatched.filter_map(|pattern| Some(pattern.rsplit_once('.')?.0));
        let is_component = |path: &&str| structure.find(path).is_ok_and(|node| structure.component(node).is_some());
        match holders.find(is_component) {
            Some(path) => Error::bad_input(format!(
                "--show picks components, not their fields; write --show {}",
                shell_word(path)
            )),
            None => error.into(),
        }
    })
}
