//! Sorting the few keys of one bucket.
//!
//! A comparison sort mispredicts about one branch for each key, which costs more than all else that the queue does.
//! Here a key's place is the count of greater keys, found without branches from 16-bit stand-ins, which the compiler
//! compares many at a time.

/// The most keys that can be sorted.
pub(super) const MOST: usize = 64;

/// Appends `keys` to `sorted`, which is empty, from the greatest to the least.
#[inline(always)]
pub(super) fn descending(keys: &[u128], sorted: &mut Vec<u128>) {
    sorted.extend_from_slice(keys);
    match keys.len() {
        0..=4 => {}
        5..=16 => place_roughly::<16>(keys, sorted),
        17..=32 => place_roughly::<32>(keys, sorted),
        _ => place_roughly::<MOST>(keys, sorted),
    }
    // Keys whose stand-ins tie may be in the wrong order, and this mends that.
    let sorted = &mut sorted[..];
    for unsorted in 1..sorted.len() {
        let (key, mut position) = (sorted[unsorted], unsorted);
        while position > 0 && sorted[position - 1] < key {
            sorted[position] = sorted[position - 1];
            sorted[position - 1] = key;
            position -= 1;
        }
    }
}

/// `N` is a power of two, and no less than the number of keys.
#[inline(never)]
fn place_roughly<const N: usize>(keys: &[u128], placed: &mut [u128]) {
    // A stand-in is the leading bits in which the keys differ, and then a key's position, so no two are equal.
    let keys = &keys[..keys.len().min(N)];
    let differing = keys.iter().fold(0, |differing, &key| differing | key ^ keys[0]);
    let lowest = (128 - differing.leading_zeros()).saturating_sub(16);
    let mut stand_ins = [0i16; N];
    for (position, (stand_in, key)) in stand_ins.iter_mut().zip(keys).enumerate() {
        *stand_in = ((key >> lowest) as i16 & -(N as i16) | position as i16) ^ i16::MIN;
    }
    let mut places = [0u16; N];
    for &other in &stand_ins[..keys.len()] {
        places.iter_mut().zip(&stand_ins).for_each(|(place, &own)| *place += u16::from(other > own));
    }
    for (&place, &key) in places.iter().zip(keys) {
        placed[usize::from(place)] = key;
    }
}
