//! The few shapes that every picture is made of, in one style.

use devs_kernel::{
    files::{Escaped, shortened},
    printable,
};

use super::scale::Scale;

const INK: &str = "#1f2933";
const MUTED: &str = "#5b6773";
const GRID: &str = "#e6eaee";
const RULE: &str = "#9aa5b1";

/// The colour of the series with this number. Neighbours stay apart for colour-blind readers.
pub(crate) fn colour(series: usize) -> &'static str {
    const PALETTE: [&str; 8] = ["#1f6fb4", "#e0730b", "#14936f", "#b8407f", "#6f55b5", "#3aa6d0", "#8c6239", "#56616d"];
    PALETTE[series % PALETTE.len()]
}

/// About how wide `text` is in the usual size. No font is at hand, so this errs on the wide side.
pub(crate) fn text_width(text: &str) -> f64 {
    printable(text).chars().map(|c| if c < '\u{2e80}' { 7.2 } else { 12.5 }).sum()
}

/// The rectangle that data is drawn in.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) left: f64,
    pub(crate) right: f64,
    pub(crate) top: f64,
    pub(crate) bottom: f64,
}

impl Frame {
    pub(crate) fn x(self, share: f64) -> f64 {
        self.left + share * (self.right - self.left)
    }

    pub(crate) fn y(self, share: f64) -> f64 {
        self.bottom - share * (self.bottom - self.top)
    }
}

/// Which end of a text lies at its position.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Default)]
pub(crate) struct Canvas {
    body: String,
}

impl Canvas {
    /// Adds an element that holds no text of a user's.
    pub(crate) fn add(&mut self, element: String) {
        self.body.push_str(&element);
        self.body.push('\n');
    }

    fn styled_text(&mut self, x: f64, y: f64, style: &str, text: &str) {
        self.add(format!(r#"<text x="{x:.1}" y="{:.1}" {style}>{}</text>"#, y + 4.0, Escaped(&printable(text))));
    }

    /// A label whose middle is at the height `y`.
    pub(crate) fn text(&mut self, x: f64, y: f64, anchor: Anchor, text: &str) {
        let anchor = ["start", "middle", "end"][anchor as usize];
        self.styled_text(x, y, &format!(r#"text-anchor="{anchor}" fill="{MUTED}""#), text);
    }

    pub(crate) fn title(&mut self, x: f64, text: &str) {
        self.styled_text(x, 26.0, &format!(r#"font-size="16" font-weight="600" fill="{INK}""#), text);
    }

    pub(crate) fn upright_text(&mut self, x: f64, y: f64, text: &str) {
        let style = format!(r#"text-anchor="middle" fill="{MUTED}" transform="rotate(-90 {x:.1} {y:.1})""#);
        self.styled_text(x, y, &style, text);
    }

    /// Strokes the path `data`.
    pub(crate) fn stroke(&mut self, data: &str, colour: &str, width: f64) {
        if !data.is_empty() {
            self.add(format!(r#"<path d="{data}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#));
        }
    }

    pub(crate) fn rectangle(&mut self, Frame { left, right, top, bottom }: Frame, colour: &str) {
        let (width, height) = (right - left, bottom - top);
        self.add(format!(
            r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" fill="{colour}"/>"#
        ));
    }

    pub(crate) fn dot(&mut self, x: f64, y: f64, radius: f64, colour: &str) {
        self.add(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{colour}"/>"#));
    }

    /// A grid line across `frame` at the height `y`, with a label to its left.
    pub(crate) fn level(&mut self, frame: Frame, y: f64, label: &str) {
        self.stroke(&format!("M{:.1} {y:.1}H{:.1}", frame.left, frame.right), GRID, 1.0);
        self.text(frame.left - 8.0, y, Anchor::End, label);
    }

    pub(crate) fn vertical_axis(&mut self, frame: Frame, scale: &Scale) {
        scale.ticks.iter().for_each(|(value, label)| self.level(frame, frame.y(scale.share(*value)), label));
    }

    /// Grid lines at these shares of the width, and the rule along the bottom with their labels.
    pub(crate) fn horizontal_axis<'a>(&mut self, frame: Frame, ticks: impl Iterator<Item = (f64, &'a str)>) {
        for (share, label) in ticks {
            self.stroke(&format!("M{:.1} {:.1}V{:.1}", frame.x(share), frame.top, frame.bottom), GRID, 1.0);
            if !label.is_empty() {
                self.text(frame.x(share), frame.bottom + 14.0, Anchor::Middle, label);
            }
        }
        self.stroke(&format!("M{:.1} {:.1}H{:.1}", frame.left, frame.bottom, frame.right), RULE, 1.0);
    }

    /// Names series in rows from `left` to `right`, starting at the height `y`. Gives the height of the last row.
    pub(crate) fn legend<'a>(
        &mut self,
        (left, right): (f64, f64),
        mut y: f64,
        series: impl Iterator<Item = (usize, &'a str)>,
    ) -> f64 {
        let mut x = left;
        for (number, name) in series {
            let name = shortened(name, 80);
            let width = 16.0 + text_width(&name);
            if x > left && x + width > right {
                (x, y) = (left, y + 18.0);
            }
            self.rectangle(Frame { left: x, right: x + 10.0, top: y - 5.0, bottom: y + 5.0 }, colour(number));
            self.styled_text(x + 16.0, y, &format!(r#"fill="{INK}""#), &name);
            x += width + 16.0;
        }
        y
    }

    /// The whole document.
    pub(crate) fn finish(self, title: &str, width: f64, height: f64) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" font-size=\"12\" stroke-linejoin=\"round\" \
             font-family=\"system-ui, 'Segoe UI', Helvetica, Arial, sans-serif\">\n<title>{}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n{}</svg>\n",
            Escaped(&printable(title)),
            self.body
        )
    }
}

/// The room that the widest of `labels` needs.
pub(crate) fn widest<'a>(labels: impl Iterator<Item = &'a str>) -> f64 {
    labels.map(text_width).fold(0.0, f64::max)
}
