//! Running the commands of a PHAVer script.

use std::fmt;

use super::Problem;
use crate::backend::on_backend;
use crate::error::Result;
use crate::formats::Span;
use crate::limits::Budget;
use crate::script::{Printed, Runner, ScriptError};

/// A script that is being run. Each item is what one command prints. It touches no file.
pub struct ScriptRun<'a> {
    files: Vec<(&'a str, &'a Span)>,
    printed: Box<dyn Iterator<Item = std::result::Result<Printed, ScriptError>> + 'a>,
    budget: Budget,
}

impl Problem {
    /// Starts on the commands in the model's files. The whole script is one request.
    ///
    /// # Errors
    /// If the files cannot be read, or the script needs a set that has no exact result.
    pub fn run_script(&self) -> Result<ScriptRun<'_>> {
        let (document, budget) = (self.document()?, self.requests.start());
        on_backend!(self.settings.backend, P => {
            let runner = Runner::<P>::new(document, &budget)?;
            Ok(ScriptRun { files: runner.files().collect(), printed: Box::new(runner), budget })
        })
    }
}

impl<'a> ScriptRun<'a> {
    /// The files that the script writes, each with its command. A file may occur several times.
    pub fn files(&self) -> &[(&'a str, &'a Span)] {
        &self.files
    }
}

impl Iterator for ScriptRun<'_> {
    type Item = Result<Printed>;

    fn next(&mut self) -> Option<Self::Item> {
        let next: Result<_> = self.budget.interrupting(|| Ok(self.printed.next().transpose()?));
        if next.is_err() {
            self.printed = Box::new(std::iter::empty());
        }
        next.transpose()
    }
}

impl fmt::Debug for ScriptRun<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("ScriptRun").field("files", &self.files).finish_non_exhaustive()
    }
}
