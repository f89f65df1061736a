use serde_json::Value;

use crate::browser::drive;
use crate::common::Scratch;
use crate::pages::agree_with_query;
use crate::svg::{Panel, length, subpaths};

/// A folder with the game as `game.pha`, its controller and its report, and the report's text.
fn solved(file: &str) -> (Scratch, String) {
    let scratch = Scratch::with(&[]);
    std::fs::copy(crate::common::path(file), scratch.path("game.pha")).unwrap();
    let finished = scratch.line("solve game.pha --backend rust --margin 1/2 --controller c.json --report report.html");
    assert!(finished.status <= 1, "{}", finished.stderr);
    let page = scratch.read("report.html");
    (scratch, page)
}

#[test]
fn clicks_agree_with_query() {
    for (file, grid) in [
        ("models/tanks.pha", "[-0.5, 0.5, 3, 8], [0, 4.5], ['1']"),
        ("models/truck.pha", "[-1, -0.2, 2], [-0.2, 1, 2], ['0', '1']"),
    ] {
        let (scratch, page) = solved(file);
        let Some(answers) = drive(&page, &format!("clickGrid({grid})")) else { return };
        let answers = agree_with_query(&scratch, &answers);
        for answer in answers {
            let place = format!(" & x == {} & y == {} & ", answer["clicked"][0], answer["clicked"][1]);
            assert!(answer["state"].as_str().unwrap().contains(&place), "{answer}");
        }
        for (outcome, may_wait) in [("winning", true), ("winning", false), ("losing", false), ("unsafe", false)] {
            let seen = answers.iter().any(|answer| answer["outcome"] == outcome && answer["may_wait"] == may_wait);
            assert!(seen, "no click in {file} was {outcome} with may_wait {may_wait}");
        }
    }
}

#[test]
fn typed_states_are_exact_beyond_floating_point() {
    let (scratch, page) = solved("tests/games/deadline.pha");
    let states = "[['4.4999999999999999999999999'], ['9/2'], ['4.9999999999999999999999999'], ['5']]";
    let Some(answers) = drive(&page, &format!("typeStates({states})")) else { return };
    let answers = agree_with_query(&scratch, &answers);
    let seen: Vec<_> =
        answers.iter().map(|answer| (answer["outcome"] == "winning", answer["may_wait"] == true)).collect();
    assert_eq!(seen, [(true, true), (true, false), (true, false), (false, false)]);
}

#[test]
fn the_slider_and_the_other_controls_change_the_picture() {
    let Some(after) = drive(&solved("models/truck.pha").1, "useControls()") else { return };
    for action in ["slid", "zoomed", "turned", "moved"] {
        assert_ne!(after[action]["picture"], after["start"]["picture"], "{action}");
    }
    for action in ["slidBack", "reset", "turnedBack"] {
        assert_eq!(after[action]["picture"], after["start"]["picture"], "{action}");
    }
    assert!(after["moved"]["state"].as_str().unwrap().starts_with("SE & "));
}

/// The page follows lines through the pieces, while `plot` works with sets.
#[test]
fn the_page_and_plot_draw_the_same_outlines() {
    for file in ["models/tanks.pha", "tests/games/random-22.pha"] {
        let (scratch, page) = solved(file);
        let Some(shown) = drive(&page, "outlines('1')") else { return };
        let range = |axis: usize| [0, 1].map(|end| shown["windows"][axis][end].as_str().unwrap()).join("..");
        let view = format!("--fix t=1 --window x={},y={}", range(0), range(1));
        let svg = scratch.line(&format!("plot game.pha --backend rust --margin 1/2 {view}")).expect(0).stdout;
        for page_panel in shown["panels"].as_array().unwrap() {
            let panel = Panel::of(&svg, page_panel["name"].as_str().unwrap());
            let size = [0, 1].map(|axis| page_panel["size"][axis].as_f64().unwrap());
            for (class, path) in
                page_panel["paths"].as_object().unwrap().iter().filter(|path| !path.0.ends_with("area"))
            {
                let (own, plotted) = (length(&subpaths(path.as_str().unwrap(), size)), length(&panel.segments(class)));
                assert!((own - plotted).abs() < 2e-3, "{file}, {}: {class} is {own} and {plotted}", page_panel["name"]);
            }
        }
    }
}

#[test]
fn a_stopped_run_calls_no_state_winning() {
    let scratch = Scratch::with(&["models/tanks.pha"]);
    scratch.line("solve tanks.pha --backend rust --max-iterations 1 --report report.html").expect(3);
    let Some(answers) =
        drive(&scratch.read("report.html"), "typeStates([[3, 3, 0], [7.5, 3, 0], [9, 3, 0], [3, 3, -1]])")
    else {
        return;
    };
    let outcomes: Vec<&Value> = answers.as_array().unwrap().iter().map(|answer| &answer["outcome"]).collect();
    assert_eq!(outcomes, ["undecided", "losing", "unsafe", "no state"]);
}

#[test]
fn the_page_has_the_verdict_and_the_warnings_and_loads_nothing() {
    let (_, page) = solved("tests/games/random-22.pha");
    assert!(page.contains(">uncontrollable<") && page.contains("can have several outcomes"));
    assert!(!page.contains(" src=") && !page.contains(" href=") && page.contains("default-src 'none'"));
}
