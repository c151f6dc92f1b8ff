//! Values as text: for a person, and as JSON.

use std::fmt::{self, Write};

use super::{Field, Value};
use crate::printable;

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, ".{}", printable(name)),
            Self::Index(index) => write!(f, "[{index}]"),
        }
    }
}

/// A precision, as in `{:.8}`, cuts lists after that many elements and strings after eight times as many characters.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let limit = f.precision().unwrap_or(usize::MAX);
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Integer(value) => write!(f, "{value}"),
            Self::Real(value) if value.is_nan() => f.write_str("nan"),
            Self::Real(value) => write!(f, "{value:?}"),
            Self::Time(time) => write!(f, "{time}"),
            Self::Name(name) => f.write_str(&printable(name)),
            Self::Text(text) => {
                let end = text.char_indices().nth(limit.saturating_mul(8)).map_or(text.len(), |(end, _)| end);
                write!(f, "\"{}\"", printable(&text[..end].replace('\\', "\\\\").replace('"', "\\\"")))?;
                if end < text.len() { write!(f, "... ({} characters)", text.chars().count()) } else { Ok(()) }
            }
            Self::List(items) => write_items(f, items.iter().map(|item| (None, item)), limit, ['[', ']']),
            Self::Record(record) if let Some(values) = record.positional() => {
                f.write_str(&printable(&record.class))?;
                write_items(f, values.map(|value| (None, value)), limit.saturating_mul(4), ['(', ')'])
            }
            Self::Record(record) => {
                // A record's few fields are all worth seeing; only a map is long enough to be cut.
                let fields = record.fields.iter().map(|(name, value)| (Some(&**name), value));
                write_items(f, fields, limit.saturating_mul(4), ['{', '}'])
            }
        }
    }
}

fn write_items<'a>(
    f: &mut fmt::Formatter,
    items: impl ExactSizeIterator<Item = (Option<&'a str>, &'a Value)>,
    limit: usize,
    [open, close]: [char; 2],
) -> fmt::Result {
    let left_out = items.len().saturating_sub(limit);
    f.write_char(open)?;
    for (position, (name, value)) in items.take(limit).enumerate() {
        f.write_str(if position > 0 { ", " } else { "" })?;
        if let Some(name) = name.filter(|name| !name.is_empty()) {
            write!(f, "{} = ", printable(name))?;
        }
        fmt::Display::fmt(value, f)?;
    }
    if left_out > 0 {
        write!(f, ", ... {left_out} more")?;
    }
    f.write_char(close)
}

impl Value {
    /// Writes plain JSON. Times keep every digit, and a number that is not finite is `"inf"`, `"-inf"` or `"nan"`.
    pub fn write_json(&self, out: &mut impl Write) -> fmt::Result {
        match self {
            Self::Real(value) if !value.is_finite() => write!(out, "\"{self}\""),
            Self::Time(time) if !time.is_finite() => write!(out, "\"{self}\""),
            Self::Null | Self::Bool(_) | Self::Integer(_) | Self::Real(_) | Self::Time(_) => write!(out, "{self}"),
            Self::Text(text) => write_json_string(text, out),
            Self::Name(name) => write_json_string(name, out),
            Self::List(items) => {
                out.write_char('[')?;
                for (position, item) in items.iter().enumerate() {
                    out.write_str(if position > 0 { "," } else { "" })?;
                    item.write_json(out)?;
                }
                out.write_char(']')
            }
            Self::Record(record) => {
                out.write_char('{')?;
                for (position, (name, value)) in record.fields.iter().enumerate() {
                    out.write_str(if position > 0 { "," } else { "" })?;
                    write_json_string(name, out)?;
                    out.write_char(':')?;
                    value.write_json(out)?;
                }
                out.write_char('}')
            }
        }
    }

    /// The text of [`Value::write_json`].
    pub fn to_json(&self) -> String {
        let mut json = String::new();
        self.write_json(&mut json).expect("writing to a string cannot fail");
        json
    }
}

/// Escapes more than JSON asks for: the C1 controls too, as the output may go to a terminal.
fn write_json_string(text: &str, out: &mut impl Write) -> fmt::Result {
    out.write_char('"')?;
    for c in text.chars() {
        match c {
            '"' | '\\' => write!(out, "\\{c}")?,
            '\n' => out.write_str("\\n")?,
            _ if c.is_control() => write!(out, "\\u{:04x}", u32::from(c))?,
            _ => out.write_char(c)?,
        }
    }
    out.write_char('"')
}
