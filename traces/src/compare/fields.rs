//! Comparing two entries, field by field.

use std::{
    borrow::Cow,
    collections::{BTreeSet, HashMap},
};

use devs_kernel::{IndexMap, Record, Value, files::legal};

use super::FieldDifference;
use crate::{Bags, Entry, read::literal};

/// At most this many differing fields, and as many unchecked ones, are named.
const MOST_NAMED: usize = 20;
/// Bags up to this size are searched for a pairing when sorting does not give one.
const SEARCHED_BAG: usize = 1000;
/// What rounding to 12 decimals can move a number by.
const ROUNDING: f64 = 0.5e-12;

pub(super) struct Judge {
    /// Which sides spell their values as text.
    spelt: [bool; 2],
    tolerance: Option<f64>,
    rounded: bool,
    unchecked: BTreeSet<String>,
}

/// Collects differences, or stops at the first.
struct Findings {
    path: String,
    found: Vec<FieldDifference>,
    most: usize,
}

impl Findings {
    fn add(&mut self, field: &str, values: [Option<&Value>; 2]) {
        if self.found.len() < self.most {
            let (field, values) = (format!("{}{field}", self.path), values.map(Option::<&Value>::cloned));
            self.found.push(FieldDifference { field, values });
        }
    }

    fn within(&mut self, part: std::fmt::Arguments, look: impl FnOnce(&mut Self)) {
        if self.found.len() < self.most {
            let length = self.path.len();
            let _ = std::fmt::write(&mut self.path, part);
            look(self);
            self.path.truncate(length);
        }
    }
}

impl Judge {
    pub(super) fn new(spelt: [bool; 2], tolerance: Option<f64>) -> Self {
        Self { spelt, tolerance, rounded: false, unchecked: BTreeSet::new() }
    }

    pub(super) fn into_unchecked(self) -> Vec<String> {
        self.unchecked.into_iter().collect()
    }

    pub(super) fn differences(&mut self, a: &Entry, b: &Entry) -> Vec<FieldDifference> {
        self.rounded = a.step.is_none() || b.step.is_none();
        let mut findings = Findings { path: String::new(), found: Vec::new(), most: MOST_NAMED };
        let mut check = |name: &str, values: [Option<Value>; 2], exact: bool| {
            if let [Some(a), Some(b)] = &values
                && !(a == b || (!exact && self.near(a, b)))
            {
                findings.add(name, [Some(a), Some(b)]);
            }
        };
        check("time", [a, b].map(|entry| Some(Value::Time(entry.time))), false);
        check("step", [a, b].map(|entry| entry.step.map(|step| Value::Integer(step.into()))), true);
        check("kind", [a, b].map(|entry| Some(Value::Name(entry.kind.to_string().into()))), true);
        check("next", [a, b].map(|entry| entry.next.map(Value::Time)), false);
        findings.within(format_args!("inputs."), |findings| self.ports([&a.inputs, &b.inputs], findings));
        findings.within(format_args!("outputs."), |findings| self.ports([&a.outputs, &b.outputs], findings));
        let states = self.comparable_states([&a.state, &b.state], &a.model);
        if let Some([a, b]) = states {
            findings.within(format_args!("state"), |findings| self.values([&a, &b], self.spelt, findings));
        }
        findings.found
    }

