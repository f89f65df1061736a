//! Operands for the benchmarks: standard families, and pieces from real solves.

use nnc_polyhedra::{
    AffineMap, BigInt, Constraint, Generator, GeneratorKind, LinearExpr, Poly, Polyhedron, Relation, Variable,
};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Each member of a family is timed with its rows in this many random orders.
const ORDERS: u64 = 4;

/// The operands of one round of every operation, as rows that either back end can take.
#[derive(Clone)]
pub struct Case {
    pub first: Vec<Constraint>,
    pub generators: Vec<Generator>,
    /// A neighbour of the first polyhedron.
    pub second: Vec<Constraint>,
    /// An inequality with points of the first polyhedron on both sides.
    pub cut: Constraint,
    pub rates: Vec<Constraint>,
}

pub struct Workload {
    pub name: String,
    pub dimension: usize,
    pub cases: Vec<Case>,
}

impl Workload {
    /// Prints what `pplite.cc` reads. It has no use for the rates.
    pub fn print(&self) {
        let entries = |entry: &dyn Fn(usize) -> BigInt| {
            (0..self.dimension).map(|at| format!(" {}", entry(at))).collect::<String>()
        };
        let print_constraints = |rows: &[Constraint]| {
            println!("{}", rows.len());
            rows.iter().for_each(|row| {
                println!("{:?} {}{}", row.relation(), row.constant(), entries(&|at| row.coefficient(at)))
            });
        };
        println!("{} {} {}", self.name, self.dimension, self.cases.len());
        for case in &self.cases {
            print_constraints(&case.first);
            println!("{}", case.generators.len());
            case.generators
                .iter()
                .for_each(|row| println!("{:?} {}{}", row.kind(), row.divisor(), entries(&|at| row.numerator(at))));
            print_constraints(&case.second);
            print_constraints(std::slice::from_ref(&case.cut));
        }
    }
}

/// A closed polyhedron to convert.
pub enum Description {
    Constraints(Vec<Constraint>),
    Generators(Vec<Generator>),
}

impl Description {
    /// Reads `H` or `V` and the dimension, and then a line of integers for each row, with the constant or divisor first.
    pub fn read(text: &str) -> (usize, Self) {
        let mut lines = text.lines();
        let (kind, dimension) = lines.next().and_then(|line| line.split_once(' ')).expect("the input has a heading");
        let rows = lines.map(|line| {
            let mut numbers = line.split(' ').map(|word| word.parse::<BigInt>().expect("an entry is an integer"));
            (numbers.next().expect("a row has an entry"), numbers)
        });
        let rows = if kind == "H" {
            Self::Constraints(
                rows.map(|(first, rest)| Constraint::from_integers(rest, first, Relation::GreaterOrEqual)).collect(),
            )
        } else {
            let kind =
                |divisor: &BigInt| if *divisor == BigInt::ZERO { GeneratorKind::Ray } else { GeneratorKind::Point };
            Self::Generators(rows.map(|(first, rest)| Generator::from_integers(kind(&first), rest, first)).collect())
        };
        (dimension.parse().expect("the dimension is a number"), rows)
    }
}

pub fn all() -> Vec<Workload> {
    type Family = fn(usize) -> Vec<Constraint>;
    let families: [(&str, Family, &[usize]); 6] = [
        ("simplex", |dimension| simplex(0..dimension), &[2, 4, 6, 8, 10, 12]),
        (
            "simplex_product",
            |dimension| [simplex(0..dimension / 2), simplex(dimension / 2..dimension)].concat(),
            &[4, 8, 12],
        ),
        ("cube", |dimension| (0..dimension).flat_map(|at| simplex(at..at + 1)).collect(), &[2, 3, 4, 6, 8]),
        ("cross", cross_polytope, &[3, 5]),
        ("random", random_polytope, &[2, 3, 4, 5, 6]),
        ("100_bits", polytope_with_large_numbers, &[2, 3, 4]),
    ];
    let members = families.iter().flat_map(|&(name, rows, dimensions)| {
        dimensions.iter().map(move |&dimension| family_member(name, dimension, &rows(dimension)))
    });
    solved_games().into_iter().chain(members).collect()
}

fn linear(coefficients: impl Iterator<Item = i64>) -> LinearExpr {
    coefficients.enumerate().fold(LinearExpr::default(), |sum, (at, value)| sum + Variable(at) * value)
}

fn simplex(variables: std::ops::Range<usize>) -> Vec<Constraint> {
    let sum = variables.clone().fold(LinearExpr::default(), |sum, at| sum + Variable(at));
    variables.map(|at| Variable(at).at_least(0)).chain([sum.at_most(20)]).collect()
}

fn cross_polytope(dimension: usize) -> Vec<Constraint> {
    (0..1 << dimension)
        .map(|signs: i64| linear((0..dimension).map(|at| 1 - 2 * (signs >> at & 1))).at_most(20))
        .collect()
}

