//! Running the paper's experiments, and writing up what they show.

mod causes;
mod claims;
mod error;
mod figures;
mod machine;
mod measure;
mod page;
mod plan;
mod reproduction;
mod tables;
#[cfg(feature = "ppl")]
mod unfiltered;

use std::collections::BTreeMap;

pub use self::error::ReproduceError;
use self::machine::Machine;
use self::measure::{Call, Finished, Measurement};
pub use self::plan::{Backend, Plan};
use self::plan::{Case, Instance};
use self::reproduction::Journal;
pub use self::reproduction::Reproduction;
use crate::limits::Budget;
use crate::synthesis::Algorithm;

const JOURNAL_VERSION: u32 = 1;

impl Reproduction {
    /// Experiments of which nothing is measured yet.
    pub fn new(plan: Plan) -> Self {
        let (machine, measurements) = (Machine::current(), BTreeMap::new());
        Self { plan, journal: Journal { format_version: JOURNAL_VERSION, machine, measurements } }
    }

    /// Goes on from a [`journal`](Self::journal). A case is measured again if the plan now asks for more runs, or
    /// allows it more time than it exceeded.
    ///
    /// # Errors
    /// If the text is no journal, or cases remain and the others were measured on another machine or build.
    pub fn resume(plan: Plan, journal: &str) -> Result<Self, ReproduceError> {
        let refuse = |cause: String| Err(ReproduceError::Journal(cause));
        let resumed = match serde_json::from_str::<Journal>(journal) {
            Ok(journal) if journal.format_version == JOURNAL_VERSION => Self { plan, journal },
            Ok(journal) => return refuse(format!("its format has the unknown version {}", journal.format_version)),
            Err(error) => return refuse(format!("it is not a journal of measurements: {error}")),
        };
        if resumed.pending().next().is_some() && resumed.journal.machine != Machine::current() {
            return refuse("it was measured on another machine or by another build".to_owned());
        }
        Ok(resumed)
    }

    /// All that has been measured, as versioned JSON.
    pub fn journal(&self) -> String {
        serde_json::to_string(&self.journal).expect("the keys are strings") + "\n"
    }

    /// How many cases the plan has.
    pub fn case_count(&self) -> usize {
        self.plan.cases().len()
    }

    /// The names of the cases that are still to be measured, in order.
    pub fn remaining(&self) -> Vec<String> {
        self.pending().map(|case| case.to_string()).collect()
    }

    /// Measures the next case on the calling thread. Returns false if there was none.
    ///
    /// # Errors
    /// If the budget runs out, or two algorithms disagree. A run that exceeds the plan's limit is no error.
    pub fn measure_next(&mut self, budget: &Budget) -> Result<bool, ReproduceError> {
        let Some(case) = self.pending().next() else { return Ok(false) };
        self.journal.measurements.insert(case.to_string(), measure::measure(case, &self.plan, budget)?);
        Ok(true)
    }

    /// The CSV data, the SVG figures and `index.html`, each with its file name.
    pub fn files(&self) -> Vec<(&'static str, String)> {
        let figures = figures::all(self);
        let mut files = vec![("runs.csv", tables::runs(self)), ("sor-calls.csv", tables::calls(self))];
        files.extend(figures.iter().map(|figure| (figure.file, format!("{}\n", figure.picture))));
        files.push(("index.html", page::render(self, figures)));
        files
    }

    /// A few lines for each claim of the paper, with what was measured and whether it held.
    pub fn summary(&self) -> String {
        claims::all(self).iter().map(ToString::to_string).collect()
    }

    fn pending(&self) -> impl Iterator<Item = Case> {
        self.plan.cases().into_iter().filter(|&case| match self.measurement(case) {
            Some(Measurement::Finished(finished)) => finished.runs < self.plan.runs,
            // A limit may come back from JSON with its last digit changed.
            Some(Measurement::Exceeded { limit, .. }) => limit * 1.000_001 < self.plan.limit.as_secs_f64(),
            None => true,
        })
    }

    fn measurement(&self, case: Case) -> Option<&Measurement> {
        self.journal.measurements.get(&case.to_string())
    }

    fn finished(&self, instance: Instance, algorithm: Algorithm, backend: Backend) -> Option<&Finished> {
        match self.measurement(Case { instance, algorithm, backend })? {
            Measurement::Finished(finished) => Some(finished),
            Measurement::Exceeded { .. } => None,
        }
    }

    fn calls(&self, instances: &[Instance], algorithm: Algorithm, backend: Backend) -> impl Iterator<Item = &Call> {
        let runs = instances.iter().filter_map(move |&instance| self.finished(instance, algorithm, backend));
        runs.flat_map(|finished| &finished.calls)
    }

    /// The back end whose counts are shown. They depend a little on it, as each orders constraints in its own way.
    fn counting_backend(&self) -> Backend {
        let backends = &self.plan.backends;
        *backends.iter().find(|&&backend| backend == Backend::Ppl).or(backends.first()).unwrap_or(&Backend::Rust)
    }

    /// The two families of games, each with its heading.
    fn families(&self) -> [(&'static str, Vec<Instance>); 2] {
        [("Truck", self.plan.trucks()), ("Tanks", vec![Instance::Tanks])]
    }
}
