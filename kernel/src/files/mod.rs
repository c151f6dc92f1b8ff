//! Text as the other crates of `devs` read it from files and write it to them. Not for other use.

mod lines;
mod markup;

pub use lines::TextLines;
pub use markup::{Escaped, legal, shortened};
