//! Parameters from the command line: `n=5`, `source.gap=1.5`, `stage[2].rates={1, 2}`.

use devs_kernel::{Record, Value, printable, suggestion};

use super::settings::Target;
use crate::diagnostic::Report;
use crate::run::{Executable, Host, Machine, Memory, Val};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::parse_expression;
use crate::typed::{ClassId, Program, Type};

/// A name of a path, with its subscripts.
type Step = (String, Vec<i64>);

pub fn setting(code: &Executable, root: ClassId, name: &str, text: &str) -> Result<(Target, Val), Report> {
    let refuse =
        |why: String| Report::general(format!("cannot set `{}` to `{}`: {why}", printable(name), printable(text)));
    let steps = parse_expression(name).as_ref().and_then(steps_of);
    let steps = steps.ok_or_else(|| refuse("a parameter is named like `n`, `source.gap` or `stage[2].rate`".into()))?;
    let (target, ty) = target(&code.program, root, &steps).map_err(refuse)?;
    let value = match (parse_expression(text).as_ref().and_then(value_of), ty) {
        (Some(Value::Text(quoted)), _) => Value::Text(quoted),
        (_, Type::String) => Value::Text(text.to_owned()),
        // `[1, 2]` is a matrix of one row, but here it is meant as a list.
        (Some(Value::List(mut rows)), _) if text.trim().starts_with('[') && rows.len() == 1 => rows.remove(0),
        (Some(value), _) => value,
        (None, _) if text.replace(',', ".").trim().parse::<f64>().is_ok() && text.contains(',') && ty.rank() == 0 => {
            return Err(refuse("use a point for decimals, not a comma".into()));
        }
        (None, _) => {
            let wanted = code.program.type_name(ty);
            return Err(refuse(format!(
                "expected {wanted}, written out as in `3`, `2.5`, `true`, `red` or `{{1, 2}}`"
            )));
        }
    };
    let value = Machine::new(code, &mut Memory::default(), Host::None).adopt(&value, ty, Span::default());
    Ok((Target { typed: Some(name.to_owned()), ..target }, value.map_err(|error| refuse(error.into_text()))?))
}

fn target<'a>(program: &'a Program, root: ClassId, mut steps: &[Step]) -> Result<(Target, &'a Type), String> {
    let mut class = &program[root];
    let names = |class: &'a crate::typed::Class| {
        class.variables.iter().map(|it| &it.name).chain(class.components.iter().map(|it| &it.name))
    };
    if steps.len() > 1 && steps[0].0 == class.name && names(class).all(|name| *name != class.name) {
        steps = &steps[1..];
    }
    let (mut target, mut ty) = (Target::default(), None);
    for (name, subscripts) in steps {
        if let Some(outer) = ty {
            let &Type::Record(record) = outer else {
                return Err(format!("{} has no field `{name}`", program.type_name(outer)));
            };
            class = &program[record];
        }
        if let Some(at) = class.components.iter().position(|component| component.name == *name) {
            target.way.push(at);
            target.only.push(subscripts.clone());
            class = &program[class.components[at].class];
            continue;
        }
        // A state that is one record is addressed by its fields.
        if let (None, None, Some(record)) = (ty, class.variable(name), class.state_record())
            && program[record].variable(name).is_some()
        {
            target.variable = class.variable("state").unwrap_or(0);
            ty = Some(&class.variables[target.variable].ty);
            class = &program[record];
        }
        let Some(at) = class.variable(name) else {
            let hint = match class.components.iter().find(|it| program[it.class].variable(name).is_some()) {
                Some(owner) => format!("; did you mean `{}.{name}`?", owner.name),
                None => suggestion(name, names(class)),
            };
            return Err(format!("`{}` has no parameter `{name}`{hint}", class.name));
        };
        if !subscripts.is_empty() {
            return Err(format!("an array is set as a whole, as in `{name}={{1, 2}}`"));
        }
        if ty.is_some() {
            target.fields.push(at)
        } else {
            target.variable = at
        }
        ty = Some(&class.variables[at].ty);
    }
    ty.map(|ty| (target, ty))
        .ok_or_else(|| format!("that is a component; name one of its parameters{}", suggestion("", names(class))))
}

fn steps_of(expr: &Expr) -> Option<Vec<Step>> {
    match &expr.kind {
        ExprKind::Name(name) => Some(vec![(name.clone(), Vec::new())]),
        ExprKind::Field(base, name) => Some([steps_of(base)?, vec![(name.text.clone(), Vec::new())]].concat()),
        ExprKind::Index(base, subscripts) => {
            let mut steps = steps_of(base)?;
            for subscript in subscripts {
                let ExprKind::Integer(index) = subscript.kind else { return None };
                steps.last_mut()?.1.push(index);
            }
            Some(steps)
        }
        _ => None,
    }
}

/// The value of an expression that is written out, with nothing to work out.
fn value_of(expr: &Expr) -> Option<Value> {
    Some(match &expr.kind {
        ExprKind::Integer(integer) => Value::Integer((*integer).into()),
        ExprKind::Real(real) => Value::Real(*real),
        ExprKind::Boolean(boolean) => Value::Bool(*boolean),
        ExprKind::String(text) => Value::Text(text.clone()),
        ExprKind::Negate(inner) => match value_of(inner)? {
            Value::Integer(integer) => Value::Integer(-integer),
            Value::Real(real) => Value::Real(-real),
            _ => return None,
        },
        ExprKind::Array(elements) => Value::List(elements.iter().map(value_of).collect::<Option<_>>()?),
        ExprKind::Call(class, arguments) => {
            let fields = arguments
                .iter()
                .map(|it| Some((it.name.clone().unwrap_or_default().text.into(), value_of(&it.value)?)));
            Value::Record(Record { class: class.last()?.text.clone().into(), fields: fields.collect::<Option<_>>()? })
        }
        _ => match expr.as_path()?.pop()?.text.as_str() {
            "INFINITY" | "Infinity" | "infinity" | "inf" => Value::Real(f64::INFINITY),
            "True" | "TRUE" => Value::Bool(true),
            "False" | "FALSE" => Value::Bool(false),
            "null" => Value::Null,
            name => Value::Name(name.to_owned().into()),
        },
    })
}
