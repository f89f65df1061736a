//! Following a script to its query, and resolving its commands.

use crate::support::*;

const BAD: &str = "bad = tank.{ drain & h < 1 }; r = tank.reachable;\n";

#[test]
fn the_query_is_found_however_it_is_asked() {
    for script in [
        "r.intersection_assign(bad); r.is_empty;",
        "s = r; b = bad; b.intersection_assign(s); bad = tank.{ $ & true }; b.print; b.is_empty;",
        "r.intersection_assign(bad); r.print;",
        "bad.is_intersecting(r);",
        "copy = tank; s = copy.is_reachable(bad); s.intersection_assign(bad); s.is_empty;",
        "p = r; p.project_to(h); p.print(\"out\", 2); r.is_empty; r.is_intersecting(bad);",
        "low = tank.{ $ & h < 1 }; d = tank.{ drain & true }; r.intersection_assign(d); r.intersection_assign(low);",
        "fine = tank.{ fill & true, drain & h >= 1 }; fine.contains(r);",
        "fine = tank.{ fill & true, drain & h >= 1 }; r.difference_assign(fine); r.is_empty;",
        "REACH_MAX_ITER = 1; REACH_USE_CONVEX_HULL = true; tank.set_refine_constraints((h, 1/2), open); r.is_intersecting(bad);",
        "forbidden = tank.{ $ & true }; r.is_intersecting(bad);",
    ] {
        assert_eq!(unsafe_states(load(&[TANK, BAD, script])), "drain: h < 1", "{script}");
    }
}

#[test]
fn a_query_that_is_not_plain_reachability_is_refused() {
    for (script, words, place) in [
        ("r.project_to(h); r.is_intersecting(bad);", "not plain reachability", "r.project_to"),
        ("u = r.loc_union; u.intersection_assign(bad); u.is_empty;", "not plain reachability", "u = r"),
        ("s = tank.reachable_forward_iter(3); s.is_intersecting(bad);", "not plain reachability", "s = tank"),
        ("bad.difference_assign(r); bad.is_empty;", "not plain reachability", "bad.diff"),
        ("s = tank.reachable(r); s.is_intersecting(bad);", "a set that the script computes", "s = tank"),
        ("REACH_USE_TIME_ELAPSE = false; s = tank.is_reachable(bad);", "stops time", "REACH_USE"),
        (
            "r.is_intersecting(bad); bad = tank.{ fill & t > 9 }; bad.is_intersecting(r);",
            "more than one query",
            "bad.is_int",
        ),
    ] {
        assert_says(&load(&[TANK, BAD, script]).unwrap().safety_problem().unwrap_err(), words, place);
        let overridden = load_with(&[TANK, BAD, script], |options| options.forbidden = Some("fill & h > 9".into()));
        assert_eq!(unsafe_states(overridden), "fill: h > 9", "{script}");
    }
}

#[test]
fn changes_to_the_automaton_before_the_query_are_honoured() {
    let start = "bad = tank.{ $ & h < 1 }; s = tank.{ drain & h == 7 };";
    for script in ["tank.initial_states(s); r = tank.reachable;", "r = tank.reachable(s);"] {
        let problem =
            load(&[TANK, start, script, "tank.reverse; r.is_intersecting(bad);"]).unwrap().safety_problem().unwrap();
        assert_eq!(show(&problem.automaton, problem.automaton.initial()), "drain: h == 7");
        assert_eq!(problem.automaton.edges(), automaton(&[TANK]).edges());
    }
    let narrowed = automaton(&[TANK, start, "tank.invariant_assign(bad);"]);
    assert_eq!(show(&narrowed, &narrowed.invariants()), "fill: h < 1; drain: h < 1");
}

#[test]
fn reverse_turns_time_and_jumps_round() {
    let (forward, backward) = (automaton(&[TANK]), automaton(&[TANK, "tank.reverse;"]));
    assert_warned(&[TANK, "tank.reverse;"], "backwards", "tank.reverse");
    assert!(allows_rates(&backward, 0, &[-2, -1]) && !allows_rates(&backward, 0, &[2, 1]));
    let points: Vec<_> = [2, 5, 8].into_iter().flat_map(|h| [[h, 0], [h, 2]]).collect();
    for (before, after) in points.iter().flat_map(|before| points.iter().map(move |after| (before, after))) {
        for source in [0, 1] {
            assert_eq!(jumps(&forward, source, before, after).len(), jumps(&backward, 1 - source, after, before).len());
        }
    }
}

#[test]
fn a_start_outside_the_product_is_refused() {
    assert_refused(&[PAIR, "s = sys.{ busy~$ & true }; r = sys.reachable(s);"], "has left out", "r = sys");
    load(&[PAIR, "s = sys.{ busy~busy & true }; r = sys.reachable(s);"]).unwrap();
}

#[test]
fn a_name_keeps_its_stated_set_after_a_query_has_cut_it() {
    let document =
        load_with(&[TANK, BAD, "bad.intersection_assign(r);"], |options| options.forbidden = Some("bad".into()));
    assert_eq!(unsafe_states(document), "drain: h < 1");
}

#[test]
fn misused_commands_are_refused() {
    for (script, words, place) in [
        ("r.is_emtpy;", "nearest name is `is_empty`", "is_emtpy"),
        ("tank.reachable;", "must be assigned", "reachable"),
        ("tank.is_empty;", "a set is needed", "tank"),
        ("s = r.reachable;", "an automaton is needed", "r."),
        ("r.project_to(h, z);", "variable `z`", "z"),
        ("r.rename(h, t);", "already has", "t)"),
        ("r.rename(h, z); tank.initial_states(r);", "which `tank` lacks", "r);"),
        ("r.print(\"f\", 7);", "0, 1 and 2", "7"),
        ("tank.initial_states(r); two = tank & tank;", "not compose it", "tank.initial"),
    ] {
        assert_refused(&[TANK, BAD, script], words, place);
    }
    assert_warned(&[TANK, "SIM_PRIME = true;"], "unknown", "SIM_PRIME");
}
