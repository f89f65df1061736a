//! Names for what is added to a model.

/// `name`, with underscores added until it is not taken.
pub fn fresh(name: impl Into<String>, mut is_taken: impl FnMut(&str) -> bool) -> String {
    let mut name = name.into();
    while is_taken(&name) {
        name.push('_');
    }
    name
}
