//! Networks whose product cannot be built.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use lha_synth::certificate::{Certificate, Checked};
use lha_synth::limits::Budget;
use lha_synth::reach::{Answer, Method};
use lha_synth::synthesis::{Autosave, Checkpoint, Verdict};
use lha_synth::{Backend, Problem};

/// A worker rests, asks the desk for a job, and must have finished it within `deadline`.
fn workshop(workers: usize, deadline: u32, rest: &str) -> String {
    let mut text = String::new();
    let mut labels = Vec::new();
    let mut desk = "loc free: while true wait { d' == 1 }".to_owned();
    let mut busy = String::new();
    for k in 0..workers {
        text += &format!(
            "automaton w{k} contr_var: x{k}; synclabs: take{k}, give{k}, leave{k};
             loc idle: while true wait {{ 1 <= x{k}' <= 2 }} when x{k} >= 1 sync take{k} do {{ x{k}' == 0 }} goto work;
             loc work: while true wait {{ 1 <= x{k}' <= 2 }} when x{k} <= {deadline} sync give{k} goto done;
             loc done: while true wait {{ 1 <= x{k}' <= 2 }} when true sync leave{k} goto idle;
             initially: idle & x{k} == 0; end\n"
        );
        labels.push(format!("take{k}, give{k}"));
        desk += &format!(" when d >= 2 sync take{k} do {{ d' == 0 }} goto busy;");
        busy += &format!(" when d > 3 sync give{k} do {{ d' == 0 }} goto free;");
    }
    let names: Vec<String> = (0..workers).map(|k| format!("w{k}")).collect();
    format!(
        "{text}automaton desk contr_var: d; synclabs: {}; {desk} loc busy: while d <= 5 wait {{ d' == 1 }} {busy}
         initially: free & d == 0; end shop = {} & desk; {rest}",
        labels.join(", "),
        names.join(" & ")
    )
}

fn problems(text: &str) -> impl Iterator<Item = Problem> {
    let backends = [Backend::Rust].into_iter().chain(cfg!(feature = "ppl").then_some(Backend::Ppl));
    backends.map(move |backend| Problem::from_text("network", text).backend(backend))
}

#[test]
fn a_run_through_every_component_is_found() {
    let all_done = format!("forbidden = shop.{{ {}free & true }};", "done~".repeat(20));
    for problem in problems(&workshop(20, 4, &all_done)) {
        let verified = problem.verify().unwrap();
        let Answer::Unsafe(run) = verified.answer() else { panic!("{:?}", verified.answer()) };
        run.replay(verified.automaton()).unwrap();
        assert_eq!(verified.automaton().locations()[run.end().location].name(), "done~".repeat(20) + "free");
        assert_eq!(verified.automaton().edges().len(), 40);
    }
}

#[test]
fn two_components_prove_each_disjunct() {
    // The desk takes longer than 3, and a worker's clock runs at least as fast.
    for problem in problems(&workshop(20, 3, "forbidden = shop.{ $done$ & true };")) {
        assert_eq!(problem.verify().unwrap().answer(), &Answer::Safe(Method::Abstraction));
    }
}

/// Stations on a ring, which only a shared variable keeps from all sending at once.
fn ring(stations: usize, rest: &str) -> String {
    let labels: Vec<String> = (0..stations).map(|k| format!("pass{k}")).collect();
    let station = |k: usize| {
        format!(
            "automaton s{k} contr_var: c{k}; input_var: turn; synclabs: begin{k}, pass{k};
             loc quiet: while true wait {{ c{k}' == 1 }} when turn == {k} sync begin{k} do {{ c{k}' == 0 }} goto send;
             loc send: while c{k} <= 2 wait {{ c{k}' == 1 }}
               when c{k} >= 1 sync pass{k} do {{ c{k}' == c{k} & turn' == {} }} goto quiet;
             initially: quiet & c{k} == 0; end\n",
            (k + 1) % stations
        )
    };
    let names: Vec<String> = (0..stations).map(|k| format!("s{k}")).collect();
    format!(
        "{}automaton token contr_var: turn, rounds; synclabs: {labels};
         loc only: while true wait {{ turn' == 0 & rounds' == 0 }}
           when true sync {labels} do {{ turn' == turn' & rounds' == rounds + 1 }} goto only;
         initially: only & turn == 0 & rounds == 0; end ring = {} & token; {rest}",
        (0..stations).map(station).collect::<String>(),
        names.join(" & "),
        labels = labels.join(", "),
    )
}

#[test]
fn a_proof_needs_only_the_locations_that_are_reached() {
    let mut limits = lha_synth::formats::Limits::default();
    limits.locations = 1000;
    for problem in problems(&ring(12, "forbidden = ring.{ $send$send$ & rounds >= 0 };")) {
        let verified = problem.input_limits(limits).verify().unwrap();
        assert!(matches!(verified.answer(), Answer::Safe(_)), "{:?}", verified.answer());
        assert!(verified.automaton().locations().len() < 200);
    }
}

#[test]
fn a_large_network_without_an_initial_state_is_refused() {
    let text = workshop(20, 3, "forbidden = shop.{ $done$ & true };").replace("free & d == 0", "busy & d == 6");
    let error = Problem::from_text("network", text).verify().unwrap_err();
    assert!(error.to_string().contains("the initial set is empty"), "{error}");
}

#[test]
fn what_no_play_reaches_is_listed_as_it_was_written() {
    let unreached = |text: String| -> Vec<String> {
        let parts = Problem::from_text("network", text).unreached().unwrap();
        assert!(parts.iter().all(|part| part.is_proved));
        parts.iter().map(|part| part.to_string().split(" (").next().unwrap().to_owned()).collect()
    };
    assert_eq!(unreached(workshop(2, 4, "")), [""; 0]);
    assert_eq!(unreached(ring(3, "")), [""; 0]);
    let expected = [
        "w0: location done",
        "w0: jump give0 from work to done",
        "w0: jump leave0 from done to idle",
        "desk: jump give0 from busy to free",
    ];
    assert_eq!(unreached(workshop(1, 3, "")), expected);
    // The reachable set of this one never ends.
    let stuck = ring(2, "").replace("initially: only", "when rounds < 0 sync TAU goto only; initially: only");
    assert_eq!(unreached(stuck), ["token: jump from only to only"]);
}

/// A tank that needs its valve, among lamps that the controller may switch on, and that matter to nothing.
fn tank_among_lamps(lamps: usize) -> String {
    let lamp = |k: usize| {
        format!(
            "automaton l{k} synclabs: light{k}; loc dark: while true wait {{ true }} when true sync light{k} goto lit;
             loc lit: while true wait {{ true }} initially: dark & true; end controllable: light{k};\n"
        )
    };
    let names: Vec<String> = (0..lamps).map(|k| format!("l{k}")).collect();
    format!(
        "start := 5; {}automaton tank contr_var: h, t; synclabs: open, shut, burst;
         loc fill: while true wait {{ 1 <= h' <= 2 & t' == 1 }} when t >= 1 sync shut do {{ h' == h & t' == 0 }} goto drain;
           when h >= 10 sync burst goto broken;
         loc drain: while true wait {{ h' == -1 & t' == 1 }} when t >= 1 sync open do {{ h' == h & t' == 0 }} goto fill;
         loc broken: while true wait {{ h' == 0 & t' == 0 }}
         initially: fill & h == start & t == 1; end
         hall = tank & {}; controllable: open, shut; forbidden = hall.{{ broken$ & true, $ & h < 0 }};",
        (0..lamps).map(lamp).collect::<String>(),
        names.join(" & ")
    )
}

#[test]
fn a_game_on_a_billion_locations_is_won_and_lost_on_a_few() {
    for problem in problems(&tank_among_lamps(30)).map(|problem| problem.from_initial(true).threads(1)) {
        let won = problem.solve().unwrap();
        assert_eq!((won.verdict(), won.is_part(), won.is_maximal()), (Verdict::Controllable, true, false));
        won.controller().unwrap();
        let (tied, _) = problem.tie(won.certificate().unwrap()).unwrap();
        assert!(is_proved(&tied));

        let hopeless = problem.set("start", 10);
        let lost = hopeless.solve().unwrap();
        assert_eq!(lost.verdict(), Verdict::Uncontrollable);
        assert!(is_proved(&hopeless.tie(lost.certificate().unwrap()).unwrap().0));
        assert!(!hopeless.tie(won.certificate().unwrap()).is_ok_and(|(tied, _)| is_proved(&tied)));
    }
}

fn is_proved(certificate: &Certificate) -> bool {
    matches!(certificate.check("z3".as_ref(), &Budget::default()).unwrap(), Checked::Proved)
}

#[test]
fn a_sampled_or_delayed_controller_wins_on_a_part_too() {
    let problem = Problem::from_text("hall", tank_among_lamps(18)).backend(Backend::Rust).from_initial(true).threads(1);
    for problem in [problem.clone().period(1), problem.delay(0, "1/4")] {
        let won = problem.solve().unwrap();
        assert_eq!((won.verdict(), won.is_part()), (Verdict::Controllable, true));
        assert!(is_proved(&problem.tie(won.certificate().unwrap()).unwrap().0));
    }
}

/// Too large for a limit that is soon counted.
fn hall() -> Problem {
    let mut limits = lha_synth::formats::Limits::default();
    limits.locations = 3000;
    Problem::from_text("hall", tank_among_lamps(14)).input_limits(limits).from_initial(true).threads(1)
}

#[test]
fn an_envelope_holds_on_a_part() {
    for problem in [hall().backend(Backend::Rust), hall().delay(0, "1/4")] {
        let won = problem.clone().within("3 <= h <= 8").solve().unwrap();
        assert_eq!((won.verdict(), won.is_part()), (Verdict::Controllable, true));
        let envelope = won.winning().unwrap().to_state_set();
        let beyond = [17, 2].map(|it| lha_synth::polyhedra::BigRational::new(it.into(), 2.into()));
        assert!(envelope.formulas().iter().all(|values| !values.holds_at(&[&beyond[..], &beyond[1..]].concat())));
        assert!(is_proved(&problem.tie(won.certificate().unwrap()).unwrap().0));

        // With the lamps off, the controller has no way to flee to the frontier.
        let dark = "~dark".repeat(14);
        for narrow in [format!("${dark} & 4.5 <= h <= 5.5"), format!("fill{dark} & true")] {
            let lost = problem.clone().within(&narrow).solve().unwrap();
            assert_eq!((lost.verdict(), lost.stop()), (Verdict::Unknown, None), "{narrow}");
            assert!(lost.lost_within_envelope().is_some() && lost.losing().is_empty());
        }
    }
    assert!(hall().within("hh <= 8").solve().unwrap_err().to_string().contains("hh"));
}

/// The problem with checkpoints, and the texts of those so far.
fn saving(problem: Problem) -> (Problem, Arc<Mutex<Vec<String>>>) {
    let saved = Arc::new(Mutex::new(Vec::new()));
    let list = saved.clone();
    (problem.autosave(Autosave::every(Duration::ZERO, move |it| list.lock().unwrap().push(it.to_json()))), saved)
}

#[test]
fn a_run_in_parts_that_is_stopped_again_and_again_gets_its_verdict() {
    let hall = hall().backend(Backend::Rust);
    for (problem, verdict) in
        [(hall.clone().within("h <= 9"), Verdict::Controllable), (hall.set("start", -1), Verdict::Uncontrollable)]
    {
        let (mut short, saved) = saving(problem.clone().budget(Budget::default().max_iterations(1)));
        let decided = (0..30).find_map(|_| {
            let solved = short.solve().unwrap();
            short = short.clone().resume(Checkpoint::from_json(saved.lock().unwrap().last().unwrap()).unwrap());
            (solved.verdict() != Verdict::Unknown).then_some(solved)
        });
        let decided = decided.unwrap();
        assert_eq!((decided.verdict(), decided.is_part()), (verdict, true));
        assert!(is_proved(&problem.tie(decided.certificate().unwrap()).unwrap().0));
    }
}

#[test]
fn every_checkpoint_of_a_run_in_parts_resumes_that_game_and_no_other() {
    let (problem, saved) = saving(hall().backend(Backend::Rust));
    let undisturbed = problem.solve().unwrap();
    let texts = saved.lock().unwrap().clone();
    assert!(texts.len() > 4 && texts.last().unwrap().contains(r#""confined":{"#));
    for text in texts.iter().step_by(texts.len() / 4).chain(texts.last()) {
        let resumed = hall().resume(Checkpoint::from_json(text).unwrap()).solve().unwrap();
        assert_eq!((resumed.verdict(), resumed.game()), (Verdict::Controllable, undisturbed.game()));
    }

    let last = Checkpoint::from_json(texts.last().unwrap()).unwrap();
    let refusal = |problem: Problem| problem.resume(last.clone()).solve().unwrap_err().to_string();
    assert!(refusal(hall().within("h <= 9")).contains("another game"));
    assert!(refusal(hall().period(1)).contains("another game"));
    assert!(refusal(Problem::from_text("hall", tank_among_lamps(18)).from_initial(true)).contains("another game"));
    assert!(refusal(hall().from_initial(false)).contains("a part of a large network"));
    let moved = texts.last().unwrap().replacen(r#""locations":[[0"#, r#""locations":[[1"#, 1);
    assert!(Checkpoint::from_json(&moved).unwrap_err().to_string().contains("damaged"));
}

#[test]
fn a_stored_checkpoint_of_a_part_still_opens() {
    let text = std::fs::read_to_string(crate::common::path("tests/stored/hall.v2.checkpoint")).unwrap();
    let resumed = hall().resume(Checkpoint::from_json(&text).unwrap()).solve().unwrap();
    assert_eq!((resumed.verdict(), resumed.is_part()), (Verdict::Controllable, true));
}
