//! The comparison as a table, JSON, CSV and charts, and the advice that follows from it.

use std::{path::Path, time::Duration};

use devs_kernel::{ByteSize, Value, printable};
use devs_traces::{Axis, BarChart};

use super::{
    MIB,
    compare::{Recording, Row},
    lab::Method,
    write_file,
};
use crate::{
    app::App,
    error::{Error, Result},
    model::Blueprint,
    terminal::{
        BOLD, GOOD, json,
        table::Table,
        words::{grouped, span},
    },
};

pub(super) fn report(rows: &[Row], blueprint: &Blueprint, out: Option<&Path>, app: &App) -> Result {
    let agree = rows.iter().all(|row| row.agrees);
    let (choice, reason) = advise(rows, agree);
    let files =
        out.map(|folder| write_files(rows, &blueprint.description.name, folder)).transpose()?.unwrap_or_default();
    if app.json {
        json::print(&object! {
            "model": blueprint.description.name.as_str(),
            "strategies": rows.iter().map(|row| json::object(columns(row))).collect::<Vec<_>>(),
            "digests_equal": agree,
            "choose": choice.to_string(),
            "files": files,
        })?;
    } else {
        say!("{BOLD}{}{BOLD:#}\n", blueprint.description)?;
        table(rows).print("")?;
        say!("\n{}", if agree { "Every jump had the digest of a plain run." } else { "The digests differ." })?;
        say!("{GOOD}Choose{GOOD:#} {BOLD}{choice}{BOLD:#}: {reason}")?;
        files.iter().try_for_each(|file| say!("Wrote {}", printable(file)))?;
    }
    let causes = "the usual causes are the order of a local HashMap, the clock and a global variable";
    if agree { Ok(()) } else { Err(Error::failed(format!("the model is not deterministic; {causes}"))) }
}

fn advise(rows: &[Row], deterministic: bool) -> (Method, String) {
    let figure = |method: Method, of: fn(&Row, &Recording) -> f64| {
        let row = rows.iter().find(|row| row.method == method);
        row.and_then(|row| Some(of(row, row.recording.as_ref()?))).unwrap_or(f64::NAN)
    };
    let written = |method| figure(method, |row, recording| recording.summary.written_bytes as f64 / row.steps as f64);
    let worst = |method| figure(method, |_, recording| recording.worst_jump.as_secs_f64());
    // Pauses are measured directly, so unlike slowdowns they do not drown in a busy machine's noise.
    let saving = |method| figure(method, |row, recording| recording.summary.saving.div_duration_f64(row.wall));
    if !deterministic {
        let log = if written(Method::INCREMENTAL) < written(Method::COPY) { Method::INCREMENTAL } else { Method::COPY };
        return (log, "only a log keeps the past of such a model, and this one is the smaller".to_owned());
    }
    let quicker = |method: &Method| {
        saving(*method) < 0.02 && worst(*method) < 0.5 * worst(Method::AUTO) && worst(Method::AUTO) > 0.2
    };
    let choice = [Method::EVERY_100_MS, Method::EVERY_500_MS].into_iter().find(quicker).unwrap_or(Method::AUTO);
    let (share, wait) = (100.0 * saving(choice), span(Duration::try_from_secs_f64(worst(choice)).unwrap_or_default()));
    let default = if choice == Method::AUTO { "it is the default, " } else { "" };
    (choice, format!("{default}saving takes {share:.1}% of the run, and no jump took more than {wait}"))
}

fn table(rows: &[Row]) -> Table {
    let headings =
        ["strategy", ">steps", ">slowdown", ">longest pause", ">memory", ">disk", ">median jump", ">worst jump"];
    let mut table = Table::new(&headings);
    for row in rows {
        let slowdown =
            if row.slowdown < 100.0 { format!("{:.2}x", row.slowdown) } else { grouped(row.slowdown as u64) + "x" };
        let costs = row.recording.as_ref().map_or(["-"; 5].map(String::from), |recording| {
            let progress = recording.summary.progress;
            let [memory, disk] =
                [progress.memory_peak_bytes, progress.disk_bytes].map(|bytes| ByteSize(bytes).to_string());
            [
                span(recording.summary.longest_pause),
                memory,
                disk,
                span(recording.median_jump),
                span(recording.worst_jump),
            ]
        });
        table.row([row.method.to_string(), grouped(row.steps), slowdown].into_iter().chain(costs));
    }
    table
}

/// A row's keys and values, for JSON and CSV alike.
fn columns(row: &Row) -> [(&'static str, Value); 10] {
    use json::Json;
    let recording = row.recording.as_ref();
    [
        ("strategy", row.method.to_string().json()),
        ("steps", row.steps.json()),
        ("wall_seconds", row.wall.json()),
        ("slowdown", row.slowdown.json()),
        ("longest_pause_seconds", recording.map(|it| it.summary.longest_pause).json()),
        ("history_memory_peak_bytes", recording.map(|it| it.summary.progress.memory_peak_bytes).json()),
        ("disk_bytes", recording.map(|it| it.summary.progress.disk_bytes).json()),
        ("median_jump_seconds", recording.map(|it| it.median_jump).json()),
        ("worst_jump_seconds", recording.map(|it| it.worst_jump).json()),
        ("digests_equal", row.agrees.json()),
    ]
}

fn write_files(rows: &[Row], model: &str, folder: &Path) -> Result<Vec<String>> {
    // No cell holds a user's text, so none needs quotes.
    let cell = |(_, value): (&str, Value)| match value {
        Value::Null => String::new(),
        Value::Text(text) => text,
        other => other.to_string(),
    };
    let mut csv = columns(&rows[0]).map(|(key, _)| key).join(",") + "\n";
    csv.extend(rows.iter().map(|row| columns(row).map(cell).join(",") + "\n"));

    let recorded = &rows[1..];
    let chart = |title: &str, axis: &str| {
        BarChart::new(format!("{title}: {model}"), Axis::log(axis), recorded.iter().map(|row| row.method.to_string()))
    };
    let values =
        |of: fn(&Recording) -> f64| recorded.iter().map(move |row| row.recording.as_ref().map_or(f64::NAN, of));
    let slowdown = chart("Slowdown", "Run time against no recording (times)")
        .series("slowdown", recorded.iter().map(|row| row.slowdown));
    let waits = chart("Pauses and jumps", "Duration (ms)")
        .series("longest pause", values(|it| it.summary.longest_pause.as_secs_f64() * 1e3))
        .series("median jump", values(|it| it.median_jump.as_secs_f64() * 1e3))
        .series("worst jump", values(|it| it.worst_jump.as_secs_f64() * 1e3));
    let space = chart("Memory and disk", "Size (MiB)")
        .series("memory", values(|it| it.summary.progress.memory_peak_bytes as f64 / MIB))
        .series("disk", values(|it| it.summary.progress.disk_bytes as f64 / MIB));
    let files = [
        ("strategies.csv", csv),
        ("slowdown.svg", slowdown.to_svg()),
        ("jumps.svg", waits.to_svg()),
        ("space.svg", space.to_svg()),
    ];
    files.iter().map(|(name, text)| write_file(folder, name, text)).collect()
}
