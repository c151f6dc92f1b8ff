//! Gives every variable, port, component and function its type, so that code can use one before it is declared.

use std::collections::HashMap;

use super::Checker;
use super::inheritance::{Declared, Member, Setting};
use super::scopes::{Item, Namespace, ScopeId};
use crate::diagnostic::{Report, closest};
use crate::limits;
use crate::source::Span;
use crate::syntax::ast::{self, Form, Name, Prefix};
use crate::typed::{
    ClassId, ClassKind, Component, Direction, Function, FunctionId, INITIAL_ELAPSED, Port, Type, Variable,
};

const TYPES: [(&str, Type); 7] = [
    ("Real", Type::Real),
    ("Integer", Type::Integer),
    ("Boolean", Type::Boolean),
    ("String", Type::String),
    ("DevsEvent", Type::Event),
    ("DevsValue", Type::Any),
    ("DevsPort", Type::Port),
];

/// A declaration's type, with what the aliases on the way to it add.
pub struct Resolved<'a> {
    /// A model class is a [`Type::Record`] here too.
    pub scalar: Type,
    pub dimensions: Vec<(&'a ast::Expr, ScopeId)>,
    pub settings: Vec<Setting<'a>>,
}

impl<'a> Checker<'a> {
    pub(super) fn declare(&mut self) {
        for (declaration, scope) in self.constants.clone() {
            let constant = self.variable(&Declared::new(declaration, scope), false);
            self.program.constants.push(constant);
        }
        self.program.class_ids().for_each(|class| self.declare_members(class));
        for scope in 0..self.scopes.len() {
            let in_model = self.parent_class(scope).is_some_and(|class| self.has_helpers(class));
            if self.scopes[scope].ast.form == Form::Function && !in_model {
                self.scopes[scope].function = Some(self.declare_function(scope, None));
            }
        }
        for class in self.program.class_ids() {
            for scope in self.layout(class).functions.clone() {
                if self.has_helpers(class) {
                    self.declare_helper(class, scope);
                }
            }
            if self.program[class].kind == ClassKind::Atomic {
                self.declare_peeked_fields(class);
            }
        }
    }

    fn has_helpers(&self, class: ClassId) -> bool {
        !self.program[class].kind.is_value() || self.layout(class).incomplete
    }

