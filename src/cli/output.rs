//! Writing results: a file is replaced whole or not at all, and a bad path is found before the work.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::NamedTempFile;

use super::{Error, Result, supervisor};

/// The files of one command. Each output is checked against the inputs and the outputs before it.
pub struct Outputs {
    taken: Vec<(PathBuf, &'static str)>,
}

/// A place to write to that has been checked.
#[derive(Clone, Debug)]
pub struct Output {
    /// As the user spelled it.
    path: PathBuf,
    sink: Sink,
}

#[derive(Clone, Debug)]
enum Sink {
    Stdout,
    /// A pipe or a device, which is written in place.
    Special,
    /// A regular file, with links resolved.
    Regular(PathBuf),
}

impl Outputs {
    pub fn beside<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        Self { taken: inputs.into_iter().filter_map(|input| Some((input.canonicalize().ok()?, "an input"))).collect() }
    }

    pub fn optional(&mut self, path: Option<&Path>) -> Result<Option<Output>> {
        path.map(|path| self.add(path)).transpose()
    }

    /// Checks that `path` can be written, without touching it.
    pub fn add(&mut self, path: &Path) -> Result<Output> {
        let failed = |cause: &dyn std::fmt::Display| Error::new(format!("cannot write {}: {cause}", path.display()));
        let sink = match fs::metadata(path) {
            _ if path == Path::new("-") => Sink::Stdout,
            Ok(metadata) if is_stdout(&metadata) => Sink::Stdout,
            Ok(metadata) if metadata.is_dir() => return Err(failed(&"it is a folder")),
            Ok(metadata) if !metadata.is_file() => Sink::Special,
            Ok(metadata) if metadata.permissions().readonly() => return Err(failed(&"it is read-only")),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(failed(&error)),
            _ => Sink::Regular(resolve(path).map_err(|error| failed(&error))?),
        };
        if let Sink::Regular(real) = &sink {
            if let Some((_, role)) = self.taken.iter().find(|taken| taken.0 == *real) {
                return Err(failed(&format!("it is also {role}")));
            }
            temporary_beside(real).map_err(|error| failed(&error.kind()))?;
            self.taken.push((real.clone(), "another output"));
        }
        Ok(Output { path: path.to_owned(), sink })
    }
}

/// Whether this is the file that standard output is redirected to, as `/dev/stdout` may be. Replacing it would lose the rest.
#[cfg(unix)]
fn is_stdout(file: &fs::Metadata) -> bool {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let stdout = io::stdout().as_fd().try_clone_to_owned().and_then(|descriptor| fs::File::from(descriptor).metadata());
    file.is_file() && stdout.is_ok_and(|stdout| (stdout.dev(), stdout.ino()) == (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn is_stdout(_: &fs::Metadata) -> bool {
    false
}

/// The real path of a file that need not exist, so that a link is written through and not replaced.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    while let Ok(target) = fs::read_link(&path) {
        path = path.with_file_name(target);
    }
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if !path.as_os_str().to_string_lossy().ends_with('/') => {
            Ok(folder.canonicalize()?.join(name))
        }
        _ => Err(io::Error::other("it does not name a file")),
    }
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    // Created like any new file, and not private to its owner.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    tempfile::Builder::new().prefix(".lha-synth-").make_in(path.parent().unwrap_or(Path::new(".")), create)
}

impl Output {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_stdout(&self) -> bool {
        matches!(self.sink, Sink::Stdout)
    }

    pub fn write(&self, contents: impl AsRef<[u8]>) -> Result<()> {
        let result = match &self.sink {
            Sink::Stdout => return print(contents),
            Sink::Special => {
                OpenOptions::new().write(true).open(&self.path).and_then(|mut file| file.write_all(contents.as_ref()))
            }
            Sink::Regular(path) => supervisor::undisturbed(|| replace(path, contents.as_ref())),
        };
        result.map_err(|error| Error::new(format!("cannot write {}: {error}", self.path.display())))
    }
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut file = temporary_beside(path)?;
    if let Ok(earlier) = fs::metadata(path) {
        file.as_file().set_permissions(earlier.permissions())?;
    }
    file.as_file_mut().write_all(contents)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

/// Writes to standard output. Unlike `print!`, it reports a closed pipe or a full disk as an error.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    supervisor::clear_progress();
    let mut stdout = io::stdout().lock();
    let result = stdout.write_all(text.as_ref()).and_then(|()| stdout.flush());
    result.map_err(|error| Error::new(format!("cannot write to standard output: {error}")))
}

/// Writes a line to standard error. If even that fails, there is nobody left to tell.
pub fn note(text: impl std::fmt::Display) {
    supervisor::clear_progress();
    let _ = writeln!(io::stderr(), "{}", text.to_string().trim_end());
}

static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// What [`warn`] has printed so far.
pub fn warnings() -> Vec<String> {
    WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

pub fn warn(text: impl std::fmt::Display) {
    WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).push(text.to_string());
    note(format_args!("warning: {text}"));
}

/// "1 piece" or "2 pieces".
pub fn count(number: impl TryInto<u64> + std::fmt::Display + Copy, noun: &str) -> String {
    format!("{number} {noun}{}", if number.try_into().is_ok_and(|number| number == 1) { "" } else { "s" })
}
