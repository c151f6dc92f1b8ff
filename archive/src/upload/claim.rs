//! Finds the run's folder in the archive, or takes a free one, though other machines may want the same name.
//!
//! A machine writes a claim with its run's id into an empty folder, and then lists the folder. It keeps the name only
//! if it sees no other claim. Since S3 lists every write that has finished, two machines cannot both see only their
//! own. Unlike a conditional write, this needs nothing that some compatible servers lack or ignore.

use std::collections::HashMap;

use bytes::Bytes;
use devs_history::{Run, SealedFile};

use crate::{Archive, Cache, Error, Result};

pub(crate) const MANIFEST: &str = "manifest.json";
const CLAIM: &str = "claim-";
/// How many histories with one name and one id an archive takes.
const MOST_NAMES: usize = 20;

pub(crate) fn is_claim(file: &str) -> bool {
    file.starts_with(CLAIM)
}

/// A folder of the archive that is this run's.
pub(super) struct Home {
    pub name: String,
    /// What can be read there already.
    pub copy: Option<Run>,
    sizes: HashMap<String, u64>,
}

impl Home {
    pub fn holds(&self, file: &SealedFile) -> bool {
        self.sizes.get(&file.name) == Some(&file.bytes)
    }
}

/// Tries the run's own name, and then names made from its id, so that a later upload comes to the same folder.
/// `follows` tells whether a copy with the run's id also has its history.
pub(super) fn find_home(archive: &Archive, run: &Run, follows: impl Fn(&Run) -> bool) -> Result<Home> {
    let (bucket, claim) = (&archive.bucket, format!("{CLAIM}{:014x}", run.id()));
    let second = format!("{}-{:06x}", run.name(), run.id() & 0xff_ffff);
    let later = (2..MOST_NAMES).map(|number| format!("{second}-{number}"));
    for name in [run.name().to_owned(), second.clone()].into_iter().chain(later) {
        let mut sizes = files(archive, &name)?;
        if sizes.is_empty() {
            // The first name can have come free since an earlier upload had to pass it by.
            if name == run.name() && files(archive, &second)?.contains_key(&claim) {
                continue;
            }
            let path = format!("{name}/{claim}");
            bucket.put(&path, Bytes::from_static(b"This object reserves the name of a devs run.\n"))?;
            sizes = files(archive, &name)?;
            if sizes.keys().any(|file| *file != claim) {
                // One that is left behind does no harm, so keys that may not delete are enough.
                let _ = bucket.delete(&path);
                continue;
            }
            return Ok(Home { name, copy: None, sizes });
        }
        let is_ours = sizes.keys().filter(|file| is_claim(file)).eq([&claim]);
        match open(archive, &name, &sizes)? {
            Found::Run(copy) if follows(&copy) => return Ok(Home { name, copy: Some(copy), sizes }),
            Found::Nothing if is_ours => return Ok(Home { name, copy: None, sizes }),
            _ => {}
        }
    }
    Err(Error::Unusable(format!(
        "every name for `{}` is taken in {}; use another prefix",
        run.name(),
        archive.address()
    )))
}

/// What a folder holds.
enum Found {
    Run(Run),
    /// A run that only another release can read, and that must be left as it is.
    Foreign,
    /// No run, or one that is too damaged to open.
    Nothing,
}

fn open(archive: &Archive, name: &str, sizes: &HashMap<String, u64>) -> Result<Found> {
    use devs_history::Error::{Damaged, Mismatch, NewerFormat, NotARun};
    if !sizes.contains_key(MANIFEST) {
        return Ok(Found::Nothing);
    }
    match archive.store(Cache::temporary(0)).open(name) {
        Ok(copy) => Ok(Found::Run(copy)),
        Err(NewerFormat { .. } | Mismatch(_)) => Ok(Found::Foreign),
        Err(Damaged { .. } | NotARun { .. }) => Ok(Found::Nothing),
        Err(error) => Err(error.into()),
    }
}

/// The size of each file in a run's folder, the stored model's included. A folder counts as a file of no size.
fn files(archive: &Archive, name: &str) -> Result<HashMap<String, u64>> {
    let mut sizes = HashMap::new();
    for entry in archive.bucket.list(name)? {
        if entry.bytes.is_none() && entry.name == "model" {
            let model = archive.bucket.list(&format!("{name}/model"))?;
            sizes.extend(model.into_iter().map(|file| (format!("model/{}", file.name), file.bytes.unwrap_or(0))));
        }
        sizes.insert(entry.name, entry.bytes.unwrap_or(0));
    }
    Ok(sizes)
}
