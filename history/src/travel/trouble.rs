//! Tells an error that a move can work round from one that ends it.

use crate::Error;

pub(super) enum Trouble {
    /// The snapshot or log with this id could not be read. There may be a way round it.
    Unreadable(u64, Error),
    Fatal(Error),
}

impl Trouble {
    pub fn reading(id: u64) -> impl Fn(Error) -> Self {
        move |error| {
            if matches!(error, Error::Damaged { .. }) { Self::Unreadable(id, error) } else { Self::Fatal(error) }
        }
    }
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

impl From<Trouble> for Error {
    fn from(trouble: Trouble) -> Self {
        let (Trouble::Unreadable(_, error) | Trouble::Fatal(error)) = trouble;
        error
    }
}

pub(super) type Attempt<T> = Result<T, Trouble>;
