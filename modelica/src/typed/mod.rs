//! The typed tree: a model with every name resolved, every expression typed and inheritance worked out.
//!
//! Checking makes it. Running, flattening and exporting read it.

mod code;
mod graph;
mod reach;
mod types;

use std::collections::HashSet;
use std::ops::Index;

pub use code::{Builtin, Expr, ExprKind, Iterator, Operator, Statement};
pub use graph::sort;
pub use reach::{Code, Reached, Usage};
pub use types::{Fit, Type};

use crate::source::{Span, Text};

/// All the classes of a model and of its imports.
#[derive(Debug, Default)]
pub struct Program {
    /// The files, which a [`Span`] indexes.
    pub texts: Vec<Text>,
    pub classes: Vec<Class>,
    pub enumerations: Vec<Enumeration>,
    pub functions: Vec<Function>,
    pub constants: Vec<Variable>,
    /// The indices of the constants, each after those that it uses.
    pub constant_order: Vec<usize>,
}

macro_rules! id {
    ($id:ident, $field:ident, $item:ty) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub u32);

        impl Index<$id> for Program {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }
    };
}

id!(ClassId, classes, Class);
id!(EnumerationId, enumerations, Enumeration);
id!(FunctionId, functions, Function);
id!(ConstantId, constants, Variable);

impl Program {
    pub fn class_ids(&self) -> impl std::iter::Iterator<Item = ClassId> + use<> {
        (0..self.classes.len() as u32).map(ClassId)
    }

    /// The classes that another extends.
    pub fn bases(&self) -> HashSet<ClassId> {
        self.classes.iter().flat_map(|class| class.bases.iter().copied()).collect()
    }

    pub fn is_time_advance(&self, function: FunctionId) -> bool {
        self[function].owner.is_some_and(|class| self[class].behaviour.time_advance == Some(function))
    }

    /// The classes, each after those of its components. Any that contain themselves are left out.
    pub fn parts_first(&self) -> Vec<ClassId> {
        let parts = |class: &Class| class.components.iter().map(|component| component.class.0 as usize).collect();
        let order = sort(&self.classes.iter().map(parts).collect::<Vec<_>>()).0;
        order.into_iter().map(|at| ClassId(at as u32)).collect()
    }

    /// The declared sizes of a variable, a field or a row of one, in code of this class and function.
    pub fn dimensions_of(&self, place: &Expr, class: Option<ClassId>, function: Option<FunctionId>) -> &[Option<Expr>] {
        match (&place.kind, class, function) {
            (ExprKind::Member(at), Some(class), _) => &self[class].variables[*at].dimensions,
            (ExprKind::Local(at), _, Some(function)) => &self[function].locals[*at].dimensions,
            (ExprKind::Field(base, at), ..) if let Type::Record(record) = base.ty => {
                &self[record].variables[*at].dimensions
            }
            (ExprKind::Index(base, _), ..) => self.dimensions_of(base, class, function).get(1..).unwrap_or(&[]),
            _ => &[],
        }
    }

    /// The source text of a span.
    pub fn quote(&self, span: Span) -> &str {
        &self.texts[span.file as usize].text[span.range()]
    }
}

#[derive(Debug)]
pub struct Enumeration {
    pub name: String,
    pub literals: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ClassKind {
    #[default]
    Record,
    Event,
    Atomic,
    Coupled,
    Experiment,
}

impl ClassKind {
    pub fn is_model(self) -> bool {
        matches!(self, ClassKind::Atomic | ClassKind::Coupled)
    }

    pub fn is_value(self) -> bool {
        matches!(self, ClassKind::Record | ClassKind::Event)
    }
}

/// A class with all that it inherits, which comes first in each list.
#[derive(Debug, Default)]
pub struct Class {
    /// Its own name. Classes in different packages may share one.
    pub name: String,
    pub span: Span,
    pub kind: ClassKind,
    pub partial: bool,
    /// The user's classes that it extends directly. A record can stand in for the first, whose fields it starts with.
    pub bases: Vec<ClassId>,
    /// A record's fields, or a model's parameters and state, in declared order. [`ExprKind::Member`] indexes this.
    pub variables: Vec<Variable>,
    /// A model's parameters, each after those that it uses. They are all set before its state.
    pub parameter_order: Vec<usize>,
    pub ports: Vec<Port>,
    /// A model's functions, those in `behaviour` included. Each class has its own copy of those that it inherits.
    pub functions: Vec<FunctionId>,
    pub behaviour: Behaviour,
    pub components: Vec<Component>,
    pub equations: Vec<Equation>,
}

/// The functions that the simulator calls. `None` stands for the default.
#[derive(Clone, Copy, Debug, Default)]
pub struct Behaviour {
    pub time_advance: Option<FunctionId>,
    pub output: Option<FunctionId>,
    pub internal: Option<FunctionId>,
    pub external: Option<FunctionId>,
    pub confluent: Option<FunctionId>,
    pub select: Option<FunctionId>,
}

/// The parameter that every atomic class has.
pub const INITIAL_ELAPSED: &str = "initialElapsed";

impl Class {
    pub fn variable(&self, name: &str) -> Option<usize> {
        self.variables.iter().position(|variable| variable.name == name)
    }

    /// A model's state variables with their indices, in declared order.
    pub fn state(&self) -> impl std::iter::Iterator<Item = (usize, &Variable)> {
        self.variables.iter().enumerate().filter(|(_, variable)| !variable.parameter)
    }

