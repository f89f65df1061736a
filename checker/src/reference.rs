//! The model that a certificate names, and finding its files again.
//!
//! Like all in the file, it is not trusted. It only says which game to derive the obligations from.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::formats::Flag;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelReference {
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

    /// The same with a setting in place of any of its name.
    #[must_use]
    pub fn with_setting(self, setting: Flag) -> Self {
        let mut reference = self.without_setting(&setting.name);
        reference.settings.push(setting);
        reference
    }

    /// The same without a setting.
    #[must_use]
    pub fn without_setting(mut self, name: &str) -> Self {
        self.settings.retain(|own| own.name != name);
        self
    }

    /// The reference in a certificate that is saved at `path`.
    pub(super) fn seen_from(&self, path: &Path) -> Self {
        Self { folder: way_back(path), ..self.clone() }
    }

    /// The same with each text changed.
    pub(super) fn map(&self, change: fn(&str) -> String) -> Self {
        Self {
            files: self.files.iter().map(|file| change(file)).collect(),
            folder: self.folder.as_deref().map(change),
            settings: self.settings.iter().map(|flag| flag.map(change)).collect(),
        }
    }

    /// Where the files may be for a certificate in the folder `home`, the likeliest first.
    pub(super) fn places(&self, home: &Path) -> Vec<Vec<PathBuf>> {
        let under = |folder: &Path| self.files.iter().map(|file| folder.join(file)).collect();
        let beside = self.files.iter().map(|file| home.join(Path::new(file).file_name().unwrap_or_default())).collect();
        let here = under(Path::new(""));
        match &self.folder {
            Some(folder) => vec![under(&home.join(folder)), under(home), beside, here],
            None => vec![here, under(home), beside],
        }
    }
}

/// The folder in which a file really is.
pub(super) fn home(file: &Path) -> PathBuf {
    let target = file.is_symlink().then(|| file.canonicalize().ok()).flatten();
    target.as_deref().unwrap_or(file).parent().map(Path::to_owned).unwrap_or_default()
}

pub(super) fn real(folder: &Path) -> Option<PathBuf> {
    Path::new(".").join(folder).canonicalize().ok()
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
