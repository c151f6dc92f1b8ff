//! What compiled code works on, and how a class's components appear to the kernel.

pub mod arithmetic;
mod budget;
mod bytes;
mod error;
mod exchange;
mod group;
mod inspect;
mod machine;
mod memory;
mod names;
mod operand;
mod ports;
mod routine;
mod streams;
pub mod text;
mod value;

pub use budget::Budget;
pub use error::{Error, Outcome};
pub use group::{Components, Override};
pub use machine::{Host, Machine, Stream};
pub use memory::{Address, Area, Memory};
pub use names::{Names, Shape};
pub(crate) use operand::by_kind;
pub use operand::{Carried, Eval, Flow, Operand, kinds};
pub use ports::{Handle, Message};
pub use routine::{Advance, Executable, Initial, ModelCode, Routine, Slot, Standalone};
pub use value::{Record, Shared, Val, unshared};
