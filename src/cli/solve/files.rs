//! The files that `solve` writes.

use std::borrow::Cow;

use lha_synth::{ErrorKind, Solved};

use super::ResultArgs;
use crate::cli::files::{self, Output, Outputs};
use crate::cli::{Result, output};

/// Makes a file's text.
type Maker = fn(&Solved) -> std::result::Result<Cow<'_, str>, lha_synth::Error>;

pub struct Files(Vec<(Output, Maker)>);

/// The contents of the files, before any is written.
pub struct Texts<'a> {
    made: Vec<(&'a Output, Cow<'a, str>)>,
    /// Why each of the others is missing.
    pub notes: Vec<String>,
}

impl Files {
    pub fn new(args: &ResultArgs, outputs: &mut Outputs) -> Result<Self> {
        let kinds: [(_, Maker); 5] = [
            (&args.winning, |solved| solved.winning_file().map(Cow::from)),
            (&args.losing, |solved| solved.losing_file().map(Cow::from)),
            (&args.controller, |solved| solved.controller().map(|controller| controller.to_json().into())),
            (&args.certificate, |solved| solved.certificate().map(|certificate| certificate.text().into())),
            (&args.report, |solved| solved.report().map(Cow::from)),
        ];
        let asked = kinds.into_iter().filter_map(|(path, maker)| Some((path.as_deref()?, maker)));
        asked.map(|(path, maker)| Ok((outputs.add(path)?, maker))).collect::<Result<_>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A run that has stopped goes on to tell what it knows, even if there is no time left for one of its files.
    pub fn texts<'a>(&'a self, solved: &'a Solved) -> Result<Texts<'a>> {
        let mut texts = Texts { made: Vec::new(), notes: Vec::new() };
        for (file, make) in &self.0 {
            let cause = match make(solved) {
                Ok(text) => {
                    texts.made.push((file, text));
                    continue;
                }
                Err(error) if error.kind() == ErrorKind::Unproved => "the region is not complete".to_owned(),
                Err(error) if solved.may_leave_out(&error) => error.to_string(),
                Err(error) => return Err(error.into()),
            };
            texts.notes.push(format!("{} is not written: {cause}", file.path().display()));
        }
        Ok(texts)
    }
}

impl Texts<'_> {
    pub fn write(&self) -> Result<()> {
        self.notes.iter().for_each(output::note);
        files::write_together(self.made.iter().map(|(file, text)| (*file, text.as_ref())))
    }
}
