//! Types names, fields, subscripts, arrays and `if`-expressions, and converts between types.

use super::inheritance::Member;
use super::scopes::{Item, Namespace};
use super::{Checker, integer, invalid};
use crate::diagnostic::Report;
use crate::limits;
use crate::source::Span;
use crate::syntax::ast::{self, Name};
use crate::typed::{Builtin, ClassKind, Direction, EnumerationId, Expr, ExprKind, Fit, Iterator, Type};

const BUILT_IN_VALUES: [&str; 6] = ["time", "elapsed", "INFINITY", "null", "true", "false"];

pub fn comprehension(iterator: Iterator, element: Expr) -> Expr {
    let (ty, span) = (element.ty.clone().array(1), element.span);
    Expr::new(ExprKind::Comprehension(iterator.into(), element.into()), ty, span)
}

/// The size of an array's dimension, counted from 0.
pub fn last_index(array: Expr, dimension: usize, span: Span) -> Expr {
    Expr::new(ExprKind::Builtin(Builtin::Size, vec![array, integer(dimension + 1, span)]), Type::Integer, span)
}

/// An array of some of an enumeration's literals.
fn literals(id: EnumerationId, positions: std::ops::Range<u32>, span: Span) -> Expr {
    let literal = |at| Expr::new(ExprKind::Literal(id, at), Type::Enumeration(id), span);
    Expr::new(ExprKind::Array(positions.map(literal).collect()), Type::Enumeration(id).array(1), span)
}

impl Expr {
    /// Whether this is what `size(a)` has become, which is often written for `size(a, 1)`.
    pub(super) fn is_all_sizes(&self) -> bool {
        let is_size = |element: &Expr| matches!(element.kind, ExprKind::Builtin(Builtin::Size, _));
        matches!(&self.kind, ExprKind::Array(sizes) if sizes.first().is_some_and(is_size))
    }

    /// `end`, `:` and `size(a)` repeat the array's expression, which must not make the tree grow without bound.
    pub(super) fn may_be_repeated(&self) -> bool {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        size <= limits::NESTING
    }
}

