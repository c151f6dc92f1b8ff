//! Builds each component, from the root down.

use std::collections::HashMap;
use std::fmt::Write;
use std::rc::Rc;
use std::sync::Arc;

use devs_kernel::{GroupId, Mode, Model, Parameters, Time};

use super::plan::{Declared, Plan};
use super::ports::{Element, PortLayout, advance};
use super::root::Root;
use super::settings::Setting;
use super::wiring::{self, Board, Wiring};
use super::{Instance, typed_in};
use crate::diagnostic::Report;
use crate::limits;
use crate::run::{
    Area, Budget, Components, Error, Executable, Handle, Host, Machine, Memory, Operand, Outcome, Slot, Stream, Val,
};
use crate::source::Span;
use crate::typed::{ClassId, ClassKind, Direction};

/// About what the kernel and a group keep for a small component with a few ports and connections.
const BYTES_PER_COMPONENT: f64 = 400.0;

struct Builder<'a> {
    code: &'a Arc<Executable>,
    plans: &'a [Plan],
    machine_limits: &'a Parameters,
    seed: u64,
    model: Model,
    groups: Vec<Option<GroupId>>,
    layouts: HashMap<(ClassId, Vec<i64>), Rc<PortLayout>>,
    /// Of the component that is being built. After an error, of the one that failed.
    path: String,
    depth: usize,
    budget: Budget,
    components: u64,
    connections: u64,
    instances: Option<Vec<Instance>>,
    /// By slot.
    root_parameters: Vec<Val>,
    reports: &'a mut Vec<Report>,
}

/// What code in one component sees while the model is built.
struct Scope {
    memory: Memory,
    stream: Stream,
}

impl Scope {
    fn parameters(&mut self) -> &mut Vec<Val> {
        &mut self.memory.values[Area::Parameters]
    }

    /// Runs code of the component, which is paid for out of `budget`.
    fn evaluate<T>(&mut self, code: &Executable, budget: &mut Budget, run: impl FnOnce(&mut Machine) -> T) -> T {
        let outside = Machine::new(code, &mut self.memory, Host::Building(&mut self.stream));
        let mut machine = Machine { budget: *budget, ..outside };
        let outcome = run(&mut machine);
        *budget = machine.budget;
        outcome
    }
}

pub fn build(
    code: &Arc<Executable>,
    root: &Root,
    seed: u64,
    parameters: &mut Parameters,
    keep_instances: bool,
    reports: &mut Vec<Report>,
) -> Result<(Model, Vec<Instance>), Report> {
    let mut typed = Vec::new();
    for (name, text) in parameters.take_all() {
        typed_in::setting(code, root.class, &name, &text)
            .map_or_else(|report| reports.push(report), |it| typed.push(it));
    }
    let (class, plans) = (&code.program[root.class], Plan::all(code));
    let mut builder = Builder {
        code,
        plans: &plans,
        machine_limits: parameters,
        seed,
        model: Model::new(&class.name),
        groups: vec![None; plans.len()],
        layouts: HashMap::new(),
        path: String::new(),
        depth: 0,
        budget: Budget::FULL,
        components: 0,
        connections: 0,
        instances: keep_instances.then(Vec::new),
        root_parameters: Vec::new(),
        reports,
    };
    let typed = typed.iter().map(|(target, value)| Setting { target, level: 0, value: value.clone() });
    builder.root(root, typed).map_err(|error| error.into_report(&builder.path))?;
    let Builder { model, instances, root_parameters, .. } = builder;
    for (variable, slot) in class.variables.iter().zip(&code.models[root.class.0 as usize].slots) {
        if let Slot::Parameter(slot) = *slot {
            // The settings have all been taken, so asking for one only lists it.
            let _ =
                parameters.get(&variable.name, brief(&root_parameters[slot]), &code.program.type_name(&variable.ty));
        }
    }
    Ok((model, instances.unwrap_or_default()))
}

/// A parameter's value for a listing, at a cost that does not grow with its size.
fn brief(value: &Val) -> String {
    let is_simple = |value: &Val| !matches!(value, Val::Array(_) | Val::Record(_));
    match value {
        Val::Array(elements) if elements.len() > 16 || !elements.iter().all(is_simple) => {
            format!("[... {} in all]", elements.len())
        }
        Val::Record(record) if !record.fields.iter().all(is_simple) => "{...}".to_owned(),
        value => format!("{:.16}", value.to_value()),
    }
}

