//! An automaton with cells as an ordinary one, in which each cell is a location.
//!
//! A cell's location has the closure of the cell in its invariant, so a state on a border has a copy on each side.
//! The environment can *cross* to every copy from which time can pass, and each copy has all of the state's jumps. So
//! the copies of a state win or lose together. Time does not pass along a border that the cell lacks: its
//! [open sides](Location::open_sides) say so.
//!
//! If the game has [phases](super::phases), each of those has its own copy of every cell.

use std::slice;

use nnc_polyhedra::{Constraint, PieceSet, Poly, Polyhedron, Region, Relation};

use super::phases::Phases;
use crate::geometry::{Action, Cell, Plant, Run, State, States, meeting};
use crate::limits::{Budget, Stop};
use crate::model::{
    Automaton, AutomatonBuilder, Edge, Formula, Game, Location, Outcomes, Stand, StateSet, Update, recession,
};
use crate::synthesis::derivation::Entry;
use crate::synthesis::meter::Work;
use crate::synthesis::{Arena, Derivation, Reason};

/// What a location of the unfolded automaton stands for.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub location: usize,
    /// Its position among the location's cells, if that has any.
    cell: Option<usize>,
    phase: usize,
}

pub(crate) struct Unfolded {
    /// The automaton with cells.
    pub folded: Plant<Poly>,
    pub automaton: Automaton,
    pub sites: Vec<Site>,
    /// For each edge, the one that it copies. A crossing has none.
    pub originals: Vec<Option<usize>>,
    /// How many phases a location has on average, rounded up.
    pub copies: Work,
}

struct Unfolding<'a> {
    plant: &'a Plant<Poly>,
    builder: AutomatonBuilder,
    phases: &'a [PieceSet<Poly>],
    /// For each phase of each location, the first of its sites.
    first_sites: Vec<Vec<usize>>,
    originals: Vec<Option<usize>>,
}

impl Unfolded {
    pub fn new(automaton: &Automaton, budget: &Budget) -> Result<Self, Stop> {
        let whole = PieceSet::from_iter([Poly::universe(automaton.dimension())]);
        Self::in_phases(automaton, &Phases(vec![whole; automaton.locations().len()]), budget)
    }

    /// It lacks the states that are in no phase.
    pub(super) fn in_phases(automaton: &Automaton, Phases(phases): &Phases, budget: &Budget) -> Result<Self, Stop> {
        let plant = Plant::<Poly>::new(automaton);
        let (mut sites, mut first_sites) = (Vec::new(), vec![Vec::new(); phases.len()]);
        for location in plant.locations() {
            budget.check()?;
            for phase in 0..phases[location].len() {
                first_sites[location].push(sites.len());
                match plant.cells(location).map(|cells| cells.all().len()) {
                    None | Some(0) => sites.push(Site { location, cell: None, phase }),
                    Some(count) => sites.extend((0..count).map(|cell| Site { location, cell: Some(cell), phase })),
                }
            }
        }
        let mut builder = AutomatonBuilder::from(automaton);
        builder.locations_mut().clear();
        builder.edges_mut().clear();
        builder.set_initial(&copied(&sites, automaton.initial()));
        let mut unfolding = Unfolding { plant: &plant, builder, phases, first_sites, originals: Vec::new() };
        for (number, &site) in sites.iter().enumerate() {
            budget.check()?;
            unfolding.add(number, site);
        }
        let Unfolding { builder, originals, .. } = unfolding;
        let automaton = builder.build().expect("the names are numbers, and the parts come from an automaton");
        let copies = phases.iter().map(PieceSet::len).sum::<usize>().div_ceil(phases.len()).max(1) as Work;
        Ok(Self { folded: plant, automaton, sites, originals, copies })
    }

