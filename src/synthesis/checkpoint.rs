//! Saved progress: the states that are known to lose, and in a game with a goal those that are known to win.

use std::fmt::{self, Write};
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use nnc_polyhedra::{Constraint, Poly, Polyhedron, Region};
use serde::{Deserialize, Serialize, Serializer};

use super::Arena;
use super::goals::{Layer, StoredLayer};
use super::saved_pieces::SavedPieces;
use crate::geometry::{JsonConstraint, States, StoredPartition};
use crate::limits::Budget;
use crate::model::{Formula, FormulaView, Game, Outcomes};

const FORMAT: &str = "lha-synth checkpoint";
/// Version 2 adds the layers, the part and the cells. A plain safety game has none, and is still saved as version 1.
const FORMAT_VERSION: u32 = 2;

/// The losing states that a run has found. Any algorithm on any back end can go on from them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    game: String,
    dimension: usize,
    iterations: u64,
    lost: SavedPieces,
    layers: Option<Vec<StoredLayer>>,
    part: Option<Box<OfPart<Checkpoint>>>,
    cells: Option<OfCells>,
}

/// What a checkpoint has besides while cells are being refined. Its own states lose on these cells.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OfCells {
    pub attempt: usize,
    pub allowance: u64,
    pub partitions: Vec<StoredPartition>,
}

/// What a checkpoint has besides if its game is a part of a network. Its own states lose with the frontier safe.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct OfPart<Saved> {
    pub outline: Outline,
    /// The iterations that each run on the part may take.
    pub allowance: u64,
    /// The run in which the frontier is lost, once that has begun.
    pub confined: Option<Saved>,
}

/// Why a text is not a checkpoint.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a usable checkpoint: {0}")]
pub struct CheckpointError(String);

#[derive(Deserialize)]
struct Header {
    format: String,
    format_version: u32,
}

#[derive(Serialize, Deserialize)]
struct File<Lost> {
    format: String,
    format_version: u32,
    /// A digest of the game, without its names and its initial states, on which the losing region does not depend.
    game: String,
    dimension: usize,
    iterations: u64,
    lost: Lost,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    layers: Option<Vec<StoredLayer>>,
    #[serde(default = "Option::default", skip_serializing_if = "Option::is_none")]
    part: Option<Box<OfPart<File<Lost>>>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cells: Option<OfCells>,
    /// A digest of the other fields. A damaged piece would otherwise give a wrong region with no sign of it.
    checksum: String,
}

/// The pieces of one location, each converted only while it is written.
struct JsonPieces<'a> {
    pieces: &'a SavedPieces,
    location: usize,
    dimension: usize,
}

impl Serialize for JsonPieces<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rows = |piece: Vec<Constraint>| piece.iter().map(|row| JsonConstraint::new(row, self.dimension)).collect();
        serializer.collect_seq(self.pieces.at(self.location).map::<Vec<_>, _>(rows))
    }
}

/// A piece that is converted as soon as it is read, since its strings take several times the memory.
#[derive(Deserialize)]
#[serde(try_from = "Vec<JsonConstraint>")]
struct ReadPiece {
    /// That of its constraints, if it has any.
    dimension: Option<usize>,
    constraints: Vec<Constraint>,
}

impl TryFrom<Vec<JsonConstraint>> for ReadPiece {
    type Error = String;

    fn try_from(rows: Vec<JsonConstraint>) -> Result<Self, String> {
        let dimension = rows.first().map(JsonConstraint::dimension);
        let constraints = rows.iter().map(|row| row.parse(dimension.unwrap_or(0))).collect::<Result<_, _>>()?;
        Ok(Self { dimension, constraints })
    }
}

impl Checkpoint {
    pub(super) fn new<P: Polyhedron>(game: &Game, lost: &States<P>, iterations: u64) -> Self {
        let lost = SavedPieces::of_states(lost);
        let dimension = game.automaton().dimension();
        Self {
            game: fingerprint(game, game.outcomes(), game.has_standstills()),
            dimension,
            iterations,
            lost,
            layers: None,
            part: None,
            cells: None,
        }
    }

    pub(crate) fn cells(&self) -> Option<&OfCells> {
        self.cells.as_ref()
    }

