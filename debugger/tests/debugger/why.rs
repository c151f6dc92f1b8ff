//! Chains of causes, against the same rule applied to a full trace.

use devs_debugger::{Cause, Chain, Event, Origin};
use devs_kernel::Simulator;

use crate::support::{Desk, field, plain, plant};

/// For each step, each transition's component and first sender.
type Trace = Vec<Vec<(String, Option<String>)>>;

fn transitions(simulator: &Simulator) -> Vec<(String, Option<String>)> {
    let (structure, Some(step)) = (simulator.structure(), simulator.last_step()) else { return Vec::new() };
    let sender = |component| {
        step.inputs(component).unwrap().first().map(|input| structure.path(structure.owner(input.from.unwrap())))
    };
    step.transitions().map(|(component, _)| (structure.component_path(component), sender(component))).collect()
}

fn expected(trace: &Trace, start: Option<(usize, String)>) -> Vec<(usize, String)> {
    let cause = |(step, model): &(usize, String)| match &trace[*step].iter().find(|(own, _)| own == model).unwrap().1 {
        Some(sender) => Some((*step, sender.clone())),
        None => {
            Some((trace[..*step].iter().rposition(|step| step.iter().any(|(own, _)| own == model))?, model.clone()))
        }
    };
    std::iter::successors(start, cause).take(20).collect()
}

fn chain(desk: &mut Desk, lines: &str) -> Chain {
    let Some(Event::Why(chain)) = desk.ok(lines).pop() else { panic!("no chain") };
    chain
}

#[test]
fn why_follows_senders_and_schedules_as_a_full_trace_does() {
    let (trace, mut desk) = (plain(&plant(), transitions), Desk::recorded());
    for (path, name) in
        [("Plant.sink", "count"), ("Plant.line.stage[2]", "phase"), ("Plant.b", "size"), ("Plant.a", "note")]
    {
        let values = plain(&plant(), |simulator| field(simulator, path, name));
        for at in (0..trace.len()).step_by(23) {
            let changed = (1..=at).rfind(|&step| values[step] != values[step - 1]);
            let chain = chain(&mut desk, &format!("jump step {at}; why {path}.{name}"));
            let links: Vec<_> =
                chain.links.iter().map(|link| (link.at.step as usize, link.transition.model.clone())).collect();
            assert_eq!(links, expected(&trace, changed.map(|step| (step, path.into()))), "{path}.{name} at {at}");
            assert_eq!(chain.change, changed.map(|step| (values[step - 1].clone(), values[step].clone())));
            assert_eq!(desk.step(), at as u64);
        }
    }
}

#[test]
fn a_chain_ends_at_an_intervention() {
    let mut desk = Desk::fresh();
    let kinds = |chain: Chain| (chain.links.iter().map(|link| link.transition.kind).collect::<Vec<_>>(), chain.origin);
    let edited = chain(&mut desk, "jump 0.5; set a.gap = 0.75; step; why a.made");
    assert_eq!(kinds(edited), (vec![Cause::Internal, Cause::Edit], Origin::Intervention));
    let injected = chain(&mut desk, "inject sink.jobs 1; step; why sink");
    assert_eq!(kinds(injected), (vec![Cause::External], Origin::Intervention));
}

#[test]
fn why_alone_asks_about_the_watch_that_was_hit() {
    let chain = chain(&mut Desk::recorded(), "watch sink.count; continue; why --depth 2");
    assert_eq!((&*chain.subject, chain.links.len(), chain.origin), ("Plant.sink.count", 2, Origin::Depth));
}
