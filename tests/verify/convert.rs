//! `convert` keeps a model's meaning, and the files that were there.

use crate::common::Scratch;

#[test]
fn a_converted_game_has_the_known_losing_region() {
    for name in ["choice", "corridor", "huge-numbers", "open-flow", "pinhole", "random-11", "tanks-1", "truck-3"] {
        let scratch = Scratch::with(&[&format!("tests/games/{name}.pha"), &format!("tests/games/{name}.expected")]);
        scratch.line(&format!("convert {name}.pha -o there.xml")).expect(0);
        scratch.write("back.pha", scratch.line("convert there.xml").expect(0).stdout);
        let status = i32::from(scratch.read(&format!("{name}.expected")).starts_with("// uncontrollable"));
        for model in ["there.xml", "back.pha"] {
            scratch.line(&format!("solve {model} --as-written --backend rust --losing lost")).expect(status);
            let (found, known) = (scratch.read("lost"), scratch.read(&format!("{name}.expected")));
            let check = "losing.contains(found); found.contains(losing);";
            scratch.write("check", format!("{found} found = losing; {known} {check}"));
            let answer = scratch.line(&format!("run {name}.pha check --backend rust")).expect(0).stdout;
            assert_eq!(answer, "losing contains found\nfound contains losing\n", "{name} as {model}");
        }
    }
}

#[test]
fn a_converted_model_keeps_its_reachable_set_and_its_query() {
    let scratch = Scratch::with(&[]);
    let model = "automaton m contr_var: x; parameter: k; synclabs: go;
        loc a: while x < 2 | x > 3 wait { x' > 0 } when x == 1 | x == k sync go do { x < x' <= x + 1 } goto b;
        loc b: while true wait { false } initially: a & x == 0 & 0 < k < 1/2; end
        bad = m.{ b & x > 2 }; r = m.is_reachable(bad);";
    scratch.write("m.pha", model).line("convert m.pha --to spaceex -o n --cfg n.txt").expect(0);
    scratch.line("convert n.txt n -o o.pha").expect(0);
    for (files, set) in [("m.pha", "first"), ("n n.txt", "second"), ("o.pha", "third")] {
        scratch.line(&format!("verify {files} --reachable {set}")).expect(0);
        scratch.line(&format!("verify {files} --forbidden x==2")).expect(1);
        assert_eq!(scratch.read(set), scratch.read("first"));
    }
    assert_eq!(scratch.line("run o.pha").expect(0).stdout, "empty\n");
}

#[test]
fn nothing_is_written_unless_both_files_can_be() {
    let scratch = Scratch::with(&["models/first.pha"]);
    scratch.write("query.cfg", "k := 1;");
    for (flags, words) in [
        ("-o first.pha", "also an input"),
        ("query.cfg -o query.xml", "also an input"),
        ("-o query.xml --cfg missing/query.cfg", "missing/query.cfg"),
        ("--to spaceex", "two files"),
        ("--cfg other.cfg", "one file"),
    ] {
        let finished = scratch.line(&format!("convert first.pha {flags}")).expect(2);
        assert!(finished.stderr.contains(words) && finished.stdout.is_empty(), "{}", finished.stderr);
        assert_eq!(std::fs::read_dir(scratch.path(".")).unwrap().count(), 2);
    }
}