    /// The part of a network that it is about, unless it is about a whole game.
    pub(crate) fn outline(&self) -> Option<&Outline> {
        self.part().map(|part| &part.outline)
    }

    pub(super) fn part(&self) -> Option<&OfPart<Self>> {
        self.part.as_deref()
    }

    pub(super) fn with_part(self, part: OfPart<Self>) -> Self {
        Self { part: Some(Box::new(part)), ..self }
    }

    /// Undoes [`with_part`](Self::with_part).
    pub(super) fn without_part(&self) -> Option<(Self, OfPart<Self>)> {
        let mut own = self.clone();
        let part = own.part.take()?;
        Some((own, *part))
    }

    fn format_version(&self) -> u32 {
        if self.layers.is_some() || self.part.is_some() || self.cells.is_some() { FORMAT_VERSION } else { 1 }
    }

    /// Its layers, unless it was saved from a safety game or they do not fit.
    pub(super) fn layers_in<P: Polyhedron>(&self, game: &Game) -> Option<Vec<Layer<P>>> {
        let locations = game.automaton().locations().len();
        self.layers.as_ref()?.iter().map(|layer| layer.parse(locations, self.dimension).ok()).collect()
    }

    /// The iterations that the runs before it finished.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Its states, unless it was saved from another game.
    pub(super) fn lost_in<P: Polyhedron>(&self, game: &Game) -> Option<States<P>> {
        let (automaton, dimension) = (game.automaton(), self.dimension);
        let fits = (self.lost.location_count(), dimension) == (automaton.locations().len(), automaton.dimension());
        let piece = |rows: Vec<Constraint>| P::from_constraints(dimension, &rows);
        let regions = self.lost.by_location().map(|pieces| Region::from_pieces(dimension, pieces.map(piece)));
        (fits && self.is_of(game)).then(|| regions.collect())
    }

    /// Whether what it knows holds of a game. What loses while time may stop also loses once it must pass, and who picks
    /// the outcome is all the same where there is only one.
    fn is_of(&self, game: &Game) -> bool {
        let has = |outcomes: Outcomes| {
            self.game == fingerprint(game, outcomes, game.has_standstills())
                || self.layers.is_none() && self.game == fingerprint(game, outcomes, false)
        };
        let has_no_choice = || Arena::<Poly>::new(game).edge_with_several_outcomes().is_none();
        has(game.outcomes()) || (has(Outcomes::Chosen) || has(Outcomes::Adversarial)) && has_no_choice()
    }

    /// The text of a checkpoint file.
    pub fn to_json(&self) -> String {
        let mut text = Vec::new();
        self.write_json(&mut text).expect("a vector takes any text");
        String::from_utf8(text).expect("JSON is text")
    }

