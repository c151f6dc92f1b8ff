//! Gives the names of an expression their meaning in one model, and notes what its value depends on.

use devs_kernel::{ComponentId, Field, NodeId, Simulator, Time, Value, printable, suggestion};

use super::{
    Expression, Needs, Node, Scene,
    operators::{FUNCTIONS, Operator, as_time},
    place::{Doubt, Place, read},
    syntax::{Segment, Syntax, parse},
};
use crate::{Error, error::Result};

/// What names mean besides paths.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    /// Nothing: the expression is about the whole model.
    Model,
    /// It is a value to store or send, so an unknown name is an enumeration's value and an unknown function a class.
    Value,
    /// It is about a transition of one of `components`, which lie at or in `nodes`. `value` is what `port` carries.
    Transition { nodes: &'a [NodeId], components: &'a [ComponentId], port: Option<&'a str> },
}

impl Expression {
    pub fn compile(text: &str, simulator: &Simulator, scope: Scope) -> Result<Self> {
        let mut compiler = Compiler { simulator, scope, needs: Needs::default() };
        let root = compiler.node(&parse(text)?)?;
        let mut needs = compiler.needs;
        needs.components.sort_unstable();
        needs.components.dedup();
        Ok(Self { root, needs })
    }
}

struct Compiler<'a> {
    simulator: &'a Simulator,
    scope: Scope<'a>,
    needs: Needs,
}

