//! The user's own folders for `devs`, as the XDG Base Directory Specification places them.

use std::path::PathBuf;

use crate::error::{Error, Result};

/// For what must last: the trusted executables and the prompt's history.
pub(crate) fn data() -> Result<PathBuf> {
    folder("XDG_DATA_HOME", ".local/share")
}

/// For what can be deleted at any time.
pub(crate) fn cache() -> Result<PathBuf> {
    folder("XDG_CACHE_HOME", ".cache")
}

fn folder(variable: &str, below_home: &str) -> Result<PathBuf> {
    let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = absolute(variable).or_else(|| Some(absolute("HOME")?.join(below_home)));
    base.map(|base| base.join("devs")).ok_or_else(|| Error::bad_input(format!("neither HOME nor {variable} is set")))
}
