//! The thread that uploads: it claims a name, sends files, writes the index after them, and reads the result back.

use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

use bytes::Bytes;
use devs_history::SealedFile;
use xxhash_rust::xxh3::xxh3_128;

use super::backlog::{Backlog, Contents};
use super::claim::{Home, find_home};
use super::{Archived, Phase, Shared};
use crate::{Archive, Error, Result};

/// The index is written whole each time, so no more often than this, and for a tenth of the time at most.
const INDEX_GAP: Duration = Duration::from_millis(500);
/// The wait after a failure doubles from the first to the second.
const PAUSES: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(8));
/// How often the archive may turn out to lack what it has accepted.
const MOST_CHECKS: usize = 3;

pub(super) fn work(archive: &Archive, shared: &Shared) {
    let mut worker =
        Worker { archive, shared, name: None, written: [0; 2], indexed: None, index_due: Instant::now(), checks: 0 };
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| worker.run()));
    shared.lock().outcome =
        Some(outcome.unwrap_or_else(|_| Err(Error::Unusable("the upload failed unexpectedly".into()))));
    shared.changed.notify_all();
}

struct Worker<'a> {
    archive: &'a Archive,
    shared: &'a Shared,
    /// The run's name in the archive, once it has one.
    name: Option<String>,
    /// The hashes of the index files that were last written.
    written: [u128; 2],
    /// The changes of the run and the uploaded bytes that those reflect.
    indexed: Option<(u64, u64)>,
    index_due: Instant,
    checks: usize,
}

