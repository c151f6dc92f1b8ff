//! `devs completions`: a script that teaches a shell the commands and flags.

use std::io::Write;

use clap::CommandFactory;

use crate::{
    app::{App, Arguments},
    error::Result,
    terminal::json,
};

/// Write the completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  devs completions bash > ~/.local/share/bash-completion/completions/devs
  devs completions fish > ~/.config/fish/completions/devs.fish")]
pub(crate) struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Arguments::command(), "devs", &mut script);
    if app.json {
        return Ok(json::print(&object! { "script": &*String::from_utf8_lossy(&script) })?);
    }
    Ok(crate::terminal::stdout::file().write_all(&script)?)
}
