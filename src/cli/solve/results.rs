//! All that `solve` derives from an outcome. It is computed before any file is written.

use lha_synth::certificate::Certificate;
use lha_synth::controller::{Controller, Parameters, Timing};
use lha_synth::formats::Document;
use lha_synth::geometry::States;
use lha_synth::limits::Budget;
use lha_synth::polyhedra::Polyhedron;
use lha_synth::report::{losing_file, winning_file};
use lha_synth::synthesis::{Outcome, Solution, Verdict};
use serde_json::{Map, Value, json};

use super::{Args, Failure, Files, page, well_formed};
use crate::cli::Error;
use crate::cli::output::{Output, count};

pub struct Results<'a, P> {
    /// The winning region, if something needed it.
    pub winning: Option<&'a States<P>>,
    /// Each file's text, or `None` if the run stopped too early for it.
    pub texts: Vec<(&'a Output, Option<String>)>,
    /// More rows for the summary, and more fields for `--json`.
    pub rows: Vec<(&'static str, String)>,
    pub fields: Map<String, Value>,
}

impl<'a, P: Polyhedron> Results<'a, P> {
    pub fn new(
        args: &Args,
        document: &Document,
        outcome: &'a Outcome<P>,
        files: &'a Files,
        budget: &Budget,
    ) -> Result<Self, Failure> {
        let mut results = Self { winning: None, texts: Vec::new(), rows: Vec::new(), fields: Map::new() };
        let timing = args.timing.timing();
        if timing != Timing::default() {
            results.rows.push(("timing", timing.to_string()));
        }
        results.add_parameters(outcome, budget)?;
        match outcome.solution() {
            Some(solution) => results.add_solution(args, solution, files, budget)?,
            None => {
                let unwritten = [&files.winning, &files.losing, &files.controller].into_iter().flatten();
                results.texts.extend(unwritten.map(|file| (file, None)));
            }
        }
        if let Some(file) = &files.certificate {
            let is_decided = outcome.verdict() != Verdict::Unknown;
            let certificate = is_decided.then(|| Certificate::of(outcome, budget)).transpose()?;
            if let Some(certificate) = &certificate {
                let scope = match outcome.solution() {
                    Some(solution) if solution.is_maximal() => "the verdict and the exact region",
                    Some(_) => "the verdict and the region's safety, but not that it is maximal",
                    None => "the verdict alone",
                };
                results
                    .rows
                    .push(("proof", format!("{} for {scope}", count(certificate.obligation_count(), "obligation"))));
            }
            results.texts.push((file, certificate.map(|certificate| certificate.text().to_owned())));
        }
        if let Some(file) = &files.report {
            results.texts.push((file, Some(page::render(document, outcome, args.results.margin.as_ref(), budget)?)));
        }
        Ok(results)
    }

    fn add_parameters(&mut self, outcome: &Outcome<P>, budget: &Budget) -> Result<(), Failure> {
        let automaton = outcome.arena().game().automaton();
        if let Some(parameters) = Parameters::of(outcome, budget)? {
            let [good, domain] = [&parameters.good, &parameters.domain].map(|it| parameters.describe(it, automaton));
            let row = match (parameters.good.is_empty(), parameters.is_exact) {
                (true, _) => "no values make every initial state win".to_owned(),
                (false, true) => format!("every initial state wins for {good}"),
                (false, false) => format!("every initial state wins at most for {good}"),
            };
            self.rows.push(("parameters", row));
            let names: Vec<&String> = parameters.variables.iter().map(|&it| &automaton.variables()[it]).collect();
            let object = json!({ "variables": names, "domain": domain, "good": good, "exact": parameters.is_exact });
            self.fields.insert("parameters".to_owned(), object);
        }
        Ok(())
    }

    fn add_solution(
        &mut self,
        args: &Args,
        solution: &'a Solution<P>,
        files: &'a Files,
        budget: &Budget,
    ) -> Result<(), Failure> {
        self.fields.insert("well_formedness".to_owned(), well_formed::check(solution, args.results.strict, budget)?);
        if args.results.prints_region(files) || args.results.json || files.winning.is_some() {
            self.winning = Some(solution.winning_within(budget)?);
        }
        self.texts.extend(files.winning.iter().map(|file| (file, Some(winning_file(solution)))));
        self.texts.extend(files.losing.iter().map(|file| (file, Some(losing_file(solution)))));
        if let Some(file) = &files.controller {
            let controller = Controller::extract(solution, args.results.margin.as_ref(), budget)?;
            let controller = controller.with_timing(args.timing.timing()).map_err(Error::new)?;
            let kind = match controller.margin() {
                Some(margin) => format!("acts within a margin of {margin} before open deadlines"),
                None if controller.is_most_permissive() => "the most permissive".to_owned(),
                None => "the most permissive within the region".to_owned(),
            };
            self.rows.push(("controller", kind));
            let margin = controller.margin().map(ToString::to_string);
            let object = json!({ "most_permissive": controller.is_most_permissive(), "margin": margin });
            self.fields.insert("controller".to_owned(), object);
            self.texts.push((file, Some(controller.to_json())));
        }
        Ok(())
    }
}
