//! A fast Parallel and Classic DEVS simulator with exact time.
//!
//! An [`Atomic`] model keeps its parameters and ports in `self`, and all that changes in one [`macro@state`] type.
//! A [`Model`] couples such components, and a [`Simulator`] runs them.
//!
//! ```
//! use devs_kernel::{Atomic, Context, Goal, Input, Model, Options, Outbox, Output, Simulator, Time, Value};
//!
//! #[derive(Clone)]
//! struct Bell { rings: Output<()> }
//!
//! impl Atomic for Bell {
//!     type State = ();
//!     fn initial(&self, _: &mut Context) {}
//!     fn time_advance(&self, _: &()) -> Time { Time::from(0.1) }
//!     fn output(&self, _: &(), out: &mut Outbox) { out.send(self.rings, ()) }
//! }
//!
//! #[devs_kernel::state]
//! struct Tally { heard: usize }
//!
//! #[derive(Clone)]
//! struct Listener { rings: Input<()> }
//!
//! impl Atomic for Listener {
//!     type State = Tally;
//!     fn initial(&self, _: &mut Context) -> Tally { Tally { heard: 0 } }
//!     fn external(&self, state: &mut Tally, cx: &mut Context) { state.heard += cx.bag(self.rings).len() }
//! }
//!
//! let mut model = Model::new("Tower");
//! let bell = model.add("bell", |ports| Bell { rings: ports.output("rings") });
//! let listener = model.add("listener", |ports| Listener { rings: ports.input("rings") });
//! model.connect(bell.rings, listener.rings);
//!
//! let mut simulator = Simulator::new(model, Options::default())?;
//! simulator.run_to(Goal::time("0.3".parse()?))?;
//! let listener = simulator.structure().find_component("listener")?;
//! assert_eq!(simulator.inspect(listener, &["heard".into()])?, Value::Integer(3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Order
//!
//! A bag is ordered by its senders' declared order, depth first, and then by order of sending. Nothing depends on the
//! shape of the event queue, so a restored simulator goes on exactly as the first did.

mod error;
#[doc(hidden)]
pub mod files;
mod hints;
mod model;
mod parameters;
mod quantity;
mod random;
mod schedule;
mod simulator;
mod state;
mod text;
mod value;

/// Makes a struct or enum savable and inspectable, so that it can be a model's state, part of one, or a message.
///
/// Every field must come back from a snapshot exactly as it was, order included. A `HashMap` does not:
///
/// ```compile_fail,E0277
/// #[devs_kernel::state]
/// struct Stock { items: std::collections::HashMap<u32, u32> }
/// ```
///
/// Use a `BTreeMap` or an `IndexMap`. Vouch for another crate's type, if its serde form holds all of it:
///
/// ```
/// #[devs_kernel::state]
/// struct Route {
///     costs: std::collections::BTreeMap<u32, f64>,
///     #[state(vouch)]
///     gateway: std::net::Ipv4Addr,
/// }
/// ```
pub use devs_macros::state;
pub use error::{Failure, Fault, ModelError, ParseError};
pub use hints::prefetch;
pub use indexmap::{IndexMap, IndexSet};
pub use model::{
    Atomic, ComponentId, Coupling, Group, GroupId, Input, Message, Model, NodeId, Output, Port, PortId, Ports, Start,
    Structure,
};
pub use parameters::{Parameter, Parameters};
pub use quantity::{ByteSize, Time};
pub use random::Random;
pub use simulator::{
    Bag, Context, Delivery, Goal, Halt, Intervention, Kind, Mode, Options, Outbox, Simulator, StartError, StepView,
    Transitions, capture_panics,
};
pub use state::State;
#[doc(hidden)]
pub use text::{nearest, printable, suggestion};
pub use value::{Field, Record, Value};

/// What the code made by [`macro@state`] refers to. Not for other use.
#[doc(hidden)]
pub mod __support {
    pub use crate::state::{Savable, Vouched, savable};
    pub use {rkyv, serde};
}