/// A simplex around the origin, cut by as many random half-spaces as it has facets.
fn random_polytope(dimension: usize) -> Vec<Constraint> {
    let mut rng = ChaCha8Rng::seed_from_u64(dimension as u64);
    let around = simplex(0..dimension).into_iter().map(|row| row.substitute(|at| Variable(at) + 2));
    let cuts = (0..=dimension).map(|_| linear((0..dimension).map(|_| rng.random_range(-9..=9))).at_most(30));
    around.chain(cuts).collect()
}

/// The random polytope, with each coefficient scaled to about 100 bits and its lower bits drawn at random.
fn polytope_with_large_numbers(dimension: usize) -> Vec<Constraint> {
    let mut rng = ChaCha8Rng::seed_from_u64(dimension as u64);
    let mut enlarge = |value: BigInt| (value << 97) + (rng.random::<u128>() >> 36);
    let large = |row: &Constraint| {
        let constant = enlarge(row.constant());
        Constraint::from_integers((0..dimension).map(|at| enlarge(row.coefficient(at))), constant, row.relation())
    };
    random_polytope(dimension).iter().map(large).collect()
}

/// Every third row becomes strict, and the neighbour is a shifted copy. Two rates are intervals, and the others 1.
fn family_member(name: &str, dimension: usize, rows: &[Constraint]) -> Workload {
    let open =
        |(at, row): (usize, &Constraint)| if at % 3 == 2 { row.with_relation(Relation::Greater) } else { row.clone() };
    let first = Poly::from_constraints(dimension, &rows.iter().enumerate().map(open).collect::<Vec<_>>());
    let shift = AffineMap::new(dimension, (0..dimension).map(|at| Variable(at) + [1, -1, 0][at % 3]).collect());
    let rates = (0..dimension).flat_map(|at| [Variable(at).at_least(1), Variable(at).at_most(1 + i64::from(at < 2))]);
    let rates = Poly::from_constraints(dimension, &rates.collect::<Vec<_>>());
    let second = first.image(&shift);
    let cases = (0..ORDERS).map(|seed| case(&first, &second, &rates, seed)).collect();
    Workload { name: name.to_owned(), dimension, cases }
}

/// The order depends on the seed alone, and not on the kernel's own order.
fn shuffled<T: Ord + Clone>(rows: &[T], seed: u64) -> Vec<T> {
    let mut rows = rows.to_vec();
    rows.sort();
    rows.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    rows
}

fn case(first: &Poly, second: &Poly, rates: &Poly, seed: u64) -> Case {
    let inside = first.inner_point().expect("no operand is empty").coordinates(first.dimension());
    let middles = inside.iter().enumerate().map(|(at, value)| Variable(at).at_least(value));
    let crosses = |row: &Constraint| {
        row.relation() != Relation::Equal && row.negation().chain([row.clone()]).all(|side| !first.entails(&side))
    };
    Case {
        first: shuffled(&first.constraints(), seed),
        generators: shuffled(&first.generators(), seed),
        second: shuffled(&second.constraints(), seed),
        cut: shuffled(&second.constraints(), seed)
            .into_iter()
            .chain(middles)
            .find(crosses)
            .expect("no operand is a point"),
        rates: shuffled(&rates.constraints(), seed),
    }
}

/// Each piece is paired with the next one that its closure meets: a solver's filters drop the other pairs.
fn solved_games() -> Vec<Workload> {
    let game = |text: &str| {
        let mut lines = text.lines().filter(|line| !line.is_empty());
        let (name, dimension) = lines.next()?.split_once(' ')?;
        let dimension = dimension.parse().ok()?;
        let sets: Vec<Poly> = lines.map(|line| read_polyhedron(dimension, line)).collect::<Option<_>>()?;
        let (rates, pieces) = sets.split_first()?;
        let cases = pieces.iter().enumerate().filter_map(|(at, piece)| {
            let mut others = pieces[at + 1..].iter().chain(&pieces[..at]);
            others
                .find(|other| piece.closure().intersects(&other.closure()))
                .map(|other| case(piece, other, rates, at as u64))
        });
        Some(Workload { name: format!("solve_{name}"), dimension, cases: cases.collect() })
    };
    include_str!("pieces.txt")
        .split("\ngame ")
        .skip(1)
        .map(|text| game(text).expect("pieces.txt is well formed"))
        .collect()
}

fn read_polyhedron(dimension: usize, line: &str) -> Option<Poly> {
    let constraint = |text: &str| {
        let (numbers, relation) = text.rsplit_once(' ')?;
        let relations = [("==", Relation::Equal), (">=", Relation::GreaterOrEqual), (">", Relation::Greater)];
        let mut numbers: Vec<BigInt> = numbers.split(' ').map(|word| word.parse().ok()).collect::<Option<_>>()?;
        let constant = numbers.pop()?;
        Some(Constraint::from_integers(numbers, constant, relations.iter().find(|entry| entry.0 == relation)?.1))
    };
    Some(Poly::from_constraints(dimension, &line.split(", ").map(constraint).collect::<Option<Vec<_>>>()?))
}