impl Worker<'_> {
    fn run(&mut self) -> Result<Archived> {
        let (mut pause, mut told) = (PAUSES.0, None);
        loop {
            let (phase, changes, is_known) = {
                let state = self.shared.lock();
                (state.phase, state.changes, state.backlog.is_some())
            };
            let turn = match phase {
                Phase::Stopped => return Err(Error::Stopped),
                Phase::Finishing if !is_known => return Err(Error::Unusable("nothing was recorded".into())),
                _ if is_known => self.turn(phase),
                _ => Ok(Turn::Idle),
            };
            let mut state = self.shared.lock();
            match turn {
                Ok(Turn::Done(archived)) => return Ok(archived),
                Ok(Turn::Busy) => pause = PAUSES.0,
                Ok(Turn::Idle) => {
                    drop(self.shared.wait_while(state, INDEX_GAP, |it| it.phase == phase && it.changes == changes));
                }
                Err(error) if phase != Phase::Recording && !error.is_transient() => return Err(error),
                // While the run goes on, there is time for a user to mend even a missing bucket.
                Err(error) => {
                    if told.replace(std::mem::discriminant(&error)) != Some(std::mem::discriminant(&error)) {
                        state.warnings.push(format!("the upload is held up, and will be tried again: {error}"));
                    }
                    state.trouble = Some(error);
                    drop(self.shared.wait_while(state, pause, |it| it.phase == phase));
                    pause = if phase == Phase::Recording { PAUSES.1.min(2 * pause) } else { PAUSES.0 };
                }
            }
        }
    }

    fn backlog<T>(&self, with: impl FnOnce(&mut Backlog) -> T) -> T {
        with(self.shared.lock().backlog.as_mut().expect("no turn is taken before the run is known"))
    }

    fn turn(&mut self, phase: Phase) -> Result<Turn> {
        let name = match &self.name {
            Some(name) => name.clone(),
            None => self.settle_in()?.name,
        };
        let batch = self.backlog(Backlog::take_batch);
        let is_drained = batch.is_empty();
        let sent = self.send_batch(&name, batch);
        let is_last = is_drained && phase == Phase::Finishing;
        // One file that keeps failing must not keep the others out of the index.
        if is_last || Instant::now() >= self.index_due {
            self.write_index(&name)?;
        }
        sent?;
        match (is_last, is_drained) {
            (true, _) => self.check(&name),
            (false, true) => Ok(Turn::Idle),
            (false, false) => Ok(Turn::Busy),
        }
    }

    /// Finds the run's folder, and goes on from what is there.
    fn settle_in(&mut self) -> Result<Home> {
        let run = self.backlog(|backlog| backlog.mirror.run().clone());
        let home = find_home(self.archive, &run, |copy| self.backlog(|backlog| backlog.mirror.follows(copy)))?;
        self.backlog(|backlog| backlog.start_from(home.copy.as_ref(), |file| home.holds(file)));
        if home.name != run.name() && self.name.as_ref() != Some(&home.name) {
            let (own, address, name) = (run.name(), self.archive.address(), &home.name);
            let warning = format!("the name `{own}` is taken in {address}, so this run is called `{name}` there");
            self.shared.lock().warnings.push(warning);
        }
        (self.name, self.written, self.indexed) = (Some(home.name.clone()), [0; 2], None);
        Ok(home)
    }

    fn send_batch(&self, name: &str, batch: Vec<(SealedFile, Contents)>) -> Result<()> {
        if batch.is_empty() {
            return Ok(());
        }
        let outcomes: Vec<_> = std::thread::scope(|scope| {
            let send = |(file, contents)| scope.spawn(move || self.send(name, file, contents));
            let lanes: Vec<_> = batch.into_iter().map(send).collect();
            lanes.into_iter().map(|lane| lane.join().unwrap_or_else(|panic| panic::resume_unwind(panic))).collect()
        });
        let arrived: Vec<_> = outcomes.iter().flatten().flatten().cloned().collect();
        self.backlog(|backlog| backlog.landed(&arrived));
        outcomes.into_iter().try_for_each(|outcome| outcome.map(drop))
    }

    /// Gives the file back once it has arrived. One that cannot be read here is noted, and holds no other up.
    fn send(&self, name: &str, file: SealedFile, contents: Contents) -> Result<Option<SealedFile>> {
        let (mut contents, mut unreadable) = (Some(contents), None);
        let sent = self.archive.bucket.put_from(&format!("{name}/{}", file.name), file.bytes, &mut |range| {
            if range.start > 0 {
                self.advanced(0);
            }
            // Letting go with the last part frees the disk of a pruned file, however long the server then takes.
            let contents = if range.end == file.bytes { contents.take() } else { contents.clone() };
            let contents = contents.filter(|_| self.shared.lock().phase != Phase::Stopped).ok_or(Error::Stopped)?;
            contents.read(range).map_err(|error| Error::Unusable(unreadable.insert(error.to_string()).clone()))
        });
        if let Some(reason) = unreadable {
            self.backlog(|backlog| backlog.unreadable.insert(file, reason));
            return Ok(None);
        }
        sent?;
        self.advanced(file.bytes);
        Ok(Some(file))
    }

    fn advanced(&self, bytes: u64) {
        let mut state = self.shared.lock();
        state.uploaded_bytes += bytes;
        (state.advanced, state.trouble) = (Instant::now(), None);
    }

    fn write_index(&mut self, name: &str) -> Result<()> {
        let started = Instant::now();
        let now = {
            let state = self.shared.lock();
            Some((state.changes, state.uploaded_bytes))
        };
        if self.indexed == now {
            return Ok(());
        }
        let Some(files) = self.backlog(|backlog| backlog.mirror.index_files()) else { return Ok(()) };
        for ((file, bytes), written) in files.into_iter().zip(&mut self.written) {
            let (hash, bytes) = (xxh3_128(&bytes), Bytes::from(bytes));
            if *written != hash {
                // A write whose answer is lost may have arrived or not, so the old hash no longer stands.
                *written = 0;
                let read = &mut |range: std::ops::Range<u64>| Ok(bytes.slice(range.start as usize..range.end as usize));
                self.archive.bucket.put_from(&format!("{name}/{file}"), bytes.len() as u64, read)?;
            }
            *written = hash;
        }
        (self.indexed, self.index_due) = (now, Instant::now() + INDEX_GAP.max(9 * started.elapsed()));
        Ok(())
    }

    /// A run counts as archived only once its index reads back, and every file that this names is listed at its size.
    fn check(&mut self, name: &str) -> Result<Turn> {
        let run = self.backlog(|backlog| backlog.mirror.run().clone());
        if run.end().is_none() {
            return Err(devs_history::Error::Empty { run: run.name().into() }.into());
        }
        if let Some((file, reason)) = self.backlog(|backlog| backlog.unreadable.pop_first()) {
            return Err(Error::Unusable(format!("cannot read {}/{}: {reason}", run.location(), file.name)));
        }
        let home = self.settle_in()?;
        let (is_complete, snapshots) = self.backlog(|it| (it.mirror.is_complete(), it.mirror.snapshot_count()));
        let is_same = |copy: &devs_history::Run| {
            (copy.end(), copy.stopped(), copy.snapshot_count()) == (run.end(), run.stopped(), snapshots)
                && copy.warnings().is_empty()
        };
        if is_complete && home.copy.as_ref().is_some_and(is_same) {
            let uploaded_bytes = self.shared.lock().uploaded_bytes;
            return Ok(Turn::Done(Archived { name: home.name, snapshots, uploaded_bytes }));
        }
        self.checks += 1;
        if self.checks < MOST_CHECKS {
            return Ok(Turn::Busy);
        }
        let folder = self.archive.address().describe(name);
        Err(Error::Unusable(format!("{folder} does not hold what was uploaded; something else may be changing it")))
    }
}

enum Turn {
    Busy,
    Idle,
    Done(Archived),
}
