//! A text file as numbered lines, however it was saved.

use std::io::{self, BufRead, BufReader, Read};

use devs_kernel::files::TextLines;

use crate::Error;

/// Room for a state of some millions of numbers.
const LONGEST_LINE: usize = 256 << 20;

/// Also a [`BufRead`] of UTF-8 with plain line ends, which knows the line that it has reached.
pub(super) struct Lines {
    input: TextLines<BufReader<Box<dyn Read>>>,
    line: String,
    /// How much of the line has been handed out.
    taken: usize,
    number: u64,
}

impl Lines {
    pub(super) fn new(input: impl Read + 'static) -> io::Result<Self> {
        let input = BufReader::with_capacity(1 << 16, Box::new(input) as Box<dyn Read>);
        Ok(Self { input: TextLines::new(input, LONGEST_LINE)?, line: String::new(), taken: 0, number: 0 })
    }

    /// The next line that is not blank, which stays to be read.
    pub(super) fn peek(&mut self) -> Result<Option<&str>, Error> {
        while self.line[self.taken..].trim_start().is_empty() {
            match self.advance() {
                Ok(true) => {}
                Ok(false) => return Ok(None),
                Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                    return Err(self.malformed(error.to_string()));
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(Some(self.line.trim_end()))
    }

    pub(super) fn skip_line(&mut self) {
        self.taken = self.line.len();
    }

    /// An error at the line that was read last.
    pub(super) fn malformed(&self, problem: impl Into<String>) -> Error {
        Error::Malformed { line: self.number.max(1), problem: problem.into() }
    }

    /// False at the end of the file.
    fn advance(&mut self) -> io::Result<bool> {
        let outcome = self.input.read_line(&mut self.line);
        self.taken = 0;
        self.number += u64::from(!matches!(outcome, Ok(false)));
        outcome
    }
}

impl Read for Lines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&count| self.consume(count))
    }
}

impl BufRead for Lines {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.taken == self.line.len() && self.advance()? {}
        Ok(&self.line.as_bytes()[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
    }
}
