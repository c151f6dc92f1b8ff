//! Transitions, breakpoints and the timeline.

use std::collections::BTreeSet;

use devs_debugger::{Breakpoint, Chain, Message, Origin, Overview, Position, Transition};
use devs_kernel::Value;
use serde_json::{Value as Json, json};

use super::{brief, joined, kind, moment};

/// Messages shown for one side of a transition.
const MOST_MESSAGES: usize = 4;
/// More than a screen has room for.
const MOST_SNAPSHOTS: usize = 400;

pub(in crate::ui) fn transition(at: Position, transition: &Transition) -> Json {
    let passage = |message: &Message| json!({ "port": message.port, "text": brief(&message.value) });
    let passages = |messages: &[Message]| messages.iter().take(MOST_MESSAGES).map(passage).collect::<Vec<_>>();
    let Transition { model, inputs, outputs, before, state, .. } = transition;
    let mut notes = Vec::new();
    let unlisted = inputs.len().saturating_sub(MOST_MESSAGES) + outputs.len().saturating_sub(MOST_MESSAGES);
    notes.extend((unlisted > 0).then(|| format!("{unlisted} more messages")));
    if let (Some(Value::Record(before)), Some(Value::Record(state))) = (before, state) {
        let changed = state.fields.iter().zip(&before.fields).filter(|(new, old)| new != old).take(MOST_MESSAGES);
        notes.extend(changed.map(|((name, value), _)| format!("{name} = {}", brief(value))));
    }
    let (inputs, outputs) = (passages(inputs), passages(outputs));
    joined(
        moment(at),
        json!({ "path": model, "kind": kind(transition.kind), "inputs": inputs, "outputs": outputs, "note": notes.join(", ") }),
    )
}

pub(in crate::ui) fn why(chain: &Chain) -> Json {
    let change = chain.change.as_ref().map(|(old, new)| format!(" went from {} to {}", brief(old), brief(new)));
    let links: Vec<Json> = chain.links.iter().map(|link| transition(link.at, &link.transition)).collect();
    let ending = match chain.origin {
        Origin::Start if links.is_empty() => "It has not changed since the initial state.",
        Origin::Start => "The chain begins in the initial state.",
        Origin::Intervention => "The chain begins with an edit or an injected event.",
        _ => "The chain goes on: ask from its last link, or type `why` with a larger --depth.",
    };
    json!({ "question": chain.subject.clone() + &change.unwrap_or_default(), "links": links, "ending": ending })
}

/// `current` holds the numbers of those that have just been hit.
pub(in crate::ui) fn breakpoints(breakpoints: &[Breakpoint], current: &[u32]) -> Json {
    let row = |Breakpoint { id, text, enabled, hits, .. }: &Breakpoint| {
        let (hits, current) = (hits.to_string(), current.contains(id));
        json!({ "number": id, "text": text, "enabled": enabled, "hits": hits, "current": current })
    };
    breakpoints.iter().map(row).collect()
}

pub(in crate::ui) fn timeline(timeline: &Overview, run: &str) -> Json {
    let flag = |kind: &str, at: Position, label: &str, run: &str| {
        joined(moment(at), json!({ "kind": kind, "label": label, "run": run }))
    };
    let marks = timeline.marks.iter().map(|mark| flag("mark", mark.at, &mark.name, &mark.run));
    let hits = timeline.hits.iter().map(|hit| flag("hit", hit.at, &hit.text, run));
    let branches = timeline.branches.iter().filter_map(|branch| match run {
        _ if branch.run == run => Some(flag("branch", branch.at, &format!("This run leaves {}", branch.parent), run)),
        _ if branch.parent == run => Some(flag("branch", branch.at, &format!("Branch {}", branch.run), &branch.run)),
        _ => None,
    });
    let runs: BTreeSet<&str> =
        timeline.branches.iter().flat_map(|branch| [&*branch.run, &*branch.parent]).chain([run]).collect();
    let stride = timeline.snapshots.len().div_ceil(MOST_SNAPSHOTS).max(1);
    json!({
        "end": moment(timeline.end),
        "until": timeline.until.is_finite().then_some(timeline.until),
        "snapshots": timeline.snapshots.iter().step_by(stride).copied().map(moment).collect::<Json>(),
        "flags": hits.chain(marks).chain(branches).collect::<Json>(),
        "runs": runs,
    })
}
