//! One quantity for each of several things.

use devs_kernel::files::shortened;

use super::{
    Axis,
    canvas::{Anchor, Canvas, Frame, colour, widest},
    scale::label,
};

const WIDTH: f64 = 760.0;
const BAR: f64 = 20.0;
const GAP: f64 = 14.0;

/// Horizontal bars in named groups, each with its value beside it.
///
/// ```
/// use devs_traces::{Axis, BarChart};
///
/// let svg = BarChart::new("Disk used", Axis::log("Size (MB)"), ["periodic", "full"])
///     .series("compressed", [12.0, 4100.0])
///     .to_svg();
/// assert!(svg.contains("4,100"));
/// ```
#[derive(Debug, Clone)]
pub struct BarChart {
    title: String,
    axis: Axis,
    groups: Vec<String>,
    series: Vec<(String, Vec<f64>)>,
}

impl BarChart {
    /// A chart with these groups, from the top down, and no bars yet.
    pub fn new<S: AsRef<str>>(title: impl Into<String>, axis: Axis, groups: impl IntoIterator<Item = S>) -> Self {
        let groups = groups.into_iter().map(|group| shortened(group.as_ref(), 40)).collect();
        Self { title: title.into(), axis, groups, series: Vec::new() }
    }

    /// Adds a bar to each group; none where the value is NaN. A lone series has no legend.
    #[must_use]
    pub fn series(mut self, name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        self.series.push((name.into(), values.into_iter().take(self.groups.len()).collect()));
        self
    }

    /// The picture.
    pub fn to_svg(&self) -> String {
        let values = self.series.iter().flat_map(|(_, values)| values).copied();
        // On a logarithmic axis the shortest bar needs room to have a length.
        let room = if self.axis.logarithmic { 0.8 } else { 1.0 };
        let scale = self.axis.scale(values.flat_map(|value| [value, value * room]));
        let (left, right) = (28.0 + widest(self.groups.iter().map(String::as_str)), WIDTH - 72.0);
        let mut canvas = Canvas::default();
        canvas.title(20.0, &self.title);
        let mut top = 50.0;
        if self.series.len() > 1 {
            top = canvas.legend((20.0, right), 52.0, self.series.iter().map(|(name, _)| &**name).enumerate()) + 20.0;
        }
        let pitch = GAP + BAR * self.series.len() as f64;
        let frame = Frame { left, right, top, bottom: top + pitch * self.groups.len() as f64 };
        canvas.horizontal_axis(frame, scale.ticks.iter().map(|(value, label)| (scale.share(*value), &**label)));
        canvas.text(frame.x(0.5), frame.bottom + 38.0, Anchor::Middle, &self.axis.label);
        for (row, group) in self.groups.iter().enumerate() {
            canvas.text(left - 8.0, top + pitch * (row as f64 + 0.5), Anchor::End, group);
        }
        let base = frame.x(scale.share(0.0));
        for (number, (_, values)) in self.series.iter().enumerate() {
            for (row, &value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
                let top = top + pitch * row as f64 + GAP / 2.0 + BAR * number as f64;
                let end = if self.axis.can_show(value) { frame.x(scale.share(value)) } else { base };
                let bar = Frame { left: base.min(end), right: base.max(end), top: top + 1.0, bottom: top + BAR - 1.0 };
                canvas.rectangle(bar, colour(number));
                canvas.text(bar.right + 6.0, top + BAR / 2.0, Anchor::Start, &label(value, 3));
            }
        }
        canvas.finish(&self.title, WIDTH, frame.bottom + 58.0)
    }
}
