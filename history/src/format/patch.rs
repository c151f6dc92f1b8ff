//! The difference between two byte strings, as runs of XOR, so that one patch both does and undoes a change.

use std::io;

use super::LARGEST_PART;
use super::bytes::{Put, Reader, malformed};

/// A run ends at a word of this many equal bytes. A shorter gap costs less than the next run's header.
const WORD: usize = 8;
const BLOCK: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Redo,
    Undo,
}

/// Writes the patch from `old` to `new`, unless it would be longer than `limit`.
pub fn diff(old: &[u8], new: &[u8], limit: usize, patch: &mut Vec<u8>) -> bool {
    patch.clear();
    patch.varint(old.len() as u64);
    patch.varint(new.len() as u64);
    let common = old.len().min(new.len());
    let tail = if old.len() > common { &old[common..] } else { &new[common..] };
    let (old, new) = (&old[..common], &new[..common]);
    // The bytes past the last whole word are read once, so that each other word is two plain loads.
    let rest =
        |bytes: &[u8]| bytes.as_chunks::<WORD>().1.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte));
    let ((old_words, _), (new_words, _), last_flips) = (old.as_chunks(), new.as_chunks(), rest(old) ^ rest(new));
    let flips = |at: usize| match (old_words.get(at / WORD), new_words.get(at / WORD)) {
        (Some(old), Some(new)) => u64::from_le_bytes(*old) ^ u64::from_le_bytes(*new),
        _ if at < common => last_flips,
        _ => 0,
    };
    let (mut at, mut done) = (0, 0);
    while at < common {
        let first = flips(at);
        if first == 0 {
            at += WORD;
            if at + BLOCK <= common {
                let pairs = old[at..].as_chunks::<BLOCK>().0.iter().zip(new[at..].as_chunks::<BLOCK>().0);
                at += BLOCK * pairs.take_while(|(old, new)| old == new).count();
            }
            continue;
        }
        let (start, mut last) = (at + first.trailing_zeros() as usize / 8, first);
        while let next @ 1.. = flips(at + WORD) {
            (at, last) = (at + WORD, next);
        }
        at += WORD;
        let end = at - last.leading_zeros() as usize / 8;
        if patch.len() + (end - start) > limit {
            return false;
        }
        patch.varint((start - done) as u64);
        patch.varint((end - start) as u64);
        patch.extend(old[start..end].iter().zip(&new[start..end]).map(|(old, new)| old ^ new));
        done = end;
    }
    if !tail.is_empty() {
        patch.varint((common - done) as u64);
        patch.counted(tail);
    }
    patch.len() <= limit
}

pub fn apply(patch: &[u8], direction: Direction, bytes: &mut Vec<u8>) -> io::Result<()> {
    let mut reader = Reader::new(patch);
    let (old, new) = (reader.small()? as usize, reader.small()? as usize);
    let (from, to) = if direction == Direction::Redo { (old, new) } else { (new, old) };
    if bytes.len() != from || to > LARGEST_PART.min(from + patch.len()) {
        return malformed("a patch does not fit the bytes that it changes");
    }
    bytes.resize(from.max(to), 0);
    let mut at = 0;
    while !reader.is_empty() {
        at += reader.small()? as usize;
        let run = reader.counted()?;
        let Some(target) = bytes.get_mut(at..at + run.len()) else { return malformed("a patch overruns its part") };
        target.iter_mut().zip(run).for_each(|(byte, flip)| *byte ^= flip);
        at += run.len();
    }
    bytes.truncate(to);
    Ok(())
}
