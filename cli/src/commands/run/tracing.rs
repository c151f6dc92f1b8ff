//! Writing a trace while the model runs.

use std::path::PathBuf;

use devs_kernel::Simulator;
use devs_traces::{Format, Selection, Tracer};

use super::Onlooker;
use crate::{
    app::App,
    commands::trace::{format_for, trace_file},
    error::{Error, Result},
    output::Output,
    terminal,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Tracing")]
pub(super) struct TracingArgs {
    /// Write every transition to a .jsonl, .xml, .vcd, .csv or .txt file, or to `-`; `devs trace` can do so later too
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// text, jsonl, xml, vcd or csv [default: as the file's extension says]
    #[arg(long, value_name = "FORMAT", visible_alias = "format", requires = "trace")]
    trace_format: Option<Format>,
    /// Trace only these components: a path, in which * stands for any text
    #[arg(long, value_name = "PATTERN", visible_alias = "only", requires = "trace")]
    trace_only: Vec<String>,
}

impl TracingArgs {
    /// What writes the trace of `simulator`, if one was asked for. `inputs` are the files that it came from.
    pub(super) fn onlooker(
        &self,
        simulator: &mut Simulator,
        inputs: &[PathBuf],
        app: &App,
    ) -> Result<Option<Box<dyn Onlooker>>> {
        let Some(path) = self.trace.as_deref() else { return Ok(None) };
        let output = trace_file(Some(path), inputs)?;
        if app.json && output.is_standard() {
            return Err(Error::bad_input("with --json, the trace cannot go to standard output; name a file"));
        }
        let selection = Selection::components(simulator.structure(), &self.trace_only)?;
        selection.watched(simulator.structure()).into_iter().flatten().for_each(|own| simulator.watch(own, true));
        let tracer = Tracer::new(format_for(self.trace_format, Some(path)), selection, simulator, output)?;
        Ok(Some(Box::new(Tracing(Some(tracer)))))
    }
}

/// Empty after an error, which discards the file.
struct Tracing(Option<Tracer<Output>>);

impl Onlooker for Tracing {
    fn needs_every_step(&self) -> bool {
        false
    }

    fn look(&mut self, simulator: &mut Simulator) -> Result<bool> {
        let recorded = self.0.as_mut().map_or(Ok(()), |tracer| tracer.record(simulator));
        Ok(recorded.inspect_err(|_| self.0 = None).map(|()| false)?)
    }

    fn finish(self: Box<Self>) -> Result {
        let Some(tracer) = self.0 else { return Ok(()) };
        let (output, written) = tracer.finish()?;
        written.warning.iter().for_each(terminal::warn);
        output.commit()
    }
}
