//! The equation `m x + Σ c (x − x′) = b`, with a conductance `c` for each face, and a V-cycle to precondition it. For the
//! pressure there is no mass `m`.
//!
//! A coarse cell joins two fine ones along each axis, or one at the end of an odd axis, so any size will do. An axis
//! whose cells are much the longer waits for the others. A coarse face conducts as its fine faces do side by side, over
//! the longer distance. Means in series would be nearer the truth, but let a cell of gas and liquid overshoot by the
//! ratio of the densities. The smoother is two Jacobi sweeps with Chebyshev's weights: it needs no colouring, and so
//! fills the vectors, keeps symmetry, and suits a periodic axis of odd length.

use crate::flow::grid::mesh::{Index, StaggeredMesh};
use crate::flow::grid::planes::Plane;
use crate::simd::lanes::{quads, quads_mut, single, within};
use crate::simd::{at, at_mut, each, fast_min, span_mut};
use wide::f32x4;

/// The reciprocals of Chebyshev's two roots on the eigenvalues that a coarser level cannot see: 1/2 to 2 in two
/// dimensions, and 1/3 to 2 in three.
const WEIGHTS: [[f32; 2]; 2] = [[0.5617, 1.3895], [0.5695, 1.7319]];

/// An axis whose cells are this many times another's is not coarsened. It is just above √2, past which halving only
/// the other axis brings the cells closer to squares.
const MAX_COARSENED_ASPECT: f64 = 1.42;

pub struct Matrix {
    pub mesh: StaggeredMesh,
    periodic: [bool; 3],
    pub conductances: [Vec<f32>; 3],
    /// It is empty if there are none.
    pub masses: Vec<f32>,
    /// Zero where there is no unknown.
    inverse_diagonal: Vec<f32>,
}

/// A coarse level, and how it comes from the finer one.
struct Level {
    matrix: Matrix,
    /// For each axis, 1 if it was halved and 0 if not.
    shifts: [usize; 3],
    /// For each face along each axis, the fine distance across it over the coarse one.
    ratios: [Vec<f32>; 3],
    rhs: Vec<f32>,
    solution: Vec<f32>,
    scratch: Vec<f32>,
}

pub struct Multigrid {
    finest: Matrix,
    levels: Vec<Level>,
    /// How many of the levels are in use.
    depth: usize,
}

/// The distance between the centres on either side of a face, or from the one centre at the end of a bounded axis.
fn gap(widths: &[f64], face: usize, periodic: bool) -> f64 {
    let [before, after] = [face + widths.len() - 1, face].map(|cell| widths[cell % widths.len()]);
    0.5 * (before * f64::from(periodic || face > 0) + after * f64::from(periodic || face < widths.len()))
}

impl Multigrid {
    pub fn new(mesh: StaggeredMesh, spacing: [f64; 3], periodic: [bool; 3], has_masses: bool) -> Self {
        let (mut widths, mut levels) = ([0, 1, 2].map(|axis| vec![spacing[axis]; mesh.shape[axis]]), Vec::new());
        while let Some(least) = widths.iter().filter(|axis| axis.len() > 1).map(|axis| axis[0]).reduce(fast_min) {
            let shifts = each(|a| usize::from(widths[a].len() > 1 && widths[a][0] <= MAX_COARSENED_ASPECT * least));
            let mut ratios: [Vec<f32>; 3] = Default::default();
            for axis in mesh.axes() {
                let fine = std::mem::take(&mut widths[axis]);
                widths[axis] = fine.chunks(1 << shifts[axis]).map(|pair| pair.iter().sum()).collect();
                let (coarse, wraps) = (&widths[axis], periodic[axis]);
                for face in 0..=coarse.len() {
                    let ratio = gap(&fine, (face << shifts[axis]).min(fine.len()), wraps) / gap(coarse, face, wraps);
                    // A lone periodic cell has only itself for a neighbour.
                    ratios[axis].push(if wraps && coarse.len() == 1 { 0.0 } else { ratio as f32 });
                }
            }
            let own = StaggeredMesh::new(mesh.dimensions, each(|axis| widths[axis].len()), 1);
            let [rhs, solution, scratch] = [(); 3].map(|()| own.zeros());
            levels.push(Level {
                matrix: Matrix::new(own, periodic, has_masses),
                shifts,
                ratios,
                rhs,
                solution,
                scratch,
            });
        }
        Self { finest: Matrix::new(mesh, periodic, has_masses), levels, depth: 0 }
    }

