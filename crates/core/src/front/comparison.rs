//! Compares the input of a front with its signed distance, to tell whether it is one already, and else how to scale it.

use crate::simd::{fast_max, fast_min};

/// A node within this many cells of the interface counts as next to it. That takes in the ends of every crossed edge.
const NEAR: f64 = 1.5;

/// A distance may differ from ours by this many cells somewhere, since the default method is itself off by that at a corner.
const MAX_DIFFERENCE: f64 = 0.75;

/// Next to the interface, where the default method is most accurate, it may differ by this many cells on average.
const MAX_MEAN_DIFFERENCE: f64 = 0.02;

/// An input with a slope in this range suits the schemes as it is, and so is not rescaled.
const UNIT_SLOPES: std::ops::Range<f64> = 0.8..1.25;

#[derive(Default)]
pub struct DistanceComparison {
    /// Next to the interface: the number of nodes, and the sums of the input's and the distance's magnitudes.
    near: f64,
    given: f64,
    distance: f64,
    /// In cells of the smallest size: the sum of the differences there, and the largest one anywhere.
    difference: f64,
    largest_difference: f64,
    largest_value: f64,
}

impl DistanceComparison {
    #[inline(never)]
    pub fn add(&mut self, given: &[f64], distances: &[f64], unit: f64, cell: f64, reach: f64) {
        for (given, distance) in given.iter().zip(distances).map(|(a, b)| (a.abs(), b.abs())) {
            let difference = (fast_min(given / unit, reach) - distance).abs();
            self.largest_difference = fast_max(self.largest_difference, difference);
            if given.is_finite() {
                self.largest_value = fast_max(self.largest_value, given);
            }
            if distance < NEAR * cell && given.is_finite() {
                // The sums must not overflow.
                (self.given, self.distance) = (self.given + given * 1e-10, self.distance + distance * 1e-10);
                (self.near, self.difference) = (self.near + 1.0, self.difference + difference);
            }
        }
    }

    pub fn is_distance(&self, cell: f64) -> bool {
        self.largest_difference < MAX_DIFFERENCE * cell && self.difference <= MAX_MEAN_DIFFERENCE * cell * self.near
    }

    /// The input's typical rise over the unit of length.
    pub fn slope(&self, unit: f64) -> f64 {
        let slope = [self.given / self.distance, self.largest_value].into_iter().find(|slope| slope.is_normal());
        slope.filter(|slope| !UNIT_SLOPES.contains(&(slope / unit))).unwrap_or(unit)
    }
}
