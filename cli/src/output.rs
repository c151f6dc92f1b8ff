//! Where a command's product goes: standard output, or a file that appears whole or not at all.

use std::{
    fs::{self, File, Permissions},
    io::{self, BufWriter, IsTerminal, Write},
    os::unix::fs::{MetadataExt, PermissionsExt},
    path::{Path, PathBuf},
};

use devs_kernel::printable;
use tempfile::TempPath;

use crate::{
    app::is_run_folder,
    error::{Error, Result},
    terminal::stdout,
};

/// `path`, unless it stands for standard output.
pub(crate) fn named_file(path: Option<&Path>) -> Option<&Path> {
    path.filter(|&path| ["-", "/dev/stdout", "/dev/fd/1"].iter().all(|standard| path != Path::new(standard)))
}

/// A buffered writer. Dropped without [`Output::commit`], it leaves the target as it was.
pub(crate) struct Output {
    writer: BufWriter<Box<dyn Write + Send>>,
    /// The file being written, and the name that it is to get.
    pending: Option<(TempPath, PathBuf)>,
    is_standard: bool,
}

impl Output {
    /// Writes to `path`; with none or `-`, to standard output. Refuses to overwrite one of `inputs`.
    pub(crate) fn create(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        let new =
            |writer, pending| Self { writer: BufWriter::with_capacity(1 << 16, writer), pending, is_standard: false };
        let Some(path) = named_file(path) else {
            let writer: Box<dyn Write + Send> =
                if stdout::file().is_terminal() { Box::new(Screen::default()) } else { Box::new(stdout::file()) };
            return Ok(Self { is_standard: true, ..new(writer, None) });
        };
        let existing = path.metadata().ok();
        if let Some(target) = &existing {
            let is_target = |input: fs::Metadata| (input.dev(), input.ino()) == (target.dev(), target.ino());
            if inputs.iter().any(|input| input.metadata().is_ok_and(is_target)) {
                return Err(Error::bad_input(format!(
                    "{} is an input of this command; write to another file",
                    path.display()
                )));
            }
            // A device or a pipe cannot be replaced, only written to.
            if !target.is_file() {
                let file = File::options().write(true).open(path).map_err(Error::file("write", path))?;
                return Ok(new(Box::new(file), None));
            }
        }
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = target.with_file_name(".");
        if !folder.is_dir() {
            return Err(Error::bad_input(format!("cannot write {}: its folder does not exist", path.display())));
        }
        if folder.canonicalize().is_ok_and(|folder| folder.ancestors().take(2).any(is_run_folder)) {
            return Err(Error::bad_input(format!("{} lies inside a recorded run; write elsewhere", path.display())));
        }
        let permissions = existing.map_or(Permissions::from_mode(0o666), |file| file.permissions());
        let temporary = tempfile::Builder::new().prefix(".devs-").permissions(permissions).tempfile_in(folder);
        let (file, name) = temporary.map_err(|error| Error::file("write", path)(error.kind().into()))?.into_parts();
        Ok(new(Box::new(file), Some((name, target))))
    }

    pub(crate) fn is_standard(&self) -> bool {
        self.is_standard
    }

    /// Completes the output, and gives the file its name.
    pub(crate) fn commit(mut self) -> Result {
        self.writer.flush()?;
        let Some((name, target)) = self.pending else { return Ok(()) };
        name.persist(&target).map_err(|error| Error::file("write", &target)(error.error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Standard output that is a terminal, which a model's control characters must not reach.
#[derive(Default)]
struct Screen {
    /// The start of a line. It waits for the rest, since a write may end in the middle of a character.
    unfinished: Vec<u8>,
}

impl Screen {
    fn show_line(&mut self, end: &str) -> io::Result<()> {
        let line = std::mem::take(&mut self.unfinished);
        let line = String::from_utf8_lossy(line.strip_suffix(b"\r").unwrap_or(&line));
        stdout::file().write_all(format!("{}{end}", printable(&line)).as_bytes())
    }
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            let line = piece.strip_suffix(b"\n");
            self.unfinished.extend(line.unwrap_or(piece));
            if line.is_some() {
                self.show_line("\n")?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.show_line("")
    }
}
