//! The commands of the prompt, for parsing, completing and explaining them.

use devs_kernel::{nearest, printable};

use crate::{Error, error::Result};

/// How one command is written, and what it does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Its full name.
    pub name: &'static str,
    /// Its short forms. Any start of the name that fits no other command works too.
    pub short: &'static [&'static str],
    /// What follows the name.
    pub arguments: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// Lines that use it.
    pub examples: &'static [&'static str],
}

macro_rules! usages {
    ($($name:literal $short:tt $arguments:literal $summary:literal $examples:tt;)*) => {
        &[$(Usage { name: $name, short: &$short, arguments: $arguments, summary: $summary, examples: &$examples }),*]
    };
}

/// Every command of the prompt.
pub const USAGES: &[Usage] = usages! {
    "step" ["s", "n", "next"] "[N]" "take a step, or N" ["step 100"];
    "back" ["bk", "rs"] "[N]" "go back a step, or N" ["back 100"];
    "small" ["si"] "" "go through the next of a step's six phases" [];
    "continue" ["c", "run"] "" "run at full speed; Ctrl-C pauses" [];
    "reverse-continue" ["rc"] "" "go back to the previous breakpoint or watch" [];
    "realtime" ["rt"] "[SCALE]" "run at SCALE units of time a second" ["realtime 0.5"];
    "until" ["u"] "TIME | CONDITION" "set where running ends" ["until 500", "until inf", "until sink.count >= 10"];
    "jump" ["j"] "TIME | step N | MARK" "go to any moment" ["jump 38.5", "jump step 1200", "jump end", "jump before"];
    "reset" [] "" "go to the initial state" [];
    "mark" ["m"] "NAME" "name this moment, for `jump`" ["mark before"];
    "print" ["p"] "EXPRESSION" "show a value" ["print stage[2].left", "print max(stage[*].left) - time"];
    "show" [] "[PATTERN]" "show components' states" ["show stage[2]", "show stage*"];
    "last" ["l"] "" "show what the last step did" [];
    "tree" [] "[PATTERN]" "show the model's hierarchy" [];
    "digest" [] "" "show a hash of the whole state" [];
    "break" ["b"] "CONDITION | on PATH [KIND] [if CONDITION]" "stop when it becomes true, or at a transition" [
        "break stage[2].left > 1.5 and time >= 38", "break on stage[2] external",
        "break on stage* if size(queue) > 3", "break on stage[2].jobs if value.id == 7"
    ];
    "tbreak" ["tb"] "..." "the same as `break`, for one stop only" ["tbreak time >= 38"];
    "watch" ["w"] "PATH.FIELD" "stop when a value changes" ["watch stage[2].left", "watch size(stage[2].queue)"];
    "enable" [] "[N]..." "switch breakpoints on" ["enable 1 3"];
    "disable" [] "[N]..." "switch breakpoints off" ["disable 2"];
    "delete" ["d"] "[N]..." "remove breakpoints" ["delete 2"];
    "info" ["i", "breakpoints"] "" "list breakpoints, marks and waiting events" [];
    "find" ["f"] "CONDITION [--last] [--from T] [--to T]" "go to the step at which it becomes true" [
        "find size(stage[2].queue) > 10", "find stage[2].left < 0 --last --to 500"
    ];
    "why" [] "[PATH[.FIELD]] [--depth N]" "show what last changed it, and the events behind that" ["why stage[2].left"];
    "set" [] "PATH.FIELD = VALUE" "edit a state; in the past this starts a branch" ["set stage[2].left = 0.5"];
    "inject" [] "PATH.PORT VALUE [at TIME]" "send an event; in the past this starts a branch" [
        "inject stage[1].jobs {id = 99, size = 1.5}", "inject stage[1].jobs Job(id = 99, size = 1.5) at 40"
    ];
    "switch" [] "RUN" "go to a branch or a parent of this run" [];
    "trace" ["t"] "[io] [PATTERN] | off" "report transitions, or only input and output" ["trace stage*", "trace io cpu"];
    "hide" [] "[PATTERN[.FIELD]]" "leave something out of the trace" ["hide stage[1]", "hide stage*.queue"];
    "help" ["h", "?"] "[COMMAND]" "list the commands, or explain one" ["help break"];
    "quit" ["q", "exit"] "" "leave; the run is kept" [];
};

impl Usage {
    /// The command that `word` names or starts.
    pub(crate) fn find(word: &str) -> Result<&'static Self> {
        let lower = word.to_lowercase();
        if let Some(usage) = USAGES.iter().find(|usage| usage.name == lower || usage.short.contains(&&*lower)) {
            return Ok(usage);
        }
        let started: Vec<&Self> = USAGES.iter().filter(|usage| usage.name.starts_with(&lower)).collect();
        let near = match started[..] {
            [usage] => return Ok(usage),
            [] => nearest(&lower, USAGES.iter().map(|usage| usage.name)),
            _ => started.iter().map(|usage| usage.name.to_owned()).collect(),
        };
        let advice = if near.is_empty() {
            "`help` lists them".into()
        } else {
            format!("did you mean `{}`?", near.join("` or `"))
        };
        Err(Error::input(format!("there is no command `{:.60}`; {advice}", printable(word))))
    }

    pub(super) fn misused(&self) -> Error {
        let Self { name, arguments, .. } = self;
        Error::input(match self.examples.first() {
            _ if arguments.is_empty() => format!("`{name}` takes nothing after it"),
            Some(example) => format!("write `{name} {arguments}`, as in `{example}`"),
            None => format!("write `{name} {arguments}`"),
        })
    }
}
