//! Typed expressions and statements.

use super::{ClassId, ConstantId, EnumerationId, FunctionId, Type};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// `INFINITY` too.
    Real(f64),
    Integer(i64),
    Boolean(bool),
    String(String),
    /// A literal, counted from 0.
    Literal(EnumerationId, u32),
    Null,
    Time,
    Elapsed,
    Constant(ConstantId),
    /// A variable of the enclosing class. In a record's bindings, it is a field of the record being built.
    Member(usize),
    /// A variable of the enclosing function.
    Local(usize),
    /// The variable of the enclosing [`Iterator`] with this `id`.
    LoopVariable(usize),
    /// A port of the enclosing class, or an array of them.
    Port(usize),
    Field(Box<Expr>, usize),
    /// A field that is looked up when it runs.
    NamedField(Box<Expr>, String),
    /// One subscript, counted from 1. A slice has become a comprehension.
    Index(Box<Expr>, Box<Expr>),
    /// To the type of this expression: Integers become Reals, and a value of a wider type is checked.
    Convert(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Two numbers have one type. An operand may also be [`Type::Any`], or an array that is worked element by element.
    Binary(Operator, Box<Expr>, Box<Expr>),
    If(Vec<(Expr, Expr)>, Box<Expr>),
    Array(Vec<Expr>),
    /// First, step and last, all Integers or all Reals.
    Range(Box<Expr>, Option<Box<Expr>>, Box<Expr>),
    Comprehension(Box<Iterator>, Box<Expr>),
    /// One entry for each field; `None` keeps its default.
    Construct(ClassId, Vec<Option<Expr>>),
    /// A copy of a record in which the field at the end of the way is replaced. Only nested modifiers make one.
    With(Box<Expr>, Vec<usize>, Box<Expr>),
    /// One entry for each input; `None` takes its default.
    Call(FunctionId, Vec<Option<Expr>>),
    Builtin(Builtin, Vec<Expr>),
    /// Stands for a mistake that has been reported. A checked program has none.
    Invalid,
}

/// `name in source`, where the source is an array or an input port.
#[derive(Clone, Debug)]
pub struct Iterator {
    pub name: String,
    /// Unique within one function, one declaration or one class's equations.
    pub id: usize,
    pub source: Expr,
}

#[derive(Clone, Debug)]
pub enum Statement {
    /// The target is a `Member` or a `Local` under any `Field`, `NamedField` and `Index`. The value is evaluated first.
    Assign(Expr, Expr),
    /// A call whose value, if any, is dropped.
    Call(Expr),
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    /// `break` leaves all the iterators of its loop.
    For(Vec<Iterator>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    Break,
    Return,
}

/// Declares an enum whose variants each have one spelling in the language.
macro_rules! spelled {
    ($(#[$doc:meta])* $name:ident, $spell:ident, { $($(#[$note:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($(#[$note])* $variant,)* }

        impl $name {
            pub const ALL: [$name; [$($text),*].len()] = [$($name::$variant),*];

            pub fn $spell(self) -> &'static str {
                match self { $($name::$variant => $text,)* }
            }
        }
    };
}

spelled!(Operator, symbol, {
    Or = "or",
    And = "and",
    Equal = "==",
    NotEqual = "<>",
    Less = "<",
    LessOrEqual = "<=",
    Greater = ">",
    GreaterOrEqual = ">=",
    Add = "+",
    Subtract = "-",
    Multiply = "*",
    Divide = "/",
    Power = "^",
});

impl Operator {
    /// Higher binds more tightly. `not` has 3, and a sign 6.
    pub fn precedence(self) -> u8 {
        match self {
            Operator::Or => 1,
            Operator::And => 2,
            Operator::Add | Operator::Subtract => 5,
            Operator::Multiply | Operator::Divide => 7,
            Operator::Power => 8,
            _ => 4,
        }
    }

