//! A search for few variables: the readings are cut into tiles, and the game on those is solved.
//!
//! It goes from one precision to a finer one. At each, only tiles at the border of the region are cut. So the region grows
//! toward the whole winning one, and each tile permits all that is safe in it.

mod border;
mod graph;
mod solved;
mod tiles;
mod writing;

use lha_checker::steps::Strategy;

use self::border::Border;
use self::graph::Luck;
use self::solved::Solved;
use self::tiles::Tiles;
use super::modes::Modes;
use super::scene::{Finding, GROWTH, Scene};
use crate::model::Objective;
use crate::synthesis::meter::{Meter, Pause};

/// The region stops growing once a finer precision adds less than this share of it.
const LEAST_GAIN: f64 = 0.01;
/// It does so too once it has this many tiles in all modes, since proofs and code grow with them.
const ENOUGH_TILES: usize = 10_000;
/// The search gives up at this many tiles, for all acts.
const MOST_OUTLOOKS: usize = 1 << 20;
/// Each precision is this much finer than the one before.
const REFINEMENT: f64 = 2.0;
const FINEST: f64 = 1e-5;
/// Controls get this precision even if the region has stopped growing, since a coarse tile permits few of their values.
const FOR_A_SHIELD: f64 = 1.0 / 256.0;

/// A strategy whose decisions are some rests apart.
pub(super) fn search(scene: &Scene, rests: &[u32], meter: &Meter<'_>) -> Finding<Strategy> {
    let Some(modes) = Modes::new(scene, rests) else { return Ok(None) };
    let mut tiles = Tiles::new(scene, &modes);
    let (mut precision, objective) = (tiles.coarseness(0), scene.board.plant.objective());
    let mut solved = Solved::new(&mut tiles, Luck::Bad);
    while !solved.holds_start(&tiles, Luck::Bad) {
        let hopes = Solved::new(&mut tiles, Luck::Good);
        if precision < FINEST
            || tiles.all.len() * modes.acts.len() > MOST_OUTLOOKS
            || !hopes.holds_start(&tiles, Luck::Good)
        {
            return Ok(None);
        }
        precision /= REFINEMENT;
        match objective {
            Objective::Safety | Objective::Stay => Border::new(&mut tiles, precision, |_| true).erode(meter)?,
            Objective::Recur => cut_all(&mut tiles, precision, &hopes, meter)?,
            Objective::Reach => {}
        }
        if objective.settles() || objective.ends_in_goal() {
            let core = Solved::new(&mut tiles, Luck::Bad);
            Border::new(&mut tiles, precision, |position| core.is_won(position)).grow(meter)?;
        }
        solved = Solved::new(&mut tiles, Luck::Bad);
    }

    meter.allow(GROWTH);
    let has_levels = objective.is_safety() && scene.board.plant.game.provenance().levels().is_some();
    let (mut count, mut volume) = solved.size(&tiles);
    while count < ENOUGH_TILES {
        precision /= REFINEMENT;
        let result = Border::new(&mut tiles, precision, |position| solved.is_won(position)).grow(meter);
        solved = Solved::new(&mut tiles, Luck::Bad);
        let before = volume;
        (count, volume) = solved.size(&tiles);
        match result {
            Ok(()) if volume > before * (1.0 + LEAST_GAIN) || has_levels && precision > FOR_A_SHIELD => {}
            Ok(()) | Err(Pause::Paused) => break,
            Err(stop) => return Err(stop),
        }
    }
    Ok(Some(solved.strategy(&tiles)))
}

/// Cuts each tile that luck would win. A round of goals is won all at once, so there is no border to follow until it is.
fn cut_all(tiles: &mut Tiles<'_>, precision: f64, hopes: &Solved, meter: &Meter<'_>) -> Result<(), Pause> {
    let is_hopeful = |&tile: &usize| (0..tiles.acts.len()).any(|class| hopes.is_won(tiles.position(tile, class)));
    let mut open: Vec<usize> = tiles.leaves().filter(is_hopeful).collect();
    while let Some(tile) = open.pop() {
        if tiles.coarseness(tile) > precision {
            meter.charge(2 * tiles.cost())?;
            open.extend([tiles.all.len(), tiles.all.len() + 1]);
            tiles.cut(tile);
        }
    }
    Ok(())
}
