//! Making strings.

use super::{Error, Machine, Outcome, Val};
use crate::limits;
use crate::source::Span;

/// The options of `String`.
#[derive(Clone, Copy)]
pub struct Format {
    pub digits: i64,
    pub width: i64,
    pub left: bool,
}

impl Format {
    pub const DEFAULT: Format = Format { digits: 6, width: 0, left: true };
}

impl Machine<'_, '_> {
    /// A string of about `length` bytes, if the limits allow one.
    pub fn string(&mut self, length: usize, span: Span, make: impl FnOnce() -> String) -> Outcome<Val> {
        if length > limits::ELEMENTS {
            return Err(Error::new(span, format!("a string is longer than the limit of {} bytes", limits::ELEMENTS)));
        }
        self.budget.make(2 + (length / size_of::<Val>()) as u64, &span)?;
        Ok(Val::string(make()))
    }

    pub fn text_of(&mut self, value: &Val, format: Format, span: Span) -> Outcome<Val> {
        let text = match value {
            Val::Real(real) => significant(real.get(), format.digits.clamp(1, 17) as usize),
            Val::Integer(integer) => integer.to_string(),
            Val::Boolean(boolean) => boolean.get().to_string(),
            Val::Literal(literal) => literal.name.clone(),
            Val::String(text) => (**text).clone(),
            _ => return Err(self.mismatch(value, "a number, a Boolean or an enumeration's literal", span)),
        };
        let padding = usize::try_from(format.width).unwrap_or(0).saturating_sub(text.chars().count());
        self.string(text.len() + padding, span, || {
            if format.left { text + &" ".repeat(padding) } else { " ".repeat(padding) + &text }
        })
    }
}

/// As C's `%g`, which is how Modelica defines it.
fn significant(real: f64, digits: usize) -> String {
    let scientific = format!("{real:.*e}", digits - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific.to_lowercase() };
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    if (-4..digits as i32).contains(&exponent) {
        trimmed(&format!("{real:.*}", (digits as i32 - 1 - exponent) as usize))
    } else {
        format!("{}e{exponent:+03}", trimmed(mantissa))
    }
}
