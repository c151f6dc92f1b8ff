//! The debugger in a browser.
//!
//! The [`engine`] owns the debugger, takes jobs from the [`mailbox`], and pins what the page should show on the
//! [`board`]. The [`server`] answers the page from other threads. What needs only the model's structure, the
//! [`stage`] does on those threads, so the diagram and the tree answer while the model runs.

mod api;
mod board;
mod engine;
mod mailbox;
mod parts;
mod scene;
mod server;
mod stage;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use devs_debugger::{Command, Debugger};
pub(crate) use server::Server;

use self::{
    board::Board,
    engine::Engine,
    mailbox::{Job, Mailbox},
    stage::Stage,
};
use crate::{
    error::{Error, Result, Status},
    prompt,
    terminal::signals,
};

/// What the engine and the server's threads share. Whoever needs both takes the stage before the board.
struct Desk {
    board: Board,
    mailbox: Mailbox,
    stage: Mutex<Stage>,
}

/// Serves the page until `quit` or a signal, beginning with `start`. Calls `ready` once the page can be opened.
pub(crate) fn serve(
    server: Server,
    mut debugger: Debugger,
    start: Option<Command>,
    ready: impl FnOnce() -> Result,
) -> Result {
    let stage = Stage::new(debugger.simulator().structure().clone());
    let desk =
        Arc::new(Desk { board: Board::default(), mailbox: Mailbox::new(debugger.remote()), stage: Mutex::new(stage) });
    desk.board.pin(lock(&desk.stage).parts(true));
    if let Some(command) = start {
        desk.mailbox.post(Job::Command(command));
    }

    let (signalled, answering) = (desk.clone(), desk.clone());
    signals::listen(move |_| {
        if signalled.mailbox.close().is_some_and(|since| since.as_secs() >= 2) {
            // The model is stuck in a transition. A run keeps all up to its last snapshot.
            std::process::exit(Status::Interrupted as i32);
        }
    });
    server.start(move |request| api::answer(&answering, request));

    let served = ready().map(|()| Engine::new(&mut debugger, &desk).work());
    prompt::quit(&mut debugger)?;
    match served? {
        Status::Done => Ok(()),
        status => Err(Error::silent(status)),
    }
}

/// A panic on one of the server's threads must not take the recording down with it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
