//! Carries out the page's jobs, on the thread that owns the debugger.

mod chores;
mod console;
mod listener;
mod plots;

use std::collections::BTreeSet;

use devs_debugger::{Command, Debugger, Error, Position};
use serde_json::Value as Json;

use self::{
    chores::Chore,
    console::{Answer, Console},
    listener::Listener,
    plots::Plot,
};
use super::{
    Desk, lock,
    mailbox::{Job, Turn},
    parts::lists,
    scene::Scene,
};
use crate::error::Status;

pub(super) struct Engine<'a> {
    debugger: &'a mut Debugger,
    desk: &'a Desk,
    scene: Scene<'a>,
    console: Console,
    chores: BTreeSet<Chore>,
    plots: Vec<Plot>,
    /// What an empty line does.
    repeated: Option<String>,
}

impl<'a> Engine<'a> {
    pub(super) fn new(debugger: &'a mut Debugger, desk: &'a Desk) -> Self {
        let status = debugger.status();
        let scene = Scene::new(desk, status.run, Position { step: status.step, time: status.time });
        let (console, chores) = (Console::default(), Chore::AFTER_MOVING.into());
        Self { debugger, desk, scene, console, chores, plots: Vec::new(), repeated: None }
    }

    /// Works until `quit` or a signal, and says which it was.
    pub(super) fn work(mut self) -> Status {
        self.publish();
        loop {
            match self.desk.mailbox.next(!self.chores.is_empty()) {
                Turn::Job(Job::Line(line)) if matches!(line.parse(), Ok(Command::Quit)) => break Status::Done,
                Turn::Job(Job::Line(line)) => self.obey(line),
                Turn::Job(Job::Travel(moment)) => self.execute(&Command::Jump(moment), None),
                Turn::Job(Job::Command(command)) => self.execute(&command, None),
                Turn::Job(Job::Plot(field)) => self.add_plot(field),
                Turn::Job(Job::Unplot(field)) => self.remove_plot(&field),
                Turn::Redraw => {
                    if !self.scene.has_recent(lock(&self.desk.stage).selected) {
                        self.chores.insert(Chore::Recent);
                    }
                    self.publish();
                }
                Turn::Chore => self.do_chore(),
                Turn::Close => break Status::Interrupted,
            }
        }
    }

    fn obey(&mut self, line: String) {
        let Some(line) = Some(line).filter(|line| !line.trim().is_empty()).or(self.repeated.take()) else { return };
        match line.parse::<Command>() {
            Ok(command) => {
                self.repeated = command.repeats().then(|| line.clone());
                self.execute(&command, Some(&line));
            }
            Err(error) => self.complain(&line, error),
        }
    }

    fn complain(&mut self, line: &str, error: impl ToString) {
        self.console.add(line, Answer::failure(error));
        self.publish();
    }

    /// `line` is what the user typed, if the command is to stand in the console.
    fn execute(&mut self, command: &Command, line: Option<&str>) {
        let before = self.debugger.status();
        if matches!(command, Command::Continue | Command::Realtime(_)) {
            self.desk.mailbox.begin_run();
        }
        let mut listener = Listener::new(self.desk, &mut self.scene, command);
        let outcome = self.debugger.execute(command, &mut |event, simulator| listener.hear(event, simulator));
        let (mut answer, left) = listener.finish();

        let now = self.debugger.status();
        let moved = (&now.run, now.step, now.time) != (&before.run, before.step, before.time);
        if !left && (moved || now.phase != before.phase) {
            self.scene.leave();
        }
        // A move back, or one step on, keeps the lists until the chores have renewed them, so that they do not blink.
        if now.run != before.run || now.step > before.step + 1 {
            self.scene.forget_past();
        }
        if now.run != before.run {
            self.desk.board.pin([("why", Json::Null), self.plots_part(&now.run)]);
        }
        // Real time that ends in a failure has not said where it stopped.
        if self.scene.shown.as_ref().is_some_and(|shown| shown.phase.is_none() && shown.report.at.step != now.step) {
            self.scene.skip();
        }
        (self.scene.run, self.scene.at) = (now.run, Position { step: now.step, time: now.time });
        let chores = if moved || left { &Chore::AFTER_MOVING[..] } else { &[Chore::Timeline] };
        // Reading the timeline ends a recording with a snapshot. After a plain step the page extends it by itself.
        let is_plain_step = *command == Command::Step(1) && self.scene.run == before.run && self.scene.hit.is_empty();
        self.chores.extend(chores.iter().filter(|&&chore| !(is_plain_step && chore == Chore::Timeline)));

        match outcome {
            Ok(()) => {}
            // A newer jump has taken this one's place, so where it stopped is of no interest.
            Err(Error::Interrupted) if line.is_none() && self.desk.mailbox.has_jobs() => return,
            Err(Error::Interrupted) => "Interrupted".clone_into(&mut self.scene.note),
            Err(error) => {
                if !matches!(error, Error::Input(_)) {
                    (self.scene.note, self.scene.failed) = (error.to_string(), true);
                }
                answer.fail(error);
            }
        }
        if line.is_some() || answer.has_failed() {
            self.console.add(line.unwrap_or("jump"), answer);
        }
        // The first chore follows a single step at once, and publishes it with its marks in one stroke.
        if !(matches!(command, Command::Step(1)) && moved) || self.desk.mailbox.has_jobs() {
            self.publish();
        }
    }

    fn publish(&self) {
        let breakpoints = lists::breakpoints(&self.debugger.breakpoints(), &self.scene.hit);
        let more = [("breakpoints", breakpoints), self.console.part()];
        if self.debugger.is_sound() {
            self.scene.publish(self.debugger.simulator(), more)
        } else {
            self.scene.publish_blank(more)
        }
    }
}
