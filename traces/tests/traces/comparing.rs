use devs_traces::{Difference, Error, Format, Side, compare};

use crate::shop::{assert_equal, file, run, trace};

fn part(a: Side<Error>, b: Side<Error>, tolerance: Option<f64>) -> Option<(String, Vec<String>)> {
    let Difference { time, model, fields, .. } = compare(a, b, tolerance).unwrap().difference?;
    Some((format!("{model} at {time}"), fields.into_iter().map(|found| found.field).collect()))
}

/// A reference line for `model` at time 1.
fn line(model: &str, inputs: &str, state: &str) -> String {
    let head = format!(r#""time": 1.0, "model": "{model}", "kind": "external""#);
    format!("{{{head}, \"inputs\": {{\"in\": [{inputs}]}}, \"outputs\": {{}}, \"state\": {state}, \"next\": null}}\n")
}

/// The same from PythonPDEVS, which closes the port after every message.
fn event(model: &str, messages: &[&str], state: &str) -> String {
    let bag: String = messages.iter().map(|message| format!("<message>{message}</message>\n</port>\n")).collect();
    let head = format!("<model>{model}</model>\n<time>1.0</time>\n<kind>EX</kind>");
    format!("<event>\n{head}\n<port name=\"in\" category=\"I\">\n{bag}<state>\n{state}\n</state>\n</event>\n")
}

fn xml(events: &[String]) -> Side<'static, Error> {
    file(format!("<?xml version=\"1.0\"?>\n<trace>\n{}</trace>", events.concat()))
}

#[test]
fn a_run_equals_its_traces_in_every_pairing() {
    for period in ["1.5", "1.000000000001"] {
        let sides = || [run(period), file(trace(period, Format::Jsonl)), file(trace(period, Format::Xml))];
        for first in 0..3 {
            for second in sides() {
                assert!(assert_equal(sides().into_iter().nth(first).unwrap(), second).unchecked.is_empty());
            }
        }
    }
}

#[test]
fn any_changed_value_is_found_and_named() {
    let cases = [
        (Format::Jsonl, "\"balance\":-3", "\"balance\":-4", "Shop.cell.server at 2.5", "state.balance"),
        (Format::Jsonl, "\"step\":2,", "\"step\":3,", "Shop.cell.server at 1.5", "step"),
        (Format::Jsonl, "\"next\":3.0", "\"next\":3.000000000001", "Shop.p10 at 1.5", "next"),
        (Format::Jsonl, "{\"id\":1,", "{\"id\":2,", "Shop.p1 at 2.0", "outputs.jobs.id"),
        (Format::Jsonl, "\"note\":\"1.0\"", "\"note\":\"1\"", "Shop.cell.server at 5.5", "state.note"),
        (Format::Xml, "<value>-3<", "<value>-4<", "Shop.cell.server at 2.5", "state.balance"),
        (Format::Xml, "<value>Idle<", "<value>Busy<", "Shop.cell.server at 0.0", "state.phase"),
        (Format::Xml, "<value>1.0<", "<value>1<", "Shop.cell.server at 5.5", "state.note"),
        (Format::Xml, "[Job(id=102", "[Job(id=7", "Shop.cell.server at 3.0", "state.queue[0].id"),
        (Format::Xml, "<message>Job(id=102", "<message>Job(id=101", "Shop.cell.server at 3.0", "inputs.jobs"),
    ];
    for (format, old, new, place, field) in cases {
        let changed = trace("1.5", format).replacen(old, new, 1);
        let expected = Some((place.to_owned(), vec![field.to_owned()]));
        assert_eq!(part(run("1.5"), file(&changed), None), expected, "{new}");
        assert_eq!(part(file(&changed), run("1.5"), None), expected, "{new}");
    }
}

#[test]
fn a_missing_transition_is_the_difference() {
    let jsonl = trace("1.5", Format::Jsonl);
    let without = |gone: usize| {
        file(jsonl.lines().enumerate().filter(|l| l.0 != gone).map(|l| l.1).collect::<Vec<_>>().join("\n"))
    };
    assert_eq!(part(without(1), run("1.5"), None), Some(("Shop.p1 at 1.0".into(), vec![])));
    assert_eq!(part(run("1.5"), without(jsonl.lines().count() - 1), None), Some(("Shop.p1 at 10.0".into(), vec![])));
    let runs = compare(run("1.5"), run("2"), None).unwrap();
    assert_eq!((runs.agreed, runs.started_apart), (2, Some("Shop.p10".into())));
}

#[test]
fn a_bag_is_a_multiset() {
    let differ = |a, b, tolerance| part(file(line("m", a, "{}")), file(line("m", b, "{}")), tolerance).is_some();
    assert!(!differ("1, 2, 2", "2, 1.0, 2", None));
    assert!(differ("1, 2, 2", "2, 1, 1", None));
    assert!(differ("1, 1", "1", None));
    assert!(!differ("1.2, 1.0, -3", "-3.1, 0.9, 1.1", Some(0.1)));
    assert!(!differ(
        r#"{"a": 1.0, "b": 1}, {"a": 1.1, "b": 2}"#,
        r#"{"b": 2, "a": 1.0}, {"b": 1, "a": 1.1}"#,
        Some(0.1)
    ));
}

