//! Typed code as text again, with a component's state and ports replaced by the flat model's.

use super::group::{Group, Part, Side};
use super::{Flat, literals};
use crate::generate::{Definition, Lines, Locals, Phrase, join};
use crate::typed::{Builtin, ClassId, Expr, ExprKind, FunctionId, Iterator, Operator, Statement, Type, Variable};

/// Writes the code of one function or declaration.
pub struct Printer<'a> {
    pub(super) flat: &'a Flat<'a>,
    owner: Owner<'a>,
    side: Side,
    pub locals: Locals<'a>,
}

/// Whose variables the code sees.
pub enum Owner<'a> {
    Nobody,
    Record(ClassId),
    /// A member of a group, and the text that gives its position.
    Member(&'a Group, String),
}

impl<'a> Printer<'a> {
    pub(super) fn new(flat: &'a Flat<'a>, owner: Owner<'a>) -> Printer<'a> {
        Printer { flat, owner, side: Side::Inward, locals: Locals::new(&flat.globals, &[]) }
    }

    pub fn function(mut self, id: FunctionId, side: Side, name: &str, out: &mut Lines) {
        let (flat, function) = (self.flat, &self.flat.program[id]);
        (self.side, self.locals) = (side, Locals::new(&flat.globals, &function.locals));
        out.open(format_args!("function {name}"));
        if let Some(me) = self.me() {
            out.add(format_args!("input Integer {me};"));
        }
        let is_advance = flat.program.is_time_advance(id);
        for (at, local) in function.locals.iter().enumerate() {
            let is_output = function.output == Some(at);
            let prefix = if is_output {
                "output "
            } else if at < function.inputs {
                "input "
            } else {
                ""
            };
            let declaration = self.declaration(local, &self.locals.variables[at].clone());
            let assigned = local.binding.is_some()
                || matches!(&function.body[..], [Statement::Assign(Expr { kind: ExprKind::Local(it), .. }, _)] if *it == at);
            let start = if is_advance && is_output && !assigned { flat.own(" = $UNASSIGNED") } else { String::new() };
            out.add(format_args!("{prefix}{declaration}{start};"));
        }
        if !function.body.is_empty() {
            out.close();
            out.open("algorithm");
            self.block(&function.body, out);
        }
        out.close_with(format_args!("end {name};"));
    }

    /// The type, the name, the sizes and the binding.
    pub fn declaration(&mut self, variable: &Variable, name: &str) -> String {
        let ty = self.flat.type_name(&variable.ty);
        let sizes = variable.dimensions.iter().map(|size| size.as_ref().map_or(":".into(), |size| self.text(size)));
        let declared = declarator(&ty, name, sizes.collect());
        match &variable.binding {
            Some(binding) => format!("{declared} = {}", self.text(binding)),
            None => declared,
        }
    }

    fn block(&mut self, statements: &[Statement], out: &mut Lines) {
        for statement in statements {
            match statement {
                Statement::Assign(target, value) => {
                    out.add(format_args!("{} := {};", self.text(target), self.text(value)));
                }
                Statement::Call(Expr {
                    kind: ExprKind::Builtin(half @ (Builtin::Internal | Builtin::External), _),
                    ..
                }) => {
                    self.half_transition(*half, out);
                }
                Statement::Call(call) => out.add(self.text(call) + ";"),
                Statement::If(branches, otherwise) => {
                    for (at, (test, body)) in branches.iter().enumerate() {
                        out.open(format_args!("{} {} then", if at == 0 { "if" } else { "elseif" }, self.text(test)));
                        self.block(body, out);
                        out.close();
                    }
                    if !otherwise.is_empty() {
                        out.open("else");
                        self.block(otherwise, out);
                        out.close();
                    }
                    out.add("end if;");
                }
                Statement::For(iterators, body) => {
                    out.open(format_args!("for {} loop", join(iterators.iter().map(|it| self.iterator(it)))));
                    self.block(body, out);
                    iterators.iter().for_each(|_| self.locals.close());
                    out.close_with("end for;");
                }
                Statement::While(test, body) => {
                    out.open(format_args!("while {} loop", self.text(test)));
                    self.block(body, out);
                    out.close_with("end while;");
                }
                Statement::Break => out.add("break;"),
                Statement::Return => out.add("return;"),
            }
        }
    }

    /// What `intTransition()` or `extTransition()` does.
    pub fn half_transition(&mut self, half: Builtin, out: &mut Lines) {
        let behaviour = self.flat.program[self.group().class].behaviour;
        if let Some(function) = if half == Builtin::Internal { behaviour.internal } else { behaviour.external } {
            out.add(self.call(function, Vec::new()) + ";");
        }
        if half == Builtin::Internal {
            out.add(format_args!("clearElapsed({});", self.part(Part::Ids)));
        }
    }

    fn iterator(&mut self, iterator: &Iterator) -> String {
        let source = self.text(&iterator.source);
        let source = if iterator.source.ty == Type::Port { format!("bagOf({source})") } else { source };
        format!("{} in {source}", self.locals.open(iterator))
    }

    fn group(&self) -> &'a Group {
        let Owner::Member(group, _) = self.owner else { unreachable!("only a model's code has ports and helpers") };
        group
    }

