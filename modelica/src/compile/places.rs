//! Variables and their parts, which are read and changed where they lie.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};

use smallvec::SmallVec;

use super::Compiler;
use crate::diagnostic::closest;
use crate::run::{Address, Area, Budget, Carried, Error, Machine, Operand, Outcome, Slot, Val, unshared};
use crate::source::Span;
use crate::typed::{Expr, ExprKind, Type};

enum Root {
    Variable(Address),
    Constant(usize),
    /// Not a variable: the value is worked out into a slot of the frame.
    Computed(Box<Operand<Val>>, usize),
}

enum Step {
    Field(usize),
    Named(Named),
    Index(Operand<i64>),
}

/// A field that is looked up when it runs.
struct Named {
    name: String,
    /// The class in which it was last found, in the upper half, and its position there.
    last: AtomicU64,
}

pub struct Place {
    root: Root,
    steps: Vec<(Step, Span)>,
}

/// The commonest shapes of a [`Place`] as types of their own, each with its `read` and `write`.
pub enum Shape {
    Whole(Whole),
    Part(Part),
    Other(Place),
}

/// A variable.
pub struct Whole(Address);

/// A field or an element of a variable.
pub struct Part(Address, Step, Span);

/// Has `$body` once for each shape of place, so that a closure made in it does not ask for the shape when it runs.
macro_rules! by_shape {
    ($place:ident => $body:expr) => {
        match $place.into_shape() {
            $crate::compile::places::Shape::Whole($place) => $body,
            $crate::compile::places::Shape::Part($place) => $body,
            $crate::compile::places::Shape::Other($place) => $body,
        }
    };
}

pub(super) use by_shape;

pub type Indices = SmallVec<[i64; 4]>;

impl Compiler<'_> {
    /// Where a variable lies, if the expression is one.
    pub(super) fn address(&self, expr: &Expr) -> Option<Address> {
        Some(match expr.kind {
            ExprKind::Local(at) => Address::local(at),
            ExprKind::LoopVariable(id) => {
                Address::local(self.loop_variables.iter().rfind(|(known, _)| *known == id)?.1)
            }
            ExprKind::Member(at) if self.program[self.class?].kind.is_value() => Address::local(at),
            ExprKind::Member(at) => match self.code.models[self.class?.0 as usize].slots[at] {
                Slot::State(at) => Address { area: Area::State, at },
                Slot::Parameter(at) => Address { area: Area::Parameters, at },
            },
            ExprKind::Port(at) if expr.ty != Type::Port => {
                let arrays = self.program[self.class?].ports[..at].iter().filter(|port| !port.dimensions.is_empty());
                let at = self.code.models[self.class?.0 as usize].parameters + arrays.count();
                Address { area: Area::Parameters, at }
            }
            _ => return None,
        })
    }

    pub(super) fn place(&mut self, expr: &Expr) -> Place {
        let (mut place, step) = match &expr.kind {
            ExprKind::Field(base, at) => (self.place(base), Step::Field(*at)),
            ExprKind::NamedField(base, name) => {
                (self.place(base), Step::Named(Named { name: name.clone(), last: AtomicU64::new(u64::MAX) }))
            }
            ExprKind::Index(base, index) => (self.place(base), Step::Index(self.operand(index))),
            _ => {
                let root = match (&expr.kind, self.address(expr)) {
                    (ExprKind::Constant(id), _) => Root::Constant(id.0 as usize),
                    (_, Some(address)) => Root::Variable(address),
                    _ => Root::Computed(self.operand(expr).into(), self.new_slot()),
                };
                return Place { root, steps: Vec::new() };
            }
        };
        place.steps.push((step, expr.span));
        place
    }
}

impl Whole {
    #[inline(always)]
    pub fn read<'m>(&self, machine: &'m mut Machine) -> Outcome<&'m Val> {
        Ok(machine.variable(self.0))
    }

    #[inline(always)]
    pub fn write<'m>(&self, machine: &'m mut Machine) -> Outcome<&'m mut Val> {
        Ok(machine.variable_mut(self.0))
    }
}

