//! From a [`Value`] to any serde type. Numbers convert freely where nothing is lost, as a user types them.

use std::fmt::Display;

use serde::{
    de::{
        self, DeserializeOwned, IntoDeserializer, Visitor,
        value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer},
    },
    forward_to_deserialize_any,
};

use super::{Record, Value, key};
use crate::{Fault, printable, quantity::TIME_SERDE_NAME, suggestion};

pub(crate) fn from_value<T: DeserializeOwned>(value: &Value) -> Result<T, Fault> {
    T::deserialize(Source::Value(value))
}

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(printable(&message.to_string()))
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        Self::new(format!("there is no value `{}`{}", printable(name), suggestion(name, known)))
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        Self::new(format!("there is no field `{}`{}", printable(name), suggestion(name, known)))
    }
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Value(&'a Value),
    /// A field's name, or a map's key, which may spell a number.
    Key(&'a str),
}

impl IntoDeserializer<'_, Fault> for Source<'_> {
    type Deserializer = Self;
    fn into_deserializer(self) -> Self {
        self
    }
}

fn entries<'a, 'de>(record: &'a Record) -> MapDeserializer<'de, impl Iterator<Item = (Source<'a>, Source<'a>)>, Fault> {
    MapDeserializer::new(record.fields.iter().map(|(name, value)| (Source::Key(name), Source::Value(value))))
}

/// `Circle(2)` or `Box(width = 1, height = 2)` in the form that a variant is shown in: `{Circle = 2}`.
fn as_variant(call: &Record) -> Record {
    let data = match call.positional().map(|values| values.cloned().collect::<Vec<_>>()) {
        Some(mut values) if values.len() == 1 => values.remove(0),
        Some(values) => Value::List(values),
        None => Value::Record(call.clone()),
    };
    Record { class: "".into(), fields: vec![(call.class.clone(), data)] }
}

fn visit_integer<'de, V: Visitor<'de>>(integer: i128, visitor: V) -> Result<V::Value, Fault> {
    match (i64::try_from(integer), u64::try_from(integer)) {
        (Ok(signed), _) => visitor.visit_i64(signed),
        (_, Ok(unsigned)) => visitor.visit_u64(unsigned),
        _ => visitor.visit_i128(integer),
    }
}

macro_rules! spelt {
    ($($method:ident => $visit:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            match self {
                Self::Key(text) if let Ok(value) = text.parse() => visitor.$visit(value),
                _ => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Source<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self {
            Self::Key(text) => visitor.visit_str(text),
            Self::Value(Value::Null) => visitor.visit_unit(),
            Self::Value(Value::Bool(value)) => visitor.visit_bool(*value),
            Self::Value(Value::Integer(value)) => visit_integer(*value, visitor),
            Self::Value(Value::Real(value)) => visitor.visit_f64(*value),
            Self::Value(Value::Time(time)) => visitor.visit_f64(time.to_f64()),
            Self::Value(Value::Text(text)) => visitor.visit_str(text),
            Self::Value(Value::Name(name)) => visitor.visit_str(name),
            Self::Value(Value::List(items)) => {
                SeqDeserializer::new(items.iter().map(Self::Value)).deserialize_any(visitor)
            }
            Self::Value(Value::Record(record)) => match record.positional() {
                Some(values) => SeqDeserializer::new(values.map(Self::Value)).deserialize_any(visitor),
                None => entries(record).deserialize_any(visitor),
            },
        }
    }

    spelt! {
        deserialize_bool => visit_bool, deserialize_i8 => visit_i64, deserialize_i16 => visit_i64,
        deserialize_i32 => visit_i64, deserialize_i64 => visit_i64, deserialize_i128 => visit_i128,
        deserialize_u8 => visit_u64, deserialize_u16 => visit_u64, deserialize_u32 => visit_u64,
        deserialize_u64 => visit_u64
    }

    fn deserialize_u128<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self {
            Self::Key(text) if let Ok(value) = text.parse() => visitor.visit_u128(value),
            Self::Value(Value::Text(text)) if let Ok(value) = text.parse() => visitor.visit_u128(value),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if let Self::Value(Value::Null) = self { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Fault> {
        match self {
            Self::Value(Value::Record(record)) if record.fields.is_empty() => visitor.visit_unit(),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &str, visitor: V) -> Result<V::Value, Fault> {
        match self {
            Self::Value(number) if name == TIME_SERDE_NAME && number.as_f64().is_some() => match number {
                Value::Real(real) => visitor.visit_str(&crate::Time::from(*real).to_string()),
                exact => visitor.visit_str(&exact.to_string()),
            },
            Self::Value(Value::Record(call))
                if call.class == name && call.fields.len() == 1 && call.positional().is_some() =>
            {
                visitor.visit_newtype_struct(Source::Value(&call.fields[0].1))
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &str, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self {
            Self::Key(text) if let Some(parts) = key::compound(text) => Source::Value(&parts).deserialize_any(visitor),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, variants: &[&str], visitor: V) -> Result<V::Value, Fault> {
        let is_shown_form = |record: &Record| matches!(&record.fields[..], [(name, _)] if variants.contains(&&**name));
        match self {
            Self::Key(text) if let Some(Value::Record(variant)) = key::compound(text) => {
                visitor.visit_enum(MapAccessDeserializer::new(entries(&variant)))
            }
            Self::Value(Value::Record(call)) if !call.class.is_empty() && !is_shown_form(call) => {
                visitor.visit_enum(MapAccessDeserializer::new(entries(&as_variant(call))))
            }
            Self::Key(name) => visitor.visit_enum(name.into_deserializer()),
            Self::Value(Value::Text(name)) => visitor.visit_enum(name.as_str().into_deserializer()),
            Self::Value(Value::Name(name)) => visitor.visit_enum((&**name).into_deserializer()),
            Self::Value(Value::Record(record)) if record.fields.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(entries(record)))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    forward_to_deserialize_any! {
        <W: Visitor<'de>> f32 f64 char str string bytes byte_buf unit map identifier ignored_any
    }
}
