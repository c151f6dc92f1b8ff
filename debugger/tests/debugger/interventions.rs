//! Edits, injected events, and the branches that they start.

use devs_debugger::{Event, Stop};
use devs_history::Strategy;
use devs_kernel::{Goal, Intervention, Record, Value};

use crate::support::{Desk, END, hash, model, plain, plant};

#[test]
fn an_edit_counts_the_next_time_from_the_last_transition_but_not_into_the_past() {
    let mut desk = Desk::fresh();
    desk.ok("jump 0.5; set a.gap = 0.75");
    assert_eq!((desk.print("a.next"), desk.step(), desk.run()), ("0.75".into(), 1, "first".into()));
    desk.ok("set a.gap = 0.25");
    assert_eq!(desk.print("a.next"), "0.5");
    desk.ok("step");
    assert_eq!((desk.print("a.made"), desk.time()), ("1".into(), 0.5.into()));
}

#[test]
fn a_branch_replays_alike_and_outlives_its_unchanged_parent() {
    let mut desk = Desk::recorded();
    let events = desk.ok("jump 100; mark fork; set line.stage[2].left = 30");
    assert!(matches!(&events[0], Event::Branched(branch) if branch.parent == "first" && branch.run == desk.run()));
    desk.ok("jump 150; inject line.jobs Job(77, 3); continue");
    let (branch, end) = (desk.run(), desk.step());
    let digests = |desk: &mut Desk| {
        (0..=end)
            .rev()
            .step_by(7)
            .map(|step| (desk.ok(&format!("jump step {step}")), desk.digest()).1)
            .collect::<Vec<_>>()
    };
    let seen = digests(&mut desk);
    assert_eq!(desk.debugger.overview().unwrap().interventions.len(), 2);

    desk.ok("switch first; jump end");
    assert_eq!(Some(&desk.digest()), plain(&plant(), hash).last());
    assert_ne!(desk.digest(), seen[0]);
    desk.reopen(&branch);
    desk.store.remove("first").unwrap();
    assert_eq!(digests(&mut desk), seen);
}

/// The digest at the end of a plain run in which the line gets one more job at time 150.5.
fn with_extra_job() -> String {
    let mut simulator = plant()().unwrap();
    let port = simulator.structure().find_port(simulator.structure().find("line").unwrap(), "jobs").unwrap();
    let fields = vec![("id".into(), Value::Integer(77)), ("size".into(), Value::Integer(3))];
    let value = Value::Record(Record { class: "Job".into(), fields });
    simulator.run_to(Goal::time(150.5.into())).unwrap();
    simulator.intervene(&Intervention::Inject { port, value, time: 150.5.into() }.to_bytes()).unwrap();
    simulator.run_to(Goal::time(END.into())).unwrap();
    hash(&simulator)
}

#[test]
fn an_event_for_later_is_delivered_once_however_the_run_gets_there() {
    for moves in
        ["continue", "jump 200; reset; continue", "step 150; back 60; step 100; jump 300", "jump 150.25; small; small"]
    {
        for mut desk in [Desk::recorded(), Desk::fresh()] {
            desk.ok(&format!("jump 100; inject line.jobs Job(id = 77, size = 3) at 150.5; {moves}; jump {END}"));
            assert_eq!(desk.digest(), with_extra_job(), "{moves}");
        }
    }
}

#[test]
fn an_event_for_later_is_recorded_at_quit() {
    let mut desk = Desk::recorded();
    let events = desk.ok("jump 100; inject line.jobs Job(77, 3) at 150.5");
    assert!(matches!(events.last(), Some(Event::Notice(text)) if text.contains("a kill before then loses it")));
    desk.reopen(&desk.run());
    desk.ok(&format!("jump {END}"));
    assert_eq!(desk.digest(), with_extra_job());
}

#[test]
fn an_event_for_later_is_judged_by_the_state_at_its_time() {
    let mut desk = Desk::new(model("gate.mo", include_bytes!("gate.mo")), Strategy::Periodic, 0, true);
    assert!(desk.attempt("inject in 1 at 12").unwrap_err().contains("closed"));
    desk.ok("inject in 1 at 7; inject in 2 at 8");
    assert!(desk.attempt("inject in 4 at 9").unwrap_err().contains("full"));
    desk.ok("jump 20");
    assert_eq!(desk.print("total"), "3");
    // The model fails on the way there, unless the user steps in.
    let events = desk.ok("inject in 0 at 107");
    assert!(events.iter().any(|event| matches!(event, Event::Warning(text) if text.contains("would refuse"))));
}

#[test]
fn closing_records_it_too() {
    let mut desk = Desk::fresh();
    desk.ok("inject line.jobs Job(77, 3) at 150.5");
    desk.debugger.close().unwrap();
    let recorded: Vec<_> = desk.store.open("first").unwrap().interventions().map(|(at, _)| at.time).collect();
    assert_eq!(recorded, [150.5.into()]);
}

#[test]
fn a_mark_never_shows_a_state_at_a_time_by_which_it_had_changed() {
    for change in ["jump 0.5; set sink.count = 7", "inject sink.jobs 1 at 0.5"] {
        let mut desk = Desk::fresh();
        desk.ok(&format!("jump 0.75; mark late; reset; {change}; jump late"));
        assert_eq!((desk.print("sink.count"), desk.time()), ("0".into(), 0.5.into()), "{change}");
    }
}

#[test]
fn a_search_takes_no_bound_from_another_run() {
    let mut desk = Desk::recorded();
    desk.ok("jump 200; mark late; jump 100; set sink.count = 0");
    assert!(desk.attempt("find sink.count > 0 --to late").unwrap_err().contains("`switch first`"));
}

#[test]
fn a_later_branch_expects_the_event_too_and_an_earlier_one_drops_it_aloud() {
    let mut desk = Desk::fresh();
    desk.ok("jump 100; inject line.jobs Job(77, 3) at 150.5; jump 200; jump 120; set a.note = \"again\"");
    assert!(matches!(desk.stop("break on line.jobs if value.id == 77 and time > 150; continue"), Stop::Breakpoint(_)));
    assert_eq!(desk.time(), 150.5.into());
    let events = desk.ok("inject line.jobs Job(78, 1) at 300; jump 50; set a.note = \"early\"");
    assert!(events.iter().any(|event| matches!(event, Event::Warning(text) if text.contains("at 300.0` is dropped"))));
}

#[test]
fn a_failure_leaves_the_step_before_from_which_an_edit_goes_on() {
    let mut desk = Desk::fresh();
    desk.ok("set sink.limit = 20");
    for command in ["continue", "step", "jump 300"] {
        assert!(desk.attempt(command).unwrap_err().contains("the sink is full"), "{command}");
        assert_eq!(desk.print("sink.count"), "20");
    }
    desk.ok("small; small; small; small");
    assert!(desk.attempt("small").unwrap_err().contains("the sink is full"));
    assert_eq!(desk.stop("set sink.limit = 9999; continue"), Stop::Until);
    assert_eq!(desk.run(), "first");
}
