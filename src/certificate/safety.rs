//! The proof that the controller can stay in a region.
//!
//! No jump of the environment leaves the region. Each of its states has a command that stays in it, or lies in an
//! *idle* piece. And no trajectory passes from an idle piece out of the region: it would do so within any open set
//! around the piece's closure, where the states outside the region lie in a few named *bad* pieces.

use nnc_polyhedra::{BigRational, Constraint, PieceSet, Polyhedron, Region, Relation};

use super::cells;
use super::script::{Named, Script, invariant, jump};
use super::smt::{self, all, any, call, closure, conjunction, in_any, not, symbols};
use crate::geometry::{States, meeting, subtract};
use crate::limits::Stop;
use crate::model::Outcomes;

pub(super) struct Claim<'a, P> {
    pub winning: &'a States<P>,
    /// The rest of the invariants.
    pub bad: &'a States<P>,
    pub is_maximal: bool,
}

/// The pieces of a region, each defined under a name.
struct Pieces<P> {
    named: Vec<Named<P>>,
    index: PieceSet<P>,
}

impl<P: Polyhedron> Pieces<P> {
    fn define(script: &mut Script<'_, P>, kind: &str, location: usize, region: &Region<P>) -> Self {
        let define =
            |(at, piece): (usize, &P)| (script.define_piece(piece_name(kind, location, at), piece), piece.clone());
        Self { named: region.pieces().iter().enumerate().map(define).collect(), index: region.indexed() }
    }

    /// Those that have a point in common with one of the pieces.
    fn meeting(&self, pieces: &[P]) -> Vec<Named<P>> {
        let mut ids: Vec<usize> =
            pieces.iter().flat_map(|piece| meeting(&self.index, piece)).map(|(id, _)| id).collect();
        ids.sort_unstable();
        ids.dedup();
        ids.into_iter().map(|id| self.named[id].clone()).collect()
    }
}

pub(super) fn piece_name(kind: &str, location: usize, position: usize) -> String {
    format!("{kind}{location}_{position}")
}

fn outside<P>(pieces: &[Named<P>], point: &[String]) -> String {
    not(in_any(pieces.iter().map(|piece| &piece.0), point))
}

impl<P: Polyhedron> Claim<'_, P> {
    pub fn prove(&self, script: &mut Script<'_, P>, holds_initial_states: bool) -> Result<(), Stop> {
        let (arena, x) = (script.arena, script.x.clone());
        let mut winning = Vec::new();
        for location in arena.plant().locations() {
            script.comment(&format!("The region in {}.", script.location(location)));
            let pieces = Pieces::define(script, "win", location, self.winning.at(location));
            script.define(&format!("region{location}"), &x, || in_any(pieces.named.iter().map(|piece| &piece.0), &x));
            winning.push(pieces);
        }
        if holds_initial_states {
            prove_initial_states(script)?;
        }
        for location in arena.plant().locations() {
            script.comment(&format!("The controller can stay in the region in {}.", script.location(location)));
            let escapes = arena.moves(location).iter().map(|choice| arena.escapes(choice, self.winning, self.bad));
            let escapes = Region::from_pieces(x.len(), escapes.flat_map(|region| region.pieces().to_vec()));
            let idle = subtract(self.winning.at(location), &escapes, script.budget)?;
            let idle = Pieces::define(script, "idle", location, &idle);
            let bad = Pieces::define(script, "bad", location, self.bad.at(location));

            cells::prove(script, location, &winning[location].named, self.is_maximal.then_some(&bad.named))?;
            for piece in &winning[location].named {
                prove_jumps(script, location, piece, &winning, &idle)?;
            }
            for piece in &idle.named {
                prove_flow(script, location, piece, &winning[location], &bad)?;
            }
        }
        Ok(())
    }
}

