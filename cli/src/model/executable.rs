//! Rust models, each of which is an executable that has the whole command line.
//!
//! When a command needs a model that lies in another executable, this process is replaced by that one, with the same
//! arguments. So the terminal, signals and the exit status need no passing on.

use std::{
    env, fs,
    os::unix::process::CommandExt,
    panic::{self, AssertUnwindSafe},
    path::{Path, PathBuf},
    process::Command,
};

use devs_history::{ModelFile, Run};
use devs_kernel::{Model, Parameters};

use super::{Build, Origin, package, trust};
use crate::{
    app::{App, Program},
    error::{Error, Result},
    terminal,
};

const STORED_NAME: &str = "executable";
/// Tells an executable what it is the model of, a package or a run, when it takes over a command.
const HANDOVER: &str = "DEVS_MODEL_OF";

fn platform() -> String {
    format!("{}-{}", env::consts::ARCH, env::consts::OS)
}

pub(super) fn origin() -> Origin {
    Origin::Rust { platform: platform() }
}

pub(super) fn own_name() -> String {
    let path = env::current_exe().unwrap_or_default();
    path.file_stem().map_or("model".into(), |name| name.to_string_lossy().into_owned())
}

fn own_bytes() -> Result<Vec<u8>> {
    // The link in /proc leads to the bytes that are running, even if a rebuild has replaced the file since.
    let running = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
    let path = running.or_else(|| env::current_exe().ok()).unwrap_or_default();
    fs::read(&path).map_err(Error::file("read this executable at", &path))
}

/// This executable, for a run to keep. From now on this user trusts it.
pub(super) fn own_file() -> Result<ModelFile> {
    let contents = own_bytes()?;
    if let Err(error) = trust::remember(&trust::hash(&contents)) {
        terminal::warn(format!("{error}, so `devs` will need --trust to open this run"));
    }
    Ok(ModelFile::executable(STORED_NAME, contents))
}

/// Calls a model's build function, in which a panic is the model's failure and not ours.
pub(super) fn build(build: &Build, parameters: &mut Parameters) -> Result<Model> {
    let built = panic::catch_unwind(AssertUnwindSafe(|| build(parameters)));
    Ok(built.map_err(|_| Error::failed("the function that builds the model panicked, as shown above"))??)
}

/// Our own model, if the command was handed to us for `subject`.
fn handed_over(subject: &str, app: &App) -> Option<Build> {
    match &app.program {
        Program::User(build) if env::var(HANDOVER).is_ok_and(|told| told == subject) => Some(build.clone()),
        _ => None,
    }
}

/// Returns only if the executable cannot be started.
fn hand_over(executable: &Path, subject: &str, run_name: Option<&str>) -> Error {
    if env::var(HANDOVER).is_ok_and(|told| told == subject) {
        return Error::bad_input("the executable holds no model; its `main` must call `devs::main`");
    }
    let mut command = Command::new(executable);
    command.arg0("devs").args(run_name.map(|name| format!("--run={name}"))).args(env::args_os().skip(1));
    let error = match crate::terminal::stdout::file().try_clone() {
        Ok(stdout) => command.stdout(stdout).env(HANDOVER, subject).exec(),
        Err(error) => error,
    };
    Error::file("start", executable)(error)
}

/// The model of the Cargo package in `folder`.
pub(super) fn model_in(folder: &Path, app: &App) -> Result<Build> {
    let subject = format!("package {}", folder.display());
    match handed_over(&subject, app) {
        Some(build) => Ok(build),
        None => Err(hand_over(&package::build(folder)?, &subject, None)),
    }
}

/// The model that `run` keeps as an executable for `stored_platform`.
pub(super) fn model_of(run: &Run, stored_platform: &str, app: &App) -> Result<Build> {
    let (name, subject) = (run.name(), format!("run {}", run.id()));
    if let Some(build) = handed_over(&subject, app) {
        return Ok(build);
    }
    if stored_platform != platform() {
        return Err(Error::bad_input(format!(
            "the model of run `{name}` is an executable for {stored_platform}, and cannot run on {}; \
             open the run on such a machine",
            platform()
        )));
    }
    let stored = run.model_file(STORED_NAME)?;
    if let Program::User(build) = &app.program
        && own_bytes()? == stored
    {
        return Ok(build.clone());
    }
    let hash = trust::hash(&stored);
    let is_local = run.model_file_path(STORED_NAME).is_some();
    if !(app.trust || is_local && trust::is_trusted(&hash)) {
        return Err(Error::bad_input(format!(
            "the model of run `{name}` is an executable that {}, and it could do anything that you can\n  \
             if you trust whoever recorded it, add --trust",
            if is_local { "you did not record" } else { "comes from an archive" }
        )));
    }
    // By name, since another run may become the latest meanwhile.
    Err(hand_over(&trust::unpack(&stored, &hash)?, &subject, app.run_name.is_none().then_some(name)))
}
