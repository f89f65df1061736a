//! What the program answers, and where.

use std::collections::BTreeMap;

use nnc_polyhedra::{AffineMap, LinearExpr, Poly, Polyhedron, Region, Variable};
use rustc_hash::FxHashMap;

use super::dependence::Answers;
use crate::controller::{Command, Controller};
use crate::formats::inert;
use crate::geometry::{Blur, meeting, merge, subtract, within};
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::transform::{Change, Kept, Timing};

pub(super) const LOST: usize = 0;
pub(super) const WAIT: usize = 1;

/// The state at a decision, as a function of the program's inputs.
pub(super) struct Reading {
    /// The variables that are inputs. The others are clocks whose values are known.
    pub inputs: Vec<usize>,
    map: AffineMap,
}

impl Reading {
    /// For a game, of which another may have only the first so many variables.
    pub fn new(game: &Game, dimension: usize) -> Self {
        let known = game.provenance().known_clocks();
        let clock = |variable: usize| known.iter().find(|clock| clock.0 == variable);
        let inputs: Vec<usize> = (0..game.automaton().dimension()).filter(|&it| clock(it).is_none()).collect();
        let value = |variable: usize| match clock(variable) {
            Some((_, value)) => LinearExpr::from(value),
            None => Variable(inputs.partition_point(|&input| input < variable)).into(),
        };
        let map = AffineMap::new(inputs.len(), (0..dimension).map(value).collect());
        Self { inputs, map }
    }

    /// The inputs for which the state is in a region.
    fn of(&self, region: &Region<Poly>) -> Region<Poly> {
        Region::from_pieces(self.inputs.len(), region.pieces().iter().map(|piece| piece.preimage(&self.map)))
    }
}

/// One of the answers that the caller sees.
pub(super) struct Action {
    pub name: String,
    pub meaning: String,
    /// The label that it gives, and the edge if that label does not tell which is meant.
    pub command: Option<(usize, Option<usize>)>,
}

/// An action with what it does to the variables that can be kept.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Move {
    pub action: usize,
    changes: BTreeMap<usize, Change>,
}

impl Move {
    pub fn change(&self, variable: usize) -> Option<&Change> {
        self.changes.get(&variable)
    }
}

/// The actions and moves so far, by number.
pub(super) struct Moves {
    pub actions: Vec<Action>,
    moves: Vec<Move>,
    numbers: FxHashMap<Move, usize>,
    of_commands: FxHashMap<(usize, Option<usize>), usize>,
    /// The answer in the goal, if the objective is to reach it.
    pub arrived: Option<usize>,
}

/// What the program answers in one location: actions, each with its move wherever it is permitted. The first that is
/// permitted is the program's own.
#[derive(Default)]
pub(super) struct Functions(pub Vec<(usize, Answers)>);

impl Functions {
    pub fn each(&self) -> impl Iterator<Item = &Answers> {
        self.0.iter().map(|(_, answers)| answers)
    }

    fn add(&mut self, action: usize, pieces: impl IntoIterator<Item = (Poly, usize)>) {
        let pieces = Answers::from_iter(pieces);
        match self.0.iter_mut().find(|(known, _)| *known == action) {
            Some((_, answers)) => answers.extend(pieces),
            None if pieces.is_empty() => {}
            None => self.0.push((action, pieces)),
        }
    }
}

/// The locations in which the program is called. It is not told of those in which a command is pending, which come last.
pub(super) fn called_in(game: &Game) -> std::ops::Range<usize> {
    0..(0..game.automaton().locations().len()).take_while(|&at| game.provenance().pending(at).is_none()).count()
}

