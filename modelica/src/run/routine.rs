//! The executable form of a program: its functions, the building of its records, and its classes.

use std::collections::VecDeque;
use std::sync::Arc;

use devs_kernel::Time;

use super::{Carried, Error, Eval, Flow, Machine, Names, Operand, Outcome, Record, Shared, Val};
use crate::limits;
use crate::source::Span;
use crate::typed::{ClassId, FunctionId, Program};

/// One call may use up to this much of the native stack before it makes the next.
const STACK_PER_CALL: usize = 1 << 20;
/// Checking the lengths of this many rows counts as one turn of a loop.
const ROWS_PER_TURN: usize = 32;

/// A program, compiled. All the components of a model share one.
pub struct Executable {
    pub program: Program,
    pub names: Names,
    pub constants: Vec<Val>,
    pub functions: Vec<Arc<Routine>>,
    /// For each class: how a record of it is built, which is as a call whose variables are its fields.
    pub records: Vec<Routine>,
    /// For each class: whether its records may hold many values, or nest deeply.
    pub heavy: Vec<bool>,
    /// For each class: what it needs as a model.
    pub models: Vec<ModelCode>,
}

#[derive(Default)]
pub struct Routine {
    /// Slots for the declared variables, the loop variables and the values being worked on.
    pub frame: usize,
    /// Those that a caller may give: a function's inputs, or a record's fields. The body starts any others.
    pub variables: Vec<Initial>,
    pub output: Option<usize>,
    pub body: Option<Eval<Flow>>,
}

/// Code that runs outside any function, in a frame of its own.
pub struct Standalone<T> {
    pub frame: usize,
    pub code: T,
}

impl<T> Standalone<T> {
    #[inline(always)]
    pub fn run<R>(&self, machine: &mut Machine, run: impl FnOnce(&T, &mut Machine) -> Outcome<R>) -> Outcome<R> {
        if self.frame == 0 {
            return run(&self.code, machine);
        }
        self.run_in_frame(machine, run)
    }

    #[inline(never)]
    fn run_in_frame<R>(&self, machine: &mut Machine, run: impl FnOnce(&T, &mut Machine) -> Outcome<R>) -> Outcome<R> {
        machine.framed(machine.top(), self.frame, |machine| run(&self.code, machine))
    }
}

/// Where a model's variable is kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    Parameter(usize),
    State(usize),
}

#[derive(Default)]
pub enum Advance {
    #[default]
    Passive,
    /// The whole function is one assignment, so it needs no variable for its output.
    Formula(Standalone<Operand<f64>>, Span),
    Function(FunctionId),
}

#[derive(Default)]
pub struct ModelCode {
    /// For each of the class's variables.
    pub slots: Vec<Slot>,
    pub variables: Vec<Standalone<Initial>>,
    /// The parameters have this many slots. Each array of ports has one after them.
    pub parameters: usize,
    pub advance: Arc<Advance>,
}

/// How a variable gets its first value.
pub struct Initial {
    pub span: Span,
    pub sizes: Vec<Option<Operand<i64>>>,
    /// The binding, or else the default of one element.
    pub value: Operand<Val>,
    pub bound: bool,
}

impl Initial {
    #[inline(always)]
    pub fn make(&self, machine: &mut Machine) -> Outcome<Val> {
        if self.sizes.is_empty() { self.value.get(machine) } else { self.make_array(machine) }
    }

    fn make_array(&self, machine: &mut Machine) -> Outcome<Val> {
        if self.bound {
            let value = self.value.get(machine)?;
            return self.check(machine, &value).map(|()| value);
        }
        let sizes: Vec<_> = self.lengths(machine)?.into_iter().map(|size| size.unwrap_or(0)).collect();
        machine.array_of(&sizes, self.span, &mut |machine| self.value.get(machine))
    }

    /// Refuses a value that does not have the declared sizes.
    pub fn check(&self, machine: &mut Machine, value: &Val) -> Outcome<()> {
        if self.sizes.iter().all(Option::is_none) {
            return Ok(());
        }
        let lengths = self.lengths(machine)?;
        machine.check_lengths(value, &lengths, self.span)
    }

    fn lengths(&self, machine: &mut Machine) -> Outcome<Vec<Option<i64>>> {
        self.sizes.iter().map(|size| size.as_ref().map(|size| size.get(machine)).transpose()).collect()
    }
}

