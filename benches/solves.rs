//! Whole solves, from the game to its winning region, on each back end.

use std::path::Path;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use lha_synth::formats::{self, LoadOptions};
use lha_synth::polyhedra::{Poly, Polyhedron};
use lha_synth::synthesis::{Options, solve};

fn on_backend<P: Polyhedron>(criterion: &mut Criterion) {
    let mut options = Options::default();
    options.threads = Some(1);
    let mut group = criterion.benchmark_group("solve");
    for name in ["truck-9", "truck-9-1", "drift-4", "drone-2", "tanks-2"] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/games/{name}.pha"));
        let game = formats::load(&[path], &LoadOptions::default()).and_then(|document| document.game()).unwrap();
        group.sample_size(10).bench_function(BenchmarkId::new(P::BACKEND, name), |bencher| {
            bencher.iter(|| solve::<P>(&game, &options).unwrap().solution().unwrap().winning().piece_count());
        });
    }
}

fn solves(criterion: &mut Criterion) {
    on_backend::<Poly>(criterion);
    #[cfg(feature = "ppl")]
    on_backend::<lha_synth::ppl::NncPolyhedron>(criterion);
}

criterion_group!(benches, solves);
criterion_main!(benches);
