//! Plants with controls that are real numbers.

use std::process::Command;
use std::time::Duration;

use lha_synth::certificate::{Certificate, Checked};
use lha_synth::controller::Steering;
use lha_synth::formats::{Limits, Source, parse_number};
use lha_synth::limits::Budget;
use lha_synth::model::Objective;
use lha_synth::polyhedra::{BigRational, Poly};
use lha_synth::synthesis::{Options, Verdict, solve};
use lha_synth::{Backend, Problem, Solved};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::{Scratch, path, seeds};

/// It can be held exactly where x is at most `most` less 0.1.
const POLE: &str = "most := 1; start := 0.5; top := 2;
    automaton pole real: x; control: u in -most..most; disturbance: w in -0.1..0.1;
    loc up: wait { x' == x + u + w }; initially: up & x == start; end
    safe = pole.{ $ & -top <= x <= top }; period: 0.1;";

pub fn problem(text: &str) -> Problem {
    Problem::from_text("model.pha", text).backend(Backend::Rust)
}

pub fn number(text: &str) -> BigRational {
    parse_number(text).unwrap()
}

fn proved(problem: Problem) -> Solved {
    let solved = problem.solve().unwrap();
    assert_eq!(solved.certify("z3").unwrap(), Checked::Proved);
    solved
}

#[test]
fn the_verdict_changes_where_the_closed_form_says() {
    for (start, verdict) in
        [(0.88, Verdict::Controllable), (0.91, Verdict::Uncontrollable), (-0.91, Verdict::Uncontrollable)]
    {
        assert_eq!(proved(problem(POLE).set("start", start)).verdict(), verdict, "{start}");
    }
    let restrained = problem(POLE).safe("-2 <= x <= 2 & u >= -0.55");
    assert_eq!(proved(restrained).verdict(), Verdict::Uncontrollable);
    assert_eq!(proved(problem(POLE).safe("x <= 2")).verdict(), Verdict::Controllable);
    assert_ne!(problem(POLE).sensor("x", 0.9).solve().unwrap().verdict(), Verdict::Controllable);
}

/// The pole falls freely for the dead time, and must then still be below 0.9.
#[test]
fn dead_time_costs_what_the_closed_form_says() {
    for (start, verdict) in [(0.70, Verdict::Controllable), (0.73, Verdict::Uncontrollable)] {
        let solved = proved(problem(POLE).set("start", start).delay(0.2, 0.2));
        assert_eq!(solved.verdict(), verdict, "{start}");
        let play = solved.explanation().unwrap();
        assert!(play.is_none_or(|play| solved.game().unsafe_states().contains(0, &play.run.end().values)));
    }
}

/// At best the pole gets from 0.5 to 0 in ln(0.9 / 0.4), which is 0.81.
#[test]
fn a_goal_is_reached_as_soon_as_the_closed_form_says() {
    let reach = problem(POLE).objective(Objective::Reach).goal("x <= 0");
    let steering = proved(reach.clone().deadline(0.9)).steering().unwrap();
    assert_eq!([0.5, -0.1].map(|x| steering.rank(&[number(&x.to_string())])), [Some(9), Some(0)]);
    let certificate = Certificate::read(steering.certificate(&Budget::default()).unwrap().text()).unwrap();
    for (other, holds) in [(reach.clone().deadline(0.9), true), (reach.deadline(0.8), false)] {
        assert_eq!(other.tie(&certificate).is_ok(), holds);
    }
    let further = problem(POLE).objective(Objective::Reach).goal("x <= -0.1").deadline(0.9);
    assert!(further.tie(&certificate).is_err());
}

#[test]
fn an_envelope_is_kept_and_its_loss_is_none_of_the_plant() {
    let steering = proved(problem(POLE).within("x <= 0.6")).steering().unwrap();
    assert!(steering.control(&[number("0.55")]).is_some() && steering.control(&[number("0.65")]).is_none());
    let narrow = problem(POLE).within("x <= 0.4").solve().unwrap();
    assert!(narrow.verdict() == Verdict::Unknown && narrow.lost_within_envelope().is_some());
}

#[test]
fn a_cfg_names_the_inputs_that_are_controls() {
    let xml = r#"<sspaceex version="0.2"><component id="pole">
        <param name="x" type="real" dynamics="any"/><param name="u" type="real" dynamics="any" controlled="false"/>
        <location id="1" name="up"><invariant>-1 &lt;= u &lt;= 1</invariant><flow>x' == x + u</flow></location>
        </component></sspaceex>"#;
    let pole = |start: f64, controls: &str| {
        let cfg = format!(
            "system = pole\ninitially = \"x == {start}\"\nsafe = \"-2 <= x <= 2\"\nperiod = 0.1\ncontrols = {controls}"
        );
        Problem::from_sources([Source::new("pole.xml", xml), Source::new("pole.cfg", cfg)]).backend(Backend::Rust)
    };
    assert_eq!(pole(0.98, "u").warnings().unwrap(), []);
    assert_eq!(proved(pole(0.98, "u")).verdict(), Verdict::Controllable);
    assert_eq!(proved(pole(1.01, "u")).verdict(), Verdict::Uncontrollable);
    assert!(pole(0.0, "v").solve().unwrap_err().to_string().contains("pole.cfg:5:12"));
    assert!(pole(0.0, "x").solve().unwrap_err().to_string().contains("a flow gives it a rate"));
}

#[test]
fn the_shield_passes_what_is_permitted_and_stops_at_its_edge() {
    let steering = problem(POLE).solve().unwrap().steering().unwrap();
    let (reading, wild) = ([number("0.85")], [number("7")]);
    let (own, range) = (steering.control(&reading).unwrap(), steering.ranges(&reading).unwrap().remove(0));
    // From 0.85, a push above -0.474 leads beyond 0.9 within the period.
    assert!(*range.start() == number("-1") && (number("-0.6")..number("-0.474")).contains(range.end()), "{range:?}");
    assert!(range.start() < &own[0] && &own[0] < range.end());
    assert_eq!(steering.shield(&reading, &wild).unwrap(), [range.end().clone()]);
    assert_eq!(steering.shield(&reading, &[number("-0.99")]).unwrap(), [number("-0.99")]);
    let is_permitted = |value: &[BigRational]| steering.permitted(&reading).iter().all(|it| it.holds_at(value));
    assert!(is_permitted(&own) && !is_permitted(&[range.end() + number("0.0001")]));
    assert_eq!(steering.control(&[number("0.95")]), None);
}

#[test]
fn a_certificate_proves_nothing_of_a_plant_that_goes_the_other_way() {
    let (won, lost) = (problem(POLE), problem(POLE).set("most", 0.55));
    let read = |problem: &Problem| Certificate::read(problem.solve().unwrap().certificate().unwrap().text()).unwrap();
    let proves = |problem: &Problem, certificate: &Certificate| {
        let tied = problem.tie(certificate);
        tied.is_ok_and(|(it, _)| it.check("z3".as_ref(), &Budget::default()).unwrap() == Checked::Proved)
    };
    let (win, loss) = (read(&won), read(&lost));
    assert!(proves(&won, &win) && proves(&lost, &loss) && !proves(&won, &loss));
    let others = [
        lost,
        won.clone().set("start", 0.95),
        won.clone().set("top", 0.5),
        won.clone().sensor("x", 0.9),
        won.period(9),
    ];
    assert!(!others.iter().any(|other| proves(other, &win)));
}

#[test]
fn no_edit_of_a_file_passes_the_check_and_lets_the_pole_fall() {
    let text = problem(POLE).solve().unwrap().controller_file().unwrap();
    let (file, mut refused): (serde_json::Value, _) = (serde_json::from_str(&text).unwrap(), 0);
    for part in ["region", "choice"] {
        for (side, change) in
            (0..file["law"]["stages"][0][part].as_array().unwrap().len()).flat_map(|it| [(it, 0), (it, 2), (it, -1)])
        {
            let mut edited = file.clone();
            let sides = edited["law"]["stages"][0][part].as_array_mut().unwrap();
            match change {
                0 => drop(sides.remove(side)),
                _ => sides[side]["bound"] = (sides[side]["bound"].as_i64().unwrap() * change).into(),
            }
            let read = Steering::from_json(&edited.to_string(), &Limits::default()).ok().flatten();
            let Some(steering) = read.filter(|it| it.check(&Budget::default()).is_ok()) else {
                refused += 1;
                continue;
            };
            for (x, u) in [("0.89", "1"), ("-0.89", "-1")] {
                let push = steering.shield(&[number(x)], &[number(u)]);
                assert!(push.is_none_or(|push| &push[0] * number(u) < number("-0.8")), "{part} {side} {change}");
            }
        }
    }
    assert!(refused > 6);
}

#[test]
fn what_does_not_go_with_controls_is_refused() {
    let error = |problem: Problem| problem.solve().unwrap_err().to_string();
    for (problem, expected) in [
        (problem(&POLE.replace("period: 0.1;", "")), "no period"),
        (problem(POLE).levels(1), "at least 2"),
        (problem(POLE).levels(999), "too large"),
        (problem(POLE).sensor("u", 0.1), "`u` is a control"),
        (problem(&POLE.replace("+ w }", "+ w & u' == 0 }")), "`u` is a control"),
        (problem(POLE).set("most", 0), "a range to pick from"),
    ] {
        assert!(error(problem.clone()).contains(expected), "{}", error(problem));
    }
    let stated = problem(POLE).solve().unwrap().stated_game().unwrap().clone();
    assert!(solve::<Poly>(&stated, &Options::default()).is_err());
}

#[test]
fn a_stored_controller_and_its_proof_still_hold() {
    let text = |name: &str| std::fs::read_to_string(path(&format!("tests/stored/{name}"))).unwrap();
    let steering = Steering::from_json(&text("pole.v3.controller"), &Limits::default()).unwrap().unwrap();
    steering.check(&Budget::default()).unwrap();
    for (name, most) in [("pole.v3.smt2", 1.0), ("pole-lost.v3.smt2", 0.55)] {
        let (tied, _) = problem(POLE).set("most", most).tie(&Certificate::read(text(name)).unwrap()).unwrap();
        assert_eq!(tied.check("z3".as_ref(), &Budget::default()).unwrap(), Checked::Proved);
    }
}

/// Runs a plant by Runge-Kutta, with extreme pushes, errors and proposals. It prints some calls for the Rust to repeat.
const LOOP: &str = r#"#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include "k.c"
#include "plant.h"
static double sign(void) { return rand() % 2 ? 1 : -1; }
static void rates(const double *x, const double *h, double t, const double *u, const double *w, double *out) {
    for (int i = 0; i < N; i++) {
        out[i] = W * w[i];
        for (int j = 0; j < N; j++) out[i] += A[i][j] * (x[j] + t * h[j]);
        for (int j = 0; j < M; j++) out[i] += B[i][j] * u[j];
    }
}
int main(void) {
    struct k_state state;
    double x[N], u[M], w[N], wish[M], queue[3][M] = {{0}}, a[N], b[N], c[N], d[N], dt = PERIOD / 20;
    k_init(&state);
    for (int i = 0; i < N; i++) x[i] = START * sign(), w[i] = 1;
    for (int tick = 0; tick < 4000; tick++) {
        struct k_sensors now;
        int32_t *in = (int32_t *)&now, *out = (int32_t *)&state;
        for (int i = 0; i < N; i++) in[i] = lround((x[i] + NOISE * sign()) * K_SCALE_X0);
        for (int j = 0; j < M; j++) wish[j] = tick % 40 ? wish[j] : 1.5 * sign(), out[j] = wish[j] * K_SCALE_U0;
        for (int i = 0; tick < 99 && i < N + M; i++) printf("%d ", i < N ? in[i] : out[i - N]);
        if (tick % 500 == 499) k_step(&state, K_AT_ON, &now); else k_step_with(&state, K_AT_ON, &now, K_WAIT);
        for (int j = 0; tick < 99 && j < M; j++) printf("%d%c", out[j], j + 1 < M ? ' ' : '\n');
        for (int j = 0; j < M; j++) if (fabs(u[j] = (double)out[j] / K_SCALE_U0) > 1 || state.outside) return 1;
        for (int j = 0; j < M; j++) queue[tick % 3][j] = u[j], u[j] = queue[(tick + 3 - LATE) % 3][j];
        for (int part = 0; part < 20; part++) {
            for (int i = 0; i < N; i++) w[i] = tick / 300 % 2 ? (x[i] > 0 ? 1 : -1) : rand() % 50 ? w[i] : -w[i];
            rates(x, x, 0, u, w, a), rates(x, a, dt / 2, u, w, b), rates(x, b, dt / 2, u, w, c), rates(x, c, dt, u, w, d);
            for (int i = 0; i < N; i++) if (fabs(x[i] += dt * (a[i] + 2 * b[i] + 2 * c[i] + d[i]) / 6) > 1) return 2;
            if (tick >= SETTLED && fabs(x[0] - 0.1) > 0.25) return 3;
        }
    }
}
"#;

/// A model, and the same as constants for C. Some have dead time, and some a goal to stay in.
fn random_plant(seed: u64) -> (String, String) {
    let dice = &mut ChaCha8Rng::seed_from_u64(seed);
    let (states, controls) = ([1, 2, 2, 3, 7][seed as usize % 5], dice.random_range(1..=2));
    let mut pick = |choices: &[f64]| choices[dice.random_range(0..choices.len())];
    let (push, noise, period, start) =
        (pick(&[0.0, 0.02, 0.1]), pick(&[0.0, 0.004]), pick(&[0.1, 0.25]), pick(&[0.05, 0.3]));
    let (mut flow, mut a, mut b) = (Vec::new(), String::new(), String::new());
    for i in 0..states {
        let damping = |j: usize| if i == j && states > 3 { 1.5 } else { 0.0 };
        let own: Vec<f64> = (0..states).map(|j| pick(&[-1.0, -0.5, 0.0, 0.0, 0.5, 1.0]) - damping(j)).collect();
        let steered: Vec<f64> = (0..controls).map(|_| pick(&[-1.0, 0.0, 0.5, 2.0])).collect();
        let terms = |factors: &[f64], name: &str| {
            factors.iter().enumerate().map(|(j, it)| format!(" + ({it})*{name}{j}")).collect::<String>()
        };
        let rate = terms(&own, "x") + &terms(&steered, "u");
        flow.push(format!("0{rate} - {push} <= x{i}' <= 0{rate} + {push}"));
        (a, b) = (format!("{a}{own:?},"), format!("{b}{steered:?},"));
    }
    let (late, settles) = (pick(&[0.0, 0.0, 1.0, 2.0]), pick(&[0.0, 0.0, 1.0]) > 0.0);
    let delay = if late > 0.0 { format!("delay: {0}..{0};", late * period) } else { String::new() };
    let goal = if settles { "objective: stay; goal = plant.{ $ & -0.15 <= x[0] <= 0.35 }; deadline: 20;" } else { "" };
    let settled = if settles { 20.0 / period } else { 1e9 };
    let (n, m) = (states - 1, controls - 1);
    let model = format!(
        "automaton plant real: x[0..{n}]; control: u[0..{m}] in -1..1; loc on: wait {{ {} }};
         initially: on & all(i in 0..{n}: -{start} <= x[i] <= {start}); end
         safe = plant.{{ $ & all(i in 0..{n}: -1 <= x[i] <= 1) }}; period: {period}; sensor: x[0..{n}] = {noise};
         {delay} {goal}",
        flow.join(" & ")
    );
    let [a, b] = [a, b].map(|rows| rows.replace('[', "{").replace(']', "}"));
    let constants = format!(
        "enum {{ N = {states}, M = {controls}, LATE = {late} }}; static const double A[N][N] = {{{a}}}, B[N][M] = {{{b}}},
         W = {push}, NOISE = {noise}, PERIOD = {period}, START = {start}, SETTLED = {settled};"
    );
    (model, constants)
}

#[test]
fn code_keeps_random_plants_safe_against_an_integrator() {
    let (scratch, mut verdicts) = (Scratch::with(&[]), [0; 3]);
    for seed in seeds(5) {
        let (model, constants) = random_plant(seed);
        let mut solved = problem(&model).timeout(Duration::from_secs(10)).solve().unwrap();
        solved.set_limits(Budget::default(), None);
        verdicts[solved.verdict() as usize] += 1;
        if solved.verdict() != Verdict::Unknown {
            assert_eq!(solved.certify("z3").unwrap(), Checked::Proved, "{model}");
        }
        if let Some(play) = solved.explanation().unwrap() {
            assert!(solved.game().unsafe_states().contains(0, &play.run.end().values), "{model}");
        }
        let Ok(steering) = solved.steering() else { continue };
        scratch.write("k.c", steering.to_c("k")).write("plant.h", constants).write("loop.c", LOOP);
        let line = "cc -std=c99 -Wall -Wextra -pedantic -Werror -fsanitize=undefined -fno-sanitize-recover loop.c -o loop -lm && ./loop";
        let output = Command::new("sh").args(["-c", line]).current_dir(scratch.path("")).output().unwrap();
        assert!(output.status.success(), "{model}\n{output:?}");

        let (states, controls) = (steering.sensors().len(), steering.controls().len());
        let mut pilot = steering.start();
        for call in String::from_utf8(output.stdout).unwrap().lines() {
            let values: Vec<BigRational> = call.split(' ').map(|it| number(it) / steering.scale_of(0)).collect();
            let (readings, (proposal, answer)) = (&values[..states], values[states..].split_at(controls));
            assert_eq!(pilot.step_with(readings, proposal), answer, "{model}");
        }
    }
    println!("{verdicts:?}");
    assert!(verdicts[Verdict::Controllable as usize] > 0);
}

#[test]
fn the_exported_rust_and_the_header_compile_and_answer_as_the_library_does() {
    let (scratch, steering) = (Scratch::with(&[]), problem(POLE).solve().unwrap().steering().unwrap());
    let edge = (steering.ranges(&[number("0.85")]).unwrap()[0].end() * steering.scale_of(1)).to_integer();
    let main = format!(
        "pub mod k; use k::*; fn main() {{ let (mut state, now) = (State::new(), Sensors {{ in_x: SCALE_X * 85 / 100 }});
         step(&mut state, AT_UP, &now); state.out_u = SCALE_U; step_with(&mut state, AT_UP, &now, WAIT);
         assert!(state.out_u == {edge} && !state.outside); step(&mut state, AT_UP, &Sensors {{ in_x: i32::MAX }});
         assert!(state.out_u == -SCALE_U && state.outside); }}"
    );
    scratch.write("k.rs", steering.to_rust()).write("main.rs", main).write("k.h", steering.to_c_header("k"));
    let line = "rustc --edition=2021 -Dwarnings main.rs && ./main && c++ -fsyntax-only -x c++ k.h";
    assert!(Command::new("sh").args(["-c", line]).current_dir(scratch.path("")).status().unwrap().success());
}

