//! A debugger for DEVS simulations that goes backwards. It takes [`Command`]s and gives [`Event`]s, and never prints.
//!
//! ```
//! use std::sync::Arc;
//!
//! use devs_debugger::{Debugger, Event, Factory};
//! use devs_history::{NewRun, Settings, Stopped, Store};
//! use devs_kernel::{Options, Parameters, Simulator};
//!
//! let factory: Factory = Arc::new(|| {
//!     let queueing = devs_models::find("queueing").ok_or("it is built in")?;
//!     Ok(Simulator::new((queueing.build)(&mut Parameters::default())?, Options::default())?)
//! });
//! # let folder = tempfile::tempdir()?;
//! let (store, mut simulator) = (Store::at(folder.path()), factory()?);
//! let new = NewRun::default().with_model("queueing").with_pure(true);
//! store.record(new, &Settings::default(), &mut simulator)?.finish(&mut simulator, Stopped::Steps)?;
//!
//! let mut debugger = Debugger::open(store.clone(), store.latest()?, simulator, factory)?;
//! let mut causes = Vec::new();
//! for line in ["break sink.served == 3", "continue", "why sink.served --depth 2"] {
//!     debugger.execute(&line.parse()?, &mut |event, _| {
//!         if let Event::Why(chain) = event {
//!             causes.extend(chain.links.into_iter().map(|link| link.transition.model));
//!         }
//!     })?;
//! }
//! assert_eq!(causes[0], "Queueing.sink");
//! assert!(causes[1].starts_with("Queueing.server"));
//! debugger.close()?;
//! # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
//! ```

mod command;
mod debugger;
mod describe;
mod error;
mod event;
mod expression;
mod probe;
mod remote;
mod search;
mod spare;
mod statechart;
mod status;
mod tape;

pub use command::{Command, Moment, Search, Trigger, USAGES, Usage};
pub use debugger::{Debugger, Sink};
pub use devs_history::Position;
pub use error::Error;
pub use event::{
    Cause, Chain, Component, Event, Found, Hit, Link, Message, Origin, Progress, SmallStep, StepReport, Stop,
    Transition, TreeNode,
};
#[doc(hidden)]
pub use probe::StopWhen;
pub use remote::Remote;
pub use spare::Factory;
#[doc(hidden)]
pub use statechart::statechart_diagram;
pub use statechart::{Mode, Phase};
pub use status::{Branch, Breakpoint, Mark, Overview, Pending, Status};
