//! The controller file. `schemas/controller.schema.json` describes each field.

use std::sync::{Arc, OnceLock};

use lha_checker::ModelReference;
use lha_checker::steps::{ControlLaw, Strategy};
use nnc_polyhedra::{Constraint, Polyhedron, Region};
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Deserializer, Serialize};

use super::goals::Ranks;
use super::record::{FileTransformation, number};
use super::stored_cells::{StoredFlow, stored};
use super::version_1::provenance_of;
use super::{Command, Controller, Intent};
use crate::analysis::Warning;
use crate::formats::Limits;
use crate::geometry::{JsonConstraint, States, StoredPartition};
use crate::limits::Budget;
use crate::model::{AutomatonBuilder, Edge, Formula, FormulaView, Game, Objective, Outcomes, StateSet, Update};
use crate::synthesis::sampled::Stepwise;
use crate::synthesis::{Arena, Layer, StoredLayer};
use crate::transform::Timing;

const FORMAT: &str = "lha-synth controller";
/// Version 1 lacks the objective, the transformations and the warnings. Version 2 lacks `as_written`, the intent,
/// the pace, the queue, the visits and the strategy.
const FORMAT_VERSION: u32 = 3;

/// Why a text is not a controller.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a usable controller: {0}")]
pub struct FileError(pub(super) String);

type Rows = Vec<JsonConstraint>;

#[derive(Deserialize)]
struct Header {
    format: String,
    format_version: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    format_version: u32,
    automaton: String,
    variables: Vec<String>,
    labels: Vec<String>,
    controllable: Vec<usize>,
    outcomes: FileOutcomes,
    as_written: Option<bool>,
    maximal: bool,
    #[serde(deserialize_with = "required")]
    margin: Option<String>,
    #[serde(deserialize_with = "required")]
    period: Option<String>,
    #[serde(deserialize_with = "required")]
    delay: Option<[String; 2]>,
    #[serde(deserialize_with = "required")]
    dwell: Option<String>,
    /// A reader refuses an objective that it does not know, whose controller may need more.
    objective: Option<Objective>,
    transformations: Option<Vec<FileTransformation>>,
    warnings: Option<Vec<Warning>>,
    formulas: Vec<Node>,
    edges: Vec<FileEdge>,
    locations: Vec<FileLocation>,
    /// For each goal, its formula in each location.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    goals: Vec<Vec<usize>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    layers: Vec<StoredLayer>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    partitions: Vec<StoredPartition>,
    /// This and the next are a formula for each location, or for each of the first goal's copy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    envelope: Option<Vec<usize>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    preferred: Option<Vec<usize>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    model: Option<ModelReference>,
    /// With one, the regions follow from that and are left empty.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    strategy: Option<Strategy>,
    /// A game with controls has this, and no regions.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    law: Option<ControlLaw>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum FileOutcomes {
    Chosen,
    Adversarial,
}

