use std::{collections::BTreeMap, io::Cursor};

use devs_kernel::{Atomic, Context, Model, Options, Simulator, Time, Value};
use devs_traces::{Format, Tracer};
use wellen::{SignalValueRef, TimescaleUnit, simple::Waveform};

use crate::shop::{entries, everything, shop, through, trace};

fn read(vcd: String) -> Waveform {
    wellen::simple::read_from_reader(Cursor::new(vcd.into_bytes())).unwrap()
}

/// The variable's last value at or before `time`, as wellen has it.
fn value_at(waveform: &mut Waveform, path: &str, time: Time) -> String {
    let hierarchy = waveform.hierarchy();
    let variable = hierarchy
        .all_vars()
        .map(|variable| &hierarchy[variable])
        .find(|variable| variable.full_name(hierarchy) == path)
        .expect(path);
    let (signal, scale) = (variable.signal_ref(), hierarchy.timescale().unwrap());
    let unit = i128::from(scale.factor) * 10i128.pow((12 + scale.unit.to_exponent().unwrap()) as u32);
    waveform.load_signals(&[signal]);
    let changes = waveform.get_signal(signal).unwrap().iter_changes();
    let passed = changes.filter(|(index, _)| i128::from(waveform.time_table()[*index as usize]) * unit <= time.ticks());
    match passed.last().expect(path).1 {
        SignalValueRef::Real(real) => Value::Real(real).to_string(),
        SignalValueRef::String(text) => text.to_owned(),
        bits => match bits.to_bit_string().unwrap() {
            bits if bits.contains('x') => "unknown".to_owned(),
            bits if bits.len() == 64 => (u64::from_str_radix(&bits, 2).unwrap() as i64).to_string(),
            bits => u128::from_str_radix(&bits, 2).unwrap().to_string(),
        },
    }
}

#[test]
fn wellen_gets_every_state_at_its_exact_time() {
    for period in ["1.5", "1.000000000001"] {
        let mut waveform = read(trace(period, Format::Vcd));
        for entry in entries(period) {
            let Value::Record(state) = &entry.state else { panic!("every state is a record") };
            for (name, value) in &state.fields {
                let (suffix, expected) = match value {
                    Value::Null => (".id", "unknown".to_owned()),
                    Value::Record(job) => (".id", job.fields[0].1.to_string()),
                    Value::List(_) => ("", value.to_json()),
                    Value::Bool(bit) => ("", u8::from(*bit).to_string()),
                    Value::Text(text) => ("", text.replace("語 ", "語␣")),
                    Value::Time(time) => ("", Value::Real(time.to_f64()).to_string()),
                    other => ("", other.to_string()),
                };
                let path = format!("{}.{name}{suffix}", entry.model);
                assert_eq!(value_at(&mut waveform, &path, entry.time), expected, "{path} at {}", entry.time);
            }
        }
    }
}

#[test]
fn a_port_has_its_last_value_and_a_count() {
    let mut waveform = read(trace("1.5", Format::Vcd));
    let scale = waveform.hierarchy().timescale().unwrap();
    assert_eq!((scale.factor, scale.unit), (100, TimescaleUnit::MilliSeconds));
    let mut at = |name: &str, time: i32| value_at(&mut waveform, &format!("Shop.cell.server.{name}"), time.into());
    assert_eq!([at("jobs_count", 0), at("jobs_count", 2), at("jobs_count", 3)], ["0", "3", "5"]);
    assert_eq!([at("done.id", 3), at("done.size", 3), at("queue_length", 3)], ["101", "0.2", "2"]);
}

#[test]
fn a_window_opens_with_the_states_that_it_finds() {
    let mut simulator = shop("1.5");
    through(&mut simulator, 5, |_| {});
    let tracer = Tracer::new(Format::Vcd, everything(&simulator), &simulator, Vec::new()).unwrap();
    let mut waveform = read(String::from_utf8(tracer.finish().unwrap().0).unwrap());
    assert_eq!(value_at(&mut waveform, "Shop.p10.count", 5.into()), "3");
}

/// Its whole state is a map, which gains a key at every step.
#[derive(Clone)]
struct Ledger;

impl Atomic for Ledger {
    type State = BTreeMap<u32, bool>;

    fn initial(&self, _: &mut Context) -> Self::State {
        BTreeMap::new()
    }

    fn time_advance(&self, _: &Self::State) -> Time {
        1.into()
    }

    fn internal(&self, pages: &mut Self::State, _: &mut Context) {
        pages.insert(pages.len() as u32, true);
    }
}

#[test]
fn a_state_that_is_a_map_is_one_variable() {
    let mut model = Model::new("Bank");
    model.add("ledger", |_| Ledger);
    let mut simulator = Simulator::new(model, Options::default()).unwrap();
    let mut tracer = Tracer::new(Format::Vcd, everything(&simulator), &simulator, Vec::new()).unwrap();
    through(&mut simulator, 5, |simulator| tracer.record(simulator).unwrap());
    let mut waveform = read(String::from_utf8(tracer.finish().unwrap().0).unwrap());
    assert_eq!(waveform.hierarchy().all_vars().count(), 1);
    assert_eq!(value_at(&mut waveform, "Bank.ledger.state", 2.into()), r#"{"0":true,"1":true}"#);
}
