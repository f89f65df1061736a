use lha_synth::formats::Source;
use lha_synth::polyhedra::BigRational;

use crate::common::{Scratch, document};
use crate::svg::{Panel, length, texts};

/// A game in which nothing moves, so that exactly the forbidden states lose.
fn still(variables: &str, forbidden: &str) -> Scratch {
    let all = |suffix: &str| variables.split(',').map(|name| format!("{name}{suffix}")).collect::<Vec<_>>().join(" & ");
    let scratch = Scratch::with(&[]);
    let model = format!(
        "automaton m contr_var: {variables}; loc a: while true wait {{ {} }}; initially: a & {}; end
         forbidden = m.{{ a & ({forbidden}) }};",
        all("' == 0"),
        all(" == 0"),
    );
    scratch.write("m.pha", model);
    scratch
}

fn panel(forbidden: &str) -> Panel {
    Panel::of(&still("x,y", forbidden).line("plot m.pha --window x=0..10,y=0..10").expect(0).stdout, "a")
}

#[track_caller]
fn assert_length(panel: &Panel, class: &str, expected: f64) {
    let found = length(&panel.segments(class));
    assert!((found - expected).abs() < 1e-3, "{class} is {found} long");
}

#[test]
fn colours_are_those_of_the_known_regions() {
    for (name, backend) in [("tanks-2", "rust"), ("truck-3", "ppl"), ("random-22", "rust"), ("random-29", "rust")] {
        let files = ["pha", "expected"].map(|kind| format!("tests/games/{name}.{kind}"));
        let scratch = Scratch::with(&[&files[0], &files[1]]);
        let model = document(&scratch.read(&format!("{name}.pha")));
        let losing = model.read_sets(&Source::new("known", scratch.read(&format!("{name}.expected")))).unwrap().sets;
        let (game, backend) = (model.game().unwrap(), if cfg!(feature = "ppl") { backend } else { "rust" });
        let view = "--fix t=1/4 --window x=-5..9,y=-5..9 --no-controller";
        let svg = scratch.line(&format!("plot {name}.pha --backend {backend} {view}")).expect(0).stdout;
        for (at, location) in game.automaton().locations().iter().enumerate() {
            let panel = Panel::of(&svg, location.name());
            for (i, j) in (0..28).flat_map(|i| (0..28).map(move |j| (i, j))) {
                // In hundredths, and off every line that the games have.
                let place = [50 * i + 7, 50 * j + 19];
                let values = [place[0] - 500, place[1] - 500, 25].map(|top| BigRational::new(top.into(), 100.into()));
                let expected = match () {
                    () if !location.invariant().holds_at(&values) => None,
                    () if game.unsafe_states().contains(at, &values) => Some("unsafe"),
                    () if losing[0].1.contains(at, &values) => Some("losing"),
                    () => Some("winning"),
                };
                let painted = panel.kinds_at(place.map(|hundredths| f64::from(hundredths) / 1400.0));
                assert_eq!(painted.last().copied(), expected, "{name} in {} at {values:?}", location.name());
            }
        }
    }
}

#[test]
fn strict_edges_are_dashed_and_pieces_leave_no_seam() {
    let square = panel("2 <= x < 6 & 2 <= y <= 6");
    assert_length(&square, "winning included", 0.4);
    assert_length(&square, "winning excluded", 1.2);
    assert!(square.is_dashed("winning excluded") && !square.is_dashed("winning included"));

    let cross = panel("(2 <= x <= 8 & 4 <= y <= 6) | (4 <= x <= 6 & 2 <= y <= 8)");
    assert_length(&cross, "winning excluded", 2.4);
    assert_eq!(cross.segments("winning excluded").len(), 12);
    for class in ["winning included", "unsafe included", "losing included"] {
        assert_length(&cross, class, 0.0);
    }
}

#[test]
fn points_segments_and_pinholes_stay_visible() {
    let thin = panel("(x == 2 & y == 3) | (x == 5 & 1 <= y < 9)");
    assert_eq!(thin.dots("unsafe point"), [[0.2, 0.3]]);
    assert_length(&thin, "unsafe segments", 0.8);
    assert_eq!(thin.dots("unsafe excluded"), [[0.5, 0.9]]);

    let pierced = panel("x < 4 | x > 4 | y < 7 | y > 7");
    assert_eq!(pierced.dots("winning point"), [[0.4, 0.7]]);
}

#[test]
fn a_projection_tells_some_values_from_all() {
    let scratch = still("x,y,z", "x >= 8 | (x >= 4 & z >= 1)");
    let kind = |view: &str, x: f64| {
        let svg = scratch.line(&format!("plot m.pha --window x=0..10 {view}")).expect(0).stdout;
        Panel::of(&svg, "a").kinds_at([x, 0.3]).last().unwrap().to_string()
    };
    assert_eq!([0.2, 0.6, 0.9].map(|x| kind("--project z", x)), ["winning", "mixed", "unsafe"]);
    assert_eq!([kind("", 0.6), kind("--fix z=1", 0.6)], ["winning", "unsafe"]);
    assert_eq!(kind("--axes x --project y,z", 0.6), "mixed");
}

#[test]
fn the_window_finds_huge_and_tiny_regions() {
    for (corner, size) in [("1e40", "1"), ("0", "1e-30"), ("-1e400", "1e399")] {
        let scratch = still("x,y", &format!("{corner} <= x <= {corner} + {size} & 3 <= y <= 4"));
        let svg = scratch.line("plot m.pha").expect(0).stdout;
        let panel = Panel::of(&svg, "a");
        assert_eq!(panel.kinds_at([0.5, 0.5]).last(), Some(&"unsafe"), "{corner}");
        assert_eq!(panel.kinds_at([0.02, 0.5]), ["winning"], "{corner}");
    }
}

