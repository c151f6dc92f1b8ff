//! From the arguments to an exit status, and what every command is given.

use std::{
    env,
    path::{Path, PathBuf},
    process::ExitCode,
    sync::OnceLock,
};

use clap::Parser;
use devs_history::{Run, Store};

use crate::{
    archive,
    commands::Command,
    error::{Error, Result, Status},
    model::{Blueprint, Build},
    terminal::{self, json, words::shell_word},
};

const DEFAULT_STORE: &str = ".devs";
const STORE_VARIABLE: &str = "DEVS_STORE";

/// The path and the contents of each source file of our crates.
pub(crate) type Sources = &'static [(&'static str, &'static [u8])];

/// Which executable this is.
pub(crate) enum Program {
    /// `devs` itself.
    Devs(Sources),
    /// A user's Rust model.
    User(Build),
}

/// A time-travel debugger for DEVS simulations: it records every run, and jumps to any earlier moment at once.
#[derive(Parser)]
#[command(
    name = "devs",
    version,
    max_term_width = 110,
    after_help = "Examples:
  devs run --checkpoint 0.5s --mem 256M    record the default model
  devs jump 38.0                           see its exact state at time 38
  devs new shop && devs debug shop.mo      start a model of your own, and step through it

Exit status: 0 done; 1 the model failed, or the answer is no; 2 bad input; 130 interrupted, with the run saved."
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
struct Global {
    /// The folder that holds the runs, or an archive: s3://BUCKET/PREFIX [default: $DEVS_STORE, or else .devs]
    #[arg(long, global = true, value_name = "DIR")]
    store: Option<PathBuf>,
    /// The run to use [default: the latest]
    #[arg(long, global = true, value_name = "NAME")]
    run: Option<String>,
    /// Answer with one JSON object, for scripts
    #[arg(long, global = true)]
    json: bool,
    /// Run the executable stored in a run even though someone else recorded it
    #[arg(long, global = true)]
    trust: bool,
    /// With no AWS keys set, ask the cloud's metadata address for this machine's own
    #[arg(long, global = true)]
    cloud_credentials: bool,
}

pub(crate) struct App {
    pub(crate) json: bool,
    pub(crate) trust: bool,
    pub(crate) cloud_credentials: bool,
    /// What `--run` names.
    pub(crate) run_name: Option<String>,
    pub(crate) store_path: PathBuf,
    pub(crate) program: Program,
    /// Opened once, since a store records only into the runs that it opened itself.
    store: OnceLock<Store>,
}

impl App {
    /// The store to read from, which may be an archive.
    pub(crate) fn store(&self) -> Result<Store> {
        if let Some(store) = self.store.get() {
            return Ok(store.clone());
        }
        let store = if self.is_remote() { archive::open_store(self, true)? } else { Store::at(&self.store_path) };
        Ok(self.store.get_or_init(|| store).clone())
    }

    fn is_remote(&self) -> bool {
        archive::is_address(&self.store_path)
    }

    /// The same store, with every byte fetched anew if it is an archive.
    pub(crate) fn uncached_store(&self) -> Result<Store> {
        if self.is_remote() { archive::open_store(self, false) } else { self.store() }
    }

    /// The same store, for a command that changes it. An archive is refused with `way_out`.
    pub(crate) fn writable_store(&self, way_out: &str) -> Result<Store> {
        if self.is_remote() {
            return Err(Error::bad_input(format!("--store names an archive, which can only be read; {way_out}")));
        }
        self.store()
    }

    /// Where branches and further steps are recorded: the store itself, unless that is an archive.
    pub(crate) fn local_store(&self) -> Result<Store> {
        if self.is_remote() { Ok(Store::at(self.local_store_path())) } else { self.store() }
    }

    pub(crate) fn local_store_path(&self) -> PathBuf {
        let mut named = [self.store_path.clone()].into_iter().chain(store_in_environment());
        named.find(|path| !archive::is_address(path)).unwrap_or(DEFAULT_STORE.into())
    }

