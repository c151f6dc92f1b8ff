//! What `devs flatten` and `devs export` share: a `.mo` model goes in, and one generated file comes out.

use std::{io::Write, path::PathBuf};

use devs_kernel::Parameters;
use devs_modelica::{Diagnostics, Generated, Options, Sources};

use crate::{
    app::App,
    error::{Error, Result},
    model::{self, modelica},
    output::{self, Output},
    terminal::json,
    units,
};

#[derive(clap::Args)]
pub(super) struct Exchange {
    /// A .mo file
    model: PathBuf,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Set a parameter of the model
    #[arg(short = 'p', long = "param", value_name = "NAME=VALUE", value_parser = units::setting)]
    parameters: Vec<(String, String)>,
    /// The class to take, in a file that has several
    #[arg(long, value_name = "CLASS")]
    root: Option<String>,
    /// What the model's random parameters derive from
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = units::count, allow_negative_numbers = true)]
    seed: u64,
    /// Make Classic DEVS the default of what is written
    #[arg(long, conflicts_with = "parallel")]
    classic: bool,
    /// Make Parallel DEVS the default of what is written
    #[arg(long)]
    parallel: bool,
}

impl Exchange {
    /// Writes what `generate` makes. Gives the file's name, if there is one and a person is to be told of it.
    pub(super) fn write(
        &self,
        app: &App,
        generate: fn(&Sources, &Options, &mut Parameters) -> Result<Generated, Diagnostics>,
    ) -> Result<Option<String>> {
        let file = output::named_file(self.output.as_deref());
        if app.json && file.is_none() {
            return Err(Error::bad_input("with --json, name the file to write with -o"));
        }
        let is_built_in = !self.model.exists() && self.model.to_str().and_then(devs_models::find).is_some();
        if is_built_in || self.model.is_dir() || self.model.extension().is_some_and(|it| it == "rs" || it == "toml") {
            return Err(Error::bad_input(format!("{} is not a .mo file; name one", self.model.display())));
        }
        let sources = Sources::load(&self.model)?;
        let mode = model::mode(self.classic, self.parallel);
        let options = Options::new(self.seed).root(self.root.as_deref()).mode(mode);
        let generated = generate(&sources, &options, &mut model::parameters(self.parameters.clone()))?;
        modelica::report(&generated.warnings);
        let mut output = Output::create(file, &modelica::paths(&sources, &self.model))?;
        output.write_all(generated.text.as_bytes())?;
        output.commit()?;

        let Some(file) = file.map(|file| file.display().to_string()) else { return Ok(None) };
        if app.json {
            let warnings: Vec<_> = generated.warnings.iter().map(modelica::as_json).collect();
            json::print(&object! { "file": file, "bytes": generated.text.len(), "warnings": warnings })?;
            return Ok(None);
        }
        Ok(Some(devs_kernel::printable(&file).into()))
    }
}
