//! States and messages as data, for whoever looks at a model without knowing its types.

mod deserialize;
mod key;
mod nesting;
mod serialize;
mod written;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

pub(crate) use deserialize::from_value;
pub(crate) use serialize::{list_length, to_value};

use crate::{Fault, Time, printable, suggestion};

/// A state, a part of one, or a message.
///
/// `Display` writes it for a person, safely for a terminal, and [`Value::write_json`] as plain JSON. Its serde form
/// is tagged, so that it comes back exactly. Two values are equal if they show the same: NaN equals NaN, and a record's
/// class does not count. Reading the serde form refuses lists and records that are nested more than 256 deep.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Value {
    /// No event, `None`, or `()`.
    Null,
    /// True or false.
    Bool(bool),
    /// A whole number.
    Integer(i128),
    /// A float, which may be infinite or NaN.
    Real(f64),
    /// An exact time.
    Time(Time),
    /// A string.
    Text(String),
    /// An enumeration's value, by name.
    Name(Cow<'static, str>),
    /// An array or any other sequence.
    List(#[serde(deserialize_with = "nesting::deeper")] Vec<Value>),
    /// A record, a map, or (as its one field) a Rust enum's variant that holds data.
    Record(Record),
}

/// Named values in their declared order.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Record {
    /// The name of the record's type; empty if it has none.
    pub class: Cow<'static, str>,
    /// The fields.
    #[serde(deserialize_with = "nesting::deeper")]
    pub fields: Vec<(Cow<'static, str>, Value)>,
}

impl Record {
    /// The values of one that was written as `Job(3, 1.5)`, whose fields are numbered from 1.
    fn positional(&self) -> Option<impl ExactSizeIterator<Item = &Value>> {
        let is_numbered = self.fields.iter().zip(1..).all(|((name, _), number)| name.parse() == Ok::<usize, _>(number));
        let is_call = !self.class.is_empty() && !self.fields.is_empty();
        (is_call && is_numbered).then(|| self.fields.iter().map(|(_, value)| value))
    }
}

/// One step of a path into a value.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Field {
    /// A record's field.
    Name(String),
    /// A list's element, numbered as the model's language does: from 0 in Rust, from 1 in a `.mo` model.
    Index(i64),
}

impl From<&str> for Field {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl Field {
    /// Whether this picks the record field, or the map entry, called `name`.
    fn picks(&self, name: &str) -> bool {
        match self {
            Self::Name(own) => own == name,
            Self::Index(index) => name.parse() == Ok(*index),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Null, Self::Null) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Real(a), Self::Real(b)) => a == b || (a.is_nan() && b.is_nan()),
            (Self::Time(a), Self::Time(b)) => a == b,
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Name(a), Self::Name(b)) => a == b,
            (Self::List(a), Self::List(b)) => a == b,
            (Self::Record(a), Self::Record(b)) => a.fields == b.fields,
            _ => false,
        }
    }
}

impl Value {
    /// The number that this is, if it is one.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Integer(integer) => Some(integer as f64),
            Self::Real(real) => Some(real),
            Self::Time(time) => Some(time.to_f64()),
            _ => None,
        }
    }

    /// What sort of value this is, for a message: "an integer", "a list".
    #[doc(hidden)]
    pub fn sort(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "a Boolean",
            Self::Integer(_) => "an integer",
            Self::Real(_) => "a real number",
            Self::Time(_) => "a time",
            Self::Text(_) => "a string",
            Self::Name(_) => "an enumeration value",
            Self::List(_) => "a list",
            Self::Record(_) => "a record",
        }
    }

    /// The part at `path`, where lists are numbered from `first_index`.
    pub fn part_mut(&mut self, path: &[Field], first_index: i64) -> Result<&mut Value, Fault> {
        path.iter().try_fold(self, |value, field| match (value, field) {
            (Self::Record(record), _) => match record.fields.iter().position(|(name, _)| field.picks(name)) {
                Some(position) => Ok(&mut record.fields[position].1),
                None => {
                    let wanted = field.to_string();
                    let wanted = wanted.trim_start_matches('.');
                    let names = record.fields.iter().map(|(name, _)| name);
                    Err(Fault::new(format!("there is no field `{}`{}", printable(wanted), suggestion(wanted, names))))
                }
            },
            (Self::List(items), &Field::Index(index)) => {
                let length = items.len();
                let position = index.checked_sub(first_index).and_then(|position| usize::try_from(position).ok());
                position.and_then(|position| items.get_mut(position)).ok_or_else(|| {
                    Fault::new(format!("index {index} is outside a list of {length}, numbered from {first_index}"))
                })
            }
            (other, _) => Err(Fault::new(format!("{} has no part `{field}`", other.sort()))),
        })
    }
}
