//! The command's own standard output, which it keeps apart from what a model prints.

use std::{
    fmt,
    fs::File,
    io::{self, IsTerminal, Write},
    os::fd::AsFd,
    sync::LazyLock,
};

use anstream::{AutoStream, ColorChoice, adapter::strip_str};

static OWN: LazyLock<File> =
    LazyLock::new(|| io::stdout().as_fd().try_clone_to_owned().expect("a process starts with room for a file").into());

/// Standard output as the command found it, with no buffer.
pub(crate) fn file() -> &'static File {
    &OWN
}

/// Takes standard output for the command. Unless it is a terminal, `println!` goes to standard error from now on, so
/// that a model that prints cannot spoil JSON or a trace.
pub(crate) fn claim() {
    if !file().is_terminal() {
        // This fails only if standard error is closed, and Rust has opened that by now.
        let _ = rustix::stdio::dup2_stdout(io::stderr());
    }
}

pub(crate) fn is_coloured() -> bool {
    static IS_COLOURED: LazyLock<bool> = LazyLock::new(|| AutoStream::choice(file()) != ColorChoice::Never);
    *IS_COLOURED
}

/// What `say!` does.
pub(crate) fn write_line(text: fmt::Arguments) -> io::Result<()> {
    let line = format!("{text}\n");
    file().write_all(if is_coloured() { line } else { strip_str(&line).to_string() }.as_bytes())
}
