//! Reading and editing a state by the names of its fields.

use std::borrow::Cow;

use devs_kernel::{Fault, Field, Record, Value, printable, suggestion};

use super::{Executable, Host, Machine, Memory, Shared, Val};
use crate::source::Span;
use crate::typed::{ClassId, Expr, Type};

/// How a class's state is shown.
pub struct View {
    class: ClassId,
    /// The name of each state variable, and its index among the class's variables.
    variables: Vec<(&'static str, usize)>,
    /// Whether the only variable is a record that stands for the state.
    unwrapped: bool,
}

/// A part of a state, and its declaration.
struct Part<'a> {
    /// The positions that lead to it, from that of its variable on.
    way: Vec<usize>,
    value: &'a Val,
    ty: &'a Type,
    sizes: &'a [Option<Expr>],
}

impl View {
    pub fn new(code: &Executable, class: ClassId) -> View {
        let names = &code.names.shape(class).fields;
        let variables = code.program[class].state().map(|(at, _)| (names[at].as_str(), at)).collect();
        View { class, variables, unwrapped: code.program[class].state_record().is_some() }
    }

    pub fn inspect(&self, code: &Executable, state: &[Val], path: &[Field]) -> Result<Value, Fault> {
        if let Some(part) = self.find(code, state, path)? {
            return Ok(part.value.to_value());
        }
        let fields =
            self.variables.iter().zip(state).map(|((name, _), value)| (Cow::Borrowed(*name), value.to_value()));
        Ok(Value::Record(Record { class: Cow::Borrowed(&code.names.shape(self.class).name), fields: fields.collect() }))
    }

    pub fn list_length(&self, code: &Executable, state: &[Val], path: &[Field]) -> Option<usize> {
        Some(self.find(code, state, path).ok()??.value.elements()?.len())
    }

    pub fn assign(&self, code: &Executable, state: &mut [Val], path: &[Field], value: &Value) -> Result<(), Fault> {
        let Some(Part { way, value: present, ty, sizes }) = self.find(code, state, path)? else {
            let Value::Record(Record { fields, .. }) = value else {
                return Err(Fault::new(format!(
                    "a whole state is a record, not {}; name one of its fields",
                    value.sort()
                )));
            };
            return fields
                .iter()
                .try_for_each(|(name, value)| self.assign(code, state, &[Field::from(&**name)], value));
        };
        let (span, mut memory) = (Span::default(), Memory::default());
        let mut machine = Machine::new(code, &mut memory, Host::None);
        let adopted = machine.adopt(value, ty, span).and_then(|value| {
            value.check_lengths(&present.lengths(sizes.iter().map(Option::is_some)), span)?;
            machine.budget.admit(&value, way.len() - 1, &span).map(|_| value)
        });
        let adopted = adopted.map_err(|error| Fault::new(printable(&error.into_text())))?;
        let place = way[1..].iter().fold(&mut state[way[0]], |place, &at| match place {
            Val::Record(record) => &mut Shared::make_mut(record).fields[at],
            Val::Array(elements) => &mut Shared::make_mut(elements)[at],
            scalar => scalar,
        });
        *place = adopted;
        Ok(())
    }

    /// `None` stands for all the variables together.
    fn find<'a>(&self, code: &'a Executable, state: &'a [Val], path: &[Field]) -> Result<Option<Part<'a>>, Fault> {
        let program = &code.program;
        let is_own_field =
            |name: &str| matches!(&state[0], Val::Record(record) if record.shape.fields.iter().any(|it| it == name));
        let (at, rest) = match path.split_first() {
            Some((Field::Name(name), rest)) if self.unwrapped && name == "state" && !is_own_field(name) => (0, rest),
            _ if self.unwrapped => (0, path),
            Some((first, rest)) => (position(first, self.variables.iter().map(|(name, _)| *name))?, rest),
            None => return Ok(None),
        };
        let variable = &program[self.class].variables[self.variables[at].1];
        let mut part = Part { way: vec![at], value: &state[at], ty: &variable.ty, sizes: &variable.dimensions };
        for field in rest {
            let at = match (part.value, field) {
                (Val::Record(record), _) => {
                    let at = position(field, record.shape.fields.iter().map(String::as_str))?;
                    let variable = &program[record.shape.class].variables[at];
                    (part.value, part.ty, part.sizes) = (&record.fields[at], &variable.ty, &variable.dimensions);
                    at
                }
                (Val::Array(elements), &Field::Index(index)) => {
                    let at = (index as usize).wrapping_sub(1);
                    let outside = || {
                        Fault::new(format!("index {index} is outside a list of {}, numbered from 1", elements.len()))
                    };
                    part.value = elements.get(at).ok_or_else(outside)?;
                    (part.ty, part.sizes) = (part.ty.element().unwrap_or(part.ty), part.sizes.get(1..).unwrap_or(&[]));
                    at
                }
                (other, _) => {
                    return Err(Fault::new(format!("{} has no part `{field}`", program.type_name(&other.ty()))));
                }
            };
            part.way.push(at);
        }
        Ok(Some(part))
    }
}

fn position<'a>(field: &Field, names: impl Iterator<Item = &'a str> + Clone) -> Result<usize, Fault> {
    let Field::Name(wanted) = field else { return Err(Fault::new(format!("a record has no part `{field}`"))) };
    let missing =
        || Fault::new(format!("there is no field `{}`{}", printable(wanted), suggestion(wanted, names.clone())));
    names.clone().position(|name| name == wanted).ok_or_else(missing)
}
