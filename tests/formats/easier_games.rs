//! A game that a slip makes easier is refused, unless its model says that the slip is meant.

use lha_synth::Problem;
use lha_synth::formats::{Diagnostic, write_phaver, write_spaceex};
use lha_synth::synthesis::Verdict;

use crate::support::*;

const SUMP: &str = "automaton sump contr_var: level, t; synclabs: start, stop, trip, reset;
loc idle: while t >= 0 wait { 0 <= level' <= 2 & t' == 1 };
  when t >= 2 sync start do { level' == level & t' == 0 } goto run;
loc run: while t >= 0 wait { -4 <= level' <= 1 & t' == 1 };
  when t >= 30 sync stop goto idle;
  when t >= 15 sync trip do { level' == level & t' == 0 } goto out;
loc out: while 0 <= t <= 15 wait { 1 <= level' <= 4 & t' == 1 };
  when t >= 10 sync reset goto idle;
initially: idle & level == 50 & t == 2; end
controllable: start, stop;
";

const SAFE: &str = "safe = sump.{ $ & level <= 90 };";

const LOGGER: &str = "automaton logger contr_var: n; input_var: level, t; synclabs: start, trip;
loc on: while true wait { n' == 0 };
  when true sync start goto on;
  when true sync trip do { n' == n + 1 } goto on;
initially: on & n == 0; end
site = sump & logger;
safe = site.{ $ & level <= 90 };";

const XML: &str = r#"<sspaceex><component id="fan">
<param name="heat" type="real"/><param name="on" type="label"/><param name="fail" type="label"/>
<location id="1" name="off"><flow>0 &lt;= heat' &lt;= 1</flow></location>
<location id="2" name="running"><invariant>heat &gt;= 1</invariant><flow>heat' == 0</flow></location>
<transition source="1" target="2"><label>on</label></transition>
<transition source="2" target="1"><label>fail</label><guard>heat &gt;= 2</guard></transition>
</component><component id="logger"><param name="fail" type="label"/>
<location id="1" name="idle"/><transition source="1" target="1"><label>fail</label></transition>
</component><component id="site">
<param name="heat" type="real"/><param name="on" type="label"/><param name="fail" type="label"/>
<bind component="fan" as="f"><map key="heat">heat</map><map key="on">on</map><map key="fail">fail</map></bind>
<bind component="logger" as="l"><map key="fail">fail</map></bind>
</component></sspaceex>"#;

const CFG: &str = "system = site\ninitially = \"loc(f) == off & heat == 0\"\ncontrollable = on\nsafe = \"heat <= 9\"\n";

#[track_caller]
fn refusal(texts: &[&str]) -> Diagnostic {
    load(texts).unwrap().game().map(drop).expect_err(&texts.concat())
}

/// Checks that a game is refused with these words, that the other commands only warn, and that the line which the
/// error offers makes the model sound.
#[track_caller]
fn assert_slip(texts: &[&str], words: &str, entry: &str) {
    let (document, error) = (load(texts).unwrap(), refusal(texts));
    assert!(
        !error.is_warning() && error.message().contains(words) && error.span().is_some(),
        "no `{words}` in\n{error}"
    );
    let warning = document.warnings().iter().find(|warning| warning.message() == error.message()).unwrap();
    assert!(warning.is_warning() && document.refuses_game_for(warning));
    document.safety_problem().unwrap();
    let as_written = load_with(texts, |options| options.as_written = true).unwrap();
    assert_eq!(as_written.warnings(), document.warnings());

    let line = if texts[0].starts_with('<') { format!("meant = \"{entry}\"") } else { format!("meant: {entry};") };
    assert!(error.help().len() > 1 && error.to_string().contains(&line), "no `{line}` in\n{error}");
    let meant = load(&[texts, &[&line]].concat()).unwrap();
    assert_eq!(meant.game().unwrap(), as_written.game().unwrap());
    assert!(meant.warnings().iter().all(|warning| warning.message() != error.message()));
}

#[track_caller]
fn assert_sound(texts: &[&str]) {
    let document = load(texts).unwrap();
    assert_eq!(document.warnings(), []);
    document.game().unwrap();
}

#[track_caller]
fn assert_only_warned(texts: &[&str], words: &str) {
    let document = load(texts).unwrap();
    assert!(document.warnings().iter().any(|it| it.message().contains(words)), "{:?}", document.warnings());
    document.game().unwrap();
}

#[test]
fn a_move_that_the_environment_loses_is_an_error() {
    assert_sound(&[SUMP, SAFE]);
    let trip = "t >= 15 sync trip do { level' == level & t' == 0 }";
    for (old, new, words, entry) in [
        ("0 <= level' <= 2", "2 <= level' <= 0", "the flow of `idle` is empty", "empty_flow(idle)"),
        ("0 <= t <= 15", "15 <= t <= 0", "the invariant of `out` contradicts itself", "empty_location(out)"),
        ("t >= 15", "t >= 15 & t <= 5", "its guard contradicts itself", "dead_jump(trip)"),
        ("t >= 10", "t >= 16", "its guard contradicts the invariant", "dead_jump(reset)"),
        (trip, "t > 15 sync trip", "its result violates the invariant", "dead_jump(trip)"),
        (trip, "t >= 15 sync trip", "all but disabled: the invariant of `out` asks for `t <= 15`", "narrow_jump(trip)"),
        (trip, "t >= 4 sync trip", "disabled once its clock has run too far", "narrow_jump(trip)"),
        ("t >= 15 sync trip", "t < 0 sync TAU", "this jump from `run` can never be taken", "dead_jump(run)"),
    ] {
        assert_slip(&[&edit(SUMP, old, new), SAFE], words, entry);
    }
    assert_sound(&[&edit(SUMP, trip, "4 <= t <= 15 sync trip"), SAFE]);
    assert_sound(&[&edit(SUMP, "t >= 15", "false"), SAFE]);
}

#[test]
fn a_jump_across_the_border_of_two_invariants_needs_no_guard() {
    assert_sound(&["automaton m contr_var: x; synclabs: cross, c;
        loc low: while x <= 5 wait { x' == 1 }; when true sync cross goto high;
        loc high: while x >= 5 wait { x' == 2 }; when x >= 6 sync c do { x' == 0 } goto low;
        initially: $ & x == 0; end controllable: c; safe = m.{ $ & x <= 9 };"]);
}

#[test]
fn a_move_that_only_the_controller_loses_is_a_warning() {
    assert_only_warned(&[&edit(SUMP, "t >= 30", "t < 0"), SAFE], "`stop` from `run` can never be taken");
    assert_only_warned(&[&edit(SUMP, "run: while t >= 0", "run: while 1 <= t <= 0"), SAFE], "contradicts itself");
    assert_only_warned(&[&edit(SUMP, "t >= 30", "level < 5 | level < 9 & t > 30"), SAFE], "same rank");
    assert_only_warned(&[SUMP, "safe = sump.{ $ & level < 5 | level < 9 & t > 30 };"], "same rank");
    assert_only_warned(&[SUMP, SAFE, "objective: safety; goal = sump.{ $ & t > 3 };"], "does not use the goal");
}

#[test]
fn an_outcome_that_a_command_loses_is_an_error_unless_the_controller_picks() {
    let sticky = edit(SUMP, "when t >= 30", "when t > 16 sync stop goto out; when t >= 30");
    assert_slip(&[&sticky, SAFE], "`stop` from `run` can never be taken", "dead_jump(stop)");
    assert_only_warned(&[&sticky, SAFE, "outcomes: chosen;"], "can never be taken");
}

#[test]
fn a_fault_that_a_partner_blocks_is_an_error() {
    assert_sound(&[SUMP, LOGGER]);
    let offer = "when true sync trip do { n' == n + 1 } goto on;";
    for (old, new, words) in [
        (offer, "", "`logger` declares its label, and never offers it"),
        (offer, "loc lost: while true wait { n' == 0 }; when true sync trip goto on;", "never offers it"),
        ("true sync trip", "t < 15 sync trip", "its guard contradicts each that `logger` has"),
        ("n' == n + 1", "n' == n & t' == 1", "it contradicts each jump that `logger` has"),
    ] {
        assert_slip(&[SUMP, &edit(LOGGER, old, new)], words, "dead_jump(trip)");
    }
    let alarm = edit(LOGGER, "initially", "when t < 0 sync TAU goto on; initially");
    assert_slip(&[SUMP, &alarm], "it contradicts every invariant of `sump`", "dead_jump(on)");
    assert_only_warned(&[SUMP, &edit(LOGGER, "when true sync start goto on;", "")], "never offers it");
}

#[test]
fn a_misspelt_label_is_an_error() {
    for (label, typo) in [("trip", "tirp"), ("trip", "Trip"), ("start", "strt"), ("start", "sta_rt")] {
        assert_slip(
            &[SUMP, &LOGGER.replace(label, typo)],
            "only `logger` has the label",
            &format!("lone_label({typo})"),
        );
    }
    for other in ["trip2", "trips", "trap", "strip", "trip_b"] {
        assert_sound(&[SUMP, &LOGGER.replace("trip", other)]);
    }
}

#[test]
fn an_automaton_that_is_left_out_is_an_error() {
    let of_one = edit(LOGGER, "site.{", "sump.{");
    assert_slip(&[SUMP, &of_one], "the rest of the network `site` is left out", "left_out(site)");
    load_with(&[SUMP, &of_one], |options| options.system = Some("sump".into())).unwrap().game().unwrap();
    assert_slip(&[SUMP, &edit(&of_one, "site = sump & logger;", "")], "`logger` shares labels", "left_out(logger)");
    let by_option = load_with(&[SUMP, &edit(&of_one, "safe =", "low =")], |options| options.safe = Some("low".into()));
    assert!(by_option.unwrap().game().unwrap_err().message().contains("left out"));
    assert_slip(&[SUMP, SUMP, SAFE], "this replaces the automaton `sump`", "replaced(sump)");
    assert_sound(&[SUMP, &edit(SUMP, "automaton sump", "automaton variant"), SAFE]);
}

#[test]
fn a_set_that_does_not_count_is_an_error() {
    for name in ["safe2", "Safe", "safe_t", "forbidden2", "Forbidden", "unsafe", "Goal", "gaol", "goal", "goal2"] {
        assert_slip(&[SUMP, SAFE, &format!("{name} = sump.{{ $ & t < 3 }};")], name, &format!("unused_set({name})"));
    }
    let reach = "objective: reach; goal = sump.{ $ & t > 3 };";
    for (more, words, entry) in [
        ("safe = sump.{ $ & t < 50 };", "replaces the set `safe`", "replaced(safe)"),
        ("short = sump.{ $ & t < 50 }; safe = short;", "replaces the set `safe`", "replaced(safe)"),
        ("goal = sump.{ $ & t > 1 };", "replaces the set `goal`", "replaced(goal)"),
        ("goal2 = sump.{ $ & t > 1 };", "does not use the goal `goal2`", "unused_set(goal2)"),
        ("objective: stay;", "`objective` is stated twice", "replaced(objective)"),
        ("outcomes: adversarial; outcomes: chosen;", "`outcomes` is stated twice", "replaced(outcomes)"),
    ] {
        assert_slip(&[SUMP, SAFE, reach, more], words, entry);
    }
    let hidden = "x := 0; automaton m contr_var: x; loc l: while true wait { true }; initially: l & true; end
        forbidden = m.{ $ & x > 1 }; meant: empty_set;";
    assert_slip(&[hidden], "the constant `x` hides this variable", "replaced(x)");
}

#[test]
fn a_set_that_an_option_uses_or_overrides_is_no_slip() {
    let texts = [SUMP, SAFE, SAFE, "safe_low = sump.{ $ & level < 70 };"];
    load_with(&texts, |options| options.safe = Some("level <= 80".into())).unwrap().game().unwrap();
    let problem = Problem::from_text("sump", [SUMP, SAFE, texts[3]].concat());
    assert!(problem.game().unwrap_err().to_string().contains("`safe_low` is never used"));
    Problem::from_text("sump", [SUMP, SAFE, texts[3]].concat()).within("safe_low").game().unwrap();
}

#[test]
fn a_set_that_asks_less_than_it_seems_to_is_an_error() {
    for (set, words, entry) in [
        ("safe = sump.{ $ & level <= 90, $ & t <= 50 };", "a comma in `safe`", "union(safe)"),
        ("safe = sump.{ $ & level <= 90, run & t <= 50 };", "a comma in `safe`", "union(safe)"),
        ("safe = sump.{ $ & level <= 90, run & level <= 50 };", "a comma in `safe`", "union(safe)"),
        ("safe = sump.{ $ & level <= 90, $ & level >= 10 };", "holds for all values", "empty_set(safe)"),
        ("safe = sump.{ $ & t <= 50 & (level <= 90 | level >= 10) };", "holds for all values", "empty_set(safe)"),
        ("forbidden = sump.{ $ & level < 10 & level > 90 };", "no state is forbidden", "empty_set(forbidden)"),
        ("top := 90; forbidden = sump.{ $ & top > 90 };", "no state is forbidden", "empty_set(forbidden)"),
        ("top := 90; safe = sump.{ $ & top <= 90 };", "holds for all values", "empty_set(safe)"),
        ("forbidden = sump.{ $ & t > 50, run & 90 < level < 10 };", "a part of the forbidden", "empty_set(forbidden)"),
        ("forbidden = sump.{ $ & t > 50 | level > 90 & t > 5 };", "same rank", "precedence"),
        ("safe = sump.{ $ & !(t > 50 | level > 90 & t > 5) };", "same rank", "precedence"),
    ] {
        assert_slip(&[SUMP, set], words, entry);
    }
    let goal = "objective: reach; goal = sump.{ $ & level < 5, $ & t > 9 };";
    assert_slip(&[SUMP, SAFE, goal], "a comma in `goal`", "union(goal)");
    for entries in [
        "$ & level <= 90 | t <= 50",
        "idle & level <= 90, run & t <= 50, out & true",
        "$ & level <= 90, run & level <= 95 & t <= 3",
        "$ & level <= 90 & t <= 9, $ & level <= 50 & t <= 20",
    ] {
        assert_sound(&[SUMP, &format!("safe = sump.{{ {entries} }};")]);
    }
}

#[test]
fn a_start_that_no_play_has_is_an_error() {
    let start = "idle & level == 50 & t == 2";
    for (more, words) in [
        ("out & t == 16", "a start in `out` violates the invariant"),
        ("out & 0 <= t <= 20", "a start in `out` reaches beyond the invariant `t <= 15`"),
        ("out & 5 <= level <= 1", "a start in `out` contradicts itself"),
    ] {
        assert_slip(&[&edit(SUMP, start, &format!("{start}, {more}")), SAFE], words, "lost_start(out)");
    }
    for open in ["$ & level == 50 & t == 16", "out & level == 50", "out & t <= 3"] {
        assert_sound(&[&edit(SUMP, start, open), SAFE]);
    }
    let two = edit(SUMP, start, &format!("{start}, run & level == 80 & t == 0"));
    let bounded = edit(LOGGER, "on & n == 0", "on & n == 0 & level <= 60");
    assert_slip(&[&two, &bounded], "contradicts every start of `logger`", "lost_start(run)");
}

#[test]
fn a_safety_bound_that_an_invariant_keeps_is_an_error() {
    let words = "keeps the plant from the unsafe `level > 90`";
    let bounded = |bound: &str| edit(SUMP, "idle: while t >= 0", &format!("idle: while t >= 0 & {bound}"));
    for bound in ["level <= 90", "level < 90"] {
        assert_slip(&[&bounded(bound), SAFE], words, "enforced_bound(level)");
    }
    assert_slip(&[&SUMP.replace("while", "while level <= 80 &"), SAFE], words, "enforced_bound(level)");
    assert_slip(&[SUMP, &edit(LOGGER, "while true", "while level <= 90")], words, "enforced_bound(level)");

    assert_sound(&[&bounded("level <= 100"), SAFE]);
    assert_sound(&[&bounded("level >= 0"), "safe = sump.{ $ & 0 <= level <= 90 };"]);
    // Here time stops at the bound, or a jump is there for it.
    assert_sound(&[&edit(&bounded("level <= 90"), "0 <= level' <= 2", "1 <= level' <= 2"), SAFE]);
    let spill = "when level == 90 sync TAU do { level' == 80 & t' == t } goto idle; when t >= 2";
    assert_sound(&[&edit(&bounded("level <= 90"), "when t >= 2", spill), SAFE]);
}

#[test]
fn spaceex_has_the_same_slips() {
    assert_sound(&[XML, CFG]);
    let map = r#"as="l"><map key="fail">fail</map>"#;
    for (old, new, words, entry) in [
        ("heat &gt;= 2", "heat &lt; 1", "its guard contradicts the invariant", "dead_jump(fail)"),
        ("0 &lt;= heat'", "2 &lt;= heat'", "the flow of `off` is empty", "empty_flow(off)"),
        (
            r#"<transition source="1" target="1"><label>fail</label></transition>"#,
            "",
            "never offers",
            "dead_jump(fail)",
        ),
        (map, r#"as="l">"#, "does not map the label `fail`", "lone_label(fail)"),
        (map, r#"as="l"><map key="fial">fail</map>"#, "does not map the label `fail`", "lone_label(fail)"),
        (&format!(r#"<bind component="logger" {map}</bind>"#), "", "`logger` shares labels", "left_out(logger)"),
        (r#""off">"#, r#""off"><invariant>heat &lt;= 9</invariant>"#, "keeps the plant", "enforced_bound(heat)"),
    ] {
        assert_slip(&[&edit(XML, old, new), CFG], words, entry);
    }
    for key in ["safe2", "forbiden", "unsafe", "goal", "initially2"] {
        assert_slip(&[XML, &format!("{CFG}{key} = \"heat > 3\"")], key, &format!("unused_set({key})"));
    }
    let of_one = edit(&edit(CFG, "site", "fan"), "loc(f)", "loc()");
    assert_slip(&[XML, &of_one], "the rest of the network `site`", "left_out(site)");
    let outside = edit(CFG, "loc(f) == off", "(loc(f) == off | loc(f) == running)");
    assert_slip(&[XML, &outside], "violates the invariant", "lost_start(running)");
    assert_slip(&[XML, &edit(CFG, "heat <= 9", "heat <= 9 | heat >= 0")], "holds for all values", "empty_set(safe)");
    assert_sound(&[XML, &edit(CFG, "loc(f) == off & ", "")]);
    assert_refused(&[XML, &format!("{CFG}safe = \"heat <= 20\"")], "`safe` is given twice", "safe = \"heat <= 20");
}

#[test]
fn meant_covers_only_what_it_names() {
    let dead = edit(&edit(SUMP, "t >= 15", "t < 0"), "t >= 10", "t >= 16");
    assert!(refusal(&[&dead, SAFE]).to_string().contains("more slips"));
    assert!(refusal(&[&dead, SAFE, "meant: dead_jump(trip), narrow_jump;"]).message().contains("`reset`"));
    assert_sound(&[&dead, SAFE, "meant: dead_jump(trip), dead_jump( reset );"]);
    assert_sound(&["meant: dead_jump;", &dead, SAFE]);
    assert_refused(&["meant: dead_jumps;"], "the nearest name is `dead_jump`", "dead_jumps");
    assert_refused(&["meant: dead_jump();"], "expected a name", ")");
    assert_refused(&[XML, &format!("{CFG}meant = \"union safe\"")], "the end of the list", "safe\"");
}

#[test]
fn a_slip_is_found_behind_thousands_of_sound_jumps_and_warnings() {
    let jump = |k| format!("when level == {k} sync reset do {{ level' == {k} & t' == 0 }} goto idle;\n");
    let jumps: String = (0..3000).map(jump).collect();
    let settings: String = (0..60).map(|k| format!("NO_SETTING_{k} = 1;")).collect();
    let model = edit(SUMP, "when t >= 10", &format!("{jumps}when t >= 16"));
    assert!(refusal(&[&settings, &model, SAFE]).message().contains("`reset` from `out` can never be taken"));
}

#[test]
fn a_written_product_keeps_the_slips_of_its_model_and_gains_none() {
    // The first of these two never goes with the pump's own guard.
    let network = edit(LOGGER, "when true sync trip", "when t <= 9 sync trip goto on; when t > 9 sync trip");
    let network = format!("{network} meant: dead_jump(trip);");
    let document = load(&[SUMP, &network]).unwrap();
    let game = document.game().unwrap();
    let (text, files) = (write_phaver(&game), write_spaceex(document.export().unwrap()));
    assert!(text.contains("meant: dead_jump"), "{text}");
    assert_eq!(load(&[&text]).unwrap().game().unwrap().automaton().edges(), game.automaton().edges());
    load(&[&files.xml, &files.config]).unwrap().game().unwrap();

    let slipped = load(&[&edit(SUMP, "t >= 15", "t < 0"), SAFE]).unwrap();
    assert!(refusal(&[&write_phaver(slipped.export().unwrap())]).message().contains("`trip`"));
}

#[test]
fn the_front_door_refuses_a_slip_only_to_those_who_play() {
    let texts = [edit(SUMP, "t >= 15", "t < 0"), edit(LOGGER, "level <= 90", "n <= 0")];
    let problem = Problem::from_text("site", texts.concat());
    let lamp = |k| {
        format!(
            "automaton lamp{k} loc a: while true wait {{ true }}; when true sync TAU goto b;
            loc b: while true wait {{ true }}; initially: a & true; end "
        )
    };
    let lamps: String = (0..18).map(lamp).collect();
    let all: String = (0..18).map(|k| format!(" & lamp{k}")).collect();
    let large = Problem::from_text(
        "site",
        [lamps.as_str(), &texts[0], &edit(&texts[1], "& logger", &format!("& logger{all}"))].concat(),
    );
    for refused in [problem.clone(), large.from_initial(true)] {
        assert!(refused.solve().map(drop).unwrap_err().to_string().contains("can never be taken"));
    }
    assert!(problem.verify().unwrap().warnings()[0].message().contains("can never be taken"));
    assert_eq!(problem.as_written(true).solve().unwrap().verdict(), Verdict::Controllable);
}
