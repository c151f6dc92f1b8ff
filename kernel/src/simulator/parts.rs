//! The state as numbered parts, for saving and restoring. All numbers are little endian.
//!
//! Part 0 is the clock: time (16 bytes), then 8 bytes each for the step, the fingerprint, the counts of internal,
//! external and confluent transitions, and the count of zero-time steps in a row. Part `n + 1` is component `n`: its
//! random stream, last time and next time (16 bytes each), then its state.

use super::{Clock, Simulator, Transitions, guard};
use crate::{ComponentId, Fault, Random, Time, schedule::Slot};

const SLOT_BYTES: usize = 48;
/// No run counts this far, and from here counting on cannot overflow.
const LARGEST_COUNT: u64 = 1 << 62;

impl Simulator {
    /// How many parts the state has: the clock, and then each component.
    pub fn parts(&self) -> u32 {
        self.stage.slots.len() as u32 + 1
    }

    /// Adds to `parts`, in no order, those that steps have changed since the last call. The clock is always among them.
    pub fn take_changed(&mut self, parts: &mut Vec<u32>) {
        parts.push(0);
        parts.extend(self.stage.changed.drain(..).map(|component| {
            self.stage.slots[component as usize].flags &= !Slot::CHANGED;
            component + 1
        }));
    }

    /// Appends a part to `out`. Equal states give equal bytes.
    #[inline]
    pub fn save(&self, part: u32, out: &mut Vec<u8>) -> Result<(), Fault> {
        let Some(component) = part.checked_sub(1) else {
            let Clock { step, time, fingerprint, transitions: counts, zero_time_steps } = self.clock;
            let words = [step, fingerprint, counts.internal, counts.external, counts.confluent, zero_time_steps];
            out.extend_from_slice(&time.ticks().to_le_bytes());
            out.extend_from_slice(words.map(u64::to_le_bytes).as_flattened());
            return Ok(());
        };
        let slot = &self.stage.slots[component as usize];
        let words = [slot.random.to_bits(), slot.last.ticks() as u128, slot.next.ticks() as u128];
        out.extend_from_slice(words.map(u128::to_le_bytes).as_flattened());
        let (group, member) = self.member(ComponentId(component));
        guard::catching(|| group.save(member, out))
    }

    /// Replaces a part by what [`Simulator::save`] gave. This does not count as a change.
    ///
    /// Restore every part that differs before running on. That costs time in proportion to those parts alone.
    pub fn restore(&mut self, part: u32, bytes: &[u8]) -> Result<(), Fault> {
        let misfit = || Fault::new(format!("saved part {part} does not fit the model"));
        let on_clock = |time: Time| (Time::ZERO..=Time::MAX).contains(&time);
        self.failure = None;
        self.describable = false;
        self.stage
            .schedule
            .displace(part.checked_sub(1).filter(|&component| (component as usize) < self.stage.slots.len()));
        let Some(component) = part.checked_sub(1) else {
            let (time, rest) = bytes.split_first_chunk().ok_or_else(misfit)?;
            let (&[a, b, c, d, e, f], []) = rest.as_chunks() else { return Err(misfit()) };
            let words = [a, b, c, d, e, f].map(u64::from_le_bytes);
            let [step, fingerprint, internal, external, confluent, zero_time_steps] = words;
            if [step, internal, external, confluent, zero_time_steps].iter().any(|&count| count > LARGEST_COUNT) {
                return Err(misfit());
            }
            let time = Some(Time::from_ticks(i128::from_le_bytes(*time))).filter(|&time| on_clock(time));
            let transitions = Transitions { internal, external, confluent };
            self.clock = Clock { step, time: time.ok_or_else(misfit)?, fingerprint, transitions, zero_time_steps };
            return Ok(());
        };
        let slot = self.stage.slots.get_mut(component as usize).ok_or_else(misfit)?;
        let (head, state) = bytes.split_at_checked(SLOT_BYTES).ok_or_else(misfit)?;
        let (&[random, last, next], _) = head.as_chunks() else { return Err(misfit()) };
        let [last, next] = [last, next].map(|ticks| Time::from_ticks(i128::from_le_bytes(ticks)));
        if !(on_clock(last) || on_clock(-last)) || !(on_clock(next) || next == Time::INFINITY) {
            return Err(misfit());
        }
        guard::catching(|| self.groups[slot.group as usize].restore(slot.member as usize, state))?;
        (slot.random, slot.last, slot.next) = (Random::from_bits(u128::from_le_bytes(random)), last, next);
        Ok(())
    }
}
