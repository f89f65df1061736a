//! The fixpoint formula, written out literally and with no shortcut, as the oracle on random games.

use lha_synth::experiments::families;
use lha_synth::geometry::States;
use lha_synth::limits::Budget;
use lha_synth::model::{Edge, Formula, FormulaView, Game, Outcomes};
use lha_synth::polyhedra::{AffineMap, Polyhedron, Region, Variable};
use lha_synth::synthesis::{Algorithm, Arena, operators};

use crate::{assert_same, common, on_each_backend, options, solved};

on_each_backend!(every_algorithm_equals_the_literal_fixpoint);

fn set<P: Polyhedron>(dimension: usize, formula: &Formula) -> Region<P> {
    match formula.view() {
        FormulaView::Atom(atom) => P::from_constraints(dimension, std::slice::from_ref(atom)).into(),
        FormulaView::And(all) => {
            all.iter().fold(Region::universe(dimension), |set_so_far, f| set_so_far.meet(&set(dimension, f)))
        }
        FormulaView::Or(any) => union(dimension, any.iter().map(|f| set(dimension, f))),
        FormulaView::Not(operand) => set(dimension, operand).complement(),
    }
}

fn union<P: Polyhedron>(dimension: usize, regions: impl Iterator<Item = Region<P>>) -> Region<P> {
    regions.fold(Region::empty(dimension), |all, region| all.union(&region)).merged()
}

fn reach_while_avoiding<P: Polyhedron>(backward: &P, goal: &Region<P>, avoid: &Region<P>) -> Region<P> {
    let before = |region: &Region<P>| region.flat_map(|piece| [piece.clone(), piece.positive_post_flow(backward)]);
    let (free, mut reached) = (avoid.complement().merged(), goal.merged());
    loop {
        let mut next = reached.clone();
        for (p, q) in free.pieces().iter().flat_map(|p| reached.pieces().iter().map(move |q| (p, q))) {
            let boundary = Region::from_pieces(p.dimension(), [p.closure().meet(q), p.meet(&q.closure())]);
            if !boundary.is_empty() {
                next = next.union(&before(&boundary.meet(&before(&q.clone().into()))).meet(&p.clone().into()));
            }
        }
        if reached.contains(&next) {
            return reached;
        }
        reached = next.merged();
    }
}

fn controllable_predecessors<P: Polyhedron>(game: &Game, good: &States<P>) -> States<P> {
    let (automaton, n) = (game.automaton(), game.automaton().dimension());
    let invariants: States<P> = automaton.locations().iter().map(|location| set(n, location.invariant())).collect();
    let bad = invariants.zip_with(good, Region::difference);
    let pre = |edges: &[&Edge], into: &States<P>| {
        let sources = edges.iter().map(|edge| {
            let after = |piece: &P| {
                piece.preimage(&AffineMap::selection(2 * n, n..2 * n)).constrain(edge.update().constraints())
            };
            let sources =
                Region::from_pieces(n, into.at(edge.target()).pieces().iter().map(|piece| after(piece).resize(n)));
            sources.meet(&set(n, edge.guard())).meet(invariants.at(edge.source()))
        });
        union(n, sources)
    };
    let in_location = |location: usize| {
        let edges = automaton.edges().iter().filter(|edge| edge.source() == location);
        let (commands, faults): (Vec<&Edge>, Vec<&Edge>) = edges.partition(|edge| game.is_controllable(edge));
        let escapes = game.controllable().iter().map(|&label| {
            let edges: Vec<&Edge> = commands.iter().copied().filter(|edge| edge.label() == Some(label)).collect();
            match game.outcomes() {
                Outcomes::Chosen => pre(&edges, good),
                Outcomes::Adversarial => pre(&edges, good).difference(&pre(&edges, &bad)),
            }
        });
        let reversed = automaton.locations()[location].flow().iter().map(|rate| rate.substitute(|v| -Variable(v)));
        let backward = P::from_constraints(n, &reversed.collect::<Vec<_>>());
        let avoid = union(n, escapes).union(&invariants.at(location).complement());
        let lost = reach_while_avoiding(&backward, &bad.at(location).union(&pre(&faults, &bad)), &avoid);
        good.at(location).difference(&lost).merged()
    };
    (0..automaton.locations().len()).map(in_location).collect()
}

/// `LHA_SYNTH_SEEDS` sets the number of games.
fn every_algorithm_equals_the_literal_fixpoint<P: Polyhedron>() {
    let seeds =
        std::env::var("LHA_SYNTH_SEEDS").map_or(if P::PARALLEL { 40 } else { 4 }, |count| count.parse().unwrap());
    let mut converged = 0;
    for (seed, outcomes) in (1..=seeds).flat_map(|seed| [(seed, Outcomes::Chosen), (seed, Outcomes::Adversarial)]) {
        let game = common::game(&families::random(seed));
        let (labels, bad) = (game.controllable().to_vec(), game.unsafe_states().clone());
        let game = Game::new(game.automaton().clone(), labels, bad, Some(outcomes)).unwrap().as_written();
        let arena = Arena::<P>::new(&game);
        let mut winning = arena.plant().states(&game.unsafe_states().complement());
        for round in 0..4 {
            let next = controllable_predecessors(&game, &winning);
            for &algorithm in Algorithm::ALL.iter().filter(|_| round == 0) {
                assert_same(&operators::cpre(&arena, &winning, algorithm), &next, (seed, outcomes, algorithm));
            }
            if next.same_set(&winning) {
                converged += 1;
                for &algorithm in Algorithm::ALL {
                    let mut options = options(algorithm);
                    options.budget = Budget::default().max_iterations(40);
                    let outcome = solved::<P>(&game, &options);
                    let Some(solution) = outcome.solution() else { panic!("{seed}: {algorithm:?} goes on") };
                    assert_same(solution.winning(), &winning, (seed, outcomes, algorithm));
                }
                break;
            }
            winning = next;
            if winning.piece_count() > 80 {
                break;
            }
        }
    }
    assert!(2 * converged >= seeds, "only {converged} games converged, which tests too little");
}
