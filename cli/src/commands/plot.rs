//! `devs plot`: values over time, chosen after the fact.

use std::{io::Write, path::PathBuf};

use devs_kernel::printable;
use devs_traces::{Plotter, Summary};

use crate::{
    app::App,
    error::{Error, Result},
    output::{self, Output},
    stretch::{Stretch, StretchArgs},
    terminal::{BOLD, GOOD, json, stdout, words::counted},
};

/// Draw state fields and the events on ports over time
#[derive(clap::Args)]
#[command(after_help = "Examples:
  devs plot sink.mean_wait queue.jobs.length        in the terminal
  devs plot 'server[*].done' --from 100 --to 120    the events on a port of each server
  devs plot light.colour -o light.svg")]
pub(crate) struct Args {
    /// A component's path, in which * stands for any text, and then a field, a list's `length`, or a port
    #[arg(value_name = "PATH.FIELD", required = true)]
    values: Vec<String>,
    #[command(flatten)]
    stretch: StretchArgs,
    /// The SVG file to write [default: draw in the terminal]
    #[arg(short, long, value_name = "FILE.svg")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    let (run, blueprint) = app.recorded()?;
    let path = args.output.as_deref();
    if let Some(path) = path.filter(|path| path.extension().is_some_and(|own| !own.eq_ignore_ascii_case("svg"))) {
        let svg = path.with_extension("svg");
        return Err(Error::bad_input(format!("a plot is written as SVG; name the file {}", svg.display())));
    }
    let output = path.map(|path| Output::create(Some(path), &[])).transpose()?;
    if app.json && output.as_ref().is_some_and(Output::is_standard) {
        return Err(Error::bad_input("with --json, the picture cannot go to standard output; name a file"));
    }
    let mut stretch = Stretch::new(run, &blueprint, args.stretch, app)?;
    let (from, to) = (stretch.from, stretch.to);
    stretch.seek()?;
    let mut plotter = Plotter::new(stretch.simulator(), &args.values, from, to)?;
    stretch.watch(plotter.watched());
    stretch.show_progress();
    while let Some(simulator) = stretch.next_step()? {
        plotter.record(simulator)?;
    }
    let plot = plotter.finish(&format!("{}: {}", stretch.name(), blueprint.description.name))?;

    let file = output::named_file(path).map(|path| path.display().to_string());
    if let Some(mut output) = output {
        output.write_all(plot.to_svg().as_bytes())?;
        output.commit()?;
    }
    if app.json {
        let describe = |Summary { name, samples, range, lanes, .. }| {
            let (least, greatest) = range.unzip();
            object! { "name": name, "samples": samples, "min": least, "max": greatest, "lanes": lanes }
        };
        let series: Vec<_> = plot.summaries().into_iter().map(describe).collect();
        json::print(&object! { "run": stretch.name(), "file": file, "from": from, "to": to, "series": series })?;
    } else if let Some(file) = file {
        let points = counted(plot.summaries().iter().map(|summary| summary.samples).sum(), "point");
        say!("{GOOD}Wrote{GOOD:#} {BOLD}{}{BOLD:#}: {points} from time {from} to {to}", printable(&file))?;
    } else if path.is_none() {
        let width = terminal_size::terminal_size_of(stdout::file()).map_or(80, |(width, _)| width.0.into());
        say!("{}", plot.to_text(width, stdout::is_coloured()).trim_end())?;
    }
    Ok(())
}
