//! Random affine plants under their controllers, integrated by the Runge-Kutta method with no help from the library.

use lha_synth::controller::{Controller, Decision, Ending};
use lha_synth::geometry::State;
use lha_synth::polyhedra::{BigRational, Poly};
use lha_synth::synthesis::Verdict;
use lha_synth::{Problem, Solved};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::cells::{assert_is_proved, assert_runs, plant};
use crate::support::*;

const BOUND: f64 = 4.0;
/// The step of the integration. It divides the dwell time and the period.
const STEP: f64 = 1.0 / 32.0;
const PACE: f64 = 0.5;

/// `x' = a x + b + w` in each mode, with a disturbance `w` on the first variable. A command leads to the next mode.
struct Plant {
    matrices: Vec<Vec<Vec<f64>>>,
    offsets: Vec<Vec<f64>>,
    noise: f64,
    is_open: bool,
    /// Otherwise it has a dwell time.
    is_sampled: bool,
}

impl Plant {
    fn random(random: &mut ChaCha8Rng) -> Self {
        let (size, modes) = (random.random_range(1..=2), random.random_range(2..=3));
        let mut eighths = |range: std::ops::RangeInclusive<i32>| f64::from(random.random_range(range)) / 8.0;
        let (mut matrices, mut offsets) = (Vec::new(), Vec::new());
        for mode in 0..modes {
            let mut entry = |row: usize, column: usize| match (row, column) {
                (0, 0) => eighths(-3..=1),
                (1, 1) => eighths(-8..=-4),
                _ => eighths(-2..=2),
            };
            matrices.push((0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect());
            let push = eighths(8..=24) * if mode % 2 == 0 { 1.0 } else { -1.0 };
            offsets.push([push, eighths(-4..=4)][..size].to_vec());
        }
        let noise = eighths(0..=3);
        Self { matrices, offsets, noise, is_open: random.random_bool(0.3), is_sampled: random.random_bool(0.5) }
    }

    fn size(&self) -> usize {
        self.offsets[0].len()
    }

    fn problem(&self, bands: usize) -> Problem {
        let names = &["x", "y"][..self.size()];
        let each = |write: &dyn Fn(&str) -> String, joint| Vec::from_iter(names.iter().map(|it| write(it))).join(joint);
        let location = |mode: usize| {
            let rate = |row: usize| {
                let terms = self.matrices[mode][row].iter().zip(names).map(|(a, name)| format!("({a})*{name} + "));
                let (sum, noise) = (terms.collect::<String>(), if row == 0 { self.noise } else { 0.0 });
                let offset = self.offsets[mode][row];
                format!("{sum}({}) <= {}' <= {sum}({})", offset - noise, names[row], offset + noise)
            };
            let (flow, next) =
                (Vec::from_iter((0..self.size()).map(rate)).join(" & "), (mode + 1) % self.offsets.len());
            format!("loc m{mode}: while true wait {{ {flow} }}; when true sync turn goto m{next};")
        };
        let below = if self.is_open { "<" } else { "<=" };
        let text = format!(
            "automaton m contr_var: {}; synclabs: turn; {} initially: m0 & {}; end
             controllable: turn; safe = m.{{ $ & {} }};",
            each(&str::to_owned, ", "),
            (0..self.offsets.len()).map(location).collect::<String>(),
            each(&|name| format!("{name} == 0"), " & "),
            each(&|name| format!("-{BOUND} {below} {name} {below} {BOUND}"), " & "),
        );
        let is_read = |column: usize| self.matrices.iter().flatten().any(|row| row[column] != 0.0);
        let grid = (0..self.size()).filter(|&it| is_read(it)).map(|it| format!("{}=-4:4:{bands}", names[it]));
        let grid = Some(Vec::from_iter(grid).join(",")).filter(|grid| !grid.is_empty());
        let problem = plant(&text).cells(grid.unwrap_or("auto".to_owned())).budget(free().max_iterations(12));
        if self.is_sampled { problem.period(PACE) } else { problem.dwell(PACE) }
    }

    fn advanced(&self, mode: usize, values: &[f64], disturbance: f64, time: f64) -> Vec<f64> {
        let rates = |at: &[f64]| -> Vec<f64> {
            let linear = |row: usize| self.matrices[mode][row].iter().zip(at).map(|(a, x)| a * x).sum::<f64>();
            let noise = |row: usize| if row == 0 { disturbance } else { 0.0 };
            (0..at.len()).map(|row| linear(row) + self.offsets[mode][row] + noise(row)).collect()
        };
        let along = |rates: &[f64], time: f64| Vec::from_iter(values.iter().zip(rates).map(|(x, f)| x + f * time));
        let first = rates(values);
        let second = rates(&along(&first, time / 2.0));
        let third = rates(&along(&second, time / 2.0));
        let fourth = rates(&along(&third, time));
        let mean = (0..values.len()).map(|at| (first[at] + 2.0 * (second[at] + third[at]) + fourth[at]) / 6.0);
        along(&Vec::from_iter(mean), time)
    }

    /// Runs the closed loop from a winning state, and returns the number of commands.
    fn run(&self, controller: &Controller<Poly>, start: Vec<f64>, random: &mut ChaCha8Rng) -> usize {
        let (mut mode, mut values, mut clock, mut commands) = (0, start, PACE, 0);
        let mut disturbance = 0.0;
        for _ in 0..400 {
            if random.random_bool(0.1) {
                disturbance = self.noise * f64::from(random.random_range(-1..=1));
            }
            let later = |time: f64| state_of(mode, &self.advanced(mode, &values, disturbance, time), clock + time);
            let mut time = if clock < PACE { STEP.min(PACE - clock) } else { STEP };
            let turns = if self.is_sampled && clock == PACE {
                let Decision::Act(command) = controller.decide(&later(0.0)) else { panic!("no command at {values:?}") };
                let edge = controller.commands(mode)[command].edges()[0];
                (time, clock) = (0.0, 0.0);
                controller.game().automaton().edges()[edge].target() != mode
            } else if self.is_sampled || controller.decide(&later(time)) == Decision::Wait {
                false
            } else {
                // An ideal controller acts at the last moment at which it may wait.
                let (mut may_wait, mut may_not) = (0.0, time);
                for _ in 0..30 {
                    let middle = f64::midpoint(may_wait, may_not);
                    *if controller.decide(&later(middle)) == Decision::Wait { &mut may_wait } else { &mut may_not } =
                        middle;
                }
                time = may_wait;
                assert!(clock + time > PACE - 1e-6, "it must act too early, at {values:?}");
                true
            };
            values = self.advanced(mode, &values, disturbance, time);
            clock += time;
            assert!(values.iter().all(|value| value.abs() <= BOUND + 1e-6), "{values:?} is unsafe");
            if turns {
                (mode, clock, commands) = ((mode + 1) % self.offsets.len(), 0.0, commands + 1);
            }
        }
        commands
    }
}

fn state_of(location: usize, values: &[f64], clock: f64) -> State {
    let exact = |value: &f64| BigRational::from_float(*value).unwrap();
    State { location, values: values.iter().chain([&clock]).map(exact).collect() }
}

#[test]
fn random_plants_stay_safe_and_finer_cells_win_more() {
    let (wanted, mut controlled, mut commands) = (count(4, 200), 0, 0);
    for seed in 0.. {
        if controlled == wanted {
            break;
        }
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let plant = Plant::random(&mut random);
        println!("seed {seed}");
        let bands = if plant.size() == 1 { 3 } else { 1 };
        let [coarse, fine] = [bands, 2 * bands].map(|bands| plant.problem(bands).solve().unwrap());
        let region = |solved: &Solved| solved.winning().ok().cloned();
        let Some((small, large)) = region(&coarse).zip(region(&fine)) else { continue };
        assert_eq!(small.state_outside(&large), None);
        if fine.verdict() != Verdict::Controllable || fine.cells().is_none() {
            continue;
        }
        assert_is_proved(&plant.problem(2 * bands), &fine);
        let controller = fine.controller().unwrap();
        assert_runs(controller, Ending::Completed);
        commands += plant.run(controller, vec![0.0; plant.size()], &mut random);
        let start: Vec<f64> = (0..plant.size()).map(|_| random.random_range(-BOUND..BOUND)).collect();
        if large.contains(&state_of(0, &start, PACE)) {
            commands += plant.run(controller, start, &mut random);
        }
        controlled += 1;
    }
    assert!(commands > wanted, "the controllers had next to nothing to do");
}
