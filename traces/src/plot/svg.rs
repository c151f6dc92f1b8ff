//! A plot as SVG: panels above one another, on one axis of time.

use std::collections::BTreeSet;

use devs_kernel::files::shortened;

use super::{Plot, series::Series};
use crate::chart::{
    canvas::{Anchor, Canvas, Frame, colour, text_width, widest},
    scale::Scale,
};

const WIDTH: f64 = 960.0;
const PANEL: f64 = 170.0;
const LANE: f64 = 20.0;
/// As many as there are colours.
const MOST_IN_A_PANEL: usize = 8;
const LONGEST_LANE_NAME: usize = 24;

/// Series that share a vertical axis, each with its number.
struct Panel<'a> {
    series: Vec<(usize, &'a Series)>,
    scale: Option<Scale>,
    lanes: Vec<String>,
}

impl Plot {
    /// The picture. The same number of several components shares a panel.
    pub fn to_svg(&self) -> String {
        let panels = self.panels();
        let labels = panels.iter().flat_map(|panel| {
            let numbers = panel.scale.iter().flat_map(|scale| &scale.ticks).map(|(_, label)| label.as_str());
            numbers.chain(panel.lanes.iter().map(String::as_str))
        });
        let left = 24.0 + widest(labels).max(24.0);
        let ticks = self.window.ticks(((WIDTH - left - 80.0) / text_width("0")) as usize);
        let right = WIDTH - 16.0 - widest(ticks.iter().map(|(_, label)| label.as_str())).max(24.0) / 2.0;
        let mut canvas = Canvas::default();
        canvas.title(left, &shortened(&self.title, 80));
        let mut bottom = 24.0;
        for (position, panel) in panels.iter().enumerate() {
            let names = panel.series.iter().map(|(number, series)| (*number, series.name.as_str()));
            let top = canvas.legend((left, right), bottom + 32.0, names) + 18.0;
            bottom = top + panel.height();
            let frame = Frame { left, right, top, bottom };
            // Time is labelled often enough to be in view on a tall picture.
            let labelled = position + 1 == panels.len() || position % 4 == 3;
            canvas
                .horizontal_axis(frame, ticks.iter().map(|(share, label)| (*share, if labelled { label } else { "" })));
            panel.draw(frame, &mut canvas);
            bottom += if labelled { 18.0 } else { 0.0 };
        }
        canvas.text((left + right) / 2.0, bottom + 18.0, Anchor::Middle, "simulated time");
        canvas.finish(&self.title, WIDTH, bottom + 38.0)
    }

    fn panels(&self) -> Vec<Panel<'_>> {
        let mut groups: Vec<Vec<(usize, &Series)>> = Vec::new();
        for (number, series) in self.series.iter().enumerate() {
            let can_join = |group: &&mut Vec<(usize, &Series)>| {
                group.iter().all(|(first, other)| {
                    let alike = other.quantity == series.quantity && other.is_events == series.is_events;
                    alike && other.lanes.is_empty() && series.lanes.is_empty() && number - first < MOST_IN_A_PANEL
                })
            };
            match groups.iter_mut().find(can_join) {
                Some(group) => group.push((number, series)),
                None => groups.push(vec![(number, series)]),
            }
        }
        groups.into_iter().map(Panel::new).collect()
    }
}

impl<'a> Panel<'a> {
    fn new(series: Vec<(usize, &'a Series)>) -> Self {
        let ranges = series.iter().filter_map(|(_, series)| series.range());
        let whole = series.iter().all(|(_, series)| series.all_whole);
        let range = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let lanes = series[0].1.lanes.iter().map(|name| shortened(name, LONGEST_LANE_NAME)).collect();
        Self { scale: range.map(|(low, high)| Scale::linear(low, high, 5, whole)), lanes, series }
    }

    fn height(&self) -> f64 {
        let lanes = LANE * self.lanes.len() as f64;
        if self.scale.is_none() { lanes.max(LANE) + 4.0 } else { PANEL + lanes + if lanes > 0.0 { 12.0 } else { 0.0 } }
    }

    fn draw(&self, frame: Frame, canvas: &mut Canvas) {
        if let Some(scale) = &self.scale {
            let frame = Frame { bottom: frame.top + PANEL, ..frame };
            canvas.vertical_axis(frame, scale);
            self.series.iter().for_each(|(number, series)| draw_numbers(series, scale, frame, colour(*number), canvas));
        } else if self.lanes.is_empty() {
            let absent = if self.series[0].1.is_events { "no events" } else { "no value" };
            canvas.text(frame.left + 8.0, frame.y(0.5), Anchor::Start, absent);
        }
        let (number, series) = self.series[0];
        for (lane, name) in self.lanes.iter().enumerate() {
            let y = frame.bottom - 2.0 - LANE * ((self.lanes.len() - lane) as f64 - 0.5);
            canvas.level(frame, y, name);
            let bars = series.stretches(lane).into_iter().map(|(start, end)| {
                let width = (frame.x(end) - frame.x(start)).max(1.5);
                format!("M{:.1} {y:.1}h{width:.1}", frame.x(start))
            });
            canvas.stroke(&bars.collect::<String>(), colour(number), LANE - 6.0);
        }
    }
}

fn draw_numbers(series: &Series, scale: &Scale, frame: Frame, colour: &str, canvas: &mut Canvas) {
    if series.is_events {
        let pixel = |(share, number)| (frame.x(share).round() as i32, frame.y(scale.share(number)).round() as i32);
        let marks: BTreeSet<(i32, i32)> = series.marks().map(pixel).collect();
        let stems: String = marks.iter().map(|(x, y)| format!("M{x} {y}V{:.1}", frame.y(scale.share(0.0)))).collect();
        canvas.add(format!(r#"<path d="{stems}" stroke="{colour}" stroke-opacity="0.3"/>"#));
        let radius = if marks.len() > 200 { 1.5 } else { 3.0 };
        marks.into_iter().for_each(|(x, y)| canvas.dot(x.into(), y.into(), radius, colour));
        return;
    }
    let lines = series.lines();
    let mut data = String::new();
    for line in &lines {
        let mut corners: Vec<String> = line
            .iter()
            .map(|&(share, number)| format!("{:.1} {:.1}", frame.x(share), frame.y(scale.share(number))))
            .collect();
        corners.dedup();
        // A value that lasted no time between two gaps still gets a dash.
        data += &format!("M{}{}", corners.join("L"), if corners.len() == 1 { "h1.5" } else { "" });
    }
    let is_dense = lines.iter().map(Vec::len).sum::<usize>() > 1000;
    canvas.stroke(&data, colour, if is_dense { 1.0 } else { 1.6 });
}