impl<'a> Builder<'a> {
    fn root(&mut self, root: &Root, typed: impl Iterator<Item = Setting<'a>>) -> Outcome<()> {
        let class = &self.code.program[root.class];
        let mut settings = match root.experiment {
            Some(experiment) => self.experiment(experiment, root.class)?,
            None => Vec::new(),
        };
        settings.extend(typed);
        self.path.clone_from(&class.name);
        self.make_room(self.plans[root.class.0 as usize].least_components, class.span)?;
        self.instance(root.class, &class.name, class.span, &settings, &mut Vec::new()).map(drop)
    }

    /// Takes the end time and the mode, and gives the root's modifiers.
    fn experiment(&mut self, id: ClassId, root: ClassId) -> Outcome<Vec<Setting<'a>>> {
        let class = &self.code.program[id];
        self.path.clone_from(&class.name);
        let mut scope = self.scope(id, &class.name, &[])?;
        if let Some(at) = class.variable("end_time") {
            let end = Time::from(scope.parameters()[at].number().unwrap_or(0.0));
            if end != Time::INFINITY && !(Time::ZERO..=Time::MAX).contains(&end) {
                return Err(Error::new(class.variables[at].span, "`end_time` is negative or past the clock's range"));
            }
            self.model.set_end_time(end);
        }
        if class.variable("classic").is_some_and(|at| scope.parameters()[at] == Val::boolean(true)) {
            self.model.set_mode(Mode::Classic);
        }
        let Some(at) = class.components.iter().position(|component| component.class == root) else {
            return Ok(Vec::new());
        };
        let settings = self.modifiers(&self.plans[id.0 as usize].components[at], &[], &mut scope)?;
        Ok(settings.into_iter().map(|(setting, _)| Setting { level: 1, ..setting }).collect())
    }

    fn evaluate<T>(&mut self, scope: &mut Scope, run: impl FnOnce(&mut Machine) -> Outcome<T>) -> Outcome<T> {
        scope.evaluate(self.code, &mut self.budget, run)
    }

    /// Refuses the model if this many more components would be too many.
    fn make_room(&self, more: u64, span: Span) -> Outcome<()> {
        let total = self.components.saturating_add(more);
        if total > limits::COMPONENTS {
            return Err(Error::new(
                span,
                format!("there are more components than the limit of {}", limits::COMPONENTS),
            ));
        }
        self.machine_limits
            .reserve(total as f64 * BYTES_PER_COMPONENT)
            .map_err(|error| Error::new(span, error.to_string()))
    }

    /// Works out a component's parameters.
    fn scope(&mut self, id: ClassId, name: &str, overrides: &[crate::run::Override]) -> Outcome<Scope> {
        let (class, code) = (&self.code.program[id], &self.code.models[id.0 as usize]);
        // Apart from the component's own stream, which starts only with its state.
        let path = if self.plans[id.0 as usize].draws { format!("{}.parameters", self.path) } else { String::new() };
        let memory = Memory::with_parameters(vec![Val::Null; code.parameters]);
        let mut scope = Scope { memory, stream: Stream::new(self.seed, path) };
        for &at in &class.parameter_order {
            let Slot::Parameter(slot) = code.slots[at] else { continue };
            scope.parameters()[slot] =
                if class.variables[at].is_instance_name() && overrides.iter().all(|it| it.variable != at) {
                    Val::string(name)
                } else {
                    let initial = &code.variables[at];
                    self.evaluate(&mut scope, |machine| {
                        initial.run(machine, |initial, machine| initial.overridden(machine, at, overrides))
                    })?
                };
        }
        Ok(scope)
    }

    fn port_layout(&mut self, id: ClassId, scope: &mut Scope) -> Outcome<Rc<PortLayout>> {
        let (class, plan) = (&self.code.program[id], &self.plans[id.0 as usize]);
        let key =
            (id, self.evaluate(scope, |machine| plan.port_sizes.run(machine, |sizes, machine| all(sizes, machine)))?);
        if let Some(layout) = self.layouts.get(&key) {
            let (count, layout) = (layout.ports.len(), layout.clone());
            return self.budget.make(count as u64, &class.span).map(|()| layout);
        }
        let layout = Rc::new(self.evaluate(scope, |machine| PortLayout::new(class, &key.1, machine))?);
        self.layouts.insert(key, layout.clone());
        Ok(layout)
    }

    /// Builds one component, and appends its ports to `handles`.
    fn instance(
        &mut self,
        id: ClassId,
        name: &str,
        span: Span,
        settings: &[Setting<'a>],
        handles: &mut Vec<Handle>,
    ) -> Outcome<Rc<PortLayout>> {
        let (class, code) = (&self.code.program[id], &self.code.models[id.0 as usize]);
        self.components += 1;
        let mut overrides: Vec<_> = settings.iter().filter_map(Setting::arrived).collect();
        let mut scope = self.scope(id, name, &overrides)?;
        let layout = self.port_layout(id, &mut scope)?;
        scope.parameters().extend_from_slice(&layout.arrays);
        overrides.retain(|it| matches!(code.slots[it.variable], Slot::State(_)));
        if let Some(instances) = &mut self.instances {
            instances.push(Instance {
                class: id,
                span,
                parameters: scope.parameters().clone(),
                overrides: overrides.clone(),
                transfers: Vec::new(),
            });
        }
        let (start, is_root) = (handles.len(), self.depth == 0);
        if is_root {
            self.root_parameters.clone_from(scope.parameters());
        }
        if class.kind == ClassKind::Atomic {
            let group = *self.groups[id.0 as usize]
                .get_or_insert_with(|| self.model.add_group(Components::new(self.code.clone(), id)));
            let mut ports =
                if is_root { self.model.add_root_member(group) } else { self.model.add_member(name, group) };
            layout.declare(handles, |name, direction| match direction {
                Direction::Input => Handle::Input(ports.input(name)),
                Direction::Output => Handle::Output(ports.output(name)),
            });
            self.model.group_mut::<Components>(group).add(scope.parameters(), &handles[start..], &overrides);
            return Ok(layout);
        }
        if self.depth == limits::HIERARCHY {
            self.path.clear();
            return Err(Error::new(
                span,
                format!("coupled models are nested deeper than the limit of {}", limits::HIERARCHY),
            ));
        }
        if !is_root {
            self.model.enter(name);
        }
        layout.declare(handles, |name, direction| match direction {
            Direction::Input => Handle::Input(self.model.input(name)),
            Direction::Output => Handle::Output(self.model.output(name)),
        });
        let board =
            Board { handles: handles[start..].to_vec(), owners: vec![(0, layout.clone())], components: Vec::new() };
        self.depth += 1;
        self.fill(id, scope, settings, board)?;
        self.depth -= 1;
        if !is_root {
            self.model.leave();
        }
        Ok(layout)
    }

    /// Builds what is inside a coupled model.
    fn fill(&mut self, id: ClassId, mut scope: Scope, settings: &[Setting<'a>], mut board: Board) -> Outcome<()> {
        let (class, plan) = (&self.code.program[id], &self.plans[id.0 as usize]);
        let own = self.instances.as_ref().map_or(0, |instances| instances.len() - 1);
        for at in 0..class.components.len() {
            let outer: Vec<_> = settings.iter().filter(|setting| setting.next() == Some(at)).cloned().collect();
            self.children(id, at, &outer, &mut scope, &mut board)?;
        }
        let (code, model, total) = (self.code, &mut self.model, &mut self.connections);
        let instance = self.instances.as_mut().map(|instances| &mut instances[own]);
        let mut wiring = Wiring { code, model, instance, board: &board, total, made: Vec::new(), errors: Vec::new() };
        let outcome = scope.evaluate(code, &mut self.budget, |machine| {
            plan.wires.run(machine, |wires, machine| wiring.run(wires, machine))
        });
        let room =
            (10 * limits::DIAGNOSTICS).saturating_sub(self.reports.iter().rev().take_while(|it| it.is_error()).count());
        self.reports.extend(wiring.finish().take(room).map(|error| error.into_report(&self.path)));
        if let Some(select) = class.behaviour.select {
            self.model.select(wiring::select_function(code.clone(), select, scope.memory));
        }
        outcome
    }

    /// The values of a component's own modifiers that none from further out replaces, each with its code if it is to be
    /// drawn anew for every element.
    fn modifiers(
        &mut self,
        declared: &'a Declared,
        outer: &[Setting],
        scope: &mut Scope,
    ) -> Outcome<Vec<(Setting<'a>, Option<&'a super::plan::Modifier>)>> {
        let mut settings = Vec::new();
        for modifier in &declared.modifiers {
            if !outer.iter().any(|later| later.target.replaces(later.level, &modifier.target, 0)) {
                let value = if modifier.drawn_anew {
                    Val::Null
                } else {
                    self.evaluate(scope, |machine| modifier.value.run(machine, Operand::get))?
                };
                settings.push((
                    Setting { target: &modifier.target, level: 0, value },
                    modifier.drawn_anew.then_some(modifier),
                ));
            }
        }
        Ok(settings)
    }

    /// Builds one declared component, or each element of an array of them.
    fn children(
        &mut self,
        parent: ClassId,
        at: usize,
        outer: &[Setting<'a>],
        scope: &mut Scope,
        board: &mut Board,
    ) -> Outcome<()> {
        let (component, declared) =
            (&self.code.program[parent].components[at], &self.plans[parent.0 as usize].components[at]);
        let sizes =
            self.evaluate(scope, |machine| declared.sizes.run(machine, |sizes, machine| all(sizes, machine)))?;
        if let Some(size) = sizes.iter().find(|size| **size < 0) {
            return Err(Error::new(component.span, format!("an array cannot have {size} components")));
        }
        let count = sizes.iter().fold(1, |count: u64, &size| count.saturating_mul(size as u64));
        let plan = &self.plans[component.class.0 as usize];
        self.make_room(count.saturating_mul(plan.least_components), component.span)?;
        self.refuse_missing_elements(outer, &component.name, &sizes);
        let mut settings = self.modifiers(declared, outer, scope)?;
        settings.extend(outer.iter().map(|setting| (setting.clone(), None)));
        let differs = |(Setting { target, level, .. }, anew): &(Setting, Option<_>)| {
            anew.is_some() || target.per_element.get(*level) == Some(&true) || target.element(*level).is_some()
        };
        let alike = !plan.draws && !settings.iter().any(differs);
        board.components.push((board.owners.len(), sizes.clone()));
        let (mut element, mut entered, mut name, length) =
            (vec![1; sizes.len()], Vec::new(), String::new(), self.path.len());
        for done in 0..count {
            entered.clear();
            for (setting, anew) in &mut settings {
                if let Some(modifier) = anew {
                    setting.value = self.evaluate(scope, |machine| modifier.value.run(machine, Operand::get))?;
                }
                entered.extend(setting.enter(&element, &sizes)?);
            }
            name.clear();
            let _ = write!(name, "{}", Element(&component.name, &element));
            self.path.extend([".", &name]);
            let (start, before) = (board.handles.len(), self.components);
            let layout = self.instance(component.class, &name, component.span, &entered, &mut board.handles)?;
            board.owners.push((start, layout));
            self.path.truncate(length);
            // The first of elements that are alike tells how large they all are, before they take the memory.
            if done == 0 && alike {
                self.make_room((self.components - before).saturating_mul(count - 1), component.span)?;
            }
            advance(&mut element, &sizes);
        }
        Ok(())
    }

    fn refuse_missing_elements(&mut self, settings: &[Setting], name: &str, sizes: &[i64]) {
        for Setting { target, level, .. } in settings {
            let exists = |only: &[i64]| {
                only.len() == sizes.len() && only.iter().zip(sizes).all(|(index, size)| (1..=*size).contains(index))
            };
            if let (Some(only), Some(typed)) = (target.element(*level).filter(|only| !exists(only)), &target.typed) {
                let message = format!(
                    "cannot set `{typed}`: there is no `{}`, as it is declared `{}`",
                    Element(name, only),
                    Element(name, sizes)
                );
                self.reports.push(Report::general(message));
            }
        }
    }
}

fn all(sizes: &[Operand<i64>], machine: &mut Machine) -> Outcome<Vec<i64>> {
    sizes.iter().map(|size| size.get(machine)).collect()
}
