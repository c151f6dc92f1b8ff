//! The random streams that components name with `withStream`, beside their own.
//!
//! They are saved after the state's variables, by name: its length in 4 bytes, its UTF-8, and the position in 16 bytes.

use std::collections::BTreeMap;

use devs_kernel::Random;

use super::Shared;

pub type Named = BTreeMap<String, Random>;

/// Those of all the components of one class.
#[derive(Default)]
pub struct Streams {
    /// A stream is here from its first draw on.
    by_member: BTreeMap<usize, Named>,
    /// The name that the innermost `withStream` gave.
    pub chosen: Option<Shared<String>>,
}

impl Streams {
    /// The chosen stream, if there is one.
    pub fn current(&mut self, member: usize, seed: u64) -> Option<&mut Random> {
        let name = self.chosen.as_ref()?;
        let named = self.by_member.entry(member).or_default();
        Some(named.entry(name.to_string()).or_insert_with(|| Random::for_path(seed, name)))
    }

    pub fn save(&self, member: usize, out: &mut Vec<u8>) {
        for (name, random) in self.by_member.get(&member).into_iter().flatten() {
            out.extend_from_slice(&(name.len() as u32).to_le_bytes());
            out.extend_from_slice(name.as_bytes());
            out.extend_from_slice(&random.to_bits().to_le_bytes());
        }
    }

    /// What [`Streams::save`] wrote, if `bytes` are just that.
    pub fn read(mut bytes: &[u8]) -> Option<Named> {
        let mut named = Named::new();
        while !bytes.is_empty() {
            let (length, rest) = bytes.split_first_chunk()?;
            let (name, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
            let (bits, rest) = rest.split_first_chunk()?;
            named.insert(str::from_utf8(name).ok()?.to_owned(), Random::from_bits(u128::from_le_bytes(*bits)));
            bytes = rest;
        }
        Some(named)
    }

    pub fn restore(&mut self, member: usize, named: Named) {
        if named.is_empty() {
            self.by_member.remove(&member);
        } else {
            self.by_member.insert(member, named);
        }
    }
}