    /// Changes the finest matrix, and makes the others from it. Where the masses outweigh the conductances, no more levels are needed.
    pub fn set_matrix(&mut self, most_levels: usize, set: impl FnOnce(&mut Matrix)) {
        set(&mut self.finest);
        self.finest.invert_diagonal();
        self.depth = self.levels.len().min(most_levels);
        let mut finer = &self.finest;
        for level in &mut self.levels[..self.depth] {
            level.coarsen(finer);
            finer = &level.matrix;
        }
    }

    pub fn inverse_diagonal(&self) -> &[f32] {
        &self.finest.inverse_diagonal
    }

    pub fn apply(&self, vector: &mut [f32], image: &mut [f32]) {
        let any = &self.finest.inverse_diagonal;
        self.finest.pass(vector, any, image, |_, product, _, weight| within(weight, product));
    }

    /// `scratch` is left with values that mean nothing.
    pub fn cycle(&mut self, residual: &[f32], correction: &mut [f32], scratch: &mut [f32]) {
        cycle(&self.finest, residual, correction, scratch, &mut self.levels[..self.depth]);
    }
}

fn cycle(matrix: &Matrix, rhs: &[f32], solution: &mut [f32], scratch: &mut [f32], coarser: &mut [Level]) {
    if matrix.mesh.shape == [1; 3] {
        return matrix.start(rhs, solution, 1.0);
    }
    let weights = WEIGHTS[matrix.mesh.last_axis() - 1];
    matrix.start(rhs, scratch, weights[0]);
    matrix.sweep(scratch, rhs, solution, weights[1]);
    if let Some((next, rest)) = coarser.split_first_mut() {
        matrix.pass(solution, rhs, scratch, |_, product, rhs, weight| within(weight, rhs - product));
        next.restrict(&matrix.mesh, scratch);
        cycle(&next.matrix, &next.rhs, &mut next.solution, &mut next.scratch, rest);
        next.prolong(matrix, solution);
    }
    matrix.sweep(solution, rhs, scratch, weights[1]);
    matrix.sweep(scratch, rhs, solution, weights[0]);
}

impl Matrix {
    fn new(mesh: StaggeredMesh, periodic: [bool; 3], has_masses: bool) -> Self {
        let array = |is_used: bool| if is_used { mesh.zeros() } else { Vec::new() };
        let conductances = [0, 1, 2].map(|axis| array(axis < mesh.dimensions));
        Self { mesh, periodic, conductances, masses: array(has_masses), inverse_diagonal: mesh.zeros() }
    }

    /// Only the cells are set, since the ghosts beside an open or periodic side have a face too.
    #[inline(never)]
    fn invert_diagonal(&mut self) {
        let mesh = self.mesh;
        mesh.for_each_row(0, |row, len| {
            let (start, count) = (mesh.place(row), len.div_ceil(4));
            let sums = quads_mut(&mut self.inverse_diagonal, start, count);
            match self.masses.is_empty() {
                true => sums.fill([0.0; 4]),
                false => sums.copy_from_slice(quads(&self.masses, start, count)),
            }
            for axis in mesh.axes() {
                let [before, after] =
                    [0, mesh.strides[axis]].map(|by| quads(&self.conductances[axis], start + by, count));
                (0..count)
                    .for_each(|k| sums[k] = (single(sums[k]) + (single(before[k]) + single(after[k]))).to_array());
            }
            sums.iter_mut().for_each(|sum| *sum = within(*sum, f32x4::ONE / single(*sum)).to_array());
            quads_mut(&mut self.inverse_diagonal, start + len, 1)[0] = [0.0; 4];
        });
    }