impl Val {
    /// Refuses an array whose dimensions do not have these lengths, where `None` allows any.
    pub fn check_lengths(&self, lengths: &[Option<i64>], span: Span) -> Outcome<()> {
        let (Some(elements), Some((wanted, inner))) = (self.elements(), lengths.split_first()) else { return Ok(()) };
        if let Some(wanted) = wanted.filter(|&wanted| wanted != elements.len() as i64) {
            let error = Error::new(span, format!("expected an array of {wanted} elements, found {}", elements.len()));
            return Err(error.help("an array that is declared with `[:]` takes any number"));
        }
        if inner.iter().all(Option::is_none) {
            return Ok(());
        }
        elements.iter().try_for_each(|element| element.check_lengths(inner, span))
    }

    /// The lengths of this array's dimensions that are `fixed`, where it has an element to tell them.
    pub fn lengths(&self, fixed: impl IntoIterator<Item = bool>) -> Vec<Option<i64>> {
        self.first_rows().zip(fixed).map(|(row, fixed)| fixed.then_some(row.len() as i64)).collect()
    }
}

impl Error {
    #[cold]
    pub fn too_many_elements(span: Span) -> Error {
        Error::new(span, format!("an array has more elements than the limit of {}", limits::ELEMENTS))
    }
}

impl Machine<'_, '_> {
    /// As [`Val::check_lengths`], but it pays for the rows that it goes through, or a loop around it might not be stopped.
    pub fn check_lengths(&mut self, value: &Val, lengths: &[Option<i64>], span: Span) -> Outcome<()> {
        let outer = value.first_rows().take(lengths.iter().rposition(Option::is_some).unwrap_or(0));
        self.budget.turn(outer.map(VecDeque::len).fold(1, usize::saturating_mul) / ROWS_PER_TURN, &span)?;
        value.check_lengths(lengths, span)
    }

    /// An array of these sizes, with each element made anew.
    pub fn array_of(
        &mut self,
        sizes: &[i64],
        span: Span,
        element: &mut dyn FnMut(&mut Machine) -> Outcome<Val>,
    ) -> Outcome<Val> {
        let Some((&length, inner)) = sizes.split_first() else { return element(self) };
        let mut total = 1_usize;
        for &size in sizes {
            let size =
                usize::try_from(size).map_err(|_| Error::new(span, format!("an array cannot have {size} elements")))?;
            total = total.saturating_mul(size);
            if total > limits::ELEMENTS {
                return Err(Error::too_many_elements(span));
            }
        }
        self.budget.make(length as u64 + 4, &span)?;
        let mut elements = VecDeque::with_capacity(length as usize);
        for _ in 0..length {
            elements.push_back(self.array_of(inner, span, element)?);
        }
        Ok(Val::array(elements))
    }

    /// Checks the sizes of the variables that were given, and gives the others their defaults.
    #[inline(never)]
    fn complete(&mut self, variables: &[Initial], given: &[bool]) -> Outcome<()> {
        for (at, variable) in variables.iter().enumerate() {
            if given.get(at) != Some(&true) {
                variable.make(self)?.store(self.local(at));
            } else if !variable.sizes.is_empty() {
                let value = self.local(at).clone();
                variable.check(self, &value)?;
            }
        }
        Ok(())
    }

    /// Runs a routine whose first variables are on the stack from `base` on, as far as `given` says that they are.
    #[inline(always)]
    fn enter<T>(
        &mut self,
        routine: &Routine,
        base: usize,
        given: &[bool],
        finish: impl FnOnce(&mut Self) -> T,
    ) -> Outcome<T> {
        self.framed(base, routine.frame, |machine| {
            if !routine.variables.is_empty() {
                machine.complete(&routine.variables, given)?;
            }
            if let Some(body) = &routine.body {
                body(machine)?;
            }
            Ok(finish(machine))
        })
    }

    #[inline(always)]
    fn deeper<T>(&mut self, span: &Span, call: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        #[cold]
        #[inline(never)]
        fn runaway(span: &Span) -> Error {
            let message = format!("runaway recursion: calls are nested deeper than the limit of {}", limits::RECURSION);
            Error::new(*span, message).help("make sure that the recursion ends, or use a loop")
        }
        #[cold]
        #[inline(never)]
        fn on_a_new_stack<T>(call: impl FnOnce() -> T) -> T {
            stacker::grow(16 * STACK_PER_CALL, call)
        }
        if self.depth == limits::RECURSION {
            return Err(runaway(span));
        }
        self.budget.turn(1, span)?;
        self.depth += 1;
        let has_room = stacker::remaining_stack().is_some_and(|left| left >= STACK_PER_CALL);
        let outcome = if has_room { call(self) } else { on_a_new_stack(|| call(self)) };
        self.depth -= 1;
        outcome
    }

