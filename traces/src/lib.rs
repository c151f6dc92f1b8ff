//! Writes, reads, compares and plots the traces of DEVS simulations.
//!
//! All of it is streamed: a [`Tracer`] is shown one step at a time, and keeps none.
//!
//! ```
//! use devs_kernel::{Atomic, Context, Model, Options, Simulator, Time};
//! use devs_traces::{Format, Selection, Tracer};
//!
//! #[derive(Clone)]
//! struct Counter;
//!
//! impl Atomic for Counter {
//!     type State = u32;
//!     fn initial(&self, _: &mut Context) -> u32 { 0 }
//!     fn time_advance(&self, count: &u32) -> Time { if *count < 2 { Time::from(0.5) } else { Time::INFINITY } }
//!     fn internal(&self, count: &mut u32, _: &mut Context) { *count += 1 }
//! }
//!
//! let mut model = Model::new("Top");
//! model.add("counter", |_| Counter);
//! let mut simulator = Simulator::new(model, Options::default())?;
//!
//! let selection = Selection::components(simulator.structure(), &["counter"])?;
//! let mut tracer = Tracer::new(Format::Csv, selection, &simulator, Vec::new())?;
//! while simulator.step()? {
//!     tracer.record(&simulator)?;
//! }
//! let (table, _) = tracer.finish()?;
//! assert!(String::from_utf8(table)?.ends_with("1.0,2,Top.counter,internal,inf,{},{},2\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chart;
mod compare;
mod entry;
mod error;
mod plot;
mod read;
mod selection;
mod write;

#[doc(hidden)]
pub use chart::{Axis, BarChart, LineChart};
pub use compare::{Comparison, Difference, FieldDifference, Side, compare};
pub use entry::{Bags, Entry, Happening};
pub use error::Error;
pub use plot::{Plot, Plotter, Summary};
pub use read::Reader;
#[doc(hidden)]
pub use selection::Outline;
pub use selection::Selection;
pub use write::{Format, Tracer, Written};
