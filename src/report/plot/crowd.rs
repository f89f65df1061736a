//! Lines that lie too close to tell apart. Drawn in full they would fill an area that the region does not have.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::report::figure::Pixel;

/// So many lines in and around one cell are a crowd.
const CROWD: usize = 3;

type Cell = [i64; 2];

/// The cells along a segment, or that of a point.
fn cells(line: &[Pixel], size: f64) -> FxHashSet<Cell> {
    let (from, to) = (line[0], line[line.len() - 1]);
    let steps = ((to[0] - from[0]).hypot(to[1] - from[1]) / size).ceil().max(1.0);
    let cell =
        |step: u32| [0, 1].map(|i| ((from[i] + (to[i] - from[i]) * f64::from(step) / steps) / size).floor() as i64);
    (0..=steps as u32).map(cell).collect()
}

/// Splits segments and points into those that stand alone, and those that run in a crowd for most of their length.
/// `gap` is the width of a cell in pixels.
pub(super) fn apart_and_crowded(lines: Vec<Vec<Pixel>>, gap: f64) -> [Vec<Vec<Pixel>>; 2] {
    let own: Vec<FxHashSet<Cell>> = lines.iter().map(|line| cells(line, gap)).collect();
    let mut near = FxHashMap::<Cell, usize>::default();
    for cells in &own {
        let around = cells.iter().flat_map(|&[x, y]| (0..9).map(move |step| [x + step % 3 - 1, y + step / 3 - 1]));
        around.collect::<FxHashSet<Cell>>().into_iter().for_each(|cell| *near.entry(cell).or_default() += 1);
    }
    let mut split = [Vec::new(), Vec::new()];
    for (line, cells) in lines.into_iter().zip(own) {
        let is_crowded = 2 * cells.iter().filter(|cell| near[*cell] >= CROWD).count() > cells.len();
        split[usize::from(is_crowded)].push(line);
    }
    split
}
