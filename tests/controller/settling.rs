//! Certificates that the play stays in its goal. Whatever is done to one, it proves nothing false.

use lha_synth::certificate::Certificate;
use lha_synth::model::Objective;
use lha_synth::synthesis::Verdict;
use lha_synth::{Problem, Solved};
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::cells::assert_is_proved;
use crate::common::path;
use crate::forgeries::{assert_true, edit, proved_of, with_witness};
use crate::goal_games::{line, problem};
use crate::support::*;
use crate::time::sump;

fn stay(invariant: &str, edges: &str, goal: &str) -> Problem {
    problem(&line(invariant, edges, &format!("objective: stay; goal = m.{{ {goal} }}; meant: dead_jump(fault);")))
}

/// The environment may force the play out of the goal, from where it goes on to `after`.
fn detour(after: &str) -> Problem {
    problem(&format!(
        "automaton m contr_var: x; synclabs: fault;
         loc first: while true wait {{ x' == 0 }}; when true sync fault do {{ x' == 0 }} goto away;
         loc away: while x <= 1 wait {{ x' == 1 }}; when x >= 1 sync fault do {{ x' == 0 }} goto {after};
         loc last: while true wait {{ x' == 0 }};
         initially: first & x == 0; end objective: stay; goal = m.{{ first & true, last & true }};"
    ))
}

/// Pairs of games that differ in one detail, of which the controller wins the first alone.
fn twins() -> Vec<[Problem; 2]> {
    let jump = |guard: &str, label: &str, to: u32| format!("when {guard} sync {label} do {{ x' == {to} }} goto a;");
    let pumped = |rate: &str| sump(rate).objective(Objective::Stay).goal("20 <= x <= 30");
    vec![
        [detour("last"), detour("first")],
        [stay("true", "", "a & x >= 2"), stay("true", "", "a & 2 <= x <= 9")],
        [3, 1].map(|to| stay("true", &jump("x >= 4", "go", to), "a & 2 <= x <= 5")),
        [3, 1].map(|to| stay("true", &jump("x >= 4", "fault", to), "a & x >= 2")),
        [3, 5].map(|to| stay("x <= 5", &jump("x >= 5", "fault", to), "a & x >= 2")),
        [3, 5].map(|to| stay("true", &jump("x == 5", "go", to), "a & 2 <= x <= 5")),
        ["x >= 4", "x == 4"].map(|guard| stay("x < 5", &jump(guard, "fault", 3), "a & x >= 2")),
        [pumped("x' == -3"), pumped("x' == 1")],
        [pumped("x' == -3").period(1), pumped("x' == -3").period(4)],
    ]
}

fn text_of(problem: &Problem) -> String {
    problem.solve().unwrap().certificate().unwrap().text().to_owned()
}

/// The rank and the duty of each piece, at the pace if there is one.
fn progress(witness: &mut Value) -> impl Iterator<Item = &mut Value> {
    let ranked = if witness.get("paced").is_some() { &mut witness["paced"] } else { witness };
    let places = ranked["locations"].as_array_mut().into_iter().flatten();
    places.filter_map(|place| place.get_mut("win")?.as_array_mut()).flatten().filter_map(|win| win.get_mut("progress"))
}

fn change_progress(witness: &mut Value, random: &mut ChaCha8Rng) {
    let Some(progress) = progress(witness).choose(random) else { return };
    if random.random_bool(0.5) {
        progress[0] = json!(random.random_range(0..4));
    } else {
        let duties = [json!("hold"), json!("wait"), json!({ "act": [0] }), json!({ "arrive": [] })];
        progress[1] = duties.choose(random).unwrap().clone();
    }
}

#[test]
fn the_known_games_are_certified_with_the_objective_stay() {
    let mut wins = 0;
    for entry in std::fs::read_dir(path("tests/games/goals")).unwrap().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&entry).unwrap();
        if !text.contains("objective: reach;") {
            continue;
        }
        let problem = problem(&text.replace("objective: reach;", "objective: stay;"));
        for problem in [problem.clone().as_written(true), problem] {
            let solved = problem.solve().unwrap();
            if solved.verdict() == Verdict::Controllable {
                assert_is_proved(&problem, &solved);
                wins += 1;
            }
        }
    }
    assert!(wins >= 8, "{wins}");
}

