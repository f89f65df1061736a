//! Random plants, whose runs are followed by the Runge-Kutta method with no help from the library.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::super::RealRun;
use super::search;
use crate::geometry::{Action, float};

const STEP: f64 = 1.0 / 256.0;
/// The shown numbers have six digits.
const TOLERANCE: f64 = 2e-3;
const NOISE: f64 = 0.25;

type Point = [f64; 3];

/// Location number i has one edge, to the next one. A row has a factor for each of `x`, `y` and `t`, and a constant.
struct Mode {
    /// The input `u`, between -1 and 1, adds to the rate of `x`, and noise to that of `y`.
    rates: [[f64; 4]; 3],
    /// The invariant says that this is not negative.
    wall: [f64; 4],
    /// The guard says that the wall is at most so far away.
    reach: f64,
    reset: [[f64; 4]; 3],
}

fn value(row: &[f64; 4], point: Point) -> f64 {
    row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + row[3]
}

fn written(row: &[f64; 4]) -> String {
    format!("({})*x + ({})*y + ({})*t + ({})", row[0], row[1], row[2], row[3])
}

impl Mode {
    fn random(random: &mut ChaCha8Rng) -> Self {
        let mut quarter = |low: i32, high: i32| f64::from(random.random_range(low..=high)) / 4.0;
        Self {
            rates: [
                [quarter(-4, -1), quarter(-6, 6), 0.0, quarter(-4, 4)],
                [quarter(-6, 6), quarter(-4, 0), 0.0, quarter(-4, 4)],
                [0.0, 0.0, 0.0, 1.0],
            ],
            wall: [quarter(-1, 1), quarter(-1, 1), -1.0, quarter(4, 10)],
            reach: quarter(0, 1) * 2.0,
            reset: [[quarter(2, 4), 0.0, 0.0, quarter(-2, 2)], [quarter(-1, 1), quarter(-4, 4), 0.0, 0.0], [0.0; 4]],
        }
    }

    fn text(&self, number: usize, next: usize) -> String {
        let ([x, y, _], [new_x, new_y, _]) = (self.rates.each_ref().map(written), self.reset.each_ref().map(written));
        let (wall, reach) = (written(&self.wall), self.reach);
        let guard = if reach == 0.0 { format!("{wall} == 0") } else { format!("{wall} < {reach}") };
        format!(
            "loc m{number}: while {wall} >= 0 & -1 <= u <= 1
             wait {{ x' == {x} + u & {y} - {NOISE} <= y' <= {y} + {NOISE} & t' == 1 }};
             when {guard} sync go do {{ x' == {new_x} & y' == {new_y} & t' == 0 }} goto m{next};\n"
        )
    }

    fn step(&self, point: Point, pushes: Point, duration: f64) -> Point {
        let rates = |point: Point| [0, 1, 2].map(|at| value(&self.rates[at], point) + pushes[at]);
        let moved = |rates: Point, time: f64| [0, 1, 2].map(|at| point[at] + time * rates[at]);
        let a = rates(point);
        let b = rates(moved(a, duration / 2.0));
        let c = rates(moved(b, duration / 2.0));
        let d = rates(moved(c, duration));
        moved([0, 1, 2].map(|at| (a[at] + 2.0 * b[at] + 2.0 * c[at] + d[at]) / 6.0), duration)
    }

    fn jump(&self, point: Point) -> Point {
        self.reset.each_ref().map(|row| value(row, point))
    }
}

/// Some location and state that a random run comes close to, so that there is something to find.
fn some_end(modes: &[Mode], random: &mut ChaCha8Rng) -> (usize, Point) {
    let (mut location, mut point) = (0, [random.random_range(0.0..1.0), 0.0, 0.0]);
    for _ in 0..random.random_range(2..10) {
        let pushes = [random.random_range(-1.0..1.0), random.random_range(-NOISE..NOISE), 0.0];
        for _ in 0..200 {
            let (mode, next) = (&modes[location], (location + 1) % modes.len());
            let moved = mode.step(point, pushes, STEP);
            if value(&mode.wall, moved) >= 0.0 {
                point = moved;
            } else if value(&modes[next].wall, mode.jump(point)) >= 0.0 {
                (location, point) = (next, mode.jump(point));
            }
        }
    }
    (location, point)
}

/// Follows the choices of a run, checks each of its steps, and returns where it ends.
fn follow(modes: &[Mode], real: &RealRun) -> (usize, Point) {
    let (mut location, mut point) = (0, [0, 1, 2].map(|at| float(&real.run.start.values[at])));
    assert!(real.run.start.location == 0 && (0.0..=1.0).contains(&point[0]) && point[1..] == [0.0; 2]);
    for ((action, shown), drive) in real.run.steps.iter().zip(&real.drives) {
        let mode = &modes[location];
        if let Action::Delay(duration) = action {
            let ([(3, input)], [(1, rate)]) = (&drive.inputs[..], &drive.rates[..]) else { panic!("{drive:?}") };
            let pushes = [float(input), float(rate.constant()) - mode.rates[1][3], 0.0];
            assert!(pushes[0].abs() <= 1.0 && pushes[1].abs() <= NOISE);
            assert_eq!([0, 1].map(|at| float(&rate.coefficient(at))), mode.rates[1][..2]);
            let steps = (float(duration) / STEP).ceil();
            for _ in 0..steps as usize {
                point = mode.step(point, pushes, float(duration) / steps);
                assert!(value(&mode.wall, point) >= -TOLERANCE);
            }
        } else {
            assert!(*action == Action::Jump(location) && value(&mode.wall, point) <= mode.reach + TOLERANCE);
            (location, point) = ((location + 1) % modes.len(), mode.jump(point));
        }
        assert!(shown.location == location && value(&modes[location].wall, point) >= -TOLERANCE);
        assert!((0..3).all(|at| (float(&shown.values[at]) - point[at]).abs() <= TOLERANCE), "{shown:?}, {point:?}");
    }
    (location, point)
}

#[test]
fn each_run_that_is_found_is_one_that_an_integrator_confirms() {
    let seeds: u64 = std::env::var("LHA_SYNTH_SEEDS").map_or(20, |seeds| seeds.parse().unwrap());
    let (mut found, mut jumps) = (0, 0);
    for seed in 0..seeds {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let modes: Vec<Mode> = (0..random.random_range(1..=3)).map(|_| Mode::random(random)).collect();
        let (location, [x, y, _]) = some_end(&modes, random);
        let locations: String = (0..modes.len()).map(|at| modes[at].text(at, (at + 1) % modes.len())).collect();
        let text = format!(
            "automaton m contr_var: x, y, t; input_var: u; synclabs: go;\n{locations}
             initially: m0 & 0 <= x <= 1 & y == 0 & t == 0; end
             forbidden = m.{{ m{location} & -0.05 < x - ({x:.4}) <= 0.05 & -0.05 <= y - ({y:.4}) < 0.05 }};"
        );
        let Some(real) = search(&text, 5) else { continue };
        println!("{text}");
        let (last, end) = follow(&modes, &real);
        assert!(last == location && (end[0] - x).abs().max((end[1] - y).abs()) <= 0.05 + TOLERANCE);
        found += 1;
        jumps += real.run.steps.iter().filter(|step| matches!(step.0, Action::Jump(_))).count() as u64;
    }
    println!("{found} of {seeds} were found, with {jumps} jumps");
    assert!(10 * found >= 7 * seeds && 2 * jumps >= seeds);
}
