//! Types calls of the built-in functions.

use super::expressions::last_index;
use super::{Checker, integer, invalid};
use crate::diagnostic::Report;
use crate::source::Span;
use crate::syntax::ast::Argument;
use crate::typed::{Builtin, Direction, Expr, ExprKind, Type};

/// The names of a function's arguments, and how many of them must be given.
fn arguments_of(builtin: Builtin) -> (&'static [&'static str], usize) {
    use Builtin::*;
    match builtin {
        Suspend | Internal | External | IsClassic => (&[], 0),
        WithStream => (&["name", "x"], 2),
        Abs | Sqrt | Exp | Log | Sin | Cos | Tan | Floor | Ceil | Integer | Ordinal => (&["x"], 1),
        Min | Max => (&["x", "y"], 1),
        Div | Mod | Rem => (&["x", "y"], 2),
        Sum | PopFirst | PopLast => (&["a"], 1),
        Fill => (&["s", "n1", "n2", "n3", "n4", "n5", "n6", "n7", "n8"], 2),
        Size => (&["a", "i"], 1),
        String => (&["x", "significantDigits", "minimumLength", "leftJustified"], 1),
        Append => (&["a", "x"], 2),
        Insert => (&["a", "i", "x"], 3),
        Remove => (&["a", "i"], 2),
        Uniform | UniformInteger => (&["a", "b"], 2),
        Exponential => (&["mean"], 1),
        Normal => (&["mean", "sd"], 2),
        Bernoulli => (&["p"], 1),
        Assert => (&["condition", "message"], 1),
        Poke => (&["port", "value"], 2),
        Peek => (&["port", "i"], 1),
        Count => (&["port"], 1),
    }
}

