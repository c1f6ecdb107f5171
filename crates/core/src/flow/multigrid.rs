//! The pressure equation `Σ c (p − p′) = b`, with a conductance `c` for each face, and a V-cycle to precondition it.
//!
//! A coarse cell joins two fine ones along each axis, or one at the end of an odd axis, so any size will do. An axis
//! whose cells are much the longer waits for the other. A coarse face conducts as its fine faces do side by side, over
//! the longer distance. Means in series would be nearer the truth, but let a cell of gas and liquid overshoot by the
//! ratio of the densities. The smoother is two Jacobi sweeps with Chebyshev's weights: it needs no colouring, and so
//! fills the vectors, keeps symmetry, and suits a periodic axis of odd length.

use super::conjugate_gradient::System;
use super::domain::Domain;
use super::mesh::{StaggeredMesh, quads, quads_mut, single, within};
use crate::simd::{at, at_mut};
use wide::f32x4;

/// The reciprocals of Chebyshev's two roots on the eigenvalues that a coarser level cannot see, 1/2 to 2.
const WEIGHTS: [f32; 2] = [0.5617, 1.3895];

/// An axis whose cells are this many times the other's is not coarsened. It is just above √2, past which halving only
/// the other axis brings the cells closer to squares.
const MAX_COARSENED_ASPECT: f64 = 1.42;

struct Matrix {
    mesh: StaggeredMesh,
    periodic: [bool; 2],
    conductances: [Vec<f32>; 2],
    /// Zero outside the cells.
    inverse_diagonal: Vec<f32>,
}

/// A coarse level, and how it comes from the finer one.
struct Level {
    matrix: Matrix,
    /// For each axis, 1 if it was halved and 0 if not.
    shifts: [usize; 2],
    /// For each face along each axis, the fine distance across it over the coarse one.
    ratios: [Vec<f32>; 2],
    rhs: Vec<f32>,
    solution: Vec<f32>,
    scratch: Vec<f32>,
}

pub struct Multigrid {
    finest: Matrix,
    scratch: Vec<f32>,
    levels: Vec<Level>,
    inverse_volumes: Vec<f32>,
}

/// The distance between the centres on either side of a face, or from the one centre at the end of a bounded axis.
fn gap(widths: &[f64], face: usize, periodic: bool) -> f64 {
    let [before, after] = [face + widths.len() - 1, face].map(|cell| widths[cell % widths.len()]);
    0.5 * (before * f64::from(periodic || face > 0) + after * f64::from(periodic || face < widths.len()))
}

impl Multigrid {
    pub fn new(domain: &Domain) -> Self {
        let (mesh, periodic, mut levels) = (domain.mesh, domain.periodic, Vec::new());
        let mut widths = [0, 1].map(|axis| vec![domain.spacing[axis]; mesh.shape[axis]]);
        while widths[0].len() * widths[1].len() > 1 {
            let waits = |axis: usize| {
                widths[1 - axis].len() > 1 && widths[axis][0] > MAX_COARSENED_ASPECT * widths[1 - axis][0]
            };
            let shifts = [0, 1].map(|axis| usize::from(widths[axis].len() > 1 && !waits(axis)));
            let mut ratios: [Vec<f32>; 2] = Default::default();
            for axis in 0..2 {
                let fine = std::mem::take(&mut widths[axis]);
                widths[axis] = fine.chunks(1 << shifts[axis]).map(|pair| pair.iter().sum()).collect();
                let (coarse, wraps) = (&widths[axis], periodic[axis]);
                for face in 0..=coarse.len() {
                    let ratio = gap(&fine, (face << shifts[axis]).min(fine.len()), wraps) / gap(coarse, face, wraps);
                    // A lone periodic cell has only itself for a neighbour.
                    ratios[axis].push(if wraps && coarse.len() == 1 { 0.0 } else { ratio as f32 });
                }
            }
            let matrix = Matrix::new(StaggeredMesh::new([widths[0].len(), widths[1].len()], 1), periodic);
            let [rhs, solution, scratch] = [(); 3].map(|()| vec![0.0; matrix.mesh.size()]);
            levels.push(Level { matrix, shifts, ratios, rhs, solution, scratch });
        }
        let inverse_volumes = mesh.tabulate([0, 0], &|[row, _]| 1.0 / domain.radius(row as f64 + 0.5));
        Self { finest: Matrix::new(mesh, periodic), scratch: vec![0.0; mesh.size()], levels, inverse_volumes }
    }