impl Moves {
    /// With an action for each command of a controller.
    pub fn new(controller: &Controller<Poly>, budget: &Budget) -> Result<Self, Stop> {
        let plain = |name: &str, meaning: &str| Action { name: name.into(), meaning: meaning.into(), command: None };
        let mut all = Self {
            actions: vec![
                plain("lost", "there is no answer outside the winning region"),
                plain("wait", "give no command"),
            ],
            moves: Vec::new(),
            numbers: FxHashMap::default(),
            of_commands: FxHashMap::default(),
            arrived: None,
        };
        all.number(LOST, BTreeMap::new());
        for location in called_in(controller.game()) {
            all.actions_in(controller, location, budget)?;
        }
        if controller.game().objective().ends_in_goal() {
            all.arrived = Some(all.actions.len());
            all.actions.push(plain("arrived", "give no command: the goal is reached"));
        }
        Ok(all)
    }

    pub fn all(&self) -> &[Move] {
        &self.moves
    }

    /// The action that gives a label by any of its edges.
    pub fn of_label(&self, label: usize) -> Option<usize> {
        self.of_commands.get(&(label, None)).copied()
    }

    /// The action that gives a label, by whichever edge is enabled.
    pub fn giving(&mut self, game: &Game, label: usize) -> usize {
        let label = game.provenance().without_visit(label);
        if Some(label) == game.provenance().skip_label() { WAIT } else { self.action(game, label, None) }
    }

    pub fn number(&mut self, action: usize, changes: BTreeMap<usize, Change>) -> usize {
        *self.numbers.entry(Move { action, changes }).or_insert_with_key(|new| {
            self.moves.push(new.clone());
            self.moves.len() - 1
        })
    }

    fn action(&mut self, game: &Game, label: usize, edge: Option<usize>) -> usize {
        *self.of_commands.entry((label, edge)).or_insert_with(|| {
            self.actions.push(command(game, label, edge));
            self.actions.len() - 1
        })
    }

    /// The action of each command of a location. The parts of a combination get theirs too.
    fn actions_in(
        &mut self,
        controller: &Controller<Poly>,
        location: usize,
        budget: &Budget,
    ) -> Result<Vec<usize>, Stop> {
        let (game, commands) = (controller.game(), controller.commands(location));
        let action = |(command, has_rival): (&Command<Poly>, bool)| {
            let label = game.provenance().without_visit(command.label);
            if Some(label) == game.provenance().skip_label() {
                return WAIT;
            }
            let action = self.action(game, label, has_rival.then(|| without_visit(game, command.edges[0])));
            let parts = game.provenance().commands_of(label);
            parts.iter().filter(|_| parts.len() > 1).for_each(|&part| _ = self.action(game, part, None));
            action
        };
        Ok(commands.iter().zip(rivals(controller, commands, budget)?).map(action).collect())
    }

    /// The move by which a location gives no command.
    pub fn idle(&mut self, controller: &Controller<Poly>, location: usize, kept: &[Kept]) -> usize {
        let skip = controller.game().provenance().skip_label();
        let command = controller.commands(location).iter().find(|command| Some(command.label) == skip);
        self.number(WAIT, command.map(|command| changes(kept, command)).unwrap_or_default())
    }

    /// The functions of a location. Giving no command comes first, and a move that notes a visit before one that does not.
    pub fn functions(
        &mut self,
        controller: &Controller<Poly>,
        location: usize,
        reading: &Reading,
        kept: &[Kept],
        budget: &Budget,
    ) -> Result<Functions, Stop> {
        let (game, idle) = (controller.game(), self.idle(controller, location, kept));
        let arrived = self.arrived.map(|action| self.number(action, self.moves[idle].changes.clone()));
        let (seen, guessed) = arrivals(controller, location, budget)?;
        let (seen, guessed) = (reading.of(&seen), reading.of(&guessed));
        let mut functions = Functions::default();
        self.arrived.zip(arrived).into_iter().for_each(|(action, chosen)| functions.add(action, tagged(&seen, chosen)));
        functions.add(WAIT, tagged(&reading.of(&silence(game)), idle));

        let mut commands: Vec<_> =
            controller.commands(location).iter().zip(self.actions_in(controller, location, budget)?).collect();
        commands.sort_by_key(|&(it, action)| (action != WAIT, game.provenance().without_visit(it.label) == it.label));
        let answered = reading.of(&controller.answered(location)).indexed();
        for (command, action) in commands {
            let chosen = self.number(action, changes(kept, command));
            let mut pieces = Vec::new();
            for piece in subtract(&reading.of(&command.permitted), &seen, budget)?.pieces() {
                match answered.covers(piece) {
                    true => pieces.push(piece.clone()),
                    false => pieces.extend(within(&answered, [piece.clone()])),
                }
            }
            functions.add(action, tagged(&merge(reading.inputs.len(), pieces, budget)?, chosen));
        }
        // That holds only where nothing else is permitted, so it is listed under a number that no proposal passes as.
        arrived.into_iter().for_each(|chosen| functions.add(LOST, tagged(&guessed, chosen)));
        Ok(functions)
    }
}

