//! `devs why`: the step that last changed a value, and the events behind that.

use devs_debugger::{Command, Event, Moment};

use crate::{
    app::App,
    error::{Error, Result},
    prompt,
    terminal::json::{self, Json},
    units::{self, When},
};

/// Show the step that last changed a value, and the chain of events that led to it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  devs why sink.served --at 38
  devs why 'stage[2]' --depth 5            a component's last transition")]
pub(crate) struct Args {
    /// A component, or one of its fields
    #[arg(value_name = "PATH[.FIELD]")]
    subject: String,
    /// The moment to ask at: a simulated time, `start` or `end` [default: end]
    #[arg(long, value_name = "TIME", value_parser = units::when, allow_negative_numbers = true)]
    at: Option<When>,
    /// A step's number instead
    #[arg(long, value_name = "N", conflicts_with = "at", value_parser = units::count, allow_negative_numbers = true)]
    step: Option<u64>,
    /// The most links to follow
    #[arg(long, value_name = "N", default_value_t = Command::DEPTH as u64, value_parser = units::count, allow_negative_numbers = true)]
    depth: u64,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    let mut debugger = super::debug::recorded(app, args.at)?;
    let end = debugger.end().step;
    if let Some(step) = args.step.filter(|&step| step > end) {
        return Err(Error::bad_input(format!("step {step} is past the end of the run, which is step {end}")));
    }
    let moment = args.step.map_or(args.at.unwrap_or(When::End).into(), Moment::Step);
    let why = Command::Why { subject: Some(args.subject), depth: args.depth.try_into().unwrap_or(usize::MAX) };
    let chain = prompt::ask(&mut debugger, &[Command::Jump(moment), why], |event| match event {
        Event::Why(chain) => Some(chain),
        _ => None,
    })?;
    if !app.json {
        return Ok(say!("{}", prompt::styled(&Event::Why(chain)))?);
    }
    let status = debugger.status();
    let place = [("run", status.run.json()), ("time", status.time.json()), ("step", status.step.json())];
    Ok(json::print(&json::object(place.into_iter().chain(prompt::chain_as_json(&chain))))?)
}
