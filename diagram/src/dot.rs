//! A diagram in Graphviz's DOT language.

use crate::{
    Diagram, ShapeKind,
    text::{escaped, grouped},
};

impl Diagram {
    /// The boxes and wires as a DOT graph, for Graphviz to lay out. An open coupled model is a cluster.
    pub fn to_dot(&self) -> String {
        let mut writer =
            Writer { diagram: self, pins: self.pins_by_shape(), children: self.children(), lines: Vec::new() };
        if !self.shapes.is_empty() {
            writer.shape(0, "  ");
        }
        for wire in &self.wires {
            let many = (wire.couplings > 1).then(|| format!("label=\"× {}\", penwidth=2", grouped(wire.couplings)));
            let notes: Vec<String> = many.into_iter().chain(wire.transfer.then(|| "style=dashed".to_owned())).collect();
            let notes = if notes.is_empty() { String::new() } else { format!(" [{}]", notes.join(", ")) };
            writer.lines.push(format!("  {}:e -> {}:w{notes};", writer.end(wire.from), writer.end(wire.to)));
        }
        let font = "fontname=Helvetica, fontsize=11";
        let head =
            format!("  graph [rankdir=LR, labeljust=l, {font}];\n  node [shape=plain, {font}];\n  edge [{font}];");
        format!("digraph model {{\n{head}\n{}\n}}\n", writer.lines.join("\n"))
    }
}

struct Writer<'a> {
    diagram: &'a Diagram,
    pins: Vec<Vec<usize>>,
    children: Vec<Vec<usize>>,
    lines: Vec<String>,
}

impl Writer<'_> {
    /// The recursion ends within [`View::DEEPEST`](crate::View::DEEPEST) levels.
    fn shape(&mut self, position: usize, indent: &str) {
        let shape = &self.diagram.shapes[position];
        if shape.kind != ShapeKind::Open {
            return self.lines.push(format!("{indent}{} [label=<{}>];", quoted(&shape.path), self.table(position)));
        }
        self.lines.push(format!("{indent}subgraph cluster_{position} {{"));
        self.lines.push(format!("{indent}  label=<<b>{}</b>>; style=rounded; color=gray60;", text(&shape.label)));
        for &pin in &self.pins[position] {
            let label = text(&self.diagram.pins[pin].label);
            self.lines.push(format!("{indent}  {} [shape=cds, height=0.35, label=<{label}>];", self.end(pin)));
        }
        for child in std::mem::take(&mut self.children[position]) {
            self.shape(child, &format!("{indent}  "));
        }
        self.lines.push(format!("{indent}}}"));
    }

    /// A closed box: its name over its inputs and outputs.
    fn table(&self, position: usize) -> String {
        let (shape, pins) = (&self.diagram.shapes[position], &self.diagram.pins);
        let (inputs, outputs): (Vec<usize>, Vec<usize>) = self.pins[position].iter().partition(|&&pin| pins[pin].input);
        let cell = |pin: Option<&usize>, side: &str| match pin {
            Some(&pin) => format!(r#"<td port="p{pin}" align="{side}">{}</td>"#, text(&pins[pin].label)),
            None => "<td></td>".to_owned(),
        };
        let row = |row| format!("<tr>{}{}</tr>", cell(inputs.get(row), "left"), cell(outputs.get(row), "right"));
        let rows: String = (0..inputs.len().max(outputs.len())).map(row).collect();
        let title = format!("<b>{}</b> {}", text(&shape.label), shape.detail);
        format!(
            r#"<table style="rounded" cellborder="0"><tr><td colspan="2">{}</td></tr>{rows}</table>"#,
            title.trim_end()
        )
    }

    /// What an edge calls a pin: a node of its own in a cluster, or else a port of a node.
    fn end(&self, pin: usize) -> String {
        let shape = &self.diagram.shapes[self.diagram.pins[pin].shape];
        match shape.kind {
            ShapeKind::Open => quoted(&format!("{}..p{pin}", shape.path)),
            _ => format!("{}:p{pin}", quoted(&shape.path)),
        }
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', r"\\").replace('"', "\\\""))
}

/// Graphviz expands `\N` and its like even in an HTML label.
fn text(label: &str) -> String {
    escaped(label).replace('\\', r"\\")
}
