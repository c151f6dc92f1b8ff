//! What the kernel keeps for each component.

use crate::{Random, Time};

/// One cache line, so that a transition costs the kernel at most one miss.
#[repr(align(64))]
pub(crate) struct Slot {
    pub(crate) last: Time,
    pub(crate) next: Time,
    pub(crate) random: Random,
    pub(crate) group: u32,
    pub(crate) member: u32,
    pub(crate) flags: u8,
}

impl Slot {
    /// It is in the list of changed components.
    pub(crate) const CHANGED: u8 = 1;
    /// A transition of it halts the run.
    pub(crate) const WATCHED: u8 = 2;
    /// It called `suspend` in the transition under way.
    pub(crate) const SUSPENDED: u8 = 4;
    /// It has input in the step under way, and has not yet made its transition.
    pub(crate) const REACHED: u8 = 8;

    /// Both times are on the clock, so this needs none of the care that subtracting times does.
    #[inline]
    pub(crate) fn elapsed(&self, now: Time) -> Time {
        Time::from_ticks(now.ticks() - self.last.ticks())
    }
}
