//! Plants whose answers are known, and what can be asked of a strategy in steps.

use lha_synth::certificate::Checked;
use lha_synth::controller::{Controller, ControllerError, Decision, Scales};
use lha_synth::formats::{Limits, write_phaver};
use lha_synth::model::Objective;
use lha_synth::polyhedra::Poly;
use lha_synth::reach::Answer;
use lha_synth::synthesis::{Doubt, Verdict};
use lha_synth::{Backend, Problem};
use serde_json::Value;

use super::{affine, assert_won, is_in_steps, plant};
use crate::common;
use crate::support::*;

/// It is back at 0 at each tick, but rises to 1.25 in between.
pub fn ball(ceiling: &str) -> Problem {
    let text = format!(
        "automaton ball contr_var: height, speed; synclabs: throw;
         loc air: while true wait {{ height' == speed & speed' == -10 }};
           when speed <= -4.9 sync throw do {{ height' == 0 & speed' == 5 }} goto air;
         initially: air & height == 0 & speed == 5; end
         controllable: throw; safe = ball.{{ $ & -1 <= height <= {ceiling} & -6 <= speed <= 6 }};"
    );
    affine(Problem::from_text("ball.pha", text), "1")
}

/// A queue that a light serves, and that stays empty once it is. The light must not be green for too long.
pub fn queue(green: &str, wall: &str) -> Problem {
    let text = format!(
        "automaton road contr_var: q, t; synclabs: go, halt, dry;
         loc red: while q >= 0 wait {{ 0 <= q' <= 1 & t' == 1 }}; when t >= 4 sync go do {{ q' == q & t' == 0 }} goto green;
         loc green: while q >= 0 wait {{ -2 <= q' <= -1 & t' == 1 }};
           when {wall} sync dry do {{ q' == q & t' == t }} goto empty; when true sync halt do {{ q' == q & t' == 0 }} goto red;
         loc empty: while q == 0 wait {{ q' == 0 & t' == 1 }}; when true sync halt do {{ q' == q & t' == 0 }} goto red;
         initially: red & q == 0 & t == 0; end
         controllable: go, halt; forbidden = road.{{ $ & q > 6, green & t > {green}, empty & t > {green} }};
         objective: recur; goal = road.{{ red & true }};"
    );
    Problem::from_text("road.pha", text).backend(Backend::Rust).threads(1).period(1).sensor("q", 0.1)
}

fn tank() -> Problem {
    Problem::from_files([common::path("models/noisy-tank.pha")]).backend(Backend::Rust).period("1/2").sensor("x", 0.2)
}

#[test]
fn what_happens_between_the_ticks_counts() {
    assert_won(&ball("1.27"));
    let solved = ball("1.24").solve().unwrap();
    assert_eq!(solved.verdict(), Verdict::Uncontrollable);
    assert_eq!(checked(solved.certificate().unwrap()), Checked::Proved);
    let play = solved.explanation().unwrap().unwrap().display(solved.game()).to_string();
    assert!(play.contains("values are rounded") && play.contains("this state is unsafe"), "{play}");
    assert!(solved.report().unwrap().contains("by an enclosure of every play"));
}

#[test]
fn the_converter_is_won_from_most_of_its_box_whatever_the_threads() {
    let problem = plant("benches/sampled/boost", "1/2");
    let (solved, controller) = assert_won(&problem);
    assert!((0.927..0.96).contains(&solved.share().unwrap()), "{:?}", solved.share());
    assert_eq!(problem.threads(2).solve().unwrap().controller().unwrap().to_json(), controller.to_json());
    assert!(!controller.has_memory() && solved.report().unwrap().contains("of the safe set"));

    let decide = |text| controller.decide(&solved.state(text).unwrap());
    assert_eq!(decide("closed & i == 1.2 & v == 5.6"), Decision::Act(0));
    assert_eq!(decide("closed & i == 1.5 & v == 5.6"), Decision::Act(1));
    assert_eq!(decide("closed & i == 1.54 & v == 5.849"), Decision::Lost);
    assert_eq!(decide("closed & i == 1.3 & v == 5.6 & since_tick == 1/7"), Decision::Wait);
    assert_eq!(decide("closed & i == 1.5 & v == 5.6 & since_tick == 1/7"), Decision::Lost);
}

#[test]
fn a_law_keeps_many_rooms() {
    let (solved, controller) = assert_won(&plant("benches/sampled/ring-5", "5"));
    assert_eq!(checked(&solved.program(1000).unwrap().certificate(&free()).unwrap()), Checked::Proved);
    let cold = solved.state("m0 & x0 == 20.8 & x1 == 21 & x2 == 21 & x3 == 21 & x4 == 21").unwrap();
    assert!(controller.query(&cold, &free()).unwrap().is_winning);
}

#[test]
fn code_without_memory_answers_as_query_does() {
    let room = plant("models/thermostat", "1/4");
    for problem in [room.clone(), room.sensor("x", 0.05)] {
        crate::code::assert_agrees("room", &assert_won(&problem).1);
    }
}

