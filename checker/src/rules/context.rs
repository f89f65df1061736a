//! What every rule works on: the game, the witness in each location, and the script so far.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::super::script::Predicate;
use super::super::witness::{EdgeName, Place, Row, edge_name};
use super::model::Model;
pub(crate) use crate::error::{Result, mismatch, number};
use crate::formats::inert_ascii;
use crate::model::{Automaton, Limited, StateSet};

/// The witness in a location of the game.
#[derive(Clone, Default)]
pub(super) struct Site<'a> {
    pub(super) place: Option<&'a Place>,
    /// The game's edges that leave it.
    pub(super) outgoing: Vec<usize>,
    /// For each edge that the witness names, the game's.
    pub(super) named: Vec<Option<usize>>,
}

pub(super) struct Rules<'a> {
    pub(super) model: Model<'a>,
    pub(super) sites: Vec<Site<'a>>,
    pub(super) pieces: FxHashMap<(&'static str, &'a [Row]), Predicate>,
    /// By location.
    pub(super) real_steps: FxHashMap<usize, Predicate>,
    /// If the game is one of holding on until a goal, that goal. The environment has no jump in it.
    pub(super) exit: Option<&'a StateSet>,
    pub(super) budget: &'a dyn Limited,
}

/// The game's locations, by their names in a witness.
pub(crate) struct Locations(FxHashMap<String, usize>);

impl Locations {
    pub(crate) fn new(automaton: &Automaton) -> Self {
        Self(automaton.locations().iter().map(|location| inert_ascii(location.name())).zip(0..).collect())
    }

    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        self.0.get(name).copied().ok_or_else(|| mismatch(format!("the game has no location `{name:.200}`")))
    }
}

pub(super) fn sites<'a>(automaton: &Automaton, places: &'a [Place]) -> Result<Vec<Site<'a>>> {
    let locations = Locations::new(automaton);
    let mut sites = vec![Site::default(); automaton.locations().len()];
    for (number, edge) in automaton.edges().iter().enumerate() {
        sites[edge.source()].outgoing.push(number);
    }
    for place in places {
        let site = &mut sites[locations.find(&place.name)?];
        if site.place.replace(place).is_some() {
            return Err(mismatch(format!("it lists the location `{}` twice", place.name)));
        }
        let mut by_name: FxHashMap<EdgeName, VecDeque<usize>> = FxHashMap::default();
        for &edge in &site.outgoing {
            by_name.entry(edge_name(automaton, edge)).or_default().push_back(edge);
        }
        site.named = place.edges.iter().map(|name| by_name.get_mut(name)?.pop_front()).collect();
    }
    Ok(sites)
}

impl<'a> Rules<'a> {
    pub fn new(
        model: Model<'a>,
        places: &'a [Place],
        exit: Option<&'a StateSet>,
        budget: &'a dyn Limited,
    ) -> Result<Self> {
        let sites = sites(model.game.automaton(), places)?;
        Ok(Self { model, sites, pieces: FxHashMap::default(), real_steps: FxHashMap::default(), exit, budget })
    }

    /// Adds the obligation that the terms cannot hold together.
    pub fn refute(&mut self, location: usize, claim: &str, counterexample: Vec<String>) -> Result<()> {
        let name = self.model.game.automaton().locations()[location].name();
        self.model.script.refute(|| format!("in {}, {claim}", inert_ascii(name)), counterexample);
        Ok(self.budget.check()?)
    }
}
