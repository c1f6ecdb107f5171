//! The box of a flow: its cells, the kind of each side, and how values go on past those.

use crate::exec;
use crate::flow::grid::mesh::{Ghosts, Index, Rules, StaggeredMesh};
use crate::flow::setup::{Boundary, Setup};
use crate::simd::{Real, each, fast_max, fast_min};

/// How far convection reads.
pub const GHOSTS: i32 = 3;

#[derive(Clone, Copy)]
pub struct Frame {
    pub mesh: StaggeredMesh,
    pub kinds: [[Boundary; 2]; 3],
    /// What a wall with friction multiplies the velocity along it by, in its ghosts. It is −1 without slip.
    pub reflections: [[f64; 2]; 3],
    pub periodic: [bool; 3],
    pub axisymmetric: bool,
    pub spacing: [f64; 3],
    /// The unit of length, in the caller's.
    pub length: f64,
}

impl Frame {
    pub fn new(setup: &Setup) -> Self {
        let axes = &setup.grid.axes;
        let length = axes.iter().map(|axis| axis.smallest_cell()).fold(f64::INFINITY, fast_min);
        Self {
            mesh: StaggeredMesh::new(axes.len(), each(|a| axes.get(a).map_or(1, |axis| axis.len)), GHOSTS as usize),
            kinds: each(|axis| each(|side| setup.sides[axis][side].kind)),
            reflections: each(|axis| {
                each(|side| {
                    let (slip, cell) = (
                        2.0 * setup.sides[axis][side].slip_length,
                        axes.get(axis).map_or(1.0, |own| own.smallest_cell()),
                    );
                    (slip - cell) / (slip + cell)
                })
            }),
            periodic: each(|a| axes.get(a).is_some_and(|axis| axis.periodic)),
            axisymmetric: setup.axisymmetric,
            spacing: each(|a| axes.get(a).map_or(1.0, |axis| axis.smallest_cell() / length)),
            length,
        }
    }

    /// The weight of what is so many cells along the first axis.
    #[inline(always)]
    pub fn radius(&self, cells: f64) -> f64 {
        if self.axisymmetric { cells * self.spacing[0] } else { 1.0 }
    }

    /// The side that a face is on, if any.
    pub fn side_at(&self, axis: usize, face: i32) -> Option<Boundary> {
        [0, self.mesh.shape[axis] as i32].iter().position(|&end| face == end).map(|side| self.kinds[axis][side])
    }

    pub fn is_closed(&self) -> bool {
        !self.kinds.as_flattened().contains(&Boundary::Open)
    }

    pub fn largest_cell(&self) -> f64 {
        self.spacing.into_iter().fold(1.0, fast_max)
    }

    /// How a component of the velocity goes on past sides at rest, or else a value in the cells.
    pub fn ghosts(&self, component: Option<usize>) -> Rules {
        each(|axis| {
            each(|side| match self.kinds[axis][side] {
                Boundary::Periodic => Ghosts::Wrapped,
                Boundary::Open => Ghosts::Constant,
                Boundary::Slip | Boundary::NoSlip if component == Some(axis) => Ghosts::Odd,
                Boundary::NoSlip if component.is_some() => Ghosts::Scaled(self.reflections[axis][side]),
                Boundary::Inflow if component.is_some() => Ghosts::Odd,
                Boundary::Slip | Boundary::NoSlip | Boundary::Inflow => Ghosts::Even,
            })
        })
    }

    /// Sets the faces on the walls and the ghosts of a vector, as if no side moved.
    pub fn fill_vector<T: Real>(&self, vector: &mut [T], depth: i32) {
        exec::for_each(vector.chunks_mut(self.mesh.size).enumerate(), |(axis, component)| {
            self.mesh.fill(component, self.ghosts(Some(axis)), Some(axis), depth);
        });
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
