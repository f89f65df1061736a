//! Output files: each is replaced whole or not at all, and a bad path is found before the work.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{Error, Result, last_words, output, signals};
use crate::formats::{Limits, Source, SpaceExFiles};

/// The files of one command. Each output is checked against the inputs and the outputs before it.
pub struct Outputs {
    taken: Vec<(PathBuf, &'static str)>,
    takes_stdout: bool,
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
        let taken = inputs.into_iter().filter_map(|input| Some((input.canonicalize().ok()?, "an input"))).collect();
        Self { taken, takes_stdout: false }
    }

    /// Whether one of the outputs so far is standard output.
    pub fn takes_stdout(&self) -> bool {
        self.takes_stdout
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
        if let Sink::Stdout = sink {
            if output::json_is_promised() {
                return Err(Error::new("`--json` takes standard output, so no file can be written there too"));
            }
            if std::mem::replace(&mut self.takes_stdout, true) {
                return Err(failed(&"standard output is also another output"));
            }
        }
        if let Sink::Regular(real) = &sink {
            if let Some((_, role)) = self.taken.iter().find(|taken| taken.0 == *real) {
                return Err(failed(&format!("it is also {role}")));
            }
            with_temporary_files(|| temporary_beside(real).map(drop)).map_err(|error| failed(&error.kind()))?;
            self.taken.push((real.clone(), "another output"));
        }
        Ok(Output { path: path.to_owned(), sink })
    }
}

/// Whether this is the file or the pipe that standard output leads to, as `/dev/stdout` is.
#[cfg(unix)]
fn is_stdout(file: &fs::Metadata) -> bool {
    use std::os::fd::AsFd;
    use std::os::unix::fs::{FileTypeExt, MetadataExt};

    let stdout = io::stdout().as_fd().try_clone_to_owned().and_then(|descriptor| fs::File::from(descriptor).metadata());
    !file.file_type().is_char_device()
        && stdout.is_ok_and(|stdout| (stdout.dev(), stdout.ino()) == (file.dev(), file.ino()))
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

/// Runs work without the process being ended by a limit or a signal, which would leave its temporary files behind.
fn with_temporary_files<R>(work: impl FnOnce() -> R) -> R {
    last_words::undisturbed(|| signals::deferred(work))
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
        self.write_with(|out| out.write_all(contents.as_ref()))
    }

    pub fn write_with(&self, mut write: impl FnMut(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        last_words::undisturbed(|| self.write_in_place(&mut write))?;
        with_temporary_files(|| self.stage(&mut write)?.map_or(Ok(()), Staged::replace))
    }

    /// Refuses to replace a file that the user has not named, unless it is an earlier cfg of the same model.
    pub fn check_unnamed_config(&self, model: &SpaceExFiles) -> Result<()> {
        let is_ours = |earlier: Source| model.has_config_like(&earlier);
        if !self.path.exists() || Source::read(&self.path, &Limits::default()).is_ok_and(is_ours) {
            return Ok(());
        }
        let path = self.path.display();
        Err(Error::new(format!(
            "cannot write {path}: it exists, and is no SpaceEx cfg of this model; choose another name"
        )))
    }

    /// Writes anything but a regular file. That may wait for a reader, so no temporary file may exist meanwhile.
    fn write_in_place(&self, write: Writer<'_>) -> Result<()> {
        match &self.sink {
            Sink::Stdout => output::print_with(write),
            Sink::Special => {
                let file = signals::fatal_during(|| OpenOptions::new().write(true).open(&self.path));
                file.and_then(|file| fill(&file, write)).map_err(|error| self.failed(&error))
            }
            Sink::Regular(_) => Ok(()),
        }
    }

    /// Writes a regular file's new contents beside it.
    fn stage(&self, write: Writer<'_>) -> Result<Option<Staged<'_>>> {
        let Sink::Regular(real) = &self.sink else { return Ok(None) };
        let staged = temporary_beside(real).and_then(|file| {
            if let Ok(earlier) = fs::metadata(real) {
                file.as_file().set_permissions(earlier.permissions())?;
            }
            fill(file.as_file(), write)?;
            file.as_file().sync_all()?;
            Ok(Some(Staged { output: self, real, file }))
        });
        staged.map_err(|error| self.failed(&error))
    }

    fn failed(&self, error: &io::Error) -> Error {
        Error::new(format!("cannot write {}: {error}", self.path.display()))
    }
}

type Writer<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

fn fill(file: &fs::File, write: Writer<'_>) -> io::Result<()> {
    let mut buffer = BufWriter::new(file);
    write(&mut buffer).and_then(|()| buffer.flush())
}

/// A file's new contents, complete and on disk under another name.
struct Staged<'a> {
    output: &'a Output,
    real: &'a Path,
    file: NamedTempFile,
}

impl Staged<'_> {
    fn replace(self) -> Result<()> {
        self.file.persist(self.real).map(drop).map_err(|failure| self.output.failed(&failure.error))
    }
}

/// Writes files that belong together. If the disk has no room for one, none is replaced.
pub fn write_together<'a>(files: impl IntoIterator<Item = (&'a Output, &'a str)>) -> Result<()> {
    let files = Vec::from_iter(files);
    last_words::undisturbed(|| {
        files.iter().try_for_each(|(file, text)| file.write_in_place(&mut |out| out.write_all(text.as_bytes())))
    })?;
    with_temporary_files(|| {
        let staged = files.iter().map(|(file, text)| file.stage(&mut |out| out.write_all(text.as_bytes())));
        staged.collect::<Result<Vec<_>>>()?.into_iter().flatten().try_for_each(Staged::replace)
    })
}

/// The text of one of our own JSON files.
pub fn read_text(path: &Path) -> Result<String> {
    std::fs::read_to_string(path).map_err(|error| Error::new(format!("cannot read {}: {error}", path.display())))
}
