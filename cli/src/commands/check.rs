//! `devs check`: a model's errors and warnings, with no run.

use devs_kernel::printable;
use devs_modelica::{Diagnostic, Severity};

use crate::{
    app::App,
    error::{Error, Result, Status},
    model::{ModelArgs, modelica},
    terminal::{self, GOOD, json, words::counted},
};

/// Find a model's errors and warnings, all in one pass, without running it
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  devs check shop.mo\n  devs check shop.mo -p n=5 --json")]
pub(crate) struct Args {
    #[command(flatten)]
    model: ModelArgs,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    args.model.require_model(app)?;
    let blueprint = args.model.blueprint(app)?;
    let diagnostics = blueprint.check()?;
    diagnostics.iter().for_each(modelica::report);
    let all = diagnostics.iter().flat_map(|diagnostics| diagnostics.iter());
    let (errors, warnings): (Vec<&Diagnostic>, _) = all.partition(|found| found.severity == Severity::Error);

    let name = printable(&blueprint.description.name);
    let tally = format!("{} and {}", counted(errors.len() as u64, "error"), counted(warnings.len() as u64, "warning"));
    let printed = if app.json {
        let list = |found: &[&Diagnostic]| found.iter().copied().map(modelica::as_json).collect::<Vec<_>>();
        json::print(&object! { "ok": errors.is_empty(), "errors": list(&errors), "warnings": list(&warnings) })
    } else if errors.is_empty() {
        say!("{GOOD}Checked{GOOD:#} {name}: {tally}")
    } else {
        terminal::error(format!("{name} cannot run: it has {tally}"));
        Ok(())
    };
    if errors.is_empty() { Ok(printed?) } else { Err(Error::answer_is_no(Status::BadInput, printed)) }
}
