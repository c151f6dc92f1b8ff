//! Types a coupled model's `equation` section.

use super::calls::Callee;
use super::inheritance::Member;
use super::{Checker, Here, invalid};
use crate::diagnostic::Report;
use crate::source::Span;
use crate::syntax::ast::{self, Name};
use crate::typed::{ClassId, ClassKind, Connection, Direction, Endpoint, Equation, Expr, ExprKind, FunctionId, Type};

/// A name with its subscripts.
type Part<'e> = (Name, &'e [ast::Expr]);

impl Checker<'_> {
    pub(super) fn define_equations(&mut self, class: ClassId) {
        let own = self.layout(class).scope;
        self.here = Here { class: Some(class), ..Here::default() };
        let mut equations = Vec::new();
        for scope in self.scopes[own].ancestors.clone().into_iter().rev().chain([own]) {
            self.here.scope = scope;
            let written = &self.scopes[scope].ast.equations;
            if self.program[class].kind == ClassKind::Coupled {
                equations.extend(self.equations(class, written));
            } else if !written.is_empty() && !self.layout(class).incomplete {
                let name = &self.scopes[scope].ast.name;
                let report =
                    Report::error(name.span, format!("`{}` has equations, but is no coupled DEVS model", name.text));
                self.report(
                    report.help("only a class that extends `CoupledDEVS` has them, to `connect` its components"),
                );
            }
        }
        self.program.classes[class.0 as usize].equations = equations;
    }

    fn equations(&mut self, class: ClassId, equations: &[ast::Equation]) -> Vec<Equation> {
        equations.iter().map(|equation| self.equation(class, equation)).collect()
    }

    fn equation(&mut self, class: ClassId, equation: &ast::Equation) -> Equation {
        match equation {
            ast::Equation::Connect { arguments, span } => {
                self.connection(class, arguments, *span).map_or(Equation::Assert(invalid(*span)), Equation::Connect)
            }
            ast::Equation::For(iterators, body) => {
                let (iterators, body) = self.within(iterators, |checker| checker.equations(class, body));
                iterators.into_iter().rev().fold(body, |body, iterator| vec![Equation::For(iterator, body)]).remove(0)
            }
            ast::Equation::If(branches, otherwise) => {
                let branches = branches
                    .iter()
                    .map(|(condition, body)| (self.expect(condition, &Type::Boolean), self.equations(class, body)));
                Equation::If(branches.collect(), self.equations(class, otherwise))
            }
            ast::Equation::Assert(call) => Equation::Assert(self.expr(call)),
            ast::Equation::Other(span) => {
                let report =
                    Report::error(*span, "this equation belongs to a continuous model, which is no DEVS model");
                Equation::Assert(
                    self.fail(report.help("an `equation` section holds only `connect`, inside any `for` and `if`")),
                )
            }
            ast::Equation::Invalid(span) => Equation::Assert(invalid(*span)),
        }
    }

    fn connection(&mut self, class: ClassId, arguments: &[ast::Expr], span: Span) -> Option<Connection> {
        let ([from, to] | [from, to, _]) = arguments else {
            let report = Report::error(span, "`connect` takes two ports and perhaps a function");
            self.report(report.help("write `connect(from, to)` or `connect(from, to, f)`"));
            return None;
        };
        let (from, to) = (self.endpoint(class, from), self.endpoint(class, to));
        let transfer = match arguments.get(2) {
            Some(function) => Some(self.transfer(function)?),
            None => None,
        };
        let ((from, from_direction), (to, to_direction)) = (from?, to?);
        // Inside a coupled model, its own input is where values come from.
        let sends = |end: &Endpoint, direction| end.component.is_some() == (direction == Direction::Output);
        let describe = |end: &Endpoint, direction| {
            let port = if direction == Direction::Input { "input" } else { "output" };
            let whose = if end.component.is_some() { "a component's" } else { "this model's own" };
            format!("`{}` is {whose} {port}", self.program.quote(end.span))
        };
        let rule = "values go from a component's output or the model's own input, to a component's input or the model's own output";
        let report = match (sends(&from, from_direction), sends(&to, to_direction)) {
            (false, true) => {
                Report::error(span, format!("this connection is backwards: {}", describe(&from, from_direction)))
                    .help("the sender comes first: swap the two")
            }
            (false, false) => {
                Report::error(from.span, format!("{}, so it cannot send", describe(&from, from_direction))).help(rule)
            }
            (true, true) => {
                Report::error(to.span, format!("{}, so it cannot receive", describe(&to, to_direction))).help(rule)
            }
            _ if from.component.is_none() && to.component.is_none() => {
                Report::error(span, "an input cannot be connected straight to an output")
                    .help("put a component between them")
            }
            _ if from.component == to.component && from.component_subscripts.is_empty() => {
                Report::error(span, "a component cannot be connected to itself")
                    .help("let it keep the value in its state instead")
            }
            _ if rank(&from) != rank(&to) => Report::error(span, "the two ends have different numbers of dimensions")
                .help("connect one port to one port, in a `for` loop"),
            _ => return Some(Connection { from, to, transfer, span }),
        };
        self.report(report);
        None
    }

    fn transfer(&mut self, function: &ast::Expr) -> Option<FunctionId> {
        let callee = match function.as_path() {
            Some(path)
                if !crate::typed::Builtin::ALL
                    .iter()
                    .any(|it| Some(it.name()) == self.built_in_name(self.here.scope, &path)) =>
            {
                Some(self.callee(&path)?)
            }
            _ => None,
        };
        if let Some(Callee::Function(id)) = callee {
            let function = &self.program[id];
            let defaults =
                || self.functions[id.0 as usize].1[1..function.inputs].iter().all(|input| input.binding.is_some());
            if function.owner.is_none() && function.output.is_some() && function.inputs > 0 && defaults() {
                return Some(id);
            }
        }
        let report = Report::error(function.span, "this is not a free function with one input and an output");
        self.report(report.help("declare the function outside every model; any further inputs need defaults"));
        None
    }

    fn endpoint(&mut self, class: ClassId, expr: &ast::Expr) -> Option<(Endpoint, Direction)> {
        let (component, (port, port_subscripts)) = match parts(expr).as_deref() {
            Some([port]) => (None, port.clone()),
            Some([component, port]) => (Some(component.clone()), port.clone()),
            _ => {
                let report = Report::error(expr.span, "expected a port, written `port` or `component.port`");
                self.report(report.help("a port further inside is reached through the ports of the models around it"));
                return None;
            }
        };
        let mut end = Endpoint {
            component: None,
            component_subscripts: Vec::new(),
            port: 0,
            port_subscripts: Vec::new(),
            span: expr.span,
        };
        let mut owner = class;
        if let Some((name, subscripts)) = component {
            let at = self.member(class, &name, "component", |member| {
                if let Member::Component(at) = member { Some(at) } else { None }
            })?;
            let declared = &self.program[class].components[at];
            (end.component, owner) = (Some(at), declared.class);
            let sizes = declared.dimensions.iter().map(repeatable).collect();
            end.component_subscripts = self.subscripts(&name, sizes, subscripts)?;
        }
        end.port =
            self.member(owner, &port, "port", |member| if let Member::Port(at) = member { Some(at) } else { None })?;
        let declared = &self.program[owner].ports[end.port];
        let direction = declared.direction;
        // The sizes of a component's ports are worked out in that component.
        let sizes =
            declared.dimensions.iter().map(|size| repeatable(size).filter(|_| end.component.is_none())).collect();
        end.port_subscripts = self.subscripts(&port, sizes, port_subscripts)?;
        Some((end, direction))
    }

    fn member(&mut self, class: ClassId, name: &Name, noun: &str, pick: fn(Member) -> Option<usize>) -> Option<usize> {
        let layout = self.layout(class);
        let member = layout.members.get(name.text.as_str()).copied();
        let found = member.and_then(pick);
        if found.is_none() && !layout.incomplete && !matches!(member, Some(Member::Ignored)) {
            let message = format!("`{}` has no {noun} `{}`", self.program[class].name, name.text);
            self.report_unknown(name, message, |checker| {
                let members = checker.layout(class).members.iter();
                members.filter(|(_, member)| pick(**member).is_some()).map(|(name, _)| (*name).to_owned()).collect()
            });
        }
        found
    }

    /// What `size(c, 1)` is, if `c` is an array of components that has been declared by now.
    pub(super) fn size_of_components(&self, arguments: &[ast::Argument]) -> Option<Expr> {
        let [array, dimension] = arguments else { return None };
        let (ast::ExprKind::Name(name), &ast::ExprKind::Integer(dimension)) =
            (&array.value.kind, &dimension.value.kind)
        else {
            return None;
        };
        let class = self.here.class.filter(|_| self.value_named(name, array.value.span).is_none())?;
        let component = self.program[class].components.iter().find(|component| component.name == *name)?;
        repeatable(component.dimensions.get((dimension as usize).wrapping_sub(1))?)
    }

    /// `sizes` has what `end` stands for in each dimension, where that is known.
    fn subscripts(
        &mut self,
        name: &Name,
        sizes: Vec<Option<Expr>>,
        subscripts: &[ast::Expr],
    ) -> Option<Vec<Option<Expr>>> {
        let rank = sizes.len();
        if let Some(extra) = subscripts.get(rank) {
            let shape =
                if rank == 0 { "is not an array".to_owned() } else { format!("takes only {rank} of these subscripts") };
            self.report(Report::error(extra.span, format!("`{}` {shape}", name.text)));
            return None;
        }
        let mut given = Vec::new();
        for (subscript, size) in subscripts.iter().zip(sizes) {
            self.here.end = size;
            given.push((!matches!(subscript.kind, ast::ExprKind::All)).then(|| self.subscript(subscript)));
        }
        self.here.end = None;
        given.resize(rank, None);
        Some(given)
    }
}

