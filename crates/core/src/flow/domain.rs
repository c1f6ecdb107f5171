//! What stays the same throughout a flow: its parameters in the solver's units, and the geometry of its cells.
//!
//! Volumes and areas are over the volume of a plane cell. In an axisymmetric flow they are also times the radius.

use super::mesh::{Ghosts, StaggeredMesh};
use super::{Boundary, Setup};
use crate::simd::Real;

/// How far convection reads.
pub const GHOSTS: i32 = 3;

pub struct Domain {
    pub mesh: StaggeredMesh,
    pub boundaries: [[Boundary; 2]; 2],
    pub periodic: [bool; 2],
    pub axisymmetric: bool,
    pub spacing: [f64; 2],
    /// The units of length and density, in the caller's.
    pub length: f64,
    pub density: f64,
    pub densities: [f64; 2],
    pub viscosities: [f64; 2],
    pub surface_tension: f64,
    pub gravity: [f64; 2],
    /// The volume of each cell.
    pub cells: Vec<f32>,
    /// For the faces across each axis: the volume of the fluid that moves with one. It is zero at a wall, and at the end
    /// of a periodic axis, whose last face repeats its first.
    pub volumes: [Vec<f32>; 2],
    /// The area through which fluid can pass.
    pub areas: [Vec<f32>; 2],
    /// The inverse of the distance between the pressures on either side, or zero at a wall.
    pub slopes: [Vec<f32>; 2],
}

impl Domain {
    pub fn new(setup: &Setup) -> Self {
        let axes = [&setup.grid.axes[0], &setup.grid.axes[1]];
        let [a, b] = axes.map(|axis| axis.smallest_cell());
        let (length, density) = (a.min(b), setup.densities[0].max(setup.densities[1]));
        let mut domain = Self {
            mesh: StaggeredMesh::new(axes.map(|axis| axis.len), GHOSTS as usize),
            boundaries: setup.boundaries,
            periodic: axes.map(|axis| axis.periodic),
            axisymmetric: setup.axisymmetric,
            spacing: [a / length, b / length],
            length,
            density,
            densities: setup.densities.map(|own| own / density),
            viscosities: setup.viscosities.map(|own| own / density / (length * length)),
            surface_tension: setup.surface_tension / density / (length * length * length),
            gravity: setup.gravity.map(|own| own / length),
            cells: Vec::new(),
            volumes: Default::default(),
            areas: Default::default(),
            slopes: Default::default(),
        };
        let mesh = domain.mesh;
        domain.cells = mesh.tabulate([0, 0], &|[row, _]| domain.radius(row as f64 + 0.5));
        for axis in 0..2 {
            let mut extra = [0, 0];
            extra[axis] = 1;
            let radius = |row: usize| domain.radius(row as f64 + 0.5 * axis as f64);
            let over_width =
                |fraction: f64, value: f64| if fraction > 0.0 { value / domain.spacing[axis] } else { 0.0 };
            let fraction = |index: [usize; 2]| domain.fraction(axis, index[axis]);
            let repeats = |index: [usize; 2]| domain.periodic[axis] && index[axis] == mesh.shape[axis];
            [domain.volumes[axis], domain.areas[axis], domain.slopes[axis]] = [
                mesh.tabulate(extra, &|index| if repeats(index) { 0.0 } else { fraction(index) * radius(index[0]) }),
                mesh.tabulate(extra, &|index| over_width(fraction(index), radius(index[0]))),
                mesh.tabulate(extra, &|index| over_width(fraction(index), 1.0 / fraction(index))),
            ];
        }
        domain
    }

    /// The weight of what is so many cells along the first axis.
    #[inline(always)]
    pub fn radius(&self, cells: f64) -> f64 {
        if self.axisymmetric { cells * self.spacing[0] } else { 1.0 }
    }

    /// The side that a face is on, if any.
    pub fn side(&self, axis: usize, face: usize) -> Option<Boundary> {
        [0, self.mesh.shape[axis]].iter().position(|&end| face == end).map(|side| self.boundaries[axis][side])
    }

    /// How much of a cell moves with a face.
    fn fraction(&self, axis: usize, face: usize) -> f64 {
        match self.side(axis, face) {
            None | Some(Boundary::Periodic) => 1.0,
            Some(Boundary::Open) => 0.5,
            Some(Boundary::Slip | Boundary::NoSlip) => 0.0,
        }
    }

    pub fn is_closed(&self) -> bool {
        !self.boundaries.as_flattened().contains(&Boundary::Open)
    }

    pub fn largest_viscosity(&self) -> f64 {
        self.viscosities[0].max(self.viscosities[1])
    }

    pub fn largest_cell(&self) -> f64 {
        self.spacing[0].max(self.spacing[1])
    }

    /// How a component of the velocity goes on past the sides, or else a value in the cells.
    pub fn ghosts(&self, component: Option<usize>) -> [[Ghosts; 2]; 2] {
        [0, 1].map(|axis| {
            self.boundaries[axis].map(|boundary| match boundary {
                Boundary::Periodic => Ghosts::Wrapped,
                Boundary::Open => Ghosts::Constant,
                Boundary::Slip if component == Some(axis) => Ghosts::Odd,
                Boundary::NoSlip if component.is_some() => Ghosts::Odd,
                Boundary::Slip | Boundary::NoSlip => Ghosts::Even,
            })
        })
    }

    /// Sets the faces on the walls and the ghosts of a vector, whose components follow one another in one array.
    pub fn fill_vector<T: Real>(&self, vector: &mut [T], depth: i32) {
        for (axis, component) in vector.chunks_mut(self.mesh.size()).enumerate() {
            self.mesh.fill(component, self.ghosts(Some(axis)), Some(axis), [depth; 2]);
        }
    }

    /// The cell that an index past the sides stands for.
    #[inline(always)]
    pub fn mirrored(&self, axis: usize, index: i32) -> i32 {
        let len = self.mesh.shape[axis] as i32;
        match index {
            _ if (0..len).contains(&index) => index,
            _ if self.periodic[axis] => index.rem_euclid(len),
            _ => if index < 0 { -1 - index } else { 2 * len - 1 - index }.clamp(0, len - 1),
        }
    }
}
