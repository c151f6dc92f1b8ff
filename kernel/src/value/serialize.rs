//! From any serde type to a [`Value`], building only the part that is asked for.

use std::{borrow::Cow, fmt::Display};

use serde::{Serialize, ser};

use super::{Field, Record, Value};
use crate::{Fault, Time, quantity::TIME_SERDE_NAME};

/// The part of `whole` at `path`.
pub(crate) fn to_value<T: Serialize + ?Sized>(whole: &T, path: &[Field]) -> Result<Value, Fault> {
    for depth in (0..=path.len()).rev() {
        match whole.serialize(Picker { path: &path[..depth], counts: false })? {
            Some(part) if depth == path.len() => return Ok(part),
            // The last part that is there can say what is wrong with the rest of the path, and what was meant.
            Some(mut holder) => return holder.part_mut(&path[depth..], 0).map(|part| part.clone()),
            None => {}
        }
    }
    unreachable!("the empty path leads to the whole")
}

/// The length of the collection at `path`, if it is one that shows as a list.
pub(crate) fn list_length<T: Serialize + ?Sized>(whole: &T, path: &[Field]) -> Option<usize> {
    match whole.serialize(Picker { path, counts: true }) {
        Ok(Some(Value::Integer(length))) => usize::try_from(length).ok(),
        _ => None,
    }
}

impl ser::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message.to_string())
    }
}

/// `None` stands for a path that leads nowhere.
type Picked = Result<Option<Value>, Fault>;

#[derive(Clone, Copy)]
struct Picker<'a> {
    path: &'a [Field],
    /// Whether what is wanted at the end of the path is a collection's length, in place of a value.
    counts: bool,
}

impl<'a> Picker<'a> {
    fn builds(self) -> bool {
        self.path.is_empty() && !self.counts
    }

    fn leaf(self, value: Value) -> Picked {
        Ok(self.builds().then_some(value))
    }

    fn parts(self, whole: Value) -> Result<Parts<'a>, Fault> {
        Ok(Parts { picker: self, whole, picked: None, variant: None, key: String::new(), position: 0 })
    }

    /// An enum's variant is a record with one field, so it takes one step of the path.
    fn variant(self, name: &'static str, whole: Value) -> Result<Parts<'a>, Fault> {
        match self.path.split_first() {
            Some((first, path)) if first.picks(name) => Picker { path, ..self }.parts(whole),
            _ => Ok(Parts { variant: Some(name), ..self.parts(whole)? }),
        }
    }
}

fn record(class: &'static str, fields: Vec<(Cow<'static, str>, Value)>) -> Value {
    Value::Record(Record { class: class.into(), fields })
}

macro_rules! leaves {
    ($($method:ident($type:ty) => $make:expr),* $(,)?) => {
        $(fn $method(self, value: $type) -> Picked { self.leaf($make(value.into())) })*
    };
}

impl<'a> ser::Serializer for Picker<'a> {
    type Ok = Option<Value>;
    type Error = Fault;
    type SerializeSeq = Parts<'a>;
    type SerializeTuple = Parts<'a>;
    type SerializeTupleStruct = Parts<'a>;
    type SerializeTupleVariant = Parts<'a>;
    type SerializeMap = Parts<'a>;
    type SerializeStruct = Parts<'a>;
    type SerializeStructVariant = Parts<'a>;

    leaves! {
        serialize_bool(bool) => Value::Bool, serialize_char(char) => Value::Text, serialize_str(&str) => Value::Text,
        serialize_i8(i8) => Value::Integer, serialize_i16(i16) => Value::Integer, serialize_i32(i32) => Value::Integer,
        serialize_u8(u8) => Value::Integer, serialize_u16(u16) => Value::Integer, serialize_u32(u32) => Value::Integer,
        serialize_i64(i64) => Value::Integer, serialize_u64(u64) => Value::Integer,
        serialize_i128(i128) => Value::Integer, serialize_f32(f32) => Value::Real, serialize_f64(f64) => Value::Real,
    }

