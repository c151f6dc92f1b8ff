//! Names, types and values as the language writes them.

use super::Flat;
use crate::generate::{Definition, join};
use crate::run::Val;
use crate::typed::{ClassKind, EnumerationId, Type};

/// A name as it is if it is plain, and else in quotes.
pub fn identifier(name: &str) -> String {
    let bare = name.replace('\'', "");
    let plain = bare.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && bare.chars().all(|c| c.is_alphanumeric() || c == '_');
    if plain { bare } else { format!("'{bare}'") }
}

pub fn string(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match "\"\\\x07\x08\x0c\n\r\t\x0b".find(c) {
            Some(at) => quoted.extend(['\\', char::from(b"\"\\abfnrtv"[at])]),
            None => quoted.push(c),
        }
    }
    quoted + "\""
}

pub fn real(value: f64) -> String {
    match value {
        f64::INFINITY => "INFINITY".into(),
        f64::NEG_INFINITY => "-INFINITY".into(),
        _ if value.is_nan() => "(INFINITY - INFINITY)".into(),
        _ => format!("{value:?}"),
    }
}

pub fn integer(value: i64) -> String {
    if value == i64::MIN { format!("({} - 1)", value + 1) } else { value.to_string() }
}

impl Flat<'_> {
    /// The name of a type without its dimensions. A port has become its number.
    pub(super) fn type_name(&self, ty: &Type) -> String {
        match *ty.scalar() {
            Type::Record(class) => self.definitions.name(Definition::Class(class)).to_owned(),
            Type::Enumeration(id) => self.definitions.name(Definition::Enumeration(id)).to_owned(),
            Type::Port => "Integer".to_owned(),
            ref scalar => self.program.type_name(scalar),
        }
    }

    pub(super) fn literal(&self, id: EnumerationId, position: u32) -> String {
        let name = self.definitions.name(Definition::Enumeration(id));
        format!("{name}.{}", self.program[id].literals[position as usize])
    }

    /// A value for a place of this type.
    pub(super) fn value(&self, value: &Val, ty: &Type) -> String {
        match value {
            Val::Null => "null".into(),
            Val::Real(value) => real(value.get()),
            Val::Integer(value) => integer(*value),
            Val::Boolean(value) => value.get().to_string(),
            Val::Literal(literal) => self.literal(literal.enumeration, literal.position),
            Val::String(text) => string(text),
            Val::Record(record) => {
                let class = record.shape.class;
                let fields = record.fields.iter().zip(&self.program[class].variables);
                let fields = join(fields.map(|(value, field)| self.value(value, &field.ty)));
                format!("{}({fields})", self.definitions.name(Definition::Class(class)))
            }
            Val::Array(elements) => {
                let ty = ty.element().unwrap_or(&Type::Any);
                format!("{{{}}}", join(elements.iter().map(|value| self.element(self.value(value, ty), ty))))
            }
        }
    }

    /// One element of an array that is written out, whose elements must have a type in common.
    pub(super) fn element(&self, text: String, ty: &Type) -> String {
        let varied = match *ty {
            Type::Record(class) => {
                self.program[class].kind == ClassKind::Record
                    && self.program.classes.iter().any(|other| other.bases.contains(&class))
            }
            _ => *ty == Type::Any,
        };
        if varied { format!("anyValue({text})") } else { text }
    }
}
