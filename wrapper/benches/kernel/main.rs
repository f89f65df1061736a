//! Times each operation on the kernel, on PPL's C interface, and on our wrapper of it. `scripts/bench-kernel` runs this.
//!
//! - `kernel time SECONDS FILTER` prints a line for each measurement whose name contains the filter: operation,
//!   workload, dimension, side, nanoseconds for one case, and a checksum on which all sides must agree.
//! - `kernel dump` prints the workloads, for the driver of another library.
//! - `kernel convert SECONDS SIDE` times the conversion of one closed polyhedron, read from standard input.
//!
//! Each side starts from operands in its own form, with both descriptions. A cut is finished when the emptiness of each
//! part is known, and any other result when its constraints are.

mod ppl;
mod workloads;

use std::hint::black_box;
use std::time::Duration;
use std::{env, io};

use nnc_polyhedra::{Poly, Polyhedron};
use ppl_polyhedra::{NncPolyhedron, raw};
use workloads::{Case, Description, Workload};

/// Each measurement is the fastest of this many batches.
const BATCHES: u32 = 5;

/// PPL takes most of a minute for each of these cases.
const LEFT_OUT: &str = "positive_post_flow random 6 ";

/// A name, and a function that returns its share of the checksum.
type Operation<T> = (&'static str, fn(&T) -> usize);

struct Operands<P> {
    rows: Case,
    first: P,
    second: P,
    rates: P,
    /// The two sides of the cut: subsets of the first polyhedron whose union is convex.
    sides: [P; 2],
}

/// Makes a result drop its redundant constraints, without copying them out.
fn described<P: Polyhedron>(result: P) -> P {
    black_box(result.violations_by(&result, 0));
    result
}

fn count_filled<P: Polyhedron>(results: impl IntoIterator<Item = P>) -> usize {
    results.into_iter().filter(|result| !result.is_empty()).count()
}

impl<P: Polyhedron> Operands<P> {
    fn new(dimension: usize, rows: &Case) -> Self {
        let [first, second, rates] =
            [&rows.first, &rows.second, &rows.rates].map(|rows| described(P::from_constraints(dimension, rows)));
        let sides = <[P; 2]>::from(first.split(&rows.cut)).map(described);
        Self { rows: rows.clone(), first, second, rates, sides }
    }

    /// The tests for containment and for an exact hull each run on a pair that passes and on the two neighbours.
    const OPERATIONS: [Operation<Self>; 9] = [
        ("to_generators", |o| {
            let set = P::from_constraints(o.first.dimension(), &o.rows.first);
            usize::from(!black_box(set.generators()).is_empty())
        }),
        ("to_constraints", |o| count_filled([described(P::from_generators(o.first.dimension(), &o.rows.generators))])),
        ("meet", |o| count_filled([o.first.meet(&o.second)])),
        ("containment", |o| usize::from(o.first.contains(&o.sides[0])) + usize::from(o.first.contains(&o.second))),
        ("split", |o| count_filled(<[P; 2]>::from(o.first.split(&o.rows.cut)))),
        ("exact_hull", |o| {
            let unions = [o.sides[0].exact_hull(&o.sides[1]), o.first.exact_hull(&o.second)];
            count_filled(unions.into_iter().flatten().map(described))
        }),
        ("projection", |o| count_filled([described(o.first.resize(o.first.dimension() - 1))])),
        ("positive_post_flow", |o| count_filled([described(o.first.positive_post_flow(&o.rates))])),
        ("difference", |o| count_filled(o.first.difference(&o.second)).min(1)),
    ];
}

/// Unlike the wall clock, this stands still while other programs have the processor.
fn processor_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live `timespec`.
    assert_eq!(unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) }, 0);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// The time of one pass, and its result. A pass that takes all the time is not repeated.
fn measure(limit: Duration, pass: &dyn Fn() -> usize) -> (Duration, usize) {
    let start = processor_time();
    let checksum = pass();
    let first = processor_time() - start;
    let passes = (limit / BATCHES).div_duration_f64(first).max(1.0) as u32;
    let batch = |_| {
        let start = processor_time();
        (0..passes).for_each(|_| _ = black_box(pass()));
        (processor_time() - start) / passes
    };
    ((0..if first < limit { BATCHES } else { 0 }).map(batch).min().unwrap_or(first), checksum)
}

struct Timer<'a> {
    limit: Duration,
    filter: &'a str,
    workload: &'a Workload,
}

impl Timer<'_> {
    fn run<T>(&self, side: &str, operations: &[Operation<T>], build: impl Fn(usize, &Case) -> T) {
        let Workload { name, dimension, cases } = self.workload;
        let mut operands = None;
        for (operation, run) in operations {
            let label = format!("{operation} {name} {dimension} {side}");
            if label.contains(self.filter) && !label.starts_with(LEFT_OUT) {
                let operands: &Vec<T> =
                    operands.get_or_insert_with(|| cases.iter().map(|case| build(*dimension, case)).collect());
                let (time, checksum) = measure(self.limit, &|| operands.iter().map(|case| run(black_box(case))).sum());
                println!("{label} {} {checksum}", time.as_nanos() / cases.len() as u128);
            }
        }
    }
}

fn time_all(limit: Duration, filter: &str) {
    for workload in &workloads::all() {
        let timer = Timer { limit, filter, workload };
        timer.run("rust", &Operands::<Poly>::OPERATIONS, Operands::new);
        timer.run("ppl", &ppl::Operands::OPERATIONS, ppl::Operands::new);
        timer.run("wrapper", &Operands::<NncPolyhedron>::OPERATIONS, Operands::new);
    }
}

/// Prints the nanoseconds, and for the kernel the number of rows of the other description.
fn time_conversion(limit: Duration, side: &str) {
    let (dimension, rows) = Description::read(&io::read_to_string(io::stdin()).expect("the input is text"));
    let (time, count) = match (side, &rows) {
        ("ppl", _) => measure(limit, &ppl::conversion(dimension, &rows)),
        (_, Description::Constraints(rows)) => {
            measure(limit, &|| Poly::from_constraints(dimension, rows).generators().len())
        }
        (_, Description::Generators(rows)) => {
            measure(limit, &|| Poly::from_generators(dimension, rows).constraints().len())
        }
    };
    println!("{} {count}", time.as_nanos());
}

fn main() {
    let arguments: Vec<String> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let seconds = |text: &str| Duration::from_secs_f64(text.parse().expect("the time is a number of seconds"));
    let run = |_: &raw::Lock<'_>| {
        match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["dump"] => workloads::all().iter().for_each(Workload::print),
            ["convert", limit, side] => time_conversion(seconds(limit), side),
            ["time", limit, filter] => time_all(seconds(limit), filter),
            _ => time_all(Duration::from_millis(10), arguments.first().map_or("", String::as_str)),
        }
        Ok(())
    };
    raw::with_lock(run).expect("PPL starts");
}