impl Checker<'_> {
    pub(super) fn expect(&mut self, expr: &ast::Expr, ty: &Type) -> Expr {
        let expr = self.expr(expr);
        self.convert(expr, ty)
    }

    pub(super) fn convert(&mut self, expr: Expr, to: &Type) -> Expr {
        let span = expr.span;
        let kind = match (self.program.fit(&expr.ty, to), expr) {
            (Fit::AsItIs, expr) => return expr,
            (Fit::Never, expr) => return self.mismatch(&expr, to),
            (_, Expr { kind: ExprKind::Integer(value), .. }) => ExprKind::Real(value as f64),
            (_, Expr { kind: ExprKind::Array(elements), .. }) if let Some(element) = to.element() => {
                ExprKind::Array(elements.into_iter().map(|each| self.convert(each, element)).collect())
            }
            (_, expr) => ExprKind::Convert(expr.into()),
        };
        Expr::new(kind, to.clone(), span)
    }

    fn mismatch(&mut self, expr: &Expr, to: &Type) -> Expr {
        let report =
            Report::error(expr.span, format!("expected {}, found {}", self.type_name(to), self.type_name(&expr.ty)));
        let help = match (&expr.ty, to) {
            (Type::Real, Type::Integer) => "`integer(x)` rounds a Real down, and `div(a, b)` divides Integers",
            (Type::Real | Type::Integer | Type::Boolean | Type::Enumeration(_), Type::String) => {
                "`String(x)` gives a value's text"
            }
            (Type::Port, _) => "`peek(port)` reads a port, and `count(port)` tells how many values it has",
            (Type::Nothing, _) => "this function has no `output`",
            (Type::Record(_), Type::Event) => "an event's class has `extends DevsEvent;`",
            (Type::Null, _) => "only an event can be `null`",
            _ if expr.is_all_sizes() => "`size(a, 1)` is an array's length",
            _ => return self.fail(report),
        };
        self.fail(report.help(help))
    }

    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Expr {
        let span = expr.span;
        let typed = |kind, ty| Expr::new(kind, ty, span);
        match &expr.kind {
            ast::ExprKind::Integer(value) => typed(ExprKind::Integer(*value), Type::Integer),
            ast::ExprKind::Real(value) => typed(ExprKind::Real(*value), Type::Real),
            ast::ExprKind::Boolean(value) => typed(ExprKind::Boolean(*value), Type::Boolean),
            ast::ExprKind::String(value) => typed(ExprKind::String(value.clone()), Type::String),
            ast::ExprKind::Name(_) | ast::ExprKind::Field(..) if let Some(path) = expr.as_path() => self.dotted(&path),
            ast::ExprKind::Field(base, name) => {
                let base = self.expr(base);
                self.field(base, name)
            }
            ast::ExprKind::Index(base, subscripts) => {
                let base = self.expr(base);
                self.index(base, subscripts, span)
            }
            ast::ExprKind::End if let Some(end) = self.here.end.clone() => Expr { span, ..end },
            ast::ExprKind::Name(_) | ast::ExprKind::All | ast::ExprKind::End => {
                self.fail(Report::error(span, "this can stand only in a subscript of an array variable"))
            }
            ast::ExprKind::Call(callee, arguments) => self.call(callee, arguments, span),
            ast::ExprKind::Negate(operand) => self.negate(operand, span),
            ast::ExprKind::Not(operand) => {
                typed(ExprKind::Not(self.expect(operand, &Type::Boolean).into()), Type::Boolean)
            }
            ast::ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, span),
            ast::ExprKind::If(branches, otherwise) => {
                let conditions: Vec<_> =
                    branches.iter().map(|(condition, _)| self.expect(condition, &Type::Boolean)).collect();
                let (mut values, ty) = self.alike(branches.iter().map(|(_, value)| value).chain([&**otherwise]));
                let otherwise = values.remove(conditions.len());
                typed(ExprKind::If(conditions.into_iter().zip(values).collect(), otherwise.into()), ty)
            }
            ast::ExprKind::Array(elements) => {
                let (elements, ty) = self.alike(elements);
                typed(ExprKind::Array(elements), ty.array(1))
            }
            ast::ExprKind::Range(first, step, last) => self.range(first, step.as_deref(), last, span),
            ast::ExprKind::Comprehension(iterators, element) => {
                let (iterators, element) = self.within(iterators, |checker| checker.value(element));
                Expr {
                    span,
                    ..iterators.into_iter().rev().fold(element, |element, iterator| comprehension(iterator, element))
                }
            }
        }
    }

    /// An expression that must give something.
    pub(super) fn value(&mut self, expr: &ast::Expr) -> Expr {
        let expr = self.expr(expr);
        if expr.ty == Type::Nothing {
            return self.fail(Report::error(expr.span, "this function has no `output`, so it gives no value"));
        }
        expr
    }

    /// Brings expressions to the one type that holds them all.
    pub(super) fn alike<'e>(&mut self, exprs: impl IntoIterator<Item = &'e ast::Expr>) -> (Vec<Expr>, Type) {
        let exprs: Vec<_> = exprs.into_iter().map(|expr| self.value(expr)).collect();
        let mut ty = exprs.first().map_or(Type::Nothing, |first| first.ty.clone());
        for expr in &exprs {
            ty = self.program.common(&ty, &expr.ty).unwrap_or(ty);
        }
        (exprs.into_iter().map(|expr| self.convert(expr, &ty)).collect(), ty)
    }

    fn range(&mut self, first: &ast::Expr, step: Option<&ast::Expr>, last: &ast::Expr, span: Span) -> Expr {
        let (first, step, last) = (self.expr(first), step.map(|step| self.expr(step)), self.expr(last));
        if let (&ExprKind::Literal(id, from), None, &ExprKind::Literal(other, to)) = (&first.kind, &step, &last.kind)
            && id == other
        {
            return literals(id, from..to + 1, span);
        }
        let real = [&first, &last].into_iter().chain(&step).any(|part| part.ty == Type::Real);
        let ty = if real { Type::Real } else { Type::Integer };
        let mut part = |part| Box::new(self.convert(part, &ty));
        Expr::new(ExprKind::Range(part(first), step.map(&mut part), part(last)), ty.array(1), span)
    }

    /// A variable, a port or a constant that code here can name.
    pub(super) fn value_named(&self, name: &str, span: Span) -> Option<Expr> {
        let typed = |kind, ty: &Type| Some(Expr::new(kind, ty.clone(), span));
        if let Some((_, id, ty)) = self.here.loop_variables.iter().rev().find(|(known, ..)| known == name) {
            return typed(ExprKind::LoopVariable(*id), ty);
        }
        if let (Some(function), Some(&at)) = (self.here.function, self.here.locals.get(name)) {
            return typed(ExprKind::Local(at), &self.program[function].locals[at].ty);
        }
        let in_function = self.here.function.and_then(|_| self.member_of(self.here.scope, Namespace::Values, name));
        if let Some(class) = self.here.class.filter(|_| in_function.is_none()) {
            match self.layout(class).members.get(name) {
                Some(&Member::Variable(at)) => {
                    return typed(ExprKind::Member(at), &self.program[class].variables[at].ty);
                }
                Some(&Member::Port(at)) => {
                    return typed(
                        ExprKind::Port(at),
                        &Type::Port.array(self.program[class].ports[at].dimensions.len()),
                    );
                }
                Some(Member::Ignored) if self.program[class].kind != ClassKind::Experiment => {
                    return Some(invalid(span));
                }
                _ => {}
            }
        }
        match (self.lookup(self.here.scope, Namespace::Values, name), name) {
            (Some(item), _) => self.item_value(item, span),
            (None, "time") => typed(ExprKind::Time, &Type::Real),
            (None, "elapsed") => typed(ExprKind::Elapsed, &Type::Real),
            (None, "INFINITY") => typed(ExprKind::Real(f64::INFINITY), &Type::Real),
            (None, "null") => typed(ExprKind::Null, &Type::Null),
            (None, "True" | "False") => typed(ExprKind::Boolean(name == "True"), &Type::Boolean),
            (None, _) => None,
        }
    }

    fn item_value(&self, item: Item<'_>, span: Span) -> Option<Expr> {
        match item {
            Item::Constant(id) => Some(Expr::new(ExprKind::Constant(id), self.program[id].ty.clone(), span)),
            Item::Literal(id, literal) => Some(Expr::new(ExprKind::Literal(id, literal), Type::Enumeration(id), span)),
            _ => None,
        }
    }

    /// `a.b.c`, where the first names may be packages, classes and types, and the last ones fields.
    fn dotted(&mut self, path: &[Name]) -> Expr {
        let (head, span) = (&path[0], ast::path_span(path));
        let definition = self.lookup(self.here.scope, Namespace::Definitions, &head.text).filter(|_| path.len() > 1);
        // `Phase Phase` leaves `Phase.idle` its meaning, since such a variable has no fields.
        let value = self
            .value_named(&head.text, head.span)
            .filter(|value| definition.is_none() || !matches!(value.ty, Type::Enumeration(_)));
        let mut rest = &path[1..];
        let mut expr = match (value, definition) {
            (Some(value), _) => value,
            (None, Some(mut item))
                if !self.is_component(&head.text)
                    || matches!(item, Item::Scope(scope) if self.declares(scope, &path[1].text)) =>
            {
                loop {
                    if let Some(value) = self.item_value(item, head.span.to(path[path.len() - rest.len() - 1].span)) {
                        break value;
                    }
                    let Some((name, after)) = rest.split_first() else {
                        return self.fail(Report::error(span, "this names a class, a type or a function, not a value"));
                    };
                    let namespace = if after.is_empty() { Namespace::Values } else { Namespace::Definitions };
                    let Some(inner) = self.descend(item, std::slice::from_ref(name), namespace) else {
                        return invalid(span);
                    };
                    (item, rest) = (inner, after);
                }
            }
            _ => return self.unknown_value(head),
        };
        for name in rest {
            expr = self.field(expr, name);
        }
        expr
    }

    fn declares(&self, scope: usize, name: &str) -> bool {
        [Namespace::Values, Namespace::Definitions]
            .into_iter()
            .any(|space| self.member_of(scope, space, name).is_some())
    }

    fn is_component(&self, name: &str) -> bool {
        self.here.class.is_some_and(|class| matches!(self.layout(class).members.get(name), Some(Member::Component(_))))
    }

    fn unknown_value(&mut self, name: &Name) -> Expr {
        let Name { text, span } = name;
        if self.is_component(text) {
            let report =
                Report::error(*span, format!("`{text}` is a component, which has no value that its parent can read"));
            return self.fail(report.help("declare a parameter here, and pass it to the component as a modifier"));
        }
        if self.lookup(self.here.scope, Namespace::Definitions, text).is_some() {
            let report = Report::error(*span, format!("`{text}` names a class, a type or a function, not a value"));
            return self.fail(report.help(format!("write `{text}(...)` to build a record or call a function")));
        }
        if self.is_incomplete(self.here.scope) || self.here.class.is_some_and(|class| self.layout(class).incomplete) {
            return invalid(*span);
        }
        let message = format!("unknown name `{text}`");
        if let Some(owner) = self.program.enumerations.iter().find(|owner| owner.literals.contains(text)) {
            return self.fail(Report::error(*span, message).help(format!("did you mean `{}.{text}`?", owner.name)));
        }
        let state = self.here.class.and_then(|class| self.program[class].state_record());
        if state.is_some_and(|record| self.program[record].variable(text).is_some()) {
            return self.fail(Report::error(*span, message).help(format!("did you mean `state.{text}`?")));
        }
        if matches!(text.to_lowercase().as_str(), "inf" | "infinity") {
            return self.fail(Report::error(*span, message).help("did you mean `INFINITY`?"));
        }
        self.report_unknown(name, message, |checker| {
            let here = &checker.here;
            let mut names = checker.visible_names(here.scope, Namespace::Values);
            names.extend(checker.visible_names(here.scope, Namespace::Definitions));
            names.extend(here.locals.keys().chain(here.loop_variables.iter().map(|(name, ..)| name)).cloned());
            let members = here.class.into_iter().flat_map(|class| checker.layout(class).members.keys().copied());
            names.extend(members.chain(BUILT_IN_VALUES).map(str::to_owned));
            names
        });
        invalid(*span)
    }

    fn field(&mut self, base: Expr, name: &Name) -> Expr {
        let span = base.span.to(name.span);
        match base.ty {
            Type::Invalid => invalid(span),
            Type::Any | Type::Event => Expr::new(ExprKind::NamedField(base.into(), name.text.clone()), Type::Any, span),
            Type::Record(class) => match self.layout(class).members.get(name.text.as_str()) {
                Some(&Member::Variable(at)) => {
                    Expr::new(ExprKind::Field(base.into(), at), self.program[class].variables[at].ty.clone(), span)
                }
                None if !self.layout(class).incomplete => {
                    let message = format!("`{}` has no field `{}`", self.program[class].name, name.text);
                    self.report_unknown(name, message, |checker| {
                        checker.program[class].variables.iter().map(|it| it.name.clone()).collect()
                    });
                    invalid(span)
                }
                _ => invalid(span),
            },
            // As in Modelica, a field of an array of records is the array of that field.
            Type::Array(_) if matches!(base.ty.scalar(), Type::Record(_) | Type::Event) => {
                let (iterator, element) = self.hidden_iterator(base);
                comprehension(iterator, self.field(element, name))
            }
            _ => {
                let report =
                    Report::error(name.span, format!("{} has no field `{}`", self.type_name(&base.ty), name.text));
                self.fail(if base.ty.rank() > 0 { report.help("`size(a, 1)` is an array's length") } else { report })
            }
        }
    }

    fn index(&mut self, base: Expr, subscripts: &[ast::Expr], span: Span) -> Expr {
        let whole = base.may_be_repeated().then(|| base.clone());
        let outer = self.here.end.take();
        // A `:` at the end picks a whole row, which unlike another slice can be changed.
        let mut subscripts = subscripts;
        while let [rest @ .., ast::Expr { kind: ast::ExprKind::All, .. }] = subscripts
            && subscripts.len() <= base.ty.rank()
        {
            subscripts = rest;
        }
        let (mut expr, mut slices) = (base, Vec::new());
        for (dimension, subscript) in subscripts.iter().enumerate() {
            self.here.end = whole.clone().map(|whole| last_index(whole, dimension, subscript.span));
            let mut at = match (&subscript.kind, self.here.end.clone()) {
                (ast::ExprKind::All, Some(last)) => {
                    Expr::new(ExprKind::Range(integer(1, span).into(), None, last.into()), Type::Integer.array(1), span)
                }
                _ => self.subscript(subscript),
            };
            if at.ty.rank() == 1 {
                let (iterator, element) = self.hidden_iterator(at);
                slices.push(iterator);
                at = element;
            }
            let ty = match &expr.ty {
                Type::Array(element) if **element != Type::Nothing => (**element).clone(),
                Type::Any | Type::Invalid => expr.ty.clone(),
                ty => self.fail(Report::error(subscript.span, format!("{} cannot be indexed", self.type_name(ty)))).ty,
            };
            expr = Expr::new(ExprKind::Index(expr.into(), at.into()), ty, span);
        }
        self.here.end = outer;
        slices.into_iter().rev().fold(expr, |element, iterator| comprehension(iterator, element))
    }

    /// An Integer, or an array of them.
    pub(super) fn subscript(&mut self, subscript: &ast::Expr) -> Expr {
        let at = self.expr(subscript);
        match at.ty {
            Type::Enumeration(_) => {
                Expr::new(ExprKind::Builtin(Builtin::Ordinal, vec![at]), Type::Integer, subscript.span)
            }
            Type::Array(_) => self.convert(at, &Type::Integer.array(1)),
            _ => self.convert(at, &Type::Integer),
        }
    }

    /// An iterator that the user did not write, and its variable.
    pub(super) fn hidden_iterator(&mut self, source: Expr) -> (Iterator, Expr) {
        let id = self.here.iterators;
        self.here.iterators += 1;
        let variable =
            Expr::new(ExprKind::LoopVariable(id), source.ty.element().cloned().unwrap_or(Type::Invalid), source.span);
        (Iterator { name: format!("_{id}"), id, source }, variable)
    }

    /// Checks `body` with the iterators' variables in scope.
    pub(super) fn within<T>(
        &mut self,
        iterators: &[ast::Iterator],
        body: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Iterator>, T) {
        let outer = self.here.loop_variables.len();
        let iterators = iterators.iter().map(|iterator| self.iterator(iterator)).collect();
        let body = body(self);
        self.here.loop_variables.truncate(outer);
        (iterators, body)
    }

    fn iterator(&mut self, ast::Iterator { name, source }: &ast::Iterator) -> Iterator {
        self.refuse_reserved(name);
        let span = source.span;
        let mut source = match self.enumeration_named(source) {
            Some(id) => literals(id, 0..self.program[id].literals.len() as u32, span),
            None => self.expr(source),
        };
        let ty = match &source.ty {
            Type::Array(element) if **element == Type::Nothing => Type::Any,
            Type::Array(element) => (**element).clone(),
            Type::Port => {
                self.check_direction(&source, Direction::Input);
                Type::Any
            }
            Type::Any => {
                source = self.convert(source, &Type::Any.array(1));
                Type::Any
            }
            Type::Invalid => Type::Invalid,
            ty => {
                let report =
                    Report::error(span, format!("expected a range, an array or a port, found {}", self.type_name(ty)));
                self.fail(report.help("write a range such as `1:n`")).ty
            }
        };
        let iterator = Iterator { name: name.text.clone(), ..self.hidden_iterator(source).0 };
        self.here.loop_variables.push((iterator.name.clone(), iterator.id, ty));
        iterator
    }
}
