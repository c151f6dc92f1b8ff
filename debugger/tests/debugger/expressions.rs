//! What expressions come to.

use devs_debugger::Event;
use devs_kernel::Value;

use crate::support::{Desk, field, plain, plant};

#[test]
fn expressions_have_their_usual_values() {
    let mut desk = Desk::recorded();
    desk.ok("step");
    for (expression, value) in [
        ("1 + 2 * 3 - 4 / 8", "6.5"),
        ("-2 ^ 2 + 2 ^ 3 ^ 2", "508.0"),
        ("7 % 4 == mod(-1, 4)", "true"),
        ("not 1 > 2 and !false || false", "true"),
        ("9007199254740993 > 9007199254740992", "true"),
        ("time + 0.1 + 0.2 == 1.3", "true"),
        ("time + 12345678.000000000001", "12345679.000000000001"),
        ("step", "1"),
        ("line.stage[1].queue[ 2 ]", "{id = 1, size = 2}"),
        ("line.stage[1].queue[1] == {size = 2.0, id = 1}", "true"),
        ("line.stage[1].queue[9].id != 1", "false"),
        ("line.stage[*].queue.length", "[2, 0]"),
        ("line.stage[1].queue[end] == line.stage[1].queue[2]", "true"),
        ("line.stage[2].queue[end].id != 1", "false"),
        ("line.stage[*].phase", "[busy, idle]"),
        ("line.stage[1].phase == Phase.busy and \"busy\" == line.stage[1].phase", "true"),
        ("line.stage[2].next == inf and line.stage[1].next <> 2", "true"),
        ("line.stage[2].next - sink.next < 1 or line.stage[2].next - sink.next >= 1", "false"),
        ("min(line.stage[*].left) + max(1, abs(-3), .5) + size(a.note)", "8.0"),
        ("Plant.sink", "{count = 0, limit = 1000000}"),
        (r#"a.note + "\u{1b}[2J""#, r#""plain\u{1b}[2J""#),
    ] {
        assert_eq!(desk.print(expression), value, "{expression}");
    }
}

#[test]
fn a_length_may_be_written_as_in_a_plot_or_as_in_a_model() {
    let mut desk = Desk::recorded();
    let lengths = plain(&plant(), |simulator| match field(simulator, "line.stage[1]", "queue") {
        Value::List(jobs) => jobs.len(),
        other => panic!("{other}"),
    });
    let first = lengths.iter().position(|&length| length > 2).unwrap() as u64;
    for length in ["line.stage[1].queue.length", "size(line.stage[1].queue)", "size(line.stage[1].queue, 1)"] {
        assert_eq!(desk.find(&format!("{length} > 2")), Some(first), "{length}");
        let events = desk.ok(&format!("why {length}"));
        assert!(matches!(&events[..], [Event::Why(chain)] if chain.links[0].at.step == first), "{length}");
    }
    desk.ok("reset; break on line.stage[1] if queue.length > 2; continue");
    assert_eq!(desk.step(), first);
}
