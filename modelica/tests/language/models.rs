//! Atomic and coupled models, inheritance, experiments and parameters.

use devs_kernel::{Goal, Halt, Mode, Parameters, Random, Simulator};
use devs_modelica::Options;

use crate::harness::{Run, assert_says, diagnose, failure, once, sources};

/// `Tick` sends its `value` every `period`, and `Log` keeps what it receives.
pub const PARTS: &str = "
class Tick extends AtomicDEVS; parameter Real period = 1; parameter Integer value = 1; output DevsPort out; Integer sent;
  function timeAdvance output Real t = period; end timeAdvance;
  function outputFnc algorithm poke(out, value); end outputFnc;
  function intTransition algorithm sent := sent + 1; end intTransition;
end Tick;
class Log extends AtomicDEVS; input DevsPort in; Integer seen[:];
  function extTransition algorithm for value in in loop append(seen, value); end for; end extTransition;
end Log;
";

pub fn coupled(members: &str, equations: &str) -> String {
    format!(
        "class Top extends CoupledDEVS; {members}\nequation {equations}\nend Top;{PARTS} partial class Spares extends CoupledDEVS; Tick a; Log b; end Spares;"
    )
}

/// A class `B` with these members, whose port `in` gets a 1 at each whole time.
pub fn fed(members: &str) -> String {
    coupled("Tick tick; B b;", "connect(tick.out, b.in);")
        + &format!("class B extends AtomicDEVS; input DevsPort in;\n{members}\nend B;")
}