    fn serialize_u128(self, value: u128) -> Picked {
        self.leaf(i128::try_from(value).map_or_else(|_| Value::Text(value.to_string()), Value::Integer))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Picked {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Picked {
        self.leaf(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Picked {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Picked {
        self.leaf(Value::Null)
    }

    fn serialize_unit_struct(self, class: &'static str) -> Picked {
        self.leaf(record(class, Vec::new()))
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, name: &'static str) -> Picked {
        self.leaf(Value::Name(name.into()))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, inner: &T) -> Picked {
        Ok(match inner.serialize(self)? {
            Some(Value::Text(digits)) if name == TIME_SERDE_NAME => {
                Some(Value::Time(digits.parse().unwrap_or(Time::NAN)))
            }
            other => other,
        })
    }

    fn serialize_newtype_variant<T>(self, class: &'static str, _: u32, name: &'static str, inner: &T) -> Picked
    where
        T: Serialize + ?Sized,
    {
        let mut parts = self.parts(record(class, Vec::new()))?;
        parts.field(name.into(), inner)?;
        parts.finish()
    }

    /// The standard collections come this way, and most of them reach an element or their length without a walk.
    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Picked {
        let mut items = items.into_iter();
        match self.path {
            [] if self.counts => Ok(Some(Value::Integer(match items.size_hint() {
                (least, Some(most)) if least == most => least,
                _ => items.count(),
            } as i128))),
            [] => Ok(Some(Value::List(items.map(|item| to_value(&item, &[])).collect::<Result<_, _>>()?))),
            [Field::Index(index), path @ ..] => {
                let item = usize::try_from(*index).ok().and_then(|index| items.nth(index));
                item.map_or(Ok(None), |item| item.serialize(Picker { path, ..self }))
            }
            _ => Ok(None),
        }
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts<'a>, Fault> {
        self.parts(Value::List(Vec::new()))
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts<'a>, Fault> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Parts<'a>, Fault> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, name: &'static str, _: usize) -> Result<Parts<'a>, Fault> {
        self.variant(name, Value::List(Vec::new()))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts<'a>, Fault> {
        self.parts(record("", Vec::new()))
    }

    fn serialize_struct(self, class: &'static str, _: usize) -> Result<Parts<'a>, Fault> {
        self.parts(record(class, Vec::new()))
    }

    fn serialize_struct_variant(self, _: &str, _: u32, name: &'static str, _: usize) -> Result<Parts<'a>, Fault> {
        self.variant(name, record("", Vec::new()))
    }
}

/// Gathers all the parts of a list or record if the path is empty, and else only looks into the one that it names.
struct Parts<'a> {
    picker: Picker<'a>,
    whole: Value,
    picked: Option<Value>,
    /// The variant to wrap the result in. With a path left, the path named another variant.
    variant: Option<&'static str>,
    key: String,
    position: i64,
}

impl Parts<'_> {
    fn element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Fault> {
        match (self.picker.path.split_first(), &mut self.whole) {
            (None, Value::List(items)) if self.picker.builds() => items.push(to_value(value, &[])?),
            (Some((Field::Index(index), path)), _) if *index == self.position => {
                self.picked = value.serialize(Picker { path, ..self.picker })?;
            }
            _ => {}
        }
        self.position += 1;
        Ok(())
    }

    fn field<T: Serialize + ?Sized>(&mut self, name: Cow<'static, str>, value: &T) -> Result<(), Fault> {
        match (self.picker.path.split_first(), &mut self.whole) {
            (None, Value::Record(record)) if self.picker.builds() => record.fields.push((name, to_value(value, &[])?)),
            (Some((first, path)), _) if first.picks(&name) => {
                self.picked = value.serialize(Picker { path, ..self.picker })?;
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(self) -> Picked {
        Ok(match (self.picker.builds(), self.variant) {
            (true, None) => Some(self.whole),
            (true, Some(name)) => Some(record("", vec![(name.into(), self.whole)])),
            (false, None) => self.picked,
            (false, Some(_)) => None,
        })
    }
}

macro_rules! parts {
    ($($trait:ident::$method:ident($($name:ident)?) => $add:ident),* $(,)?) => {$(
        impl ser::$trait for Parts<'_> {
            type Ok = Option<Value>;
            type Error = Fault;
            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Result<(), Fault> {
                self.$add($($name.into(),)? value)
            }
            fn end(self) -> Picked {
                self.finish()
            }
        }
    )*};
}

parts! {
    SerializeSeq::serialize_element() => element,
    SerializeTuple::serialize_element() => element,
    SerializeTupleStruct::serialize_field() => element,
    SerializeTupleVariant::serialize_field() => element,
    SerializeStruct::serialize_field(name) => field,
    SerializeStructVariant::serialize_field(name) => field,
}

impl ser::SerializeMap for Parts<'_> {
    type Ok = Option<Value>;
    type Error = Fault;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Fault> {
        self.key = match to_value(key, &[])? {
            Value::Text(text) => text,
            other => other.to_string(),
        };
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Fault> {
        let key = std::mem::take(&mut self.key);
        self.field(key.into(), value)
    }

    fn end(self) -> Picked {
        self.finish()
    }
}
