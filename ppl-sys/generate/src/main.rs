//! Prints the bindings of `libppl-sys`. Arguments go to clang.

use std::{env, error::Error, io};

/// Patterns for the functions, without their `ppl_` prefix. The README says what is left out on purpose.
const FUNCTIONS: &[&str] = &[
    "shim_.*",
    "version",
    "new_(Coefficient|Linear_Expression_with_dimension|Constraint|Generator|Constraint_System)",
    "new_(Constraint|Generator)_System_const_iterator",
    "new_(C|NNC)_Polyhedron_from_(space_dimension|C_Polyhedron|NNC_Polyhedron)",
    "delete_(Coefficient|Linear_Expression|Constraint|Generator|Constraint_System|Polyhedron)",
    "delete_(Constraint|Generator)_System_const_iterator",
    "Linear_Expression_add_to_(coefficient|inhomogeneous)",
    "(Constraint|Generator)_(space_dimension|type|coefficient|inhomogeneous_term|divisor)",
    "(Constraint|Generator)_System_(begin|end|const_iterator_(dereference|increment|equal_test))",
    "Constraint_System_insert_Constraint",
    "Polyhedron_(space|affine)_dimension",
    "Polyhedron_get_(minimized_)?(constraints|generators)",
    "Polyhedron_is_(empty|universe|bounded|topologically_closed)",
    "Polyhedron_(contains|equals|is_disjoint_from)_Polyhedron",
    "Polyhedron_(maximize|minimize)",
    "Polyhedron_add_(constraint|generator)",
    "Polyhedron_(intersection|poly_hull|topological_closure|concatenate|(positive_)?time_elapse)_assign",
    "Polyhedron_poly_hull_assign_if_exact",
    "Polyhedron_affine_(pre)?image",
    "Polyhedron_(unconstrain_space_dimension|add_space_dimensions_and_embed|remove_(higher_)?space_dimensions)",
    "Polyhedron_(H79|BHRZ03)_widening_assign",
    "Polyhedron_limited_(H79|BHRZ03)_extrapolation_assign",
];

fn main() -> Result<(), Box<dyn Error>> {
    bindgen::builder()
        .header(concat!(env!("CARGO_MANIFEST_DIR"), "/../shim/shim.h"))
        .clang_args(env::args().skip(1))
        .allowlist_function(format!("ppl_({})", FUNCTIONS.join("|")))
        .allowlist_type("ppl_enum_error_code")
        .rust_target("1.88".parse()?)
        .rust_edition(bindgen::RustEdition::Edition2024)
        .use_core()
        .ctypes_prefix("libc")
        .prepend_enum_name(false)
        .layout_tests(false)
        .generate_comments(false)
        .merge_extern_blocks(true)
        .formatter(bindgen::Formatter::Prettyplease)
        .generate()?
        .write(Box::new(io::stdout()))?;
    Ok(())
}
