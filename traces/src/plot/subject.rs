//! What a name given to a plot stands for.

use devs_kernel::{ComponentId, Fault, Field, NodeId, PortId, Simulator, Value, printable, suggestion};

use crate::Error;

/// A part of a component's state, or of the messages on a port.
pub(super) struct Subject {
    /// The whole path, without the root's name.
    pub(super) name: String,
    /// What follows the component in that path.
    pub(super) quantity: String,
    /// `None` for a port of a coupled model.
    pub(super) component: Option<ComponentId>,
    pub(super) port: Option<PortId>,
    path: Vec<Field>,
    first_index: i64,
    /// A list's element or a variant's field may exist only at times, so its absence is a gap until the end.
    found: bool,
    absence: Option<Fault>,
}

impl Subject {
    /// One subject for each component that `name` matches and that has the field or port.
    pub(super) fn resolve(simulator: &Simulator, name: &str, most: usize) -> Result<Vec<Self>, Error> {
        let structure = simulator.structure();
        let refuse = |problem: String| Error::Refused(format!("cannot plot `{}`: {problem}", printable(name)));
        let length = sized(name).map(|list| format!("{list}.length"));
        let (name, mut problem) = (length.as_deref().unwrap_or(name), None);
        // The longest beginning that names something is the component.
        for (end, _) in name.rmatch_indices('.').chain([(0, "")]) {
            let (nodes, rest) = match end {
                0 => (vec![structure.root()], name),
                _ => (structure.matching(&name[..end]).unwrap_or_default(), &name[end + 1..]),
            };
            let mut subjects = Vec::new();
            for node in nodes {
                match Self::new(simulator, node, rest) {
                    Ok(subject) => subjects.push(subject),
                    Err(own) => problem = problem.or(Some(own)),
                }
                if subjects.len() > most {
                    return Err(refuse(format!("it matches more than the {most} values that a plot can hold")));
                }
            }
            if !subjects.is_empty() {
                return Ok(subjects);
            } else if problem.is_some() {
                break;
            }
        }
        // A component whose whole state is one value.
        match structure.find_component(name).map(|component| structure.node(component)) {
            Ok(node) => Ok(vec![Self::new(simulator, node, "").map_err(refuse)?]),
            Err(_) => Err(refuse(problem.unwrap_or_default())),
        }
    }

    fn new(simulator: &Simulator, node: NodeId, rest: &str) -> Result<Self, String> {
        let structure = simulator.structure();
        let (component, owner) = (structure.component(node), structure.path(node));
        let ports = structure.ports(node).iter().map(|&port| (port, structure.port_name(port)));
        // A field hides a port of its name, which `inputs.` or `outputs.` then reaches.
        let head = rest.split(['.', '[']).next().unwrap_or(rest);
        let is_field = component.is_some_and(|component| simulator.inspect(component, &[head.into()]).is_ok());
        let port = ports.clone().filter(|_| !is_field).find_map(|(port, name)| {
            let direction = if structure.is_input(port) { "inputs." } else { "outputs." };
            let tail = rest.strip_prefix(direction).unwrap_or(rest).strip_prefix(name)?;
            (tail.is_empty() || tail.starts_with(['.', '['])).then(|| (port, tail.strip_prefix('.').unwrap_or(tail)))
        });
        let full = [owner.as_str(), rest].join(".");
        let mut subject = Self {
            name: full[structure.name(structure.root()).len() + 1..].trim_end_matches('.').to_owned(),
            quantity: rest.to_owned(),
            component,
            port: port.map(|(port, _)| port),
            path: fields(port.map_or(rest, |(_, tail)| tail))?,
            first_index: structure.components_in(node).next().map_or(0, |inner| simulator.first_index(inner)),
            found: false,
            absence: None,
        };
        if component.is_none() && rest.is_empty() {
            return Err("name a component and its field or port, as in `server.left`".to_owned());
        }
        let (None, Some(wanted)) = (port, subject.path.first()) else { return Ok(subject) };
        let wanted_name = wanted.to_string().trim_start_matches('.').to_owned();
        let mut names: Vec<String> = ports.map(|(_, name)| name.to_owned()).collect();
        let Some(component) = component else {
            let inner = rest.split('.').next().unwrap_or(rest);
            if let Some(child) = structure.child(node, inner) {
                let path = printable(&structure.path(child)).into_owned();
                return Err(format!("{path} is a coupled model; name a port of it, or a field of a component in it"));
            }
            names.extend(structure.children(node).take(50_000).map(|child| structure.name(child).to_owned()));
            let (owner, advice) = (printable(&owner), suggestion(inner, &names));
            return Err(format!("{owner} has no component or port `{}`{advice}", printable(inner)));
        };
        if let (Err(_), Ok(Value::Record(state))) =
            (simulator.inspect(component, &subject.path[..1]), simulator.inspect(component, &[]))
            && variant(&state).is_none()
        {
            names.splice(..0, state.fields.iter().map(|(name, _)| name.to_string()));
            let (owner, advice) = (printable(&owner), suggestion(&wanted_name, &names));
            return Err(format!("{owner} has no field or port `{wanted_name}`{advice}"));
        }
        subject.read(simulator);
        Ok(subject)
    }

