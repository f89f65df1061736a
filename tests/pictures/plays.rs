//! The play on a page.

use lha_synth::Problem;
use serde_json::{Value, json};

use crate::browser::Page;
use crate::common::{Scratch, path};
use crate::pages::{agree_with_query, has, in_shell, report_on};

/// Holds the page's story, and each state that a reader can step to, against `explain`. Returns those stops.
fn assert_play_is_that_of_explain(scratch: &Scratch, page: &mut Page, problem: &Problem) -> Vec<Value> {
    let command = page.text("#explain-play").unwrap();
    let printed = in_shell(scratch, &command).stdout;
    let told: Vec<String> = printed.lines().skip(1).map(|line| line.trim().replace('`', "")).collect();
    assert_eq!(page.call("story()"), json!(told), "{command}");

    let (solved, run) =
        (problem.solve().unwrap(), in_shell(scratch, &format!("{command} --json")).json()["run"].take());
    let stops = page.call("stepThrough()").as_array().unwrap().clone();
    for stop in &stops {
        let step = stop["step"].as_u64().unwrap() as usize;
        let expected = if step == 0 { &run["start"] } else { &run["steps"][step - 1]["to"] };
        let shown = solved.state(stop["state"].as_str().unwrap()).unwrap();
        assert_eq!(lha_synth::report::json::state(solved.game().automaton(), &shown), *expected, "{command}");
        assert_eq!(stop["is_marked"], true, "{command}: {stop}");
    }
    assert_eq!(stops.last().unwrap()["step"], run["steps"].as_array().unwrap().len());
    stops
}

#[test]
fn a_lost_game_opens_on_its_lost_state_and_shows_the_play_of_explain() {
    let problem = |file: &str| Problem::from_files([path(file)]);
    for (file, flags, problem) in [
        ("models/first.pha", "--set rest=6", problem("models/first.pha").set("rest", 6)),
        ("models/first.pha", "--set rest=4 --period 1/2", problem("models/first.pha").set("rest", 4).period("1/2")),
        ("tests/games/crossing.pha", "", problem("tests/games/crossing.pha")),
        ("models/dock.pha", "--deadline 5", problem("models/dock.pha").deadline(5)),
    ] {
        let Some((scratch, mut page)) = report_on(file, flags) else { return };
        let opened = page.call("({ ...answer(), is_marked: isMarked(), line: find('#trace').getBBox().width })");
        assert!(opened["is_marked"] == true && opened["line"].as_f64().unwrap() > 100.0, "{file}: {opened}");
        assert!(!page.texts("#charts .course").is_empty());

        let stops = assert_play_is_that_of_explain(&scratch, &mut page, &problem);
        assert_eq!((&opened["state"], &opened["outcome"]), (&stops[0]["state"], &"losing".into()));
        assert_eq!(stops.last().unwrap()["outcome"], if flags.contains("--deadline") { "too late" } else { "unsafe" });
    }
}

#[test]
fn the_winning_range_of_a_parameter_is_shown() {
    let Some((_, mut page)) = report_on("tests/games/crossing.pha", "") else { return };
    assert_eq!(page.call("facts().Parameters"), "every initial state wins for 535 <= notice <= 1000");
    assert_eq!(page.text("#slice-name").unwrap(), "idle, at notice = 100");
}

#[test]
fn another_losing_state_comes_with_the_command_that_explains_it() {
    for (file, flags, choice, start) in [
        ("models/first.pha", "--set rest=3 --dwell 1", "clickAt([9, 1])", "filling & level == 9 & t == 1 &"),
        ("models/first.pha", "--period 3", "find('[data-outcome]').click()", ""),
        ("models/dock.pha", "--deadline least", "typeStates([['1/3', 2]])", "parked & x == 1/3 & time_left == 2"),
        ("tests/games/endless.pha", "--max-iterations 9", "typeStates([[3, 0]])", "p & x == 3 & t == 0"),
    ] {
        let Some((scratch, mut page)) = report_on(file, flags) else { return };
        page.call(choice);
        match page.text("#explain") {
            Some(command) => {
                let play = in_shell(&scratch, &command).expect(1).stdout;
                assert!(play.contains(&format!("start in {start}")), "{command}: {play}");
            }
            // The command that was not given leads straight to an unsafe state, which needs no explaining.
            None => assert_eq!((start, page.text("#outcome").unwrap().as_str()), ("", "unsafe")),
        }
    }
}

