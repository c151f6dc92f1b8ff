//! The XML of PythonPDEVS's tracer.

use std::collections::HashSet;

use devs_kernel::{IndexMap, Kind, Record, Time, Value, printable};
use quick_xml::{
    XmlVersion,
    escape::resolve_xml_entity,
    events::{BytesStart, Event},
};

use super::{DEEPEST, lines::Lines, moment, quoted};
use crate::{Entry, Error, Happening};

pub(super) struct Events {
    reader: quick_xml::Reader<Lines>,
    buffer: Vec<u8>,
    opened: bool,
    closed: bool,
    /// The components whose initial states have come; `None` once anything else has.
    started: Option<HashSet<String>>,
}

enum Token {
    Start(Element),
    End(String),
    Text(String),
    Finish,
}

#[derive(Default)]
struct Element {
    tag: String,
    name: Option<String>,
    category: Option<String>,
    text: String,
    children: Vec<Element>,
}

impl Events {
    pub(super) fn new(lines: Lines) -> Self {
        let mut reader = quick_xml::Reader::from_reader(lines);
        // End tags are matched here, since PythonPDEVS closes a port once for every message in its bag.
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends, config.expand_empty_elements) = (false, true, true);
        Self { reader, buffer: Vec::new(), opened: false, closed: false, started: Some(HashSet::new()) }
    }

    pub(super) fn next(&mut self) -> Result<Option<Entry>, Error> {
        loop {
            let inside = self.opened && !self.closed;
            match self.token()? {
                Token::Text(text) if text.trim().is_empty() => {}
                Token::Start(start) if inside && start.tag == "event" => return self.event().map(Some),
                Token::Start(start) if !self.opened && start.tag == "trace" => self.opened = true,
                Token::End(tag) if inside && tag == "trace" => self.closed = true,
                Token::Finish if self.closed => return Ok(None),
                other if inside => return Err(self.unexpected(&other, "<event> or </trace>")),
                other if self.closed => return Err(self.unexpected(&other, "the end of the file")),
                other => return Err(self.unexpected(&other, "<trace>")),
            }
        }
    }

    fn event(&mut self) -> Result<Entry, Error> {
        let (mut model, mut time, mut kind, mut state) = (None, None, None, Value::Null);
        // By whether it is an input, and by name: a bag may come in several elements.
        let mut bags = IndexMap::<(bool, String), Vec<Value>>::default();
        let mut last_port = None;
        loop {
            let element = match self.token()? {
                Token::Start(start) => self.content(start, 0)?,
                Token::End(tag) if tag == "event" => break,
                Token::End(tag) if tag == "port" && last_port.is_some() => continue,
                Token::Text(text) if text.trim().is_empty() => continue,
                other => return Err(self.unexpected(&other, "</event>")),
            };
            match (element.tag.as_str(), element.text.trim()) {
                ("port", _) => {
                    let (Some(name), Some(category @ ("I" | "O"))) = (element.name, element.category.as_deref()) else {
                        return Err(self.malformed("a <port> needs a name, and the category I or O"));
                    };
                    let bag = bags.entry((category == "I", name));
                    last_port = Some(bag.index());
                    bag.or_default().extend(element.children.into_iter().map(Element::into_value));
                }
                ("message", _) if let Some(port) = last_port => bags[port].push(element.into_value()),
                ("model", text) => model = Some(text.to_owned()),
                ("time", text) => time = Some(moment(text).map_err(|problem| self.malformed(problem))?),
                ("kind", "IN") => kind = Some(Kind::Internal),
                ("kind", "EX") => kind = Some(Kind::External),
                ("kind", text) => return Err(self.malformed(format!("the kind {} is not IN or EX", quoted(text)))),
                ("state", _) => state = element.into_value(),
                _ => return Err(self.unexpected(&Token::Start(element), "a part of an <event>")),
            }
        }
        let (Some(model), Some(time), Some(kind)) = (model, time, kind) else {
            return Err(self.malformed("the <event> that ends here needs a <model>, a <time> and a <kind>"));
        };
        let mut kind = Happening::Transition(kind);
        if kind == Happening::Transition(Kind::External) && last_port.is_none() {
            let is_first = time == Time::ZERO && self.started.as_mut().is_some_and(|seen| seen.insert(model.clone()));
            kind = if is_first { Happening::Initial } else { Happening::Edit };
        }
        if kind != Happening::Initial {
            self.started = None;
        }
        let mut entry = Entry { state, ..Entry::bare(time, model, kind) };
        for ((is_input, port), bag) in bags.into_iter().filter(|(_, bag)| !bag.is_empty()) {
            let side = if is_input { &mut entry.inputs } else { &mut entry.outputs };
            side.push((port, bag));
        }
        Ok(entry)
    }

    /// Reads on to the end of an element whose start has been read.
    fn content(&mut self, mut element: Element, depth: usize) -> Result<Element, Error> {
        if depth > DEEPEST {
            return Err(self.malformed(format!("elements are nested more than {DEEPEST} deep")));
        }
        loop {
            match self.token()? {
                Token::Start(child) => element.children.push(self.content(child, depth + 1)?),
                Token::Text(text) => element.text.push_str(&text),
                Token::End(tag) if tag == element.tag => return Ok(element),
                other => return Err(self.unexpected(&other, &format!("</{}>", printable(&element.tag)))),
            }
        }
    }

    fn token(&mut self) -> Result<Token, Error> {
        loop {
            self.buffer.clear();
            let token = match self.reader.read_event_into(&mut self.buffer) {
                Ok(Event::Start(start)) => Element::start(&start).map(Token::Start),
                Ok(Event::End(end)) => Ok(Token::End(end.trim().to_owned())),
                Ok(Event::Text(text)) => Ok(Token::Text(text.into_inner().into_owned())),
                Ok(Event::CData(text)) => Ok(Token::Text(text.into_inner().into_owned())),
                Ok(Event::GeneralRef(name)) => {
                    let character = name.resolve_char_ref().ok().flatten().map(String::from);
                    let text = character.or_else(|| resolve_xml_entity(&name).map(String::from));
                    text.map(Token::Text).ok_or_else(|| format!("there is no entity {}", quoted(&name)))
                }
                Ok(Event::Eof) => Ok(Token::Finish),
                Ok(_) => continue,
                Err(error) => Err(error.to_string()),
            };
            return token
                .map_err(|cause| self.malformed(format!("the XML is cut or malformed ({})", printable(&cause))));
        }
    }

    fn unexpected(&self, found: &Token, expected: &str) -> Error {
        let found = match found {
            Token::Start(element) => quoted(&format!("<{}>", element.tag)),
            Token::End(tag) => quoted(&format!("</{tag}>")),
            Token::Text(text) => quoted(text.trim()),
            Token::Finish => {
                return self.malformed(format!("the file ends before {expected}: the trace was cut short"));
            }
        };
        self.malformed(format!("expected {expected}, but found {found}"))
    }

    fn malformed(&self, problem: impl Into<String>) -> Error {
        self.reader.get_ref().malformed(problem)
    }
}

