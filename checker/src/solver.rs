//! Running z3 or cvc5 on a certificate.

use std::io::{self, BufRead, BufReader, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use lha_model::polyhedra::BigRational;

use super::Certificate;
use crate::formats::{inert, parse_number, revived};
use crate::model::{Limited, Stop};

/// What the solver made of a certificate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Checked {
    /// Every obligation holds. They were derived from a game, so the claims hold of that.
    Proved,
    /// Every obligation holds, but they are the file's own, and may say anything. This proves nothing of any model:
    /// `Problem::tie` and [`Certificate::about`] derive them from one.
    Consistent,
    /// This is the first obligation that does not hold.
    Refuted {
        /// Its number and what it says.
        obligation: String,
        /// Values of the variables for which it fails, if the solver gave them.
        values: Vec<(String, BigRational)>,
    },
    /// This obligation was neither proved nor refuted.
    Undecided {
        /// Its number and what it says.
        obligation: String,
        /// The limit that was reached, or `None` if the solver gave up.
        stop: Option<Stop>,
    },
}

/// Why a certificate could not be checked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The solver could not be run.
    #[error("cannot run z3: {0}")]
    Run(#[from] io::Error),
    /// The solver reported an error, or said something that is no answer.
    #[error("z3 gave no answer to obligation `{obligation}`: {output}")]
    Answer {
        /// The obligation that was next.
        obligation: String,
        /// What came instead.
        output: String,
    },
}

/// A solver at work. It is ended when this is dropped.
struct Solver {
    child: Child,
    lines: Receiver<String>,
}

impl Solver {
    fn start(z3: &Path, script: &str) -> io::Result<Self> {
        let mut input = tempfile::tempfile()?;
        input.write_all(script.as_bytes())?;
        input.rewind()?;
        let (sender, lines) = mpsc::channel();
        let arguments: &[&str] = match z3.file_name().is_some_and(|name| name.to_string_lossy().starts_with("cvc5")) {
            true => &["--lang=smt2", "--incremental", "--produce-models"],
            false => &["-smt2", "-in"],
        };
        let child = Command::new(z3).args(arguments).stdin(input).stdout(Stdio::piped()).spawn()?;
        let mut solver = Self { child, lines };
        let output = BufReader::new(solver.child.stdout.take().expect("the output is piped"));
        std::thread::Builder::new()
            .spawn(move || output.lines().map_while(Result::ok).try_for_each(|it| sender.send(it)))?;
        Ok(solver)
    }

    /// The next line, or `None` at the end.
    fn line(&self, budget: &dyn Limited) -> Result<Option<String>, Stop> {
        loop {
            budget.check()?;
            match self.lines.recv_timeout(Duration::from_millis(20)) {
                Err(RecvTimeoutError::Timeout) => {}
                // An interrupt from the terminal ends the solver too.
                line => return budget.check().map(|()| line.ok()),
            }
        }
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Certificate {
    /// Has the program `z3` decide each obligation, up to the first that it does not prove.
    ///
    /// A program whose name starts with `cvc5` is called as cvc5.
    ///
    /// # Errors
    /// If the program cannot be run, reports an error, or does not answer each obligation in turn.
    pub fn check(&self, z3: &Path, budget: &dyn Limited) -> Result<Checked, CheckError> {
        let solver = Solver::start(z3, &self.text)?;
        for (number, expected) in self.obligations.iter().enumerate() {
            let echoed = |line: &String| line.trim().trim_matches('"') == expected.name.trim();
            let answer = solver.line(budget).and_then(|line| match line {
                Some(line) if echoed(&line) => solver.line(budget),
                other => Ok(other.map(|line| format!("it printed `{line}`"))),
            });
            let obligation = inert(&revived(&expected.name));
            match answer.as_ref().map(|line| line.as_deref().map(str::trim)) {
                Ok(Some("unsat")) => {}
                Ok(Some("sat")) => {
                    drop(solver);
                    return Ok(Checked::Refuted {
                        obligation,
                        values: self.values(number, z3, budget).unwrap_or_default(),
                    });
                }
                Ok(Some("unknown")) => return Ok(Checked::Undecided { obligation, stop: None }),
                Err(&stop) => return Ok(Checked::Undecided { obligation, stop: Some(stop) }),
                Ok(other) => {
                    return Err(CheckError::Answer { obligation, output: other.unwrap_or("it ended").to_owned() });
                }
            }
        }
        Ok(if self.is_derived { Checked::Proved } else { Checked::Consistent })
    }

    /// Asks again about one obligation alone, this time for its counterexample.
    fn values(&self, failed: usize, z3: &Path, budget: &dyn Limited) -> Option<Vec<(String, BigRational)>> {
        let (mut script, mut from) = (String::new(), 0);
        for obligation in &self.obligations[..=failed] {
            script += &self.text[from..obligation.place.start];
            from = obligation.place.end;
        }
        let assertion = &self.text[self.obligations[failed].assertion.clone()];
        script += &format!("{assertion}\n(check-sat)\n");
        script.extend((0..self.variables.len()).map(|variable| format!("(get-value (x{variable}))\n")));
        let solver = Solver::start(z3, &script).ok().filter(|_| assertion.contains("x0"))?;
        let answer = std::iter::from_fn(|| solver.line(budget).ok()?).collect::<Vec<_>>().join("\n");
        // An answer is `((x0 VALUE))`, where the value is a numeral, perhaps inside a quotient and a negation.
        let value = |answer: &str| {
            let words = answer.split(['(', ')', '-', '/', ' ', '\n']).filter(|word| !word.is_empty());
            let magnitude = parse_number(&words.skip(1).collect::<Vec<_>>().join("/")).ok()?;
            Some(if answer.contains('-') { -magnitude } else { magnitude })
        };
        let answers = answer.strip_prefix("sat\n")?.split("((x").skip(1);
        self.variables.iter().zip(answers).map(|(name, answer)| Some((name.clone(), value(answer)?))).collect()
    }
}
