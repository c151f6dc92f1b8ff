//! From the typed tree to closures. Every name has become a slot, and scalars pass between closures without tags.

mod builtins;
mod iteration;
mod places;
mod resizing;
mod scalars;
mod statements;
mod values;

use std::sync::Arc;

pub use iteration::Loop;

use crate::run::{
    Advance, Budget, Executable, Host, Initial, Machine, Memory, ModelCode, Names, Operand, Outcome, Record, Routine,
    Slot, Standalone, Val,
};
use crate::source::Span;
use crate::typed::{Class, ClassId, Expr, ExprKind, FunctionId, Program, Type, Variable, sort};

/// A record with more values in it than this is measured whenever it is put into another value.
const LIGHT_RECORD: usize = 64;

/// Compiles a program and works out its constants.
pub fn compile(program: Program) -> (Executable, Outcome<()>) {
    let (names, heavy) = (Names::new(&program), heavy_classes(&program));
    let mut code = Executable {
        program,
        names,
        heavy,
        constants: Vec::new(),
        functions: Vec::new(),
        records: Vec::new(),
        models: Vec::new(),
    };
    code.models = code.program.classes.iter().map(lay_out).collect();
    code.functions =
        (0..code.program.functions.len() as u32).map(|id| function(&code, FunctionId(id)).into()).collect();
    code.records = code.program.class_ids().map(|class| record(&code, class)).collect();
    for id in code.program.class_ids().filter(|&id| !code.program[id].kind.is_value()).collect::<Vec<_>>() {
        let class = &code.program[id];
        let variables = class
            .variables
            .iter()
            .map(|it| Compiler::standalone(&code, Some(id), |compiler| compiler.initial(it)))
            .collect();
        let advance = class.behaviour.time_advance.map_or(Advance::Passive, |function| advance(&code, function));
        let model = &mut code.models[id.0 as usize];
        (model.variables, model.advance) = (variables, Arc::new(advance));
    }
    let outcome = work_out_constants(&mut code);
    (code, outcome)
}

fn work_out_constants(code: &mut Executable) -> Outcome<()> {
    code.constants = vec![Val::Null; code.program.constants.len()];
    let (mut memory, mut budget) = (Memory::default(), Budget::FULL);
    for at in code.program.constant_order.clone() {
        let initial = Compiler::standalone(code, None, |compiler| compiler.initial(&code.program.constants[at]));
        let mut machine = Machine { budget, ..Machine::new(code, &mut memory, Host::None) };
        let value = initial.run(&mut machine, Initial::make)?;
        budget = machine.budget;
        machine.finish();
        code.constants[at] = value;
    }
    Ok(())
}

fn lay_out(class: &Class) -> ModelCode {
    let (mut parameters, mut states) = (0.., 0..);
    let slot = |variable: &Variable| {
        if variable.parameter { parameters.next().map(Slot::Parameter) } else { states.next().map(Slot::State) }
    };
    let slots = class.variables.iter().filter_map(slot).collect();
    ModelCode { slots, parameters: parameters.start, ..ModelCode::default() }
}

fn heavy_classes(program: &Program) -> Vec<bool> {
    let inner = |field: &Variable| if let Type::Record(class) = field.ty { Some(class.0 as usize) } else { None };
    let uses: Vec<Vec<_>> =
        program.classes.iter().map(|class| class.variables.iter().filter_map(inner).collect()).collect();
    let extended = program.bases();
    let mut weights = vec![usize::MAX; uses.len()];
    for at in sort(&uses).0.into_iter().filter(|&at| !extended.contains(&ClassId(at as u32))) {
        let weight = |field: &Variable| {
            inner(field).map_or(if is_plain(&field.ty) { 1 } else { usize::MAX }, |class| weights[class])
        };
        weights[at] = program.classes[at].variables.iter().map(weight).fold(1, usize::saturating_add);
    }
    weights.into_iter().map(|weight| weight > LIGHT_RECORD).collect()
}

fn is_plain(ty: &Type) -> bool {
    matches!(ty, Type::Real | Type::Integer | Type::Boolean | Type::Enumeration(_) | Type::Port | Type::Null)
}

