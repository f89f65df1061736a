//! The short notation, against the plain PHAVer that it stands for.

use std::collections::BTreeSet;

use lha_synth::formats::{Limits, Source, write_phaver};
use lha_synth::model::{Location, Objective};
use lha_synth::polyhedra::{BigRational, Poly, Region};
use lha_synth::synthesis::Verdict;
use lha_synth::{Backend, Problem, Solved};

use crate::common::{game, path};

fn problem(text: &str) -> Problem {
    Problem::from_text("model.pha", text).backend(Backend::Rust)
}

fn example(name: &str) -> Problem {
    Problem::from_files([path(name)]).backend(Backend::Rust)
}

fn verdict(problem: Problem) -> Verdict {
    assert_eq!(problem.warnings().unwrap(), []);
    problem.from_initial(true).solve().unwrap().verdict()
}

fn error(text: &str) -> String {
    problem(text).solve().unwrap_err().to_string()
}

/// The winning values in the locations that a test takes to be the same.
fn winning_in(solved: &Solved, is_wanted: impl Fn(&str) -> bool) -> Region<Poly> {
    let locations = solved.game().automaton().locations().iter().zip(solved.winning().unwrap().regions());
    let regions =
        locations.filter(|(location, _)| is_wanted(&location.written_name())).map(|(_, region)| region.clone());
    regions.reduce(|all, more| all.union(&more)).unwrap()
}

/// Both have the same variables, and `names` has the same locations of both.
#[track_caller]
fn assert_same_region(short: Problem, long: Problem, names: &[(&str, &str)]) {
    let [short, long] = [short, long].map(|problem| problem.complete(true).solve().unwrap());
    assert_eq!(short.game().automaton().dimension(), long.game().automaton().dimension());
    for (own, other) in names {
        let [own, other] = [(&short, own), (&long, other)]
            .map(|(it, name)| winning_in(it, |it| name.split('|').any(|name| name == it)));
        assert!(!own.is_empty() && own.contains(&other) && other.contains(&own), "{names:?}");
    }
}

