//! The boxes between the centres of the cells, in which the level set is interpolated and its volume is measured.
//!
//! A box is named by the cell at its low corner. One that straddles a side of the domain ends there.

use crate::flow::domain::Domain;
use crate::flow::grid::mesh::{Index, StaggeredMesh};
use crate::flow::setup::Boundary;
use crate::geometry::{Moments, cell_measures};
use crate::simd::{at, each, fast_max, fast_min};
use std::ops::Range;

pub fn all_boxes(domain: &Domain) -> [Range<i32>; 3] {
    [0, 1, 2].map(|a| -i32::from(a < domain.mesh.dimensions && !domain.periodic[a])..domain.mesh.shape[a] as i32)
}

#[derive(Clone, Copy)]
pub struct DualBox {
    pub low: Index,
    /// Where it starts and ends along each axis, in cells from the centre of its low corner.
    pub ends: [[f64; 2]; 3],
    /// The share of it that no solid covers.
    pub open: f64,
}

impl DualBox {
    #[inline(always)]
    pub fn new(domain: &Domain, low: Index) -> Self {
        let is_last =
            |a: usize| low[a] + 1 == domain.mesh.shape[a] as i32 && a < domain.mesh.dimensions && !domain.periodic[a];
        let mut own = Self {
            low,
            ends: each(|a| [if low[a] < 0 { 0.5 } else { 0.0 }, if is_last(a) { 0.5 } else { 1.0 }]),
            open: 1.0,
        };
        if let Some(solid) = &domain.solid {
            let outside = own.corners(domain, &domain.mesh, &solid.distance).map(|distance| -distance);
            // Rounding can leave a tiny share below zero.
            own.open = fast_max(own.inside(domain, &outside).0[0] / own.inside(domain, &[-1.0; 8]).0[0], 0.0);
        }
        own
    }

    /// The values at its corners. A plain open side has those of the cells along it, since its ghosts change with the flow.
    #[inline(always)]
    pub fn corners(&self, domain: &Domain, mesh: &StaggeredMesh, values: &[f64]) -> [f64; 8] {
        let (place, [x, y, z]) = (mesh.place(self.low), mesh.strides);
        let mut corners: [f64; 8] = each(|k| *at(values, place + (k >> 2) * x + (k >> 1 & 1) * y + (k & 1) * z));
        for axis in (0..3).filter(|&axis| self.ends[axis] != [0.0, 1.0]) {
            let (side, bit) = (usize::from(self.low[axis] >= 0), 4 >> axis);
            let own = &domain.sides[axis][side];
            let share = if own.kind == Boundary::Open && own.fluid.is_none() { 1.0 } else { 0.5 };
            for ghost in (0..8).filter(|ghost| ghost & bit == side * bit) {
                corners[ghost] += share * (corners[ghost ^ bit] - corners[ghost]);
            }
        }
        corners
    }

    /// The moments of the part where the corners' interpolant is negative, with positions as shares of the box, and the
    /// area of its interface. Around an axis they are for one radian.
    #[inline(always)]
    pub fn inside(&self, domain: &Domain, corners: &[f64; 8]) -> (Moments, f64) {
        let widths: [f64; 3] = each(|a| (self.ends[a][1] - self.ends[a][0]) * domain.spacing[a]);
        let inner = domain.radius(f64::from(self.low[0]) + 0.5 + self.ends[0][0]);
        let weight = [inner, if domain.axisymmetric { widths[0] } else { 0.0 }];
        let (low, high) = corners.iter().fold((corners[0], corners[0]), |(a, b), &x| (fast_min(a, x), fast_max(b, x)));
        let (moments, area) = if low >= 0.0 || high < 0.0 {
            ([1.0, 0.5, 0.5, 0.5].map(|moment| moment * f64::from(high < 0.0) * (weight[0] + 0.5 * weight[1])), 0.0)
        } else if domain.mesh.dimensions == 3 {
            cell_measures(corners, true, weight, widths)
        } else {
            // There a plane has no middle axis, and here no last one.
            let turned = [0, 2, 0, 2, 4, 6, 4, 6].map(|corner| corners[corner]);
            let ([own, x, _, y], length) = cell_measures(&turned, false, weight, [widths[0], 1.0, widths[1]]);
            ([own, x, y, 0.0], length)
        };
        (moments.map(|moment| moment * widths[0] * widths[1] * widths[2] * self.open), area * self.open)
    }
}
