use std::{
    io::Write,
    process::{Command, Stdio},
};

use devs_diagram::{Diagram, View};
use devs_kernel::Model;

use crate::{line, plant, relay};

const NAMES: [&str; 6] = ["<script>&amp;", "a\"b'c", "]]>", "队列 Очередь", r"back\N\", "{x|y} -> z;"];

fn oddly_named() -> Diagram {
    let mut model = Model::new("<Root>");
    for name in NAMES {
        let (input, part) = (model.input(name), relay(&mut model, name));
        let line = line(&mut model, &format!("{name}{name}"), 2);
        model.connect(input, part.input);
        model.connect(part.output, line.input);
    }
    Diagram::new(&model.into_structure().unwrap(), &View::default())
}

fn assert_shows_names(svg: &str) {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(svg, options).unwrap();
    let texts: Vec<&str> =
        document.descendants().filter(|node| node.has_tag_name("text")).filter_map(|node| node.text()).collect();
    for name in NAMES {
        assert_eq!(texts.iter().filter(|&&text| text == name).count(), 2, "{name} in {texts:?}");
        assert!(texts.contains(&name.repeat(2).as_str()), "{name} in {texts:?}");
    }
}

#[test]
fn names_stay_text_in_svg() {
    assert_shows_names(&oddly_named().to_svg());
}

#[test]
#[ignore = "needs Graphviz"]
fn names_stay_text_when_graphviz_draws_the_dot() {
    let mut graphviz = Command::new("dot").arg("-Tsvg").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    graphviz.stdin.take().unwrap().write_all(oddly_named().to_dot().as_bytes()).unwrap();
    let drawn = graphviz.wait_with_output().unwrap();
    assert!(drawn.status.success());
    assert_shows_names(&String::from_utf8(drawn.stdout).unwrap());
}

#[test]
fn dot_has_a_cluster_per_coupled_model_and_an_edge_per_coupling() {
    let dot = Diagram::new(&plant(3), &View::default()).to_dot();
    assert_eq!(
        (dot.matches("subgraph cluster").count(), dot.matches(" -> ").count(), dot.matches("dashed").count()),
        (2, 6, 1)
    );
}
