use lha_synth::certificate::{Certificate, Checked};
use lha_synth::geometry::States;
use lha_synth::limits::Stop;
use lha_synth::model::{Game, Outcomes};
use lha_synth::polyhedra::{Constraint, Poly, Polyhedron, Region, Relation};
use lha_synth::synthesis::{Algorithm, Verdict, solve};
use lha_synth::{ErrorKind, Solved};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::support::*;

const STORED: &str = include_str!("stored/first.smt2");

fn failure(game: &Game, region: &States<Poly>) -> Option<String> {
    match checked(&Solved::from(&solved::<Poly>(game)).certificate_of_region(region).unwrap()) {
        Checked::Proved => None,
        Checked::Refuted { obligation, .. } => Some(obligation),
        other => panic!("{other:?}"),
    }
}

#[test]
fn z3_accepts_the_certificate_of_every_known_game() {
    for (name, game) in known_games() {
        let certificate = assert_proved::<Poly>(&name, &solved(&game));
        assert_eq!(certificate.claims()[2], "every state outside the region loses");
    }
}

#[cfg(feature = "ppl")]
#[test]
fn z3_accepts_the_certificates_from_ppl() {
    for (name, game) in known_games().into_iter().step_by(count(9, 1)) {
        assert_proved::<lha_synth::ppl::NncPolyhedron>(&name, &solved(&game));
    }
}

#[test]
fn z3_accepts_the_certificates_of_generated_games_under_both_readings() {
    for (name, outcome) in random_outcomes(count(8, 150)).filter(|(_, outcome)| outcome.verdict() != Verdict::Unknown) {
        assert_proved(&name, &outcome);
    }
    assert_proved::<Poly>("choice", &solved(&with_outcomes(&named("choice"), Outcomes::Adversarial)));
}

#[test]
fn an_algorithm_that_keeps_no_reasons_is_certified_too() {
    let mut options = options();
    options.algorithm = Algorithm::Local;
    assert_proved("truck-1", &solve::<Poly>(&named("truck-1"), &options).unwrap());
}

#[test]
fn a_run_from_the_initial_states_proves_only_what_it_knows() {
    let mut options = options();
    options.from_initial = true;
    let yes = assert_proved("endless", &solve::<Poly>(&crate::common::game(crate::common::ENDLESS), &options).unwrap());
    assert!(yes.claims()[2].starts_with("nothing about") && !yes.text().contains("lost piece"));

    let stopped = solve::<Poly>(&named("crossing"), &options).unwrap();
    assert!(stopped.solution().is_none());
    let no = assert_proved("crossing", &stopped);
    assert_eq!(no.claims(), ["the game is uncontrollable: an initial state loses"]);
    assert!(no.obligation_count() < 40, "only the pieces that the claim rests on are kept");

    (options.from_initial, options.budget) = (false, free().max_iterations(1));
    let unknown = solve::<Poly>(&named("endless"), &options).unwrap();
    assert_eq!(Solved::from(&unknown).certificate().unwrap_err().kind(), ErrorKind::Unproved);
}

