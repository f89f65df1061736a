//! Networks that are won in teams, with their proofs, their files and their code.

use std::process::Command;

use crate::common::Scratch;

/// Twelve heaters, of which `fuse` may be on at once. The gaps say what keeps the others off.
fn heaters(guard: &str, more: &str, safe: &str) -> String {
    format!(
        "N := 12; fuse := 4;
         for i in 1..N {{
           automaton heater[i] real: x[i]; integer: q[i] in 0..1; clock: t[i]; input_var: q[1..N]; synclabs: on[i], off[i];
           loc idle: while q[i] == 0 wait {{ -1 <= x[i]' <= -1/2 }};
             when t[i] >= 1 {guard} sync on[i] do {{ q[i]' == 1 & t[i]' == 0 }} goto busy;
           loc busy: while q[i] == 1 wait {{ 3 <= x[i]' <= 4 }};
             when t[i] >= 1 sync off[i] do {{ q[i]' == 0 & t[i]' == 0 }} goto idle;
           initially: idle & x[i] == 10 & q[i] == 0 & t[i] == 1; end
         }}
         {more}
         controllable: on[1..N], off[1..N];
         safe = hall.{{ $ & all(i in 1..N: 0 <= x[i] <= 20) {safe} }};"
    )
}

const ALONE: &str = "hall = heater[1..N];";

const TOKENS: &str = "automaton pool synclabs: on[1..N], off[1..N];
    loc used0: when true sync on[1..N] goto used1;
    for k in 1..fuse - 1 { loc used[k]: when true sync on[1..N] goto used[k + 1]; when true sync off[1..N] goto used[k - 1]; }
    loc used[fuse]: when true sync off[1..N] goto used[fuse - 1];
    initially: used0 & true; end hall = heater[1..N] & pool;";

const TRAINS: &str = "N := 8; far := 1000;
    for i in 1..N {
      automaton train[i] real: d[i]; synclabs: approach[i], enter[i], leave[i];
      loc away: wait { d[i]' == 0 }; when true sync approach[i] do { d[i]' == far } goto near;
      loc near: while d[i] >= 0 wait { -50 <= d[i]' <= -40 }; when d[i] == 0 sync enter[i] goto crossing;
      loc crossing: while d[i] >= -100 wait { -50 <= d[i]' <= -30 }; when d[i] == -100 sync leave[i] do { d[i]' == 0 } goto away;
      initially: away & d[i] == 0; end
    }
    automaton gate real: g; synclabs: lower, down, raise, up;
    loc open: wait { g' == 0 }; when true sync lower goto lowering;
    loc lowering: while g >= 0 wait { -10 <= g' <= -8 }; when g == 0 sync down goto shut;
    loc shut: wait { g' == 0 }; when true sync raise goto raising;
    loc raising: while g <= 90 wait { 8 <= g' <= 10 }; when g == 90 sync up goto open;
    initially: open & g == 90; end
    yard = train[1..N] & gate; controllable: lower, raise;
    forbidden = yard.{ $ & any(i in 1..N: loc(train[i]) == crossing & !(loc(gate) == shut)) };";

/// Rooms in a ring, each of which is warmed by both its neighbours.
const RING: &str = "N := 12; gain := 4;
    for i in 1..N {
      automaton room[i] real: x[i]; integer: on[i] in 0..1; input_var: x[i % N + 1], x[(i - 2) % N + 1]; synclabs: switch[i];
      loc ready: wait { x[i]' == (x[i % N + 1] + x[(i - 2) % N + 1] - 4*x[i])/20 + gain*on[i] - 1 };
        when true sync switch[i] do { on[i]' == 1 - on[i] } goto ready;
      initially: ready & x[i] == 10 & on[i] == 0; end
    }
    house = room[1..N]; controllable: switch[1..N]; safe = house.{ $ & all(i in 1..N: 8 <= x[i] <= 12) };
    period: 0.25; commands_per_tick: all;";

#[test]
fn each_kind_of_coupling_is_won_and_its_proof_fits_no_model_that_is_lost() {
    let scratch = Scratch::with(&["models/platoon.pha"]);
    let neighbours = "& q[i % N + 1] == 0 & q[(i - 2) % N + 1] == 0";
    let apart = "& all(i in 1..N: !(loc(heater[i]) == busy & loc(heater[i % N + 1]) == busy))";
    for (text, spoiled) in [
        (scratch.read("platoon.pha"), ("4 <= p[i]' <= 4.5", "2.5 <= p[i]' <= 4.5")),
        (heaters("", ALONE, "& sum(i in 1..N: q[i]) <= fuse"), ("fuse := 4", "fuse := 2")),
        (heaters("", ALONE, "& sum(i in 1..N: x[i]) >= 60"), (">= 60", ">= 121")),
        (heaters("", ALONE, apart), ("heater[i % N + 1]) == busy", "heater[i]) == busy")),
        (heaters(neighbours, ALONE, ""), ("& q[i % N + 1] == 0", "& q[i % N + 1] == 1")),
        (heaters("", TOKENS, ""), ("fuse := 4", "fuse := 2")),
        (TRAINS.to_owned(), ("far := 1000", "far := 400")),
        (RING.to_owned(), ("gain := 4", "gain := 1")),
    ] {
        scratch.write("model.pha", &text).write("lost.pha", text.replace(spoiled.0, spoiled.1));
        let run = scratch
            .line("solve model.pha --backend rust --json --certificate proof.smt2 --controller c.json")
            .expect(0);
        assert!(run.json()["teams"].as_array().unwrap().len() >= 8 && run.stderr.is_empty(), "{text}{}", run.stderr);
        scratch.line("certify proof.smt2").expect(0);
        scratch.line("simulate c.json --environment hostile --steps 20").expect(0);
        assert_ne!(scratch.line("certify proof.smt2 --model lost.pha").status, 0, "{text}");
    }
}

/// Each heater's own code runs it, against losses that are extreme for random stretches.
const LOOP: &str = r#"#include <math.h>
#include <stdlib.h>
#include "k.c"
#define TEAM(i) { \
    static struct k_heater##i##_state state; \
    struct k_heater##i##_sensors now = {0}; \
    if (tick == 0) k_heater##i##_init(&state); \
    now.in_heat##i = lround(heat[i] * K_HEATER##i##_SCALE_HEAT##i); \
    if (k_heater##i##_step(&state, K_HEATER##i##_AT_READY, &now) == K_HEATER##i##_DO_SWITCH##i) { \
        if (tick - switched[i] < 4) return 1; \
        on[i] = !on[i], switched[i] = tick, commands++; \
    } \
    if (state.outside) return 2; \
}
int main(void)
{
    double heat[13], loss[13];
    int on[13] = {0}, switched[13];
    for (int i = 1; i <= 12; i++) heat[i] = 10, loss[i] = 1, switched[i] = -4;
    for (int tick = 0; tick < 20000; tick++) {
        int commands = 0, busy = 0;
        TEAM(1) TEAM(2) TEAM(3) TEAM(4) TEAM(5) TEAM(6) TEAM(7) TEAM(8) TEAM(9) TEAM(10) TEAM(11) TEAM(12)
        for (int i = 1; i <= 12; i++) {
            if (rand() % 50 == 0) loss[i] = 1.5 - loss[i];
            heat[i] += (4 * on[i] - loss[i]) / 4, busy += on[i];
            if (heat[i] < 0 || heat[i] > 20) return 3;
        }
        if (busy > FUSE || commands > COMMANDS) return 4;
    }
    return 0;
}
"#;

#[test]
fn the_code_of_the_teams_keeps_the_whole_plant_safe() {
    let scratch = Scratch::with(&["models/heaters.pha"]);
    scratch.write("loop.c", LOOP);
    for (fuse, commands) in [(4, 12), (12, 4)] {
        let flags = format!("--set fuse={fuse} --commands-per-tick {commands} --backend rust");
        scratch.line(&format!("solve heaters.pha {flags} --controller c.json")).expect(0);
        scratch.line("export c.json -o k.c --prefix k --certificate proof.smt2 --backend rust").expect(0);
        scratch.line("certify proof.smt2").expect(0);
        let line =
            format!("cc -std=c99 -Wall -Werror -DFUSE={fuse} -DCOMMANDS={commands} loop.c -o loop -lm && ./loop");
        assert_eq!(
            Command::new("sh").args(["-c", &line]).current_dir(scratch.path("")).status().unwrap().code(),
            Some(0)
        );
    }
    scratch.line("export c.json -o k.rs --backend rust").expect(0);
    let compiled = Command::new("rustc")
        .args(["--edition=2021", "--crate-type=lib", "-Dwarnings", "k.rs"])
        .current_dir(scratch.path(""))
        .status();
    assert!(compiled.unwrap().success());
    let state = "heat2 == 10 & on2 == 0 & t2 == 1 & in_round == 0";
    assert!(scratch.run(&["query", "c.json", "--state", state]).expect(2).stderr.contains("--team"));
    scratch.run(&["query", "c.json", "--team", "heater2", "--state", state]).expect(0);
}

#[test]
fn a_stored_file_of_teams_still_opens() {
    let scratch = Scratch::with(&["tests/stored/heaters.v1.teams"]);
    scratch.line("simulate heaters.v1.teams --steps 20").expect(0);
    scratch.line("export heaters.v1.teams -o k.c").expect(0);
}