#[test]
fn the_controller_acts_within_its_margin() {
    let scratch = Scratch::with(&["tests/games/deadline.pha"]);
    let svg = scratch.line("plot deadline.pha --margin 1/2 --window x=0..10").expect(0).stdout;
    let panel = Panel::of(&svg, "run");
    assert_eq!(
        [0.44, 0.46, 0.51].map(|x| *panel.kinds_at([x, 0.5]).last().unwrap()),
        ["winning", "must-act", "unsafe"]
    );
}

#[test]
fn a_stopped_run_shows_no_winning_state() {
    let finished = Scratch::with(&["models/tanks.pha"]).line("plot tanks.pha --max-iterations 1").expect(3);
    let legend = texts(&finished.stdout);
    assert!(legend.contains(&"undecided".to_owned()) && !legend.contains(&"winning".to_owned()), "{legend:?}");
}

#[test]
fn reachable_states_come_with_a_run_to_an_unsafe_one() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "m.pha",
        "automaton m contr_var: x, y; loc a: while x <= 8 wait { x' == 1 & 0 <= y' <= 1 };
         initially: a & x == 0 & y == 0; end forbidden = m.{ a & y >= 6 };",
    );
    let panel = Panel::of(&scratch.line("plot m.pha --reachable --window x=0..10,y=0..10").expect(0).stdout, "a");
    let top = |at| panel.kinds_at(at).last().copied();
    assert_eq!(
        [[0.5, 0.2], [0.2, 0.5], [0.2, 0.7], [0.75, 0.65], [0.9, 0.2]].map(top),
        [Some("reachable"), Some("unreached"), Some("unsafe"), Some("reachable-unsafe"), None]
    );
    assert!(panel.segments("delays").last().unwrap()[1][1] >= 0.599);
}

#[test]
fn traces_are_read_from_every_command_that_writes_one() {
    let scratch = Scratch::with(&["models/tanks.pha"]);
    let run = |line: &str| scratch.line(&format!("{line} --backend rust"));
    run("solve tanks.pha --controller c.json").expect(0);
    let drawn = |file: &str| {
        let svg = run(&format!("plot tanks.pha --no-controller --locations v000 --trace {file}")).expect(0).stdout;
        Panel::of(&svg, "v000").segments("delays")
    };
    for file in ["run.csv", "run.json"] {
        run(&format!("simulate c.json --steps 20 --runs 2 --trace {file}")).expect(0);
    }
    assert!(!drawn("run.csv").is_empty());
    assert_eq!(drawn("run.csv"), drawn("run.json"));
    scratch.write("verify.json", run("verify tanks.pha --json").expect(1).stdout);
    scratch.write("explain.json", run("explain tanks.pha --json --state v000,x=7.5,y=4,t=0").stdout);
    assert!(!drawn("verify.json").is_empty() && !drawn("explain.json").is_empty());
}

#[test]
fn impossible_views_name_their_cause_and_write_nothing() {
    let scratch = Scratch::with(&["models/truck.pha"]);
    scratch.write("other.csv", "event,location,x,y,t\nstart,up,0,0,0\n").write("empty.json", "{}");
    scratch.line("generate tanks 6 -o many.pha").expect(0);
    for (arguments, cause) in [
        ("truck.pha --axes x,q", "`q` is no variable"),
        ("truck.pha --axes x,x", "used twice"),
        ("truck.pha --axes x,y,t", "one or two variables"),
        ("truck.pha --axes x,y --project y", "cannot be projected"),
        ("truck.pha --fix t", "NAME=VALUE"),
        ("truck.pha --window x=3..3", "is empty"),
        ("truck.pha --window t=0..1", "on no axis"),
        ("truck.pha --locations N", "`N` is no location"),
        ("truck.pha --trace other.csv", "no location `up`"),
        ("truck.pha --trace empty.json", "holds no run"),
        ("many.pha", "--locations"),
    ] {
        let error = scratch.line(&format!("plot {arguments} -o out.svg")).expect(2).stderr;
        assert!(error.contains(cause) && !scratch.path("out.svg").exists(), "{arguments}: {error}");
    }
    assert!(scratch.line("plot truck.pha --trace other.csv -o other.csv").expect(2).stderr.contains("also an input"));
}

#[test]
fn a_plot_takes_the_flags_that_change_a_game() {
    let scratch = Scratch::with(&["models/first.pha", "models/thermostat.pha"]);
    let kind = |arguments: &str, location: &str, place| {
        let svg = scratch.line(&format!("plot {arguments} --backend rust --no-controller")).expect(0).stdout;
        Panel::of(&svg, location).kinds_at(place).last().unwrap().to_string()
    };
    // At level 9 and t = 1.75 the valve is free in time, but not if the next chance is a second away.
    let tank = |flags: &str| kind(&format!("first.pha --window level=0..10,t=0..2.5 {flags}"), "filling", [0.9, 0.7]);
    assert_eq!([tank(""), tank("--period 1")], ["winning", "losing"]);

    // In its first minute the room warms from 21 to 21.86, but by 1.2 at the rates of a single cell.
    let room =
        |cells: &str| kind(&format!("thermostat.pha --window x=18..22,t=0..1 --cells {cells}"), "on", [0.75, 0.01]);
    assert_eq!([room("x=18:22:1"), room("x=18:22:4")], ["suspect", "winning"]);
    scratch.line("plot first.pha --reachable --period 1").expect(2);
}
