//! What a new run is called, and what it keeps of its model.

use serde_json::Value;

use crate::format::manifest::{self, StoredFile};
use crate::{Error, Result};

/// What a new run is called, and what it keeps of its model. Start from [`NewRun::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct NewRun {
    /// Its name, or `None` for the next free one like `run-3`.
    pub name: Option<String>,
    /// Whatever is needed to build the simulation again. The engine only stores it.
    pub model: Value,
    /// The model's own files, so that editing the originals never spoils the recording.
    pub files: Vec<ModelFile>,
    /// Whether the model cannot depend on anything outside its state. A jump then need not replay on to the next
    /// snapshot to be sure of what it shows.
    pub pure: bool,
}

impl NewRun {
    /// Sets [`name`](Self::name).
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets [`model`](Self::model).
    pub fn with_model(self, model: impl Into<Value>) -> Self {
        Self { model: model.into(), ..self }
    }

    /// Adds to [`files`](Self::files).
    pub fn with_file(mut self, file: ModelFile) -> Self {
        self.files.push(file);
        self
    }

    /// Sets [`pure`](Self::pure).
    pub fn with_pure(self, pure: bool) -> Self {
        Self { pure, ..self }
    }

    /// The files as a manifest lists them.
    pub(super) fn stored_files(&self) -> Result<Vec<StoredFile>> {
        let mut files: Vec<StoredFile> = Vec::new();
        for ModelFile { name, contents, executable } in &self.files {
            if !manifest::is_plain_file_name(name) || files.iter().any(|file| file.name == *name) {
                let reason = "each stored file needs a plain name of its own";
                return Err(Error::BadName { name: name.clone(), reason });
            }
            let (bytes, hash) = (contents.len() as u64, manifest::hash(contents));
            files.push(StoredFile { name: name.clone(), bytes, hash, executable: *executable });
        }
        Ok(files)
    }
}

/// A source file or an executable that is stored in a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelFile {
    /// A file name with no folder.
    pub name: String,
    /// Its bytes.
    pub contents: Vec<u8>,
    /// Whether it may be run.
    pub executable: bool,
}

impl ModelFile {
    /// A file that is only read.
    pub fn source(name: impl Into<String>, contents: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), contents: contents.into(), executable: false }
    }

    /// A file that may be run.
    pub fn executable(name: impl Into<String>, contents: impl Into<Vec<u8>>) -> Self {
        Self { executable: true, ..Self::source(name, contents) }
    }
}
