//! What the program answers, and where.

use std::collections::BTreeMap;

use nnc_polyhedra::{AffineMap, LinearExpr, PieceSet, Polyhedron, Region, Variable};
use rustc_hash::FxHashMap;

use super::CodeError;
use super::inputs::Answers;
use crate::controller::{Command, Controller};
use crate::formats::inert;
use crate::geometry::{meeting, merge, subtract, within};
use crate::limits::{Budget, Stop};
use crate::model::Game;

pub(super) const LOST: usize = 0;
pub(super) const WAIT: usize = 1;
/// The answer of a shield's tree where the proposal passes. Elsewhere it is 0.
const PASSES: usize = 1;

/// The state at a decision, as a function of the program's inputs.
pub(super) struct Reading {
    /// The variables that are inputs. The others are clocks whose values are known.
    pub inputs: Vec<usize>,
    map: AffineMap,
}

impl Reading {
    pub fn new(game: &Game) -> Self {
        let known = game.provenance().known_clocks();
        let clock = |variable: usize| known.iter().find(|clock| clock.0 == variable);
        let variables = 0..game.automaton().dimension();
        let inputs: Vec<usize> = variables.clone().filter(|&variable| clock(variable).is_none()).collect();
        let value = |variable: usize| match clock(variable) {
            Some((_, value)) => LinearExpr::from(value),
            None => Variable(inputs.partition_point(|&input| input < variable)).into(),
        };
        let map = AffineMap::new(inputs.len(), variables.map(value).collect());
        Self { inputs, map }
    }

    /// The inputs for which the state is in a region.
    fn of<P: Polyhedron>(&self, region: &Region<P>) -> Region<P> {
        Region::from_pieces(self.inputs.len(), region.pieces().iter().map(|piece| piece.preimage(&self.map)))
    }
}

/// The program's answers.
pub(super) struct Actions {
    /// For each, a name and what it means.
    pub names: Vec<(String, String)>,
    /// For each location in which the program is called, the action of each command.
    pub of_commands: Vec<Vec<usize>>,
    /// For each action that gives commands, the actions of those.
    pub parts: FxHashMap<usize, Vec<usize>>,
    /// Whether some action names a transition, since its label does not tell which is meant.
    pub names_transitions: bool,
    /// The answer in the goal, if the objective is to reach it.
    pub arrived: Option<usize>,
}

impl Actions {
    pub fn new<P: Polyhedron>(controller: &Controller<P>, budget: &Budget) -> Result<Self, Stop> {
        let game = controller.game();
        let mut names = vec![
            ("lost".to_owned(), "the state is outside the winning region: nothing is guaranteed".to_owned()),
            ("wait".to_owned(), "give no command".to_owned()),
        ];
        let mut numbers = FxHashMap::default();
        let mut number = |label: usize, edge: Option<usize>| {
            *numbers.entry((label, edge)).or_insert_with(|| {
                names.push(action_name(game, label, edge));
                names.len() - 1
            })
        };
        let (mut of_commands, mut parts) = (Vec::new(), FxHashMap::default());
        let last = controller.arena.plant().locations().rfind(|&at| game.provenance().pending(at).is_none());
        for location in 0..last.map_or(0, |last| last + 1) {
            let commands = controller.commands(location);
            let action = |(command, has_rival): (&Command<P>, bool)| {
                if Some(command.label) == game.provenance().skip_label() {
                    return WAIT;
                }
                let action = number(command.label, has_rival.then_some(command.edges[0]));
                let own = match &game.provenance().commands_of(command.label)[..] {
                    [_] => vec![action],
                    several => several.iter().map(|&label| number(label, None)).collect(),
                };
                parts.insert(action, own);
                action
            };
            of_commands.push(commands.iter().zip(rivals(controller, commands, budget)?).map(action).collect());
        }
        let arrived = (game.objective().ends_in_goal() && game.provenance().sensors().is_none()).then_some(names.len());
        names.extend(
            arrived.map(|_| ("arrived".to_owned(), "the goal is reached: nothing more is guaranteed".to_owned())),
        );
        Ok(Self {
            names,
            arrived,
            of_commands,
            parts,
            names_transitions: numbers.keys().any(|(_, edge)| edge.is_some()),
        })
    }

    /// The number that [`add_again`](Self::add_again) gives. It comes last, so that no command's depends on it.
    pub fn again(&self) -> usize {
        self.names.len()
    }

