//! A storage engine that gives a simulation its whole past, within memory and disk budgets.
//!
//! A [`Recorder`] saves any [`Simulation`] as a [`Run`] in a [`Store`], and a [`Timeline`] moves through it. The DEVS
//! kernel's simulator is one such simulation; `docs/engine.md` shows how to write another.
//!
//! ```
//! use std::sync::atomic::AtomicBool;
//!
//! use devs_history::{Goal, NewRun, Settings, Stopped, Store, Time, Timeline, digest};
//! use devs_kernel::{Options, Parameters, Simulator};
//!
//! let queue = || -> Result<Simulator, devs_history::Failure> {
//!     let build = devs_models::find("queueing").ok_or("no such model")?.build;
//!     Ok(Simulator::new(build(&mut Parameters::new([("servers", "3")]))?, Options::default())?)
//! };
//! let (folder, interrupt) = (tempfile::tempdir()?, AtomicBool::new(false));
//! let store = Store::at(folder.path());
//!
//! let (mut simulator, until) = (queue()?, Time::from(100));
//! let mut recorder = store.record(NewRun::default(), &Settings::default(), &mut simulator)?;
//! recorder.advance(&mut simulator, Goal::time(until), &interrupt)?;
//! recorder.finish(&mut simulator, Stopped::Until(until))?;
//!
//! let mut timeline = Timeline::new(store.latest()?, queue()?);
//! timeline.go_to(Goal::time(Time::from(38)), &interrupt)?;
//!
//! let mut plain = queue()?;
//! plain.run_to(Goal::time(Time::from(38)))?;
//! assert_eq!(timeline.digest()?, digest(&plain)?);
//! # Ok::<(), devs_history::Failure>(())
//! ```

mod digest;
mod error;
mod folder;
mod format;
mod kernel;
mod machine;
mod part_set;
mod policy;
mod record;
mod settings;
mod simulation;
pub mod storage;
mod store;
mod travel;

pub use devs_kernel::{ByteSize, Goal, Halt, Time};
pub use digest::{Digest, digest};
pub use error::{Divergence, Error, Result, Warning};
pub use format::index::Stopped;
pub use format::manifest::Parent;
#[doc(hidden)]
pub use machine::Memory;
pub use record::{Monitor, Progress, Recorder, Summary};
pub use settings::{Clock, Interval, Settings, Strategy};
pub use simulation::{Failure, Position, Simulation};
pub use store::{LogInfo, ModelFile, NewRun, Observer, Problem, Run, SnapshotInfo, Status, Store, Verification};
#[doc(hidden)]
pub use store::{Mirror, SealedFile};
pub use travel::{Jump, Tier, Timeline};

#[cfg(doctest)]
#[doc = include_str!("../../docs/engine.md")]
struct Tutorial;
