//! Operations on Reals, Integers and Booleans, each compiled to a closure of its own with no tags.

use super::Compiler;
use super::places::by_shape;
use crate::run::arithmetic::{self, holds, overflow};
use crate::run::{Carried, Error, Machine, Operand, Outcome, Val, by_kind};
use crate::source::Span;
use crate::typed::{Builtin, Expr, ExprKind, Operator, Type};

/// A type that has operations of its own.
pub trait Native: Carried {
    /// The expression as one of those operations, if it is one.
    fn operation(compiler: &mut Compiler, expr: &Expr) -> Option<Operand<Self>>;

    /// Code that gives a [`Val`] of this type, as code that gives this type.
    fn untagged(value: Operand<Val>, span: Span) -> Operand<Self> {
        Operand::code(move |machine| Self::assigned(&value.get(machine)?, &span))
    }
}

/// A `match` in which each listed variant is a constant called `$name`, so that each arm's closure has only its own
/// operation in it.
macro_rules! for_each_of {
    ($value:expr, $name:ident: $ty:ident [$($variant:ident),*] => $body:expr) => {
        match $value {
            $($ty::$variant => {
                const $name: $ty = $ty::$variant;
                Some($body)
            })*
            _ => None,
        }
    };
}

impl Compiler<'_> {
    pub(super) fn unary<A: Native, T: Carried>(
        &mut self,
        operand: &Expr,
        apply: impl Fn(&mut Machine, A) -> Outcome<T> + Send + Sync + 'static,
    ) -> Operand<T> {
        let operand = self.operand(operand);
        by_kind!(operand: A => Operand::code(move |machine| {
            let operand = operand.get(machine)?;
            apply(machine, operand)
        }))
    }

    pub(super) fn binary<A: Native, B: Native, T: Carried>(
        &mut self,
        (left, right): (&Expr, &Expr),
        apply: impl Fn(&mut Machine, A, B) -> Outcome<T> + Send + Sync + 'static,
    ) -> Operand<T> {
        let (left, right) = (self.operand(left), self.operand(right));
        by_kind!(left: A => by_kind!(right: B => Operand::code(move |machine| {
            let (left, right) = (left.get(machine)?, right.get(machine)?);
            apply(machine, left, right)
        })))
    }

    /// The same for an operation that takes too long for the kinds of its operands to matter.
    pub(super) fn binary_values<T: Carried>(
        &mut self,
        (left, right): (&Expr, &Expr),
        apply: impl Fn(&mut Machine, Val, Val) -> Outcome<T> + Send + Sync + 'static,
    ) -> Operand<T> {
        let (left, right): (Operand<Val>, Operand<Val>) = (self.operand(left), self.operand(right));
        Operand::code(move |machine| {
            let (left, right) = (left.get(machine)?, right.get(machine)?);
            apply(machine, left, right)
        })
    }

    /// A number of a wider type, taken as a `T`.
    fn narrowed<T: Carried>(&mut self, operand: &Expr, ty: Type, span: Span) -> Operand<T> {
        if !matches!(operand.kind, ExprKind::NamedField(..) | ExprKind::Index(..)) {
            return self.unary(operand, move |machine, value: Val| match T::from_val(&value) {
                Some(scalar) => Ok(scalar),
                None => T::assigned(&machine.convert(value, &ty, &span)?, &span),
            });
        }
        let place = self.place(operand);
        by_shape!(place => Operand::code(move |machine| {
            let value = place.read(machine)?;
            if let Some(scalar) = T::from_val(value) {
                return Ok(scalar);
            }
            let value = value.clone();
            T::assigned(&machine.convert(value, &ty, &span)?, &span)
        }))
    }

    fn comparison<T: Native + PartialOrd>(
        &mut self,
        operator: Operator,
        operands: (&Expr, &Expr),
    ) -> Option<Operand<bool>> {
        for_each_of!(operator, IT: Operator [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual] => {
            self.binary(operands, |_, a: T, b: T| Ok(holds(IT, a, b)))
        })
    }

    /// The position of an enumeration's literal, from 1.
    fn ordinal(&mut self, literal: &Expr) -> Operand<i64> {
        if let ExprKind::Literal(_, position) = literal.kind {
            return Operand::Constant(i64::from(position) + 1);
        }
        let (place, span) = (self.place(literal), literal.span);
        by_shape!(place => Operand::code(move |machine| match place.read(machine)? {
            Val::Literal(literal) => Ok(i64::from(literal.position) + 1),
            _ => Err(Error::unassigned(&span)),
        }))
    }

    fn size(&mut self, array: &Expr, dimension: &Expr, span: Span) -> Operand<i64> {
        let declared: Vec<_> =
            self.program.dimensions_of(array, self.class, self.function).iter().map(literal_size).collect();
        let (rank, place) = (array.ty.rank(), self.place(array));
        if let (ExprKind::Integer(1), 1..) = (&dimension.kind, rank) {
            return by_shape!(place => Operand::code(move |machine| {
                Ok(place.read(machine)?.elements().map_or(0, |elements| elements.len() as i64))
            }));
        }
        let dimension: Operand<i64> = self.operand(dimension);
        Operand::code(move |machine| {
            let dimension = dimension.get(machine)?;
            let at = (dimension as usize).wrapping_sub(1);
            let mut rows = place.read(machine)?.first_rows();
            // An array with no rows has only its declaration to tell their length.
            let without_rows = || (at < rank).then(|| declared.get(at).copied().flatten().unwrap_or(0));
            let size = rows.nth(at).map(|row| row.len() as i64).or_else(without_rows);
            size.ok_or_else(|| Error::new(span, format!("this value has no dimension {dimension}")))
        })
    }
}

