//! The commands within the region, and the jumps by which the environment goes on, cannot come infinitely fast.
//!
//! A play with infinitely many of them ends up in one strongly connected set. A step of the witness shows that it then
//! takes infinite time or leaves some of them out, so smaller sets are left, until none has a cycle.

use lha_model::polyhedra::{BigRational, Constraint, LinearExpr, Variable};
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Result, Rules, mismatch, number};
use super::terms::Player;
use crate::model::{cyclic_parts, unchanged};
use crate::smt::{all, any, atom, not};
use crate::witness::{Loss, Place, Row};
use crate::witness_of_time::{Gauge, LinkName, Passage, Reduction};

/// So many jumps share one obligation.
const BATCH: usize = 32;

struct Link<'a> {
    edge: usize,
    /// The states from which it is taken.
    within: &'a [Row],
    /// Its position in the witness, if that lists it.
    listed: Option<usize>,
}

impl<'a> Rules<'a> {
    pub(super) fn cycles_take_time(&mut self, places: &'a [Place], passage: &Passage) -> Result<()> {
        if self.model.game.is_as_written() {
            return Ok(());
        }
        let links = self.links(places, passage)?;
        let steps: FxHashMap<&[usize], &Reduction> =
            passage.steps.iter().map(|step| (&step.links[..], &step.reduction)).collect();
        let edges = self.model.game.automaton().edges();
        let ends = |link: usize| (edges[links[link].edge].source(), edges[links[link].edge].target());
        let (mut pending, mut seen) = (cyclic_parts(&Vec::from_iter(0..links.len()), ends), FxHashSet::default());
        while let Some(part) = pending.pop() {
            // The teams that bring foreign jumps about answer for them.
            let is_foreign = |&link: &usize| self.model.game.is_foreign(&edges[links[link].edge]);
            if part.iter().all(is_foreign) || !seen.insert(part.clone()) {
                continue;
            }
            let members: Vec<&Link<'a>> = part.iter().map(|&link| &links[link]).collect();
            let mut listed: Vec<usize> = members.iter().map(|link| link.listed.unwrap_or(usize::MAX)).collect();
            listed.sort_unstable();
            let location = ends(part[0]).0;
            let Some(reduction) = steps.get(&listed[..]) else {
                return Err(self.fault(location, "it does not show that a cycle takes time"));
            };
            for dropped in self.reduce(location, &members, reduction)? {
                let rest: Vec<usize> = part.iter().copied().filter(|&link| !is_among(&links[link], dropped)).collect();
                if rest.len() == part.len() {
                    return Err(self.fault(location, "a step leaves a cycle as it is"));
                }
                pending.extend(cyclic_parts(&rest, ends));
            }
        }
        Ok(())
    }

