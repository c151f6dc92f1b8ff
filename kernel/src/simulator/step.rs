//! The step: find the imminent, collect their outputs, route them, tell the kinds of transition apart, make the
//! transitions, and schedule what follows.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{Goal, Halt, Mode, Simulator, stage::SCATTER};
use crate::{ComponentId, Fault, Time, model::NONE};

/// A loop of zero-time steps is described by the components of its last so many steps.
const LOOP_WINDOW: u64 = 1000;

impl Simulator {
    pub(super) fn take_steps(&mut self, goal: Goal, flag: &AtomicBool) -> Result<Halt, Fault> {
        while self.clock.step < goal.step {
            self.stage.schedule.tidy(&self.stage.slots, &self.clock.time);
            let alone = if self.stage.schedule.due.is_empty() {
                let Some((time, first)) = self.stage.schedule.first_queued(&self.stage.slots) else {
                    return Ok(Halt::Passive);
                };
                if time > goal.time || flag.load(Ordering::Relaxed) {
                    return Ok(if time > goal.time { Halt::Time } else { Halt::Flag });
                }
                self.begin(time);
                self.stage.schedule.take_if_alone().then_some(first)
            } else {
                if self.clock.time > goal.time || flag.load(Ordering::Relaxed) {
                    return Ok(if self.clock.time > goal.time { Halt::Time } else { Halt::Flag });
                }
                if self.clock.zero_time_steps + LOOP_WINDOW >= self.zero_time_limit {
                    self.check_zero_time_loop()?;
                }
                self.begin(self.clock.time);
                self.stage.schedule.due.take_if_alone()
            };
            match alone {
                Some(component) => self.step_alone(component)?,
                None => self.prepare().and_then(|()| self.complete())?,
            }
            if self.stage.halt_requested {
                self.stage.halt_requested = false;
                return Ok(Halt::Watched);
            }
        }
        Ok(Halt::Step)
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, time: Time) {
        self.stage.begin(time);
        self.edited = None;
        self.describable = true;
    }

    /// The phases of [`Simulator::prepare`] and [`Simulator::complete`] with no loops over the imminent, for the one
    /// component that most steps of most models have. It cannot reach itself, so its transition is internal and need
    /// not wait for the routing.
    #[inline(always)]
    fn step_alone(&mut self, component: u32) -> Result<(), Fault> {
        if let Some(soon) = self.stage.schedule.soon() {
            let slot = &self.stage.slots[soon as usize];
            self.groups[slot.group as usize].prefetch(slot.member as usize);
        }
        self.stage.imminent.push(component);
        self.groups[self.stage.slots[component as usize].group as usize].fire(&mut self.stage, component)?;
        if !(self.stage.mail.sent.is_empty() && self.stage.mail.suspenders.is_empty()) {
            self.route()?;
            self.transition_receivers(0)?;
        }
        self.clock.transitions.internal += 1;
        self.tick();
        Ok(())
    }

    /// The phases that change no state.
    #[inline(never)]
    pub(super) fn prepare(&mut self) -> Result<(), Fault> {
        if self.stage.schedule.due.is_empty() {
            self.stage.schedule.take_queued(&self.stage.slots, self.stage.mail.time, &mut self.stage.imminent);
        } else if self.stage.mail.mode == Mode::Parallel {
            self.stage.schedule.due.drain_into(&mut self.stage.imminent);
        }
        if self.stage.mail.mode == Mode::Classic {
            self.select()?;
        }
        let mut position = 0;
        while let Some(&component) = self.stage.imminent.get(position) {
            position =
                self.groups[self.stage.slots[component as usize].group as usize].outputs(&mut self.stage, position)?;
        }
        self.route()
    }

    #[inline(always)]
    fn route(&mut self) -> Result<(), Fault> {
        self.stage.mail.route(&self.routes, &mut self.stage.slots, &mut self.stage.running)?;
        if self.stage.mail.mode == Mode::Classic { self.refuse_full_bags() } else { Ok(()) }
    }

    /// Makes the transitions and moves the clock. Transitions cannot see each other, so their order does not matter.
    #[inline(never)]
    pub(super) fn complete(&mut self) -> Result<(), Fault> {
        let mut position = 0;
        self.stage.mail.confluent = 0;
        while let Some(&component) = self.stage.imminent.get(position) {
            let group = &mut self.groups[self.stage.slots[component as usize].group as usize];
            position = group.imminent_transitions(&mut self.stage, position)?;
        }
        let confluent = self.stage.mail.confluent;
        self.transition_receivers(confluent)?;
        self.clock.transitions.internal += (self.stage.imminent.len() - confluent) as u64;
        self.clock.transitions.confluent += confluent as u64;
        self.tick();
        Ok(())
    }

    /// Makes the external transitions, once the imminent have made theirs, of which so many were `confluent`.
    #[inline(always)]
    fn transition_receivers(&mut self, confluent: usize) -> Result<(), Fault> {
        let mut end = self.stage.mail.receivers.len();
        let external = end - confluent;
        while external > 0 && end > 0 {
            let group = &mut self.groups[self.stage.slots[self.stage.mail.receivers[end - 1] as usize].group as usize];
            end = group.external_transitions(&mut self.stage, end)?;
        }
        if !self.stage.mail.suspenders.is_empty() {
            self.stage.note_suspending_outputs();
        }
        self.clock.transitions.external += external as u64;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn tick(&mut self) {
        let clock = &mut self.clock;
        clock.zero_time_steps = if self.stage.mail.time == clock.time { clock.zero_time_steps + 1 } else { 0 };
        clock.time = self.stage.mail.time;
        clock.step += 1;
        clock.fingerprint = (clock.fingerprint.rotate_left(23) ^ self.stage.trace).wrapping_mul(SCATTER);
    }

    #[cold]
    fn check_zero_time_loop(&mut self) -> Result<(), Fault> {
        const NAMED: usize = 8;
        let (steps, limit) = (self.clock.zero_time_steps, self.zero_time_limit);
        if steps == 0 || steps + LOOP_WINDOW == limit {
            self.looping.clear();
        }
        self.looping.extend(self.stage.imminent.iter().chain(&self.stage.mail.receivers));
        if steps < limit || self.clock.step < self.unlimited_until {
            return Ok(());
        }
        // A run that is resumed at its limit has no steps behind it to name.
        self.looping.extend(self.stage.schedule.due.first_from(0));
        let path = |&component: &u32| self.structure.component_path(ComponentId(component));
        let mut names = self.looping.iter().take(NAMED).map(path).collect::<Vec<_>>().join(", ");
        if self.looping.len() > NAMED {
            names += &format!(" and {} more", self.looping.len() - NAMED);
        }
        (self.stage.running, self.stage.mail.time) = (NONE, self.clock.time);
        Err(Fault::new(format!(
            "time stands still: a loop of zero-time steps passed the limit of {limit}\n\
             the components in the loop: {names}\n\
             give one of them a time advance above zero, or raise the limit with --zero-time-limit"
        )))
    }
}
