//! What stays the same throughout a flow: its parameters in the solver's units, and the geometry of its cells.
//!
//! Volumes and areas are over the volume of a plain cell. In an axisymmetric flow they are also times the radius.

use super::mesh::{Ghosts, Index, Plane, Rules, StaggeredMesh, moved};
use super::sides::{self, Side};
use super::solid::Solid;
use super::{Boundary, Setup};
use crate::simd::{Real, at_mut, each, fast_max, fast_min};

/// How far convection reads.
pub const GHOSTS: i32 = 3;

pub struct Domain {
    pub mesh: StaggeredMesh,
    /// The loops over a whole vector.
    pub planes: Vec<Plane>,
    pub sides: [[Side; 2]; 3],
    pub periodic: [bool; 3],
    pub axisymmetric: bool,
    pub spacing: [f64; 3],
    /// The units of length and density, in the caller's.
    pub length: f64,
    pub density: f64,
    pub densities: [f64; 2],
    pub viscosities: [f64; 2],
    pub surface_tension: f64,
    pub gravity: [f64; 3],
    /// The cosine of the contact angle.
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

impl Domain {
    /// [`Self::add_cells`] must follow.
    pub fn new(setup: &Setup) -> Self {
        let axes = &setup.grid.axes;
        let length = axes.iter().map(|axis| axis.smallest_cell()).fold(f64::INFINITY, fast_min);
        let density = fast_max(setup.densities[0], setup.densities[1]);
        let mesh = StaggeredMesh::new(axes.len(), each(|a| axes.get(a).map_or(1, |axis| axis.len)), GHOSTS as usize);
        Self {
            mesh,
            planes: mesh.vector_planes(),
            sides: setup.sides.each_ref().map(|pair| pair.each_ref().map(|given| Side::new(given, length))),
            periodic: each(|a| axes.get(a).is_some_and(|axis| axis.periodic)),
            axisymmetric: setup.axisymmetric,
            spacing: each(|a| axes.get(a).map_or(1.0, |axis| axis.smallest_cell() / length)),
            length,
            density,
            densities: setup.densities.map(|own| own / density),
            viscosities: setup.viscosities.map(|own| own / density / (length * length)),
            surface_tension: setup.surface_tension / density / (length * length * length),
            gravity: setup.gravity.map(|own| own / length),
            wetting: setup.wetting,
            solid: None,
            cells: Vec::new(),
            volumes: Default::default(),
            areas: Default::default(),
            slopes: Default::default(),
            driven: Vec::new(),
            driven_rate: 0.0,
        }
    }

    pub fn add_cells(&mut self, solid: Option<Solid>) {
        self.solid = solid;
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
        (self.driven, self.driven_rate) = sides::driven_values(self);
    }

    /// The share of a face that no solid covers.
    pub fn aperture(&self, axis: usize, face: Index) -> f64 {
        self.solid.as_ref().map_or(1.0, |solid| solid.apertures[axis][self.mesh.place(face)].into())
    }

    /// The weight of what is so many cells along the first axis.
    #[inline(always)]
    pub fn radius(&self, cells: f64) -> f64 {
        if self.axisymmetric { cells * self.spacing[0] } else { 1.0 }
    }

    /// The side that a face is on, if any.
    pub fn side_at(&self, axis: usize, face: i32) -> Option<Boundary> {
        [0, self.mesh.shape[axis] as i32].iter().position(|&end| face == end).map(|side| self.sides[axis][side].kind)
    }

    pub fn is_closed(&self) -> bool {
        self.sides.as_flattened().iter().all(|side| side.kind != Boundary::Open)
    }

    pub fn largest_viscosity(&self) -> f64 {
        fast_max(self.viscosities[0], self.viscosities[1])
    }

    pub fn largest_cell(&self) -> f64 {
        self.spacing.into_iter().fold(1.0, fast_max)
    }

    /// The part of gravity that a pressure can bear. Along a periodic axis it drives the fluids instead.
    pub fn borne_gravity(&self) -> [f64; 3] {
        each(|axis| if self.periodic[axis] { 0.0 } else { self.gravity[axis] })
    }

    /// How a component of the velocity goes on past sides at rest, or else a value in the cells.
    pub fn ghosts(&self, component: Option<usize>) -> Rules {
        each(|axis| {
            each(|side| match self.sides[axis][side].kind {
                Boundary::Periodic => Ghosts::Wrapped,
                Boundary::Open => Ghosts::Constant,
                Boundary::Slip if component == Some(axis) => Ghosts::Odd,
                Boundary::NoSlip | Boundary::Inflow if component.is_some() => Ghosts::Odd,
                Boundary::Slip | Boundary::NoSlip | Boundary::Inflow => Ghosts::Even,
            })
        })
    }

    /// Sets the faces on the walls and the ghosts of a vector, as if no side moved.
    pub fn fill_vector<T: Real>(&self, vector: &mut [T], depth: i32) {
        for (axis, component) in vector.chunks_mut(self.mesh.size).enumerate() {
            self.mesh.fill(component, self.ghosts(Some(axis)), Some(axis), depth);
        }
    }

    /// The same for a velocity that is multiplied by `scale`, with the sides that move.
    pub fn fill_velocity<T: Real>(&self, velocity: &mut [T], scale: f64) {
        self.fill_vector(velocity, GHOSTS);
        for &(place, value) in &self.driven {
            let slot = at_mut(velocity, place as usize);
            *slot = *slot + T::from_f64(value * scale);
        }
    }

    /// The cell that an index past the sides stands for.
    #[inline(always)]
    pub fn mirrored(&self, index: Index) -> Index {
        each(|axis| match (index[axis], self.mesh.shape[axis] as i32) {
            (own, len) if (own as u32) < len as u32 => own,
            (own, len) => self.image(axis, own, len),
        })
    }

    #[inline(never)]
    fn image(&self, axis: usize, index: i32, len: i32) -> i32 {
        if self.periodic[axis] {
            index.rem_euclid(len)
        } else {
            if index < 0 { -1 - index } else { 2 * len - 1 - index }.max(0).min(len - 1)
        }
    }
}
