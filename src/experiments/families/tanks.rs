//! A chain of water tanks.

use super::text::{Edge, Location, Model, PAPER, ratio};

/// The longest chain. Each tank doubles the number of locations.
pub const MAX_TANKS: usize = 12;

/// A chain of tanks under the same weather, or `None` unless there are from 1 to [`MAX_TANKS`]. The paper has two.
pub fn tanks(count: usize) -> Option<String> {
    if !(1..=MAX_TANKS).contains(&count) {
        return None;
    }
    let levels: Vec<String> = "xyzuvwabcdef".chars().take(count).map(String::from).collect();
    let valve = |valve: usize| match valve {
        0 => "inlet".to_owned(),
        _ if valve == count => "outlet".to_owned(),
        1 => "mid".to_owned(),
        _ => format!("mid{}", valve - 1),
    };
    // A setting has a bit for each open valve.
    let bit = |valve: usize| 1 << (count - valve);
    let name = |open: usize| format!("v{open:0width$b}", width = count + 1);
    let location = |open: usize| {
        let through = |valve: usize| i32::from(open & bit(valve) != 0) * if valve == count { 3 } else { 1 };
        let net = |tank: usize| through(tank) - through(tank + 1);
        let first = format!("{} <= x' <= {}", ratio(2 * net(0) - 1, 2), net(0) + 1);
        let others = (1..count).map(|tank| format!("{}' - x' == {}", levels[tank], net(tank) - net(0)));
        let toggle = |moved: usize| {
            let verb = if open & bit(moved) == 0 { "open" } else { "close" };
            Edge::command(&levels, format!("{verb}_{}", valve(moved)), name(open ^ bit(moved)))
        };
        Location {
            name: name(open),
            invariant: "t >= 0".to_owned(),
            rates: [first].into_iter().chain(others).collect(),
            edges: (0..=count).map(toggle).collect(),
        }
    };
    let chain: String = levels.iter().enumerate().map(|(at, level)| format!("{} -> {level} -> ", valve(at))).collect();
    let comment = format!(
        "Water tanks in a chain, after {PAPER}, who have two.\n\n    {chain}outlet\n\n\
         An open valve passes 1 a second, and the outlet 3. Rain adds up to 1 a second and evaporation takes up to 1/2,\n\
         equally in all tanks, so the differences of their rates are exact. The controller moves one valve at a time,\n\
         and must keep every level in range.\n\n\
         A location has a digit for each valve, in the order above: 1 if it is open."
    );
    let in_range: String = levels.iter().map(|level| format!(" & 0 <= {level} <= top")).collect();
    let model = Model {
        name: "tanks",
        comment,
        constants: vec![("rest", 1, "the least time between two moves"), ("top", 8, "the highest safe level")],
        last_event: "move",
        locations: (0..2 << count).map(location).collect(),
        start: 3,
        controllable: (0..=count)
            .flat_map(|at| ["open", "close"].map(|verb| format!("{verb}_{}", valve(at))))
            .collect(),
        goal: "safe",
        states: vec![format!("${in_range}")],
        variables: levels,
    };
    Some(model.to_string())
}
