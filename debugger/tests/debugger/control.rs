//! The modes and phases of the statechart.

use std::{
    thread,
    time::{Duration, Instant},
};

use devs_debugger::{Cause, Command, Error, Event, Mode, Phase, Progress, Stop};

use crate::support::{Desk, hash, plain, plant};

#[test]
fn small_steps_show_the_six_phases_of_one_step() {
    let mut desk = Desk::fresh();
    let mut phases = Vec::new();
    for _ in 0..6 {
        assert_eq!(desk.step(), 0);
        let Event::Small(small) = desk.ok("small").remove(0) else { panic!("no phase was shown") };
        assert_eq!(desk.debugger.status().phase, small.phase);
        phases.push(small);
    }
    assert_eq!(phases.iter().map(|small| small.phase as u8).collect::<Vec<_>>(), [1, 2, 3, 4, 5, 6]);
    let found = |phase: Phase| &phases[phase as usize - 1].step.transitions;
    let kinds: Vec<_> = found(Phase::Kinds).iter().map(|one| (&*one.model, one.kind)).collect();
    assert_eq!(
        kinds,
        [("Plant.a", Cause::Internal), ("Plant.b", Cause::Internal), ("Plant.line.stage[1]", Cause::External)]
    );
    assert_eq!(found(Phase::Outputs)[0].outputs[0].value.to_string(), "{id = 1, size = 2}");
    let senders: Vec<_> = found(Phase::Routed)[2].inputs.iter().map(|input| input.from.clone().unwrap().0).collect();
    assert_eq!(senders, ["Plant.a", "Plant.b"]);
    assert_eq!((&found(Phase::Kinds)[2].state, found(Phase::States)[2].next), (&None, None));
    assert!(found(Phase::States)[2].state.as_ref().unwrap().to_string().contains("phase = busy, left = 2.0"));
    assert_eq!((found(Phase::Scheduled)[2].next, desk.step()), (Some(3.into()), 1));
}

#[test]
fn a_pause_ends_an_endless_run_at_a_whole_step() {
    let mut desk = Desk::fresh();
    desk.ok("until inf");
    let (remote, mut last) = (desk.debugger.remote(), None);
    let mut pause_on_progress = |event, _: &_| match event {
        Event::Progress(Progress::Running(_)) => remote.pause(),
        event => last = Some(event),
    };
    desk.debugger.execute(&Command::Continue, &mut pause_on_progress).unwrap();
    assert_eq!((last, desk.debugger.status().mode), (Some(Event::Stopped(Stop::Paused)), Mode::Paused));
    let mut simulator = plant()().unwrap();
    simulator.run_to(devs_kernel::Goal::step(desk.step())).unwrap();
    assert_eq!(desk.digest(), hash(&simulator));
}

#[test]
fn an_interrupted_question_leaves_the_debugger_where_it_was() {
    let mut desk = Desk::recorded();
    desk.ok("jump 200.5; small; small");
    let before = (desk.debugger.status(), desk.digest());
    for line in ["find sink.count < 0", "rc", "why sink.limit", "last"] {
        desk.debugger.remote().pause();
        let outcome = desk.debugger.execute(&line.parse().unwrap(), &mut |_, _| {});
        assert!(matches!(outcome, Err(Error::Interrupted)), "{line}: {outcome:?}");
        assert_eq!((desk.debugger.status(), desk.digest()), before, "{line}");
    }
}

#[test]
fn real_time_never_runs_ahead_of_the_wall_clock() {
    let mut desk = Desk::recorded();
    let started = Instant::now();
    assert_eq!(desk.stop("until 30; realtime 100"), Stop::Until);
    assert!(started.elapsed().as_secs_f64() >= desk.time().to_f64() / 100.0);
    assert_eq!(desk.digest(), plain(&plant(), hash)[desk.step() as usize]);
    assert!(desk.time() > 25.into());
}

#[test]
fn real_time_pauses_between_steps_and_is_rescaled_while_it_runs() {
    let mut desk = Desk::recorded();
    let remote = desk.debugger.remote();
    let mut pause_on_progress = |event, _: &_| {
        if matches!(event, Event::Progress(Progress::Running(at)) if at.time > 0.into()) {
            remote.pause();
        }
    };
    desk.debugger.execute(&Command::Realtime(Some(0.001)), &mut pause_on_progress).unwrap();
    assert!(desk.step() == 0 && desk.time() > 0.into());

    // At the old scale this would take days.
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(50));
        remote.rescale(1e6)
    });
    assert_eq!(desk.stop("realtime"), Stop::Until);
}

#[test]
fn a_termination_condition_ends_running() {
    let mut desk = Desk::fresh();
    assert_eq!(desk.stop("until sink.count >= 10; continue"), Stop::Until);
    assert_eq!(desk.print("sink.count"), "10");
    desk.ok("back");
    assert_eq!(desk.print("sink.count"), "9");
}

#[test]
fn the_manual_shows_the_statechart_that_runs() {
    assert!(
        include_str!("../../../docs/debugging.md").contains(&devs_debugger::statechart_diagram()),
        "{}",
        devs_debugger::statechart_diagram()
    );
}
