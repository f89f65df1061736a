//! The model that a certificate names, and finding its files again.
//!
//! Like all in the file, it is not trusted. It only says which game to derive the obligations from.

use std::fs;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Certificate;
use crate::formats::invocation::Flag;
use crate::formats::{Diagnostic, Limits, Source};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ModelReference {
    /// As they were typed.
    pub(super) files: Vec<String>,
    /// The way from the certificate's folder to the one in which they were typed, if it gives nothing away.
    folder: Option<String>,
    pub(super) settings: Vec<Flag>,
}

impl ModelReference {
    /// The reference in a certificate that is saved in the current folder.
    pub fn new(files: Vec<String>, settings: Vec<Flag>) -> Self {
        Self { files, folder: Some(".".to_owned()), settings }
    }

    /// The reference in a certificate that is saved at `path`.
    pub(super) fn seen_from(&self, path: &Path) -> Self {
        Self { folder: way_back(path), ..self.clone() }
    }

    /// The same with each text changed.
    pub(super) fn map(&self, change: fn(&str) -> String) -> Self {
        let flag = |flag: &Flag| Flag { name: change(&flag.name), value: flag.value.as_deref().map(change) };
        Self {
            files: self.files.iter().map(|file| change(file)).collect(),
            folder: self.folder.as_deref().map(change),
            settings: self.settings.iter().map(flag).collect(),
        }
    }

    /// Where the files may be for a certificate in the folder `home`, the likeliest first.
    fn places(&self, home: &Path) -> Vec<Vec<PathBuf>> {
        let under = |folder: &Path| self.files.iter().map(|file| folder.join(file)).collect();
        let beside = self.files.iter().map(|file| home.join(Path::new(file).file_name().unwrap_or_default())).collect();
        let here = under(Path::new(""));
        match &self.folder {
            Some(folder) => vec![under(&home.join(folder)), under(home), beside, here],
            None => vec![here, under(home), beside],
        }
    }
}

impl Certificate {
    /// The names of its model's files, as they were typed. There are none before version 3, nor for a built game.
    pub fn model_files(&self) -> &[String] {
        self.model.as_ref().map_or(&[], |model| &model.files)
    }

    /// The flags that make its game from those files, each quoted for a POSIX shell.
    pub fn settings(&self) -> Vec<String> {
        self.flags().iter().map(Flag::to_string).collect()
    }

    pub(crate) fn flags(&self) -> &[Flag] {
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

/// The folder in which a file really is.
fn home(file: &Path) -> PathBuf {
    let target = file.is_symlink().then(|| file.canonicalize().ok()).flatten();
    target.as_deref().unwrap_or(file).parent().map(Path::to_owned).unwrap_or_default()
}

fn real(folder: &Path) -> Option<PathBuf> {
    Path::new(".").join(folder).canonicalize().ok()
}

/// A file's path from the current folder if it lies in that, so that `out/../m.pha` is called `m.pha`.
fn shortened(file: PathBuf) -> PathBuf {
    let from_here = || {
        let (folder, here) = (real(file.parent()?)?, real(Path::new(""))?);
        Some(folder.strip_prefix(here).ok()?.join(file.file_name()?))
    };
    from_here().unwrap_or(file)
}

/// The way from a file's folder to the current one. It names only folders that the file's path leaves by `..`, and never
/// leads through the root, so it does not tell where on the machine the work was done.
fn way_back(file: &Path) -> Option<String> {
    let (from, to) = (real(&home(file))?, real(Path::new(""))?);
    let shared = from.ancestors().find(|folder| to.starts_with(folder))?;
    let (up, down) = (from.strip_prefix(shared).ok()?, to.strip_prefix(shared).ok()?);
    let folders_left = file.components().filter(|part| *part == Component::ParentDir).count();
    let may_name = if shared.parent().is_some() { folders_left } else { 0 };
    if down.iter().count() > may_name {
        return None;
    }
    let steps = up.iter().map(|_| Some("..")).chain(down.iter().map(|name| name.to_str()));
    let way = steps.collect::<Option<Vec<_>>>()?.join("/");
    Some(if way.is_empty() { ".".to_owned() } else { way })
}
