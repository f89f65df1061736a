//! States and sets of them. Locations and variables are numbers here, and have names in Python.

use lha_synth::formats::{FloatLookup, parse_number};
use lha_synth::geometry::{self, Plant, State};
use lha_synth::model::{Automaton, Game};
use lha_synth::polyhedra::{AffineMap, BigInt, BigRational, Constraint, Poly, Polyhedron, Region, Relation, Variable};
use lha_synth::report::plot::{Shape, View};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde_json::{Value, json};

use crate::errors::{Failure, Result, guarded};
use crate::to_python;
use crate::worker::Worker;

/// Up to this many rows are answered at once, and a limit is tested after each so many.
const BATCH: usize = 1024;

/// The names of a game, the commands that each label stands for, the clocks that a state may leave out, and an initial state.
pub fn space(game: &Game) -> Value {
    let (automaton, clocks) = (game.automaton(), game.provenance().default_values());
    let initial = Plant::<Poly>::new(automaton).initial_states();
    let start = initial.common_state(&initial).map(|state| state.values);
    let name = |label: usize| automaton.labels()[label].as_str();
    let command = |&label: &usize| {
        json!([name(label), Value::from_iter(game.provenance().commands_of(label).into_iter().map(name))])
    };
    json!({
        "locations": automaton.locations().iter().map(|location| location.written_name()).collect::<Value>(),
        "variables": automaton.variables(),
        "clocks": clocks.iter().map(|(clock, value)| json!([clock, value.to_string()])).collect::<Value>(),
        "start": texts(&start.unwrap_or_else(|| vec![BigRational::default(); automaton.dimension()])),
        "commands": game.controllable().iter().map(command).collect::<Value>(),
    })
}

fn texts(numbers: &[BigRational]) -> Vec<String> {
    numbers.iter().map(ToString::to_string).collect()
}

fn numbers(texts: &[String]) -> Result<Vec<BigRational>> {
    texts.iter().map(|text| Ok(parse_number(text)?)).collect()
}

fn assignments(texts: &[(usize, String)]) -> Result<Vec<(usize, BigRational)>> {
    texts.iter().map(|(variable, text)| Ok((*variable, parse_number(text)?))).collect()
}

/// A location, and the value of each variable.
#[derive(FromPyObject)]
pub struct StateText(usize, pub Vec<String>);

impl StateText {
    pub fn parse(&self, automaton: &Automaton) -> Result<State> {
        if self.0 >= automaton.locations().len() || self.1.len() != automaton.dimension() {
            return Err(Failure::input("the state belongs to another game"));
        }
        let values = numbers(&self.1)?;
        Ok(State { location: automaton.copy_for(self.0, &values).unwrap_or(self.0), values })
    }
}

#[derive(FromPyObject)]
pub struct ViewText {
    across: usize,
    upward: Option<usize>,
    fixed: Vec<(usize, String)>,
    window: [Option<[String; 2]>; 2],
    locations: Vec<usize>,
}

impl ViewText {
    pub fn parse(&self) -> Result<View> {
        let mut view = View::new(self.across, self.upward);
        for (window, ends) in view.window.iter_mut().zip(&self.window) {
            if let Some([low, high]) = ends {
                *window = Some([parse_number(low)?, parse_number(high)?]);
            }
        }
        (view.fixed, view.locations) = (assignments(&self.fixed)?, Some(self.locations.clone()));
        Ok(view)
    }
}

/// The inequality `coefficients·x <= bound`, or `<` if it is strict. Its whole numbers are in hexadecimal, which
/// Python converts at any length.
type Row = (Vec<String>, String, bool);

fn rows(piece: &Poly) -> Vec<Row> {
    let row = |outside: Constraint| {
        let coefficients = (0..piece.dimension()).map(|variable| outside.coefficient(variable).to_str_radix(16));
        (coefficients.collect(), (-outside.constant()).to_str_radix(16), outside.relation() != Relation::Greater)
    };
    piece.constraints().iter().flat_map(Constraint::negation).map(row).collect()
}

