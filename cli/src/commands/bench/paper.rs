//! The evaluation of Van Tendeloo, Van Mierlo and Vangheluwe, "Time- and Space-Conscious Omniscient Debugging of
//! Parallel DEVS", on the `synthetic` model. The figures keep the paper's numbers. As there, nothing is compressed.

use std::{path::Path, time::Duration};

use devs_history::{Goal, Progress};
use devs_kernel::{Time, printable};
use devs_traces::{Axis, LineChart};

use super::{
    MIB,
    lab::{Lab, Method},
    write_file,
};
use crate::{
    app::App,
    error::Result,
    model::{Blueprint, ModelArgs},
    terminal::json,
};

const STATE_SIZES: [u32; 6] = [16, 128, 1024, 8192, 65_536, 262_144];
const MODEL_COUNTS: [u32; 5] = [10, 50, 250, 1250, 6250];
const OVERHEAD_METHODS: [Method; 5] =
    [Method::NONE, Method::COPY, Method::INCREMENTAL, Method::EVERY_100_MS, Method::EVERY_500_MS];
const SPACE_METHODS: [Method; 3] = [Method::COPY, Method::INCREMENTAL, Method::EVERY_500_MS];
const JUMP_METHODS: [Method; 4] = [Method::COPY, Method::INCREMENTAL, Method::EVERY_100_MS, Method::EVERY_500_MS];

type Series = (String, Vec<(f64, f64)>);

struct Figure {
    number: u8,
    title: &'static str,
    /// Each axis's label, and whether its scale is logarithmic.
    axes: [(&'static str, bool); 2],
    series: Vec<Series>,
}

struct Study<'a> {
    lab: Lab,
    /// How long one run may take. The amounts of work are in proportion to it.
    limit: Duration,
    app: &'a App,
}

pub(super) fn reproduce(mut lab: Lab, limit: Duration, folder: &Path, app: &App) -> Result {
    lab.settings.compression = None;
    lab.settings.memory.get_or_insert(32 << 20);
    let space_trials = (1 + MODEL_COUNTS.len()) * SPACE_METHODS.len();
    lab.progress = (0, STATE_SIZES.len() * OVERHEAD_METHODS.len() + space_trials + JUMP_METHODS.len());
    let mut study = Study { lab, limit, app };

    let overhead = study.overhead()?;
    let mut space = study.space_over_time()?;
    let periodic_space = space.split_off(4);
    let by_size = [("State of one component (bytes)", true), ("Time for a step (ns)", true)];
    let over_time = [("Simulated time", false), ("Size (MiB)", false)];
    let by_target = [("Target of the jump (simulated time)", false), ("Latency (ms)", false)];
    let by_count = [("Number of components", true), ("History stored (MiB)", true)];
    let figure = |number, title, axes, series| Figure { number, title, axes, series };
    let figures = [
        figure(1, "Overhead of saving every step", by_size, overhead[..3].to_vec()),
        figure(3, "Overhead against state size", by_size, overhead),
        figure(4, "Memory and disk when every step is saved", over_time, space),
        figure(5, "Memory and disk with periodic saving", over_time, periodic_space),
        figure(6, "Jump latency against target time", by_target, study.jumps()?),
        figure(7, "History against the number of components", by_count, study.space_by_count()?),
    ];
    drop(study);

    let mut files = Vec::new();
    for Figure { number, title, axes, series } in figures {
        let mut csv = format!("series,{},{}\n", axes[0].0, axes[1].0);
        csv.extend(
            series.iter().flat_map(|(name, points)| points.iter().map(move |(x, y)| format!("{name},{x},{y}\n"))),
        );
        let [x, y] = axes.map(|(label, log)| if log { Axis::log(label) } else { Axis::linear(label) });
        let chart = LineChart::new(format!("Figure {number}: {title}"), x, y);
        let chart = series.into_iter().fold(chart, |chart, (name, points)| chart.series(name, points));
        files.push(write_file(folder, &format!("figure-{number}.svg"), &chart.to_svg())?);
        files.push(write_file(folder, &format!("figure-{number}.csv"), &csv)?);
    }
    if app.json {
        return Ok(json::print(&object! { "files": files })?);
    }
    Ok(files.iter().try_for_each(|file| say!("Wrote {}", printable(file)))?)
}

impl Study<'_> {
    /// `models` components with states of `size` bytes, which together take about `steps` steps up to time 100.
    fn model(&self, models: u32, size: u32, steps: f64) -> Result<Blueprint> {
        let settings =
            [("models", f64::from(models)), ("state", f64::from(size)), ("mean", 100.0 * f64::from(models) / steps)];
        let parameters = settings.map(|(name, value)| (name.to_owned(), value.to_string())).to_vec();
        ModelArgs { model: Some("synthetic".into()), parameters, ..ModelArgs::default() }.blueprint(self.app)
    }

