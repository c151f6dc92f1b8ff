//! Types calls of the user's functions, and the building of records.

use super::scopes::Item;
use super::{Checker, invalid};
use crate::diagnostic::Report;
use crate::source::Span;
use crate::syntax::ast::{self, Argument, Name};
use crate::typed::{Builtin, ClassId, ClassKind, Expr, ExprKind, FunctionId, Type, Variable};

/// What a path that is called stands for.
pub enum Callee {
    Function(FunctionId),
    Record(ClassId),
}

impl Checker<'_> {
    pub(super) fn call(&mut self, path: &[Name], arguments: &[Argument], span: Span) -> Expr {
        let name = &path[path.len() - 1].text;
        let in_atomic = self.here.class.is_some_and(|class| self.program[class].kind == ClassKind::Atomic);
        let built_in =
            Builtin::ALL.into_iter().find(|builtin| builtin.name() == name).filter(|builtin| match builtin {
                Builtin::Internal | Builtin::External => in_atomic && path.len() == 1,
                _ => self.helper(path).is_none() && self.built_in_name(self.here.scope, path).is_some(),
            });
        if let Some(builtin) = built_in {
            return self.builtin(builtin, arguments, span);
        }
        if let Some(name @ ("zeros" | "ones")) =
            self.built_in_name(self.here.scope, path).filter(|_| self.helper(path).is_none())
        {
            let value = ast::Expr { kind: ast::ExprKind::Integer(i64::from(name == "ones")), span };
            return self.builtin(Builtin::Fill, &[&[Argument { name: None, value }], arguments].concat(), span);
        }
        match self.callee(path) {
            Some(Callee::Function(id)) => {
                let function = &self.program[id];
                let ty = function.output.map_or(Type::Nothing, |output| function.locals[output].ty.clone());
                let inputs = slots(&function.locals[..function.inputs]);
                let given = self.bind(name, "input", &inputs, arguments, span);
                let declarations = &self.functions[id.0 as usize].1;
                let missing = (0..inputs.len()).find(|&at| given[at].is_none() && declarations[at].binding.is_none());
                if let Some(at) = missing {
                    let report =
                        Report::error(span, format!("`{name}` needs a value for its input `{}`", inputs[at].0));
                    self.report(report.related(self.program[id].locals[at].span, "declared here, with no default"));
                }
                Expr::new(ExprKind::Call(id, given), ty, span)
            }
            Some(Callee::Record(class)) => {
                let fields = self.bind(name, "field", &slots(&self.program[class].variables), arguments, span);
                Expr::new(ExprKind::Construct(class, fields), Type::Record(class), span)
            }
            None => self.give_up(arguments, span),
        }
    }

    /// Finds the mistakes in the arguments of a call that is wrong itself.
    pub(super) fn give_up(&mut self, arguments: &[Argument], span: Span) -> Expr {
        for argument in arguments {
            self.expr(&argument.value);
        }
        invalid(span)
    }

    fn helper(&self, path: &[Name]) -> Option<FunctionId> {
        let [name] = path else { return None };
        self.layout(self.here.class?).helpers.get(name.text.as_str()).copied()
    }

    pub(super) fn callee(&mut self, path: &[Name]) -> Option<Callee> {
        if let Some(helper) = self.helper(path) {
            return Some(Callee::Function(helper));
        }
        let (name, span) = (&path[path.len() - 1].text, ast::path_span(path));
        if self.built_in_name(self.here.scope, path) == Some("der") {
            let report = Report::error(span, "`der` belongs to a continuous model, which is no DEVS model");
            self.report(report.help("a DEVS model changes its state in `intTransition` and `extTransition`"));
            return None;
        }
        if self.here.class.is_some_and(|class| self.layout(class).incomplete) {
            return None;
        }
        if let Some(help) = self.built_in_name(self.here.scope, path).and_then(instead_of) {
            self.report(Report::error(span, format!("unknown function or record `{name}`")).help(help));
            return None;
        }
        let item = self.definition(self.here.scope, path, "function or record", &Builtin::ALL.map(Builtin::name))?;
        let report = match self.through_aliases(item) {
            Item::Scope(scope) => match (self.scopes[scope].function, self.scopes[scope].class) {
                (Some(function), _) => return Some(Callee::Function(function)),
                (_, Some(class)) if self.layout(class).incomplete => return None,
                (_, Some(class)) if self.program[class].kind.is_value() => return Some(Callee::Record(class)),
                (_, Some(_)) => Report::error(span, format!("`{name}` is a model, so it cannot be built as a value")),
                _ if self.scopes[scope].ast.form == ast::Form::Function => {
                    Report::error(span, format!("`{name}` belongs to a model, which calls it by that name alone"))
                        .help("a function that others call stands outside every model")
                }
                _ => Report::error(span, format!("`{name}` is a package, so it cannot be called")),
            },
            _ => Report::error(span, format!("`{name}` is neither a function nor a record")),
        };
        self.report(report);
        None
    }

    /// Matches arguments to named, typed slots: those without a name in order, and the others by name.
    pub(super) fn bind(
        &mut self,
        callee: &str,
        noun: &str,
        slots: &[(String, Type)],
        arguments: &[Argument],
        span: Span,
    ) -> Vec<Option<Expr>> {
        let mut given = vec![None; slots.len()];
        if arguments.iter().filter(|argument| argument.name.is_none()).count() > slots.len() {
            self.wrong_count(callee, &format!("at most {}", slots.len()), arguments, span);
            return vec![Some(invalid(span)); slots.len()];
        }
        let mut named = false;
        for (position, Argument { name, value }) in arguments.iter().enumerate() {
            let value = self.expr(value);
            let at = match name {
                None if named => {
                    self.report(Report::error(value.span, "an argument without a name cannot follow one with a name"));
                    return vec![Some(invalid(span)); slots.len()];
                }
                None => position,
                Some(name) => {
                    named = true;
                    let Some(at) = slots.iter().position(|(slot, _)| *slot == name.text) else {
                        let message = format!("`{callee}` has no {noun} `{}`", name.text);
                        self.report_unknown(name, message, |_| slots.iter().map(|(slot, _)| slot.clone()).collect());
                        return vec![Some(invalid(span)); slots.len()];
                    };
                    at
                }
            };
            if given[at].is_some() {
                self.report(Report::error(value.span, format!("the {noun} `{}` is given twice", slots[at].0)));
            }
            given[at] = Some(self.convert(value, &slots[at].1));
        }
        given
    }

    pub(super) fn wrong_count(&mut self, callee: &str, wanted: &str, arguments: &[Argument], span: Span) -> Expr {
        let noun = if wanted == "1" || wanted == "at most 1" { "argument" } else { "arguments" };
        let mut report = Report::error(span, format!("`{callee}` takes {wanted} {noun}, not {}", arguments.len()));
        for [whole, fraction] in arguments.array_windows() {
            let (whole, fraction) = (&whole.value, &fraction.value);
            let digits =
                |span| self.program.quote(span).trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
            if whole.span.end + 1 == fraction.span.start && digits(whole.span) && digits(fraction.span) {
                let (whole, fraction) = (self.program.quote(whole.span), self.program.quote(fraction.span));
                report = report.help(format!("a decimal comma parts two arguments; use a point: `{whole}.{fraction}`"));
            }
        }
        self.report(report);
        self.give_up(arguments, span)
    }
}

