//! The jobs that wait for the engine, and the rule for which of them cuts short the one under way.

use std::{
    collections::VecDeque,
    sync::{Condvar, Mutex, PoisonError},
    time::{Duration, Instant},
};

use devs_debugger::{Command, Moment, Remote};

use super::lock;

/// More jobs than this are refused, so that a key held down cannot commit the debugger for minutes.
const MOST_WAITING: usize = 64;

pub(super) enum Job {
    /// A line of the prompt.
    Line(String),
    /// A jump from the timeline or a link. Only the newest counts.
    Travel(Moment),
    /// A command that the user has not typed.
    Command(Command),
    Plot(String),
    Unplot(String),
}

/// What the engine is to do next.
pub(super) enum Turn {
    Job(Job),
    /// The selection or the boxes in sight have changed.
    Redraw,
    /// Nothing waits, so there is time to look things up.
    Chore,
    Close,
}

/// What the engine is doing, as far as it matters to a new job.
#[derive(Clone, Copy, Default, PartialEq)]
enum Doing {
    #[default]
    Nothing,
    Chore,
    Travel,
    /// A run with no end of its own, which any job pauses.
    Run,
    /// A command that is finished unless the user pauses it.
    Command,
}

#[derive(Default)]
struct Inside {
    jobs: VecDeque<Job>,
    doing: Doing,
    redraw: bool,
    closed: Option<Instant>,
}

/// Pauses are asked for and withdrawn under one lock, so that none hits a job that it was not meant for.
pub(super) struct Mailbox {
    inside: Mutex<Inside>,
    arrived: Condvar,
    pub(super) remote: Remote,
}

impl Mailbox {
    pub(super) fn new(remote: Remote) -> Self {
        Self { inside: Mutex::default(), arrived: Condvar::new(), remote }
    }

    /// False if too many jobs wait already.
    pub(super) fn post(&self, job: Job) -> bool {
        let mut inside = lock(&self.inside);
        let travel = matches!(job, Job::Travel(_));
        if travel && matches!(inside.jobs.back(), Some(Job::Travel(_))) {
            inside.jobs.pop_back();
        }
        if inside.jobs.len() >= MOST_WAITING {
            return false;
        }
        let overtaken = travel && inside.doing == Doing::Travel && inside.jobs.is_empty();
        if overtaken || matches!(inside.doing, Doing::Chore | Doing::Run) {
            self.remote.pause();
        }
        inside.jobs.push_back(job);
        self.arrived.notify_one();
        true
    }

    /// Stops the job under way and forgets those that wait.
    pub(super) fn pause(&self) {
        let mut inside = lock(&self.inside);
        inside.jobs.clear();
        self.remote.pause();
    }

    pub(super) fn ask_for_redraw(&self) {
        let mut inside = lock(&self.inside);
        inside.redraw = true;
        if inside.doing == Doing::Chore {
            self.remote.pause();
        }
        self.arrived.notify_one();
    }

    /// Ends the engine's work. Gives how long ago that was first asked for, if it was.
    pub(super) fn close(&self) -> Option<Duration> {
        let mut inside = lock(&self.inside);
        let earlier = inside.closed.map(|asked| asked.elapsed());
        inside.closed.get_or_insert_with(Instant::now);
        self.remote.pause();
        self.arrived.notify_one();
        earlier
    }

    /// Waits for the next turn, unless the engine has a chore to fill the time with.
    pub(super) fn next(&self, has_chore: bool) -> Turn {
        let mut inside = lock(&self.inside);
        inside.doing = Doing::Nothing;
        let idle =
            |inside: &mut Inside| inside.closed.is_none() && inside.jobs.is_empty() && !inside.redraw && !has_chore;
        let mut inside = self.arrived.wait_while(inside, idle).unwrap_or_else(PoisonError::into_inner);
        self.remote.withdraw();
        if inside.closed.is_some() {
            Turn::Close
        } else if let Some(job) = inside.jobs.pop_front() {
            inside.doing = if matches!(job, Job::Travel(_)) { Doing::Travel } else { Doing::Command };
            Turn::Job(job)
        } else if std::mem::take(&mut inside.redraw) {
            Turn::Redraw
        } else {
            inside.doing = Doing::Chore;
            Turn::Chore
        }
    }

    /// Notes that the job just taken runs until it is paused.
    pub(super) fn begin_run(&self) {
        let mut inside = lock(&self.inside);
        inside.doing = Doing::Run;
        if !inside.jobs.is_empty() {
            self.remote.pause();
        }
    }

    pub(super) fn has_jobs(&self) -> bool {
        !lock(&self.inside).jobs.is_empty()
    }
}
