//! The entries of a run or of a trace file, one at a time.

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    sync::atomic::Ordering,
};

use devs_history::{Run, Store};
use devs_kernel::Time;
use devs_traces::{Entry, Reader, Selection, Side};

use crate::{
    app::App,
    error::{Error, Result, Status},
    model::{Blueprint, Description},
    stretch::{Stretch, StretchArgs},
    terminal::{self, signals},
    units::When,
};

pub(super) enum Operand {
    File(PathBuf),
    /// A run, and the store that it lies in.
    Run(Run, PathBuf),
}

impl Operand {
    /// `name` is that of a run in the store, of a file, or of a run's folder.
    pub(super) fn find(name: &Path, app: &App) -> Result<Self> {
        let is_bare = !name.as_os_str().as_encoded_bytes().contains(&b'/');
        let (run, store) = match is_bare.then(|| Ok::<_, Error>(app.store()?.open(&name.to_string_lossy())?)) {
            Some(Ok(run)) => {
                if name.is_file() {
                    terminal::note(format!("`{0}` is taken for the run; the file is ./{0}", name.display()));
                }
                (run, app.store_path.clone())
            }
            _ if name.join("manifest.json").exists() => {
                let folder = name.canonicalize().map_err(Error::file("read", name))?;
                let store = folder.parent().unwrap_or(&folder).to_owned();
                (Store::at(&store).open(&folder.file_name().unwrap_or_default().to_string_lossy())?, store)
            }
            Some(Err(error)) if !name.exists() && devs_traces::Format::of_file(name).is_none() => return Err(error),
            _ if name.is_dir() => {
                return Err(Error::bad_input(format!("{} is a folder; name a run or a trace file", name.display())));
            }
            _ => return Ok(Self::File(name.to_owned())),
        };
        Ok(Self::Run(run, store))
    }

    pub(super) fn open(self, window: StretchArgs, app: &App) -> Result<Side<'static, Error>> {
        match self {
            Self::File(path) => read(path, window),
            Self::Run(run, _) if Description::of(&run)?.is_pure() => replay(run, window, app),
            Self::Run(run, store) => ask(&run, &store, window, app),
        }
    }
}

fn read(path: PathBuf, window: StretchArgs) -> Result<Side<'static, Error>> {
    let file = File::open(&path).map_err(Error::file("read", &path))?;
    let in_file = move |error: devs_traces::Error| Error::bad_input(format!("{}: {error}", path.display()));
    let reader = Reader::new(file).map_err(&in_file)?;
    let format = reader.format();
    let time = |when| match when {
        When::Start => Time::ZERO,
        When::Time(time) => time,
        When::End => Time::INFINITY,
    };
    let (from, to, interrupt) = (time(window.from), time(window.to), signals::interrupt());
    let entries = reader.map(move |entry| match interrupt.load(Ordering::Relaxed) {
        true => Err(Error::interrupted()),
        false => entry.map_err(&in_file),
    });
    let entries = entries.skip_while(move |entry| entry.as_ref().is_ok_and(|entry| entry.time < from));
    Ok(Side::new(entries.take_while(move |entry| !entry.as_ref().is_ok_and(|entry| entry.time > to)), Some(format)))
}

fn replay(run: Run, window: StretchArgs, app: &App) -> Result<Side<'static, Error>> {
    run.warnings().iter().for_each(terminal::warn);
    let blueprint = Blueprint::of_run(&run, app)?;
    let mut stretch = Stretch::new(run, &blueprint, window, app)?;
    stretch.seek()?;
    stretch.show_progress();
    let selection = Selection::components::<&str>(stretch.simulator().structure(), &[])?;
    let mut outlines = selection.initial_outlines(stretch.simulator()).into_iter();
    let mut next = move || -> Result<Option<Entry>> {
        loop {
            if let Some(outline) = outlines.next() {
                return Ok(Some(outline.fill(stretch.simulator())?));
            }
            let Some(simulator) = stretch.next_step()? else { return Ok(None) };
            outlines = selection.step_outlines(simulator)?.into_iter();
        }
    };
    Ok(Side::new(std::iter::from_fn(move || next().transpose()), None))
}

/// A Rust model is an executable, and two of them cannot share a process. So each traces itself into a pipe.
fn ask(run: &Run, store: &Path, window: StretchArgs, app: &App) -> Result<Side<'static, Error>> {
    let own = std::env::current_exe().map_err(Error::file("find", Path::new("this executable")))?;
    let mut command = Command::new(&own);
    command
        .args(["trace", "--initial", "--format=jsonl"])
        .arg(format!("--run={}", run.name()))
        .arg("--store")
        .arg(store);
    for (flag, when) in [("--from", window.from), ("--to", window.to)] {
        match when {
            When::Time(time) => command.arg(format!("{flag}={time}")),
            When::Start => command.arg(format!("{flag}=start")),
            When::End => command.arg(format!("{flag}=end")),
        };
    }
    command.args(app.trust.then_some("--trust")).args(window.no_check.then_some("--no-check"));
    command.args(app.cloud_credentials.then_some("--cloud-credentials"));
    let (trace, sink) = io::pipe().map_err(Error::file("start", &own))?;
    let child = command.stdin(Stdio::null()).stdout(sink).spawn().map_err(Error::file("start", &own))?;
    // It holds a writing end of the pipe, with which the trace would never end.
    drop(command);
    let mut tracer = Subprocess { child, run: run.name().to_owned() };
    let mut reader = match Reader::new(trace) {
        Ok(reader) => reader,
        Err(error) => return tracer.verdict().and(Err(tracer.unreadable(error))),
    };
    let entries = std::iter::from_fn(move || match reader.next() {
        Some(entry) => Some(entry.map_err(|error| tracer.unreadable(error))),
        None => tracer.verdict().err().map(Err),
    });
    Ok(Side::new(entries, None))
}

struct Subprocess {
    child: Child,
    run: String,
}

impl Subprocess {
    fn unreadable(&self, error: devs_traces::Error) -> Error {
        Error::bad_input(format!("run `{}`: {error}; its model must not write to standard output", self.run))
    }

    /// Whether the trace that has ended was whole. If not, standard error has the reason.
    fn verdict(&mut self) -> Result {
        let status = match self.child.wait()?.code() {
            Some(0) => return Ok(()),
            Some(1) => Status::Failed,
            Some(130) => Status::Interrupted,
            _ => Status::BadInput,
        };
        Err(Error { status, ..Error::failed(format!("run `{}` could not be replayed to its end", self.run)) })
    }
}

impl Drop for Subprocess {
    fn drop(&mut self) {
        // It only reads, and may have ended already.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