    /// Writes [that text](Self::to_json) without holding it, or any other copy of the pieces, in memory.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_json(&self, out: &mut dyn io::Write) -> io::Result<()> {
        serde_json::to_writer(&mut *out, &self.file())?;
        out.write_all(b"\n")
    }

    fn file(&self) -> File<Vec<JsonPieces<'_>>> {
        let location = |location| JsonPieces { pieces: &self.lost, location, dimension: self.dimension };
        let part = self.part().map(|part| OfPart {
            outline: part.outline.clone(),
            allowance: part.allowance,
            confined: part.confined.as_ref().map(Self::file),
        });
        File {
            format: FORMAT.to_owned(),
            format_version: self.format_version(),
            layers: self.layers.clone(),
            part: part.map(Box::new),
            cells: self.cells.clone(),
            game: self.game.clone(),
            dimension: self.dimension,
            iterations: self.iterations,
            lost: (0..self.lost.location_count()).map(location).collect(),
            checksum: self.checksum(),
        }
    }

    /// Reads the text of a checkpoint file.
    ///
    /// # Errors
    /// If it is not one, is damaged, or comes from a later version.
    pub fn from_json(text: &str) -> Result<Self, CheckpointError> {
        let (text, malformed) =
            (text.trim_start_matches('\u{feff}'), |error: serde_json::Error| CheckpointError(error.to_string()));
        let header: Header = serde_json::from_str(text).map_err(malformed)?;
        if header.format != FORMAT {
            return Err(CheckpointError(format!("its format is not `{FORMAT}`")));
        }
        if !(1..=FORMAT_VERSION).contains(&header.format_version) {
            let version = header.format_version;
            return Err(CheckpointError(format!(
                "its format version is {version}, and this release reads 1 to {FORMAT_VERSION}"
            )));
        }
        Self::from_file(serde_json::from_str(text).map_err(malformed)?)
    }

    fn from_file(file: File<Vec<Vec<ReadPiece>>>) -> Result<Self, CheckpointError> {
        let File { format_version, game, dimension, iterations, lost, layers, part, cells, checksum, .. } = file;
        let part = match part.map(|part| *part) {
            Some(OfPart { outline, allowance, confined }) => {
                Some(Box::new(OfPart { outline, allowance, confined: confined.map(Self::from_file).transpose()? }))
            }
            None => None,
        };
        let piece = |piece: ReadPiece| match piece.dimension {
            Some(found) if found != dimension => {
                Err(format!("a constraint has {found} coefficients instead of {dimension}"))
            }
            _ => Ok(piece.constraints),
        };
        let lost =
            lost.into_iter().map(|pieces| pieces.into_iter().map(piece).collect()).collect::<Result<_, String>>();
        let checkpoint = Self {
            game,
            dimension,
            iterations,
            lost: lost.map(SavedPieces::of_rows).map_err(CheckpointError)?,
            layers,
            part,
            cells,
        };
        if checkpoint.format_version() != format_version {
            let cause = format!("its format version is {format_version}, which does not fit its fields");
            return Err(CheckpointError(cause));
        }
        if checkpoint.checksum() != checksum {
            return Err(CheckpointError("it is damaged: its checksum does not match".to_owned()));
        }
        Ok(checkpoint)
    }

    fn checksum(&self) -> String {
        let mut digest = Digester::default();
        digest.word(format_args!("{} {} {}", self.game, self.dimension, self.iterations));
        for pieces in self.lost.by_location() {
            digest.word(pieces.len());
            pieces.for_each(|piece| digest.constraints(&piece));
        }
        for layer in self.layers.iter().flatten() {
            digest.word(serde_json::to_string(layer).expect("strings and lists always serialise"));
        }
        if let Some(OfPart { outline, allowance, confined }) = self.part() {
            digest.word(serde_json::to_string(outline).expect("numbers and lists always serialise"));
            digest.word(allowance);
            confined.iter().for_each(|confined| digest.word(confined.checksum()));
        }
        if let Some(cells) = &self.cells {
            digest.word(serde_json::to_string(cells).expect("numbers and lists always serialise"));
        }
        digest.finish()
    }
}

/// FNV-1a on 128 bits, which guards against accidents and no more.
///
/// Stored files depend on exactly what is fed to it, so it uses no other printer.
struct Digester(u128);

impl Default for Digester {
    fn default() -> Self {
        Self(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d)
    }
}

impl Write for Digester {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 = text.bytes().fold(self.0, |hash, byte| (hash ^ u128::from(byte)).wrapping_mul((1 << 88) + 0x13b));
        Ok(())
    }
}

impl Digester {
    fn word(&mut self, word: impl fmt::Display) {
        write!(self, "{word} ").expect("a digest takes any text");
    }

    fn constraints(&mut self, constraints: &[Constraint]) {
        self.word(constraints.len());
        for constraint in constraints {
            constraint.variables().for_each(|v| self.word(format_args!("{}*{v}", constraint.coefficient(v))));
            self.word(format_args!("{}:{}", constraint.constant(), constraint.relation() as u8));
        }
    }

    fn formula(&mut self, formula: &Formula) {
        let (connective, operands) = match formula.view() {
            FormulaView::Atom(constraint) => return self.constraints(std::slice::from_ref(constraint)),
            FormulaView::And(operands) => ('&', operands),
            FormulaView::Or(operands) => ('|', operands),
            FormulaView::Not(operand) => ('!', std::slice::from_ref(operand)),
        };
        self.word(format_args!("{connective}{}", operands.len()));
        operands.iter().for_each(|operand| self.formula(operand));
    }

    fn finish(self) -> String {
        format!("{:032x}", self.0)
    }
}

