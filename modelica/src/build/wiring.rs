//! A coupled model's equations: compiled once for its class, and run once for each instance.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use devs_kernel::{Fault, Model, Port, PortId};
use smallvec::SmallVec;

use super::Instance;
use super::ports::PortLayout;
use crate::compile::{Compiler, Loop};
use crate::limits;
use crate::run::{Area, Error, Executable, Flow, Handle, Host, Machine, Memory, Message, Operand, Outcome, Val};
use crate::source::Span;
use crate::typed::{self, Equation, FunctionId};

pub enum Wire {
    Connect(End, End, Option<FunctionId>, Span),
    For(Loop, Vec<Wire>),
    If(Vec<(Operand<bool>, Vec<Wire>)>, Vec<Wire>),
    Assert(Operand<Val>),
}

pub struct End {
    component: Option<usize>,
    component_subscripts: Vec<Option<Operand<Val>>>,
    port: usize,
    port_subscripts: Vec<Option<Operand<Val>>>,
    span: Span,
}

pub fn compile(compiler: &mut Compiler, equations: &[Equation]) -> Vec<Wire> {
    let end = |compiler: &mut Compiler, end: &typed::Endpoint| {
        let [component_subscripts, port_subscripts] = [&end.component_subscripts, &end.port_subscripts]
            .map(|subscripts| subscripts.iter().map(|it| it.as_ref().map(|it| compiler.operand(it))).collect());
        End { component: end.component, component_subscripts, port: end.port, port_subscripts, span: end.span }
    };
    let wire = |equation: &Equation| match equation {
        Equation::Connect(it) => Wire::Connect(end(compiler, &it.from), end(compiler, &it.to), it.transfer, it.span),
        Equation::For(iterator, body) => Wire::For(compiler.iterate(iterator), compile(compiler, body)),
        Equation::If(branches, otherwise) => {
            let branches =
                branches.iter().map(|(test, body)| (compiler.operand(test), compile(compiler, body))).collect();
            Wire::If(branches, compile(compiler, otherwise))
        }
        Equation::Assert(call) => Wire::Assert(compiler.operand(call)),
    };
    equations.iter().map(wire).collect()
}

/// The ports inside one coupled model: its own, as those of owner 0, and then each child's.
#[derive(Default)]
pub struct Board {
    pub handles: Vec<Handle>,
    /// Where each owner's ports start in `handles`, and how they lie.
    pub owners: Vec<(usize, Rc<PortLayout>)>,
    /// For each declared component: the owner that is its first element, and its sizes.
    pub components: Vec<(usize, Vec<i64>)>,
}

/// Runs the equations of one coupled model.
pub struct Wiring<'a> {
    pub code: &'a Arc<Executable>,
    pub model: &'a mut Model,
    /// The coupled model, if instances are kept.
    pub instance: Option<&'a mut Instance>,
    pub board: &'a Board,
    /// How many connections the whole model has.
    pub total: &'a mut u64,
    pub made: Vec<(PortId, PortId, Span)>,
    /// The first mistake of each `connect`.
    pub errors: Vec<(Span, Error)>,
}

type Positions = SmallVec<[usize; 2]>;

impl Wiring<'_> {
    pub fn run(&mut self, wires: &[Wire], machine: &mut Machine) -> Outcome<()> {
        for wire in wires {
            match wire {
                Wire::Connect(from, to, transfer, span) if self.errors.iter().all(|(failed, _)| failed != span) => {
                    if let Err(error) = self.connect(from, to, *transfer, *span, machine) {
                        if *self.total > limits::CONNECTIONS || self.errors.len() == limits::DIAGNOSTICS {
                            return Err(error);
                        }
                        self.errors.push((*span, error));
                    }
                }
                Wire::Connect(..) => {}
                Wire::For(turns, body) => {
                    turns.run(machine, |machine| self.run(body, machine).map(|()| Flow::Next))?;
                }
                Wire::If(branches, otherwise) => {
                    let taken = branches
                        .iter()
                        .find_map(|(test, body)| test.get(machine).map(|holds| holds.then_some(body)).transpose());
                    self.run(taken.transpose()?.unwrap_or(otherwise), machine)?;
                }
                Wire::Assert(call) => drop(call.get(machine)?),
            }
        }
        Ok(())
    }

    /// The mistakes, with any two ports that were connected twice.
    pub fn finish(mut self) -> impl Iterator<Item = Error> {
        self.made.sort_unstable();
        let mut twice: Vec<_> =
            self.made.array_windows().filter(|[a, b]| (a.0, a.1) == (b.0, b.1)).map(|[_, b]| b.2).collect();
        twice.sort_unstable();
        twice.dedup();
        let twice = twice.into_iter().map(|span| {
            Error::new(span, "the same two ports are connected twice")
                .help("each pair has one connection; see whether a loop repeats it")
        });
        self.errors.into_iter().map(|(_, error)| error).chain(twice)
    }

    fn connect(
        &mut self,
        from: &End,
        to: &End,
        transfer: Option<FunctionId>,
        span: Span,
        machine: &mut Machine,
    ) -> Outcome<()> {
        let (senders, receivers) = (self.ports(from, machine)?, self.ports(to, machine)?);
        if senders.len() != receivers.len() {
            return Err(Error::new(
                span,
                format!("{} ports cannot be connected one by one to {}", senders.len(), receivers.len()),
            ));
        }
        for ((sender, from), (receiver, to)) in senders.into_iter().zip(receivers) {
            *self.total += 1;
            if *self.total > limits::CONNECTIONS {
                return Err(Error::new(
                    span,
                    format!("there are more connections than the limit of {}", limits::CONNECTIONS),
                ));
            }
            if sender == receiver {
                return Err(Error::new(span, "a component cannot be connected to itself")
                    .help("leave that case out with an `if`"));
            }
            self.made.push((from.id(), to.id(), span));
            if let (Some(instance), Some(function)) = (&mut self.instance, transfer) {
                instance.transfers.push(((from.id(), to.id()), function));
            }
            match transfer {
                Some(function) => {
                    self.model.connect_fallibly(from, to, transfer_function(self.code.clone(), function, span))
                }
                None => self.model.connect(from, to),
            }
        }
        Ok(())
    }

    /// The ports that an end names, each with its owner.
    fn ports(&self, end: &End, machine: &mut Machine) -> Outcome<SmallVec<[(usize, Handle); 2]>> {
        let (first, sizes) =
            end.component.map_or((0, &[][..]), |at| (self.board.components[at].0, &self.board.components[at].1));
        let mut ports = SmallVec::new();
        for element in positions(&end.component_subscripts, sizes, end.span, machine)? {
            let (start, layout) = &self.board.owners[first + element];
            let (offset, sizes) = &layout.declared[end.port];
            let places = positions(&end.port_subscripts, sizes, end.span, machine)?;
            ports.extend(places.into_iter().map(|place| (first + element, self.board.handles[start + offset + place])));
        }
        Ok(ports)
    }
}

