//! `devs graph`: a model's coupling diagram.

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use clap::value_parser;
use devs_diagram::{Diagram, ShapeKind, View};

use crate::{
    app::App,
    error::{Error, Result},
    model::ModelArgs,
    output::{self, Output},
    terminal::{self, json, words::counted},
};

/// The layout of a densely coupled level takes time by the square of its boxes.
const MOST_BOXES: i64 = 5000;

/// Draw a model's coupling diagram, as SVG or DOT
#[derive(clap::Args)]
#[command(after_help = "Examples:
  devs graph shop.mo -o shop.svg
  devs graph shop.mo --fold 100 -o shop.dot    give each member of an array of up to 100 its own box")]
pub(crate) struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The file to write, ending in .svg or .dot [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format [default: by the file's ending, and dot on standard output]
    #[arg(long)]
    format: Option<Format>,
    /// Draw only this coupled model
    #[arg(long, value_name = "PATH")]
    only: Option<String>,
    /// How many levels of coupled models are open
    #[arg(long, value_name = "N", default_value_t = View::default().depth as u16, value_parser = value_parser!(u16).range(1..=View::DEEPEST as i64))]
    depth: u16,
    /// Draw an array of more components or ports than this as one
    #[arg(long, value_name = "N", default_value_t = View::default().largest_array as u16, value_parser = value_parser!(u16).range(1..=MOST_BOXES))]
    fold: u16,
    /// Fold whatever goes beyond about this many boxes
    #[arg(long, value_name = "N", default_value_t = View::default().most_boxes as u16, value_parser = value_parser!(u16).range(1..=MOST_BOXES))]
    boxes: u16,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Svg,
    Dot,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "svg" => Ok(Self::Svg),
            "dot" | "gv" => Ok(Self::Dot),
            _ => Err(Error::bad_input(format!(
                "cannot tell the format of {}; end its name in .svg or .dot, or give --format",
                path.display()
            ))),
        }
    }
}

pub(crate) fn run(args: Args, app: &App) -> Result {
    let file = output::named_file(args.output.as_deref());
    let format = args.format.map(Ok).or(file.map(Format::of)).unwrap_or(Ok(Format::Dot))?;
    if app.json && file.is_none() {
        return Err(Error::bad_input("with --json, name a file for the diagram with -o"));
    }
    args.model.require_model(app)?;
    let blueprint = args.model.blueprint(app)?;
    let structure = blueprint.model()?.0.into_structure()?;
    let mut view = View::default();
    view.root = args.only.map(|path| structure.find(&path)).transpose()?;
    (view.depth, view.largest_array, view.most_boxes) = (args.depth.into(), args.fold.into(), args.boxes.into());
    let diagram = Diagram::new(&structure, &view);

    let mut output = Output::create(file, &blueprint.input_files(args.model.model.as_deref()))?;
    let text = match format {
        Format::Svg => diagram.to_svg(),
        Format::Dot => diagram.to_dot(),
    };
    output.write_all(text.as_bytes())?;
    output.commit()?;
    file.map_or(Ok(()), |file| report(&diagram, file, app))
}

fn report(diagram: &Diagram, file: &Path, app: &App) -> Result {
    let components = diagram.shapes.iter().filter(|shape| shape.kind == ShapeKind::Component).count();
    let folded =
        diagram.shapes.iter().filter(|shape| matches!(shape.kind, ShapeKind::Array | ShapeKind::Folded)).count();
    let (file, wires) = (file.display().to_string(), diagram.wires.len());
    if app.json {
        return Ok(json::print(&object! { "file": file, "components": components, "folded": folded, "wires": wires })?);
    }
    let [components, folded, wires] = [components, folded, wires].map(|count| count as u64);
    let (file, components, wires) =
        (devs_kernel::printable(&file), counted(components, "component"), counted(wires, "wire"));
    if folded == 0 {
        return Ok(say!("Drew {components} and {wires} in {file}")?);
    }
    say!("Drew {components}, {} and {wires} in {file}", counted(folded, "folded group"))?;
    terminal::note("to see inside what is folded, raise --fold, --depth or --boxes, or pick a part with --only");
    Ok(())
}
