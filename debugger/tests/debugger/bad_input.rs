//! A mistake gets a message, and changes nothing.

use devs_debugger::{Command, USAGES};
use devs_kernel::Random;

use crate::support::Desk;

const MISTAKES: &[(&str, &str)] = &[
    ("contnue", "did you mean `continue`?"),
    ("re", "`reverse-continue` or `realtime` or `reset`"),
    ("step -1", "not a whole number"),
    ("back 9999", "`reset` goes to the start"),
    ("jump 1,5", "use a point"),
    ("jump -3", "before the start"),
    ("jump ned", "did you mean `end`?"),
    ("mark 5", "starts with a letter"),
    ("realtime 0", "above zero"),
    ("show snik", "did you mean `sink`?"),
    ("print line.stag[1].left", "`line.stage[1]`"),
    ("print sink.cuont", "did you mean `count`?"),
    ("print line", "coupled model"),
    ("print siz(a.note)", "did you mean `size`"),
    ("print line.stage[1].queue[99]", "99"),
    ("print line.stage[1].phase == Phase.bsuy", "`busy`"),
    ("print line.stage[1].queue[size(line.stage[1].queue)]", "cannot be calculated"),
    ("find line.stage[1].queue[0].id > 3", "numbered from 1"),
    ("find line.stage[*].phase == busy", "is a list"),
    ("set line.stage[1].queue.length = 0", "`.length`"),
    ("print 1 +", "ends where a value should follow"),
    ("break sink.count = 3", "write `==`"),
    ("break sink.count > 1,5", "use a point"),
    ("break sink.count", "a condition"),
    ("break sink.count == \"three\"", "never equals"),
    ("break sink.count == a.maed", "did you mean `made`?"),
    ("break line.stage[1].phase == bsuy", "`busy`"),
    ("break on line.stage[1] if phase == bsuy", "`busy`"),
    ("break on sink.jbos", "did you mean `jobs`?"),
    ("break on sink if cuont > 1", "did you mean `count`?"),
    ("break on sink if kind == externl", "did you mean `external`"),
    ("find line.stage[1].queue[1].szie > 100", "did you mean `size`?"),
    ("find time > 1 --from 9 --to 3", "is after"),
    ("find time > 1 --from step x", "`x` is not a whole number"),
    ("hide line.stage*.queu", "has a field `queu`"),
    ("until -3", "before the start"),
    ("until step 5", "`until step >= N`"),
    ("why a.gpa", "did you mean `gap`?"),
    ("delete 7", "no breakpoint 7"),
    ("set sink.count = \"many\"", "nothing has changed"),
    ("set sink.count = 1.5", "nothing has changed"),
    ("set a.gap = -1", "negative time advance"),
    ("set line.stage[1].phase = bsuy", "`busy`"),
    ("inject line.jbos Job(1, 1)", "did you mean `jobs`?"),
    ("inject line.jobs 5", "nothing has changed"),
    ("inject line.jobs 5 at 300", "nothing has changed"),
    ("inject line.jobs Job(1, 1) at 20.25", "before the current time"),
    ("switch frist", "did you mean `first`?"),
];

#[test]
fn a_mistake_is_explained_and_changes_nothing() {
    let mut desk = Desk::recorded();
    desk.ok("jump 20.5; small");
    let before = (desk.debugger.status(), desk.digest());
    let (deep, long) = (format!("print {}1", "(".repeat(100_000)), format!("print {}1", "1+".repeat(100_000)));
    for (line, advice) in MISTAKES.iter().copied().chain([(&*deep, "nest"), (&*long, "operators at most")]) {
        let error = desk.attempt(line).expect_err(line);
        assert!(error.contains(advice), "`{line:.80}`: {error}");
        assert_eq!((desk.debugger.status(), desk.digest()), before, "{line:.80}");
    }
    assert_eq!((desk.store.runs().unwrap().len(), desk.debugger.breakpoints().len()), (1, 0));
    desk.ok("reset");
    assert!(desk.attempt("back").unwrap_err().contains("the start of the run"));
}

#[test]
fn every_example_of_the_help_parses() {
    for usage in USAGES {
        let bare = Some(usage.name).filter(|_| usage.arguments.is_empty());
        for line in usage.examples.iter().copied().chain(bare) {
            assert!(line.parse::<Command>().is_ok(), "{line}");
        }
    }
}

#[test]
fn jumbled_words_never_spoil_the_state() {
    let words: Vec<&str> = r#"a . sink line stage [ ] 1 2 * - ( ) { } = == , "x" " ' é count left queue time on if at 1e999 0.5 size not .jobs --to"#.split(' ').collect();
    let (mut desk, mut random) = (Desk::recorded(), Random::for_path(1, "words"));
    desk.ok("jump 20");
    let before = desk.digest();
    for _ in 0..3000 {
        let mut pick = |count: usize| random.next_u64() as usize % count;
        let mut line = ["print ", "break ", "break on ", "watch ", "why ", "show ", "hide ", "tree ", "until "]
            [pick(9)]
        .to_owned();
        for _ in 0..pick(8) {
            line += words[pick(words.len())];
            line += ["", "", " "][pick(3)];
        }
        desk.debugger.complete(&line);
        let _ = desk.attempt(&line);
        assert_eq!(desk.digest(), before, "{line}");
    }
}
