//! Seeded operands, biased toward what is hard: degenerate faces, strictness and numbers near the word limits.

use std::cell::RefCell;
use std::fmt::Debug;
use std::ops::RangeInclusive;
use std::{env, thread};

use ppl_polyhedra::{
    AffineMap, BigInt, BigRational, Constraint, Direct, Generator, GeneratorKind, LinearExpr, Polyhedron, Relation,
    Variable,
};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Sizes at which an entry, or a product of two or three entries, leaves a machine type.
const LIMIT_BITS: [u32; 19] = [7, 10, 15, 19, 21, 28, 29, 31, 32, 43, 56, 57, 58, 62, 63, 64, 65, 127, 128];

/// Runs `case` on `default` seeds, or on those that the environment asks for.
pub fn for_each_case(default: u64, dimensions: RangeInclusive<usize>, mut case: impl FnMut(&mut Sampler)) {
    let setting = |name| env::var(name).ok().map(|text| text.parse::<u64>().expect("the setting is a number"));
    let first = setting("POLYHEDRA_SEED").unwrap_or(0);
    for seed in first..first + setting("POLYHEDRA_CASES").unwrap_or(default) {
        case(&mut Sampler::new(seed, dimensions.clone()));
    }
}

/// How a polyhedron is made, so that every back end can make it.
#[derive(Clone, Debug)]
pub enum Recipe {
    Constraints(Vec<Constraint>),
    Generators(Vec<Generator>),
}

impl Recipe {
    pub fn build<P: Polyhedron>(&self, dimension: usize) -> P {
        match self {
            Self::Constraints(rows) => P::from_constraints(dimension, rows),
            Self::Generators(rows) => P::from_generators(dimension, rows),
        }
    }

    pub fn direct(&self, dimension: usize) -> Direct {
        match self {
            Self::Constraints(rows) => Direct::from_constraints(dimension, rows),
            Self::Generators(rows) => Direct::from_generators(dimension, rows),
        }
        .unwrap()
    }
}

/// The source of one case. Shapes are drawn on a small lattice, where faces often coincide, and may then all be
/// stretched by one map, which makes the numbers large and keeps the coincidences.
pub struct Sampler {
    pub seed: u64,
    pub dimension: usize,
    rng: ChaCha8Rng,
    /// From the lattice to the space, and back.
    stretch: AffineMap,
    shrink: AffineMap,
    /// The chance that a single coefficient is large.
    large: f64,
    log: RefCell<Vec<String>>,
}

impl Drop for Sampler {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("POLYHEDRA_SEED={} POLYHEDRA_CASES=1, in dimension {}:", self.seed, self.dimension);
            self.log.borrow().iter().for_each(|line| eprintln!("  {line}"));
        }
    }
}

