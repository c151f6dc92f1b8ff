//! Moving a simulation through a recorded run.

mod check;
mod cursor;
mod forward;
mod jump;
mod ladder;
mod log_walk;
mod timeline;
mod trouble;

pub(crate) use cursor::Cursor;
pub use jump::{Jump, Tier};
pub use timeline::Timeline;
