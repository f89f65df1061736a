//! A result as JSON.

use super::Solved;
use crate::Json;
use crate::error::Result;
use crate::report::json;

/// # JSON
impl Solved {
    /// The verdict, the regions, the warnings and the statistics. It describes the controller if that has been made.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn json(&self) -> Result<Json<'_>> {
        let won = self.requests.run(|budget| Ok(self.outcome.won_states(budget)?))?;
        let mut object = self.json_without_regions()?.with_regions(won, self.plan.settings.from_initial);
        self.add_teams(&mut object, Self::json)?;
        Ok(object)
    }

    /// [`json`](Self::json) without the regions, which are then not computed.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn json_without_regions(&self) -> Result<Json<'_>> {
        let mut object = Json::new(&self.outcome, self.backend());
        let (fields, automaton) = (&mut object.fields, self.game().automaton());
        if let Some(threshold) = self.threshold() {
            fields["threshold"] = json::threshold(threshold);
        }
        if let Some(confusion) = self.confusion()? {
            fields["confusion"] = json::confusion(automaton, &confusion);
        }
        if let Some(halt) = self.halt() {
            fields["halt"] = json::halt(automaton, &halt);
        }
        fields["warnings"] = json::warnings(self.warnings()?);
        match self.parameters() {
            Ok(Some(parameters)) => fields["parameters"] = json::parameters(automaton, parameters),
            Err(error) if !self.may_leave_out(&error) => return Err(error),
            _ => {}
        }
        if let Some(found) = self.well_formedness()? {
            fields["well_formedness"] = json::well_formedness(automaton, found);
        }
        if let Some((controller, _)) = self.controller.get() {
            fields["controller"] = json::controller(controller);
        }
        self.add_teams(&mut object, Self::json_without_regions)?;
        Ok(object)
    }

    fn add_teams(&self, object: &mut Json<'_>, json: fn(&Self) -> Result<Json<'_>>) -> Result<()> {
        if !self.teams.is_empty() {
            object.fields["teams"] = self.teams.iter().map(|team| Ok(json(team)?.to_value())).collect::<Result<_>>()?;
        }
        Ok(())
    }
}