    /// The class of the record named `state`, if that is the only state variable. Its fields are shown as the state.
    pub fn state_record(&self) -> Option<ClassId> {
        match self.state().collect::<Vec<_>>()[..] {
            [(_, Variable { name, ty: Type::Record(class), .. })] if name == "state" => Some(*class),
            _ => None,
        }
    }
}

/// A field, a parameter, a state variable, a constant or a function's variable.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub span: Span,
    pub parameter: bool,
    /// The whole type, with one [`Type::Array`] for each dimension.
    pub ty: Type,
    /// The size of each dimension, or `None` for one that grows.
    pub dimensions: Vec<Option<Expr>>,
    /// The first value, with `start`, modifiers of its fields and those of `extends` worked in. Without one, the
    /// variable starts at zero, false, empty, the first literal, `null` (for [`Type::Event`] and [`Type::Any`]), or a
    /// record or array of those.
    pub binding: Option<Expr>,
}

impl Variable {
    /// Whether this is a model's unbound `parameter String name`, which holds the component's own name.
    pub fn is_instance_name(&self) -> bool {
        self.parameter && self.name == "name" && self.ty == Type::String && self.binding.is_none()
    }

    /// The sizes and the binding.
    pub fn expressions(&self) -> impl std::iter::Iterator<Item = &Expr> {
        self.dimensions.iter().flatten().chain(&self.binding)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Input,
    Output,
}

#[derive(Debug)]
pub struct Port {
    pub name: String,
    pub span: Span,
    pub direction: Direction,
    pub dimensions: Vec<Expr>,
    /// For an atomic model's input: the types that its code reads it as, and then the others that the code names.
    pub takes: Vec<Type>,
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub span: Span,
    /// The model class whose members it sees, or `None` for a free function.
    pub owner: Option<ClassId>,
    /// The inputs, and then the other variables in declared order. [`ExprKind::Local`] indexes this.
    pub locals: Vec<Variable>,
    /// How many of `locals` are inputs. An input's binding is its default.
    pub inputs: usize,
    pub output: Option<usize>,
    pub body: Vec<Statement>,
}

/// A component, or an array of them, in a coupled model or an experiment.
#[derive(Debug)]
pub struct Component {
    pub name: String,
    pub span: Span,
    pub class: ClassId,
    pub dimensions: Vec<Expr>,
    /// A later one wins over an earlier one, and all win over those of the component's own class.
    pub modifiers: Vec<Modifier>,
}

/// Sets a parameter or an initial state of a component, or of a component inside it.
#[derive(Debug)]
pub struct Modifier {
    /// The way down from the modified component, as indices into each class's `components`. Often empty.
    pub through: Vec<usize>,
    /// Index into the `variables` of the class at the end of the way.
    pub variable: usize,
    /// The way into a record, if only a field of the variable is set.
    pub fields: Vec<usize>,
    /// For the modified component and then each of `through`: whether `value` has that array's dimensions in front,
    /// with one value for each element.
    pub per_element: Vec<bool>,
    /// Evaluated in the class that declares the component.
    pub value: Expr,
}

#[derive(Debug)]
pub enum Equation {
    Connect(Connection),
    For(Iterator, Vec<Equation>),
    If(Vec<(Expr, Vec<Equation>)>, Vec<Equation>),
    /// A call of `assert`.
    Assert(Expr),
}

/// If the ends are arrays of ports, they are connected element by element.
#[derive(Debug)]
pub struct Connection {
    pub from: Endpoint,
    pub to: Endpoint,
    pub transfer: Option<FunctionId>,
    pub span: Span,
}

/// A subscript is an Integer, an array of them, or `None` for all. There is one for each dimension.
#[derive(Debug)]
pub struct Endpoint {
    /// Index into the class's `components`, or `None` for the coupled model itself.
    pub component: Option<usize>,
    pub component_subscripts: Vec<Option<Expr>>,
    /// Index into the `ports` of the component's class.
    pub port: usize,
    pub port_subscripts: Vec<Option<Expr>>,
    pub span: Span,
}

impl Equation {
    /// Visits each connection, and tells whether it stands under an `if`.
    pub fn connections<'a>(equations: &'a [Equation], conditional: bool, visit: &mut dyn FnMut(&'a Connection, bool)) {
        for equation in equations {
            match equation {
                Equation::Connect(connection) => visit(connection, conditional),
                Equation::For(_, body) => Equation::connections(body, conditional, visit),
                Equation::If(branches, otherwise) => {
                    branches
                        .iter()
                        .map(|(_, body)| body)
                        .chain([otherwise])
                        .for_each(|body| Equation::connections(body, true, visit));
                }
                Equation::Assert(_) => {}
            }
        }
    }

    /// The expressions of this equation and of those inside it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Equation::Connect(Connection { from, to, .. }) => [from, to]
                .into_iter()
                .flat_map(|end| end.component_subscripts.iter().chain(&end.port_subscripts))
                .flatten()
                .collect(),
            Equation::For(iterator, body) => {
                body.iter().flat_map(Equation::expressions).chain([&iterator.source]).collect()
            }
            Equation::If(branches, otherwise) => {
                let inner = branches.iter().flat_map(|(_, body)| body).chain(otherwise).flat_map(Equation::expressions);
                inner.chain(branches.iter().map(|(condition, _)| condition)).collect()
            }
            Equation::Assert(call) => vec![call],
        }
    }
}
