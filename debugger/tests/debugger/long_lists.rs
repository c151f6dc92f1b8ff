//! A condition on a list that has run away must cost no more than one on a short list.

use std::{
    collections::VecDeque,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use devs_history::Strategy;
use devs_kernel::{Atomic, Context, Model, Options, Simulator, Time};
use serde::{Deserialize, Serialize, Serializer};

use crate::support::Desk;

const BACKLOG: u64 = 3000;

/// How often any job has been made into a value.
static LOOKS: AtomicU64 = AtomicU64::new(0);

#[derive(Deserialize)]
struct Job(u64);

impl Serialize for Job {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Snapshots come this way too, in a form that is not for people.
        LOOKS.fetch_add(serializer.is_human_readable().into(), Relaxed);
        self.0.serialize(serializer)
    }
}

#[devs_kernel::state]
struct Jobs {
    #[state(vouch)]
    queue: VecDeque<Job>,
    done: Vec<u64>,
    urgent: Option<(u64, u64)>,
}

/// Gains a job in each step, numbered as its place in the queue.
#[derive(Clone)]
struct Swamped;

impl Atomic for Swamped {
    type State = Jobs;

    fn initial(&self, _: &mut Context) -> Jobs {
        Jobs { queue: (0..BACKLOG).map(Job).collect(), done: Vec::new(), urgent: None }
    }

    fn time_advance(&self, _: &Jobs) -> Time {
        1.into()
    }

    fn internal(&self, state: &mut Jobs, _: &mut Context) {
        state.queue.push_back(Job(state.queue.len() as u64));
    }
}

#[test]
fn a_search_reads_only_the_elements_that_it_names() {
    let factory = Arc::new(|| {
        let mut model = Model::new("Office");
        model.add("clerk", |_| Swamped);
        Ok(Simulator::new(model, Options::default())?)
    });
    let mut desk = Desk::new(factory, Strategy::Periodic, 200, true);
    for (condition, step) in [
        ("size(clerk.queue) > 3150", Some(151)),
        ("clerk.queue.length > 3150", Some(151)),
        ("clerk.queue[end] == 3150", Some(151)),
        ("clerk.queue[3150] > 0", Some(151)),
        ("clerk.done[0] > 0 or clerk.done[end] > 0 or clerk.urgent[1] > 0", None),
    ] {
        let before = LOOKS.load(Relaxed);
        assert_eq!(desk.find(condition), step, "{condition}");
        // Describing the step that was found takes a few whole states.
        let looks = LOOKS.load(Relaxed) - before;
        assert!(looks < 5 * BACKLOG, "{condition}: {looks}");
    }
}