    /// A sweep from zero.
    #[inline(never)]
    fn start(&self, rhs: &[f32], out: &mut [f32], weight: f32) {
        self.mesh.planes().each(&mut out[..], |plane, out| {
            let (rhs, inverses) = (plane.view(rhs, 0), plane.view(&self.inverse_diagonal, 0));
            (0..plane.quads).for_each(|k| out[k] = (single(rhs[k]) * single(inverses[k]) * weight).to_array());
        });
    }

    fn sweep(&self, vector: &mut [f32], rhs: &[f32], out: &mut [f32], weight: f32) {
        self.pass(vector, rhs, out, move |own, product, rhs, inverse| {
            own + (rhs - product) * (single(inverse) * weight)
        });
    }

    /// `finish` gets a cell's value, its row of the matrix times the vector, its right side and its inverse diagonal.
    fn pass(
        &self,
        vector: &mut [f32],
        rhs: &[f32],
        out: &mut [f32],
        finish: impl Fn(f32x4, f32x4, f32x4, [f32; 4]) -> f32x4 + Sync,
    ) {
        self.mesh.wrap(vector, self.periodic);
        self.mesh.planes().each(out, |plane, out| match (self.mesh.dimensions, self.masses.is_empty()) {
            (2, true) => self.pass_plane::<2, false>(plane, vector, rhs, out, &finish),
            (2, false) => self.pass_plane::<2, true>(plane, vector, rhs, out, &finish),
            (_, true) => self.pass_plane::<3, false>(plane, vector, rhs, out, &finish),
            (_, false) => self.pass_plane::<3, true>(plane, vector, rhs, out, &finish),
        });
    }

    /// Differences come first, because in a bubble they are far smaller than the values.
    #[inline(never)]
    fn pass_plane<const D: usize, const HAS_MASSES: bool>(
        &self,
        plane: Plane,
        vector: &[f32],
        rhs: &[f32],
        out: &mut [[f32; 4]],
        finish: &impl Fn(f32x4, f32x4, f32x4, [f32; 4]) -> f32x4,
    ) {
        let step = |axis: usize| if axis + 1 == D { 1 } else { self.mesh.step(axis) };
        let faces: [[_; 2]; D] = each(|a| each(|side| plane.view(&self.conductances[a], side as isize * step(a))));
        let around: [[_; 2]; D] = each(|a| each(|side| plane.view(vector, (2 * side as isize - 1) * step(a))));
        let (middle, masses) = (plane.view(vector, 0), plane.view(if HAS_MASSES { &self.masses } else { rhs }, 0));
        let (rhs, inverses, out) =
            (plane.view(rhs, 0), plane.view(&self.inverse_diagonal, 0), span_mut(out, 0, plane.quads));
        for k in 0..plane.quads {
            let own = single(middle[k]);
            let flux = |a: usize, side: usize| single(faces[a][side][k]) * (own - single(around[a][side][k]));
            let mut product = (flux(0, 0) + flux(0, 1)) + (flux(1, 0) + flux(1, 1));
            if D == 3 {
                product += flux(D - 1, 0) + flux(D - 1, 1);
            }
            if HAS_MASSES {
                product += single(masses[k]) * own;
            }
            out[k] = finish(own, product, single(rhs[k]), inverses[k]).to_array();
        }
    }
}

impl Level {
    /// The offsets from a coarse cell's first fine one to the others along the axes that have a bit, itself included.
    fn children(&self, fine: &StaggeredMesh, axes: usize) -> ([usize; 8], usize) {
        let (mut offsets, mut count) = ([0; 8], 1);
        for axis in (0..3).filter(|&axis| self.shifts[axis] & axes >> axis == 1) {
            (0..count).for_each(|i| offsets[count + i] = offsets[i] + fine.strides[axis]);
            count *= 2;
        }
        (offsets, count)
    }

