//! A result as JSON.

use std::fmt;

use nnc_polyhedra::Poly;
use serde::{Serialize, Serializer};
use serde_json::Value;

use super::{Result, Solved};
use crate::report::json::{self, Claims, OutcomeObject};

/// The object that `solve --json` prints.
///
/// Its regions are converted only while it is serialised, so writing it out takes no memory that grows with them.
pub struct Json<'a> {
    object: OutcomeObject<'a, Poly>,
    seconds: f64,
}

/// # JSON
impl Solved {
    /// The verdict, the regions, the warnings and the statistics. It describes the controller if that has been made.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn json(&self) -> Result<Json<'_>> {
        self.requests.run(|budget| self.found.winning(budget))?;
        let mut object = OutcomeObject::with_regions(self.outcome(), &self.claims());
        if let Some(winning) = self.winning_so_far().filter(|_| !self.has_region()) {
            object.add_region("winning_so_far", self.game().automaton(), winning);
        }
        self.described(object)
    }

    /// [`json`](Self::json) without the regions, which are then not computed.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn json_without_regions(&self) -> Result<Json<'_>> {
        self.described(OutcomeObject::without_regions(self.outcome(), &self.claims()))
    }

    fn claims(&self) -> Claims<'_> {
        Claims {
            verdict: self.verdict(),
            is_complete: self.is_maximal(),
            stop: self.stop(),
            lost_initial_state: self.lost_initial_state(),
        }
    }

    fn described<'a>(&self, mut object: OutcomeObject<'a, Poly>) -> Result<Json<'a>> {
        let (fields, automaton) = (&mut object.fields, self.game().automaton());
        fields["statistics"]["backend"] = self.backend().name().into();
        if let Some(rank) = self.highest_rank() {
            fields["statistics"]["highest_rank"] = rank.into();
        }
        if let Some(least) = self.least_deadline() {
            fields["least_deadline"] = json::least_deadline(least.bound.as_ref(), least.is_attained, least.is_exact);
        }
        if let Some(threshold) = self.threshold() {
            fields["threshold"] = json::threshold(threshold);
        }
        if let Some(sensors) = self.game().provenance().sensors() {
            fields["sensors"] = json::sensors(automaton, sensors);
        }
        if let Some(confusion) = self.confusion()? {
            fields["confusion"] = json::confusion(automaton, &confusion);
        }
        if let Some(cells) = self.cells() {
            fields["cells"] = cells.json(automaton);
        }
        if let Some(pace) = self.pace() {
            fields["pace"] = json::pace(automaton, pace);
        }
        if let Some(halt) = self.halt() {
            fields["halt"] = json::halt(automaton, &halt);
        }
        fields["warnings"] = json::warnings(self.warnings()?);
        if let Some(parameters) = self.parameters_in_time()? {
            fields["parameters"] = json::parameters(automaton, parameters);
        }
        if let Some(found) = self.well_formedness()? {
            fields["well_formedness"] = json::well_formedness(automaton, found);
        }
        if let Some(controller) = self.controller.get() {
            fields["controller"] = json::controller(controller);
        }
        Ok(Json { object, seconds: self.statistics().time.as_secs_f64() })
    }

    /// What a stopped run has proved is worth telling even if there is no time for its parameters.
    fn parameters_in_time(&self) -> Result<Option<&crate::analysis::Parameters<Poly>>> {
        match self.parameters() {
            Err(error) if self.may_leave_out(&error) => Ok(None),
            parameters => parameters,
        }
    }
}

impl Json<'_> {
    /// Adds the solver's time, which differs between runs.
    #[must_use]
    pub fn with_time(mut self) -> Self {
        self.object.fields["statistics"]["seconds"] = self.seconds.into();
        self
    }

    /// The whole object in memory.
    pub fn to_value(&self) -> Value {
        self.object.to_value()
    }
}

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.object.serialize(serializer)
    }
}

impl fmt::Display for Json<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Json<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Json").field("fields", &self.object.fields).finish_non_exhaustive()
    }
}
