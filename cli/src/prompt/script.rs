//! Lines that are piped in, in whatever encoding they were saved.

use std::io::{self, BufReader, ErrorKind, Stdin};

use devs_kernel::files::TextLines;

use crate::error::{Error, Result};

const LONGEST_LINE: usize = 1 << 20;

/// A line, or what is wrong with it.
pub(super) type Line = Result<String, String>;

/// Standard input, which is left alone until the first line is wanted.
#[derive(Default)]
pub(super) struct Script(Option<TextLines<BufReader<Stdin>>>);

impl Script {
    /// `None` at the end of the input.
    pub(super) fn line(&mut self) -> Result<Option<Line>> {
        self.read().map_err(|error| Error::bad_input(format!("cannot read the commands: {error}")))
    }

    fn read(&mut self) -> io::Result<Option<Line>> {
        let lines = match &mut self.0 {
            Some(lines) => lines,
            none => none.insert(TextLines::new(BufReader::new(io::stdin()), LONGEST_LINE)?),
        };
        let mut line = String::new();
        match lines.read_line(&mut line) {
            Err(error) if error.kind() == ErrorKind::InvalidData => Ok(Some(Err(error.to_string()))),
            outcome => Ok(outcome?.then_some(Ok(line))),
        }
    }
}
