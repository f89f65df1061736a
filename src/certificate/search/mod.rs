//! Finding a witness, with polyhedra. A fault here can make a certificate fail, but never pass.

mod cells;
mod choice;
mod evasion;
mod hazards;
mod losing;
mod naming;
mod passage;
mod progress;
mod safety;
mod sensors;
mod standstill;
pub(super) mod steps;

use std::collections::BTreeMap;

use nnc_polyhedra::{PieceSet, Poly, Polyhedron};

use self::choice::outcomes_of;
use self::hazards::Hazards;
use self::losing::{Losses, early_cover};
use self::naming::rows;
use self::progress::{Ranked, ranked};
use super::CertificateError;
use super::rules::pending_events;
use super::witness::{Choice, Extent, FlowCell, InitialState, Paced, Place, Row, Win, Winner, Witness, edge_name};
use super::witness_of_time::Passage;
use crate::formats::inert_ascii;
use crate::geometry::{Blur, Cell, Plant, State, States};
use crate::limits::{Budget, Stop};
use crate::model::{Game, Objective, Stand};
use crate::synthesis::reductions::time::{when_rested, with_stalls};
use crate::synthesis::{Arena, Outcome, Solution, Verdict, indexed};
use crate::transform::with_memory;

/// The region that a certificate is about.
pub(super) struct Claim<'a, P> {
    pub winning: &'a States<P>,
    /// If the region is claimed to be maximal, the rest of the invariants.
    pub rest: Option<&'a States<P>>,
}

pub(super) fn witness<P: Polyhedron>(
    outcome: &Outcome<P>,
    claim: Option<Claim<'_, P>>,
    budget: &Budget,
) -> Result<Witness, CertificateError> {
    let (arena, plant) = (outcome.arena(), outcome.arena().plant());
    let (verdict, initial) = match outcome.verdict() {
        Verdict::Unknown => return Err(CertificateError::Unknown),
        Verdict::Uncontrollable => (Winner::Uncontrollable, outcome.lost_initial_state().cloned()),
        Verdict::Controllable => {
            let initial = plant.initial_states();
            (Winner::Controllable, initial.common_state(&initial))
        }
    };
    let initial = initial.ok_or(CertificateError::Unknown)?;
    let region = match &claim {
        None => Extent::None,
        Some(Claim { rest: None, .. }) => Extent::Sufficient,
        Some(Claim { rest: Some(_), .. }) => Extent::Maximal,
    };

    let hazards = Hazards::new(arena);
    let needs_losses = verdict == Winner::Uncontrollable || region == Extent::Maximal;
    let derivation = needs_losses.then(|| outcome.derivation(budget)).transpose()?;
    let mut losses = derivation.map(|derivation| Losses::new(arena, derivation, &hazards, budget));
    let mut places: BTreeMap<usize, Place> = BTreeMap::new();
    let paced = outcome.solution().and_then(Solution::paced).filter(|_| claim.is_some());
    if let Some(&Claim { winning, rest }) = claim.as_ref() {
        places = match paced {
            Some(paced) => rested_places(paced.game(), &indexed(paced.winning_within(budget)?), winning, budget)?,
            None => safety::places(arena, winning, &outcome.workers, budget)?,
        };
        if let Some(blur) = Blur::of(arena.game()) {
            let region = indexed(winning);
            for (&location, place) in &mut places {
                place.responses = sensors::responses(arena, &blur, &region, location, budget)?;
            }
        }
        for location in plant.locations() {
            let mut lost = Vec::new();
            if let (Some(rest), Some(losses)) = (rest, &mut losses) {
                for piece in rest.at(location).pieces() {
                    lost.push((losses.rank_of(location, piece)?, piece));
                }
            }
            let cells = cells::cells(location, winning.at(location), &lost, &hazards, budget)?;
            if !cells.is_empty() {
                places.entry(location).or_default().cells = cells;
            }
        }
    }
    let rank = losses.as_mut().filter(|_| verdict == Winner::Uncontrollable).and_then(|it| it.rank_of_state(&initial));
    for (location, rank, lost) in losses.map(Losses::finish).transpose()?.into_iter().flatten() {
        places.entry(location).or_default().lost.insert(rank, lost);
    }
    let drifts = standstill::add(arena, &mut places);
    let (paced, passage) = match (paced, claim) {
        (Some(paced), _) => paced_witness(paced, budget)?,
        (None, Some(claim)) => (None, passage_in(arena, claim.winning, &mut places, budget)?),
        (None, None) => (None, Passage::default()),
    };
    let mut witness = Witness { paced, passage, drifts, ..assembled(arena, verdict, region, (&initial, rank), places) };
    if witness.paced.is_some() {
        witness.locations.iter_mut().for_each(|place| place.flow_cells.clear());
    }
    Ok(witness)
}

