//! What the page shows is what was asked, and is in view.

use lha_synth::formats::parse_number;
use serde_json::json;

use crate::common::Scratch;
use crate::pages::{has, report, report_on};

#[test]
fn numbers_are_read_as_query_reads_them_and_rejected_text_gets_no_answer() {
    let Some((_, mut page)) = report_on("models/first.pha", "") else { return };
    let texts = "1e3|1E-1|25e-1/0.5|+.5|5.|−2| 3 / -4 |1e+1|007|1e|1,5|3x|1/0|1/0.0|1/2/3|.|-||e3|1e1.5|0x10|1_0|--1|1 2|1e10001|٣";
    let texts: Vec<&str> = texts.split('|').collect();
    let answers = page.call(&format!("typeSlowly(0, {})", json!(texts)));
    for (text, answer) in texts.iter().zip(answers.as_array().unwrap()) {
        let shown = answer["state"].as_str().map(|state| parse_number(state.split(' ').nth(4).unwrap()).unwrap());
        assert_eq!(shown, parse_number(text).ok(), "{text}: {answer}");
    }
    assert_eq!(answers[0]["outcome"], "unsafe");

    // The text stays rejected while other controls are used, and until its own field is mended.
    page.call("enter('#slider-1', 3)");
    assert_eq!((page.text("#outcome"), page.text("#marker")), (None, None));
    assert!(page.text("#answer").unwrap().starts_with("The text for level is not a number"));
    assert_eq!(page.call("[typeSlowly(0, ['1e3'])[0].outcome, isMarked()]"), json!(["unsafe", true]));
}

#[test]
fn back_returns_to_the_same_view_and_sliders_tell_their_values() {
    let Some((_, mut page)) = report_on("models/tanks.pha", "") else { return };
    page.call("enter('#location', findAll('#location option').find((option) => option.text === 'v101').value)");
    page.call("[enter('#upward', 2), enter('#slider-1', 50), enter('#value-0', '7/3'), find('#zoom-in').click()]");
    let before = page.call("everything()");
    assert!(before["state"].as_str().unwrap().starts_with("v101 & x == 7/3") && before["lists"][0] == "v101");
    page.leave_and_come_back();
    assert_eq!(page.call("everything()"), before);

    let told = page.call("findAll('[type=range]').map((slider) => slider.getAttribute('aria-valuetext'))");
    assert_eq!(told, page.call("findAll('[type=text]').map(({ value }) => value)"));

    page.resize(390, 700);
    let layout = page.call("layout()");
    assert!(layout["overflow"] == 0 && layout["span"].as_f64().unwrap() < 600.0, "{layout}");
}

#[test]
fn the_truck_keeps_its_state_and_its_pits_in_view_and_can_be_panned() {
    let Some((_, mut page)) = report_on("models/truck.pha", "") else { return };
    assert_eq!(page.call("[isMarked(), overprints(), textsOf('.graph .label').length]"), json!([true, 0, 8]));
    for zoom in 1..=5 {
        let seen = page.call("(find('#zoom-in').click(), legend())");
        assert!(has(&seen, "losing") && page.text("#marker").is_some(), "zoom {zoom}: {seen}");
    }

    page.call("find('#zoom-reset').click()");
    let (place, state) = ("[boxOf('#marker').x, boxOf('#marker').y]", page.text("#state"));
    let [x, y]: [f64; 2] = serde_json::from_value(page.call(place)).unwrap();
    page.drag([x + 50.0, y], [x + 110.0, y - 40.0]);
    let moved: [f64; 2] = serde_json::from_value(page.call(place)).unwrap();
    assert!((moved[0] - x - 60.0).abs() < 1.0 && (moved[1] - y + 40.0).abs() < 1.0, "{moved:?} from {x}, {y}");
    assert_eq!(page.text("#state"), state);
}

#[test]
fn the_drone_opens_on_a_slice_that_meets_a_box() {
    let scratch = Scratch::with(&[]);
    scratch.line("generate drone 1 -o drone.pha").expect(0);
    let Some(mut page) = report(&scratch, &["drone.pha"]) else { return };
    assert!(has(&page.call("legend()"), "unsafe") && page.call("isMarked()") == true);
    assert_eq!(page.text("#slice-name").unwrap(), "NEU, at z = 0.5, t = 0");
}

#[test]
fn the_legend_has_the_marks_in_sight_and_no_others() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "m.pha",
        "automaton m contr_var: x, y; loc a: while x >= 0 wait { x' == 0 & y' == 0 }; initially: a & x == 1 & y == 1; end
         forbidden = m.{ a & 2 <= x <= 4 & 2 <= y <= 4 & (x < 3 | x > 3 | y < 3 | y > 3), a & x == 1 & 2 <= y < 4 };",
    );
    let Some(mut page) = report(&scratch, &["m.pha"]) else { return };
    let legend = page.call("legend()");
    for name in ["winning", "unsafe", "initial", "no state", "edge excluded", "corner excluded", "chosen state"] {
        assert!(has(&legend, name), "{name} is not in {legend}");
    }
    // Only the unsafe states lose, so that colour is nowhere to be seen.
    assert!(!has(&legend, "losing") && !has(&legend, "must act") && !has(&legend, "undecided"), "{legend}");
}
