//! Games with a goal: seeded random ones, and small ones over a clock `x`.

#![allow(dead_code, reason = "each test program uses a part")]

use lha_synth::limits::Budget;
use lha_synth::{Backend, Problem};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Some games never converge, so the iterations are limited.
pub fn problem(text: &str) -> Problem {
    Problem::from_text("test.pha", text).backend(Backend::Rust).threads(1).budget(Budget::default().max_iterations(40))
}

/// A model whose location `a` has `x' == 1`. The locations `dead` and `done` are still, and `go` is the command.
pub fn line(invariant: &str, edges: &str, sets: &str) -> String {
    format!(
        "automaton m contr_var: x; synclabs: go, fault;
         loc a: while {invariant} wait {{ x' == 1 }}; {edges}
         loc dead: while true wait {{ x' == 0 }};
         loc done: while true wait {{ x' == 0 }};
         initially: a & x == 0; end
         controllable: go; {sets}"
    )
}

/// A random game over `x`, `y` and a clock `t` that keeps jumps apart.
pub struct Errand {
    /// For each location its invariant, its rates, and its edges as guard, label, update and target.
    locations: Vec<(&'static str, String, Vec<[String; 4]>)>,
    walls: String,
    pub goals: [String; 2],
}

const NAMES: [&str; 3] = ["a", "b", "c"];

impl Errand {
    /// Unless it `may_block`, the environment can always jump before time stops.
    pub fn new(seed: u64, may_block: bool) -> Self {
        let mut dice = Dice(ChaCha8Rng::seed_from_u64(seed));
        let names = &NAMES[..dice.0.random_range(2..=3)];
        let mut location = || {
            let mut edges: Vec<[String; 4]> = Vec::new();
            for label in &["act", dice.pick(&["act", "fault"]), "fault"][..dice.pick(&[1, 2, 2, 3])] {
                let place = [String::from("true"), dice.half(), dice.patch()];
                let guard = format!("t {} 1 & {}", dice.pick(&[">=", ">=", ">", "=="]), dice.pick(&place));
                edges.push([guard, (*label).to_owned(), dice.update(), dice.pick(names).to_owned()]);
            }
            let invariant = dice.pick(&["t >= 0", "t >= 0", "0 <= t & t <= 3", "0 <= t & t < 3"]);
            if invariant != "t >= 0" && (dice.0.random_bool(0.7) || !may_block) {
                edges.push(["t >= 2".to_owned(), "fault".to_owned(), dice.update(), dice.pick(names).to_owned()]);
            }
            let sideways = [dice.band("y'", -2..2, 0..2), dice.band("y' - x'", -1..2, 0..2), "y' > 0".to_owned()];
            (invariant, format!("{} & {}", dice.band("x'", -2..2, 0..2), dice.pick(&sideways)), edges)
        };
        let locations = names.iter().map(|_| location()).collect();
        let walls = format!("x < -6 | x > 6 | y < -6 | y > 6 | ({})", dice.patch());
        let mut goal = || {
            let sets = [dice.half(), dice.half(), dice.patch()];
            dice.pick(&sets)
        };
        Self { locations, walls, goals: [goal(), goal()] }
    }

    fn automaton(&self, variables: &str, start: &str, rest: &str, location: impl Fn(usize) -> String) -> String {
        let locations: String = (0..self.locations.len()).map(location).collect();
        format!(
            "automaton m contr_var: {variables}; synclabs: act, fault, leave;\n{locations}{rest}
             initially: a & x == 0 & y == 0 & t == 0{start}; end\ncontrollable: act, leave; outcomes: chosen;\n"
        )
    }

    /// The model, with neither objective nor goal.
    pub fn text(&self) -> String {
        let location = |at: usize| {
            let (invariant, rates, edges) = &self.locations[at];
            let edge = |[guard, label, update, target]: &[String; 4]| {
                format!("  when {guard} sync {label} do {{ {update} }} goto {target};\n")
            };
            let edges: String = edges.iter().map(edge).collect();
            format!("loc {}: while {invariant} wait {{ {rates} & t' == 1 }};\n{edges}", NAMES[at])
        };
        self.automaton("x, y, t", "", "", location) + &format!("forbidden = m.{{ $ & ({}) }};\n", self.walls)
    }

    /// "Reach the first goal within the deadline" as a safety game, with the time left `r` and a sink.
    pub fn safety_encoding(&self, deadline: u32) -> String {
        let goal = format!("(({}) & !({}) & r >= 0)", self.goals[0], self.walls);
        let location = |at: usize| {
            let (invariant, rates, edges) = &self.locations[at];
            let edge = |[guard, label, update, target]: &[String; 4]| {
                let cut = if label == "fault" { format!(" & !{goal}") } else { String::new() };
                format!("  when {guard}{cut} sync {label} do {{ {update} & r' == r }} goto {target};\n")
            };
            let edges: String = edges.iter().map(edge).collect();
            format!(
                "loc {}: while {invariant} & r <= {deadline} wait {{ {rates} & t' == 1 & r' == -1 }};\n{edges}
                 when {goal} sync leave do {{ x' == x & y' == y & t' == t & r' == r }} goto sink;\n",
                NAMES[at]
            )
        };
        let sink = "loc sink: while true wait { x' == 0 & y' == 0 & t' == 0 & r' == 0 };";
        let bad = |name: &&str| format!("{name} & ({} | r < 0) & !{goal}", self.walls);
        let bad: Vec<String> = NAMES[..self.locations.len()].iter().map(bad).collect();
        self.automaton("x, y, t, r", &format!(" & r == {deadline}"), sink, location)
            + &format!("forbidden = m.{{ {} }};\n", bad.join(", "))
    }
}

struct Dice(ChaCha8Rng);

impl Dice {
    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options.choose(&mut self.0).unwrap().clone()
    }

    fn band(&mut self, term: &str, lows: std::ops::Range<i32>, widths: std::ops::Range<i32>) -> String {
        let low = self.0.random_range(lows);
        match self.0.random_range(widths) {
            0 => format!("{term} == {low}"),
            width => {
                let [below, above] = [(); 2].map(|()| self.pick(&["<", "<="]));
                format!("{low} {below} {term} & {term} {above} {}", low + width)
            }
        }
    }

    fn half(&mut self) -> String {
        let term = self.pick(&["x", "y", "x + y", "x - y"]);
        format!("{term} {} {}", self.pick(&["<", "<=", ">=", ">"]), self.0.random_range(-3..4))
    }

    fn patch(&mut self) -> String {
        let second = self.pick(&["y", "y", "x + y"]);
        format!("{} & {}", self.band("x", -4..2, 1..5), self.band(second, -4..2, 0..5))
    }

    fn update(&mut self) -> String {
        let kept = "x' == x & y' == y";
        let resets = ["x' == 0 & y' == y", "x' == x & y' == 0", "x' == 0 & y' == 0", "x' == y & y' == x"];
        let update = self.pick(&[&[kept, kept, "x' == 1 & y - 1 < y' & y' <= y"], &resets[..]].concat());
        format!("{update} & t' == 0")
    }
}