/// A dimension's size, if it is written as a number.
pub fn literal_size(size: &Option<Expr>) -> Option<i64> {
    if let ExprKind::Integer(size) = size.as_ref()?.kind { Some(size) } else { None }
}

#[inline(always)]
fn require(holds: bool, span: &Span, complaint: impl FnOnce() -> String) -> Outcome<()> {
    if holds { Ok(()) } else { Err(Error::worded(span, complaint)) }
}

impl Native for f64 {
    fn operation(compiler: &mut Compiler, expr: &Expr) -> Option<Operand<f64>> {
        let span = expr.span;
        Some(match &expr.kind {
            ExprKind::Real(value) => Operand::Constant(*value),
            ExprKind::Time => Operand::code(|machine| Ok(machine.time().to_f64())),
            ExprKind::Elapsed => Operand::code(|machine| Ok(machine.elapsed().to_f64())),
            ExprKind::Convert(inner) if let ExprKind::Integer(integer) = inner.kind => {
                Operand::Constant(integer as f64)
            }
            ExprKind::Convert(inner) if inner.ty == Type::Integer => compiler.unary(inner, |_, x: i64| Ok(x as f64)),
            ExprKind::Convert(inner) => compiler.narrowed(inner, Type::Real, span),
            ExprKind::Negate(inner) => compiler.unary(inner, |_, x: f64| Ok(-x)),
            ExprKind::Binary(operator, left, right) if left.ty == Type::Real => {
                for_each_of!(operator, IT: Operator [Add, Subtract, Multiply, Divide, Power] => {
                    compiler.binary((left, right), move |_, a, b| arithmetic::reals(IT, a, b, &span))
                })?
            }
            ExprKind::Builtin(builtin, arguments) => match (*builtin, &arguments[..]) {
                (Builtin::Exponential, [mean]) => compiler.unary(mean, move |machine, mean: f64| {
                    require(mean >= 0.0, &span, move || {
                        format!("`exponential` needs a mean of 0 or more, not {mean}")
                    })?;
                    Ok(machine.random(&span)?.exponential(mean))
                }),
                (Builtin::Uniform, [low, high]) => compiler.binary((low, high), move |machine, low: f64, high: f64| {
                    require(low <= high, &span, move || format!("`uniform` has no number from {low} to {high}"))?;
                    Ok(machine.random(&span)?.uniform(low, high))
                }),
                (Builtin::Normal, [mean, sd]) => compiler.binary((mean, sd), move |machine, mean: f64, sd: f64| {
                    require(sd >= 0.0, &span, move || {
                        format!("`normal` needs a standard deviation of 0 or more, not {sd}")
                    })?;
                    Ok(machine.random(&span)?.normal(mean, sd))
                }),
                (_, [x]) => for_each_of!(builtin, IT: Builtin [Abs, Sqrt, Exp, Log, Sin, Cos, Tan, Floor, Ceil] => {
                    compiler.unary(x, move |_, x| arithmetic::of_real(IT, x, &span))
                })?,
                (_, [a, b]) => for_each_of!(builtin, IT: Builtin [Min, Max, Div, Mod, Rem] => {
                    compiler.binary((a, b), move |_, a, b| arithmetic::real_function(IT, a, b, &span))
                })?,
                _ => return None,
            },
            _ => return None,
        })
    }
}

