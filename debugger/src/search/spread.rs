//! Sharing the stretches between snapshots among threads.

use std::{
    collections::BTreeMap,
    sync::{
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::{Duration, Instant},
};

use devs_history::{Memory, Warning};
use devs_kernel::Simulator;

use super::{Order, Searcher, Stretch, worker::Worker};
use crate::{Error, Event, Progress, error::Result, tape::Tape};

const LOOK_EVERY: Duration = Duration::from_millis(50);
/// That of a main thread, since a model that ran there may recurse as deeply here.
const STACK_BYTES: usize = 8 << 20;

/// A stretch's number, what came of it, and what its replay had to work round.
type Done<T> = (usize, Result<T>, Vec<Warning>);

impl Searcher<'_> {
    /// Does `job` for each stretch between snapshots. Gives the results in `order`, up to the first that `settles`.
    pub(super) fn spread<T: Send>(
        &mut self,
        whole: Stretch,
        order: Order,
        job: impl Fn(&mut Tape, Stretch, &AtomicBool) -> Result<T> + Sync,
        settles: fn(&T) -> bool,
    ) -> Result<Vec<T>> {
        let run = self.tape.recorded()?;
        let stretches = split(&whole, run.snapshots().map(|snapshot| snapshot.position.step), order);
        let (next, stop, factory) = (AtomicUsize::new(0), AtomicBool::new(false), self.factory);
        let check = self.tape.checks();
        let (sender, receiver) = mpsc::channel();
        let work = |sender: mpsc::Sender<Done<T>>| {
            let mut worker = Worker::new(&run, factory, check);
            loop {
                let index = next.fetch_add(1, Relaxed);
                let Some(stretch) = stretches.get(index) else { return };
                let result = worker.work(stretch, &stop, &job);
                // Every stretch before this one has been taken, and those after it no longer matter.
                if result.as_ref().map_or(true, settles) {
                    next.store(stretches.len(), Relaxed);
                }
                if sender.send((index, result, worker.take_warnings())).is_err() {
                    return;
                }
            }
        };
        thread::scope(|scope| {
            let start = |_: &usize| {
                let sender = sender.clone();
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || work(sender)).is_ok()
            };
            let started = (0..threads(self.tape.simulator()).min(stretches.len())).filter(start).count();
            drop(sender);
            let results = match started {
                0 => Err(Error::input("no thread could be started for the search; close some programs and try again")),
                _ => self.gather(&receiver, &stretches, settles),
            };
            stop.store(true, Relaxed);
            results
        })
    }

    fn gather<T>(
        &mut self,
        receiver: &mpsc::Receiver<Done<T>>,
        stretches: &[Stretch],
        settles: fn(&T) -> bool,
    ) -> Result<Vec<T>> {
        let length = |stretch: &Stretch| stretch.end - stretch.start;
        let (mut done, total) = (0, stretches.iter().map(length).sum());
        let (mut results, mut early) = (Vec::new(), BTreeMap::new());
        let mut reported = Instant::now();
        while results.len() < stretches.len() && !results.last().is_some_and(settles) {
            if let Some(result) = early.remove(&results.len()) {
                results.push(result?);
                continue;
            }
            match receiver.recv_timeout(LOOK_EVERY) {
                _ if self.remote.is_pausing() => return Err(Error::Interrupted),
                Ok((index, result, warnings)) => {
                    for warning in warnings {
                        (self.sink)(Event::Warning(warning.to_string()), self.tape.simulator());
                    }
                    done += length(&stretches[index]);
                    early.insert(index, result);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(Error::Interrupted),
            }
            if reported.elapsed() >= LOOK_EVERY {
                (self.sink)(Event::Progress(Progress::Searching { done, total }), self.tape.simulator());
                reported = Instant::now();
            }
        }
        Ok(results)
    }
}

fn split(whole: &Stretch, snapshots: impl Iterator<Item = u64>, order: Order) -> Vec<Stretch> {
    let inner = snapshots.filter(|&step| whole.start < step && step < whole.end);
    let mut cuts: Vec<u64> = [whole.start].into_iter().chain(inner).collect();
    cuts.dedup();
    cuts.push(whole.end);
    let stretches = cuts.windows(2).map(|pair| pair[0]..pair[1]);
    if order == Order::Last { stretches.rev().collect() } else { stretches.collect() }
}

/// One for each core, as far as their copies of the model fit in half of the free memory.
fn threads(simulator: &Simulator) -> usize {
    /// About what a component needs beside its state.
    const OVERHEAD: usize = 300;
    const SAMPLED: usize = 1000;
    let (parts, mut bytes) = (simulator.parts() as usize, Vec::new());
    let stride = parts.div_ceil(SAMPLED);
    let size = |part| {
        bytes.clear();
        simulator.save(part as u32, &mut bytes).map_or(0, |()| 2 * bytes.len()) + OVERHEAD
    };
    let each = (0..parts).step_by(stride).map(size).sum::<usize>() * stride;
    let fitting = usize::try_from(Memory::now().available / 2).unwrap_or(usize::MAX) / each;
    thread::available_parallelism().map_or(1, usize::from).min(fitting).max(1)
}
