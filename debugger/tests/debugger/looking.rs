//! Showing, tracing, completing and sampling.

use devs_debugger::{Event, Transition};

use crate::support::{Desk, field, plain, plant};

fn traced(desk: &mut Desk, lines: &str) -> Vec<Transition> {
    let reports = desk
        .ok(lines)
        .into_iter()
        .filter_map(|event| if let Event::Trace(report) = event { Some(report) } else { None });
    reports.flat_map(|report| report.transitions).collect()
}

#[test]
fn show_tells_what_the_last_step_changed_also_after_a_jump() {
    let Some(Event::Components { shown, .. }) = Desk::recorded().ok("jump end; jump step 1; show *").pop() else {
        panic!()
    };
    let changed: Vec<_> = shown.iter().filter(|one| one.before.is_some()).map(|one| &*one.model).collect();
    assert_eq!(changed, ["Plant.a", "Plant.b", "Plant.line.stage[1]"]);
    assert_eq!(shown[2].before.as_ref().unwrap().to_string(), "{queue = [], phase = idle, left = 0.0}");
}

#[test]
fn a_trace_has_the_chosen_components_less_what_is_hidden() {
    let mut desk = Desk::recorded();
    let all = traced(&mut desk, "trace; continue").len();
    assert_eq!(Some(&(all as u64)), plain(&plant(), |simulator| simulator.transitions().total()).last());
    let rest = traced(&mut desk, "reset; hide line; hide a; hide b; hide sink.limit; continue");
    assert_eq!(rest.len().to_string(), desk.print("sink.count"));
    assert_eq!(rest[0].state.as_ref().unwrap().to_string(), "{count = 1}");
    let stages = traced(&mut desk, "trace off; trace line; hide line.stage*.queue; reset; continue");
    assert!(!stages.is_empty());
    assert!(stages.iter().all(|one| one.state.as_ref().unwrap().to_string().starts_with("{phase")));
    assert_eq!(traced(&mut desk, "trace off; reset; continue"), []);
}

#[test]
fn an_io_trace_sees_a_coupled_model_from_outside() {
    let mut desk = Desk::recorded();
    let crossings = traced(&mut desk, "trace io line; continue");
    assert!(crossings.iter().all(|one| one.model == "Plant.line" && one.state.is_none()));
    let count = |side: fn(&Transition) -> usize| crossings.iter().map(side).sum::<usize>().to_string();
    assert_eq!(count(|one| one.inputs.len()), desk.print("a.made + b.made"));
    assert_eq!(count(|one| one.outputs.len()), desk.print("sink.count"));
}

#[test]
fn commands_paths_fields_and_ports_complete() {
    let desk = Desk::fresh();
    for (line, start, words) in [
        ("rev", 0, &["reverse-continue"][..]),
        ("show line.st", 5, &["line.stage[1]", "line.stage[2]"]),
        ("p 1+Plant.sink.c", 4, &["Plant.sink.count"]),
        ("break line.stage[2].", 6, &["line.stage[2].queue", "line.stage[2].phase", "line.stage[2].left"]),
        ("inject sink.", 7, &["sink.jobs"]),
    ] {
        assert_eq!(desk.debugger.complete(line), (start, words.iter().map(|word| word.to_string()).collect()));
    }
}

#[test]
fn samples_are_true_values_and_keep_the_extremes() {
    let truth = plain(&plant(), |simulator| field(simulator, "line.stage[1]", "queue"));
    let size =
        |step: usize| if let devs_kernel::Value::List(jobs) = &truth[step] { jobs.len() as f64 } else { f64::NAN };
    let samples = Desk::recorded().debugger.samples("size(line.stage[1].queue)", 5, &mut |_, _| {}).unwrap();
    assert!(samples.len() <= 19 && samples.is_sorted_by_key(|(at, _)| at.step));
    assert!(samples.iter().all(|(at, value)| value.as_f64() == Some(size(at.step as usize))));
    let greatest = samples.iter().filter_map(|(_, value)| value.as_f64()).fold(0.0, f64::max);
    assert_eq!(greatest, (0..truth.len()).map(size).fold(0.0, f64::max));
}

#[test]
fn recent_transitions_come_newest_first() {
    let counts = plain(&plant(), |simulator| field(simulator, "sink", "count"));
    let mut desk = Desk::recorded();
    desk.ok("jump step 200");
    let recent = desk.debugger.recent("sink", 5, &mut |_, _| {}).unwrap();
    let expected: Vec<usize> = (1..=200).rev().filter(|&step| counts[step] != counts[step - 1]).take(5).collect();
    assert_eq!(recent.iter().map(|link| link.at.step as usize).collect::<Vec<_>>(), expected);
}
