//! Paths: from the names that a user wrote to a component and a part of its state.

use devs_kernel::{ComponentId, Field, Intervention, NodeId, Simulator, Structure, Time, Value, nearest};

use super::{
    operators::{Outcome, Unknown, size},
    syntax::{Segment, Syntax, parse},
};
use crate::{Error, error::Result};

/// The number of elements of a list or a map, under the name that it has in plots.
const LENGTH: &str = "length";
const END: &str = "end";
const EMPTY: &str = "the list is empty, so it has no element `end`";

/// A part of one component's state.
#[derive(Debug, Clone, PartialEq)]
pub struct Place {
    pub component: ComponentId,
    pub fields: Vec<Field>,
}

impl Place {
    /// Reads `PATH`, `PATH.FIELD` or `size(PATH.FIELD)`.
    pub fn parse(text: &str, simulator: &Simulator) -> Result<Self> {
        let refusal = || Error::input("name one component or one of its fields, as in `stage[2].left`");
        let segments = match parse(text)? {
            Syntax::Path(segments) => segments,
            Syntax::Call(ref function, ref arguments)
                if let Some(Syntax::Path(list)) = Syntax::sized(function, arguments) =>
            {
                [&list[..], &[Segment { name: LENGTH.into(), brackets: Vec::new() }]].concat()
            }
            _ => return Err(refusal()),
        };
        let [place] = Self::resolve(&segments, simulator.structure())?.try_into().map_err(|_| refusal())?;
        place.check(simulator)?;
        Ok(place)
    }

    /// One place, or one for each component that a `[*]` stands for.
    pub(super) fn resolve(segments: &[Segment], structure: &Structure) -> Result<Vec<Self>> {
        match segments.split_first() {
            Some((first, inner)) if first.to_string() == structure.name(structure.root()) => {
                descend(inner, structure).or_else(|error| descend(segments, structure).map_err(|_| error))
            }
            _ => descend(segments, structure),
        }
    }

    /// Refuses a field that the state cannot have. One that it merely lacks just now is let through.
    pub(super) fn check(&self, simulator: &Simulator) -> Result<()> {
        match read(simulator, self.component, &self.fields, Doubt::Refuse) {
            Err(Unknown::Wrong(message)) => Err(Error::Input(message)),
            _ => Ok(()),
        }
    }

    pub fn read(&self, simulator: &Simulator) -> Outcome {
        read(simulator, self.component, &self.fields, Doubt::Allow)
    }

    /// The intervention that puts `value` here.
    pub fn edit(&self, value: Value, time: Time) -> Vec<u8> {
        Intervention::Set { component: self.component, path: self.fields.clone(), value, time }.to_bytes()
    }

    pub fn name(&self, structure: &Structure) -> String {
        self.fields.iter().fold(structure.component_path(self.component), |name, field| format!("{name}{field}"))
    }
}

fn descend(segments: &[Segment], structure: &Structure) -> Result<Vec<Place>> {
    let mut places = Vec::new();
    let mut open = vec![(structure.root(), segments)];
    while let Some((node, rest)) = open.pop() {
        if let Some(component) = structure.component(node) {
            places.push(Place { component, fields: Segment::fields(rest) });
            continue;
        }
        let children = rest.first().map(|segment| children(structure, node, segment)).unwrap_or_default();
        if children.is_empty() {
            let path = structure.path(node) + &rest.first().map(|name| format!(".{name}")).unwrap_or_default();
            let path = path.strip_prefix(&format!("{}.", structure.name(structure.root()))).unwrap_or(&path);
            structure.find_component(path)?;
            return Err(Error::input(format!("`{path}` is not a component")));
        }
        open.extend(children.into_iter().rev().map(|child| (child, &rest[1..])));
    }
    Ok(places)
}

fn children(structure: &Structure, parent: NodeId, segment: &Segment) -> Vec<NodeId> {
    let [keys] = &segment.brackets[..] else {
        return structure.child(parent, &segment.to_string()).into_iter().collect();
    };
    if !keys.iter().any(|key| key == "*") {
        return structure.child(parent, &segment.to_string()).into_iter().collect();
    }
    let fits = |&child: &NodeId| {
        let own = structure.name(child).strip_prefix(&segment.name);
        let own = own.and_then(|rest| rest.strip_prefix('[')?.strip_suffix(']'));
        own.is_some_and(|own| own.split(',').zip(keys).all(|(own, key)| key == "*" || own == key))
    };
    structure.children(parent).filter(fits).collect()
}

/// What to make of a missing field that resembles none that is there. A variable may hold events of several classes,
/// so while running that is no mistake.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    Refuse,
    Allow,
}

