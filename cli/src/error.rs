//! How a command ends when it does not succeed.

use std::{fmt::Display, io, path::Path};

use devs_kernel::{Failure, Fault, ModelError, ParseError, StartError, suggestion};

pub(crate) type Result<T = (), E = Error> = std::result::Result<T, E>;

/// The exit statuses, which scripts rely on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Done = 0,
    /// The model failed, or the answer is no.
    Failed = 1,
    /// Bad input, or a store or run that cannot be used.
    BadInput = 2,
    Interrupted = 130,
}

#[derive(Debug)]
pub(crate) struct Error {
    pub(crate) status: Status,
    pub(crate) message: String,
    /// Whether standard error already has all that there is to say.
    pub(crate) reported: bool,
}

impl Error {
    pub(crate) fn bad_input(message: impl Display) -> Self {
        Self { status: Status::BadInput, message: message.to_string(), reported: false }
    }

    pub(crate) fn failed(message: impl Display) -> Self {
        Self { status: Status::Failed, message: message.to_string(), reported: false }
    }

    /// Ends with `status` and no further word.
    pub(crate) fn silent(status: Status) -> Self {
        Self::reported(status, String::new())
    }

    /// Ends a command whose answer is no. That stands even if nobody has read it, so a closed pipe does not hide it.
    pub(crate) fn answer_is_no(status: Status, printed: io::Result<()>) -> Self {
        match printed {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => error.into(),
            _ => Self::silent(status),
        }
    }

    pub(crate) fn interrupted() -> Self {
        devs_history::Error::Interrupted.into()
    }

    /// Ends with `status`, after a message that had a layout of its own.
    pub(crate) fn reported(status: Status, message: String) -> Self {
        Self { status, message, reported: true }
    }

    /// For `map_err`, where `action` completes "cannot", as in "read".
    pub(crate) fn file(action: &str, path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::bad_input(format!("cannot {action} {}: {error}", path.display()))
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// An error in writing the command's output. A reader that has seen enough is no error.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::silent(Status::Done),
            _ => Self::bad_input(format!("cannot write the output: {error}")),
        }
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::bad_input(error)
    }
}

impl From<ParseError> for Error {
    fn from(error: ParseError) -> Self {
        Self::bad_input(error)
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::bad_input(fault)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self::failed(failure)
    }
}

impl From<StartError> for Error {
    fn from(error: StartError) -> Self {
        match error {
            StartError::Model(error) => error.into(),
            StartError::Failed(failure) => failure.into(),
            other => ModelError::new(other.to_string()).into(),
        }
    }
}

impl From<devs_history::Error> for Error {
    fn from(error: devs_history::Error) -> Self {
        use devs_history::Error as History;
        match &error {
            History::Interrupted => Self { status: Status::Interrupted, ..Self::failed(error) },
            History::UnknownRun { name, store, known } if !known.is_empty() => {
                Self::bad_input(format!("there is no run named `{name}` in {store}{}", suggestion(name, known)))
            }
            _ if error.is_model_fault() => Self::failed(error),
            _ => Self::bad_input(error),
        }
    }
}

impl From<devs_debugger::Error> for Error {
    fn from(error: devs_debugger::Error) -> Self {
        match error {
            devs_debugger::Error::History(error) => error.into(),
            devs_debugger::Error::Interrupted => Self::interrupted(),
            error => Self::bad_input(error),
        }
    }
}

impl From<devs_traces::Error> for Error {
    fn from(error: devs_traces::Error) -> Self {
        if let devs_traces::Error::Io(error) = error { error.into() } else { Self::bad_input(error) }
    }
}
