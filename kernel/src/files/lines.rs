//! The lines of a text, however an editor saved it.

use std::io::{self, BufRead, Chain, Cursor, ErrorKind, Read};

/// What Windows-1252 has at 0x80 to 0x9F. Its other bytes are their own code points.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// How the code units of a text are stored.
#[derive(Clone, Copy)]
struct Units {
    /// In bytes: 1, 2 or 4.
    width: usize,
    is_big_endian: bool,
}

/// Reads UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends.
///
/// It never waits for more than the line that is asked for, since whoever writes to a pipe may first want an answer.
pub struct TextLines<R> {
    input: Chain<Cursor<Vec<u8>>, R>,
    units: Units,
    longest: usize,
    bytes: Vec<u8>,
    after_return: bool,
    /// Whether the line being read has been refused as too long.
    is_refused: bool,
}

impl<R: BufRead> TextLines<R> {
    /// Tells the encoding from the first bytes. A line may be `longest` code units long.
    pub fn new(mut input: R, longest: usize) -> io::Result<Self> {
        let mut start = Vec::new();
        input.by_ref().take(2).read_to_end(&mut start)?;
        if matches!(start[..], [0xFF, 0xFE] | [0, 0]) {
            input.by_ref().take(2).read_to_end(&mut start)?;
        }
        let (width, is_big_endian) = match start[..] {
            [0xFF, 0xFE, 0, 0] => (4, false),
            [0, 0, 0xFE, 0xFF] => (4, true),
            // All that we read starts with an ASCII character, whose zero byte gives away UTF-16 that has no mark.
            [0xFF, 0xFE, ..] | [1..=0x7F, 0] => (2, false),
            [0xFE, 0xFF] | [0, 1..=0x7F] => (2, true),
            _ => (1, false),
        };
        let (input, units) = (Cursor::new(start).chain(input), Units { width, is_big_endian });
        Ok(Self { input, units, longest, bytes: Vec::new(), after_return: false, is_refused: false })
    }

    /// Puts the next line in `line`, with `\n` for its end if it has one. False at the end of the text.
    ///
    /// A line that is too long, or is not text, gives [`ErrorKind::InvalidData`]. Reading can go on after that.
    pub fn read_line(&mut self, line: &mut String) -> io::Result<bool> {
        line.clear();
        self.bytes.clear();
        let is_ended = loop {
            let end = if self.units.width == 1 { self.take_bytes()? } else { self.take_unit()? };
            if self.is_refused {
                self.bytes.clear();
                self.is_refused = end == Taken::Text;
                if end == Taken::LineEnd {
                    continue;
                }
            } else if self.bytes.len() / self.units.width > self.longest {
                self.is_refused = end == Taken::Text;
                let problem = format!("a line may be {} MiB long at most", self.longest >> 20);
                return Err(io::Error::new(ErrorKind::InvalidData, problem));
            }
            match end {
                Taken::Text => {}
                Taken::LineEnd => break true,
                Taken::Nothing if self.bytes.is_empty() => return Ok(false),
                Taken::Nothing => break false,
            }
        };
        if self.units.decode(&self.bytes, line).is_none() {
            let problem = format!("the line is cut short, or is not UTF-{}", 8 * self.units.width);
            return Err(io::Error::new(ErrorKind::InvalidData, problem));
        }
        // Files that were joined, or saved twice, have byte-order marks past the first line too.
        line.drain(..line.len() - line.trim_start_matches('\u{feff}').len());
        if is_ended {
            line.push('\n');
        } else {
            // DOS editors end a file with Ctrl-Z.
            line.truncate(line.trim_end_matches('\u{1a}').len());
        }
        Ok(true)
    }

    /// Takes as much of the line as has come.
    fn take_bytes(&mut self) -> io::Result<Taken> {
        let buffer = self.input.fill_buf()?;
        let Some(&first) = buffer.first() else { return Ok(Taken::Nothing) };
        let length = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(buffer.len());
        self.bytes.extend_from_slice(&buffer[..length]);
        self.input.consume(length.max(1));
        Ok(self.classify(first.into()))
    }

    fn take_unit(&mut self) -> io::Result<Taken> {
        let start = self.bytes.len();
        while self.bytes.len() < start + self.units.width {
            let Some(&byte) = self.input.fill_buf()?.first() else { return Ok(Taken::Nothing) };
            self.bytes.push(byte);
            self.input.consume(1);
        }
        let unit = self.units.value(&self.bytes[start..]);
        if matches!(unit, LINE_FEED | RETURN) {
            self.bytes.truncate(start);
        }
        Ok(self.classify(unit))
    }

    /// What was taken, given its first code unit.
    fn classify(&mut self, unit: u32) -> Taken {
        match (std::mem::replace(&mut self.after_return, unit == RETURN), unit) {
            (false, LINE_FEED) | (_, RETURN) => Taken::LineEnd,
            _ => Taken::Text,
        }
    }
}

const LINE_FEED: u32 = 0x0A;
const RETURN: u32 = 0x0D;

#[derive(Clone, Copy, PartialEq)]
enum Taken {
    /// Part of a line. It is empty for the second half of a CRLF.
    Text,
    LineEnd,
    /// The input has ended.
    Nothing,
}

impl Units {
    fn value(self, bytes: &[u8]) -> u32 {
        let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    }

    fn decode(self, bytes: &[u8], text: &mut String) -> Option<()> {
        let units = bytes.chunks(self.width).map(|unit| self.value(unit));
        match self.width {
            1 => {
                for chunk in bytes.utf8_chunks() {
                    text.push_str(chunk.valid());
                    text.extend(chunk.invalid().iter().copied().map(windows_1252));
                }
            }
            width if !bytes.len().is_multiple_of(width) => return None,
            2 => *text = char::decode_utf16(units.map(|unit| unit as u16)).collect::<Result<_, _>>().ok()?,
            _ => *text = units.map(char::from_u32).collect::<Option<_>>()?,
        }
        Some(())
    }
}

fn windows_1252(byte: u8) -> char {
    match byte {
        0x80..=0x9F => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    }
}
