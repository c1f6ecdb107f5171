//! The TVD Runge-Kutta methods of Shu and Osher (J. Comput. Phys. 77, 1988), for fronts and flows: their stages, and the
//! Courant numbers up to which they are stable.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Integrator {
    Euler,
    Rk2,
    Rk3,
}

/// An Euler step from the result of the last stage, blended with the values at the start of the step.
#[derive(Clone, Copy)]
pub struct Stage {
    /// When its rates are taken, as a fraction of the step.
    pub time: f64,
    /// The weight of the Euler step in the blend.
    pub weight: f64,
}

/// Euler's step with first-order upwinding is monotone up to this Courant number, and so is a TVD blend of such steps.
pub const MONOTONE_LIMIT: f64 = 1.0;

/// RK3 is stable on the negative real axis up to 2.51. The shortest wave decays at twice the Courant number, both under
/// first-order upwinding and under curvature.
pub const RK3_DIFFUSIVE_LIMIT: f64 = 1.25;

/// The von Neumann limit of RK3 with fifth-order upwind-biased differences.
pub const RK3_FIFTH_ORDER_LIMIT: f64 = 1.43;

impl Integrator {
    pub fn stages(self) -> &'static [Stage] {
        const FIRST: Stage = Stage { time: 0.0, weight: 1.0 };
        match self {
            Self::Euler => &[FIRST],
            Self::Rk2 => &[FIRST, Stage { time: 1.0, weight: 0.5 }],
            Self::Rk3 => &[FIRST, Stage { time: 1.0, weight: 0.25 }, Stage { time: 0.5, weight: 2.0 / 3.0 }],
        }
    }

    /// The Courant number above which some waves grow, by linear analysis.
    pub fn stability_limit(self, scheme: Stability, has_curvature: bool) -> f64 {
        match self {
            Self::Rk3 if has_curvature => RK3_DIFFUSIVE_LIMIT,
            Self::Rk3 => scheme.rk3_limit,
            Self::Euler if !scheme.has_limiter => 0.0,
            Self::Euler | Self::Rk2 => MONOTONE_LIMIT,
        }
    }
}

/// What a scheme in space says of its own stability.
#[derive(Clone, Copy)]
pub struct Stability {
    /// Whether it chooses its stencil by smoothness. A scheme that does not is unstable at a sharp source, and with Euler's step.
    pub has_limiter: bool,
    /// The largest stable Courant number with RK3.
    pub rk3_limit: f64,
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    /// One step of unit length for `y′ = λ y`, from 1, with complex numbers as pairs.
    fn amplification(integrator: Integrator, [re, im]: [f64; 2]) -> [f64; 2] {
        integrator.stages().iter().fold([1.0, 0.0], |[x, y], stage| {
            [1.0 + stage.weight * (x + re * x - im * y - 1.0), stage.weight * (y + re * y + im * x)]
        })
    }

    /// The largest amplification of any wave, where the slope is a sum of weights times the nodes from `first` on.
    fn largest_growth(integrator: Integrator, courant: f64, first: i32, weights: &[f64]) -> f64 {
        let growth = |angle: f64| {
            let sum = |part: fn(f64) -> f64| -> f64 {
                (first..).zip(weights).map(|(node, weight)| -courant * weight * part(f64::from(node) * angle)).sum()
            };
            let [x, y] = amplification(integrator, [sum(f64::cos), sum(f64::sin)]);
            x.hypot(y)
        };
        (1..=1000).map(|i| growth(PI * f64::from(i) / 1000.0)).fold(0.0, f64::max)
    }

    #[test]
    fn a_step_is_the_taylor_series_of_the_exponential_up_to_its_order() {
        let z = -0.7;
        let series = [1.0 + z, 1.0 + z + z * z / 2.0, 1.0 + z + z * z / 2.0 + z * z * z / 6.0];
        for (integrator, expected) in [Integrator::Euler, Integrator::Rk2, Integrator::Rk3].into_iter().zip(series) {
            assert!((amplification(integrator, [z, 0.0])[0] - expected).abs() < 1e-15, "{integrator:?}");
        }
    }

    #[test]
    fn the_times_of_the_stages_integrate_polynomials_exactly() {
        // RK2 is the trapezoidal rule, and RK3 is Simpson's.
        for (integrator, degree) in [(Integrator::Rk2, 1), (Integrator::Rk3, 3)] {
            let sum = integrator.stages().iter().fold(0.0, |y, stage| stage.weight * (y + stage.time.powi(degree)));
            assert!((sum - 1.0 / f64::from(degree + 1)).abs() < 1e-15, "{integrator:?}");
        }
    }

    #[test]
    fn no_wave_grows_at_a_limit_and_one_does_a_hundredth_above_it() {
        let (upwind, fifth) = ([-1.0, 1.0], [-2.0, 15.0, -60.0, 20.0, 30.0, -3.0].map(|weight| weight / 60.0));
        for (integrator, limit, first, weights) in [
            (Integrator::Euler, MONOTONE_LIMIT, -1, &upwind[..]),
            (Integrator::Rk2, MONOTONE_LIMIT, -1, &upwind),
            (Integrator::Rk3, RK3_DIFFUSIVE_LIMIT, -1, &upwind),
            (Integrator::Rk3, RK3_FIFTH_ORDER_LIMIT, -3, &fifth),
        ] {
            assert!(largest_growth(integrator, limit, first, weights) < 1.0 + 1e-12, "{integrator:?} at {limit}");
            assert!(largest_growth(integrator, limit + 0.01, first, weights) > 1.001, "{integrator:?} at {limit}");
        }
    }
}
