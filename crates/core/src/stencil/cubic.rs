use crate::grid::Axis;
use crate::simd::{each, fast_max, fast_min};

/// Even pure bisection finds a root to double precision in this many steps.
pub const MAX_ROOT_ITERATIONS: usize = 60;

/// Convergence is quadratic, so the step after one this short would be lost in rounding.
const LAST_NEWTON_STEP: f64 = 1e-8;

/// A polynomial of degree three or less, by rising powers.
#[derive(Clone, Copy, Debug)]
pub struct Cubic(pub [f64; 4]);

impl Cubic {
    /// The first of the four nodes that interpolate a cell, and how many of them the axis has.
    #[inline(always)]
    pub fn support(axis: &Axis, cell: i32) -> (i32, usize) {
        if axis.periodic { (cell - 1, 4) } else { ((cell - 1).min(axis.last() - 3).max(0), axis.len.min(4)) }
    }

    /// The polynomial through the first `count` points.
    #[inline(always)]
    pub fn through(x: [f64; 4], mut y: [f64; 4], count: usize) -> Self {
        for order in 1..4 {
            for i in (order..4).rev() {
                y[i] = if i < count { (y[i] - y[i - 1]) / (x[i] - x[i - order]) } else { 0.0 };
            }
        }
        // Multiply Newton's form out, from its innermost bracket.
        for node in (0..3).rev() {
            for i in node..3 {
                y[i] -= x[node] * y[i + 1];
            }
        }
        Self(y)
    }

    /// The interpolating cubic of a cell, as a function of the fraction of the way across it.
    #[inline(always)]
    pub fn of_cell(axis: &Axis, cell: i32, value: impl Fn(i32) -> f64) -> Self {
        let (first, count) = Self::support(axis, cell);
        let nodes: [i32; 4] = each(|i| first + i.min(count - 1) as i32);
        let (start, inverse_width) = (axis.position(cell), 1.0 / axis.width(cell));
        Self::through(each(|i| (axis.position(nodes[i]) - start) * inverse_width), each(|i| value(nodes[i])), count)
    }

    #[inline(always)]
    pub fn value(&self, t: f64) -> f64 {
        let [a, b, c, d] = self.0;
        a + t * (b + t * (c + t * d))
    }

    #[inline(always)]
    pub fn slope(&self, t: f64) -> f64 {
        let [_, b, c, d] = self.0;
        b + t * (2.0 * c + 3.0 * t * d)
    }

    /// A root in [0, 1], given that the polynomial changes sign there and whether it is `rising` from negative.
    ///
    /// Newton's method alone leaves the interval where the interface grazes an edge, so the root stays bracketed.
    #[inline(always)]
    pub fn root(&self, guess: f64, rising: bool) -> f64 {
        let (mut low, mut high, mut t) = (0.0, 1.0, guess);
        for _ in 0..MAX_ROOT_ITERATIONS {
            let value = self.value(t);
            let step = value / self.slope(t);
            if step.abs() < LAST_NEWTON_STEP {
                return fast_min(fast_max(t - step, low), high);
            }
            if (value < 0.0) == rising {
                low = t;
            } else {
                high = t;
            }
            t = if low < t - step && t - step < high { t - step } else { 0.5 * (low + high) };
        }
        t
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recovers_a_cubic_from_uneven_samples() {
        let exact = Cubic([0.5, -2.0, 3.0, 1.25]);
        let x = [-0.7, 0.0, 1.0, 3.1];
        let found = Cubic::through(x, x.map(|x| exact.value(x)), 4);
        assert!((0..4).all(|power| (found.0[power] - exact.0[power]).abs() < 1e-13), "{found:?}");
    }

    #[test]
    fn ignores_points_past_the_count() {
        assert_eq!(Cubic::through([0.0, 2.0, 2.0, 2.0], [1.0, 5.0, 9.0, 9.0], 2).0, [1.0, 2.0, 0.0, 0.0]);
    }

    #[test]
    fn keeps_the_root_inside_a_grazed_edge() {
        // (t + 0.01)(t − 0.9): from 0.08, Newton's method heads for the root at −0.01.
        let root = Cubic([-0.009, -0.89, 1.0, 0.0]).root(0.08, true);
        assert!((root - 0.9).abs() < 1e-14, "{root}");
    }
}
