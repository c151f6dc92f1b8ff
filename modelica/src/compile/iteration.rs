//! Going through a range, an array or a bag.

use super::Compiler;
use crate::run::{Carried, Error, Eval, Flow, Machine, Operand, Outcome, Val};
use crate::source::Span;
use crate::typed::{ExprKind, Iterator, Type};

enum Source {
    /// First, step and last. No array is made of them.
    Integers([Operand<i64>; 3]),
    Array(Operand<Val>),
    Bag(Operand<i64>, Vec<Type>),
}

pub struct Loop {
    source: Source,
    slot: usize,
    span: Span,
}

impl Compiler<'_> {
    /// Compiles an iterator. Its variable can be used in what is compiled next.
    pub fn iterate(&mut self, Iterator { id, source: expr, .. }: &Iterator) -> Loop {
        let source = match &expr.kind {
            ExprKind::Range(first, step, last) if first.ty == Type::Integer => {
                let step = step.as_ref().map_or(Operand::Constant(1), |step| self.operand(step));
                Source::Integers([self.operand(first), step, self.operand(last)])
            }
            _ if expr.ty == Type::Port => Source::Bag(self.operand(expr), self.likely_types(expr)),
            _ => Source::Array(self.operand(expr)),
        };
        let slot = self.new_slot();
        self.loop_variables.push((*id, slot));
        Loop { source, slot, span: expr.span }
    }
}

impl Loop {
    /// The loop as a statement. A `break` ends at the `outermost` iterator of its `for`.
    pub fn around(mut self, body: Eval<Flow>, outermost: bool) -> Eval<Flow> {
        let after = move |flow| if outermost && flow == Flow::Break { Flow::Next } else { flow };
        // Most external transitions have one for each port, and it is short or empty, so starting it must be cheap.
        if let Source::Bag(Operand::Constant(port), likely) = &mut self.source {
            let (port, likely) = (*port, std::mem::take(likely));
            return Box::new(move |machine| self.over_bag(machine, port, &likely, |machine| body(machine)).map(after));
        }
        Box::new(move |machine| self.run(machine, |machine| body(machine)).map(after))
    }

    /// Runs `body` for each value, until it gives anything but [`Flow::Next`], which is then given back.
    #[inline(always)]
    pub fn run(&self, machine: &mut Machine, body: impl FnMut(&mut Machine) -> Outcome<Flow>) -> Outcome<Flow> {
        match &self.source {
            Source::Integers([first, step, last]) => {
                let (first, step, last) = (first.get(machine)?, step.get(machine)?, last.get(machine)?);
                let turns = 0..range_length(first, step, last, &self.span)?;
                self.over(machine, turns, |_, turn| Ok(first.wrapping_add(step.wrapping_mul(turn as i64))), body)
            }
            // The loop holds the array as it was, so a change in the body copies it and does not disturb the loop.
            Source::Array(array) => match array.get(machine)?.elements() {
                Some(elements) => self.over(machine, elements.iter(), |_, element| Ok(element.clone()), body),
                None => Ok(Flow::Next),
            },
            Source::Bag(port, likely) => {
                let port = port.get(machine)?;
                self.over_bag(machine, port, likely, body)
            }
        }
    }

    #[inline(always)]
    fn over_bag(
        &self,
        machine: &mut Machine,
        port: i64,
        likely: &[Type],
        body: impl FnMut(&mut Machine) -> Outcome<Flow>,
    ) -> Outcome<Flow> {
        let bag = machine.bag(port, &self.span)?;
        if bag.is_empty() {
            return Ok(Flow::Next);
        }
        self.over(machine, bag, |machine, message| machine.open(message, likely, &self.span), body)
    }

    #[inline(always)]
    fn over<I, T: Carried>(
        &self,
        machine: &mut Machine,
        items: impl std::iter::Iterator<Item = I>,
        value: impl Fn(&mut Machine, I) -> Outcome<T>,
        mut body: impl FnMut(&mut Machine) -> Outcome<Flow>,
    ) -> Outcome<Flow> {
        for item in items {
            machine.budget.turn(1, &self.span)?;
            value(machine, item)?.store(machine.local(self.slot));
            match body(machine)? {
                Flow::Next => {}
                leaving => return Ok(leaving),
            }
        }
        Ok(Flow::Next)
    }
}

#[inline]
pub fn range_length(first: i64, step: i64, last: i64, span: &Span) -> Outcome<u64> {
    Ok(match step {
        0 => return Err(zero_step(*span)),
        _ if (step > 0 && first > last) || (step < 0 && first < last) => 0,
        1 => last.abs_diff(first).saturating_add(1),
        _ => (last.abs_diff(first) / step.unsigned_abs()).saturating_add(1),
    })
}

#[cold]
pub fn zero_step(span: Span) -> Error {
    Error::new(span, "a range cannot have a step of 0")
}
