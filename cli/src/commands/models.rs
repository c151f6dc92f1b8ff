//! `devs models`: the models that are known by name, and their parameters.

use devs_kernel::printable;

use crate::{
    app::{App, Program},
    error::Result,
    model::ModelArgs,
    terminal::{BOLD, DIM, json, table::Table},
};

/// List the built-in models and their parameters
#[derive(clap::Args)]
#[command(after_help = "Examples:
  devs models            all that are built in
  devs models shop       the parameters of the Rust package in shop/
  devs models shop.mo    those of the root model in shop.mo")]
pub(crate) struct Args {
    /// Describe only this model
    model: Option<std::path::PathBuf>,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    let models = match (args.model, &app.program) {
        (None, Program::Devs(_)) => devs_models::ALL.iter().map(|model| Some(model.name.into())).collect(),
        (model, _) => vec![model],
    };
    let mut listed = Vec::new();
    for model in models {
        let blueprint = ModelArgs { model, ..ModelArgs::default() }.blueprint(app)?;
        let (model, parameters) = blueprint.model()?;
        let name = blueprint.description.name.as_str();
        let summary = devs_models::find(name).map_or("", |model| model.summary);
        if app.json {
            let parameters =
                parameters.into_iter().map(|it| object! { "name": it.name, "default": it.value, "help": it.help });
            let parameters: Vec<_> = parameters.collect();
            listed.push(
                object! { "name": name, "summary": summary, "end_time": model.end_time(), "parameters": parameters },
            );
            continue;
        }
        let end = model.end_time().map_or("has no end time".to_owned(), |time| format!("runs to time {time}"));
        say!("{BOLD}{}{BOLD:#}  {summary} {DIM}({end}){DIM:#}", printable(name))?;
        if !parameters.is_empty() {
            let mut table = Table::new(&["parameter", "default", "meaning"]);
            parameters.into_iter().for_each(|parameter| table.row([parameter.name, parameter.value, parameter.help]));
            table.print("  ")?;
        }
        say!("")?;
    }
    Ok(if app.json { json::print(&object! { "models": listed }) } else { say!("Set a parameter with -p NAME=VALUE.") }?)
}