impl Part {
    #[inline(always)]
    fn find<'m>(&self, machine: &'m mut Machine) -> Outcome<(usize, &'m Val)> {
        let Part(address, step, span) = self;
        let index = step.subscript(machine)?;
        step.take(machine.variable(*address), index, machine, span)
    }

    #[inline(always)]
    pub fn read<'m>(&self, machine: &'m mut Machine) -> Outcome<&'m Val> {
        Ok(self.find(machine)?.1)
    }

    #[inline(always)]
    pub fn write<'m>(&self, machine: &'m mut Machine) -> Outcome<&'m mut Val> {
        let (at, _) = self.find(machine)?;
        let (value, budget) = machine.variable_and_budget(self.0);
        part_mut(value, at, budget, &self.2)
    }
}

impl Step {
    /// Evaluates the subscript, if this step has one.
    #[inline(always)]
    fn subscript(&self, machine: &mut Machine) -> Outcome<i64> {
        if let Step::Index(index) = self { index.get(machine) } else { Ok(0) }
    }

    /// The part of `value` that this step leads to, and its position.
    #[inline(always)]
    fn take<'v>(&self, value: &'v Val, index: i64, machine: &Machine, span: &Span) -> Outcome<(usize, &'v Val)> {
        let at = match self {
            Step::Field(at) => *at,
            Step::Named(named) => named.position_in(value, machine, span)?,
            Step::Index(_) => {
                let Val::Array(elements) = value else { return Err(not_an_array(value, machine, span)) };
                let at = (index as usize).wrapping_sub(1);
                return Ok((at, elements.get(at).ok_or_else(|| out_of_range(elements, index, span))?));
            }
        };
        if let Val::Record(record) = value { Ok((at, &record.fields[at])) } else { Err(field_of_null(span)) }
    }
}

impl From<Address> for Place {
    fn from(address: Address) -> Place {
        Place { root: Root::Variable(address), steps: Vec::new() }
    }
}

impl Place {
    pub fn into_shape(mut self) -> Shape {
        match self.root {
            Root::Variable(address) if self.steps.len() <= 1 => match self.steps.pop() {
                Some((step, span)) => Shape::Part(Part(address, step, span)),
                None => Shape::Whole(Whole(address)),
            },
            _ => Shape::Other(self),
        }
    }

    /// How many values it lies inside.
    pub fn depth(&self) -> usize {
        self.steps.len()
    }

    #[inline(always)]
    fn root<'m>(&self, machine: &'m Machine) -> &'m Val {
        match self.root {
            Root::Variable(address) => machine.variable(address),
            Root::Computed(_, at) => machine.variable(Address::local(at)),
            Root::Constant(at) => &machine.code.constants[at],
        }
    }

    #[inline(always)]
    fn compute(&self, machine: &mut Machine) -> Outcome<()> {
        if let Root::Computed(value, slot) = &self.root {
            value.get(machine)?.store(machine.local(*slot));
        }
        Ok(())
    }

    /// The subscripts, from left to right. They may run any code, so they come before the value is touched.
    pub fn indices(&self, machine: &mut Machine) -> Outcome<Indices> {
        let mut indices = Indices::new();
        for (step, _) in &self.steps {
            if let Step::Index(index) = step {
                indices.push(index.get(machine)?);
            }
        }
        Ok(indices)
    }

    pub fn read<'m>(&self, machine: &'m mut Machine) -> Outcome<&'m Val> {
        self.compute(machine)?;
        match &self.steps[..] {
            [] => Ok(self.root(machine)),
            [(step, span)] => {
                let index = step.subscript(machine)?;
                Ok(step.take(self.root(machine), index, machine, span)?.1)
            }
            _ => {
                let indices = self.indices(machine)?;
                self.follow(machine, &indices, |_, _| {})
            }
        }
    }

    /// Goes down to the value, and shows `visit` each value on the way with the position that is taken in it.
    #[inline(always)]
    fn follow<'m>(
        &self,
        machine: &'m Machine,
        indices: &[i64],
        mut visit: impl FnMut(&'m Val, usize),
    ) -> Outcome<&'m Val> {
        let mut indices = indices.iter().copied();
        self.steps.iter().try_fold(self.root(machine), |value, (step, span)| {
            let index = if let Step::Index(_) = step { indices.next().unwrap_or(0) } else { 0 };
            let (at, part) = step.take(value, index, machine, span)?;
            visit(value, at);
            Ok(part)
        })
    }

    /// The present value, and its declared type and sizes if it lies in a record, whose class is then known.
    pub fn declared<'m, 'a>(
        &self,
        machine: &'m Machine<'a, '_>,
        indices: &[i64],
    ) -> Outcome<(&'m Val, Option<Declared<'a>>)> {
        let program = &machine.code.program;
        let mut declared: Option<Declared<'a>> = None;
        let value = self.follow(machine, indices, |value, at| {
            declared = match value {
                Val::Record(record) => {
                    program[record.shape.class].variables.get(at).map(|field| (&field.ty, &field.dimensions[..]))
                }
                _ => declared.map(|(ty, sizes)| (ty.element().unwrap_or(ty), sizes.get(1..).unwrap_or(&[]))),
            };
        })?;
        Ok((value, declared))
    }

    pub fn write<'m>(&self, machine: &'m mut Machine) -> Outcome<&'m mut Val> {
        let indices = self.indices(machine)?;
        self.write_at(machine, &indices)
    }

    /// Whatever on the way is shared with another variable is copied first.
    pub fn write_at<'m>(&self, machine: &'m mut Machine, indices: &[i64]) -> Outcome<&'m mut Val> {
        let Root::Variable(address) = self.root else { unreachable!("the checker lets only variables be changed") };
        let mut way = SmallVec::<[usize; 6]>::new();
        self.follow(machine, indices, |_, at| way.push(at))?;
        let (value, budget) = machine.variable_and_budget(address);
        way.iter().zip(&self.steps).try_fold(value, |value, (&at, (_, span))| part_mut(value, at, budget, span))
    }
}

