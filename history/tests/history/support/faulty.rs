//! A disk in memory that can fail any call, fill up, and lose its power.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};

use devs_history::Store;
use devs_history::storage::{Entry, Lock, Sink, Source, Storage};

use super::Dice;

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// This one call fails.
    Fail(u64),
    /// This call and all after it fail.
    PowerCut(u64),
}

type Names = BTreeMap<String, usize>;

/// A change to a folder's names, which a power cut keeps or loses whole.
#[derive(Clone)]
struct Renaming {
    remove: Option<String>,
    add: Option<(String, usize)>,
}

#[derive(Clone)]
enum Node {
    File { bytes: Vec<u8>, synced: usize },
    Folder { names: Names, synced: Names, since: Vec<Renaming> },
}

impl Node {
    fn folder(names: Names) -> Self {
        Self::Folder { synced: names.clone(), names, since: Vec::new() }
    }
}

#[derive(Default)]
pub struct State {
    nodes: Vec<Node>,
    locked: BTreeSet<usize>,
    pub calls: u64,
    pub fault: Option<Fault>,
    pub capacity: Option<u64>,
    /// The most bytes that the files have ever held.
    pub peak: u64,
    /// Each range that was opened.
    pub opened: Vec<(String, Range<u64>)>,
}

impl State {
    fn names(&self, node: usize) -> io::Result<&Names> {
        match &self.nodes[node] {
            Node::Folder { names, .. } => Ok(names),
            Node::File { .. } => Err(ErrorKind::NotADirectory.into()),
        }
    }

    fn bytes(&self, node: usize) -> Option<&Vec<u8>> {
        if let Node::File { bytes, .. } = &self.nodes[node] { Some(bytes) } else { None }
    }

    fn find(&self, path: &str) -> io::Result<usize> {
        let step = |node, name| self.names(node)?.get(name).copied().ok_or(ErrorKind::NotFound.into());
        path.split('/').filter(|name| !name.is_empty()).try_fold(0, step)
    }

    fn rename(&mut self, remove: Option<&str>, add: Option<(&str, usize)>) -> io::Result<()> {
        let split =
            |path: &str| path.rsplit_once('/').map_or((String::new(), path.into()), |(a, b)| (a.into(), b.into()));
        let folder = self.find(&split(remove.or(add.map(|add| add.0)).unwrap()).0)?;
        let renaming =
            Renaming { remove: remove.map(|path| split(path).1), add: add.map(|(path, node)| (split(path).1, node)) };
        let Node::Folder { names, since, .. } = &mut self.nodes[folder] else {
            return Err(ErrorKind::NotADirectory.into());
        };
        renaming.apply(names);
        since.push(renaming);
        Ok(())
    }

    fn add(&mut self, path: &str, node: Node) -> io::Result<usize> {
        self.nodes.push(node);
        self.rename(None, Some((path, self.nodes.len() - 1))).map(|()| self.nodes.len() - 1)
    }

    pub fn used(&self) -> u64 {
        self.used_by(0)
    }

    fn used_by(&self, node: usize) -> u64 {
        match &self.nodes[node] {
            Node::File { bytes, .. } => bytes.len() as u64,
            Node::Folder { names, .. } => names.values().map(|node| self.used_by(*node)).sum(),
        }
    }
}

impl Renaming {
    fn apply(&self, names: &mut Names) {
        self.remove.as_ref().map(|name| names.remove(name));
        names.extend(self.add.clone());
    }
}

#[derive(Clone)]
pub struct FaultyDisk(Arc<Mutex<State>>);

impl FaultyDisk {
    pub fn new() -> Self {
        Self::of(vec![Node::folder(Names::new())])
    }

    fn of(nodes: Vec<Node>) -> Self {
        Self(Arc::new(Mutex::new(State { nodes, ..State::default() })))
    }

    pub fn store(&self) -> Store {
        Store::on(Arc::new(self.clone()))
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    pub fn copy(&self) -> Self {
        Self::of(self.state().nodes.clone())
    }

    /// What is found when the power comes back. Of what was not synced, any renaming may be lost, a file may end
    /// anywhere, and any block before that end may be zeros.
    pub fn after_power_cut(&self, dice: &mut Dice) -> Self {
        let survivor = |node: &Node| match node.clone() {
            Node::File { mut bytes, synced } => {
                bytes.truncate(synced + dice.below((bytes.len() - synced) as u64 + 1) as usize);
                bytes[synced..].chunks_mut(64).filter(|_| dice.below(4) == 0).for_each(|block| block.fill(0));
                Node::File { synced: bytes.len(), bytes }
            }
            Node::Folder { mut synced, since, .. } => {
                since.iter().filter(|_| dice.below(2) == 0).for_each(|renaming| renaming.apply(&mut synced));
                Node::folder(synced)
            }
        };
        Self::of(self.state().nodes.iter().map(survivor).collect())
    }

    fn call(&self) -> io::Result<MutexGuard<'_, State>> {
        let mut state = self.state();
        state.calls += 1;
        match state.fault {
            Some(Fault::Fail(call)) if state.calls == call => Err(io::Error::other("an injected failure")),
            Some(Fault::PowerCut(call)) if state.calls >= call => Err(io::Error::other("the power is off")),
            _ => Ok(state),
        }
    }
}

