//! Finds the pressure whose gradient over the density takes the divergence out of an acceleration.
//!
//! The residual is taken in double precision, and solved for in single, for as many rounds as the tolerance needs.

use crate::flow::domain::Domain;
use crate::flow::grid::mesh::moved;
use crate::flow::grid::planes::Plane;
use crate::flow::grid::vectors::{clear, copy};
use crate::flow::linear::conjugate_gradient::{ConjugateGradient, StoppingRule, System};
use crate::flow::linear::multigrid::Multigrid;
use crate::simd::lanes::{double, narrow, single, widen};
use wide::f64x4;

/// How far one round can lower the residual in single precision.
const ROUND_REDUCTION: f64 = 1e-5;
/// Three rounds reach the rounding of double precision. The others are for those that stall at a large ratio of densities.
const MAX_ROUNDS: u32 = 12;
/// Multigrid needs about ten iterations, so a round that takes this many has stalled.
const MAX_ITERATIONS: u32 = 50;

/// The residual that rounding leaves, over the largest term of an acceleration.
pub const ROUNDING: f64 = 2e-14;

/// A round aims this far below the tolerance, so that its rounding does not call for one more.
const SAFETY: f64 = 0.9;

/// Reducing a small first residual tightens the tolerance by at most this factor. Beyond it lies only the rounding of
/// the velocity.
const MAX_TIGHTENING: f64 = 1e-9;

pub struct Projection {
    poisson: Poisson,
    pub conjugate_gradient: ConjugateGradient,
    /// For each cell, the net inflow: minus the divergence, times its volume.
    inflows: Vec<f64>,
    /// The sum of the cells' volumes.
    volume: f64,
}

struct Poisson {
    multigrid: Multigrid,
    scratch: Vec<f32>,
    /// What turns a net inflow into a divergence. The widest face of a cut cell stands for its volume.
    weights: Vec<f32>,
}

impl System for Poisson {
    fn apply(&mut self, vector: &mut [f32], product: &mut [f32]) {
        self.multigrid.apply(vector, product);
    }

    fn precondition(&mut self, residual: &[f32], correction: &mut [f32]) {
        self.multigrid.cycle(residual, correction, &mut self.scratch);
    }

    fn weights(&self) -> &[f32] {
        &self.weights
    }
}

/// What is to have no divergence: `given − mobility · Δp + rate · velocity`.
pub struct Projected<'a> {
    pub given: &'a [f64],
    pub velocity: &'a [f64],
    pub rate: f64,
    /// The most divergence to leave, and the largest fraction of that at the start. A smooth residual stands for a large
    /// error, and so a small one must be reduced too, unless it is as small as the rounding of the velocity.
    pub tolerance: f64,
    pub reduction: f64,
}

impl Projection {
    pub fn new(domain: &Domain) -> Self {
        let mesh = domain.mesh;
        let weights = mesh.tabulate(0, &|cell| {
            let widest = mesh
                .sides()
                .map(|(axis, side)| domain.aperture(axis, moved(cell, axis, side as i32)))
                .fold(0.0, f64::max);
            let volume = f64::from(domain.cells[mesh.place(cell)]);
            if volume > 0.0 { 1.0 / (volume * widest) } else { 0.0 }
        });
        let multigrid = Multigrid::new(mesh, domain.spacing, domain.periodic, false);
        Self {
            poisson: Poisson { multigrid, scratch: mesh.zeros(), weights },
            conjugate_gradient: ConjugateGradient::new(mesh.size, mesh.planes()),
            inflows: mesh.zeros(),
            volume: domain.cells.iter().copied().map(f64::from).sum(),
        }
    }

    /// Sets the matrix for the mobilities of the faces. A face conducts as its area times its mobility.
    #[inline(never)]
    pub fn with<'a>(&'a mut self, domain: &'a Domain, mobilities: &'a [Vec<f32>; 3]) -> Projector<'a> {
        self.poisson.multigrid.set_matrix(usize::MAX, |matrix| {
            for axis in domain.mesh.axes() {
                domain.mesh.planes().each(&mut matrix.conductances[axis][..], |plane, conductances| {
                    let (area, mobility) = (plane.view(&domain.areas[axis], 0), plane.view(&mobilities[axis], 0));

                    (0..plane.quads).for_each(|k| conductances[k] = (single(area[k]) * single(mobility[k])).to_array());
                });
            }
        });
        Projector { domain, mobilities, own: self }
    }

    /// For `acceleration + rate · velocity`. Returns the largest divergence, and the sum of the net inflows.
    #[inline(never)]
    fn find_inflows(&mut self, domain: &Domain, acceleration: &[f64], velocity: &[f64], rate: f64) -> [f64; 2] {
        let mesh = &domain.mesh;
        let (mut largest, mut total) = (f64x4::ZERO, f64x4::ZERO);
        let find = |plane: Plane, inflows: &mut [[f64; 4]]| {
            let (weights, mut largest, mut total) = (plane.view(&self.poisson.weights, 0), f64x4::ZERO, f64x4::ZERO);
            for axis in mesh.axes() {
                let (start, is_last) = ((axis * mesh.size) as isize, axis == mesh.last_axis());
                let face = |offset: isize| {
                    let [a, u] = [plane.view(acceleration, start + offset), plane.view(velocity, start + offset)];
                    let area = plane.view(&domain.areas[axis], offset);
                    move |k: usize| widen(area[k]) * (double(a[k]) + double(u[k]) * rate)
                };
                let (before, after) = (face(0), face(mesh.step(axis)));
                for k in 0..plane.quads {
                    let mut inflow = before(k) - after(k);
                    if axis > 0 {
                        inflow += double(inflows[k]);
                    }
                    if is_last {
                        let weight = widen(weights[k]);
                        inflow &= weight.simd_gt(f64x4::ZERO);
                        (largest, total) = (largest.fast_max((inflow * weight).abs()), total + inflow);
                    }
                    inflows[k] = inflow.to_array();
                }
            }
            (largest, total)
        };
        mesh.planes().gather(&mut self.inflows[..], find, |(most, sum)| {
            (largest, total) = (largest.fast_max(most), total + sum)
        });
        [largest.fast_reduce_max(), total.reduce_add()]
    }

    /// Sets the residual to the net inflows over `scale`. In a closed box they must sum to zero, rounding included.
    #[inline(never)]
    fn load(&mut self, domain: &Domain, total: f64, scale: f64) {
        let (mean, factor) = (if domain.is_closed() { total / self.volume } else { 0.0 }, 1.0 / scale);
        domain.mesh.planes().each(&mut self.conjugate_gradient.residual[..], |plane, residual| {
            let (inflows, cells) = (plane.view(&self.inflows, 0), plane.view(&domain.cells, 0));

            (0..plane.quads)
                .for_each(|k| residual[k] = narrow((double(inflows[k]) - widen(cells[k]) * mean) * factor).to_array());
        });
    }
}

