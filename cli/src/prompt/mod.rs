//! The debugger's prompt: lines in, and text or JSON out.

mod audience;
mod changes;
mod editor;
mod reply;
mod script;
mod steps;
mod wording;

use std::{
    io::{self, IsTerminal},
    sync::{Arc, Mutex, MutexGuard, PoisonError, atomic::Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

use audience::{Audience, Heard};
use devs_debugger::{Command, Debugger, Event, Stop};
use devs_kernel::printable;
use editor::Editor;
pub(crate) use reply::chain_as_json;
use script::Script;
pub(crate) use wording::{describe, styled};

use crate::{
    app::App,
    error::{Error, Result, Status},
    terminal::{
        self, BOLD, DIM, json,
        signals::{self, Signal},
        words::counted,
    },
};

const PROMPT: &str = "(devs) ";

/// Shared with the line editor, for completion, and with the thread that takes signals.
#[derive(Clone)]
struct Shared(Arc<Mutex<Debugger>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Debugger> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Carries out commands for a one-shot subcommand, and gives the last answer that `pick` finds among their events.
pub(crate) fn ask<T>(debugger: &mut Debugger, commands: &[Command], pick: fn(Event) -> Option<T>) -> Result<T> {
    // Besides the pause, this lets a second Ctrl-C end a transition that never returns.
    let (interrupt, mut last) = (signals::interrupt(), None);
    let remote = debugger.remote();
    signals::listen(move |_| remote.pause());
    let mut audience = Audience::new(false, None);
    for command in commands {
        debugger.execute(command, &mut |event, _| match event {
            Event::Progress(_) | Event::Warning(_) => audience.take(event),
            event => last = pick(event).or(last.take()),
        })?;
        if interrupt.load(Relaxed) {
            return Err(Error::interrupted());
        }
    }
    last.ok_or_else(|| Error::bad_input("the debugger gave no answer"))
}

/// Reads and carries out commands until `quit` or the end of the input.
pub(crate) fn run(mut debugger: Debugger, start: Option<Command>, app: &App) -> Result {
    debugger.set_scripted(app.json);
    let debugger = Shared(Arc::new(Mutex::new(debugger)));
    take_signals(debugger.clone());
    let outcome = converse(&debugger, start, app.json);
    // With its output gone or its input unreadable, the prompt still leaves a whole run behind.
    let mut debugger = debugger.lock();
    debugger.remote().withdraw();
    outcome.and(quit(&mut debugger))
}

/// Saves the run, and tells on standard error what became of the events that still waited.
pub(crate) fn quit(debugger: &mut Debugger) -> Result {
    Ok(debugger.execute(&Command::Quit, &mut |event, _| match event {
        Event::Warning(warning) => terminal::warn(warning),
        Event::Notice(notice) => terminal::note(notice),
        _ => {}
    })?)
}

fn converse(debugger: &Shared, start: Option<Command>, json: bool) -> Result {
    let is_typed = io::stdin().is_terminal();
    if let Some(start) = start {
        let mut audience = Audience::new(false, None);
        let started = debugger.lock().execute(&start, &mut |event, _| {
            if matches!(event, Event::Progress(_) | Event::Warning(_)) {
                audience.take(event);
            }
        });
        started.err().into_iter().for_each(terminal::error);
    }
    if !json {
        greet(&debugger.lock(), is_typed)?;
    }
    let mut editor = if is_typed && !json { Some(Editor::new(debugger.clone())?) } else { None };
    let (mut script, mut repeated) = (Script::default(), None::<Command>);
    while let Some(line) = editor.as_mut().map_or_else(|| script.line(), Editor::line)? {
        let command = match line.as_deref().map(str::trim) {
            Ok("") if is_typed && let Some(command) = repeated.clone() => Ok(command),
            Ok(text) if text.is_empty() || text.starts_with('#') => continue,
            Ok(text) => {
                if !is_typed && !json {
                    say!("{DIM}{PROMPT}{}{DIM:#}", printable(text))?;
                }
                text.parse()
            }
            Err(problem) => Err(devs_debugger::Error::Input(problem.clone())),
        };
        repeated = command.as_ref().ok().filter(|command| command.repeats()).cloned();
        let is_last = matches!(command, Ok(Command::Quit));
        answer(&mut debugger.lock(), command, json, is_typed)?;
        if is_last {
            break;
        }
    }
    Ok(())
}

fn greet(debugger: &Debugger, is_typed: bool) -> io::Result<()> {
    let (status, structure, end) = (debugger.status(), debugger.simulator().structure(), debugger.end());
    let (run, model) = (printable(&status.run), printable(structure.name(structure.root())));
    let components = counted(structure.components().len() as u64, "component");
    let recorded =
        if end.step == 0 { String::new() } else { format!(", recorded to {}", steps::place(end.step, end.time)) };
    say!("{BOLD}{run}{BOLD:#}: {model}, {components}{recorded}")?;
    if is_typed {
        say!("{DIM}`help` lists the commands. Tab completes, Enter repeats a step, and Ctrl-C pauses.{DIM:#}")?;
    }
    say!("{BOLD}{}{BOLD:#}", steps::place(status.step, status.time))
}

fn answer(
    debugger: &mut Debugger,
    command: Result<Command, devs_debugger::Error>,
    json: bool,
    is_typed: bool,
) -> Result {
    let (started, before, remote) = (Instant::now(), debugger.status(), debugger.remote());
    remote.withdraw();
    let is_steered = is_typed && matches!(command, Ok(Command::Realtime(_)));
    if is_steered {
        terminal::note("type a new scale and Enter to change the speed; Enter alone or Ctrl-C pauses");
    }
    let mut audience = Audience::new(json, Some(remote)).steered(is_steered);
    let asked = command.as_ref().ok().cloned();
    let outcome = command.and_then(|command| debugger.execute(&command, &mut |event, _| audience.take(event)));
    let (latency, status) = (started.elapsed(), debugger.status());
    let Heard { stop, described, reply } = audience.finish()?;
    if json {
        let names_run = status.run != before.run
            || outcome.is_ok() && matches!(asked, Some(Command::Set { .. } | Command::Inject { .. } | Command::Info));
        return Ok(json::print(&reply.finish(&status, latency, outcome.err(), names_run))?);
    }
    outcome.as_ref().err().into_iter().for_each(terminal::error);
    let has_moved = stop.is_some() || (status.step, &status.run) != (before.step, &before.run);
    let is_paused = stop == Some(Stop::Paused);
    if has_moved && (is_paused || described != Some(status.step)) {
        let mut text = format!("{BOLD}{}{BOLD:#}", steps::place(status.step, status.time));
        // After a jump the step before is seldom of interest, and would take a second replay to describe.
        let has_jumped = matches!(asked, Some(Command::Jump(_) | Command::Switch(_)));
        if outcome.is_ok() && !has_jumped && !is_paused && status.step != before.step {
            // A step that cannot be run again leaves just its number, and `last` says why.
            let _ = debugger.execute(&Command::Last, &mut |event, _| {
                if let Event::Step(report) = event {
                    text = steps::step(&report, steps::BRIEF);
                }
            });
        }
        say!("{text}")?;
    }
    Ok(())
}

/// Ctrl-C pauses and never quits. A request to terminate saves the run first.
fn take_signals(debugger: Shared) {
    const PATIENCE: Duration = Duration::from_secs(5);
    let remote = debugger.lock().remote();
    signals::listen(move |signal| {
        remote.pause();
        if signal == Signal::Terminate {
            let asked = Instant::now();
            while asked.elapsed() < PATIENCE {
                remote.pause();
                if let Ok(mut debugger) = debugger.0.try_lock() {
                    quit(&mut debugger).unwrap_or_else(terminal::error);
                    std::process::exit(Status::Interrupted as i32);
                }
                thread::sleep(Duration::from_millis(1));
            }
            std::process::exit(Status::Interrupted as i32);
        }
    });
}