    /// A command for the reader to type, such as `devs jump end`, with the flags that lead to `run` in `store`.
    /// With no `run`, it finds the latest.
    pub(crate) fn command_line(&self, words: &str, run: Option<&str>, store: &Path) -> String {
        let mut line = format!("devs {words}");
        if let Some(run) = run {
            line += &format!(" --run {}", shell_word(run));
        }
        if store != Path::new(DEFAULT_STORE) || store_in_environment().is_some() {
            line += &format!(" --store {}", shell_word(&store.to_string_lossy()));
        }
        if self.cloud_credentials {
            line += " --cloud-credentials";
        }
        line
    }

    /// Says where the recording of an archived run goes, as later commands must name that store.
    pub(crate) fn note_local_store(&self) {
        if self.is_remote() {
            let folder = self.local_store_path();
            terminal::note(format!("this run lies in an archive, so what is new is recorded in {}", folder.display()));
        }
    }

    /// The run that `--run` picks, or else the latest.
    pub(crate) fn run(&self) -> Result<Run> {
        let store = self.store()?;
        let run = match &self.run_name {
            Some(name) => store.open(name)?,
            None => store.latest()?,
        };
        run.warnings().iter().for_each(terminal::warn);
        Ok(run)
    }

    /// That run, and the means to build its model. If the model is another executable, that takes over the whole
    /// command and this does not return; so call it before any output, and before reading standard input.
    pub(crate) fn recorded(&self) -> Result<(Run, Blueprint)> {
        let run = self.run()?;
        let blueprint = Blueprint::of_run(&run, self)?;
        Ok((run, blueprint))
    }

    pub(crate) fn sources(&self) -> Result<Sources> {
        match self.program {
            Program::Devs(sources) => Ok(sources),
            Program::User(_) => Err(Error::bad_input("a model's own executable cannot do that; use plain `devs`")),
        }
    }
}

/// A variable that is set to nothing counts as not set.
fn store_in_environment() -> Option<PathBuf> {
    env::var_os(STORE_VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from)
}

pub(crate) fn is_run_folder(folder: &Path) -> bool {
    folder.join("manifest.json").is_file() && folder.join("journal").is_file()
}

/// A run's own folder, given as the store, stands for that run in the folder around it.
fn store_and_run(store: PathBuf, run: Option<String>) -> (PathBuf, Option<String>) {
    let folder = store.canonicalize().ok().filter(|folder| is_run_folder(folder));
    match folder.as_ref().and_then(|folder| folder.parent().zip(folder.file_name()?.to_str())) {
        Some((around, name)) => (around.to_owned(), run.or(Some(name.to_owned()))),
        None => (store, run),
    }
}

pub(crate) fn main(program: Program) -> ExitCode {
    devs_kernel::capture_panics();
    let (outcome, json) = match Arguments::try_parse() {
        Ok(Arguments { command, global: Global { store, run, json, trust, cloud_credentials } }) => {
            terminal::stdout::claim();
            let store = store.or_else(store_in_environment).unwrap_or(DEFAULT_STORE.into());
            let (store_path, run_name) = store_and_run(store, run);
            let app = App { json, trust, cloud_credentials, run_name, store_path, program, store: OnceLock::new() };
            (command.run(&app), json)
        }
        Err(usage) if !usage.use_stderr() => (usage.print().map_err(Error::from), false),
        Err(usage) => {
            let json = env::args_os().any(|argument| argument == "--json");
            let _ = usage.print();
            (Err(Error::reported(Status::BadInput, usage.render().to_string())), json)
        }
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if !error.reported {
        terminal::error(&error);
    }
    if json && !json::was_printed() && error.status != Status::Done {
        let _ = json::print(&object! { "ok": false, "error": error.message });
    }
    ExitCode::from(error.status as u8)
}
