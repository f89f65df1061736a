//! Names inside the comments and strings of generated files.

/// A name with only such characters as can end no comment and no string, in SMT-LIB, C or Rust.
pub(crate) fn inert(name: &str) -> String {
    name.chars().map(|c| if c.is_ascii_alphanumeric() || "_~.-+ ".contains(c) { c } else { '_' }).collect()
}
