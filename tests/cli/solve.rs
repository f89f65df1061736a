//! `solve` and `compare`.

use serde_json::json;

use crate::common::Scratch;

const FIRST_REGION: &str = "winning = tank.{\n  filling & level >= 0 & level <= 10 & t >= 0 & level - 2*t <= 6\n};\n";

#[test]
fn the_first_example_prints_its_verdict_and_region() {
    let run = Scratch::with(&["models/first.pha"]).line("solve first.pha").expect(0);
    assert!(run.stdout.starts_with("controllable: ") && run.stdout.ends_with(FIRST_REGION), "{}", run.stdout);
    assert_eq!(run.stderr, "");
}

#[test]
fn flags_override_the_file() {
    let scratch = Scratch::with(&["models/first.pha"]);
    let lost = scratch.line("solve first.pha --set rest=6 --winning w").expect(1);
    assert!(lost.stdout.contains("filling & level == 0 & t == 0"), "{}", lost.stdout);
    scratch.run(&["solve", "first.pha", "--safe", "0 <= level <= 5"]).expect(1);
    let passive = scratch.run(&["solve", "first.pha", "--controllable", "", "--winning", "w"]).expect(1);
    assert!(passive.stdout.contains("the environment owns every transition"), "{}", passive.stdout);
    assert_eq!(scratch.read("w"), "winning = tank.{ $ & false };\n");
}

#[test]
fn json_has_exact_numbers_as_strings() {
    let object = Scratch::with(&["models/first.pha"]).line("solve first.pha --json --backend rust").expect(0).json();
    assert_eq!(
        (&object["format_version"], &object["verdict"], &object["complete"]),
        (&json!(1), &json!("controllable"), &json!(true))
    );
    assert_eq!((&object["variables"], &object["winning"][0]["location"]), (&json!(["level", "t"]), &json!("filling")));
    let constraints = object["winning"][0]["pieces"][0].as_array().unwrap();
    assert!(
        constraints.contains(&json!({ "coefficients": ["-1", "2"], "relation": ">=", "bound": "-6" })),
        "{constraints:?}"
    );
    assert_eq!(object["statistics"]["winning_pieces"], 1);
}

#[test]
fn output_is_the_same_for_any_number_of_threads() {
    let scratch = Scratch::with(&["models/tanks.pha"]);
    for flags in ["", "--json", "--algorithm local"] {
        let [one, three] = [1, 3].map(|threads| {
            scratch.line(&format!("solve tanks.pha --backend rust --threads {threads} {flags}")).expect(0)
        });
        assert_eq!(one.stdout, three.stdout);
    }
}

#[test]
fn compare_reads_regions_back_and_shows_a_difference() {
    let scratch = Scratch::with(&["models/first.pha"]);
    scratch.line("solve first.pha --winning w --losing l").expect(0);
    assert_eq!(scratch.read("w"), FIRST_REGION);
    assert_eq!(scratch.line("compare first.pha w l").expect(0).stdout, "equal\n");
    scratch.write("smaller", FIRST_REGION.replace("level <= 10", "level < 10"));
    for line in ["compare first.pha w smaller", "compare first.pha smaller l"] {
        assert!(scratch.line(line).expect(1).stdout.contains("filling & level == 10 & "));
    }
}

#[test]
fn cross_check_needs_both_back_ends() {
    let run = Scratch::with(&["models/truck.pha"]).line("solve truck.pha --cross-check --no-region");
    let (status, message) =
        if cfg!(feature = "ppl") { (0, "the same regions") } else { (2, "without its `ppl` feature") };
    assert!(run.expect(status).stderr.contains(message));
}

#[test]
fn a_command_with_several_outcomes_gets_a_warning_until_a_reading_is_chosen() {
    let scratch = Scratch::with(&["tests/games/choice.pha"]);
    assert!(scratch.line("solve choice.pha").expect(1).stderr.contains("several outcomes"));
    assert!(!scratch.line("solve choice.pha --outcomes chosen").expect(0).stderr.contains("outcomes"));
    scratch.line("solve choice.pha --outcomes adversarial").expect(1);
}

#[test]
fn a_forgotten_variable_and_an_empty_start_are_errors_with_a_place() {
    let scratch = Scratch::with(&["models/first.pha"]);
    let model = scratch.read("first.pha");
    scratch
        .write("forgot.pha", model.replace("real: level", "contr_var: level").replace("level' == level - 6 & ", ""))
        .write("empty.pha", model.replace("0 & t == 0;", "0 & t == -1;"));
    let forgot = scratch.line("solve forgot.pha").expect(2).stderr;
    assert!(forgot.contains("forgot.pha:16:") && forgot.contains("--outcomes"), "{forgot}");
    scratch.line("solve forgot.pha --outcomes chosen").expect(0);
    let empty = scratch.line("solve empty.pha").expect(2).stderr;
    assert!(empty.contains("empty.pha:18:") && empty.contains("initial set is empty"), "{empty}");
}

#[test]
fn the_program_describes_itself() {
    let scratch = Scratch::with(&[]);
    assert_eq!(scratch.line("--version").expect(0).stdout.contains("(PPL 1."), cfg!(feature = "ppl"));
    assert!(scratch.line("completions bash").expect(0).stdout.contains("--from-initial"));
    scratch.line("manual --out man").expect(0);
    assert!(scratch.read("man/lha-synth.1").contains(".TH lha-synth"));
    assert!(scratch.read("man/lha-synth-solve.1").contains("winning"));
}

#[test]
fn an_envelope_gives_a_win_or_an_unknown_verdict() {
    let scratch = Scratch::with(&["models/first.pha"]);
    let won = scratch.run(&["solve", "first.pha", "--within", "level <= 9", "--certificate", "proof"]).expect(0);
    assert!(won.stdout.contains("sufficient but perhaps not maximal"), "{}", won.stdout);
    scratch.line("certify proof --model first.pha").expect(0);
    scratch.run(&["solve", "first.pha", "--within", "level <= 10", "--delay", "0,1/10"]).expect(0);

    let lost = scratch.run(&["solve", "first.pha", "--within", "level <= 3"]).expect(3);
    assert!(lost.stdout.starts_with("unknown: an initial state loses within the envelope"), "{}", lost.stdout);
    let object = scratch.run(&["solve", "first.pha", "--within", "level <= 3", "--json"]).expect(3).json();
    assert_eq!((&object["verdict"], &object["lost_initial_state"]), (&json!("unknown"), &json!(null)));
    assert_eq!(object["lost_within_envelope"]["location"], "filling");

    let slip = scratch.run(&["solve", "first.pha", "--within", "levle <= 3"]).expect(2);
    assert!(slip.stderr.contains("--within") && slip.stderr.contains("levle"), "{}", slip.stderr);
}
