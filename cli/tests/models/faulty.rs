//! A Rust model that goes wrong at its hundredth step, in the way that `-p fault=...` names.

use std::{collections::HashSet, process::ExitCode};

use devs::{Atomic, Context, Model, ModelError, Parameters, Time};

#[derive(Clone, Copy)]
enum Fault {
    Panic,
    Negative,
    Undefined,
    Far,
    Loop,
    HashOrder,
    Clock,
    Chatter,
}

#[devs::state]
struct Counting {
    count: u64,
    note: u64,
    advance: f64,
}

#[derive(Clone)]
struct Counter(Fault);

impl Atomic for Counter {
    type State = Counting;

    fn initial(&self, _: &mut Context) -> Counting {
        Counting { count: 0, note: 0, advance: 1.0 }
    }

    fn time_advance(&self, state: &Counting) -> Time {
        state.advance.into()
    }

    fn internal(&self, state: &mut Counting, _: &mut Context) {
        state.count += 1;
        match self.0 {
            _ if state.count < 100 => {}
            Fault::Panic => panic!("out of \u{1b}[2J luck"),
            Fault::Negative => state.advance = -0.5,
            Fault::Undefined => state.advance = f64::NAN,
            Fault::Far => state.advance = 1e17,
            Fault::Loop => state.advance = 0.0,
            Fault::HashOrder => {
                state.advance = (1..50).collect::<HashSet<u8>>().into_iter().next().map_or(0.0, f64::from)
            }
            Fault::Chatter => println!("count {}", state.count),
            Fault::Clock => state.note = std::time::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_nanos() as u64),
        }
    }
}

fn faulty(parameters: &mut Parameters) -> Result<Model, ModelError> {
    use Fault::*;
    let faults = [
        ("panic", Panic),
        ("negative", Negative),
        ("nan", Undefined),
        ("far", Far),
        ("loop", Loop),
        ("hash", HashOrder),
        ("clock", Clock),
        ("chatter", Chatter),
    ];
    let fault = parameters.choose("fault", &faults, "what goes wrong")?;
    let mut model = Model::new("Faulty");
    model.add("counter", |_| Counter(fault));
    model.set_end_time(2000);
    Ok(model)
}

fn main() -> ExitCode {
    devs::main(faulty)
}