fn passage_in<P: Polyhedron>(
    arena: &Arena<P>,
    winning: &States<P>,
    places: &mut BTreeMap<usize, Place>,
    budget: &Budget,
) -> Result<Passage, Stop> {
    if arena.game().is_as_written() {
        return Ok(Passage::default());
    }
    passage::passage(&Arena::new(arena.game()), &winning.transferred(), places, budget)
}

/// The pieces of a region, each with the listed pieces of a paced game that cover it after a rest.
fn rested_places<P: Polyhedron>(
    paced: &Game,
    listed: &[PieceSet<P>],
    winning: &States<P>,
    budget: &Budget,
) -> Result<BTreeMap<usize, Place>, Stop> {
    let mut places = BTreeMap::new();
    for (location, pieces) in listed.iter().enumerate() {
        let rested: Vec<(usize, P)> = pieces.since(0).map(|(id, piece)| (id, when_rested(paced, piece))).collect();
        for piece in winning.at(location).pieces() {
            budget.check()?;
            let neighbours = Vec::from_iter(early_cover(piece, rested.clone()));
            let place: &mut Place = places.entry(location).or_default();
            place.win.push(Win { piece: rows(piece), neighbours, ..Win::default() });
        }
    }
    Ok(places)
}

fn paced_witness<P: Polyhedron>(paced: Solution<'_, P>, budget: &Budget) -> Result<(Option<Paced>, Passage), Stop> {
    let (arena, winning) = (paced.arena(), paced.winning_within(budget)?);
    let (hazards, mut places) = (Hazards::new(arena), safety::places(arena, winning, &paced.workers, budget)?);
    for (&location, place) in &mut places {
        place.cells = cells::cells(location, winning.at(location), &[], &hazards, budget)?;
    }
    let passage = passage_in(arena, winning, &mut places, budget)?;
    Ok((at_pace(arena, places), passage))
}

/// The places of a game that has a pace, with that pace.
fn at_pace<P: Polyhedron>(arena: &Arena<P>, places: BTreeMap<usize, Place>) -> Option<Paced> {
    arena.game().provenance().pace().map(|(pace, _)| Paced {
        labels: pace.labels.iter().map(|&label| inert_ascii(&arena.game().automaton().labels()[label])).collect(),
        time: pace.time.to_string(),
        burst: pace.burst,
        locations: named(arena, places),
    })
}

/// The witness of a win of a game with a goal, or of a loss of a reach game.
pub(super) fn goal_witness(outcome: &Outcome<Poly>, budget: &Budget) -> Result<Witness, CertificateError> {
    let (arena, game, layers) = (outcome.arena(), outcome.game(), &outcome.layers);
    let unsupported = |what: &str| Err(CertificateError::Unsupported(format!("there is no certificate for {what}")));
    match (game.objective(), outcome.lost_initial_state()) {
        (Objective::Reach, Some(lost)) => {
            let (places, rank) = evasion::places(arena, &outcome.losing, lost, budget)?;
            Ok(assembled(arena, Winner::Uncontrollable, Extent::None, (lost, rank), places))
        }
        (Objective::Reach, None) => won(arena, ranked(arena, layers, budget)?.places),
        (Objective::Recur, None) => {
            let remembering = Arena::new(&with_memory(game, None));
            won(&remembering, ranked(&remembering, layers, budget)?.places)
        }
        (Objective::Stay, None) => settling_witness(outcome, budget),
        (objective @ (Objective::Stay | Objective::Recur), Some(_)) => {
            unsupported(&format!("a loss of the objective {objective}"))
        }
        (Objective::Safety, _) => unsupported("the objective safety by ranks"),
    }
}

