//! `solve` and `verify` with no flag that chooses a method.

use crate::common::Scratch;

/// A small game, one that is too much for PPL, and an affine one.
fn games() -> Scratch {
    let scratch = Scratch::with(&["models/first.pha", "models/thermostat.pha"]);
    scratch.line("generate truck 100 --seed 1 --out truck.pha").expect(0);
    scratch
}

/// The lost states grow by one unit of `x` in each iteration, for ever. The start is on the side that they never reach.
const ENDLESS: &str = "automaton walker contr_var: x; synclabs: step;
    loc at: while true wait { x' == 0 }; when x >= 1 sync step do { x' == x - 1 } goto at;
    initially: at & x == -5; end
    controllable: ; forbidden = walker.{ $ & x == 0 };";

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
