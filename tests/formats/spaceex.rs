//! What SpaceEx models mean, and which mistakes in them are caught.

use lha_synth::formats::{self, Format, LoadOptions};

use crate::support::*;

/// A base component of `x`, `y` and the constant `k`, with one location and one loop.
fn base(flow: &str, assignment: &str) -> String {
    format!(
        r#"<sspaceex><component id="m"><param name="x" type="real"/><param name="y" type="real"/>
        <param name="k" type="real" dynamics="const"/><location id="1" name="p"><flow>{flow}</flow></location>
        <transition source="1" target="1"><assignment>{assignment}</assignment></transition></component></sspaceex>"#
    )
}

#[test]
fn a_network_reads_as_its_product() {
    let document = load(&[PLANT, PLANT_CONFIG]).unwrap();
    let (game, plant) = (document.game().unwrap(), document.automaton().unwrap());
    assert_eq!((document.description().unwrap().format, document.warnings()), (Format::SpaceEx, &[][..]));
    assert_eq!(plant.variables(), ["a", "b", "left.c", "right.c"]);
    assert_eq!(show(plant, plant.initial()), "fill~fill: a == 0 & b == 0 & left.c == 0 & right.c == 0");
    assert_eq!(
        show(plant, &plant.invariants()),
        "fill~fill: a <= 10 & b <= 20; rest~rest: true; fill~rest: a <= 10; rest~fill: b <= 20"
    );
    assert!(allows_rates(plant, 0, &[2, 2, 1, 1]) && !allows_rates(plant, 2, &[2, 2, 1, 1]));
    assert_eq!(jumps(plant, 0, &[1, 1, 5, 6], &[0, 0, 5, 6]), [(Some(0), 1)]);
    assert_eq!(jumps(plant, 0, &[1, 0, 5, 6], &[0, 0, 5, 6]), []);
    assert_eq!(jumps(plant, 1, &[1, 2, 3, 4], &[1, 2, 3, 4]), [(None, 2), (None, 3)]);
    assert_eq!(jumps(plant, 1, &[1, 2, 3, 4], &[1, 2, 3, 5]), []);
    let unsafe_at = |location| game.unsafe_states().contains(location, &point(&[0, 2, 0, 0]));
    assert_eq!([0, 1, 2, 3].map(unsafe_at), [false, true, false, true]);
    assert_eq!(game.controllable(), [0]);
}

#[test]
fn files_are_told_apart_in_any_order() {
    assert_eq!(automaton(&[PLANT_CONFIG, PLANT]), automaton(&[PLANT, PLANT_CONFIG]));
    let region = "forbidden = plant.{ rest~rest & left_c > 1 };";
    assert_eq!(unsafe_states(load(&[region, PLANT_CONFIG, PLANT])), "rest~rest: left.c > 1");
    assert!(load(&[PLANT]).unwrap_err().message().contains("has no cfg file"));
    assert!(load(&[PLANT_CONFIG]).unwrap_err().message().contains("XML model is missing"));
}

#[test]
fn a_cfg_is_found_beside_its_model() {
    for (config, warnings) in [("plant.cfg", 0), ("settings.cfg", 1)] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("plant.xml"), PLANT).unwrap();
        std::fs::write(folder.path().join(config), PLANT_CONFIG).unwrap();
        let document = formats::load(&[folder.path().join("plant.xml")], &LoadOptions::default()).unwrap();
        assert_eq!((document.sources().len(), document.warnings().len()), (2, warnings));
    }
}

#[test]
fn every_spelling_of_an_assignment_is_simultaneous() {
    for swap in [
        "x := y &amp;&amp; y := x",
        "x = y &amp; y = - -x",
        "<![CDATA[x' == y & y' <= x <= y']]>",
        "x' := y <!-- & --> &amp; y' = x",
    ] {
        let automaton = automaton(&[&base("", swap), "initially = true"]);
        assert_eq!(jumps(&automaton, 0, &[1, 2, 3], &[2, 1, 3]).len(), 1, "{swap}");
        assert_eq!(jumps(&automaton, 0, &[1, 2, 3], &[2, 2, 3]), [], "{swap}");
    }
}