/// The witness of a win of the objective stay. Its ranks are those of the game that the controller follows.
fn settling_witness(outcome: &Outcome<Poly>, budget: &Budget) -> Result<Witness, CertificateError> {
    let followed = outcome.followed();
    let arena = Arena::new(&with_stalls(followed.game(), budget)?);
    let Ranked { mut places, listed, held } = ranked(&arena, &followed.layers, budget)?;
    let passage = passage_in(&arena, &held, &mut places, budget)?;
    if outcome.paced.is_none() {
        return Ok(Witness { passage, ..won(outcome.arena(), places)? });
    }
    let rested = rested_places(arena.game(), &listed, outcome.won_states(budget)?, budget)?;
    Ok(Witness { paced: at_pace(&arena, places), passage, ..won(outcome.arena(), rested)? })
}

/// The witness that the initial states win, and with them the region of the places.
fn won(arena: &Arena<Poly>, places: BTreeMap<usize, Place>) -> Result<Witness, CertificateError> {
    let initial = arena.plant().initial_states();
    let initial = initial.common_state(&initial).ok_or(CertificateError::Unknown)?;
    Ok(assembled(arena, Winner::Controllable, Extent::Sufficient, (&initial, None), places))
}

fn assembled<P: Polyhedron>(
    arena: &Arena<P>,
    verdict: Winner,
    region: Extent,
    (initial, rank): (&State, Option<usize>),
    places: BTreeMap<usize, Place>,
) -> Witness {
    let (plant, automaton) = (arena.plant(), arena.game().automaton());
    let sensors = arena.game().provenance().sensors().filter(|_| verdict == Winner::Controllable);
    Witness {
        teams: None,
        objective: arena.game().objective(),
        affine: automaton.is_affine(),
        as_written: arena.game().is_as_written(),
        verdict,
        region,
        variables: automaton.variables().iter().map(|name| inert_ascii(name)).collect(),
        tolerances: sensors.map(|it| (0..plant.dimension()).map(|at| it.tolerance(at).to_string()).collect()),
        initial: InitialState {
            location: inert_ascii(automaton.locations()[initial.location].name()),
            values: initial.values.iter().map(ToString::to_string).collect(),
            rank,
        },
        locations: named(arena, places),
        paced: None,
        passage: Passage::default(),
        drifts: BTreeMap::new(),
        steps: None,
    }
}

/// The places in the order of their locations, each with what the game alone says of it.
fn named<P: Polyhedron>(arena: &Arena<P>, places: BTreeMap<usize, Place>) -> Vec<Place> {
    let (plant, automaton) = (arena.plant(), arena.game().automaton());
    let complete = |(location, place): (usize, Place)| {
        let name = inert_ascii(automaton.locations()[location].name());
        let edges = plant.outgoing(location).iter().map(|&edge| edge_name(automaton, edge)).collect();
        with_cells(plant, location, Place { name, edges, arrivals: arrivals(arena, location), ..place })
    };
    places.into_iter().map(complete).collect()
}

fn with_cells<P: Polyhedron>(plant: &Plant<P>, location: usize, place: Place) -> Place {
    let Some((affine, cells)) = plant.automaton().locations()[location].affine().zip(plant.cells(location)) else {
        return place;
    };
    let listed =
        |cell: &Cell<P>| FlowCell { piece: rows(&cell.shape), rates: cell.bounds.iter().cloned().map(Row).collect() };
    match affine.stand {
        Stand::Outer => Place { flow_cells: cells.all().iter().map(listed).collect(), ..place },
        Stand::Inner => {
            let passable = cells.all().iter().filter(|cell| !cell.flow.rates().is_empty());
            Place { inner_cells: passable.map(listed).collect(), ..place }
        }
    }
}

fn arrivals<P: Polyhedron>(arena: &Arena<P>, location: usize) -> Vec<(usize, Choice)> {
    let plant = arena.plant();
    let events = pending_events(arena.game(), location, plant.outgoing(location));
    events.map_or_else(Vec::new, |(_, edges)| outcomes_of(plant, &edges))
}
