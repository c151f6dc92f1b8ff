//! What stops a run, and the limits.

use crate::harness::{assert_each_says, assert_says, diagnose, failure, once, sources};
use crate::models::{coupled, fed};

#[test]
fn a_failure_has_the_source_line_the_component_and_the_time() {
    assert_eq!(
        failure(&once("Integer q[2];", "\tq[1] := q[3] + 1;")),
        "index 3 is out of range for an array of 2 in A at time 1.0, step 1\n  --> test.mo:5:10\n  5 |  q[1] := q[3] + 1;\n    |          ^^^^"
    );
}

#[test]
fn each_kind_of_failure_is_named() {
    let members = "Integer n = 9223372036854775807, zero, q[:], pair[2], rows[:, 2]; Real x; String s = \"ab\"; Job job = null; DevsEvent any = Job();
        class Job extends DevsEvent; Integer id; Integer two[2]; DevsEvent inner; end Job; class Other extends DevsEvent; end Other;
        function down input Integer n; output Integer m = down(n + 1); end down;";
    for (statements, wanted) in [
        ("n := n + 1;", "Integer overflow"),
        ("n := -n - 2;", "Integer overflow"),
        ("n := n * 2;", "Integer overflow"),
        ("n := abs(-n - 1);", "Integer overflow"),
        ("n := div(-n - 1, -1);", "Integer overflow"),
        ("n := sum({n, 1});", "Integer overflow"),
        ("n := integer(1e19);", "Integer overflow"),
        ("x := 1 / zero;", "division by zero"),
        ("n := mod(1, zero);", "division by zero"),
        ("x := rem(1, x);", "division by zero"),
        ("x := sqrt(-1);", "`sqrt` of a negative number"),
        ("x := log(0);", "not above zero"),
        ("x := (-8) ^ 0.5;", "has no power"),
        ("pair[0] := 1;", "index 0 is out of range ... indices start at 1"),
        ("insert(q, 2, 1);", "index 2 is out of range for an array of 0"),
        ("remove(q, -1);", "index -1 is out of range"),
        ("popFirst(q);", "`popFirst` of an empty array"),
        ("popLast(q);", "`popLast` of an empty array"),
        ("n := min(q);", "an empty array has no `min`"),
        ("n := size(q, 2);", "no dimension 2"),
        ("pair := q;", "expected an array of 2 elements, found 0"),
        ("append(rows, q);", "expected an array of 2 elements, found 0"),
        ("job := Job(two = q);", "expected an array of 2 elements, found 0"),
        ("q := fill(0, -1);", "cannot have -1 elements"),
        ("pair := pair + q;", "arrays of one size"),
        ("for i in 1:zero:2 loop end for;", "a step of 0"),
        ("n := job.id;", "a field of `null`"),
        ("job.id := 1;", "a field of `null`"),
        ("n := any.di;", "Job has no field `di` ... did you mean `id`?"),
        ("any.id := 1.5;", "expected Integer, found Real"),
        ("append(any.two, 1);", "a fixed array cannot change"),
        ("any := Other(); job := any;", "expected Job, found Other"),
        ("x := exponential(-1);", "a mean of 0 or more"),
        ("x := uniform(2, 1);", "no number from 2 to 1"),
        ("n := uniformInteger(2, 1);", "no number from 2 to 1"),
        ("x := normal(0, -1);", "a standard deviation of 0 or more"),
        ("done := bernoulli(1.5);", "a probability from 0 to 1"),
        ("assert(zero > 0, \"no \" + s + \"\u{1b}[2J\");", "assertion failed: no ab\\u{1b}[2J"),
        ("n := down(0);", "runaway recursion ... 5000"),
        ("q := fill(0, 1000000000000);", "more elements than the limit of 10000000"),
        ("rows := fill(0, 100000, 100000);", "more elements than the limit"),
        ("q := 1:n;", "more elements than the limit"),
        ("while true loop s := s + s; end while;", "a string is longer than the limit"),
        ("while true loop any := Job(inner = any); end while;", "nested deeper than the limit of 100"),
        ("while true loop any.inner := any; end while;", "nested deeper than the limit of 100"),
    ] {
        let text = failure(&once(members, statements));
        assert_says(&text, &format!("{wanted} ... in A at time 1.0, step 1 ... test.mo:"));
        assert!(!text.contains('\u{1b}'));
    }
}

#[test]
fn an_endless_loop_is_stopped() {
    // Comparing long strings uses up the turns in a fraction of the time that an empty loop takes in a debug build.
    let statements = "for i in 1:22 loop s := s + s; end for; while s <> \"\" loop end while;";
    assert_says(&failure(&once("String s = \"ab\";", statements)), "endless loop ... 100000000 ... in A at time 1.0");
    let statements =
        "for i in 1:22 loop s := s + s; end for; note.lines := {s}; while note <> Note({\"\"}) loop end while;";
    let members = "String s = \"ab\"; record Note String lines[:]; end Note; Note note;";
    assert_says(&failure(&once(members, statements)), "endless loop");
    let statements = "for i in 1:22 loop s := s + s; end for; while true loop copy := s + \"c\"; end while;";
    assert_says(&failure(&once("String s = \"ab\", copy;", statements)), "more values are made at once than the limit");
}