    /// Calls a function whose inputs are on the stack from `base` on.
    #[inline(always)]
    pub fn call(&mut self, function: FunctionId, base: usize, given: &[bool], span: &Span) -> Outcome<Val> {
        let routine = &*self.code.functions[function.0 as usize];
        let output = |machine: &mut Self| routine.output.map_or(Val::Null, |at| std::mem::take(machine.local(at)));
        self.deeper(span, move |machine| machine.enter(routine, base, given, output))
    }

    /// Calls a function with one input.
    pub fn apply(&mut self, function: FunctionId, input: Val, span: Span) -> Outcome<Val> {
        self.stack().push(input);
        self.call(function, self.top() - 1, &[true], &span)
    }

    /// Calls a function with no arguments, for what it does.
    #[inline(always)]
    pub fn invoke(&mut self, function: FunctionId, span: &Span) -> Outcome<()> {
        let routine = &*self.code.functions[function.0 as usize];
        self.deeper(span, move |machine| match routine {
            Routine { frame: 0, body: Some(body), .. } => body(machine).map(drop),
            _ => machine.invoke_in_frame(routine),
        })
    }

    #[inline(never)]
    fn invoke_in_frame(&mut self, routine: &Routine) -> Outcome<()> {
        self.enter(routine, self.top(), &[], |_| ())
    }

    /// Runs a function that the simulator calls. Its frame is the bottom of the stack, which is always there.
    #[inline(always)]
    pub fn perform(&mut self, routine: &Routine) -> Outcome<()> {
        let Some(body) = &routine.body else { return Ok(()) };
        let outcome = body(self).map(drop);
        if routine.frame > 0 {
            self.stack()[..routine.frame].iter_mut().for_each(|slot| Val::Null.store(slot));
        }
        outcome
    }

    /// Builds a record whose fields are on the stack from `base` on, as far as `given` says that they are.
    pub fn construct(&mut self, class: ClassId, base: usize, given: &[bool], span: Span) -> Outcome<Val> {
        let routine = &self.code.records[class.0 as usize];
        let count = routine.variables.len();
        let take = |machine: &mut Self| (0..count).map(|at| std::mem::take(machine.local(at))).collect();
        let fields = self.deeper(&span, |machine| machine.enter(routine, base, given, take))?;
        let record = Val::Record(Shared::new(Record { shape: self.code.names.shape(class), fields }));
        if self.code.heavy[class.0 as usize] {
            self.budget.admit(&record, 0, &span)?;
        }
        Ok(record)
    }

    /// The time advance of the present state.
    #[inline(always)]
    pub fn time_advance(&mut self, advance: &Advance) -> Outcome<Time> {
        let (real, span) = match advance {
            Advance::Passive => return Ok(Time::INFINITY),
            Advance::Formula(formula, span) => (formula.run(self, Operand::get)?, span),
            Advance::Function(function) => (self.advance_of(*function)?, &self.memory.advance_span),
        };
        if real == f64::INFINITY {
            return Ok(Time::INFINITY);
        }
        let time = Time::from(real);
        if (Time::ZERO..=Time::MAX).contains(&time) { Ok(time) } else { Err(bad_advance(real, *span)) }
    }

    #[inline(never)]
    fn advance_of(&mut self, function: FunctionId) -> Outcome<f64> {
        let routine = &self.code.functions[function.0 as usize];
        let span = self.code.program[function].span;
        self.memory.advance_span = span;
        let output = |machine: &mut Self| routine.output.and_then(|at| machine.local(at).number());
        self.enter(routine, self.top(), &[], output)?.ok_or_else(|| {
            Error::new(span, "the time advance is unassigned")
                .help("assign the output of `timeAdvance` on every path; `INFINITY` means passive")
        })
    }
}

#[cold]
fn bad_advance(real: f64, span: Span) -> Error {
    if real.is_nan() {
        Error::new(span, "time advance is NaN (not a number)")
    } else if real < 0.0 {
        Error::new(span, format!("negative time advance ({})", Time::from(real)))
    } else {
        Error::new(span, format!("time advance ({real:e}) leads past the clock's range"))
            .help("use `INFINITY` for a component that is passive")
    }
}
