//! Looking at the state, and at what the last step did to it.

use std::time::{Duration, Instant};

use devs_kernel::{ComponentId, Goal, NodeId, Simulator, Value};

use super::{Debugger, Sink};
use crate::{
    Component, Error, Event, Position, StepReport, Transition, TreeNode,
    describe::{changed, position},
    error::Result,
    expression::{Expression, Scene, Scope},
    probe::Course,
};

/// The most components that one event describes for a person.
const MOST_SHOWN: usize = 200;
/// A tree lists so many children of each coupled model, and so many lines in all.
const MOST_CHILDREN: usize = 40;
const MOST_LINES: usize = 400;
/// How long a single step may spend on reading the states that it leaves.
const READING: Duration = Duration::from_millis(10);

/// The states before a single step past the end of a run. Going back for them would end the recording, with a
/// snapshot for every such step.
pub(super) struct Departure {
    run: String,
    step: u64,
    states: Vec<Value>,
}

impl Debugger {
    /// `None` in the past, where going back costs no snapshot, and for a model too large to read at each step.
    pub(super) fn departure_from_end(&self) -> Option<Departure> {
        let (simulator, started) = (self.simulator(), Instant::now());
        let components = simulator.structure().components();
        if self.is_scripted || self.step() != self.tape.end().step || components.len() > MOST_SHOWN {
            return None;
        }
        let states = components.map(|one| simulator.inspect(one, &[]).ok().filter(|_| started.elapsed() < READING));
        Some(Departure { run: self.tape.name().into(), step: self.step(), states: states.collect::<Option<_>>()? })
    }

    pub(super) fn most_shown(&self) -> usize {
        if self.is_scripted { usize::MAX } else { MOST_SHOWN }
    }

    /// What `look` finds before the last step, if that may have changed one of `components`.
    fn earlier<T>(&mut self, components: &[ComponentId], look: impl FnOnce(&Simulator) -> T) -> Result<Option<T>> {
        let (simulator, step) = (self.simulator(), self.step());
        let may_differ = components.iter().any(|&component| simulator.last(component) == simulator.time())
            || self.tape.interventions().any(|(at, _)| at.step == step);
        if self.is_scripted || step == 0 || !may_differ {
            return Ok(None);
        }
        // The present is worth showing even where the step before it cannot be rebuilt.
        self.excursion(|debugger| Ok(debugger.go(Goal::step(step - 1)).ok().map(|()| look(debugger.simulator()))))
    }

    pub(super) fn print(&mut self, text: &str) -> Result<Event> {
        let expression = Expression::compile(text, self.simulator(), Scope::Model)?;
        let value = expression.value(&self.scene())?;
        expression.needs.check_names(self.simulator(), &self.factory)?;
        let before =
            self.earlier(&expression.needs.components, |simulator| expression.value(&Scene::of(simulator)).ok())?;
        Ok(Event::Value { expression: text.into(), before: before.flatten().filter(|before| *before != value), value })
    }

    pub(super) fn show(&mut self, pattern: &str) -> Result<Event> {
        let mut components = self.simulator().structure().select(&[pattern])?;
        let omitted = components.split_off(components.len().min(self.most_shown())).len();
        let states = |simulator: &Simulator| components.iter().map(|&one| simulator.inspect(one, &[]).ok()).collect();
        let mut befores = self.earlier(&components, states)?.unwrap_or(Vec::new()).into_iter();
        let simulator = self.simulator();
        let describe = |&component: &ComponentId| {
            let state = simulator.inspect(component, &[])?;
            Ok(Component {
                model: simulator.structure().component_path(component),
                component,
                before: befores.next().flatten().filter(|before| *before != state),
                state,
                last: simulator.last(component),
                next: simulator.next(component),
            })
        };
        Ok(Event::Components { shown: components.iter().map(describe).collect::<Result<_>>()?, omitted })
    }