    pub(super) fn resolve(&mut self, declared: &Declared<'a>) -> Resolved<'a> {
        let (mut path, mut scope) = (&declared.ast.type_name, declared.scope);
        let dimensions = declared.ast.dimensions.iter().map(|size| (size, scope)).collect();
        let mut resolved = Resolved { scalar: Type::Invalid, dimensions, settings: declared.settings.clone() };
        for _ in 0..limits::NESTING {
            let built_in = self.built_in_name(scope, path);
            if let Some((_, scalar)) = TYPES.into_iter().find(|(name, _)| Some(*name) == built_in) {
                return Resolved { scalar, ..resolved };
            }
            match self.definition(scope, path, "type", &TYPES.map(|(name, _)| name)) {
                Some(Item::Alias(alias, home)) => {
                    (path, scope) = (&alias.target, home);
                    resolved.dimensions.extend(alias.dimensions.iter().map(|size| (size, home)));
                    resolved.settings.splice(0..0, Setting::of_modifiers(&alias.modifiers, home));
                    continue;
                }
                Some(Item::Enumeration(id)) => resolved.scalar = Type::Enumeration(id),
                Some(Item::Scope(scope)) if let Some(class) = self.scopes[scope].class => {
                    resolved.scalar = Type::Record(class)
                }
                Some(_) => self.report(Report::error(ast::path_span(path), "this is not a type or a class")),
                None => {}
            }
            return resolved;
        }
        self.report(Report::error(ast::path_span(path), "this type is defined by itself"));
        resolved
    }

    /// The variable with its type, but with no sizes and no binding yet.
    fn variable(&mut self, declared: &Declared<'a>, may_be_port: bool) -> Variable {
        let Resolved { mut scalar, dimensions, .. } = self.resolve(declared);
        let Name { text, span } = &declared.ast.name;
        let refusal = match scalar {
            Type::Port if !may_be_port => Some((
                "a port is declared `input` or `output`, in a model".to_owned(),
                "write `input DevsPort` or `output DevsPort`",
            )),
            Type::Record(class) if !self.program[class].kind.is_value() => Some((
                format!("`{}` is a model, so it cannot be the type of a variable", self.program[class].name),
                "only a class that extends `CoupledDEVS` holds components",
            )),
            _ if dimensions.len() > limits::DIMENSIONS => {
                Some((format!("an array has more dimensions than the limit of {}", limits::DIMENSIONS), "use fewer"))
            }
            _ => None,
        };
        if let Some((message, help)) = refusal {
            self.report(Report::error(*span, message).help(help));
            scalar = Type::Invalid;
        }
        self.refuse_reserved(&declared.ast.name);
        let parameter = declared.ast.prefix == Prefix::Parameter;
        Variable {
            name: text.clone(),
            span: *span,
            parameter,
            ty: scalar.array(dimensions.len()),
            dimensions: Vec::new(),
            binding: None,
        }
    }

    pub(super) fn refuse_reserved(&mut self, name: &Name) {
        if matches!(name.text.as_str(), "time" | "elapsed") {
            let report = Report::error(name.span, format!("`{}` is built in and cannot be declared", name.text));
            self.report(report.help("choose another name"));
        }
    }

    fn declare_members(&mut self, class: ClassId) {
        let index = class.0 as usize;
        let mut spans: HashMap<&str, Span> = HashMap::new();
        let mut kept = Vec::new();
        for declared in std::mem::take(&mut self.layouts[index].declarations) {
            let name = &declared.ast.name;
            let constant = self.member_of(self.layouts[index].scope, Namespace::Values, &name.text);
            if let Some(first) = spans.insert(&name.text, name.span).or(constant.map(|(_, span)| span)) {
                self.report_twice(name, first);
                continue;
            }
            let member = self.declare_member(class, &declared);
            self.layouts[index].members.insert(&name.text, member);
            kept.push(declared);
        }
        self.layouts[index].declarations = kept;
        if self.program[class].kind == ClassKind::Atomic && !spans.contains_key(INITIAL_ELAPSED) {
            self.add_variable(class, INITIAL_ELAPSED, self.program[class].span, Type::Real).parameter = true;
        }
    }

    fn add_variable(&mut self, class: ClassId, name: &'a str, span: Span, ty: Type) -> &mut Variable {
        let variables = &mut self.program.classes[class.0 as usize].variables;
        self.layouts[class.0 as usize].members.insert(name, Member::Variable(variables.len()));
        variables.push_mut(Variable {
            name: name.to_owned(),
            span,
            parameter: false,
            ty,
            dimensions: Vec::new(),
            binding: None,
        })
    }

    fn declare_member(&mut self, class: ClassId, declared: &Declared<'a>) -> Member {
        let ast::Declaration { prefix, type_name, name: Name { text, span }, .. } = declared.ast;
        let (kind, incomplete) = (self.program[class].kind, self.layout(class).incomplete);
        if kind == ClassKind::Experiment && self.built_in_name(declared.scope, type_name) == Some("Simulator") {
            return Member::Ignored;
        }
        let scalar = self.resolve(declared).scalar;
        let is_port = matches!(prefix, Prefix::Input | Prefix::Output);
        let holds_components = matches!(kind, ClassKind::Coupled | ClassKind::Experiment);
        let refusal = match scalar {
            Type::Invalid => return Member::Ignored,
            Type::Record(inner) if self.layout(inner).incomplete => return Member::Ignored,
            Type::Port if is_port && kind.is_model() => {
                self.refuse_reserved(&declared.ast.name);
                let direction = if *prefix == Prefix::Input { Direction::Input } else { Direction::Output };
                let ports = &mut self.program.classes[class.0 as usize].ports;
                ports.push(Port {
                    name: text.clone(),
                    span: *span,
                    direction,
                    dimensions: Vec::new(),
                    takes: Vec::new(),
                });
                return Member::Port(ports.len() - 1);
            }
            Type::Record(inner) if holds_components && self.program[inner].kind.is_model() => {
                self.refuse_reserved(&declared.ast.name);
                let components = &mut self.program.classes[class.0 as usize].components;
                components.push(Component {
                    name: text.clone(),
                    span: *span,
                    class: inner,
                    dimensions: Vec::new(),
                    modifiers: Vec::new(),
                });
                return Member::Component(components.len() - 1);
            }
            _ if incomplete && (is_port || matches!(scalar, Type::Record(_))) => return Member::Ignored,
            Type::Port if is_port => {
                ("only a model has ports", "add `extends AtomicDEVS;` or `extends CoupledDEVS;` to the class")
            }
            _ if is_port => {
                ("a port has the type `DevsPort`", "a port carries any value: write `DevsPort` in place of this type")
            }
            Type::Record(_) if kind == ClassKind::Coupled && *prefix == Prefix::None => (
                "this is neither a component nor a parameter, and a coupled model has no state",
                "a component's class extends `AtomicDEVS` or `CoupledDEVS`",
            ),
            _ if kind == ClassKind::Coupled && *prefix == Prefix::None && scalar != Type::Port => (
                "a coupled model has no state of its own",
                "write `parameter` before it, or move it into an atomic model",
            ),
            _ => {
                let mut variable = self.variable(declared, false);
                variable.parameter |= kind == ClassKind::Experiment;
                self.check_built_in_variable(kind, &variable);
                let variables = &mut self.program.classes[class.0 as usize].variables;
                variables.push(variable);
                return Member::Variable(variables.len() - 1);
            }
        };
        self.report(Report::error(ast::path_span(type_name).to(*span), refusal.0).help(refusal.1));
        Member::Ignored
    }

    fn check_built_in_variable(&mut self, kind: ClassKind, variable: &Variable) {
        let Variable { name, span, ty, parameter, .. } = variable;
        let wanted = match (kind, name.as_str()) {
            (ClassKind::Atomic, INITIAL_ELAPSED) if !parameter || *ty != Type::Real => "a `parameter Real`",
            (ClassKind::Experiment, "end_time") if !ty.is_number() => "a Real",
            (ClassKind::Experiment, "classic") if *ty != Type::Boolean => "a Boolean",
            (ClassKind::Experiment, _) => {
                if let Some(meant) = closest(name, ["end_time", "classic"]) {
                    let report = Report::warning(*span, format!("`{name}` means nothing to an experiment"));
                    self.report(report.help(format!("did you mean `{meant}`?")));
                }
                return;
            }
            _ => return,
        };
        self.report(Report::error(*span, format!("`{name}` must be {wanted}")));
    }

    fn declare_function(&mut self, scope: ScopeId, owner: Option<ClassId>) -> FunctionId {
        let ast = self.scopes[scope].ast;
        let mut declarations: Vec<_> = ast.declarations.iter().filter(|it| it.prefix != Prefix::Constant).collect();
        declarations.sort_by_key(|declaration| declaration.prefix != Prefix::Input);
        let locals = declarations.iter().map(|it| self.variable(&Declared::new(it, scope), owner.is_some())).collect();
        let inputs = declarations.iter().filter(|it| it.prefix == Prefix::Input).count();
        let mut outputs = (0..declarations.len()).filter(|&at| declarations[at].prefix == Prefix::Output);
        let output = outputs.next();
        if let Some(second) = outputs.next() {
            let report = Report::error(declarations[second].name.span, "a function has at most one `output`");
            self.report(report.help("return a record to give several values"));
        }
        let Name { text, span } = &ast.name;
        self.program.functions.push(Function {
            name: text.clone(),
            span: *span,
            owner,
            locals,
            inputs,
            output,
            body: Vec::new(),
        });
        self.functions.push((scope, declarations));
        FunctionId(self.functions.len() as u32 - 1)
    }

    fn declare_helper(&mut self, class: ClassId, scope: ScopeId) {
        let id = self.declare_function(scope, Some(class));
        let name = self.scopes[scope].ast.name.text.as_str();
        self.layouts[class.0 as usize].helpers.insert(name, id);
        let function = &mut self.program.functions[id.0 as usize];
        let class = &mut self.program.classes[class.0 as usize];
        class.functions.push(id);
        let behaviour = &mut class.behaviour;
        let (slot, kind) = match name {
            "timeAdvance" => (&mut behaviour.time_advance, ClassKind::Atomic),
            "outputFnc" => (&mut behaviour.output, ClassKind::Atomic),
            "intTransition" => (&mut behaviour.internal, ClassKind::Atomic),
            "extTransition" => (&mut behaviour.external, ClassKind::Atomic),
            "confTransition" => (&mut behaviour.confluent, ClassKind::Atomic),
            "select" if class.kind == ClassKind::Coupled => (&mut behaviour.select, ClassKind::Coupled),
            _ => return,
        };
        *slot = Some(id);
        if let Some(output) =
            function.output.filter(|&at| name == "timeAdvance" && function.locals[at].ty == Type::Integer)
        {
            function.locals[output].ty = Type::Real;
        }
        let inputs: Vec<_> = function.locals[..function.inputs].iter().map(|input| input.ty.clone()).collect();
        let signature = (inputs, function.output.map(|output| function.locals[output].ty.clone()));
        let (wanted, shape) = match name {
            "timeAdvance" => ((vec![], Some(Type::Real)), "no input and one output: `output Real timespan;`"),
            "select" => (
                (vec![Type::String.array(1)], Some(Type::String)),
                "`input String imminent[:];` and `output String chosen;`",
            ),
            _ => ((vec![], None), "no input and no output; it works on the state and the ports"),
        };
        if class.kind == ClassKind::Coupled && kind == ClassKind::Atomic {
            let report = Report::error(function.span, format!("a coupled model cannot have `{name}`"));
            self.reports
                .push(report.help("its behaviour is that of its components; an atomic model extends `AtomicDEVS`"));
        } else if signature != wanted && signature.1 != Some(Type::Invalid) {
            self.reports.push(Report::error(function.span, format!("`{name}` must have {shape}")));
        }
    }

    /// The listing in "Modelling the DEVS-formalism" declares a state field only by assigning it a `peek`.
    fn declare_peeked_fields(&mut self, class: ClassId) {
        for scope in self.layout(class).functions.clone() {
            let function = self.scopes[scope].ast;
            let mut blocks = vec![&function.statements];
            let mut targets = Vec::new();
            while let Some(block) = blocks.pop() {
                for statement in block {
                    match statement {
                        ast::Statement::If(branches, otherwise) => {
                            blocks.extend(branches.iter().map(|it| &it.1).chain([otherwise]))
                        }
                        ast::Statement::For(_, body) | ast::Statement::While(_, body) => blocks.push(body),
                        ast::Statement::Assign(target, ast::Expr { kind: ast::ExprKind::Call(callee, _), .. })
                            if callee[0].text == "peek" =>
                        {
                            targets.push(target)
                        }
                        _ => {}
                    }
                }
            }
            targets.sort_by_key(|target| target.span);
            targets.into_iter().for_each(|target| self.declare_peeked_field(class, scope, target));
        }
    }

    fn declare_peeked_field(&mut self, class: ClassId, scope: ScopeId, target: &'a ast::Expr) {
        let locals = || self.scopes[scope].ast.declarations.iter().map(|local| local.name.text.as_str());
        let (owner, name, span) = match &target.kind {
            ast::ExprKind::Field(base, field) if matches!(&base.kind, ast::ExprKind::Name(name) if name == "state") => {
                let state = self.program[class].variable("state").map(|state| &self.program[class].variables[state].ty);
                let Some(&Type::Record(record)) = state else { return };
                // A field added now would not be in the classes that have already inherited the others.
                if self.program.classes.iter().any(|class| class.bases.contains(&record)) {
                    return;
                }
                (record, field.text.as_str(), field.span)
            }
            ast::ExprKind::Name(name) => {
                let misspelt = closest(name, self.layout(class).members.keys().copied().chain(locals())).is_some();
                let taken = locals().chain(["time", "elapsed"]).any(|local| local == name)
                    || self.lookup(scope, Namespace::Values, name).is_some();
                if misspelt || taken || self.program[class].state_record().is_some() {
                    return;
                }
                (class, name.as_str(), target.span)
            }
            _ => return,
        };
        if !self.layout(owner).members.contains_key(name) {
            let report = Report::warning(
                span,
                format!("`{name}` is not declared, so it is taken as a state field that starts as `null`"),
            );
            let report = report.help(format!("declare it in `{}`: `DevsEvent {name};`", self.program[owner].name));
            self.report(report.suggest(name, self.layout(owner).members.keys().copied()));
            self.add_variable(owner, name, span, Type::Any);
        }
    }
}
