//! Expected values, from PPL's own operators and from definitions. None uses the `Polyhedron` trait's shared code.

use ppl_polyhedra::{
    AffineMap, BigRational, Closed, Constraint, Direct, Generator, GeneratorKind, LinearExpr, Polyhedron, Relation,
    Topology, Variable,
};

use crate::random::{Recipe, Sampler};

/// One set, on the back end under test and in PPL.
pub struct Twin<P> {
    pub ours: P,
    pub ppl: Direct,
}

impl<P: Polyhedron> Twin<P> {
    pub fn build(sampler: &Sampler, recipe: &Recipe) -> Self {
        sampler.note("operand", recipe);
        Self { ours: recipe.build(sampler.dimension), ppl: recipe.direct(sampler.dimension) }
    }

    pub fn random(sampler: &mut Sampler) -> Self {
        let recipe = sampler.recipe();
        Self::build(sampler, &recipe)
    }

    pub fn neighbour(&self, sampler: &mut Sampler) -> Self {
        let recipe = sampler.neighbour(&self.ppl);
        Self::build(sampler, &recipe)
    }

    /// Pairs two results, having checked that both of our descriptions give PPL's set.
    #[track_caller]
    pub fn checked(ours: P, ppl: Direct) -> Self {
        let dimension = ppl.dimension().unwrap();
        assert_eq!(ours.dimension(), dimension);
        assert_eq!(ours.is_empty(), ppl.is_empty().unwrap(), "emptiness of {ours:?}");
        let expected = ppl.minimal_constraints().unwrap();
        let described = mirror(&ours);
        assert!(same_set(&described, &ppl), "constraints {ours:?}, expected {expected:?}");
        let generators = ours.generators();
        assert!(spans(&generators, &described), "generators {generators:?}, expected {expected:?}");
        assert!(ours.constraints().len() <= expected.len(), "{ours:?} has more rows than {expected:?}");
        assert_eq!(generators.is_empty(), ours.is_empty());
        drop(generators);
        Self { ours, ppl: described }
    }

    /// A copy of the PPL side, for an operator to consume.
    pub fn copy(&self) -> Direct {
        self.ppl.copy().unwrap()
    }
}

pub fn mirror(polyhedron: &impl Polyhedron) -> Direct {
    Direct::from_constraints(polyhedron.dimension(), &polyhedron.constraints()).unwrap()
}

pub fn mirror_all(pieces: &[impl Polyhedron]) -> Vec<Direct> {
    pieces.iter().inspect(|piece| assert!(!piece.is_empty(), "a piece is empty")).map(mirror).collect()
}

pub fn same_set<T: Topology>(a: &Direct<T>, b: &Direct<T>) -> bool {
    a.contains(b).unwrap() && b.contains(a).unwrap()
}

/// Whether the generators span exactly the set.
///
/// PPL can take minutes to convert many points and closure points. For those, the definition is checked in three parts:
/// the closures agree, our points lie in the set, and the smallest face around each of PPL's points has one of ours.
fn spans(generators: &[Generator], set: &Direct) -> bool {
    let dimension = set.dimension().unwrap();
    if generators.len() <= 12 {
        return same_set(&Direct::from_generators(dimension, generators).unwrap(), set);
    }
    let rows = set.stored_constraints().unwrap();
    let closed = |generator: &Generator| match generator.kind() {
        GeneratorKind::ClosurePoint => Generator::point(&generator.coordinates(dimension)),
        _ => generator.clone(),
    };
    let ours =
        Direct::<Closed>::from_generators(dimension, &generators.iter().map(closed).collect::<Vec<_>>()).unwrap();
    let closure =
        Direct::from_constraints(dimension, &rows.iter().map(Constraint::closure).collect::<Vec<_>>()).unwrap();
    let is_point = |generator: &&Generator| generator.kind() == GeneratorKind::Point;
    let boundaries: Vec<Constraint> = rows.iter().map(|row| row.with_relation(Relation::Equal)).collect();
    let face_has_ours = |theirs: &Generator| {
        let face: Vec<&Constraint> = boundaries.iter().filter(|boundary| boundary.admits(theirs)).collect();
        generators.iter().filter(is_point).any(|point| face.iter().all(|boundary| boundary.admits(point)))
    };
    same_set(&ours, &closure)
        && generators.iter().filter(is_point).all(|point| rows.iter().all(|row| row.admits(point)))
        && set.stored_generators().unwrap().iter().filter(is_point).all(face_has_ours)
}

