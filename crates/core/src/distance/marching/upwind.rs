//! Godunov's upwind equation at one node: `Σ (rate · max(T − base, 0))² = slowness²`, with a term for each axis.

use crate::grid::Axis;
use crate::simd::{dot, each, fast_max};

/// A one-sided derivative at a node, as `rate · (T − base)`.
#[derive(Clone, Copy)]
pub struct Difference {
    pub rate: f64,
    pub base: f64,
}

/// The way from a node to one of its neighbours, and the differences back along it.
#[derive(Clone, Copy, Default)]
pub struct Link {
    /// The change in place, which is zero at the end of a bounded axis.
    pub offset: i32,
    /// The widths of the cell to the neighbour, and of the one behind the node.
    pub widths: [f64; 2],
    /// At first and second order: the difference's rate, and the fraction of the last rise that its base goes on by.
    orders: [[f64; 2]; 2],
}

impl Link {
    pub fn new(axis: &Axis, stride: usize, index: i32, direction: i32) -> Self {
        let step = axis.stored(index + direction) as i32 - index;
        let [ahead, behind] = [direction, -direction].map(|towards| axis.width(index + towards.min(0)));
        let span = 2.0 * ahead + behind;
        let orders = [[1.0 / ahead, 0.0], [span / (ahead * (ahead + behind)), ahead * ahead / (behind * span)]];
        Self { offset: step * stride as i32, widths: [ahead, behind], orders }
    }

    /// The derivative at the neighbour, from the values at the node and behind it. Both must be finite.
    #[inline(always)]
    pub fn difference(&self, second_order: bool, here: f64, behind: f64) -> Difference {
        let [rate, extrapolation] = self.orders[usize::from(second_order)];
        Difference { rate, base: here + extrapolation * (here - behind) }
    }
}

/// The terms of a node's equation. An axis with no upwind neighbour has zeros.
#[derive(Clone, Copy)]
pub struct Upwind<const D: usize> {
    weights: [f64; D],
    bases: [f64; D],
}

impl<const D: usize> Upwind<D> {
    pub const NONE: Self = Self { weights: [0.0; D], bases: [0.0; D] };

    #[inline(always)]
    pub fn lacks(&self, axis: usize) -> bool {
        self.weights[axis] == 0.0
    }

    /// Takes in a difference along an axis, and returns the solution. Terms that turn out not to be upwind are dropped.
    #[inline(always)]
    pub fn add(&mut self, axis: usize, difference: Difference, slowness: f64) -> f64 {
        if self.weights[axis] != 0.0 {
            return self.choose_upwind_side(axis, difference, slowness);
        }
        (self.weights[axis], self.bases[axis]) = (difference.rate * difference.rate, difference.base);
        self.root(difference.base, slowness).unwrap_or_else(|| self.drop_downwind(slowness))
    }

    /// The solution if every term is active in it. `origin` is a time nearby, to keep the sums small.
    #[inline(always)]
    fn root(&self, origin: f64, slowness: f64) -> Option<f64> {
        let (weights, bases): (_, [f64; D]) = (self.weights, each(|axis| self.bases[axis] - origin));
        let total = dot(weights, [1.0; D]);
        let mut discriminant = total * slowness * slowness;
        for a in 0..D {
            for b in 0..a {
                discriminant -= weights[a] * weights[b] * (bases[a] - bases[b]) * (bases[a] - bases[b]);
            }
        }
        let root = (dot(weights, bases) + discriminant.sqrt()) * (1.0 / total);
        (0..D).fold(true, |active, axis| active & (root >= bases[axis])).then_some(origin + root)
    }

    #[inline(never)]
    fn drop_downwind(&mut self, slowness: f64) -> f64 {
        let latest = |terms: &Self| {
            (0..D).filter(|&axis| terms.weights[axis] != 0.0).max_by(|&a, &b| terms.bases[a].total_cmp(&terms.bases[b]))
        };
        let mut last = latest(self).unwrap_or(0);
        loop {
            let alone = self.bases[last] + slowness / self.weights[last].sqrt();
            (self.weights[last], self.bases[last]) = (0.0, 0.0);
            let Some(next) = latest(self) else { return fast_max(alone, 0.0) };
            if let Some(root) = self.root(self.bases[next], slowness) {
                return root;
            }
            last = next;
        }
    }

    /// Where fronts meet, an axis has two upwind neighbours. The one that gives the earlier time counts.
    #[inline(never)]
    fn choose_upwind_side(&mut self, axis: usize, difference: Difference, slowness: f64) -> f64 {
        let mut alternative = *self;
        alternative.weights[axis] = 0.0;
        let with_new = alternative.add(axis, difference, slowness);
        let with_old = self.root(self.bases[axis], slowness).unwrap_or(f64::INFINITY);
        if with_new < with_old {
            *self = alternative;
        }
        with_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solution_is_exact_for_a_plane_wave_and_ignores_a_later_neighbour() {
        let mut upwind = Upwind::<3>::NONE;
        // The time is 10 + 2 (0.6 x + 0.8 y), and the cells are 1 by 0.5.
        upwind.add(2, Difference { rate: 1.0, base: 10.5 }, 2.0);
        upwind.add(0, Difference { rate: 1.0, base: 8.8 }, 2.0);
        assert!((upwind.add(1, Difference { rate: 2.0, base: 9.2 }, 2.0) - 10.0).abs() < 1e-14);
    }

    #[test]
    fn a_second_order_difference_is_exact_for_a_parabola_on_unequal_cells() {
        let (link, time) = (Link::new(&Axis::stretched(&[0.0, 1.0, 3.5]), 1, 1, 1), |x: f64| x * x + x);
        let Difference { rate, base } = link.difference(true, time(1.0), time(0.0));
        assert!((rate * (time(3.5) - base) - 8.0).abs() < 1e-13);
    }
}
