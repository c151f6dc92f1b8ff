//! Models in `.mo` files.

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use devs_kernel::{Parameters, Value};
use devs_modelica::{Built, Diagnostic, Diagnostics, Options, Sources};

use super::Description;
use crate::error::{Error, Result, Status};

/// Writes errors and warnings to standard error, with their source lines.
pub(crate) fn report(diagnostics: &Diagnostics) {
    if !diagnostics.is_empty() {
        let _ = writeln!(anstream::stderr().lock(), "{}", diagnostics.render(true).trim_end());
    }
}

impl From<Diagnostics> for Error {
    fn from(diagnostics: Diagnostics) -> Self {
        report(&diagnostics);
        Self::reported(Status::BadInput, diagnostics.to_string())
    }
}

/// An error or a warning, for a script.
pub(crate) fn as_json(found: &Diagnostic) -> Value {
    object! {
        "message": found.message.as_str(),
        "help": found.help.as_deref(),
        "file": found.file.as_deref(),
        "line": found.line.map(u64::from),
        "column": found.column.map(u64::from),
    }
}

/// Where the file `main` and those that it imports lie.
pub(crate) fn paths(sources: &Sources, main: &Path) -> Vec<PathBuf> {
    sources.files().iter().map(|(name, _)| main.with_file_name(name)).chain([main.to_owned()]).collect()
}

fn options(description: &Description) -> Options {
    Options::new(description.seed).root(description.root())
}

pub(super) fn build(sources: &Sources, description: &Description, parameters: &mut Parameters) -> Result<Built> {
    Ok(devs_modelica::build(sources, &options(description), parameters)?)
}

pub(super) fn check(sources: &Sources, description: &Description, parameters: &mut Parameters) -> Diagnostics {
    devs_modelica::check(sources, &options(description), parameters)
}
