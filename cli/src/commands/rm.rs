//! `devs rm`: deleting runs.

use devs_history::Error::{BadName, UnknownRun};
use devs_kernel::{IndexSet, printable};

use crate::{app::App, error::Result, terminal::json};

/// Delete runs. Their branches stay whole
#[derive(clap::Args)]
#[command(after_help = "Example:\n  devs rm run-1 run-2")]
pub(crate) struct Args {
    /// The runs, by the names that `devs runs` lists
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    let store = app.writable_store("remove a run's objects with the storage's own tools")?;
    let names = Vec::from_iter(IndexSet::<String>::from_iter(args.names));
    // One misspelt name should not leave the job half done.
    for name in &names {
        if let Err(error @ (UnknownRun { .. } | BadName { .. })) = store.open(name) {
            return Err(error.into());
        }
    }
    names.iter().try_for_each(|name| store.remove(name))?;
    if app.json {
        return Ok(json::print(&object! { "removed": names })?);
    }
    Ok(say!("Removed {}", printable(&names.join(", ")))?)
}
