//! The paper's claims, each held against the measurements by a rule that is fixed beforehand.

use std::fmt;

use super::measure::{Finished, checks, seconds};
use super::plan::{Backend, Instance, OF_THE_PAPER};
use super::tables::{PAPER_TANKS, rounded};
use super::{Reproduction, causes};
use crate::report::chart::PowerLaw;
use crate::synthesis::Algorithm;

/// One cost must exceed another by this factor to count as greater.
const CLEARLY: f64 = 1.05;

pub(super) struct Claim {
    pub statement: &'static str,
    /// When it counts as having held.
    pub rule: &'static str,
    pub findings: Vec<Finding>,
    /// Why it comes out as it does. It is shown where the claim did not hold throughout.
    pub cause: String,
}

pub(super) struct Finding {
    /// The games or the back end.
    pub setting: &'static str,
    /// What was measured and whether the claim held, unless runs are missing.
    pub result: Option<(String, bool)>,
}

impl Finding {
    pub fn verdict(&self) -> &'static str {
        self.result.as_ref().map_or("not measured", |result| if result.1 { "held" } else { "did not hold" })
    }

    pub fn measured(&self) -> &str {
        self.result.as_ref().map_or("too few runs finished", |result| &result.0)
    }
}

impl Claim {
    fn count(&self, held: bool) -> usize {
        self.findings.iter().filter_map(|finding| finding.result.as_ref()).filter(|result| result.1 == held).count()
    }

    pub fn failed_somewhere(&self) -> bool {
        self.count(false) > 0
    }

    pub fn verdict(&self) -> &'static str {
        match (self.count(true), self.count(false)) {
            (0, 0) => "not measured",
            (_, 0) => "held",
            (0, _) => "did not hold",
            _ => "held in part",
        }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}: {}", self.verdict(), self.statement)?;
        self.findings.iter().try_for_each(|finding| {
            writeln!(out, "  {:15}  {:12}  {}", finding.setting, finding.verdict(), finding.measured())
        })
    }
}

fn ratios([basic, adj, local]: [f64; 3]) -> String {
    format!("Basic : Adj : Local = {:.2} : {:.2} : 1", basic / local, adj / local)
}

fn ordered(costs: [f64; 3]) -> (String, bool) {
    (ratios(costs), costs[0] > CLEARLY * costs[1] && costs[1] > CLEARLY * costs[2])
}

impl Reproduction {
    /// A cost under Basic, Adj and Local, summed over those of the games that all three finished.
    pub(super) fn totals(
        &self,
        instances: &[Instance],
        backend: Backend,
        cost: fn(&Finished) -> f64,
    ) -> Option<[f64; 3]> {
        let costs = |&instance: &Instance| {
            let [basic, adj, local] = OF_THE_PAPER.map(|by| self.finished(instance, by, backend).map(cost));
            Some([basic?, adj?, local?])
        };
        instances.iter().filter_map(costs).reduce(|sum, more| [0, 1, 2].map(|at| sum[at] + more[at]))
    }

    /// The power of the number of pits with which a cost of Local grows.
    pub(super) fn growth(&self, backend: Backend, cost: fn(&Finished) -> f64) -> Option<f64> {
        let point = |pits| Some([pits as f64, cost(self.finished(Instance::Truck(pits), Algorithm::Local, backend)?)]);
        let points: Vec<[f64; 2]> = (1..=self.plan.pits).map(point).collect::<Option<_>>()?;
        PowerLaw::through(&points).map(|law| law.exponent)
    }

    /// The mean number of pieces in a set of potential entries.
    pub(super) fn potential_entry(&self, instances: &[Instance], algorithm: Algorithm) -> Option<f64> {
        let calls = || self.calls(instances, algorithm, self.counting_backend());
        let sets: usize = calls().map(|call| call.potential_entry_sets).sum();
        (sets > 0).then(|| calls().map(|call| call.potential_entry_pieces).sum::<usize>() as f64 / sets as f64)
    }