impl Compiler<'_> {
    fn node(&mut self, syntax: &Syntax) -> Result<Node> {
        let node = self.unwatched(syntax)?;
        self.needs.every_step |= matches!(node, Node::Time | Node::Step);
        Ok(node)
    }

    /// Leaves it to the caller to note a dependence on the clock, if `syntax` is just that.
    fn unwatched(&mut self, syntax: &Syntax) -> Result<Node> {
        Ok(match syntax {
            Syntax::Literal(value) => Node::Constant(value.clone()),
            Syntax::Decimal(real, time) => Node::Decimal(*real, *time),
            Syntax::Path(segments) => match (self.path(segments), self.scope) {
                (Err(_), Scope::Value) if let Some(name) = self.enumeration(syntax) => name_node(name),
                (node, _) => node?,
            },
            Syntax::List(items) => Node::List(self.nodes(items)?),
            Syntax::Record(class, fields) => {
                let fields = fields.iter().map(|(name, value)| Ok((name.clone(), self.node(value)?)));
                Node::Record(class.clone(), fields.collect::<Result<_>>()?)
            }
            Syntax::Call(name, arguments) => self.call(name, arguments)?,
            Syntax::Not(inner) => Node::Not(Box::new(self.node(inner)?)),
            Syntax::Negate(inner) => {
                Node::Binary(Operator::Subtract, Box::new([Node::Constant(Value::Integer(0)), self.node(inner)?]))
            }
            Syntax::Binary(operator, sides) if operator.compares() => self.comparison(*operator, sides)?,
            Syntax::Binary(operator, sides) => {
                Node::Binary(*operator, Box::new([self.node(&sides[0])?, self.node(&sides[1])?]))
            }
        })
    }

    fn nodes(&mut self, items: &[Syntax]) -> Result<Vec<Node>> {
        items.iter().map(|item| self.node(item)).collect()
    }

    fn call(&mut self, name: &str, arguments: &[Syntax]) -> Result<Node> {
        match (FUNCTIONS.iter().find(|(known, _)| *known == name), self.scope) {
            _ if let Some(list) = Syntax::sized(name, arguments) => Ok(Node::Size(Box::new(self.node(list)?))),
            (Some(&(_, function)), _) => Ok(Node::Call(function, self.nodes(arguments)?)),
            (None, Scope::Value) => {
                // The model knows the names of the fields, and takes their numbers in place of them.
                let numbers = (1..).map(|number: u32| number.to_string());
                Ok(Node::Record(name.into(), numbers.zip(self.nodes(arguments)?).collect()))
            }
            (None, _) => {
                let advice = suggestion(name, FUNCTIONS.iter().map(|(known, _)| known));
                Err(Error::input(format!("there is no function `{}`{advice}", printable(name))))
            }
        }
    }

    fn comparison(&mut self, operator: Operator, [left, right]: &[Syntax; 2]) -> Result<Node> {
        let sides = match (self.unwatched(left), self.unwatched(right)) {
            (Ok(left), Ok(right)) => [left, right],
            (Ok(known), Err(error)) => [known.clone(), self.compared_name(right, &known).ok_or(error)??],
            (Err(error), Ok(known)) => [self.compared_name(left, &known).ok_or(error)??, known],
            (Err(error), Err(_)) => return Err(error),
        };
        for [own, other] in [[&sides[0], &sides[1]], [&sides[1], &sides[0]]] {
            // The clock only goes forward, so its comparison with a constant can change at two steps only.
            match (own, other) {
                (Node::Time, Node::Decimal(_, time)) => self.needs.turn_at(*time),
                (Node::Time, Node::Constant(value)) if let Some(time) = as_time(value) => self.needs.turn_at(time),
                (Node::Step, &Node::Constant(Value::Integer(step))) => {
                    self.needs.steps.extend([step, step.saturating_add(1)].into_iter().flat_map(u64::try_from));
                }
                (Node::Time | Node::Step, _) => self.needs.every_step = true,
                (Node::Read(place), Node::Constant(Value::Name(name))) => {
                    self.needs.names.push((place.clone(), name.to_string()));
                }
                (Node::Read(place), Node::Constant(Value::Text(name)))
                    if matches!(place.read(self.simulator), Ok(Value::Name(_))) =>
                {
                    self.needs.names.push((place.clone(), name.clone()));
                }
                (Node::Own(fields), Node::Constant(Value::Name(name)))
                    if let [component] = self.one_of_each_class().collect::<Vec<_>>()[..] =>
                {
                    self.needs.names.push((Place { component, fields: fields.clone() }, name.to_string()));
                }
                _ => {}
            }
        }
        Ok(Node::Binary(operator, Box::new(sides)))
    }

    /// `busy` in `server.phase == busy`, provided that what it is compared with could be an enumeration.
    fn compared_name(&self, syntax: &Syntax, other: &Node) -> Option<Result<Node>> {
        const KINDS: [&str; 3] = ["internal", "external", "confluent"];
        let name = self.enumeration(syntax)?;
        if matches!(other, Node::Kind) && !KINDS.contains(&name) {
            let advice = suggestion(name, KINDS);
            return Some(Err(Error::input(format!("`{}` is not a kind of transition{advice}", printable(name)))));
        }
        let value = other.evaluate(&Scene::of(self.simulator));
        let excluded = value.is_ok_and(|value| match value {
            // Comparing a list of them with one is a mistake too, which the comparison itself explains.
            Value::List(items) => !matches!(items.first(), Some(Value::Name(_))),
            value => value.as_f64().is_some() || matches!(value, Value::Bool(_)),
        });
        (!excluded).then(|| Ok(name_node(name)))
    }

    /// The last name of `busy` or `Phase.busy`, unless that starts like a component's path.
    fn enumeration<'s>(&self, syntax: &'s Syntax) -> Option<&'s str> {
        let Syntax::Path(segments) = syntax else { return None };
        let (structure, first) = (self.simulator.structure(), &segments[0].name);
        let is_typed = segments.len() == 1
            || (first.starts_with(char::is_uppercase) && structure.child(structure.root(), first).is_none());
        (is_typed && segments.iter().all(|segment| segment.brackets.is_empty()))
            .then(|| &*segments[segments.len() - 1].name)
    }

    fn path(&mut self, segments: &[Segment]) -> Result<Node> {
        match segments {
            [only] if only.to_string() == "time" => return Ok(Node::Time),
            _ if let Some(node) = self.local(segments)? => return Ok(node),
            [only] if only.to_string() == "step" => return Ok(Node::Step),
            _ => {}
        }
        let places = Place::resolve(segments, self.simulator.structure());
        let places = places.map_err(|error| self.unknown_local(segments).unwrap_or(error))?;
        places.iter().try_for_each(|place| place.check(self.simulator))?;
        self.needs.components.extend(places.iter().map(|place| place.component));
        let mut reads: Vec<Node> = places.into_iter().map(Node::Read).collect();
        let is_many = segments.iter().flat_map(|segment| segment.brackets.iter().flatten()).any(|key| key == "*");
        Ok(if is_many { Node::List(reads) } else { reads.remove(0) })
    }

    /// A field or a port of the component that makes the transition, or `kind` or `value`.
    fn local(&mut self, segments: &[Segment]) -> Result<Option<Node>> {
        let Scope::Transition { nodes, components, port } = self.scope else { return Ok(None) };
        let (structure, first) = (self.simulator.structure(), &segments[0]);
        let has_port = |name: &str| {
            let mut owners = nodes.iter().copied().chain(components.iter().map(|&component| structure.node(component)));
            owners.any(|node| structure.ports(node).iter().any(|&port| structure.port_name(port) == name))
        };
        let own = [Field::Name(first.name.clone())];
        let owner =
            self.one_of_each_class().find(|&component| read(self.simulator, component, &own, Doubt::Refuse).is_ok());
        let (port, mut fields): (String, Vec<Field>) = match port {
            Some(port) if first.name == "value" => (port.into(), first.indices().collect()),
            _ if let Some(component) = owner => {
                let place = Place { component, fields: Segment::fields(segments) };
                return place.check(self.simulator).map(|()| Some(Node::Own(place.fields)));
            }
            _ if has_port(&first.to_string()) => (first.to_string(), Vec::new()),
            _ if has_port(&first.name) => (first.name.clone(), first.indices().collect()),
            _ => return Ok((segments.len() == 1 && first.name == "kind").then_some(Node::Kind)),
        };
        fields.extend(Segment::fields(&segments[1..]));
        let known = self.needs.ports.iter().position(|known| *known == port);
        if known.is_none() {
            self.needs.ports.push(port);
        }
        Ok(Some(Node::Message(known.unwrap_or(self.needs.ports.len() - 1), fields)))
    }

    fn one_of_each_class(&self) -> impl Iterator<Item = ComponentId> {
        let components = if let Scope::Transition { components, .. } = self.scope { components } else { &[] };
        let mut seen = std::collections::HashSet::new();
        components.iter().copied().filter(move |&component| seen.insert(self.simulator.class(component)))
    }

    /// In a transition's condition, an unknown name is most likely meant as one of the component's own.
    fn unknown_local(&self, segments: &[Segment]) -> Option<Error> {
        let structure = self.simulator.structure();
        let component = self.one_of_each_class().next().filter(|_| segments[0].brackets.is_empty())?;
        let ports = structure.ports(structure.node(component)).iter();
        let mut names: Vec<String> = ports.map(|&port| structure.port_name(port).into()).collect();
        if let Ok(Value::Record(state)) = self.simulator.inspect(component, &[]) {
            names.extend(state.fields.into_iter().map(|(name, _)| name.into_owned()));
        }
        names.extend(["kind", "time"].map(String::from));
        names.extend(structure.children(structure.root()).take(1000).map(|node| structure.name(node).into()));
        let name = &segments[0].name;
        let message = format!("there is no field, port or component `{}`{}", printable(name), suggestion(name, &names));
        structure.find(name).is_err().then_some(Error::Input(message))
    }
}

impl Needs {
    fn turn_at(&mut self, time: Time) {
        self.times.extend([time - Time::from_ticks(1), time]);
    }
}

fn name_node(name: &str) -> Node {
    Node::Constant(Value::Name(name.to_owned().into()))
}
