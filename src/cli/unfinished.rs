//! What is told of a game if a limit comes before the results are complete.
//!
//! A verdict that is known is said. But the exit status is 3 if a limit has kept back something that was asked for, so
//! that a script does not go on with an earlier file.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::output::{self, rows};
use super::status::status_of;
use super::{Result, Status, last_words};
use crate::Solved;
use crate::analysis::Threshold;
use crate::geometry::State;
use crate::limits::Stop;
use crate::model::Game;
use crate::polyhedra::Poly;
use crate::report::json;
use crate::synthesis::{Outcome, Verdict};

/// A file that was asked for, and is left as it was.
#[derive(Clone)]
pub struct NotWritten {
    file: PathBuf,
    /// The limit that is to blame, if one is.
    stop: Option<Stop>,
    cause: String,
}

impl NotWritten {
    pub fn new(file: &Path, stop: Option<Stop>, cause: impl Display) -> Self {
        Self { file: file.to_owned(), stop, cause: cause.to_string() }
    }

    pub fn stopped(file: &Path, stop: Stop) -> Self {
        Self::new(file, Some(stop), stop)
    }

    pub fn json(&self) -> Value {
        serde_json::json!({ "file": self.file.display().to_string(), "stopped_by": self.stop.map(Stop::name) })
    }
}

impl Display for NotWritten {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} is not written: {}", self.file.display(), self.cause)
    }
}

/// The exit status of a run with this verdict and without these files. Only a loss is a reason to have no file.
pub fn status(verdict: Verdict, missing: &[NotWritten]) -> Status {
    let is_owed = |file: &NotWritten| file.stop.is_some() || verdict != Verdict::Uncontrollable;
    if missing.iter().any(is_owed) { Status::Unknown } else { status_of(verdict) }
}

/// What a run has found so far. It outlives the run, which may have to be abandoned.
#[derive(Clone)]
pub struct Known {
    verdict: Verdict,
    game: Option<Game>,
    lost: Option<State>,
    threshold: Option<Threshold>,
}

/// What a run has been asked for.
#[derive(Clone, Default)]
pub struct Asked {
    pub files: Vec<PathBuf>,
    pub stdout_is_taken: bool,
    /// The verdict for which it has to print more than that: the region of a win, or the play of a loss.
    pub prints_more_if: Option<Verdict>,
}

impl Known {
    pub fn before_solving(game: Game) -> Self {
        Self { verdict: Verdict::Unknown, game: Some(game), lost: None, threshold: None }
    }

    /// The verdict of a search is that of its winning value.
    pub fn during_search(so_far: &Threshold) -> Self {
        let verdict = so_far.winning().map_or(Verdict::Unknown, |_| Verdict::Controllable);
        Self { verdict, game: None, lost: None, threshold: Some(so_far.clone()) }
    }

    pub fn of(solved: &Solved) -> Self {
        Self { threshold: solved.threshold().cloned(), ..Self::of_outcome(solved.outcome()) }
    }

    pub fn of_outcome(outcome: &Outcome<Poly>) -> Self {
        let (game, lost) = (Some(outcome.asked().clone()), outcome.lost_initial_state().cloned());
        Self { verdict: outcome.verdict(), game, lost, threshold: None }
    }

    pub fn json(&self, stop: Stop) -> Value {
        let mut object = json::abandoned(stop);
        if let Some(game) = &self.game {
            object = json::abandoned_game(game, self.verdict, Some(stop));
            object["lost_initial_state"] = self.lost.as_ref().map(|lost| json::state(game.automaton(), lost)).into();
        }
        object["verdict"] = self.verdict.name().into();
        if let Some(threshold) = &self.threshold {
            object["threshold"] = json::threshold(threshold);
        }
        object
    }

    pub fn text(&self, stop: Stop) -> String {
        let lost = self.game.as_ref().zip(self.lost.as_ref());
        let as_written = self.game.as_ref().filter(|game| game.is_as_written());
        let details = rows([
            ("as written", as_written.map(|_| "time need not pass".to_owned())),
            ("threshold", self.threshold.as_ref().map(Threshold::to_string)),
            ("lost state", lost.map(|(game, state)| state.display(game.automaton()).to_string())),
        ]);
        format!("{}: {stop} before the results were complete\n{details}", self.verdict.name())
    }

    /// Has this told if the run is stopped from now on, before it has written any file.
    pub fn tell_if_stopped(self, asked: &Asked) {
        let asked = asked.clone();
        last_words::if_stopped(move |stop| {
            let missing = Vec::from_iter(asked.files.iter().map(|file| NotWritten::stopped(file, stop)));
            missing.iter().for_each(output::note);
            self.tell(stop, &asked, &missing).unwrap_or(Status::Error)
        });
    }

    pub fn tell(&self, stop: Stop, asked: &Asked, missing: &[NotWritten]) -> Result<Status> {
        if output::json_is_promised() {
            print_json(&self.json(stop), missing)?;
        } else {
            output::print_or_note(self.text(stop), asked.stdout_is_taken)?;
        }
        Ok(if asked.prints_more_if == Some(self.verdict) { Status::Unknown } else { status(self.verdict, missing) })
    }
}

/// Prints an object, with the files that are missing if there are any.
pub fn print_json(object: &impl serde::Serialize, missing: &[NotWritten]) -> Result<()> {
    #[derive(serde::Serialize)]
    struct WithFiles<T> {
        #[serde(flatten)]
        object: T,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        not_written: Vec<Value>,
    }
    output::print_json(&WithFiles { object, not_written: missing.iter().map(NotWritten::json).collect() })
}
