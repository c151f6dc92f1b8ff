//! What a step puts on the boxes and wires in sight.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use devs_debugger::{Message, Phase};
use devs_diagram::ShapeKind;
use devs_kernel::{ComponentId, PortId, Value};
use serde_json::{Value as Json, json};

use super::{Look, brief};
use crate::{terminal::words::next_time, ui::stage::Stage};

/// Fields shown in a box.
const LINES: usize = 3;
/// After this long, the remaining boxes go without their fields: a state may have megabytes.
const READING: Duration = Duration::from_millis(50);
const MOST_MESSAGES: usize = 200;

pub(in crate::ui) fn activity(look: Look, stage: &Stage) -> Json {
    let Stage { structure, diagram, layout, in_sight, .. } = stage;
    // A box that holds many components takes the mark of the first that has one.
    let mut marks = BTreeMap::new();
    let listed = look.transitions().iter().filter_map(|transition| Some((transition.component?, transition.kind)));
    for (component, cause) in listed.chain(look.kinds.iter().copied()) {
        if let Some((shape, mark)) = diagram.shape_of(structure.node(component)).zip(look.mark_for(cause)) {
            marks.entry(shape).or_insert(mark);
        }
    }
    let deadline = Instant::now() + READING;
    let mut faces: BTreeMap<usize, Json> = marks
        .iter()
        .map(|(&shape, mark)| (shape, json!({ "shape": shape, "kind": mark, "lines": [], "next": null })))
        .collect();
    for &shape in in_sight.iter().filter(|&&shape| diagram.shapes[shape].kind == ShapeKind::Component) {
        let Some(component) = structure.component(diagram.shapes[shape].node) else { continue };
        let lines = if Instant::now() < deadline { lines(look, component) } else { Vec::new() };
        let next = next_time(look.simulator.next(component));
        faces.insert(shape, json!({ "shape": shape, "kind": look.mark(component), "lines": lines, "next": next }));
    }
    let phase = look.phase().map_or(0, |phase| phase as u8);
    let moment = look.shown.map(|shown| format!("{layout} {} {phase}", shown.report.at.step)).unwrap_or_default();
    let faces: Vec<Json> = faces.into_values().collect();
    json!({ "layout": layout, "moment": moment, "phase": phase, "faces": faces, "events": events(look, stage) })
}

/// The fields that fit in a box: the changed ones first of all, but in their declared order.
fn lines(look: Look, component: ComponentId) -> Vec<Json> {
    let (state, before) = look.state(component);
    let line = |name: &str, value, changed| json!({ "name": name, "text": brief(value), "changed": changed });
    let fields = match &*state {
        Value::Record(record) => &record.fields,
        Value::Null => return Vec::new(),
        whole => return vec![line("state", whole, before.is_some_and(|before| before != whole))],
    };
    let changed = |position: usize| matches!(before, Some(Value::Record(old)) if old.fields.get(position) != fields.get(position));
    let mut chosen: Vec<usize> = (0..fields.len()).collect();
    chosen.sort_by_cached_key(|&position| !changed(position));
    chosen.truncate(LINES);
    chosen.sort_unstable();
    chosen.into_iter().map(|position| line(&fields[position].0, &fields[position].1, changed(position))).collect()
}

/// One figure for each pin that messages start at and each way that they take from there.
fn events(look: Look, Stage { structure, diagram, .. }: &Stage) -> Vec<Json> {
    let phase = look.phase();
    if !matches!(phase, None | Some(Phase::Outputs | Phase::Routed | Phase::Kinds)) {
        return Vec::new();
    }
    let port = |path: &str, name: &str| structure.find_port(structure.find(path).ok()?, name).ok();
    let messages = |inputs: bool| {
        let each = look.transitions().iter().flat_map(move |transition| {
            let messages = if inputs { &transition.inputs } else { &transition.outputs };
            messages.iter().map(|message| (transition.model.as_str(), message))
        });
        each.take(MOST_MESSAGES).filter_map(|(path, message)| Some((port(path, &message.port)?, message)))
    };
    let mut figures = BTreeMap::<(usize, Vec<usize>), (&Message, usize)>::new();
    let mut add = |pin: Option<usize>, wires, message| {
        if let Some(pin) = pin {
            figures.entry((pin, wires)).or_insert((message, 0)).1 += 1;
        }
    };
    let mut routed: Vec<PortId> = Vec::new();
    for (to, message) in messages(true).filter(|_| phase != Some(Phase::Outputs)) {
        let from = message.from.as_ref().and_then(|(path, name)| port(path, name));
        let wires = from.map(|from| diagram.route(structure, from, to)).unwrap_or_default();
        routed.extend(from);
        add(wires.first().map(|&wire| diagram.wires[wire].from).or(diagram.pin_of(to)), wires, message);
    }
    for (from, message) in messages(false).filter(|(from, _)| !routed.contains(from)) {
        add(diagram.pin_of(from), Vec::new(), message);
    }
    let figure = |((pin, wires), (first, count)): (_, (&Message, usize))| {
        let many = if count > 1 { format!("{count}× ") } else { String::new() };
        json!({ "pin": pin, "wires": wires, "text": many + &brief(&first.value) })
    };
    figures.into_iter().map(figure).collect()
}
