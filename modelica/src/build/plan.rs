//! What building needs of each class, compiled once however many components it has.

use super::settings::Target;
use super::wiring::{self, Wire};
use crate::compile::Compiler;
use crate::run::{Executable, Operand, Standalone, Val};
use crate::typed::{ClassId, Code, Component, Expr, ExprKind};

type Sizes = Standalone<Vec<Operand<i64>>>;

pub struct Plan {
    /// Those of every array of ports, one after another.
    pub port_sizes: Sizes,
    pub components: Vec<Declared>,
    pub wires: Standalone<Vec<Wire>>,
    /// Whether building it, or anything inside it, may draw random numbers.
    pub draws: bool,
    /// How many components it makes whatever its parameters are, itself included.
    pub least_components: u64,
}

pub struct Declared {
    pub sizes: Sizes,
    /// Without those that a later one replaces.
    pub modifiers: Vec<Modifier>,
}

pub struct Modifier {
    pub target: Target,
    pub value: Standalone<Operand<Val>>,
    /// Whether it gives a random value to `each` element.
    pub drawn_anew: bool,
}

impl Plan {
    /// One for each class of the program.
    pub fn all(code: &Executable) -> Vec<Plan> {
        let mut plans: Vec<_> = code.program.class_ids().map(|id| Plan::new(code, id)).collect();
        for id in code.program.parts_first() {
            for component in &code.program[id].components {
                let (at, inner) = (id.0 as usize, component.class.0 as usize);
                let least = |size: &Expr| if let ExprKind::Integer(size @ 0..) = size.kind { size as u64 } else { 0 };
                let count =
                    component.dimensions.iter().map(least).fold(plans[inner].least_components, u64::saturating_mul);
                plans[at].least_components = plans[at].least_components.saturating_add(count);
                plans[at].draws |= plans[inner].draws;
            }
        }
        plans
    }

    fn new(code: &Executable, id: ClassId) -> Plan {
        let class = &code.program[id];
        Plan {
            port_sizes: sizes(code, id, class.ports.iter().flat_map(|port| &port.dimensions)),
            components: class
                .components
                .iter()
                .enumerate()
                .map(|(at, component)| Declared::new(code, id, at, component))
                .collect(),
            wires: Compiler::standalone(code, Some(id), |compiler| wiring::compile(compiler, &class.equations)),
            draws: code.program.draws_while_building(id).is_some(),
            least_components: 1,
        }
    }
}

impl Declared {
    fn new(code: &Executable, parent: ClassId, at: usize, component: &Component) -> Declared {
        let mut modifiers: Vec<Modifier> = Vec::new();
        for modifier in &component.modifiers {
            let target = Target {
                way: [&[at], &modifier.through[..]].concat(),
                per_element: modifier.per_element.clone(),
                variable: modifier.variable,
                fields: modifier.fields.clone(),
                span: modifier.value.span,
                ..Target::default()
            };
            modifiers.retain(|earlier| !target.replaces(0, &earlier.target, 0));
            let shared = !component.dimensions.is_empty() && !modifier.per_element[0];
            let drawn_anew = shared && code.program.draws(Some(parent), Code::Expr(&modifier.value));
            let value = Compiler::standalone(code, Some(parent), |compiler| compiler.operand(&modifier.value));
            modifiers.push(Modifier { target, value, drawn_anew });
        }
        Declared { sizes: sizes(code, parent, component.dimensions.iter()), modifiers }
    }
}

fn sizes<'a>(code: &Executable, class: ClassId, sizes: impl Iterator<Item = &'a Expr>) -> Sizes {
    Compiler::standalone(code, Some(class), |compiler| sizes.map(|size| compiler.operand(size)).collect())
}
