//! Each of the debugger's events, in words for a person.

use devs_debugger::{Breakpoint, Component, Event, Found, Hit, Stop, TreeNode, Usage};
use devs_kernel::{Value, printable};

use super::{
    changes::change,
    steps::{self, BRIEF, CHANGED, cut, name, next, place},
};
use crate::terminal::{
    BOLD, CAUTION, DIM, printable_lines,
    words::{counted, grouped},
};

/// Without colours. It is empty if there is nothing to say.
pub(crate) fn describe(event: &Event) -> String {
    anstream::adapter::strip_str(&styled(event)).to_string()
}

/// With colours. Whatever comes from a model or a user has its control characters escaped.
pub(crate) fn styled(event: &Event) -> String {
    match event {
        Event::Stopped(stop) => stopped(stop),
        Event::Step(report) => steps::step(report, 5 * BRIEF),
        Event::Trace(report) => steps::step(report, usize::MAX),
        Event::Small(small) => steps::small(small),
        Event::Why(chain) => steps::chain(chain),
        Event::Value { expression, value, before, .. } => {
            format!("{} = {}", printable(expression), marked(value, before.as_ref(), 32))
        }
        Event::Components { shown, omitted, .. } => components(shown, *omitted),
        Event::Tree(nodes) => tree(nodes),
        Event::Digest(digest) => digest.clone(),
        Event::Added(Breakpoint { id, text, .. }) => format!("breakpoint {id}: {}", printable(text)),
        Event::Breakpoints(all) if all.is_empty() => "no breakpoints".into(),
        Event::Breakpoints(all) => lines(all, breakpoint),
        Event::Marks(marks) => lines(marks, |mark| {
            format!("mark {}: {} of {}", name(&mark.name), place(mark.at.step, mark.at.time), printable(&mark.run))
        }),
        Event::Pending(events) => {
            lines(events, |event| format!("{} gets {:.8} at time {}", name(&event.port), event.value, event.time))
        }
        Event::Branched(branch) => format!(
            "this is now the branch {}, which leaves {} after step {}",
            name(&branch.run),
            printable(&branch.parent),
            grouped(branch.at.step)
        ),
        Event::Found(Found { at: Some(at), .. }) => {
            format!("becomes true at {BOLD}{}{BOLD:#}", place(at.step, at.time))
        }
        Event::Found(Found { held_before: true, .. }) => {
            "not found: it is true already before --from, and does not become true again".into()
        }
        Event::Found(_) => "not found: no recorded step makes it true".into(),
        Event::Help(usages) => help(usages),
        Event::Notice(text) | Event::Warning(text) => printable_lines(text),
        _ => String::new(),
    }
}