    fn on_each_backend(&self, result: impl Fn(Backend) -> Option<(String, bool)>) -> Vec<Finding> {
        self.plan.backends.iter().map(|&on| Finding { setting: on.title(), result: result(on) }).collect()
    }

    fn in_each_family(&self, result: impl Fn(&[Instance]) -> Option<(String, bool)>) -> Vec<Finding> {
        self.families().map(|(setting, instances)| Finding { setting, result: result(&instances) }).into()
    }
}

pub(super) fn all(results: &Reproduction) -> Vec<Claim> {
    vec![
        tanks_order(results),
        tanks_ratios(results),
        truck_order(results),
        growth(results),
        fewer_checks(results),
        tenth(results),
    ]
}

fn tanks_order(results: &Reproduction) -> Claim {
    Claim {
        statement: "On the tanks, Basic is slower than Adj, and Adj than Local.",
        rule: "Each takes at least 5% longer than the next.",
        findings: results.on_each_backend(|on| results.totals(&[Instance::Tanks], on, seconds).map(ordered)),
        cause: causes::local_is_not_faster(results, &[Instance::Tanks]),
    }
}

fn tanks_ratios(results: &Reproduction) -> Claim {
    let near = |times: [f64; 3]| {
        let off = |at: usize| times[at] / times[2] / (PAPER_TANKS[at] / PAPER_TANKS[2]);
        (ratios(times), [0, 1].iter().all(|&at| (0.8..=1.25).contains(&off(at))))
    };
    Claim {
        statement: "The tanks take 21.0, 16.2 and 9.3 s, which is 2.26 : 1.74 : 1.",
        rule: "Both ratios are within a factor of 1.25 of the paper's.",
        findings: results.on_each_backend(|on| results.totals(&[Instance::Tanks], on, seconds).map(near)),
        cause: causes::ratios_differ(results),
    }
}

fn truck_order(results: &Reproduction) -> Claim {
    Claim {
        statement: "On the truck, Basic is slower than Adj, and Adj than Local.",
        rule: "Summed over the numbers of pits, each takes at least 5% longer than the next.",
        findings: results.on_each_backend(|on| results.totals(&results.plan.trucks(), on, seconds).map(ordered)),
        cause: causes::local_is_not_faster(results, &results.plan.trucks()),
    }
}

fn growth(results: &Reproduction) -> Claim {
    let linear = |power: f64| (format!("time grows as pits to the power {power:.2}"), (0.75..=1.25).contains(&power));
    Claim {
        statement: "Local's time grows about linearly with the number of pits.",
        rule: "The best line on logarithmic axes has a slope from 0.75 to 1.25.",
        findings: results.on_each_backend(|on| results.growth(on, seconds).map(linear)),
        cause: causes::growth(results),
    }
}

fn fewer_checks(results: &Reproduction) -> Claim {
    Claim {
        statement: "Basic makes more boundary checks than Adj, and Adj than Local.",
        rule: "Summed over all SOR calls, each makes at least 5% more than the next.",
        findings: results
            .in_each_family(|games| results.totals(games, results.counting_backend(), checks).map(ordered)),
        cause: causes::checks(results),
    }
}

fn tenth(results: &Reproduction) -> Claim {
    let compare = |games: &[Instance]| {
        let (adj, local) =
            (results.potential_entry(games, Algorithm::Adj)?, results.potential_entry(games, Algorithm::Local)?);
        let text = format!("{} pieces against {}, which is 1/{:.1}", rounded(local), rounded(adj), adj / local);
        Some((text, (5.0..=20.0).contains(&(adj / local))))
    };
    Claim {
        statement: "Local's PotentialEntry is about a tenth of Adj's.",
        rule: "Its mean number of pieces is from 1/20 to 1/5 of Adj's.",
        findings: results.in_each_family(compare),
        cause: causes::potential_entry(results),
    }
}