impl Native for i64 {
    fn operation(compiler: &mut Compiler, expr: &Expr) -> Option<Operand<i64>> {
        let span = expr.span;
        Some(match &expr.kind {
            ExprKind::Integer(value) => Operand::Constant(*value),
            // A component's single ports come first among its ports.
            ExprKind::Port(at) => {
                let before = &compiler.program[compiler.class?].ports[..*at];
                Operand::Constant(before.iter().filter(|port| port.dimensions.is_empty()).count() as i64)
            }
            ExprKind::Convert(inner) => compiler.narrowed(inner, Type::Integer, span),
            ExprKind::Negate(inner) => {
                compiler.unary(inner, move |_, x: i64| x.checked_neg().ok_or_else(|| overflow(&span)))
            }
            ExprKind::Binary(operator, left, right) if left.ty == Type::Integer => {
                for_each_of!(operator, IT: Operator [Add, Subtract, Multiply] => {
                    compiler.binary((left, right), move |_, a, b| arithmetic::integers(IT, a, b, &span))
                })?
            }
            ExprKind::Builtin(builtin, arguments) => match (*builtin, &arguments[..]) {
                (Builtin::Abs, [x]) => {
                    compiler.unary(x, move |_, x: i64| x.checked_abs().ok_or_else(|| overflow(&span)))
                }
                (Builtin::Integer, [x]) if x.ty == Type::Integer => compiler.operand(x),
                (Builtin::Integer, [x]) => compiler.unary(x, move |_, x| arithmetic::to_integer(x, &span)),
                (Builtin::Ordinal, [literal]) => compiler.ordinal(literal),
                (Builtin::Size, [array, dimension]) => compiler.size(array, dimension, span),
                (Builtin::Count, [port]) => {
                    compiler.unary(port, move |machine, port| Ok(machine.bag(port, &span)?.len() as i64))
                }
                (Builtin::UniformInteger, [low, high]) => {
                    compiler.binary((low, high), move |machine, low: i64, high: i64| {
                        require(low <= high, &span, move || {
                            format!("`uniformInteger` has no number from {low} to {high}")
                        })?;
                        Ok(machine.random(&span)?.uniform_integer(low, high))
                    })
                }
                (_, [a, b]) => for_each_of!(builtin, IT: Builtin [Min, Max, Div, Mod, Rem] => {
                    compiler.binary((a, b), move |_, a, b| arithmetic::integer_function(IT, a, b, &span))
                })?,
                _ => return None,
            },
            _ => return None,
        })
    }
}

impl Native for bool {
    fn operation(compiler: &mut Compiler, expr: &Expr) -> Option<Operand<bool>> {
        let span = expr.span;
        Some(match &expr.kind {
            ExprKind::Boolean(value) => Operand::Constant(*value),
            ExprKind::Convert(inner) => compiler.narrowed(inner, Type::Boolean, span),
            ExprKind::Not(inner) => compiler.unary(inner, |_, x: bool| Ok(!x)),
            ExprKind::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                let (left, right): (Operand<bool>, Operand<bool>) = (compiler.operand(left), compiler.operand(right));
                for_each_of!(operator, IT: Operator [And, Or] => {
                    const DECISIVE: bool = matches!(IT, Operator::Or);
                    by_kind!(left: bool => Operand::code(move |machine| {
                        if left.get(machine)? == DECISIVE { Ok(DECISIVE) } else { right.get(machine) }
                    }))
                })?
            }
            &ExprKind::Binary(operator, ref left, ref right) => match (&left.ty, &right.ty) {
                (Type::Real, Type::Real) => compiler.comparison::<f64>(operator, (left, right))?,
                (Type::Integer, Type::Integer) => compiler.comparison::<i64>(operator, (left, right))?,
                (Type::Enumeration(_), Type::Enumeration(_)) => {
                    let (left, right) = (compiler.ordinal(left), compiler.ordinal(right));
                    for_each_of!(operator, IT: Operator [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual] => {
                        Operand::code(move |machine| Ok(holds(IT, left.get(machine)?, right.get(machine)?)))
                    })?
                }
                (_, Type::Null) => {
                    let (place, wanted) = (compiler.place(left), operator == Operator::Equal);
                    by_shape!(place => {
                        Operand::code(move |machine| Ok(matches!(place.read(machine)?, Val::Null) == wanted))
                    })
                }
                _ => compiler.binary_values((left, right), move |machine, a: Val, b: Val| {
                    machine.compare(operator, &a, &b, span)
                }),
            },
            ExprKind::Builtin(Builtin::Bernoulli, arguments) => {
                compiler.unary(&arguments[0], move |machine, p: f64| {
                    require((0.0..=1.0).contains(&p), &span, move || {
                        format!("`bernoulli` needs a probability from 0 to 1, not {p}")
                    })?;
                    Ok(machine.random(&span)?.bernoulli(p))
                })
            }
            _ => return None,
        })
    }
}

impl Native for Val {
    fn untagged(value: Operand<Val>, _: Span) -> Operand<Val> {
        value
    }

    fn operation(compiler: &mut Compiler, expr: &Expr) -> Option<Operand<Val>> {
        fn tagged<T: Native>(compiler: &mut Compiler, expr: &Expr) -> Option<Operand<Val>> {
            // The output of `timeAdvance` may be unassigned, which only reading it as a scalar finds.
            let doubtful = match expr.kind {
                ExprKind::Local(at) => compiler.advance_output() == Some(at),
                ExprKind::Call(function, _) => compiler.program.is_time_advance(function),
                _ => false,
            };
            let scalar = if doubtful { compiler.operand(expr) } else { T::operation(compiler, expr)? };
            Some(match scalar {
                Operand::Constant(value) => Operand::Constant(value.into_val()),
                scalar => by_kind!(scalar: T => Operand::code(move |machine| scalar.get(machine).map(T::into_val))),
            })
        }
        match expr.ty {
            Type::Real => tagged::<f64>(compiler, expr),
            Type::Integer | Type::Port => tagged::<i64>(compiler, expr),
            Type::Boolean => tagged::<bool>(compiler, expr),
            _ => None,
        }
    }
}
