//! Finds what depends on itself, and the order in which constants and parameters get their values.

use crate::diagnostic::Report;
use crate::source::Span;
use crate::typed::{ClassId, ClassKind, Code, ExprKind, Function, Program, Type, Variable, sort};

pub fn settle(program: &mut Program, reports: &mut Vec<Report>) {
    refuse_containment(program, reports);
    let uses = program.constants.iter().map(|constant| {
        let mut used = Vec::new();
        program.reach(None, Code::Variable(constant), &mut |reached| {
            if let ExprKind::Constant(id) = reached.expr.kind {
                used.push(id.0 as usize);
            }
        });
        used
    });
    program.constant_order = order_of(&program.constants, &uses.collect::<Vec<_>>(), reports);
    for id in program.class_ids() {
        program.classes[id.0 as usize].parameter_order = order_members(program, id, reports);
    }
    for Function { locals, inputs, .. } in &program.functions {
        for (at, local) in locals.iter().enumerate() {
            local.expressions().for_each(|expr| {
                expr.walk(&mut |expr| match expr.kind {
                    // An input with no default has its value from the start.
                    ExprKind::Local(used) if used >= at && (used >= *inputs || locals[used].binding.is_some()) => {
                        reports.push(too_early(&locals[used], expr.span))
                    }
                    _ => {}
                });
            });
        }
    }
}

fn too_early(used: &Variable, span: Span) -> Report {
    let report = Report::error(span, format!("`{}` has no value yet", used.name)).related(used.span, "declared here");
    report.help("bindings run in declared order, and may use parameters and earlier variables")
}

fn order_members(program: &Program, id: ClassId, reports: &mut Vec<Report>) -> Vec<usize> {
    let variables = &program[id].variables;
    let is_parameter = |at: usize| variables[at].parameter && !program[id].kind.is_value();
    let mut uses = vec![Vec::new(); variables.len()];
    for (at, variable) in variables.iter().enumerate() {
        program.reach(Some(id), Code::Variable(variable), &mut |reached| match reached.expr.kind {
            ExprKind::Member(_) if reached.in_record => {}
            ExprKind::Member(used) if is_parameter(used) => uses[at].push(used),
            ExprKind::Member(used) if used >= at && !is_parameter(at) => {
                reports.push(too_early(&variables[used], reached.via.unwrap_or(reached.expr.span)));
            }
            _ => {}
        });
    }
    order_of(variables, &uses, reports).into_iter().filter(|&at| is_parameter(at)).collect()
}

fn order_of(variables: &[Variable], uses: &[Vec<usize>], reports: &mut Vec<Report>) -> Vec<usize> {
    let (order, cycles) = sort(uses);
    for (at, _) in cycles {
        let Variable { name, span, .. } = &variables[at];
        reports.push(Report::error(*span, format!("the value of `{name}` depends on itself")));
    }
    order
}

fn refuse_containment(program: &Program, reports: &mut Vec<Report>) {
    let parts: Vec<Vec<(usize, Span)>> = (program.classes.iter())
        .map(|class| {
            let fields = class.variables.iter().filter_map(|field| {
                let Type::Record(inner) = *field.ty.scalar() else { return None };
                let can_be_empty = field.dimensions.iter().any(Option::is_none)
                    || (field.binding.is_some() && program[inner].kind == ClassKind::Event);
                (!can_be_empty).then_some((inner.0 as usize, field.span))
            });
            class
                .components
                .iter()
                .map(|component| (component.class.0 as usize, component.span))
                .chain(fields)
                .collect()
        })
        .collect();
    let uses: Vec<Vec<usize>> = parts.iter().map(|parts| parts.iter().map(|(class, _)| *class).collect()).collect();
    for (at, edge) in sort(&uses).1 {
        let ((inner, span), class) = (parts[at][edge], &program.classes[at]);
        let through = if inner == at { String::new() } else { format!(", through `{}`", program.classes[inner].name) };
        let help = match class.kind {
            ClassKind::Event => "bind the field to `null`, or make it a growing array",
            ClassKind::Record => "make the field a growing array, which starts empty",
            _ => "it would have no end; use an array of components for repetition",
        };
        reports.push(Report::error(span, format!("`{}` contains itself{through}", class.name)).help(help));
    }
}