    pub(super) fn last(&mut self) -> Result<Event> {
        let Some(before) = self.step().checked_sub(1) else {
            return Ok(Event::Notice("this is the initial state; no step has been taken".into()));
        };
        if let Some(Departure { run, step, states }) = &self.departure
            && (run.as_str(), *step) == (self.tape.name(), before)
            && self.simulator().last_step().is_some()
        {
            let mut report = self.report()?;
            for transition in &mut report.transitions {
                transition.before = transition.component.map(|one| states[one.index()].clone());
            }
            return Ok(Event::Step(report));
        }
        self.excursion(|debugger| {
            debugger.rerun(before + 1)?;
            let mut report = debugger.report()?;
            debugger.go(Goal::step(before))?;
            debugger.fill_in_before(&mut report)?;
            Ok(Event::Step(report))
        })
    }

    /// Stands just after `step`, with its messages at hand.
    pub(super) fn rerun(&mut self, step: u64) -> Result<()> {
        if self.step() != step || self.simulator().last_step().is_none() {
            self.go(Goal::step(step - 1))?;
            self.tape.course(true).advance(Goal::step(step), self.remote.flag())?;
        }
        if self.step() == step { Ok(()) } else { Err(Error::Interrupted) }
    }

    /// The step that the simulator has just taken.
    pub(super) fn report(&self) -> Result<StepReport> {
        let (simulator, mut transitions, mut omitted) = (self.simulator(), Vec::new(), 0);
        if let Some(view) = simulator.last_step() {
            let changed = changed(view);
            for &(component, kind) in changed.iter().take(self.most_shown()) {
                transitions
                    .push(Transition::of(simulator.structure(), view, component, kind)?.with_outcome(simulator)?);
            }
            omitted = changed.len() - transitions.len();
        }
        Ok(StepReport { at: position(simulator), transitions, omitted })
    }

    /// Takes the present states as those before the step of `report`.
    pub(super) fn fill_in_before(&self, report: &mut StepReport) -> Result<()> {
        for transition in &mut report.transitions {
            transition.before = transition.component.map(|one| self.simulator().inspect(one, &[])).transpose()?;
        }
        Ok(())
    }

    pub(super) fn tree(&self, pattern: Option<&str>) -> Result<Event> {
        let (simulator, structure) = (self.simulator(), self.simulator().structure());
        let tops = pattern.map_or(Ok(vec![structure.root()]), |pattern| structure.matching(pattern))?;
        let mut open: Vec<(NodeId, usize)> = tops.iter().take(MOST_LINES).rev().map(|&node| (node, 0)).collect();
        let mut lines = Vec::new();
        while let Some((node, depth)) = open.pop() {
            let room = MOST_LINES.saturating_sub(lines.len() + open.len()).min(MOST_CHILDREN);
            let listed: Vec<NodeId> = structure.children(node).take(room).collect();
            open.extend(listed.iter().rev().map(|&child| (child, depth + 1)));
            let ports = |inputs| {
                let ports = structure.ports(node).iter().filter(|&&port| structure.is_input(port) == inputs);
                ports.map(|&port| structure.port_name(port).to_owned()).collect()
            };
            let component = structure.component(node);
            lines.push(TreeNode {
                depth,
                name: if depth == 0 { structure.path(node) } else { structure.name(node).into() },
                atomic: component.map(|component| (simulator.class(component).into(), simulator.next(component))),
                inputs: ports(true),
                outputs: ports(false),
                active: self.step() > 0 && component.is_some_and(|one| simulator.last(one) == simulator.time()),
                omitted: structure.children(node).count() - listed.len(),
            });
        }
        Ok(Event::Tree(lines))
    }

    /// The values of a numeric or other expression over the whole recorded run, for a plot. Of the changes in each of
    /// `points` equal spans of time, the least, the greatest and the last are kept.
    #[doc(hidden)]
    pub fn samples(&mut self, expression: &str, points: usize, sink: Sink) -> Result<Vec<(Position, Value)>> {
        let expression = Expression::compile(expression, self.simulator(), Scope::Model)?;
        let samples = self.searcher(sink).samples(&expression, points);
        self.remote.withdraw();
        samples
    }
}