/// A copy of a declared size, if working it out again anywhere in its class is sure to give the same.
fn repeatable(size: &Expr) -> Option<Expr> {
    let mut same = size.may_be_repeated();
    size.walk(&mut |part| {
        same &= match part.kind {
            ExprKind::Builtin(builtin, _) => !builtin.draws(),
            ExprKind::Call(..) | ExprKind::Construct(..) | ExprKind::Comprehension(..) => false,
            _ => true,
        }
    });
    same.then(|| size.clone())
}

fn parts(expr: &ast::Expr) -> Option<Vec<Part<'_>>> {
    let (base, subscripts) = match &expr.kind {
        ast::ExprKind::Index(base, subscripts) => (&**base, &subscripts[..]),
        _ => (expr, &[][..]),
    };
    match &base.kind {
        ast::ExprKind::Name(text) => Some(vec![(Name { text: text.clone(), span: base.span }, subscripts)]),
        ast::ExprKind::Field(owner, name) => Some([parts(owner)?, vec![(name.clone(), subscripts)]].concat()),
        _ => None,
    }
}

fn rank(end: &Endpoint) -> usize {
    let subscripts = end.component_subscripts.iter().chain(&end.port_subscripts);
    subscripts.filter(|subscript| subscript.as_ref().is_none_or(|subscript| subscript.ty.rank() > 0)).count()
}
