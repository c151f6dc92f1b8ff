//! Storage for the ladder's buckets: chains of small blocks from one pool, so that a step allocates nothing.

use crate::{
    hints::{prefetch, reserve_on_large_pages},
    model::NONE,
};

const BLOCK: usize = 8;
/// This many blocks stay in the cache by themselves.
const CACHED_BLOCKS: usize = 1024;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block([u128; BLOCK]);

/// Unsorted keys. The count lies here, so that adding a key only writes to its block and never waits for it.
#[derive(Clone, Copy)]
pub(super) struct Bucket {
    newest: u32,
    len: u32,
}

impl Bucket {
    pub(super) const EMPTY: Self = Self { newest: NONE, len: 0 };

    #[inline(always)]
    pub(super) fn len(self) -> u32 {
        self.len
    }

    /// How many keys the newest block holds. All older blocks are full.
    #[inline(always)]
    fn in_newest(self) -> usize {
        (self.len as usize).wrapping_sub(1) % BLOCK + 1
    }
}

pub(super) struct Pool {
    /// More blocks than this mean that most keys are stale.
    enough: usize,
    blocks: Vec<Block>,
    /// The block before each in its chain.
    older: Vec<u32>,
    free: Vec<u32>,
}

impl Pool {
    /// For a queue that has at most `keys` keys that count.
    pub(super) fn new(keys: usize) -> Self {
        // Those fill an eighth as many blocks, and leave at most five eighths as many part filled.
        let (enough, mut blocks) = (keys + 512, Vec::new());
        reserve_on_large_pages(&mut blocks, enough);
        Self { enough, blocks, older: Vec::new(), free: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn is_crowded(&self) -> bool {
        self.blocks.len() > self.enough
    }

    pub(super) fn clear(&mut self) {
        self.blocks.clear();
        self.older.clear();
        self.free.clear();
    }

    #[inline(always)]
    pub(super) fn push(&mut self, bucket: &mut Bucket, key: u128) {
        let position = bucket.len as usize % BLOCK;
        if position == 0 {
            let block = self.free.pop().unwrap_or_else(|| self.grow());
            self.older[block as usize] = bucket.newest;
            bucket.newest = block;
        }
        self.blocks[bucket.newest as usize].0[position] = key;
        bucket.len += 1;
    }

    #[cold]
    fn grow(&mut self) -> u32 {
        self.blocks.push(Block([0; BLOCK]));
        self.older.push(NONE);
        self.blocks.len() as u32 - 1
    }

    /// Hands over the keys of `bucket` block by block, and frees the blocks.
    #[inline(always)]
    pub(super) fn drain(&mut self, bucket: Bucket, mut take: impl FnMut(&mut Self, &[u128])) {
        let (mut block, mut count) = (bucket.newest, bucket.in_newest());
        while block != NONE {
            let keys = self.blocks[block as usize];
            self.free.push(block);
            block = self.older[block as usize];
            self.prefetch(block);
            take(self, &keys.0[..count]);
            count = BLOCK;
        }
    }

    /// Moves the keys of `bucket` to the start of `room`, which must hold all its blocks, and frees those.
    #[inline(always)]
    pub(super) fn gather<'a>(&mut self, bucket: Bucket, room: &'a mut [u128]) -> &'a [u128] {
        let (mut block, len) = (bucket.newest, bucket.len as usize);
        // Whole blocks are quicker to copy than parts of one. The newest, which is not full, goes last.
        for place in room.as_chunks_mut().0[..len.div_ceil(BLOCK)].iter_mut().rev() {
            *place = self.blocks[block as usize].0;
            self.free.push(block);
            block = self.older[block as usize];
        }
        &room[..len]
    }

    /// The least and the greatest key of `bucket`.
    pub(super) fn bounds(&self, bucket: Bucket) -> (u128, u128) {
        let (mut block, mut count) = (bucket.newest, bucket.in_newest());
        let (mut least, mut greatest) = (u128::MAX, 0);
        while block != NONE {
            for &key in &self.blocks[block as usize].0[..count] {
                (least, greatest) = (least.min(key), greatest.max(key));
            }
            (block, count) = (self.older[block as usize], BLOCK);
        }
        (least, greatest)
    }

    /// Fetches the blocks of the buckets whose turn comes next. A block's link is known only once it has been fetched
    /// itself, so each bucket gets one block further as it comes nearer.
    #[inline(always)]
    pub(super) fn prefetch_ahead(&self, buckets: &[Bucket]) {
        let older = |block: u32| self.older.get(block as usize).copied().unwrap_or(NONE);
        if let [next, second, third, ..] = buckets
            && self.blocks.len() > CACHED_BLOCKS
        {
            [older(older(next.newest)), older(second.newest), third.newest]
                .into_iter()
                .for_each(|block| self.prefetch(block));
        }
    }

    #[inline(always)]
    fn prefetch(&self, block: u32) {
        if let (Some(keys), Some(older)) = (self.blocks.get(block as usize), self.older.get(block as usize)) {
            prefetch(&keys.0[0]);
            prefetch(&keys.0[BLOCK / 2]);
            prefetch(older);
        }
    }
}
