//! Everything that a piece of code may run, through the functions it calls and the defaults it takes.

use std::collections::HashSet;

use super::{Builtin, ClassId, Equation, Expr, ExprKind, FunctionId, Program, Statement, Type, Variable};
use crate::source::Span;

/// Where a search starts.
#[derive(Clone, Copy)]
pub enum Code<'a> {
    Expr(&'a Expr),
    /// The sizes and the first value of a variable.
    Variable(&'a Variable),
    Function(FunctionId),
}

/// Every expression is visited as `Read`, and some again with what else is done to them.
#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    Read,
    /// The target of an assignment, or an array that is resized.
    Written,
    /// What a loop or a comprehension goes through.
    Iterated,
}

/// An expression that may run.
pub struct Reached<'a> {
    pub expr: &'a Expr,
    pub usage: Usage,
    /// Whether it is in a record's default, where a `Member` is a field of that record.
    pub in_record: bool,
    /// The call in the starting code that leads here, unless this is in the starting code itself.
    pub via: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Body(FunctionId),
    InputDefault(FunctionId, usize),
    FieldDefault(ClassId, usize),
}

struct Search<'a, 'v> {
    program: &'a Program,
    class: Option<ClassId>,
    seen: HashSet<Part>,
    pending: Vec<(Part, Span)>,
    via: Option<Span>,
    in_record: bool,
    visit: &'v mut dyn FnMut(Reached<'a>),
}

impl Program {
    /// Visits each expression that `code` may run, once. `class` is the model that the code belongs to.
    pub fn reach<'a>(&'a self, class: Option<ClassId>, code: Code<'a>, visit: &mut dyn FnMut(Reached<'a>)) {
        let (seen, pending) = (HashSet::new(), Vec::new());
        let mut search = Search { program: self, class, seen, pending, via: None, in_record: false, visit };
        match code {
            Code::Expr(expr) => search.expr(expr),
            Code::Variable(variable) => search.variable(variable),
            Code::Function(function) => search.body(function),
        }
        while let Some((part, via)) = search.pending.pop() {
            search.via = Some(via);
            search.in_record = matches!(part, Part::FieldDefault(..));
            match part {
                Part::Body(function) => search.body(function),
                Part::InputDefault(function, input) => search.variable(&self[function].locals[input]),
                Part::FieldDefault(class, field) => search.variable(&self[class].variables[field]),
            }
        }
    }

    /// Whether `code` may draw a random number.
    pub fn draws(&self, class: Option<ClassId>, code: Code<'_>) -> bool {
        let mut draws = false;
        self.reach(class, code, &mut |reached| {
            draws |= matches!(reached.expr.kind, ExprKind::Builtin(builtin, _) if builtin.draws());
        });
        draws
    }

    /// The first place at which building a component of this class may draw a random number.
    pub fn draws_while_building(&self, id: ClassId) -> Option<Span> {
        let class = &self[id];
        let parameters = class.variables.iter().filter(|it| it.parameter).map(|it| (Code::Variable(it), it.span));
        let of_components =
            class.components.iter().flat_map(|it| it.dimensions.iter().chain(it.modifiers.iter().map(|it| &it.value)));
        let expressions = (class.ports.iter().flat_map(|port| &port.dimensions))
            .chain(of_components)
            .chain(class.equations.iter().flat_map(Equation::expressions));
        parameters
            .chain(expressions.map(|expr| (Code::Expr(expr), expr.span)))
            .find(|(code, _)| self.draws(Some(id), *code))
            .map(|(_, span)| span)
    }
}

impl<'a> Search<'a, '_> {
    fn follow(&mut self, part: Part, from: Span) {
        if self.seen.insert(part) {
            self.pending.push((part, self.via.unwrap_or(from)));
        }
    }

    fn report(&mut self, expr: &'a Expr, usage: Usage) {
        (self.visit)(Reached { expr, usage, in_record: self.in_record, via: self.via });
    }

    fn variable(&mut self, variable: &'a Variable) {
        variable.expressions().for_each(|expr| self.expr(expr));
        if let (Type::Record(class), None) = (variable.ty.scalar(), &variable.binding)
            && variable.dimensions.iter().all(Option::is_some)
        {
            for field in 0..self.program[*class].variables.len() {
                self.follow(Part::FieldDefault(*class, field), variable.span);
            }
        }
    }

    fn body(&mut self, function: FunctionId) {
        let function = &self.program[function];
        let (inputs, others) = function.locals.split_at(function.inputs);
        inputs.iter().flat_map(|input| input.dimensions.iter().flatten()).for_each(|size| self.expr(size));
        others.iter().for_each(|local| self.variable(local));
        Statement::walk(&function.body, &mut |statement| {
            match statement {
                Statement::Assign(target, _) => self.report(target, Usage::Written),
                Statement::For(iterators, _) => {
                    iterators.iter().for_each(|it| self.report(&it.source, Usage::Iterated))
                }
                _ => {}
            }
            statement.expressions().into_iter().for_each(|expr| self.expr(expr));
        });
    }

    fn expr(&mut self, expr: &'a Expr) {
        let missing = |items: &'a [Option<Expr>]| (0..items.len()).filter(move |&at| items[at].is_none());
        expr.walk(&mut |expr| {
            self.report(expr, Usage::Read);
            match &expr.kind {
                ExprKind::Call(function, arguments) => {
                    self.follow(Part::Body(*function), expr.span);
                    missing(arguments).for_each(|input| self.follow(Part::InputDefault(*function, input), expr.span));
                }
                ExprKind::Construct(class, fields) => {
                    missing(fields).for_each(|field| self.follow(Part::FieldDefault(*class, field), expr.span));
                }
                ExprKind::Comprehension(iterator, _) => self.report(&iterator.source, Usage::Iterated),
                ExprKind::Builtin(builtin, arguments) if builtin.resizes() => {
                    self.report(&arguments[0], Usage::Written)
                }
                ExprKind::Builtin(builtin @ (Builtin::Internal | Builtin::External), _) => {
                    let behaviour = self.class.map(|class| self.program[class].behaviour).unwrap_or_default();
                    let function = if *builtin == Builtin::Internal { behaviour.internal } else { behaviour.external };
                    function.into_iter().for_each(|function| self.follow(Part::Body(function), expr.span));
                }
                _ => {}
            }
        });
    }
}
