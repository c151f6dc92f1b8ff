//! Expressions of any type: variables, `if`, calls, and those that make arrays and records.

use std::collections::VecDeque;

use super::Compiler;
use super::places::by_shape;
use super::scalars::Native;
use crate::limits;
use crate::run::{Error, Eval, Flow, Machine, Operand, Outcome, Record, Shape, Shared, Val, by_kind};
use crate::source::Span;
use crate::typed::{ClassId, Expr, ExprKind, FunctionId, Operator, Type};

impl Compiler<'_> {
    /// Compiles an expression whose type is `T`, or any expression if that is [`Val`].
    pub fn operand<T: Native>(&mut self, expr: &Expr) -> Operand<T> {
        let span = expr.span;
        if let Some(operation) = T::operation(self, expr) {
            return operation;
        }
        match (self.address(expr), &expr.kind) {
            (Some(address), _) => Operand::Variable(address, span),
            (_, ExprKind::Constant(_) | ExprKind::Field(..) | ExprKind::NamedField(..) | ExprKind::Index(..)) => {
                let place = self.place(expr);
                by_shape!(place => Operand::code(move |machine| T::assigned(place.read(machine)?, &span)))
            }
            (_, ExprKind::If(branches, otherwise)) if let [(test, value)] = &branches[..] => {
                let (test, value, otherwise): (Operand<bool>, _, _) =
                    (self.operand(test), self.operand(value), self.operand(otherwise));
                by_kind!(test: bool => Operand::code(move |machine| {
                    if test.get(machine)? { value.get(machine) } else { otherwise.get(machine) }
                }))
            }
            (_, ExprKind::If(branches, otherwise)) => {
                let branches: Vec<(Operand<bool>, _)> =
                    branches.iter().map(|(test, value)| (self.operand(test), self.operand(value))).collect();
                let otherwise = self.operand(otherwise);
                Operand::code(move |machine| {
                    for (test, value) in &branches {
                        if test.get(machine)? {
                            return value.get(machine);
                        }
                    }
                    otherwise.get(machine)
                })
            }
            _ => T::untagged(self.value(expr), span),
        }
    }

    /// An expression whose value goes `depth` deep inside another value.
    pub(super) fn stored(&mut self, expr: &Expr, depth: usize) -> Operand<Val> {
        let span = expr.span;
        if !self.is_heavy(&expr.ty) {
            return self.operand(expr);
        }
        self.unary(expr, move |machine, value| machine.budget.admit(&value, depth, &span).map(|_| value))
    }

    fn value(&mut self, expr: &Expr) -> Operand<Val> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::String(text) => Operand::Constant(Val::string(text)),
            ExprKind::Literal(id, position) => {
                Operand::Constant(Val::Literal(self.code.names.literals(*id)[*position as usize]))
            }
            ExprKind::Convert(inner) => {
                let ty = expr.ty.clone();
                self.unary(inner, move |machine, value| machine.convert(value, &ty, &span))
            }
            ExprKind::Negate(inner) => {
                self.unary(inner, move |machine, x| machine.operate(Operator::Multiply, &Val::Integer(-1), &x, span))
            }
            &ExprKind::Binary(operator, ref left, ref right) => {
                self.binary_values((left, right), move |machine, a, b| machine.operate(operator, &a, &b, span))
            }
            ExprKind::Array(elements) => self.array(elements, span),
            ExprKind::Range(first, step, last) => self.range(first, step.as_deref(), last, span),
            ExprKind::Comprehension(iterator, element) => {
                let footprint = Self::footprint(&element.ty);
                let (turns, element) = (self.iterate(iterator), self.stored(element, 1));
                Operand::code(move |machine| {
                    let mut elements = VecDeque::new();
                    turns.run(machine, |machine| {
                        machine.budget.make(footprint, &span)?;
                        if elements.len() == limits::ELEMENTS {
                            return Err(Error::too_many_elements(span));
                        }
                        elements.push_back(element.get(machine)?);
                        Ok(Flow::Next)
                    })?;
                    Ok(Val::array(elements))
                })
            }
            ExprKind::Construct(class, fields) => self.construct(*class, fields, span),
            ExprKind::With(record, way, value) => {
                let way = way.clone();
                self.binary_values((record, value), move |machine, mut record: Val, value| {
                    machine.budget.admit(&value, way.len(), &span)?;
                    record.replace_field(&way, value, machine, span).map(|()| record)
                })
            }
            &ExprKind::Call(function, ref arguments) => {
                self.with_arguments(arguments, move |machine, base, given| machine.call(function, base, given, &span))
            }
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, expr),
            ExprKind::Null => Operand::Constant(Val::Null),
            other => unreachable!("{other:?} is a scalar or a variable, and those are compiled before this"),
        }
    }

    fn array(&mut self, elements: &[Expr], span: Span) -> Operand<Val> {
        let elements: Vec<_> = elements.iter().map(|element| self.stored(element, 1)).collect();
        let constant =
            |element: &Operand<Val>| if let Operand::Constant(value) = element { Some(value.clone()) } else { None };
        if let Some(values) = elements.iter().map(constant).collect::<Option<Vec<_>>>() {
            return Operand::Constant(Val::array(values));
        }
        Operand::code(move |machine| {
            machine.budget.make(elements.len() as u64, &span)?;
            elements.iter().map(|element| element.get(machine)).collect::<Outcome<Vec<_>>>().map(Val::array)
        })
    }

    fn range(&mut self, first: &Expr, step: Option<&Expr>, last: &Expr, span: Span) -> Operand<Val> {
        let step = step.map_or(Operand::Constant(Val::Integer(1)), |step| self.operand(step));
        let (first, last): (Operand<Val>, Operand<Val>) = (self.operand(first), self.operand(last));
        Operand::code(move |machine| {
            let bounds = [first.get(machine)?, step.get(machine)?, last.get(machine)?];
            let mut positions = 0_i32..;
            let mut next = || positions.next().unwrap_or(0);
            if let [Val::Integer(first), Val::Integer(step), Val::Integer(last)] = bounds {
                let count = super::iteration::range_length(first, step, last, &span)?.min(i64::MAX as u64) as i64;
                return machine.array_of(&[count], span, &mut |_| {
                    Ok(Val::Integer(first.wrapping_add(step.wrapping_mul(next().into()))))
                });
            }
            let [first, step, last] = bounds.map(|bound| bound.number().unwrap_or(0.0));
            if step == 0.0 {
                return Err(super::iteration::zero_step(span));
            }
            // The slack lets 0:0.1:0.3 reach its end, although the quotient falls just short of 3.
            let count = (((last - first) / step + 1e-10).floor() + 1.0).max(0.0) as i64;
            machine.array_of(&[count], span, &mut |_| Ok(Val::real(first + step * f64::from(next()))))
        })
    }

    fn construct(&mut self, class: ClassId, fields: &[Option<Expr>], span: Span) -> Operand<Val> {
        let complete = fields.iter().all(Option::is_some);
        if !complete || self.is_heavy(&Type::Record(class)) {
            return self
                .with_arguments(fields, move |machine, base, given| machine.construct(class, base, given, span));
        }
        let fields: Vec<Operand<Val>> = fields.iter().flatten().map(|field| self.operand(field)).collect();
        let shape = self.code.names.shape(class);
        match fields.len() {
            1 => small_record::<1>(shape, fields),
            2 => small_record::<2>(shape, fields),
            3 => small_record::<3>(shape, fields),
            4 => small_record::<4>(shape, fields),
            count => Operand::code(move |machine| {
                let mut values = Vec::with_capacity(count);
                for field in &fields {
                    values.push(field.get(machine)?);
                }
                Ok(Val::Record(Shared::new(Record { shape, fields: values.into() })))
            }),
        }
    }

    /// A call with no arguments, whose value is not wanted.
    pub(super) fn invocation(function: FunctionId, span: Span) -> Eval<Flow> {
        Box::new(move |machine| machine.invoke(function, &span).map(|()| Flow::Next))
    }

    /// Pushes the arguments, and gives `call` where they start and which were given.
    fn with_arguments(
        &mut self,
        arguments: &[Option<Expr>],
        call: impl Fn(&mut Machine, usize, &[bool]) -> Outcome<Val> + Send + Sync + 'static,
    ) -> Operand<Val> {
        let given: Vec<_> = arguments.iter().map(Option::is_some).collect();
        let compile = |argument: &Option<Expr>| {
            argument.as_ref().map_or(Operand::Constant(Val::Null), |argument| self.operand(argument))
        };
        let arguments: Vec<_> = arguments.iter().map(compile).collect();
        Operand::code(move |machine| {
            let base = machine.top();
            for argument in &arguments {
                let value = argument.get(machine)?;
                machine.stack().push(value);
            }
            call(machine, base, &given)
        })
    }
}

/// Builds a record of `N` fields, with the loop over them unrolled.
fn small_record<const N: usize>(shape: &'static Shape, fields: Vec<Operand<Val>>) -> Operand<Val> {
    let Ok(fields) = <[_; N]>::try_from(fields) else { unreachable!("the caller has counted them") };
    Operand::code(move |machine| Record::small::<N>(shape, |at| fields[at].get(machine)))
}
