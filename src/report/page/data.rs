//! What the page's script knows about the game.

use nnc_polyhedra::{BigInt, BigRational, Constraint, Generator, Optimum, Polyhedron, Region, Relation, Variable};
use num_traits::Signed;
use serde_json::{Value, json};

use crate::controller::Controller;
use crate::geometry::{Lookup, States};
use crate::limits::{Budget, Stop};
use crate::model::{Formula, Game, Update};
use crate::report::json::{FORMAT_VERSION, Pieces};
use crate::report::plot::first_initial_state;
use crate::report::plot::palette::Kind;
use crate::report::plot::window::{MOST_DIMENSIONS_FOR_CORNERS, Range, landmarks, round_step};
use crate::synthesis::Outcome;

/// A slider has at most about this many steps.
const SLIDER_STEPS: i32 = 200;

pub(super) fn of<P: Polyhedron>(
    outcome: &Outcome<P>,
    controller: Option<&Controller<P>>,
    bands: Option<&States<P>>,
    budget: &Budget,
) -> Result<Value, Stop> {
    // Once a limit is reached the rest is skipped, and the check at the end reports it.
    let region = |region: &Region<P>| if budget.check().is_ok() { json!(Pieces(region)) } else { Value::Null };
    let (arena, losing) = (outcome.arena(), &outcome.known().losing);
    let (game, plant) = (arena.game(), arena.plant());
    let automaton = game.automaton();
    let (unsafe_states, initial) = (arena.unsafe_states(), plant.initial_states());
    let goals = game.goal_states().map(|goals| plant.states(&goals));
    let winning = outcome.solution().map(|solution| solution.winning());
    let start = outcome.lost_initial_state().cloned().or_else(|| first_initial_state(plant));
    let start = start.expect("a game that was solved has an initial state");

    let location = |at: usize| {
        let commands = controller.iter().flat_map(|controller| controller.commands(at)).map(|command| {
            let targets: Vec<usize> = command.edges().iter().map(|&edge| plant.target(edge)).collect();
            json!({ "label": automaton.labels()[command.label()], "targets": targets, "permitted": region(command.permitted()) })
        });
        let optional = |states: Option<&States<P>>| states.map_or(json!([]), |states| region(states.at(at)));
        let mut object = formulas(game, at, plant.outgoing(at));
        object["commands"] = commands.collect();
        object["regions"] = json!({
            "invariant": region(plant.invariant(at)),
            "losing": region(losing.at(at)),
            "unsafe": region(unsafe_states.at(at)),
            "winning": optional(winning),
            "must-act": optional(controller.map(Controller::must_act)),
            "goal": optional(goals.as_ref()),
            "band": optional(bands),
            "initial": region(initial.at(at)),
        });
        object
    };

    let all_states = plant.all_states();
    let corners = corners(losing, winning, budget)?;
    let variable = |(at, name): (usize, &String)| {
        let marked = pieces(&unsafe_states).chain(pieces(&all_states)).chain(goals.iter().flat_map(pieces));
        let mut values = landmarks(marked, at);
        values.extend(corners.iter().map(|corner| corner[at].clone()));
        let range = Range::around_and_near(values, landmarks(pieces(&initial), at));
        let step = round_step(&(range.length() / BigInt::from(SLIDER_STEPS)));
        let [least, most] = within(&range, &all_states, at).map(|end| end / &step);
        json!({
            "name": name,
            "start": start.values[at].to_string(),
            "window": [range.low.to_string(), range.high.to_string()],
            "slider": [(least.ceil() * &step).to_string(), (most.floor() * &step).to_string()],
            "step": step.to_string(),
        })
    };

    let is_complete = outcome.solution().is_some_and(|solution| solution.is_maximal());
    let kinds = [
        Kind::Undecided,
        Kind::Losing,
        Kind::Unsafe,
        Kind::Winning,
        Kind::Band,
        Kind::MustAct,
        Kind::Goal,
        Kind::Initial,
    ];
    let is_shown = |kind: &Kind| goals.is_some() || !matches!(kind, Kind::Band | Kind::Goal);
    let layer = |kind: Kind| {
        let look = kind.look();
        json!({
            "region": if kind == Kind::Undecided { "invariant" } else { look.class },
            "class": look.class,
            "name": look.name,
            "fill": if kind == Kind::Initial { "#009e7340" } else { look.fill },
            "edge": look.edge,
            "line": look.line,
            "overlay": kind.is_overlay(),
        })
    };
    let data = json!({
        "format_version": FORMAT_VERSION,
        "task": goals.as_ref().map(|_| game.objective().task()),
        "has_controller": controller.is_some(),
        "start_location": start.location,
        "layers": kinds.into_iter().skip(usize::from(is_complete)).filter(is_shown).map(layer).collect::<Value>(),
        "variables": automaton.variables().iter().enumerate().map(variable).collect::<Value>(),
        "locations": plant.locations().map(location).collect::<Value>(),
    });
    budget.check().map(|()| data)
}

