//! Affine flows on cells, against closed forms.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use lha_synth::analysis::WarningKind;
use lha_synth::certificate::Checked;
use lha_synth::controller::{Controller, Ending, Environment, Scenario, Simulator};
use lha_synth::formats::Limits;
use lha_synth::geometry::Action;
use lha_synth::limits::Stop;
use lha_synth::model::Objective;
use lha_synth::polyhedra::Poly;
use lha_synth::reach::{self, Answer};
use lha_synth::synthesis::{Autosave, Checkpoint, Verdict};
use lha_synth::{Backend, Problem, Solved};
use num_traits::ToPrimitive;

use crate::common;
use crate::forgeries::{proved_of, with_witness};
use crate::support::*;

pub fn model(name: &str) -> Problem {
    Problem::from_files([common::path(&format!("models/{name}.pha"))]).backend(Backend::Rust).threads(1)
}

pub fn plant(text: &str) -> Problem {
    Problem::from_text("plant.pha", text).backend(Backend::Rust).threads(1).cells("auto")
}

/// One location `p` over `x` and `y`, with no command.
fn drifting(invariant: &str, flow: &str, initially: &str, safe: &str) -> Problem {
    plant(&format!(
        "automaton m contr_var: x, y; loc p: while {invariant} wait {{ {flow} }}; initially: p & {initially}; end
         safe = m.{{ $ & {safe} }};"
    ))
}

fn verdict(problem: Problem) -> Verdict {
    problem.solve().unwrap().verdict()
}

/// The verdict is proved of the problem's own text.
pub fn assert_is_proved(problem: &Problem, solved: &Solved) {
    let (tied, _) = problem.tie(solved.certificate().unwrap()).unwrap();
    assert_eq!((checked(&tied), tied.verdict()), (Checked::Proved, Some(solved.verdict())));
}

pub fn assert_runs(controller: &Controller<Poly>, expected: Ending) {
    let again = Controller::<Poly>::from_json(&controller.to_json(), &Limits::default()).unwrap();
    again.check(&free()).unwrap();
    let mut scenario = Scenario::default();
    (scenario.environment, scenario.steps) = (Environment::Hostile, 12);
    assert_eq!(Simulator::new(&again).run(&scenario, &free()).unwrap().ending, expected);
}

fn won(problem: &Problem) -> Solved {
    let solved = problem.solve().unwrap();
    assert_eq!((solved.verdict(), solved.is_maximal()), (Verdict::Controllable, false));
    assert_is_proved(problem, &solved);
    solved
}

#[test]
fn bands_give_the_bounds_that_their_extreme_rates_imply() {
    // With n bands of the speed, braking takes the distance 8 + 8/n.
    for (bands, distance, less) in [(1, "16", "15.999"), (4, "10", "9.999"), (16, "8.5", "8.499")] {
        let braking = |distance| verdict(model("braking").set("distance", distance).cells(format!("v=0:4:{bands}")));
        assert_eq!((braking(distance), braking(less)), (Verdict::Controllable, Verdict::Unknown), "{bands}");
    }
    for (bands, start, more) in [(1, "20.8", "20.801"), (4, "21.1", "21.101"), (16, "21.1445", "21.1447")] {
        let room = |start| verdict(model("thermostat").set("start", start).cells(format!("x=18:22:{bands}")));
        assert_eq!((room(start), room(more)), (Verdict::Controllable, Verdict::Unknown), "{bands}");
    }
}

#[test]
fn refining_proves_a_start_just_inside_the_true_bound_and_none_outside() {
    // The true bounds are 30 - 8 exp(1/10) = 21.1586 and 8.
    assert_runs(won(&model("thermostat").set("start", 21.15).cells("auto")).controller().unwrap(), Ending::Completed);
    assert_eq!(verdict(model("braking").set("distance", 8.08).cells("auto")), Verdict::Controllable);

    let attempts = Arc::new(Mutex::new(Vec::new()));
    let seen = attempts.clone();
    let budget = free().on_progress(move |progress| seen.lock().unwrap().extend(progress.attempt));
    let lost = model("thermostat").set("start", 21.9).cells("auto").budget(budget).solve().unwrap();
    let cells = lost.cells().unwrap();
    assert_eq!((lost.verdict(), lost.lost_initial_state(), cells.is_loss_likely), (Verdict::Unknown, None, true));
    assert_eq!(attempts.lock().unwrap().last(), Some(&(cells.attempts, cells.count)));
}

