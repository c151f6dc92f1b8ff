//! Reading the values of flags.

use std::time::Duration;

use devs_debugger::Moment;
use devs_kernel::{Goal, Time};

/// A moment of a recorded run, as a user names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum When {
    /// After every step at or before this time.
    Time(Time),
    /// The initial state.
    Start,
    /// The last step.
    End,
}

impl When {
    pub(crate) fn goal(self) -> Goal {
        match self {
            Self::Time(time) => Goal::time(time),
            Self::Start => Goal::step(0),
            Self::End => Goal::END,
        }
    }
}

impl From<When> for Moment {
    fn from(when: When) -> Self {
        match when {
            When::Time(time) => Self::Time(time),
            When::Start => Self::Step(0),
            When::End => Self::End,
        }
    }
}

/// Reads a simulated time, `start` or `end`.
pub(crate) fn when(text: &str) -> Result<When, String> {
    match text.trim().to_ascii_lowercase().as_str() {
        "start" => Ok(When::Start),
        "end" => Ok(When::End),
        _ => match horizon(text)? {
            Time::INFINITY => Err("a run has no state at infinity; use `end` for its last step".to_owned()),
            time => Ok(When::Time(time)),
        },
    }
}

/// Reads where a window ends, which may also be `inf`.
pub(crate) fn window_end(text: &str) -> Result<When, String> {
    if horizon(text) == Ok(Time::INFINITY) { Ok(When::End) } else { when(text) }
}

/// Reads a simulated time to run to, which may be `inf`.
fn horizon(text: &str) -> Result<Time, String> {
    let time = if text.eq_ignore_ascii_case("start") {
        Time::ZERO
    } else {
        text.parse().map_err(|error| format!("{error}"))?
    };
    if time < Time::ZERO {
        Err("simulated time starts at 0, so it cannot be negative".to_owned())
    } else if time > Time::MAX && time != Time::INFINITY {
        Err("that is past the clock's range, which ends at about 7.9e16".to_owned())
    } else {
        Ok(time)
    }
}

/// Reads a wall-clock duration: `0.5s`, `500ms`, `2m`, `1h`, or bare seconds.
pub(crate) fn duration(text: &str) -> Result<Duration, String> {
    const UNITS: [(&str, f64); 8] =
        [("us", 1e-6), ("ms", 1e-3), ("sec", 1.0), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let text = text.trim();
    refuse_decimal_comma(text)?;
    let seconds =
        UNITS.iter().find_map(|(unit, scale)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * scale));
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).filter(|span| !span.is_zero());
    duration.ok_or_else(|| "write a duration above zero, like 0.5s, 500ms, 2m or 1h".to_owned())
}

/// Reads how far two numbers may differ.
pub(crate) fn tolerance(text: &str) -> Result<f64, String> {
    refuse_decimal_comma(text)?;
    let number = text.trim().parse::<f64>().ok().filter(|number| number.is_finite() && *number >= 0.0);
    number.ok_or_else(|| "write a number that is 0 or more, like 0.001 or 1e-6".to_owned())
}

fn refuse_decimal_comma(text: &str) -> Result<(), String> {
    if text.contains(',') {
        return Err(format!("use a point for decimals, as in {}", text.replacen(',', ".", 1)));
    }
    Ok(())
}

/// Reads a count, which may be grouped as `1_000_000` or `1,000,000`, or written `1e6`.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    // `0,500` can only be a decimal comma.
    let grouped = !text.starts_with(['0', ',']) && text.split(',').skip(1).all(|group| group.len() == 3);
    let digits = text.trim().replace(if grouped { &['_', ','][..] } else { &['_'] }, "");
    let exact = |number: &f64| number.fract() == 0.0 && (0.0..=1e15).contains(number);
    let count = digits.parse().ok().or_else(|| digits.parse().ok().filter(exact).map(|number| number as u64));
    count.ok_or_else(|| "write a whole number that is 0 or more, like 1000 or 1e6".to_owned())
}

/// Reads `NAME=VALUE`.
pub(crate) fn setting(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => Ok((name.trim().to_owned(), value.to_owned())),
        _ => Err("write a parameter as NAME=VALUE, with no spaces around the `=`".to_owned()),
    }
}

/// A time to run to, or `None` for the model's own end.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Until(pub(crate) Option<Time>);

/// Reads a time to run to, `inf` or `end`.
pub(crate) fn until(text: &str) -> Result<Until, String> {
    Ok(Until(if text.eq_ignore_ascii_case("end") { None } else { Some(horizon(text)?) }))
}