#[test]
fn and_binds_tighter_than_or() {
    let config = "initially = true\nforbidden = x == .5 | x == 00 & y == 1.0E-1";
    assert_eq!(unsafe_states(load(&[&base("", ""), config])), "p: 2*x == 1 | (x == 0 & 10*y == 1)");
}

#[test]
fn a_constant_that_the_initial_states_fix_may_be_a_rate_or_a_factor() {
    let model = base("x' == k &amp; y' == 6/k", "x := k*x");
    let fixed = automaton(&[&model, "initially = loc() == p & 2*k == 6"]);
    assert!(allows_rates(&fixed, 0, &[3, 2, 0]));
    assert_eq!(jumps(&fixed, 0, &[2, 0, 3], &[6, 0, 3]).len(), 1);
    assert_eq!(show(&fixed, &fixed.invariants()), "p: k == 3");
    assert_refused(&[&model, "initially = 1 <= k <= 3"], "a rate cannot be a parameter", "k &amp;");
    assert_refused(&[&model, "initially = k == 1 | k == 3"], "a rate cannot be a parameter", "k &amp;");
}

#[test]
fn set_overrides_mapped_and_symbolic_constants() {
    let mapped = load_with(&[PLANT, PLANT_CONFIG], |options| _ = options.set("left.top=4")).unwrap();
    let plant = mapped.automaton().unwrap();
    assert!(show(plant, &plant.invariants()).starts_with("fill~fill: a <= 4 & b <= 20"));
    let ambiguous = load_with(&[PLANT, PLANT_CONFIG], |options| _ = options.set("top=4"));
    assert!(ambiguous.unwrap_err().message().contains("`left.top`, `right.top`"));
    let symbolic =
        load_with(&[&base("x' == k", ""), "initially = k == 3 & x <= k"], |options| _ = options.set("k=5")).unwrap();
    let automaton = symbolic.automaton().unwrap();
    assert!(allows_rates(automaton, 0, &[5, 0, 0]));
    assert_eq!(show(automaton, automaton.initial()), "p: x - k <= 0 & k == 5");
}

#[test]
fn an_instance_with_no_initial_location_starts_in_all() {
    let plant = automaton(&[PLANT, "initially = a == 0 & loc(right) == rest"]);
    assert_eq!(show(&plant, plant.initial()), "fill~rest: a == 0; rest~rest: a == 0");
}

#[test]
fn a_bare_local_name_must_have_one_match() {
    assert_refused(&[PLANT, "initially = c == 0"], "`left.c`, `right.c`", "c == 0");
    assert_refused(&[PLANT, "initially = left.d == 0"], "nearest name is `left.c`", "left.d");
    let right = PLANT.lines().find(|line| line.contains("as=\"right\"")).unwrap();
    let single = automaton(&[&edit(PLANT, right, ""), "initially = c == 0 & loc() == rest"]);
    assert_eq!(show(&single, single.initial()), "rest: left.c == 0");
}

#[test]
fn networks_nest() {
    let site = r#"<component id="site"><param name="u" type="real"/><param name="v" type="real"/><param name="l" type="label" local="true"/>
        <bind component="plant" as="p"><map key="a">u</map><map key="b">v</map><map key="flush">l</map></bind></component></sspaceex>"#;
    let site = automaton(&[
        &edit(PLANT, "</sspaceex>", site),
        "initially = loc(p.left) == rest & loc(right) == fill & right.c == u",
    ]);
    assert_eq!((site.name(), site.labels()), ("site", &["l".to_owned()][..]));
    assert_eq!(show(&site, site.initial()), "rest~fill: u - p.right.c == 0");
}

