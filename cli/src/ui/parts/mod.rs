//! The debugger's data as the page takes it. Times, step numbers and values go as text, since JavaScript would round
//! them.

pub(super) mod activity;
pub(super) mod inspector;
pub(super) mod lists;
pub(super) mod plot;

use std::borrow::Cow;

use devs_debugger::{Cause, Phase, Position, StepReport, Transition};
use devs_kernel::{ComponentId, Simulator, Value};
use serde_json::{Value as Json, json};

use crate::terminal::words::cut_short;

/// A step as the page shows it: whole, or up to one of its phases.
pub(super) struct Shown {
    pub(super) report: StepReport,
    pub(super) phase: Option<Phase>,
}

/// What the page shows of the simulation at one moment.
#[derive(Clone, Copy)]
pub(super) struct Look<'a> {
    pub(super) simulator: &'a Simulator,
    pub(super) shown: Option<&'a Shown>,
    /// Every transition of the last step, sorted, if that is known. A report lists only the first of a large step.
    pub(super) kinds: &'a [(ComponentId, Cause)],
}

impl<'a> Look<'a> {
    fn phase(self) -> Option<Phase> {
        self.shown?.phase
    }

    fn transitions(self) -> &'a [Transition] {
        self.shown.map_or(&[], |shown| &shown.report.transitions)
    }

    fn transition(self, component: ComponentId) -> Option<&'a Transition> {
        self.transitions().iter().find(|transition| transition.component == Some(component))
    }

    /// Whether the step has come as far as its new states.
    fn has_states(self) -> bool {
        self.phase().is_none_or(|phase| phase >= Phase::States)
    }

    /// A component's state, and what that was before the step if the step has changed it.
    fn state(self, component: ComponentId) -> (Cow<'a, Value>, Option<&'a Value>) {
        let transition = self.transition(component).filter(|_| self.has_states());
        // In the fifth phase the simulator has not moved yet, so only the report knows the new state.
        let reported = transition.and_then(|transition| transition.state.as_ref()).map(Cow::Borrowed);
        let read =
            || self.simulator.inspect(component, &[]).unwrap_or_else(|fault| Value::Name(fault.to_string().into()));
        (reported.unwrap_or_else(|| Cow::Owned(read())), transition.and_then(|transition| transition.before.as_ref()))
    }

    fn mark(self, component: ComponentId) -> Option<&'static str> {
        let unlisted = || Some(self.kinds[self.kinds.binary_search_by_key(&component, |(own, _)| *own).ok()?].1);
        self.mark_for(self.transition(component).map(|transition| transition.kind).or_else(unlisted)?)
    }

    fn mark_for(self, cause: Cause) -> Option<&'static str> {
        match self.phase() {
            Some(Phase::Imminent | Phase::Outputs | Phase::Routed) => (cause != Cause::External).then_some("imminent"),
            Some(Phase::States | Phase::Scheduled) => Some("new"),
            Some(Phase::Kinds) | None => Some(kind(cause)),
        }
    }
}

fn kind(cause: Cause) -> &'static str {
    if cause == Cause::Edit { "edited" } else { cause.name() }
}

pub(super) fn moment(at: Position) -> Json {
    json!({ "step": at.step.to_string(), "time": at.time })
}

/// The fields of two objects in one.
pub(super) fn joined(mut first: Json, second: Json) -> Json {
    if let (Json::Object(first), Json::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

/// A value in about a line.
fn brief(value: &Value) -> String {
    const LONGEST: usize = 200;
    let mut text = format!("{value:.8}");
    cut_short(&mut text, LONGEST);
    text
}
