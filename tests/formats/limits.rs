//! Each limit admits its own value, refuses the next one, and names its flag.

use lha_synth::formats::{self, Limits, LoadOptions, Source};

use crate::support::*;

#[track_caller]
fn assert_names(result: Loaded, flag: &str) {
    let error = result.map(drop).expect_err(flag).to_string();
    assert!(error.contains(flag) && error.contains("exceeds the limit of"), "{error}");
}

#[track_caller]
fn assert_edge(texts: &[&str], flag: &str, value: usize, limit: fn(&mut Limits) -> &mut usize) {
    load_with(texts, |options| *limit(&mut options.limits) = value).unwrap();
    assert_names(load_with(texts, |options| *limit(&mut options.limits) = value - 1), flag);
}

fn nested(opening: &str, depth: usize, core: &str, closing: &str) -> String {
    format!("{}{core}{}", opening.repeat(depth), closing.repeat(depth))
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn each_limit_is_sharp() {
    assert_edge(&[TANK], "--max-file-size", TANK.len(), |limits| &mut limits.file_size);
    assert_edge(&[&with_invariant("(((x))) < 1")], "--max-nesting", 3, |limits| &mut limits.nesting);
    assert_edge(&[PLANT, PLANT_CONFIG], "--max-nesting", 4, |limits| &mut limits.nesting);
    for model in [&[TANK][..], &[PAIR]] {
        assert_edge(model, "--max-variables", 2, |limits| &mut limits.variables);
    }
    assert_edge(&[PLANT, PLANT_CONFIG], "--max-variables", 4, |limits| &mut limits.variables);
    assert_edge(&["k := 1e29;"], "--max-digits", 30, |limits| &mut limits.digits);
    assert_edge(&["k := 12345;"], "--max-digits", 5, |limits| &mut limits.digits);
    assert_edge(&[TANK], "--max-locations", 2, |limits| &mut limits.locations);
    assert_edge(&[PLANT, PLANT_CONFIG], "--max-locations", 4, |limits| &mut limits.locations);
    assert_edge(&[TANK], "--max-edges", 2, |limits| &mut limits.edges);
    assert_edge(&[PLANT, PLANT_CONFIG], "--max-edges", 5, |limits| &mut limits.edges);
    let six = "(x < 0 | y < 0 | x > 9) & !(x > 1 | y > 1) & !(x > 2 & y > 2)";
    assert_edge(&[&with_invariant(six)], "--max-disjuncts", 6, |limits| &mut limits.disjuncts);
    let product = edit(&edit(PAIR, "x <= 1", "x <= 1 | x > 5"), "y <= 2", "y <= 2 | y > 5");
    assert_edge(&[&product], "--max-disjuncts", 4, |limits| &mut limits.disjuncts);
}

#[test]
fn a_file_is_refused_by_its_size() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(Limits::default().file_size as u64 + 1).unwrap();
    assert_names(formats::load(&[file.path()], &LoadOptions::default()), "--max-file-size");
}

#[test]
fn short_texts_that_stand_for_huge_models_are_refused() {
    for number in ["1e999999999", "1e-999999999", "1e99999999999999999999999", "1e-9223372036854775808"] {
        assert_names(load(&[&format!("k := {number};")]), "--max-digits");
    }
    assert_names(load(&[&format!("k := 3/2; {}", "k := k*k;".repeat(40))]), "--max-digits");
    assert_names(
        load(&[&with_invariant(&joined(70, " & ", |at| format!("(x < {at} | y < {at})")))]),
        "--max-disjuncts",
    );
    let small = |options: &mut LoadOptions| options.limits.expansion = 1 << 20;
    assert_names(load_with(&[TANK, &"tank = tank & tank;".repeat(60)], small), "--max-expansion");
    let bind = |at: usize, name| format!(r#"<bind component="c{}" as="{name}"/>"#, at + 1);
    let networks =
        joined(60, "", |at| format!(r#"<component id="c{at}">{}{}</component>"#, bind(at, "a"), bind(at, "b")));
    let xml = format!(r#"<sspaceex>{networks}<component id="c60"><location id="1" name="p"/></component></sspaceex>"#);
    assert_names(load_with(&[&xml, "initially = true"], small), "--max-expansion");
    let doubling = "t = s; t.difference_assign(u); s.difference_assign(t); u.difference_assign(s);".repeat(300);
    let sets = "s = tank.{ $ & h > 0 & t > 0 }; u = tank.{ $ & h > 1 & t > 1 };";
    assert_names(load_with(&[TANK, sets, &doubling], small), "--max-expansion");
}

#[test]
fn depth_never_overflows_a_small_stack() {
    let check = || {
        let limit = Limits::default().nesting;
        for opening in ["(", "0 + 1*(", "-("] {
            load(&[&with_invariant(&format!("0 < {}", nested(opening, limit, "x", ")")))]).unwrap();
        }
        let alternating = nested("x > 0 & (y > 0 | (", limit / 2 - 1, "x > y", "))");
        let document = load(&[&with_invariant(&alternating)]).unwrap();
        formats::write_spaceex(document.automaton().unwrap());
        // The longest way from one parenthesis to the next, which fails only on the way back.
        load(&[&with_invariant(&nested("x > 0 & 0 < 1 + 2*(", limit, "x", ")"))]).unwrap_err();
        assert_names(load(&[&with_invariant(&nested("(", 100_000, "x < 1", ")"))]), "--max-nesting");
        assert_names(
            load(&[&with_invariant(&joined(5000, " & ", |at| format!("x < {at} | y < {at}")))]),
            "--max-nesting",
        );
        assert_names(load(&[&nested("<a>", 100_000, "", "</a>"), "initially = true"]), "--max-nesting");
        load(&[&edit(PLANT, "réservoir", &nested("<a>", limit - 3, "", "</a>")), PLANT_CONFIG]).unwrap();
        load(&[&with_invariant(&format!("{}{}x < 1", "!".repeat(100_000), "- ".repeat(100_000)))]).unwrap();
        let deep = with_invariant(&format!("0 < {}", nested("0 + 1*(", 2000, "x", ")")));
        load_with(&[&deep], |options| options.limits.nesting = usize::MAX).unwrap();
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn very_long_formulas_are_read() {
    let sum = automaton(&[&with_invariant(&format!("{} <= 1", joined(50_000, " + ", |_| "x".into())))]);
    assert_eq!(sum.locations()[0].invariant().to_string(), "50000*x0 <= 1");
    let document = load(&[TANK]).unwrap();
    let points = Source::new("set", joined(20_000, " | ", |at| format!("(loc() == fill & h == {at})")));
    assert_eq!(document.parse_set(&points).unwrap().sets[0].1.at(0).disjuncts().len(), 20_000);
}
