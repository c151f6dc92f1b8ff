//! What passes the ports of a coupled model.

use std::sync::Arc;

use devs_debugger::Event;
use devs_history::Strategy;
use devs_kernel::{Atomic, Context, Input, Model, Options, Outbox, Output, Simulator, Time};

use crate::support::Desk;

/// Sends 1, 2, 3 and so on.
#[derive(Clone)]
struct Source(Output<u32>);

impl Atomic for Source {
    type State = u32;

    fn initial(&self, _: &mut Context) -> u32 {
        1
    }

    fn time_advance(&self, _: &u32) -> Time {
        1.into()
    }

    fn output(&self, next: &u32, out: &mut Outbox) {
        out.send(self.0, *next);
    }

    fn internal(&self, next: &mut u32, _: &mut Context) {
        *next += 1;
    }
}

#[derive(Clone)]
struct Sink(Input<u32>);

impl Atomic for Sink {
    type State = ();

    fn initial(&self, _: &mut Context) {}
}

/// Each number is multiplied by ten on its way to `shed.numbers`, and by ten again inside.
fn yard() -> Desk {
    let factory = Arc::new(|| {
        let mut model = Model::new("Yard");
        let source = model.add("source", |ports| Source(ports.output("out")));
        let (numbers, unused) = model.coupled("shed", |shed| {
            let (numbers, sink) = (shed.input::<u32>("numbers"), shed.add("sink", |ports| Sink(ports.input("in"))));
            shed.connect_with(numbers, sink.0, |number: &u32| number * 10);
            (numbers, shed.input::<u32>("unused"))
        });
        model.connect_with(source.0, numbers, |number: &u32| number * 10);
        model.connect(source.0, unused);
        Ok(Simulator::new(model, Options::default())?)
    });
    Desk::new(factory, Strategy::Periodic, 9, true)
}

#[test]
fn a_value_has_been_through_the_transfer_functions_up_to_the_port() {
    let mut desk = yard();
    desk.ok("break on shed.numbers if value == 30");
    assert_eq!(desk.stops("continue"), [3]);
    for (lines, value, sender) in
        [("reset; trace io shed; step", "10", Some("Yard.source")), ("inject shed.numbers 7", "7", None)]
    {
        let traced = |event| if let Event::Trace(report) = event { Some(report) } else { None };
        let report = desk.ok(lines).into_iter().find_map(traced).unwrap();
        let input = report.transitions[0].inputs.iter().find(|input| input.port == "numbers").unwrap();
        assert_eq!((&*input.value.to_string(), input.from.as_ref().map(|from| &*from.0)), (value, sender));
    }
}

#[test]
fn a_breakpoint_that_could_never_be_hit_is_refused() {
    assert!(yard().attempt("break on shed.unused").unwrap_err().contains("leads to no component"));
}
