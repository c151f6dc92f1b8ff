//! Statements.

use super::Compiler;
use super::places::{Indices, Place, by_shape};
use super::scalars::{Native, literal_size};
use crate::run::{Address, Carried, Eval, Flow, Machine, Operand, Outcome, Val, by_kind};
use crate::source::Span;
use crate::typed::{Expr, ExprKind, Function, Iterator, Statement, Type, Variable};

/// What is known of one dimension's size before the run.
#[derive(Clone, Copy)]
pub struct Extent {
    pub fixed: bool,
    literal: Option<i64>,
}

/// A place that does not take every value of its type: it has fixed sizes, or a type that is known only when it runs.
pub struct Guarded {
    pub place: Place,
    extents: Vec<Extent>,
    dynamic: bool,
}

fn extents(sizes: &[Option<Expr>]) -> Vec<Extent> {
    sizes.iter().map(|size| Extent { fixed: size.is_some(), literal: literal_size(size) }).collect()
}

impl Guarded {
    /// Whether any check is needed beyond the first `skipped` dimensions.
    pub fn checks(&self, skipped: usize) -> bool {
        self.dynamic || self.extents.iter().skip(skipped).any(|extent| extent.fixed)
    }

    /// The place's present value, its type if that was not known before, and its sizes.
    pub fn look<'m, 'a>(
        &self,
        machine: &'m Machine<'a, '_>,
        indices: &Indices,
    ) -> Outcome<(&'m Val, Option<&'a Type>, Vec<Extent>)> {
        let (present, declared) = self.place.declared(machine, indices)?;
        let declared = declared.filter(|_| self.dynamic);
        Ok((
            present,
            declared.map(|(ty, _)| ty),
            declared.map_or_else(|| self.extents.clone(), |(_, sizes)| extents(sizes)),
        ))
    }

    /// The value as the place takes it, or as an element of it does if `inner` is 1.
    pub fn fit(&self, machine: &mut Machine, indices: &Indices, value: Val, inner: usize, span: Span) -> Outcome<Val> {
        let (present, ty, extents) = self.look(machine, indices)?;
        let present = present.lengths(extents.iter().map(|extent| extent.fixed));
        let length = |(at, extent): (usize, &Extent)| extent.literal.or(present.get(at).copied().flatten());
        let lengths: Vec<_> = extents.iter().enumerate().skip(inner).map(length).collect();
        machine.check_lengths(&value, &lengths, span)?;
        match ty {
            Some(ty) => machine.convert(value, ty.element().filter(|_| inner > 0).unwrap_or(ty), &span),
            None => Ok(value),
        }
    }
}

