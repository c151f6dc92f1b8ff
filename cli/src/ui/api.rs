//! What the page can ask for. `page/core/parts.d.ts` describes the same messages from the other side.

use devs_debugger::{Command, Moment};
use devs_kernel::Time;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::{
    Desk, lock,
    mailbox::Job,
    server::Refusal,
    stage::{Change, Stage},
};

#[derive(Deserialize)]
struct Request {
    tab: String,
    #[serde(flatten)]
    action: Action,
}

#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "lowercase")]
enum Action {
    Open,
    Poll { since: u64 },
    List { parent: Option<usize>, search: String, from: usize },
    Command { line: String },
    Travel { to: Destination },
    Pause,
    Scale { scale: f64 },
    Switch { run: String },
    Plot { field: String },
    Unplot { field: String },
    Change { change: Change, node: usize },
    Choose { path: String },
    Sight { layout: u64, shapes: Vec<usize> },
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Destination {
    Step(String),
    Time(Time),
}

pub(super) fn answer(desk: &Desk, body: &[u8]) -> Result<Json, Refusal> {
    let Request { tab, action } =
        serde_json::from_slice(body).map_err(|error| Refusal::bad(format!("the message cannot be read: {error}")))?;
    let Desk { board, mailbox, stage } = desk;
    let post = |job| {
        if mailbox.post(job) {
            Ok(())
        } else {
            Err(Refusal::new(429, "too many commands are waiting; pause to drop them"))
        }
    };
    let restage = |change: &dyn Fn(&mut Stage) -> Result<(), Refusal>| {
        let mut stage = lock(stage);
        let layout = stage.layout;
        change(&mut stage)?;
        board.pin(stage.parts(stage.layout != layout));
        mailbox.ask_for_redraw();
        Ok(())
    };
    let done = match action {
        Action::Open => return Ok(json!({ "displaced": board.hand_to(&tab) })),
        Action::Poll { since } => return Ok(board.poll(&tab, since).unwrap_or_default()),
        _ if !board.is_with(&tab) => Err(Refusal::new(409, "another tab has the debugger")),
        Action::List { parent, search, from } => return lock(stage).list(parent, &search, from),
        Action::Command { line } => post(Job::Line(line)),
        Action::Travel { to: Destination::Time(time) } => post(Job::Travel(Moment::Time(time))),
        Action::Travel { to: Destination::Step(step) } => {
            post(Job::Travel(Moment::Step(step.parse().map_err(|_| Refusal::bad("a step is a whole number from 0"))?)))
        }
        Action::Pause => {
            mailbox.pause();
            Ok(())
        }
        Action::Scale { scale } => {
            mailbox.remote.rescale(scale).map(|()| mailbox.ask_for_redraw()).map_err(Refusal::bad)
        }
        Action::Switch { run } => post(Job::Command(Command::Switch(run))),
        Action::Plot { field } => post(Job::Plot(field)),
        Action::Unplot { field } => post(Job::Unplot(field)),
        Action::Change { change, node } => restage(&|stage| stage.change(change, node)),
        Action::Choose { path } => {
            restage(&|stage| stage.change(Change::Select, stage.structure.find(&path).map_err(Refusal::bad)?.index()))
        }
        Action::Sight { layout, shapes } => restage(&|stage| {
            stage.see(layout, &shapes);
            Ok(())
        }),
    };
    done.map(|()| Json::Null)
}
