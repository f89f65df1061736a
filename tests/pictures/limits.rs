//! Pages and plots of results that are too large to show whole.

use serde_json::json;

use crate::common::Scratch;
use crate::pages::{has, report, report_on};
use crate::svg::{Panel, texts};

#[test]
fn a_stopped_run_says_what_is_known_and_what_is_left_out() {
    let Some((scratch, mut page)) = report_on("tests/games/endless.pha", "--max-iterations 1500") else { return };
    assert!(scratch.read("report.html").len() < 200_000);
    assert_eq!(page.text("#verdict").unwrap(), "unknown");
    assert!(page.text(".left-out").unwrap().contains("only 1000 of the 1501 losing pieces"));
    assert!(page.call("facts().Regions").as_str().unwrap().ends_with("1501 convex pieces so far"));
    let legend = page.call("legend()");
    assert!(has(&legend, "losing") && has(&legend, "undecided or left out") && !has(&legend, "winning"), "{legend}");

    // From afar the lines cannot be told apart, and none is drawn as if it could.
    let outcomes = page.call("typeStates([[0, 0], [900.5, 0], [900, 0], [1400, 0]]).map(({ outcome }) => outcome)");
    assert_eq!(outcomes, json!(["unsafe", "undecided", "losing", "undecided"]));
    assert!(has(&page.call("legend()"), "losing in places, too fine to draw"));
    assert_eq!(page.call("find('#regions .losing.segments').getAttribute('d')"), "");
}

#[test]
fn lines_that_would_merge_in_a_plot_are_drawn_as_a_pattern() {
    let scratch = Scratch::with(&["tests/games/endless.pha"]);
    let plot = |flags: &str| scratch.line(&format!("plot endless.pha --backend rust --max-iterations 200 {flags}"));
    let far = plot("").expect(3).stdout;
    assert!(texts(&far).contains(&"losing in places, too fine to draw".to_owned()));
    assert!(Panel::of(&far, "p").segments("losing segments").len() <= 2);
    assert!(Panel::of(&far, "p").segments("losing crowd").len() >= 199);

    let near = Panel::of(&plot("--window x=0.9..10.1").expect(3).stdout, "p");
    assert_eq!((near.segments("losing segments").len(), near.segments("losing crowd").len()), (10, 0));
}

#[test]
fn pieces_with_very_long_numbers_are_left_out_and_never_guessed() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "m.pha",
        "automaton m contr_var: x; loc a: while true wait { x' == 0 }; initially: a & x == 0; end
         forbidden = m.{ a & 1 <= x <= 2, a & 3 + 1e-2000 <= x <= 4 };",
    );
    let Some(mut page) = report(&scratch, &["m.pha", "--max-digits", "3000"]) else { return };
    assert!(page.text(".left-out").unwrap().contains("pieces of the regions are left out"));
    let outcomes = page.call("typeStates([[0], [1], [2.5], [3.5], [5]]).map(({ outcome }) => outcome)");
    assert_eq!(outcomes, json!(["winning", "unsafe", "left out", "left out", "winning"]));
    assert!(has(&page.call("legend()"), "left out"));
}

#[test]
fn a_long_play_with_long_numbers_is_cut_and_says_so() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "m.pha",
        "automaton m contr_var: x, y; synclabs: step; loc a: while true wait { x' == 0 & y' == 0 };
         when true sync step do { x' == x - 1 & y' == y * (1 + 1e-400) } goto a; initially: a & x == 5 & y == 1; end
         forbidden = m.{ a & x == 0 };",
    );
    let Some(mut page) = report(&scratch, &["m.pha", "--from-initial"]) else { return };
    assert_eq!(page.text("#ending").unwrap(), "2 more steps are left out, after which this state is unsafe");
    assert_eq!(page.call("story()[1]"), "1. the environment takes step, to a & x == 4 & y == ≈1");
    assert!(page.call("stepThrough()[1].state").as_str().unwrap().len() > 800);
}

#[test]
fn a_thousand_pieces_are_drawn_without_edges_until_the_reader_zooms_in() {
    let scratch = Scratch::with(&[]);
    let boxes = (0..23 * 23).map(|at| format!("a & 0 <= x - {} <= 1 & 0 <= y - {} <= 1", 3 * (at % 23), 3 * (at / 23)));
    let model = "automaton m contr_var: x, y; loc a: while true wait { x' == 0 & y' == 0 }; initially: a & x == 2 & y == 2; end";
    scratch.write("m.pha", format!("{model} forbidden = m.{{ {} }};", boxes.collect::<Vec<_>>().join(", ")));
    let Some(mut page) = report(&scratch, &["m.pha"]) else { return };
    assert!(page.text("#picture-notes").unwrap().contains("Zoom in"));
    let legend = page.call("legend()");
    assert!(has(&legend, "unsafe") && !has(&legend, "edge excluded"), "{legend}");
    let legend =
        page.call("(typeStates([[2, 2]]), [1, 2, 3, 4, 5, 6].forEach(() => find('#zoom-in').click()), legend())");
    assert!(has(&legend, "winning") && has(&legend, "edge excluded"), "{legend}");
}
