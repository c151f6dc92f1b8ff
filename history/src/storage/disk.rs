//! Storage in a local folder.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io;
use std::ops::Range;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::PathBuf;
use std::time::Duration;

use memmap2::{Mmap, MmapOptions};

use super::{Entry, Lock, Sink, Source, Storage};
use crate::format::is_sealed_pack;

/// How much of a file is mapped at once. Mapped pages are resident memory, so a large snapshot is never mapped whole.
const WINDOW: u64 = 256 << 10;

/// A store in a folder of the local file system. The folder is made when the first run is.
#[derive(Debug)]
pub struct Disk {
    root: PathBuf,
}

impl Disk {
    /// The storage under `root`.
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into() }
    }

    fn at(&self, path: &str) -> PathBuf {
        if path.is_empty() { self.root.clone() } else { self.root.join(path) }
    }

    /// Opening a pipe or a device that stands where a file should be could block for ever.
    fn regular(&self, path: &str) -> io::Result<PathBuf> {
        let path = self.at(path);
        if fs::metadata(&path)?.is_file() { Ok(path) } else { Err(io::ErrorKind::NotFound.into()) }
    }

    /// The dot makes the system refuse anything but a folder, for the same reason.
    fn open_folder(&self, folder: &str) -> io::Result<File> {
        File::open(self.at(folder).join("."))
    }
}

impl Storage for Disk {
    fn describe(&self, path: &str) -> String {
        self.at(path).display().to_string()
    }

    fn list(&self, folder: &str) -> io::Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for entry in fs::read_dir(self.at(folder))? {
            let entry = entry?;
            let Ok(name) = entry.file_name().into_string() else { continue };
            // A live run's files come and go while they are listed.
            let Ok(mut metadata) = fs::metadata(entry.path()) else { continue };
            // A link may stand for a whole run. One to any other folder is not followed, so that nothing which is
            // removed with a run can lie outside it.
            let may_be_run = folder.is_empty() && !name.starts_with('.');
            if metadata.is_dir() && !may_be_run {
                let Ok(own) = entry.metadata() else { continue };
                metadata = own;
            }
            let bytes = (!metadata.is_dir()).then_some(metadata.len());
            entries.push(Entry { name, bytes, modified: metadata.modified().ok() });
        }
        Ok(entries)
    }

    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        fs::read(self.regular(path)?)
    }

    fn open(&self, path: &str, range: Range<u64>) -> io::Result<Box<dyn Source>> {
        let file = File::open(self.regular(path)?)?;
        if file.metadata()?.len() < range.end {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        if is_sealed_pack(path) && range.end - range.start > WINDOW {
            Ok(Box::new(Mapped { file, end: range.end, window: None }))
        } else {
            Ok(Box::new(Buffered { file, buffer: Vec::new() }))
        }
    }

    fn local_path(&self, path: &str) -> Option<PathBuf> {
        Some(self.at(path))
    }

    fn free_space(&self) -> Option<u64> {
        crate::machine::free_space(&self.root)
    }

    fn is_locked(&self, folder: &str) -> bool {
        self.open_folder(folder).is_ok_and(|folder| matches!(folder.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }

    fn lock(&self, folder: &str) -> io::Result<Option<Lock>> {
        let folder = self.open_folder(folder)?;
        // A reader that asks whether the run is live holds the lock for an instant.
        for _ in 0..20 {
            match folder.try_lock() {
                Ok(()) => return Ok(Some(Box::new(Held(folder)))),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(5)),
                Err(TryLockError::Error(error)) => return Err(error),
            }
        }
        Ok(None)
    }

    fn create_folder(&self, folder: &str) -> io::Result<()> {
        fs::create_dir_all(self.at(folder))
    }

    fn create(&self, path: &str, executable: bool) -> io::Result<Box<dyn Sink>> {
        // Never truncated in place: a copy of the run made with hard links may share the file.
        let _ = fs::remove_file(self.at(path));
        let mode = if executable { 0o777 } else { 0o666 };
        Ok(Box::new(OpenOptions::new().write(true).create_new(true).mode(mode).open(self.at(path))?))
    }

    fn link(&self, from: &str, to: &str) -> io::Result<()> {
        fs::hard_link(self.at(from), self.at(to))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        fs::rename(self.at(from), self.at(to))
    }

    fn remove(&self, path: &str) -> io::Result<()> {
        let path = self.at(path);
        if fs::symlink_metadata(&path)?.is_dir() { fs::remove_dir(path) } else { fs::remove_file(path) }
    }

    fn sync_folder(&self, folder: &str) -> io::Result<()> {
        self.open_folder(folder)?.sync_all()
    }
}

struct Held(File);

impl Drop for Held {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is being started still shares the descriptor.
        let _ = self.0.unlock();
    }
}

impl Sink for File {
    fn write(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.write_all_at(bytes, offset)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.sync_data()
    }
}

struct Buffered {
    file: File,
    buffer: Vec<u8>,
}

impl Source for Buffered {
    fn bytes(&mut self, range: Range<u64>) -> io::Result<&[u8]> {
        self.buffer.resize((range.end - range.start) as usize, 0);
        self.file.read_exact_at(&mut self.buffer, range.start)?;
        Ok(&self.buffer)
    }
}

struct Mapped {
    file: File,
    end: u64,
    window: Option<(Range<u64>, Mmap)>,
}

impl Source for Mapped {
    fn bytes(&mut self, range: Range<u64>) -> io::Result<&[u8]> {
        let held = self.window.take().filter(|(held, _)| held.start <= range.start && range.end <= held.end);
        let (held, map) = self.window.insert(match held {
            Some(window) => window,
            None => {
                let wanted = range.start..range.end.max(self.end.min(range.start + WINDOW));
                (wanted.clone(), map(&self.file, wanted)?)
            }
        });
        Ok(&map[(range.start - held.start) as usize..(range.end - held.start) as usize])
    }
}

#[expect(unsafe_code, reason = "mapping a file")]
fn map(file: &File, range: Range<u64>) -> io::Result<Mmap> {
    if file.metadata()?.len() < range.end {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    // SAFETY: only sealed packs are mapped, and the range lies within the file. The engine never writes to or
    // truncates a sealed file, and removing one leaves its pages readable.
    unsafe { MmapOptions::new().offset(range.start).len((range.end - range.start) as usize).map(file) }
}
