//! What ports carry.

use serde::{Serialize, de::DeserializeOwned};

use crate::{
    Fault, Value,
    value::{from_value, to_value},
};

/// A type that ports can carry. Every serde type is one, and so is every [`macro@crate::state`] type.
#[diagnostic::on_unimplemented(note = "mark `{Self}` with `#[devs::state]`, so that it can be shown and injected")]
pub trait Message: Sized + Send + 'static {
    /// The message as data, for traces and the debugger.
    fn to_value(&self) -> Result<Value, Fault>;

    /// The message that a user typed, for injecting it.
    fn from_value(value: &Value) -> Result<Self, Fault>;
}

impl<T: Serialize + DeserializeOwned + Send + 'static> Message for T {
    fn to_value(&self) -> Result<Value, Fault> {
        to_value(self, &[])
    }

    fn from_value(value: &Value) -> Result<Self, Fault> {
        from_value(value)
    }
}