#[test]
fn a_bad_time_advance_names_its_line() {
    let advance = |body: &str| {
        failure(&fed(&format!(
            "Integer n; function extTransition algorithm n := 1; end extTransition;
        function timeAdvance output Real t; algorithm if n == 0 then t := 5; else\n{body} end if; end timeAdvance;"
        )))
    };
    assert_says(&advance("t := -0.5;"), "negative time advance (-0.5) in Top.b at time 1.0 ... | t := -0.5;");
    assert_says(&advance("t := INFINITY - INFINITY;"), "time advance is NaN ... | t := INFINITY");
    assert_says(&advance("t := 1e30;"), "past the clock's range");
    assert_says(&advance(""), "the time advance is unassigned in Top.b ... function timeAdvance");
    assert_says(&advance("t := t + 1;"), "read before it has been assigned");
    // Kept in the state, it could be saved but not restored.
    let kept = fed(
        "Boolean busy; Real waits[:];
        function timeAdvance output Real t; algorithm if not busy then t := 5; end if; end timeAdvance;
        function extTransition algorithm busy := true; append(waits, timeAdvance()); busy := false; end extTransition;",
    );
    assert_says(&failure(&kept), "read before it has been assigned");
}

#[test]
fn a_value_of_the_wrong_type_names_both_ends() {
    let receiver = |body: &str| {
        failure(&fed(&format!("String s; input DevsPort other; output DevsPort out;
            function take input DevsPort port; algorithm {body} end take; function extTransition algorithm take(in); end extTransition;")))
    };
    assert_says(
        &receiver("s := peek(port);"),
        "expected String, found Integer (sent by Top.tick.out) in Top.b at time 1.0",
    );
    assert_says(
        &receiver("for job in port loop s := job.name; end for;"),
        "Integer has no field `name` (sent by Top.tick.out) in Top.b",
    );
    assert_says(&receiver("s := peek(other);"), "expected String, found null ... an empty port");
    assert_says(&receiver("s := peek(port, 2);"), "index 2 is out of range for a port with 1 values");
    assert_says(&receiver("s := peek(if true then out else port);"), "this is an output port");
}

#[test]
fn input_past_a_limit_is_refused() {
    let deep = |open: &str, core: &str, close: &str| open.repeat(20_000) + core + &close.repeat(20_000);
    let chain = |count: usize, link: &str| {
        (0..count).map(|at| link.replace('#', &at.to_string()).replace('@', &(at + 1).to_string())).collect::<String>()
    };
    let nested = "nested deeper than the limit of 200";
    let crowded = "more components than the limit of 5000000";
    let parts = |members: &str| {
        coupled(&format!("parameter Integer n = 3000; Tick t; Log log; {members}"), "connect(t.out, log.in);")
    };
    assert_each_says([
        (once(&format!("Real x = {};", deep("(", "1", ")")), ""), nested),
        (once(&format!("Real x = {};", deep("-", "1", "")), ""), nested),
        (once(&format!("Real x = {};", deep("abs(", "1", ")")), ""), nested),
        (once(&format!("Real x{};", deep("(a", "= 1", ")")), ""), nested),
        (once("", &deep("if true then ", "", "end if; ")), nested),
        (deep("package P ", "", "end P; "), nested),
        (once(&format!("Real x = {};", deep("1 + ", "1", "")), ""), "more operations than the limit of 1000"),
        (once(&format!("Real x = {};", deep("a.", "b", "")), ""), "more operations than the limit of 1000"),
        (" ".repeat(17 << 20), "larger than the limit of 16 MiB"),
        (once("Real x[100000, 100000];", ""), "more elements than the limit"),
        (once("input DevsPort p[100000000];", ""), "more elements than the limit"),
        (parts("Tick many[n, n, n, n, n, n, n];"), crowded),
        (
            parts("Box many[n](each n = n);")
                + "class Box extends CoupledDEVS; parameter Integer n; Tick t[n]; end Box;",
            crowded,
        ),
        (
            chain(70, "class C# extends CoupledDEVS; C@ a, b; end C#;") + "class C70 extends AtomicDEVS; end C70;",
            crowded,
        ),
        (
            chain(2100, "class C# extends CoupledDEVS; C@ c; end C#;") + "class C2100 extends AtomicDEVS; end C2100;",
            "nested deeper than the limit of 2000",
        ),
    ]);
    let bases = diagnose(&sources(chain(1000, "class C# extends C@; end C#;") + "class C1000 end C1000;"));
    assert_says(&bases.to_string(), "more bases than the limit of 200");
    let many = diagnose(&sources(once("", &"nothing := 1;\n".repeat(5000))));
    assert_eq!(many.iter().count(), 101);
}

#[test]
fn input_just_inside_the_limits_runs_on_a_small_stack() {
    let sum = format!("Integer x = {}1{} {};", "(".repeat(150), ")".repeat(150), "+ 1".repeat(900));
    let blocks = "if true then ".repeat(150) + "assert(x < 0, String(x));" + &"end if; ".repeat(150);
    assert_says(&failure(&once(&sum, &blocks)), "assertion failed: 901");
}
