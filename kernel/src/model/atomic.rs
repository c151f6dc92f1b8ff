//! Atomic models written in Rust.

use crate::{
    Context, Fault, Field, Group, Kind, Outbox, Start, State, Time, Value,
    hints::{prefetch, reserve_on_large_pages},
    value::{from_value, list_length, to_value},
};

/// An atomic DEVS model. `self` holds its parameters and ports, and [`Atomic::State`] all that changes.
///
/// Its functions must depend on nothing else: no clock, global or file, and no `HashMap`'s order. Draw random numbers
/// from [`Context::random`]. A panic in any of them fails the step.
#[allow(unused_variables)]
pub trait Atomic: Send + 'static {
    /// All that changes. Mark the type with [`macro@crate::state`].
    type State: State;

    /// The state at time 0.
    fn initial(&self, cx: &mut Context) -> Self::State;

    /// How long the initial state has already lasted at time 0.
    fn initial_elapsed(&self) -> Time {
        Time::ZERO
    }

    /// How long `state` lasts if no input comes. Passive by default.
    fn time_advance(&self, state: &Self::State) -> Time {
        Time::INFINITY
    }

    /// What is sent when `state` runs out, just before the internal transition.
    fn output(&self, state: &Self::State, out: &mut Outbox) {}

    /// The transition when `state` runs out.
    fn internal(&self, state: &mut Self::State, cx: &mut Context) {}

    /// The transition when input comes.
    fn external(&self, state: &mut Self::State, cx: &mut Context) {}

    /// The transition when both happen at once, in Parallel DEVS. By default internal, then external with no time
    /// elapsed.
    #[inline]
    fn confluent(&self, state: &mut Self::State, cx: &mut Context) {
        self.internal(state, cx);
        cx.clear_elapsed();
        self.external(state, cx);
    }
}

/// The components of one Rust type.
pub(super) struct AtomicGroup<M: Atomic> {
    pub(super) models: Vec<M>,
    states: Vec<M::State>,
}

impl<M: Atomic> AtomicGroup<M> {
    pub(super) fn new() -> Self {
        Self { models: Vec::new(), states: Vec::new() }
    }
}

impl<M: Atomic> Group for AtomicGroup<M> {
    fn class(&self) -> &str {
        let path = std::any::type_name::<M>().split('<').next().unwrap_or_default();
        path.rsplit("::").next().unwrap_or(path)
    }

    fn start(&mut self, member: usize, cx: &mut Context) -> Result<Start, Fault> {
        let model = &self.models[member];
        let state = model.initial(cx);
        let advance = model.time_advance(&state);
        if member == 0 {
            reserve_on_large_pages(&mut self.states, self.models.len());
        }
        self.states.push(state);
        Ok(Start { advance, elapsed: model.initial_elapsed() })
    }

    #[inline(always)]
    fn output(&mut self, member: usize, out: &mut Outbox) -> Result<(), Fault> {
        self.models[member].output(&self.states[member], out);
        Ok(())
    }

    #[inline(always)]
    fn transition(&mut self, member: usize, kind: Kind, cx: &mut Context) -> Result<Time, Fault> {
        let (model, state) = (&self.models[member], &mut self.states[member]);
        match kind {
            Kind::Internal => model.internal(state, cx),
            Kind::External => model.external(state, cx),
            Kind::Confluent => model.confluent(state, cx),
        }
        Ok(model.time_advance(state))
    }

    fn time_advance(&mut self, member: usize, _: &mut Context) -> Result<Time, Fault> {
        Ok(self.models[member].time_advance(&self.states[member]))
    }

    fn save(&self, member: usize, out: &mut Vec<u8>) -> Result<(), Fault> {
        self.states[member].save(out)
    }

    fn restore(&mut self, member: usize, bytes: &[u8]) -> Result<(), Fault> {
        self.states[member] = M::State::load(bytes)?;
        Ok(())
    }

    fn inspect(&self, member: usize, path: &[Field]) -> Result<Value, Fault> {
        to_value(&self.states[member], path)
    }

    fn list_length(&self, member: usize, path: &[Field]) -> Option<usize> {
        list_length(&self.states[member], path)
    }

    fn assign(&mut self, member: usize, path: &[Field], value: &Value) -> Result<(), Fault> {
        let mut whole = self.inspect(member, &[])?;
        // An edit passes through the serde form, so it would silently reset whatever that form leaves out.
        let (mut before, mut unedited) = (Vec::new(), Vec::new());
        self.save(member, &mut before)?;
        from_value::<M::State>(&whole)?.save(&mut unedited)?;
        if before != unedited && !path.is_empty() {
            return Err(Fault::new("the state has parts that are not shown, which an edit would lose"));
        }
        *whole.part_mut(path, 0)? = value.clone();
        self.states[member] = from_value(&whole)?;
        Ok(())
    }

    fn prefetch(&self, member: usize) {
        prefetch(&self.models[member]);
        prefetch(&self.states[member]);
    }
}
