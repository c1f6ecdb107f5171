//! The distance to the tangent disc at a site.
//!
//! A disc is just large enough for the discs on a plane to cover it, so planes come out exact and smooth surfaces to
//! second order. It is no larger, so that the distance outside a corner is a rounded fan. Where cells are much longer
//! along one axis, discs are too.

use super::site::Site;
use crate::grid::Lattice;
use crate::simd::{dot, each, least, most};
use wide::f64x2;

/// The radii of a disc on the edges that start at `node`.
#[inline(always)]
pub fn radii<const D: usize>(lattice: &Lattice<D>, node: [usize; D]) -> [f32; D] {
    let widths: [f64; D] = each(|axis| {
        let (axis, node) = (&lattice.axes[axis], node[axis] as i32);
        most(axis.width(node - 1), axis.width(node))
    });
    // Every point of a plane is within half a cell's diagonal of a crossing on one of that cell's edges.
    let half_diagonal = 0.5 * dot(widths, widths).sqrt() * (1.0 + 1e-6);
    each(|axis| least(half_diagonal, 1.5 * widths[axis]) as f32)
}

pub fn largest_radius<const D: usize>(lattice: &Lattice<D>) -> f64 {
    let widths = lattice.axes.each_ref().map(|axis| axis.largest_cell());
    0.5 * dot(widths, widths).sqrt() * (1.0 + 1e-5)
}

/// Whether every disc on this grid has the same radius along all axes.
pub fn all_round<const D: usize>(lattice: &Lattice<D>) -> bool {
    let radii = radii(lattice, [0; D]);
    lattice.axes.iter().all(|axis| axis.spacing().is_some()) && radii.iter().all(|&radius| radius == radii[0])
}

/// The offsets from two sites to two nodes.
#[inline(always)]
pub fn offsets<const D: usize>(nodes: [f64x2; D], sites: [&Site<D>; 2]) -> [f64x2; D] {
    each(|axis| nodes[axis] - f64x2::from_array([sites[0].position[axis], sites[1].position[axis]]))
}

/// Two nodes as seen from their discs.
pub struct Views<const D: usize> {
    pub distance: f64x2,
    /// The offset from the site to the nearest point of the disc.
    pub foot: [f64x2; D],
}

#[inline(always)]
pub fn view<const D: usize, const ROUND: bool>(offset: [f64x2; D], sites: [&Site<D>; 2]) -> Views<D> {
    let normal: [f64x2; D] = each(|axis| f64x2::from_array([sites[0].normal[axis], sites[1].normal[axis]]));
    let radius = |axis: usize| f64x2::from_array([sites[0].radii[axis].into(), sites[1].radii[axis].into()]);
    let height = dot(offset, normal);
    let sideways: [f64x2; D] = each(|axis| offset[axis] - height * normal[axis]);
    let aside = dot(sideways, sideways);
    let tiny = f64x2::splat(1e-50);

    // The share of the way sideways that the disc covers, and the square of the length that it does not.
    let (covered, overhang) = if ROUND {
        let length = aside.sqrt();
        let overhang = (length - radius(0)).fast_max(f64x2::ZERO);
        ((radius(0) / (length + tiny)).fast_min(f64x2::ONE), overhang * overhang)
    } else {
        let in_radii: [f64x2; D] = each(|axis| sideways[axis] / (radius(axis) + tiny));
        let covered = f64x2::ONE / dot(in_radii, in_radii).sqrt().fast_max(f64x2::ONE);
        (covered, aside * (f64x2::ONE - covered) * (f64x2::ONE - covered))
    };
    // A plane meets one of the grid lines through a node within √D times its distance, at a site that would be the
    // nearest. So a disc that comes much closer than that is an artefact of rough data.
    let floor = dot(offset, offset) * (0.9 / D as f64);
    Views { distance: (height * height + overhang).fast_max(floor).sqrt(), foot: each(|axis| sideways[axis] * covered) }
}
