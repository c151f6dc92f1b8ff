//! The thread that raises the step loop's flag, so that a model that suddenly slows down is still saved on time.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Sender, TryRecvError};

use super::monitor::Shared;
use crate::Memory;
use crate::policy::budget;

const MEMORY_CHECK: Duration = Duration::from_millis(250);

/// Dropping it ends the thread.
pub struct Timer {
    _running: Sender<()>,
}

impl Timer {
    pub fn start(shared: Arc<Shared>, tick: Duration) -> io::Result<Self> {
        let (running, stopped) = channel::bounded(0);
        thread::Builder::new().name("history timer".into()).spawn(move || {
            let (mut checked, mut was_short) = (Instant::now(), false);
            loop {
                // Sleeping is cheaper than waiting on the channel, which spins first.
                thread::sleep(tick);
                if stopped.try_recv() == Err(TryRecvError::Disconnected) {
                    return;
                }
                shared.flag.store(true, Relaxed);
                if checked.elapsed() >= MEMORY_CHECK {
                    let is_short = budget::is_short(Memory::now());
                    if is_short != was_short {
                        shared.memory_is_short.store(is_short, Relaxed);
                    }
                    (checked, was_short) = (Instant::now(), is_short);
                }
            }
        })?;
        Ok(Self { _running: running })
    }
}
