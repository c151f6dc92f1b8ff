//! Conditions and values. An expression is compiled once, and reads only the fields that it names.

mod compile;
mod operators;
mod place;
mod syntax;
mod tokens;

pub use compile::Scope;
use devs_kernel::{ComponentId, Field, Kind, Record, Simulator, Time, Value};
use operators::{Function, Operator, Outcome, Unknown, size, unfit};
pub use place::Place;
use place::{Doubt, pick, read};

use crate::{Error, Factory, error::Result, spare};

#[derive(Debug, Clone)]
pub struct Expression {
    root: Node,
    pub needs: Needs,
}

/// What an expression's value depends on.
#[derive(Debug, Clone, Default)]
pub struct Needs {
    /// It may change when one of these does.
    pub components: Vec<ComponentId>,
    /// It may change in the first step after each of these times.
    pub times: Vec<Time>,
    /// It may change in these steps.
    pub steps: Vec<u64>,
    /// It calculates with the clock, so it may change in any step.
    pub every_step: bool,
    /// The ports whose values it reads.
    pub ports: Vec<String>,
    /// The enumeration values that it compares with places. Only the model can tell whether they are spelt right.
    pub names: Vec<(Place, String)>,
}

impl Needs {
    /// A misspelt enumeration value would never equal anything. Only the model knows its enumerations, so each name is
    /// assigned in a spare simulator, to see whether it is refused as unknown.
    pub fn check_names(&self, simulator: &Simulator, factory: &Factory) -> Result<()> {
        if self.names.is_empty() {
            return Ok(());
        }
        let mut spare = spare::copy_of(simulator, factory)?;
        for (place, name) in &self.names {
            if let Err(refusal) = spare.intervene(&place.edit(Value::Name(name.clone().into()), spare.time()))
                && ["value", "literal"]
                    .iter()
                    .any(|sort| refusal.fault.message().contains(&format!("no {sort} `{name}`")))
            {
                return Err(Error::input(format!("for {}, {}", place.name(spare.structure()), refusal.fault)));
            }
        }
        Ok(())
    }
}

/// What an expression is evaluated in.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub simulator: &'a Simulator,
    pub time: Time,
    pub transition: Option<(ComponentId, Kind)>,
    /// A value from each of [`Needs::ports`], if it carries any.
    pub messages: &'a [Option<&'a Value>],
}

impl<'a> Scene<'a> {
    pub fn of(simulator: &'a Simulator) -> Self {
        Self { simulator, time: simulator.time(), transition: None, messages: &[] }
    }
}

#[derive(Debug, Clone)]
enum Node {
    Constant(Value),
    Decimal(f64, Time),
    Time,
    Step,
    Read(Place),
    /// A field of the component that makes the transition.
    Own(Vec<Field>),
    Kind,
    Message(usize, Vec<Field>),
    List(Vec<Node>),
    Record(String, Vec<(String, Node)>),
    Call(Function, Vec<Node>),
    /// A call of `size` for the first dimension, which need not read the elements.
    Size(Box<Node>),
    Not(Box<Node>),
    Binary(Operator, Box<[Node; 2]>),
}

impl From<Unknown> for Error {
    fn from(unknown: Unknown) -> Self {
        let (Unknown::Absent(message) | Unknown::Wrong(message)) = unknown;
        Self::Input(message)
    }
}

impl Expression {
    pub fn value(&self, scene: &Scene) -> Result<Value> {
        Ok(self.root.evaluate(scene)?)
    }

    /// The value, with a written number kept exact if it is to replace a time.
    pub fn value_like(&self, old: &Value, scene: &Scene) -> Result<Value> {
        Ok(self.root.beside(old, self.root.evaluate(scene)?))
    }

    /// The value, or null while it names something that is not there.
    pub fn value_or_null(&self, scene: &Scene) -> Result<Value> {
        match self.root.evaluate(scene) {
            Err(Unknown::Absent(_)) => Ok(Value::Null),
            outcome => Ok(outcome?),
        }
    }