struct Handle {
    disk: FaultyDisk,
    node: usize,
    buffer: Vec<u8>,
    /// Where the last write ended.
    written: usize,
}

impl Source for Handle {
    fn bytes(&mut self, range: Range<u64>) -> io::Result<&[u8]> {
        let state = self.disk.call()?;
        let bytes = state.bytes(self.node).and_then(|bytes| bytes.get(range.start as usize..range.end as usize));
        self.buffer = bytes.ok_or(ErrorKind::UnexpectedEof)?.to_vec();
        Ok(&self.buffer)
    }
}

impl Sink for Handle {
    fn write(&mut self, offset: u64, new: &[u8]) -> io::Result<()> {
        let mut state = self.disk.call()?;
        let room = state.capacity.map_or(usize::MAX, |capacity| capacity.saturating_sub(state.used()) as usize);
        let Node::File { bytes, synced } = &mut state.nodes[self.node] else { unreachable!() };
        let offset = offset as usize;
        assert!((*synced..=bytes.len()).contains(&offset), "files are only appended to");
        let fits = new.len().min(room.saturating_add(bytes.len() - offset));
        bytes.resize(bytes.len().max(offset + fits), 0);
        bytes[offset..offset + fits].copy_from_slice(&new[..fits]);
        self.written = offset + fits;
        state.peak = state.peak.max(state.used());
        if fits < new.len() { Err(ErrorKind::StorageFull.into()) } else { Ok(()) }
    }

    fn sync(&mut self) -> io::Result<()> {
        if let Node::File { synced, .. } = &mut self.disk.call()?.nodes[self.node] {
            *synced = self.written;
        }
        Ok(())
    }
}

struct Held(FaultyDisk, usize);

impl Drop for Held {
    fn drop(&mut self) {
        self.0.state().locked.remove(&self.1);
    }
}

impl Storage for FaultyDisk {
    fn describe(&self, path: &str) -> String {
        format!("memory/{path}")
    }

    fn list(&self, folder: &str) -> io::Result<Vec<Entry>> {
        let state = self.call()?;
        let entry =
            |(name, node): (&String, &usize)| Entry::new(name, state.bytes(*node).map(|bytes| bytes.len() as u64));
        Ok(state.names(state.find(folder)?)?.iter().map(entry).collect())
    }

    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let state = self.call()?;
        Ok(state.bytes(state.find(path)?).ok_or(ErrorKind::IsADirectory)?.clone())
    }

    fn open(&self, path: &str, range: Range<u64>) -> io::Result<Box<dyn Source>> {
        let mut state = self.call()?;
        state.opened.push((path.into(), range));
        Ok(Box::new(Handle { disk: self.clone(), node: state.find(path)?, buffer: Vec::new(), written: 0 }))
    }

    fn free_space(&self) -> Option<u64> {
        let state = self.state();
        state.capacity.map(|capacity| capacity.saturating_sub(state.used()))
    }

    fn is_locked(&self, folder: &str) -> bool {
        let state = self.state();
        state.find(folder).is_ok_and(|node| state.locked.contains(&node))
    }

    fn lock(&self, folder: &str) -> io::Result<Option<Lock>> {
        let mut state = self.call()?;
        let node = state.find(folder)?;
        Ok(state.locked.insert(node).then(|| Box::new(Held(self.clone(), node)) as Lock))
    }

    fn create_folder(&self, folder: &str) -> io::Result<()> {
        let mut state = self.call()?;
        for end in folder.match_indices('/').map(|(at, _)| at).chain([folder.len()]) {
            if state.find(&folder[..end]).is_err() {
                state.add(&folder[..end], Node::folder(Names::new()))?;
            }
        }
        Ok(())
    }

    fn create(&self, path: &str, _executable: bool) -> io::Result<Box<dyn Sink>> {
        let node = self.call()?.add(path, Node::File { bytes: Vec::new(), synced: 0 })?;
        Ok(Box::new(Handle { disk: self.clone(), node, buffer: Vec::new(), written: 0 }))
    }

    fn link(&self, from: &str, to: &str) -> io::Result<()> {
        let mut state = self.call()?;
        let node = state.find(from)?;
        state.rename(None, Some((to, node)))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        let mut state = self.call()?;
        if state.find(to).and_then(|node| state.names(node)).is_ok_and(|names| !names.is_empty()) {
            return Err(ErrorKind::DirectoryNotEmpty.into());
        }
        let node = state.find(from)?;
        state.rename(Some(from), Some((to, node)))
    }

    fn remove(&self, path: &str) -> io::Result<()> {
        let mut state = self.call()?;
        if state.names(state.find(path)?).is_ok_and(|names| !names.is_empty()) {
            return Err(ErrorKind::DirectoryNotEmpty.into());
        }
        state.rename(Some(path), None)
    }

    fn sync_folder(&self, folder: &str) -> io::Result<()> {
        let mut state = self.call()?;
        let node = state.find(folder)?;
        state.nodes[node] = Node::folder(state.names(node)?.clone());
        Ok(())
    }
}
