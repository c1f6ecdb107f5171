//! Nilsson and Bai's subcell fix, as Sun et al. (2009) give it in section 3.1: `d = φ / |∇φ|`, with the steepest of the
//! central and one-sided differences on each axis. The central one lies between the others, so it is never that.
//!
//! Second order at the interface. Reach: 1. The paper's floor of 1e-8 on a slope is left out: a node of the interface
//! always has a slope, and the floor would make the result depend on the scale of the field.

use super::{Rule, Scheme};

pub const SCHEME: Scheme = Scheme::new(|initial, _| {
    Rule::pinned(initial, |node| initial.distance(node, initial.gradient_norm(node, |along, _| along.steepest())))
});
