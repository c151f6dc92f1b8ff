//! Values from one type to another, and to and from the kernel's untyped [`Value`].

use std::borrow::Cow;

use devs_kernel::{Value, suggestion};

use super::{Error, Machine, Outcome, Val};
use crate::limits;
use crate::source::Span;
use crate::typed::{ClassId, EnumerationId, Fit, Type};

impl Val {
    pub fn to_value(&self) -> Value {
        match self {
            Val::Null => Value::Null,
            Val::Real(real) => Value::Real(real.get()),
            Val::Integer(integer) => Value::Integer((*integer).into()),
            Val::Boolean(boolean) => Value::Bool(boolean.get()),
            Val::Literal(literal) => Value::Name(Cow::Borrowed(&literal.name)),
            Val::String(text) => Value::Text((**text).clone()),
            Val::Array(elements) => Value::List(elements.iter().map(Val::to_value).collect()),
            Val::Record(record) => {
                let names = record.shape.fields.iter().map(|name| Cow::Borrowed(name.as_str()));
                let fields = names.zip(record.fields.iter().map(Val::to_value)).collect();
                Value::Record(devs_kernel::Record { class: Cow::Borrowed(&record.shape.name), fields })
            }
        }
    }
}

impl Machine<'_, '_> {
    /// The value as the type `to`, or an error that names both types and the sender.
    #[inline(always)]
    pub fn convert(&mut self, value: Val, to: &Type, span: &Span) -> Outcome<Val> {
        match (&value, to) {
            (Val::Record(record), Type::Record(class)) if record.shape.class == *class => Ok(value),
            _ => self.convert_other(value, to, span),
        }
    }

    #[inline(never)]
    fn convert_other(&mut self, value: Val, to: &Type, &span: &Span) -> Outcome<Val> {
        let converted = self.converted(&value, to, span)?;
        converted.ok_or_else(|| self.mismatch(&value, &self.code.program.type_name(to), span))
    }

    fn converted(&mut self, value: &Val, to: &Type, span: Span) -> Outcome<Option<Val>> {
        Ok(match (value, to) {
            (_, Type::Any)
            | (Val::Real(_), Type::Real)
            | (Val::Integer(_), Type::Integer)
            | (Val::Boolean(_), Type::Boolean) => Some(value.clone()),
            (Val::Integer(integer), Type::Real) => Some(Val::real(*integer as f64)),
            (Val::Array(elements), Type::Array(element)) => {
                self.budget.make(elements.len() as u64, &span)?;
                let converted = elements.iter().map(|each| self.converted(each, element, span));
                converted.collect::<Outcome<Option<Vec<_>>>>()?.map(Val::array)
            }
            _ => (self.code.program.fit(&value.ty(), to) == Fit::AsItIs).then(|| value.clone()),
        })
    }

    #[cold]
    pub fn mismatch(&self, value: &Val, wanted: &str, span: Span) -> Error {
        let error =
            self.blame(value, span, format!("expected {wanted}, found {}", self.code.program.type_name(&value.ty())));
        match value {
            Val::Null => error.help("`peek` gives `null` for an empty port; test `count(port) > 0` first"),
            _ => error,
        }
    }

