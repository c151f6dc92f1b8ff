//! Which components come next.
//!
//! A component's `next` time, in its [`Slot`], is the truth; this is only an index of it. One that is due now is in
//! `due`, one that is due later has a key in the queue, and a passive one is in neither. A key is never removed when
//! its component is rescheduled. It is dropped when it comes up and no longer matches the slot.

mod due;
mod ladder;
mod pool;
mod slot;
mod sort;

pub(crate) use due::DueSet;
use ladder::Ladder;
pub(crate) use slot::Slot;

use crate::{Time, prefetch};

/// Below this many components their slots and states stay in the cache, and prefetching them only costs.
const PREFETCH_FROM: usize = 4096;
/// A component's slot is fetched at least this many steps ahead. Its state, which the slot leads to, is fetched when
/// half of those are left.
const LOOKAHEAD: usize = 8;

pub(crate) struct Schedule {
    pub(crate) due: DueSet,
    queue: Ladder,
    /// The queue is refilled when it has only this many keys upcoming.
    lookahead: usize,
    /// Components whose slots were replaced since the index was last right.
    displaced: Vec<u32>,
    settled: bool,
    lost: bool,
}

const COMPONENT_BITS: u128 = u32::MAX as u128;

/// Orders by time and then by component, so that ties come up in declared order.
#[inline(always)]
fn key(time: Time, component: u32) -> u128 {
    (time.ticks() as u128) << 32 | u128::from(component)
}

#[inline(always)]
fn time_of(key: u128) -> Time {
    Time::from_ticks((key >> 32) as i128)
}

impl Schedule {
    pub(crate) fn new(components: usize) -> Self {
        let (due, queue) = (DueSet::new(components), Ladder::new(components));
        let lookahead = if components < PREFETCH_FROM { 0 } else { LOOKAHEAD };
        Self { due, queue, lookahead, displaced: Vec::new(), settled: false, lost: true }
    }

    /// Notes that a component is next due at `next`, which is later than `now`.
    #[inline(always)]
    pub(crate) fn enqueue(&mut self, component: u32, next: Time, now: &Time) {
        self.queue.push(key(next, component), || key(*now, 0));
    }

    /// Notes that a component's slot, or else the clock, was replaced from outside a step.
    pub(crate) fn displace(&mut self, component: Option<u32>) {
        self.settled = false;
        self.lost |= self.displaced.len() > self.due.capacity() / 4;
        if !self.lost {
            self.displaced.extend(component);
        }
    }

    /// Makes the index right again after [`Schedule::displace`].
    pub(crate) fn settle(&mut self, slots: &[Slot], now: Time) {
        if std::mem::replace(&mut self.settled, true) {
            return;
        }
        let mut displaced = std::mem::take(&mut self.displaced);
        self.due.drain_into(&mut displaced);
        if std::mem::take(&mut self.lost) {
            self.rebuild_queue(slots, now);
            (0..).zip(slots).filter(|(_, slot)| slot.next <= now).for_each(|(component, _)| self.due.insert(component));
        } else {
            for &component in &displaced {
                let next = slots[component as usize].next;
                if next != Time::INFINITY {
                    self.enqueue(component, next, &now);
                }
            }
            while let Some((_, component)) = self.first_queued(slots).filter(|&(time, _)| time <= now) {
                self.queue.pop();
                self.due.insert(component);
            }
            self.tidy(slots, &now);
        }
        displaced.clear();
        self.displaced = displaced;
    }

    #[cold]
    fn rebuild_queue(&mut self, slots: &[Slot], now: Time) {
        let waiting = (0..).zip(slots).filter(|(_, slot)| slot.next > now && slot.next != Time::INFINITY);
        self.queue.reset(waiting.map(|(component, slot)| key(slot.next, component)));
    }

    /// Builds the queue anew if stale keys have piled up. Call it between steps.
    #[inline(always)]
    pub(crate) fn tidy(&mut self, slots: &[Slot], now: &Time) {
        if self.queue.is_crowded() {
            self.rebuild_queue(slots, *now);
        }
    }

    /// The time of the next step; `None` if all are passive.
    pub(crate) fn next_time(&mut self, slots: &[Slot], now: Time) -> Option<Time> {
        if self.due.is_empty() { self.first_queued(slots).map(|(time, _)| time) } else { Some(now) }
    }

    /// The earliest time in the queue, and the first component that is due then.
    #[inline(always)]
    pub(crate) fn first_queued(&mut self, slots: &[Slot]) -> Option<(Time, u32)> {
        loop {
            let key = self.peek(slots)?;
            if slots[key as u32 as usize].next == time_of(key) {
                return Some((time_of(key), key as u32));
            }
            self.queue.pop();
        }
    }

    #[inline(always)]
    fn peek(&mut self, slots: &[Slot]) -> Option<u128> {
        if self.queue.upcoming().len() <= self.lookahead {
            self.refill(slots);
        }
        self.queue.upcoming().last().copied()
    }

    #[inline(never)]
    fn refill(&mut self, slots: &[Slot]) {
        let fresh = self.queue.refill();
        if self.lookahead > 0 {
            fresh.iter().rev().for_each(|&key| prefetch(&slots[key as u32 as usize]));
        }
    }

    /// Takes the component that [`Schedule::first_queued`] just gave, if it is plain to see that none ties with it.
    #[inline(always)]
    pub(crate) fn take_if_alone(&mut self) -> bool {
        let is_alone = match *self.queue.upcoming() {
            [.., second, first] => (first ^ second) & !COMPONENT_BITS != 0,
            [first] => first | COMPONENT_BITS < self.queue.floor(),
            [] => false,
        };
        if is_alone {
            self.queue.pop();
        }
        is_alone
    }

    /// Takes from the queue the components that are due at `time`, its earliest, and adds them to `out` in declared
    /// order.
    pub(crate) fn take_queued(&mut self, slots: &[Slot], time: Time, out: &mut Vec<u32>) {
        while let Some(key) = self.peek(slots).filter(|&key| time_of(key) == time) {
            self.queue.pop();
            // A component that was put off and then put back has its key twice.
            if slots[key as u32 as usize].next == time && out.last() != Some(&(key as u32)) {
                out.push(key as u32);
            }
        }
    }

    /// A component whose state is worth fetching now.
    #[inline(always)]
    pub(crate) fn soon(&self) -> Option<u32> {
        if self.lookahead == 0 {
            return None;
        }
        let upcoming = self.queue.upcoming();
        upcoming.get(upcoming.len().wrapping_sub(LOOKAHEAD / 2)).map(|&key| key as u32)
    }
}