    /// Which member the code works on, if its group has several.
    fn me(&self) -> Option<String> {
        if let Owner::Member(group, me) = &self.owner { (!group.is_single()).then(|| me.clone()) } else { None }
    }

    /// This member's entry in one of its group's tables.
    pub fn part(&self, part: Part) -> String {
        subscripted(self.group().name(part), self.me().into_iter().collect())
    }

    pub fn call(&self, function: FunctionId, arguments: Vec<String>) -> String {
        if self.flat.program[function].owner.is_none() {
            return format!("{}({})", self.flat.definitions.name(Definition::Function(function)), join(arguments));
        }
        let name = self.group().name(Part::Function(function, self.side));
        format!("{name}({})", join(self.me().into_iter().chain(arguments)))
    }

    pub fn outward(self) -> Self {
        Printer { side: Side::Outward, ..self }
    }

    /// By position up to the first that is left out, and by name from there.
    fn arguments(&mut self, given: &[Option<Expr>], names: impl FnOnce() -> Vec<String>) -> Vec<String> {
        let gap = given.iter().take_while(|argument| argument.is_some()).count();
        let names = if gap < given.len() { names() } else { Vec::new() };
        let given = given.iter().enumerate().filter_map(|(at, argument)| Some((at, self.text(argument.as_ref()?))));
        given.map(|(at, text)| if at < gap { text } else { format!("{} = {text}", names[at]) }).collect()
    }

    pub fn text(&mut self, expr: &Expr) -> String {
        self.phrase(expr).text
    }