    /// Its value in the present state; null if it has none.
    pub(super) fn read(&mut self, simulator: &Simulator) -> Value {
        let Some(component) = self.component else { return Value::Null };
        let length = match self.path.split_last() {
            Some((Field::Name(name), list)) if name == "length" => simulator.list_length(component, list),
            _ => None,
        };
        self.look_up(|path| {
            length.map_or_else(|| simulator.inspect(component, path), |n| Ok(Value::Integer(n as i128)))
        })
    }

    /// Its value in `message`.
    pub(super) fn part_of(&mut self, mut message: Value) -> Value {
        let first_index = self.first_index;
        self.look_up(|path| message.part_mut(path, first_index).map(|part| part.clone()))
    }

    fn look_up(&mut self, mut part: impl FnMut(&[Field]) -> Result<Value, Fault>) -> Value {
        let value = part(&self.path).or_else(|fault| match self.path.split_last() {
            Some((Field::Name(name), list)) if name == "length" => match part(list)? {
                Value::List(items) => Ok(Value::Integer(items.len() as i128)),
                Value::Record(map) if map.class.is_empty() => Ok(Value::Integer(map.fields.len() as i128)),
                _ => Err(fault),
            },
            _ => Err(fault),
        });
        self.found |= value.is_ok();
        value.unwrap_or_else(|fault| {
            self.absence = Some(fault);
            Value::Null
        })
    }

    pub(super) fn never_found(&self) -> Option<Error> {
        let fault = self.absence.as_ref().filter(|_| !self.found)?;
        Some(Error::Refused(format!("cannot plot `{}`: {fault}", printable(&self.name))))
    }

    /// `value` as a number, a name or null.
    pub(super) fn plottable(&self, value: Value) -> Result<Value, Error> {
        let advice = match &value {
            Value::Record(record) => match variant(record) {
                Some(name) => return Ok(Value::Text(name.to_owned())),
                None => suggestion("", record.fields.iter().map(|(field, _)| format!("{}.{field}", self.name))),
            },
            Value::List(_) => {
                let (name, first) = (printable(&self.name), self.first_index);
                format!("; plot `{name}.length`, or an element such as `{name}[{first}]`")
            }
            _ => return Ok(value),
        };
        // An event is worth a mark whatever it carries.
        if self.port.is_some() {
            return Ok(Value::Null);
        }
        Err(Error::Refused(format!("cannot plot `{}`, which is {}{advice}", printable(&self.name), value.sort())))
    }
}

/// The `queue` of `size(queue)`, `size(queue, 1)` or `len(queue)`, which is how a condition names a length.
fn sized(name: &str) -> Option<&str> {
    let inside = name.strip_prefix("size(").or_else(|| name.strip_prefix("len("))?.strip_suffix(')')?;
    Some(
        inside
            .rsplit_once(',')
            .filter(|(_, dimension)| dimension.trim() == "1")
            .map_or(inside, |(list, _)| list)
            .trim(),
    )
}

/// The name of a Rust enum's variant that holds data, which shows as a record with that one field.
fn variant(record: &devs_kernel::Record) -> Option<&str> {
    match &record.fields[..] {
        [(name, _)] if name.starts_with(char::is_uppercase) => Some(name),
        _ => None,
    }
}

/// Reads a path such as `queue[2].size` or `grid[1,3]`.
fn fields(text: &str) -> Result<Vec<Field>, String> {
    let malformed = || format!("`{}` is not a field; write one as in `queue[1].size`", printable(text));
    let mut path = Vec::new();
    for part in text.split_terminator('.') {
        let (name, mut indexes) = part.split_at(part.find('[').unwrap_or(part.len()));
        if name.is_empty() {
            return Err(malformed());
        }
        path.push(name.into());
        while !indexes.is_empty() {
            let inside;
            (inside, indexes) =
                indexes.strip_prefix('[').and_then(|rest| rest.split_once(']')).ok_or_else(malformed)?;
            for index in inside.split(',') {
                path.push(Field::Index(index.trim().parse().map_err(|_| malformed())?));
            }
        }
    }
    Ok(path)
}
