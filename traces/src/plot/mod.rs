//! Values over time, thinned as they come.

mod series;
mod subject;
mod svg;
mod terminal;
mod window;

use devs_kernel::{ComponentId, Simulator, Time, Value, printable};
use series::Series;
use subject::Subject;
use window::Window;

use crate::{Error, selection::messages_of};

/// More would not be readable.
const MOST_SERIES: usize = 32;

/// Gathers state fields and the events on ports over a stretch of time, in memory that does not grow with its length.
///
/// Each thin slice of the stretch keeps its first, least, greatest and last value, so no spike is lost.
pub struct Plotter {
    window: Window,
    tracks: Vec<(Subject, Series)>,
}

impl Plotter {
    /// Begins at `from`, with the present state of `simulator`. Each of `names` is a component's path, which may hold
    /// a `*`, and then a field or a port: `stage[2].left`, `server.queue.length`, `source.jobs.size`.
    pub fn new<S: AsRef<str>>(simulator: &Simulator, names: &[S], from: Time, to: Time) -> Result<Self, Error> {
        let mut plotter = Self { window: Window::new(from, to)?, tracks: Vec::new() };
        for name in names {
            for subject in Subject::resolve(simulator, name.as_ref(), MOST_SERIES)? {
                if plotter.tracks.iter().all(|(known, _)| known.name != subject.name) {
                    let series = Series::new(subject.name.clone(), subject.quantity.clone(), subject.port.is_some());
                    plotter.tracks.push((subject, series));
                }
            }
            if plotter.tracks.len() > MOST_SERIES {
                return Err(Error::Refused(format!("a plot holds at most {MOST_SERIES} values; name fewer")));
            }
        }
        for (subject, series) in plotter.tracks.iter_mut().filter(|(subject, _)| subject.port.is_none()) {
            let value = subject.read(simulator);
            add(subject, series, 0.0, value)?;
        }
        Ok(plotter)
    }

    /// The components whose steps matter, as [`Selection::watched`](crate::Selection::watched) gives them.
    pub fn watched(&self) -> Option<Vec<ComponentId>> {
        self.tracks.iter().map(|(subject, _)| subject.component).collect()
    }

    /// Adds the step that `simulator` has just taken.
    pub fn record(&mut self, simulator: &Simulator) -> Result<(), Error> {
        let Some(step) = simulator.last_step() else { return Ok(()) };
        let share = self.window.share(step.time());
        for (subject, series) in &mut self.tracks {
            let moved = |component| step.kind(component).is_some() || step.edited() == Some(component);
            let messages = match (subject.component, subject.port) {
                (Some(component), _) if !moved(component) => continue,
                (_, None) => {
                    let value = subject.read(simulator);
                    add(subject, series, share, value)?;
                    continue;
                }
                (Some(component), Some(_)) => messages_of(step, component)?,
                (None, Some(own)) => {
                    step.crossings(|port| port == own)?.into_iter().map(|crossing| (own, crossing.value)).collect()
                }
            };
            let own = subject.port;
            for (_, message) in messages.into_iter().filter(|(port, _)| Some(*port) == own) {
                let value = subject.part_of(message);
                add(subject, series, share, value)?;
            }
        }
        Ok(())
    }

    /// The plot, unless a field never existed.
    pub fn finish(self, title: &str) -> Result<Plot, Error> {
        if let Some(error) = self.tracks.iter().find_map(|(subject, _)| subject.never_found()) {
            return Err(error);
        }
        let series = self.tracks.into_iter().map(|(_, series)| series).collect();
        Ok(Plot { title: printable(title).into_owned(), window: self.window, series })
    }
}

fn add(subject: &Subject, series: &mut Series, share: f64, value: Value) -> Result<(), Error> {
    series.add(share, &subject.plottable(value)?);
    Ok(())
}

/// What a [`Plotter`] gathered: step lines for numbers, lanes for names, and marks for events.
pub struct Plot {
    title: String,
    window: Window,
    series: Vec<Series>,
}

/// One plotted value in figures.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Its path.
    pub name: String,
    /// How many values or events there were before thinning.
    pub samples: u64,
    /// The least and the greatest finite number.
    pub range: Option<(f64, f64)>,
    /// The names of its lanes.
    pub lanes: Vec<String>,
}

impl Plot {
    /// Each value in figures.
    pub fn summaries(&self) -> Vec<Summary> {
        let summary = |series: &Series| Summary {
            name: series.name.clone(),
            samples: series.samples,
            range: series.range(),
            lanes: series.lanes.iter().cloned().collect(),
        };
        self.series.iter().map(summary).collect()
    }
}
