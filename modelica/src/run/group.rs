//! The components of one atomic class, as the kernel drives them.

use std::ops::Range;
use std::sync::Arc;

use devs_kernel::{Context, Fault, Field, Group, Kind, Outbox, Start, Time, Value};

use super::bytes::{self, Reader};
use super::inspect::View;
use super::memory::ByArea;
use super::streams::Streams;
use super::{
    Address, Advance, Area, Budget, Error, Executable, Handle, Host, Initial, Machine, Memory, Outcome, Routine,
    Shared, Slot, Val,
};
use crate::source::Span;
use crate::typed::{ClassId, FunctionId, INITIAL_ELAPSED};

/// A value from a modifier or from the command line, for a variable or for a field inside it.
#[derive(Clone)]
pub struct Override {
    /// Index into the class's variables.
    pub variable: usize,
    pub fields: Vec<usize>,
    pub value: Val,
}

impl Initial {
    /// The variable's first value, after those of `overrides` that are for it.
    pub fn overridden(&self, machine: &mut Machine, variable: usize, overrides: &[Override]) -> Outcome<Val> {
        let whole = overrides.iter().rposition(|it| it.variable == variable && it.fields.is_empty());
        let mut value = match whole {
            Some(at) => self.check(machine, &overrides[at].value).map(|()| overrides[at].value.clone())?,
            None => self.make(machine)?,
        };
        for each in overrides[whole.map_or(0, |at| at + 1)..].iter().filter(|it| it.variable == variable) {
            value.replace_field(&each.fields, each.value.clone(), machine, self.span)?;
        }
        Ok(value)
    }
}

impl Val {
    /// Replaces the field at the end of a way through records.
    pub fn replace_field(&mut self, way: &[usize], value: Val, machine: &Machine, span: Span) -> Outcome<()> {
        let (mut place, mut sizes) = (self, &[][..]);
        for &field in way {
            let Val::Record(record) = place else { return Err(Error::new(span, "a field of `null` cannot be set")) };
            sizes = &machine.code.program[record.shape.class].variables[field].dimensions;
            place = &mut Shared::make_mut(record).fields[field];
        }
        value.check_lengths(&place.lengths(sizes.iter().map(Option::is_some)), span)?;
        *place = value;
        Ok(())
    }
}

/// Where one member's parameters start, and its ports. A run of members with the same parameters shares them.
struct Member {
    parameters: u32,
    ports: Range<u32>,
}

/// The functions that the simulator calls, kept at hand. `None` stands for the default.
struct Functions {
    output: Option<Arc<Routine>>,
    internal: Option<Arc<Routine>>,
    external: Option<Arc<Routine>>,
    confluent: Option<Arc<Routine>>,
    advance: Arc<Advance>,
}

impl Functions {
    fn new(code: &Executable, class: ClassId) -> Functions {
        let routine = |function: Option<FunctionId>| function.map(|id| code.functions[id.0 as usize].clone());
        let behaviour = code.program[class].behaviour;
        Functions {
            output: routine(behaviour.output),
            internal: routine(behaviour.internal),
            external: routine(behaviour.external),
            confluent: routine(behaviour.confluent),
            advance: code.models[class.0 as usize].advance.clone(),
        }
    }

    /// The size of the largest frame that any but `advance` needs.
    fn frame(&self) -> usize {
        let routines = [&self.output, &self.internal, &self.external, &self.confluent];
        routines.into_iter().flatten().map(|routine| routine.frame).max().unwrap_or(0)
    }

    /// Makes a transition, if there is a `kind`, and gives the time advance.
    #[inline(always)]
    fn transition(&self, machine: &mut Machine, kind: Option<Kind>) -> Outcome<Time> {
        let routine = match kind {
            None => &None,
            Some(Kind::Internal) => &self.internal,
            Some(Kind::External) => &self.external,
            Some(Kind::Confluent) if self.confluent.is_some() => &self.confluent,
            Some(Kind::Confluent) => {
                if let Some(internal) = &self.internal {
                    machine.perform(internal)?;
                }
                machine.clear_elapsed();
                &self.external
            }
        };
        if let Some(routine) = routine {
            machine.perform(routine)?;
        }
        machine.clear_elapsed();
        machine.time_advance(&self.advance)
    }
}

