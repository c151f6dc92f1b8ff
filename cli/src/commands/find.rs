//! `devs find`: the step at which a condition becomes true.

use std::time::Instant;

use devs_debugger::{Command, Event, Search};

use crate::{
    app::App,
    error::{Error, Result, Status},
    prompt,
    terminal::{DIM, json},
    units::{self, When},
};

/// Find the first or last step of a recorded run at which a condition becomes true
#[derive(clap::Args)]
#[command(after_help = "Examples:
  devs find 'size(queue.jobs) > 10'
  devs find 'stage[2].left > 1.5 and time >= 38' --last --to 500

Exit status: 0 found; 1 not found.")]
pub(crate) struct Args {
    /// Such as 'stage[2].left > 1.5 and time >= 38'
    #[arg(allow_hyphen_values = true)]
    condition: String,
    /// Find the last such step instead of the first
    #[arg(long)]
    last: bool,
    /// Look only at steps at or after this time
    #[arg(long, value_name = "TIME", default_value = "start", value_parser = units::when, allow_negative_numbers = true)]
    from: When,
    /// Look only at steps at or before this time
    #[arg(long, value_name = "TIME", default_value = "end", value_parser = units::window_end, allow_negative_numbers = true)]
    to: When,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    let started = Instant::now();
    let mut search = Search::new(args.condition);
    (search.last, search.from, search.to, search.goes) = (args.last, args.from.into(), args.to.into(), false);
    let mut debugger = super::debug::recorded(app, None)?;
    let found = prompt::ask(&mut debugger, &[Command::Find(search)], |event| match event {
        Event::Found(found) => Some(found),
        _ => None,
    })?;
    let (run, at) = (debugger.status().run, found.at);
    let printed = if app.json {
        json::print(&object! {
            "run": run,
            "found": at.is_some(),
            "time": at.map(|at| at.time),
            "step": at.map(|at| at.step),
            "latency_seconds": started.elapsed(),
        })
    } else {
        let jump = at.map(|at| app.command_line(&format!("jump --step {}", at.step), Some(&run), &app.store_path));
        let advice = jump.map(|jump| format!("\n{DIM}see it with `{jump}`{DIM:#}")).unwrap_or_default();
        say!("{}{advice}", prompt::styled(&Event::Found(found)))
    };
    if at.is_some() { Ok(printed?) } else { Err(Error::answer_is_no(Status::Failed, printed)) }
}
