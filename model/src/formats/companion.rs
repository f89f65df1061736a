//! Finding the other half of a SpaceEx model, when only the XML or only the cfg was named.

use std::path::{Path, PathBuf};

use super::reading::Result;
use super::spaceex::{is_config, is_xml};
use super::{Diagnostic, Limits, Source};

/// The file that is missing, with a warning if it had to be guessed.
pub(super) fn find_companion(
    paths: &[&Path],
    sources: &[Source],
    limits: &Limits,
) -> Result<Option<(Source, Option<Diagnostic>)>> {
    let model = sources.iter().position(is_xml);
    let config = sources.iter().position(|source| !is_xml(source) && is_config(source, model.is_some()));
    let (path, extension) = match (model, config) {
        (Some(given), None) => (paths[given], "cfg"),
        (None, Some(given)) => (paths[given], "xml"),
        _ => return Ok(None),
    };
    let mut namesakes =
        [extension.to_owned(), extension.to_uppercase()].into_iter().map(|ending| path.with_extension(ending));
    if let Some(namesake) = namesakes.find(|namesake| namesake != path && namesake.is_file()) {
        return Ok(Some((Source::read(namesake, limits)?, None)));
    }
    let Some(guess) = model.and_then(|_| likely_config(path)) else { return Ok(None) };
    let source = Source::read(guess, limits)?;
    let warning = Diagnostic::warning(format!("no cfg was named, so `{}` is used", source.name()));
    Ok(is_config(&source, false).then_some((source, Some(warning))))
}

/// The only cfg in a model's folder that no other model claims: one whose name extends the model's or is extended
/// by it, or any if there is no other model.
fn likely_config(model: &Path) -> Option<PathBuf> {
    let folder = model.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let files: Vec<PathBuf> = folder.read_dir().ok()?.flatten().map(|entry| entry.path()).collect();
    let with = |extension: &'static str| {
        files.iter().filter(move |file| file.extension().is_some_and(|ending| ending == extension))
    };
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let others: Vec<String> = with("xml").map(|file| stem(file)).filter(|other| *other != stem(model)).collect();
    let mut candidates = with("cfg").filter(|file| {
        let (own, name) = (stem(model), stem(file));
        let is_related = others.is_empty() || own.starts_with(&name) || name.starts_with(&own);
        is_related && !others.contains(&name) && file.is_file()
    });
    candidates.next().filter(|_| candidates.next().is_none()).cloned()
}
