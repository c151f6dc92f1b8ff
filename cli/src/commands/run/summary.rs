//! What `run` and `resume` say at the end.

use std::time::Duration;

use devs_history::{Position, Stopped, Summary};
use devs_kernel::{ByteSize, Simulator, Time, Value, printable};

use crate::{
    app::App,
    archive::Archived,
    error::{Error, Result, Status},
    model::Blueprint,
    terminal::{
        self, BOLD, CAUTION, DIM, GOOD, json,
        words::{compact, counted, grouped, span},
    },
};

pub(super) struct Outcome {
    pub(super) simulator: Simulator,
    /// Where this command began.
    pub(super) first: Position,
    pub(super) stopped: Stopped,
    /// `None` if nothing was recorded.
    pub(super) summary: Option<Summary>,
    /// `None` if no archive was asked for.
    pub(super) archived: Option<Result<Archived>>,
    pub(super) build: Duration,
    pub(super) wall: Duration,
}

impl Outcome {
    pub(super) fn report(self, blueprint: &Blueprint, app: &App) -> Result {
        let failure = if let Stopped::Failed(message) = &self.stopped { Some(message.as_str()) } else { None };
        // With no history to rebuild it from, a failed step leaves no state that could have a digest.
        let is_whole = failure.is_none() || self.summary.is_some();
        let digest =
            is_whole.then(|| devs_history::digest(&self.simulator)).transpose()?.map(|digest| digest.to_string());
        let printed = match failure {
            _ if app.json => json::print(&self.as_json(digest, failure)),
            None => self.print(blueprint, digest, app),
            Some(_) => Ok(()),
        };
        let step = grouped(self.simulator.step_number());
        // Freeing a million components one by one would only delay the exit.
        std::mem::forget(self.simulator);
        match self.archived {
            Some(Err(error)) if failure.is_none() => return Err(error),
            Some(Err(error)) => terminal::warn(error),
            _ => {}
        }
        match (failure, &self.summary) {
            (Some(message), Some(summary)) => {
                let [jump, debug] = ["jump end", "debug --at end"].map(|words| next_command(words, summary, app));
                let run = &summary.run;
                Err(Error::failed(format!(
                    "{message}\n  run `{run}` is saved up to step {step}; look at it with `{jump}` or `{debug}`"
                )))
            }
            (Some(message), None) => {
                Err(Error::failed(format!("{message}\n  record the run to look at the steps before")))
            }
            _ if self.stopped == Stopped::Interrupted => Err(Error::silent(Status::Interrupted)),
            _ => Ok(printed?),
        }
    }

    fn as_json(&self, digest: Option<String>, failure: Option<&str>) -> Value {
        let (summary, counts) = (self.summary.as_ref(), self.simulator.transitions());
        let progress = summary.map(|summary| summary.progress);
        object! {
            "run": summary.map(|summary| summary.run.as_str()),
            "time": self.simulator.time(),
            "step": self.simulator.step_number(),
            "transitions": object! { "internal": counts.internal, "external": counts.external, "confluent": counts.confluent },
            "digest": digest,
            "stopped": self.stopped.name(),
            "error": failure,
            "build_seconds": self.build,
            "wall_seconds": self.wall,
            "saving_seconds": summary.map_or(Duration::ZERO, |summary| summary.saving),
            "longest_pause_seconds": summary.map_or(Duration::ZERO, |summary| summary.longest_pause),
            "snapshots": progress.map_or(0, |progress| progress.snapshots),
            "history_memory_peak_bytes": progress.map_or(0, |progress| progress.memory_peak_bytes),
            "disk_bytes": progress.map_or(0, |progress| progress.disk_bytes),
            "written_bytes": summary.map_or(0, |summary| summary.written_bytes),
            "archived": matches!(self.archived, Some(Ok(_))),
            "archive": self.archived.iter().flatten().next().map(Archived::as_json),
        }
    }

    fn print(&self, blueprint: &Blueprint, digest: Option<String>, app: &App) -> std::io::Result<()> {
        let line = |label: &str, text: &str| say!("  {DIM}{label:<10}{DIM:#}{text}");
        let (time, step) = (self.simulator.time(), self.simulator.step_number());
        let extent = match self.stopped {
            Stopped::Until(until) => format!("to time {}", until.max(time)),
            Stopped::Passive => format!("until it went passive at time {time}"),
            Stopped::Condition => format!("until the condition held at time {time}, step {}", grouped(step)),
            Stopped::Interrupted => format!("until it was {CAUTION}interrupted{CAUTION:#} at time {time}"),
            _ => format!("to step {} at time {time}", grouped(step)),
        };
        match &self.summary {
            Some(summary) => say!("{GOOD}Recorded{GOOD:#} {BOLD}{}{BOLD:#} {extent}", printable(&summary.run))?,
            None => say!("{GOOD}Ran{GOOD:#} {extent}, recording nothing")?,
        }
        line("model", &blueprint.description.to_string())?;
        let taken = step - self.first.step;
        let pace = compact(taken as f64 / self.wall.as_secs_f64());
        line("steps", &format!("{} in {} ({pace}/s)", grouped(taken), span(self.wall)))?;
        if let Some(Summary { progress, saving, longest_pause, .. }) = &self.summary {
            let (disk, memory) = (ByteSize(progress.disk_bytes), ByteSize(progress.memory_peak_bytes));
            line(
                "history",
                &format!("{}, {disk} on disk, at most {memory} in memory", counted(progress.snapshots, "snapshot")),
            )?;
            let share = 100.0 * saving.div_duration_f64(self.wall);
            line("saving", &format!("{share:.1}% of the run; the longest pause was {}", span(*longest_pause)))?;
        }
        if let Some(Ok(Archived { address, run, snapshots, .. })) = &self.archived {
            line("archive", &printable(&format!("{} in {address}, as {run}", counted(*snapshots, "snapshot"))))?;
        }
        line("digest", &digest.unwrap_or_default())?;
        let Some(summary) = &self.summary else { return Ok(()) };
        if self.stopped == Stopped::Interrupted {
            return say!("Carry it on with {BOLD}{}{BOLD:#}", next_command("resume", summary, app));
        }
        let jump = next_command(&format!("jump {}", example_time(time)), summary, app);
        say!("See any moment with {BOLD}{jump}{BOLD:#}")
    }
}

/// A command that is about the run just recorded. Unless `--run` picked that, it is the latest.
fn next_command(words: &str, summary: &Summary, app: &App) -> String {
    app.command_line(words, app.run_name.as_ref().map(|_| summary.run.as_str()), &app.local_store_path())
}

/// A round time within a run whose last step is at `end`.
fn example_time(end: Time) -> String {
    let part = format!("{:.1e}", end.to_f64() * 0.38).parse::<Time>();
    part.ok().filter(|&part| part > Time::ZERO).map_or("end".to_owned(), |part| part.to_string())
}
