//! Running a model.

mod classic;
mod context;
mod driver;
mod guard;
mod intervene;
mod mail;
mod parts;
mod stage;
mod start;
mod step;
mod terms;
mod view;

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, atomic::AtomicBool},
};

pub use context::{Bag, Context, Outbox};
pub(crate) use driver::Driver;
pub use guard::capture_panics;
pub use intervene::Intervention;
use mail::Mail;
use stage::Stage;
pub use start::StartError;
pub use terms::{Goal, Halt, Kind, Mode, Options, Transitions};
pub use view::{Delivery, StepView};

use crate::{
    ComponentId, Failure, Fault, Field, Group, NodeId, Structure, Time, Value,
    model::{Routes, Select},
    schedule::Slot,
};

/// Where a run stands. This is part of the saved state.
#[derive(Clone, Copy, Default)]
struct Clock {
    step: u64,
    time: Time,
    fingerprint: u64,
    transitions: Transitions,
    /// How many steps in a row have left the time as it was.
    zero_time_steps: u64,
}

/// A model that is running.
///
/// After a [`Failure`], its position is that of the last whole step, but the components of the failing step are half
/// changed. It then refuses to run until the parts that [`Simulator::take_changed`] lists have been restored.
pub struct Simulator {
    structure: Arc<Structure>,
    routes: Routes,
    groups: Vec<Box<dyn Driver>>,
    selects: BTreeMap<NodeId, Select>,
    end_time: Option<Time>,

    clock: Clock,
    stage: Stage,
    failure: Option<Failure>,
    edited: Option<ComponentId>,
    describable: bool,

    zero_time_limit: u64,
    unlimited_until: u64,
    looping: BTreeSet<u32>,
}

impl Simulator {
    /// The model's names, nesting, ports and couplings.
    pub fn structure(&self) -> &Arc<Structure> {
        &self.structure
    }

    /// The rules by which it runs.
    pub fn mode(&self) -> Mode {
        self.stage.mail.mode
    }

    /// The model's own end time, if it has one.
    pub fn end_time(&self) -> Option<Time> {
        self.end_time
    }

    /// The number of the last step; 0 at the start.
    #[inline]
    pub fn step_number(&self) -> u64 {
        self.clock.step
    }

    /// The time of the last step.
    #[inline]
    pub fn time(&self) -> Time {
        self.clock.time
    }

    /// The time of the next step; infinite if the model is passive.
    pub fn next_time(&mut self) -> Time {
        self.stage.schedule.settle(&self.stage.slots, self.clock.time);
        self.stage.schedule.next_time(&self.stage.slots, self.clock.time).unwrap_or(Time::INFINITY)
    }

    /// A running hash of every transition so far: its component, kind, next time and random stream, but not its state.
    #[inline]
    pub fn fingerprint(&self) -> u64 {
        self.clock.fingerprint
    }

    /// How many transitions there have been.
    pub fn transitions(&self) -> Transitions {
        self.clock.transitions
    }

    /// The time of a component's last transition.
    pub fn last(&self, component: ComponentId) -> Time {
        self.stage.slots[component.index()].last
    }

    /// The time of a component's next internal transition; infinite if it is passive.
    pub fn next(&self, component: ComponentId) -> Time {
        self.stage.slots[component.index()].next
    }

    /// The name of a component's class.
    pub fn class(&self, component: ComponentId) -> &str {
        self.member(component).0.class()
    }

    /// The number of a list's first element in a component's language.
    pub fn first_index(&self, component: ComponentId) -> i64 {
        self.member(component).0.first_index()
    }

    /// The part of a component's state at `path`; all of it if that is empty.
    pub fn inspect(&self, component: ComponentId, path: &[Field]) -> Result<Value, Fault> {
        let (group, member) = self.member(component);
        guard::catching(|| group.inspect(member, path))
    }

    /// The length of the list at `path`, at a cost that does not grow with it. With `None`, only
    /// [`Simulator::inspect`] can tell what is there.
    pub fn list_length(&self, component: ComponentId, path: &[Field]) -> Option<usize> {
        let (group, member) = self.member(component);
        guard::catching(|| Ok(group.list_length(member, path))).ok().flatten()
    }

    fn member(&self, component: ComponentId) -> (&dyn Group, usize) {
        let slot = &self.stage.slots[component.index()];
        (&*self.groups[slot.group as usize], slot.member as usize)
    }

    /// Sets whether a transition of `component` halts [`Simulator::run`] after its step. This is not part of the state.
    pub fn watch(&mut self, component: ComponentId, watched: bool) {
        let flags = &mut self.stage.slots[component.index()].flags;
        *flags = if watched { *flags | Slot::WATCHED } else { *flags & !Slot::WATCHED };
    }

    /// Sets whether [`Context::suspend`] halts [`Simulator::run`] after its step. It does not by default.
    pub fn halt_on_suspend(&mut self, halt: bool) {
        self.stage.halt_on_suspend = halt;
    }

    /// The most steps in a row that may leave the time as it was.
    pub fn zero_time_limit(&self) -> u64 {
        self.zero_time_limit
    }

    /// Replaces that limit, which is a million and ten more for each component by default.
    pub fn set_zero_time_limit(&mut self, limit: u64) {
        self.zero_time_limit = limit;
    }

    /// Lifts that limit up to `step`, for replaying steps that are known to have happened.
    pub fn allow_zero_time_until(&mut self, step: u64) {
        self.unlimited_until = step;
    }

    /// Takes steps until `goal` is reached, the model is passive, a watched component makes a transition, or `flag`
    /// is found raised between two steps.
    pub fn run(&mut self, goal: Goal, flag: &AtomicBool) -> Result<Halt, Failure> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        self.stage.schedule.settle(&self.stage.slots, self.clock.time);
        guard::catching(|| self.take_steps(goal, flag)).map_err(|fault| self.fail(fault))
    }

    /// [`Simulator::run`] with no flag.
    pub fn run_to(&mut self, goal: Goal) -> Result<Halt, Failure> {
        self.run(goal, &AtomicBool::new(false))
    }

    /// Takes one step. False if the model is passive.
    pub fn step(&mut self) -> Result<bool, Failure> {
        Ok(self.run_to(Goal::step(self.clock.step + 1))? != Halt::Passive)
    }

    fn fail(&mut self, fault: Fault) -> Failure {
        let failure = self.describe_failure(fault);
        for component in [self.stage.imminent.clone(), self.stage.mail.receivers.clone()].concat() {
            self.stage.note_changed(component);
        }
        self.abandon_step();
        self.failure = Some(failure.clone());
        failure
    }

    fn describe_failure(&self, fault: Fault) -> Failure {
        let (fault, running) = (fault.naming_sender(&self.structure), ComponentId(self.stage.running));
        let component = (running.index() < self.stage.slots.len()).then(|| self.structure.component_path(running));
        Failure { fault, component, time: self.stage.mail.time, step: self.clock.step + 1 }
    }

    /// Leaves a step that was begun and will not be completed.
    fn abandon_step(&mut self) {
        self.stage.abandon();
        self.describable = false;
    }
}