#[test]
fn a_loss_of_the_cells_claims_nothing_and_is_explained() {
    let lost = model("thermostat").set("start", 21).cells("x=18:22:1").solve().unwrap();
    let start = lost.state("on & x == 21 & t == 0").unwrap();
    assert_eq!((lost.verdict(), lost.cells().unwrap().lost_state.as_ref()), (Verdict::Unknown, Some(&start)));
    assert!(!lost.losing().contains(&start) && !lost.winning().unwrap().contains(&start));
    assert!(lost.certificate().is_err() && lost.losing_file().is_err());
    let play = &lost.explanation().unwrap().unwrap().run;
    assert!(play.start == start && play.end().values[0] > number("22"));
    assert_eq!(lost.json().unwrap().to_value()["verdict"], "unknown");
}

#[test]
fn a_loss_is_real_if_rates_that_the_plant_has_everywhere_force_it() {
    let rising = drifting("true", "1 - x/10 <= x' <= 3 - x/10 & y' == 0", "x == 0 & y == 0", "x <= 20");
    let lost = rising.solve().unwrap();
    assert_eq!(lost.verdict(), Verdict::Uncontrollable);
    assert_is_proved(&rising, &lost);
    assert!(lost.explanation().unwrap().is_some());
    assert!(matches!(rising.verify().unwrap().answer(), Answer::Unsafe(_)));
    // The same witness proves nothing of a plant that comes to rest at 20.
    let resting = drifting("true", "1 - x/10 <= x' <= 2 - x/10 & y' == 0", "x == 0 & y == 0", "x <= 20");
    assert!(proved_of(lost.certificate().unwrap().text(), resting.game().unwrap()).is_none());
    won(&resting);
    assert_eq!(verdict(model("thermostat").set("start", 23).cells("auto")), Verdict::Uncontrollable);
}

