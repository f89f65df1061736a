//! Random networks: what teams win, the complete solver wins too, and z3 accepts the proof.

use std::time::Duration;

use lha_synth::certificate::Checked;
use lha_synth::limits::Budget;
use lha_synth::synthesis::Verdict;
use lha_synth::{Backend, Problem};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::common::seeds;

/// Two heaters and a visitor, coupled in some of the ways that teams know, and often with a way to stop time.
fn network(seed: u64) -> String {
    let dice = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut pick = |choices: &[&str]| choices.choose(dice).unwrap().to_string();
    let mut text = String::new();
    for (i, other) in [(1, 2), (2, 1)] {
        let (guard, rest) = (pick(&["", "", "", "& q# == 0"]), pick(&["1", "1", "2", "0"]));
        let (drain, heat) = (pick(&["", "", "- q#", "- d"]), pick(&["2", "3", "5"]));
        let limit = pick(&["", "", "", "", "& t@ <= 3", "& t@ < 4"]);
        let trip = pick(&[
            "when x@ >= 100 sync trip@ do { x@' == x@ & t@' == 0 & q@' == 0 } goto off;",
            "when t@ >= 3 sync trip@ do { x@' == x@ & t@' == 0 & q@' == 0 } goto off;",
        ]);
        let start = pick(&["2", "6", "6", "10"]);
        let own = format!(
            "automaton h@ contr_var: x@, t@, q@; input_var: q#, d; synclabs: on@, off@, trip@;
             loc off: while t@ >= 0 & q@ == 0 wait {{ -1 {drain} <= x@' <= -1/2 & t@' == 1 & q@' == 0 }};
               when t@ >= {rest} {guard} sync on@ do {{ x@' == x@ & t@' == 0 & q@' == 1 }} goto on;
             loc on: while t@ >= 0 & q@ == 1 {limit} wait {{ {heat} {drain} <= x@' <= {heat} + 1 & t@' == 1 & q@' == 0 }};
               when t@ >= {rest} sync off@ do {{ x@' == x@ & t@' == 0 & q@' == 0 }} goto off; {trip}
             initially: off & x@ == {start} & t@ == 1 & q@ == 0; end\n"
        );
        text += &own.replace('@', &i.to_string()).replace('#', &other.to_string());
    }
    text += "automaton visitor contr_var: d; synclabs: come, go;
        loc away: while d == 0 wait { d' == 0 }; when true sync come do { d' == 1 } goto here;
        loc here: while d == 1 wait { d' == 0 }; when true sync go do { d' == 0 } goto away;
        initially: away & d == 0; end
        automaton lock synclabs: on1, on2, off1, off2, trip1, trip2;";
    let giving =
        |to: &str| ["off1", "off2", "trip1", "trip2"].map(|it| format!("when true sync {it} goto {to};")).concat();
    let taking = |to: &str| ["on1", "on2"].map(|it| format!("when true sync {it} goto {to};")).concat();
    let second = if pick(&["lock", "", ""]).is_empty() { taking("both") } else { String::new() };
    text += &format!(
        "loc free: while true wait {{ true }}; {} loc one: while true wait {{ true }}; {} {second}
         loc both: while true wait {{ true }}; {} initially: free & true; end\n",
        taking("one"),
        giving("free"),
        giving("one"),
    );
    let joint = pick(&[
        "",
        "",
        "& q1 + q2 <= 1",
        "& x1 + x2 >= 6",
        "& -7 <= x1 - x2 <= 7",
        "& q1 + q2 + d <= 2",
        "& (x1 <= 9 | x2 <= 9)",
    ]);
    let top = pick(&["12", "16", "24"]);
    text + &format!(
        "all = h1 & h2 & visitor & lock; controllable: on1, on2, off1, off2;
         safe = all.{{ $ & 0 <= x1 <= {top} & 0 <= x2 <= {top} {joint} }};"
    )
}

/// The same game with lamps that bear on nothing, and make the product too wide to be built.
fn widened(text: &str) -> String {
    let lamps = "for i in 1..20 { automaton lamp[i] clock: lit[i]; synclabs: flick[i];
        loc dark: when true sync flick[i] goto bright; loc bright: initially: dark & lit[i] == 0; end }";
    lamps.to_owned() + &text.replace("& lock;", "& lock & lamp[1..20];")
}

#[test]
fn what_teams_win_is_won() {
    let problem = |text: &str, seconds: u64| {
        Problem::from_text("random.pha", text).backend(Backend::Rust).threads(1).timeout(Duration::from_secs(seconds))
    };
    let (mut in_teams, mut decided, mut compared) = (0, 0, 0);
    for seed in seeds(6) {
        let text = network(seed);
        // Some have a slip, and are refused.
        let Ok(mut solved) = problem(&widened(&text), 4).solve() else { continue };
        solved.set_limits(Budget::default(), None);
        if solved.verdict() == Verdict::Unknown {
            continue;
        }
        assert_eq!(solved.certify("z3").unwrap(), Checked::Proved, "{text}");
        decided += 1;
        if !solved.teams().is_empty() {
            in_teams += 1;
            solved.team_controllers().unwrap();
        }
        let complete = problem(&text, 4).complete(true).solve().unwrap().verdict();
        assert!(complete == solved.verdict() || complete == Verdict::Unknown, "{text}");
        compared += usize::from(complete != Verdict::Unknown);
    }
    println!("{decided} decided, {in_teams} in teams, {compared} compared");
    assert!(in_teams > 0 && compared > 0);
}
