//! What differs between two states, in a few words.

use devs_kernel::{Value, printable};

/// A line such as `left: 1.0 -> 0.5` for each field that differs.
pub(super) fn changes(before: &Value, after: &Value) -> Vec<String> {
    let mut lines = Vec::new();
    collect("", before, after, &mut lines);
    lines
}

fn collect(path: &str, before: &Value, after: &Value, lines: &mut Vec<String>) {
    match (before, after) {
        _ if before == after => {}
        (Value::Record(old), Value::Record(new))
            if old.fields.iter().map(|(name, _)| name).eq(new.fields.iter().map(|(name, _)| name)) =>
        {
            let dot = if path.is_empty() { "" } else { "." };
            for ((name, old), (_, new)) in old.fields.iter().zip(&new.fields) {
                collect(&format!("{path}{dot}{}", printable(name)), old, new, lines);
            }
        }
        _ => lines.push(format!("{}: {}", if path.is_empty() { "state" } else { path }, change(before, after))),
    }
}

/// Two long lists would look alike when cut short, so for those it names the difference.
pub(super) fn change(before: &Value, after: &Value) -> String {
    const SHORT: usize = 4;
    let list = |items: &[Value]| format!("{:.SHORT$}", Value::List(items.to_vec()));
    let (Value::List(old), Value::List(new)) = (before, after) else { return format!("{before:.8} -> {after:.8}") };
    if let Some(gained) = new.strip_prefix(&old[..]) {
        format!("gains {} (size {})", list(gained), new.len())
    } else if let Some(lost) = old.strip_suffix(&new[..]).or(old.strip_prefix(&new[..])) {
        format!("loses {} (size {})", list(lost), new.len())
    } else if old.len() == new.len() && old.len() > SHORT {
        let (old, new): (Vec<_>, Vec<_>) =
            old.iter().zip(new).filter(|(a, b)| a != b).map(|(a, b)| (a.clone(), b.clone())).unzip();
        format!("{} of its elements, {} -> {}", old.len(), list(&old), list(&new))
    } else {
        format!("{} -> {}", list(old), list(new))
    }
}