    pub fn add_again(&mut self) {
        let meaning = "give no command yet: the plant jumps at this instant, and then needs another call";
        self.names.push(("again".to_owned(), meaning.to_owned()));
    }
}

/// For each command, whether another with its label can be enabled at the same time.
fn rivals<P: Polyhedron>(
    controller: &Controller<P>,
    commands: &[Command<P>],
    budget: &Budget,
) -> Result<Vec<bool>, Stop> {
    let mut by_label: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    commands.iter().enumerate().for_each(|(at, command)| by_label.entry(command.label).or_default().push(at));
    let mut has_rival = vec![false; commands.len()];
    for group in by_label.values().filter(|group| group.len() > 1) {
        let (mut owners, mut enabled) = (Vec::new(), Region::empty(controller.dimension()));
        for &at in group {
            for piece in controller.arena.plant().enabled(commands[at].edges[0]).pieces() {
                owners.push(at);
                enabled.push(piece.clone());
            }
        }
        let index = enabled.indexed();
        for (&owner, piece) in owners.iter().zip(enabled.pieces()) {
            budget.check()?;
            has_rival[owner] |= meeting(&index, piece).any(|(other, _)| owners[other] != owner);
        }
    }
    Ok(has_rival)
}

fn action_name(game: &Game, label: usize, edge: Option<usize>) -> (String, String) {
    let automaton = game.automaton();
    if game.provenance().memory().is_some_and(|memory| memory.label == label) {
        return ("next_goal".to_owned(), "give no command: note the visit, and call again".to_owned());
    }
    let commands = game.provenance().commands_of(label).into_iter().map(|it| inert(&automaton.labels()[it]));
    let meaning = match &commands.collect::<Vec<_>>()[..] {
        [only] => format!("give the command {only}"),
        several => format!("give the commands {} at once, in this order", several.join(", ")),
    };
    let label = &automaton.labels()[label];
    let Some(edge) = edge else { return (format!("do_{label}"), meaning) };
    let target = inert(automaton.locations()[automaton.edges()[edge].target()].name());
    (format!("do_{label}_{edge}"), format!("{meaning} by transition {edge}, to {target}"))
}

/// Where the program gives the first permitted command.
///
/// That is every winning state of a tick: waiting there means waiting for a jump, which is not the same as `skip`.
fn deciding<P: Polyhedron>(controller: &Controller<P>, location: usize, budget: &Budget) -> Result<Region<P>, Stop> {
    match controller.timing().period {
        Some(_) => Ok(controller.answered(location).into_owned()),
        None => subtract(controller.acting.at(location), controller.wait.at(location), budget),
    }
}

fn tagged<P: Polyhedron>(region: &Region<P>, action: usize) -> impl Iterator<Item = (P, usize)> {
    region.pieces().iter().map(move |piece| (piece.clone(), action))
}

/// Pieces over the inputs with their actions, of which the first that holds a point decides.
pub(super) fn decisions_in_turn<P: Polyhedron>(
    controller: &Controller<P>,
    location: usize,
    actions: &Actions,
    reading: &Reading,
    budget: &Budget,
) -> Result<Vec<(P, usize)>, Stop> {
    let is_sampled = controller.timing().period.is_some();
    let winning = reading.of(&controller.answered(location)).indexed();
    let acting = if is_sampled { winning.clone() } else { reading.of(controller.acting.at(location)).indexed() };
    let arrival = reading.of(&controller.seen_arrival(location));
    let mut pieces = Vec::from_iter(actions.arrived.iter().flat_map(|&arrived| tagged(&arrival, arrived)));
    if !is_sampled {
        pieces.extend(tagged(&reading.of(controller.wait.at(location)), WAIT));
    }
    for (command, &action) in controller.commands(location).iter().zip(&actions.of_commands[location]) {
        for piece in reading.of(&command.permitted).pieces().iter().filter(|piece| acting.intersects(piece)) {
            budget.check()?;
            match winning.covers(piece) {
                true => pieces.push((piece.clone(), action)),
                false => pieces.extend(within(&winning, [piece.clone()]).map(|part| (part, action))),
            }
        }
    }
    if is_sampled {
        let permitted: PieceSet<P> = pieces.iter().map(|piece| piece.0.clone()).collect();
        pieces.extend(winning.pieces().filter(|it| !permitted.covers(it)).map(|it| (it.clone(), actions.again())));
    }
    Ok(pieces)
}

