//! What only a Rust model does: panic, hold variants, and hide state.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use devs_debugger::{Factory, Stop};
use devs_history::Strategy;
use devs_kernel::{Atomic, Context, Model, Options, Simulator, Time};

use crate::support::Desk;

#[devs_kernel::state]
enum Lamp {
    Dark,
    Lit { since: Time },
}

#[devs_kernel::state]
struct Count {
    ticks: u64,
    lamp: Lamp,
    outside: u64,
}

/// Suspends at every tenth tick and panics at the hundredth. It is not deterministic if `leak` is given.
#[derive(Clone)]
struct Ticker {
    leak: Option<Arc<AtomicU64>>,
}

impl Atomic for Ticker {
    type State = Count;

    fn initial(&self, _: &mut Context) -> Count {
        Count { ticks: 0, lamp: Lamp::Dark, outside: 0 }
    }

    fn time_advance(&self, _: &Count) -> Time {
        1.into()
    }

    fn internal(&self, state: &mut Count, cx: &mut Context) {
        state.ticks += 1;
        assert!(state.ticks != 100, "worn out");
        state.lamp = if state.ticks.is_multiple_of(7) { Lamp::Lit { since: cx.time() } } else { Lamp::Dark };
        state.outside = self.leak.as_ref().map_or(0, |leak| leak.fetch_add(1, Relaxed) + 1);
        if state.ticks.is_multiple_of(10) {
            cx.suspend();
        }
    }
}

fn tower(leak: Option<Arc<AtomicU64>>) -> Factory {
    Arc::new(move || {
        let mut model = Model::new("Tower");
        model.add("ticker", |_| Ticker { leak: leak.clone() });
        Ok(Simulator::new(model, Options::default())?)
    })
}

#[test]
fn suspend_stops_the_debugger_in_both_directions() {
    for strategy in [Strategy::Periodic, Strategy::Copy] {
        let mut desk = Desk::new(tower(None), strategy, 45, false);
        assert_eq!(desk.stops("continue"), [10, 20, 30, 40]);
        assert_eq!(desk.stops("rc"), [40, 30, 20, 10]);
    }
}

#[test]
fn a_panic_leaves_the_whole_step_before() {
    let mut desk = Desk::new(tower(None), Strategy::Periodic, 45, false);
    assert!(desk.attempt("jump 200").unwrap_err().contains("worn out"));
    assert_eq!((desk.print("ticker.ticks"), desk.step()), ("99".into(), 99));
}

#[test]
fn conditions_reach_into_variants() {
    let mut desk = Desk::new(tower(None), Strategy::Periodic, 45, false);
    assert_eq!(desk.find("ticker.lamp == Lit"), Some(7));
    assert_eq!(desk.find("ticker.lamp == Dark --last"), Some(43));
    assert_eq!(desk.find("ticker.lamp.Lit.since > 20"), Some(21));
    assert!(desk.attempt("find ticker.lamp == Drak").unwrap_err().contains("did you mean `Dark`?"));
}

#[test]
fn a_variant_is_set_as_rust_writes_it() {
    let mut desk = Desk::new(tower(None), Strategy::Periodic, 0, false);
    for lit in ["Lit { since: 2.5 }", "Lamp::Lit { since: 2.5 }", "Lit(since = 2.5)", "{Lit = {since = 2.5}}"] {
        desk.ok(&format!("set ticker.lamp = Lamp::Dark; set ticker.lamp = {lit}"));
        assert_eq!(desk.print("ticker.lamp"), "{Lit = {since = 2.5}}", "{lit}");
    }
    assert!(desk.attempt("set ticker.lamp = Lti(2.5)").unwrap_err().contains("`Lit`"));
    desk.ok("set ticker = Count(4, Dark, 5)");
    assert_eq!(desk.print("ticker"), "{ticks = 4, lamp = Dark, outside = 5}");
}

#[test]
fn a_model_that_is_not_deterministic_is_read_from_its_log() {
    for strategy in [Strategy::Copy, Strategy::Incremental] {
        let mut desk = Desk::new(tower(Some(Arc::default())), strategy, 60, false);
        desk.ok("step 5; back 2; step");
        assert_eq!(desk.print("ticker.outside"), "4");
        assert!(matches!(desk.stop("break ticker.outside == 33; continue"), Stop::Breakpoint(_)));
        assert_eq!((desk.step(), desk.find("ticker.outside == 51")), (33, Some(51)));
        assert!(desk.attempt("why ticker.outside").unwrap_err().contains("not deterministic"));
        assert_eq!(desk.print("ticker.outside"), "51");
    }
}

#[test]
fn without_a_log_such_a_model_is_refused() {
    let mut desk = Desk::new(tower(Some(Arc::default())), Strategy::Periodic, 60, false);
    for command in ["step 5", "find ticker.outside > 60", "jump 30.5"] {
        assert!(desk.attempt(command).unwrap_err().contains("not deterministic"), "{command}");
        assert_eq!(desk.print("ticker.outside"), desk.step().to_string(), "{command}");
    }
}