    /// A value from a user, as the first of the `likely` types that it fits, or else as whatever it looks like.
    #[cold]
    pub fn adopt_likely(&mut self, value: &Value, likely: &[Type], span: Span) -> Outcome<Val> {
        let mut first_error = None;
        for ty in likely.iter().chain([&Type::Any]) {
            match self.adopt(value, ty, span) {
                Ok(adopted) => return Ok(adopted),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        Err(first_error.unwrap_or_else(|| Error::unassigned(&span)))
    }

    /// A value from a user, as the type `to`.
    pub fn adopt(&mut self, value: &Value, to: &Type, span: Span) -> Outcome<Val> {
        let adopted = limits::with_deep_stack(|| self.adopted(value, to, span))?;
        self.budget.admit(&adopted, 0, &span).map(|_| adopted)
    }

    fn adopted(&mut self, value: &Value, to: &Type, span: Span) -> Outcome<Val> {
        let program = &self.code.program;
        let whole = |real: f64| (real.fract() == 0.0 && real.abs() < 2e15).then_some(real as i64);
        let adopted = match (value, to) {
            (Value::Null, _) if program.is_nullable(to) => Some(Val::Null),
            (Value::Bool(boolean), Type::Boolean | Type::Any) => Some(Val::boolean(*boolean)),
            (Value::Integer(integer), Type::Integer | Type::Any) => i64::try_from(*integer).ok().map(Val::Integer),
            (Value::Real(_) | Value::Time(_), Type::Integer) => value.as_f64().and_then(whole).map(Val::Integer),
            (Value::Integer(_) | Value::Real(_) | Value::Time(_), Type::Real | Type::Any) => {
                value.as_f64().map(Val::real)
            }
            (Value::Text(text), Type::String | Type::Any) => Some(Val::string(text)),
            (Value::Name(name), Type::String) => Some(Val::string(&**name)),
            (Value::Text(name), Type::Enumeration(id)) => Some(self.literal(name, Some(*id), span)?),
            (Value::Name(name), Type::Enumeration(id)) => Some(self.literal(name, Some(*id), span)?),
            (Value::Name(name), Type::Any) => Some(self.literal(name, None, span)?),
            (Value::List(items), Type::Array(_) | Type::Any) => {
                let items = items.iter().map(|item| self.adopted(item, to.element().unwrap_or(to), span));
                Some(Val::array(items.collect::<Outcome<Vec<_>>>()?))
            }
            (Value::Record(record), _) => match self.class_for(record, to) {
                Some(class) => Some(self.adopted_record(record, class, span)?),
                None => None,
            },
            _ => None,
        };
        adopted.ok_or_else(|| Error::new(span, format!("expected {}, found {value:.8}", program.type_name(to))))
    }

    fn literal(&self, name: &str, wanted: Option<EnumerationId>, span: Span) -> Outcome<Val> {
        let program = &self.code.program;
        let mut parts = name.rsplit('.');
        let (own, owner) = (parts.next().unwrap_or(name), parts.next());
        let ids = (0..program.enumerations.len() as u32).map(EnumerationId);
        let ids = ids.filter(|&id| {
            wanted.is_none_or(|wanted| wanted == id) && owner.is_none_or(|owner| owner == program[id].name)
        });
        let literals = ids.flat_map(|id| self.code.names.literals(id));
        literals.clone().find(|literal| literal.name == own).map(|literal| Val::Literal(literal)).ok_or_else(|| {
            Error::new(
                span,
                format!("there is no literal `{name}` here{}", suggestion(own, literals.map(|literal| &literal.name))),
            )
        })
    }

    /// The class that a record names, or else the one that is wanted, or else the smallest that has all its fields.
    fn class_for(&self, record: &devs_kernel::Record, to: &Type) -> Option<ClassId> {
        let program = &self.code.program;
        let fits =
            |&class: &ClassId| program[class].kind.is_value() && program.fit(&Type::Record(class), to) == Fit::AsItIs;
        let mut classes = program.class_ids().filter(fits);
        match (record.class.rsplit('.').next().unwrap_or(""), to) {
            ("", Type::Record(class)) => Some(*class),
            ("", _) => classes
                .filter(|&class| record.fields.iter().all(|(name, _)| program[class].variable(name).is_some()))
                .min_by_key(|&class| program[class].variables.len()),
            (name, _) => classes.find(|&class| program[class].name == name),
        }
    }

    /// A field with no name, or with a number for one, is taken by its position.
    fn adopted_record(&mut self, record: &devs_kernel::Record, id: ClassId, span: Span) -> Outcome<Val> {
        let class = &self.code.program[id];
        let mut fields = vec![None; class.variables.len()];
        for (position, (name, value)) in record.fields.iter().enumerate() {
            let unnamed = name.bytes().all(|byte| byte.is_ascii_digit());
            let Some(at) = class.variable(name).or((unnamed && position < fields.len()).then_some(position)) else {
                let hint = suggestion(name, class.variables.iter().map(|field| &field.name));
                let problem = if unnamed {
                    format!("has only {} fields", fields.len())
                } else {
                    format!("has no field `{name}`{hint}")
                };
                return Err(Error::new(span, format!("`{}` {problem}", class.name)));
            };
            fields[at] = Some(self.adopted(value, &class.variables[at].ty, span)?);
        }
        let (base, given): (_, Vec<_>) = (self.top(), fields.iter().map(Option::is_some).collect());
        self.stack().extend(fields.into_iter().map(Option::unwrap_or_default));
        self.construct(id, base, &given, span)
    }
}
