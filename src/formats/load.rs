//! From files to a document.

use std::path::Path;

use super::problem::Chooser;
use super::reading::{Reading, Result};
use super::scope::{Constants, GlobalScope};
use super::script::{Interpreter, Names};
use super::syntax::{Dialect, FormulaReader, Kind, Parser, Passage, Role};
use super::{Diagnostic, Document, Format, LoadOptions, Source, phaver};

/// Reads the files of one run.
///
/// PHAVer files are read in order into one name space. A SpaceEx model and its cfg are told from them, and from each
/// other, by content. If only one of the two is given, the other is looked for beside it.
///
/// # Errors
/// The first fault in the files or the options, or the first limit that they exceed.
pub fn load(paths: &[impl AsRef<Path>], options: &LoadOptions) -> Result<Document> {
    let sources = paths.iter().map(|path| Source::read(path, &options.limits)).collect::<Result<Vec<_>>>()?;
    options.limits.with_stack(|| read(sources, options))
}

/// Reads texts in memory, as [`load`] reads files. It never touches the file system.
///
/// # Errors
/// As for [`load`].
pub fn load_sources(sources: &[Source], options: &LoadOptions) -> Result<Document> {
    options.limits.with_stack(|| read(sources.to_vec(), options))
}

fn read(sources: Vec<Source>, options: &LoadOptions) -> Result<Document> {
    let reading = &Reading::new(options.limits);
    sources.iter().try_for_each(|source| reading.admit(source))?;
    let mut interpreter = Interpreter::new(names_with_overrides(options, reading)?, reading);
    let format = Format::Phaver;
    for source in &sources {
        phaver::read_statements(source, &mut interpreter, reading)?;
    }
    let (names, script, query) = interpreter.finish();
    if let Some((name, _)) = names.overrides.iter().find(|(_, (_, taken))| !taken) {
        let error = Diagnostic::error(format!("`--set` names `{name}`, which is no constant of the model"));
        return Err(error.suggesting(name, names.constants.keys()));
    }
    let chooser = Chooser { format, options, names: &names, query, reading };
    let problem = match chooser.system() {
        Ok(system) => Ok(chooser.problem(system)?),
        Err(error) if options.system.is_some() => return Err(error),
        Err(error) => Err(error),
    };
    Ok(Document { format, sources, limits: options.limits, names, script, problem, warnings: reading.take_warnings() })
}

fn names_with_overrides(options: &LoadOptions, reading: &Reading) -> Result<Names> {
    let mut names = Names::default();
    for (name, value) in &options.constants {
        let source = Source::new(format!("--set {name}"), value);
        let mut parser = Parser::new(Passage::whole(&source), Dialect::SpaceEx, reading);
        let value =
            FormulaReader::new(&mut parser, &GlobalScope::new([], &Constants::new()), Role::State).constant()?;
        parser.expect(Kind::End, "the end of the value")?;
        names.overrides.insert(name.clone(), (value, false));
    }
    Ok(names)
}
