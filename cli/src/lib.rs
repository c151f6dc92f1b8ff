//! Write a DEVS model in Rust, and get the whole `devs` command line for it with one call.
//!
//! ```
//! use devs::{Atomic, Context, Goal, Model, ModelError, Options, Parameters, Simulator, Time, Value};
//!
//! #[devs::state]
//! struct Count { beats: u64 }
//!
//! #[derive(Clone)]
//! struct Heart { period: f64 }
//!
//! impl Atomic for Heart {
//!     type State = Count;
//!     fn initial(&self, _: &mut Context) -> Count { Count { beats: 0 } }
//!     fn time_advance(&self, _: &Count) -> Time { self.period.into() }
//!     fn internal(&self, count: &mut Count, _: &mut Context) { count.beats += 1 }
//! }
//!
//! fn body(parameters: &mut Parameters) -> Result<Model, ModelError> {
//!     let period = parameters.get("period", 0.8, "the time between beats")?;
//!     let mut model = Model::new("Body");
//!     model.add("heart", |_| Heart { period });
//!     model.set_end_time(60);
//!     Ok(model)
//! }
//!
//! // A test can simulate the model directly.
//! let mut simulator = Simulator::new(body(&mut Parameters::default())?, Options::default())?;
//! simulator.run_to(Goal::time(60.into()))?;
//! let heart = simulator.structure().find_component("heart")?;
//! assert_eq!(simulator.inspect(heart, &["beats".into()])?, Value::Integer(75));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! With `fn main() -> ExitCode { devs::main(body) }`, `cargo run --release -- run -p period=0.5` records it, and
//! `devs jump 38` shows its past. All but [`main`] is re-exported from `devs-kernel`.

#[macro_use]
mod terminal;

mod app;
mod archive;
mod commands;
mod error;
mod home;
mod model;
mod output;
mod prompt;
mod stretch;
#[cfg(feature = "ui")]
mod ui;
mod units;

use std::process::ExitCode;

pub use devs_kernel::*;

/// Runs the command line for the model that `build` makes, and gives the exit status.
///
/// `build` may be called more than once, and must give the same model for the same parameters. A run keeps a copy of
/// this executable, so that editing the model never spoils a recording.
pub fn main(build: impl Fn(&mut Parameters) -> Result<Model, ModelError> + Send + Sync + 'static) -> ExitCode {
    app::main(app::Program::User(std::sync::Arc::new(build)))
}

/// The entry point of the `devs` binary itself. Not for other use.
#[doc(hidden)]
pub fn __main_with_sources(sources: &'static [(&'static str, &'static [u8])]) -> ExitCode {
    app::main(app::Program::Devs(sources))
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/rust.md")]
struct Manual;
