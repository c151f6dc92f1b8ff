//! The mistakes that are looked for once a model is whole, which is much quicker than at each declaration.

use hashbrown::{HashTable, hash_table::Entry};
use xxhash_rust::xxh3::xxh3_64;

use super::NONE;
use crate::{ModelError, NodeId, PortId, Structure, printable};

/// Needs the structure's indexes.
pub(super) fn refuse_twins(structure: &Structure) -> Result<(), ModelError> {
    refuse_twin_names(structure)?;
    refuse_twin_couplings(structure)
}

pub(super) fn bad_name(name: &str) -> String {
    format!("`{}` cannot be a name: it must be text with no `.`, `*` or control character", printable(name))
}

pub(super) fn refuse_bad_names(structure: &Structure) -> Result<(), ModelError> {
    // The control characters beyond ASCII all start with this byte.
    let is_suspect = |byte: u8| (byte < 0x20) | (byte == 0x7f) | (byte == 0xc2) | (byte == b'.') | (byte == b'*');
    if !structure.names.bytes().fold(false, |found, byte| found | is_suspect(byte)) {
        return Ok(());
    }
    let ports = (0..structure.port_count()).map(|port| structure.port_name(PortId::from_index(port)));
    let mut names = structure.nodes().map(|node| structure.name(node)).chain(ports);
    let bad = names.find(|name| name.contains(|c: char| c == '.' || c == '*' || c.is_control()));
    bad.map_or(Ok(()), |name| Err(ModelError::new(bad_name(name))))
}

fn refuse_twin_names(structure: &Structure) -> Result<(), ModelError> {
    let twins = |what, path| Err(ModelError::new(format!("two {what} are called {path}; give each its own name")));
    let mut children: Vec<NodeId> = Vec::new();
    for node in structure.nodes() {
        if structure.component(node).is_none() {
            children.clear();
            children.extend(structure.children(node));
            if let Some(twin) = find_twin(&children, |child| structure.bytes(structure.nodes[child.index()].name)) {
                return twins("components", structure.path(twin));
            }
        }
        if let Some(twin) = find_twin(structure.ports(node), |port| structure.bytes(structure.ports[port.index()].name))
        {
            return twins("ports", structure.port_path(twin));
        }
    }
    Ok(())
}

/// The first of `items` that has the name of an earlier one.
#[inline]
fn find_twin<'a, T: Copy>(items: &[T], name: impl Fn(T) -> &'a [u8]) -> Option<T> {
    const COMPARED_IN_PAIRS: usize = 8;
    if items.len() <= COMPARED_IN_PAIRS {
        let has_twin = |&later: &usize| items[..later].iter().any(|&earlier| name(earlier) == name(items[later]));
        return (1..items.len()).find(has_twin).map(|later| items[later]);
    }
    let hash = |&item: &T| xxh3_64(name(item));
    let mut seen = HashTable::with_capacity(items.len());
    for &item in items {
        match seen.entry(hash(&item), |&other| name(other) == name(item), hash) {
            Entry::Occupied(_) => return Some(item),
            Entry::Vacant(place) => place.insert(item),
        };
    }
    None
}

fn refuse_twin_couplings(structure: &Structure) -> Result<(), ModelError> {
    // Couplings are sorted by source, so a twin finds its own source noted at its target.
    let mut last_source = vec![NONE; structure.port_count()];
    for coupling in structure.couplings() {
        if std::mem::replace(&mut last_source[coupling.to.index()], coupling.from.0) == coupling.from.0 {
            let (from, to) = (structure.port_path(coupling.from), structure.port_path(coupling.to));
            return Err(ModelError::new(format!("{from} is connected to {to} twice; remove one of the two")));
        }
    }
    Ok(())
}
