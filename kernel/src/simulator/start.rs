//! From a model to its initial state.

use std::{collections::BTreeSet, sync::Arc};

use super::{Clock, Context, Mail, Options, Simulator, Stage, guard, stage::next_time};
use crate::{
    Failure, Fault, Model, ModelError, NodeId, Random, Start, Structure, Time, hints::reserve_on_large_pages,
    model::Routes, random::path_key, schedule::Slot,
};

/// Why a model did not reach its initial state.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// It is put together wrongly.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// One of its components failed to start.
    #[error(transparent)]
    Failed(Failure),
}

impl Simulator {
    /// Flattens `model` and gives every component its initial state, which is step 0.
    pub fn new(mut model: Model, options: Options) -> Result<Self, StartError> {
        model.finish()?;
        let structure = model.structure;
        let count = model.members.len();
        let mail =
            Mail::new(&structure, model.lanes, model.transfers, options.seed, options.mode.unwrap_or(model.mode));
        let mut simulator = Self {
            routes: Routes::new(&structure)?,
            groups: model.groups,
            selects: model.selects,
            end_time: model.end_time,
            clock: Clock::default(),
            stage: Stage::new(slots(&structure, model.members, options.seed), mail),
            failure: None,
            edited: None,
            describable: false,
            // A Classic model takes a step for each tie, so the limit grows with the model.
            zero_time_limit: 1_000_000 + 10 * count as u64,
            unlimited_until: 0,
            looping: BTreeSet::new(),
            structure: Arc::new(structure),
        };
        match guard::catching(|| simulator.start_components()) {
            Ok(()) => {
                simulator.stage.schedule.settle(&simulator.stage.slots, Time::ZERO);
                Ok(simulator)
            }
            Err(fault) => Err(StartError::Failed(Failure { step: 0, ..simulator.describe_failure(fault) })),
        }
    }

    fn start_components(&mut self) -> Result<(), Fault> {
        for (component, slot) in (0..).zip(&mut self.stage.slots) {
            self.stage.running = component;
            let (group, member) = (&mut self.groups[slot.group as usize], slot.member as usize);
            let Start { advance, elapsed } = group.start(member, &mut Context { slot, mail: &self.stage.mail })?;
            if !(Time::ZERO..=Time::MAX).contains(&elapsed) {
                return Err(Fault::new(format!("the initial elapsed time ({elapsed}) is negative or out of range")));
            }
            (slot.last, slot.next, slot.flags) = (-elapsed, next_time(-elapsed, advance)?, 0);
            if slot.next < Time::ZERO {
                return Err(Fault::new(format!(
                    "the initial elapsed time ({elapsed}) is longer than the first time advance ({advance})"
                )));
            }
        }
        Ok(())
    }
}

fn slots(structure: &Structure, members: Vec<(u32, u32)>, seed: u64) -> Vec<Slot> {
    let mut slots = Vec::new();
    reserve_on_large_pages(&mut slots, members.len());
    let mut open: Vec<(NodeId, u128)> = Vec::new();
    for node in structure.nodes() {
        while open.pop_if(|(outer, _)| !structure.contains(*outer, node)).is_some() {}
        let key = path_key(open.last().map_or(u128::from(seed), |(_, key)| *key), structure.name(node));
        match structure.component(node) {
            None => open.push((node, key)),
            Some(component) => {
                let ((group, member), random) = (members[component.index()], Random::from_bits(key));
                slots.push(Slot { last: Time::ZERO, next: Time::INFINITY, random, group, member, flags: 0 });
            }
        }
    }
    slots
}
