//! The files that `solve` writes.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::results::ResultArgs;
use crate::cli::files::{self, Output, Outputs};
use crate::cli::unfinished::NotWritten;
use crate::cli::{Result, output};
use crate::{ErrorKind, Solved};

/// Makes the text for a file at a path.
type Maker = for<'a> fn(&'a Solved, &Path) -> std::result::Result<Cow<'a, str>, crate::Error>;

pub struct Files(Vec<(Output, Maker)>);

/// The contents of the files, before any is written.
pub struct Texts<'a> {
    made: Vec<(&'a Output, Cow<'a, str>)>,
    pub missing: Vec<NotWritten>,
}

impl Files {
    pub fn new(args: &ResultArgs, outputs: &mut Outputs) -> Result<Self> {
        let kinds: [(_, Maker); 5] = [
            (&args.winning, |solved, _| solved.winning_file().map(Cow::from)),
            (&args.losing, |solved, _| solved.losing_file().map(Cow::from)),
            (&args.controller, |solved, _| solved.controller_file().map(Cow::from)),
            (&args.certificate, |solved, path| solved.certificate_file(path)),
            (&args.report, |solved, _| solved.report().map(Cow::from)),
        ];
        let asked = kinds.into_iter().filter_map(|(path, maker)| Some((path.as_deref()?, maker)));
        asked.map(|(path, maker)| Ok((outputs.add(path)?, maker))).collect::<Result<_>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.0.iter().map(|(file, _)| file.path().to_owned()).collect()
    }

    /// A run goes on to tell what it knows, even if a limit leaves no time for one of its files.
    pub fn texts<'a>(&'a self, solved: &'a Solved) -> Result<Texts<'a>> {
        let mut texts = Texts { made: Vec::new(), missing: Vec::new() };
        for (file, make) in &self.0 {
            match make(solved, file.path()) {
                Ok(text) => texts.made.push((file, text)),
                Err(error) => texts.missing.push(match error.kind() {
                    ErrorKind::Unproved => NotWritten::new(file.path(), solved.stop(), "the region is not complete"),
                    ErrorKind::Stopped(stop) => NotWritten::stopped(file.path(), stop),
                    _ => return Err(error.into()),
                }),
            }
        }
        Ok(texts)
    }
}

impl Texts<'_> {
    pub fn write(&self) -> Result<()> {
        self.missing.iter().for_each(output::note);
        files::write_together(self.made.iter().map(|(file, text)| (*file, text.as_ref())))
    }
}
