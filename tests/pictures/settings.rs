//! The page says which game it is about.

use serde_json::json;

use crate::common::Scratch;
use crate::pages::{in_shell, report, report_on};

#[test]
fn constants_and_flags_are_shown_and_the_command_repeats_the_run() {
    let (scratch, file) = (Scratch::with(&["models/first.pha"]), "-it's $(a) *.pha");
    scratch.write(file, format!("top := 0.5 * 20;\n{}", scratch.read("first.pha")));
    let flags = ["--set", "rest=7", "--safe", "-1 <= level <= top", "--period", "0.5", "--delay", "0,1/4"];
    let Some(mut page) = report(&scratch, &[&[&format!("./{file}")[..]], &flags[..]].concat()) else { return };
    assert_eq!(page.texts("#constants li"), ["rest = 7 overridden", "top = 10"]);
    let facts = page.call("facts()");
    assert_eq!(facts["Changed by"], "--safe='-1 <= level <= top' --set rest=7 --period 1/2 --delay 0,1/4");
    assert_eq!(facts["Safe set"], "-1 <= level <= top");
    assert_eq!(facts["Objective"], "safety: stay safe for ever");
    assert!(facts["Regions"].as_str().unwrap().contains("the winning one is maximal"));

    in_shell(&scratch, &format!("{} --report again.html", page.text("#command").unwrap())).expect(1);
    assert!(scratch.read("again.html") == scratch.read("report.html"));
}

#[test]
fn a_threshold_is_repeated_as_a_search_and_shown_at_its_value() {
    let Some((_, mut page)) = report_on("models/first.pha", "--threshold rest=2:4 --tolerance 1") else { return };
    assert_eq!(page.texts("#constants li"), ["rest = 3 overridden"]);
    assert_eq!(
        page.text("#command").unwrap(),
        "lha-synth solve first.pha --threshold rest=2:4 --tolerance 1 --backend rust"
    );
}

#[test]
fn formulas_are_shown_as_they_were_written() {
    let Some((_, mut page)) = report_on("models/tanks.pha", "--from-initial") else { return };
    page.call("enter('#location', findAll('#location option').find((option) => option.text === 'v001').value)");
    assert_eq!(page.texts("#details .facts code"), ["t >= 0", "-0.5 <= x' <= 1 & y' - x' == -3 & t' == 1"]);
    let jump = ["open_inlet", "controller", "t >= rest", "x' == x & y' == y & t' == 0", "v101"];
    assert_eq!(page.texts("#details tbody tr:first-child td"), jump);
    assert_eq!(page.call("facts()['Safe set']"), "$ & 0 <= x <= top & 0 <= y <= top");
}

#[test]
fn each_component_of_a_network_keeps_its_own_words() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "m.pha",
        "automaton a contr_var: x; synclabs: go; loc p: while x <= /* a } */ 2*5 wait { x' == 0.5 };
           when x >= 1 do { x' == 0 } sync go goto p; initially: p & x == 0; end
         automaton b contr_var: y; synclabs: go; loc q: while true wait { y' == 1 // fast
           }; when true sync go goto q; initially: q & y == 0; end
         both = a & b; controllable: go; forbidden = both.{ $ & x > 3 };",
    );
    let Some(mut page) = report(&scratch, &["m.pha"]) else { return };
    assert_eq!(page.texts("#details h4"), ["a is in p", "b is in q"]);
    assert_eq!(page.texts("#details > .facts code"), ["x <= 2*5", "x' == 0.5", "true", "y' == 1"]);
    assert_eq!(page.texts("#details > .formulas td:nth-child(4)"), ["x' == 0", ""]);
}

#[test]
fn a_spaceex_model_keeps_its_words_too() {
    let scratch = Scratch::with(&[]);
    scratch.write("m.cfg", "system = m\ninitially = \"x == 0\"\nforbidden = \"x > 4/2\"\ncontrollable = go\n").write(
        "m.xml",
        r#" <sspaceex version="0.2" math="SpaceEx"><component id="m">
        <param name="x" type="real" local="false" dynamics="any"/><param name="go" type="label" local="false"/>
        <location id="1" name="p"><flow>0.5 &lt;= x' &amp;
          x' &lt;= 1</flow></location>
        <transition source="1" target="1"><label>go</label><guard><![CDATA[1 <= x]]></guard><assignment>x := 0</assignment></transition>
        </component></sspaceex>"#,
    );
    let Some(mut page) = report(&scratch, &["m.xml", "m.cfg"]) else { return };
    let shown = page.call("[textsOf('#details .facts code'), textsOf('#details tbody td'), facts()['Forbidden set']]");
    assert_eq!(
        shown,
        json!([["true", "0.5 <= x' & x' <= 1"], ["go", "controller", "1 <= x", "x := 0", "p"], "x > 4/2"])
    );
}

#[test]
fn staying_from_a_deadline_on_is_shown_as_stay_with_its_goal() {
    let Some((_, mut page)) = report_on("models/oven.pha", "--period 1 --deadline 100") else { return };
    let facts = page.call("facts()");
    assert!(facts["Objective"].as_str().unwrap().starts_with("stay"), "{facts}");
    assert!(facts["Goal"].as_str().unwrap().contains("heat"), "{facts}");
}
