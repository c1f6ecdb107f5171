//! What stays the same throughout a flow: its parameters in the solver's units, and the geometry of its cells.
//!
//! Volumes and areas are over the volume of a plain cell. In an axisymmetric flow they are also times the radius.

use crate::flow::boundary::side::{Border, Side, driven_values};
use crate::flow::boundary::solid::Solid;
use crate::flow::grid::frame::{Frame, GHOSTS};
use crate::flow::grid::mesh::{Index, moved};
use crate::flow::grid::planes::Planes;
use crate::flow::setup::{Boundary, Setup};
use crate::simd::{Real, at_mut, each, fast_max};
use std::ops::Deref;

pub struct Domain {
    frame: Frame,
    /// The loops over a whole vector.
    pub planes: Planes,
    pub sides: [[Side; 2]; 3],
    /// The unit of density, in the caller's.
    pub density: f64,
    pub densities: [f64; 2],
    pub viscosities: [f64; 2],
    pub surface_tension: f64,
    pub gravity: [f64; 3],
    /// The cosine of the contact angle at the solids.
    pub wetting: f64,
    pub solid: Option<Solid>,
    /// The volume of each cell, as if no solid cut it. It is zero in a cell that no fluid can enter.
    pub cells: Vec<f32>,
    /// For the faces across each axis: the volume of the fluid that moves with one. It is zero at a wall, and at the end
    /// of a periodic axis, whose last face repeats its first.
    pub volumes: [Vec<f32>; 3],
    /// The area through which fluid can pass.
    pub areas: [Vec<f32>; 3],
    /// The inverse of the distance between the pressures on either side, or zero where the velocity is given.
    pub slopes: [Vec<f32>; 3],
    /// What the sides that move add to the faces and the ghosts of a velocity.
    pub driven: Vec<(u32, f64)>,
    /// The largest Courant number that those give a step of unit length.
    pub driven_rate: f64,
}

impl Deref for Domain {
    type Target = Frame;

    #[inline(always)]
    fn deref(&self) -> &Frame {
        &self.frame
    }
}

impl Domain {
    pub fn new(setup: &Setup, frame: Frame, solid: Option<Solid>) -> Self {
        let (length, density) = (frame.length, fast_max(setup.densities[0], setup.densities[1]));
        let sides = setup.sides.each_ref().map(|pair| pair.each_ref().map(|given| Side::new(given, length, density)));
        let (driven, driven_rate) = driven_values(&frame, &sides, solid.as_ref());
        let mut domain = Self {
            frame,
            planes: frame.mesh.vector_planes(),
            sides,
            density,
            densities: setup.densities.map(|own| own / density),
            viscosities: setup.viscosities.map(|own| own / density / (length * length)),
            surface_tension: setup.surface_tension / density / (length * length * length),
            gravity: setup.gravity.map(|own| own / length),
            wetting: setup.wetting,
            solid,
            cells: Vec::new(),
            volumes: Default::default(),
            areas: Default::default(),
            slopes: Default::default(),
            driven,
            driven_rate,
        };
        domain.measure_cells();
        domain
    }

    fn measure_cells(&mut self) {
        let mesh = self.mesh;
        for axis in mesh.axes() {
            let radius = |index: Index| self.radius(f64::from(index[0]) + if axis == 0 { 0.0 } else { 0.5 });
            let fraction = |index: Index| match self.side_at(axis, index[axis]) {
                _ if self.aperture(axis, index) == 0.0 => 0.0,
                None | Some(Boundary::Periodic) => 1.0,
                Some(Boundary::Open) => 0.5,
                Some(Boundary::Slip | Boundary::NoSlip | Boundary::Inflow) => 0.0,
            };
            let passes =
                |index: Index| fraction(index) > 0.0 || self.side_at(axis, index[axis]) == Some(Boundary::Inflow);
            let repeats = |index: Index| self.periodic[axis] && index[axis] as usize == mesh.shape[axis];
            let over_width = |holds: bool, value: f64| if holds { value / self.spacing[axis] } else { 0.0 };
            [self.volumes[axis], self.areas[axis], self.slopes[axis]] = [
                mesh.tabulate(1 << axis, &|index| if repeats(index) { 0.0 } else { fraction(index) * radius(index) }),
                mesh.tabulate(1 << axis, &|index| {
                    over_width(passes(index), self.aperture(axis, index) * radius(index))
                }),
                mesh.tabulate(1 << axis, &|index| over_width(fraction(index) > 0.0, 1.0 / fraction(index))),
            ];
        }
        let is_live = |index: Index| {
            mesh.axes().any(|axis| (0..2).any(|side| self.slopes[axis][mesh.place(moved(index, axis, side))] > 0.0))
        };
        self.cells = mesh.tabulate(0, &|index| f64::from(is_live(index)) * self.radius(f64::from(index[0]) + 0.5));
    }

    /// The share of a face that no solid covers.
    pub fn aperture(&self, axis: usize, face: Index) -> f64 {
        self.solid.as_ref().map_or(1.0, |solid| solid.apertures[axis][self.mesh.place(face)].into())
    }

    /// The volume that enters through a side of a cell in a unit of time.
    pub fn inflow(&self, border: &Border, velocity: &[f64]) -> f64 {
        let place = self.mesh.place(border.face());
        f64::from(-border.outward())
            * f64::from(self.areas[border.axis][place])
            * velocity[border.axis * self.mesh.size + place]
    }

    /// The largest pressure that an open side adds.
    pub fn added_pressure(&self) -> f64 {
        self.sides.as_flattened().iter().map(|side| side.added_pressure.abs()).fold(0.0, fast_max)
    }

    pub fn has_contact_angle(&self) -> bool {
        self.solid.is_some() && self.wetting != 0.0 || self.sides.as_flattened().iter().any(|side| side.wetting != 0.0)
    }

    pub fn largest_viscosity(&self) -> f64 {
        fast_max(self.viscosities[0], self.viscosities[1])
    }

    /// The part of gravity that a pressure can bear. Along a periodic axis it drives the fluids instead.
    pub fn borne_gravity(&self) -> [f64; 3] {
        each(|axis| if self.periodic[axis] { 0.0 } else { self.gravity[axis] })
    }

    /// Sets the faces on the walls and the ghosts of a velocity that is multiplied by `scale`, with the sides that move.
    pub fn fill_velocity<T: Real>(&self, velocity: &mut [T], scale: f64) {
        self.fill_vector(velocity, GHOSTS);
        for &(place, value) in &self.driven {
            let slot = at_mut(velocity, place as usize);
            *slot = *slot + T::from_f64(value * scale);
        }
    }
}
