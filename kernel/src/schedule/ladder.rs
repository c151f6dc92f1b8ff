//! A priority queue of 128-bit keys whose cost per key does not grow with its size.
//!
//! After Tang, Goh and Thng, "Ladder Queue: An O(1) Priority Queue Structure for Large-Scale Discrete Event
//! Simulation". Keys lie unsorted in the buckets of a rung. When a bucket's turn comes it is sorted into `bottom` if
//! it is small, and spread over a finer rung if not. So bucket widths follow the keys, whatever their spread.

use super::{
    pool::{Bucket, Pool},
    sort,
};

/// A bucket with more keys than this becomes a rung.
const MOST_SORTED: u32 = sort::MOST as u32;
/// More rungs than this would slow every push.
const MOST_RUNGS: usize = 48;
/// Each bucket in use holds a block, so a large queue reaches only this many buckets past its keys.
const MOST_FURTHER: usize = 2048;
/// When `bottom` outgrows this, it becomes a rung.
const MOST_IN_BOTTOM: usize = 96;
const MOST_ARRIVALS: usize = 64;
/// A new rung has up to twice this many keys for each bucket. More come before a bucket's turn does.
const KEYS_PER_BUCKET: u32 = 4;

struct Rung {
    start: u128,
    /// A bucket is 2 to this power wide, but the last takes all that the rungs above leave to this one.
    shift: u32,
    buckets: Vec<Bucket>,
    /// The first bucket whose turn has not come.
    next: usize,
    /// Where that bucket starts. Lesser keys go further down.
    floor: u128,
}

impl Rung {
    #[inline(always)]
    fn bucket(&mut self, key: u128) -> &mut Bucket {
        let last = self.buckets.len() - 1;
        &mut self.buckets[((key - self.start) >> self.shift).min(last as u128) as usize]
    }
}

pub(super) struct Ladder {
    /// The least keys, sorted with the least at the end.
    bottom: Vec<u128>,
    /// That of the finest rung, if there is one.
    floor: u128,
    /// Keys for the rungs that are not in their buckets yet. Finding a bucket has to wait for the model's time advance
    /// and may mispredict, which would hold up the next step; in a batch those waits overlap.
    arrivals: Vec<u128>,
    /// From the coarsest to the finest.
    rungs: Vec<Rung>,
    pool: Pool,
    spare_buckets: Vec<Vec<Bucket>>,
    /// Where `bottom` waits while it is refilled.
    held: Vec<u128>,
    unsorted: Box<[u128; sort::MOST]>,
}

impl Ladder {
    /// For at most `keys` keys that count.
    pub(super) fn new(keys: usize) -> Self {
        Self {
            bottom: Vec::new(),
            floor: u128::MAX,
            arrivals: Vec::with_capacity(MOST_ARRIVALS),
            rungs: Vec::new(),
            pool: Pool::new(keys),
            spare_buckets: Vec::new(),
            held: Vec::new(),
            unsorted: Box::new([0; _]),
        }
    }

    /// Whether it has so many keys or rungs that it should be [reset](Ladder::reset).
    #[inline(always)]
    pub(super) fn is_crowded(&self) -> bool {
        self.pool.is_crowded() || self.rungs.len() > MOST_RUNGS
    }

    /// Replaces all keys.
    pub(super) fn reset(&mut self, keys: impl Iterator<Item = u128>) {
        self.spare_buckets.extend(self.rungs.drain(..).map(|rung| rung.buckets));
        self.bottom.clear();
        self.arrivals.clear();
        self.pool.clear();
        let mut all = Bucket::EMPTY;
        keys.for_each(|key| self.pool.push(&mut all, key));
        self.open(all, u128::MAX);
    }

    /// Adds a key. Few later keys are expected to be less than `present`.
    #[inline(always)]
    pub(super) fn push(&mut self, key: u128, present: impl FnOnce() -> u128) {
        if key < self.floor {
            return self.push_to_bottom(key, present());
        }
        if self.arrivals.len() == self.arrivals.capacity() {
            self.distribute();
        }
        self.arrivals.push(key);
    }

    /// Moves the arrivals to their buckets.
    #[inline(never)]
    fn distribute(&mut self) {
        let Some((top, finer)) = self.rungs.split_first_mut() else { return };
        for key in self.arrivals.drain(..) {
            if key >= top.floor {
                self.pool.push(top.bucket(key), key);
            } else if let Some(rung) = finer.iter_mut().find(|rung| key >= rung.floor) {
                self.pool.push(rung.bucket(key), key);
            }
        }
    }

