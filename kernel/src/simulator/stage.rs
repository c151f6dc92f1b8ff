//! What the kernel does around one call into a component.

use super::{Context, Kind, Mail, Outbox};
use crate::{
    ComponentId, Fault, Group, Time,
    model::NONE,
    schedule::{Schedule, Slot},
};

/// 2^64 divided by the golden ratio. The fingerprint is stored, so its formula must never change.
pub(super) const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;

/// All that a step changes besides the components' states and the clock.
///
/// What a step found stays until the next begins, so describing a step costs nothing until asked.
pub(crate) struct Stage {
    pub(super) slots: Vec<Slot>,
    pub(super) schedule: Schedule,
    pub(super) changed: Vec<u32>,
    pub(super) imminent: Vec<u32>,
    pub(super) mail: Mail,
    /// The component whose code is running, to be named if that panics.
    pub(super) running: u32,
    /// The sum of the transitions' shares of the fingerprint.
    pub(super) trace: u64,
    pub(super) suspended: Vec<ComponentId>,
    pub(super) halt_on_suspend: bool,
    pub(super) halt_requested: bool,
}

impl Stage {
    pub(super) fn new(slots: Vec<Slot>, mail: Mail) -> Self {
        Self {
            schedule: Schedule::new(slots.len()),
            slots,
            changed: Vec::new(),
            imminent: Vec::new(),
            mail,
            running: NONE,
            trace: 0,
            suspended: Vec::new(),
            halt_on_suspend: false,
            halt_requested: false,
        }
    }

    /// Forgets the step before.
    #[inline(always)]
    pub(super) fn begin(&mut self, time: Time) {
        self.mail.begin(time);
        self.imminent.clear();
        self.suspended.clear();
        self.trace = 0;
    }

    #[inline(always)]
    pub(super) fn output(&mut self, group: &mut impl Group, sender: u32) -> Result<(), Fault> {
        self.running = sender;
        let slot = &self.slots[sender as usize];
        group.output(slot.member as usize, &mut Outbox { slot, mail: &mut self.mail, sender })
    }

    /// Makes one transition and schedules the next.
    #[inline(always)]
    pub(super) fn transition(&mut self, group: &mut impl Group, component: u32, kind: Kind) -> Result<(), Fault> {
        self.running = component;
        let slot = &mut self.slots[component as usize];
        let advance = group.transition(slot.member as usize, kind, &mut Context { slot, mail: &self.mail })?;

        let now = self.mail.time;
        let next = next_time(now, advance)?;
        let is_moved = next != slot.next;
        (slot.last, slot.next) = (now, next);
        let flags = slot.flags & !Slot::REACHED;
        slot.flags = flags;
        let who = u64::from(component) << 2 | kind as u64;
        let mixed = (next.ticks() as u64 ^ slot.random.to_bits() as u64 ^ who.rotate_left(30)).wrapping_mul(SCATTER);
        self.trace = self.trace.wrapping_add(mixed ^ mixed >> 32);

        if advance == Time::ZERO {
            self.schedule.due.insert(component);
        } else if advance != Time::INFINITY && is_moved {
            self.schedule.enqueue(component, next, &self.mail.time);
        }
        if flags != Slot::CHANGED {
            self.attend(component);
        }
        Ok(())
    }

    /// All that is rare after a transition, behind one test.
    #[inline(never)]
    fn attend(&mut self, component: u32) {
        self.note_changed(component);
        let flags = &mut self.slots[component as usize].flags;
        self.halt_requested |= *flags & Slot::WATCHED != 0;
        if *flags & Slot::SUSPENDED != 0 {
            *flags &= !Slot::SUSPENDED;
            self.suspended.push(ComponentId(component));
            self.halt_requested |= self.halt_on_suspend;
        }
    }

    pub(super) fn note_changed(&mut self, component: u32) {
        let flags = &mut self.slots[component as usize].flags;
        if *flags & Slot::CHANGED == 0 {
            *flags |= Slot::CHANGED;
            self.changed.push(component);
        }
    }

    #[cold]
    pub(super) fn note_suspending_outputs(&mut self) {
        self.suspended.extend(self.mail.suspenders.iter().map(|&component| ComponentId(component)));
        self.suspended.sort_unstable();
        self.suspended.dedup();
        self.halt_requested |= self.halt_on_suspend;
    }

    /// Leaves a step that was begun and will not be completed.
    pub(super) fn abandon(&mut self) {
        for &component in self.imminent.iter().chain(&self.mail.receivers) {
            self.slots[component as usize].flags &= !(Slot::REACHED | Slot::SUSPENDED);
            self.schedule.displace(Some(component));
        }
        // The components that tied with a Classic step's winner are due at a time that the clock never reached.
        self.schedule.displace(None);
        self.halt_requested = false;
    }
}

/// When a time `advance` that starts at `from` runs out.
#[inline(always)]
pub(super) fn next_time(from: Time, advance: Time) -> Result<Time, Fault> {
    let next = Time::from_ticks(from.ticks().wrapping_add(advance.ticks()));
    // As unsigned numbers, negative and undefined advances are out of range too.
    if (advance.ticks() | next.ticks()) as u128 <= Time::MAX.ticks() as u128 {
        Ok(next)
    } else if advance == Time::INFINITY {
        Ok(advance)
    } else if (Time::ZERO..=Time::MAX).contains(&advance) && next < Time::ZERO {
        // Only an initial elapsed time starts before 0, and then the caller looks at the result.
        Ok(next)
    } else {
        Err(bad_advance(advance))
    }
}

#[cold]
fn bad_advance(advance: Time) -> Fault {
    Fault::new(if advance == Time::NAN {
        "time advance is NaN (not a number)".to_owned()
    } else if advance < Time::ZERO {
        format!("negative time advance ({advance})")
    } else {
        format!(
            "time advance ({:e}) leads past the clock's range\n\
             the clock ends at about 7.9e16; use an infinite time advance for a component that is passive",
            advance.to_f64()
        )
    })
}