fn lines<T>(items: &[T], line: impl Fn(&T) -> String) -> String {
    items.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn stopped(stop: &Stop) -> String {
    let reason = match stop {
        Stop::Breakpoint(hits) => return lines(hits, hit),
        Stop::Paused => "paused",
        Stop::Until => "the run ends here; `until TIME` moves its end, and `step` goes past it",
        Stop::End => "the recording ends here; going on records more",
        Stop::Passive => "nothing is scheduled; `inject` can wake the model",
        Stop::Start => "this is the start of the run",
        _ => "",
    };
    reason.into()
}

fn hit(hit: &Hit) -> String {
    let label = hit.id.map_or("suspended".into(), |id| format!("breakpoint {id}"));
    let detail = match (&hit.change, &hit.model) {
        (Some((before, after)), _) => format!(": {}", change(before, after)),
        (None, Some(model)) => format!(", in {}", name(model)),
        (None, None) => String::new(),
    };
    format!("{CAUTION}{label}{CAUTION:#}, {}{detail}", printable(&hit.text))
}

fn breakpoint(breakpoint: &Breakpoint) -> String {
    let state = if breakpoint.enabled { "enabled " } else { "disabled" };
    format!("{:>3}  {state}  {:>8}  {}", breakpoint.id, counted(breakpoint.hits, "hit"), printable(&breakpoint.text))
}

/// A value, with what the last step did to it.
fn marked(value: &Value, before: Option<&Value>, elements: usize) -> String {
    match before.filter(|before| *before != value) {
        Some(before @ Value::List(_)) => {
            format!("{CHANGED}{value:.elements$}{CHANGED:#}  {DIM}last step: {}{DIM:#}", change(before, value))
        }
        Some(before) => format!("{CHANGED}{value:.elements$}{CHANGED:#}  {DIM}(was {before:.4}){DIM:#}"),
        None => format!("{value:.elements$}"),
    }
}

fn components(shown: &[Component], omitted: usize) -> String {
    const IN_FULL: usize = 8;
    const LISTED: usize = 20;
    let heading =
        |one: &Component| format!("{}  {DIM}last at {}, {}{DIM:#}", name(&one.model), one.last, next(one.next));
    if shown.len() <= IN_FULL {
        return lines(shown, |one| [heading(one)].into_iter().chain(fields(one)).collect::<Vec<_>>().join("\n"));
    }
    let line = |one: &Component| match one.before {
        Some(_) => format!("* {}  {CHANGED}{:.3}{CHANGED:#}", heading(one), one.state),
        None => format!("  {}  {:.3}", heading(one), one.state),
    };
    let advice =
        if shown.len() > LISTED { format!("; {DIM}pick some with `show PATTERN`{DIM:#}") } else { String::new() };
    cut(shown.iter().map(line), LISTED, omitted, "").join("\n") + &advice
}

fn fields(component: &Component) -> Vec<String> {
    const LISTED: usize = 60;
    let Value::Record(state) = &component.state else {
        return vec![format!("    {}", marked(&component.state, component.before.as_ref(), 8))];
    };
    let line = |(field, value): &(std::borrow::Cow<str>, Value)| {
        let before = match &component.before {
            Some(Value::Record(before)) => before.fields.iter().find(|(old, _)| old == field).map(|(_, old)| old),
            _ => None,
        };
        let mark = if before.is_some_and(|before| before != value) { '*' } else { ' ' };
        format!("{mark} {} = {}", printable(field), marked(value, before, 8))
    };
    cut(state.fields.iter().take(LISTED).map(line), LISTED, state.fields.len().saturating_sub(LISTED), "  ")
}

fn tree(nodes: &[TreeNode]) -> String {
    let ports = |label: &str, names: &[String]| match names.len() {
        0 => String::new(),
        1..=6 => format!("  {label}: {}", printable(&names.join(", "))),
        count => format!("  {label}: {}, ... {} more", printable(&names[..4].join(", ")), count - 4),
    };
    lines(nodes, |node| {
        let atomic = node.atomic.as_ref().map(|(class, time)| format!("  {}, {}", printable(class), next(*time)));
        let rest = match node.omitted {
            0 => String::new(),
            count => format!("  ({} inside not listed; see `tree PATTERN`)", grouped(count as u64)),
        };
        let (indent, mark) = ("  ".repeat(node.depth), if node.active { " *" } else { "" });
        let (inputs, outputs) = (ports("in", &node.inputs), ports("out", &node.outputs));
        format!(
            "{indent}{}{CHANGED}{mark}{CHANGED:#}{}{DIM}{inputs}{outputs}{rest}{DIM:#}",
            name(&node.name),
            atomic.unwrap_or_default()
        )
    })
}

fn help(usages: &[Usage]) -> String {
    const COLUMN: usize = 30;
    let [usage] = usages else {
        let list = lines(usages, |Usage { name, arguments, summary, .. }| {
            let gap = COLUMN.checked_sub(name.len() + arguments.len() + 1).filter(|&gap| gap > 1);
            let gap = gap.map_or(format!("\n{}", " ".repeat(COLUMN)), |gap| " ".repeat(gap));
            format!("{BOLD}{name}{BOLD:#} {arguments}{gap}{summary}")
        });
        return format!("{list}\n{DIM}`help COMMAND` gives examples and short forms{DIM:#}");
    };
    let short = if usage.short.is_empty() { String::new() } else { format!(" (short: {})", usage.short.join(", ")) };
    let examples: String = usage.examples.iter().map(|example| format!("\n    {example}")).collect();
    format!("{BOLD}{}{BOLD:#} {}\n  {}{short}{examples}", usage.name, usage.arguments, usage.summary)
}
