//! Which stored executables may run: those that this user recorded.
//!
//! The list lies in the user's own data folder, as nothing inside a run can vouch for that run.

use std::{
    fs,
    io::Write,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use crate::{
    error::{Error, Result},
    home,
};

/// How many executables stay unpacked in the cache.
const MOST_CACHED: usize = 8;

/// A cryptographic hash, unlike those that guard against damage, since a stranger must not be able to match it.
pub(super) fn hash(executable: &[u8]) -> String {
    blake3::hash(executable).to_hex().to_string()
}

/// The list has an empty file for each hash, so that two processes can add to it at once.
fn list() -> Result<PathBuf> {
    Ok(home::data()?.join("trusted"))
}

pub(super) fn is_trusted(hash: &str) -> bool {
    list().is_ok_and(|list| list.join(hash).is_file())
}

pub(super) fn remember(hash: &str) -> Result {
    let list = list()?;
    fs::create_dir_all(&list).and_then(|()| fs::write(list.join(hash), "")).map_err(Error::file("write to", &list))
}

/// A private copy of `executable` to run. The bytes that were checked are then the bytes that run, whoever can write
/// to the store, and whatever permissions the run's files have kept.
pub(super) fn unpack(executable: &[u8], hash: &str) -> Result<PathBuf> {
    let cache = home::cache().map(|folder| folder.join("models"));
    cache.and_then(|cache| unpack_in(&cache, executable, hash)).or_else(|error| {
        let folder = tempfile::Builder::new().permissions(fs::Permissions::from_mode(0o700)).tempdir();
        unpack_in(&folder.map_err(|_| error)?.keep(), executable, hash)
    })
}

fn unpack_in(cache: &Path, executable: &[u8], hash: &str) -> Result<PathBuf> {
    let path = cache.join(hash);
    if path.metadata().is_ok_and(|file| file.len() == executable.len() as u64) {
        return Ok(path);
    }
    let write = || {
        fs::create_dir_all(cache)?;
        let mut older: Vec<fs::DirEntry> = fs::read_dir(cache)?.flatten().collect();
        older.sort_by_key(|entry| std::cmp::Reverse(entry.metadata().and_then(|file| file.modified()).ok()));
        older.iter().skip(MOST_CACHED).for_each(|entry| drop(fs::remove_file(entry.path())));
        let mut file = tempfile::Builder::new().permissions(fs::Permissions::from_mode(0o700)).tempfile_in(cache)?;
        file.write_all(executable)?;
        file.as_file().sync_all()?;
        file.persist(&path).map(drop).map_err(|error| error.error)
    };
    write().map_err(Error::file("write to", cache))?;
    Ok(path)
}
