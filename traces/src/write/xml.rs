//! XML in the shape of PythonPDEVS's tracer, but well formed: escaped, and with one `port` around a whole bag.

use std::io::{self, Write};

use devs_kernel::{
    Kind, Value,
    files::{Escaped, legal},
};

use super::{Encoder, python::Python};
use crate::{Entry, Error, Happening};

pub(super) struct Xml;

impl Xml {
    pub(super) fn begin(out: &mut dyn Write) -> io::Result<Self> {
        out.write_all(b"<?xml version=\"1.0\"?>\n<trace>\n").map(|()| Self)
    }
}

impl Encoder for Xml {
    fn entry(&mut self, entry: Entry, out: &mut dyn Write) -> Result<(), Error> {
        Ok(entry.into_events().try_for_each(|event| write_event(&event, out))?)
    }

    fn finish(&mut self, out: &mut dyn Write) -> Result<Option<String>, Error> {
        out.write_all(b"</trace>\n")?;
        Ok(None)
    }
}

fn write_event(event: &Entry, out: &mut dyn Write) -> io::Result<()> {
    let kind = if event.kind == Happening::Transition(Kind::Internal) { "IN" } else { "EX" };
    let model = Escaped(&event.model);
    writeln!(out, "<event>\n<model>{model}</model>\n<time>{}</time>\n<kind>{kind}</kind>", event.time)?;
    for (category, bags) in [("I", &event.inputs), ("O", &event.outputs)] {
        for (port, bag) in bags {
            writeln!(out, "<port name=\"{}\" category=\"{category}\">", Escaped(port))?;
            for value in bag {
                writeln!(out, "<message>{}</message>", Escaped(&Python(value).to_string()))?;
            }
            writeln!(out, "</port>")?;
        }
    }
    writeln!(out, "<state>")?;
    let mut summary = &event.state;
    if let Value::Record(record) = &event.state {
        for (name, value) in &record.fields {
            let (category, class) = describe(value);
            writeln!(out, "<attribute category=\"{category}\">\n<name>{}</name>", Escaped(name))?;
            writeln!(out, "<type>{}</type>", Escaped(class))?;
            writeln!(out, "<value>{}</value>\n</attribute>", Escaped(&Python(value).to_string()))?;
        }
        if let [(_, only)] = &record.fields[..] {
            summary = only;
        }
    }
    write_character_data(&Python(summary).to_string(), out)?;
    writeln!(out, "\n</state>\n</event>")
}

/// A section cannot hold its own end, and a raw control character would be normalised or drive a terminal.
fn write_character_data(text: &str, out: &mut dyn Write) -> io::Result<()> {
    let text = legal(text).replace("]]>", "]]]]><![CDATA[>");
    let mut written = 0;
    write!(out, "<![CDATA[")?;
    for (position, found) in text.match_indices(char::is_control) {
        write!(out, "{}]]>{}<![CDATA[", &text[written..position], Escaped(found))?;
        written = position + found.len();
    }
    write!(out, "{}]]>", &text[written..])
}

/// An attribute's category (primitive or compound) and type.
fn describe(value: &Value) -> (&str, &str) {
    match value {
        Value::Null => ("P", "None"),
        Value::Bool(_) => ("P", "Boolean"),
        Value::Integer(_) => ("P", "Integer"),
        Value::Real(_) | Value::Time(_) => ("P", "Real"),
        Value::Text(_) | Value::Name(_) => ("P", "String"),
        Value::List(_) => ("C", "List"),
        Value::Record(record) if record.class.is_empty() => ("C", "Record"),
        Value::Record(record) => ("C", &record.class),
    }
}
