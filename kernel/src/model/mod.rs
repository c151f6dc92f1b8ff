//! Describing a model: its components, ports and couplings.

mod atomic;
mod builder;
mod group;
mod lanes;
mod lookup;
mod message;
mod mistakes;
mod ports;
mod routes;
mod structure;

pub use atomic::Atomic;
pub use builder::Model;
pub(crate) use builder::{Select, Transfer};
pub use group::{Group, GroupId, Start};
pub(crate) use lanes::Lanes;
pub use message::Message;
pub use ports::{Input, Output, Port, Ports};
pub(crate) use routes::{Route, Routes};
pub(crate) use structure::NONE;
pub use structure::{ComponentId, Coupling, NodeId, PortId, Structure};