#[test]
fn the_proof_of_a_win_fails_for_its_lost_twin() {
    for ([won, lost], number) in twins().iter().zip(0..) {
        assert_ne!(lost.solve().unwrap().verdict(), Verdict::Controllable, "{number}");
        assert!(proved_of(&text_of(won), won.game().unwrap()).is_some(), "{number}");
        assert!(proved_of(&text_of(won), lost.game().unwrap()).is_none(), "{number}");
    }
}

#[test]
fn no_random_edit_makes_a_certificate_of_stay_prove_what_the_solver_contradicts() {
    let random = &mut ChaCha8Rng::seed_from_u64(25);
    let (mut confirmed, mut refused) = (0, 0);
    for pair in twins() {
        let (original, solved) = (text_of(&pair[0]), pair.each_ref().map(|problem| problem.solve().unwrap()));
        for _ in 0..count(12, 300) {
            let mut text = original.clone();
            while Certificate::read(&text).is_ok() && (text == original || random.random_bool(0.3)) {
                text = match random.random_bool(0.4) {
                    true => with_witness(&text, |witness| change_progress(witness, random)),
                    false => edit(&text, random),
                };
            }
            for solved in &solved {
                match proved_of(&text, solved.game()) {
                    Some(certificate) => {
                        assert_true(&certificate, solved.outcome());
                        confirmed += 1;
                    }
                    None => refused += 1,
                }
            }
        }
    }
    println!("{confirmed} true claims confirmed, {refused} certificates refused");
    assert!(confirmed > 10 && refused > 10);
}

fn refusal(text: &str, problem: &Problem) -> String {
    Certificate::read(text).unwrap().about(problem.game().unwrap(), &free()).unwrap_err().to_string()
}

#[test]
fn a_visit_is_no_proof_of_staying_and_staying_none_of_a_visit() {
    let passing = stay("true", "", "a & 2 <= x <= 9");
    let visit = text_of(&passing.clone().objective(Objective::Reach));
    let forged = with_witness(&visit, |witness| witness["objective"] = json!("stay"));
    assert!(refusal(&forged, &passing).contains("not enough for the objective stay"));

    let staying = stay("true", "", "a & x >= 2");
    let forged = with_witness(&text_of(&staying), |witness| witness["objective"] = json!("recur"));
    assert!(proved_of(&forged, staying.clone().objective(Objective::Recur).game().unwrap()).is_none());
    let forged = with_witness(&text_of(&staying), |witness| witness["objective"] = json!("reach"));
    assert!(refusal(&forged, &staying.objective(Objective::Reach)).contains("only the objective stay"));
}

/// The controller has to reset `x` to 0, outside the goal, and time leads from there into the goal again.
#[test]
fn a_rank_cannot_both_hold_and_lead_back_to_itself() {
    let cycling = stay("true", "when x >= 4 sync go do { x' == 0 } goto a;", "a & 2 <= x <= 5");
    assert_eq!(cycling.solve().as_ref().map(Solved::verdict).unwrap(), Verdict::Uncontrollable);
    let wider = text_of(&stay("true", "when x >= 4 sync go do { x' == 0 } goto a;", "a & 0 <= x <= 5"));
    let forged = with_witness(&wider, |witness| {
        let place = &mut witness["locations"][0];
        place["win"] = json!([
            { "piece": ["1 >= 0", "-1 > -2"], "jumps": {}, "neighbours": [1], "acts": [], "progress": [0, "wait"] },
            { "piece": ["1 >= 2", "-1 >= -5"], "jumps": {}, "neighbours": [], "acts": [0], "progress": [0, "hold"] },
        ]);
        place["acts"].as_array_mut().unwrap().truncate(1);
    });
    assert!(refusal(&forged, &cycling).contains("only some of its pieces of rank 0 hold"));
}

#[test]
fn staying_as_written_is_no_proof_that_time_passes() {
    let mut forgeries = 0;
    for [_, lost] in twins() {
        let as_written = lost.clone().as_written(true);
        if as_written.solve().unwrap().verdict() == Verdict::Controllable {
            assert!(proved_of(&text_of(&as_written), as_written.game().unwrap()).is_some());
            let denied = with_witness(&text_of(&as_written), |witness| witness["as_written"] = false.into());
            assert!(proved_of(&denied, lost.game().unwrap()).is_none());
            forgeries += 1;
        }
    }
    assert!(forgeries >= 3, "{forgeries}");
}
