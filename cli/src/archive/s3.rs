//! Opening an archive, and waiting for an upload while the user watches.

use std::{
    env,
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Duration,
};

use devs_archive::{Archive, Cache, Config};
use devs_history::{Observer, Store};
use devs_kernel::ByteSize;

use super::Archived;
use crate::{
    app::App,
    error::{Error, Result, Status},
    home,
    terminal::{self, progress::Bar, signals, words::shell_word},
};

const CACHE_SIZE: &str = "DEVS_CACHE_SIZE";

impl From<devs_archive::Error> for Error {
    fn from(error: devs_archive::Error) -> Self {
        Self::bad_input(error)
    }
}

fn open(address: &str, app: &App) -> Result<Archive> {
    Ok(Archive::at(address.parse()?, &Config::from_env().with_cloud_credentials(app.cloud_credentials))?)
}

/// The archive that `--store` names. Unless `from_cache`, nothing that an earlier command fetched is used.
pub(crate) fn open_store(app: &App, from_cache: bool) -> Result<Store> {
    let archive = open(&app.store_path.to_string_lossy(), app)?;
    let budget = match env::var(CACHE_SIZE).ok().filter(|size| !size.is_empty()) {
        Some(size) => size.parse::<ByteSize>().map_err(|error| Error::bad_input(format!("{CACHE_SIZE}: {error}")))?.0,
        None => Cache::DEFAULT_BYTES,
    };
    Ok(archive.store(match home::cache().ok().filter(|_| from_cache) {
        Some(folder) => Cache::in_folder(folder.join("archive"), budget),
        None => Cache::temporary(budget),
    }))
}

pub(crate) struct Upload {
    upload: devs_archive::Upload,
    address: String,
    patience: Duration,
}

impl Upload {
    /// A server that is away does not keep a run from starting, but one that says no does.
    pub(crate) fn start(address: &str, patience: Duration, app: &App) -> Result<Self> {
        let archive = open(address, app)?;
        match archive.probe() {
            Err(error) if !error.is_transient() => Err(error.into()),
            _ => Ok(Self { upload: archive.upload(), address: archive.address().to_string(), patience }),
        }
    }

    pub(crate) fn observer(&self) -> Arc<dyn Observer> {
        self.upload.observer()
    }

    pub(crate) fn take_warnings(&self) -> Vec<String> {
        self.upload.take_warnings()
    }

    /// Waits until the archive has the whole of `run`, or else says how to complete it later.
    pub(crate) fn finish(&self, run: &str, app: &App) -> Result<Archived> {
        let archive = format!("archive {}", shell_word(&self.address));
        let later = app.command_line(&archive, Some(run), &app.local_store_path());
        // The Ctrl-C that ended the simulation does not end the upload too.
        let (interrupt, bar) = (signals::interrupt(), Bar::new(true));
        let was_interrupted = interrupt.load(Relaxed);
        if was_interrupted {
            terminal::note(format!("finishing the upload; if you stop that too, complete it with `{later}`"));
        }
        let mut before = None;
        let outcome = self.upload.finish(self.patience, |progress| {
            self.take_warnings().into_iter().for_each(|warning| bar.around(|| terminal::warn(warning)));
            let done = progress.uploaded_bytes - *before.get_or_insert(progress.uploaded_bytes);
            let share = done as f64 / (done + progress.pending_bytes).max(1) as f64;
            bar.show(share, || format!("uploading, {} to go", ByteSize(progress.pending_bytes)));
            was_interrupted || !interrupt.load(Relaxed)
        });
        drop(bar);
        self.take_warnings().into_iter().for_each(terminal::warn);
        let archived = outcome.map_err(|error| Error {
            status: if interrupt.load(Relaxed) { Status::Interrupted } else { Status::BadInput },
            ..Error::bad_input(format!(
                "the upload of run `{run}` is not complete: {error}\n  \
                 the run is still on this machine; complete the upload with `{later}`"
            ))
        })?;
        let devs_archive::Archived { name, snapshots, uploaded_bytes, .. } = archived;
        Ok(Archived { address: self.address.clone(), run: name, snapshots, uploaded_bytes })
    }
}
