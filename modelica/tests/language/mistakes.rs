//! What `check` finds. Each mistake gives one message, and nothing follows from it.

use devs_modelica::Severity;

use crate::harness::{assert_each_says, diagnose, once, sources};
use crate::models::{coupled, fed};

fn in_transition(cases: &[(&str, &'static str)]) {
    let members = "parameter Real rate = 1; constant Integer K = 2; Integer count; Real level; Integer fixed[2]; Job job, queue[:];
        Phase phase; input DevsPort in; output DevsPort out;";
    let rest = "type Phase = enumeration(idle, busy); class Job extends DevsEvent; Integer id; end Job;
        function half input Real x; output Real y = x / 2; end half;";
    assert_each_says(cases.iter().map(|(statements, wanted)| (once(members, statements) + rest, *wanted)));
}

fn in_class(cases: &[(&str, &'static str)]) {
    assert_each_says(cases.iter().map(|(members, wanted)| (once(members, ""), *wanted)));
}

#[test]
fn all_mistakes_come_in_one_pass_with_their_places() {
    let text = once("Real level;\n\tInteger n = 1 +;", "levl := 1;\nlevel = \"é\" + nn;");
    let found = diagnose(&sources(text));
    let places: Vec<_> = found
        .iter()
        .map(|it| (it.severity, it.file.as_deref().unwrap(), it.line.unwrap(), it.column.unwrap()))
        .collect();
    assert_eq!(
        places,
        [(3, 17), (6, 1), (7, 7), (7, 15)].map(|(line, column)| (Severity::Error, "test.mo", line, column))
    );
    let second = found.iter().nth(1).unwrap();
    assert_eq!(
        second.render(false),
        "error: unknown name `levl`\n --> test.mo:6:1\n  |\n6 | levl := 1;\n  | ^^^^\n  |\n  = help: did you mean `level`?"
    );
    assert!(second.render(true).contains('\u{1b}'));
}

#[test]
fn slips_of_the_keyboard_are_named() {
    in_transition(&[
        ("level = 1;", "`=` does not assign ... write `:=`"),
        ("if level = 1 then count := 1; end if;", "`=` does not compare ... `==`"),
        ("if (level = 1) then count := 1; end if;", "`=` does not compare"),
        ("level := 1,5;", "decimal comma ... `1.5`"),
        ("level := exponential(1,5);", "takes 1 argument, not 2 ... decimal comma ... `1.5`"),
        ("assert(true, “curly”);", "curly quotes"),
        ("level := 2 − 1;", "typographic minus ... write `-`"),
        ("If done then count := 1; end if;", "`If` is a keyword in the wrong case ... write `if`"),
        ("if done THEN count := 1; end if;", "`THEN` is a keyword in the wrong case"),
        ("while false loop count := 1; End while;", "`End` is a keyword in the wrong case"),
        ("done := done AND true;", "`AND` is a keyword in the wrong case"),
        ("done := TRUE;", "did you mean `true`?"),
        ("done := count != 1;", "write `<>`"),
        ("done := done && true;", "write `and`"),
        ("done := 1 < count < 3;", "cannot be chained"),
        ("count += 1;", "`+=` is no operator"),
        ("count := count % 2;", "`mod(a, b)`"),
        ("# note", "does not start a comment"),
        ("count := 1\ncount := 2;", "expected `;` after this"),
        ("count := (1 + 2;", "expected `)`, found `;`"),
        ("count := 1 $;", "unexpected character '$'"),
        ("count := 99999999999999999999;", "too large for an Integer"),
        ("if done then count := 1;", "this `if` is never closed"),
        ("if done then count := 1; else if done then count := 2; end if;", "never closed ... `elseif` does not"),
        ("count := 1; end if;", "this `end if` closes nothing"),
        ("Real late = 1;", "declare it before `algorithm`"),
        ("return 1;", "`return` takes no value"),
    ]);
    in_class(&[
        ("Real x = 1,5;", "decimal comma"),
        ("Parameter Real x = 1;", "`Parameter` is a keyword in the wrong case"),
        ("Function f algorithm done := true; end f;", "`Function` is a keyword in the wrong case"),
        ("function f Algorithm\n done := true; end f;", "`Algorithm` is a keyword in the wrong case"),
        ("function f algorithm done := true; End f;", "`End` is a keyword in the wrong case"),
        ("function f done := true; end f;", "put `algorithm` before"),
        ("function f end g;", "expected `end f;`"),
        ("function f algorithm done := true;", "`f` is never closed"),
        ("Real type;", "`type` is a keyword"),
        ("String s = \"open;", "never closed"),
        ("real x;", "unknown type `real` ... did you mean `Real`?"),
    ]);
    assert_each_says([
        (once("", "") + "/* open", "this comment is never closed"),
        (once("", "").replace("class", "Class"), "`Class` is a keyword in the wrong case"),
        (once("", "").replace("extends", "Extends"), "`Extends` is a keyword in the wrong case"),
        (once("", "").replace("extends AtomicDEVS;", ""), "add `extends AtomicDEVS;`"),
        (once("", "").replace("AtomicDEVS", "AtomicDevs"), "did you mean `AtomicDEVS`?"),
        (coupled("Tick t; Log log;", "Connect(t.out, log.in);"), "`Connect` is a keyword in the wrong case"),
        (coupled("Tick t(period = 0,5); Log log;", "connect(t.out, log.in);"), "decimal comma"),
    ]);
}

#[test]
fn names_and_types_are_checked() {
    in_transition(&[
        ("job.di := 1;", "`Job` has no field `di` ... `id`"),
        ("phase := Phase.bsy;", "`Phase` has no literal `bsy` ... `busy`"),
        ("phase := busy;", "did you mean `Phase.busy`?"),
        ("level := hlaf(1);", "unknown function or record `hlaf` ... `half`"),
        ("popfirst(queue);", "did you mean `popFirst`?"),
        ("level := inf;", "did you mean `INFINITY`?"),
        ("job := Job;", "names a class"),
        ("count := 4 / 2;", "expected Integer, found Real ... `integer(x)`"),
        ("count := size(queue);", "`size(a, 1)`"),
        ("if count then level := 1; end if;", "expected Boolean, found Integer"),
        ("assert(true, \"n\" + count);", "`+` cannot be applied to String and Integer ... `String(x)`"),
        ("done := phase == 1;", "`==` cannot be applied to Phase and Integer"),
        ("level := null;", "only an event can be `null`"),
        ("level := level[1];", "Real cannot be indexed"),
        ("count := fixed[1.5];", "expected Integer, found Real"),
        ("fixed := {1, 2, 3};", "expected 2 elements, found 3"),
        ("fixed := {1, true};", "expected Integer, found Boolean"),
        ("append(fixed, 1);", "cannot change the size of a fixed array"),
        ("append(queue, 1);", "expected Job, found Integer"),
        ("level := half();", "`half` needs a value for its input `x`"),
        ("level := half(1, x = 2);", "the input `x` is given twice"),
        ("job := Job(1, 2);", "`Job` takes at most 1 argument, not 2"),
        ("job := Job(ident = 2);", "`Job` has no field `ident`"),
        ("level := abs(true);", "`abs` takes numbers, not Boolean"),
        ("level := suspend();", "no `output`"),
        ("for i in 3 loop end for;", "expected a range, an array or a port"),
        ("break;", "outside any loop"),
        ("rate := 2;", "`rate` is a parameter, so it cannot be changed"),
        ("K := 2;", "is a constant"),
        ("time := 2;", "kept by the simulator"),
        ("for i in 1:2 loop i := 3; end for;", "a loop's variable"),
        ("level := der(level);", "no DEVS model"),
    ]);
    in_class(&[
        ("Real x; Integer x;", "`x` is declared twice"),
        ("input DevsPort x; Real x;", "`x` is declared twice"),
        ("Real time;", "`time` is built in"),
        ("function f Real elapsed; end f;", "`elapsed` is built in"),
        ("Real a = b; Real b;", "`b` has no value yet"),
        ("parameter Real a = b; parameter Real b = a;", "depends on itself"),
        ("constant Real c = c + 1;", "the value of `c` depends on itself"),
        ("constant Real c;", "has no value"),
        ("Real x(strat = 1);", "did you mean `start`?"),
        ("DevsPort p;", "declared `input` or `output`"),
        ("input Real p;", "a port has the type `DevsPort`"),
        ("output DevsPort p[:];", "an array of ports cannot grow"),
        ("function f input Real x; algorithm x := 1; end f;", "an input of the function"),
        ("function f output Real a; output Real b; end f;", "at most one `output`"),
        ("function outputFnc input Real x; end outputFnc;", "`outputFnc` must have no input"),
        ("type T = enumeration(a, a);", "`a` is declared twice"),
        ("type T = T; T t;", "defined by itself"),
        ("record R parameter Real p; end R; R r; function f algorithm r.p := 1; end f;", "a parameter of its record"),
        ("extends CoupledDEVS;", "cannot extend both"),
    ]);
}

#[test]
fn each_function_keeps_to_its_job() {
    let output = |members: &str| once(&format!("output DevsPort out; Integer q[:]; {members}"), "");
    assert_each_says([
        (output("function outputFnc algorithm done := true; end outputFnc;"), "`outputFnc` cannot assign state"),
        (
            output("function outputFnc algorithm poke(out, popFirst(q)); end outputFnc;"),
            "`outputFnc` cannot assign state",
        ),
        (output("function outputFnc algorithm poke(out, uniform(0, 1)); end outputFnc;"), "`outputFnc` cannot draw"),
        (
            output("function f algorithm done := true; end f; function outputFnc algorithm f(); end outputFnc;"),
            "cannot assign state ... gets there from here",
        ),
        (
            output(
                "record R Real x = normal(0, 1); end R; function outputFnc algorithm poke(out, R()); end outputFnc;",
            ),
            "`outputFnc` cannot draw",
        ),
        (output("function outputFnc algorithm out := 1; end outputFnc;"), "`poke(port, value)`"),
        (
            output("function extTransition algorithm done := count(out) > 0; end extTransition;"),
            "`out` is an output port",
        ),
        (output("parameter Real p = time;"), "a parameter cannot read `time`"),
        (output("parameter Boolean p = done;"), "a parameter cannot read the state"),
        (output("constant Real c = uniform(0, 1);"), "a constant cannot draw"),
        (
            fed("Integer n; function timeAdvance output Real t = 1; algorithm n := 1; end timeAdvance;"),
            "`timeAdvance` cannot assign state",
        ),
        (fed("function timeAdvance end timeAdvance;"), "`timeAdvance` must have no input and one output"),
        (once("output DevsPort out;", "poke(out, 1);"), "`intTransition` cannot send"),
        (once("input DevsPort in;", "for x in in loop end for;"), "`intTransition` cannot read a port"),
        (
            once("input DevsPort in; function outputFnc algorithm poke(in, 1); end outputFnc;", ""),
            "`in` is an input port",
        ),
    ]);
}

#[test]
fn couplings_are_checked() {
    let wired = |members: &str, equations: &str| {
        coupled(&format!("Tick tick; Log log; {members}"), &format!("connect(tick.out, log.in); {equations}"))
    };
    let relay = "class Relay extends Tick; input DevsPort in; end Relay;";
    let text = "function text input Integer i; output String s = String(i); end text;";
    assert_each_says([
        (wired("", "connect(tick.ot, log.in);"), "`Tick` has no port `ot` ... `out`"),
        (wired("", "connect(tik.out, log.in);"), "`Top` has no component `tik` ... `tick`"),
        (wired("", "connect(log.in, tick.out);"), "backwards"),
        (wired("Tick b;", "connect(tick.out, b.out);"), "`b.out` is a component's output, so it cannot receive"),
        (wired("Log b;", "connect(log.in, b.in);"), "`log.in` is a component's input, so it cannot send"),
        (wired("input DevsPort a; output DevsPort b;", "connect(a, b);"), "straight to an output"),
        (wired("Relay r;", "connect(r.out, r.in);") + relay, "connected to itself"),
        (wired("Relay r[2];", "for i in 1:2 loop connect(r[i].out, r[1].in); end for;") + relay, "connected to itself in Top"),
        (wired("", "connect(tick.out, log.in);"), "connected twice"),
        (wired("Tick t[2];", "for i in 1:2 loop connect(t[1].out, log.in); end for;"), "connected twice"),
        (wired("Tick t[2];", "for i in 1:2 loop connect(t[i + 1].out, log.in); end for;"), "index 3 is out of range for an array of 2"),
        (wired("Tick t[2];", "connect(t.out, log.in);"), "different numbers of dimensions"),
        (wired("", "connect(tick[1].out, log.in);"), "`tick` is not an array"),
        (wired("", "connect(tick.out);"), "takes two ports"),
        (wired("Tick b;", "connect(b.out, log.in, abs);"), "not a free function"),
        (wired("Tick b;", "connect(b.out, log.in, text);") + text, "`b.out`, through `text` sends String, but `log.in` takes Integer"),
        (wired("Tick b(perod = 2);", ""), "`Tick` has no parameter or state variable `perod` ... `period`"),
        (wired("Tick b(period = true);", ""), "expected Real, found Boolean"),
        (wired("Tick b[2](period = 2);", ""), "write `each period = ...`"),
        (wired("Tick b[2](period = {1, 2, 3});", ""), "expected 2 values, one for each component, found 3"),
        (wired("Tick b[-1];", ""), "cannot have -1 components"),
        (wired("Tick b(period = tick.period);", ""), "`tick` is a component"),
        (wired("Tick b(period = -1);", ""), "negative time advance (-1.0) in Top.b"),
        (wired("Tick b(initialElapsed = 2);", ""), "`initialElapsed` (2.0) is not between 0 and the first time advance"),
        (wired("Real x;", ""), "a coupled model has no state"),
        (wired("function select output String s; end select;", ""), "`select` must have `input String imminent[:];`"),
        (wired("function intTransition end intTransition;", ""), "a coupled model cannot have `intTransition`"),
        (wired("parameter Real x = 1;", "x = 2;"), "no DEVS model"),
        (wired("", "assert(false, \"too few\");"), "assertion failed: too few in Top"),
        (fed("String s; function extTransition algorithm s := peek(in); end extTransition;"), "error: `tick.out` sends Integer, but `b.in` takes String ... sent here ... taken here"),
        (fed("Real x; function extTransition algorithm for job in in loop x := job.size; end for; end extTransition;"), "reads the field `size`"),
        (
            coupled("Tick tick; Box box;", "connect(tick.out, box.in);")
                + "class Box extends CoupledDEVS; input DevsPort in; Words words; equation connect(in, words.in); end Box;
                   class Words extends AtomicDEVS; input DevsPort in; function extTransition String s = peek(in); end extTransition; end Words;",
            "`tick.out` sends Integer, but `box.in` takes String",
        ),
    ]);
}

#[test]
fn a_value_that_the_receiver_tests_for_is_one_that_it_takes() {
    let text = fed(
        "String s; function extTransition algorithm if peek(in) <> 1 then s := peek(in); end if; end extTransition;",
    );
    assert_eq!(diagnose(&sources(text)).to_string(), "");
}

#[test]
fn classes_cannot_contain_or_extend_themselves() {
    assert_each_says([
        ("class A extends CoupledDEVS; A a; end A;", "`A` contains itself"),
        (
            "class A extends CoupledDEVS; B b; end A; class B extends CoupledDEVS; A a[2]; end B;",
            "`A` contains itself, through `B`",
        ),
        ("record R R r; end R;", "`R` contains itself"),
        ("class E extends DevsEvent; E next; end E;", "bind the field to `null`"),
        ("class A extends B; end A; class B extends A; end B;", "extends itself"),
        ("class A extends B(rte = 2); end A; class B Real rate; end B;", "did you mean `rate`?"),
        ("class E extends DevsExperiment; end E;", "exactly one model variable"),
        ("record R Real x; end R;", "has no DEVS model to run"),
    ]);
}

#[test]
fn what_is_probably_not_meant_gets_a_warning() {
    let listener = "class Listener extends Tick; input DevsPort stop; end Listener;";
    assert_each_says([
        (
            coupled("Listener a; Log log;", "connect(a.out, log.in);") + listener,
            "warning: nothing feeds the input port `a.stop`",
        ),
        (
            coupled("Tick t; Log log; output DevsPort out;", "connect(t.out, log.in);"),
            "warning: nothing feeds the output port `out`",
        ),
        (coupled("Tick t(period = INFINITY); Log log;", "connect(t.out, log.in);"), "warning: `Top` can never fire"),
        (
            coupled("Tick t, idle(period = INFINITY); Log log;", "connect(t.out, log.in);"),
            "warning: `Top.idle` can never fire",
        ),
        (fed("function intTransition end intTransition;"), "warning: `B` can never fire ... no `timeAdvance`"),
        (fed("function extTransiton end extTransiton;"), "warning: nothing calls `extTransiton` ... `extTransition`"),
        (
            once("", "") + "class E extends DevsExperiment; A a; Real endtime = 1; end E;",
            "warning: `endtime` means nothing ... `end_time`",
        ),
    ]);
}

#[test]
fn habits_from_other_languages_get_this_ones_way() {
    assert_each_says([
        (once("Integer q[:];", "done := size(q) > 0;"), "`size(a, 1)` is an array's length"),
        (once("Integer q[:];", "done := length(q) > 0;"), "unknown function ... write `size(a, 1)`"),
        (once("Integer n;", "n := randomInteger(0, 9);"), "write `uniformInteger(a, b)`"),
        (once("Real x;", "x := sign(x);"), "write `if x > 0 then 1 elseif"),
        (once("Real x;", "x := atan(x);"), "write a `function` for it"),
        (once("Real x;", "print(x);"), "`devs trace`"),
        (once("Real x;", "when x > 0 then x := 0; end when;"), "`when` belongs ... write `if`"),
        (once("Real x;", "x := Modelica.Constants.inf;"), "no Modelica Standard Library"),
        (once("Modelica.SIunits.Time x;", "done := true;"), "no Modelica Standard Library"),
    ]);
}