/// A projection whose matrix is set.
pub struct Projector<'a> {
    domain: &'a Domain,
    mobilities: &'a [Vec<f32>; 3],
    own: &'a mut Projection,
}

impl Projector<'_> {
    /// Sets `inflows` to those of `acceleration + rate · velocity`, over the `scale` that is given or else over the largest
    /// divergence. Returns that divergence.
    pub fn inflows(
        &mut self,
        [acceleration, velocity]: [&[f64]; 2],
        rate: f64,
        scale: Option<f64>,
        inflows: &mut [f32],
    ) -> f64 {
        let [largest, total] = self.own.find_inflows(self.domain, acceleration, velocity, rate);
        self.own.load(self.domain, total, scale.unwrap_or(largest + 1e-300));
        copy(self.domain.mesh.planes(), inflows, &self.own.conjugate_gradient.residual);
        if total.is_finite() { largest } else { f64::NAN }
    }

    pub fn weights(&self) -> &[f32] {
        &self.own.poisson.weights
    }

    /// Sets the `pressure` that takes out some `inflows`, but for a `share` of them.
    pub fn estimate(&mut self, inflows: &[f32], share: f64, pressure: &mut [f64]) {
        let Projection { poisson, conjugate_gradient: solver, .. } = self.own;
        copy(self.domain.mesh.planes(), &mut solver.residual, inflows);
        clear(pressure);
        let scale = solver.normalise(&poisson.weights);
        solver.solve(poisson, pressure, scale, StoppingRule { tolerance: share, max_iterations: MAX_ITERATIONS });
    }

    /// Improves `pressure`, whose ghosts hold that of the open sides, and sets the `acceleration` that it leaves.
    pub fn solve(&mut self, problem: &Projected, pressure: &mut [f64], acceleration: &mut [f64]) -> bool {
        let Self { domain, mobilities, own } = self;
        let mut tolerance = problem.tolerance;
        for round in 0..MAX_ROUNDS {
            domain.mesh.wrap(pressure, domain.periodic);
            let floor = ROUNDING * accelerate(domain, mobilities, problem.given, pressure, acceleration);
            let [residual, total] = own.find_inflows(domain, acceleration, problem.velocity, problem.rate);
            if round == 0 {
                // `clamp` would link the formatting of floats, for its panic.
                tolerance = (problem.reduction * residual).max(MAX_TIGHTENING * tolerance).min(tolerance);
            }
            tolerance = tolerance.max(floor);
            if !total.is_finite() || residual <= tolerance {
                return total.is_finite();
            }
            own.load(domain, total, residual);
            let stopping = StoppingRule {
                tolerance: ROUND_REDUCTION.max(SAFETY * tolerance / residual),
                max_iterations: MAX_ITERATIONS,
            };
            // If rounding stalls a round, the next starts afresh from the true residual.
            own.conjugate_gradient.solve(&mut own.poisson, pressure, residual, stopping);
        }
        false
    }
}

/// Sets the acceleration that is `given`, with that by a pressure. Returns the largest term.
/// The acceleration is zero where there is no face to move.
#[inline(never)]
pub fn accelerate(
    domain: &Domain,
    mobilities: &[Vec<f32>; 3],
    given: &[f64],
    pressure: &[f64],
    acceleration: &mut [f64],
) -> f64 {
    let (mesh, mut largest) = (&domain.mesh, f64x4::ZERO);
    let set = |plane: Plane, out: &mut [[f64; 4]]| {
        let ((axis, own), mut largest) = (mesh.in_component(plane), f64x4::ZERO);
        let (before, after) = (own.view(pressure, -mesh.step(axis)), own.view(pressure, 0));
        let (given, mobilities) = (plane.view(given, 0), own.view(&mobilities[axis], 0));
        for k in 0..plane.quads {
            let (mobility, after) = (widen(mobilities[k]), double(after[k]));
            let given = double(given[k]) & mobility.simd_gt(f64x4::ZERO);
            out[k] = (given - mobility * (after - double(before[k]))).to_array();
            largest = largest.fast_max(given.abs() + mobility * after.abs());
        }
        largest
    };
    domain.planes.gather(acceleration, set, |own| largest = largest.fast_max(own));
    largest.fast_reduce_max()
}
