//! The sides of the box: what moves there, and what lies beyond.

use crate::flow::boundary::solid::Solid;
use crate::flow::grid::frame::{Frame, GHOSTS};
use crate::flow::grid::mesh::{Index, StaggeredMesh, for_each_index, moved};
use crate::flow::setup::{Boundary, SideSetup};
use crate::simd::fast_max;

/// Its lists have an entry for each cell along it, in C order.
pub struct Side {
    pub kind: Boundary,
    /// The sign of the level set in the fluid that enters, if that is named.
    pub fluid: Option<f64>,
    /// For each axis, one value or a list. It is empty for a side at rest.
    pub velocity: Vec<Vec<f64>>,
    /// The cosine of the contact angle, and what an open side adds to the pressure at rest.
    pub wetting: f64,
    pub added_pressure: f64,
    /// On a side that fluid passes: the level set and the pressure beyond it, and whether the fluid is coming in.
    pub far: Vec<f64>,
    pub pressure: Vec<f64>,
    pub is_entering: Vec<bool>,
}

impl Side {
    pub fn new(
        &SideSetup { kind, fluid, ref velocity, wetting, pressure, .. }: &SideSetup,
        length: f64,
        density: f64,
    ) -> Self {
        let velocity = velocity.iter().map(|values| values.iter().map(|value| value / length).collect()).collect();
        Self {
            kind,
            fluid,
            velocity,
            wetting,
            added_pressure: pressure / density / (length * length),
            far: Vec::new(),
            pressure: Vec::new(),
            is_entering: Vec::new(),
        }
    }
}

/// A cell beside a side.
#[derive(Clone, Copy)]
pub struct Border {
    pub axis: usize,
    pub side: usize,
    pub cell: Index,
}

impl Border {
    /// The cell at a side that is in line with any other.
    pub fn towards(mesh: &StaggeredMesh, axis: usize, side: usize, mut cell: Index) -> Self {
        cell[axis] = (side * (mesh.shape[axis] - 1)) as i32;
        Self { axis, side, cell }
    }

    /// Its entry in the lists of the side.
    pub fn number(&self, mesh: &StaggeredMesh) -> usize {
        (0..3).filter(|&a| a != self.axis).fold(0, |number, a| number * mesh.shape[a] + self.cell[a] as usize)
    }

    pub fn outward(&self) -> i32 {
        2 * self.side as i32 - 1
    }

    pub fn face(&self) -> Index {
        moved(self.cell, self.axis, self.side as i32)
    }
}

/// The cells along the sides that pass a test, in the order of the sides' lists.
pub fn borders(frame: &Frame, is_wanted: fn(Boundary) -> bool) -> Vec<Border> {
    let (mesh, mut found) = (&frame.mesh, Vec::new());
    for (axis, side) in mesh.sides() {
        let mut cells = mesh.indices(0);
        cells[axis] = 0..i32::from(is_wanted(frame.kinds[axis][side]));
        for_each_index(cells, |cell| found.push(Border::towards(mesh, axis, side, cell)));
    }
    found
}

/// What the sides that move add to a velocity, and their Courant number for a step of unit length.
/// A ghost is its mirror image, reflected about the side's velocity.
pub fn driven_values(frame: &Frame, sides: &[[Side; 2]; 3], solid: Option<&Solid>) -> (Vec<(u32, f64)>, f64) {
    let (mesh, mut values, mut rate) = (&frame.mesh, Vec::new(), 0.0);
    for (axis, side) in mesh.sides() {
        let mut own_rate = 0.0;
        for (component, given) in sides[axis][side].velocity.iter().enumerate() {
            let at = |index: Index| {
                let border = Border::towards(mesh, axis, side, frame.mirrored(index));
                let is_covered = solid.is_some_and(|solid| solid.apertures[axis][mesh.place(border.face())] == 0.0);
                if is_covered { 0.0 } else { given[border.number(mesh) % given.len()] }
            };
            let (mut across, mut most) = (mesh.indices(1 << component), 0.0);
            mesh.axes().filter(|&a| frame.periodic[a]).for_each(|a| across[a] = -GHOSTS..mesh.shape[a] as i32 + GHOSTS);
            across[axis] = 0..1;
            for_each_index(across, |index| {
                let is_normal = component == axis;
                let value = if is_normal { at(index) } else { 0.5 * (at(index) + at(moved(index, component, -1))) };
                let border = Border::towards(mesh, axis, side, index);
                let end = if is_normal { border.face() } else { border.cell };
                for layer in (i32::from(!is_normal)..=GHOSTS).filter(|_| value != 0.0) {
                    let place = component * mesh.size + mesh.place(moved(end, axis, layer * border.outward()));
                    values.push((
                        place as u32,
                        if layer == 0 { value } else { (1.0 - frame.reflections[axis][side]) * value },
                    ));
                }
                most = fast_max(most, value.abs());
            });
            own_rate += most / frame.spacing[component];
        }
        rate = fast_max(rate, own_rate);
    }
    (values, rate)
}
