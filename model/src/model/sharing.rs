//! One allocation for equal values.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashSet};

pub(super) fn hash_of(value: &impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

/// Hands out clones of the first of equal values.
pub(super) struct Pool<T>(FxHashSet<T>);

impl<T: Clone + Eq + Hash> Pool<T> {
    pub(super) fn new() -> Self {
        Self(FxHashSet::default())
    }

    /// Replaces `value` by the pool's copy, and tells whether it is the first of its kind.
    pub(super) fn share(&mut self, value: &mut T) -> bool {
        match self.0.get(value) {
            Some(shared) => {
                value.clone_from(shared);
                false
            }
            None => self.0.insert(value.clone()),
        }
    }
}