#[test]
fn numbers_agree_within_the_tolerance() {
    let differ = |a, b, tolerance| part(file(line("m", "1", a)), file(line("m", "1", b)), tolerance).is_some();
    assert!(!differ("0.30000000000000004", "0.3", None));
    assert!(differ("0.30000000000000004", "0.3", Some(0.0)));
    assert!(differ("0.300000000002", "0.3", None));
    assert!(!differ("0.3000009", "0.3", Some(1e-6)));
    assert!(differ("0.3000011", "0.3", Some(1e-6)));
    assert!(differ("9007199254740993", "9007199254740992", None));
    assert!(differ("\"inf\"", "1e300", Some(1e308)));
    let exact = trace("1.5", Format::Jsonl).replacen("0.30000000000000004", "0.3", 1);
    assert!(part(run("1.5"), file(exact), None).is_some());
}

#[test]
fn what_python_prints_is_understood() {
    let same = [
        ("null", "None"),
        ("true", "True"),
        ("\"inf\"", "inf"),
        ("1e-7", "1e-07"),
        ("[1, 2]", "deque([1, 2])"),
        ("[1]", "(1,)"),
        ("\"red\"", "Colour.red"),
        ("[\"red\"]", "[&lt;Colour.red: 1&gt;]"),
        (r#"{"id": 1, "to": "it's"}"#, r#"{'to': "it's", 'id': 1}"#),
        (r#"{"id": 1, "job": {"size": 2.5}}"#, "Order(id=1, job=Job(size=2.5))"),
    ];
    for (json, python) in same {
        let events = [event("m", &["7", python], "<![CDATA[a = 1, b = idle]]>")];
        assert_equal(file(line("m", &format!("{json}, 7"), r#"{"a": 1, "b": "idle"}"#)), xml(&events));
        assert!(part(file(line("m", "0, 7", r#"{"a": 1, "b": "idle"}"#)), xml(&events), None).is_some(), "{python}");
    }
}

#[test]
fn fields_that_xml_leaves_out_are_reported() {
    let ours = || file(line("m", "1", r#"{"a": 1, "b": 2}"#));
    assert_eq!(assert_equal(ours(), xml(&[event("m", &["1"], "<a>1</a><![CDATA[?]]>")])).unchecked, ["m.b"]);
    assert_eq!(assert_equal(xml(&[event("m", &["1"], "<![CDATA[<State>]]>")]), ours()).unchecked, ["m.a", "m.b"]);
    assert!(part(ours(), xml(&[event("m", &["1"], "<a>2</a>")]), None).is_some());
    assert!(part(file(line("m", "1", r#"{"a": "on"}"#)), xml(&[event("m", &["1"], "off")]), None).is_some());
}

#[test]
fn events_are_reordered_within_a_step_and_no_further() {
    let ours = |names: [&str; 2]| file(names.map(|name| line(name, "1", "0")).concat());
    let theirs = |names: [&str; 2]| xml(&names.map(|name| event(name, &["1"], "0")));
    assert_equal(ours(["p1", "p10"]), theirs(["p10", "p1"]));
    assert_equal(theirs(["p10", "p1"]), theirs(["p1", "p10"]));
    assert!(part(ours(["a", "b"]), theirs(["b", "a"]), None).is_some());
    assert!(part(ours(["b", "a"]), theirs(["a", "b"]), None).is_some());
}

#[test]
fn a_name_that_xml_repeats_hides_nothing() {
    let jobs = |first| xml(&[event("m", &["1"], &format!("<job>{first}</job><job>2</job>"))]);
    assert_eq!(part(jobs(1), jobs(7), None), Some(("m at 1.0".into(), vec!["state.job".into()])));

    let port = |message| format!("<port name=\"in\" category=\"I\"><message>{message}</message></port><state>");
    let apart = || xml(&[event("m", &["1"], "0").replace("<state>", &port(2))]);
    assert_equal(file(line("m", "1, 2", "0")), apart());
    assert!(part(file(line("m", "2", "0")), apart(), None).is_some());
}

#[test]
fn a_state_of_very_many_fields_is_compared_with_part_of_it() {
    let all: Vec<String> = (0..40_000).map(|number| format!("\"f{number}\": {number}")).collect();
    let ours = || file(line("m", "1", &format!("{{{}}}", all.join(", "))));
    let printed: String = (1..40_000).map(|number| format!("<f{number}>{number}</f{number}>")).collect();
    assert_eq!(assert_equal(ours(), xml(&[event("m", &["1"], &printed)])).unchecked, ["m.f0"]);
}
