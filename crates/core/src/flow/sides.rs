//! The sides of the box: what moves there, and what lies beyond.

use super::domain::{Domain, GHOSTS};
use super::mesh::{Index, StaggeredMesh, for_each_index, moved};
use super::{Boundary, Refusal, SideSetup};
use crate::simd::fast_max;

/// Its lists have an entry for each cell along it, in C order.
pub struct Side {
    pub kind: Boundary,
    /// The sign of the level set in the fluid that enters, if that is named.
    pub fluid: Option<f64>,
    /// For each axis, one value or a list. It is empty for a side at rest.
    velocity: Vec<Vec<f64>>,
    /// On a side that fluid passes: the level set and the pressure beyond it, and whether the fluid is coming in.
    pub far: Vec<f64>,
    pub pressure: Vec<f64>,
    pub is_entering: Vec<bool>,
}

impl Side {
    pub fn new(SideSetup { kind, fluid, velocity }: &SideSetup, length: f64) -> Self {
        let velocity = velocity.iter().map(|values| values.iter().map(|value| value / length).collect()).collect();
        Self { kind: *kind, fluid: *fluid, velocity, far: Vec::new(), pressure: Vec::new(), is_entering: Vec::new() }
    }

    pub fn passes_fluid(&self) -> bool {
        matches!(self.kind, Boundary::Open | Boundary::Inflow)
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

    /// The volume that enters in a unit of time.
    pub fn inflow(&self, domain: &Domain, velocity: &[f64]) -> f64 {
        let place = domain.mesh.place(self.face());
        f64::from(-self.outward())
            * f64::from(domain.areas[self.axis][place])
            * velocity[self.axis * domain.mesh.size + place]
    }
}

/// The cells along the sides that pass a test, in the order of the sides' lists.
pub fn borders(domain: &Domain, is_wanted: fn(&Side) -> bool) -> Vec<Border> {
    let (mesh, mut found) = (&domain.mesh, Vec::new());
    for (axis, side) in mesh.sides() {
        let mut cells = mesh.indices(0);
        cells[axis] = 0..i32::from(is_wanted(&domain.sides[axis][side]));
        for_each_index(cells, |cell| found.push(Border::towards(mesh, axis, side, cell)));
    }
    found
}

/// See [`Domain::driven`]. A ghost is twice the side's velocity less its mirror image.
pub fn driven_values(domain: &Domain) -> (Vec<(u32, f64)>, f64) {
    let (mesh, mut values, mut rate) = (&domain.mesh, Vec::new(), 0.0);
    for (axis, side) in mesh.sides() {
        let mut own_rate = 0.0;
        for (component, given) in domain.sides[axis][side].velocity.iter().enumerate() {
            let at = |index: Index| {
                let border = Border::towards(mesh, axis, side, domain.mirrored(index));
                let is_covered = domain.aperture(axis, border.face()) == 0.0;
                if is_covered { 0.0 } else { given[border.number(mesh) % given.len()] }
            };
            let (mut across, mut most) = (mesh.indices(1 << component), 0.0);
            mesh.axes()
                .filter(|&a| domain.periodic[a])
                .for_each(|a| across[a] = -GHOSTS..mesh.shape[a] as i32 + GHOSTS);
            across[axis] = 0..1;
            for_each_index(across, |index| {
                let is_normal = component == axis;
                let value = if is_normal { at(index) } else { 0.5 * (at(index) + at(moved(index, component, -1))) };
                let border = Border::towards(mesh, axis, side, index);
                let end = if is_normal { border.face() } else { border.cell };
                for layer in (i32::from(!is_normal)..=GHOSTS).filter(|_| value != 0.0) {
                    let place = component * mesh.size + mesh.place(moved(end, axis, layer * border.outward()));
                    values.push((place as u32, if layer == 0 { value } else { 2.0 * value }));
                }
                most = fast_max(most, value.abs());
            });
            own_rate += most / domain.spacing[component];
        }
        rate = fast_max(rate, own_rate);
    }
    (values, rate)
}

/// Checks that what is pumped in can get in, and that as much can get out.
pub fn check_inflow(domain: &Domain) -> Result<(), Refusal> {
    let (mesh, pumps) = (&domain.mesh, borders(domain, |side| side.kind == Boundary::Inflow));
    if domain.cells.iter().all(|&volume| volume == 0.0) {
        return Err(Refusal::NoFluid);
    }
    let mut velocity = if pumps.is_empty() { return Ok(()) } else { mesh.zero_vector() };
    domain.fill_velocity(&mut velocity, 1.0);
    for side in pumps.chunk_by(|a, b| (a.axis, a.side) == (b.axis, b.side)) {
        let is_given =
            domain.sides[side[0].axis][side[0].side].velocity[side[0].axis].iter().any(|&speed| speed != 0.0);
        if is_given && side.iter().all(|border| border.inflow(domain, &velocity) == 0.0) {
            return Err(Refusal::InflowBlocked);
        }
    }
    // Each pocket of fluid is named after the first pump that feeds it.
    let (mut pockets, mut sums) = (vec![usize::MAX; mesh.size], vec![(0.0, 0.0, false); pumps.len()]);
    for (number, pump) in pumps.iter().enumerate() {
        let mut waiting = vec![pump.cell];
        while let Some(cell) = waiting.pop().map(|cell| domain.mirrored(cell)) {
            if pockets[mesh.place(cell)] != usize::MAX {
                continue;
            }
            pockets[mesh.place(cell)] = number;
            for (axis, side) in mesh.sides().map(|(axis, side)| (axis, side as i32)) {
                if domain.slopes[axis][mesh.place(moved(cell, axis, side))] > 0.0 {
                    sums[number].2 |= domain.side_at(axis, cell[axis] + side) == Some(Boundary::Open);
                    waiting.push(moved(cell, axis, 2 * side - 1));
                }
            }
        }
        let (sum, inflow) = (&mut sums[pockets[mesh.place(pump.cell)]], pump.inflow(domain, &velocity));
        (sum.0, sum.1) = (sum.0 + inflow, sum.1 + inflow.abs());
    }
    let is_drained = |&(net, gross, is_open): &(f64, f64, bool)| is_open || net.abs() <= 1e-10 * gross;
    sums.iter().all(is_drained).then_some(()).ok_or(Refusal::NoWayOut)
}
