//! A plot as lines of text.

use devs_kernel::{files::shortened, printable};
use unicode_width::UnicodeWidthStr;

use super::{Plot, series::Series};
use crate::chart::scale::Scale;

/// About how many rows a number gets.
const ROWS: usize = 9;
const LONGEST_LANE_NAME: usize = 16;

impl Plot {
    /// The picture, in about `width` columns, and with ANSI colours if `coloured`.
    pub fn to_text(&self, width: usize, coloured: bool) -> String {
        let scale = |series: &Series| series.range().map(|(low, high)| Scale::linear(low, high, 3, series.all_whole));
        let scales: Vec<Option<Scale>> = self.series.iter().map(scale).collect();
        let numbers = scales.iter().flatten().flat_map(|scale| &scale.ticks).map(|(_, label)| label.len());
        let lanes = self.series.iter().flat_map(|series| &series.lanes);
        let margin = numbers.chain(lanes.map(|name| shortened(name, LONGEST_LANE_NAME).width())).fold(4, usize::max);
        let columns = width.saturating_sub(margin + 3).clamp(20, 400);
        let mut text = String::new();
        for (number, (series, scale)) in self.series.iter().zip(&scales).enumerate() {
            let code = [34, 33, 32, 35, 36, 31][number % 6];
            let paint = |cells: &str| if coloured { format!("\x1b[{code}m{cells}\x1b[0m") } else { cells.to_owned() };
            let mut rows = scale.as_ref().map(|scale| number_rows(series, scale, columns)).unwrap_or_default();
            rows.extend(
                series
                    .lanes
                    .iter()
                    .enumerate()
                    .map(|(lane, name)| (shortened(name, LONGEST_LANE_NAME), lane_row(series, lane, columns))),
            );
            text +=
                &format!("{}{}{}\n", if number > 0 { "\n" } else { "" }, paint(&printable(&series.name)), note(series));
            for (label, cells) in rows {
                let (padding, rule) = (" ".repeat(margin - label.width()), if label.is_empty() { '│' } else { '┤' });
                text += &format!("{padding}{label} {rule}{}\n", paint(cells.trim_end()));
            }
        }
        let (mut rule, mut labels) = (vec!['─'; columns], String::new());
        for (share, label) in self.window.ticks(columns * 2 / 3) {
            let column = cell(share, columns);
            rule[column] = '┬';
            let start = (column + 1).saturating_sub(label.len() / 2).min((columns + 1).saturating_sub(label.len()));
            labels += &" ".repeat(start.saturating_sub(labels.len()));
            labels += &label;
        }
        text + &format!("{:margin$} └{}\n{:>margin$} {labels}\n", "", String::from_iter(rule), "time")
    }
}

fn note(series: &Series) -> String {
    let figure = |number| crate::chart::scale::label(number, 6);
    let range = series.range().map(|(low, high)| format!("min {}, max {}", figure(low), figure(high)));
    let events = series.is_events.then(|| format!("events: {}", series.samples));
    let absent = (!series.is_events && range.is_none() && series.lanes.is_empty()).then(|| "no value".to_owned());
    let parts: Vec<String> = [events, range, absent].into_iter().flatten().collect();
    if parts.is_empty() { String::new() } else { format!("  ({})", parts.join(", ")) }
}

/// Which of `count` equal cells `share` falls in.
fn cell(share: f64, count: usize) -> usize {
    ((share * count as f64) as usize).min(count - 1)
}

fn lane_row(series: &Series, lane: usize, columns: usize) -> String {
    let mut cells = vec![' '; columns];
    for (start, end) in series.stretches(lane) {
        // A stretch stops short of the moment at which the next begins.
        let last = cell((end - 1e-9).max(start), columns);
        cells[cell(start, columns)..=last].fill(if series.is_events { '┃' } else { '█' });
    }
    String::from_iter(cells)
}

/// Labelled rows of Braille patterns, which have two dots across and four down.
fn number_rows(series: &Series, scale: &Scale, columns: usize) -> Vec<(String, String)> {
    const DOTS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
    // Every tick falls on a row of its own.
    let steps = scale.ticks.len().saturating_sub(1).max(1);
    let pitch = ((ROWS - 1) / steps).max(1);
    let mut grid = vec![vec![0; columns]; steps * pitch + 1];
    let dot = |(share, number): (f64, f64)| {
        (cell(share, columns * 2), 2 + ((1.0 - scale.share(number)) * (steps * pitch * 4) as f64).round() as usize)
    };
    let mut fill = |(left, a): (usize, usize), (right, b): (usize, usize)| {
        for x in left..=right {
            (a.min(b)..=a.max(b)).for_each(|y| grid[y / 4][x / 2] |= DOTS[y % 4][x % 2]);
        }
    };
    if series.is_events {
        series.marks().for_each(|mark| fill(dot(mark), dot((mark.0, 0.0))));
    } else {
        series.lines().iter().flat_map(|line| line.windows(2)).for_each(|ends| fill(dot(ends[0]), dot(ends[1])));
    }
    let pattern = |&dots: &u32| char::from_u32(0x2800 + dots).filter(|_| dots > 0).unwrap_or(' ');
    let label = |row: usize| scale.ticks.get(steps - row / pitch).filter(|_| row.is_multiple_of(pitch));
    let label = |row| label(row).map(|(_, label)| label.clone()).unwrap_or_default();
    grid.iter().enumerate().map(|(row, cells)| (label(row), cells.iter().map(pattern).collect())).collect()
}