    /// The game on this automaton that stands for one on the automaton with cells.
    pub fn game(&self, game: &Game) -> Game {
        // The copies of a command are one move if the environment picks among them, which is far less work.
        let has_choice = || Arena::<Poly>::new(game).edge_with_several_outcomes().is_some();
        let picks = game.outcomes() == Outcomes::Chosen && has_choice();
        let outcomes = if picks { Outcomes::Chosen } else { Outcomes::Adversarial };
        let labels = game.controllable().iter().copied();
        Game::new(self.automaton.clone(), labels, self.states(game.unsafe_states()), Some(outcomes))
            .expect("the parts come from a game")
    }

    /// About the work of making it, and of folding a region back. A run that loses little takes less than that.
    pub fn cost(&self) -> Work {
        const FOR_EACH_EDGE: usize = 16;
        (FOR_EACH_EDGE * self.originals.len() * self.automaton.dimension().pow(2)) as Work
    }

    pub fn cell(&self, site: usize) -> Option<&Cell<Poly>> {
        cell_of(&self.folded, self.sites[site])
    }

    /// A set with all the copies of its states.
    pub fn states(&self, states: &StateSet) -> StateSet {
        copied(&self.sites, states)
    }

    pub fn fold_state(&self, state: &State) -> State {
        State { location: self.sites[state.location].location, values: state.values.clone() }
    }

    /// The states that have a copy in a set.
    pub fn fold_states<P: Polyhedron>(&self, states: &States<P>) -> States<P> {
        /// A merged piece can get a constraint from each cell, so merging many would cost their square.
        const MOST_MERGED: usize = 128;
        let dimension = self.automaton.dimension();
        let mut folded = vec![Vec::new(); self.folded.locations().len()];
        let copies: Vec<(&Site, &Region<P>)> = self.sites.iter().zip(states.regions()).collect();
        for phase in copies.chunk_by(|(a, _), (b, _)| (a.location, a.phase) == (b.location, b.phase)) {
            let all = Region::from_pieces(dimension, phase.iter().flat_map(|(_, region)| region.pieces()).cloned());
            let fewer = if all.pieces().len() <= MOST_MERGED { all.merged() } else { all };
            folded[phase[0].0.location].extend_from_slice(fewer.pieces());
        }
        folded.into_iter().map(|pieces| Region::from_pieces(dimension, pieces)).collect()
    }

    /// A run without its crossings.
    pub fn fold_run(&self, run: &Run) -> Run {
        let step = |(action, state): &(Action, State)| {
            let action = match action {
                Action::Jump(edge) => Action::Jump(self.originals[*edge]?),
                delay => delay.clone(),
            };
            Some((action, self.fold_state(state)))
        };
        Run { start: self.fold_state(&run.start), steps: run.steps.iter().filter_map(step).collect() }
    }
}

fn copied(sites: &[Site], states: &StateSet) -> StateSet {
    sites.iter().map(|site| states.at(site.location).clone()).collect()
}

fn cell_of(plant: &Plant<Poly>, site: Site) -> Option<&Cell<Poly>> {
    Some(&plant.cells(site.location)?.all()[site.cell?])
}

