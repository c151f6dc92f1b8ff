//! `devs ui`: the debugger in a browser.

use std::{
    io::{self, Write},
    process::{Command, Stdio},
};

use tempfile::NamedTempFile;

use super::debug::Target;
use crate::{
    app::App,
    error::Result,
    terminal::{self, BOLD, json},
    ui::{self, Server},
};

/// Debug a model or a recorded run in a browser
#[derive(clap::Args)]
#[command(after_help = "Examples:
  devs ui shop.mo                  a new run of a model
  devs ui --at 38                  the latest recorded run, at time 38
  devs ui --port 8080 --no-open    for a port that ssh forwards")]
pub(crate) struct Args {
    #[command(flatten)]
    target: Target,
    /// The port to listen on, at 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    port: Option<u16>,
    /// Print the address without opening a browser
    #[arg(long)]
    no_open: bool,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    // The port comes first, so that a taken one leaves no empty run behind.
    let server = Server::bind(args.port.unwrap_or(0))?;
    let debugger = args.target.open_paused(app)?;
    let (address, run) = (server.address(), debugger.status().run);
    let mut signpost = None;
    ui::serve(server, debugger, args.target.start(), || {
        if app.json {
            json::print(&object! { "url": &*address, "run": &*run })?;
        } else {
            say!("{} is open at {BOLD}{address}{BOLD:#}", devs_kernel::printable(&run))?;
            terminal::note("Ctrl-C ends this, with the run saved");
        }
        if !args.no_open {
            let failed = |error: &io::Error| {
                terminal::note(format!("no browser could be started ({error}); open the address yourself"))
            };
            signpost = open_browser(&address).inspect_err(failed).ok();
        }
        Ok(())
    })
}

/// Any user can read a process's arguments, so the browser gets a private file that leads on to the address.
fn open_browser(address: &str) -> io::Result<NamedTempFile> {
    let mut signpost = tempfile::Builder::new().prefix("devs-ui-").suffix(".html").tempfile()?;
    write!(
        signpost,
        r#"<!doctype html><meta http-equiv="refresh" content="0;url={address}"><a href="{address}">devs</a>"#
    )?;
    let opener = if cfg!(target_os = "macos") { "open" } else { "xdg-open" };
    let mut browser = Command::new(opener)
        .arg(signpost.path())
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    std::thread::spawn(move || browser.wait());
    Ok(signpost)
}