#[test]
fn loops_indices_and_definitions_are_their_text_written_out() {
    let short = "N := 2; for i in 1..N { top[i] := 4*i; }
        automaton plant real: x[1..N], y[2..1]; synclabs: down[1..N, 0..1];
        define: total = sum(i in 1..N: i*x[i]), other[1] = x[(1 + 2) % N + 1];
        loc on: while any(i in 1..N: x[i] >= -i) wait { all(i in 1..N: x[i]' == i) };
          for i in 1..N { for j in 0..1 { when x[i] >= j sync down[i][j] do { x[i]' == other[1] - j } goto on; } }
        initially: on & x[1] == 0 & x2 == 0; end
        controllable: down[1..N, 0..1];
        safe = plant.{ $ & all(i in 1..N: x[i] <= top[i]) & total <= 9 + sum(i in 1..0: i) };";
    let long = "automaton plant contr_var: x1, x2; synclabs: down1_0, down1_1, down2_0, down2_1;
        loc on: while x1 >= -1 | x2 >= -2 wait { x1' == 1 & x2' == 2 };
          when x1 >= 0 sync down1_0 do { x1' == x2 & x2' == x2 } goto on;
          when x1 >= 1 sync down1_1 do { x1' == x2 - 1 & x2' == x2 } goto on;
          when x2 >= 0 sync down2_0 do { x1' == x1 & x2' == x2 } goto on;
          when x2 >= 1 sync down2_1 do { x1' == x1 & x2' == x2 - 1 } goto on;
        initially: on & x1 == 0 & x2 == 0; end
        controllable: down1_0, down1_1, down2_0, down2_1;
        safe = plant.{ $ & x1 <= 4 & x2 <= 8 & x1 + 2*x2 <= 9 };";
    assert_eq!(write_phaver(&game(short)), write_phaver(&game(long)));
    let flagged = problem(short).safe("all(i in 1..N: x[i] <= top[i]) & total <= 9");
    assert_eq!(write_phaver(flagged.game().unwrap()), write_phaver(&game(long)));
}

#[test]
fn the_new_words_are_still_names() {
    let text = "for := 2; period := 3; automaton define contr_var: sum, all, real, in; synclabs: any, clock;
        loc define: while sum <= for wait { sum' == 1 & all' == 0 & real' == 0 & in' == 0 }; // one..two [sic]
          when sum == for sync any goto integer;
        loc integer: while true wait { sum' == 0 & all' == 0 & real' == 0 & in' == 0 };
        initially: define & sum == 0 & all == 0 & real == 0 & in == 0; end
        controllable: ; safe = define.{ $ & sum <= period };";
    assert_eq!(verdict(problem(text)), Verdict::Controllable);
}

#[test]
fn an_error_has_its_place_in_the_text_and_the_values_of_its_loops() {
    let text = "N := 3;\nfor i in 1..N {\n  for j in 1..2 {\n    rate[i, j] := 6/(i + j - 4);\n  }\n}";
    let message = error(text);
    assert!(message.contains("division by zero") && message.contains("model.pha:4:19"), "{message}");
    assert!(message.contains("i = 2, j = 2") && message.contains("rate[i, j] := 6/(i + j - 4);"), "{message}");
    let automaton =
        |declarations: &str, body: &str| format!("automaton a {declarations} loc l: {body} initially: l & true; end");
    for (text, expected) in [
        ("for i in 1..2.5 { }".to_owned(), "whole number"),
        ("for i in 1..2 { a := 1;".to_owned(), "never closed"),
        ("for i in 1..1e15 { }".to_owned(), "--max-expansion"),
        ("a[1..1e9, 1..1e9] := 1;".to_owned(), "--max-expansion"),
        ("a[0 - 1] := 1;".to_owned(), "cannot be negative"),
        ("x[11] := 1; x1[1] := 2;".to_owned(), "so is one of `x[…]`"),
        ("a := 5 % 0;".to_owned(), "positive"),
        ("period: 1; period: 2;".to_owned(), "stated twice"),
        ("period: 0;".to_owned(), "model.pha:1:9"),
        (automaton("real: x[1..2];", "while 0 <= x[1..2]"), "only in a list"),
        (automaton("real: x;", ""), "`x` has no rate in `l`"),
        (automaton("clock: t;", "wait { t' == 0 }"), "`t` is a clock"),
        (automaton("real: x; clock: x;", ""), "declared twice"),
        (automaton("integer: n in 3..1;", ""), "range is empty"),
        (automaton("integer: n in 0..0.5;", ""), "whole numbers"),
        (automaton("integer: n, m in 0..100000;", ""), "--max-locations"),
        (automaton("disturbance: d in 0..1;", "when true sync TAU do { d' == 0 } goto l;"), "no jump can set it"),
    ] {
        assert!(error(&text).contains(expected), "{text}: {}", error(&text));
    }
    let doubling: String = (1..64).map(|i| format!("define: d{i} = d{0} + d{0};", i - 1)).collect();
    let mut limits = Limits::default();
    limits.expansion = 1 << 20;
    assert!(problem(&doubling).input_limits(limits).solve().unwrap_err().to_string().contains("--max-expansion"));
}

/// A jump of the plant changes a counter once, and may go on only if it has.
fn counting(update: &str) -> Problem {
    problem(&format!(
        "automaton a integer: n in 0..3; clock: t; synclabs: tick;
         loc before: while t <= 1 when t == 1 sync tick do {{ {update} }} goto after; loc after:
         initially: before & n == 1 & t == 0; end controllable: ; safe = a.{{ $ & true }};"
    ))
}

#[test]
fn an_integer_that_would_leave_its_range_loses() {
    for update in ["n' == n + 2", "n' == 3*t", "0 <= n' <= 3.5", "n' > -1 & n' < 4"] {
        assert_eq!(verdict(counting(update)), Verdict::Controllable, "{update}");
    }
    for (update, ending) in [
        ("n' == n + 3", "above"),
        ("n' == n - 2", "below"),
        ("n' == n/2", "whole"),
        ("n' == 2.5*t", "whole"),
        ("n' >= 1", "above"),
    ] {
        let solved = counting(update).solve().unwrap();
        let story = solved.explanation().unwrap().unwrap().display(solved.game()).to_string();
        assert!(story.contains("n_is_") && story.contains(ending), "{update}: {story}");
    }
}

#[test]
fn an_integer_is_a_variable_in_states_and_regions() {
    let text = "automaton car real: x; integer: gear in -1..2; synclabs: up, down;
        loc driving: wait { x' == 2*gear };
          when gear < 2 sync up do { gear' == gear + 1 } goto driving;
          when gear > -1 sync down do { gear' == gear - 1 } goto driving;
        initially: driving & x == 0 & gear == 0; end
        controllable: up, down; safe = car.{ $ & loc(car) == driving & -10 <= x <= 10 }; dwell: 1;";
    let solved = problem(text).solve().unwrap();
    let wins = |state: &str| solved.winning().unwrap().contains(&solved.state(state).unwrap());
    assert!(
        wins("x == 8, gear == 2, since_command == 1") && !wins("driving & x == 8.1 & gear == 2 & since_command == 1")
    );
    assert!(wins("driving⟨gear=2⟩ & x == 8 & gear == 2 & since_command == 1"));
    assert!(solved.state("x == 0, gear == 1/2, since_command == 1").is_err());
    let state = solved.state("x == 0, gear == -1, since_command == 1").unwrap();
    assert_eq!(
        state.display(solved.game().automaton()).to_string(),
        "driving & x == 0 & gear == -1 & since_command == 1"
    );
    assert_eq!(solved.json().unwrap().to_value()["winning"].as_array().unwrap().len(), 1);

    let ideal = problem(&text.replace("dwell: 1;", ""));
    let solved = ideal.solve().unwrap();
    let read = ideal.document().unwrap().read_sets(&Source::new("winning", solved.winning_file().unwrap())).unwrap();
    assert!(solved.outcome().arena().plant().states(&read.sets[0].1).same_set(solved.winning().unwrap()));
}

#[test]
fn a_disturbance_counts_at_its_worst_and_is_one_value_for_all_who_read_it() {
    let tanks = |more: &str, safe: &str| {
        problem(&format!(
            "automaton one real: x; disturbance: d in -1..2; synclabs: go;
             loc a: while d <= 1 wait {{ x' == d }}; {more} loc b: wait {{ x' == 0 }}; initially: a & x == 0; end
             automaton two real: y; input_var: d; loc c: wait {{ y' == d }}; initially: c & y == 0; end
             both = one & two; controllable: go; safe = both.{{ {safe} }}; meant: lone_label(go);"
        ))
    };
    let wins = |more: &str, safe: &str| tanks(more, safe).solve().unwrap().verdict() == Verdict::Controllable;
    assert!(wins("", "$ & x == y") && wins("", "$ & d <= 1") && !wins("", "$ & d < 1") && !wins("", "$ & x <= 100"));
    // The controller never sees it, so a guard must hold for all its values.
    let leaves = |guard: &str| wins(&format!("when {guard} sync go goto b;"), "a$ & x <= 1, b$ & true");
    assert!(leaves("d <= 1") && !leaves("d <= 0"));
    assert!(!wins("when true sync go do { x' == d } goto b;", "a$ & x <= 1, b$ & x <= 0.9"));
    assert!(wins("when true sync go do { x' == d } goto b;", "$ & x <= 1"));
    assert_eq!(tanks("", "$ & true").game().unwrap().automaton().variables(), ["x", "y"]);
}

#[test]
fn a_flag_overrides_a_setting_of_the_file() {
    let first = std::fs::read_to_string(path("models/first.pha")).unwrap();
    let text = first
        + "period: rest/4; sensor: level = 0.1, t = 0.01; commands_per_tick: 2; delay: 0..0.1; prefer: level <= 9;";
    let settings = |problem: Problem| problem.solve().unwrap().certificate().unwrap().settings().join(" ");
    let stated = settings(problem(&text));
    assert!(
        stated.starts_with("--period 1/2 --commands-per-tick 2 --delay 0,1/10 --sensor level=1/10,t=1/100"),
        "{stated}"
    );
    let given = settings(problem(&text).period(0.25).commands_per_tick(1).sensor("t", 0));
    assert!(given.starts_with("--period 1/4 --commands-per-tick 1 --delay 0,1/10 --sensor t=0,level=1/10"), "{given}");

    let own = problem(&text);
    assert!(own.verify().is_ok() && own.clone().period(1).verify().is_err());
    let export = own.document().unwrap().export().unwrap();
    let files = lha_synth::formats::write_spaceex(export);
    let spaceex = Problem::from_sources([Source::new("a.xml", files.xml), Source::new("a.cfg", files.config)]);
    for copy in [problem(&write_phaver(export)), spaceex.backend(Backend::Rust)] {
        assert!(copy.solve().unwrap().keeps_preference().unwrap().is_some());
        assert!(settings(copy).starts_with(&stated[..70]));
    }
}

#[test]
fn a_threshold_of_a_count_is_a_whole_number() {
    let solved = example("models/recipes/shared-resource.pha").threshold("N", 1, 6).solve().unwrap();
    let threshold = solved.threshold().unwrap();
    assert!(threshold.trials().iter().all(|trial| trial.value.is_integer()) && threshold.is_close());
    assert_eq!((threshold.losing().unwrap() - threshold.winning().unwrap()).to_string(), "1");
}

fn long_form(name: &str) -> Problem {
    example(&format!("tests/stored/long/{name}.pha"))
}

fn noisy(problem: Problem, names: [&str; 3]) -> Problem {
    names.into_iter().fold(problem, |it, name| it.sensor(name, 0.2))
}

#[track_caller]
fn assert_same_verdict(short: Problem, long: Problem) {
    let expected = long.from_initial(true).solve().unwrap().verdict();
    assert_ne!(expected, Verdict::Unknown);
    assert_eq!(verdict(short), expected);
}

#[test]
fn the_families_are_short() {
    for name in ["pumps", "junction", "rooms", "robots"] {
        assert!(std::fs::read_to_string(path(&format!("models/{name}.pha"))).unwrap().lines().count() <= 40);
    }
}

#[test]
fn the_pumps_have_the_verdicts_of_their_long_form() {
    let [short, long] = [example("models/pumps.pha"), long_form("pumps-3")].map(|it| it.period(30));
    assert_same_verdict(short.clone(), long.clone());
    assert_same_verdict(short.set("most", 1), long.set("inmax", 1));
}

#[test]
fn the_junction_has_the_verdict_of_its_long_form() {
    assert_same_verdict(example("models/junction.pha").period(2), long_form("junction").period(2));
}

#[test]
fn the_rooms_have_the_verdict_of_their_long_form() {
    assert_same_verdict(example("models/rooms.pha"), noisy(long_form("rooms-3").period(0.25), ["x0", "x1", "x2"]));
}

#[test]
fn the_robots_have_the_verdict_of_their_long_form() {
    assert_same_verdict(example("models/robots.pha"), noisy(long_form("robots-3").period(2), ["x1", "x2", "x3"]));
}

#[test]
fn small_examples_have_the_regions_of_their_long_forms() {
    let pump = "automaton station contr_var: level, q, t, s; synclabs: on, off;
        loc off: while q == 0 & t >= 0 & s >= 0 wait { 0.025 <= level' <= 0.2 & q' == 0 & t' == 1 & s' == 1 };
          when t >= 120 & s >= 360 sync on do { level' == level & q' == 1 & t' == 0 & s' == 0 } goto on;
        loc on: while q == 1 & t >= 0 & s >= 0 wait { -0.275 <= level' <= -0.1 & q' == 0 & t' == 1 & s' == 1 };
          when t >= 60 sync off do { level' == level & q' == 0 & t' == 0 & s' == s } goto off;
        initially: off & level == 150 & q == 0 & t == 120 & s == 360; end
        controllable: on, off; safe = station.{ $ & 50 <= level <= 350 };";
    assert_same_region(
        example("models/pumps.pha").set("N", 1).set("most", 0.2),
        problem(pump),
        &[("open~ready", "off|on")],
    );

    // The long forms of the others, without the statements about their last components.
    let smaller = |name: &str, changes: &[(&str, &str)]| {
        let text = std::fs::read_to_string(path(&format!("tests/stored/long/{name}.pha"))).unwrap();
        changes.iter().fold(text, |text, (from, to)| {
            let start = text.find(from).unwrap();
            let end = start + text[start..].find(to).unwrap();
            [&text[..start], &text[end..]].concat()
        })
    };
    let robots = smaller(
        "robots-3",
        &[
            ("automaton r3", "wh ="),
            (" & r3", ";"),
            (", out3", ";"),
            (" & -2 <= x3", " }"),
            (", $ & 10 <= x1 <= 20 & 10 <= x3", " }"),
            ("objective", "goal6"),
        ],
    );
    let robots =
        problem(&robots.replace("goal6 = wh.{ $ & x3 <= 1 };", "")).period(2).sensor("x1", 0.2).sensor("x2", 0.2);
    let safety = Objective::Safety;
    let names = [("still~still", "still~still"), ("forward~reverse", "fwd~rev"), ("forward~forward", "fwd~fwd")];
    assert_same_region(example("models/robots.pha").set("N", 2).objective(safety), robots, &names);

    let junction = smaller(
        "junction",
        &[
            ("automaton Qe", "j ="),
            (" & Qe", ";"),
            (" & qe <= cap", " & w"),
            (" goB, amberB,", " walk"),
            (" goB, amberB,", " walk"),
            ("  when t >= 4 sync goB", "  when t >= 4 sync walk"),
            ("loc B", "loc W"),
        ],
    );
    let names = [("clear~waiting~red~red", "clear~waiting~red~red"), ("green1~none~green~empty", "A~none~green~empty")];
    assert_same_region(example("models/junction.pha").set("N", 1), problem(&junction), &names);

    // An affine plant has no exact region, but it has the same rates for each set of heated rooms.
    let rates = |problem: Problem| {
        let locations = problem.game().unwrap().automaton().locations().to_vec();
        let rooms = |at: usize| [0, 1, 2].map(|room| BigRational::from_integer((19 + room * at).into()));
        let zeros = vec![BigRational::default(); 8];
        let at = |point: usize, location: &Location| {
            let mut rates: Vec<_> = location.affine().unwrap().at(&[&rooms(point)[..], &zeros].concat()).collect();
            rates.sort();
            rates
        };
        locations.iter().map(|location| [0, 1, 3].map(|point| at(point, location))).collect::<BTreeSet<_>>()
    };
    assert_eq!(rates(example("models/rooms.pha")), rates(long_form("rooms-3")));
}
