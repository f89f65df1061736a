//! Random affine games: their code against an integrator, and their losses too.

use std::fmt::Write;
use std::process::Command;
use std::time::Duration;

use lha_synth::certificate::Checked;
use lha_synth::controller::Scales;
use lha_synth::geometry::Action;
use lha_synth::model::Objective;
use lha_synth::synthesis::Verdict;
use lha_synth::{Problem, Solved};
use num_traits::ToPrimitive;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{affine, is_in_steps};
use crate::common;
use crate::support::*;

/// In each mode x' = A·x + b, give or take a disturbance. The cube [-1, 1]ⁿ is safe.
pub struct Plant {
    /// For each mode, the rows of A, each followed by its entry of b.
    modes: Vec<Vec<Vec<f64>>>,
    pub disturbance: f64,
    error: f64,
    period: f64,
    /// Ticks between two commands.
    dwell: u32,
    /// The longest delay of a command, as a share of the period.
    delay: f64,
    /// What an open door adds to the first rate. The environment opens and shuts it at will.
    draught: f64,
    objective: Objective,
    start: Vec<f64>,
}

/// The first coordinate is at most this in the goal, and at least its negative in a second one.
const GOAL: f64 = -0.2;

impl Plant {
    pub fn new(seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let size = *[1, 2, 2, 2, 3, 4].choose(random).unwrap();
        let mut tenths = |most: i32| f64::from(random.random_range(-most..=most)) / 10.0;
        let shared: Vec<Vec<f64>> =
            (0..size).map(|row| (0..size).map(|at| tenths(3) - 0.25 * f64::from(at == row)).collect()).collect();
        // Modes come in pairs that push against each other.
        let mut modes = Vec::new();
        for axis in 0..size.min(3) {
            let push: Vec<f64> = (0..size).map(|at| tenths(2) + 0.5 * f64::from(at == axis)).collect();
            for sign in [1.0, -1.0] {
                let row = |(row, push): (&Vec<f64>, &f64)| {
                    row.iter().map(|it| it + tenths(1) / 2.0).chain([sign * push]).map(short).collect()
                };
                modes.push(shared.iter().zip(&push).map(row).collect());
            }
        }
        let start = (0..size).map(|_| tenths(8)).collect();
        let mut one_of = |values: &[f64]| *values.choose(random).unwrap();
        Self {
            modes,
            start,
            disturbance: one_of(&[0.0, 0.0, 0.02, 0.1, 0.6]),
            error: one_of(&[0.0, 0.01, 0.05]),
            period: one_of(&[0.25, 0.5, 0.5, 1.0, 3.0]),
            dwell: one_of(&[0.0, 0.0, 0.0, 2.0]) as u32,
            delay: one_of(&[0.0, 0.0, 0.0, 0.0, 0.25]),
            draught: one_of(&[0.0, 0.0, 0.0, 0.0, 0.1]),
            objective: *[Objective::Safety, Objective::Safety, Objective::Reach, Objective::Stay, Objective::Recur]
                .choose(random)
                .unwrap(),
        }
    }

    pub fn size(&self) -> usize {
        self.start.len()
    }

    fn doors(&self) -> usize {
        1 + usize::from(self.draught > 0.0)
    }

    fn text(&self) -> String {
        let list = |count: usize, item: &dyn Fn(usize) -> String, glue: &str| {
            (0..count).map(item).collect::<Vec<_>>().join(glue)
        };
        let each = |item: &dyn Fn(usize) -> String| list(self.size(), item, " & ");
        let (labels, keep) =
            (list(self.modes.len(), &|it| format!("to{it}"), ", "), each(&|at| format!("x{at}' == x{at}")));
        let mut text = format!(
            "automaton plant contr_var: {}; synclabs: {labels}{};\n",
            list(self.size(), &|at| format!("x{at}"), ", "),
            ", door".repeat(self.doors() - 1)
        );
        for (mode, door) in (0..self.modes.len()).flat_map(|mode| (0..self.doors()).map(move |door| (mode, door))) {
            let flow = |at: usize| {
                let row = &self.modes[mode][at];
                let rate = list(self.size(), &|it| format!("({})*x{it}", row[it]), " + ");
                let push = |sign: f64| {
                    short(row[self.size()] + sign * self.disturbance + self.draught * f64::from(door == 1 && at == 0))
                };
                format!("{rate} + ({}) <= x{at}' <= {rate} + ({})", push(-1.0), push(1.0))
            };
            _ = writeln!(text, "loc m{mode}d{door}: while true wait {{ {} }};", each(&flow));
            for other in (0..self.modes.len()).filter(|&other| other != mode) {
                _ = writeln!(text, "when true sync to{other} do {{ {keep} }} goto m{other}d{door};");
            }
            if self.doors() == 2 {
                _ = writeln!(text, "when true sync door do {{ {keep} }} goto m{mode}d{};", 1 - door);
            }
        }
        _ = writeln!(
            text,
            "initially: m0d0 & {}; end controllable: {labels};",
            each(&|at| format!("x{at} == {}", self.start[at]))
        );
        _ = writeln!(
            text,
            "safe = plant.{{ $ & {} }}; objective: {};",
            each(&|at| format!("-1 <= x{at} <= 1")),
            self.objective
        );
        let goals =
            [format!("goal = plant.{{ $ & x0 <= {GOAL} }};"), format!("goal2 = plant.{{ $ & x0 >= {} }};", -GOAL)];
        text + &goals[..usize::from(!self.objective.is_safety()) + usize::from(self.objective.revisits())].concat()
    }