    /// `steps` for each second of the limit.
    fn scaled(&self, steps: f64) -> f64 {
        steps * self.limit.as_secs_f64()
    }

    fn overhead(&mut self) -> Result<Vec<Series>> {
        let mut series: Vec<Series> = OVERHEAD_METHODS.iter().map(|method| (method.to_string(), Vec::new())).collect();
        for size in STATE_SIZES {
            let model = self.model(100, size, 1e6)?;
            for (method, (_, points)) in OVERHEAD_METHODS.into_iter().zip(&mut series) {
                let share = if method == Method::EVERY_500_MS { 0.36 } else { 0.12 };
                let trial = self.lab.trial(&model, method, Goal::END, self.limit.mul_f64(share))?;
                points.push((f64::from(size), trial.wall.as_secs_f64() * 1e9 / trial.end.step as f64));
            }
        }
        Ok(series)
    }

    /// The series of memory and of disk, for each method in turn.
    fn space_over_time(&mut self) -> Result<Vec<Series>> {
        let mut series = Vec::new();
        for method in SPACE_METHODS {
            // The logs would fill the disk long before a periodic run had a second snapshot.
            let model = self.model(1000, 1024, self.scaled(if method == Method::EVERY_500_MS { 12e6 } else { 1e5 }))?;
            let trial = self.lab.trial(&model, method, Goal::time(100.into()), self.limit * 2)?;
            let samples = trial.samples.iter().chain(trial.recording.as_ref().map(|(_, summary)| &summary.progress));
            let curve = |bytes: fn(&Progress) -> u64| {
                samples.clone().map(|sample| (sample.position.time.to_f64(), bytes(sample) as f64 / MIB)).collect()
            };
            series.push((format!("{method}: memory"), curve(|sample| sample.memory_bytes)));
            series.push((format!("{method}: disk"), curve(|sample| sample.disk_bytes)));
        }
        Ok(series)
    }

    fn jumps(&mut self) -> Result<Vec<Series>> {
        let (model, mut series) = (self.model(100, 16, self.scaled(3e6))?, Vec::new());
        for method in JUMP_METHODS {
            let end = self.lab.trial(&model, method, Goal::time(100.into()), self.limit * 3)?.end.time;
            let targets = (0..40).map(|turn| Time::from(2.5 * f64::from(turn))).filter(|&time| time <= end);
            let point =
                |time: Time| Ok((time.to_f64(), self.lab.jump(&model, Goal::time(time))?.0.as_secs_f64() * 1e3));
            series.push((method.to_string(), targets.map(point).collect::<Result<_>>()?));
        }
        Ok(series)
    }

    fn space_by_count(&mut self) -> Result<Vec<Series>> {
        let mut series: Vec<Series> = SPACE_METHODS.iter().map(|method| (method.to_string(), Vec::new())).collect();
        for count in MODEL_COUNTS {
            let model = self.model(count, 1024, self.scaled(20.0 * f64::from(count)))?;
            for (method, (_, points)) in SPACE_METHODS.into_iter().zip(&mut series) {
                let recording = self.lab.trial(&model, method, Goal::time(100.into()), self.limit * 3)?.recording;
                points.extend(recording.map(|(_, summary)| (f64::from(count), summary.written_bytes as f64 / MIB)));
            }
        }
        Ok(series)
    }
}
