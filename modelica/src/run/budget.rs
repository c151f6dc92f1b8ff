//! The limits on what one call into a model's code may do.

use super::{Error, Outcome, Val};
use crate::limits;
use crate::source::Span;

/// What code may still use up.
#[derive(Clone, Copy)]
pub struct Budget {
    turns: u64,
    values: u64,
}

impl Budget {
    pub const FULL: Budget = Budget { turns: limits::TURNS, values: limits::VALUES_MADE };

    /// The same values, with all the turns back.
    pub fn rested(self) -> Budget {
        Budget { turns: limits::TURNS, ..self }
    }

    /// Pays for turns of a loop, or for work that takes about as long.
    #[inline(always)]
    pub fn turn(&mut self, count: usize, span: &Span) -> Outcome<()> {
        #[cold]
        #[inline(never)]
        fn endless(span: &Span) -> Error {
            Error::new(*span, format!("endless loop: more than the limit of {} turns in one step", limits::TURNS))
                .help("make sure that the loop ends, or spread its work over several transitions")
        }
        self.turns = self.turns.checked_sub(count as u64).ok_or_else(|| endless(span))?;
        Ok(())
    }

    /// Pays for new values.
    #[inline(always)]
    pub fn make(&mut self, count: u64, span: &Span) -> Outcome<()> {
        #[cold]
        #[inline(never)]
        fn exhausted(span: &Span) -> Error {
            Error::new(*span, format!("more values are made at once than the limit of {}", limits::VALUES_MADE))
                .help("use smaller arrays, and make sure that every loop ends")
        }
        self.values = self.values.checked_sub(count).ok_or_else(|| exhausted(span))?;
        Ok(())
    }

    /// Pays for copies of a value that go `depth` deep inside another, and gives its weight. Sharing makes a copy
    /// cheap now, but saving and showing the state take each in full.
    pub fn admit(&mut self, value: &Val, depth: usize, span: &Span) -> Outcome<u64> {
        let Some(weight) = value.weight(limits::VALUE_NESTING.saturating_sub(depth), self.values) else {
            let message = format!("values are nested deeper than the limit of {}", limits::VALUE_NESTING);
            return Err(Error::new(*span, message).help("keep a long list in a growing array"));
        };
        self.make(weight, span).map(|()| weight)
    }
}
