//! All that is written for a person or a script, and the signals that come back.

/// Writes a line to standard output, in colour only on a terminal. Gives an `io::Result`.
macro_rules! say {
    ($($arguments:tt)*) => {
        $crate::terminal::stdout::write_line(format_args!($($arguments)*))
    };
}

#[macro_use]
pub(crate) mod json;
pub(crate) mod progress;
pub(crate) mod signals;
pub(crate) mod states;
pub(crate) mod stdout;
pub(crate) mod table;
pub(crate) mod words;

use std::{fmt::Display, io::Write};

use anstyle::{AnsiColor, Style};
use devs_kernel::printable;

// Used as in `say!("{BOLD}text{BOLD:#}")`.
pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const DIM: Style = Style::new().dimmed();
pub(crate) const NAME: Style = AnsiColor::Cyan.on_default();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(crate) const CAUTION: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();

/// Writes an error to standard error.
pub(crate) fn error(message: impl Display) {
    aside(BAD, "error", &message);
}

/// Writes a warning to standard error.
pub(crate) fn warn(message: impl Display) {
    aside(CAUTION, "warning", &message);
}

/// Writes a remark to standard error.
pub(crate) fn note(message: impl Display) {
    aside(BOLD, "note", &message);
}

fn aside(style: Style, label: &str, message: &dyn Display) {
    // With standard error closed there is nowhere left to complain.
    let _ = writeln!(anstream::stderr().lock(), "{style}{label}{style:#}: {}", printable_lines(&message.to_string()));
}

/// `text` with its line breaks kept, and any other control character escaped: it may quote a model or a file.
pub(crate) fn printable_lines(text: &str) -> String {
    text.lines().map(printable).collect::<Vec<_>>().join("\n")
}
