//! From what a user names, or a run stores, to a model that can be built.

mod arguments;
mod description;
mod executable;
pub(crate) mod modelica;
mod package;
mod trust;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

pub(crate) use arguments::{ModelArgs, mode};
pub(crate) use description::{Description, Origin};
use devs_debugger::Factory;
use devs_history::{Memory, ModelFile, NewRun, Run};
use devs_kernel::{ByteSize, Model, ModelError, Options, Parameter, Parameters, Simulator};
use devs_modelica::Diagnostics;

use crate::{
    app::App,
    error::{Error, Result},
};

/// A function that makes a model from its parameters.
pub(crate) type Build = Arc<dyn Fn(&mut Parameters) -> Result<Model, ModelError> + Send + Sync>;

#[derive(Clone)]
enum Recipe {
    Rust(Build),
    Modelica(devs_modelica::Sources),
}

/// All that is needed to build a model any number of times, on any thread.
#[derive(Clone)]
pub(crate) struct Blueprint {
    pub(crate) description: Description,
    recipe: Recipe,
    /// The steps up to this one are recorded, so no limit may refuse them.
    recorded_steps: u64,
}

impl Blueprint {
    /// The model of `run`. If that is another executable, it takes over the command and this does not return.
    pub(crate) fn of_run(run: &Run, app: &App) -> Result<Self> {
        let description = Description::of(run)?;
        let recipe = match &description.origin {
            Origin::BuiltIn => Recipe::Rust(built_in(&description.name).ok_or_else(|| {
                Error::bad_input(format!("run `{}` has a built-in model that this release does not know", run.name()))
            })?),
            Origin::Modelica { .. } => {
                let files = run.model_files().map(|name| Ok((name.to_owned(), run.model_file(name)?)));
                Recipe::Modelica(devs_modelica::Sources::new(files.collect::<Result<_>>()?))
            }
            Origin::Rust { platform } => Recipe::Rust(executable::model_of(run, platform, app)?),
        };
        Ok(Self { description, recipe, recorded_steps: run.end().map_or(0, |end| end.step) })
    }

    /// The model, and the parameters that it asked for.
    pub(crate) fn model(&self) -> Result<(Model, Vec<Parameter>)> {
        self.model_and_warnings(drop)
    }

    fn model_and_warnings(&self, warn: impl FnOnce(Diagnostics)) -> Result<(Model, Vec<Parameter>)> {
        let mut parameters = self.parameters();
        let model = match &self.recipe {
            Recipe::Rust(build) => executable::build(build, &mut parameters)?,
            Recipe::Modelica(sources) => {
                let built = modelica::build(sources, &self.description, &mut parameters)?;
                warn(built.warnings);
                built.model
            }
        };
        Ok((model, parameters.finish()?))
    }

    fn parameters(&self) -> Parameters {
        parameters(self.description.parameters.clone())
    }

    /// The errors and warnings of a `.mo` model. A Rust model has none, or else fails to start.
    pub(crate) fn check(&self) -> Result<Option<Diagnostics>> {
        match &self.recipe {
            Recipe::Modelica(sources) => Ok(Some(modelica::check(sources, &self.description, &mut self.parameters()))),
            Recipe::Rust(_) => self.simulator().map(|_| None),
        }
    }

    /// The model at step 0.
    pub(crate) fn simulator(&self) -> Result<Simulator> {
        self.start(self.model()?.0)
    }

    /// What a debugger builds more simulators with.
    pub(crate) fn factory(&self) -> Factory {
        let blueprint = self.clone();
        Arc::new(move || Ok(blueprint.simulator()?))
    }

    /// The `.mo` files that were read for the `model` that a user named, which no output may replace.
    pub(crate) fn input_files(&self, model: Option<&Path>) -> Vec<PathBuf> {
        match (&self.recipe, model) {
            (Recipe::Modelica(sources), Some(model)) => modelica::paths(sources, model),
            _ => Vec::new(),
        }
    }

    fn start(&self, model: Model) -> Result<Simulator> {
        let Description { seed, mode, zero_time_limit, .. } = self.description;
        let mut simulator = Simulator::new(model, Options::new(seed, mode))?;
        simulator.set_zero_time_limit(zero_time_limit.unwrap_or(simulator.zero_time_limit()));
        simulator.allow_zero_time_until(self.recorded_steps);
        Ok(simulator)
    }

    /// The model at step 0 for a new run. Defaults that a later release could change are written into the description.
    pub(crate) fn first_simulator(&mut self) -> Result<Simulator> {
        let (model, parameters) = self.model_and_warnings(|warnings| modelica::report(&warnings))?;
        let simulator = self.start(model)?;
        self.description.mode = Some(simulator.mode());
        if self.description.origin == Origin::BuiltIn {
            self.description.parameters = parameters.into_iter().map(|known| (known.name, known.value)).collect();
        }
        Ok(simulator)
    }

    /// What a new run keeps of the model.
    pub(crate) fn new_run(&self, name: Option<String>) -> Result<NewRun> {
        let source = |(name, contents): &(String, Vec<u8>)| ModelFile::source(name, contents.clone());
        let files = match (&self.recipe, &self.description.origin) {
            (Recipe::Modelica(sources), _) => sources.files().iter().map(source).collect(),
            (_, Origin::Rust { .. }) => vec![executable::own_file()?],
            _ => Vec::new(),
        };
        let model = serde_json::to_value(&self.description).map_err(Error::bad_input)?;
        let mut new = NewRun::default().with_model(model).with_pure(self.description.is_pure());
        (new.name, new.files) = (name, files);
        Ok(new)
    }
}

/// A user's settings, for a model that must fit the memory that is free.
pub(crate) fn parameters(settings: impl IntoIterator<Item = (String, String)>) -> Parameters {
    Parameters::new(settings).with_memory(ByteSize(Memory::now().available))
}

fn built_in(name: &str) -> Option<Build> {
    devs_models::find(name).map(|model| Arc::new(model.build) as Build)
}
