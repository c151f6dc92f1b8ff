//! A map's key is shown as a field's name. This reads back one that has parts, such as `[3, 0]` or `{x = 1, y = 2}`.

use super::{Record, Value};

/// Far more than a key has, and little enough for the stack.
const DEEPEST: usize = 32;

/// The list or record that `text` shows, if it is one.
pub(super) fn compound(mut text: &str) -> Option<Value> {
    let value = value(&mut text, DEEPEST)?;
    (text.is_empty() && matches!(value, Value::List(_) | Value::Record(_))).then_some(value)
}

fn value(text: &mut &str, depth: usize) -> Option<Value> {
    let depth = depth.checked_sub(1)?;
    if eat(text, '[') {
        items(text, ']', |text| value(text, depth)).map(Value::List)
    } else if eat(text, '{') {
        let field = |text: &mut &str| {
            let name = word(text)?.to_owned();
            eat(text, '=').then_some(())?;
            Some((name.into(), value(text, depth)?))
        };
        items(text, '}', field).map(|fields| Value::Record(Record { class: "".into(), fields }))
    } else if eat(text, '"') {
        string(text).map(Value::Text)
    } else {
        Some(match word(text)? {
            "null" => Value::Null,
            word if let Ok(truth) = word.parse() => Value::Bool(truth),
            word if let Ok(integer) = word.parse() => Value::Integer(integer),
            // Floats have no order and no hash, so in a key a decimal is a time, which reads its own digits.
            word => Value::Name(word.to_owned().into()),
        })
    }
}

fn eat(text: &mut &str, sign: char) -> bool {
    text.trim_start().strip_prefix(sign).map(|rest| *text = rest).is_some()
}

fn word<'a>(text: &mut &'a str) -> Option<&'a str> {
    let rest = text.trim_start();
    let word;
    (word, *text) = rest.split_at(rest.find([' ', ',', '=', ']', '}']).unwrap_or(rest.len()));
    Some(word).filter(|word| !word.is_empty())
}

fn items<T>(text: &mut &str, close: char, item: impl Fn(&mut &str) -> Option<T>) -> Option<Vec<T>> {
    let mut items = Vec::new();
    while !eat(text, close) {
        (items.is_empty() || eat(text, ',')).then_some(())?;
        items.push(item(text)?);
    }
    Some(items)
}

/// Reads up to the closing quote. A key with a control character in it is not read.
fn string(text: &mut &str) -> Option<String> {
    let (mut string, mut chars) = (String::new(), text.chars());
    loop {
        string.push(match chars.next()? {
            '"' => break,
            '\\' => chars.next().filter(|escaped| matches!(escaped, '"' | '\\'))?,
            other => other,
        });
    }
    *text = chars.as_str();
    Some(string)
}