    pub fn problem(&self) -> Problem {
        let mut problem = affine(Problem::from_text("random.pha", self.text()), &self.period.to_string());
        for at in (0..self.size()).filter(|_| self.error > 0.0) {
            problem = problem.sensor(format!("x{at}"), self.error);
        }
        let problem = if self.dwell > 0 { problem.dwell(f64::from(self.dwell) * self.period) } else { problem };
        if self.delay > 0.0 { problem.delay(0, self.delay * self.period) } else { problem }
    }

    /// One step of Runge and Kutta's method.
    pub fn advance(&self, mode: usize, state: &mut [f64], push: &[f64], time: f64) {
        let rates = |slope: &[f64], share: f64| -> Vec<f64> {
            let point: Vec<f64> =
                state.iter().zip(slope).map(|(value, slope)| value + share * time * slope).chain([1.0]).collect();
            self.modes[mode]
                .iter()
                .zip(push)
                .map(|(row, push)| push + row.iter().zip(&point).map(|(a, b)| a * b).sum::<f64>())
                .collect()
        };
        let first = rates(push, 0.0);
        let second = rates(&first, 0.5);
        let third = rates(&second, 0.5);
        let fourth = rates(&third, 1.0);
        (0..state.len())
            .for_each(|at| state[at] += time * (first[at] + 2.0 * second[at] + 2.0 * third[at] + fourth[at]) / 6.0);
    }

    /// What `affine_loop.c` has to know of it and of its code.
    fn header(&self, code: &str) -> String {
        let Self { modes, disturbance, error, period, dwell, delay, draught, objective, start } = self;
        let braced = |numbers: &dyn std::fmt::Debug| format!("{numbers:?}").replace('[', "{").replace(']', "}");
        let measured = (0..self.size()).filter(|at| code.contains(&format!("int64_t in_x{at};")));
        let read: String = measured.map(|at| format!("now.in_x{at} = llround(y[{at}] * K_SCALE_X{at}); ")).collect();
        let commands: Vec<String> = (0..modes.len()).map(|mode| format!("K_DO_TO{mode}")).collect();
        format!(
            "enum {{ SIZE = {}, MODES = {}, DOORS = {}, DWELL = {dwell} }};
             static const double flows[MODES][SIZE][SIZE + 1] = {}, start[SIZE] = {};
             static const double disturbance = {disturbance}, error = {error}, period = {period}, delay = {delay}, draught = {draught}, goal = {GOAL};
             static const int32_t commands[MODES] = {{{}}};
             #define READ(now, y) {read}
             #define {}\n",
            self.size(), modes.len(), self.doors(), braced(modes), braced(start), commands.join(", "), objective.name().to_uppercase()
        )
    }

    fn assert_code_wins(&self, seed: u64, solved: &Solved) {
        let (folder, code) = (tempfile::tempdir().unwrap(), solved.program(Scales::default()).unwrap().to_c("k"));
        std::fs::write(folder.path().join("plant.h"), self.header(&code)).unwrap();
        std::fs::write(folder.path().join("controller.c"), code).unwrap();
        let (mut compiler, binary) = (Command::new(tool("CC", "cc")), folder.path().join("loop"));
        compiler.args(["-std=c99", "-O1", "-Wall", "-Werror", "-I"]).arg(folder.path());
        assert!(
            compiler
                .arg(common::path("tests/controller/steps/affine_loop.c"))
                .args(["-lm", "-o"])
                .arg(&binary)
                .status()
                .unwrap()
                .success()
        );
        let run = Command::new(binary).output().unwrap();
        assert!(run.status.success(), "seed {seed}: {}", String::from_utf8_lossy(&run.stderr));
    }