#[test]
fn the_exported_rust_remembers_its_controls_and_arrives_as_the_library_does() {
    let late = problem(POLE).delay(0.2, 0.2).objective(Objective::Reach).goal("x <= 0");
    let (scratch, steering) = (Scratch::with(&[]), late.solve().unwrap().steering().unwrap());
    let (mut pilot, mut main) =
        (steering.start(), "pub mod k; use k::*; fn main() { let mut state = State::new();".to_owned());
    for hundredths in [50, 55, 60, 55, 40, 20, -5] {
        let given = &pilot.step(&[number(&format!("{hundredths}/100"))])[0] * steering.scale_of(1);
        let (action, outside) = (if pilot.has_arrived() { "ARRIVED" } else { "WAIT" }, pilot.is_outside());
        main += &format!(
            "assert!(step(&mut state, AT_UP, &Sensors {{ in_x: SCALE_X / 100 * {hundredths} }}) == {action});
             assert!(state.out_u == {given} && state.outside == {outside});"
        );
    }
    assert!(pilot.has_arrived());
    scratch.write("k.rs", steering.to_rust()).write("main.rs", main + "}").write("k.c", steering.to_c("k"));
    let line = "rustc --edition=2021 -Dwarnings main.rs && ./main && cc -std=c99 -Wall -Wextra -Werror -c k.c";
    assert!(Command::new("sh").args(["-c", line]).current_dir(scratch.path("")).status().unwrap().success());
}
