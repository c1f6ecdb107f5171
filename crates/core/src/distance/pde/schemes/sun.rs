//! The modified subcell fixes of Sun, Wang and Bai (2009), section 4. Every node of the interface takes the smaller in
//! magnitude of its distance by RSU and a projection from its neighbours across the interface, so no curvature is
//! needed. MSCF1 projects from each neighbour alone, MSCF2 as CR-1 does, and MSCF3 as CR-2 does.
//!
//! Second order at the interface. Reach: 3. The text leaves open that the minimum is by magnitude, and that MSCF1 takes
//! it over projected values; only that reading gives its Table I.

use super::super::interface::InitialField;
use super::hartmann::{Projection, mean_of_ratios, project, projected, ratio_of_sums, upwind_distances};
use super::{Rule, Scheme};

pub const MSCF1: Scheme = Scheme::new(|initial, _| {
    smaller(initial, |value, across| across.iter().map(|other| project(value, other)).fold(f64::INFINITY, f64::min))
});
pub const MSCF2: Scheme = Scheme::new(|initial, _| smaller(initial, mean_of_ratios));
pub const MSCF3: Scheme = Scheme::new(|initial, _| smaller(initial, ratio_of_sums));

fn smaller<'a>(initial: &InitialField, projection: Projection) -> Rule<'a> {
    let distances = upwind_distances(initial);
    let mut plain = distances.iter();
    Rule::pinned(initial, |node| {
        let plain = (*plain.next()?)?;
        Some(
            projected(initial, &distances, node, projection).filter(|other| other.abs() < plain.abs()).unwrap_or(plain),
        )
    })
}