    /// The play that is shown ends unsafe and, where the environment has no choice, no other commands last.
    fn assert_loss_is_real(&self, seed: u64, solved: &Solved) {
        let explanation = solved.explanation().unwrap().unwrap();
        let mut state = self.start.clone();
        for (step, (action, to)) in explanation.run.steps.iter().enumerate() {
            let (Action::Delay(time), mode) = (action, to.location / self.doors()) else { continue };
            let mut push = vec![0.0; self.size()];
            for (at, rate) in &explanation.rates[&step] {
                let draught = self.draught * (to.location % self.doors() * usize::from(*at == 0)) as f64;
                push[*at] = rate.constant().to_f64().unwrap() - self.modes[mode][*at][self.size()] - draught;
                assert!(push[*at].abs() <= self.disturbance + 1e-12, "seed {seed}");
            }
            push[0] += self.draught * (to.location % self.doors()) as f64;
            (0..100).for_each(|_| self.advance(mode, &mut state, &push, time.to_f64().unwrap() / 100.0));
        }
        assert!(state.iter().any(|value| value.abs() > 1.0), "seed {seed}: {state:?}");
        if self.disturbance + self.draught + self.delay == 0.0 && self.dwell == 0 && self.objective != Objective::Reach
        {
            assert!(!self.can_last(&self.start, 60, &mut 20_000), "seed {seed}");
        }
    }

    /// Whether some commands keep a state safe for so many ticks, as far as a search of some steps finds.
    fn can_last(&self, start: &[f64], ticks: usize, steps: &mut usize) -> bool {
        let mut lasts = |mode: usize| {
            let mut state = start.to_vec();
            let mut stays_safe = |_| {
                self.advance(mode, &mut state, &vec![0.0; self.size()], self.period / 32.0);
                state.iter().all(|value| value.abs() <= 1.0)
            };
            *steps = steps.saturating_sub(1);
            *steps > 0 && (0..32).all(&mut stays_safe) && self.can_last(&state, ticks - 1, steps)
        };
        ticks == 0 || (0..self.modes.len()).any(&mut lasts)
    }
}

fn short(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

/// By default it plays a few that are decided quickly. `LHA_SYNTH_STEP_GAMES` plays so many instead.
#[test]
fn code_is_safe_against_an_integrator_and_each_loss_is_real() {
    let some = || vec![0, 1, 3, 6, 7, 8, 13, 19, 27, 31];
    let seeds = std::env::var("LHA_SYNTH_STEP_GAMES").map_or_else(|_| some(), |it| (0..it.parse().unwrap()).collect());
    let (mut won, mut lost) = (0, 0);
    for &seed in &seeds {
        let plant = Plant::new(seed);
        // A game that the searches leave open goes on to cells, perhaps for ever.
        let limit = if seeds == some() { free() } else { free().timeout(Duration::from_secs(2)) };
        let Ok(mut solved) = plant.problem().budget(limit).solve() else { continue };
        solved.set_limits(free(), None);
        if !is_in_steps(&solved) {
            continue;
        }
        assert_eq!(checked(solved.certificate().unwrap()), Checked::Proved, "seed {seed}");
        if solved.verdict() == Verdict::Controllable {
            plant.assert_code_wins(seed, &solved);
            won += 1;
        } else {
            plant.assert_loss_is_real(seed, &solved);
            lost += 1;
        }
    }
    println!("of {} games, {won} were won in steps and {lost} lost", seeds.len());
    assert!(won > 0 && lost > 0);
}

#[test]
fn a_start_just_beyond_the_closed_form_is_never_won_and_one_just_within_is() {
    for seed in 0..count(3, 100) as u64 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (limit, lag, ticks) = (random.random_range(26..40), random.random_range(10..30), random.random_range(1..4));
        // The heater has to stay on for so many ticks, and the room may not pass 22.
        let bound = f64::from(limit) - f64::from(limit - 22) * (f64::from(ticks) / 2.0 / f64::from(lag)).exp();
        let verdict = |start: f64| {
            let text = format!(
                "automaton room contr_var: x, t; synclabs: switch;
                 loc on: while true wait {{ x' == ({limit} - x)/{lag} & t' == 1 }}; when t >= {ticks}/2 sync switch do {{ x' == x & t' == 0 }} goto off;
                 loc off: while true wait {{ x' == -x/{lag} & t' == 1 }}; when t >= {ticks}/2 sync switch do {{ x' == x & t' == 0 }} goto on;
                 initially: on & x == {start:.6} & t == 0; end
                 controllable: switch; safe = room.{{ $ & 12 <= x <= 22 }};"
            );
            affine(Problem::from_text("room.pha", text), "1/2").solve().unwrap().verdict()
        };
        assert_eq!(
            [bound * 0.999, bound * 1.001].map(verdict),
            [Verdict::Controllable, Verdict::Uncontrollable],
            "seed {seed}"
        );
    }
}
