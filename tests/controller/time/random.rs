//! Random plants with free commands, forced jumps and invariants.

use std::collections::BTreeMap;

use lha_synth::limits::Stop;
use lha_synth::model::Outcomes;
use num_traits::Signed;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const STEPS: usize = 120;

struct Dice(ChaCha8Rng);

impl Dice {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        *items.choose(&mut self.0).unwrap()
    }

    fn bound(&mut self, variable: &str, is_upper: bool) -> String {
        let relation = self.pick(if is_upper { &["<=", "<=", "<"] } else { &[">=", ">=", ">"] });
        format!("{variable} {relation} {}", self.0.random_range(1..=5) * if is_upper { 1 } else { -1 })
    }

    /// The level `x` tends to rise in even modes and to fall in odd ones. `y` is a clock or a second level.
    fn location(&mut self, mode: usize, modes: usize) -> String {
        let rises = mode.is_multiple_of(2) != self.0.random_bool(0.15);
        let (least, most) = self.pick(&[(1, 1), (1, 2), (2, 2), (0, 1), (1, 3)]);
        let rate = if rises { format!("{least} <= x' <= {most}") } else { format!("-{most} <= x' <= -{least}") };
        let second_rate = self.pick(&["y' == 1", "y' == 1", "y' == 0", "-1 <= y' <= 0", "y' == x'"]);
        let wall = self.pick(&[None, Some(("x", rises)), Some(("x", rises)), Some(("y", true))]);
        let invariant = wall.map_or("true".to_owned(), |(variable, is_upper)| self.bound(variable, is_upper));

        let mut jumps = vec![("act", self.guard(), (mode + 1) % modes)];
        if self.0.random_bool(0.3) {
            jumps.push(("undo", self.guard(), self.0.random_range(0..modes)));
        }
        if let [variable, relation, bound] = invariant.split(' ').collect::<Vec<_>>()[..]
            && self.0.random_bool(0.8)
        {
            let slack = if relation.ends_with('=') { self.pick(&["0", "0", "1"]) } else { "1" };
            let near = if relation.starts_with('<') { format!(">= {bound} -") } else { format!("<= {bound} +") };
            jumps.push(("fault", format!("{variable} {near} {slack}"), self.0.random_range(0..modes)));
        }
        if self.0.random_bool(0.15) {
            jumps.push(("fault", self.guard(), self.0.random_range(0..modes)));
        }
        let jumps = jumps.into_iter().map(|(label, guard, target)| {
            let (x, y) = (self.pick(&["x", "x", "x", "x", "0", "-x"]), self.pick(&["y", "y", "0"]));
            format!("  when {guard} sync {label} do {{ x' == {x} & y' == {y} }} goto m{target};\n")
        });
        format!("loc m{mode}: while {invariant} wait {{ {rate} & {second_rate} }};\n{}", jumps.collect::<String>())
    }

    fn guard(&mut self) -> String {
        let (variable, is_upper) = (self.pick(&["x", "y"]), self.0.random_bool(0.5));
        if self.0.random_bool(0.7) { "true".to_owned() } else { self.bound(variable, is_upper) }
    }
}

fn random_plant(seed: u64) -> (Problem, String) {
    posed_plant(seed, |problem| problem)
}

/// A random plant with settings that need its text.
fn posed_plant(seed: u64, pose: impl Fn(Problem) -> Problem) -> (Problem, String) {
    let mut dice = Dice(ChaCha8Rng::seed_from_u64(seed));
    let modes = dice.pick(&[2, 2, 3]);
    let locations: String = (0..modes).map(|mode| dice.location(mode, modes)).collect();
    let second = if dice.0.random_bool(0.4) { dice.bound("y", true) } else { "true".to_owned() };
    let safe = format!("$ & {} & {} & {second}", dice.bound("x", true), dice.bound("x", false));
    let problem = pose(plant("x, y", &locations, "m0 & x == 0 & y == 0", &safe));
    // Chance makes slips, which are of no interest here.
    let game = problem.clone().as_written(true).outcomes(Outcomes::Adversarial).game().unwrap().clone();
    let problem = Problem::from_game(with_outcomes(&game, Outcomes::Adversarial)).backend(Backend::Rust).threads(1);
    (problem.budget(free().max_iterations(25)), format!("seed {seed}:\n{locations}safe: {safe}"))
}