    /// A face conducts as its area times its mobility.
    #[inline(never)]
    pub fn set_conductances(&mut self, areas: &[Vec<f32>; 2], mobilities: &[Vec<f32>; 2]) {
        let mesh = self.finest.mesh;
        for axis in 0..2 {
            let (area, mobility) = (mesh.view(&areas[axis], 0), mesh.view(&mobilities[axis], 0));
            for (k, conductance) in mesh.view_mut(&mut self.finest.conductances[axis]).iter_mut().enumerate() {
                *conductance = (single(area[k]) * single(mobility[k])).to_array();
            }
        }
        self.finest.invert_diagonal();
        let mut finer = &self.finest;
        for level in &mut self.levels {
            level.coarsen(finer);
            finer = &level.matrix;
        }
    }
}

impl System for Multigrid {
    fn apply(&mut self, vector: &mut [f32], image: &mut [f32]) {
        self.finest.pass(vector, &self.scratch, image, |_, product, _, weight| within(weight, product));
    }

    fn precondition(&mut self, residual: &[f32], correction: &mut [f32]) {
        cycle(&self.finest, residual, correction, &mut self.scratch, &mut self.levels);
    }

    fn weights(&self) -> &[f32] {
        &self.inverse_volumes
    }
}

fn cycle(matrix: &Matrix, rhs: &[f32], solution: &mut [f32], scratch: &mut [f32], coarser: &mut [Level]) {
    let Some((next, rest)) = coarser.split_first_mut() else { return matrix.start(rhs, solution, 1.0) };
    matrix.start(rhs, scratch, WEIGHTS[0]);
    matrix.sweep(scratch, rhs, solution, WEIGHTS[1]);
    matrix.pass(solution, rhs, scratch, |_, product, rhs, weight| within(weight, rhs - product));
    next.restrict(&matrix.mesh, scratch);
    cycle(&next.matrix, &next.rhs, &mut next.solution, &mut next.scratch, rest);
    next.prolong(matrix, solution);
    matrix.sweep(solution, rhs, scratch, WEIGHTS[1]);
    matrix.sweep(scratch, rhs, solution, WEIGHTS[0]);
}

impl Matrix {
    fn new(mesh: StaggeredMesh, periodic: [bool; 2]) -> Self {
        let zeros = || vec![0.0; mesh.size()];
        Self { mesh, periodic, conductances: [zeros(), zeros()], inverse_diagonal: zeros() }
    }

    /// The conductances before and after each cell, along the first axis and then the second.
    #[inline(always)]
    fn around(&self) -> [&[[f32; 4]]; 4] {
        let (mesh, [first, second]) = (&self.mesh, &self.conductances);
        [mesh.view(first, 0), mesh.view(first, mesh.step(0)), mesh.view(second, 0), mesh.view(second, 1)]
    }

    #[inline(never)]
    fn invert_diagonal(&mut self) {
        let (mesh, mut inverses) = (self.mesh, std::mem::take(&mut self.inverse_diagonal));
        let ([a, b, c, d], out) = (self.around(), mesh.view_mut(&mut inverses));
        for k in 0..mesh.quads() {
            let diagonal = (single(a[k]) + single(b[k])) + (single(c[k]) + single(d[k]));
            out[k] = within(diagonal.to_array(), f32x4::ONE / diagonal).to_array();
        }
        // The ghosts beside an open or periodic side have a face too.
        inverses[mesh.place([mesh.shape[0] as i32, 0])..].fill(0.0);
        for row in inverses[mesh.first..].chunks_mut(mesh.stride) {
            (row[mesh.shape[1]], row[mesh.stride - 1]) = (0.0, 0.0);
        }
        self.inverse_diagonal = inverses;
    }

    /// A sweep from zero.
    #[inline(never)]
    fn start(&self, rhs: &[f32], out: &mut [f32], weight: f32) {
        let mesh = &self.mesh;
        let (rhs, inverses, out) = (mesh.view(rhs, 0), mesh.view(&self.inverse_diagonal, 0), mesh.view_mut(out));
        for k in 0..mesh.quads() {
            out[k] = (single(rhs[k]) * single(inverses[k]) * weight).to_array();
        }
    }

