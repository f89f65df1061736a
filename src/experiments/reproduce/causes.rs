//! Why a claim may fail here, with the measurements that show it.

use super::Reproduction;
use super::measure::{self, Call, seconds};
use super::plan::Instance;
use crate::synthesis::Algorithm::{self, Adj, Local};

fn sum(results: &Reproduction, games: &[Instance], algorithm: Algorithm, part: fn(&Call) -> f64) -> f64 {
    results.calls(games, algorithm, results.counting_backend()).map(part).sum()
}

pub(super) fn local_is_not_faster(results: &Reproduction, games: &[Instance]) -> String {
    let saved = results.potential_entry(games, Adj).zip(results.potential_entry(games, Local));
    let saved = saved.map_or(String::new(), |(adj, local)| {
        format!(" Here ¬Z has only {adj:.1} pieces on average, so that saves {:.1} checks for each piece.", adj - local)
    });
    format!(
        "Adj takes one complement for each SOR call. Local takes one set difference for each piece, to save boundary \
         checks against ¬Z.{saved} A difference costs as much as many checks, and all the more where a check is \
         settled by boxes. ¬Z is small because lha-synth merges pieces whose union is convex."
    )
}

pub(super) fn ratios_differ(results: &Reproduction) -> String {
    let totals = results.totals(&[Instance::Tanks], results.counting_backend(), measure::checks);
    let counted = totals.map_or(String::new(), |[basic, adj, local]| {
        format!(" By boundary checks alone the ratios are {:.2} : {:.2} : 1.", basic / local, adj / local)
    });
    format!(
        "Local gains little or nothing on Adj, for the reason above, and it is the unit of both ratios. Basic loses \
         less where its extra checks are cheap.{counted}"
    )
}

pub(super) fn growth(results: &Reproduction) -> String {
    let power =
        |cost| results.growth(results.counting_backend(), cost).map_or("?".to_owned(), |power| format!("{power:.2}"));
    format!(
        "The region's pieces grow as pits to the power {}, but Local's boundary checks as the power {}, since each SOR \
         call starts by testing all pairs of pieces for adjacency. The time, with the power {} on {}, has \
         a part that follows each.",
        power(|run| run.winning_pieces as f64),
        power(measure::checks),
        power(seconds),
        results.counting_backend().title(),
    )
}

pub(super) fn checks(results: &Reproduction) -> String {
    let trucks = results.plan.trucks();
    let more = |part| sum(results, &trucks, Local, part) - sum(results, &trucks, Adj, part);
    let saved = -more(|call| call.potential_entry_pieces as f64);
    let pairs = |call: &Call| (call.potential_entry_sets * call.potential_entry_sets.saturating_sub(1) / 2) as f64;
    format!(
        "On the trucks, Local makes {saved:.0} fewer checks against PotentialEntry than Adj, but {:.0} more of other \
         kinds. It tests each piece against the pieces of Z ∩ V, which it must subtract too or its region would be \
         wrong, while Adj needs no such test. Adj and Local also each spend {:.0} checks on the first \
         adjacency relation, which Basic does not need.",
        more(|call| call.boundary_checks as f64) + saved,
        sum(results, &trucks, Adj, pairs),
    )
}

pub(super) fn potential_entry(results: &Reproduction) -> String {
    let share = |pits: usize| {
        let size = |algorithm| results.potential_entry(&[Instance::Truck(pits)], algorithm);
        Some(format!("1/{:.1} with {pits}", size(Adj)? / size(Local)?))
    };
    let trend = share(1).zip(share(results.plan.pits).filter(|_| results.plan.pits > 1));
    let trend = trend.map_or(String::new(), |(first, last)| format!(" On the truck it is {first} pit and {last}."));
    format!(
        "The ratio is no constant. Adj's set is all of ¬Z and grows with the game, while Local's depends only on a \
         piece's neighbours.{trend} Merging pieces keeps ¬Z small here."
    )
}
