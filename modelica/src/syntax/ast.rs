//! The syntax tree: what a file says, with no name resolved.

use std::collections::HashSet;

use crate::source::{BUILT_IN_PACKAGES, Span};
pub use crate::typed::Operator;

#[derive(Clone, Debug, Default)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// Names joined by dots. Never empty.
pub type Path = Vec<Name>;

pub fn path_span(path: &[Name]) -> Span {
    path[0].span.to(path[path.len() - 1].span)
}

#[derive(Debug)]
pub struct File {
    /// What stands outside every class, as a package with no name.
    pub top: Class,
    /// Names in text that did not parse. They may have been declared there, so they are not reported as unknown.
    pub skipped: HashSet<String>,
    /// Whether any name has "devs" in it.
    pub mentions_devs: bool,
    /// The first `der`, or else `equation`, or else mention of the `Modelica` library.
    pub continuous: Option<Span>,
}

impl File {
    /// The first name of each import that needs a file.
    pub fn imported_files(&self) -> Vec<&Name> {
        let mut classes = vec![&self.top];
        let (mut names, mut local) = (Vec::new(), HashSet::from(BUILT_IN_PACKAGES));
        while let Some(class) = classes.pop() {
            names.extend(class.imports.iter().map(|import| &import.path[0]));
            local.extend((class.form == Form::Package).then_some(class.name.text.as_str()));
            classes.extend(&class.classes);
        }
        names.retain(|name| !local.contains(name.text.as_str()));
        names
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Form {
    #[default]
    Package,
    Class,
    Function,
}

/// A package, a class or a function, which share one grammar.
#[derive(Debug, Default)]
pub struct Class {
    pub name: Name,
    pub form: Form,
    pub partial: bool,
    pub imports: Vec<Import>,
    pub extends: Vec<Extends>,
    pub declarations: Vec<Declaration>,
    pub classes: Vec<Class>,
    pub enumerations: Vec<Enumeration>,
    pub aliases: Vec<Alias>,
    pub equations: Vec<Equation>,
    pub statements: Vec<Statement>,
}

#[derive(Debug)]
pub struct Import {
    pub path: Path,
    /// The name that it brings in, or `None` for `.*`.
    pub name: Option<Name>,
}

#[derive(Debug)]
pub struct Extends {
    pub base: Path,
    pub modifiers: Vec<Modifier>,
}

#[derive(Debug)]
pub struct Enumeration {
    pub name: Name,
    pub literals: Vec<Name>,
}

/// `type Rate = Real;`
#[derive(Debug)]
pub struct Alias {
    pub name: Name,
    pub target: Path,
    pub dimensions: Vec<Expr>,
    pub modifiers: Vec<Modifier>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Prefix {
    None,
    Parameter,
    Constant,
    Input,
    Output,
}

#[derive(Debug)]
pub struct Declaration {
    pub prefix: Prefix,
    pub type_name: Path,
    pub name: Name,
    pub dimensions: Vec<Expr>,
    pub modifiers: Vec<Modifier>,
    pub binding: Option<Expr>,
}

/// One assignment of a modification. `a(b = 1, c = 2)` is kept as `a.b = 1` and `a.c = 2`.
#[derive(Clone, Debug)]
pub struct Modifier {
    pub path: Path,
    /// For each name of the path, whether `each` stands before it.
    pub each: Vec<bool>,
    pub value: Expr,
}

#[derive(Debug)]
pub enum Equation {
    Connect {
        arguments: Vec<Expr>,
        span: Span,
    },
    For(Vec<Iterator>, Vec<Equation>),
    If(Vec<(Expr, Vec<Equation>)>, Vec<Equation>),
    Assert(Expr),
    /// Any other equation of Modelica.
    Other(Span),
    /// Stands for an equation that did not parse.
    Invalid(Span),
}

#[derive(Debug)]
pub enum Statement {
    Assign(Expr, Expr),
    Call(Expr),
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    For(Vec<Iterator>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    Break(Span),
    Return,
    /// Stands for a statement that did not parse.
    Invalid(Span),
}

#[derive(Clone, Debug)]
pub struct Iterator {
    pub name: Name,
    pub source: Expr,
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub name: Option<Name>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Integer(i64),
    Real(f64),
    Boolean(bool),
    String(String),
    Name(String),
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Vec<Expr>),
    /// `:` as a subscript or a dimension.
    All,
    /// `end` in a subscript.
    End,
    Call(Path, Vec<Argument>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    If(Vec<(Expr, Expr)>, Box<Expr>),
    Array(Vec<Expr>),
    Range(Box<Expr>, Option<Box<Expr>>, Box<Expr>),
    /// The iterators go from the outermost to the innermost.
    Comprehension(Vec<Iterator>, Box<Expr>),
}

impl Expr {
    /// The expression as names joined by dots, if it is no more than that.
    pub fn as_path(&self) -> Option<Path> {
        match &self.kind {
            ExprKind::Name(text) => Some(vec![Name { text: text.clone(), span: self.span }]),
            ExprKind::Field(base, name) => {
                let mut path = base.as_path()?;
                path.push(name.clone());
                Some(path)
            }
            _ => None,
        }
    }
}
