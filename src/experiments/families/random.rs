//! Small games that try the corners of the theory.

use std::ops::Range;

use super::text::{Dice, Edge, Location, Model};
use crate::formats::meant_line;

/// A small game with open sets, odd flows and jumps of both players. A seed gives the same game everywhere.
///
/// It need not be well-formed, and for some seeds the fixpoint is never reached.
pub fn random(seed: u64) -> String {
    let mut dice = Dice::new(seed);
    let names = &["a", "b", "c"][..dice.pick(&[2, 3])];
    let locations = names.iter().map(|name| location(&mut dice, name, names)).collect();
    let patterns = [&["$", "$"], names].concat();
    let states = (0..dice.pick(&[1, 2, 3])).map(|_| format!("{} & {}", dice.pick(&patterns), patch(&mut dice)));
    let text = Model {
        name: "small",
        comment: format!(
            "The random game with the seed {seed}. The controller owns `act`, and the environment `fault`.\n\n\
             It may block or be Zeno, and its fixpoint may never be reached, so solve it with a limit."
        ),
        constants: Vec::new(),
        variables: vec!["x".to_owned(), "y".to_owned()],
        last_event: "jump",
        locations,
        start: 0,
        controllable: vec!["act".to_owned()],
        goal: "forbidden",
        states: states.collect(),
    }
    .to_string();
    let meant = meant_line(&[&text], &[]);
    text + &meant
}

fn integer(dice: &mut Dice, range: Range<i64>) -> i64 {
    range.start + dice.below(range.end.abs_diff(range.start)) as i64
}

/// A point or a short interval, open or closed at each end, that starts in `starts`.
fn interval(dice: &mut Dice, term: &str, starts: Range<i64>) -> String {
    let (low, width) = (integer(dice, starts), dice.pick(&[0, 1, 1, 2, 3]));
    match width {
        0 => format!("{term} == {low}"),
        _ => format!("{low} {} {term} {} {}", dice.pick(&["<", "<="]), dice.pick(&["<", "<="]), low + width),
    }
}

fn half_plane(dice: &mut Dice) -> String {
    let term = dice.pick(&["x", "y", "x + y", "x - y", "2*x - y"]);
    format!("{term} {} {}", dice.pick(&["<", "<=", ">=", ">"]), integer(dice, -3..4))
}

fn patch(dice: &mut Dice) -> String {
    let second = dice.pick(&["y", "y", "x + y"]);
    format!("{} & {}", interval(dice, "x", -4..4), interval(dice, second, -4..4))
}

fn location(dice: &mut Dice, name: &str, names: &[&str]) -> Location {
    let first_rate = interval(dice, "x'", -2..2);
    let second_rate = match dice.below(4) {
        0 => interval(dice, "y' - x'", -1..2),
        1 => "y' > 0".to_owned(),
        _ => interval(dice, "y'", -2..2),
    };
    let invariant = match dice.below(4) {
        0 => {
            let initial_state = if name == names[0] { " | x + y == 0" } else { "" };
            format!("t >= 0 & ({} | {}{initial_state})", half_plane(dice), half_plane(dice))
        }
        1 => "0 <= t <= 3".to_owned(),
        _ => "t >= 0".to_owned(),
    };
    let edges = (0..dice.pick(&[1, 2, 3])).map(|_| edge(dice, names)).collect();
    Location { name: name.to_owned(), invariant, rates: vec![first_rate, second_rate], edges }
}

fn edge(dice: &mut Dice, names: &[&str]) -> Edge {
    let update = match dice.below(6) {
        0 => "x' == 0 & y' == y",
        1 => "x' == y & y' == x",
        2 => "x' == x & y - 1 < y' <= y",
        _ => "x' == x & y' == y",
    };
    let place = match dice.below(4) {
        0 => String::new(),
        1 => format!(" & (({}) | ({}))", patch(dice), patch(dice)),
        _ => format!(" & {}", half_plane(dice)),
    };
    Edge {
        guard: format!("t {} 1{place}", dice.pick(&[">=", ">=", ">", "=="])),
        label: dice.pick(&["act", "act", "fault"]).to_owned(),
        update: format!("{update} & t' == 0"),
        target: dice.pick(names).to_owned(),
    }
}
