//! From a winning region to a controller that can be run, questioned and exported.
