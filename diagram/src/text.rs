//! Names as they are drawn.

use devs_kernel::{
    files::{Escaped, shortened},
    printable,
};

const LONGEST_LABEL: usize = 48;

/// A name, with its middle cut out if it is too long for a box.
pub(crate) fn label(name: &str) -> String {
    shortened(name, LONGEST_LABEL)
}

/// A generous guess at how wide `text` is in a sans-serif font, as the reader's own font cannot be measured.
pub(crate) fn width(text: &str, font_size: f32) -> f32 {
    let ems = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | '[' | ']' => 0.44,
        'm' | 'w' | 'M' | 'W' | '\u{1100}'.. => 1.05,
        _ if c.is_uppercase() => 0.78,
        _ => 0.66,
    };
    (text.chars().map(ems).sum::<f32>() * font_size).ceil()
}

/// A number with its thousands set apart.
pub(crate) fn grouped(number: usize) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

/// `text` as XML character data or an attribute's value.
pub(crate) fn escaped(text: &str) -> String {
    Escaped(&printable(text)).to_string()
}
