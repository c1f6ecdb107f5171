//! The points at which a motion is needed: the nodes of the band, or their projections on the interface.

use super::field::Field;
use super::normal::{self, OneSidedSlopes};
use crate::grid::{Axis, ones};
use crate::simd::{Real, at, each, span_mut};

/// The number of a quad, a bit for each of its nodes that has a point, and the points' positions along each axis.
pub type QuadPoints = (usize, u32, [[f64; 4]; 3]);

/// With `one_sided`, the points are on the interface.
#[inline(never)]
pub fn of_quad<T: Real>(field: &Field<T>, one_sided: Option<&OneSidedSlopes<T>>, number: usize) -> QuadPoints {
    let (axes, quad) = (&field.layout.lattice.axes, at(&field.band.quads, number));
    let (first, last) = (quad.index.map(|index| index as i32), axes[2].last());
    let mut positions = each(|axis| [axes[axis].position(first[axis]); 4]);
    positions[2] = each(|lane| axes[2].position((first[2] + lane as i32).min(last)));
    let mut wanted = (2 << (last - first[2]).min(3)) - 1;
    if let Some(one_sided) = one_sided {
        let (offsets, sloping) =
            normal::projections(&field.metrics, one_sided, &field.values, (number, quad), field.reach);
        wanted &= sloping;
        for axis in field.metrics.axes.clone() {
            positions[axis] = each(|lane| axes[axis].confine(positions[axis][lane] + offsets[axis][lane].to_f64()));
        }
    }
    (number, wanted, positions)
}

/// Points in the caller's frame, and the nodes of the band that they are for.
#[derive(Default)]
pub struct Points {
    /// Interleaved, and followed by stale values.
    pub coordinates: Vec<f64>,
    pub nodes: Vec<u32>,
}

impl Points {
    pub fn find<T: Real>(&mut self, axes: &[Axis], field: &Field<T>, one_sided: Option<&OneSidedSlopes<T>>) {
        let (lattice, quads) = (&field.layout.lattice, field.band.quads.len());
        self.coordinates.resize(4 * quads * axes.len() + 2, 0.0);
        self.nodes.clear();
        // An axis of one node has no counterpart in the lattice, and stays at its origin.
        let frame = each(|a| {
            let along = lattice.source_axes.iter().position(|&source| source == Some(a));
            (along.unwrap_or(0), axes.get(a).map_or(0.0, |axis| axis.origin), along.map_or(0.0, |_| lattice.unit))
        });
        (0..quads).for_each(|number| self.push(&of_quad(field, one_sided, number), axes.len(), &frame));
    }

    /// `frame` has, for each axis of the grid: that of the lattice, the origin, and the unit.
    #[inline(never)]
    fn push(&mut self, (number, wanted, positions): &QuadPoints, axes: usize, frame: &[(usize, f64, f64); 3]) {
        for lane in ones(0, u64::from(*wanted)) {
            let point: [f64; 3] = each(|a| frame[a].1 + frame[a].2 * at(positions, frame[a].0)[lane % 4]);
            span_mut(&mut self.coordinates, self.nodes.len() * axes, 3).copy_from_slice(&point);
            self.nodes.push((4 * number + lane) as u32);
        }
    }
}
