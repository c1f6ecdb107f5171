//! Tells whether a step of a front has blown up. Motion cannot raise the largest magnitude of a level set, and steepens
//! it only gradually, so a step that does either by much was unstable.

use super::integrator::MONOTONE_LIMIT;

/// Schemes with no limiter overshoot a little even when they are stable. So a monotone step fails only if a value exceeds
/// the field's bound, plus a cell, by this factor.
const MAX_MONOTONE_OVERSHOOT: f64 = 4.0;

/// A longer step is watched more closely, and fails if a value exceeds the bound by this factor.
const MAX_OVERSHOOT: f64 = 1.25;

/// No flow that the grid resolves steepens the field by this factor in one step.
const MAX_STEEPENING: f64 = 1.5;

/// Curvature alone never steepens a field, so there this much is already a ripple.
const MAX_CURVATURE_STEEPENING: f64 = 1.2;

/// What is known of a step that has been taken but not yet accepted.
pub struct Step {
    pub courant: f64,
    pub stability_limit: f64,
    /// The largest magnitude in the new field, and the largest that motion can give.
    pub largest: f64,
    pub bound: f64,
    /// The number of axes, if curvature is the only motion.
    pub curvature_only_axes: Option<usize>,
}

#[derive(Default)]
pub struct BlowUpDetector {
    /// The steepest slope before this step, if it is known. Past the limit of stability ripples may grow slowly, so there
    /// it stays that from before the first such step.
    pub steepest: Option<f64>,
}

impl BlowUpDetector {
    /// `steepest_slope` measures the new field. That costs a pass over the band, which a monotone step is spared.
    pub fn accepts(&mut self, step: Step, steepest_slope: impl FnOnce() -> f64) -> bool {
        let (before, is_unstable) = (self.steepest.take(), step.courant > step.stability_limit);
        if !is_unstable && step.courant <= MONOTONE_LIMIT {
            return step.largest <= MAX_MONOTONE_OVERSHOOT * (step.bound + 1.0);
        }
        let is_bounded = step.largest <= MAX_OVERSHOOT * step.bound;
        is_bounded && {
            let (steepest, reference) = (steepest_slope(), before.unwrap_or(f64::INFINITY));
            let mut is_sound = steepest <= MAX_STEEPENING * reference.max(1.0);
            if let Some(axes) = step.curvature_only_axes.filter(|_| is_unstable) {
                // A ridge can show a slope of 1 along every axis at once.
                is_sound &= steepest <= MAX_CURVATURE_STEEPENING * reference.max((axes as f64).sqrt());
            }
            self.steepest = if is_sound && !is_unstable { Some(steepest) } else { before.or(Some(steepest)) };
            is_sound
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(courant: f64, largest: f64) -> Step {
        Step { courant, stability_limit: 1.43, largest, bound: 8.0, curvature_only_axes: None }
    }

    #[test]
    fn a_value_that_is_not_finite_fails_at_any_courant_number() {
        for courant in [0.5, 1.2, 2.0] {
            assert!(!BlowUpDetector::default().accepts(step(courant, f64::INFINITY), || 1.0));
        }
    }

    #[test]
    fn slow_steepening_adds_up_only_past_the_limit_of_stability() {
        let accepted = |courant: f64| {
            let mut detector = BlowUpDetector { steepest: Some(1.0) };
            (1..=10).take_while(|&steps| detector.accepts(step(courant, 8.0), || 1.1f64.powi(steps))).count()
        };
        // 1.1⁴ is below 1.5, and 1.1⁵ is above it.
        assert_eq!([accepted(1.2), accepted(1.5)], [10, 4]);
    }
}