impl Sampler {
    fn new(seed: u64, dimensions: RangeInclusive<usize>) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let weight = |dimension: &usize| [1, 3, 10, 10, 5, 2, 1][*dimension];
        let weighted: Vec<usize> = dimensions.flat_map(|dimension| vec![dimension; weight(&dimension)]).collect();
        let dimension = *weighted.choose(&mut rng).unwrap();
        let identity = AffineMap::selection(dimension, 0..dimension);
        let (stretch, shrink, log) = (identity.clone(), identity, RefCell::default());
        let mut sampler = Self { seed, dimension, rng, stretch, shrink, large: 0.0, log };
        match sampler.below(8) {
            0 => sampler.large = 0.2,
            1 | 2 => sampler.stretch_space(),
            _ => {}
        }
        sampler
    }

    fn stretch_space(&mut self) {
        let variables = 0..self.dimension;
        let axis = |variable| {
            let [above, below, shift] = [0.4, 0.2, 0.4].map(|p| if self.chance(p) { self.limit() } else { 1.into() });
            let scale = BigRational::new(above, below);
            (Variable(variable) * &scale + shift.clone(), (Variable(variable) - shift) / scale)
        };
        let (forth, back) = variables.map(axis).unzip();
        (self.stretch, self.shrink) = (AffineMap::new(self.dimension, forth), AffineMap::new(self.dimension, back));
    }

    /// Records a value, to be printed if the case fails.
    pub fn note<T: Debug>(&self, name: &str, value: T) -> T {
        self.log.borrow_mut().push(format!("{name}: {value:?}"));
        value
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.rng.random_range(0..bound as u32) as usize
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    fn limit(&mut self) -> BigInt {
        let magnitude = (BigInt::from(1) << *LIMIT_BITS.choose(&mut self.rng).unwrap()) + self.rng.random_range(-2..=2);
        if self.chance(0.5) { magnitude } else { -magnitude }
    }

    fn number(&mut self) -> BigInt {
        if self.chance(self.large) {
            return self.limit();
        }
        (*[-3, -2, -1, -1, 0, 0, 0, 1, 1, 2, 3].choose(&mut self.rng).unwrap()).into()
    }

    fn fraction(&mut self) -> BigRational {
        BigRational::new(self.number(), (*[1, 1, 1, 1, 2, 3].choose(&mut self.rng).unwrap()).into())
    }

    pub fn expr(&mut self, dimension: usize) -> LinearExpr {
        let terms: Vec<_> = (0..dimension).map(|variable| (variable, self.fraction())).collect();
        LinearExpr::new(terms, self.fraction())
    }

    fn inequality_relation(&mut self) -> Relation {
        if self.chance(0.4) { Relation::Greater } else { Relation::GreaterOrEqual }
    }

    /// Most hold at the origin, so that several together are seldom unsatisfiable.
    fn lattice_constraint(&mut self) -> Constraint {
        let relation = if self.chance(0.1) { Relation::Equal } else { self.inequality_relation() };
        let coefficients: Vec<BigInt> = (0..self.dimension).map(|_| self.number()).collect();
        let constant = if self.chance(0.7) { self.number().magnitude().clone().into() } else { self.number() };
        Constraint::from_integers(coefficients, constant, relation)
    }

    pub fn constraint(&mut self) -> Constraint {
        let constraint = self.lattice_constraint();
        self.shrink.pull_back(&constraint)
    }

    pub fn inequality(&mut self) -> Constraint {
        let relation = self.inequality_relation();
        self.constraint().with_relation(relation)
    }

    fn generator(&mut self, kind: GeneratorKind) -> Generator {
        let coordinates: Vec<BigRational> = (0..self.dimension).map(|_| self.fraction()).collect();
        self.stretch.push_forward(&Generator::new(kind, &coordinates))
    }

    pub fn point(&mut self) -> Vec<BigRational> {
        self.generator(GeneratorKind::Point).coordinates(self.dimension)
    }

    /// A map that is often an assignment to a few variables, as a jump is.
    pub fn map(&mut self, inputs: usize, outputs: usize) -> AffineMap {
        let keep = [0.0, 0.7][self.below(2)];
        let output = |variable| match self.below(4) {
            _ if variable < inputs && self.chance(keep) => Variable(variable).into(),
            0 => self.expr(0),
            1 if inputs > 0 => Variable(self.below(inputs)).into(),
            _ => self.expr(inputs),
        };
        let map = AffineMap::new(inputs, (0..outputs).map(output).collect());
        self.note("map", map.outputs().iter().map(ToString::to_string).collect::<Vec<_>>());
        map
    }

    /// A strict row that cuts off just the face where some of the rows meet.
    fn face_cut(&mut self, rows: &[Constraint]) -> Constraint {
        let count = 2 + self.below(self.dimension.max(1));
        let sum = rows.choose_multiple(&mut self.rng, count).fold(LinearExpr::default(), |sum, row| sum + row.expr());
        sum.greater_than(0)
    }

    pub fn boxed(&mut self, spread: i64) -> Vec<Constraint> {
        let mut rows = Vec::new();
        for x in (0..self.dimension).map(Variable) {
            let low = self.rng.random_range(-spread..spread);
            let width = *[0, 1, 1, 1, 2, 2, 3].choose(&mut self.rng).unwrap();
            for side in [x - low, -x + low + width] {
                let relation =
                    if width > 0 && self.chance(0.25) { Relation::Greater } else { Relation::GreaterOrEqual };
                rows.extend(self.chance(0.92).then(|| self.shrink.pull_back(&Constraint::new(&side, relation))));
            }
        }
        rows
    }

    /// More than 64 vertices on a parabola, or as many tangents to it.
    fn parabola(&mut self) -> Recipe {
        let steps = -33 - self.below(4) as i64..=33;
        if self.chance(0.5) {
            let tangent =
                |t: i64| Constraint::new(&(Variable(1) - Variable(0) * 2 * t + t * t), self.inequality_relation());
            let rows: Vec<Constraint> = steps.map(tangent).collect();
            return Recipe::Constraints(rows.iter().map(|row| self.shrink.pull_back(row)).collect());
        }
        let vertex = |t: i64| {
            let kind = if self.chance(0.9) { GeneratorKind::Point } else { GeneratorKind::ClosurePoint };
            self.stretch.push_forward(&Generator::from_integers(kind, [t.into(), (t * t).into()], 1.into()))
        };
        Recipe::Generators(steps.map(vertex).collect())
    }

    pub fn recipe(&mut self) -> Recipe {
        use GeneratorKind::{ClosurePoint, Line, Point, Ray};
        let count = self.below(self.dimension + 5);
        let mut rows: Vec<Constraint> = match self.below(200) {
            0 if self.dimension >= 2 => return self.parabola(),
            0..70 => {
                let kinds =
                    [Point, Point, Point, Point, Point, ClosurePoint, ClosurePoint, ClosurePoint, Ray, Ray, Line];
                let choices = [5, 8, 10, 11][self.below(4)];
                let kinds: Vec<_> = (0..count).map(|_| kinds[self.below(choices)]).collect();
                return Recipe::Generators(kinds.into_iter().map(|kind| self.generator(kind)).collect());
            }
            70..120 => self.boxed(1),
            _ => (0..count).map(|_| self.constraint()).collect(),
        };
        while rows.len() > 1 && self.chance(0.3) {
            rows.push(self.face_cut(&rows));
        }
        rows.shuffle(&mut self.rng);
        Recipe::Constraints(rows)
    }

    /// A polyhedron that often touches the given one, or differs from it only in a few faces.
    pub fn neighbour(&mut self, other: &Direct) -> Recipe {
        let mut rows = other.copy().unwrap().minimal_constraints().unwrap();
        if rows.is_empty() || self.chance(0.5) {
            return self.recipe();
        }
        for _ in 0..=self.below(2) {
            let at = self.below(rows.len());
            let relation = self.inequality_relation();
            match self.below(5) {
                0 | 1 => rows[at] = Constraint::new(&-rows[at].expr(), relation),
                2 => rows[at] = rows[at].with_relation(relation),
                3 => rows[at] = self.constraint(),
                _ => rows.push(self.face_cut(&rows)),
            }
        }
        Recipe::Constraints(rows)
    }
}