#[test]
fn a_real_loss_along_the_border_of_a_cell_is_proved_at_the_rates_of_the_right_one() {
    let sliding = plant(
        "automaton m contr_var: x, y, t; synclabs: keep, clear, rest;
         loc p: while t >= 0 & (x <= 1 | y <= 1) wait { -(x + y)/4 - 0.5 <= x' <= -(x + y)/4 & -1 <= y' <= 1 & t' == 1 };
           when t >= 0.5 & x >= -0.5 sync keep do { x' == x & y' == y & t' == 0 } goto p;
           when t >= 1 & x == 0.75 sync clear do { x' == x & y' == 0 & t' == 0 } goto p;
           when t >= 1 sync rest do { x' == x & y' == y & t' == 0 } goto p;
         initially: p & x == 0 & y == 0 & t == 0; end
         controllable: keep, clear; outcomes: adversarial; safe = m.{ $ & -4 < x < 4 & -4 <= y <= 4 };",
    );
    let lost = sliding.solve().unwrap();
    assert_eq!(lost.verdict(), Verdict::Uncontrollable);
    assert_is_proved(&sliding, &lost);
}

#[test]
fn stored_files_with_cells_open() {
    let room = model("thermostat").set("start", 21).cells("auto");
    let controller = Controller::<Poly>::from_json(include_str!("stored/cells-controller-2.json"), &Limits::default());
    assert_runs(&controller.unwrap(), Ending::Completed);
    assert!(proved_of(include_str!("stored/cells-certificate-2.smt2"), &room.game().unwrap().as_written()).is_some());
    let checkpoint = Checkpoint::from_json(include_str!("stored/cells-checkpoint-2.json")).unwrap();
    assert_eq!(verdict(room.resume(checkpoint)), Verdict::Controllable);
}

#[test]
fn a_plant_may_rest_on_the_border_of_a_cell() {
    // Every closed cell with a positive speed also holds the speed 0, where its rates would creep on for ever.
    let parked = drifting("true", "x' == y & y' == 0", "x == 0 & y == 0", "-1 <= x <= 1");
    won(&parked);
    won(&parked.clone().cells("y=-1:1:2"));
    assert!(matches!(parked.verify().unwrap().answer(), Answer::Safe(_)));
    assert_eq!(
        verdict(drifting("true", "x' == y & y' == 0", "x == 0 & y == 1/8", "x <= 1").cells("y=-1:1:2")),
        Verdict::Unknown
    );
}

#[test]
fn a_certificate_is_tied_to_the_affine_text() {
    let room = model("thermostat").set("start", 21).cells("x=18:22:4");
    let solved = won(&room);
    let text = solved.certificate().unwrap().text();
    assert_is_proved(&model("thermostat").set("start", 21), &solved);

    let written = std::fs::read_to_string(common::path("models/thermostat.pha")).unwrap();
    let hotter = plant(&written.replace("3 - x/10", "3 - x/11")).set("start", 21);
    assert!(proved_of(text, hotter.game().unwrap()).is_none());
    for forged in [serde_json::json!([]), serde_json::json!([{"piece": [], "rates": ["1 == 0"]}])] {
        let text = with_witness(text, |witness| {
            for place in witness["locations"].as_array_mut().unwrap() {
                place["flow_cells"] = forged.clone();
                let listed = Vec::from_iter(0..forged.as_array().unwrap().len());
                place["win"].as_array_mut().unwrap().iter_mut().for_each(|win| win["cells"] = listed.clone().into());
            }
        });
        assert!(proved_of(&text, room.game().unwrap()).is_none());
    }
}

#[test]
fn a_stored_controller_is_checked_against_its_affine_flow() {
    let solved = won(&model("thermostat").cells("x=18:22:2"));
    let controller = solved.controller().unwrap();
    assert_eq!(solved.warnings().unwrap(), []);
    let uncut = edited(controller, |file| file["partitions"][0] = serde_json::json!([]));
    assert!(uncut.check(&free()).is_err());
    let closed = controller.closed_loop(&free()).unwrap();
    assert!(matches!(reach::verify::<Poly>(&closed.automaton, &closed.unsafe_states, &free()), Ok(Answer::Safe(_))));
    // From 19, the two bands warm at most by 1.2 up to 20, and by 1 from there.
    let advice = controller.query(&solved.state("on & x == 19 & t == 0").unwrap(), &free()).unwrap();
    assert_eq!(advice.time_to_act, Some(number("17/6")));
}

#[test]
fn a_simulation_follows_the_plant_and_not_the_cells() {
    let solved = model("thermostat").cells("x=18:22:2").solve().unwrap();
    let mut scenario = Scenario::default();
    scenario.steps = 30;
    let trace = Simulator::new(solved.controller().unwrap()).run(&scenario, &free()).unwrap();
    assert!(trace.is_numerical && trace.ending == Ending::Completed);
    let starts = [&trace.run.start].into_iter().chain(trace.run.steps.iter().map(|step| &step.1));
    for (from, (action, to)) in starts.zip(&trace.run.steps) {
        let Action::Delay(time) = action else { continue };
        let [first, last, time] = [&from.values[0], &to.values[0], time].map(|it| it.to_f64().unwrap());
        let limit = if from.location == 0 { 30.0 } else { 0.0 };
        assert!((limit + (first - limit) * (-time / 10.0).exp() - last).abs() < 1e-3, "{first} {time} {last}");
    }
}

#[test]
fn an_input_is_a_disturbance_that_commands_need_not_mention() {
    let room = |top: &str| {
        plant(&format!(
            "automaton m contr_var: x; input_var: outside; synclabs: idle;
             loc p: while 0 <= outside <= 5 wait {{ x' == (outside - x)/10 }}; when false sync idle do {{ x' == x }} goto p;
             initially: p & x == 1; end controllable: idle; safe = m.{{ $ & 0 <= x <= {top} }};"
        ))
    };
    won(&room("5"));
    assert_eq!(verdict(room("4.9")), Verdict::Uncontrollable);
}

#[test]
fn a_goal_needs_a_deadline() {
    // Warming from 20 to 21.5 takes 10 ln(10 / 8.5) = 1.6252.
    let warming = model("thermostat").objective(Objective::Reach).goal("x >= 21.5").cells("auto");
    assert!(warming.solve().unwrap_err().to_string().contains("`--deadline`"));
    assert_runs(won(&warming.clone().deadline(1.64)).controller().unwrap(), Ending::Arrived);
    let late = warming.deadline(1.62).cells("x=18:22:8").solve().unwrap();
    assert_eq!(late.verdict(), Verdict::Unknown);
    assert!(late.explanation().unwrap().unwrap().display(late.game()).to_string().contains("time_left"));
}

#[test]
fn staying_in_a_goal_needs_a_deadline() {
    // Warming from 18 to 19 takes 10 ln(12 / 11) = 0.8701.
    let room = model("thermostat").set("start", 18).objective(Objective::Stay).goal("x >= 19").cells("auto");
    assert!(room.solve().unwrap_err().to_string().contains("`--deadline`"));
    assert_runs(won(&room.clone().deadline(0.88)).controller().unwrap(), Ending::Completed);
    assert_eq!(verdict(room.deadline(0.86).cells("x=18:22:8")), Verdict::Unknown);

    // From 5, the tank rises by 1 or more in a tick. So it can be at 5.5 after half of one, and no sooner.
    let tank = model("noisy-tank").period(1).sensor("x", 0.1).objective(Objective::Stay).goal("x >= 5.5");
    assert!(won(&tank.clone().deadline(0.5)).program(1000).is_ok());
    assert_eq!(verdict(tank.deadline(0.4)), Verdict::Uncontrollable);
}

#[test]
fn cells_work_with_a_period_a_delay_and_open_deadlines() {
    let room = model("thermostat").cells("x=18:22:2");
    for problem in [room.clone().period(0.5), room.clone().delay(0, 0.1), room.safe("18 < x < 22")] {
        assert_runs(won(&problem).controller().unwrap(), Ending::Completed);
    }
}

#[test]
fn as_written_a_wall_that_stops_time_is_pointed_out() {
    for (invariant, stops) in [("x <= 5", true), ("x < 5", true), ("x <= 10", false)] {
        let problem = drifting(invariant, "x' == 1 - x/10 & y' == 0", "x == 0 & y == 0", "x <= 20");
        let solved = problem.as_written(true).solve().unwrap();
        let is_warned = solved.warnings().unwrap().iter().any(|warning| warning.kind() == WarningKind::TimeStops);
        assert_eq!(is_warned, stops, "{invariant}");
    }
}

#[test]
fn verification_refines_by_spurious_runs() {
    // From (1, 0), y = t exp(-t) rises to 1/e = 0.36788.
    let pulse = |top: &str| drifting("true", "x' == -x & y' == x - y", "x == 1 & y == 0", &format!("y <= {top}"));
    assert!(matches!(pulse("0.39").verify().unwrap().answer(), Answer::Safe(_)));
    let coarse = pulse("0.37").cells("x=0:1:4,y=0:1:4").verify().unwrap();
    assert_eq!(*coarse.answer(), Answer::Unknown(Stop::Cells));
    assert!(coarse.suspect_run().unwrap().end().values[1] > number("0.37"));
    assert!(matches!(pulse("0.36").cells("x=0:1:4,y=0:1:4").verify().unwrap().answer(), Answer::Unsafe(_)));
}

#[test]
fn refining_goes_on_from_a_checkpoint() {
    let saved = Arc::new(Mutex::new(Vec::new()));
    let keep = saved.clone();
    let room = model("thermostat").set("start", 21.15).cells("auto");
    let autosave = Autosave::every(Duration::MAX, move |checkpoint| keep.lock().unwrap().push(checkpoint.to_json()));
    let whole = room.clone().autosave(autosave).solve().unwrap();
    let fourth = Checkpoint::from_json(&saved.lock().unwrap()[3]).unwrap();

    let first = Arc::new(Mutex::new(None));
    let seen = first.clone();
    let budget = free().on_progress(move |progress| _ = seen.lock().unwrap().get_or_insert(progress.attempt));
    let resumed = room.budget(budget).resume(fourth.clone()).solve().unwrap();
    assert_eq!(resumed.verdict(), whole.verdict());
    assert!(first.lock().unwrap().unwrap().unwrap().0 >= 4);
    assert!(model("braking").cells("auto").resume(fourth).solve().is_err());
}

#[test]
fn bad_cells_are_refused_with_the_cause() {
    for (cells, cause) in [
        ("x=18:22", "NAME=LOW:HIGH:COUNT"),
        ("x=22:18:2", "less than HIGH"),
        ("x=18:22:0", "whole number"),
        ("x=a:22:1", "`a`"),
        ("x=0:1:1,x=0:1:1", "twice"),
        ("t=0:1:2", "depend only on `x`"),
        ("x=0:1:99999999999", "--max-locations"),
    ] {
        let refusal = model("thermostat").cells(cells).solve().unwrap_err().to_string();
        assert!(refusal.contains(cause), "{cells}: {refusal}");
    }
    assert!(model("first").cells("auto").solve().unwrap().is_maximal());
}

#[cfg(feature = "ppl")]
#[test]
fn the_back_ends_agree_on_cells() {
    let room = model("thermostat").cells("x=18:22:4");
    let [own, other] = [Backend::Rust, Backend::Ppl].map(|backend| room.clone().backend(backend).solve().unwrap());
    assert!(own.winning().unwrap().same_set(other.winning().unwrap()));
    won(&room.set("start", 21.15).cells("auto").backend(Backend::Ppl));
}
