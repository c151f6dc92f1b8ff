//! From a line of the prompt to a command.

use std::str::FromStr;

use devs_kernel::{Kind, Time, printable};

use super::{Command, Moment, Search, Trigger, Usage};
use crate::{Error, error::Result};

impl FromStr for Command {
    type Err = Error;

    fn from_str(line: &str) -> Result<Self> {
        let (word, rest) = first_word(line);
        let usage = Usage::find(word)?;
        let optional = || (!rest.is_empty()).then(|| rest.to_owned());
        let required = || optional().ok_or_else(|| usage.misused());
        let bare = |command| if rest.is_empty() { Ok(command) } else { Err(usage.misused()) };
        let steps = || if rest.is_empty() { Ok(1) } else { count(rest) };
        Ok(match usage.name {
            "step" => Self::Step(steps()?),
            "back" => Self::Back(steps()?),
            "small" => bare(Self::Small)?,
            "continue" => bare(Self::Continue)?,
            "reverse-continue" => bare(Self::ReverseContinue)?,
            "realtime" => Self::Realtime(optional().map(|text| scale(&text)).transpose()?),
            "until" => Self::Until(required()?),
            "jump" => Self::Jump(required()?.parse()?),
            "reset" => bare(Self::Reset)?,
            "mark" => Self::Mark(required()?),
            "print" => Self::Print(required()?),
            "show" => Self::Show(optional().unwrap_or("*".into())),
            "last" => bare(Self::Last)?,
            "tree" => Self::Tree(optional()),
            "digest" => bare(Self::Digest)?,
            "break" | "tbreak" => {
                Self::Break { trigger: trigger(rest).ok_or_else(|| usage.misused())?, once: usage.name == "tbreak" }
            }
            "watch" => Self::Break { trigger: Trigger::Watch(required()?), once: false },
            "enable" => Self::Enable(numbers(rest)?),
            "disable" => Self::Disable(numbers(rest)?),
            "delete" => Self::Delete(numbers(rest)?),
            "info" => Self::Info,
            "find" => Self::Find(search(rest, usage)?),
            "why" => why(rest, usage)?,
            "set" => {
                match rest.split_once('=').map(|(field, value)| (field.trim_end_matches(':').trim(), value.trim())) {
                    Some((field, value)) if !field.is_empty() && !value.is_empty() => {
                        Self::Set { field: field.into(), value: value.into() }
                    }
                    _ => return Err(usage.misused()),
                }
            }
            "inject" => inject(rest, usage)?,
            "switch" => Self::Switch(required()?),
            "trace" => match first_word(rest) {
                ("off", "") => Self::Hide("*".into()),
                ("" | "on", "") => Self::Trace { pattern: "*".into(), io: false },
                ("io", pattern) if !pattern.is_empty() => Self::Trace { pattern: pattern.into(), io: true },
                _ => Self::Trace { pattern: rest.into(), io: false },
            },
            "hide" => Self::Hide(optional().unwrap_or("*".into())),
            "help" => Self::Help(optional()),
            "quit" => bare(Self::Quit)?,
            name => unreachable!("`{name}` has a usage and no parser"),
        })
    }
}

impl FromStr for Moment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        match first_word(text) {
            ("start", "") => Ok(Self::Step(0)),
            ("end", "") => Ok(Self::End),
            ("step" | "--step", number) => count(number).map(Self::Step),
            _ if let Some(number) = text.strip_prefix('#') => count(number).map(Self::Step),
            (name, "")
                if name.starts_with(|c: char| c.is_alphabetic() || c == '_') && name.parse::<Time>().is_err() =>
            {
                Ok(Self::Mark(name.into()))
            }
            _ => match text.parse()? {
                time if time < Time::ZERO => Err(Error::input(format!("time {time} is before the start, which is 0"))),
                time if time > Time::MAX => Err(Error::input("no run reaches that time; `end` is its last step")),
                time => Ok(Self::Time(time)),
            },
        }
    }
}

/// Where `text` has white space outside brackets and strings.
fn gaps(text: &str) -> impl Iterator<Item = usize> {
    let (mut depth, mut quoted, mut escaped) = (0usize, false, false);
    text.char_indices().filter_map(move |(at, c)| {
        match c {
            _ if escaped => escaped = false,
            '\\' if quoted => escaped = true,
            '"' => quoted = !quoted,
            _ if quoted => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => return (depth == 0 && c.is_whitespace()).then_some(at),
        }
        None
    })
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    gaps(text).next().map_or((text, ""), |at| (&text[..at], text[at..].trim_start()))
}