/// The positions, from 0, of the elements that subscripts pick in an array of these sizes.
fn positions(
    subscripts: &[Option<Operand<Val>>],
    sizes: &[i64],
    span: Span,
    machine: &mut Machine,
) -> Outcome<Positions> {
    let mut positions = Positions::from_slice(&[0]);
    for (subscript, &size) in subscripts.iter().zip(sizes) {
        let checked = |index: &Val| match *index {
            Val::Integer(index) if (1..=size).contains(&index) => Ok(index as usize - 1),
            _ => Err(Error::new(span, format!("index {} is out of range for an array of {size}", index.to_value()))),
        };
        let picked: Positions = match subscript.as_ref().map(|subscript| subscript.get(machine)).transpose()? {
            None => (0..size as usize).collect(),
            Some(Val::Array(indices)) => indices.iter().map(checked).collect::<Outcome<_>>()?,
            Some(index) => {
                let index = checked(&index)?;
                positions.iter_mut().for_each(|position| *position = *position * size as usize + index);
                continue;
            }
        };
        machine.budget.make((positions.len() * picked.len()) as u64, &span)?;
        positions =
            positions.iter().flat_map(|outer| picked.iter().map(move |index| outer * size as usize + index)).collect();
    }
    Ok(positions)
}

fn transfer_function(
    code: Arc<Executable>,
    function: FunctionId,
    span: Span,
) -> impl Fn(&Message) -> Result<Message, Fault> {
    let stack = Cell::new(Vec::new());
    move |message| {
        let (input, mut memory) = (&code.program[function].locals[0].ty, Memory::default());
        // Only the stack is kept, since a model may have millions of these.
        memory.values[Area::Stack] = stack.take();
        let mut machine = Machine::new(&code, &mut memory, Host::None);
        let value = machine
            .open(message, std::slice::from_ref(input), &span)
            .and_then(|value| machine.convert(value, input, &span));
        let value = value.and_then(|value| machine.apply(function, value, span));
        machine.finish();
        memory.values[Area::Stack].clear();
        stack.set(std::mem::take(&mut memory.values[Area::Stack]));
        value.map(Message::Sent).map_err(|error| error.into_fault(&code.program))
    }
}

/// A class's `select`, for the instance whose parameters are in this memory.
pub fn select_function(
    code: Arc<Executable>,
    function: FunctionId,
    memory: Memory,
) -> impl Fn(&[&str]) -> Result<usize, Fault> {
    let memory = RefCell::new(memory);
    move |names| {
        let (span, memory) = (code.program[function].span, &mut *memory.borrow_mut());
        memory.values[Area::Stack].clear();
        let mut machine = Machine::new(&code, memory, Host::None);
        let imminent = Val::array(names.iter().map(|name| Val::string(*name)).collect::<Vec<_>>());
        let chosen = machine.apply(function, imminent, span).and_then(|chosen| {
            names.iter().position(|name| matches!(&chosen, Val::String(text) if text.as_str() == *name)).ok_or_else(
                || {
                    let message = format!("`select` chose {:.8}, which is not one of the imminent", chosen.to_value());
                    Error::new(span, message)
                        .help(format!("it must return one of {}", names[..names.len().min(12)].join(", ")))
                },
            )
        });
        chosen.map_err(|error| error.into_fault(&code.program))
    }
}