fn prove_initial_states<P: Polyhedron>(script: &mut Script<'_, P>) -> Result<(), Stop> {
    let (initial, x) = (script.arena.plant().initial_states(), script.x.clone());
    let is_initial = |location: usize, point: &[String]| {
        all([call(&format!("initial{location}"), point), invariant(location, point)])
    };
    script.comment("The initial states.");
    if let Some(state) = initial.common_state(&initial) {
        let point: Vec<String> = state.values.iter().map(smt::number).collect();
        script.refute(state.location, "there is an initial state", [not(is_initial(state.location, &point))])?;
    }
    for location in script.arena.plant().locations() {
        let missed = [is_initial(location, &x), not(call(&format!("region{location}"), &x))];
        script.refute(location, "the initial states are in the region", missed)?;
    }
    Ok(())
}

fn prove_jumps<P: Polyhedron>(
    script: &mut Script<'_, P>,
    location: usize,
    (name, piece): &Named<P>,
    winning: &[Pieces<P>],
    idle: &Pieces<P>,
) -> Result<(), Stop> {
    let (arena, plant, x, y) = (script.arena, script.arena.plant(), script.x.clone(), script.y.clone());
    let targets = |edge: usize| winning[plant.target(edge)].meeting(&plant.post(edge, piece));
    script.refute(
        location,
        &format!("{name} satisfies the invariant"),
        [call(name, &x), not(invariant(location, &x))],
    )?;
    for edge in arena.uncontrollable_edges(location) {
        let claim = format!("{} leads from {name} into the region", script.edge(edge));
        script.refute(location, &claim, [call(name, &x), jump(edge, &x, &y), outside(&targets(edge), &y)])?;
    }

    let mut helpless = vec![call(name, &x), outside(&idle.meeting(std::slice::from_ref(piece)), &x)];
    let mut outcomes = 0;
    for choice in arena.moves(location) {
        let (mut succeeds, mut strays) = (Vec::new(), Vec::new());
        for &edge in &choice.edges {
            let targets = targets(edge);
            succeeds.push(script.can_jump(edge, &targets));
            if arena.game().outcomes() == Outcomes::Adversarial {
                // Each command may fail by an outcome of its own.
                let outcome = symbols(&format!("z{outcomes}_"), x.len());
                script.declare(&outcome);
                strays.push(all([jump(edge, &x, &outcome), outside(&targets, &outcome)]));
                outcomes += 1;
            }
        }
        helpless.push(any([not(any(succeeds)), any(strays)]));
    }
    script.refute(
        location,
        &format!("each state of {name} is idle or has a command that stays in the region"),
        helpless,
    )
}

fn prove_flow<P: Polyhedron>(
    script: &mut Script<'_, P>,
    location: usize,
    (name, piece): &Named<P>,
    winning: &Pieces<P>,
    bad: &Pieces<P>,
) -> Result<(), Stop> {
    let (x, y, faces) = (script.x.clone(), script.y.clone(), piece.constraints());
    let around: Vec<Constraint> = faces.iter().flat_map(loosened).collect();
    let shape = [P::from_constraints(x.len(), &around)];
    let (good, bad) = (winning.meeting(&shape), bad.meeting(&shape));
    let missed = [conjunction(&around, &x), invariant(location, &x), outside(&good, &x), outside(&bad, &x)];
    script.refute(location, &format!("the pieces around {name} are all named"), missed)?;

    let enters =
        |(name, piece): &Named<P>| all([call(name, &y), any([closure(&faces, &y), closure(&piece.constraints(), &x)])]);
    let step = call(&format!("step{location}"), &[&x[..], &["delay".to_owned()], &y].concat());
    let claim = format!("time does not lead from {name} out of the region");
    script.refute(location, &claim, [call(name, &x), step, any(bad.iter().map(enters))])
}

/// Strict inequalities that hold wherever the closure of a constraint does, and a little beyond.
fn loosened(constraint: &Constraint) -> Vec<Constraint> {
    let (expr, slack) = (constraint.expr(), BigRational::new(1.into(), 1024.into()));
    let upper = (constraint.relation() == Relation::Equal).then(|| expr.clone().less_than(&slack));
    [expr.greater_than(-slack)].into_iter().chain(upper).collect()
}