/// A formula whose operands are earlier ones, so that shared parts stand once and the JSON stays shallow.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Node {
    Atom(JsonConstraint),
    All(Vec<usize>),
    Any(Vec<usize>),
    Not(usize),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileEdge {
    source: usize,
    target: usize,
    #[serde(deserialize_with = "required")]
    label: Option<usize>,
    guard: usize,
    update: Rows,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileLocation {
    name: String,
    invariant: usize,
    flow: Rows,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    affine: Option<StoredFlow>,
    initial: usize,
    r#unsafe: usize,
    wait: Vec<Rows>,
    must_act: Vec<Rows>,
    commands: Vec<FileCommand>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileCommand {
    edges: Vec<usize>,
    permitted: Vec<Rows>,
}

/// A field that may be `null`, but not missing.
fn required<'de, D: Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Option<T>, D::Error> {
    Option::deserialize(input)
}

struct Table {
    dimension: usize,
    nodes: Vec<Node>,
    numbers: FxHashMap<Formula, usize>,
}

impl Table {
    fn numbers(&mut self, states: &StateSet) -> Vec<usize> {
        states.formulas().iter().map(|formula| self.number(formula)).collect()
    }

    fn number(&mut self, formula: &Formula) -> usize {
        if let Some(&number) = self.numbers.get(formula) {
            return number;
        }
        let node = match formula.view() {
            FormulaView::Atom(constraint) => Node::Atom(JsonConstraint::new(constraint, self.dimension)),
            FormulaView::And(operands) => Node::All(operands.iter().map(|operand| self.number(operand)).collect()),
            FormulaView::Or(operands) => Node::Any(operands.iter().map(|operand| self.number(operand)).collect()),
            FormulaView::Not(operand) => Node::Not(self.number(operand)),
        };
        self.numbers.insert(formula.clone(), self.nodes.len());
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}

fn rows(constraints: &[Constraint], dimension: usize) -> Rows {
    constraints.iter().map(|constraint| JsonConstraint::new(constraint, dimension)).collect()
}

fn pieces<P: Polyhedron>(region: &Region<P>) -> Vec<Rows> {
    region.pieces().iter().map(|piece| rows(&piece.constraints(), region.dimension())).collect()
}

impl File {
    /// A game with no controller yet. Its formulas come with [`text`](Self::text).
    fn of(game: &Game) -> (Self, Table) {
        let (automaton, timing) = (game.automaton(), Timing::of(game));
        let dimension = automaton.dimension();
        let mut table = Table { dimension, nodes: Vec::new(), numbers: FxHashMap::default() };
        let edges = automaton.edges().iter().map(|edge| FileEdge {
            source: edge.source(),
            target: edge.target(),
            label: edge.label(),
            guard: table.number(edge.guard()),
            update: rows(edge.update().constraints(), 2 * dimension),
        });
        let edges = edges.collect();
        let goals = game.goals().iter().map(|goal| table.numbers(goal)).collect();
        let (partitions, mut affine_flows) = stored(automaton);
        let locations = automaton.locations().iter().enumerate().map(|(number, location)| FileLocation {
            name: location.name().to_owned(),
            invariant: table.number(location.invariant()),
            flow: rows(location.flow(), dimension),
            affine: affine_flows[number].take(),
            initial: table.number(automaton.initial().at(number)),
            r#unsafe: table.number(game.unsafe_states().at(number)),
            wait: Vec::new(),
            must_act: Vec::new(),
            commands: Vec::new(),
        });
        let file = Self {
            format: FORMAT.to_owned(),
            format_version: FORMAT_VERSION,
            automaton: automaton.name().to_owned(),
            variables: automaton.variables().to_vec(),
            labels: automaton.labels().to_vec(),
            controllable: game.controllable().to_vec(),
            outcomes: match game.outcomes() {
                Outcomes::Chosen => FileOutcomes::Chosen,
                Outcomes::Adversarial => FileOutcomes::Adversarial,
            },
            as_written: Some(game.is_as_written()),
            maximal: false,
            margin: None,
            period: timing.period.as_ref().map(ToString::to_string),
            delay: timing.delay.as_ref().map(|(least, most)| [least.to_string(), most.to_string()]),
            dwell: timing.dwell.as_ref().map(ToString::to_string),
            objective: Some(game.objective()),
            goals,
            partitions,
            envelope: None,
            preferred: None,
            model: None,
            strategy: None,
            law: None,
            layers: Vec::new(),
            transformations: Some(game.provenance().transformations().iter().map(FileTransformation::new).collect()),
            warnings: Some(Vec::new()),
            edges,
            locations: locations.collect(),
            formulas: Vec::new(),
        };
        (file, table)
    }

    fn text(self, table: Table) -> String {
        serde_json::to_string(&Self { formulas: table.nodes, ..self }).expect("strings and lists always serialise")
            + "\n"
    }
}

pub(super) fn law_to_json(game: &Game, law: &ControlLaw, model: Option<ModelReference>) -> String {
    let (file, table) = File::of(game);
    File { law: Some(law.clone()), model, ..file }.text(table)
}

/// `None` if the file has no law.
pub(super) fn law_from_json(
    text: &str,
    limits: &Limits,
) -> Result<Option<(Game, ControlLaw, Option<ModelReference>)>, FileError> {
    // This spares most other files a second parse.
    if !text.contains("\"law\"") {
        return Ok(None);
    }
    let mut file = parse(text, limits).map_err(FileError)?;
    let Some(law) = file.law.take() else { return Ok(None) };
    let game = file.formulas(limits).and_then(|formulas| file.game(&formulas)).map_err(FileError)?;
    Ok(Some((game, law, file.model)))
}

impl<P: Polyhedron> Controller<P> {
    /// The text of a controller file, which holds the game too.
    pub fn to_json(&self) -> String {
        let (mut file, mut table) = File::of(self.game());
        let pieces = |region: &Region<P>| if self.steps.is_some() { Vec::new() } else { pieces(region) };
        let stored =
            |command: &Command<P>| FileCommand { edges: command.edges.clone(), permitted: pieces(&command.permitted) };
        for (number, location) in file.locations.iter_mut().enumerate() {
            location.wait = pieces(self.wait.at(number));
            location.must_act = pieces(self.acting.at(number));
            location.commands = self.commands[number].iter().map(stored).collect();
        }
        let file = File {
            maximal: self.is_maximal,
            margin: self.margin.as_ref().map(ToString::to_string),
            envelope: self.intent.envelope.as_ref().map(|states| table.numbers(states)),
            preferred: self.intent.preferred.as_ref().map(|states| table.numbers(states)),
            model: self.intent.model.clone(),
            strategy: self.steps.as_ref().map(|steps| steps.strategy.clone()),
            layers: self.ranks.iter().flat_map(|ranks| &ranks.layers).map(Layer::stored).collect(),
            warnings: Some(Budget::unlimited(|budget| self.warnings(budget)).to_vec()),
            ..file
        };
        file.text(table)
    }

    /// Reads the text of a controller file. Only [`check`](Self::check) shows that the controller in it is safe.
    ///
    /// # Errors
    /// If it is not one, comes from a later version, or exceeds a limit.
    pub fn from_json(text: &str, limits: &Limits) -> Result<Self, FileError> {
        parse(text, limits).and_then(|file| file.controller(limits)).map_err(FileError)
    }
}

fn at_most(amount: usize, limit: usize, what: &str, flag: &str) -> Result<(), String> {
    if amount <= limit { Ok(()) } else { Err(format!("it exceeds the limit of {limit} {what} (`--max-{flag}`)")) }
}

/// The format and the version that a file says it has.
pub(super) fn format_of(text: &str) -> Result<(String, u32), String> {
    let header = serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| error.to_string());
    header.map(|Header { format, format_version }| (format, format_version))
}

fn parse(text: &str, limits: &Limits) -> Result<File, String> {
    at_most(text.len(), limits.file_size, "bytes", "file-size")?;
    let text = text.trim_start_matches('\u{feff}');
    let (format, format_version) = format_of(text)?;
    if format != FORMAT {
        return Err(format!("its format is not `{FORMAT}`"));
    }
    if !(1..=FORMAT_VERSION).contains(&format_version) {
        return Err(format!("its format version is {format_version}, and this release reads 1 to {FORMAT_VERSION}"));
    }
    let file: File = serde_json::from_str(text).map_err(|error| error.to_string())?;
    for (field, since, is_there) in [
        ("objective", 2, file.objective.is_some()),
        ("transformations", 2, file.transformations.is_some()),
        ("warnings", 2, file.warnings.is_some()),
        ("as_written", 3, file.as_written.is_some()),
    ] {
        if is_there != (format_version >= since) {
            let rule = if is_there { "has no" } else { "needs the" };
            return Err(format!("its format version is {format_version}, which {rule} field `{field}`"));
        }
    }
    at_most(file.variables.len(), limits.variables, "variables", "variables")?;
    at_most(file.locations.len(), limits.locations, "locations", "locations")?;
    at_most(file.edges.len(), limits.edges, "edges", "edges")?;
    Ok(file)
}

fn constraints(rows: &Rows, dimension: usize) -> Result<Vec<Constraint>, String> {
    rows.iter().map(|row| row.parse(dimension)).collect()
}

fn formula(formulas: &[Formula], number: usize) -> Result<&Formula, String> {
    formulas.get(number).ok_or_else(|| format!("formula {number} is not defined before its use"))
}

/// Says in which element of a list a fault lies.
fn each<T, R>(list: &str, items: &[T], mut read: impl FnMut(usize, &T) -> Result<R, String>) -> Result<Vec<R>, String> {
    let placed = |(at, item)| read(at, item).map_err(|cause| format!("{list}[{at}]: {cause}"));
    items.iter().enumerate().map(placed).collect()
}

impl File {
    fn formulas(&self, limits: &Limits) -> Result<Vec<Formula>, String> {
        // Shared operands let a short file describe a huge tree, so what is written out is counted.
        let (mut formulas, mut atoms) = (Vec::<Formula>::new(), 0usize);
        each("formulas", &self.formulas, |_, node| {
            let mut operands = |numbers: &[usize]| {
                let operands = numbers.iter().map(|&at| formula(&formulas, at)).collect::<Result<Vec<_>, _>>()?;
                atoms = operands.iter().fold(atoms, |sum, operand| sum.saturating_add(operand.size().atoms));
                at_most(atoms.saturating_mul(8), limits.expansion, "bytes when expanded", "expansion")
                    .map(|()| operands)
            };
            let built = match node {
                Node::Atom(row) => row.parse(self.variables.len())?.into(),
                Node::All(numbers) => Formula::all(operands(numbers)?),
                Node::Any(numbers) => Formula::any(operands(numbers)?),
                Node::Not(number) => !operands(&[*number])?[0],
            };
            // The model's own connectives, and those of a timing, come on top of what its text could nest.
            at_most(built.size().depth / 2, limits.nesting.min(1000), "levels of nesting", "nesting")?;
            formulas.push(built);
            Ok(())
        })?;
        Ok(formulas)
    }

    fn game(&self, formulas: &[Formula]) -> Result<Game, String> {
        let dimension = self.variables.len();
        let mut builder = AutomatonBuilder::new(&self.automaton);
        for name in &self.variables {
            builder.variable(name);
        }
        each("labels", &self.labels, |at, name| {
            if builder.label(name) == at { Ok(()) } else { Err(format!("`{name}` is declared twice")) }
        })?;
        let partitions = each("partitions", &self.partitions, |_, stored| stored.parse(dimension).map(Arc::new))?;
        let unsafe_states = each("locations", &self.locations, |at, location| {
            let flow = constraints(&location.flow, dimension)?;
            builder.location(&location.name, formula(formulas, location.invariant)?, flow);
            if let Some(affine) = &location.affine {
                let plain = &mut builder.locations_mut()[at];
                *plain = plain.clone().with_affine(affine.parse(&partitions, dimension)?);
            }
            builder.initially(at, formula(formulas, location.initial)?);
            formula(formulas, location.r#unsafe).cloned()
        })?;
        *builder.edges_mut() = each("edges", &self.edges, |_, edge| {
            let update = Update::new(constraints(&edge.update, 2 * dimension)?);
            Ok(Edge::new(edge.source, edge.target, edge.label, formula(formulas, edge.guard)?, update))
        })?;
        let outcomes = match self.outcomes {
            FileOutcomes::Chosen => Outcomes::Chosen,
            FileOutcomes::Adversarial => Outcomes::Adversarial,
        };
        let game = |automaton| Game::new(automaton, self.controllable.clone(), unsafe_states.into(), Some(outcomes));
        let goals =
            each("goals", &self.goals, |_, goal| goal.iter().map(|&at| formula(formulas, at).cloned()).collect())?;
        let aimed = |game: Game| game.with_objective(self.objective.unwrap_or_default(), goals);
        let game = builder.build().and_then(game).and_then(aimed).map_err(|error| error.to_string())?;
        self.with_provenance(if self.as_written == Some(true) { game.as_written() } else { game })
    }

    fn with_provenance(&self, game: Game) -> Result<Game, String> {
        let delay = self.delay.as_ref().map(|[least, most]| Ok::<_, String>((number(least)?, number(most)?)));
        let mut timing = Timing::default();
        timing.period = self.period.as_deref().map(number).transpose()?;
        timing.delay = delay.transpose()?;
        timing.dwell = self.dwell.as_deref().map(number).transpose()?;
        let record = match &self.transformations {
            Some(steps) => each("transformations", steps, |_, step| step.parse(&game))?.into_iter().collect(),
            None => provenance_of(&timing, &game).map_err(|error| error.to_string())?,
        };
        let game = game.with_provenance(record);
        timing.commands_per_tick = Timing::of(&game).commands_per_tick;
        timing.check_recorded(&game).map_err(|error| error.to_string())?;
        Ok(game)
    }

    fn intent<P: Polyhedron>(&self, game: &Game, formulas: &[Formula], winning: &States<P>) -> Result<Intent, String> {
        let memory = game.provenance().memory();
        let count = memory.map_or(self.locations.len(), |memory| memory.locations);
        let set = |name: &str, numbers: &Vec<usize>| match numbers.len() == count {
            true => each(name, numbers, |_, &at| formula(formulas, at).cloned()).map(StateSet::from),
            false => Err(format!("its `{name}` needs {count} formulas")),
        };
        // An older file does not say whether it was solved in an envelope, so code keeps to its region.
        let may_have_one = self.format_version < 3 && !self.maximal && memory.is_none();
        let envelope = self.envelope.as_ref().map(|numbers| set("envelope", numbers)).transpose()?;
        Ok(Intent {
            envelope: envelope.or_else(|| may_have_one.then(|| winning.to_state_set())),
            preferred: self.preferred.as_ref().map(|numbers| set("preferred", numbers)).transpose()?,
            model: self.model.clone(),
        })
    }

    fn controller<P: Polyhedron>(&self, limits: &Limits) -> Result<Controller<P>, String> {
        let formulas = self.formulas(limits)?;
        let game = self.game(&formulas)?;
        if self.law.is_some() || !game.provenance().controls().is_empty() {
            return Err("it sets controls that are real numbers, so it is a `Steering`".to_owned());
        }
        if let Some(strategy) = &self.strategy {
            let steps = Arc::new(Stepwise::new(&game, strategy.clone(), limits)?);
            let controller = Budget::unlimited(|budget| Controller::in_steps(&game, steps, budget));
            let intent = self.intent(&game, &formulas, controller.winning())?;
            return Ok(Controller { intent, ..controller.with_warnings(self.warnings.clone().unwrap_or_default()) });
        }
        if game.provenance().sensors().is_some() && !game.objective().is_safety() && !game.objective().ends_in_goal() {
            return Err("without a strategy, sensors need the objective safety or reach".to_owned());
        }
        let (arena, dimension) = (Arena::<P>::new(&game), self.variables.len());
        let region = |name: &str, pieces: &[Rows]| {
            let pieces =
                each(name, pieces, |_, rows| Ok(P::from_constraints(dimension, &constraints(rows, dimension)?)));
            pieces.map(|pieces| Region::from_pieces(dimension, pieces))
        };
        let states = |read: &dyn Fn(&FileLocation) -> Result<Region<P>, String>| {
            each("locations", &self.locations, |_, location| read(location)).map(States::from_iter)
        };
        let wait = states(&|location| region("wait", &location.wait))?;
        let must_act = states(&|location| region("must_act", &location.must_act))?;
        let commands = each("locations", &self.locations, |at, location| {
            let moves: FxHashSet<&Vec<usize>> = arena.moves(at).iter().map(|choice| &choice.edges).collect();
            each("commands", &location.commands, |_, FileCommand { edges, permitted }| {
                let label = moves.get(edges).and_then(|edges| self.edges[edges[0]].label);
                let label = label.ok_or("its edges are not those of a command of this location")?;
                Ok(Command { label, edges: edges.clone(), permitted: region("permitted", permitted)? })
            })
        })?;
        let margin = self.margin.as_deref().map(number).transpose()?;
        if margin.as_ref().is_some_and(|margin| !margin.is_positive()) {
            return Err("its margin is not positive".to_owned());
        }
        let layers: Vec<Layer<P>> =
            each("layers", &self.layers, |_, layer| layer.parse(self.locations.len(), dimension))?;
        let has_goal = !arena.game().objective().is_safety();
        if !layers.is_sorted_by_key(|layer| layer.rank) || !has_goal && !layers.is_empty() {
            return Err("its layers are not in the order of their ranks, or it has no goal for them".to_owned());
        }
        let winning = wait.zip_with(&must_act, Region::union);
        let controller = Controller {
            intent: self.intent(arena.game(), &formulas, &winning)?,
            ranks: has_goal.then_some(Ranks { layers }),
            arena: Arc::new(arena),
            winning,
            wait,
            acting: must_act,
            must_act: OnceLock::new(),
            commands,
            margin,
            is_maximal: self.maximal,
            timing: Timing::default(),
            warnings: self.warnings.clone().map_or_else(OnceLock::new, OnceLock::from),
            lookups: OnceLock::new(),
            steps: None,
        };
        Ok(controller.arranged())
    }
}
