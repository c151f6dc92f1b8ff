//! What one call into a model's code can reach.

use std::collections::BTreeMap;
use std::ops::Range;

use devs_kernel::{Context, Mode, Outbox, Random, Time};

use super::memory::ByArea;
use super::streams::Streams;
use super::{Address, Area, Budget, Error, Executable, Memory, Message, Operand, Outcome, Val};
use crate::source::Span;

/// A random stream outside a run. Few builds draw, so it is derived only when one does.
pub struct Stream {
    seed: u64,
    path: String,
    random: Option<Random>,
}

impl Stream {
    pub fn new(seed: u64, path: String) -> Stream {
        Stream { seed, path, random: None }
    }
}

/// Who runs the code. The checker has made sure that code asks its host only for what that host has.
pub enum Host<'a, 'k> {
    Transition(&'a mut Context<'k>),
    Output(&'a mut Outbox<'k>),
    Building(&'a mut Stream),
    None,
}

impl Host<'_, '_> {
    /// The stream to draw from, when that is not the component's own.
    #[inline(never)]
    fn other_random<'r>(
        &'r mut self,
        streams: &'r mut Streams,
        member: Option<u32>,
        span: &Span,
    ) -> Outcome<&'r mut Random> {
        let random = match (self, member) {
            (Host::Transition(context), Some(member)) => streams.current(member as usize, context.seed()),
            (Host::Building(Stream { seed, path, random }), _) => {
                Some(random.get_or_insert_with(|| Random::for_path(*seed, path)))
            }
            _ => None,
        };
        random.ok_or_else(|| Error::new(*span, "random numbers cannot be drawn here"))
    }
}

/// One is made for each transition, so it holds little.
pub struct Machine<'a, 'k> {
    pub code: &'a Executable,
    pub memory: &'a mut Memory,
    /// Where in the memory this component's variables start, and those of the innermost call.
    pub bases: ByArea<usize>,
    /// This component's among the memory's.
    pub ports: Range<u32>,
    /// The component's number in its class, if an atomic one is running.
    pub member: Option<u32>,
    pub host: Host<'a, 'k>,
    pub depth: u32,
    pub budget: Budget,
    /// Long bags by port, once they have been indexed, since the kernel gives a bag only in order.
    pub long_bags: Option<Box<LongBags<'k>>>,
}

#[derive(Default)]
pub struct LongBags<'k>(pub BTreeMap<i64, Vec<&'k Message>>);

impl<'a, 'k> Machine<'a, 'k> {
    /// A machine outside any atomic component.
    #[inline(always)]
    pub fn new(code: &'a Executable, memory: &'a mut Memory, host: Host<'a, 'k>) -> Self {
        let (bases, budget) = (ByArea::default(), Budget::FULL);
        Machine { code, memory, bases, ports: 0..0, member: None, host, depth: 0, budget, long_bags: None }
    }

    /// Drops it, without a call when it owns nothing.
    #[inline(always)]
    pub fn finish(self) {
        if self.long_bags.is_none() {
            std::mem::forget(self.long_bags);
        }
    }

    #[inline(always)]
    pub fn variable(&self, Address { area, at }: Address) -> &Val {
        &self.memory.values[area][self.bases[area] + at]
    }

    #[inline(always)]
    pub fn variable_mut(&mut self, address: Address) -> &mut Val {
        self.variable_and_budget(address).0
    }

    /// A variable to change, and the budget that pays for any copy that this takes.
    #[inline(always)]
    pub fn variable_and_budget(&mut self, Address { area, at }: Address) -> (&mut Val, &mut Budget) {
        (&mut self.memory.values[area][self.bases[area] + at], &mut self.budget)
    }

    #[inline(always)]
    pub fn local(&mut self, at: usize) -> &mut Val {
        self.variable_mut(Address::local(at))
    }

    #[inline(always)]
    pub fn stack(&mut self) -> &mut Vec<Val> {
        &mut self.memory.values[Area::Stack]
    }

    /// Where the next frame would start.
    #[inline(always)]
    pub fn top(&self) -> usize {
        self.memory.values[Area::Stack].len()
    }

    /// Runs `code` in a new frame of `size` slots, which starts at `base` with what has been pushed since.
    #[inline(always)]
    pub fn framed<T>(&mut self, base: usize, size: usize, code: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let outer = std::mem::replace(&mut self.bases[Area::Stack], base);
        // Frames are small, and for a few slots these loops are shorter than `resize` and `truncate`.
        let stack = self.stack();
        while stack.len() < base + size {
            stack.push(Val::Null);
        }
        let outcome = code(self);
        self.bases[Area::Stack] = outer;
        let stack = self.stack();
        while stack.len() > base
            && let Some(value) = stack.pop()
        {
            value.discard();
        }
        outcome
    }

    #[inline(always)]
    pub fn random(&mut self, span: &Span) -> Outcome<&mut Random> {
        let streams = &mut self.memory.streams;
        match (&mut self.host, streams.chosen.is_some()) {
            (Host::Transition(context), false) => Ok(context.random()),
            (host, _) => host.other_random(streams, self.member, span),
        }
    }

    /// Evaluates `value` with its draws coming from the stream of this name.
    pub fn with_stream(&mut self, name: Val, value: &Operand<Val>, span: Span) -> Outcome<Val> {
        let (Some(_), Val::String(name)) = (self.member, name) else {
            return Err(Error::new(span, "only an atomic model's functions and state can name a stream"));
        };
        let outer = self.memory.streams.chosen.replace(name);
        let value = value.get(self);
        self.memory.streams.chosen = outer;
        value
    }

    pub fn is_classic(&self, span: Span) -> Outcome<bool> {
        match &self.host {
            Host::Transition(context) => Ok(context.mode() == Mode::Classic),
            Host::Output(outbox) => Ok(outbox.mode() == Mode::Classic),
            // A check starts the components outside any run.
            _ if self.member.is_some() => Ok(false),
            _ => Err(Error::new(span, "only an atomic model's functions and state know the mode")),
        }
    }

    #[inline]
    pub fn time(&self) -> Time {
        match &self.host {
            Host::Transition(context) => context.time(),
            Host::Output(outbox) => outbox.time(),
            _ => Time::ZERO,
        }
    }

    #[inline]
    pub fn elapsed(&self) -> Time {
        match &self.host {
            Host::Transition(context) => context.elapsed(),
            Host::Output(outbox) => outbox.elapsed(),
            _ => Time::ZERO,
        }
    }

    #[inline]
    pub fn clear_elapsed(&mut self) {
        if let Host::Transition(context) = &mut self.host {
            context.clear_elapsed();
        }
    }

    pub fn suspend(&mut self) {
        match &mut self.host {
            Host::Transition(context) => context.suspend(),
            Host::Output(outbox) => outbox.suspend(),
            _ => {}
        }
    }
}