    /// The commands and foreign jumps between locations in which a play may last, and the jumps of the onward pieces there.
    fn links(&self, places: &[Place], passage: &Passage) -> Result<Vec<Link<'a>>> {
        let names = passage.links.iter().filter_map(|(place, link)| Some((places.get(*place)?.name.as_str(), *link)));
        let listed: FxHashMap<(&str, LinkName), usize> = names.zip(0..).collect();
        let lasts: Vec<bool> = (0..self.sites.len()).map(|location| !self.lasting(location).is_empty()).collect();
        let mut links = Vec::new();
        for (location, site) in self.sites.iter().enumerate() {
            let Some(place) = site.place.filter(|_| lasts[location]) else { continue };
            let listed = |name: LinkName| listed.get(&(place.name.as_str(), name)).copied();
            let positions: FxHashMap<Option<usize>, usize> = site.named.iter().copied().zip(0..).collect();
            let foreign = site.outgoing.iter().copied().filter(|&edge| self.model.game.is_foreign(self.edge(edge)));
            for edge in self.edges_of(location, Player::Controller).into_iter().chain(foreign) {
                if lasts[self.edge(edge).target()] {
                    let listed = positions.get(&Some(edge)).and_then(|&position| listed(LinkName::Command(position)));
                    links.push(Link { edge, within: &[], listed });
                }
            }
            for (&rank, onward) in &place.onward {
                if let Loss::Jump(leap) = &onward.reason {
                    let edge = self.named_edge(location, leap.edge, Player::Environment)?;
                    if self.model.game.is_foreign(self.edge(edge)) {
                        return Err(self.fault(location, "it counts on a jump that another team brings about"));
                    }
                    links.push(Link { edge, within: &onward.piece, listed: listed(LinkName::Onward(rank)) });
                }
            }
        }
        Ok(links)
    }

    /// Adds the obligations of a step. Returns, for each set that is left to prove, the links that it lacks.
    fn reduce<'r>(
        &mut self,
        location: usize,
        part: &[&Link<'a>],
        reduction: &'r Reduction,
    ) -> Result<Vec<&'r [usize]>> {
        let among = |listed: &[usize]| part.iter().copied().filter(|link| is_among(link, listed)).collect::<Vec<_>>();
        match reduction {
            Reduction::Unused(unused) => {
                let (x, y) = (self.model.script.x.clone(), self.model.script.y.clone());
                for link in among(unused) {
                    let edge = self.edge(link.edge);
                    let counterexample =
                        vec![self.lasts_at(edge.source(), &x)?, self.takes(link)?, self.lasts_at(edge.target(), &y)?];
                    let claim = format!("{} is not taken within the region", self.describe(link.edge));
                    self.refute(edge.source(), &claim, counterexample)?;
                }
                Ok(vec![unused])
            }
            Reduction::Climb { gauge, level, threshold, low, high } => {
                let (level, threshold) = (number(level)?, number(threshold)?);
                if threshold <= level {
                    return Err(self.fault(location, "a threshold is not above its level"));
                }
                let (old, new) = self.before_and_after(gauge)?;
                let beyond = new.clone().greater_than(&level);
                let raises = [new.greater_than(&old), beyond.clone()];
                self.never(location, &self.changing(gauge, part), &raises, "raises its gauge beyond the level")?;
                self.never(location, &among(low), &[beyond], "leaves its gauge above the level, if it is low")?;
                let early = old.clone().less_than(&threshold);
                self.never(location, &among(high), &[early], "starts below the threshold, if it is high")?;
                self.rate_is_bounded(part, gauge, &[old.clone().at_least(level), old.at_most(threshold)])?;
                Ok(vec![low, high])
            }
            Reduction::Descent { gauge, floor, fall, lowering } => {
                let (floor, fall) = (number(floor)?, number(fall)?);
                if !fall.is_positive() {
                    return Err(self.fault(location, "a fall is not positive"));
                }
                let (old, new) = self.before_and_after(gauge)?;
                self.never(
                    location,
                    &self.changing(gauge, part),
                    &[new.clone().greater_than(&old)],
                    "raises its gauge",
                )?;
                let too_little = new.greater_than(old.clone() - fall);
                self.never(location, &among(lowering), &[too_little], "lowers its gauge by less than it should")?;
                self.never(
                    location,
                    &among(lowering),
                    &[old.less_than(floor)],
                    "lowers its gauge from below the floor",
                )?;
                self.rate_is_bounded(part, gauge, &[])?;
                Ok(vec![lowering])
            }
        }
    }

    /// The gauge in `x` and in `y`, as forms over both.
    fn before_and_after(&self, gauge: &Gauge) -> Result<(LinearExpr, LinearExpr)> {
        let (dimension, sign) = (self.model.script.x.len(), if gauge.is_negated { -1 } else { 1 });
        if gauge.coordinate >= dimension {
            return Err(mismatch("a gauge is no variable of the game"));
        }
        Ok((Variable(gauge.coordinate) * sign, Variable(dimension + gauge.coordinate) * sign))
    }

    /// The links whose update does not say in so many words that it keeps the gauge.
    fn changing<'l>(&self, gauge: &Gauge, part: &[&'l Link<'a>]) -> Vec<&'l Link<'a>> {
        let kept =
            self.model.variable_at(gauge.coordinate).map(|variable| unchanged(variable, self.model.script.x.len()));
        let keeps = |link: &Link<'a>| {
            kept.as_ref().is_some_and(|kept| self.edge(link.edge).update().constraints().contains(kept))
        };
        part.iter().copied().filter(|link| !keeps(link)).collect()
    }

    /// "The link leads from `x` to `y`."
    fn takes(&mut self, link: &Link<'a>) -> Result<String> {
        let (x, y) = (self.model.script.x.clone(), self.model.script.y.clone());
        Ok(all([self.inside("lost", link.within, &x)?, self.model.jump(link.edge, &y)]))
    }

    /// No jump by one of the links satisfies all the constraints, which are over `x` and `y`.
    fn never(&mut self, location: usize, links: &[&Link<'a>], constraints: &[Constraint], what: &str) -> Result<()> {
        let both = [&self.model.script.x[..], &self.model.script.y].concat();
        for batch in links.chunks(BATCH) {
            let jumps = batch.iter().map(|link| self.takes(link)).collect::<Result<Vec<_>>>()?;
            let counterexample = constraints.iter().map(|it| atom(it, &both)).chain([any(jumps)]).collect();
            self.refute(location, &format!("no jump of a cycle {what}"), counterexample)?;
        }
        Ok(())
    }

    /// Under an affine flow, only the safe states in which the gauge is within a `band` matter.
    fn rate_is_bounded(&mut self, part: &[&Link<'a>], gauge: &Gauge, band: &[Constraint]) -> Result<()> {
        let (x, rates) = (self.model.script.x.clone(), self.model.script.rates.clone());
        let most: BigRational = number(&gauge.rate)?;
        let too_fast = atom(&self.before_and_after(gauge)?.0.greater_than(most), &rates);
        let mut locations: Vec<usize> = part.iter().map(|link| self.edge(link.edge).source()).collect();
        locations.dedup();
        for location in locations {
            let mut counterexample = vec![self.model.flow(location), too_fast.clone()];
            if self.model.location(location).affine().is_some() {
                counterexample.extend([self.model.affine_flow(location), self.model.invariant(location, &x)]);
                counterexample.push(not(self.hazardous(location, None)?));
                counterexample.extend(band.iter().map(|side| atom(side, &x)));
            }
            self.refute(location, "the gauge of a cycle has a bounded rate", counterexample)?;
        }
        Ok(())
    }
}

fn is_among(link: &Link<'_>, sorted: &[usize]) -> bool {
    link.listed.is_some_and(|listed| sorted.binary_search(&listed).is_ok())
}