/// A type and the sizes of its dimensions.
pub type Declared<'a> = (&'a Type, &'a [Option<Expr>]);

/// The part at a position that [`Step::take`] has found.
#[inline(always)]
fn part_mut<'v>(value: &'v mut Val, at: usize, budget: &mut Budget, span: &Span) -> Outcome<&'v mut Val> {
    Ok(match value {
        Val::Record(record) => &mut unshared(record).fields[at],
        Val::Array(elements) => {
            if !elements.is_unique() {
                budget.make(elements.len() as u64, span)?;
            }
            &mut unshared(elements)[at]
        }
        scalar => scalar,
    })
}

#[cold]
#[inline(never)]
pub fn not_an_array(value: &Val, machine: &Machine, span: &Span) -> Error {
    machine.mismatch(value, "an array", *span)
}

#[cold]
#[inline(never)]
pub fn out_of_range(elements: &VecDeque<Val>, index: i64, span: &Span) -> Error {
    let error = Error::new(*span, format!("index {index} is out of range for an array of {}", elements.len()));
    if index == 0 { error.help("indices start at 1") } else { error }
}

#[cold]
#[inline(never)]
fn field_of_null(span: &Span) -> Error {
    Error::new(*span, "this is a field of `null`")
        .help("compare the event with `null` first; `peek` gives `null` for an empty port")
}

impl Named {
    #[inline(always)]
    fn position_in(&self, value: &Val, machine: &Machine, span: &Span) -> Outcome<usize> {
        let last = self.last.load(Ordering::Relaxed);
        match value {
            Val::Record(record) if u64::from(record.shape.class.0) == last >> 32 => Ok(last as u32 as usize),
            _ => self.search(value, machine, span),
        }
    }

    #[inline(never)]
    fn search(&self, value: &Val, machine: &Machine, span: &Span) -> Outcome<usize> {
        let (name, mut names) = (&self.name, &[][..]);
        match value {
            Val::Null => return Err(field_of_null(span)),
            Val::Record(record) => {
                names = &record.shape.fields;
                if let Some(at) = names.iter().position(|field| field == name) {
                    self.last.store(u64::from(record.shape.class.0) << 32 | at as u64, Ordering::Relaxed);
                    return Ok(at);
                }
            }
            _ => {}
        }
        let message = format!("{} has no field `{name}`", machine.code.program.type_name(&value.ty()));
        let error = machine.blame(value, *span, message);
        Err(match closest(name, names.iter().map(String::as_str)) {
            Some(meant) => error.help(format!("did you mean `{meant}`?")),
            None => error,
        })
    }
}