/// Pieces over the inputs with their actions. Those with different actions are disjoint.
pub(super) fn disjoint_decisions<P: Polyhedron>(
    controller: &Controller<P>,
    location: usize,
    actions: &Actions,
    reading: &Reading,
    budget: &Budget,
) -> Result<Vec<(P, usize)>, Stop> {
    let arrival = reading.of(&controller.seen_arrival(location));
    let on_the_way = |region: &Region<P>| match arrival.is_empty() {
        true => Ok(reading.of(region)),
        false => subtract(&reading.of(region), &arrival, budget),
    };
    let open = on_the_way(&deciding(controller, location, budget)?)?;
    let index = open.indexed();
    let mut pieces = Vec::from_iter(actions.arrived.iter().flat_map(|&arrived| tagged(&arrival, arrived)));
    let mut decided = PieceSet::default();
    for (command, &action) in controller.commands(location).iter().zip(&actions.of_commands[location]) {
        let permitted = reading.of(&command.permitted);
        let mut given = Vec::new();
        for step in within(&index, permitted.pieces().iter().cloned()).flat_map(|piece| decided.outside(&piece)) {
            budget.check()?;
            given.extend(step);
        }
        pieces.extend(tagged(&merge(open.dimension(), given, budget)?, action));
        permitted.pieces().iter().for_each(|piece| _ = decided.insert(piece.clone()));
    }
    let (rest, action) = match controller.timing().period {
        Some(_) => (subtract(&open, &reading.of(&controller.any_permitted(location)), budget)?, actions.again()),
        None => (on_the_way(controller.wait.at(location))?, WAIT),
    };
    pieces.extend(tagged(&rest, action));
    Ok(pieces)
}

/// For each action that the shield can let pass in a location, the function that says where.
///
/// `WAIT` needs none, since the program itself waits wherever it may.
pub(super) fn passes<P: Polyhedron>(
    controller: &Controller<P>,
    location: usize,
    actions: &Actions,
    reading: &Reading,
    budget: &Budget,
) -> Result<BTreeMap<usize, Answers<P>>, Stop> {
    let arrival = reading.of(&controller.seen_arrival(location));
    let mut functions = BTreeMap::new();
    let commands = controller.commands(location).iter().zip(&actions.of_commands[location]);
    for (command, &action) in commands.filter(|(_, action)| **action != WAIT) {
        let region = reading.of(&controller.surely_permitted(command, budget)?);
        if !region.is_empty() {
            let function: &mut Answers<P> = functions.entry(action).or_insert_with(|| tagged(&arrival, LOST).collect());
            function.extend(tagged(&region, PASSES));
        }
    }
    Ok(functions)
}

/// Refuses a controller that would give a command of which some outcome loses. It builds no region for that.
pub(super) fn check_needs_no_values<P: Polyhedron>(
    controller: &Controller<P>,
    location: usize,
    reading: &Reading,
    budget: &Budget,
) -> Result<(), CodeError> {
    let (plant, commands) = (controller.arena.plant(), controller.commands(location));
    let Some(last) = commands.iter().rposition(|command| controller.arena.controller_picks(command.edges[0])) else {
        return Ok(());
    };
    let open = reading.of(&deciding(controller, location, budget)?).indexed();
    let mut earlier = PieceSet::default();
    for command in &commands[..=last] {
        let (edge, permitted) = (command.edges[0], reading.of(&command.permitted));
        let winning = controller.lookups(plant.target(edge)).winning.set();
        let can_lose = |piece: P| plant.post(edge, &piece.image(&reading.map)).iter().any(|all| !winning.covers(all));
        let candidates = permitted.pieces().iter().filter(|_| controller.arena.controller_picks(edge)).cloned();
        for given in within(&open, candidates).flat_map(|piece| earlier.outside(&piece)) {
            budget.check()?;
            if given.is_some_and(can_lose) {
                return Err(CodeError::PicksValues {
                    label: plant.automaton().labels()[command.label].clone(),
                    location: plant.automaton().locations()[location].name().to_owned(),
                });
            }
        }
        permitted.pieces().iter().for_each(|piece| _ = earlier.insert(piece.clone()));
    }
    Ok(())
}
