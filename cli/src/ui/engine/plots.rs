//! The fields that are plotted, kept up to date as the run grows or another takes its place.

use std::time::{Duration, Instant};

use devs_debugger::{Command, Error, Position};
use serde_json::Value as Json;

use super::{Engine, listener::Listener};
use crate::ui::{board::Part, parts::plot};

/// One more pushes out the oldest.
const MOST_PLOTS: usize = 6;
/// A plot that took less than this is made again whenever its run grows.
const CHEAP: Duration = Duration::from_millis(250);

pub(super) struct Plot {
    field: String,
    run: String,
    /// Where that run ended when the plot was made.
    end: Position,
    took: Duration,
    drawing: Json,
}

impl Engine<'_> {
    /// Only the plots of `run`, since those of a relative would show a past that this one did not have.
    pub(super) fn plots_part(&self, run: &str) -> Part {
        ("plots", self.plots.iter().filter(|plot| plot.run == run).map(|plot| plot.drawing.clone()).collect())
    }

    pub(super) fn add_plot(&mut self, field: String) {
        match self.make_plot(&field) {
            Ok(plot) => {
                self.plots.retain(|old| old.field != field);
                self.plots.insert(0, plot);
                self.plots.truncate(MOST_PLOTS);
                self.publish_plots();
                self.publish();
            }
            Err(Error::Interrupted) => self.publish(),
            Err(error) => self.complain(&format!("plot {field}"), error),
        }
    }

    pub(super) fn remove_plot(&mut self, field: &str) {
        self.plots.retain(|plot| plot.field != field);
        self.publish_plots();
    }

    pub(super) fn renew_plots(&mut self) -> Result<(), Error> {
        for position in 0..self.plots.len() {
            let old = &self.plots[position];
            if old.run != self.scene.run || (old.end != self.debugger.end() && old.took < CHEAP) {
                self.plots[position] = self.make_plot(&old.field.clone())?;
                self.publish_plots();
            }
        }
        Ok(())
    }

    fn publish_plots(&self) {
        self.desk.board.pin([self.plots_part(&self.scene.run)]);
    }

    fn make_plot(&mut self, field: &str) -> Result<Plot, Error> {
        let (started, run, end) = (Instant::now(), self.scene.run.clone(), self.debugger.end());
        let mut listener = Listener::new(self.desk, &mut self.scene, &Command::Print(field.to_owned()));
        let samples =
            self.debugger.samples(field, plot::POINTS, &mut |event, simulator| listener.hear(event, simulator))?;
        let drawing = plot::plot(field, &samples, end.time).map_err(Error::Input)?;
        Ok(Plot { field: field.to_owned(), run, end, took: started.elapsed(), drawing })
    }
}