#[test]
fn a_region_fails_the_obligation_that_it_violates() {
    let locations = "loc run: while true wait { 1 <= x' <= 2 }; when 3 <= x <= 4 sync act goto sink;
                     loc sink: while true wait { x' == 0 };";
    let game = line_game(locations, "run & x == 0", "run & x > 5");
    let fails = |region: &str| failure(&game, &states(&game, &format!("sink & true, run & {region}")));
    assert_eq!(fails("x <= 4"), None);
    assert!(fails("x <= 5").unwrap().contains("time does not lead"));
    assert!(fails("x <= 6").unwrap().contains("no unsafe state"));
    assert!(fails("x <= 3").unwrap().ends_with("loses"));
    assert!(fails("1 <= x <= 4").unwrap().contains("initial states"));
}

/// The region with one constraint changed, in a way that changes the set.
fn changed(region: &States<Poly>, change: impl Fn(&Constraint) -> Constraint, seed: u64) -> Option<States<Poly>> {
    let mut places = Vec::new();
    for (location, pieces) in region.regions().iter().map(Region::pieces).enumerate() {
        for (at, piece) in pieces.iter().enumerate() {
            places.extend((0..piece.constraints().len()).map(|row| (location, at, row)));
        }
    }
    places.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    let variant = |(location, at, row): (usize, usize, usize)| {
        let mut regions = region.regions().to_vec();
        let (dimension, mut pieces) = (regions[location].dimension(), regions[location].pieces().to_vec());
        let mut rows = pieces[at].constraints().into_owned();
        rows[row] = change(&rows[row]);
        pieces[at] = Poly::from_constraints(dimension, &rows);
        regions[location] = Region::from_pieces(dimension, pieces);
        States::from_iter(regions)
    };
    places.into_iter().map(variant).find(|variant| !variant.same_set(region))
}

#[test]
fn z3_rejects_a_region_that_is_slightly_larger_smaller_or_closed() {
    let shifted =
        |by: &'static str| move |row: &Constraint| Constraint::new(&(row.expr() + number(by)), row.relation());
    let mut rejected = [0; 4];
    for (seed, (name, game)) in known_games().into_iter().enumerate().step_by(count(7, 1)) {
        let outcome = solved::<Poly>(&game);
        let (region, seed) = (outcome.solution().unwrap().winning(), seed as u64);
        let variants = [
            changed(region, shifted("1e-9"), seed),
            changed(region, shifted("-1e-9"), seed),
            changed(region, Constraint::closure, seed),
            changed(region, |row| row.with_relation(Relation::Greater), seed),
        ];
        for (kind, variant) in variants.iter().enumerate().filter_map(|(kind, it)| Some((kind, it.as_ref()?))) {
            assert!(failure(&game, variant).is_some(), "{name}, change {kind}");
            rejected[kind] += 1;
        }
    }
    println!("rejected (larger, smaller, closed, opened): {rejected:?}");
    assert!(rejected.iter().all(|&count| count > 0));
}

#[test]
fn a_far_hazard_that_the_geometry_never_saw_is_not_overlooked() {
    let text = Solved::from(&solved::<Poly>(&named("truck-9"))).certificate().unwrap().text().to_owned();
    let many = (0..40).map(|at| format!("p & {} <= x <= {}", 3 * at, 3 * at + 1)).collect::<Vec<_>>().join(", ");
    let row = line_game("loc p: while true wait { x' == 0 };", "p & x == -1", &many);
    let cut_into_cells = assert_proved::<Poly>("row", &solved(&row)).text().to_owned();
    assert!(cut_into_cells.contains("drops no piece"));
    for (text, point) in [(text, "(and (= x0 (- 900)) (= x1 700) (= x2 5))"), (cut_into_cells, "(= x0 116)")] {
        let line = text.lines().find(|line| line.starts_with("(define-fun hazard0 ")).unwrap();
        let (head, body) = line.split_once(" Bool ").unwrap();
        let moved = Certificate::read(text.replace(line, &format!("{head} Bool (or {point} {body})"))).unwrap();
        assert!(matches!(checked(&moved), Checked::Refuted { .. }));
    }
}

#[test]
fn a_stored_certificate_is_still_accepted_and_a_changed_model_is_not() {
    assert_eq!(checked(&Certificate::read(STORED).unwrap()), Checked::Consistent);
    assert_eq!(
        checked(&Certificate::read(format!("\u{feff}{}", STORED.replace('\n', "\r\n"))).unwrap()),
        Checked::Consistent
    );
    let lower_top = STORED.replacen("(> (+ x0 (- 10)) 0)", "(> (+ x0 (- (/ 19 2))) 0)", 1);
    let Checked::Refuted { obligation, values } = checked(&Certificate::read(lower_top).unwrap()) else { panic!() };
    assert!(obligation.contains("no unsafe state"), "{obligation}");
    assert!(values[0].0 == "level" && values[0].1 > number("9.5") && values[0].1 <= number("10"), "{values:?}");
}

#[test]
fn a_certificate_cannot_pass_vacuously() {
    let header = &STORED[..STORED.find("(push 1)").unwrap()];
    let announced = STORED.lines().find(|line| line.starts_with("; obligations")).unwrap();
    let before_obligations = |command: &str| STORED.replacen("(push 1)", &format!("{command}\n(push 1)"), 1);
    for (text, cause) in [
        (String::new(), "does not start"),
        (STORED.replace("version 1", "version 2"), "version is 2"),
        (header.replace(announced, "; obligations: 0"), "has 0 obligations"),
        (STORED[..STORED.rfind("(push 1)").unwrap()].to_owned(), "header announces"),
        (STORED[..STORED.len() - 3].to_owned(), "ends inside"),
        (before_obligations("(assert false)"), "expected a definition"),
        (before_obligations("(exit)"), "expected a definition"),
        (before_obligations("(set-option :timeout 1)"), "expected a definition"),
        (before_obligations("(declare-const |)| Real)"), "no place"),
    ] {
        let error = Certificate::read(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let undefined = Certificate::read(before_obligations("(define-fun odd () Bool nothing)")).unwrap();
    assert!(undefined.check(z3(), &free()).unwrap_err().to_string().contains("error"));

    let no_time = free().timeout(std::time::Duration::ZERO);
    let answer = Certificate::read(STORED).unwrap().check(z3(), &no_time).unwrap();
    assert!(matches!(answer, Checked::Undecided { stop: Some(Stop::Timeout), .. }));
}
