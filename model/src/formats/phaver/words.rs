//! The names of commands and settings.

pub(super) const SILENT_LABEL: &str = "TAU";

pub(super) const COMMANDS: &[&str] = &[
    "add_label",
    "contains",
    "difference_assign",
    "get_invariants",
    "get_parameters",
    "initial_states",
    "intersection_assign",
    "invariant_assign",
    "is_empty",
    "is_intersecting",
    "is_reachable",
    "loc_intersection",
    "loc_union",
    "print",
    "project_to",
    "reachable",
    "remove",
    "rename",
    "reverse",
];

/// Commands that partition or plot affine models. A `*` stands for any ending.
const AFFINE_COMMANDS: &[&str] = &[
    "is_reachable_fb",
    "merge_splitted",
    "print_graph",
    "reachable_forward_iter",
    "refine_loc_deriv",
    "refine_locs",
    "save_*",
    "set_partition_constraints",
    "set_refine_constraints",
    "unlock_*",
];

pub(super) const FIX_UNMENTIONED: &str = "PARSER_FIX_DPOST";
pub(super) const TIME_ELAPSE: [&str; 2] = ["REACH_USE_TIME_ELAPSE", "ELAPSE_TIME"];

/// The settings that make PHAVer's sets larger or smaller than the exact ones.
pub(super) const APPROXIMATIONS: [&str; 4] =
    ["REACH_MAX_ITER", "REACH_USE_BBOX", "REACH_USE_CONVEX_HULL", "USE_CONVEX_HULL"];

/// Settings that trade precision for speed, or shape the output. Exact answers do not depend on them.
const TUNING: &[&str] = &[
    "CHEAP_CONTAIN*",
    "COMPOSE_*",
    "CONSTRAINT_BITSIZE",
    "LIMIT_CONSTRAINTS*",
    "MAINTAIN_BOXED_CCVS",
    "MEMORY_MODE",
    "MINIMIZE_FILTER_THRESHOLD",
    "PARTITION_*",
    "POLY_KIND",
    "REACH_BITSIZE_TRIGGER",
    "REACH_CHEAP_CONTAINS*",
    "REACH_CONSTRAINT_*",
    "REACH_FB_REFINE_METHOD",
    "REACH_MAX_ITER",
    "REACH_REPORT_INTERVAL",
    "REACH_STOP_*",
    "REACH_USE_BBOX*",
    "REACH_USE_CONSTRAINT_HULL",
    "REACH_USE_CONVEX_HULL",
    "REFINE_*",
    "SEARCH_METHOD*",
    "SNAPSHOT_INTERVAL",
    "TIME_POST_*",
    "TP_CONSTRAINT_LIMIT",
    "USE_CONVEX_HULL",
];

const KEYWORDS: &[&str] = &[
    "ASAP",
    "automaton",
    "contr_var",
    "controllable",
    "echo",
    "initially",
    "input_var",
    "loc",
    "outcomes",
    "parameter",
    "state_var",
    "synclabs",
    "when",
    "while",
    "who",
    SILENT_LABEL,
];

fn is_among(name: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.strip_suffix('*').map_or(name == *word, |stem| name.starts_with(stem)))
}

pub(super) fn is_affine_command(name: &str) -> bool {
    is_among(name, AFFINE_COMMANDS)
}

pub(super) fn is_setting(name: &str) -> bool {
    name == FIX_UNMENTIONED || TIME_ELAPSE.contains(&name) || is_among(name, TUNING) || name.ends_with("_TRIGGER")
}

/// Whether PHAVerLite may refuse a word as a name. None of its words ends in `_` or in a digit.
pub(crate) fn is_reserved(name: &str) -> bool {
    !name.ends_with(|last: char| last == '_' || last.is_ascii_digit())
        && (is_among(name, KEYWORDS) || is_among(name, COMMANDS) || is_affine_command(name) || is_setting(name))
}

pub(super) fn truth(word: &str) -> Option<bool> {
    match word {
        "true" | "True" => Some(true),
        "false" | "False" => Some(false),
        _ => None,
    }
}
