use super::Cubic;
use crate::grid::{Axis, Lattice, Slab};
use crate::simd::{at, each, load, nearest_integer, span};
use wide::f64x2;

/// A function's value and derivatives at two points, with a lane for each.
#[derive(Clone, Copy)]
pub struct Jets<const D: usize> {
    pub value: f64x2,
    pub gradient: [f64x2; D],
    pub hessian: [[f64x2; D]; D],
}

impl<const D: usize> Jets<D> {
    pub const ZERO: Self = Self { value: f64x2::ZERO, gradient: [f64x2::ZERO; D], hessian: [[f64x2::ZERO; D]; D] };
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

/// One number of a quad, in both lanes.
#[inline(always)]
fn spread(quad: &Quad, index: usize) -> f64x2 {
    f64x2::splat(quad[index / 2].to_array()[index % 2])
}

/// The sum of four quads, each times its weight.
#[inline(always)]
fn blend(quads: &[Quad; 4], weights: &Quad) -> Quad {
    let w: [f64x2; 4] = each(|i| spread(weights, i));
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

    /// The places of the support along one axis, and the basis and the start of the cell that holds `x`.
    #[inline(always)]
    fn locate(&self, slab: &Slab<D>, direction: usize, x: f64) -> ([usize; 4], &Basis, f64) {
        let axis = &self.lattice.axes[direction];
        let cell = nearest_integer(x * axis.inverse_spacing() - 0.5);
        if !axis.is_plain(cell - 1, cell + 2) {
            return self.locate_anywhere(slab, direction, x);
        }
        (each(|i| slab.offset(direction, cell as usize + i - 1)), at(&self.bases[direction], 1), axis.position(cell))
    }

    #[inline(never)]
    fn locate_anywhere(&self, slab: &Slab<D>, direction: usize, x: f64) -> ([usize; 4], &Basis, f64) {
        let axis = &self.lattice.axes[direction];
        let cell = axis.cell_at(x);
        let (first, _) = Cubic::support(axis, cell);
        let kind = match axis.spacing() {
            Some(_) if first == cell - 1 => 1,
            Some(_) => 2 * usize::from(cell > 0),
            None => cell as usize,
        };
        let places = each(|i| slab.offset(direction, axis.stored(first + i as i32)));
        (places, &self.bases[direction][kind], axis.position(cell))
    }

    /// Evaluates the interpolant of the slab's values at one lane of `points`, into that lane of `jets`.
    #[inline(never)]
    pub fn evaluate<const HESSIAN: bool>(
        &self,
        slab: &Slab<D>,
        points: &[f64x2; D],
        lane: usize,
        patch: &mut Patch<D>,
        jets: &mut Jets<D>,
    ) {
        let mut places = [[0; 4]; D];
        for direction in 0..D {
            let x = points[direction].as_array()[lane % 2];
            let (own, basis, start) = self.locate(slab, direction, x);
            places[direction] = own;
            weigh::<HESSIAN>(basis, x - start, &mut patch.weights[direction]);
        }
        // The values are seldom in the cache. Copying them all first lets those misses overlap.
        let (values, columns) = (slab.values(), places[D - 1]);
        let rows = if D == 3 { places[1] } else { [0; 4] };
        if columns[3] == columns[0] + 3 {
            let slices: [&[f64]; 4] = each(|i| &values[places[0][i] + columns[0]..]);
            for j in 0..Patch::<D>::ROWS {
                for i in 0..4 {
                    let four = span(slices[i], rows[j], 4);
                    patch.values[j][i] = [load(four, 0), load(four, 2)];
                }
            }
        } else {
            patch.fill_across_seam(values, [places[0], rows, columns]);
        }
        patch.contract::<HESSIAN>(lane % 2, jets);
    }
}

/// The weights of the support for the value and the first two derivatives, at a distance `t` into the cell.
#[inline(always)]
fn weigh<const HESSIAN: bool>([a, b, c, d]: &Basis, t: f64, weights: &mut [Quad; 3]) {
    let t = f64x2::splat(t);
    for half in 0..2 {
        // Horner's rule, with the derivatives drawn from its partial sums.
        let cubic = t * d[half];
        let quadratic = c[half] + cubic;
        let linear = b[half] + t * quadratic;
        weights[0][half] = a[half] + t * linear;
        weights[1][half] = linear + t * (quadratic + cubic);
        if HESSIAN {
            let bend = quadratic + cubic + cubic;
            weights[2][half] = bend + bend;
        }
    }
}

/// Scratch space: the values and the weights of one evaluation.
pub struct Patch<const D: usize> {
    /// By row, then by slice.
    values: [[Quad; 4]; 4],
    weights: [[Quad; 3]; D],
}

impl<const D: usize> Patch<D> {
    pub const EMPTY: Self = Self { values: [[[f64x2::ZERO; 2]; 4]; 4], weights: [[[f64x2::ZERO; 2]; 3]; D] };
    const ROWS: usize = if D == 3 { 4 } else { 1 };

