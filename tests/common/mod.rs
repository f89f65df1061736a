//! What the test programs share.

#![allow(dead_code, reason = "each test program uses a part")]

use std::path::{Path, PathBuf};

use lha_synth::formats::{self, Document, LoadOptions, Source};
use lha_synth::model::Game;

/// The lost states grow by one unit of `x` in each iteration, for ever. The start is on the side that they never reach.
pub const ENDLESS: &str = "automaton walker contr_var: x; synclabs: step;
    loc at: while true wait { x' == 0 }; when x >= 1 sync step do { x' == x - 1 } goto at;
    initially: at & x == -5; end
    controllable: ; forbidden = walker.{ $ & x == 0 };";

/// A file of the repository.
pub fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub fn document(text: &str) -> Document {
    formats::load_sources(&[Source::new("test.pha", text)], &LoadOptions::default())
        .unwrap_or_else(|error| panic!("{error}"))
}

pub fn game(text: &str) -> Game {
    document(text).game().unwrap_or_else(|error| panic!("{error}"))
}

/// The games in `tests/games` whose exact losing region is in an `.expected` file beside them.
pub fn games_with_regions() -> Vec<PathBuf> {
    let files = std::fs::read_dir(path("tests/games")).unwrap().map(|entry| entry.unwrap().path());
    let mut games: Vec<PathBuf> = files
        .filter(|file| file.extension().is_some_and(|kind| kind == "expected"))
        .map(|file| file.with_extension("pha"))
        .collect();
    games.sort();
    games
}

/// A model whose unsafe set is a cube, so that one operation meets all its vertices.
pub fn cube(dimension: usize) -> String {
    let variables: Vec<String> = (0..dimension).map(|number| format!("x{number}")).collect();
    let all = |each: fn(&String) -> String| variables.iter().map(each).collect::<Vec<_>>().join(" & ");
    format!(
        "automaton m contr_var: {}; loc p: while true wait {{ {} }} initially: p & {}; end forbidden = m.{{ p & {} }};",
        variables.join(", "),
        all(|x| format!("{x}' == 1")),
        all(|x| format!("{x} == 0")),
        all(|x| format!("1 <= {x} <= 2")),
    )
}

/// A finished run of the program.
pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    #[track_caller]
    pub fn expect(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {}", self.stdout))
    }
}

impl From<std::process::Output> for Finished {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code().unwrap_or(-1), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

/// A temporary folder in which the program runs.
#[cfg(feature = "cli")]
pub struct Scratch(tempfile::TempDir);

#[cfg(feature = "cli")]
impl Scratch {
    /// A folder with copies of these files of the repository, under their own names.
    pub fn with(files: &[&str]) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        for file in files.iter().map(|file| path(file)) {
            std::fs::copy(&file, scratch.0.path().join(file.file_name().unwrap())).unwrap();
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn command(&self, arguments: &[&str]) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_lha-synth"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Finished {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs the program with the words of `line`.
    pub fn line(&self, line: &str) -> Finished {
        self.run(&line.split_whitespace().collect::<Vec<_>>())
    }
}

/// The seeds of a random test. `LHA_SYNTH_SEEDS` says how many.
pub fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("LHA_SYNTH_SEEDS").map_or(default, |count| count.parse().unwrap())
}
