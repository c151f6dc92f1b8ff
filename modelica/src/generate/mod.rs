//! What flattening and exporting share: both write a program out again as text.

mod definitions;
mod lines;
mod names;

pub use definitions::{Definition, Definitions};
pub use lines::{Lines, Phrase, join};
pub use names::{Locals, Names};

use crate::diagnostic::Diagnostics;

/// The text of a generated file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The whole file.
    pub text: String,
    /// What looks wrong in the model, and what of it does not carry over.
    pub warnings: Diagnostics,
}
