//! States as data and as bytes.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use devs_kernel::{Atomic, Context, Field, IndexMap, IndexSet, Message, Model, Record, State, Time, Value};

use crate::{random_models::snapshot, script::start};

#[devs_kernel::state]
#[derive(Debug, Clone, PartialEq)]
enum Shape {
    Point,
    Circle(f64),
    Box { width: u8, height: u8 },
}

#[devs_kernel::state]
#[derive(Debug, Clone, PartialEq)]
struct Everything {
    big: usize,
    left: Time,
    text: String,
    shapes: VecDeque<Shape>,
    by_number: BTreeMap<i32, Option<bool>>,
    by_name: IndexMap<String, (f64, char)>,
    #[state(vouch)]
    address: std::net::Ipv4Addr,
}

fn everything() -> Everything {
    Everything {
        big: 5_000_000_000,
        left: Time::INFINITY,
        text: "\"é\"\n\u{1b}[2J\u{9b}".into(),
        shapes: [Shape::Point, Shape::Circle(1e-7), Shape::Box { width: 1, height: 2 }].into(),
        by_number: [(-1, None), (4, Some(true))].into(),
        by_name: [("z".into(), (f64::NEG_INFINITY, 'x')), ("a".into(), (0.1, 'y'))].into(),
        address: [127, 0, 0, 1].into(),
    }
}

#[derive(Clone)]
struct Holder(Everything);

impl Atomic for Holder {
    type State = Everything;
    fn initial(&self, _: &mut Context) -> Everything {
        self.0.clone()
    }
}

fn holding(state: Everything) -> devs_kernel::Simulator {
    let mut model = Model::new("Root");
    model.add("holder", |_| Holder(state));
    start(model)
}

#[test]
fn a_value_is_plain_json_and_safe_text_and_comes_back() {
    let value = everything().to_value().unwrap();
    let expected = serde_json::json!({
        "big": 5_000_000_000u64, "left": "inf", "text": everything().text,
        "shapes": ["Point", {"Circle": 1e-7}, {"Box": {"width": 1, "height": 2}}],
        "by_number": {"-1": null, "4": true}, "by_name": {"z": ["-inf", "x"], "a": [0.1, "y"]}, "address": "127.0.0.1",
    });
    assert_eq!(serde_json::from_str::<serde_json::Value>(&value.to_json()).unwrap(), expected);
    assert!(!format!("{value}{}", value.to_json()).contains(char::is_control));
    assert!(format!("{value:.1}").contains("shapes = [Point, ... 2 more]"));
    assert_eq!(Everything::from_value(&value), Ok(everything()));
}

#[test]
fn only_a_list_has_a_length() {
    let simulator = holding(everything());
    let holder = simulator.structure().find_component("holder").unwrap();
    let length = |path: &[Field]| simulator.list_length(holder, path);
    assert_eq!(length(&["shapes".into()]), Some(3));
    assert_eq!(length(&["shapes".into(), Field::Index(2)]), None);
    assert_eq!(length(&[]), None);
    for other in ["big", "left", "text", "by_number", "nothing"] {
        assert_eq!(length(&[other.into()]), None, "{other}");
    }
}

#[test]
fn a_path_picks_one_part() {
    let simulator = holding(everything());
    let holder = simulator.structure().find_component("holder").unwrap();
    let pick = |path: &[Field]| simulator.inspect(holder, path).map_err(|fault| fault.to_string());
    assert_eq!(pick(&["shapes".into(), Field::Index(2), "Box".into(), "height".into()]), Ok(Value::Integer(2)));
    assert_eq!(pick(&["by_number".into(), Field::Index(4)]), Ok(Value::Bool(true)));
    assert!(pick(&["shapes".into(), Field::Index(3)]).unwrap_err().contains("outside a list of 3"));
    assert!(pick(&["shapes".into(), Field::Index(2), "width".into()]).is_err());
    assert!(pick(&["lfet".into()]).unwrap_err().contains("did you mean `left`?"));
}

#[test]
fn equal_states_have_equal_bytes_and_come_back_whole() {
    let mut wrapped = everything();
    let first = wrapped.shapes.pop_front().unwrap();
    wrapped.shapes.shrink_to_fit();
    wrapped.shapes.push_front(first);
    let saved = snapshot(&holding(everything()));
    assert_eq!(snapshot(&holding(wrapped)), saved);

    let mut other = holding(Everything { big: 0, by_name: IndexMap::new(), address: [0; 4].into(), ..everything() });
    other.restore(1, &saved[1]).unwrap();
    let holder = other.structure().find_component("holder").unwrap();
    assert_eq!(other.inspect(holder, &[]), everything().to_value());
}

#[devs_kernel::state]
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Id(u32);

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[devs_kernel::state]
enum Seat<T> {
    Floor,
    Row(T),
    Loge { owner: String, until: Time },
}

#[devs_kernel::state]
#[derive(Debug, PartialEq)]
struct Keyed {
    calendar: BTreeMap<Time, Id>,
    by_id: BTreeMap<Id, u32>,
    grid: BTreeMap<(i8, bool), u8>,
    seats: BTreeMap<Seat<Id>, u8>,
    taken: BTreeSet<Seat<u8>>,
    arrivals: IndexMap<Id, u8>,
    seen: IndexSet<Id>,
    below: Vec<Keyed>,
}

#[test]
fn a_key_may_be_a_time_or_a_type_of_the_model_and_a_state_may_hold_its_own_kind() {
    let loge = Seat::Loge { owner: "a \"b\", c]".into(), until: "1234567.000000000001".parse().unwrap() };
    let keyed = |below| Keyed {
        calendar: [(2.5.into(), Id(1)), (Time::INFINITY, Id(2))].into(),
        by_id: (0..300).map(|id| (Id(id), id * id)).collect(),
        grid: [((-1, true), 1), ((3, false), 2)].into(),
        seats: [(Seat::Floor, 1), (Seat::Row(Id(7)), 2), (loge.clone(), 3)].into(),
        taken: [Seat::Row(2), Seat::Row(1), Seat::Floor].into(),
        arrivals: [(Id(9), 1), (Id(3), 2)].into(),
        seen: [Id(9), Id(3)].into(),
        below,
    };
    let (state, mut bytes) = (keyed(vec![keyed(Vec::new())]), Vec::new());
    state.save(&mut bytes).unwrap();
    assert_eq!(Keyed::load(&bytes).unwrap(), state);
    assert_eq!(Keyed::from_value(&state.to_value().unwrap()).unwrap(), state);
}

#[test]
fn a_call_makes_a_variant_or_a_struct() {
    let call = |class: &'static str, values: &[i128]| {
        let fields = values.iter().zip(1..).map(|(&value, number)| (format!("{number}").into(), Value::Integer(value)));
        Value::Record(Record { class: class.into(), fields: fields.collect() })
    };
    assert_eq!(Shape::from_value(&call("Circle", &[2])), Ok(Shape::Circle(2.0)));
    assert_eq!(Shape::from_value(&call("Box", &[2, 3])), Ok(Shape::Box { width: 2, height: 3 }));
    assert_eq!(Id::from_value(&call("Id", &[4])), Ok(Id(4)));
    assert!(Shape::from_value(&call("Box", &[2, 3, 4])).is_err());
    assert_eq!(call("Box", &[2, 3]).to_string(), "Box(2, 3)");
}
