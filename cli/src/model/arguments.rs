//! The arguments that name a model and set it up.

use std::path::{Path, PathBuf};

use devs_kernel::{Mode, nearest};
use devs_modelica::Sources;

use super::{Blueprint, Description, Origin, Recipe, built_in, executable};
use crate::{
    app::{App, Program},
    error::{Error, Result},
    units,
};

const DEFAULT_MODEL: &str = "synthetic";

#[derive(Clone, Default, clap::Args)]
pub(crate) struct ModelArgs {
    /// A built-in model (see `devs models`), a .mo file, or the folder of a Cargo package
    pub(crate) model: Option<PathBuf>,
    /// Set a parameter of the model
    #[arg(short = 'p', long = "param", value_name = "NAME=VALUE", value_parser = units::setting)]
    pub(crate) parameters: Vec<(String, String)>,
    /// The class to run, in a .mo file that has several
    #[arg(long, value_name = "CLASS")]
    pub(crate) root: Option<String>,
    /// What all random streams derive from [default: 0]
    #[arg(long, value_name = "N", value_parser = units::count, allow_negative_numbers = true)]
    pub(crate) seed: Option<u64>,
    /// Run as Classic DEVS, where one of the imminent components is selected
    #[arg(long, conflicts_with = "parallel")]
    pub(crate) classic: bool,
    /// Run as Parallel DEVS, which is the default unless the model says otherwise
    #[arg(long)]
    pub(crate) parallel: bool,
    /// The most steps in a row at one time [default: a million, and ten more for each component]
    #[arg(long, value_name = "N", value_parser = units::count)]
    pub(crate) zero_time_limit: Option<u64>,
}

impl ModelArgs {
    /// For a command that would only mislead if it fell back on the default model.
    pub(crate) fn require_model(&self, app: &App) -> Result {
        match (&self.model, &app.program) {
            (None, Program::Devs(_)) => Err(Error::bad_input(
                "name a model: a .mo file, a Cargo package's folder, or one that `devs models` lists",
            )),
            _ => Ok(()),
        }
    }

    /// Finds the model. A Cargo package is built and takes over the whole command, and this does not return; so call it
    /// before any output, and before reading standard input.
    pub(crate) fn blueprint(&self, app: &App) -> Result<Blueprint> {
        let (name, origin, recipe) = match (&self.model, &app.program) {
            (None, Program::User(build)) => (executable::own_name(), executable::origin(), Recipe::Rust(build.clone())),
            (model, _) => self.find(model.as_deref().unwrap_or(Path::new(DEFAULT_MODEL)), app)?,
        };
        if self.root.is_some() && !matches!(origin, Origin::Modelica { .. }) {
            return Err(Error::bad_input(format!("--root picks a class of a .mo file, and {name} is not one")));
        }
        let description = Description {
            name,
            origin,
            parameters: self.parameters.iter().cloned().collect(),
            seed: self.seed.unwrap_or(0),
            mode: mode(self.classic, self.parallel),
            zero_time_limit: self.zero_time_limit,
        };
        Ok(Blueprint { description, recipe, recorded_steps: 0 })
    }

    fn find(&self, model: &Path, app: &App) -> Result<(String, Origin, Recipe)> {
        if let Some(build) = model.to_str().and_then(built_in) {
            return Ok((model.display().to_string(), Origin::BuiltIn, Recipe::Rust(build)));
        }
        let folder = if model.ends_with("Cargo.toml") { model.with_file_name(".") } else { model.to_owned() };
        if folder.is_dir() {
            let build = executable::model_in(&folder, app)?;
            return Ok((own_name(&folder), executable::origin(), Recipe::Rust(build)));
        }
        match model.extension().and_then(|extension| extension.to_str()) {
            _ if !model.exists() => Err(unknown(model)),
            Some("rs") => Err(Error::bad_input("name the folder of the Cargo package, not one of its source files")),
            _ => {
                let origin = Origin::Modelica { root: self.root.clone() };
                Ok((own_name(model), origin, Recipe::Modelica(Sources::load(model)?)))
            }
        }
    }
}

/// What `--classic` and `--parallel` ask for.
pub(crate) fn mode(classic: bool, parallel: bool) -> Option<Mode> {
    classic.then_some(Mode::Classic).or(parallel.then_some(Mode::Parallel))
}

/// The last part of a path, also where that is written `.`.
fn own_name(path: &Path) -> String {
    let full = if path.file_name().is_some() { path.to_owned() } else { path.canonicalize().unwrap_or_default() };
    full.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn unknown(model: &Path) -> Error {
    let built_in = || devs_models::ALL.iter().map(|model| model.name.to_owned());
    let beside = std::fs::read_dir(model.with_file_name(".")).into_iter().flatten().flatten();
    let is_model = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mo"))
            || path.join("Cargo.toml").exists()
    };
    let beside = beside.map(|entry| model.with_file_name(entry.file_name())).filter(is_model);
    let name = model.display().to_string();
    let advice = match nearest(&name, built_in().chain(beside.map(|path| path.display().to_string()))).first() {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!(
            "name a .mo file, a Cargo package's folder, or one of {}",
            built_in().collect::<Vec<_>>().join(", ")
        ),
    };
    Error::bad_input(format!("there is no model `{name}`; {advice}"))
}
