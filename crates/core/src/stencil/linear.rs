use crate::grid::Lattice;
use crate::simd::{at, each, fast_max, fast_min, nearest_integer};
use wide::f64x2;

/// Bilinear or trilinear interpolation: second order, within the range of the cell's corners, and exact for a constant.
/// A point off a bounded axis takes the value at its end.
#[inline(always)]
pub fn multilinear<const D: usize>(lattice: &Lattice<D>, point: [f64; D], value: impl Fn([usize; D]) -> f64) -> f64 {
    let (mut ends, mut fractions) = ([[0; 2]; D], [0.0; D]);
    for (a, axis) in lattice.axes.iter().enumerate() {
        let cell = axis.cell_at(point[a]);
        ends[a] = [axis.stored(cell), axis.stored(cell + 1)];
        fractions[a] = fast_min(fast_max((point[a] - axis.position(cell)) / axis.width(cell), 0.0), 1.0);
    }
    let mut corners = [0.0; 8];
    for corner in 0..1 << D {
        corners[corner] = value(each(|a| ends[a][corner >> a & 1]));
    }
    for a in (0..D).rev() {
        for corner in 0..1 << a {
            let (low, high) = (corners[corner], corners[corner + (1 << a)]);
            // Starting from the nearer end keeps a small value there from being lost beside a large one.
            corners[corner] = if fractions[a] < 0.5 {
                low + fractions[a] * (high - low)
            } else {
                high - (1.0 - fractions[a]) * (high - low)
            };
        }
    }
    corners[0]
}

/// [`multilinear`] for two points at a time, on a grid whose axes are all uniform and bounded.
pub struct PlainSampler<'a, const D: usize> {
    values: &'a [f64],
    spacings: [f64x2; D],
    last_cells: [f64x2; D],
    strides: [f64x2; D],
}

impl<'a, const D: usize> PlainSampler<'a, D> {
    /// There is none for a grid of any other kind.
    pub fn new(lattice: &Lattice<D>, values: &'a [f64]) -> Option<Self> {
        let axes = &lattice.axes;
        (!lattice.is_stretched() && axes.iter().all(|axis| !axis.periodic && axis.len > 1)).then(|| Self {
            values,
            spacings: each(|axis| f64x2::splat(axes[axis].width(0))),
            last_cells: each(|axis| f64x2::splat(f64::from(axes[axis].last() - 1))),
            strides: each(|axis| f64x2::splat(axes[axis + 1..].iter().map(|axis| axis.len as f64).product())),
        })
    }

    /// The points must be numbers, but may be infinite.
    #[inline(always)]
    pub fn at(&self, points: [f64x2; D]) -> f64x2 {
        let integers = |vector: f64x2| -> [i32; 2] { each(|lane| nearest_integer(vector.to_array()[lane])) };
        // Each axis starts from the nearer end of its cell, and so may step backwards.
        let (mut nearest, mut steps, mut fractions) = (f64x2::ZERO, [[0; 2]; D], points);
        for axis in 0..D {
            let x = (points[axis] / self.spacings[axis]).fast_max(f64x2::ZERO).fast_min(self.last_cells[axis] + 1.0);
            let node = x.round_ties_even();
            let backwards = x.simd_lt(node) | node.simd_gt(self.last_cells[axis]);
            (nearest, fractions[axis]) = (nearest + node * self.strides[axis], (x - node).abs());
            steps[axis] = integers(backwards.select(-self.strides[axis], self.strides[axis]));
        }
        let nearest = integers(nearest);
        let mut corners = [f64x2::ZERO; 8];
        for corner in 0..1 << D {
            let place = |lane: usize| {
                (0..D).fold(nearest[lane], |place, axis| place + (corner as i32 >> axis & 1) * steps[axis][lane])
            };
            corners[corner] = f64x2::from_array(each(|lane| *at(self.values, place(lane) as usize)));
        }
        for axis in (0..D).rev() {
            for corner in 0..1 << axis {
                corners[corner] += fractions[axis] * (corners[corner + (1 << axis)] - corners[corner]);
            }
        }
        corners[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::{Axis, Grid};

    #[test]
    fn both_samplers_are_exact_for_a_trilinear_function() {
        let axes = vec![
            Axis::uniform(4, 0.0, 1.0, false),
            Axis::uniform(3, 0.0, 2.5, false),
            Axis::uniform(5, 0.0, 1.5, false),
        ];
        let (lattice, mut random) = (Lattice::<3>::new(&Grid { axes }), crate::random::uniform(2));
        let exact = |[x, y, z]: [f64; 3]| 1.0 + 2.0 * x - y * z + 0.5 * x * y * z;
        let values: Vec<f64> = (0..lattice.nodes()).map(|i| exact(lattice.position(lattice.node_at(i)))).collect();
        let sampler = PlainSampler::new(&lattice, &values).unwrap();
        for _ in 0..100 {
            let point = [3.0, 5.0, 6.0].map(|length| length * random());
            let found = [
                multilinear(&lattice, point, |node| values[lattice.flat_index(node)]),
                sampler.at(point.map(f64x2::splat)).to_array()[1],
            ];
            assert!(found.iter().all(|value| (value - exact(point)).abs() < 1e-12), "{point:?}");
        }
    }
}