#[test]
fn each_objective_is_met_on_noisy_readings_with_no_deadline() {
    for (objective, goals) in
        [(Objective::Reach, &["x >= 8"][..]), (Objective::Stay, &["x <= 4"]), (Objective::Recur, &["x >= 7", "x <= 3"])]
    {
        let problem = goals.iter().fold(tank().objective(objective), |problem, goal| problem.goal(*goal));
        let (solved, controller) = assert_won(&problem);
        assert_eq!(checked(&solved.program(Scales::default()).unwrap().certificate(&free()).unwrap()), Checked::Proved);
        let closed = Problem::from_text("closed.pha", write_phaver(&controller.closed_loop(&free()).unwrap()));
        assert!(matches!(closed.backend(Backend::Rust).verify().unwrap().answer(), Answer::Safe(_)), "{objective}");
    }
    let solved = tank().objective(Objective::Stay).goal("5 <= x <= 5.1").solve().unwrap();
    assert_eq!((solved.verdict(), solved.doubts()), (Verdict::Unknown, &[Doubt::Steps][..]));
}

#[test]
fn forced_jumps_are_followed_and_a_wall_without_one_is_no_win() {
    assert_won(&queue("6", "q == 0"));
    assert_ne!(queue("6", "q == 0 & t <= 1").solve().unwrap().verdict(), Verdict::Controllable);
}

#[test]
fn timers_that_are_long_beside_the_period_need_few_decisions() {
    let pumps = Problem::from_files([common::path("models/pumps.pha")]).backend(Backend::Rust).from_initial(true);
    let (solved, controller) = assert_won(&pumps.period(1).sensor("level", 2));
    let program = solved.program(Scales::default()).unwrap();
    assert!(controller.has_memory() && program.sensors() == [0]);

    let (mut device, automaton) = (program.start(), solved.game().automaton());
    let (mut level, location, mut running, mut last_start) = (150.0, 0, 0, [-360; 3]);
    for second in 0..20_000 {
        let reading = number(&format!("{:.3}", level + if second / 700 % 2 == 0 { 2.0 } else { -2.0 }));
        let action = device.step_with(location, &[reading], second as usize % program.action_count());
        if let Some((label, _)) = program.command(action) {
            let name = &automaton.labels()[label];
            let pump = name[name.len() - 1..].parse::<usize>().unwrap() - 1;
            assert!(name.starts_with("off") || second - std::mem::replace(&mut last_start[pump], second) >= 360);
            running += if name.starts_with("off") { -1 } else { 1 };
        }
        level += if second / 1900 % 2 == 0 { 0.7 } else { 0.025 } - 0.3 * f64::from(running);
        assert!((50.0..=350.0).contains(&level) && !device.is_outside(), "{second}: {level}");
    }
    device.step(location, &[number("1000")]);
    assert!((0..60).any(|_| device.step(location, &[number("1000")]) != 0 && device.is_outside()));
}

#[test]
fn an_envelope_is_kept_and_a_coarse_scale_is_proved_or_refused() {
    let room = plant("models/thermostat", "1/4");
    let (solved, _) = assert_won(&room.clone().within("x <= 21.5"));
    assert!(!solved.winning().unwrap().contains(&solved.state("off & x == 21.8 & t == 1").unwrap()));
    let solved = room.solve().unwrap();
    assert!(solved.winning().unwrap().contains(&solved.state("off & x == 21.8 & t == 1").unwrap()));
    assert_eq!(checked(&solved.program(4).unwrap().certificate(&free()).unwrap()), Checked::Proved);
    let patrol = tank().objective(Objective::Recur).goal("x >= 7").goal("x <= 3").solve().unwrap();
    assert!(patrol.program("x=1/8".parse::<Scales>().unwrap()).unwrap_err().to_string().contains("x=1/8"));
}

#[test]
fn a_limit_ends_the_searches() {
    let solved = plant("benches/sampled/ring-5", "5").budget(free().max_iterations(0)).solve().unwrap();
    assert!(solved.verdict() == Verdict::Unknown && solved.stop().is_some() && !is_in_steps(&solved));
}

#[test]
fn a_stored_strategy_opens_and_a_damaged_one_is_refused() {
    let text = std::fs::read_to_string(common::path("tests/controller/stored/room.steps.v3.json")).unwrap();
    let read = |edit: &dyn Fn(&mut Value)| {
        let mut file: Value = serde_json::from_str(&text).unwrap();
        edit(&mut file["strategy"]);
        Controller::<Poly>::from_json(&file.to_string(), &Limits::default()).map(|it| it.check(&free()))
    };
    assert_eq!(read(&|_| {}), Ok(Ok(())));
    assert!(read(&|it| it["stations"][0]["root"] = 99_999.into()).unwrap_err().to_string().contains("stations"));
    assert!(read(&|it| it["tolerances"][0] = 0.into()).unwrap_err().to_string().contains("errors of its sensors"));
    let flaw = read(&|it| it["tolerances"][0] = (it["tolerances"][0].as_i64().unwrap() * 9).into());
    assert!(matches!(flaw, Ok(Err(ControllerError::Flawed { .. }))), "{flaw:?}");
}
