//! The command, as a user runs it.

mod answer;
mod bad_input;
mod bench;
mod debugging;
mod exchange;
mod graph;
mod language;
mod manual;
mod recording;
mod rust_models;
mod signals;
mod starting;
mod stored_runs;
mod support;
mod terminal;
mod traces;
#[cfg(feature = "ui")]
mod ui;
