//! Every combination that is refused, with its reason.

use std::fmt::Display;

use lha_model::steps::SampledPlant;
use nnc_polyhedra::Poly;
use num_traits::Signed;

use super::{CellSetting, Deadline, Refusal, Settings};
use crate::formats::LoadOptions;
use crate::model::{Automaton, Game, Objective, Outcomes};
use crate::synthesis::{Algorithm, Arena, Options};
use crate::transform::{Timing, variables_in_flows, without_picking_values};

type Checked = Result<(), Refusal>;

fn refuse(cause: impl Display) -> Checked {
    Err(Refusal::new(cause))
}

/// What is wrong whatever the model.
pub(super) fn of_settings(settings: &Settings) -> Checked {
    if settings.has_sensors() && settings.timing.period.is_none() {
        let flag = if settings.sensors.is_empty() { "--scale" } else { "--sensor" };
        return refuse(format!("`{flag}` needs `--period`, which says when the sensors are read"));
    }
    for (position, (name, error)) in settings.sensors.iter().enumerate() {
        if error.is_negative() {
            return refuse(format!("`--sensor`: the error of `{name}` must not be negative"));
        }
        if settings.sensors[..position].iter().any(|(earlier, _)| earlier == name) {
            return refuse(format!("`--sensor`: `{name}` is given twice"));
        }
    }
    if settings.is_complete && settings.from_initial {
        return refuse("`--from-initial` stops at the verdict, and `--complete` goes on; give one of them");
    }
    match &settings.deadline {
        Some(Deadline::At(time)) if time.is_negative() => return refuse("the deadline must not be negative"),
        Some(Deadline::ByDistance(_)) if settings.timing.period.is_some() => {
            return refuse("a deadline by distance does not go with `--period`; give it as a number");
        }
        Some(Deadline::Least) if settings.start.is_some() => {
            return refuse("a state says how much time is left, so it needs a number as the deadline");
        }
        _ => {}
    }
    match &settings.threshold {
        None if settings.tolerance.is_some() => refuse("`--tolerance` needs `--threshold`, the search that it ends"),
        Some((_, [low, high])) if low >= high => {
            refuse(format!("the threshold's first end must be below its second, but they are {low} and {high}"))
        }
        Some((constant, _)) if settings.load.constants.iter().any(|(name, _)| name == constant) => {
            refuse(format!("`--set` fixes `{constant}`, which `--threshold` is to vary"))
        }
        _ => Ok(()),
    }
}

pub(super) fn of_built_game(settings: &Settings) -> Checked {
    let LoadOptions { controllable, safe, forbidden, objective, goals, constants, system, .. } = &settings.load;
    let names = [safe, forbidden, system, &settings.within, &settings.prefer].iter().any(|text| text.is_some());
    let lists = controllable.is_some() || !goals.is_empty() || !constants.is_empty() || settings.threshold.is_some();
    if names || lists || objective.is_some() {
        return refuse(
            "a game that was built in code has no text, so no setting can name its labels, sets or constants",
        );
    }
    Ok(())
}

