//! The paper's figures, from our measurements.

use super::Reproduction;
use super::measure::{Call, Measurement};
use super::plan::{ALGORITHMS, Backend, Case, Instance, OF_THE_PAPER, title};
use crate::report::chart::{Across, Chart, Series};
use crate::report::markup::Element;
use crate::synthesis::Algorithm;

const INPUT_SIZE: (&str, Across) = ("input size: pieces of Z × pieces of ¬Z", Across::Magnitudes);

pub(super) struct Figure {
    pub file: &'static str,
    pub caption: &'static str,
    pub picture: Element,
}

pub(super) fn all(results: &Reproduction) -> Vec<Figure> {
    let figure = |file, chart: Chart| Figure { file, caption: chart.title, picture: chart.draw() };
    vec![
        figure("truck-time.svg", truck_time(results)),
        figure("sor-time.svg", sor_time(results)),
        figure("sor-checks.svg", sor_checks(results)),
        figure("potential-entry.svg", potential_entry(results)),
    ]
}

fn time_axis(results: &Reproduction) -> &'static str {
    if results.journal.machine.has_cpu_clock { "CPU time (s)" } else { "wall time (s)" }
}

fn truck_time(results: &Reproduction) -> Chart {
    let series = |algorithm, backend| {
        let mut series = Series::default();
        for pits in 1..=results.plan.pits {
            match results.measurement(Case { instance: Instance::Truck(pits), algorithm, backend }) {
                Some(Measurement::Finished(run)) => series.points.push([pits as f64, run.median_seconds]),
                Some(Measurement::Exceeded { seconds, .. }) => series.beyond.push([pits as f64, *seconds]),
                None => {}
            }
        }
        series
    };
    let panel = |&backend: &Backend| (backend.title().to_owned(), ALGORITHMS.map(|by| series(by, backend)).into());
    Chart {
        title: "The time to solve the truck, against the number of pits",
        across: ("pits", Across::Counts),
        upward: time_axis(results),
        names: ALGORITHMS.map(title).into(),
        panels: results.plan.backends.iter().map(panel).collect(),
    }
}

/// For each of the paper's algorithms, a value of each call against its input size.
fn scatter(results: &Reproduction, instances: &[Instance], backend: Backend, value: fn(&Call) -> f64) -> Vec<Series> {
    let series = |algorithm: Algorithm| Series {
        points: results
            .calls(instances, algorithm, backend)
            .map(|call| [call.input_size as f64, value(call)])
            .collect(),
        beyond: Vec::new(),
    };
    OF_THE_PAPER.map(series).into()
}

fn sor_time(results: &Reproduction) -> Chart {
    let instances = results.plan.instances();
    let panel = |&on: &Backend| (on.title().to_owned(), scatter(results, &instances, on, |call| call.seconds));
    Chart {
        title: "The time of each SOR call in the trucks and the tanks, against its input size",
        across: INPUT_SIZE,
        upward: time_axis(results),
        names: OF_THE_PAPER.map(title).into(),
        panels: results.plan.backends.iter().map(panel).collect(),
    }
}

/// A chart of something that is counted, with a panel for each family.
fn counts(results: &Reproduction, caption: &'static str, upward: &'static str, value: fn(&Call) -> f64) -> Chart {
    let panels = (results.families())
        .map(|(name, instances)| (name.to_owned(), scatter(results, &instances, results.counting_backend(), value)));
    Chart { title: caption, across: INPUT_SIZE, upward, names: OF_THE_PAPER.map(title).into(), panels: panels.into() }
}

fn sor_checks(results: &Reproduction) -> Chart {
    let caption = "The boundary checks of each SOR call, against its input size";
    counts(results, caption, "boundary checks", |call| call.boundary_checks as f64)
}

fn potential_entry(results: &Reproduction) -> Chart {
    let caption = "The mean size of PotentialEntry in each SOR call, against its input size";
    let mean = |call: &Call| call.potential_entry_pieces as f64 / call.potential_entry_sets.max(1) as f64;
    counts(results, caption, "pieces of PotentialEntry", mean)
}