    fn sweep(&self, vector: &mut [f32], rhs: &[f32], out: &mut [f32], weight: f32) {
        self.pass(vector, rhs, out, move |own, product, rhs, inverse| {
            own + (rhs - product) * (single(inverse) * weight)
        });
    }

    /// `finish` gets a cell's value, its row of the matrix times the vector, its right side and its inverse diagonal.
    /// Differences come first, because in a bubble they are far smaller than the values.
    #[inline(never)]
    fn pass(
        &self,
        vector: &mut [f32],
        rhs: &[f32],
        out: &mut [f32],
        finish: impl Fn(f32x4, f32x4, f32x4, [f32; 4]) -> f32x4,
    ) {
        let (mesh, [a, b, c, d]) = (&self.mesh, self.around());
        mesh.wrap(vector, self.periodic);
        let (before, after) = (mesh.view(vector, -mesh.step(0)), mesh.view(vector, mesh.step(0)));
        let (left, middle, right) = (mesh.view(vector, -1), mesh.view(vector, 0), mesh.view(vector, 1));
        let (rhs, inverses, out) = (mesh.view(rhs, 0), mesh.view(&self.inverse_diagonal, 0), mesh.view_mut(out));
        for k in 0..mesh.quads() {
            let own = single(middle[k]);
            let flux = |conductance: &[[f32; 4]], other: &[[f32; 4]]| single(conductance[k]) * (own - single(other[k]));
            let product = (flux(a, before) + flux(b, after)) + (flux(c, left) + flux(d, right));
            out[k] = finish(own, product, single(rhs[k]), inverses[k]).to_array();
        }
    }
}

impl Level {
    #[inline(never)]
    fn coarsen(&mut self, finer: &Matrix) {
        let (mesh, fine, shifts) = (self.matrix.mesh, finer.mesh, self.shifts);
        for axis in 0..2 {
            let (given, conductances) = (&finer.conductances[axis], &mut self.matrix.conductances[axis]);
            // Past the end of an odd axis, the second face is a ghost that does not conduct.
            let (beside, second) = (fine.step(1 - axis) as usize, shifts[1 - axis] as f32);
            for row in 0..mesh.shape[0] + 1 - axis {
                let from = fine.first + (row << shifts[0]).min(fine.shape[0]) * fine.stride;
                for column in 0..mesh.shape[1] + axis {
                    let place = from + (column << shifts[1]).min(fine.shape[1]);
                    let ratio = at(&self.ratios[axis], if axis == 0 { row } else { column });
                    *at_mut(conductances, mesh.first + row * mesh.stride + column) =
                        (at(given, place) + second * at(given, place + beside)) * ratio;
                }
            }
        }
        self.matrix.invert_diagonal();
    }

    /// Sums the residual of the finer level, which is zero outside its cells.
    #[inline(never)]
    fn restrict(&mut self, fine: &StaggeredMesh, residual: &[f32]) {
        let (mesh, [down, along]) = (self.matrix.mesh, self.shifts);
        let (count, second) = (mesh.shape[1].div_ceil(4), down as f32);
        for row in 0..mesh.shape[0] {
            let from = fine.first + (row << down) * fine.stride;
            let (upper, lower) =
                (quads(residual, from, count << along), quads(residual, from + fine.stride, count << along));
            let both = |k: usize| (single(*at(upper, k)) + single(*at(lower, k)) * second).to_array();
            for (k, sum) in quads_mut(&mut self.rhs, mesh.first + row * mesh.stride, count).iter_mut().enumerate() {
                *sum = if along == 0 {
                    both(k)
                } else {
                    let (a, b) = (both(2 * k), both(2 * k + 1));
                    (single([a[0], a[2], b[0], b[2]]) + single([a[1], a[3], b[1], b[3]])).to_array()
                };
            }
        }
    }

    #[inline(never)]
    fn prolong(&self, finer: &Matrix, solution: &mut [f32]) {
        let (mesh, fine, [down, along]) = (self.matrix.mesh, finer.mesh, self.shifts);
        let count = mesh.shape[1].div_ceil(4);
        for row in 0..fine.shape[0] {
            let (to, coarse) = (
                fine.first + row * fine.stride,
                quads(&self.solution, mesh.first + (row >> down) * mesh.stride, count),
            );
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
        }
    }
}
