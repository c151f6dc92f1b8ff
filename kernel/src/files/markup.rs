//! Keeping users' text as text in XML and SVG.

use std::{borrow::Cow, fmt};

use crate::printable;

/// `text` with the characters that XML 1.0 cannot hold in any form spelt out, as in `\u{1b}`.
pub fn legal(text: &str) -> Cow<'_, str> {
    let is_illegal = |c: char| (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}');
    if !text.contains(is_illegal) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if is_illegal(c) { c.escape_unicode().to_string() } else { c.to_string() }).collect()
}

/// Displays as an element's content or an attribute's value.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = legal(self.0);
        let mut written = 0;
        // A parser would normalise raw line ends and tabs.
        for (position, found) in text.match_indices(|c: char| matches!(c, '<' | '>' | '&' | '"') || c.is_control()) {
            f.write_str(&text[written..position])?;
            written = position + found.len();
            match found {
                "<" => f.write_str("&lt;")?,
                ">" => f.write_str("&gt;")?,
                "&" => f.write_str("&amp;")?,
                "\"" => f.write_str("&quot;")?,
                _ => found.chars().try_for_each(|c| write!(f, "&#{};", u32::from(c)))?,
            }
        }
        f.write_str(&text[written..])
    }
}

/// `text` made printable, with its middle left out if it has more than `most` characters.
pub fn shortened(text: &str, most: usize) -> String {
    let all: Vec<char> = printable(text).chars().collect();
    if all.len() <= most {
        return all.into_iter().collect();
    }
    let head = most / 2;
    all[..head].iter().chain(&['…']).chain(&all[all.len() - most.saturating_sub(head + 1)..]).collect()
}
