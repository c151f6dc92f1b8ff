//! Running the command in a folder of its own.

use std::{
    fs,
    io::Write,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use serde_json::{Value, json};

pub use crate::answer::Answer;

/// An empty folder that is also the user's home.
pub struct Sandbox(tempfile::TempDir);

/// A file of the project's `data` folder.
pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../data").join(name)
}

/// One of this package's examples, which `cargo test` builds unless it is told to build only some targets.
pub fn example(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_BIN_EXE_devs")).with_file_name("examples").join(name);
    assert!(path.exists(), "run `cargo build --examples` first");
    path
}

/// Splits at spaces, except within single quotes.
fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('\'').enumerate();
    pieces
        .flat_map(|(index, piece)| if index % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() })
        .collect()
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Makes a package whose build gives the example of that name. A real build takes minutes, so a script stands in
    /// for that one subcommand of cargo; `.ci/install` builds a package for real.
    pub fn add_package(&self, name: &str) {
        self.json(&format!("new {name} --lang rust"));
        let built = json!({ "target": { "name": format!("{name}-model") }, "executable": example(name) });
        fs::write(self.path("built.json"), built.to_string()).unwrap();
        let script =
            format!("#!/bin/sh\n[ \"$1\" = build ] && exec cat ../built.json\nexec '{}' \"$@\"\n", env!("CARGO"));
        fs::write(self.path("cargo"), script).unwrap();
        fs::set_permissions(self.path("cargo"), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// `program` with the arguments in `line`.
    pub fn command_of(&self, program: &Path, line: &str) -> Command {
        let mut command = Command::new(program);
        command.args(words(line)).current_dir(self.0.path()).env("XDG_DATA_HOME", self.path(".data"));
        command.env("XDG_CACHE_HOME", self.path(".cache")).env_remove("DEVS_STORE").env_remove("RUST_BACKTRACE");
        command.envs(Some(self.path("cargo")).filter(|script| script.exists()).map(|script| ("CARGO", script)));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn command(&self, line: &str) -> Command {
        self.command_of(Path::new(env!("CARGO_BIN_EXE_devs")), line)
    }

    /// Runs `devs` with `input` on its standard input.
    pub fn piped(&self, line: &str, input: &str) -> Answer {
        let mut child = self.command(line).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.to_owned());
        std::thread::spawn(move || stdin.write_all(input.as_bytes()));
        child.wait_with_output().unwrap().into()
    }

    pub fn devs(&self, line: &str) -> Answer {
        self.command(line).output().unwrap().into()
    }

    /// The JSON of a command that must succeed.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        self.devs(&format!("{line} --json")).exits(0).json()
    }
}
