//! Finding a certificate's model again.

use std::fs;
use std::path::{Path, PathBuf};

use super::Certificate;
use super::reference::{home, real};
use crate::formats::{Diagnostic, Flag, Limits, Source};

impl Certificate {
    /// The names of its model's files, as they were typed. There are none before version 3, nor for a built game.
    pub fn model_files(&self) -> &[String] {
        self.model.as_ref().map_or(&[], |model| &model.files)
    }

    /// The flags that make its game from those files, each quoted for a POSIX shell.
    pub fn settings(&self) -> Vec<String> {
        self.flags().iter().map(Flag::to_string).collect()
    }

    #[doc(hidden)]
    pub fn flags(&self) -> &[Flag] {
        self.model.as_ref().map_or(&[], |model| &model.settings)
    }

    /// Reads its model's files, given that it was itself read from `path`. `None` if they are not all found.
    ///
    /// They are sought where they were from the certificate's place, beside it, and from the current folder. Only
    /// regular files count. Whoever wrote the certificate chose them, so an error in one should not quote it.
    ///
    /// # Errors
    /// If one cannot be read, or together they exceed the limit on the size of a file.
    pub fn find_model(&self, path: impl AsRef<Path>, limits: &Limits) -> Result<Option<Vec<Source>>, Diagnostic> {
        let Some(model) = self.model.as_ref().filter(|model| !model.files.is_empty()) else { return Ok(None) };
        let sized = |file: PathBuf| {
            let metadata = fs::metadata(&file).ok().filter(fs::Metadata::is_file)?;
            Some((shortened(file), metadata.len()))
        };
        let all_there = |files: Vec<PathBuf>| files.into_iter().map(sized).collect::<Option<Vec<_>>>();
        let Some(files) = model.places(&home(path.as_ref())).into_iter().find_map(all_there) else { return Ok(None) };
        if files.iter().fold(0, |total: u64, (_, size)| total.saturating_add(*size)) > limits.file_size as u64 {
            return Err(Diagnostic::error(format!("its model's files hold more than {} bytes", limits.file_size)));
        }
        let read = |(file, size): (PathBuf, u64)| match size {
            // Some of the system's files have no size, and keep a reader waiting.
            0 => Ok(Source::new(file.display().to_string(), "")),
            _ => Source::read(file, limits),
        };
        files.into_iter().map(read).collect::<Result<_, _>>().map(Some)
    }
}

/// A file's path from the current folder if it lies in that, so that `out/../m.pha` is called `m.pha`.
pub(super) fn shortened(file: PathBuf) -> PathBuf {
    let from_here = || {
        let (folder, here) = (real(file.parent()?)?, real(Path::new(""))?);
        Some(folder.strip_prefix(here).ok()?.join(file.file_name()?))
    };
    from_here().unwrap_or(file)
}
