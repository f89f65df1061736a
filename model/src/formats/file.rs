//! Taking a source from the file system.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::limits::Limit;
use super::{Diagnostic, Limits, Source};

impl Source {
    /// Reads and decodes a file.
    ///
    /// # Errors
    /// If the file cannot be read, or is larger than the limit.
    pub fn read(path: impl AsRef<Path>, limits: &Limits) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let unreadable = |error| Diagnostic::error(format!("cannot read `{name}`: {error}"));
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_or(0, |metadata| usize::try_from(metadata.len()).unwrap_or(usize::MAX));
        limits.check(Limit::FileSize, size, &format!("`{name}`"))?;
        // A pipe or a device does not tell its size.
        let mut bytes = Vec::with_capacity(size + 1);
        file.take((limits.file_size as u64).saturating_add(1)).read_to_end(&mut bytes).map_err(unreadable)?;
        limits.check(Limit::FileSize, bytes.len(), &format!("`{name}`"))?;
        Ok(Self::from_bytes(name, bytes))
    }
}