    /// XML holds as much of a state as its model chose to print, as fields or as one text. The rest is noted.
    fn comparable_states<'a>(&mut self, states: [&'a Value; 2], model: &str) -> Option<[Cow<'a, Value>; 2]> {
        let mut shown = states.map(Cow::Borrowed);
        for xml in (0..2).filter(|&side| self.spelt[side]) {
            let Value::Record(full) = states[1 - xml] else { continue };
            let mut note = |field: &str| {
                if self.unchecked.len() < MOST_NAMED {
                    self.unchecked.insert(format!("{model}.{field}"));
                }
            };
            if let Value::Text(text) = states[xml] {
                match (literal::parse(text), &full.fields[..]) {
                    (Some(Value::Record(read)), _) if !names(&read).is_disjoint(&names(full)) => {
                        shown[xml] = Cow::Owned(Value::Record(read));
                    }
                    (_, [(_, only)]) => shown[1 - xml] = Cow::Borrowed(only),
                    _ => shown[xml] = Cow::Owned(Value::Null),
                }
            }
            match &*shown[xml] {
                Value::Null => {
                    full.fields.iter().for_each(|(name, _)| note(name));
                    return None;
                }
                Value::Record(part) if !self.spelt[1 - xml] && part.fields.len() < full.fields.len() => {
                    let printed = names(part);
                    let (fields, left_out): (Vec<_>, _) =
                        full.fields.iter().cloned().partition(|(name, _)| printed.contains(&**name));
                    left_out.iter().for_each(|(name, _)| note(name));
                    shown[1 - xml] = Cow::Owned(Value::Record(Record { fields, ..Record::default() }));
                }
                _ => {}
            }
        }
        Some(shown)
    }

    fn ports(&self, sides: [&Bags; 2], findings: &mut Findings) {
        for ((port, _), bags) in by_name(sides.map(|bags| bags.iter().map(|(port, bag)| (&**port, bag)))) {
            match bags.map(|bag| bag.map(Vec::as_slice)) {
                [Some([a]), Some([b])] => {
                    findings.within(format_args!("{port}"), |findings| self.values([a, b], self.spelt, findings));
                }
                [Some(a), Some(b)] if self.same_bag(a, b) => {}
                _ => findings.add(port, bags.map(|bag| bag.cloned().map(Value::List)).each_ref().map(Option::as_ref)),
            }
        }
    }

    fn same_bag(&self, a: &[Value], b: &[Value]) -> bool {
        let same = |a: &Value, b: &Value| {
            let mut findings = Findings { path: String::new(), found: Vec::new(), most: 1 };
            self.values([a, b], self.spelt, &mut findings);
            findings.found.is_empty()
        };
        if a.len() != b.len() || a.iter().zip(b).all(|(a, b)| same(a, b)) {
            return a.len() == b.len();
        }
        let [a, b] = [(a, self.spelt[0]), (b, self.spelt[1])].map(|(bag, spelt)| {
            let mut sorted: Vec<&Value> = bag.iter().collect();
            sorted.sort_by_cached_key(|value| {
                let mut key = Vec::new();
                sorting_key(value, spelt, &mut key);
                key
            });
            sorted
        });
        if a.iter().zip(&b).all(|(a, b)| same(a, b)) {
            return true;
        }
        // Records that agree only within the tolerance may sort differently.
        let mut unpaired = b;
        a.len() <= SEARCHED_BAG
            && a.iter().all(|a| unpaired.iter().position(|b| same(a, b)).map(|found| unpaired.remove(found)).is_some())
    }

    fn values(&self, [a, b]: [&Value; 2], spelt: [bool; 2], findings: &mut Findings) {
        if a == b {
            return;
        }
        let texts = text_of(a).zip(text_of(b));
        if texts.is_some_and(|(a, b)| a == b || (self.spelt != [false; 2] && legal(a) == legal(b))) {
            return;
        }
        let read = |value: &Value, spelt: bool| match value {
            Value::Text(text) if spelt => literal::parse(text),
            _ => None,
        };
        if let Some(a) = read(a, spelt[0]) {
            return self.values([&a, b], [false, spelt[1]], findings);
        } else if let Some(b) = read(b, spelt[1]) {
            return self.values([a, &b], [spelt[0], false], findings);
        }
        match (a, b, texts) {
            (Value::Record(a), Value::Record(b), _) => {
                for ((name, _), values) in by_name([a, b].map(|record| record.fields.iter().map(|(n, v)| (&**n, v)))) {
                    findings.within(format_args!(".{name}"), |findings| match values {
                        [Some(a), Some(b)] => self.values([a, b], spelt, findings),
                        _ => findings.add("", values),
                    });
                }
            }
            (Value::List(a), Value::List(b), _) => {
                for index in 0..a.len().max(b.len()) {
                    findings.within(format_args!("[{index}]"), |findings| match [a.get(index), b.get(index)] {
                        [Some(a), Some(b)] => self.values([a, b], spelt, findings),
                        values => findings.add("", values),
                    });
                }
            }
            (Value::Name(long), _, Some((_, short))) if self.spelt[0] && is_qualified(long, short) => {}
            (_, Value::Name(long), Some((short, _))) if self.spelt[1] && is_qualified(long, short) => {}
            _ if self.near(a, b) => {}
            _ => findings.add("", [Some(a), Some(b)]),
        }
    }

    /// Whether these are numbers, and close enough.
    fn near(&self, a: &Value, b: &Value) -> bool {
        let exact_gap = match (a, b) {
            (Value::Integer(a), Value::Integer(b)) => Some(a.abs_diff(*b) as f64),
            (Value::Time(a), Value::Time(b)) if a.is_finite() && b.is_finite() => Some((*a - *b).to_f64().abs()),
            _ => None,
        };
        let (Some(x), Some(y)) = (number(a), number(b)) else { return false };
        if !x.is_finite() || !y.is_finite() {
            return x == y || (x.is_nan() && y.is_nan());
        }
        // Another simulator's clock and numbers are floats, which are themselves rounded.
        let noise = 2.0 * f64::EPSILON * x.abs().max(y.abs());
        let are_integers = matches!((a, b), (Value::Integer(_), Value::Integer(_)));
        let rounding = if self.rounded && !are_integers { ROUNDING + noise } else { 0.0 };
        let allowed = match self.tolerance {
            Some(tolerance) if tolerance > 0.0 && exact_gap.is_none() => tolerance + noise,
            tolerance => tolerance.unwrap_or(rounding),
        };
        exact_gap.unwrap_or((x - y).abs()) <= allowed
    }
}

