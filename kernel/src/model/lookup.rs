//! Finding nodes and ports by what a user typed.

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::{ComponentId, ModelError, NodeId, PortId, Structure, nearest, printable, suggestion};

/// Suggestions are drawn from this many names at most, so that a mistake in a huge model is answered at once.
const SUGGESTED_FROM: usize = 50_000;

impl Structure {
    /// The child of `parent` called `name`.
    pub fn child(&self, parent: NodeId, name: &str) -> Option<NodeId> {
        let key = |&node: &u32| (self.nodes[node as usize].parent, self.name(NodeId(node)));
        let by_name = self.by_name.get_or_init(|| {
            let mut table = HashTable::with_capacity(self.nodes.len());
            for NodeId(node) in self.nodes() {
                table.insert_unique(hash(key(&node)), node, |other| hash(key(other)));
            }
            table
        });
        by_name.find(hash((parent.0, name)), |node| key(node) == (parent.0, name)).copied().map(NodeId)
    }

    /// The node at `path`, with or without the root's name.
    pub fn find(&self, path: &str) -> Result<NodeId, ModelError> {
        self.lookup(path).ok_or_else(|| self.no_match(path))
    }

    /// The atomic component at `path`.
    pub fn find_component(&self, path: &str) -> Result<ComponentId, ModelError> {
        let node = self.find(path)?;
        self.component(node).ok_or_else(|| {
            let inside = self.components_in(node).take(20).map(|component| self.component_path(component));
            ModelError::new(format!(
                "`{}` is a coupled model, not a component{}",
                printable(path),
                suggestion("", inside)
            ))
        })
    }

    /// The port of `node` called `name`.
    pub fn find_port(&self, node: NodeId, name: &str) -> Result<PortId, ModelError> {
        let ports = self.ports(node);
        ports.iter().copied().find(|&port| self.port_name(port) == name).ok_or_else(|| {
            let names = ports.iter().map(|&port| self.port_name(port));
            ModelError::new(format!("{} has no port `{}`{}", self.path(node), printable(name), suggestion(name, names)))
        })
    }

    /// The outermost nodes whose paths match `pattern`, with or without the root's name. A `*` stands for any text,
    /// and brackets are literal. Fails if there are none.
    pub fn matching(&self, pattern: &str) -> Result<Vec<NodeId>, ModelError> {
        if !pattern.contains('*') {
            return Ok(vec![self.find(pattern)?]);
        }
        let pattern = without_spaces_in_brackets(pattern);
        let root_length = self.name(self.root()).len() + 1;
        let (mut found, mut path) = (Vec::new(), String::new());
        let mut open: Vec<(NodeId, usize)> = Vec::new();
        let mut node = self.root();
        while node.index() < self.nodes.len() {
            while open.pop_if(|(outer, _)| !self.contains(*outer, node)).is_some() {}
            path.truncate(open.last().map_or(0, |(_, length)| *length));
            path.push_str(self.name(node));
            if glob(&pattern, &path) || path.get(root_length..).is_some_and(|inner| glob(&pattern, inner)) {
                found.push(node);
                node = NodeId(self.nodes[node.index()].end);
            } else {
                path.push('.');
                open.push((node, path.len()));
                node = NodeId(node.0 + 1);
            }
        }
        if found.is_empty() { Err(self.no_match(&pattern)) } else { Ok(found) }
    }

    /// The components at or inside whatever matches one of `patterns`, in declared order.
    pub fn select<S: AsRef<str>>(&self, patterns: &[S]) -> Result<Vec<ComponentId>, ModelError> {
        let mut components = Vec::new();
        for pattern in patterns {
            components.extend(self.matching(pattern.as_ref())?.into_iter().flat_map(|node| self.components_in(node)));
        }
        components.sort_unstable();
        components.dedup();
        Ok(components)
    }

    fn lookup(&self, path: &str) -> Option<NodeId> {
        let descend = |names: &str| names.split('.').try_fold(self.root(), |node, name| self.child(node, name));
        let exact = |path: &str| match path.strip_prefix(self.name(self.root())) {
            Some("") => Some(self.root()),
            rest => rest.and_then(|rest| rest.strip_prefix('.')).and_then(descend).or_else(|| descend(path)),
        };
        exact(path).or_else(|| exact(&without_spaces_in_brackets(path)))
    }

    fn no_match(&self, pattern: &str) -> ModelError {
        let root = format!("{}.", self.name(self.root()));
        let wanted = pattern.strip_prefix(&root).unwrap_or(pattern);
        let short = |node: NodeId| self.path(node).split_off(root.len());
        // The mistake most likely lies in the first name that is not found; else a level was left out.
        let mut parent = self.root();
        let mut names = wanted.split('.');
        let missing = names.find(|name| self.child(parent, name).map(|child| parent = child).is_none());
        let missing = missing.unwrap_or(wanted).replace('*', "");
        let siblings = self.children(parent).take(SUGGESTED_FROM).map(|node| self.name(node));
        let mut near: Vec<NodeId> =
            nearest(&missing, siblings).iter().filter_map(|name| self.child(parent, name)).collect();
        if near.is_empty() {
            let all = self.nodes().skip(1).take(SUGGESTED_FROM);
            let names = nearest(&missing, all.clone().map(|node| self.name(node)));
            near = names.iter().filter_map(|name| all.clone().find(|&node| self.name(node) == name)).collect();
        }
        let advice = if near.is_empty() {
            suggestion("", self.children(parent).take(20).map(short))
        } else {
            let quoted: Vec<String> = near.into_iter().map(|node| format!("`{}`", short(node))).collect();
            format!("; did you mean {}?", quoted.join(" or "))
        };
        ModelError::new(format!("no component matches `{}`{advice}", printable(pattern)))
    }
}

fn hash((parent, name): (u32, &str)) -> u64 {
    xxh3_64_with_seed(name.as_bytes(), u64::from(parent))
}

/// People write `cell[1, 3]` for `cell[1,3]`.
fn without_spaces_in_brackets(path: &str) -> String {
    let mut inside = false;
    let keep = |&c: &char| {
        inside = (inside || c == '[') && c != ']';
        !(inside && c == ' ')
    };
    path.chars().filter(keep).collect()
}

/// Whether `text` fits a `pattern` that has at least one `*`.
fn glob(pattern: &str, text: &str) -> bool {
    let mut pieces = pattern.split('*');
    let (first, last) = (pieces.next().unwrap_or_default(), pieces.next_back().unwrap_or_default());
    let middle = text.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.and_then(|middle| pieces.try_fold(middle, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
}
