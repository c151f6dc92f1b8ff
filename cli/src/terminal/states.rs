//! The states of components, for a person and as JSON.

use std::io;

use devs_kernel::{ComponentId, Simulator, Value, printable};

use super::{
    DIM, NAME, json,
    table::Table,
    words::{counted, cut_short, next_time},
};
use crate::error::Result;

/// Unless components were picked, no more than this many are listed.
const LISTED: usize = 20;
/// Up to this many components are few enough for a line for each field.
const FEW: usize = 8;
const MOST_FIELDS: usize = 100;
/// The elements of a list that are shown: more for a few components that were picked.
const FEW_ELEMENTS: usize = 4;
const MANY_ELEMENTS: usize = 64;
// In characters.
const WIDEST_STATE: usize = 90;
const LONGEST_IN_ROW: usize = 120;
const LONGEST_FIELD: usize = 4000;

/// An object from each component's path to its `state`, `last` and `next`.
pub(crate) fn as_json(simulator: &Simulator, components: &[ComponentId]) -> Result<Value> {
    let entry = |&component: &ComponentId| {
        let (state, next) = (simulator.inspect(component, &[])?, json::next(simulator.next(component)));
        let value = object! { "state": state, "last": simulator.last(component), "next": next };
        Ok((simulator.structure().component_path(component), value))
    };
    Ok(json::object(components.iter().map(entry).collect::<Result<Vec<_>>>()?))
}

/// A table of the components, cut short if there are many and they were not `picked`. If a few have states too long
/// for a row, each gets a line for every field instead.
pub(crate) fn print(simulator: &Simulator, components: &[ComponentId], picked: bool) -> Result {
    let is_few = components.len() <= FEW;
    let elements = if picked && is_few { MANY_ELEMENTS } else { FEW_ELEMENTS };
    if is_few {
        let states = components.iter().map(|&component| Ok((component, simulator.inspect(component, &[])?)));
        let states = states.collect::<Result<Vec<_>>>()?;
        if states.iter().any(|(_, state)| fields(state, elements).chars().count() > WIDEST_STATE) {
            return Ok(print_blocks(simulator, &states, elements)?);
        }
    }
    let shown = if picked || components.len() <= LISTED { components.len() } else { LISTED / 2 };
    let mut table = Table::new(&["component", ">last", ">next", "state"]);
    let mut is_cut = false;
    for &component in &components[..shown] {
        let mut state = fields(&simulator.inspect(component, &[])?, elements);
        is_cut |= cut_short(&mut state, LONGEST_IN_ROW);
        let (path, last) = (simulator.structure().component_path(component), simulator.last(component));
        table.row([path, last.to_string(), next_time(simulator.next(component)), state]);
    }
    table.print("")?;
    if shown < components.len() {
        let rest = counted((components.len() - shown) as u64, "more component");
        say!("{DIM}... and {rest}; pick some with --show PATTERN, or see all with --show '*' or --json{DIM:#}")?;
    } else if is_cut {
        say!("{DIM}Long states are cut short; pick a few with --show PATTERN, or see all with --json{DIM:#}")?;
    }
    Ok(())
}

/// A state on one line, with no braces around it.
fn fields(state: &Value, elements: usize) -> String {
    let text = format!("{state:.elements$}");
    text.strip_prefix('{').and_then(|fields| fields.strip_suffix('}')).unwrap_or(&text).to_owned()
}

fn print_blocks(simulator: &Simulator, states: &[(ComponentId, Value)], elements: usize) -> io::Result<()> {
    for (position, (component, state)) in states.iter().enumerate() {
        let (gap, path) = (if position > 0 { "\n" } else { "" }, simulator.structure().component_path(*component));
        let (last, next) = (simulator.last(*component), next_time(simulator.next(*component)));
        say!("{gap}{NAME}{}{NAME:#}  {DIM}last {last}, next {next}{DIM:#}", printable(&path))?;
        print_fields(state, elements)?;
    }
    Ok(())
}

fn print_fields(state: &Value, elements: usize) -> io::Result<()> {
    let fields: Vec<(&str, &Value)> = match state {
        Value::Record(record) => record.fields.iter().map(|(name, value)| (&**name, value)).collect(),
        whole => vec![("state", whole)],
    };
    let mut is_cut = fields.len() > MOST_FIELDS;
    for (name, value) in fields.into_iter().take(MOST_FIELDS) {
        let mut text = format!("{value:.elements$}");
        is_cut |= cut_short(&mut text, LONGEST_FIELD) || text != format!("{value:.*}", elements + 1);
        say!("  {}", wrapped(&format!("{} = {text}", printable(name)), WIDEST_STATE).join("\n      "))?;
    }
    if is_cut { say!("  {DIM}(cut short; --json has all of it){DIM:#}") } else { Ok(()) }
}

/// `text` in lines of at most `width` characters, which break after a comma, or else at a late space, where they can.
fn wrapped(mut text: &str, width: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    while let Some((limit, _)) = text.char_indices().nth(width) {
        let comma = text[..limit].rfind(", ").map(|comma| comma + 2);
        let space = text[..limit].rfind(' ').map(|space| space + 1).filter(|&space| space > limit / 2);
        let (line, rest) = text.split_at(comma.or(space).unwrap_or(limit));
        lines.push(line.trim_end());
        text = rest;
    }
    lines.push(text);
    lines
}
