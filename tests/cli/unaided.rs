//! `solve` and `verify` with no flag that chooses a method.

use crate::common::{ENDLESS, Scratch};

/// A small game, one that is too much for PPL, and an affine one.
fn games() -> Scratch {
    let scratch = Scratch::with(&["models/first.pha", "models/thermostat.pha"]);
    scratch.line("generate truck 100 --seed 1 --out truck.pha").expect(0);
    scratch
}

#[test]
#[cfg(feature = "ppl")]
fn a_small_game_stays_on_ppl_and_a_larger_one_gives_the_kernels_result() {
    let scratch = games();
    let solved = |model: &str, backend: &str| {
        scratch.line(&format!("solve {model} --backend {backend} --json")).expect(0).json()
    };
    let small = solved("first.pha", "auto");
    assert!(small["statistics"]["backend"] == "ppl" && small["complete"] == true, "{small}");
    let [auto, kernel] = ["auto", "rust"].map(|backend| solved("truck.pha", backend));
    assert!(auto == kernel && auto["complete"] == true);
    let summary = scratch.line("solve truck.pha --backend auto --no-region").expect(0).stdout;
    assert!(summary.contains("worklist on rust") && summary.contains("after a start on ppl"), "{summary}");
}

#[test]
fn an_endless_game_gets_its_verdict_unless_the_region_is_asked_for() {
    let scratch = games();
    scratch.write("endless.pha", ENDLESS);
    let line = "solve endless.pha --as-written --backend rust";
    let run = scratch.line(&format!("{line} --certificate proof.smt2")).expect(0);
    assert!(run.stdout.contains("sufficient but perhaps not maximal"), "{}", run.stdout);
    assert!(run.stderr.contains("`--complete`"), "{}", run.stderr);
    scratch.line("certify proof.smt2").expect(0);
    for flag in ["--complete", "--winning w", "--losing l"] {
        scratch.line(&format!("{line} {flag} --timeout 1")).expect(3);
    }
    scratch.line(&format!("{line} --complete --from-initial")).expect(2);
}

#[test]
fn an_affine_flow_gets_what_cells_auto_gives() {
    let scratch = games();
    for flags in ["", "--period 0.25", "--within x<=21.9", "--set start=21.2 --period 0.25"] {
        let [plain, told] = ["", "--cells auto"].map(|cells| {
            let run = scratch.line(&format!("solve thermostat.pha {flags} {cells} --json --certificate proof.smt2"));
            scratch
                .line(&format!("certify proof.smt2 --model thermostat.pha {}", flags.replace("--within x<=21.9", "")))
                .expect(0);
            run.json()
        });
        assert!(plain == told && plain["verdict"] != "unknown", "{flags}");
    }
    assert_eq!(scratch.line("verify thermostat.pha --json").expect(1).json()["verdict"], "unsafe");
    // A copy without the affine part would be another plant.
    scratch.line("convert thermostat.pha --out copy.xml").expect(2);
}

/// Steps of 1, each off by up to 0.3, from anywhere on a line. Each further step takes one more rank.
const LINE: &str = "off := 0.3;
    automaton robot contr_var: x, c; synclabs: left, right;
    loc run: while c >= 0 wait { x' == 0 & c' == 1 };
      when c == 1 sync left do { -1 - off <= x' - x <= -1 + off & c' == 0 } goto run;
      when c == 1 sync right do { 1 - off <= x' - x <= 1 + off & c' == 0 } goto run;
    initially: run & c == 0; end
    controllable: left, right; objective: reach;
    safe = robot.{ $ & c <= 1 }; goal = robot.{ $ & -1 <= x <= 1 };";

#[test]
fn a_goal_is_reached_from_any_distance_and_only_if_each_step_gains() {
    let scratch = games();
    scratch.write("line.pha", LINE);
    let run = scratch.line("solve line.pha --from-initial --certificate proof.smt2 --controller c.json").expect(0);
    assert!(run.stdout.contains("*distance"), "{}", run.stdout);
    scratch.line("certify proof.smt2").expect(0);
    scratch.line("certify proof.smt2 --model line.pha").expect(0);
    assert_ne!(scratch.line("certify proof.smt2 --model line.pha --set off=1").status, 0);
    let state = "run & x == 20 & c == 0 & time_left == 400";
    let run = scratch.run(&["simulate", "c.json", "--environment", "hostile", "--state", state]).expect(0);
    assert!(run.stdout.contains("1 of 1 arrived"), "{}", run.stdout);
    assert_ne!(scratch.line("solve line.pha --set off=1 --deadline 16*distance --from-initial").status, 0);
}

#[test]
fn long_timers_are_won_at_a_period_of_the_solvers_choice() {
    let scratch = Scratch::with(&["models/pumps.pha"]);
    let run = scratch
        .line("solve pumps.pha --from-initial --backend rust --certificate proof.smt2 --controller c.json")
        .expect(0);
    assert!(run.stdout.contains("the harder game with --period 60"), "{}", run.stdout);
    scratch.line("certify proof.smt2 --model pumps.pha").expect(0);
    scratch.line("export c.json -o k.c").expect(0);
}
