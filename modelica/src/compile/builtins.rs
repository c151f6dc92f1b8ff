//! The built-in functions that act, and those that give more than a scalar.

use super::Compiler;
use crate::run::text::Format;
use crate::run::{Error, Eval, Flow, Machine, Operand, Outcome, Val, arithmetic, by_kind};
use crate::source::Span;
use crate::typed::{Builtin, Expr, ExprKind, Type};

type Reduction = Box<dyn Fn(&mut Machine, &mut Option<Val>) -> Outcome<()> + Send + Sync>;

impl Compiler<'_> {
    /// A call of a built-in function that gives no value, if the expression is one.
    pub(super) fn action(&mut self, call: &Expr) -> Option<Eval<Flow>> {
        let (ExprKind::Builtin(builtin, arguments), span) = (&call.kind, call.span) else { return None };
        Some(match (*builtin, &arguments[..]) {
            (Builtin::Poke, [port, value]) => {
                // The kernel keeps a note of each message besides.
                let footprint = 2 + Self::footprint(&value.ty);
                let (port, value): (Operand<i64>, _) = (self.operand(port), self.operand(value));
                by_kind!(port: i64 => by_kind!(value: Val => Box::new(move |machine| {
                    machine.budget.make(footprint, &span)?;
                    let (port, value) = (port.get(machine)?, value.get(machine)?);
                    machine.send(port, value, &span).map(|()| Flow::Next)
                })))
            }
            (Builtin::Append, [array, value]) => self.insertion(array, None, value, span),
            (Builtin::Insert, [array, index, value]) => self.insertion(array, Some(index), value, span),
            (Builtin::Assert, [test, message @ ..]) => {
                let test: Operand<bool> = self.operand(test);
                let message: Option<Operand<Val>> = message.first().map(|message| self.operand(message));
                Box::new(move |machine| {
                    if test.get(machine)? {
                        return Ok(Flow::Next);
                    }
                    Err(match message.as_ref().map(|message| message.get(machine)).transpose()? {
                        Some(Val::String(text)) => Error::new(span, format!("assertion failed: {}", text.as_str())),
                        _ => Error::new(span, "assertion failed"),
                    })
                })
            }
            (Builtin::Suspend, []) => Box::new(|machine| {
                machine.suspend();
                Ok(Flow::Next)
            }),
            (Builtin::Internal | Builtin::External, []) => {
                let (behaviour, internal) = (self.program[self.class?].behaviour, *builtin == Builtin::Internal);
                let function = if internal { behaviour.internal } else { behaviour.external };
                Box::new(move |machine| {
                    if let Some(function) = function {
                        machine.invoke(function, &span)?;
                    }
                    if internal {
                        machine.clear_elapsed();
                    }
                    Ok(Flow::Next)
                })
            }
            _ => return None,
        })
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], call: &Expr) -> Operand<Val> {
        let span = call.span;
        if let Some(action) = self.action(call) {
            return Operand::code(move |machine| action(machine).map(|_| Val::Null));
        }
        match (builtin, arguments) {
            (Builtin::WithStream, [name, value]) => {
                let value = self.operand(value);
                self.unary(name, move |machine, name| machine.with_stream(name, &value, span))
            }
            (Builtin::IsClassic, []) => Operand::code(move |machine| machine.is_classic(span).map(Val::boolean)),
            (Builtin::Peek, [port]) => {
                let likely = self.likely_types(port);
                self.unary(port, move |machine, port| {
                    machine.bag(port, &span)?.next().map_or(Ok(Val::Null), |first| machine.open(first, &likely, &span))
                })
            }
            (Builtin::Peek, [port, position]) => {
                let likely = self.likely_types(port);
                self.binary((port, position), move |machine, port, position| {
                    let message = machine.peek(port, position, span)?;
                    machine.open(message, &likely, &span)
                })
            }
            (Builtin::PopFirst | Builtin::PopLast | Builtin::Remove, [array, index @ ..]) => {
                self.removal(builtin, array, index.first(), span)
            }
            (Builtin::Fill, [value, sizes @ ..]) => {
                let value: Operand<Val> = self.operand(value);
                let sizes: Vec<Operand<i64>> = sizes.iter().map(|size| self.operand(size)).collect();
                Operand::code(move |machine| {
                    let value = value.get(machine)?;
                    let sizes = sizes.iter().map(|size| size.get(machine)).collect::<Outcome<Vec<_>>>()?;
                    let inside = machine.budget.admit(&value, sizes.len(), &span)? - 1;
                    machine.array_of(&sizes, span, &mut |machine| {
                        machine.budget.make(inside, &span).map(|()| value.clone())
                    })
                })
            }
            (Builtin::String, [value]) => {
                self.unary(value, move |machine, value| machine.text_of(&value, Format::DEFAULT, span))
            }
            (Builtin::String, [value, digits, width, left]) => {
                let (value, digits, width, left) =
                    (self.operand(value), self.operand(digits), self.operand(width), self.operand(left));
                Operand::code(move |machine| {
                    let value = value.get(machine)?;
                    let format =
                        Format { digits: digits.get(machine)?, width: width.get(machine)?, left: left.get(machine)? };
                    machine.text_of(&value, format, span)
                })
            }
            (Builtin::Abs, [x]) => self.unary(x, move |machine, x: Val| match x {
                Val::Real(real) => Ok(Val::real(real.get().abs())),
                Val::Integer(integer) => {
                    integer.checked_abs().map(Val::Integer).ok_or_else(|| arithmetic::overflow(&span))
                }
                _ => Err(machine.mismatch(&x, "a number", span)),
            }),
            (Builtin::Sum | Builtin::Min | Builtin::Max, [array]) => {
                let reduce = self.reduction(builtin, array, span);
                let zero = if call.ty == Type::Real { Val::real(0.0) } else { Val::Integer(0) };
                Operand::code(move |machine| {
                    let mut total = (builtin == Builtin::Sum).then(|| zero.clone());
                    reduce(machine, &mut total)?;
                    total.ok_or_else(|| Error::new(span, format!("an empty array has no `{}`", builtin.name())))
                })
            }
            (_, [a, b]) => self.binary_values((a, b), move |machine, a, b| machine.function_of(builtin, a, b, span)),
            _ => unreachable!("`{}` gives a scalar, and those are compiled before this", builtin.name()),
        }
    }

    /// A comprehension is taken in as it goes, without making its array.
    fn reduction(&mut self, builtin: Builtin, array: &Expr, span: Span) -> Reduction {
        if let ExprKind::Comprehension(iterator, element) = &array.kind {
            let (turns, inner) = (self.iterate(iterator), self.reduction(builtin, element, span));
            return Box::new(move |machine, total| {
                turns.run(machine, |machine| inner(machine, total).map(|()| Flow::Next)).map(drop)
            });
        }
        let array = self.operand(array);
        Box::new(move |machine, total| {
            let array = array.get(machine)?;
            machine.reduce(builtin, total, &array, span)
        })
    }
}