pub fn singleton(point: &[BigRational]) -> Direct {
    let rows: Vec<Constraint> = point.iter().enumerate().map(|(at, value)| Variable(at).equals(value)).collect();
    Direct::from_constraints(point.len(), &rows).unwrap()
}

/// The points of `start` outside all of `holes`, cut out one constraint at a time.
pub fn subtract<'a>(start: &Direct, holes: impl IntoIterator<Item = &'a Direct>) -> Vec<Direct> {
    let mut rest = vec![start.copy().unwrap()];
    for hole in holes {
        let rows = hole.copy().unwrap().minimal_constraints().unwrap();
        for mut inside in std::mem::take(&mut rest) {
            if inside.is_disjoint(hole).unwrap() {
                rest.push(inside);
                continue;
            }
            for row in &rows {
                inside.convert().unwrap();
                rest.extend(row.negation().map(|outside| inside.copy().unwrap().constrain(&[outside]).unwrap()));
                inside = inside.constrain(std::slice::from_ref(row)).unwrap();
            }
        }
        rest.retain(|piece| !piece.is_empty().unwrap());
    }
    rest.retain(|piece| !piece.is_empty().unwrap());
    rest
}

pub fn covers<'a>(union: impl IntoIterator<Item = &'a Direct> + Clone, pieces: &[Direct]) -> bool {
    pieces.iter().all(|piece| {
        union.clone().into_iter().any(|one| one.contains(piece).unwrap()) || subtract(piece, union.clone()).is_empty()
    })
}

pub fn same_union(a: &[Direct], b: &[Direct]) -> bool {
    covers(a, b) && covers(b, a)
}

pub fn all_disjoint(a: &[Direct], b: &[Direct]) -> bool {
    a.iter().all(|p| b.iter().all(|q| p.is_disjoint(q).unwrap()))
}

fn rows(polyhedron: &Direct) -> Vec<Constraint> {
    polyhedron.copy().unwrap().minimal_constraints().unwrap()
}

/// Projects the graph of the map, over the set, onto the outputs.
pub fn image(set: &Direct, map: &AffineMap) -> Direct {
    let outputs = map.outputs().len();
    let input = |variable| LinearExpr::from(Variable(outputs + variable));
    let graph = map.outputs().iter().enumerate().map(|(at, expr)| Variable(at).equals(expr.substitute(input)));
    let rows: Vec<Constraint> = graph.chain(rows(set).iter().map(|row| row.substitute(input))).collect();
    Direct::from_constraints(outputs + map.inputs(), &rows).unwrap().resize(outputs).unwrap()
}

pub fn preimage(set: &Direct, map: &AffineMap) -> Direct {
    let substituted = |row: &Constraint| row.substitute(|variable| map.outputs()[variable].clone());
    Direct::from_constraints(map.inputs(), &rows(set).iter().map(substituted).collect::<Vec<_>>()).unwrap()
}

/// The definition: `z` is reached if `z - w` is in `start` and `w` is in `δ·rates` for some `w` and `δ > 0`.
pub fn positive_post_flow(start: &Direct, rates: &Direct) -> Direct {
    let dimension = start.dimension().unwrap();
    let (step, delay) = (|variable| Variable(dimension + variable), Variable(2 * dimension));
    let mut system = vec![delay.greater_than(0)];
    system.extend(rows(start).iter().map(|row| row.substitute(|variable| Variable(variable) - step(variable))));
    system.extend(rows(rates).iter().map(|row| {
        let slope = (row.expr() - row.constant()).substitute(|variable| step(variable).into());
        Constraint::new(&(slope + delay * row.constant()), row.relation())
    }));
    Direct::from_constraints(2 * dimension + 1, &system).unwrap().resize(dimension).unwrap()
}