    #[inline(never)]
    fn fill_across_seam(&mut self, values: &[f64], [slices, rows, columns]: [[usize; 4]; 3]) {
        for (quads, row) in self.values.iter_mut().zip(&rows[..Self::ROWS]) {
            *quads = slices.map(|slice| bytemuck::cast(columns.map(|column| values[slice + row + column])));
        }
    }

    /// Contracts one axis at a time, keeping the last in the vector lanes.
    #[inline(never)]
    fn contract<const HESSIAN: bool>(&self, lane: usize, jets: &mut Jets<D>) {
        // `partial[p][q]` has been differentiated p times along the first axis and q times along the middle one.
        let orders = if HESSIAN { 3 } else { 2 };
        let mut partial = [[[f64x2::ZERO; 2]; 3]; 3];
        for p in 0..orders {
            let across_slices = |j: usize| blend(&self.values[j], &self.weights[0][p]);
            if D == 2 {
                partial[p][0] = across_slices(0);
                continue;
            }
            let lines = [across_slices(0), across_slices(1), across_slices(2), across_slices(3)];
            for q in 0..orders - p {
                partial[p][q] = blend(&lines, &self.weights[1][q]);
            }
        }
        let (along_row, lane) = (&self.weights[D - 1], lane % 2);
        jets.value.as_mut_array()[lane] = derivative::<D>(&partial, along_row, [D, D]);
        for a in 0..D {
            jets.gradient[a].as_mut_array()[lane] = derivative::<D>(&partial, along_row, [a, D]);
            for b in 0..if HESSIAN { D } else { 0 } {
                jets.hessian[a][b].as_mut_array()[lane] = derivative::<D>(&partial, along_row, [a, b]);
            }
        }
    }
}

/// Finishes the contraction for the derivative along two axes, where `D` stands for none.
#[inline(always)]
fn derivative<const D: usize>(partial: &[[Quad; 3]; 3], along_row: &[Quad; 3], axes: [usize; 2]) -> f64 {
    let times = |axis: usize| usize::from(axes[0] == axis) + usize::from(axes[1] == axis);
    let (quad, weights) = (&partial[times(0)][if D == 3 { times(1) } else { 0 }], &along_row[times(D - 1)]);
    (quad[0] * weights[0] + quad[1] * weights[1]).reduce_add()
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
        slab.load_through(5, |_, read| read(0..20));

        for point @ [x, y, z] in [[0.3, 0.2, 5.9], [2.4, 3.0, 3.1], [4.8, 5.5, 0.4]] {
            let mut jets = Jets::ZERO;
            Interpolant::new(&lattice).evaluate::<true>(
                &slab,
                &point.map(f64x2::splat),
                1,
                &mut { Patch::EMPTY },
                &mut jets,
            );
            let matches = |found: f64x2, expected: f64| (found.to_array()[1] - expected).abs() < 1e-10;
            let gradient = [3.0 * x * x * y, x * x * x + 2.0 * y * z, y * y - 3.0 * z * z];
            let hessian = [[6.0 * x * y, 3.0 * x * x, 0.0], [3.0 * x * x, 2.0 * z, 2.0 * y], [0.0, 2.0 * y, -6.0 * z]];
            assert!(matches(jets.value, f(point)));
            for a in 0..3 {
                assert!(matches(jets.gradient[a], gradient[a]));
                assert!((0..3).all(|b| matches(jets.hessian[a][b], hessian[a][b])));
            }
        }
    }
}