fn changes(kept: &[Kept], command: &Command<Poly>) -> BTreeMap<usize, Change> {
    let change = |it: &Kept| Some((it.variable, command.edges.iter().find_map(|edge| it.changes.get(edge))?.clone()));
    kept.iter().filter_map(change).collect()
}

fn tagged(region: &Region<Poly>, chosen: usize) -> impl Iterator<Item = (Poly, usize)> {
    region.pieces().iter().map(move |piece| (piece.clone(), chosen))
}

/// The states in which a command may still be on its way. Only `skip` is enabled there, whether or not it has arrived.
fn silence(game: &Game) -> Region<Poly> {
    let dimension = game.automaton().dimension();
    let outlasts_a_tick = Timing::of(game).delay_can_last_a_period();
    let has_doubt = outlasts_a_tick && game.provenance().queue().is_none() && game.provenance().sensors().is_some();
    let dwell = game.provenance().dwell().filter(|_| has_doubt);
    let piece = dwell.map(|(clock, time)| Poly::from_constraints(dimension, &[Variable(clock).less_than(time)]));
    Region::from_pieces(dimension, piece)
}

/// The inputs that show that the goal is reached, and those that do so if no command is permitted for them.
fn arrivals(
    controller: &Controller<Poly>,
    location: usize,
    budget: &Budget,
) -> Result<(Region<Poly>, Region<Poly>), Stop> {
    let (goal, nothing) = (controller.arrival(location), Region::empty(controller.dimension()));
    let Some(blur) = Blur::of(controller.game()) else { return Ok((goal, nothing)) };
    // The answer stays the same once the time is over.
    let clock = Vec::from_iter(controller.game().provenance().deadline_clock());
    Ok((nothing, blur.around(&goal.flat_map(|piece| [piece.forget(&clock)]), budget)?))
}

/// The edge that gives the same command as one that notes a visit. Those are in the same order for each label.
fn without_visit(game: &Game, edge: usize) -> usize {
    let edges = game.automaton().edges();
    let with_label = |label: Option<usize>| (0..edges.len()).filter(move |&other| edges[other].label() == label);
    let (own, plain) = (edges[edge].label(), edges[edge].label().map(|it| game.provenance().without_visit(it)));
    with_label(own).zip(with_label(plain)).find(|&(noting, _)| noting == edge).map_or(edge, |(_, plain)| plain)
}

/// For each command, whether another with its label can be enabled at the same time.
fn rivals(controller: &Controller<Poly>, commands: &[Command<Poly>], budget: &Budget) -> Result<Vec<bool>, Stop> {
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

fn command(game: &Game, label: usize, edge: Option<usize>) -> Action {
    let automaton = game.automaton();
    let commands = game.provenance().commands_of(label).into_iter().map(|it| inert(&automaton.labels()[it]));
    let mut meaning = match &commands.collect::<Vec<_>>()[..] {
        [only] => format!("give the command {only}"),
        several => format!("give the commands {} at once, in this order", several.join(", ")),
    };
    let mut name = format!("do_{}", automaton.labels()[label]);
    if let Some(edge) = edge {
        name += &format!("_{edge}");
        let target = inert(&automaton.locations()[automaton.edges()[edge].target()].written_name());
        meaning += &format!(" by transition {edge}, to {target}");
    }
    Action { name, meaning, command: Some((label, edge)) }
}
