//! The built-in functions that grow and shrink an array.

use std::collections::VecDeque;

use super::Compiler;
use super::places::{by_shape, not_an_array, out_of_range};
use super::statements::Guarded;
use crate::limits;
use crate::run::{Error, Eval, Flow, Machine, Operand, Outcome, Val, unshared};
use crate::source::Span;
use crate::typed::{Builtin, Expr};

/// Moving this many elements takes about as long as a turn of a loop.
const MOVES_PER_TURN: usize = 16;

impl Compiler<'_> {
    pub(super) fn insertion(&mut self, array: &Expr, index: Option<&Expr>, value: &Expr, span: Span) -> Eval<Flow> {
        let array = self.guarded(array);
        let index: Option<Operand<i64>> = index.map(|index| self.operand(index));
        let footprint = Self::footprint(&value.ty);
        let (value, checks) = (self.stored(value, array.place.depth() + 1), array.checks(1));
        if !checks && index.is_none() {
            let place = array.place;
            return by_shape!(place => Box::new(move |machine| {
                machine.budget.make(footprint, &span)?;
                let value = value.get(machine)?;
                let appended = resize(place.write(machine)?, |elements| insert(elements, None, value, &span));
                settle(appended, machine, &span).map(|()| Flow::Next)
            }));
        }
        Box::new(move |machine| {
            machine.budget.make(footprint, &span)?;
            let index = index.as_ref().map(|index| index.get(machine)).transpose()?;
            let mut value = value.get(machine)?;
            let indices = array.growing(machine, checks, span)?;
            if checks {
                value = array.fit(machine, &indices, value, 1, span)?;
            }
            let inserted =
                resize(array.place.write_at(machine, &indices)?, |elements| insert(elements, index, value, &span));
            settle(inserted, machine, &span).map(|()| Flow::Next)
        })
    }

    pub(super) fn removal(&mut self, builtin: Builtin, array: &Expr, index: Option<&Expr>, span: Span) -> Operand<Val> {
        let array = self.guarded(array);
        let index: Option<Operand<i64>> = index.map(|index| self.operand(index));
        let checks = array.checks(usize::MAX);
        if !checks && index.is_none() {
            let place = array.place;
            return by_shape!(place => Operand::code(move |machine| {
                let popped = resize(place.write(machine)?, |elements| remove(builtin, elements, None, &span));
                settle(popped, machine, &span)
            }));
        }
        Operand::code(move |machine| {
            let index = index.as_ref().map(|index| index.get(machine)).transpose()?;
            let indices = array.growing(machine, checks, span)?;
            let removed =
                resize(array.place.write_at(machine, &indices)?, |elements| remove(builtin, elements, index, &span));
            settle(removed, machine, &span)
        })
    }
}

impl Guarded {
    /// The place's subscripts. If it `checks`, the array there must be one that may grow.
    fn growing(&self, machine: &mut Machine, checks: bool, span: Span) -> Outcome<super::places::Indices> {
        let indices = self.place.indices(machine)?;
        if checks && self.look(machine, &indices)?.2.first().is_some_and(|extent| extent.fixed) {
            return Err(Error::new(span, "the size of a fixed array cannot change")
                .help("declare it with `[:]` to let it grow"));
        }
        Ok(indices)
    }
}

/// The result of a change, and how many elements it moved.
type Changed<T> = Outcome<(T, usize)>;

/// At the end, if there is no index.
#[inline(always)]
fn insert(elements: &mut VecDeque<Val>, index: Option<i64>, value: Val, span: &Span) -> Changed<()> {
    if elements.len() == limits::ELEMENTS {
        return Err(Error::too_many_elements(*span));
    }
    let Some(index) = index else {
        elements.push_back(value);
        return Ok(((), 0));
    };
    let at = (index as usize).wrapping_sub(1);
    let after = elements.len().checked_sub(at).ok_or_else(|| out_of_range(elements, index, span))?;
    elements.insert(at, value);
    Ok(((), at.min(after)))
}

#[inline(always)]
fn remove(builtin: Builtin, elements: &mut VecDeque<Val>, index: Option<i64>, span: &Span) -> Changed<Val> {
    let Some(index) = index else {
        let popped = if builtin == Builtin::PopFirst { elements.pop_front() } else { elements.pop_back() };
        let empty = || Error::worded(span, move || format!("`{}` of an empty array", builtin.name()));
        return Ok((popped.ok_or_else(empty)?, 0));
    };
    let at = (index as usize).wrapping_sub(1);
    let removed = elements.remove(at).ok_or_else(|| out_of_range(elements, index, span))?;
    Ok((removed, at.min(elements.len() - at)))
}

/// What came of changing an array's size, before it is paid for.
enum Resized<T> {
    Array { changed: Changed<T>, copied: usize },
    NoArray(Val),
}

#[inline(always)]
fn resize<T>(value: &mut Val, change: impl FnOnce(&mut VecDeque<Val>) -> Changed<T>) -> Resized<T> {
    let Val::Array(elements) = value else { return Resized::NoArray(value.clone()) };
    let copied = if elements.is_unique() { 0 } else { elements.len() };
    Resized::Array { changed: change(unshared(elements)), copied }
}

#[inline(always)]
fn settle<T>(resized: Resized<T>, machine: &mut Machine, span: &Span) -> Outcome<T> {
    let ((result, moved), copied) = match resized {
        Resized::Array { changed, copied } => (changed?, copied),
        Resized::NoArray(value) => return Err(not_an_array(&value, machine, span)),
    };
    if copied + moved > 0 {
        machine.budget.make(copied as u64, span)?;
        machine.budget.turn(moved / MOVES_PER_TURN, span)?;
    }
    Ok(result)
}
