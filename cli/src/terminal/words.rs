//! Numbers and text as a person likes to read them.

use std::time::Duration;

use devs_kernel::{Time, printable};

/// With its digits grouped, as in `1,207`.
pub(crate) fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// As in `1 step` and `1,207 steps`.
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// To about three digits, as in `12.5 ms`, `4.98 s` and `2 h 05 min`.
pub(crate) fn span(duration: Duration) -> String {
    match duration.as_secs() {
        0 => format!("{} ms", three_digits(duration.as_secs_f64() * 1e3)),
        1..60 => format!("{} s", three_digits(duration.as_secs_f64())),
        seconds @ 60..3600 => format!("{} min {:02} s", seconds / 60, seconds % 60),
        seconds => format!("{} h {:02} min", seconds / 3600, seconds / 60 % 60),
    }
}

/// To about three digits, as in `850`, `12.5k` and `14.2M`.
pub(crate) fn compact(number: f64) -> String {
    let (scale, suffix) =
        [(1e9, "G"), (1e6, "M"), (1e3, "k")].into_iter().find(|(scale, _)| number >= *scale).unwrap_or((1.0, ""));
    format!("{}{suffix}", three_digits(number / scale))
}

fn three_digits(number: f64) -> String {
    let decimals = usize::from(number < 100.0) + usize::from(number < 10.0);
    format!("{number:.decimals$}")
}

/// When a component makes its next transition, or else `passive`.
pub(crate) fn next_time(time: Time) -> String {
    if time.is_finite() { time.to_string() } else { "passive".to_owned() }
}

/// Puts `...` in place of all after the first `most` characters, and says whether there were any.
pub(crate) fn cut_short(text: &mut String, most: usize) -> bool {
    let end = text.char_indices().nth(most).map(|(end, _)| end);
    end.inspect(|&end| text.replace_range(end.., "...")).is_some()
}

/// `text` as one word of a command that the reader is to type.
pub(crate) fn shell_word(text: &str) -> String {
    let text = printable(text);
    let plain = text.chars().all(|c| c.is_alphanumeric() || "-_./:=@+".contains(c));
    if plain { text.into_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