fn function(code: &Executable, id: FunctionId) -> Routine {
    let function = &code.program[id];
    let mut compiler = Compiler::new(code, function.owner, Some(id), function.locals.len());
    let variables = function.locals[..function.inputs].iter().map(|input| compiler.initial(input)).collect();
    let body = Some(compiler.body(function));
    Routine { frame: compiler.frame, variables, output: function.output, body }
}

fn record(code: &Executable, id: ClassId) -> Routine {
    let class = &code.program[id];
    if !class.kind.is_value() {
        return Routine::default();
    }
    let mut compiler = Compiler::new(code, Some(id), None, class.variables.len());
    let variables = class.variables.iter().map(|field| compiler.initial(field)).collect();
    Routine { frame: compiler.frame, variables, ..Routine::default() }
}

fn advance(code: &Executable, id: FunctionId) -> Advance {
    let function = &code.program[id];
    let Some(formula) = function.formula() else { return Advance::Function(id) };
    Advance::Formula(Compiler::standalone(code, function.owner, |compiler| compiler.operand(formula)), formula.span)
}

/// Compiles the code of one frame.
pub struct Compiler<'a> {
    code: &'a Executable,
    program: &'a Program,
    class: Option<ClassId>,
    function: Option<FunctionId>,
    frame: usize,
    /// The id and the slot of each loop variable that has been met.
    loop_variables: Vec<(usize, usize)>,
}

impl<'a> Compiler<'a> {
    fn new(code: &'a Executable, class: Option<ClassId>, function: Option<FunctionId>, frame: usize) -> Compiler<'a> {
        Compiler { code, program: &code.program, class, function, frame, loop_variables: Vec::new() }
    }

    /// Compiles code that belongs to a class, or to none, but to no function.
    pub fn standalone<T>(
        code: &'a Executable,
        class: Option<ClassId>,
        compile: impl FnOnce(&mut Compiler<'a>) -> T,
    ) -> Standalone<T> {
        let mut compiler = Compiler::new(code, class, None, 0);
        let code = compile(&mut compiler);
        Standalone { frame: compiler.frame, code }
    }

    fn new_slot(&mut self) -> usize {
        self.frame += 1;
        self.frame - 1
    }

    /// The slot of the output, if this is a `timeAdvance`.
    fn advance_output(&self) -> Option<usize> {
        self.program[self.function.filter(|&id| self.program.is_time_advance(id))?].output
    }

    /// Whether a value of this type may hold many others, or nest deeply.
    fn is_heavy(&self, ty: &Type) -> bool {
        if let Type::Record(class) = ty { self.code.heavy[class.0 as usize] } else { !is_plain(ty) }
    }

    /// About how much memory one more value of this type takes, counted in values.
    fn footprint(ty: &Type) -> u64 {
        1 + if matches!(ty, Type::Record(_)) { (size_of::<Record>() / size_of::<Val>()) as u64 } else { 0 }
    }

    /// The types that a value injected into this port is most likely meant to have.
    fn likely_types(&self, port: &Expr) -> Vec<Type> {
        match (&port.root().kind, self.class) {
            (ExprKind::Port(port), Some(class)) => self.program[class].ports[*port].takes.clone(),
            _ => Vec::new(),
        }
    }

    fn initial(&mut self, variable: &Variable) -> Initial {
        let sizes = variable.dimensions.iter().map(|size| size.as_ref().map(|size| self.operand(size))).collect();
        let value = match &variable.binding {
            Some(binding) => self.operand(binding),
            None => self.default(variable.ty.scalar(), variable.span),
        };
        Initial { span: variable.span, sizes, value, bound: variable.binding.is_some() }
    }

    fn default(&self, ty: &Type, span: Span) -> Operand<Val> {
        Operand::Constant(match *ty {
            Type::Real => Val::real(0.0),
            Type::Integer => Val::Integer(0),
            Type::Boolean => Val::boolean(false),
            Type::String => Val::string(""),
            Type::Enumeration(id) => Val::Literal(self.code.names.literals(id)[0]),
            Type::Record(class) => {
                let weight = self.program[class].variables.len() as u64 + 4;
                return Operand::code(move |machine| {
                    machine.budget.make(weight, &span)?;
                    machine.construct(class, machine.top(), &[], span)
                });
            }
            _ => Val::Null,
        })
    }
}
