//! Expressions, statements and every built-in function.

use crate::harness::{Run, once};

const DEFINITIONS: &str = r#"
type Colour = enumeration(red "stop", green, blue);
type Rate = Real(unit = "1/s", start = 2);
constant Integer LATER = EARLY + 1;
constant Integer EARLY = twice(2);
constant Integer PRIMES[:] = {2, 3, 5, 7};
record Point Real x; Real y = 2 * x + 1; end Point;
record Segment Point from(x = 5); Point to; end Segment;
record Row Integer n = 2; Integer cells[n]; end Row;
class Job extends DevsEvent; parameter Integer id; parameter Real size = 9; end Job;
class Rush extends Job(size = 1); Boolean late; end Rush;
function twice input Integer x; input Integer times = 2; output Integer y; algorithm y := times * x; end twice;
function factorial input Integer n; output Integer f = 1;
algorithm if n <= 1 then return; end if; f := n * factorial(n - 1); end factorial;
function depth input Integer n; output Integer d = if n == 0 then 0 else 1 + depth(n - 1); end depth;
function reversed input Integer a[:]; output Integer b[size(a, 1)];
protected Integer n = size(a, 1);
algorithm for i in 1:n loop b[i] := a[n + 1 - i]; end for; end reversed;
function dynamic input DevsValue x; output DevsValue y = x; end dynamic;
"#;

/// Each case is a variable's declaration, which has `x` as its name, and the value that it must start with.
#[track_caller]
fn starts(cases: &[(&str, &str)]) {
    for (declaration, wanted) in cases {
        assert_eq!(
            Run::new(&(once(&format!("{declaration};"), "") + DEFINITIONS)).show("A.x"),
            *wanted,
            "{declaration}"
        );
    }
}

#[track_caller]
fn gives(cases: &[(&str, &str)]) {
    for (expression, wanted) in cases {
        starts(&[(&format!("DevsValue x = {expression}"), wanted)]);
    }
}

/// Each case is declarations, statements, and the value that `x` must have after them.
#[track_caller]
fn leaves(cases: &[(&str, &str, &str)]) {
    for (members, statements, wanted) in cases {
        assert_eq!(Run::new(&(once(members, statements) + DEFINITIONS)).until(1).show("A.x"), *wanted, "{statements}");
    }
}

#[test]
fn variables_start_at_their_binding_their_start_or_a_default() {
    starts(&[
        ("Real x", "0.0"),
        ("Integer x", "0"),
        ("Boolean x", "false"),
        ("String x", "\"\""),
        ("Colour x", "red"),
        ("DevsEvent x", "null"),
        ("Job x", "{id = 0, size = 9.0}"),
        ("Job x = null", "null"),
        ("Job x[:]", "[]"),
        ("Real x[:] = {}", "[]"),
        ("Boolean x[2, 1]", "[[false], [false]]"),
        ("Integer[2] x[1]", "[[0, 0]]"),
        ("Integer x[Colour]", "[0, 0, 0]"),
        ("Real x(start = 3)", "3.0"),
        ("Real x(start = 3) = 4", "4.0"),
        ("Rate x", "2.0"),
        ("Integer x[2](each start = 7)", "[7, 7]"),
        ("Integer x[2](start = {7, 8})", "[7, 8]"),
        ("Point x(x = 2)", "{x = 2.0, y = 5.0}"),
        ("Point x[1](each y = 0)", "[{x = 0.0, y = 0.0}]"),
        ("Segment x(from(y = 0))", "{from = {x = 5.0, y = 0.0}, to = {x = 0.0, y = 1.0}}"),
        ("Row x(n = 1)", "{n = 1, cells = [0]}"),
        ("Integer a = 2, x = a * p; parameter Integer p = q + 1; parameter Integer q = 4", "10"),
        ("Real x[:] = PRIMES", "[2.0, 3.0, 5.0, 7.0]"),
        ("constant Real own = 1.5; Real x = own + A.own + LATER", "8.0"),
    ]);
}

