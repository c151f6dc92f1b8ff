//! What is looked up once the user pauses for breath. Any of it may replay the past, so any job cuts it short.

use devs_debugger::{Command, Error, Event};

use super::Engine;
use crate::ui::{
    lock,
    parts::lists,
    scene::{RECENT, TRACED},
};

/// In the order in which they are done.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Chore {
    LastStep,
    Timeline,
    Trace,
    Recent,
    Plots,
}

impl Chore {
    pub(super) const AFTER_MOVING: [Self; 5] = [Self::LastStep, Self::Timeline, Self::Trace, Self::Recent, Self::Plots];
}

impl Engine<'_> {
    pub(super) fn do_chore(&mut self) {
        let Some(chore) = self.chores.pop_first() else { return };
        match self.attempt(chore) {
            Err(Error::Interrupted) => _ = self.chores.insert(chore),
            Err(error) if !self.scene.failed => (self.scene.note, self.scene.failed) = (error.to_string(), true),
            _ => {}
        }
        self.publish();
    }

    fn attempt(&mut self, chore: Chore) -> Result<(), Error> {
        match chore {
            Chore::LastStep | Chore::Trace | Chore::Recent if !self.debugger.is_sound() => {}
            Chore::LastStep if self.scene.shown.is_some() || self.scene.at.step == 0 => {}
            Chore::LastStep => self.debugger.execute(&Command::Last, &mut |event, simulator| {
                if let Event::Step(report) = event {
                    self.scene.show(report, simulator);
                }
            })?,
            Chore::Timeline => {
                self.desk.board.pin([("timeline", lists::timeline(&self.debugger.overview()?, &self.scene.run))])
            }
            Chore::Trace if self.scene.has_trace() => {}
            Chore::Recent if self.scene.has_recent(lock(&self.desk.stage).selected) => {}
            Chore::Trace => self.scene.set_trace(&self.debugger.recent("*", TRACED, &mut |_, _| {})?),
            Chore::Recent => {
                let (node, structure) = (lock(&self.desk.stage).selected, self.debugger.simulator().structure());
                let links = match structure.component(node).map(|_| structure.path(node)) {
                    Some(path) => self.debugger.recent(&path, RECENT, &mut |_, _| {})?,
                    None => Vec::new(),
                };
                self.scene.set_recent(node, &links);
            }
            Chore::Plots => self.renew_plots()?,
        }
        Ok(())
    }
}