    pub fn holds(&self, scene: &Scene) -> Result<bool> {
        Ok(self.root.holds(scene)?)
    }

    /// The place that it reads, if it does nothing else.
    pub fn place(&self) -> Option<&Place> {
        if let Node::Read(place) = &self.root { Some(place) } else { None }
    }
}

impl From<Place> for Expression {
    fn from(place: Place) -> Self {
        Self { needs: Needs { components: vec![place.component], ..Needs::default() }, root: Node::Read(place) }
    }
}

impl Node {
    fn evaluate(&self, scene: &Scene) -> Outcome {
        let all = |nodes: &[Self]| nodes.iter().map(|node| node.evaluate(scene)).collect::<Outcome<Vec<_>>>();
        let transition = || scene.transition.ok_or_else(|| Unknown::Absent("there is no transition".into()));
        Ok(match self {
            Self::Constant(value) => value.clone(),
            Self::Decimal(real, _) => Value::Real(*real),
            Self::Time => Value::Time(scene.time),
            Self::Step => Value::Integer(scene.simulator.step_number().into()),
            Self::Read(place) => place.read(scene.simulator)?,
            // A pattern may match components of several classes, of which only some have the field.
            Self::Own(fields) => read(scene.simulator, transition()?.0, fields, Doubt::Allow)
                .map_err(|unknown| Unknown::Absent(Error::from(unknown).to_string()))?,
            Self::Kind => Value::Name(crate::Cause::from(transition()?.1).name().into()),
            Self::Message(port, fields) => match scene.messages.get(*port) {
                Some(&Some(value)) => pick(value.clone(), fields, scene.simulator.first_index(transition()?.0))?,
                _ => return Err(Unknown::Absent("the port carries nothing".into())),
            },
            Self::List(items) => Value::List(all(items)?),
            Self::Record(class, fields) => {
                let fields = fields.iter().map(|(name, node)| Ok((name.clone().into(), node.evaluate(scene)?)));
                Value::Record(Record { class: class.clone().into(), fields: fields.collect::<Outcome<_>>()? })
            }
            Self::Call(function, arguments) => function(&all(arguments)?)?,
            Self::Size(list) => {
                let length = match &**list {
                    Self::Read(place) => scene.simulator.list_length(place.component, &place.fields),
                    Self::Own(fields) => scene.simulator.list_length(transition()?.0, fields),
                    _ => None,
                };
                length.map_or_else(|| size(&[list.evaluate(scene)?]), |length| Ok(Value::Integer(length as i128)))?
            }
            Self::Not(inner) => Value::Bool(!inner.holds(scene)?),
            Self::Binary(operator, sides) => Self::binary(*operator, sides, scene)?,
        })
    }

    fn binary(operator: Operator, [left, right]: &[Self; 2], scene: &Scene) -> Outcome {
        let outcome = match operator {
            Operator::And => return Ok(Value::Bool(left.holds(scene)? && right.holds(scene)?)),
            Operator::Or => return Ok(Value::Bool(left.holds(scene)? || right.holds(scene)?)),
            _ => left.evaluate(scene).and_then(|a| {
                let b = right.beside(&a, right.evaluate(scene)?);
                operator.apply(&left.beside(&b, a), &b)
            }),
        };
        match outcome {
            Err(Unknown::Absent(_)) if operator.compares() => Ok(Value::Bool(false)),
            outcome => outcome,
        }
    }

    /// This node's `own` value as it meets `other`: a written number keeps every digit beside a time.
    fn beside(&self, other: &Value, own: Value) -> Value {
        if let (Self::Decimal(_, time), Value::Time(_)) = (self, other) { Value::Time(*time) } else { own }
    }

    fn holds(&self, scene: &Scene) -> Outcome<bool> {
        match self.evaluate(scene) {
            Ok(Value::Bool(truth)) => Ok(truth),
            Ok(Value::Null) | Err(Unknown::Absent(_)) => Ok(false),
            Ok(value) => Err(unfit(&value, "a condition such as `x > 0`")),
            Err(wrong) => Err(wrong),
        }
    }
}
