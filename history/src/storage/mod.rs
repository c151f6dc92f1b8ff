//! The one way by which the engine reaches its files.
//!
//! Tests put a failing disk behind [`Storage`], and object storage can stand there too. Paths are relative to the
//! store and separated by `/`, such as `run-1/journal`; the store itself is the empty path.

mod dir;
mod disk;

use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::time::SystemTime;

pub(crate) use dir::Dir;
pub use disk::Disk;

/// A file or folder in a listing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Its name within the folder.
    pub name: String,
    /// Its length, or `None` for a folder.
    pub bytes: Option<u64>,
    /// When it last changed, if that is known.
    pub modified: Option<SystemTime>,
}

impl Entry {
    /// A file of this many bytes, or with `None` a folder, whose time of change is not known.
    pub fn new(name: impl Into<String>, bytes: Option<u64>) -> Self {
        Self { name: name.into(), bytes, modified: None }
    }
}

/// Held by a run's one writer. Dropping it releases the lock.
pub type Lock = Box<dyn Send>;

/// A place that holds runs. One that is only read need not implement the provided methods.
///
/// The kinds of error matter: `NotFound`, `UnexpectedEof`, `AlreadyExists` and `StorageFull` are all acted on.
pub trait Storage: Send + Sync {
    /// How to name a path to a user.
    fn describe(&self, path: &str) -> String;

    /// What a folder holds.
    fn list(&self, folder: &str) -> io::Result<Vec<Entry>>;

    /// The whole of a file, as it is now.
    fn read(&self, path: &str) -> io::Result<Vec<u8>>;

    /// Opens a range of bytes that will never change. Most of it is likely to be read, in order.
    fn open(&self, path: &str, range: Range<u64>) -> io::Result<Box<dyn Source>>;

    /// Where the path lies on this machine, if it does.
    fn local_path(&self, _path: &str) -> Option<PathBuf> {
        None
    }

    /// How many more bytes fit, if that is known.
    fn free_space(&self) -> Option<u64> {
        None
    }

    /// Whether files are only ever replaced whole, so that a journal with a torn end is damaged and not merely cut off.
    fn replaces_whole_files(&self) -> bool {
        false
    }

    /// Whether a writer holds the folder's lock.
    fn is_locked(&self, _folder: &str) -> bool {
        false
    }

    /// Takes the folder's lock, which follows it through a rename, or gives `None` if another writer has it.
    fn lock(&self, _folder: &str) -> io::Result<Option<Lock>> {
        read_only()
    }

    /// Makes a folder, and those above it.
    fn create_folder(&self, _folder: &str) -> io::Result<()> {
        read_only()
    }

    /// Makes an empty file, in place of any that is there.
    fn create(&self, _path: &str, _executable: bool) -> io::Result<Box<dyn Sink>> {
        read_only()
    }

    /// Gives a file a second name.
    fn link(&self, _from: &str, _to: &str) -> io::Result<()> {
        read_only()
    }

    /// Renames atomically. A file replaces another, but a folder never replaces one that holds anything.
    fn rename(&self, _from: &str, _to: &str) -> io::Result<()> {
        read_only()
    }

    /// Removes a file, or an empty folder.
    fn remove(&self, _path: &str) -> io::Result<()> {
        read_only()
    }

    /// Makes the folder's names durable.
    fn sync_folder(&self, _folder: &str) -> io::Result<()> {
        read_only()
    }
}

/// An open range of a file. It stays readable if the file is renamed or removed.
pub trait Source: Send {
    /// Lends exactly these bytes, counted from the start of the file.
    fn bytes(&mut self, range: Range<u64>) -> io::Result<&[u8]>;
}

/// A file being written.
pub trait Sink: Send {
    /// Writes at the file's end, which `offset` names so that a failed write can be tried again.
    fn write(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()>;

    /// Makes what was written durable.
    fn sync(&mut self) -> io::Result<()>;
}

fn read_only<T>() -> io::Result<T> {
    Err(io::Error::new(io::ErrorKind::ReadOnlyFilesystem, "this store can only be read"))
}