/// What this language has for a function that is well known from others.
fn instead_of(name: &str) -> Option<String> {
    let ours = match name {
        "print" => return Some("`devs trace` shows every state and message of a run afterwards".into()),
        "terminate" => return Some("end the run with `devs run --stop-when CONDITION`".into()),
        // Each is one letter from a function that there is, which would be offered as the right spelling.
        "asin" | "acos" | "atan" | "sinh" | "cosh" | "tanh" => return Some("write a `function` for it".into()),
        "random" | "rand" => "uniform(0, 1)",
        "randomInteger" | "randomInt" | "randint" => "uniformInteger(a, b)",
        "length" | "len" => "size(a, 1)",
        "push" => "append(a, x)",
        "pop" => "popLast(a)",
        "cat" => "for x in b loop append(a, x); end for;",
        "sign" => "if x > 0 then 1 elseif x < 0 then -1 else 0",
        "round" => "integer(x + 0.5)",
        "pow" => "x ^ y",
        "ln" => "log(x)",
        "log10" => "log(x) / log(10)",
        _ => return None,
    };
    Some(format!("write `{ours}`"))
}

fn slots(variables: &[Variable]) -> Vec<(String, Type)> {
    variables.iter().map(|variable| (variable.name.clone(), variable.ty.clone())).collect()
}