    #[inline(always)]
    fn first_child(&self, fine: &StaggeredMesh, cell: Index) -> usize {
        fine.place(each(|axis| (cell[axis] << self.shifts[axis]).min(fine.shape[axis] as i32)))
    }

    /// Past the end of an odd axis, the second face is a ghost that does not conduct.
    #[inline(never)]
    fn coarsen(&mut self, finer: &Matrix) {
        let (mesh, fine, last) = (self.matrix.mesh, &finer.mesh, finer.mesh.last_axis());
        for axis in mesh.axes() {
            let mut conductances = std::mem::take(&mut self.matrix.conductances[axis]);
            let (given, (offsets, count)) = (&finer.conductances[axis], self.children(fine, 7 ^ 1 << axis));
            mesh.for_each_row(1 << axis, |row, len| {
                let from = self.first_child(fine, row);
                for (column, conductance) in conductances[mesh.place(row)..][..len].iter_mut().enumerate() {
                    let place = from + (column << self.shifts[last]).min(fine.shape[last]);
                    let ratio = at(&self.ratios[axis], if axis == last { column } else { row[axis] as usize });
                    *conductance = offsets[..count].iter().map(|offset| at(given, place + offset)).sum::<f32>() * ratio;
                }
            });
            self.matrix.conductances[axis] = conductances;
        }
        if !finer.masses.is_empty() {
            self.restrict(fine, &finer.masses);
            self.matrix.masses.copy_from_slice(&self.rhs);
        }
        self.matrix.invert_diagonal();
    }

    /// Sums the values of the finer level, which are zero outside its cells.
    #[inline(never)]
    fn restrict(&mut self, fine: &StaggeredMesh, residual: &[f32]) {
        let (mesh, along) = (self.matrix.mesh, self.shifts[fine.last_axis()]);
        let (offsets, rows) = self.children(fine, (1 << fine.last_axis()) - 1);
        mesh.for_each_row(0, |row, len| {
            let (from, count) = (self.first_child(fine, row), len.div_ceil(4));
            let sums = quads_mut(&mut self.rhs, mesh.place(row), count);
            for (number, offset) in offsets[..rows].iter().enumerate() {
                let values = quads(residual, from + offset, count << along);
                for (k, sum) in sums.iter_mut().enumerate() {
                    let own = if along == 0 {
                        single(*at(values, k))
                    } else {
                        let (a, b) = (at(values, 2 * k), at(values, 2 * k + 1));
                        single([a[0], a[2], b[0], b[2]]) + single([a[1], a[3], b[1], b[3]])
                    };
                    *sum = if number == 0 { own } else { single(*sum) + own }.to_array();
                }
            }
        });
    }

    #[inline(never)]
    fn prolong(&self, finer: &Matrix, solution: &mut [f32]) {
        let (mesh, fine, last) = (self.matrix.mesh, finer.mesh, finer.mesh.last_axis());
        let (count, along) = (mesh.shape[last].div_ceil(4), self.shifts[last]);
        fine.for_each_row(0, |row, _| {
            let (to, coarse) =
                (fine.place(row), quads(&self.solution, mesh.place(each(|a| row[a] >> self.shifts[a])), count));
            let (cells, values) =
                (quads(&finer.inverse_diagonal, to, count << along), quads_mut(solution, to, count << along));
            let mut add = |k: usize, change: [f32; 4]| {
                let value = at_mut(values, k);
                *value = (single(*value) + within(*at(cells, k), single(change))).to_array();
            };
            for (k, &[a, b, c, d]) in coarse.iter().enumerate() {
                if along == 0 {
                    add(k, [a, b, c, d]);
                } else {
                    add(2 * k, [a, a, b, b]);
                    add(2 * k + 1, [c, c, d, d]);
                }
            }
        });
    }
}
