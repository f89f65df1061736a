//! `--checkpoint` and `--resume`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::Problem;
use crate::cli::files::{Outputs, read_text};
use crate::cli::{Error, Result, output, supervisor};
use crate::synthesis::{Autosave, Checkpoint};

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Long runs")]
pub struct CheckpointArgs {
    /// Save the progress at intervals, and when the run stops or ends
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// The time between two saves
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = supervisor::seconds, requires = "checkpoint")]
    checkpoint_interval: Duration,
    /// Go on from the checkpoint file, or start afresh if there is none yet
    #[arg(long, requires = "checkpoint")]
    resume: bool,
}

/// The failure of the latest save, if it failed. The run goes on, since a later one may succeed.
#[derive(Clone, Default)]
pub struct Saved(Arc<Mutex<Option<Error>>>);

impl CheckpointArgs {
    pub fn is_given(&self) -> bool {
        self.checkpoint.is_some()
    }

    pub fn prepare(&self, mut problem: Problem, outputs: &mut Outputs) -> Result<(Problem, Saved)> {
        let saved = Saved::default();
        let Some(path) = &self.checkpoint else { return Ok((problem, saved)) };
        let file = outputs.add(path)?;
        match (self.resume, path.is_file()) {
            (true, true) => {
                let checkpoint = Checkpoint::from_json(&read_text(path)?);
                problem =
                    problem.resume(checkpoint.map_err(|error| Error::new(format!("{}: {error}", path.display())))?);
            }
            (true, false) => output::note(format_args!("{} does not exist yet: starting afresh", path.display())),
            (false, true) => {
                let path = path.display();
                return Err(Error::new(format!(
                    "{path} exists: add `--resume` to go on from it, or remove it to start afresh"
                )));
            }
            (false, false) => {}
        }
        let latest = saved.clone();
        problem = problem.autosave(Autosave::every(self.checkpoint_interval, move |checkpoint| {
            let failure = file.write_with(|out| checkpoint.write_json(out)).err();
            let mut latest = latest.0.lock().unwrap_or_else(PoisonError::into_inner);
            if failure.is_some() && latest.is_none() {
                output::warn(format_args!("{} could not be saved; the run goes on", file.path().display()));
            }
            *latest = failure;
        }));
        supervisor::allow_time_to_save();
        Ok((problem, saved))
    }
}

impl Saved {
    /// Fails if the last save did.
    pub fn check(&self) -> Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(Ok(()), Err)
    }
}