fn pieces<P: Polyhedron>(states: &States<P>) -> impl Iterator<Item = &P> {
    states.regions().iter().flat_map(Region::pieces)
}

/// The corners of the losing pieces that border on winning states. The others may lie anywhere.
fn corners<P: Polyhedron>(
    losing: &States<P>,
    winning: Option<&States<P>>,
    budget: &Budget,
) -> Result<Vec<Vec<BigRational>>, Stop> {
    let mut corners = Vec::new();
    for (at, lost) in
        losing.regions().iter().enumerate().filter(|(_, lost)| lost.dimension() <= MOST_DIMENSIONS_FOR_CORNERS)
    {
        let near = winning.map(|winning| Lookup::new(&winning.at(at).flat_map(|piece| [piece.closure()])));
        for piece in lost.pieces() {
            budget.check()?;
            let closed = piece.closure();
            let generators = closed.generators();
            let borders = |corner: &&Generator| near.as_ref().is_none_or(|near| near.has(corner));
            let found = generators.iter().filter(|generator| !generator.kind().is_direction()).filter(borders);
            corners.extend(found.map(|corner| corner.coordinates(lost.dimension())));
        }
    }
    Ok(corners)
}

/// The ends of a range, cut to the values that a variable has in some state.
fn within<P: Polyhedron>(range: &Range, states: &States<P>, variable: usize) -> [BigRational; 2] {
    let bound = |optimum: Optimum, end: &BigRational| match optimum {
        Optimum::Finite { value, .. } => value.clamp(range.low.clone(), range.high.clone()),
        _ => end.clone(),
    };
    let expr = Variable(variable).into();
    [
        pieces(states).map(|piece| bound(piece.minimize(&expr), &range.low)).min().unwrap_or(range.low.clone()),
        pieces(states).map(|piece| bound(piece.maximize(&expr), &range.high)).max().unwrap_or(range.high.clone()),
    ]
}

/// An update with each constraint solved for a new value, as in `x' == x + 1`. `names` has the old, then the new ones.
fn update(update: &Update, names: &[String]) -> String {
    let solved = |constraint: &Constraint| {
        let Some(new) = constraint.variables().last().filter(|&last| 2 * last >= names.len()) else {
            return constraint.display(names).to_string();
        };
        let factor = constraint.coefficient(new);
        let symbol = match constraint.relation() {
            Relation::Equal => "==",
            Relation::GreaterOrEqual => [">=", "<="][usize::from(factor.is_negative())],
            Relation::Greater => [">", "<"][usize::from(factor.is_negative())],
        };
        format!("{} {symbol} {}", names[new], (Variable(new) - constraint.expr() / factor).display(names))
    };
    let parts: Vec<String> = update.constraints().iter().map(solved).collect();
    if parts.is_empty() { "true".to_owned() } else { parts.join(" & ") }
}

/// A location and its edges as text.
fn formulas(game: &Game, at: usize, outgoing: &[usize]) -> Value {
    let automaton = game.automaton();
    let (names, location) = (automaton.variables(), &automaton.locations()[at]);
    let primed: Vec<String> = names.iter().map(|name| format!("{name}'")).collect();
    let both = [names, &primed].concat();
    let edge = |&edge: &usize| {
        let edge = &automaton.edges()[edge];
        json!({
            "label": edge.label().map_or("", |label| &automaton.labels()[label]),
            "owner": if game.is_controllable(edge) { "controller" } else { "environment" },
            "guard": edge.guard().display(names).to_string(),
            "update": update(edge.update(), &both),
            "target": edge.target(),
        })
    };
    json!({
        "name": location.name(),
        "invariant": location.invariant().display(names).to_string(),
        "flow": Formula::all(location.flow().iter().cloned()).display(&primed).to_string(),
        "edges": outgoing.iter().map(edge).collect::<Value>(),
    })
}
