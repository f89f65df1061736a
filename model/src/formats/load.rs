//! From files to a document.

use std::path::Path;
use std::sync::OnceLock;

use super::chooser::Chooser;
use super::companion::find_companion;
use super::diagnostic::listed;
use super::reading::{Flatten, Reading, Result};
use super::scope::{Constants, GlobalScope};
use super::script::{Interpreter, Names};
use super::slips::{SlipKind, slips_to_show};
use super::spaceex::{is_config, is_xml, read_model};
use super::syntax::{Dialect, FormulaReader, Kind, Parser, Passage, Role};
use super::undecoded;
use super::{Diagnostic, Document, Format, Limits, LoadOptions, Source, phaver};

/// Reads the files of one run.
///
/// PHAVer files are read in order into one name space. A SpaceEx model and its cfg are told from them, and from each
/// other, by content. If only one of the two is given, the other is looked for beside it.
///
/// # Errors
/// The first fault in the files or the options, or the first limit that they exceed.
pub fn load(paths: &[impl AsRef<Path>], options: &LoadOptions) -> Result<Document> {
    ModelFiles::read(paths, &options.limits)?.parse(options, Flatten::AtOnce)
}

/// What the files of one run held. A pipe cannot be read again, and a file may be edited meanwhile.
#[derive(Clone, Debug)]
pub struct ModelFiles {
    sources: Vec<Source>,
    /// A warning if one of them had to be guessed.
    doubt: Option<Diagnostic>,
}

impl ModelFiles {
    pub fn read(paths: &[impl AsRef<Path>], limits: &Limits) -> Result<Self> {
        let mut sources = paths.iter().map(|path| Source::read(path, limits)).collect::<Result<Vec<_>>>()?;
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        let (companion, doubt) = find_companion(&paths, &sources, limits)?.unzip();
        sources.extend(companion);
        Ok(Self { sources, doubt: doubt.flatten() })
    }

    /// What [`load`] gives, but with the network as it is written.
    ///
    /// A product that is too large, or a flow that is affine, is refused only by the methods of the document that need
    /// the flat automaton.
    pub fn document(&self, options: &LoadOptions) -> Result<Document> {
        self.parse(options, Flatten::OnRequest)
    }

    fn parse(&self, options: &LoadOptions, flatten: Flatten) -> Result<Document> {
        let mut document = options.limits.with_stack(|| document_of(self.sources.clone(), options, flatten))?;
        document.warnings.splice(..0, self.doubt.clone());
        Ok(document)
    }
}

/// Reads texts in memory, as [`load`] reads files. It never touches the file system.
///
/// # Errors
/// As for [`load`].
pub fn load_sources(sources: &[Source], options: &LoadOptions) -> Result<Document> {
    options.limits.with_stack(|| document_of(sources.to_vec(), options, Flatten::AtOnce))
}

/// Reads texts in memory, as [`ModelFiles::document`] reads files.
pub fn read_sources(sources: &[Source], options: &LoadOptions) -> Result<Document> {
    options.limits.with_stack(|| document_of(sources.to_vec(), options, Flatten::OnRequest))
}

fn document_of(sources: Vec<Source>, options: &LoadOptions, flatten: Flatten) -> Result<Document> {
    let reading = &Reading::new(options.limits).flattening(flatten).keeping_affine_flows(options.keeps_affine_flows);
    sources.iter().try_for_each(|source| reading.admit(source))?;
    let mut interpreter = Interpreter::new(names_with_overrides(options, reading)?, reading);
    let format = read_files(&sources, options, &mut interpreter, reading).map_err(undecoded::blamed)?;
    let (names, script, query) = interpreter.finish();
    if let Some((name, _)) = names.overrides.iter().find(|(_, (_, taken))| !taken) {
        let flag = options.flag_for(name);
        let error = Diagnostic::error(format!("`{flag}` names `{name}`, which is no constant of the model"));
        return Err(error.suggesting(name, names.constants.keys()));
    }
    let has_query = query.is_some();
    let chooser = Chooser { format, options, names: &names, query, reading };
    let problem = match chooser.system() {
        Ok(system) => Ok(chooser.problem(system)?),
        Err(error) if options.system.is_some() => return Err(error),
        Err(error) => Err(error),
    };
    let mut slips = reading.take_slips();
    slips.retain(|slip| slip.kind != SlipKind::UnusedSet || names.settings.preferred() != Some(&slip.subject));
    let mut slips = slips_to_show(slips, &names.meant, format);
    let mut warnings = reading.take_warnings();
    warnings.extend(slips.iter().map(|slip| slip.warning.clone()));
    slips.retain(|slip| slip.eases);
    Ok(Document {
        format,
        sources,
        limits: options.limits,
        allowance: reading.allowance(),
        names,
        script,
        has_query,
        problem,
        network_game: OnceLock::new(),
        is_large: OnceLock::new(),
        hidden: OnceLock::new(),
        preferred: OnceLock::new(),
        warnings,
        slips,
        is_as_written: options.as_written,
    })
}

/// A SpaceEx model comes first, so that PHAVer files can add sets and commands to it.
fn read_files(
    sources: &[Source],
    options: &LoadOptions,
    script: &mut Interpreter,
    reading: &Reading,
) -> Result<Format> {
    let (models, others): (Vec<_>, Vec<_>) = sources.iter().partition(|source| is_xml(source));
    let (configs, scripts): (Vec<_>, Vec<_>) =
        others.into_iter().partition(|source| is_config(source, !models.is_empty()));
    match (&models[..], configs.first()) {
        ([], None) => {}
        ([], Some(config)) => {
            return Err(Diagnostic::error(format!(
                "`{}` is a SpaceEx cfg, but its XML model is missing",
                config.name()
            )));
        }
        ([model], _) => read_model(model, &configs, options, script, reading)?,
        (several, _) => {
            let names = listed(several.iter().map(|model| model.name()));
            return Err(Diagnostic::error(format!("a run takes one SpaceEx model, but there are several: {names}")));
        }
    }
    let format = if models.is_empty() { Format::Phaver } else { Format::SpaceEx };
    scripts.into_iter().try_for_each(|source| phaver::read_statements(source, script, reading, format))?;
    Ok(format)
}

fn names_with_overrides(options: &LoadOptions, reading: &Reading) -> Result<Names> {
    let mut names = Names::default();
    for (name, value) in &options.constants {
        let source = Source::new(format!("{} {name}", options.flag_for(name)), value);
        let mut parser = Parser::new(Passage::whole(&source), Dialect::SpaceEx, reading);
        let value =
            FormulaReader::new(&mut parser, &GlobalScope::new([], &Constants::new()), Role::State).constant()?;
        parser.expect(Kind::End, "the end of the value")?;
        names.overrides.insert(name.clone(), (value, false));
    }
    Ok(names)
}
