//! The measurements as CSV and as tables.

use super::Reproduction;
use super::measure::Measurement;
use super::plan::{ALGORITHMS, Case, Instance, title};
use crate::report::markup::{Element, table};

/// The seconds that the paper reports for the tanks under Basic, Adj and Local.
pub(super) const PAPER_TANKS: [f64; 3] = [21.0, 16.2, 9.3];

/// Three significant digits.
pub(super) fn rounded(value: f64) -> String {
    format!("{value:.*}", if value > 0.0 { (2.0 - value.log10().floor()).max(0.0) as usize } else { 0 })
}

/// Rows that each start with the names of a case.
fn csv(headings: &str, rows: impl Iterator<Item = (Case, Vec<String>)>) -> String {
    let headings: Vec<&str> = ["game", "pits", "algorithm", "backend"].into_iter().chain(headings.split(' ')).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(&headings).expect("memory can be written");
    for (case, cells) in rows {
        let (game, pits) = match case.instance {
            Instance::Tanks => ("tanks", String::new()),
            Instance::Truck(pits) => ("truck", pits.to_string()),
        };
        let names = [game, &pits, case.algorithm.name(), case.backend.name()];
        let cells = names.into_iter().chain(cells.iter().map(String::as_str)).chain(std::iter::repeat(""));
        writer.write_record(cells.take(headings.len())).expect("every row is as long as the first");
    }
    String::from_utf8(writer.into_inner().expect("memory can be written")).expect("the cells are text")
}

pub(super) fn runs(results: &Reproduction) -> String {
    let cells = |measurement: &Measurement| match measurement {
        Measurement::Exceeded { .. } => vec!["exceeded".to_owned()],
        Measurement::Finished(run) => vec![
            "finished".to_owned(),
            format!("{:.6}", run.seconds),
            format!("{:.6}", run.median_seconds),
            run.runs.to_string(),
            run.iterations.to_string(),
            run.boundary_checks.to_string(),
            run.winning_pieces.to_string(),
        ],
    };
    let rows = results.plan.cases().into_iter().filter_map(|case| Some((case, cells(results.measurement(case)?))));
    csv("status seconds median_seconds runs iterations boundary_checks winning_pieces", rows)
}

pub(super) fn calls(results: &Reproduction) -> String {
    let mut rows = Vec::new();
    for case in results.plan.cases() {
        for (call, number) in results.calls(&[case.instance], case.algorithm, case.backend).zip(1..) {
            let counts = [number, call.input_size, call.potential_entry_sets, call.potential_entry_pieces];
            let costs = [call.boundary_checks.to_string(), format!("{:.6}", call.seconds)];
            rows.push((case, counts.iter().map(ToString::to_string).chain(costs).collect()));
        }
    }
    csv("call input_size potential_entry_sets potential_entry_pieces boundary_checks seconds", rows.into_iter())
}

/// A game's times, with a row for each algorithm and a column for each back end.
pub(super) fn times(results: &Reproduction, instance: Instance) -> Element {
    let (backends, from_paper) = (&results.plan.backends, instance == Instance::Tanks);
    let mut headings = vec!["Algorithm"];
    headings.extend(from_paper.then_some("The paper, on its machine"));
    headings.extend(backends.iter().map(|backend| backend.title()).chain(["Boundary checks"]));
    let rows = ALGORITHMS.iter().enumerate().map(|(row, &algorithm)| {
        let time = |&backend| match results.measurement(Case { instance, algorithm, backend }) {
            Some(Measurement::Finished(run)) => format!("{} s", rounded(run.median_seconds)),
            Some(Measurement::Exceeded { limit, .. }) => format!("exceeded {limit} s"),
            None => "–".to_owned(),
        };
        let counted = results.finished(instance, algorithm, results.counting_backend());
        let checks = counted.map(|run| run.boundary_checks).filter(|&checks| checks > 0);
        let mut cells = vec![title(algorithm).to_owned()];
        cells.extend(from_paper.then(|| PAPER_TANKS.get(row).map_or("–".to_owned(), |time| format!("{time:.1} s"))));
        cells.extend(backends.iter().map(time).chain([checks.map_or("–".to_owned(), |checks| checks.to_string())]));
        cells
    });
    table(&headings, rows).with("class", "numbers")
}
