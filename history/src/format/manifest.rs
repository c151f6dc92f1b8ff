//! The readable description of a run.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use xxhash_rust::xxh3::xxh3_128;

use super::index::Stopped;
use super::{JOURNAL, LARGEST_NUMBER, MANIFEST, MODEL_FOLDER, VERSION, journal};
use crate::storage::Dir;
use crate::{Error, Position, Result, Settings};

const KIND: &str = "devs run";

/// How rkyv lays out the states that the kernel saves.
const LAYOUT: &str = "64-bit, little-endian, unaligned";

/// Where a branch left the run that it came from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Parent {
    /// That run's name at the time.
    pub run: String,
    /// The last step that the two share.
    pub at: Position,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredFile {
    pub name: String,
    pub bytes: u64,
    pub hash: String,
    pub executable: bool,
}

impl StoredFile {
    pub fn path(&self) -> String {
        format!("{MODEL_FOLDER}/{}", self.name)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ending {
    pub stopped: Stopped,
    pub at: Position,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    kind: String,
    format: u64,
    layout: String,
    /// Tells this run from any other of the same name. It has 53 bits, which every JSON reader keeps.
    pub id: u64,
    created_unix_micros: u64,
    pub model: Value,
    pub pure: bool,
    pub files: Vec<StoredFile>,
    pub parent: Option<Parent>,
    pub settings: Settings,
    pub ending: Option<Ending>,
}

pub fn hash(bytes: &[u8]) -> String {
    format!("{:032x}", xxh3_128(bytes))
}

impl Manifest {
    pub fn new(model: Value, pure: bool, files: Vec<StoredFile>, settings: Settings) -> Self {
        let now = UNIX_EPOCH.elapsed().unwrap_or_default();
        Self {
            kind: KIND.into(),
            format: VERSION,
            layout: LAYOUT.into(),
            id: super::unique() >> 11,
            created_unix_micros: now.as_micros() as u64,
            model,
            pure,
            files,
            parent: None,
            settings,
            ending: None,
        }
    }

    pub fn created(&self) -> SystemTime {
        UNIX_EPOCH + Duration::from_micros(self.created_unix_micros)
    }

    /// What the stored model takes.
    pub fn model_bytes(&self) -> u64 {
        self.files.iter().map(|file| file.bytes).fold(0, u64::saturating_add)
    }

    pub fn encode(&self) -> Vec<u8> {
        let text = serde_json::to_string_pretty(self).expect("a manifest has only strings for keys");
        let body = text.strip_suffix("\n}").unwrap_or(&text);
        [body, &closing(body.as_bytes())].concat().into_bytes()
    }

    pub fn read(dir: &Dir) -> Result<Self> {
        let damaged = |reason: &str| Error::Damaged { file: dir.describe(MANIFEST), reason: reason.into() };
        let unknown = |error| match dir.read(JOURNAL) {
            Ok(journal) if journal.starts_with(journal::MAGIC) => error,
            _ => Error::NotARun { path: dir.describe("") },
        };
        let bytes = match dir.read(MANIFEST) {
            Err(error @ Error::Damaged { .. }) => return Err(unknown(error)),
            other => other?,
        };
        let value: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        let (true, Some(found)) = (value["kind"] == KIND, value["format"].as_u64()) else {
            return Err(unknown(damaged("it is not the JSON of a run; put back a copy of it")));
        };
        if found > VERSION {
            return Err(Error::NewerFormat { path: dir.describe(""), found, supported: VERSION });
        }
        let (body, end) = bytes.split_at(bytes.len().saturating_sub(closing(&[]).len()));
        if end != closing(body).as_bytes() && !super::SKIPS_CHECKSUMS {
            return Err(damaged("its checksum does not match; undo any edit, or put back a copy of it"));
        }
        let manifest: Self = serde_json::from_slice(&bytes).map_err(|error| damaged(&error.to_string()))?;
        if manifest.layout != LAYOUT {
            return Err(Error::Mismatch(format!("its states are laid out as {:?}", manifest.layout)));
        }
        if !manifest.files.iter().all(|file| is_plain_file_name(&file.name)) {
            return Err(damaged("it names a file outside the run"));
        }
        if manifest.model_bytes() > LARGEST_NUMBER {
            return Err(damaged("it gives a file a size that none can have"));
        }
        manifest.settings.check().map_err(|_| damaged("it has settings that no run can have"))?;
        Ok(manifest)
    }
}

/// The manifest's last lines, which hold the hash of all that comes before them.
fn closing(body: &[u8]) -> String {
    format!(",\n  \"checksum\": \"{}\"\n}}\n", hash(body))
}

pub fn is_plain_file_name(name: &str) -> bool {
    !matches!(name, "" | "." | "..") && !name.contains(['/', '\0'])
}
