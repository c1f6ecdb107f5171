use super::Cubic;
use crate::grid::{Axis, Lattice, Slab};
use crate::simd::{each, load};
use wide::f64x2;

/// A function's value and derivatives at a point.
pub struct Jet<const D: usize> {
    pub value: f64,
    pub gradient: [f64; D],
    pub hessian: [[f64; D]; D],
}

/// Four numbers, one for each node of a cell's support.
type Quad = [f64x2; 2];

/// The Lagrange polynomials of a cell in the distance from its first node: a quad of coefficients for each power.
type Basis = [Quad; 4];

/// Piecewise bicubic or tricubic Lagrange interpolation: fourth order, over four nodes along each axis.
pub struct Interpolant<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    /// A stretched axis has a basis for each cell. A uniform one has three: first cell, inner cells and last cell.
    bases: [Vec<Basis>; D],
}

fn basis(axis: &Axis, cell: i32) -> Basis {
    let (first, count) = Cubic::support(axis, cell);
    let x = each(|i| axis.position(first + i.min(count - 1) as i32) - axis.position(cell));
    let [a, b, c, d] = each(|node| Cubic::through(x, each(|i| f64::from(i == node)), count).0);
    each(|power| [f64x2::from_array([a[power], b[power]]), f64x2::from_array([c[power], d[power]])])
}

/// The sum of four quads, each times its weight.
#[inline(always)]
fn blend(quads: &[Quad; 4], weights: &Quad) -> Quad {
    let w: [f64x2; 4] = each(|i| f64x2::splat(weights[i / 2].to_array()[i % 2]));
    each(|half| (quads[0][half] * w[0] + quads[1][half] * w[1]) + (quads[2][half] * w[2] + quads[3][half] * w[3]))
}

impl<'a, const D: usize> Interpolant<'a, D> {
    pub fn new(lattice: &'a Lattice<D>) -> Self {
        let bases = lattice.axes.each_ref().map(|axis| match axis.spacing() {
            Some(_) => (0..3).map(|kind| basis(axis, if kind == 2 { axis.last() - 1 } else { kind })).collect(),
            None => (0..axis.last()).map(|cell| basis(axis, cell)).collect(),
        });
        Self { lattice, bases }
    }

    /// The places of the support along one axis, and its weights for the value and the first two derivatives.
    #[inline(always)]
    fn weights(&self, slab: &Slab<D>, direction: usize, x: f64) -> ([usize; 4], [Quad; 3]) {
        let axis = &self.lattice.axes[direction];
        let cell = axis.cell_at(x);
        let (first, _) = Cubic::support(axis, cell);
        let kind = match axis.spacing() {
            Some(_) if first == cell - 1 => 1,
            Some(_) => 2 * usize::from(cell > 0),
            None => cell as usize,
        };
        let [a, b, c, d] = &self.bases[direction][kind];
        let t = f64x2::splat(x - axis.position(cell));
        let places = if first >= 0 && first + 3 <= axis.last() {
            each(|i| slab.offset(direction, first as usize + i))
        } else {
            each(|i| slab.offset(direction, axis.stored(first + i as i32)))
        };
        let value = each(|half| a[half] + t * (b[half] + t * (c[half] + t * d[half])));
        let first_derivative = each(|half| b[half] + t * (c[half] + c[half] + t * d[half] * 3.0));
        let second_derivative = each(|half| c[half] + c[half] + t * d[half] * 6.0);
        (places, [value, first_derivative, second_derivative])
    }

    /// Evaluates the interpolant of the slab's values. The Hessian is zero unless it is asked for.
    #[inline(always)]
    pub fn jet<const HESSIAN: bool>(&self, slab: &Slab<D>, point: [f64; D]) -> Jet<D> {
        let (slices, across_slices) = self.weights(slab, 0, point[0]);
        let (rows, across_rows) = self.weights(slab, 1, point[1]);
        let (columns, along_row) = if D == 3 { self.weights(slab, 2, point[D - 1]) } else { (rows, across_rows) };

        let values = slab.values();
        let contiguous = columns[3] == columns[0] + 3;
        let quad = |row: usize| -> Quad {
            if contiguous {
                let four = &values[row + columns[0]..][..4];
                [load(four, 0), load(four, 2)]
            } else {
                each(|half| f64x2::from_array(each(|i| values[row + columns[2 * half + i]])))
            }
        };

        // Contract one axis at a time, keeping the last in the vector lanes. `partial[p][q]` has been differentiated
        // p times along the first axis and q times along the middle one.
        let highest = if HESSIAN { 2 } else { 1 };
        let zero = [f64x2::ZERO; 2];
        let mut by_row = [[zero; 4]; 3];
        for j in 0..if D == 3 { 4 } else { 1 } {
            let row = if D == 3 { rows[j] } else { 0 };
            let quads = [quad(slices[0] + row), quad(slices[1] + row), quad(slices[2] + row), quad(slices[3] + row)];
            for p in 0..highest + 1 {
                by_row[p][j] = blend(&quads, &across_slices[p]);
            }
        }
        let mut partial = [[zero; 3]; 3];
        for p in 0..highest + 1 {
            for q in 0..highest + 1 - p {
                partial[p][q] = if D == 3 { blend(&by_row[p], &across_rows[q]) } else { by_row[p][0] };
            }
        }
        // The derivative along axes `a` and `b`, where `D` stands for none.
        let derivative = |a: usize, b: usize| {
            let times = |axis: usize| usize::from(a == axis) + usize::from(b == axis);
            let (quad, weights) = (&partial[times(0)][if D == 3 { times(1) } else { 0 }], &along_row[times(D - 1)]);
            (quad[0] * weights[0] + quad[1] * weights[1]).reduce_add()
        };
        Jet {
            value: derivative(D, D),
            gradient: each(|a| derivative(a, D)),
            hessian: each(|a| each(|b| if HESSIAN { derivative(a, b) } else { 0.0 })),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Grid;

    #[test]
    fn reproduces_a_cubic_polynomial_on_uniform_and_stretched_axes() {
        let y = [0.0, 1.0, 2.5, 3.6, 6.0];
        let axes = vec![Axis::uniform(6, 0.0, 1.0, false), Axis::stretched(&y), Axis::uniform(4, 0.0, 2.0, false)];
        let lattice = Lattice::<3>::new(&Grid { axes });
        let f = |[x, y, z]: [f64; 3]| x * x * x * y + y * y * z - z * z * z;
        let values: Vec<f64> = (0..120).map(|i| f(lattice.position([i / 20, i / 4 % 5, i % 4]))).collect();
        let mut slab = Slab::new(&lattice, &values, 0.0, 6);
        slab.load_through(5, |_| 0..20);

        for point @ [x, y, z] in [[0.3, 0.2, 5.9], [2.4, 3.0, 3.1], [4.8, 5.5, 0.4]] {
            let jet = Interpolant::new(&lattice).jet::<true>(&slab, point);
            let gradient = [3.0 * x * x * y, x * x * x + 2.0 * y * z, y * y - 3.0 * z * z];
            let hessian = [[6.0 * x * y, 3.0 * x * x, 0.0], [3.0 * x * x, 2.0 * z, 2.0 * y], [0.0, 2.0 * y, -6.0 * z]];
            assert!((jet.value - f(point)).abs() < 1e-10);
            for a in 0..3 {
                assert!((jet.gradient[a] - gradient[a]).abs() < 1e-10);
                assert!((0..3).all(|b| (jet.hessian[a][b] - hessian[a][b]).abs() < 1e-10));
            }
        }
    }
}