const NOTES: &str = "String log; function note input String what; algorithm log := log + what + String(time) + \"/\" + String(elapsed) + \" \"; end note;
  function timeAdvance output Real t = 1 + elapsed; end timeAdvance;
  function intTransition algorithm note(\"int\"); end intTransition;
  function extTransition algorithm note(\"ext\"); end extTransition;";

#[test]
fn a_confluent_transition_is_internal_and_then_external_unless_it_is_written() {
    let log = |confluent: &str| Run::new(&fed(&format!("{NOTES} {confluent}"))).until(1).show("b.log");
    let written = |body: &str| log(&format!("function confTransition algorithm {body} end confTransition;"));
    assert_eq!(log(""), r#""int1/1 ext1/0 ""#);
    assert_eq!(written("extTransition(); intTransition(); note(\"then\");"), r#""ext1/1 int1/1 then1/0 ""#);
    let defaults = "Real e = -1; function timeAdvance output Real t = 1; end timeAdvance;
        function confTransition algorithm intTransition(); extTransition(); e := elapsed; end confTransition;";
    assert_eq!(Run::new(&fed(defaults)).until(1).show("b.e"), "0.0");
}

#[test]
fn initial_elapsed_brings_the_first_transition_forward() {
    for head in ["parameter Real initialElapsed = 0.25;", "extends AtomicDEVS(initialElapsed = 0.25);"] {
        assert_eq!(Run::new(&fed(&format!("{head} {NOTES}"))).until(1).show("b.log"), r#""int0.75/1 ext1/0.25 ""#);
    }
}

#[test]
fn time_advance_is_called_once_at_the_start_and_after_each_transition_with_the_components_stream() {
    let text = "class A extends AtomicDEVS; Real first = uniform(0, 1); function timeAdvance output Integer any;
        algorithm any := uniformInteger(1, 1000) / 8; end timeAdvance; end A;";
    let (mut run, mut stream) = (Run::new(text), Random::for_path(0, "A"));
    assert_eq!(run.number("A.first"), stream.uniform(0.0, 1.0));
    run.0.run_to(Goal::step(3)).unwrap();
    assert_eq!(run.0.next_time().to_f64() * 8.0, (0..4).map(|_| stream.uniform_integer(1, 1000) as f64).sum::<f64>());
}

#[test]
fn bags_are_counted_indexed_and_passed_to_helpers() {
    let text = coupled("Tick tick[20](value = 1:20); B b;", "for i in 1:20 loop connect(tick[i].out, b.in[2]); end for;")
        + "class B extends AtomicDEVS; input DevsPort in[2]; Integer x[:]; Boolean empty;
           function total input DevsPort port; output Integer n = sum(value for value in port); end total;
           function extTransition algorithm
             x := {count(in[1]), count(in[2]), peek(in[2]), peek(in[2], 20), peek(in[2], 12), peek(in[2], 3), total(in[2])};
             empty := peek(in[1]) == null;
           end extTransition; end B;";
    let run = Run::new(&text).until(1);
    assert_eq!((run.show("b.x"), run.show("b.empty")), ("[0, 20, 1, 20, 12, 3, 210]".into(), "true".into()));
}

#[test]
fn sending_copies_and_may_repeat() {
    let text = coupled("S s; R r[2](add = {1, 10});", "for i in 1:2 loop connect(s.out, r[i].in); end for;")
        + "class S extends AtomicDEVS; output DevsPort out; Integer kept[1];
             function timeAdvance output Real t = 1; end timeAdvance;
             function send input DevsPort port; algorithm poke(port, kept); end send;
             function outputFnc algorithm send(out); send(out); end outputFnc; end S;
           class R extends AtomicDEVS; parameter Integer add; input DevsPort in; Integer got[1];
             function extTransition algorithm got := peek(in); got[1] := got[1] + add * count(in); end extTransition; end R;";
    let run = Run::try_new(&sources(text), &Options::new(0).root(Some("Top")), &[]).unwrap().until(1);
    assert_eq!(["s.kept", "r[1].got", "r[2].got"].map(|path| run.show(path)), ["[0]", "[2]", "[20]"]);
}

#[test]
fn suspend_pauses_only_a_debugger() {
    let text = once("", "suspend();");
    assert_eq!(Run::new(&text).0.run_to(Goal::END), Ok(Halt::Passive));
    let mut run = Run::new(&text);
    run.0.halt_on_suspend(true);
    assert_eq!(run.0.run_to(Goal::END), Ok(Halt::Watched));
}

#[test]
fn a_replaced_function_is_replaced_in_inherited_code() {
    let text = once("parameter Integer step = 1; Integer n = step; function next output Integer m = n + step; end next;", "n := next();")
        + "model B extends A(step = 5); Integer own = n + 1; function next output Integer m = n * step; end next; end B;
           record C = B(n = 2);";
    let state = |root| Run::try_new(&sources(&*text), &Options::new(0).root(root), &[]).unwrap().until(1);
    assert_eq!(state(Some("A")).value("A", &[]).to_string(), "{done = true, n = 2}");
    assert_eq!(state(Some("B")).value("B", &[]).to_string(), "{done = true, n = 25, own = 6}");
    assert_eq!(state(None).value("C", &[]).to_string(), "{done = true, n = 10, own = 3}");
}

#[test]
fn few_names_are_taken() {
    let members = "Integer size = size({1, 2}, 1), count, der, when, final_, flow, Model, End, größe = 3, 'a b' = 4;
        type Phase = enumeration(on, off); Phase Phase = Phase.off;
        function extTransition \"what\" + \" for\" /* no */ algorithm count := count(in) + size + größe + 'a b' annotation(a(b = 1));
        annotation(Icon(graphics = {Line(points = {{0, 0}})})); end extTransition; // done";
    let run = Run::new(&fed(members)).until(1);
    assert_eq!((run.show("b.count"), run.show("b.Phase")), ("10".into(), "off".into()));
}

#[test]
fn modifiers_reach_parameters_states_and_elements() {
    let text = coupled(
        "parameter Integer n = 2; Tick Tick(value = n, sent = 7); Tick row[n](each value = 3, sent = {i for i in 1:n});
         Tick grid[n, 3](sent = {{10 * i + j for j in 1:3} for i in 1:n}); Tick none[0]; Tick lucky[2](each sent = uniformInteger(1, 1000000));
         Inner box[2](each a(sent = 5), b(sent = {{1, 2}, {3, 4}}));",
        "",
    ) + "class Inner extends CoupledDEVS; Tick a(sent = 1); Tick b[2](each sent = 9); end Inner;";
    let root = Options::new(0).root(Some("Top"));
    let run = Run::try_new(&sources(&*text), &root, &[]).unwrap();
    let sent =
        ["Top.Tick", "row[2]", "grid[2,3]", "box[2].a", "box[2].b[1]"].map(|path| run.show(&format!("{path}.sent")));
    assert_eq!(sent, ["7", "2", "23", "5", "3"]);
    assert_ne!(run.show("lucky[1].sent"), run.show("lucky[2].sent"));

    let given = [("n", "3"), ("Top.Tick.sent", "-1"), ("grid[3, 1].sent", "1e3"), ("box.b[2].sent", "0")];
    let run = Run::try_new(&sources(&*text), &root, &given).unwrap();
    let sent =
        ["Tick", "grid[3,1]", "grid[3,2]", "box[1].b[2]", "box[2].b[1]"].map(|path| run.show(&format!("{path}.sent")));
    assert_eq!(sent, ["-1", "1000", "32", "0", "3"]);
}

#[test]
fn parameters_on_the_command_line_take_their_declared_type() {
    let members = "type Way = enumeration(up, down); record P Real a, b = 2; end P;
        parameter Real rate = 1; parameter Boolean on; parameter String text; parameter Way way; parameter Real list[:]; parameter P p;
        DevsValue x = {rate, on, text, way, list, p};";
    let text = sources(
        once(&members.replace("{rate,", "{any(rate),"), "")
            + "function any input DevsValue a; output DevsValue b = a; end any;",
    );
    let given = [
        ("rate", "inf"),
        ("on", "True"),
        ("text", "a, 3"),
        ("way", "down"),
        ("list", "[1, -2.5]"),
        ("p", "P(4)"),
        ("p.b", "5"),
    ];
    assert_eq!(Run::of(&text, &given).show("A.x"), r#"[inf, true, "a, 3", down, [1.0, -2.5], {a = 4.0, b = 5.0}]"#);
    let refusal = |text, name, value| Run::try_new(text, &Options::new(0), &[(name, value)]).err().unwrap();
    assert_says(&refusal(&text, "rte", "1"), "`A` has no parameter `rte`; did you mean `rate`?");
    assert_says(&refusal(&text, "rate", "1,5"), "use a point for decimals");
    assert_says(&refusal(&text, "rate", "fast"), "expected Real, found fast");
    assert_says(&refusal(&text, "way", "dwn"), "did you mean `down`?");
    let text = sources(coupled("Tick t[2]; Log log;", "connect(t[1].out, log.in);"));
    assert_says(&refusal(&text, "t[3].value", "1"), "there is no `t[3]`, as it is declared `t[2]`");
    assert_says(&refusal(&text, "t.value", "1.5"), "expected Integer, found 1.5");
    assert_says(&refusal(&text, "t", "1"), "that is a component ... `period`");
}

#[test]
fn connections_follow_loops_conditions_and_functions_from_sender_to_receiver() {
    let text = coupled(
        "parameter Boolean direct = false; Box box; Log log;",
        "if direct then connect(box.out, log.in); else connect(box.out, log.in, square); end if;",
    ) + "class Box extends CoupledDEVS; output DevsPort out; Tick tick[2](value = {2, 4});
           equation for i in 1:2 loop connect(tick[i].out, out, plus); end for; end Box;
           function plus input Integer x; input Integer more = 1; output Integer y = x + more; end plus;
           function square input Integer x; output Integer y = x * x; end square;";
    assert_eq!(Run::new(&text).until(1).show("log.seen"), "[9, 25]");
    assert_eq!(Run::of(&sources(text), &[("direct", "true")]).until(1).show("log.seen"), "[3, 5]");
    let run =
        Run::new(&coupled("Tick tick[3](value = {1, 2, 3}); Log log[2];", "connect(tick[2:3].out, log.in);")).until(1);
    assert_eq!((run.show("log[1].seen"), run.show("log[2].seen")), ("[2]".into(), "[3]".into()));
}

fn tied(select: &str) -> String {
    coupled(
        &format!("parameter Integer pick = 2; Tick t[3](value = 1:3); Log log; {select}"),
        "for i in 1:3 loop connect(t[i].out, log.in); end for;",
    ) + "class E extends DevsExperiment; parameter Integer k = 2; Top top(pick = k); Real end_time = 0.1 + 0.2; Boolean classic = true; end E;"
}

#[test]
fn classic_ties_go_to_the_first_declared_or_to_select() {
    assert_eq!(Run::new(&tied("")).until(1).show("log.seen"), "[1, 2, 3]");
    let select = |body: &str| {
        tied(&format!("function select input String imminent[:]; output String chosen; algorithm {body} end select;"))
    };
    // With one child left there is no tie, so `imminent[2]` is never out of range.
    let second = select(r#"assert(imminent[1] == "t[1]", "names"); chosen := imminent[pick];"#);
    assert_eq!(Run::new(&second).until(1).show("log.seen"), "[2, 3, 1]");
    assert_says(
        &failure(&select(r#"chosen := "log";"#)),
        r#"`select` chose "log", which is not one of the imminent ... t[1], t[2], t[3] ... test.mo:1:"#,
    );
}

#[test]
fn the_root_is_the_experiments_or_the_unused_or_the_named() {
    let Run(simulator) = Run::new(&tied(""));
    assert_eq!((simulator.end_time(), simulator.mode()), (Some("0.3".parse().unwrap()), Mode::Classic));
    let Run(simulator) = Run::new(&coupled("Tick t; Log log;", ""));
    assert_eq!((simulator.end_time(), simulator.mode()), (None, Mode::Parallel));
    assert_says(&failure(PARTS), "several models that no other uses: `Tick`, `Log` ... --root CLASS");
    let named = |root| Run::try_new(&sources(tied("")), &Options::new(0).root(Some(root)), &[]);
    assert_eq!(named("Tick").unwrap().until(2).show("Tick.sent"), "2");
    assert_says(&named("Tock").err().unwrap(), "did you mean `Tick`");
}

#[test]
fn parameters_draw_by_the_seed() {
    let text = sources(once("parameter Real p = uniform(0, 1); Real x = p;", ""));
    let drawn = |seed| {
        let model = devs_modelica::build(&text, &Options::new(seed), &mut Parameters::default()).unwrap().model;
        Run(Simulator::new(model, Default::default()).unwrap()).number("A.x")
    };
    assert!(drawn(1) == drawn(1) && drawn(1) != drawn(2));
}

#[test]
fn the_oddities_of_the_papers_dialect_are_accepted() {
    let text = "package post
import devs.*; import externalfunctions.*; import simulator.*;
class DeskState Desk.Modes mode(start = Desk.Modes.shut); String who; end DeskState;
class Desk extends AtomicDEVS; parameter String name; input DevsPort slot; DeskState state(); type Modes = enumeration(open, shut);
  function extTransition algorithm state.letter := peek(slot); state.mode := Modes.open; state.who := name; end extTransition;
  function timeAdvance output Integer wait; algorithm wait := if state.letter == null then INFINITY else state.letter.weight; end timeAdvance;
end Desk;
class Van extends AtomicDEVS; output DevsPort door;
  function timeAdvance output Integer wait; algorithm wait := 2; end timeAdvance;
  function outputFnc DevsEvent load = null; algorithm load := Letter(0.25); poke(door, load); end outputFnc;
end Van;
class Town extends CoupledDEVS; parameter String name; Van van(); Desk desk(); equation connect(van.door, desk.slot); end Town;
class Letter extends DevsEvent; parameter Real weight; end Letter;
class Day extends DevsExperiment; Town town(); Simulator runner(simModel = town); Boolean verbose = True; Boolean trace = False; end Day;
end post;";
    let found = diagnose(&sources(text));
    assert!(!found.has_errors() && found.iter().count() == 1, "{found}");
    assert_says(&found.to_string(), "warning: `letter` is not declared");
    assert_eq!(Run::new(text).value("desk", &[]).to_string(), r#"{mode = shut, who = "", letter = null}"#);
    let mut run = Run::new(text).until(2);
    assert_eq!(run.value("Town.desk", &[]).to_string(), r#"{mode = open, who = "desk", letter = {weight = 0.25}}"#);
    assert_eq!((run.show("desk.who"), run.0.next_time().to_f64()), (r#""desk""#.into(), 2.25));
    assert_eq!(Run::of(&sources(text), &[("desk.mode", "open")]).show("desk.mode"), "open");
    assert_eq!(Run::new(&text.replace("desk();", "desk(mode = Desk.Modes.open);")).show("desk.mode"), "open");
    assert_says(&failure(&text.replace("state.who :=", "state.whom :=")), "error: `DeskState` has no field `whom`");
}

#[test]
fn an_array_of_components_tells_its_size() {
    let text = coupled(
        "parameter Integer n = 2; Tick tick[n + 1](value = 1:n + 1); Log early; Log last;",
        "for i in 1:size(tick, 1) - 1 loop connect(tick[i].out, early.in); end for; connect(tick[end].out, last.in);",
    );
    let run = Run::of(&sources(text), &[("n", "3")]).until(1);
    assert_eq!([run.show("early.seen"), run.show("last.seen")], ["[1, 2, 3]", "[4]"]);

    // Drawing the size again would give another.
    let text = coupled("Tick tick[uniformInteger(1, 9)]; Log log;", "connect(tick[size(tick, 1)].out, log.in);");
    assert_says(&failure(&text), "`tick` is a component");
}

#[test]
fn a_functions_variables_start_afresh_at_each_transition() {
    let run = Run::new(&fed("Integer seen[:]; function extTransition Integer n; Integer list[:];
         algorithm n := n + 1; append(list, n); append(seen, n + size(list, 1)); end extTransition;"));
    assert_eq!(run.until(3).show("b.seen"), "[2, 2, 2]");
}

#[test]
fn a_setting_that_leaves_out_its_component_is_told_which() {
    let refusal = Run::try_new(&sources(fed("")), &Options::new(0), &[("period", "2")]).err().unwrap();
    assert_says(&refusal, "`Top` has no parameter `period`; did you mean `tick.period`?");
}
