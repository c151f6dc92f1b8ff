//! `devs info`: what a run is, and where its snapshots lie.

use devs_history::{Interval, Run, SnapshotInfo, Status, Stopped};
use devs_kernel::{ByteSize, Time, Value, printable};

use crate::{
    app::App,
    error::Result,
    model::Description,
    terminal::{
        BOLD, DIM, NAME, json, printable_lines,
        words::{counted, grouped, span},
    },
};

/// The columns of a picture of the snapshots.
const WIDTH: usize = 64;

/// Describe a run, and draw where its snapshots lie
#[derive(clap::Args)]
#[command(after_help = "Example:\n  devs info --run run-3")]
pub(crate) struct Args {}

pub(crate) fn run(_: Args, app: &App) -> Result {
    describe(&app.run()?, app)
}

pub(super) fn describe(run: &Run, app: &App) -> Result {
    let description = Description::of(run).ok();
    if app.json {
        return Ok(json::print(&as_json(run, description)?)?);
    }
    let line = |label: &str, text: &str| say!("  {DIM}{label:<11}{DIM:#}{text}");
    say!("{BOLD}{}{BOLD:#}  {}", printable(run.name()), run.status())?;
    if let Some(description) = description {
        line("model", &description.to_string())?;
    }
    if let Some(parent) = run.parent() {
        line(
            "branch of",
            &format!("{} at time {}, step {}", printable(&parent.run), parent.at.time, grouped(parent.at.step)),
        )?;
    }
    let Some(end) = run.end() else { return Ok(line("reaches", "nowhere yet: it has no snapshot")?) };
    let reach = run.reach().map_or("any time, as it went passive".to_owned(), |time| format!("time {time}"));
    line("reaches", &format!("{reach}; its last step is {} at time {}", grouped(end.step), end.time))?;
    if let Some(Stopped::Failed(message)) = run.stopped() {
        line("failure", &printable_lines(message).replace('\n', "\n           "))?;
    }
    let settings = run.settings();
    let interval = match settings.interval {
        Interval::Every(interval) => span(interval),
        _ => "auto".to_owned(),
    };
    line("strategy", &format!("{}, interval {interval}", settings.strategy))?;
    let budget = settings.disk.map_or(String::new(), |budget| format!(" of {}", ByteSize(budget)));
    let snapshots = counted(run.snapshot_count(), "snapshot");
    line("disk", &format!("{}{budget}, {snapshots}, in {}", ByteSize(run.disk_bytes()?), printable(&run.location())))?;
    if settings.strategy.is_logged() {
        let logged: u64 = run.logs().map(|log| log.to - log.from).sum();
        line("log", &format!("holds {} of {}", grouped(logged), counted(end.step, "step")))?;
    }
    line("worst jump", &format!("about {}", span(run.worst_latency())))?;

    let cost = run.snapshots().next_back().map(|last| last.cost).unwrap_or_default();
    say!("\n  Snapshots {DIM}(| one, # several){DIM:#}")?;
    line("by time", &picture(run, |snapshot| snapshot.position.time.to_f64(), &end.time.to_string()))?;
    line("by replay", &picture(run, |snapshot| snapshot.cost.as_secs_f64(), &span(cost)))?;
    if matches!(run.status(), Status::Killed | Status::Interrupted) {
        say!("\nCarry it on with {BOLD}{}{BOLD:#}", app.command_line("resume", Some(run.name()), &app.store_path))?;
    }
    Ok(())
}

/// A line from 0 to `end`, with a mark at each snapshot's `place`.
fn picture(run: &Run, place: impl Fn(&SnapshotInfo) -> f64, end: &str) -> String {
    let length = run.snapshots().next_back().as_ref().map_or(0.0, &place).max(f64::MIN_POSITIVE);
    let mut counts = [0usize; WIDTH];
    for snapshot in run.snapshots() {
        counts[((place(&snapshot) / length * WIDTH as f64) as usize).min(WIDTH - 1)] += 1;
    }
    let marks: String = counts.iter().map(|&count| ['·', '|', '#'][count.min(2)]).collect();
    format!("0 {NAME}{marks}{NAME:#} {end}")
}

fn as_json(run: &Run, description: Option<Description>) -> Result<Value> {
    let snapshot = |snapshot: SnapshotInfo| {
        object! {
            "time": snapshot.position.time,
            "step": snapshot.position.step,
            "bytes": snapshot.bytes,
            "full": snapshot.is_full,
            "cost_seconds": snapshot.cost,
            "digest": snapshot.digest.to_string(),
        }
    };
    let parameters = description.iter().flat_map(|description| description.parameters.clone());
    Ok(object! {
        "run": run.name(),
        "model": description.as_ref().map(|description| description.name.as_str()),
        "parameters": json::object(parameters.map(|(name, value)| (name, Value::Text(value)))),
        "seed": description.as_ref().map(|description| description.seed),
        "status": run.status().to_string(),
        "stopped": run.stopped().map(Stopped::name),
        "strategy": run.settings().strategy.to_string(),
        "parent": run.parent().map(|parent| parent.run.as_str()),
        "time": run.end().map(|end| end.time),
        "step": run.end().map(|end| end.step),
        "reach": run.reach().unwrap_or(Time::INFINITY),
        "snapshots": run.snapshots().map(snapshot).collect::<Vec<_>>(),
        "disk_bytes": run.disk_bytes()?,
        "worst_latency_seconds": run.worst_latency(),
    })
}
