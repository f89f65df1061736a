//! The page that sets the paper's claims beside the measurements.

use super::claims::{self, Claim};
use super::figures::Figure;
use super::measure::Measurement;
use super::plan::{Backend, Instance};
use super::{Reproduction, tables};
use crate::report::markup::{Element, page, tag};

const TITLE: &str = "The paper's experiments, reproduced";

fn badge(verdict: &str) -> Element {
    let tone = match verdict {
        "held" => "good",
        "did not hold" => "bad",
        _ => "open",
    };
    tag("span").with("class", format_args!("badge {tone}")).text(verdict)
}

fn claim(claim: &Claim) -> Element {
    let rows = claim.findings.iter().map(|finding| {
        let cells = [tag("th").text(finding.setting), tag("td").text(finding.measured())];
        tag("tr").children(cells).child(tag("td").child(badge(finding.verdict())))
    });
    let paper = tag("div").children([
        badge(claim.verdict()),
        tag("h3").text(claim.statement),
        tag("p").with("class", "aside").text(format_args!("The test: {}", claim.rule)),
    ]);
    let cause = claim.failed_somewhere().then(|| tag("p").text(&claim.cause));
    tag("article")
        .with("class", "claim")
        .children([paper, tag("div").child(tag("table").children(rows)).children(cause)])
}

fn method(results: &Reproduction) -> Element {
    let (machine, plan) = (&results.journal.machine, &results.plan);
    let mut points = vec![
        format!(
            "Times are the {} of one thread on {}, with lha-synth {}. A run goes from the parsed model to the winning \
             region. Each time is the median of {} or more runs; short runs are repeated more often.",
            machine.clock(),
            machine.processor,
            machine.version,
            plan.runs,
        ),
        "Before a time is kept, the run's winning region is compared as a set with those of the worklist and of Local \
         on the Rust kernel. So all regions of one game are equal."
            .to_owned(),
        "SOR calls are recorded in separate runs. A call gets the share of those runs' time that it had by the wall \
         clock, so single points are noisy on a busy machine."
            .to_owned(),
        format!(
            "Counts are those on {}. They differ a little between back ends, which cut a region into pieces in \
             different orders.",
            results.counting_backend().title()
        ),
        "Basic, Adj and Local share every operation on polyhedra, and follow the paper with its slips repaired. \
         Worklist is lha-synth's own solver, which the paper does not have."
            .to_owned(),
    ];
    if plan.backends.contains(&Backend::PplUnfiltered) {
        points.push(
            "lha-synth settles most boundary checks by bounding boxes or by one separating constraint. “PPL, \
             unfiltered” switches that off, so that each check intersects polyhedra."
                .to_owned(),
        );
    }
    tag("ul").children(points.iter().map(|point| tag("li").text(point)))
}

fn cautions(results: &Reproduction) -> Vec<Element> {
    let mut cautions = Vec::new();
    if !results.journal.machine.optimised {
        cautions.push("These times are from a debug build, and say little about a release build.".to_owned());
    }
    if results.plan.pits < 9 {
        cautions.push(format!("The paper goes up to 9 pits, and this run only up to {}.", results.plan.pits));
    }
    let exceeded = results.plan.cases().into_iter().filter_map(|case| match results.measurement(case)? {
        Measurement::Exceeded { limit, .. } => Some(format!("{case} ({limit} s)")),
        Measurement::Finished(_) => None,
    });
    let exceeded: Vec<String> = exceeded.collect();
    if !exceeded.is_empty() {
        cautions.push(format!("These runs exceeded their limit, and count for no claim: {}.", exceeded.join(", ")));
    }
    cautions.iter().map(|caution| tag("p").with("class", "warning").text(caution)).collect()
}

pub(super) fn render(results: &Reproduction, figures: Vec<Figure>) -> String {
    let introduction = "Benerecetti, Faella and Minopoli, “Towards Efficient Exact Synthesis for Linear Hybrid Systems” \
        (arXiv 1106.1246), measured three algorithms for the stay-or-reach operator SOR in their tool PHAVer+. This \
        page measures lha-synth's implementation of the same algorithms. PHAVer+ itself was not run, so only orders \
        and ratios can be compared. The truck's speeds and the positions of its pits are our own: a staircase, with a \
        pit at each multiple of (3, 2).";
    let figures = figures.into_iter().map(|figure| {
        let link = tag("a").with("href", figure.file).text(figure.file);
        tag("figure")
            .child(figure.picture)
            .child(tag("figcaption").text(format_args!("{}. ", figure.caption)).child(link))
    });
    let data = ["runs.csv", "sor-calls.csv"].map(|file| tag("li").child(tag("a").with("href", file).text(file)));
    let (heading, pits) = (|text: &str| tag("h2").text(text), results.plan.pits);
    let main = (tag("main").children([tag("h1").text(TITLE), tag("p").text(introduction)]))
        .children(cautions(results))
        .child(heading("The paper's claims, and what was measured"))
        .children(claims::all(results).iter().map(claim))
        .children([heading("The tanks"), tables::times(results, Instance::Tanks)])
        .child(heading(&format!("The truck with {pits} pit{}", if pits == 1 { "" } else { "s" })))
        .children([tables::times(results, Instance::Truck(pits)), heading("Figures")])
        .children(figures)
        .children([heading("Method"), method(results), heading("Data"), tag("ul").children(data)]);
    page(TITLE, tag("body").child(main))
}
