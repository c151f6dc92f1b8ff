//! `devs bench`: what each saving strategy costs on a model.

mod compare;
mod lab;
mod paper;
mod report;

use std::{
    io::Write,
    path::{Path, PathBuf},
    time::Duration,
};

use devs_history::Settings;
use devs_kernel::ByteSize;
use lab::Lab;

use super::run::{GoalArgs, memory};
use crate::{
    app::App,
    error::{Error, Result},
    model::ModelArgs,
    output::Output,
    terminal::{self, words::span},
    units,
};

const SHORTEST_FAIR_RUN: Duration = Duration::from_millis(500);
const MIB: f64 = 1024.0 * 1024.0;

/// Compare the saving strategies on a model, and say which to choose
#[derive(clap::Args)]
#[command(after_help = "Each strategy runs for a few seconds at most, so the slow ones take fewer steps. \
A slowdown compares the same steps with and without recording. The recordings are deleted afterwards.

Examples:
  devs bench shop.mo --out results      a table, and results/strategies.csv with charts
  devs bench --paper --out figures      the figures of the omniscient-debugging paper")]
pub(crate) struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    goal: GoalArgs,
    /// Write the results into this folder, as CSV and SVG
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Reproduce the evaluation of "Time- and Space-Conscious Omniscient Debugging of Parallel DEVS" instead
    /// [default folder: devs-bench]
    #[arg(long, conflicts_with_all = ["model", "parameters", "until", "steps"])]
    paper: bool,
    /// How long one run may take
    #[arg(long, default_value = "3s", value_name = "DURATION", value_parser = units::duration)]
    each: Duration,
    /// The memory budget of each run [default: suits the machine, at most 1G]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    mem: Option<ByteSize>,
    /// The disk budget of each run; there is one at a time [default: suits the disk, at most 2G]
    #[arg(long, value_name = "SIZE")]
    disk: Option<ByteSize>,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    let mut blueprint = args.model.blueprint(app)?;
    let end_time = blueprint.first_simulator()?.end_time();
    let out = args.out.or_else(|| args.paper.then(|| PathBuf::from("devs-bench")));
    if let Some(folder) = &out {
        std::fs::create_dir_all(folder).map_err(Error::file("make the folder", folder))?;
    }
    let mut settings = Settings::default();
    (settings.memory, settings.disk) = (args.mem.map(|size| size.0), args.disk.map(|size| size.0));
    let mut lab = Lab::new(&app.store_path, settings)?;
    match &out {
        Some(folder) if args.paper => paper::reproduce(lab, args.each, folder, app),
        _ => {
            let comparison = compare::compare(&mut lab, &blueprint, args.goal.goal(end_time), args.each)?;
            drop(lab);
            let plain = comparison[0].wall;
            if plain < args.each.min(SHORTEST_FAIR_RUN) {
                let plain = span(plain);
                terminal::note(format!(
                    "the model ends after {plain}, so making a run's folder weighs heavily; try a later --until"
                ));
            }
            report::report(&comparison, &blueprint, out.as_deref(), app)
        }
    }
}

/// Writes one file of results, and gives its path.
fn write_file(folder: &Path, name: &str, text: &str) -> Result<String> {
    let path = folder.join(name);
    let mut file = Output::create(Some(&path), &[])?;
    file.write_all(text.as_bytes())?;
    file.commit()?;
    Ok(path.display().to_string())
}