/// What is wrong for the model's game, or for a part of it, before any change.
pub(super) fn of_game(settings: &Settings, game: &Game) -> Checked {
    let (automaton, has_sensors) = (game.automaton(), settings.has_sensors());
    let scaled = settings.scale.iter().flat_map(|scales| &scales.named).map(|(name, _)| ("--scale", name));
    let mut named = settings.sensors.iter().map(|(name, _)| ("--sensor", name)).chain(scaled);
    if let Some((flag, name)) = named.find(|(_, name)| automaton.find_variable(name).is_none()) {
        return refuse(format!(
            "`{flag}`: the model has no variable `{name}`; it has {}",
            automaton.variables().join(", ")
        ));
    }
    let controls = game.provenance().controls();
    let is_control = |name: &String| controls.iter().any(|&control| automaton.variables()[control] == *name);
    if let Some((name, _)) = settings.sensors.iter().find(|(name, _)| is_control(name)) {
        return refuse(format!("`--sensor`: `{name}` is a control, which the controller sets and does not read"));
    }
    if settings.levels.is_some() && (controls.is_empty() || settings.timing.period.is_none()) {
        return refuse("`--levels` needs a model with a `control`, and a period");
    }
    let is_the_environments =
        |name: &str| automaton.find_label(name).is_some_and(|it| !game.controllable().contains(&it));
    if let Some(name) = settings.avoided.iter().find(|name| !is_the_environments(name)) {
        return refuse(format!("`--avoid`: the environment has no label `{name}`"));
    }
    if game.objective().revisits() && settings.deadline.is_some() && settings.timing.period.is_none() {
        return refuse(
            "with the objective recur, a deadline needs `--period`: the controller notes each visit at a tick",
        );
    }
    if has_sensors
        && game.stated_outcomes() == Some(Outcomes::Chosen)
        && without_picking_values(game).outcomes() != Outcomes::Chosen
        && Arena::<Poly>::new(game).edge_with_several_outcomes().is_some()
    {
        return refuse(
            "a controller with `--sensor` does not know the state, so it cannot pick a command's outcome; \
             leave out `--outcomes chosen`, or give each choice its own label",
        );
    }
    match (&settings.deadline, &settings.timing.period) {
        (None, Some(_)) => Ok(()),
        (deadline, _) => {
            of_objective(game.objective(), deadline.as_ref(), automaton.is_affine(), has_sensors, "add `--period`")
        }
    }
}

/// Whether a game can only be solved in steps. Cells and readings show no progress toward a goal, unless time runs out.
pub(crate) fn needs_steps(game: &Game) -> bool {
    let provenance = game.provenance();
    !game.objective().is_safety()
        && provenance.deadline_clock().is_none()
        && (game.automaton().is_affine() || provenance.sensors().is_some())
}

/// `instead` says what else would do without a deadline, or why nothing does.
fn of_objective(
    objective: Objective,
    deadline: Option<&Deadline>,
    is_affine: bool,
    has_sensors: bool,
    instead: &str,
) -> Checked {
    match (objective, deadline) {
        (Objective::Safety, Some(_)) => refuse("a deadline needs a goal, but the objective is safety"),
        (Objective::Safety, None) | (Objective::Reach | Objective::Stay | Objective::Recur, Some(Deadline::At(_))) => {
            Ok(())
        }
        (Objective::Reach, Some(Deadline::ByDistance(_))) if !is_affine => Ok(()),
        (_, Some(Deadline::ByDistance(_))) => {
            refuse("a deadline by distance needs the objective reach and constant rates; give it as a number")
        }
        (Objective::Stay | Objective::Recur, Some(Deadline::Least)) => refuse(format!(
            "the least deadline is found by the ranks of the objective reach; with {objective}, give the deadline as a number",
        )),
        (Objective::Reach, Some(Deadline::Least)) if is_affine || has_sensors => refuse(
            "with affine flows or `--sensor`, give the deadline as a number: the region is not maximal, so it cannot show \
             that a deadline is the least",
        ),
        (Objective::Reach | Objective::Stay | Objective::Recur, None) if is_affine || has_sensors => refuse(format!(
            "with {}, the objective {objective} needs `--deadline`, or else to be solved a period at a time: {instead}",
            if is_affine { "affine flows" } else { "`--sensor`" }
        )),
        (Objective::Reach, Some(Deadline::Least)) | (Objective::Reach | Objective::Stay | Objective::Recur, None) => {
            Ok(())
        }
    }
}

/// What is wrong with a grid of cells. Of a part of a network, a flow outside it may depend on any variable.
pub(super) fn of_grid(settings: &Settings, automaton: &Automaton, is_part: bool) -> Checked {
    let Some(CellSetting::Grid(ranges)) = &settings.cells else { return Ok(()) };
    let read = variables_in_flows(automaton);
    let is_read =
        |name: &str| automaton.find_variable(name).is_some_and(|variable| is_part || read.contains(&variable));
    if let Some((name, ..)) = ranges.iter().find(|(name, ..)| !is_read(name)) {
        let names: Vec<String> = read.iter().map(|&at| format!("`{}`", automaton.variables()[at])).collect();
        return refuse(match names[..] {
            [] => format!("`--cells` names `{name}`, but no flow depends on the state"),
            _ => format!("`--cells` names `{name}`, but the flows depend only on {}", names.join(", ")),
        });
    }
    let flows = automaton.locations().iter().filter(|location| location.affine().is_some()).count();
    let limit = settings.load.limits.locations;
    if ranges.iter().fold(flows, |total, (.., count)| total.saturating_mul(*count)) > limit {
        return refuse(format!("the locations would have more than {limit} cells (`--max-locations`)"));
    }
    Ok(())
}