impl Unfolding<'_> {
    fn add(&mut self, number: usize, site: Site) {
        let (plant, name) = (self.plant, number.to_string());
        let written = &plant.automaton().locations()[site.location];
        let phase = self.phases[site.location].get(site.phase).expect("none is removed").constraints();
        let bounded = phase.iter().fold(written.invariant().clone(), |invariant, side| invariant & side.clone());
        let states = plant.invariant(site.location).constrain(&phase);
        let Some(cell) = cell_of(plant, site) else {
            let plain = Location::new(&name, bounded, written.flow().iter().cloned());
            self.builder.locations_mut().push(plain.with_standstill(written.standstill().cloned()));
            return self.add_jumps(number, site, &states);
        };
        let invariant = bounded & Formula::all(cell.closure.constraints().iter().cloned());
        let flow = written.flow().iter().chain(&cell.bounds).cloned();
        let is_outer = written.affine().is_some_and(|affine| affine.stand == Stand::Outer);
        let open_sides = if is_outer { open_sides(cell) } else { Vec::new() };
        let stand_in = Location::new(&name, invariant, flow).as_cell(open_sides);
        self.builder.locations_mut().push(stand_in.with_standstill(written.standstill().cloned()));

        let states = states.flat_map(|room| [room.meet(&cell.closure)]);
        self.add_jumps(number, site, &states);
        self.add_crossings_into(number, site, cell, &states, is_outer);
    }

    /// Copies each edge, to enough cells that every outcome has one.
    fn add_jumps(&mut self, number: usize, site: Site, states: &Region<Poly>) {
        let plant = self.plant;
        for &original in plant.outgoing(site.location) {
            let edge = &plant.automaton().edges()[original];
            let mut targets = Vec::new();
            for outcomes in states.pieces().iter().flat_map(|piece| plant.post(original, piece)) {
                let cells = plant.cells(edge.target()).map_or(vec![0], |cells| cells.covering(&outcomes));
                for (phase, _) in meeting(&self.phases[edge.target()], &outcomes) {
                    targets.extend(cells.iter().map(|cell| self.first_sites[edge.target()][phase] + cell));
                }
            }
            targets.sort_unstable();
            targets.dedup();
            for target in targets {
                self.builder.edges_mut().push(Edge::new(
                    number,
                    target,
                    edge.label(),
                    edge.guard(),
                    edge.update().clone(),
                ));
                self.originals.push(Some(original));
            }
        }
    }

    /// Only the neighbours from whose border time can enter the cell cross into it. So the solver sees which way the
    /// plant moves, and can follow that.
    fn add_crossings_into(
        &mut self,
        number: usize,
        site: Site,
        cell: &Cell<Poly>,
        states: &Region<Poly>,
        is_outer: bool,
    ) {
        let (plant, backward) = (self.plant, cell.flow.reversed());
        let cells = plant.cells(site.location).expect("the site is a cell");
        let entrances = states.flat_map(|piece| {
            let inside = if is_outer { piece.meet(&cell.shape) } else { piece.clone() };
            [inside.positive_post_flow(backward.rates()).meet(&piece.closure())]
        });
        for other in cells.touching(&cell.closure).into_iter().filter(|&other| Some(other) != site.cell) {
            if entrances.pieces().iter().any(|entrance| entrance.intersects(&cells.all()[other].closure)) {
                let source = self.first_sites[site.location][site.phase] + other;
                self.builder.edge(source, number, None, true, Update::identity(plant.dimension()));
                self.originals.push(None);
            }
        }
    }
}

/// The faces that a cell lacks, and along which its rates could move. No trajectory stays on any other.
fn open_sides(cell: &Cell<Poly>) -> Vec<Constraint> {
    let can_slide = |side: &Constraint| {
        let along = recession(side).with_relation(Relation::Equal);
        !cell.flow.rates().constrain(slice::from_ref(&along)).is_empty()
    };
    let sides = cell.shape.constraints();
    sides.iter().filter(|side| side.relation() == Relation::Greater && can_slide(side)).cloned().collect()
}

impl<P: Clone> Derivation<P> {
    /// The reasons in the game that was unfolded. A crossing leaves the state as it is, so a piece that it loses lies in its target.
    pub fn folded(&self, unfolded: &Unfolded) -> Self {
        let entry = |entry: &Entry<P>| {
            let reason = match entry.reason {
                Reason::Jump { edge, target } => {
                    unfolded.originals[edge].map_or(Reason::Union(vec![target]), |edge| Reason::Jump { edge, target })
                }
                ref other => other.clone(),
            };
            Entry { location: unfolded.sites[entry.location].location, piece: entry.piece.clone(), reason }
        };
        Derivation { entries: self.entries.iter().map(entry).collect() }
    }
}
