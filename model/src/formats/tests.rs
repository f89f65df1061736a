//! Reading that leaves the product for later, against reading that builds it at once.

use super::reading::Reading;
use super::{Limits, LoadOptions, Source, load_sources, read_sources};

/// Switches that share nothing, so that the product has every tuple.
fn switches(count: usize, rest: &str) -> [Source; 1] {
    let switch = |k: usize| {
        format!(
            "automaton s{k} contr_var: x{k}; synclabs: flip{k};
             loc off: while true wait {{ x{k}' == 0 }} when true sync flip{k} goto on;
             loc on: while x{k} <= 9 wait {{ x{k}' == 1 }} when true sync flip{k} goto off;
             initially: off & x{k} == 0; end\n"
        )
    };
    let names: Vec<String> = (0..count).map(|k| format!("s{k}")).collect();
    [Source::new(
        "switches",
        format!("{}all = {};\n{rest}", (0..count).map(switch).collect::<String>(), names.join(" & ")),
    )]
}

#[test]
fn a_late_product_is_the_same_as_an_early_one() {
    let scripts = [
        "controllable: flip1; safe = all.{ on$ & x0 <= 3, off$ & true }; forbidden = all.{ $on$on$ & x1 > x2 };",
        "bad = all.{ $~on & x3 > 1 }; r = all.is_reachable(bad); bad.intersection_assign(r); bad.is_empty; who;",
        "a = all.{ $ & x1 > 1 }; b = all.{ o?~$ & x2 > 1 }; r = all.reachable; r.intersection_assign(a);
         r.difference_assign(b); r.is_empty;",
    ];
    for script in scripts {
        let early = load_sources(&switches(9, script), &LoadOptions::default()).unwrap();
        let late = read_sources(&switches(9, script), &LoadOptions::default()).unwrap();
        assert!(early.is_flat() && !late.is_flat(), "{script}");
        assert_eq!(late.description().unwrap().controllable, early.description().unwrap().controllable);
        assert!(!late.is_flat());
        assert_eq!(late.game().unwrap(), early.game().unwrap());
        assert_eq!(late.safety_problem().unwrap(), early.safety_problem().unwrap());
        assert_eq!(late.script().unwrap().commands.len(), early.script().unwrap().commands.len());
    }
}

#[test]
fn a_product_that_is_too_large_is_refused_only_on_request() {
    let mut options = LoadOptions::default();
    options.limits.locations = 1000;
    let sources = switches(40, "forbidden = all.{ $on$on$ & true };");
    let refusal = load_sources(&sources, &options).unwrap_err();
    let document = read_sources(&sources, &options).unwrap();
    assert_eq!(document.description().unwrap().components.len(), 40);
    assert_eq!(document.game().unwrap_err(), refusal);
    let typo = read_sources(&switches(40, "forbidden = all.{ $onn$ & true };"), &options).unwrap_err();
    assert!(typo.message().contains("matches no location"), "{typo}");
}

#[test]
fn an_affine_flow_is_refused_only_on_request() {
    let text = "automaton m contr_var: x; loc p: while true wait { x' == -2*x } initially: p & x == 1; end
                forbidden = m.{ p & x < 0 };";
    let sources = [Source::new("decay", text)];
    let refusal = load_sources(&sources, &LoadOptions::default()).unwrap_err();
    let document = read_sources(&sources, &LoadOptions::default()).unwrap();
    assert!(refusal.message().contains("affine"));
    assert_eq!(document.description().unwrap().sets, ["forbidden"]);
    assert_eq!(document.automaton().unwrap_err(), refusal);
}

#[test]
fn a_pattern_in_terms_of_the_components_matches_the_same_locations() {
    let patterns =
        ["$", "$on$on$", "on$", "$off", "o?~$~o?f", "$n~o$f~$", "on~off~on~on", "$$f$$", "?$~on~$?", "$o$o$o$o$"];
    for pattern in patterns {
        let sources = switches(4, &format!("forbidden = all.{{ {pattern} & x0 > 1 }};"));
        let problem = load_sources(&sources, &LoadOptions::default()).unwrap().problem.unwrap();
        let stated = problem.unsafe_to_verify.unwrap().unwrap();
        let logic = stated.logic(&Reading::new(Limits::default())).unwrap();
        let states = problem.system.composition.built().unwrap().states_where(logic, &|_| Ok::<_, ()>(()));
        assert_eq!(states.ok().as_ref(), stated.built(), "{pattern}");
    }
}