impl Compiler<'_> {
    pub(super) fn guarded(&mut self, target: &Expr) -> Guarded {
        let extents = extents(self.program.dimensions_of(target, self.class, self.function));
        let place = self.place(target);
        Guarded { dynamic: target.ty == Type::Any && place.depth() > 0, place, extents }
    }

    /// Starts the variables that are no inputs, and then runs the statements.
    pub(super) fn body(&mut self, function: &Function) -> Eval<Flow> {
        let locals = function.locals.iter().enumerate().skip(function.inputs);
        let mut steps: Vec<_> = locals.filter_map(|(at, local)| self.start(at, local)).collect();
        steps.extend(function.body.iter().map(|statement| self.statement(statement)));
        sequence(steps)
    }

    /// Gives a local variable its first value. The output of `timeAdvance` has none, unless it is bound.
    fn start(&mut self, at: usize, local: &Variable) -> Option<Eval<Flow>> {
        if local.binding.is_none() && Some(at) == self.advance_output() {
            return None;
        }
        let initial = self.initial(local);
        let value =
            if initial.sizes.is_empty() { initial.value } else { Operand::code(move |machine| initial.make(machine)) };
        Some(assignment(Place::from(Address::local(at)), value))
    }

    fn block(&mut self, statements: &[Statement]) -> Eval<Flow> {
        sequence(statements.iter().map(|statement| self.statement(statement)).collect())
    }

    fn statement(&mut self, statement: &Statement) -> Eval<Flow> {
        match statement {
            Statement::Assign(target, value) => match target.ty {
                Type::Real => self.assign::<f64>(target, value),
                Type::Integer => self.assign::<i64>(target, value),
                Type::Boolean => self.assign::<bool>(target, value),
                _ => self.assign_value(target, value),
            },
            Statement::Call(Expr { kind: ExprKind::Call(function, arguments), span, .. }) if arguments.is_empty() => {
                Self::invocation(*function, *span)
            }
            Statement::Call(call) => self.action(call).unwrap_or_else(|| {
                let call: Operand<Val> = self.operand(call);
                Box::new(move |machine| call.get(machine).map(Val::discard).map(|()| Flow::Next))
            }),
            Statement::If(branches, otherwise) if let [(test, body)] = &branches[..] => {
                let (test, body): (Operand<bool>, _) = (self.operand(test), self.block(body));
                if otherwise.is_empty() {
                    return by_kind!(test: bool => {
                        Box::new(move |machine| if test.get(machine)? { body(machine) } else { Ok(Flow::Next) })
                    });
                }
                let otherwise = self.block(otherwise);
                by_kind!(test: bool => {
                    Box::new(move |machine| if test.get(machine)? { body(machine) } else { otherwise(machine) })
                })
            }
            Statement::If(branches, otherwise) => {
                let branches: Vec<(Operand<bool>, _)> =
                    branches.iter().map(|(test, body)| (self.operand(test), self.block(body))).collect();
                let otherwise = (!otherwise.is_empty()).then(|| self.block(otherwise));
                Box::new(move |machine| {
                    for (test, body) in &branches {
                        if test.get(machine)? {
                            return body(machine);
                        }
                    }
                    otherwise.as_ref().map_or(Ok(Flow::Next), |body| body(machine))
                })
            }
            Statement::For(iterators, body) => self.for_loop(iterators, body, true),
            Statement::While(test, body) => {
                let (span, test, body): (_, Operand<bool>, _) = (test.span, self.operand(test), self.block(body));
                Box::new(move |machine| {
                    while test.get(machine)? {
                        machine.budget.turn(1, &span)?;
                        match body(machine)? {
                            Flow::Next => {}
                            Flow::Break => break,
                            Flow::Return => return Ok(Flow::Return),
                        }
                    }
                    Ok(Flow::Next)
                })
            }
            Statement::Break => Box::new(|_| Ok(Flow::Break)),
            Statement::Return => Box::new(|_| Ok(Flow::Return)),
        }
    }

    fn for_loop(&mut self, iterators: &[Iterator], body: &[Statement], outermost: bool) -> Eval<Flow> {
        let Some((first, inner)) = iterators.split_first() else { return self.block(body) };
        let (turns, body) = (self.iterate(first), self.for_loop(inner, body, false));
        turns.around(body, outermost)
    }

    fn assign<T: Native>(&mut self, target: &Expr, value: &Expr) -> Eval<Flow> {
        let (span, value, place): (_, Operand<T>, _) = (value.span, self.operand(value), self.place(target));
        if !matches!(target.kind, ExprKind::Local(at) if Some(at) == self.advance_output()) {
            return assignment(place, value);
        }
        by_shape!(place => Box::new(move |machine| {
            value.get(machine)?.store(place.write(machine)?);
            machine.memory.advance_span = span;
            Ok(Flow::Next)
        }))
    }

    fn assign_value(&mut self, target: &Expr, value: &Expr) -> Eval<Flow> {
        let (span, target) = (value.span, self.guarded(target));
        let value = match target.place.depth() {
            0 => self.operand(value),
            depth => self.stored(value, depth),
        };
        if !target.checks(0) {
            return assignment(target.place, value);
        }
        Box::new(move |machine| {
            let (value, indices) = (value.get(machine)?, target.place.indices(machine)?);
            *target.place.write_at(machine, &indices)? = target.fit(machine, &indices, value, 0, span)?;
            Ok(Flow::Next)
        })
    }
}

fn assignment<T: Carried>(place: Place, value: Operand<T>) -> Eval<Flow> {
    by_shape!(place => by_kind!(value: T => Box::new(move |machine| {
        value.get(machine)?.store(place.write(machine)?);
        Ok(Flow::Next)
    })))
}

/// Runs statements in turn. Most blocks are short, and a loop of known length is unrolled.
fn sequence(mut statements: Vec<Eval<Flow>>) -> Eval<Flow> {
    fn then(first: impl AsRef<[Eval<Flow>]> + Send + Sync + 'static, last: Eval<Flow>) -> Eval<Flow> {
        Box::new(move |machine| {
            for statement in first.as_ref() {
                match statement(machine)? {
                    Flow::Next => {}
                    leaving => return Ok(leaving),
                }
            }
            last(machine)
        })
    }
    let Some(last) = statements.pop() else { return Box::new(|_| Ok(Flow::Next)) };
    match statements.len() {
        0 => last,
        1 => then([statements.remove(0)], last),
        2 => then([statements.remove(0), statements.remove(0)], last),
        _ => then(statements, last),
    }
}