#[test]
fn faults_in_the_model_are_refused_at_their_place() {
    for (old, new, words, place) in [
        ("c' == 1", "c' == 1 + top*h", "affine", "top*h"),
        ("c' == 1", "<!-- a < b --> c' &#61;= zed", "`zed` is not declared in `tank`", "zed"),
        (">10<", ">0<", "division by zero", "8/top"),
        ("h := 0", "h == 0", "assigns nothing", "h == 0"),
        ("h := 0", "2*h := 0", "one variable", "2*h"),
        ("h := 0", "h := lut([1])", "function `lut`", "lut"),
        ("h := 0", "h' == 0 with offset support_function(1)", "`with offset`", "with"),
        ("h &lt;= top", "h' &lt;= top", "primed", "h' &lt;"),
        ("h &lt;= top", "h <= top", "malformed XML", "= top"),
        ("target=\"0\"", "target=\"0\" asap=\"true\"", "urgent", "true"),
        ("target=\"0\"", "target=\"0\" timedriven=\"true\"", "timedriven", "true"),
        ("target=\"0\"", "target=\"3\"", "location id `3`", "3"),
        (">dump<", "> damp <", "nearest name is `dump`", "damp"),
        ("<label></label>", "<gard>h &gt; 0</gard>", "nearest name is `guard`", "<gard"),
        ("<label>dump</label>", "<guard>h &gt; 0</guard>", "second `<guard>`", "<guard>h &gt; 0"),
        ("name=\"rest\"", "name=\"fill\"", "declared twice", "fill\"><flow>false"),
        ("d1=\"1\"", "d1=\"3\"", "not supported", "3"),
        ("type=\"real\"", "type=\"int\"", "not supported", "int"),
        (">flush<", ">flash<", "not declared in `plant`", "flash"),
        ("<map key=\"h\">a</map>", "", "does not map the param `h`", "left"),
        ("<map key=\"h\">a</map>", "<map key=\"h\">a</map><map key=\"c\">a</map>", "is local", "c\""),
        ("key=\"top\"", "key=\"tip\"", "nearest name is `top`", "tip"),
        ("name=\"a\"", "name=\"a\" controlled=\"false\"", "an input of `plant`", "a</map>"),
        ("component=\"tank\"", "component=\"plant\"", "plant binds plant", "plant\" as"),
        ("<sspaceex", "<!DOCTYPE s [<!ENTITY e \"e\">]><sspaceex", "entities", "<!DOCTYPE"),
    ] {
        assert_refused(&[&edit(PLANT, old, new), PLANT_CONFIG], words, place);
    }
}

#[test]
fn faults_in_the_cfg_are_reported_at_their_place() {
    for (old, new, words, place) in [
        ("== rest", "== rust", "nearest name is `rest`", "rust"),
        ("loc(left) == rest", "loc(lift) == rest", "nearest name is `left`", "loc(lift)"),
        ("loc(left) == rest", "loc() == rest", "`left`, `right`", "loc()"),
        ("= plant", "= plane", "nearest name is `plant`", "plane"),
        ("iter-max = 5", "forbidden = \"a > 1\"", "given twice", "forbidden = \"a > 1"),
        ("\"flush\"", "\"flush, flash\"", "label `flash`", "flash"),
        ("\"flush\"", "\"flush", "never closed", "\"flush"),
        ("iter-max = 5", "& a > 1", "key = value", "& a"),
        ("a == 0 &", "false &", "initial set of `plant` is empty", "initially"),
    ] {
        assert_refused(&[PLANT, &edit(PLANT_CONFIG, old, new)], words, place);
    }
    assert_warned(&[PLANT, &edit(PLANT_CONFIG, "forbidden", "forbiden")], "only `forbidden` counts", "forbiden");
}

#[test]
fn a_blank_forbidden_is_no_property() {
    let document = load(&[PLANT, "initially = true\nforbidden = \"\""]).unwrap();
    assert_eq!(document.safety_problem().unwrap_err().message(), "nothing says which states are unsafe");
}

#[test]
fn the_case_of_a_key_and_a_repeated_param_change_nothing() {
    let repeated = edit(PLANT, "<bind", r#"<param name="a" type="real"/><bind"#);
    let capital = edit(PLANT_CONFIG, "initially", "Initially");
    assert_eq!(automaton(&[&repeated, &capital]), automaton(&[PLANT, PLANT_CONFIG]));
}