/// The run is safe and complete, and time passes in its second half too, unless the environment alone jumps there.
fn assert_time_passes(controller: &Controller<Poly>, seed: u64, name: &str) {
    let (trace, game) = (hostile_run(controller, seed, STEPS), controller.game());
    let shown = || format!("{name}\n{}", trace.run.display(game.automaton()));
    assert!(matches!(trace.ending, Ending::Completed | Ending::Outgrown), "{:?} for {}", trace.ending, shown());
    let late = &trace.run.steps[trace.run.steps.len() / 2..];
    assert!(late.iter().map(|step| duration(&step.0)).sum::<BigRational>().is_positive(), "{}", shown());
}

#[test]
fn every_win_of_a_random_plant_lets_time_pass_and_every_verdict_is_proved() {
    let mut tally = BTreeMap::<String, usize>::new();
    for seed in 0..count(24, 1000) as u64 {
        let (problem, name) = random_plant(seed);
        let (formula, solved) = (problem.clone().as_written(true).solve().unwrap(), problem.solve().unwrap());
        if let (Ok(found), true) = (solved.winning(), formula.is_maximal()) {
            assert_eq!(found.state_outside(formula.winning().unwrap()), None, "{name}");
        }
        if solved.verdict() != Verdict::Unknown {
            let (tied, _) = problem.tie(solved.certificate().unwrap_or_else(|it| panic!("{it}: {name}"))).unwrap();
            assert_eq!(checked(&tied), lha_synth::certificate::Checked::Proved, "{name}");
        }
        if solved.verdict() == Verdict::Controllable {
            let controller = solved.controller().unwrap_or_else(|error| panic!("{error}: {name}"));
            (0..count(1, 3) as u64).for_each(|seed| assert_time_passes(controller, seed, &name));
        } else {
            solved.explanation().unwrap_or_else(|error| panic!("{error}: {name}"));
        }
        let detail = match (solved.pace(), solved.stop()) {
            (Some(_), _) if solved.verdict() == Verdict::Controllable => " at a pace",
            (_, Some(Stop::Zeno)) if solved.verdict() == Verdict::Unknown => " with a cycle",
            _ => "",
        };
        *tally.entry(format!("{:?} as written, {:?}{detail}", formula.verdict(), solved.verdict())).or_default() += 1;
    }
    println!("{tally:#?}");
    for outcome in ["Controllable at a pace", "Uncontrollable"] {
        assert!(tally.contains_key(&format!("Controllable as written, {outcome}")), "{tally:#?}");
    }
}

#[test]
fn every_win_of_staying_in_a_random_plant_is_proved() {
    let (mut plain, mut paced) = (0, 0);
    for seed in 0..count(18, 600) as u64 {
        let goal = ["x >= 0", "x < 1/2", "-1 <= x <= 0"][seed as usize % 3];
        let (problem, name) = posed_plant(seed, |problem| problem.objective(Objective::Stay).goal(goal));
        for problem in [problem.clone().period("1/2").from_initial(true), problem] {
            let solved = problem.solve().unwrap();
            if solved.verdict() == Verdict::Controllable {
                let (tied, _) = problem.tie(solved.certificate().unwrap_or_else(|it| panic!("{it}: {name}"))).unwrap();
                assert_eq!(checked(&tied), lha_synth::certificate::Checked::Proved, "{name}");
                *(if solved.pace().is_some() { &mut paced } else { &mut plain }) += 1;
            }
        }
    }
    println!("{paced} wins at a pace, and {plain} others");
    assert!(plain > 0 && paced > 0);
}

#[test]
fn one_huge_delay_does_not_make_ordinary_steps_a_standstill() {
    let (problem, name) = random_plant(912);
    let solved = problem.solve().unwrap();
    let delays = hostile_run(solved.controller().unwrap(), 0, STEPS).run.steps.into_iter().map(|it| duration(&it.0));
    assert!(delays.max().unwrap() > BigRational::from_integer(1_000_000.into()));
    assert_time_passes(solved.controller().unwrap(), 0, &name);
}
