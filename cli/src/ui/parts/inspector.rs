//! The chosen component, field by field.

use devs_kernel::{Field, NodeId, Value};
use serde_json::{Value as Json, json};

use super::{Look, brief};
use crate::terminal::words::next_time;

/// How many parts of a list or a map are sent: this many from its start, and as many of the changed ones after those.
const FIRST_PARTS: usize = 40;
/// Once this many parts have been sent, lists and records go without theirs.
const MOST_PARTS: usize = 2000;
const MOST_PORTS: usize = 40;

/// `earlier` is the component's state before its last change, if that is known.
pub(in crate::ui) fn inspector(look: Look, node: NodeId, earlier: Option<&Value>) -> Json {
    let (simulator, structure) = (look.simulator, look.simulator.structure());
    let path = structure.path(node);
    let port = |&port| json!({ "name": structure.port_name(port), "input": structure.is_input(port) });
    let ports: Vec<Json> = structure.ports(node).iter().take(MOST_PORTS).map(port).collect();
    // As the user would type it. The root's name stays only where leaving it out could mislead.
    let inner = path
        .split_once('.')
        .map(|(_, inner)| inner)
        .filter(|inner| structure.find(inner).is_ok_and(|found| found == node));
    let short = inner.unwrap_or(&path);
    let details = structure.component(node).map(|component| {
        let (state, before) = look.state(component);
        let before = before.or(earlier);
        let mut walk = Walk { first_index: simulator.first_index(component), left: MOST_PARTS };
        let (fields, more) = match &*state {
            Value::Record(_) | Value::Null => walk.parts(short, &state, before),
            whole => (vec![walk.field("state", short.to_owned(), whole, before.map(Some))], 0),
        };
        let (last, next) = (simulator.last(component), next_time(simulator.next(component)));
        json!({ "last": last, "next": next, "kind": look.mark(component), "fields": fields, "more": more })
    });
    let class = structure.component(node).map_or("coupled model", |component| simulator.class(component));
    json!({ "node": node, "path": path, "short": short, "class": class, "ports": ports, "component": details })
}

struct Walk {
    first_index: i64,
    left: usize,
}

impl Walk {
    /// `before` is `None` if the past is unknown, and `Some(None)` if this part is new.
    fn field(&mut self, name: &str, path: String, value: &Value, before: Option<Option<&Value>>) -> Json {
        let (parts, more) = if self.left > 0 { self.parts(&path, value, before.flatten()) } else { Default::default() };
        let was =
            before.filter(|&before| before != Some(value)).map(|before| before.map_or("absent".to_owned(), brief));
        let text = brief(value);
        json!({ "name": name, "path": path, "whole": !text.contains("..."), "text": text, "was": was, "parts": parts, "more": more })
    }

    /// Some of what `value` holds, and how much is left out.
    fn parts(&mut self, path: &str, value: &Value, before: Option<&Value>) -> (Vec<Json>, usize) {
        let length = match value {
            Value::List(items) => items.len(),
            Value::Record(record) => record.fields.len(),
            _ => 0,
        };
        let changed = |&position: &usize| before.is_some_and(|before| part(before, position) != part(value, position));
        let later = (FIRST_PARTS..length).filter(changed).take(FIRST_PARTS);
        let chosen: Vec<usize> = (0..length.min(FIRST_PARTS)).chain(later).collect();
        self.left = self.left.saturating_sub(chosen.len());
        let mut field = |position: usize| {
            let (name, inner) = part(value, position)?;
            let step = match name {
                Some(name) => name.parse().map_or_else(|_| Field::from(name), Field::Index),
                None => Field::Index(position as i64 + self.first_index),
            };
            let old = before.map(|before| match (before, name) {
                (Value::Record(old), Some(name)) => old.fields.iter().find(|(own, _)| own == name).map(|(_, old)| old),
                _ => part(before, position).map(|(_, old)| old),
            });
            Some(self.field(step.to_string().trim_start_matches('.'), format!("{path}{step}"), inner, old))
        };
        (chosen.iter().filter_map(|&position| field(position)).collect(), length - chosen.len())
    }
}

fn part(value: &Value, position: usize) -> Option<(Option<&str>, &Value)> {
    match value {
        Value::List(items) => items.get(position).map(|item| (None, item)),
        Value::Record(record) => record.fields.get(position).map(|(name, field)| (Some(&**name), field)),
        _ => None,
    }
}
