//! Prints the bindings of `libppl-sys`. Arguments go to clang.

use std::io::{self, Write};
use std::{env, error::Error};

/// Functions that the header declares and PPL 1.2 does not define, without their `ppl_` prefix.
const NOT_EXPORTED: [&str; 10] = [
    "Artificial_Parameter_get_inhomogeneous_term",
    "Double_Box_get_lower_bound",
    "Double_Box_get_upper_bound",
    "Pointset_Powerset_C_Polyhedron_BGP99_BHRZ03_extrapolation_assign",
    "Pointset_Powerset_C_Polyhedron_BGP99_H79_extrapolation_assign",
    "Pointset_Powerset_NNC_Polyhedron_BGP99_BHRZ03_extrapolation_assign",
    "Pointset_Powerset_NNC_Polyhedron_BGP99_H79_extrapolation_assign",
    "Rational_Box_get_lower_bound",
    "Rational_Box_get_upper_bound",
    "new_Linear_Expression_from_Grid_Generator",
];

/// Only polyhedra store constraints, and only grids store congruences. Every other getter lends a temporary.
fn dangles(name: &str) -> bool {
    let gets = |rows: &str| name.replace("_minimized", "").ends_with(&format!("_get_{rows}"));
    name.ends_with("_linear_partition")
        || gets("constraints") && !name.starts_with("Polyhedron_")
        || gets("congruences") && !name.starts_with("Grid_")
}

/// The documentation of a function that needs a warning.
fn warning(name: &str) -> Option<&'static str> {
    Some(match name {
        _ if NOT_EXPORTED.contains(&name) => "**Not exported** by PPL 1.2: a program that calls it does not link.",
        _ if dangles(name) => "**Dangling.** It returns the address of a dead temporary, which must not be used.",
        "finalize" => "**Ends PPL** for every user in the process, however often it was initialised.",
        "set_timeout" | "set_deterministic_timeout" => {
            "**Corrupts operands**, const ones too, when it interrupts a call. They may then only be deleted."
        }
        "Polyhedron_positive_time_elapse_assign" => "**Wrong** unless the receiver's generators are minimised first.",
        "Polyhedron_topological_closure_assign" | "Polyhedron_relation_with_Generator" => {
            "**Wrong** on an empty polyhedron unless `ppl_Polyhedron_is_empty` is called first."
        }
        _ => return None,
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let bindings = bindgen::builder()
        .header(concat!(env!("CARGO_MANIFEST_DIR"), "/../shim/shim.h"))
        .clang_args(env::args().skip(1))
        .allowlist_item("(ppl|PPL)_.*")
        .allowlist_type("mpz_t|__mpz_struct|mp_limb_t")
        .allowlist_recursively(false)
        .blocklist_item("PPL_ppl_c_h")
        .raw_line("use libc::FILE;")
        .rust_target("1.88".parse()?)
        .rust_edition(bindgen::RustEdition::Edition2024)
        .use_core()
        .ctypes_prefix("libc")
        .prepend_enum_name(false)
        .layout_tests(false)
        .generate_comments(false)
        .generate_cstr(true)
        .merge_extern_blocks(true)
        .formatter(bindgen::Formatter::Prettyplease)
        .generate()?;
    let mut out = io::stdout().lock();
    for line in bindings.to_string().lines() {
        let name = line.strip_prefix("    pub fn ppl_").and_then(|rest| rest.split('(').next());
        if let Some(text) = name.and_then(warning) {
            writeln!(out, "    /// {text}")?;
        }
        writeln!(out, "{line}")?;
    }
    Ok(())
}
