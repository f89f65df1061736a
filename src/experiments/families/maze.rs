//! A maze to cross: a reach game.

use super::text::{Dice, Edge, Location, Model};

/// The most rooms along one side of a [`maze`].
pub const MAX_MAZE_SIDE: usize = 100;

/// A room is three wide, and a wall one.
const PITCH: usize = 4;

type Room = [usize; 2];

/// A vehicle that must get from one corner of a square maze to the opposite one. The seed decides where the doors are.
///
/// `None` unless `side` is between 1 and [`MAX_MAZE_SIDE`].
pub fn maze(side: usize, seed: u64) -> Option<String> {
    (1..=MAX_MAZE_SIDE).contains(&side).then_some(())?;
    let variables = ["x", "y"].map(str::to_owned).to_vec();
    let headings = [
        ("east", "slow <= x' <= fast", "y' == 0"),
        ("north", "x' == 0", "slow <= y' <= fast"),
        ("west", "-fast <= x' <= -slow", "y' == 0"),
        ("south", "x' == 0", "-fast <= y' <= -slow"),
    ];
    let location = |(at, (name, along_x, along_y)): (usize, &(&str, &str, &str))| {
        let turn = |by: usize| {
            let (target, ..) = headings[(at + by) % headings.len()];
            Edge::command(&variables, format!("go_{target}"), target.to_owned())
        };
        let rates = vec![(*along_x).to_owned(), (*along_y).to_owned()];
        Location { name: (*name).to_owned(), invariant: "t >= 0".to_owned(), rates, edges: vec![turn(1), turn(3)] }
    };
    let last = [side - 1; 2];
    let model = Model {
        name: "maze",
        comment: format!(
            "A maze of {side} by {side} rooms, from seed {seed}. The environment picks the vehicle's speed."
        ),
        constants: vec![
            ("slow", 1, "the least speed"),
            ("fast", 2, "the greatest speed"),
            ("rest", 1, "the least time between two turns"),
        ],
        locations: headings.iter().enumerate().map(location).collect(),
        controllable: headings.iter().map(|(name, ..)| format!("go_{name}")).collect(),
        variables,
        last_event: "turn",
        start: 1,
        goal: "safe",
        states: doors(side, seed).into_iter().chain((side == 1).then_some([last; 2])).map(floor).collect(),
    };
    Some(format!("{model}\nobjective: reach;\ngoal = maze.{{ {} }};\n", floor([last; 2])))
}

/// Pairs of neighbouring rooms that make a tree of all rooms, by a random walk that backs out of dead ends.
fn doors(side: usize, seed: u64) -> Vec<[Room; 2]> {
    let mut dice = Dice::new(seed);
    let mut is_joined = vec![vec![false; side]; side];
    let (mut trail, mut doors) = (vec![[0, 0]], Vec::new());
    while let Some(&[x, y]) = trail.last() {
        is_joined[x][y] = true;
        let around: [Room; 4] = [[x + 1, y], [x, y + 1], [x.wrapping_sub(1), y], [x, y.wrapping_sub(1)]];
        let fresh: Vec<Room> = around.into_iter().filter(|&[x, y]| x < side && y < side && !is_joined[x][y]).collect();
        if fresh.is_empty() {
            trail.pop();
        } else {
            let next = dice.pick(&fresh);
            doors.push([[x, y], next]);
            trail.push(next);
        }
    }
    doors
}

/// Two rooms with the floor between them.
fn floor([first, second]: [Room; 2]) -> String {
    let range = |axis: usize, name: &str| {
        let (low, high) = (first[axis].min(second[axis]), first[axis].max(second[axis]));
        format!("{} <= {name} <= {}", PITCH * low, PITCH * high + PITCH - 1)
    };
    format!("$ & {} & {}", range(0, "x"), range(1, "y"))
}