    fn phrase(&mut self, expr: &Expr) -> Phrase {
        let (flat, program) = (self.flat, self.flat.program);
        Phrase::whole(match &expr.kind {
            ExprKind::Real(value) => return Phrase::literal(literals::real(*value)),
            ExprKind::Integer(value) => return Phrase::literal(literals::integer(*value)),
            ExprKind::Boolean(value) => value.to_string(),
            ExprKind::String(text) => literals::string(text),
            ExprKind::Literal(id, position) => flat.literal(*id, *position),
            ExprKind::Null | ExprKind::Invalid => "null".into(),
            ExprKind::Time => "time".into(),
            ExprKind::Elapsed if self.side == Side::Outward => format!("elapsedWhenDue({})", self.part(Part::Ids)),
            ExprKind::Elapsed => format!("elapsedOf({})", self.part(Part::Ids)),
            ExprKind::Constant(id) => flat.definitions.name(Definition::Constant(*id)).into(),
            ExprKind::Local(at) => self.locals.variables[*at].clone(),
            ExprKind::LoopVariable(id) => self.locals.loop_variable(*id),
            ExprKind::Member(_) | ExprKind::Port(_) | ExprKind::Index(..) => {
                let (name, subscripts) = self.place(expr);
                subscripted(&name, subscripts)
            }
            ExprKind::Field(base, at) => {
                let Type::Record(class) = base.ty else { unreachable!("only a record has numbered fields") };
                format!("{}.{}", self.phrase(base).at(Phrase::WHOLE), program[class].variables[*at].name)
            }
            ExprKind::NamedField(base, name) => format!("{}.{name}", self.phrase(base).at(Phrase::WHOLE)),
            // Checking the text finds the same conversion again.
            ExprKind::Convert(inner) => return self.phrase(inner),
            ExprKind::Negate(inner) => {
                return Phrase::new(Phrase::SIGN, format!("-{}", self.phrase(inner).at(Phrase::SIGN + 1)));
            }
            ExprKind::Not(inner) => {
                return Phrase::new(Phrase::NOT, format!("not {}", self.phrase(inner).at(Phrase::WHOLE)));
            }
            ExprKind::Binary(operator, left, right) => {
                let chains = !operator.compares() && *operator != Operator::Power;
                let infix = (operator.symbol(), operator.precedence(), chains);
                return Phrase::infix(self.phrase(left), infix, self.phrase(right));
            }
            ExprKind::If(branches, otherwise) => {
                let mut text = String::new();
                for (test, value) in branches {
                    text += &format!("if {} then {} else", self.inner(test), self.inner(value));
                }
                return Phrase::new(Phrase::LOOSE, format!("{text} {}", self.inner(otherwise)));
            }
            ExprKind::Range(first, step, last) => {
                let parts: Vec<_> = [first].into_iter().chain(step).chain([last]).map(|it| self.inner(it)).collect();
                return Phrase::new(Phrase::LOOSE, parts.join(":"));
            }
            ExprKind::Array(elements) => format!("{{{}}}", join(elements.iter().map(|it| self.text(it)))),
            ExprKind::Comprehension(iterator, element) => {
                let (iterator, element) = (self.iterator(iterator), self.text(element));
                self.locals.close();
                format!("{{{element} for {iterator}}}")
            }
            ExprKind::Construct(class, fields) => {
                let names = || program[*class].variables.iter().map(|field| field.name.clone()).collect();
                format!("{}({})", flat.definitions.name(Definition::Class(*class)), join(self.arguments(fields, names)))
            }
            ExprKind::With(record, way, value) => flat.replacing(&expr.ty, way, self.text(record), self.text(value)),
            ExprKind::Call(function, given) => {
                let arguments =
                    self.arguments(given, || Locals::new(&flat.globals, &program[*function].locals).variables);
                self.call(*function, arguments)
            }
            ExprKind::Builtin(builtin, arguments) => {
                let name = match (builtin, arguments.len()) {
                    (Builtin::Poke, _) if self.side == Side::Outward => "sendOutward",
                    (Builtin::Poke, _) => "send",
                    (Builtin::Peek, 1) => "peekFirst",
                    (Builtin::Peek, _) => "peekAt",
                    (Builtin::Count, _) => "countOf",
                    _ => builtin.name(),
                };
                format!("{name}({})", join(arguments.iter().map(|it| self.text(it))))
            }
        })
    }

    /// A part of an `if` or of a range.
    fn inner(&mut self, expr: &Expr) -> String {
        self.phrase(expr).at(Phrase::LOOSE + 1)
    }

    /// What is indexed, and all its subscripts.
    fn place(&mut self, expr: &Expr) -> (String, Vec<String>) {
        match (&expr.kind, &self.owner) {
            (ExprKind::Index(base, index), _) => {
                let (name, mut subscripts) = self.place(base);
                subscripts.push(self.text(index));
                (name, subscripts)
            }
            (ExprKind::Member(at), Owner::Record(class)) => {
                (self.flat.program[*class].variables[*at].name.clone(), Vec::new())
            }
            (ExprKind::Member(at), _) => {
                let group = self.group();
                let (name, differs) = &group.variables[*at];
                let is_parameter = self.flat.program[group.class].variables[*at].parameter;
                let name = if is_parameter { group.name(Part::Parameter(*at)) } else { name };
                (name.to_owned(), self.me().filter(|_| *differs).into_iter().collect())
            }
            (ExprKind::Port(at), _) => (self.group().name(Part::Port(*at)).to_owned(), self.me().into_iter().collect()),
            _ => (self.phrase(expr).at(Phrase::WHOLE), Vec::new()),
        }
    }
}

pub fn subscripted(name: &str, subscripts: Vec<String>) -> String {
    if subscripts.is_empty() { name.to_owned() } else { format!("{name}[{}]", join(subscripts)) }
}

/// A declaration without its binding.
pub fn declarator(ty: &str, name: &str, sizes: Vec<String>) -> String {
    format!("{ty} {}", subscripted(name, sizes))
}

/// A declaration whose dimensions all take any size.
pub fn unsized_declarator(ty: &str, name: &str, rank: usize) -> String {
    declarator(ty, name, vec![":".to_owned(); rank])
}
