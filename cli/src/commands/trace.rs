//! `devs trace`: the transitions of any stretch of a recorded run, made on demand.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use devs_kernel::{Value, printable};
use devs_traces::{Format, Selection, Tracer, Written};

use crate::{
    app::App,
    error::{Error, Result},
    output::{self, Output},
    stretch::{Stretch, StretchArgs},
    terminal::{self, BOLD, GOOD, json, words::counted},
};

/// Write the transitions of any stretch of a recorded run
#[derive(clap::Args)]
#[command(after_help = "Examples:
  devs trace --from 38 --to 39 --only 'server*'    read what some components did
  devs trace --only line --boundary                just what crosses the ports of a coupled model
  devs trace -o run.vcd                            for a waveform viewer; also .jsonl, .xml, .csv and .txt")]
pub(crate) struct Args {
    #[command(flatten)]
    stretch: StretchArgs,
    /// Trace only these components: a path, in which * stands for any text
    #[arg(long, value_name = "PATTERN")]
    only: Vec<String>,
    /// Of a coupled model, show just what crosses its ports
    #[arg(long)]
    boundary: bool,
    /// Begin with the state of each component where the stretch begins
    #[arg(long)]
    initial: bool,
    /// text, jsonl, xml, vcd or csv [default: as the file's extension says; text with no file]
    #[arg(long)]
    format: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    let (run, blueprint) = app.recorded()?;
    let mut output = trace_file(args.output.as_deref(), &[])?;
    let is_answer = app.json && output.is_standard();
    let format = match args.format {
        None | Some(Format::Jsonl) if is_answer => Format::Jsonl,
        Some(other) if is_answer => {
            return Err(Error::bad_input(format!("with --json, a {other} trace needs a file; add -o FILE")));
        }
        asked => format_for(asked, args.output.as_deref()),
    };
    let mut stretch = Stretch::new(run, &blueprint, args.stretch, app)?;
    let select = if args.boundary { Selection::boundaries } else { Selection::components };
    let selection = select(stretch.simulator().structure(), &args.only)?;
    stretch.seek()?;
    stretch.watch(selection.watched(stretch.simulator().structure()));
    if !output.is_standard() {
        stretch.show_progress();
    }
    let write = |out: &mut dyn Write| -> Result<Written> {
        let mut tracer = Tracer::new(format, selection, stretch.simulator(), out)?;
        if args.initial {
            tracer.record_states(stretch.simulator())?;
        }
        while let Some(simulator) = stretch.next_step()? {
            tracer.record(simulator)?;
        }
        Ok(tracer.finish()?.1)
    };
    if is_answer {
        return answer(write);
    }
    let written = write(&mut output)?;
    let file = output::named_file(args.output.as_deref()).map(|file| file.display().to_string());
    output.commit()?;

    written.warning.iter().for_each(terminal::warn);
    let (from, to) = (stretch.from, stretch.to);
    if written.entries == 0 {
        let among = if args.only.is_empty() && !args.boundary { "" } else { " in what was picked" };
        terminal::note(format!("the trace is empty: nothing happens{among} from time {from} to {to}"));
    }
    if app.json {
        let (run, format) = (stretch.name(), format.to_string());
        json::print(
            &object! { "run": run, "file": file, "format": format, "from": from, "to": to, "entries": written.entries },
        )?;
    } else if let Some(file) = file {
        let (file, count) =
            (printable(&file), counted(written.entries, if args.boundary { "event" } else { "transition" }));
        say!("{GOOD}Wrote{GOOD:#} {BOLD}{file}{BOLD:#}: {count} from time {from} to {to}, as {format}")?;
    }
    Ok(())
}

/// Opens the place for a trace, which is never a model's source.
pub(super) fn trace_file(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Output> {
    let is_source =
        |extension: &std::ffi::OsStr| ["mo", "rs", "toml"].iter().any(|own| extension.eq_ignore_ascii_case(own));
    match path.filter(|path| path.extension().is_some_and(is_source)) {
        Some(path) => Err(Error::bad_input(format!(
            "{} is a name for a model's source, which a trace must not replace; use .jsonl, .xml, .vcd, .csv or .txt",
            path.display()
        ))),
        None => Output::create(path, inputs),
    }
}

/// The format that was `asked` for, or else the one that suits the place.
pub(super) fn format_for(asked: Option<Format>, path: Option<&Path>) -> Format {
    let Some(path) = output::named_file(path) else { return asked.unwrap_or(Format::Text) };
    asked.or_else(|| Format::of_file(path)).unwrap_or_else(|| {
        if path.extension().is_some() {
            terminal::note(format!("the extension of {} names no trace format, so it gets jsonl", path.display()));
        }
        Format::Jsonl
    })
}

/// Streams the lines that `write` gives as a list in one JSON object, which is whole even if that fails midway.
fn answer(write: impl FnOnce(&mut dyn Write) -> Result<Written>) -> Result {
    json::begin_by_hand();
    let mut list = List { out: io::BufWriter::new(terminal::stdout::file()), owes_comma: false };
    write!(list.out, "{{\"transitions\":[")?;
    let written = write(&mut list);
    match &written {
        Ok(written) => writeln!(list.out, "],\"entries\":{}}}", written.entries)?,
        Err(error) => writeln!(list.out, "],\"ok\":false,\"error\":{}}}", Value::Text(error.to_string()).to_json())?,
    }
    list.flush()?;
    written.map(drop)
}

/// Puts commas between lines, in place of their ends.
struct List<W> {
    out: W,
    owes_comma: bool,
}

impl<W: Write> Write for List<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            if std::mem::replace(&mut self.owes_comma, piece.ends_with(b"\n")) {
                self.out.write_all(b",")?;
            }
            self.out.write_all(piece.strip_suffix(b"\n").unwrap_or(piece))?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