pub(super) fn read(simulator: &Simulator, component: ComponentId, fields: &[Field], doubt: Doubt) -> Outcome {
    if let Some(outcome) = read_by_length(simulator, component, fields, doubt) {
        return outcome;
    }
    let fault = match simulator.inspect(component, fields) {
        Ok(value) => return Ok(value),
        Err(fault) => fault,
    };
    match fields {
        [Field::Name(name)] if name == "next" => return Ok(Value::Time(simulator.next(component))),
        [Field::Name(name)] if name == "last" => return Ok(Value::Time(simulator.last(component))),
        _ => {}
    }
    let message = format!("in {}, {fault}", simulator.structure().component_path(component));
    let holder = |depth| Some((depth, simulator.inspect(component, &fields[..depth]).ok()?));
    let first_index = simulator.first_index(component);
    Err(match (0..fields.len()).rev().find_map(holder) {
        Some((depth, holder)) if is_derived(&holder, &fields[depth]) => {
            return pick(holder, &fields[depth..], first_index);
        }
        Some((0, Value::Record(_))) if doubt == Doubt::Refuse && !is_variant(&fields[0]) => Unknown::Wrong(message),
        Some((depth, holder)) if may_gain(&holder, &fields[depth], first_index, doubt) => Unknown::Absent(message),
        _ => Unknown::Wrong(message),
    })
}

/// Settles what the length of a list on the way settles. A condition is read at every step, and a queue that has run
/// away is just what it may be looking for, so this must not cost a copy of the list.
fn read_by_length(simulator: &Simulator, component: ComponentId, fields: &[Field], doubt: Doubt) -> Option<Outcome> {
    let first = simulator.first_index(component);
    fields.iter().enumerate().find_map(|(at, field)| {
        let length = || simulator.list_length(component, &fields[..at]).map(|length| length as i64);
        let absent = |why| Unknown::Absent(format!("in {}, {why}", simulator.structure().component_path(component)));
        match field {
            Field::Name(name) if name == LENGTH => {
                Some(pick(Value::Integer(length()?.into()), &fields[at + 1..], first))
            }
            Field::Name(name) if name == END => Some(match length()? {
                0 => Err(absent(EMPTY.to_owned())),
                length => {
                    let mut fields = fields.to_vec();
                    fields[at] = Field::Index(first + length - 1);
                    read(simulator, component, &fields, doubt)
                }
            }),
            &Field::Index(index) => length().filter(|length| index >= first + length).map(|length| {
                Err(absent(format!("index {index} is outside a list of {length}, numbered from {first}")))
            }),
            _ => None,
        }
    })
}

/// The part of `value` at `fields`.
pub(super) fn pick(mut value: Value, fields: &[Field], first_index: i64) -> Outcome {
    for field in fields {
        value = match value
            .part_mut(std::slice::from_ref(field), first_index)
            .map(|part| std::mem::replace(part, Value::Null))
        {
            Ok(part) => part,
            Err(_) if is_derived(&value, field) => derive(value, field)?,
            Err(fault) if may_gain(&value, field, first_index, Doubt::Allow) => {
                return Err(Unknown::Absent(fault.to_string()));
            }
            Err(fault) => return Err(Unknown::Wrong(format!("in the value {value:.4}, {fault}"))),
        };
    }
    Ok(value)
}

/// Whether `field` is one that `holder` has without storing it: a `length`, or a list's element `end`.
fn is_derived(holder: &Value, field: &Field) -> bool {
    match (holder, field) {
        (Value::List(_), Field::Name(name)) => name == LENGTH || name == END,
        (Value::Record(map), Field::Name(name)) => name == LENGTH && map.class.is_empty(),
        _ => false,
    }
}

fn derive(holder: Value, field: &Field) -> Outcome {
    match (holder, field) {
        (Value::List(mut items), Field::Name(name)) if name != LENGTH => {
            items.pop().ok_or_else(|| Unknown::Absent(EMPTY.into()))
        }
        (holder, _) => size(&[holder]),
    }
}

fn is_variant(field: &Field) -> bool {
    matches!(field, Field::Name(name) if name.starts_with(char::is_uppercase))
}

/// Whether `holder` could have `field` at another step: a list can grow, a map gain a key, a variant change.
fn may_gain(holder: &Value, field: &Field, first_index: i64, doubt: Doubt) -> bool {
    match (holder, field) {
        (Value::Null, _) | (Value::Record(_), Field::Index(_)) => true,
        (Value::List(_), &Field::Index(index)) => index >= first_index,
        (Value::Name(_), _) => is_variant(field),
        (Value::Record(record), Field::Name(name)) => {
            let names = record.fields.iter().map(|(name, _)| name);
            record.class.is_empty()
                || matches!(&record.fields[..], [(own, _)] if is_variant(field) && own.starts_with(char::is_uppercase))
                || (doubt == Doubt::Allow && nearest(name, names).is_empty())
        }
        _ => false,
    }
}