pub struct Components {
    code: Arc<Executable>,
    class: ClassId,
    functions: Functions,
    view: View,
    /// State variables for each member.
    width: usize,
    members: Vec<Member>,
    memory: Memory,
    /// Where a saved state is read first, so that bad bytes change nothing.
    aside: Vec<Val>,
    /// The initial states that modifiers set, and whose each is, in order.
    overrides: Vec<Override>,
    overridden: Vec<u32>,
    /// Shared by the initial states of all members, since together they may be too large.
    starting: Budget,
}

impl Components {
    pub fn new(code: Arc<Executable>, class: ClassId) -> Components {
        let (functions, mut memory) = (Functions::new(&code, class), Memory::default());
        memory.values[Area::Stack].resize(functions.frame(), Val::Null);
        Components {
            class,
            functions,
            view: View::new(&code, class),
            width: code.program[class].state().count(),
            members: Vec::new(),
            memory,
            aside: Vec::new(),
            overrides: Vec::new(),
            overridden: Vec::new(),
            starting: Budget::FULL,
            code,
        }
    }

    /// Adds a member, and gives its number.
    pub fn add(&mut self, parameters: &[Val], ports: &[Handle], overrides: &[Override]) -> usize {
        let (member, memory) = (self.members.len(), &mut self.memory);
        let kept = &mut memory.values[Area::Parameters];
        let before = &kept[kept.len().saturating_sub(parameters.len())..];
        if member == 0 || !before.iter().zip(parameters).all(|(a, b)| a.is_copy_of(b)) {
            kept.extend_from_slice(parameters);
        }
        self.members.push(Member {
            parameters: (kept.len() - parameters.len()) as u32,
            ports: memory.ports.len() as u32..(memory.ports.len() + ports.len()) as u32,
        });
        memory.ports.extend_from_slice(ports);
        memory.values[Area::State].resize(self.members.len() * self.width, Val::Null);
        self.overrides.extend_from_slice(overrides);
        self.overridden.resize(self.overrides.len(), member as u32);
        member
    }

    fn state(&self, member: usize) -> &[Val] {
        &self.memory.values[Area::State][member * self.width..][..self.width]
    }

    #[inline(always)]
    fn machine<'a, 'k>(&'a mut self, member: usize, host: Host<'a, 'k>) -> (Machine<'a, 'k>, &'a Functions) {
        let Member { parameters, ports } = &self.members[member];
        let mut bases = ByArea::default();
        bases[Area::State] = member * self.width;
        bases[Area::Parameters] = *parameters as usize;
        let outside = Machine::new(&self.code, &mut self.memory, host);
        (Machine { bases, ports: ports.clone(), member: Some(member as u32), ..outside }, &self.functions)
    }

    #[inline(always)]
    fn step(&mut self, member: usize, kind: Option<Kind>, cx: &mut Context) -> Result<Time, Fault> {
        let (mut machine, functions) = self.machine(member, Host::Transition(cx));
        let outcome = functions.transition(&mut machine, kind);
        machine.finish();
        outcome.map_err(|error| self.fault(error))
    }

    #[cold]
    #[inline(never)]
    fn fault(&mut self, error: Error) -> Fault {
        self.memory.values[Area::Stack].truncate(self.functions.frame());
        error.into_fault(&self.code.program)
    }

