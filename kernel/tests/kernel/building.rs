//! Mistakes in putting a model together, and finding its parts by name.

use devs_kernel::{Model, Options, Simulator, Structure};

use crate::script::{Ticker, ticker};

fn mistake(build: impl FnOnce(&mut Model)) -> String {
    let mut model = Model::new("Root");
    build(&mut model);
    Simulator::new(model, Options::default()).err().unwrap().to_string()
}

#[test]
fn bad_couplings_and_names_are_refused() {
    let to_itself = mistake(|model| {
        let only = ticker(model, "a", 1.0);
        model.connect(only.output, only.input);
    });
    assert_eq!(to_itself, "cannot connect Root.a.out to Root.a.in: a component cannot be coupled to itself");
    let twice = mistake(|model| {
        let (a, b) = (ticker(model, "a", 1.0), ticker(model, "b", 1.0));
        (0..2).for_each(|_| model.connect(a.output, b.input));
    });
    assert!(twice.starts_with("Root.a.out is connected to Root.b.in twice"));
    let across = mistake(|model| {
        let (a, b) = (ticker(model, "a", 1.0), model.coupled("inner", |model| ticker(model, "b", 1.0)));
        model.connect(a.output, b.input);
    });
    assert!(across.contains("different coupled models"));
    let through = mistake(|model| {
        let (input, output) = (model.input::<u8>("in"), model.output("out"));
        model.connect(input, output);
    });
    assert!(through.contains("an input cannot feed an output"));
    assert!(
        mistake(|model| _ = ["a", "a"].map(|name| ticker(model, name, 1.0)))
            .contains("two components are called Root.a")
    );
    assert!(
        mistake(|model| _ = ["p", "p"].map(|name| model.input::<u8>(name))).contains("two ports are called Root.p")
    );
}

#[test]
fn names_are_checked_among_many() {
    let among_many = |name: &str| {
        mistake(|model| {
            (0..100).for_each(|number| _ = ticker(model, &format!("°é[{number}]"), 1.0));
            ticker(model, name, 1.0);
        })
    };
    assert!(among_many("°é[57]").starts_with("two components are called Root.°é[57];"));
    for (name, shown) in [("a.b", "a.b"), ("*", "*"), ("", ""), ("a\n", "a\\n"), ("\u{85}", "\\u{85}")] {
        assert!(among_many(name).starts_with(&format!("`{shown}` cannot be a name")), "{name:?}");
    }
}

#[test]
fn a_port_of_another_model_fails_the_step() {
    let mut other = Model::new("Other");
    other.input::<String>("first");
    let foreign = other.output::<i32>("second");
    let mut model = Model::new("Root");
    model.input::<u8>("first");
    model.input::<Vec<u8>>("second");
    model.add("a", |ports| Ticker { period: 1.0, input: ports.input("in"), output: foreign });
    let failure = Simulator::new(model, Options::default()).unwrap().step().unwrap_err();
    assert!(failure.to_string().contains("this port belongs to another model"), "{failure}");
}

#[test]
fn routes_that_double_at_every_level_are_refused_quickly() {
    let message = mistake(|model| {
        let source = ticker(model, "source", 1.0);
        let mut outer = Vec::new();
        for _ in 0..100 {
            model.enter("level");
            let inputs = ["a", "b"].map(|name| model.input::<i32>(name));
            for input in inputs {
                outer.iter().for_each(|&above| model.connect(above, input));
            }
            if outer.is_empty() {
                model.connect(source.output, inputs[0]);
            }
            outer = inputs.to_vec();
        }
        let sink = ticker(model, "sink", 1.0);
        model.connect(outer[0], sink.input);
    });
    assert!(message.contains("routes"), "{message}");
}

fn line() -> Structure {
    let mut model = Model::new("Line");
    ticker(&mut model, "source", 1.0);
    model.coupled("plant", |model| ["stage[1]", "stage[2]", "cell[1,2]"].map(|name| ticker(model, name, 1.0)));
    model.into_structure().unwrap()
}

#[test]
fn patterns_pick_components() {
    let structure = line();
    for (pattern, expected) in [
        ("source", &[0][..]),
        ("Line.source", &[0]),
        ("Line", &[0, 1, 2, 3]),
        ("plant", &[1, 2, 3]),
        ("plant.stage[*]", &[1, 2]),
        ("*[2]", &[2]),
        ("plant.cell[1, 2]", &[3]),
        ("Line.*e", &[0]),
        ("p*t", &[1, 2, 3]),
    ] {
        let picked: Vec<usize> = structure.select(&[pattern]).unwrap().iter().map(|id| id.index()).collect();
        assert_eq!(picked, expected, "{pattern}");
    }
}

#[test]
fn a_pattern_that_picks_nothing_gets_the_nearest_names() {
    let structure = line();
    for (pattern, expected) in [
        ("sorce", "`source`"),
        ("plant.stge[2]", "`plant.stage[2]`"),
        ("stage[1]", "`plant.stage[1]`"),
        ("zz*", "`plant`"),
    ] {
        let message = structure.matching(pattern).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