    pub fn compares(self) -> bool {
        self.precedence() == 4
    }
}

spelled!(
    /// A built-in function. The arguments are as the user writes them, converted to what the function takes.
    Builtin, name, {
    Abs = "abs",
    /// Of two values, or of all the elements of one array.
    Min = "min",
    Max = "max",
    Sqrt = "sqrt",
    Exp = "exp",
    Log = "log",
    Sin = "sin",
    Cos = "cos",
    Tan = "tan",
    Floor = "floor",
    Ceil = "ceil",
    Integer = "integer",
    /// The position of an enumeration's literal, from 1.
    Ordinal = "Integer",
    Div = "div",
    Mod = "mod",
    Rem = "rem",
    Sum = "sum",
    Fill = "fill",
    /// Always has its second argument: `size(a)` has become an array of calls.
    Size = "size",
    /// Has one argument, or four: the value, `significantDigits`, `minimumLength` and `leftJustified`.
    String = "String",
    Append = "append",
    Insert = "insert",
    PopFirst = "popFirst",
    PopLast = "popLast",
    Remove = "remove",
    Uniform = "uniform",
    UniformInteger = "uniformInteger",
    Exponential = "exponential",
    Normal = "normal",
    Bernoulli = "bernoulli",
    /// Gives its second argument, whose draws come from the stream that the first names.
    WithStream = "withStream",
    IsClassic = "isClassic",
    Assert = "assert",
    Suspend = "suspend",
    Poke = "poke",
    Peek = "peek",
    Count = "count",
    /// Runs the class's `intTransition`, if it has one, and then sets `elapsed` to 0.
    Internal = "intTransition",
    /// Runs the class's `extTransition`, if it has one.
    External = "extTransition",
});

impl Builtin {
    pub fn draws(self) -> bool {
        use Builtin::{Bernoulli, Exponential, Normal, Uniform, UniformInteger};
        matches!(self, Uniform | UniformInteger | Exponential | Normal | Bernoulli)
    }

    /// Whether it changes its first argument, which is then a place like the target of an assignment.
    pub fn resizes(self) -> bool {
        matches!(self, Builtin::Append | Builtin::Insert | Builtin::PopFirst | Builtin::PopLast | Builtin::Remove)
    }
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { kind, ty, span }
    }

    /// What is left when all fields and subscripts are taken off.
    pub fn root(&self) -> &Expr {
        match &self.kind {
            ExprKind::Field(base, _) | ExprKind::NamedField(base, _) | ExprKind::Index(base, _) => base.root(),
            _ => self,
        }
    }

    /// Visits this expression and then every one inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        let mut walk = |expr: &'a Expr| expr.walk(visit);
        match &self.kind {
            ExprKind::Field(only, _)
            | ExprKind::NamedField(only, _)
            | ExprKind::Convert(only)
            | ExprKind::Negate(only)
            | ExprKind::Not(only) => walk(only),
            ExprKind::Index(first, second) | ExprKind::Binary(_, first, second) | ExprKind::With(first, _, second) => {
                walk(first);
                walk(second);
            }
            ExprKind::If(branches, otherwise) => {
                branches.iter().flat_map(|(condition, value)| [condition, value]).chain([&**otherwise]).for_each(walk);
            }
            ExprKind::Range(first, step, last) => {
                [first].into_iter().chain(step).chain([last]).for_each(|part| walk(part))
            }
            ExprKind::Comprehension(iterator, element) => {
                walk(&iterator.source);
                walk(element);
            }
            ExprKind::Array(items) | ExprKind::Builtin(_, items) => items.iter().for_each(walk),
            ExprKind::Construct(_, items) | ExprKind::Call(_, items) => items.iter().flatten().for_each(walk),
            _ => {}
        }
    }
}

impl Statement {
    /// Visits each statement of a block, and then every one inside it.
    pub fn walk<'a>(block: &'a [Statement], visit: &mut dyn FnMut(&'a Statement)) {
        for statement in block {
            visit(statement);
            match statement {
                Statement::If(branches, otherwise) => {
                    branches.iter().for_each(|(_, body)| Statement::walk(body, visit));
                    Statement::walk(otherwise, visit);
                }
                Statement::For(_, body) | Statement::While(_, body) => Statement::walk(body, visit),
                _ => {}
            }
        }
    }

    /// The expressions of this statement itself, without those of the statements inside it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Statement::Assign(target, value) => vec![value, target],
            Statement::Call(only) | Statement::While(only, _) => vec![only],
            Statement::If(branches, _) => branches.iter().map(|(condition, _)| condition).collect(),
            Statement::For(iterators, _) => iterators.iter().map(|iterator| &iterator.source).collect(),
            Statement::Break | Statement::Return => Vec::new(),
        }
    }
}

impl super::Function {
    /// The output's value, if working that out is all that the function does.
    pub fn formula(&self) -> Option<&Expr> {
        let output = self.output.filter(|_| self.locals.len() == self.inputs + 1)?;
        let value = match (&self.locals[output].binding, &self.body[..]) {
            (Some(value), []) => value,
            (None, [Statement::Assign(Expr { kind: ExprKind::Local(at), .. }, value)]) if *at == output => value,
            _ => return None,
        };
        let mut reads_output = false;
        value.walk(&mut |part| reads_output |= matches!(part.kind, ExprKind::Local(at) if at == output));
        (!reads_output).then_some(value)
    }

    /// Visits every expression of the function: the sizes and bindings of its variables, and then its body.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        self.locals.iter().flat_map(super::Variable::expressions).for_each(|expr| expr.walk(visit));
        Statement::walk(&self.body, &mut |statement| {
            statement.expressions().into_iter().for_each(|expr| expr.walk(visit))
        });
    }
}