fn names(record: &Record) -> BTreeSet<&str> {
    record.fields.iter().map(|(name, _)| &**name).collect()
}

/// The named things of both sides, side by side. XML may repeat a name, so each also has its count of namesakes so far.
fn by_name<'a, T>(
    sides: [impl Iterator<Item = (&'a str, &'a T)>; 2],
) -> IndexMap<(&'a str, usize), [Option<&'a T>; 2]> {
    let mut paired: IndexMap<_, [Option<&T>; 2]> = IndexMap::default();
    for (side, items) in sides.into_iter().enumerate() {
        let mut repeats = HashMap::new();
        for (name, item) in items {
            let first = &mut paired.entry((name, 0)).or_default()[side];
            if first.is_none() {
                *first = Some(item);
            } else {
                let count = repeats.entry(name).and_modify(|count| *count += 1).or_insert(1);
                paired.entry((name, *count)).or_default()[side] = Some(item);
            }
        }
    }
    paired
}

fn text_of(value: &Value) -> Option<&str> {
    match value {
        Value::Text(text) => Some(text),
        Value::Name(name) => Some(name),
        _ => None,
    }
}

/// Whether `long` is `short` behind the name of its enumeration.
fn is_qualified(long: &str, short: &str) -> bool {
    long.rsplit_once('.').is_some_and(|(class, name)| name == short && class.starts_with(char::is_uppercase))
}

/// JSON spells the numbers that are not finite as strings.
fn number(value: &Value) -> Option<f64> {
    match value {
        // Through its digits, which is how a reader came by the float on the other side.
        Value::Time(time) => time.to_string().parse().ok(),
        Value::Text(text) if matches!(text.as_str(), "inf" | "-inf" | "nan") => text.parse().ok(),
        other => other.as_f64(),
    }
}

/// Bytes that order numbers by size, and are the same for values that are equal but for their form.
fn sorting_key(value: &Value, spelt: bool, key: &mut Vec<u8>) {
    match (value, number(value)) {
        (Value::Text(text), None) if spelt => match literal::parse(text) {
            Some(read) => sorting_key(&read, false, key),
            None => key.extend(text.bytes()),
        },
        (_, Some(number)) => {
            let bits = (number + 0.0).to_bits();
            key.extend((if number < 0.0 { !bits } else { bits | 1 << 63 }).to_be_bytes());
        }
        (Value::List(items), _) => items.iter().for_each(|item| sorting_key(item, spelt, key)),
        (Value::Record(record), _) => {
            let mut fields: Vec<_> = record.fields.iter().collect();
            fields.sort_by_key(|(name, _)| name);
            fields.into_iter().for_each(|(_, field)| sorting_key(field, spelt, key));
        }
        (other, _) => key.extend(text_of(other).map_or_else(|| other.to_string(), String::from).bytes()),
    }
}
