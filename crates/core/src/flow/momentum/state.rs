//! The velocity of a flow, and what else one step hands to the next.

use crate::flow::domain::Domain;
use crate::flow::grid::planes::Plane;
use crate::simd::each;
use crate::simd::lanes::{double, widen};
use wide::f64x4;

/// A vector has one component after the other, and is zero outside the faces that move.
#[derive(Clone)]
pub struct State {
    pub velocity: Vec<f64>,
    /// The Courant number that it gives a step of unit length.
    pub cfl_rate: f64,
    /// In the middle of the last step.
    pub pressure: Vec<f64>,
    /// The fraction of the outer fluid then, which gave the velocity its mass.
    pub heaviside: Vec<f32>,
    /// The accelerations in that step: that by pressure, which includes tension and gravity, and that by viscosity.
    pub pressure_acceleration: Vec<f64>,
    pub viscous_acceleration: Vec<f64>,
    /// The largest acceleration by all terms, and the rate at which viscosity was bringing the flow to rest.
    pub acceleration: f64,
    pub decay: f64,
}

impl State {
    pub fn at_rest(domain: &Domain) -> Self {
        let [velocity, pressure_acceleration, viscous_acceleration] = [(); 3].map(|()| domain.mesh.zero_vector());
        Self {
            velocity,
            cfl_rate: 0.0,
            pressure: domain.mesh.zeros(),
            heaviside: domain.mesh.zeros(),
            pressure_acceleration,
            viscous_acceleration,
            acceleration: 0.0,
            decay: 0.0,
        }
    }

    /// Keeps only a `fraction` of the change in the pressure and the accelerations since an `earlier` state.
    pub fn blend_with(&mut self, earlier: &Self, fraction: f64) {
        let fade = |(new, old): (&mut f64, &f64)| *new = old + fraction * (*new - old);
        self.pressure.iter_mut().zip(&earlier.pressure).for_each(fade);
        self.pressure_acceleration.iter_mut().zip(&earlier.pressure_acceleration).for_each(fade);
        self.viscous_acceleration.iter_mut().zip(&earlier.viscous_acceleration).for_each(fade);
        fade((&mut self.acceleration, &earlier.acceleration));
    }
}

/// The largest `Σ |u| / h` of a cell, with the faster of its faces along each axis, or else that of a side that moves.
#[inline(never)]
pub fn cfl_rate(domain: &Domain, velocity: &[f64]) -> f64 {
    let (mesh, mut most) = (&domain.mesh, f64x4::splat(domain.driven_rate));
    // A plane counts its last axis twice, the second time for nothing.
    let axes = [0, 1, mesh.last_axis()];
    let scales = [0, 1, 2].map(|axis| f64::from(axis < mesh.dimensions) / domain.spacing[axis]);
    let of = |plane: Plane, ()| {
        let mut most = f64x4::ZERO;
        let faces: [[_; 2]; 3] =
            each(|i| each(|side| plane.view(&velocity[axes[i] * mesh.size..], side as isize * mesh.step(i))));
        let cells = plane.view(&domain.cells, 0);
        for k in 0..plane.quads {
            let rate = |i: usize| double(faces[i][0][k]).abs().fast_max(double(faces[i][1][k]).abs()) * scales[i];
            most = most.fast_max((rate(0) + rate(1) + rate(2)) & widen(cells[k]).simd_gt(f64x4::ZERO));
        }
        most
    };
    mesh.planes().gather((), of, |own| most = most.fast_max(own));
    most.fast_reduce_max()
}
