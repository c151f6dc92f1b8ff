//! `devs diff`: where two runs or trace files first part.

mod operand;
mod report;

use std::path::PathBuf;

use operand::Operand;

use crate::{
    app::App,
    error::{Error, Result, Status},
    stretch::StretchArgs,
    terminal::{self, json},
    units::{self, When},
};

/// Find where two runs or trace files first differ
#[derive(clap::Args)]
#[command(after_help = "The exit status is 0 if they are equal, and 1 if they differ.

Examples:
  devs diff run-1 run-2
  devs diff run-1 expected.jsonl                  a regression test
  devs diff run-1 pypdevs.xml --tolerance 1e-6    against PythonPDEVS")]
pub(crate) struct Args {
    /// A run's name, or a trace in jsonl or in PythonPDEVS's XML
    a: PathBuf,
    /// Another
    b: PathBuf,
    /// How far numbers and times may differ [default: not at all; 12 decimals against a trace with no step numbers]
    #[arg(long, value_name = "X", value_parser = units::tolerance, allow_hyphen_values = true)]
    tolerance: Option<f64>,
    #[command(flatten)]
    stretch: StretchArgs,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    match (args.stretch.from, args.stretch.to) {
        (When::End, _) => return Err(Error::bad_input("the two may end at different times; give --from a time")),
        (When::Time(from), When::Time(to)) if from > to => {
            return Err(Error::bad_input(format!("the window is empty: --from {from} lies after --to {to}")));
        }
        _ => {}
    }
    let (a, b) = (Operand::find(&args.a, app)?, Operand::find(&args.b, app)?);
    let comparison = devs_traces::compare(a.open(args.stretch, app)?, b.open(args.stretch, app)?, args.tolerance)?;
    if comparison.agreed == 0 && comparison.difference.is_none() {
        terminal::warn("neither side has a transition in the window, so none was compared");
    }
    if !comparison.unchecked.is_empty() {
        terminal::warn(format!(
            "the XML does not hold these, so they were not compared: {}",
            comparison.unchecked.join(", ")
        ));
    }
    let names = [&args.a, &args.b].map(|name| devs_kernel::printable(&name.to_string_lossy()).into_owned());
    let printed =
        if app.json { json::print(&report::as_json(&comparison)) } else { report::print(&comparison, &names) };
    if comparison.difference.is_some() { Err(Error::answer_is_no(Status::Failed, printed)) } else { Ok(printed?) }
}
