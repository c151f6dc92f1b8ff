//! Counts how the jumps of a property test got where they did, so that it cannot pass by missing a way.

use std::collections::BTreeMap;

use devs_history::{Jump, Run, Strategy};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    Restored,
    Replayed,
    Logged,
    Undone,
}

#[derive(Debug, Default)]
pub struct Coverage(BTreeMap<(String, Way), u32>);

impl Coverage {
    pub fn note(&mut self, jump: Jump, run: &Run) {
        let (strategy, step) = (run.settings().strategy, jump.position.step);
        let is_in_log = run.logs().any(|log| log.from < step && step < log.to);
        assert!(!is_in_log || jump.replayed_steps + jump.checked_steps == 0, "model code ran to reach a logged step");
        let way = if jump.replayed_steps > 0 {
            Way::Replayed
        } else if jump.from.step > step {
            Way::Undone
        } else if is_in_log {
            Way::Logged
        } else if run.snapshots().any(|snapshot| snapshot.position.step == step) {
            Way::Restored
        } else {
            return;
        };
        *self.0.entry((strategy.to_string(), way)).or_default() += 1;
    }

    /// A logged strategy replays where its log was pruned.
    pub fn assert_every_way_was_taken(&self) {
        for strategy in Strategy::ALL {
            let mut ways = vec![Way::Restored, Way::Replayed];
            ways.extend(strategy.is_logged().then_some(Way::Logged));
            ways.extend((strategy == Strategy::Incremental).then_some(Way::Undone));
            for way in ways {
                assert!(self.0.get(&(strategy.to_string(), way)) >= Some(&10), "{strategy}, {way:?}: {self:?}");
            }
        }
    }
}
