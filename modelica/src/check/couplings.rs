//! Follows what atomic models send along the connections, to find values that a receiver cannot take and ports that
//! nothing feeds. It works on classes, so its cost does not grow with the number of components.

use std::collections::{HashMap, HashSet};

use crate::diagnostic::Report;
use crate::source::Span;
use crate::typed::{
    Builtin, Class, ClassKind, Connection, Direction, Endpoint, Equation, Expr, ExprKind, Fit, Operator, Program,
    Statement, Type,
};

/// A type that leaves through a port, and the code that makes it.
#[derive(Clone, PartialEq)]
struct Sent<'a> {
    ty: &'a Type,
    span: Span,
}

#[derive(Clone, Copy, PartialEq)]
enum Need<'a> {
    Type(&'a Type),
    Field(&'a str),
    /// The receiver compares with a value of this type, so it expects such values, but does not insist on them.
    Tested(&'a Type),
}

/// All that one receiver does with the values of one port. A value is taken if it meets any of them.
type Needs<'a> = Vec<(Need<'a>, Span)>;

#[derive(Clone, Default)]
struct Traffic<'a> {
    sent: Vec<Sent<'a>>,
    receivers: Vec<Needs<'a>>,
}

pub fn check(program: &Program, reports: &mut Vec<Report>) {
    let mut traffic: Vec<Vec<Traffic>> = vec![Vec::new(); program.classes.len()];
    let extended = program.bases();
    for id in program.parts_first() {
        let class = &program[id];
        traffic[id.0 as usize] = match class.kind {
            ClassKind::Atomic => atomic_traffic(program, class),
            _ => coupled_traffic(program, class, &traffic, reports),
        };
        // A base may leave its connections to the classes that extend it.
        if class.kind == ClassKind::Coupled && !class.partial && !extended.contains(&id) {
            warn_of_unfed_ports(program, class, reports);
        }
    }
}

/// Fills in [`Port::takes`](crate::typed::Port::takes).
pub fn note_taken_types(program: &mut Program) {
    for at in 0..program.classes.len() {
        let class = &program.classes[at];
        let mut named = Vec::new();
        for &function in &class.functions {
            program[function].walk(&mut |expr| {
                if matches!(expr.ty, Type::Enumeration(_) | Type::Record(_)) && !named.contains(&expr.ty) {
                    named.push(expr.ty.clone());
                }
            });
        }
        let taken = |traffic: &Traffic| {
            let read = traffic.receivers[0]
                .iter()
                .filter_map(|(need, _)| if let Need::Type(ty) | Need::Tested(ty) = need { Some(*ty) } else { None });
            let mut types = Vec::new();
            add_new(&mut types, read.chain(&named).cloned().collect());
            types
        };
        let takes: Vec<_> = atomic_traffic(program, class).iter().map(taken).collect();
        program.classes[at].ports.iter_mut().zip(takes).for_each(|(port, takes)| port.takes = takes);
    }
}

fn atomic_traffic<'a>(program: &'a Program, class: &Class) -> Vec<Traffic<'a>> {
    let mut traffic = vec![Traffic { sent: Vec::new(), receivers: vec![Vec::new()] }; class.ports.len()];
    let port_of = |port: &Expr| if let ExprKind::Port(at) = port.root().kind { Some(at) } else { None };
    for function in class.functions.iter().map(|&id| &program[id]) {
        let mut bags = HashMap::new();
        Statement::walk(&function.body, &mut |statement| {
            if let Statement::For(iterators, _) = statement {
                bags.extend(
                    iterators.iter().filter(|it| it.source.ty == Type::Port).map(|it| (it.id, port_of(&it.source))),
                );
            }
        });
        function.walk(&mut |expr| {
            let (value, need) = match &expr.kind {
                ExprKind::Convert(value) => (value, Need::Type(&expr.ty)),
                ExprKind::NamedField(value, name) => (value, Need::Field(name)),
                ExprKind::Binary(Operator::Equal | Operator::NotEqual, left, right) if left.ty == Type::Any => {
                    (left, Need::Tested(&right.ty))
                }
                ExprKind::Binary(Operator::Equal | Operator::NotEqual, left, right) => (right, Need::Tested(&left.ty)),
                ExprKind::Comprehension(iterator, _) if iterator.source.ty == Type::Port => {
                    bags.insert(iterator.id, port_of(&iterator.source));
                    return;
                }
                ExprKind::Builtin(Builtin::Poke, arguments) if let Some(port) = port_of(&arguments[0]) => {
                    return traffic[port].sent.push(Sent { ty: &arguments[1].ty, span: arguments[1].span });
                }
                _ => return,
            };
            let port = match &value.kind {
                ExprKind::Builtin(Builtin::Peek, arguments) => port_of(&arguments[0]),
                ExprKind::LoopVariable(id) => bags.get(id).copied().flatten(),
                _ => None,
            };
            if let Some(port) = port {
                traffic[port].receivers[0].push((need, expr.span));
            }
        });
    }
    traffic
}