    #[inline(never)]
    fn push_to_bottom(&mut self, key: u128, present: u128) {
        let mut position = self.bottom.len();
        self.bottom.push(key);
        while position > 0 && self.bottom[position - 1] < key {
            self.bottom[position] = self.bottom[position - 1];
            position -= 1;
        }
        self.bottom[position] = key;
        if self.bottom.len() > MOST_IN_BOTTOM {
            let mut all = Bucket::EMPTY;
            self.bottom.drain(..).for_each(|key| self.pool.push(&mut all, key));
            // Starting at the present keeps a run of ever earlier keys from filling `bottom` again at once.
            self.open(all, present);
        }
    }

    /// The least few keys, with the least at the end. Empty if [`Ladder::refill`] is due.
    #[inline(always)]
    pub(super) fn upcoming(&self) -> &[u128] {
        &self.bottom
    }

    /// No key that is not [upcoming](Ladder::upcoming) is less than this.
    #[inline(always)]
    pub(super) fn floor(&self) -> u128 {
        self.floor
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) {
        self.bottom.pop();
    }

    /// Makes more keys upcoming, unless there are none, and gives those.
    #[inline]
    pub(super) fn refill(&mut self) -> &[u128] {
        self.distribute();
        std::mem::swap(&mut self.bottom, &mut self.held);
        while self.bottom.is_empty()
            && let Some(rung) = self.rungs.last_mut()
        {
            let last = rung.buckets.len() - 1;
            let turn = (rung.next..last).find(|&index| rung.buckets[index].len() > 0).unwrap_or(last);
            let bucket = rung.buckets[turn];
            if turn == last {
                self.spare_buckets.extend(self.rungs.pop().map(|rung| rung.buckets));
            } else {
                rung.next = turn + 1;
                rung.floor = rung.start + ((rung.next as u128) << rung.shift);
                self.pool.prefetch_ahead(&rung.buckets[rung.next..]);
            }
            self.open(bucket, u128::MAX);
        }
        let fresh = self.bottom.len();
        if !self.held.is_empty() {
            self.bottom.append(&mut self.held);
        }
        &self.bottom[..fresh]
    }

    /// Moves the keys of `bucket` to the empty `bottom`, or to a new rung that starts no later than `start`.
    #[inline]
    fn open(&mut self, bucket: Bucket, start: u128) {
        if bucket.len() > MOST_SORTED {
            self.spread(bucket, start);
        } else {
            sort::descending(self.pool.gather(bucket, &mut *self.unsorted), &mut self.bottom);
        }
        self.floor = self.rungs.last().map_or(u128::MAX, |rung| rung.floor);
    }

    #[inline(never)]
    fn spread(&mut self, bucket: Bucket, start: u128) {
        let (least, greatest) = self.pool.bounds(bucket);
        if least == greatest {
            // Copies of one key cannot be spread, and mean no more than one does.
            self.pool.drain(bucket, |_, _| {});
            return self.bottom.push(least);
        }
        let start = start.min(least);
        let shift = ((greatest - start).ilog2() + 1).saturating_sub((bucket.len() / KEYS_PER_BUCKET).ilog2());
        // The keys of a bucket that starts at a multiple of its width differ only in their low bits, which sorts best.
        let (floor, start) = (start, start >> shift << shift);
        let needed = ((greatest - start) >> shift) as usize + 1;
        // The coarsest rung reaches further than its keys, as far as that costs little, so that it lasts longer.
        let further =
            if self.rungs.is_empty() { (7 * needed).min(256 + bucket.len() as usize / 8).min(MOST_FURTHER) } else { 0 };
        let further = ((u128::MAX - greatest) >> shift).min(further as u128) as usize;
        let mut buckets = self.spare_buckets.pop().unwrap_or_default();
        buckets.clear();
        buckets.resize(needed + further, Bucket::EMPTY);
        let mut rung = Rung { start, shift, buckets, next: 0, floor };
        self.pool.drain(bucket, |pool, keys| keys.iter().for_each(|&key| pool.push(rung.bucket(key), key)));
        self.rungs.push(rung);
    }
}
