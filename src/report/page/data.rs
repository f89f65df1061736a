//! What the page's script knows about the game.

use nnc_polyhedra::{BigInt, BigRational, Optimum, Poly, Polyhedron, Region, Variable};
use rustc_hash::FxHashSet;
use serde_json::{Map, Value, json};

use super::about::{About, task};
use super::formulas::Descriptions;
use super::graph;
use super::opening::{Opening, Sights, typical_locations};
use super::parts::clipped;
use super::play::{Play, exact};
use super::regions::Writer;
use crate::controller::{Controller, Steering};
use crate::geometry::States;
use crate::limits::{Budget, Stop};
use crate::report::json::FORMAT_VERSION;
use crate::report::plot::palette::{Kind, TRACE};
use crate::report::plot::window::{Range, round_step};
use crate::report::scene::{Scene, note_on_left_out};

/// A slider has at most about this many steps.
const SLIDER_STEPS: i32 = 200;
/// More than a play can visit.
const MOST_LOCATIONS: usize = 2048;
/// Of one location.
const MOST_COMMANDS: usize = 100;
const MOST_FACTORS: usize = 200_000;

/// The data, and a note on each thing that it leaves out.
pub(super) fn of(
    scene: &Scene<'_>,
    about: &About,
    play: Option<&Play>,
    budget: &Budget,
) -> Result<(Value, Vec<String>), Stop> {
    let (game, arena) = (scene.game(), scene.outcome.arena());
    let (plant, automaton) = (arena.plant(), game.automaton());
    let sights = Sights {
        all: plant.all_states(),
        initial: plant.initial_states(),
        unsafe_states: arena.unsafe_states(),
        goals: scene.outcome.asked().goal_states().map(|goals| plant.states(&goals)),
        typical: typical_locations(game),
    };
    let opening = Opening::of(scene, &sights, play, budget)?;

    let in_play = play.into_iter().flat_map(|play| play.states().chain(play.outcomes())).map(|state| state.location);
    let wanted =
        [opening.state.location].into_iter().chain(in_play).chain(graph::chosen(game)).chain(plant.locations());
    let mut seen = FxHashSet::default();
    let kept: Vec<usize> = wanted.filter(|&location| seen.insert(location)).take(MOST_LOCATIONS).collect();

    let mut descriptions = Descriptions::new(game, about.locations.as_deref().unwrap_or_default());
    let (mut writer, mut locations) = (Writer::new(budget), Vec::new());
    for (done, &at) in kept.iter().enumerate() {
        writer.begin_location(kept.len() - done);
        let mut location = location(scene, &sights, at, &mut writer)?;
        location["descriptions"] = descriptions.of(at, plant.outgoing(at));
        locations.push(location);
    }
    locations.sort_by_key(|location| location["number"].as_u64());

    let variable = |(at, name): (usize, &String)| variable(name, &opening.windows[at], &sights, at);
    let data = json!({
        "format_version": FORMAT_VERSION,
        "task": task(scene.outcome.asked()),
        "ends_in_goal": game.objective().ends_in_goal(),
        "deadline": game.provenance().deadline_clock().map(|clock| {
            json!({ "clock": clock, "time": game.provenance().deadline().map_or("1".to_owned(), ToString::to_string) })
        }),
        "has_envelope": scene.envelope.is_some(),
        "has_goal": sights.goals.is_some(),
        "has_controller": scene.controller.is_some(),
        "law": scene.steering.as_ref().and_then(law),
        "reading": game.provenance().sensors().and(game.provenance().period()).map(|(clock, period)| {
            json!({ "clock": clock, "time": period.to_string() })
        }),
        "is_complete": scene.outcome.is_maximal(),
        "explain": about.explain_state,
        "opening": {
            "location": opening.state.location,
            "values": exact(&opening.state.values),
            "axes": opening.axes,
            "step": opening.step,
        },
        "play": play.map(Play::data),
        "play_colour": TRACE,
        "layers": layers(),
        "variables": automaton.variables().iter().enumerate().map(variable).collect::<Value>(),
        "locations": locations,
        "descriptions": descriptions.all,
    });
    let all = automaton.locations().len();
    let notes = [
        (kept.len() < all).then(|| format!("the page holds only {} of the {all} locations", kept.len())),
        (writer.left_out > 0).then(|| {
            let count = writer.left_out;
            format!(
                "{count} pieces of the regions are left out, being too many or having too long numbers; `query` has all"
            )
        }),
    ];
    Ok((data, notes.into_iter().flatten().collect()))
}