/// What is wrong with solving a game, after all its changes, in this way.
pub(crate) fn of_method(game: &Game, options: &Options) -> Checked {
    if !game.provenance().controls().is_empty() {
        return refuse("a game with controls is solved by a `Problem` with a period");
    }
    let (provenance, is_affine) = (game.provenance(), game.automaton().is_affine());
    if !game.objective().is_safety() {
        let deadline =
            provenance.deadline_clock().map(|_| provenance.deadline().cloned().map_or(Deadline::Least, Deadline::At));
        let obstacle = needs_steps(game).then(|| SampledPlant::new(game).err()).flatten();
        let instead = obstacle.unwrap_or("that needs the default algorithm, and a product within `--max-locations`");
        of_objective(game.objective(), deadline.as_ref(), is_affine, provenance.sensors().is_some(), instead)?;
    }
    match options.algorithm {
        Algorithm::Worklist => Ok(()),
        _ if is_affine => refuse("the paper's algorithms know no cells, so `--cells` needs the worklist"),
        _ if !game.objective().is_safety() && provenance.sensors().is_none() => {
            refuse("the paper's algorithms solve safety games only; a game with a goal needs the worklist algorithm")
        }
        _ if options.from_initial => refuse("solving from the initial states works only with the worklist algorithm"),
        _ => Ok(()),
    }
}

/// What is wrong with saving or resuming. `is_in_parts` if the run builds only parts of a network.
pub(crate) fn of_checkpoints(settings: &Settings, options: &Options, is_in_parts: bool) -> Checked {
    if settings.threshold.is_some() && options.has_checkpoints() {
        return refuse("a checkpoint belongs to one game, and the search for a threshold solves many");
    }
    if !is_in_parts && options.resume.as_ref().is_some_and(|saved| saved.outline().is_some()) {
        return refuse(
            "the checkpoint is about a part of a large network: it needs that network, `--from-initial`, and a \
             `--max-locations` that its product exceeds",
        );
    }
    Ok(())
}

/// What is wrong with letting the solver find out how to deal with controls.
pub(super) fn of_controls(settings: &Settings, options: &Options) -> Checked {
    if settings.timing.period.is_none() {
        return refuse("controls are picked at each tick, but the game has no period; give `--period`");
    }
    let others = [
        ("--checkpoint", options.has_checkpoints()),
        ("--cross-check", settings.cross_checks),
        ("--algorithm", settings.algorithm != Algorithm::Worklist),
    ];
    others
        .iter()
        .find(|(_, is_given)| *is_given)
        .map_or(Ok(()), |(flag, _)| refuse(format!("`{flag}` goes with controls only if they have `--levels`")))
}

pub(super) fn of_verification(settings: &Settings, ignores_timing: bool) -> Checked {
    if settings.threshold.is_some() {
        return refuse("only `solve` searches for a threshold");
    }
    if !ignores_timing && settings.timing != Timing::default() {
        return refuse("a period, a delay, a dwell time or a sensor limits a controller, and verification has none");
    }
    Ok(())
}

pub(super) fn of_reachable_set(automaton: &Automaton) -> Checked {
    match automaton.is_affine() {
        true => {
            refuse("the states that affine flows reach are no union of polyhedra, so there is no exact set of them")
        }
        false => Ok(()),
    }
}

pub(crate) fn of_certifying(settings: &Settings) -> Checked {
    match settings.deadline {
        Some(Deadline::Least) => refuse("a certificate is about one deadline: give the number that `solve` reported"),
        _ => Ok(()),
    }
}