fn constraint((coefficients, bound, is_strict): &Row) -> Result<Constraint> {
    let whole =
        |text: &String| BigInt::parse_bytes(text.as_bytes(), 16).ok_or_else(|| Failure::input("a damaged region"));
    let negated = coefficients.iter().map(|text| Ok(-whole(text)?)).collect::<Result<Vec<_>>>()?;
    let relation = if *is_strict { Relation::Greater } else { Relation::GreaterOrEqual };
    Ok(Constraint::from_integers(negated, whole(bound)?, relation))
}

#[pyclass(frozen, module = "lha_synth._native")]
pub struct States(geometry::States<Poly>);

impl From<&geometry::States<Poly>> for States {
    fn from(states: &geometry::States<Poly>) -> Self {
        Self(states.clone())
    }
}

impl States {
    /// A location's region over the variables that are not fixed.
    fn slice(&self, location: usize, fixed: &[(usize, String)]) -> Result<Region<Poly>> {
        let (region, fixed) = (self.0.at(location), assignments(fixed)?);
        let value = |variable: usize| match fixed.iter().find(|(other, _)| *other == variable) {
            Some((_, value)) => value.into(),
            None => Variable(variable - fixed.iter().filter(|(other, _)| *other < variable).count()).into(),
        };
        let map = AffineMap::new(region.dimension() - fixed.len(), (0..region.dimension()).map(value).collect());
        Ok(Region::from_pieces(map.inputs(), region.pieces().iter().map(|piece| piece.preimage(&map))))
    }
}

#[pymethods]
impl States {
    #[new]
    fn new(py: Python<'_>, dimension: usize, regions: Vec<Vec<Vec<Row>>>) -> PyResult<Self> {
        Worker::run_once(py, |budget| {
            let piece = |rows: &Vec<Row>| {
                budget.check()?;
                Ok(Poly::from_constraints(dimension, &rows.iter().map(constraint).collect::<Result<Vec<_>>>()?))
            };
            let region = |pieces: &Vec<_>| {
                Ok(Region::from_pieces(dimension, pieces.iter().map(piece).collect::<Result<Vec<_>>>()?))
            };
            regions.iter().map(region).collect::<Result<_>>().map(Self)
        })
    }

    fn piece_count(&self) -> usize {
        self.0.piece_count()
    }

    fn pieces(&self, location: usize) -> PyResult<Vec<Vec<Row>>> {
        guarded(|| Ok(self.0.at(location).pieces().iter().map(rows).collect()))
    }

    fn contains(&self, py: Python<'_>, location: usize, points: Vec<Vec<String>>) -> PyResult<Vec<bool>> {
        let contains = |point: &Vec<String>| Ok(self.0.at(location).contains_point(&numbers(point)?));
        if points.len() <= BATCH {
            return guarded(|| points.iter().map(contains).collect());
        }
        Worker::run_once(py, |budget| points.iter().map(|point| budget.check().map(|()| contains(point))?).collect())
    }

    /// One byte for each row of a matrix, whose columns are the variables that are not fixed.
    fn contains_floats<'py>(
        &self,
        py: Python<'py>,
        location: usize,
        matrix: PyBuffer<f64>,
        fixed: Vec<(usize, String)>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let values = matrix.to_vec(py)?;
        let answers = Worker::run_once(py, |budget| {
            let region = self.slice(location, &fixed)?;
            let (lookup, mut answers) = (FloatLookup::new(&region), Vec::new());
            for (number, row) in values.chunks(region.dimension()).enumerate() {
                if number % BATCH == 0 {
                    budget.check()?;
                }
                answers.push(u8::from(lookup.contains(row)?));
            }
            Ok(answers)
        })?;
        Ok(PyBytes::new(py, &answers))
    }

    /// The polygons and lines of the view's first location.
    fn shape<'py>(&self, py: Python<'py>, view: ViewText) -> PyResult<Bound<'py, PyAny>> {
        let record = Worker::run_once(py, |budget| {
            let shape = Shape::of(self.0.at(view.locations[0]), &view.parse()?, budget)?;
            let points = |points: &[[BigRational; 2]]| points.iter().map(|point| texts(point)).collect::<Value>();
            let parts = |parts: &[Vec<_>]| parts.iter().map(|corners| points(corners)).collect::<Value>();
            Ok(json!({
                "window": points(&shape.window),
                "areas": parts(&shape.areas),
                "included": parts(&shape.included),
                "excluded": parts(&shape.excluded),
            }))
        });
        to_python(py, &record?)
    }
}