/// The tables of the code, from which the script answers as `query` does. `None` if they are too large.
fn law(steering: &Steering) -> Option<Value> {
    let tables = Some(&*steering.compiled).filter(|tables| tables.factors.len() <= MOST_FACTORS)?;
    let variables = [steering.measured(), steering.controls().to_vec()].concat();
    let rows = tables.factors.chunks(variables.len()).zip(&tables.bounds);
    Some(json!({
        "variables": variables,
        "scales": variables.iter().map(|&it| steering.scale_of(it).to_string()).collect::<Value>(),
        "ranges": tables.ranges,
        "rows": rows.map(|(factors, bound)| json!([factors, bound.to_string()])).collect::<Value>(),
        "stages": tables.stages,
    }))
}

/// A location's regions and commands. `cut` names those of which a part is missing.
fn location(scene: &Scene<'_>, sights: &Sights<Poly>, at: usize, writer: &mut Writer<'_>) -> Result<Value, Stop> {
    let (plant, automaton) = (scene.outcome.arena().plant(), scene.game().automaton());
    let name = |location: usize| clipped(automaton.locations()[location].name());
    let sets: [(&str, Option<&States<Poly>>); 10] = [
        ("invariant", Some(&sights.all)),
        ("initial", Some(&sights.initial)),
        ("goal", sights.goals.as_ref()),
        ("unsafe", Some(&sights.unsafe_states)),
        ("losing", Some(scene.losing())),
        ("winning", scene.winning),
        ("suspect", scene.suspect),
        ("must-act", scene.controller.map(Controller::must_act)),
        ("band", scene.bands.as_ref()),
        ("envelope", scene.envelope.as_ref()),
    ];
    let mut regions = Map::new();
    let mut cut = Vec::new();
    let nothing = Region::empty(plant.dimension());
    for (kind, states) in sets {
        let (pieces, is_whole) = writer.region(states.map_or(&nothing, |states| states.at(at)))?;
        regions.insert(kind.to_owned(), pieces.into());
        cut.extend((!is_whole || kind == "losing" && note_on_left_out(scene.outcome).is_some()).then_some(kind));
    }
    let all_commands = scene.controller.map_or(&[][..], |controller| controller.commands(at));
    let (mut commands, mut has_all) = (Vec::new(), all_commands.len() <= MOST_COMMANDS);
    for command in all_commands.iter().take(MOST_COMMANDS) {
        let (permitted, is_whole) = writer.region(command.permitted())?;
        let mut targets: Vec<usize> = command.edges().iter().map(|&edge| plant.target(edge)).collect();
        targets.sort_unstable();
        targets.dedup();
        let targets = clipped(&targets.into_iter().map(name).collect::<Vec<_>>().join(" or "));
        let label = clipped(&automaton.labels()[command.label()]);
        commands.push(json!({ "label": label, "targets": targets, "permitted": permitted }));
        has_all &= is_whole;
    }
    cut.extend((!has_all).then_some("commands"));
    Ok(json!({ "number": at, "name": name(at), "regions": regions, "commands": commands, "cut": cut }))
}

fn variable<P: Polyhedron>(name: &str, window: &Range, sights: &Sights<P>, at: usize) -> Value {
    let step = round_step(&(window.length() / BigInt::from(SLIDER_STEPS)));
    let [least, most] = within(window, sights, at).map(|end| end / &step);
    json!({
        "name": name,
        "window": [window.low.to_string(), window.high.to_string()],
        "slider": [(least.ceil() * &step).to_string(), (most.floor() * &step).to_string()],
        "step": step.to_string(),
    })
}

/// How each kind of state looks, in the order of painting.
fn layers() -> Value {
    use Kind::{Band, Envelope, Goal, Initial, Losing, MustAct, Suspect, Undecided, Unsafe, Winning};
    let layer = |kind: Kind| {
        let look = kind.look();
        json!({
            "region": if kind == Undecided { "invariant" } else { look.class },
            "class": look.class,
            "name": look.name,
            "fill": match kind {
                Initial => "#009e7340",
                Goal => "url(#goal-stripes)",
                _ => look.fill,
            },
            "edge": look.edge,
            "line": look.line,
            "overlay": kind.is_overlay(),
            "translucent": matches!(kind, Goal | Initial),
            "must_show": kind.must_show(),
            "edge_width": kind.edge_width(),
        })
    };
    [Undecided, Suspect, Losing, Unsafe, Winning, Band, MustAct, Goal, Initial, Envelope].map(layer).into()
}

/// The ends of a range, cut to the values that a variable has in some state.
fn within<P: Polyhedron>(range: &Range, sights: &Sights<P>, variable: usize) -> [BigRational; 2] {
    let bound = |optimum: Optimum, end: &BigRational| match optimum {
        Optimum::Finite { value, .. } => value.clamp(range.low.clone(), range.high.clone()),
        _ => end.clone(),
    };
    let expr = Variable(variable).into();
    let pieces = || sights.pieces(&sights.all);
    [
        pieces().map(|piece| bound(piece.minimize(&expr), &range.low)).min().unwrap_or(range.low.clone()),
        pieces().map(|piece| bound(piece.maximize(&expr), &range.high)).max().unwrap_or(range.high.clone()),
    ]
}