#[test]
fn a_won_game_shows_a_run_in_which_the_controller_acts() {
    let Some((scratch, mut page)) = report_on("models/first.pha", "--controller c.json") else { return };
    let stops = page.call("stepThrough()");
    let stops = agree_with_query(&scratch, &stops);
    assert!(stops.iter().all(|stop| stop["outcome"] == "winning" && stop["is_marked"] == true), "{stops:?}");
    assert!(page.texts("#steps [data-step]").iter().filter(|step| step.contains("takes flush")).count() >= 3);
    assert_eq!(page.call("findAll('#charts .course').map((chart) => chart.dataset.variable)"), json!(["level", "t"]));
}

#[test]
fn a_goal_is_drawn_with_its_layers_and_the_run_arrives() {
    let scratch = Scratch::with(&[]);
    scratch.line("generate maze 2 -o maze.pha").expect(0);
    let Some(mut page) = crate::pages::report(&scratch, &["maze.pha"]) else { return };
    let legend = page.call("legend()");
    assert!(has(&legend, "goal") && has(&legend, "winning, every second layer"), "{legend}");
    assert_eq!(page.call("facts().Objective"), "reach: safely reach the goal");
    assert_eq!(page.text("#goal"), None);
    page.call("stepThrough()");
    assert_eq!(page.text("#goal").unwrap().trim(), "It is in a goal.");
    assert_eq!(page.text("#ending").unwrap(), "the goal is reached");
}

#[test]
fn a_controller_with_memory_runs_in_the_locations_of_the_model() {
    let Some((_, mut page)) = report_on("models/patrol.pha", "") else { return };
    let stops = page.call("stepThrough()");
    assert!(stops.as_array().unwrap().iter().all(|stop| stop["outcome"] == "winning"), "{stops}");
    assert!(page.texts("#steps [data-step]").iter().filter(|step| step.contains("next_goal")).count() >= 2);
}

#[test]
fn an_affine_plant_is_told_apart_from_its_cells() {
    let Some((scratch, mut page)) = report_on("models/thermostat.pha", "--cells x=18:22:2 --set start=21.15") else {
        return;
    };
    assert_eq!(page.text("#verdict").unwrap(), "unknown");
    assert_eq!(page.texts("#details > .facts code")[1], "x' == 3 - x/10");
    let (facts, legend) = (page.call("facts()"), page.call("legend()"));
    assert_eq!(facts["Changed by"], "--set start=21.15 --cells x=18:22:2");
    assert!(facts["Of the plant"].is_string() && facts["Of the cells only"].is_string(), "{facts}");
    assert!(facts["Lost state"].is_null() && !facts["Regions"].as_str().unwrap().contains("is maximal"), "{facts}");
    assert!(has(&legend, "loses at the cells' rates") && !has(&legend, "losing"), "{legend}");

    assert_eq!(page.text("#play h2").unwrap(), "Why the cells lose");
    let problem = Problem::from_files([path("models/thermostat.pha")]).cells("x=18:22:2").set("start", "21.15");
    assert_eq!(assert_play_is_that_of_explain(&scratch, &mut page, &problem)[0]["outcome"], "suspect");
    drop(page);

    let Some((scratch, mut page)) = report_on("models/thermostat.pha", "--cells auto --controller c.json") else {
        return;
    };
    assert_eq!(page.text("#verdict").unwrap(), "controllable");
    let stops = page.call("stepThrough()");
    assert!(agree_with_query(&scratch, &stops).iter().all(|stop| stop["outcome"] == "winning"), "{stops}");
    assert!(page.text("#play .aside").unwrap().contains("the plant's own flows, numerically"));
}