    /// Gives a member its initial state.
    pub fn begin(&mut self, member: usize, host: Host<'_, '_>) -> Outcome<Start> {
        let [first, end] =
            [member, member + 1].map(|bound| self.overridden.partition_point(|&it| (it as usize) < bound));
        let (class, overrides) = (self.class, self.overrides[first..end].to_vec());
        let budget = if member == 0 { Budget::FULL } else { self.starting.rested() };
        let mut machine = Machine { budget, ..self.machine(member, host).0 };
        let (code, declared) = (&machine.code.models[class.0 as usize], &machine.code.program[class]);
        let mut elapsed = (Time::ZERO, declared.span);
        for (variable, (slot, initial)) in code.slots.iter().zip(&code.variables).enumerate() {
            match *slot {
                Slot::State(at) => {
                    *machine.variable_mut(Address { area: Area::State, at }) = initial
                        .run(&mut machine, |initial, machine| initial.overridden(machine, variable, &overrides))?;
                }
                Slot::Parameter(at) if declared.variables[variable].name == INITIAL_ELAPSED => {
                    let given = machine.variable(Address { area: Area::Parameters, at });
                    elapsed = (Time::from(given.number().unwrap_or(0.0)), initial.code.span);
                }
                Slot::Parameter(_) => {}
            }
        }
        let left = std::mem::replace(&mut machine.budget, Budget::FULL);
        let (advance, (elapsed, span)) = (machine.time_advance(&code.advance)?, elapsed);
        drop(machine);
        self.starting = left;
        if !(Time::ZERO..=advance.min(Time::MAX)).contains(&elapsed) {
            let message =
                format!("`initialElapsed` ({elapsed}) is not between 0 and the first time advance ({advance})");
            return Err(Error::new(span, message));
        }
        Ok(Start { advance, elapsed })
    }
}

impl Group for Components {
    fn class(&self) -> &str {
        &self.code.program[self.class].name
    }

    fn start(&mut self, member: usize, cx: &mut Context) -> Result<Start, Fault> {
        self.begin(member, Host::Transition(cx)).map_err(|error| self.fault(error))
    }

    #[inline(always)]
    fn output(&mut self, member: usize, out: &mut Outbox) -> Result<(), Fault> {
        if self.functions.output.is_none() {
            return Ok(());
        }
        let (mut machine, functions) = self.machine(member, Host::Output(out));
        let outcome = functions.output.as_ref().map_or(Ok(()), |output| machine.perform(output));
        machine.finish();
        outcome.map_err(|error| self.fault(error))
    }

    #[inline(always)]
    fn transition(&mut self, member: usize, kind: Kind, cx: &mut Context) -> Result<Time, Fault> {
        self.step(member, Some(kind), cx)
    }

    fn time_advance(&mut self, member: usize, cx: &mut Context) -> Result<Time, Fault> {
        self.step(member, None, cx)
    }

    fn save(&self, member: usize, out: &mut Vec<u8>) -> Result<(), Fault> {
        self.state(member).iter().for_each(|value| bytes::write(value, out));
        self.memory.streams.save(member, out);
        Ok(())
    }

    fn restore(&mut self, member: usize, bytes: &[u8]) -> Result<(), Fault> {
        let mut reader = Reader { code: &self.code, rest: bytes };
        let class = &self.code.program[self.class];
        let (state, aside) =
            (&mut self.memory.values[Area::State][member * self.width..][..self.width], &mut self.aside);
        for ((_, variable), present) in class.state().zip(&*state) {
            let fixed = variable.dimensions.iter().map(Option::is_some).take_while(|&fixed| fixed);
            let fits = |value: &Val| value.check_lengths(&present.lengths(fixed), variable.span).is_ok();
            let Some(value) = reader.read(&variable.ty).filter(fits) else { break };
            aside.push(value);
        }
        let streams = Streams::read(reader.rest).filter(|_| aside.len() == self.width);
        let fits = streams.is_some();
        if let Some(streams) = streams {
            self.memory.streams.restore(member, streams);
            state.swap_with_slice(aside);
        }
        aside.clear();
        fits.then_some(()).ok_or_else(|| Fault::new(format!("a saved state does not fit the class `{}`", class.name)))
    }

    fn inspect(&self, member: usize, path: &[Field]) -> Result<Value, Fault> {
        self.view.inspect(&self.code, self.state(member), path)
    }

    fn list_length(&self, member: usize, path: &[Field]) -> Option<usize> {
        self.view.list_length(&self.code, self.state(member), path)
    }

    fn assign(&mut self, member: usize, path: &[Field], value: &Value) -> Result<(), Fault> {
        let mut state = self.state(member).to_vec();
        self.view.assign(&self.code, &mut state, path, value)?;
        self.memory.values[Area::State][member * self.width..][..self.width].swap_with_slice(&mut state);
        Ok(())
    }

    fn first_index(&self) -> i64 {
        1
    }

    fn prefetch(&self, member: usize) {
        devs_kernel::prefetch(&self.members[member]);
        self.state(member).first().into_iter().for_each(devs_kernel::prefetch);
    }
}