fn fingerprint(game: &Game, outcomes: Outcomes, has_standstills: bool) -> String {
    let (automaton, mut digest) = (game.automaton(), Digester::default());
    let adversarial = outcomes == Outcomes::Adversarial;
    digest.word(format_args!("{} {} {adversarial}", automaton.dimension(), automaton.locations().len()));
    for (location, unsafe_values) in automaton.locations().iter().zip(game.unsafe_states().formulas()) {
        digest.formula(location.invariant());
        digest.constraints(location.flow());
        digest.formula(unsafe_values);
    }
    for edge in automaton.edges() {
        let command = edge.label().filter(|_| game.is_controllable(edge)).map_or(0, |label| label + 1);
        digest.word(format_args!("{}>{}:{command}", edge.source(), edge.target()));
        digest.formula(edge.guard());
        digest.constraints(edge.update().constraints());
    }
    for goal in game.goals() {
        digest.word(game.objective());
        goal.formulas().iter().for_each(|values| digest.formula(values));
    }
    if has_standstills {
        digest.word("time must pass");
    }
    digest.finish()
}

/// Where a run hands its checkpoints: at intervals, and when it ends.
#[derive(Clone)]
pub struct Autosave {
    interval: Duration,
    save: Arc<dyn Fn(&Checkpoint) + Send + Sync>,
}

impl Autosave {
    /// Calls `save` whenever `interval` has passed and the run is between two groups of locations.
    pub fn every(interval: Duration, save: impl Fn(&Checkpoint) + Send + Sync + 'static) -> Self {
        Self { interval, save: Arc::new(save) }
    }

    /// The same, with the cells of an attempt in each checkpoint.
    pub(crate) fn with_cells(self, cells: OfCells) -> Self {
        self.through(move |checkpoint| Checkpoint { cells: Some(cells.clone()), ..checkpoint.clone() })
    }

    /// The same, with each checkpoint replaced before it is saved.
    pub(super) fn through(self, replace: impl Fn(&Checkpoint) -> Checkpoint + Send + Sync + 'static) -> Self {
        Self::every(self.interval, move |checkpoint| (self.save)(&replace(checkpoint)))
    }
}

impl fmt::Debug for Autosave {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Autosave").field("interval", &self.interval).finish_non_exhaustive()
    }
}

/// One run's use of an [`Autosave`].
pub(super) struct Saver<'a> {
    autosave: Option<&'a Autosave>,
    game: &'a Game,
    earlier_iterations: u64,
    last: Instant,
}

impl<'a> Saver<'a> {
    pub fn new(autosave: Option<&'a Autosave>, game: &'a Game, earlier_iterations: u64) -> Self {
        Self { autosave, game, earlier_iterations, last: Instant::now() }
    }

    pub fn is_due(&self) -> bool {
        self.autosave.is_some_and(|autosave| self.last.elapsed() >= autosave.interval)
    }

    pub fn save<P: Polyhedron>(&mut self, lost: &States<P>, iterations: u64) {
        self.hand_over(iterations, &|game, iterations| Checkpoint::new(game, lost, iterations));
    }

    pub fn save_with_layers<P: Polyhedron>(&mut self, lost: &States<P>, layers: &[Layer<P>], iterations: u64) {
        self.hand_over(iterations, &|game, iterations| Checkpoint {
            layers: Some(layers.iter().map(Layer::stored).collect()),
            ..Checkpoint::new(game, lost, iterations)
        });
    }

    fn hand_over(&mut self, iterations: u64, checkpoint: &dyn Fn(&Game, u64) -> Checkpoint) {
        if let Some(autosave) = self.autosave {
            let iterations = self.earlier_iterations.saturating_add(iterations);
            // The last checkpoint is made after a limit has been reached, and must not be cut short by it.
            Budget::unlimited(|free| {
                free.interrupting(|| {
                    (autosave.save)(&checkpoint(self.game, iterations));
                    Ok(())
                })
            });
            self.last = Instant::now();
        }
    }
}

/// Which part of a network it is, and how far the plays were followed to choose it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Outline {
    /// The locations off the frontier, each as the locations of the components.
    pub(crate) locations: Vec<Vec<u32>>,
    /// How often the part has grown.
    pub(crate) rounds: u32,
    /// The jumps of the longest play that was followed.
    pub(crate) depth: u32,
}
