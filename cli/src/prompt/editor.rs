//! Lines that are typed at a terminal, with history and completion.

use std::path::PathBuf;

use rustyline::{
    CompletionType, Config, Context, Helper, completion::Completer, error::ReadlineError, highlight::Highlighter,
    hint::Hinter, history::FileHistory, validate::Validator,
};

use super::{PROMPT, Shared, script::Line};
use crate::{
    error::{Error, Result},
    home,
};

pub(super) struct Editor {
    editor: rustyline::Editor<Shared, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub(super) fn new(debugger: Shared) -> Result<Self> {
        let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
        let mut editor = rustyline::Editor::with_config(config.max_history_size(1000).map_err(unusable)?.build())
            .map_err(unusable)?;
        editor.set_helper(Some(debugger));
        let folder = home::data().ok().filter(|path| std::fs::create_dir_all(path).is_ok());
        let history = folder.map(|folder| folder.join("prompt-history"));
        // The history is a convenience, so a file that is missing or cannot be written is not worth a word.
        let _ = history.as_ref().map(|path| editor.load_history(path));
        Ok(Self { editor, history })
    }

    /// `None` after Ctrl-D.
    pub(super) fn line(&mut self) -> Result<Option<Line>> {
        loop {
            match self.editor.readline(PROMPT) {
                Ok(line) => {
                    let _ = self.history.as_ref().map(|path| self.editor.append_history(path));
                    return Ok(Some(Ok(line)));
                }
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                    return Ok(Some(Err("that is not UTF-8 text".into())));
                }
                Err(error) => return Err(unusable(error)),
            }
        }
    }
}

fn unusable(error: ReadlineError) -> Error {
    Error::bad_input(format!("cannot read from the terminal ({error}); pipe the commands in instead"))
}

impl Completer for Shared {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.lock().complete(&line[..cursor]))
    }
}

impl Hinter for Shared {
    type Hint = String;
}

impl Highlighter for Shared {}
impl Validator for Shared {}
impl Helper for Shared {}
