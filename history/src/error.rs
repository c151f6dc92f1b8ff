//! What can go wrong, and what is worth telling a user although the work goes on.

use std::{fmt, io};

use crate::{ByteSize, Failure, Position, Time};

/// The result of most of the engine's work.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why the engine could not do what was asked. Each message names the cause and the way out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say what the variants and their fields mean")]
pub enum Error {
    #[error("{0}")]
    Model(Failure),
    #[error("{0}")]
    Diverged(Box<Divergence>),
    /// The simulation did not accept an intervention, and nothing has changed.
    #[error("{0}")]
    Refused(Failure),
    #[error("interrupted")]
    Interrupted,
    #[error("that is past the end of the run, which reaches to time {reach} (step {}); `resume` carries it on", .end.step)]
    PastEnd { end: Position, reach: Time },
    #[error("that is before the start of the run, which was recorded from time {} (step {})", .start.time, .start.step)]
    BeforeStart { start: Position },
    #[error("run `{run}` has not saved a snapshot; if it is no longer live, `resume` starts it again")]
    Empty { run: String },
    #[error("there is no run in {store}; record one with `run`, or name another store with --store")]
    NoRuns { store: String },
    #[error("there is no run named `{}` in {store}; `runs` lists those there are", .name.escape_debug())]
    UnknownRun { name: String, store: String, known: Vec<String> },
    #[error("`{}` cannot be used as a name: {reason}", .name.escape_debug())]
    BadName { name: String, reason: &'static str },
    #[error("the name `{name}` is taken; choose another, or remove that run with `rm {name}`")]
    NameTaken { name: String },
    #[error("{path} is not a run, and was left untouched")]
    NotARun { path: String },
    #[error("{path} has a newer format ({found}) than this program reads ({supported}); use a newer release")]
    NewerFormat { path: String, found: u64, supported: u64 },
    #[error("run `{run}` is live: another process is writing it; wait for that to end, or stop it")]
    Locked { run: String },
    #[error("{file} is damaged: {reason}")]
    Damaged { file: String, reason: String },
    #[error("the model does not fit the recording: {0}; use the model and the release that recorded the run")]
    Mismatch(String),
    #[error("cannot {action} {path}: {source}")]
    Io { action: &'static str, path: String, source: io::Error },
    #[error("the disk that holds {path} is full, and pruning cannot help; free some space, then `resume` the run")]
    DiskFull { path: String },
    #[error(
        "a disk budget of {} is too small: the model, the index and four full snapshots need {}; give --disk {}K or more",
        ByteSize(*.budget), ByteSize(*.needed), .needed.div_ceil(1024)
    )]
    DiskBudget { budget: u64, needed: u64 },
    #[error("{0}")]
    Unsupported(String),
}

impl Error {
    /// Whether the model failed or diverged, as opposed to bad input or a store that cannot be used.
    pub fn is_model_fault(&self) -> bool {
        matches!(self, Self::Model(_) | Self::Diverged(_))
    }

    pub(crate) fn io(action: &'static str, path: String, source: io::Error) -> Self {
        match source.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Self::DiskFull { path },
            _ => Self::Io { action, path, source },
        }
    }

    /// For a file that the run says it has, so that its absence is damage.
    pub(crate) fn reading(file: String, source: io::Error) -> Self {
        match source.kind() {
            io::ErrorKind::NotFound => Self::Damaged { file, reason: "it is missing".into() },
            io::ErrorKind::UnexpectedEof => Self::Damaged { file, reason: "it is cut short".into() },
            io::ErrorKind::InvalidData => Self::Damaged { file, reason: source.to_string() },
            _ => Self::Io { action: "read", path: file, source },
        }
    }
}

/// Where and how a replay parted from the recording.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Divergence {
    /// The last moment at which the two were seen to agree.
    pub after: Position,
    /// Where the replay stood when it was seen to differ.
    pub by: Position,
    /// The first component whose state differs, where that is known.
    pub component: Option<String>,
    /// What differs.
    pub what: String,
    pub(crate) log: LogCover,
}

/// Whether a log could have stood in for the replay, which decides the way out.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LogCover {
    Never,
    Pruned,
    Kept,
}

impl fmt::Display for Divergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { after, by, what, .. } = self;
        write!(f, "the replay diverges from the recording between step {} (time {})", after.step, after.time)?;
        write!(f, " and step {} (time {}): {what}", by.step, by.time)?;
        if let Some(component) = &self.component {
            write!(f, "; the first component that differs is {component}")?;
        }
        f.write_str("\n  the model is not deterministic; ")?;
        f.write_str("the usual causes are the order of a local HashMap, the clock and a global variable\n  ")?;
        f.write_str(match self.log {
            LogCover::Never => "mend that, or record with `--strategy copy`, which needs no replay",
            LogCover::Pruned => "the log of these steps was pruned or damaged; record with a larger --disk to keep it",
            LogCover::Kept => "the log still holds the true states, so a jump shows them; only a rerun differs",
        })
    }
}

/// Something that a user should hear of, although the answer is right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(pub(crate) String);

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