fn words(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (word, rest) = first_word(text);
        text = rest;
        (!word.is_empty()).then_some(word)
    })
}

/// A whole number, which may be grouped as the debugger itself writes it: `1,207`.
fn count(text: &str) -> Result<u64> {
    let grouped = text.split([',', '_']).skip(1).all(|group| group.len() == 3);
    let number = text.replace([',', '_'], "").parse().ok().filter(|_| grouped);
    number.ok_or_else(|| Error::input(format!("`{:.60}` is not a whole number from 0 up", printable(text))))
}

fn numbers(text: &str) -> Result<Vec<u32>> {
    let number = |word: &str| {
        let refusal = || format!("`{:.60}` is not a breakpoint's number; `info` lists them", printable(word));
        word.parse().map_err(|_| Error::input(refusal()))
    };
    text.split([' ', '\t', ',']).filter(|word| !word.is_empty()).map(number).collect()
}

fn scale(text: &str) -> Result<f64> {
    let advice = if text.contains(',') { "use a point, as in 0.5" } else { "write a number, such as 2 or 0.5" };
    text.parse().map_err(|_| Error::input(format!("`{:.60}` is not a scale; {advice}", printable(text))))
}

fn trigger(text: &str) -> Option<Trigger> {
    let (target, rest) = match first_word(text) {
        ("" | "if" | "on", "") => return None,
        ("on", rest) => first_word(rest),
        ("if" | "when", condition) => return Some(Trigger::Condition(condition.into())),
        _ => return Some(Trigger::Condition(text.into())),
    };
    let (kind, rest) = match first_word(rest) {
        ("internal", rest) => (Some(Kind::Internal), rest),
        ("external", rest) => (Some(Kind::External), rest),
        ("confluent", rest) => (Some(Kind::Confluent), rest),
        _ => (None, rest),
    };
    let condition = match first_word(rest) {
        ("", _) => None,
        ("if", condition) if !condition.is_empty() => Some(condition.into()),
        _ => return None,
    };
    Some(Trigger::Transition { target: target.into(), kind, condition })
}

fn search(text: &str, usage: &Usage) -> Result<Search> {
    let (mut search, mut condition, mut words) = (Search::new(""), Vec::new(), words(text));
    while let Some(word) = words.next() {
        let mut moment = || match words.next().ok_or_else(|| usage.misused())? {
            "step" => count(words.next().ok_or_else(|| usage.misused())?).map(Moment::Step),
            other => other.parse(),
        };
        match word {
            "--last" => search.last = true,
            "--from" => search.from = moment()?,
            "--to" => search.to = moment()?,
            _ if word.starts_with("--") => return Err(usage.misused()),
            _ => condition.push(word),
        }
    }
    if condition.is_empty() { Err(usage.misused()) } else { Ok(Search { condition: condition.join(" "), ..search }) }
}

fn why(text: &str, usage: &Usage) -> Result<Command> {
    let (subject, depth) = match words(text).collect::<Vec<_>>()[..] {
        [] => (None, None),
        ["--depth", depth] => (None, Some(depth)),
        [subject] => (Some(subject), None),
        [subject, "--depth", depth] | ["--depth", depth, subject] => (Some(subject), Some(depth)),
        _ => return Err(usage.misused()),
    };
    let depth = depth.map(count).transpose()?.map_or(Command::DEPTH, |depth| depth.try_into().unwrap_or(usize::MAX));
    Ok(Command::Why { subject: subject.map(str::to_owned), depth })
}

fn inject(text: &str, usage: &Usage) -> Result<Command> {
    let words: Vec<&str> = words(text).collect();
    let (port, value, at) = match words[..] {
        [port, ref value @ .., "at", time] => (port, value, Some(time.parse()?)),
        [port, ref value @ ..] => (port, value, None),
        [] => return Err(usage.misused()),
    };
    if value.is_empty() || value.last() == Some(&"at") {
        return Err(usage.misused());
    }
    Ok(Command::Inject { port: port.into(), value: value.join(" "), at })
}
