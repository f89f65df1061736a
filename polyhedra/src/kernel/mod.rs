//! The pure-Rust back end.
//!
//! A `Poly` has one of two forms, fixed when it is made. The other form is derived on demand and never chooses a path,
//! so a result does not depend on what was cached, or on threads.
//!
//! **With generators.** The double description of the closure, minus some faces. Each removed face is a strict row with
//! the set of generators on it. There is no extra dimension for strictness.
//!
//! - One incremental routine converts in both directions. It sorts many rows, so their given order does not matter. No
//!   one order suits every polytope, so two take turns on a large one.
//! - Adjacency and redundancy are decided on saturation bit sets. In a large cone, bit-sliced counters first find the
//!   few rays that share enough rows with a ray, 256 at a time.
//! - Adding generators (hull, flow, image) tells which sets of generators span no point. A search down the face lattice
//!   finds the largest faces within those sets, and removes them.
//! - Each operation first runs on `i64` rows with one-word bit sets, then on longer bit sets, then on big integers, and
//!   its result is stored in the smallest form that fits. Words stay below 2⁵⁷, so scalar products in `i128` cannot
//!   overflow.
//! - Rows are divided by their gcd only once they have grown. Equalities and lines are kept in echelon form, so numbers
//!   do not grow along a chain of operations.
//! - Both sides of a cut come from one conversion step, and difference is built on that. Scratch buffers belong to the
//!   thread.
//! - Debug builds check the invariants of every result.
//!
//! Long loops of both forms account for their work, which is where `interruptible` polls and unwinds. Scratch state is
//! reloaded by each operation, and a cache is set only when its value is complete.
//!
//! There are no explicit vector instructions. Small rows have 3 to 7 entries and their scans end early, so they get
//! loops of a fixed length, and the counters for large cones are written for the compiler to vectorise.

mod adjacency;
mod big;
mod bits;
mod body;
mod cone;
mod convex_union;
mod cut;
mod describe;
mod faces;
mod invariants;
mod minimize;
mod number;
mod order;
mod poly;
mod shape;
mod span;
mod sparse;
mod tier;
mod words;
mod workspace;

pub use poly::Poly;
