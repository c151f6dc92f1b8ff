//! A diagram as an SVG picture.

use crate::{
    Diagram, Pin, Point, Shape, ShapeKind, Wire,
    layout::{INSET, SMALL_FONT, TITLE, TITLE_FONT},
    text::{escaped, grouped},
};

const BORDER: f32 = 16.0;
const INK: &str = "#1c2430";
const LINE: &str = "#66758a";
const FAINT: &str = "#c3ccd9";

impl Diagram {
    /// The picture as an SVG document. It uses no style sheet, so that editors and converters show it alike.
    pub fn to_svg(&self) -> String {
        let size = self.shapes.first().map(|outermost| outermost.size).unwrap_or_default();
        let (width, height) = (size.x + 2.0 * BORDER, size.y + 2.0 * BORDER);
        let mut lines = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="-{BORDER} -{BORDER} {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="{SMALL_FONT}" fill="{INK}">"#
            ),
            format!(r#"<rect x="-{BORDER}" y="-{BORDER}" width="{width}" height="{height}" fill="white"/>"#),
        ];
        lines.extend(self.shapes.iter().map(shape));
        lines.extend(self.wires.iter().map(|each| wire(self, each)));
        lines.extend(self.pins.iter().map(|each| pin(each, self.shapes[each.shape].kind == ShapeKind::Open)));
        lines.join("\n") + "\n</svg>\n"
    }
}

fn shape(shape: &Shape) -> String {
    let (Point { x, y }, Point { x: width, y: height }) = (shape.at, shape.size);
    let (fill, stroke) = match shape.kind {
        ShapeKind::Open => ("#f5f7fa", FAINT),
        ShapeKind::Folded => ("#e6ebf2", LINE),
        ShapeKind::Component | ShapeKind::Array => ("white", LINE),
    };
    let sheets: &[f32] = if shape.kind == ShapeKind::Array { &[6.0, 3.0, 0.0] } else { &[0.0] };
    let sheet = |shift: &f32| {
        let (x, y) = (x + shift, y - shift);
        format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="6" fill="{fill}" stroke="{stroke}"/>"#)
    };
    let (left, right, baseline) = (x + INSET, x + width - INSET, y + TITLE - 9.0);
    let mut parts = vec![format!("<g><title>{}</title>", escaped(&shape.path))];
    parts.extend(sheets.iter().map(sheet));
    parts.push(format!(r#"<path d="M{x} {}h{width}" stroke="{FAINT}"/>"#, y + TITLE));
    let label = escaped(&shape.label);
    parts
        .push(format!(r#"<text x="{left}" y="{baseline}" font-size="{TITLE_FONT}" font-weight="bold">{label}</text>"#));
    if !shape.detail.is_empty() {
        parts.push(format!(
            r#"<text x="{right}" y="{baseline}" text-anchor="end" fill="{LINE}">{}</text>"#,
            shape.detail
        ));
    }
    parts.concat() + "</g>"
}

fn wire(diagram: &Diagram, wire: &Wire) -> String {
    let points: Vec<String> = wire.curve.iter().map(|Point { x, y }| format!("{x},{y}")).collect();
    let name =
        |pin: usize| escaped(&format!("{}.{}", diagram.shapes[diagram.pins[pin].shape].path, diagram.pins[pin].label));
    let (thickness, many) = if wire.couplings > 1 {
        (2.5, format!(", {} couplings", grouped(wire.couplings)))
    } else {
        (1.25, String::new())
    };
    let (dashes, through) =
        if wire.transfer { (r#" stroke-dasharray="6 3""#, ", transfer function") } else { ("", "") };
    format!(
        r#"<path d="M{} C{}" fill="none" stroke="{LINE}" stroke-width="{thickness}"{dashes}><title>{} → {}{many}{through}</title></path>"#,
        points[0],
        points[1..].join(" "),
        name(wire.from),
        name(wire.to)
    )
}

/// An arrowhead and a name. In an open box a wire runs where the name would be, so the name stands above it.
fn pin(pin: &Pin, open: bool) -> String {
    let Point { x, y } = pin.at;
    let (text_x, anchor, fill) = if pin.input { (x + INSET, "start", LINE) } else { (x - INSET, "end", "white") };
    let baseline = if open { y - 5.0 } else { y + 4.0 };
    format!(
        r#"<path d="M{} {}l9 4.5l-9 4.5z" fill="{fill}" stroke="{LINE}"/><text x="{text_x}" y="{baseline}" text-anchor="{anchor}">{}</text>"#,
        x - 4.0,
        y - 4.5,
        escaped(&pin.label)
    )
}
