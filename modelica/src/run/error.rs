//! What stops running code.

use devs_kernel::{Fault, PortId, printable};

use crate::diagnostic::Report;
use crate::source::Span;
use crate::typed::Program;

/// Boxed, so that results stay small.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    span: Span,
    message: String,
    help: Option<String>,
    sender: Option<PortId>,
}

pub type Outcome<T> = Result<T, Error>;

/// Characters of a source line that a fault quotes on each side of its place.
const QUOTED: usize = 100;

impl Error {
    #[cold]
    #[inline(never)]
    pub fn new(span: Span, message: impl Into<String>) -> Error {
        Error(Box::new(Details { span, message: message.into(), help: None, sender: None }))
    }

    /// An error that takes its caller no work to make, which keeps that caller short.
    #[cold]
    #[inline(never)]
    pub fn plain(span: &Span, message: &str) -> Error {
        Error::new(*span, message)
    }

    /// The same for a message that has values in it.
    #[cold]
    #[inline(never)]
    pub fn worded(span: &Span, message: impl FnOnce() -> String) -> Error {
        Error::new(*span, message())
    }

    pub fn help(mut self, help: impl Into<String>) -> Error {
        self.0.help = Some(help.into());
        self
    }

    /// Notes the port that the value at fault came from.
    pub fn sent_by(mut self, sender: Option<PortId>) -> Error {
        self.0.sender = sender;
        self
    }

    /// The message and its help in one line, for a mistake that is not in the model's source.
    pub fn into_text(self) -> String {
        [self.0.message].into_iter().chain(self.0.help).collect::<Vec<_>>().join("; ")
    }

    /// For an error while the component at `path` was being built.
    pub fn into_report(self, path: &str) -> Report {
        let Details { span, message, help, .. } = *self.0;
        Report { help, ..Report::error(span, if path.is_empty() { message } else { format!("{message} in {path}") }) }
    }

    #[cold]
    pub fn into_fault(self, program: &Program) -> Fault {
        let Details { span, message, help, sender } = *self.0;
        let text = &program.texts[span.file as usize];
        let (line, column) = text.position(span.start);
        let hidden = (column as usize - 1).saturating_sub(QUOTED);
        let source = &text.text[text.whole_lines(Span { end: span.start, ..span }).1];
        let characters = || source.chars().map(|c| if c == '\t' { ' ' } else { c }).skip(hidden);
        let shown = |count| printable(&characters().take(count).collect::<String>()).into_owned();
        let indent = " ".repeat(shown(column as usize - 1 - hidden).chars().count());
        let marks = "^".repeat(program.quote(span).lines().next().unwrap_or("").chars().count().clamp(1, QUOTED));
        let gutter = " ".repeat(line.to_string().len());
        let name = printable(&text.name);
        let place = format!("{name}:{line}:{column}\n  {line} | {}\n  {gutter} | {indent}{marks}", shown(2 * QUOTED));
        let lines: Vec<_> = [&message].into_iter().chain(&help).map(|line| printable(line)).collect();
        Fault::new(lines.join("\n")).at(place).sent_by(sender)
    }
}
