//! Functions, their variables and their statements as Python.

use super::expressions::{Printer, is_mutable};
use super::{Export, spelling};
use crate::generate::{Lines, join};
use crate::typed::{Builtin, Expr, ExprKind, FunctionId, Statement, Type, Variable};

impl Export<'_> {
    pub(super) fn function(&self, id: FunctionId, out: &mut Lines) {
        let function = &self.program[id];
        let mut printer = Printer::new(self, function.owner, &function.locals);
        let names = printer.locals.variables.clone();
        let own = function.owner.map(|_| "self".to_owned());
        let mut optional = false;
        let inputs = function.locals[..function.inputs].iter().zip(&names).map(|(input, name)| {
            optional |= input.binding.is_some();
            let default = if optional { format!(" = {}", printer.default_argument(input)) } else { String::new() };
            format!("{name}: {}{default}", self.annotation(&input.ty))
        });
        let inputs: Vec<_> = own.into_iter().chain(inputs).collect();
        let result = function.output.map_or("None".into(), |output| self.annotation(&function.locals[output].ty));
        let callee = self.callee(id);
        out.list(
            &format!("def {}(", callee.strip_prefix("self.").unwrap_or(&callee)),
            &inputs,
            &format!(") -> {result}:"),
        );
        out.indent();
        let start = out.len();
        if let Some(value) = function.formula()
            && !optional
        {
            out.add(format_args!("return {}", printer.owned(value)));
            return out.close();
        }
        let is_advance = self.program.is_time_advance(id);
        for (at, (local, name)) in function.locals.iter().zip(&names).enumerate() {
            if at >= function.inputs {
                let unassigned = is_advance && function.output == Some(at) && local.binding.is_none();
                out.add(format_args!(
                    "{name} = {}",
                    if unassigned { "None".into() } else { printer.first_value(local) }
                ));
            } else if local.binding.is_some() && printer.default_argument(local) == "UNSET" {
                out.add(format_args!("{name} = ({}) if {name} is UNSET else {name}", printer.first_value(local)));
            }
        }
        let leave = function.output.map_or("return".into(), |output| format!("return {}", names[output]));
        printer.statements(&function.body, &leave, out);
        if function.output.is_some() || out.len() == start {
            out.add(leave);
        }
        out.close();
    }

    pub(super) fn annotation(&self, ty: &Type) -> String {
        match ty {
            Type::Real => "float".into(),
            Type::Integer => "int".into(),
            Type::Boolean => "bool".into(),
            Type::String => "str".into(),
            Type::Array(element) => format!("list[{}]", self.annotation(element)),
            _ => "Any".into(),
        }
    }
}

impl Printer<'_> {
    /// What a variable starts as without a modifier.
    pub fn first_value(&mut self, variable: &Variable) -> String {
        if let Some(binding) = &variable.binding {
            return self.owned(binding);
        }
        let element = match *variable.ty.scalar() {
            Type::Real => "0.0".into(),
            Type::Integer => "0".into(),
            Type::Boolean => spelling::boolean(false),
            Type::String => spelling::string(""),
            Type::Enumeration(id) => self.export.literal(id, 0),
            Type::Record(class) => format!("{}()", self.export.class_name(class)),
            _ => "None".into(),
        };
        variable.dimensions.iter().rev().fold(element, |element, size| match size {
            Some(size) => format!("[{element} for _ in range({})]", self.text(size)),
            None => "[]".into(),
        })
    }

    /// Python works a default out only once, so any but a plain literal is `UNSET` and worked out in the call.
    pub fn default_argument(&mut self, variable: &Variable) -> String {
        use ExprKind::{Boolean, Integer, Literal, Null, Real, String};
        let is_literal = match &variable.binding {
            Some(binding) => matches!(binding.kind, Real(_) | Integer(_) | Boolean(_) | String(_) | Literal(..) | Null),
            None => !is_mutable(&variable.ty),
        };
        if is_literal { self.first_value(variable) } else { "UNSET".into() }
    }

    /// The body of an `if` or a loop, after its heading.
    pub fn indented(&mut self, heading: String, out: &mut Lines, body: impl FnOnce(&mut Self, &mut Lines)) {
        out.open(heading);
        let start = out.len();
        body(self, out);
        if out.len() == start {
            out.add("pass");
        }
        out.close();
    }

    /// An `if` statement, or an `if` among equations.
    pub fn branches<T>(
        &mut self,
        (branches, otherwise): (&[(Expr, Vec<T>)], &[T]),
        out: &mut Lines,
        write: &dyn Fn(&mut Self, &[T], &mut Lines),
    ) {
        for (at, (test, body)) in branches.iter().enumerate() {
            let heading = format!("{} {}:", if at == 0 { "if" } else { "elif" }, self.text(test));
            self.indented(heading, out, |printer, out| write(printer, body, out));
        }
        if !otherwise.is_empty() {
            self.indented("else:".into(), out, |printer, out| write(printer, otherwise, out));
        }
    }

    /// `leave` is what `return` becomes.
    fn statements(&mut self, statements: &[Statement], leave: &str, out: &mut Lines) {
        for statement in statements {
            match statement {
                Statement::Assign(target, value) => {
                    out.add(format_args!("{} = {}", self.text(target), self.owned(value)))
                }
                Statement::Call(Expr { kind: ExprKind::Builtin(Builtin::Suspend, _), .. }) => {
                    out.add("pass  # suspend()")
                }
                Statement::Call(call) => out.add(self.text(call)),
                Statement::If(branches, otherwise) => {
                    self.branches((branches, otherwise), out, &|printer, body, out| {
                        printer.statements(body, leave, out)
                    });
                }
                Statement::For(iterators, body) => {
                    let loops: Vec<_> = iterators.iter().map(|iterator| self.iterator(iterator)).collect();
                    // One loop, since `break` leaves all the iterators.
                    let heading = match &loops[..] {
                        [only] => format!("for {only}:"),
                        _ => {
                            let names = join(iterators.iter().map(|iterator| self.locals.loop_variable(iterator.id)));
                            format!("for {names} in (({names}) for {}):", loops.join(" for "))
                        }
                    };
                    self.indented(heading, out, |printer, out| printer.statements(body, leave, out));
                    iterators.iter().for_each(|_| self.locals.close());
                }
                Statement::While(test, body) => {
                    let heading = format!("while {}:", self.text(test));
                    self.indented(heading, out, |printer, out| printer.statements(body, leave, out));
                }
                Statement::Break => out.add("break"),
                Statement::Return => out.add(leave),
            }
        }
    }
}
