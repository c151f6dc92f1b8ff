//! Splitting states and messages into the variables of a waveform.

use std::{
    collections::HashMap,
    fmt::{Display, Write as _},
    io::{self, Write},
};

use devs_kernel::{NodeId, PortId, Structure, Value, printable};

use super::word;
use crate::{Entry, Error, Happening};

/// The variables are held in memory until the header is written.
const MOST_SIGNALS: usize = 10_000_000;
/// Ends each scope in a variable's path. No name holds it, as they are made printable.
pub(super) const SEPARATOR: char = '\n';

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Bit,
    Integer,
    Real,
    Text,
}

pub(super) struct Signal {
    pub(super) node: NodeId,
    /// The scopes inside the node's own, and then the variable's name.
    pub(super) path: String,
    pub(super) sort: Sort,
    /// Whether an integer has needed more than 64 bits.
    pub(super) wide: bool,
    /// Its value where the trace begins, if it has one.
    pub(super) first: Option<String>,
    value: Option<String>,
    /// Whether the value being split has had a part for it.
    visited: bool,
}

/// The variables of one state or one port.
#[derive(Default)]
struct Source {
    signals: Vec<usize>,
    messages: u64,
}

#[derive(Default)]
pub(super) struct Signals {
    all: Vec<Signal>,
    /// By node and port; a state has no port.
    sources: HashMap<(NodeId, Option<PortId>), Source>,
    path: String,
    text: String,
}

impl Signals {
    pub(super) fn all(&self) -> &[Signal] {
        &self.all
    }

    /// Writes the changes that `entry` makes, as lines of `SIGNAL VALUE`.
    pub(super) fn update(&mut self, structure: &Structure, entry: &Entry, spool: &mut dyn Write) -> Result<(), Error> {
        let node = structure.find(&entry.model)?;
        let mut walk = self.walk(node, None, entry.kind == Happening::Initial, spool);
        match &entry.state {
            Value::Record(state) if !state.class.is_empty() => {
                state.fields.iter().try_for_each(|(name, value)| walk.split(name, value))?
            }
            whole => walk.split("state", whole)?,
        }
        walk.finish()?;
        for (name, bag) in entry.inputs.iter().chain(&entry.outputs) {
            let port = structure.find_port(node, name)?;
            for message in bag {
                // Without the count, a value that is sent twice would show once.
                let mut walk = self.walk(node, Some(port), false, spool);
                walk.source.messages += 1;
                walk.path.extend([&*printable(name), "_count"]);
                let counter = walk.set(Sort::Integer, walk.source.messages)?;
                counter.first.get_or_insert_with(|| "0".to_owned());
                walk.path.clear();
                walk.split(name, message)?;
                walk.finish()?;
            }
        }
        if self.all.len() > MOST_SIGNALS {
            let model = printable(&entry.model);
            return Err(Error::Refused(format!("{model} takes the trace past {MOST_SIGNALS} variables; trace less")));
        }
        Ok(())
    }

    fn walk<'a>(&'a mut self, node: NodeId, port: Option<PortId>, initial: bool, spool: &'a mut dyn Write) -> Walk<'a> {
        let Self { all, sources, path, text } = self;
        Walk { source: sources.entry((node, port)).or_default(), all, path, text, node, initial, expected: 0, spool }
    }
}

/// One pass through a state or a message.
struct Walk<'a> {
    source: &'a mut Source,
    all: &'a mut Vec<Signal>,
    path: &'a mut String,
    text: &'a mut String,
    node: NodeId,
    initial: bool,
    /// Fields nearly always come in the same order, so a search starts behind the last one found.
    expected: usize,
    spool: &'a mut dyn Write,
}

impl Walk<'_> {
    fn split(&mut self, name: &str, value: &Value) -> io::Result<()> {
        let length = self.path.len();
        self.path.push_str(&printable(name));
        match value {
            Value::Null => {}
            Value::Bool(bit) => _ = self.set(Sort::Bit, u8::from(*bit))?,
            Value::Integer(integer) => self.set(Sort::Integer, integer)?.wide |= i64::try_from(*integer).is_err(),
            Value::Real(_) | Value::Time(_) => _ = self.set(Sort::Real, value)?,
            Value::Text(text) => _ = self.set(Sort::Text, word(text))?,
            Value::Name(name) => _ = self.set(Sort::Text, word(name))?,
            // A record with no class is a map, whose keys may never stop coming.
            Value::Record(record) if record.class.is_empty() => _ = self.set(Sort::Text, word(&value.to_json()))?,
            Value::Record(record) => {
                self.path.push(SEPARATOR);
                record.fields.iter().try_for_each(|(name, field)| self.split(name, field))?;
            }
            Value::List(items) => {
                self.set(Sort::Text, word(&value.to_json()))?;
                self.path.push_str("_length");
                self.set(Sort::Integer, items.len())?;
            }
        }
        self.path.truncate(length);
        Ok(())
    }

    /// Gives a value to the variable at the present path.
    fn set(&mut self, sort: Sort, value: impl Display) -> io::Result<&mut Signal> {
        let own = &mut self.source.signals;
        let found = (self.expected..own.len()).chain(0..self.expected).find(|&position| {
            let signal = &self.all[own[position]];
            !signal.visited && signal.sort == sort && signal.path == *self.path
        });
        let position = found.unwrap_or_else(|| {
            own.push(self.all.len());
            let (node, path) = (self.node, self.path.clone());
            self.all.push(Signal { node, path, sort, wide: false, first: None, value: None, visited: false });
            own.len() - 1
        });
        self.expected = position + 1;
        self.text.clear();
        write!(self.text, "{value}").map_err(io::Error::other)?;
        let signal = &mut self.all[own[position]];
        signal.visited = true;
        if signal.value.as_ref() != Some(self.text) {
            signal.value.get_or_insert_default().clone_from(self.text);
            if self.initial {
                signal.first.clone_from(&signal.value);
            } else {
                writeln!(self.spool, "{} {}", own[position], self.text)?;
            }
        }
        Ok(signal)
    }

    /// The variables that got no value, such as the fields of a null record, become unknown.
    fn finish(self) -> io::Result<()> {
        for &index in &self.source.signals {
            let signal = &mut self.all[index];
            if !std::mem::take(&mut signal.visited) && signal.value.take().is_some() {
                writeln!(self.spool, "{index} ")?;
            }
        }
        Ok(())
    }
}
