//! Each kernel operation on both back ends. `scripts/bench-kernel` runs these and prints the table.
//!
//! Operands are converted beforehand, as a solver's stored pieces are. Each result is built afresh and then asked for
//! its emptiness and its box, as a solver would ask, which makes PPL finish its lazy work. No operation timed here
//! keeps its result. A time is the processor time of one pass over the workload's cases.

mod workloads;

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use nnc_polyhedra::{Poly, Polyhedron};
use ppl_polyhedra::{Direct, NncPolyhedron};
use workloads::{Case, Workload};

struct Operands<'a, P> {
    rows: &'a Case,
    dimension: usize,
    first: P,
    second: P,
    rates: P,
    /// The two sides of the cut: subsets of the first polyhedron whose union is convex.
    sides: [P; 2],
}

fn force<P: Polyhedron>(result: P) -> P {
    if !result.is_empty() {
        black_box(result.bounds());
    }
    result
}

impl<'a, P: Polyhedron> Operands<'a, P> {
    fn new(dimension: usize, rows: &'a Case) -> Self {
        let [first, second, rates] =
            [&rows.first, &rows.second, &rows.rates].map(|rows| force(P::from_constraints(dimension, rows)));
        let sides = <[P; 2]>::from(first.split(&rows.cut)).map(force);
        Self { rows, dimension, first, second, rates, sides }
    }
}

fn finish<P: Polyhedron>(results: impl IntoIterator<Item = P>) -> usize {
    results.into_iter().map(|result| usize::from(force(result).is_empty())).sum()
}

/// The tests for containment and for an exact hull each run on a pair that passes and on the two neighbours.
fn measure_back_end<P: Polyhedron>(criterion: &mut Criterion, workload: &Workload) {
    type Operation<P> = fn(&Operands<P>) -> usize;
    let operations: [(&str, Operation<P>); 9] = [
        ("to_generators", |o| P::from_constraints(o.dimension, &o.rows.first).generators().len()),
        ("to_constraints", |o| P::from_generators(o.dimension, &o.rows.generators).constraints().len()),
        ("meet", |o| finish([o.first.meet(&o.second)])),
        ("containment", |o| usize::from(o.first.contains(&o.sides[0])) + usize::from(o.first.contains(&o.second))),
        ("split", |o| finish(<[P; 2]>::from(o.first.split(&o.rows.cut)))),
        ("exact_hull", |o| finish(o.sides[0].exact_hull(&o.sides[1])) + finish(o.first.exact_hull(&o.second))),
        ("projection", |o| finish([o.first.resize(o.dimension - 1)])),
        ("positive_post_flow", |o| finish([o.first.positive_post_flow(&o.rates)])),
        ("difference", |o| finish(o.first.difference(&o.second))),
    ];
    let operands: Vec<Operands<P>> =
        workload.cases.iter().map(|case| Operands::new(workload.dimension, case)).collect();
    for (name, operation) in operations {
        // The wrapper decides containment on its cached rows, without PPL.
        let side = if (name, P::BACKEND) == ("containment", "ppl") { "cached" } else { P::BACKEND };
        measure(criterion, name, side, workload, &operands, operation);
    }
}

fn measure_ppls_containment(criterion: &mut Criterion, workload: &Workload) {
    let build = |case: &Case| {
        let side = [&case.first[..], std::slice::from_ref(&case.cut)].concat();
        [&case.first, &side, &case.second].map(|rows| {
            let polyhedron: Direct = Direct::from_constraints(workload.dimension, rows).unwrap();
            polyhedron.convert().map(|()| polyhedron).unwrap()
        })
    };
    let operands: Vec<[Direct; 3]> = workload.cases.iter().map(build).collect();
    measure(criterion, "containment", "ppl", workload, &operands, |[first, inner @ ..]| {
        inner.iter().filter(|inner| first.contains(inner).unwrap()).count()
    });
}

/// Unlike the wall clock, this stands still while other programs have the processor.
fn processor_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live `timespec`.
    assert_eq!(unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) }, 0);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

fn measure<T>(
    criterion: &mut Criterion,
    name: &str,
    side: &str,
    workload: &Workload,
    cases: &[T],
    run: fn(&T) -> usize,
) {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(cases.len() as u64));
    let id = BenchmarkId::new(side, format!("{}-{}", workload.name, workload.dimension));
    group.bench_function(id, |bencher| {
        bencher.iter_custom(|passes| {
            let start = processor_time();
            for _ in 0..passes {
                black_box(cases.iter().map(|case| run(black_box(case))).sum::<usize>());
            }
            processor_time() - start
        });
    });
    group.finish();
}

fn kernel(criterion: &mut Criterion) {
    for workload in workloads::all() {
        measure_back_end::<Poly>(criterion, &workload);
        measure_back_end::<NncPolyhedron>(criterion, &workload);
        measure_ppls_containment(criterion, &workload);
    }
}

criterion_group!(benches, kernel);
criterion_main!(benches);