#[test]
fn operators_are_modelicas() {
    gives(&[
        ("1 + 2 * 3 - 4", "3"),
        ("7 / 2", "3.5"),
        ("4 / 2", "2.0"),
        ("-2 ^ 2", "-4.0"),
        ("2 ^ -1", "0.5"),
        ("2 * -3 - 1", "-7"),
        ("10 - 3 - 2", "5"),
        ("1 + .5 + 1e1 + 2.", "13.5"),
        ("9223372036854775807", "9223372036854775807"),
        ("{1 == 1.0, 1 <> 1, 1 < 2, 2 <= 2, 1.5 > 2, 2 >= 3}", "[true, false, true, true, false, false]"),
        ("not 1 > 2 and True or False", "true"),
        ("false and 1 / 0 > 0", "false"),
        ("true or 1 / 0 > 0", "true"),
        (r#""a\"" + "\n" + "é""#, r#""a\"\né""#),
        (r#"{"a" < "b", Colour.red < Colour.blue, Job(1) == Job(1), {1} <> {1}}"#, "[true, true, true, false]"),
        ("if false then 1 elseif false then 2 else if true then 3 else 4.5", "3.0"),
        ("{1, 2} + 2 * {3, 4} - {1, 1} / 2", "[6.5, 9.5]"),
        ("[1, 2; 3, 4] * {1, 1}", "[3, 7]"),
        ("-{1, 2} * {3, 4}", "-11"),
        ("INFINITY > 1e308", "true"),
        (
            "{dynamic(2) * 3, -dynamic(2.5), dynamic(7) / 2, mod(dynamic(7), 4), abs(dynamic(-1))}",
            "[6, -2.5, 3.5, 3, 1]",
        ),
        (
            r#"{dynamic("a") + "b", dynamic(1) < 1.5, dynamic(1) == "1", dynamic({4, 5})[2]}"#,
            r#"["ab", true, false, 5]"#,
        ),
    ]);
}

#[test]
fn arrays_and_records_are_built_and_indexed() {
    gives(&[
        ("{1, 2.5}", "[1.0, 2.5]"),
        ("{1:3, 5:-2:1, 2:1}", "[[1, 2, 3], [5, 3, 1], []]"),
        ("size(0:0.1:0.3, 1)", "4"),
        ("{i * i for i in 1:3}", "[1, 4, 9]"),
        ("{{10 * i + j for j in 1:2} for i in 1:2}", "[[11, 12], [21, 22]]"),
        ("{10 * i + j for i in 1:2, j in 1:1}", "[[11, 21]]"),
        ("{c for c in Colour}", "[red, green, blue]"),
        ("{PRIMES[1], PRIMES[end], PRIMES[end - 1], PRIMES[Colour.green]}", "[2, 7, 5, 3]"),
        ("PRIMES[2:end]", "[3, 5, 7]"),
        ("[1, 2; 3, 4][:, 2]", "[2, 4]"),
        (
            "{Job(3, 1.5), Job(size = 2, id = 4), Job(5)}",
            "[{id = 3, size = 1.5}, {id = 4, size = 2.0}, {id = 5, size = 9.0}]",
        ),
        ("{Job(3), Job(4)}.id", "[3, 4]"),
        ("Rush(2)", "{id = 2, size = 1.0, late = false}"),
        (
            "{twice(3), twice(3, 4), twice(times = 5, x = 2), factorial(20), depth(4000)}",
            "[6, 12, 10, 2432902008176640000, 4000]",
        ),
        ("reversed(PRIMES)", "[7, 5, 3, 2]"),
    ]);
}

#[test]
fn built_in_functions_give_what_modelicas_do() {
    gives(&[
        ("{abs(-2), min(2, 1), max(2, 1), min({3, 1, 2}), max(PRIMES), sum(PRIMES)}", "[2, 1, 2, 1, 7, 17]"),
        ("{abs(-2.5), min(2, 1.5), max(2, 1.5), sum({0.5, 1}), sqrt(9)}", "[2.5, 1.5, 2.0, 1.5, 3.0]"),
        ("{exp(0), log(1), sin(0), cos(0), tan(0)}", "[1.0, 0.0, 0.0, 1.0, 0.0]"),
        (
            "{String(x) for x in {exp(1), log(10), sin(1), cos(1), tan(1)}}",
            r#"["2.71828", "2.30259", "0.841471", "0.540302", "1.55741"]"#,
        ),
        ("{floor(-1.5), ceil(-1.5)}", "[-2.0, -1.0]"),
        ("{integer(-1.5), integer(2.9), Integer(Colour.blue)}", "[-2, 2, 3]"),
        ("{div(7, 2), div(-7, 2), mod(-7, 3), mod(7, -3), rem(-7, 3), rem(7, -3)}", "[3, -3, 2, -2, -1, 1]"),
        ("{div(-7.5, 2), mod(-7.5, 2), rem(-7.5, 2)}", "[-3.0, 0.5, -1.5]"),
        (
            "{sum(i * j for i in 1:3, j in 1:i), sum([1, 2; 3, 4]), sum(1:0), max(-i for i in PRIMES)}",
            "[25, 10, 0, -2]",
        ),
        ("{fill(7, 2, 1), zeros(1, 1), ones(1, 2)}", "[[[7], [7]], [[0]], [[1, 1]]]"),
        ("{size(fill(0, 2, 3)), {size(PRIMES, 1), size(fill(0, 2, 3), 2)}}", "[[2, 3], [4, 3]]"),
        ("String(12) + String(true) + String(Colour.red)", r#""12truered""#),
        (
            "{String(x) for x in {1, 0.1 + 0.2, 1234567, 0.00001, -INFINITY}}",
            r#"["1", "0.3", "1.23457e+06", "1e-05", "-inf"]"#,
        ),
        ("String(2 / 3, significantDigits = 2) + String(7, minimumLength = 3, leftJustified = false)", r#""0.67  7""#),
    ]);
}

#[test]
fn growing_arrays_grow_and_shrink() {
    let queue = "Integer x[:] = {1, 2, 3};";
    leaves(&[
        (queue, "append(x, 4); insert(x, 1, 0); insert(x, 6, 5); insert(x, 3, 9);", "[0, 1, 9, 2, 3, 4, 5]"),
        (queue, "append(x, 10 * popFirst(x));", "[2, 3, 10]"),
        (queue, "insert(x, 1, popLast(x));", "[3, 1, 2]"),
        (queue, "append(x, remove(x, 2));", "[1, 3, 2]"),
        (queue, "x := {}; append(x, size(x, 1));", "[0]"),
        ("Integer x[2, :];", "append(x[2], 5); append(x[2], 6); popFirst(x[2]);", "[[], [6]]"),
        ("Real x[:, 2];", "append(x, {1, size(x, 2)});", "[[1.0, 2.0]]"),
    ]);
}

#[test]
fn assignment_copies() {
    leaves(&[
        ("Integer x[2], y[2];", "y := x; y[1] := 5;", "[0, 0]"),
        ("Job x, y;", "x := y; y.id := 5; x.size := 1;", "{id = 0, size = 1.0}"),
        (
            "Job x[:], y;",
            "append(x, y); y.id := 1; append(x, y); x[1].size := 0;",
            "[{id = 0, size = 0.0}, {id = 1, size = 9.0}]",
        ),
        ("Integer x[2, 2] = fill({0, 0}, 2);", "x[1, 2] := 1; x[2][1] := 2;", "[[0, 1], [2, 0]]"),
        ("DevsEvent x = Job(1), y = x;", "x.size := 2; y.id := 7;", "{id = 1, size = 2.0}"),
        (
            "Job x; Rush y;",
            "x := Rush(4); x.id := 5; y := x; x := if y.late or x == null then null else y;",
            "{id = 5, size = 1.0, late = false}",
        ),
    ]);
}

#[test]
fn control_flow_is_modelicas() {
    let list = "Integer x[:];";
    leaves(&[
        (list, "for i in 1:2, j in i:2 loop append(x, 10 * i + j); end for;", "[11, 12, 22]"),
        (
            list,
            "for i in 1:3, j in 1:3 loop if i == 2 then break; end if; append(x, j); end for; append(x, 0);",
            "[1, 2, 3, 0]",
        ),
        (list, "for i in 1:2 loop while true loop break; end while; append(x, i); end for;", "[1, 2]"),
        (list, "for i in 5:-2:0 loop append(x, i); end for; for i in 1:0 loop append(x, 9); end for;", "[5, 3, 1]"),
        (list, "while size(x, 1) < 2 loop append(x, 1); end while;", "[1, 1]"),
        (list, "for i in 1:9 loop if i > 2 then return; end if; append(x, i); end for; append(x, 0);", "[1, 2]"),
        (
            list,
            "for i in 1:3 loop if i == 1 then append(x, 7); elseif i == 2 then append(x, 8); else append(x, 9); end if; end for;",
            "[7, 8, 9]",
        ),
        (list, "x := {1, 2}; for v in x loop popFirst(x); append(x, 10 * v); append(x, v); end for;", "[10, 1, 20, 2]"),
        (
            list,
            "for i in 9223372036854775806:9223372036854775807 loop append(x, 1); end for; assert(true, \"no\");",
            "[1, 1]",
        ),
    ]);
}

#[test]
fn draws_have_their_distributions() {
    for (draw, mean, variance) in [
        ("uniform(2, 8)", 5.0, 3.0),
        ("uniformInteger(1, 3)", 2.0, 2.0 / 3.0),
        ("exponential(2)", 2.0, 4.0),
        ("normal(1, 3)", 1.0, 9.0),
        ("if bernoulli(0.25) then 1 else 0", 0.25, 0.1875),
    ] {
        let members = format!(
            "Real x[:] = {{{draw} for i in 1:20000}}, mean = sum(x) / 20000, variance = x * x / 20000 - mean ^ 2;"
        );
        let run = Run::new(&once(&members, ""));
        assert!((run.number("A.mean") - mean).abs() < 0.03 * f64::sqrt(variance), "{draw}");
        assert!((run.number("A.variance") / variance - 1.0).abs() < 0.08, "{draw}");
    }
}

#[test]
fn a_whole_row_can_be_changed_through_a_colon() {
    leaves(&[
        ("Integer x[2, 2];", "x[2, :] := {1, 2}; x[1, end] := x[2, :] * {1, 1};", "[[0, 3], [1, 2]]"),
        ("Integer x[2];", "x[:] := {4, 5};", "[4, 5]"),
        ("Integer x[2, :];", "append(x[2, :], 7);", "[[], [7]]"),
    ]);
}

#[test]
fn literals_make_a_range() {
    gives(&[("Colour.green:Colour.blue", "[green, blue]"), ("{c for c in Colour.blue:Colour.red}", "[]")]);
}

#[test]
fn one_piece_of_code_finds_a_field_in_classes_that_keep_it_at_different_places() {
    leaves(&[(
        "class Late extends DevsEvent; Real due; Integer id; end Late; Integer x[:];
         DevsEvent events[:] = {Job(1), Late(0.5, 2), Late(0.5, 3), Rush(4), Job(5)};",
        "for event in events loop append(x, event.id); end for;",
        "[1, 2, 3, 4, 5]",
    )]);
}
