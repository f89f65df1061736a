//! Proofs for an SMT solver, which rest on no polyhedra code.