impl Checker<'_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[Argument], span: Span) -> Expr {
        let (names, least) = arguments_of(builtin);
        if !(least..=names.len()).contains(&arguments.len()) {
            let wanted = if least == names.len() { least.to_string() } else { format!("{least} to {}", names.len()) };
            return self.wrong_count(builtin.name(), &wanted, arguments, span);
        }
        if builtin == Builtin::Size
            && let Some(size) = self.size_of_components(arguments)
        {
            return Expr { span, ..size };
        }
        // Anything fits `Invalid`, which leaves each argument its own type for now.
        let slots: Vec<_> = names.iter().map(|name| ((*name).to_owned(), Type::Invalid)).collect();
        let mut given = self.bind(builtin.name(), "argument", &slots, arguments, span);
        if builtin == Builtin::String && arguments.len() > 1 {
            let defaults =
                [integer(6, span), integer(0, span), Expr::new(ExprKind::Boolean(true), Type::Boolean, span)];
            given[1..].iter_mut().zip(defaults).for_each(|(given, default)| *given = given.take().or(Some(default)));
        }
        let given: Vec<_> = given.into_iter().map_while(|argument| argument).collect();
        if given.len() < arguments.len() {
            return self.fail(Report::error(
                span,
                format!("`{}` needs its argument `{}`", builtin.name(), names[given.len()]),
            ));
        }
        if given.iter().any(|argument| argument.ty == Type::Invalid) {
            return invalid(span);
        }
        if let (Builtin::Size, [array]) = (builtin, &given[..])
            && array.ty.rank() > 0
            && array.may_be_repeated()
        {
            let size = |at| last_index(array.clone(), at, span);
            return Expr::new(ExprKind::Array((0..array.ty.rank()).map(size).collect()), Type::Integer.array(1), span);
        }
        match self.signature(builtin, &given) {
            Ok((wanted, ty)) => {
                let given = given.into_iter().zip(wanted).map(|(argument, ty)| self.convert(argument, &ty)).collect();
                Expr::new(ExprKind::Builtin(builtin, given), ty, span)
            }
            Err(wanted) => {
                let found: Vec<_> = given.iter().map(|argument| self.type_name(&argument.ty)).collect();
                let report =
                    Report::error(span, format!("`{}` takes {wanted}, not {}", builtin.name(), found.join(" and ")));
                let port = given[0].ty == Type::Port;
                self.fail(if port { report.help("`count(port)` tells how many values a port has") } else { report })
            }
        }
    }

    /// The types that the arguments are converted to and the type of the result, or else what the function takes.
    fn signature(&mut self, builtin: Builtin, given: &[Expr]) -> Result<(Vec<Type>, Type), &'static str> {
        use Builtin::*;
        let first = given.first().map_or(Type::Nothing, |first| first.ty.clone());
        let all = |ty: Type| vec![ty; given.len()];
        let numeric = |ty: &Type| ty.is_number() || *ty == Type::Any;
        Ok(match builtin {
            Sqrt | Exp | Log | Sin | Cos | Tan | Floor | Ceil | Uniform | Exponential | Normal => {
                (all(Type::Real), Type::Real)
            }
            Integer if first == Type::Integer => (all(Type::Integer), Type::Integer),
            Integer => (all(Type::Real), Type::Integer),
            Ordinal if matches!(first, Type::Enumeration(_)) => (all(first), Type::Integer),
            Ordinal => return Err("an enumeration's literal (`integer(x)` rounds a Real down)"),
            UniformInteger => (all(Type::Integer), Type::Integer),
            Bernoulli => (all(Type::Real), Type::Boolean),
            Min | Max | Sum if given.len() == 1 => match first.scalar() {
                Type::Nothing if first.rank() > 0 => (all(first), Type::Integer),
                scalar if numeric(scalar) && (first.rank() > 0 || first == Type::Any) => {
                    (all(first.clone()), scalar.clone())
                }
                _ => {
                    return Err(if builtin == Sum {
                        "an array of numbers"
                    } else {
                        "two numbers or an array of numbers"
                    });
                }
            },
            Min | Max if matches!(first, Type::Enumeration(_) | Type::Boolean) => (all(first.clone()), first),
            Abs | Min | Max | Sum | Div | Mod | Rem => {
                let has = |ty: &Type| given.iter().any(|argument| argument.ty == *ty);
                let ty = [Type::Real, Type::Any].into_iter().find(has).unwrap_or(Type::Integer);
                if !given.iter().all(|argument| numeric(&argument.ty)) {
                    return Err("numbers");
                }
                (all(ty.clone()), ty)
            }
            Fill if first == Type::Nothing => return Err("a value and sizes"),
            Fill => ([vec![first.clone()], all(Type::Integer)].concat(), first.array(given.len() - 1)),
            Size if given.len() == 2 && (first.rank() > 0 || first == Type::Any) => {
                (vec![first, Type::Integer], Type::Integer)
            }
            Size => return Err("an array and a dimension, as in `size(a, 1)`"),
            String if numeric(&first) || matches!(first, Type::Boolean | Type::String | Type::Enumeration(_)) => {
                (vec![first, Type::Integer, Type::Integer, Type::Boolean], Type::String)
            }
            String => return Err("a number, a Boolean or an enumeration's literal"),
            Append | Insert | PopFirst | PopLast | Remove => {
                let element =
                    if first == Type::Any { Type::Any } else { first.element().ok_or("a growing array")?.clone() };
                let dimensions = self.check_place(&given[0]);
                if let Some(Some(size)) = dimensions.first() {
                    let report = Report::error(
                        given[0].span,
                        format!("`{}` cannot change the size of a fixed array", builtin.name()),
                    );
                    self.report(
                        report
                            .related(size.span, "its size is fixed here")
                            .help("declare it with `[:]` to let it grow"),
                    );
                }
                match builtin {
                    Append => (vec![first, element], Type::Nothing),
                    Insert => (vec![first, Type::Integer, element], Type::Nothing),
                    _ => (vec![first, Type::Integer], element),
                }
            }
            WithStream if *given[1].ty.scalar() == Type::Port => return Err("a name and a value"),
            WithStream => (vec![Type::String, Type::Invalid], given[1].ty.clone()),
            IsClassic => (Vec::new(), Type::Boolean),
            Assert => (vec![Type::Boolean, Type::String], Type::Nothing),
            Suspend | Internal | External => (Vec::new(), Type::Nothing),
            Poke | Peek | Count if first != Type::Port => return Err("one port as its first argument"),
            Poke => {
                self.check_direction(&given[0], Direction::Output);
                (vec![Type::Port, Type::Any], Type::Nothing)
            }
            Peek | Count => {
                self.check_direction(&given[0], Direction::Input);
                (vec![Type::Port, Type::Integer], if builtin == Peek { Type::Any } else { Type::Integer })
            }
        })
    }

    /// A port that was passed as an argument is checked when it runs.
    pub(super) fn check_direction(&mut self, port: &Expr, wanted: Direction) {
        let (ExprKind::Port(at), Some(class)) = (&port.root().kind, self.here.class) else { return };
        let declared = &self.program[class].ports[*at];
        if declared.direction != wanted {
            let message = match wanted {
                Direction::Input => format!("`{}` is an output port, so it cannot be read", declared.name),
                Direction::Output => format!("`{}` is an input port, so nothing can be sent on it", declared.name),
            };
            self.report(Report::error(port.span, message).related(declared.span, "declared here"));
        }
    }
}
