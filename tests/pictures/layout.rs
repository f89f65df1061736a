//! Pages on small screens, under a finger and on slow machines.

use crate::common::Scratch;
use crate::pages::{has, report, report_on};
use crate::svg::texts;

#[test]
fn a_finger_pans_the_picture() {
    let Some((_, mut page)) = report_on("models/truck.pha", "") else { return };
    page.resize(390, 700);
    page.call("find('#picture').scrollIntoView()");
    let place = "[boxOf('#marker').x, boxOf('#marker').y]";
    let [x, y]: [f64; 2] = serde_json::from_value(page.call(place)).unwrap();
    page.swipe([200.0, 150.0], [230.0, 110.0]);
    let moved: [f64; 2] = serde_json::from_value(page.call(place)).unwrap();
    assert!((moved[0] - x - 30.0).abs() < 1.0 && (moved[1] - y + 40.0).abs() < 1.0, "{moved:?} from {x}, {y}");
}

#[test]
fn sliders_stay_in_place_and_fit_on_a_laptop_with_the_picture() {
    for flags in ["--period 1", "--period 2", "--max-iterations 1"] {
        let Some((_, mut page)) = report_on("models/tanks.pha", flags) else { return };
        for [width, height] in [[1366, 657], [390, 700]] {
            page.resize(width, height);
            let places = page.call(
                "[0, 40, 80, 200].map((at) => (enter('#slider-0', at), boxOf('#slider-2').bottom - boxOf('#picture').top))",
            );
            let places: Vec<f64> = serde_json::from_value(places).unwrap();
            assert!(places.iter().all(|&at| at == places[0] && at < f64::from(height)), "{flags}: {places:?}");
            assert_eq!(page.call("layout().overflow"), 0);
        }
    }
}

#[test]
fn many_small_pits_show_on_plain_winning_ground_on_any_machine() {
    let scratch = Scratch::with(&[]);
    scratch.line("generate truck 150 -o truck.pha").expect(0);
    let plot = scratch.line("plot truck.pha --backend rust --locations NE --fix t=0").expect(0).stdout;
    assert!(plot.contains("unsafe specks") && !texts(&plot).iter().any(|text| text.contains("in places")));

    let Some(mut page) = report(&scratch, &["truck.pha"]) else { return };
    let legend = page.call("legend()");
    assert!(has(&legend, "winning") && has(&legend, "unsafe"), "{legend}");
    assert!(!has(&legend, "winning in places, too fine to draw"), "{legend}");
    let order = "findAll('#regions > path').map((path) => path.getAttribute('class'))";
    let order: Vec<String> = serde_json::from_value(page.call(order)).unwrap();
    let position = |class: &str| order.iter().position(|it| it == class).unwrap();
    assert!(position("unsafe specks") > position("winning excluded"));

    let picture = page.call("everything().picture");
    page.reload_slowed_by(6);
    assert!(page.call("everything().picture") == picture);
}
