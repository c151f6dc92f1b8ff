//! Lines of the prompt are completed, parsed and carried out on a short recording.

#![no_main]

use std::sync::{Arc, LazyLock};

use devs_debugger::{Command, Debugger, USAGES};
use devs_fuzz::support::{FaultyDisk, GO, every, named};
use devs_fuzz::{impatiently, models, mutate, seeds, worded};
use devs_history::{Goal, Stopped, Strategy};
use libfuzzer_sys::{fuzz_mutator, fuzz_target};

fuzz_target!(init: seeds::plant("debugger", scripts()), |script: &[u8]| run(&String::from_utf8_lossy(script)));
fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| { mutate::text(data, size, most, seed) });

const EXPRESSIONS: [&str; 5] = [
    "(source.made + 2) * -3 / 4 - 5 % 2 ^ 2",
    "not (time >= 1.5 or step <> 3) and \"a\\n\" != \"b\"",
    "sum(stage[*].left) + abs(min(1, 2.5)) + count(stage[*].left > 1)",
    "any(size(stage[*].queue) == 1) or all(stage*.queue[1].id < 9)",
    "{id = 1, work = [1, null, true], ordered = inf}",
];

fn scripts() -> Vec<String> {
    let examples = USAGES.iter().flat_map(|usage| usage.examples.iter().copied().chain([usage.name]));
    let examples = examples.map(|line| line.replace("size = 1.5", "work = 1.5, ordered = 0"));
    let uses = ["print", "watch", "find", "set source.work =", "break on stage* if"];
    let expressions = uses.into_iter().flat_map(|start| EXPRESSIONS.map(|it| format!("{start} {it}")));
    examples.chain(expressions).map(|line| format!("step 5\n{line}\nstep 2\n")).collect()
}

static RECORDED: LazyLock<FaultyDisk> = LazyLock::new(|| {
    let (disk, mut shop, new) = (FaultyDisk::new(), models::shop(), named("run").with_pure(true));
    let mut recorder = disk.store().record(new, &every(10, Strategy::Periodic), &mut shop).unwrap();
    recorder.advance(&mut shop, Goal::step(20), &GO).unwrap();
    recorder.finish(&mut shop, Stopped::Steps).unwrap();
    disk
});

fn run(script: &str) {
    let store = RECORDED.copy().store();
    let run = store.open("run").unwrap();
    let mut debugger = Debugger::open(store, run, models::shop(), Arc::new(|| Ok(models::shop()))).unwrap();
    let remote = debugger.remote();
    impatiently(
        || remote.pause(),
        || {
            for line in script.lines().take(12) {
                let (start, _) = debugger.complete(line);
                assert!(line.is_char_boundary(start));
                if let Some(command) = worded(line.parse::<Command>()) {
                    worded(debugger.execute(&command, &mut |_, _| {}));
                }
            }
        },
    );
    debugger.close().unwrap();
}