impl Element {
    fn start(start: &BytesStart) -> Result<Self, String> {
        let attribute = |name: &str| -> Result<Option<String>, quick_xml::Error> {
            let found = start.try_get_attribute(name)?;
            found.map(|found| Ok(found.normalized_value(XmlVersion::Implicit1_0)?.into_owned())).transpose()
        };
        let attribute = |name| attribute(name).map_err(|error| error.to_string());
        let tag = start.name().into_inner().to_owned();
        Ok(Self { tag, name: attribute("name")?, category: attribute("category")?, ..Self::default() })
    }

    /// Its text; or a record, if it holds `attribute` elements or, as some models write, an element per field.
    fn into_value(self) -> Value {
        if self.children.is_empty() {
            // A state's text stands on a line of its own.
            let text = if self.tag == "state" { self.text.trim().to_owned() } else { self.text };
            return Value::Text(text);
        }
        let fields = self.children.into_iter().map(|mut child| {
            let mut take = |tag: &str| {
                let position = child.children.iter().position(|part| child.tag == "attribute" && part.tag == tag);
                position.map(|position| child.children.remove(position))
            };
            match (take("name"), take("value")) {
                (Some(name), Some(value)) => (name.text.into(), value.into_value()),
                _ => (child.tag.clone().into(), child.into_value()),
            }
        });
        Value::Record(Record { fields: fields.collect(), ..Record::default() })
    }
}