fn coupled_traffic<'a>(
    program: &'a Program,
    class: &'a Class,
    known: &[Vec<Traffic<'a>>],
    reports: &mut Vec<Report>,
) -> Vec<Traffic<'a>> {
    let mut own = vec![Traffic::default(); class.ports.len()];
    let mut seen = HashMap::new();
    let inner = |end: &Endpoint| end.component.map(|at| &known[class.components[at].class.0 as usize][end.port]);
    Equation::connections(&class.equations, false, &mut |connection, conditional| {
        let Connection { from, to, transfer, span } = connection;
        let plain = |end: &Endpoint| end.component_subscripts.is_empty() && end.port_subscripts.is_empty();
        if !conditional
            && plain(from)
            && plain(to)
            && let Some(first) = seen.insert((from.component, from.port, to.component, to.port), *span)
        {
            reports.push(
                Report::error(*span, "these two ports are connected twice").related(first, "first connected here"),
            );
        }
        let mut sent = inner(from).map_or(Vec::new(), |traffic| traffic.sent.clone());
        let mut receivers = inner(to).map_or(Vec::new(), |traffic| traffic.receivers.clone());
        // The elements of an array of ports may each carry a type of their own.
        let certain = !conditional && (from.port_subscripts.is_empty() || sent.len() == 1);
        let (sender, receiver) = (program.quote(from.span), program.quote(to.span));
        let mut compare = |sent: &[Sent], receivers: &[Needs], sender: &str, receiver: &str| {
            reports.extend(
                receivers.iter().find_map(|needs| mismatch(program, sent, needs, (sender, receiver), *span, certain)),
            );
        };
        if let Some(function) = transfer.map(|id| &program[id]) {
            let (input, output) = (&function.locals[0], &function.locals[function.output.unwrap_or(0)]);
            let (taken, given) =
                (vec![vec![(Need::Type(&input.ty), input.span)]], vec![Sent { ty: &output.ty, span: output.span }]);
            compare(&sent, &taken, sender, &format!("{}`, on the way to `{receiver}", function.name));
            compare(&given, &receivers, &format!("{sender}`, through `{}", function.name), receiver);
            (sent, receivers) = (given, taken);
        } else {
            compare(&sent, &receivers, sender, receiver);
        }
        if to.component.is_none() && !conditional {
            add_new(&mut own[to.port].sent, sent);
        }
        if from.component.is_none() && !conditional {
            add_new(&mut own[from.port].receivers, receivers);
        }
    });
    own
}

/// Repeats are dropped, or they would double at each level of a deep model.
fn add_new<T: PartialEq>(list: &mut Vec<T>, items: Vec<T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}

fn mismatch(
    program: &Program,
    sent: &[Sent],
    needs: &Needs,
    ends: (&str, &str),
    span: Span,
    certain: bool,
) -> Option<Report> {
    let refused = |sent: &&Sent| !needs.iter().any(|(need, _)| meets(program, sent.ty, *need));
    let first = sent.iter().find(refused)?;
    let (need, used, wanted) = needs.iter().find_map(|&(need, used)| match need {
        Need::Type(ty) => Some((need, used, format!("takes {}", program.type_name(ty)))),
        Need::Field(name) => Some((need, used, format!("reads the field `{name}`"))),
        Need::Tested(_) => None,
    })?;
    let message = format!("`{}` sends {}, but `{}` {wanted}", ends.0, program.type_name(first.ty), ends.1);
    let report = if certain && sent.iter().all(|sent| refused(&sent)) {
        Report::error(span, message)
    } else {
        Report::warning(span, message)
    };
    let report = report.related(first.span, "sent here").related(used, "taken here");
    let report = report.help("make the two agree, or convert on the way with `connect(from, to, f)`");
    Some(match (need, first.ty) {
        (Need::Field(name), Type::Record(class)) => {
            report.suggest(name, program[*class].variables.iter().map(|it| it.name.as_str()))
        }
        _ => report,
    })
}

fn meets(program: &Program, sent: &Type, need: Need<'_>) -> bool {
    match (need, sent) {
        (Need::Type(wanted) | Need::Tested(wanted), _) => program.fit(sent, wanted) != Fit::Never,
        (Need::Field(name), Type::Record(base)) => {
            program.class_ids().any(|class| program[class].variable(name).is_some() && program.is_a(class, *base))
        }
        (Need::Field(_), _) => matches!(sent, Type::Any | Type::Event | Type::Invalid),
    }
}

fn warn_of_unfed_ports(program: &Program, class: &Class, reports: &mut Vec<Report>) {
    // A connection that is in error may be the one that feeds the port.
    if class.equations.iter().flat_map(Equation::expressions).any(|expr| expr.ty == Type::Invalid) {
        return;
    }
    let mut fed = HashSet::new();
    Equation::connections(&class.equations, false, &mut |connection, _| {
        fed.insert((connection.to.component, connection.to.port));
    });
    for (at, port) in class.ports.iter().enumerate() {
        if port.direction == Direction::Output && !fed.contains(&(None, at)) {
            let report = Report::warning(port.span, format!("nothing feeds the output port `{}`", port.name));
            reports.push(report.help("connect a component's output to it"));
        }
    }
    for (at, component) in class.components.iter().enumerate() {
        let ports = program[component.class].ports.iter().enumerate();
        let unfed =
            ports.filter(|(index, port)| port.direction == Direction::Input && !fed.contains(&(Some(at), *index)));
        let names: Vec<_> = unfed.map(|(_, port)| format!("`{}.{}`", component.name, port.name)).collect();
        if !names.is_empty() {
            let report =
                Report::warning(component.span, format!("nothing feeds the input port {}", names.join(", nor ")));
            reports.push(report.help("connect an output to it, unless only a debugger is to inject values there"));
        }
    }
}
