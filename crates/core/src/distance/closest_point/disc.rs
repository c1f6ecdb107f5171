//! The distance to the tangent disc at a site.
//!
//! A disc is just large enough for the discs on a plane to cover it, so planes come out exact and smooth surfaces to
//! second order. It is no larger, so that the distance outside a corner is a rounded fan. Where cells are much longer
//! along one axis, discs are too.

use super::site::Site;
use crate::grid::Lattice;
use crate::simd::{dot, each, least, load, most};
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

/// Two consecutive numbers of [`Site::geometry`], each with a lane for each site. Loading in pairs halves the loads.
#[inline(always)]
fn columns<const D: usize>(sites: [&Site<D>; 2], pair: usize) -> [f64x2; 2] {
    f64x2::transpose(each(|lane| load(sites[lane].geometry.as_flattened(), 2 * pair)))
}

#[inline(always)]
pub fn positions<const D: usize>(sites: [&Site<D>; 2]) -> [f64x2; D] {
    let columns = [columns(sites, 0), columns(sites, 1)];
    each(|axis| columns[axis / 2][axis % 2])
}

/// The offsets from two sites to two nodes.
#[inline(always)]
pub fn offsets<const D: usize>(nodes: [f64x2; D], sites: [&Site<D>; 2]) -> [f64x2; D] {
    let positions = positions(sites);
    each(|axis| nodes[axis] - positions[axis])
}

/// Two nodes as seen from their discs.
pub struct Views<const D: usize> {
    pub squared_distance: f64x2,
    pub normal: [f64x2; D],
    /// The offset from the site to the nearest point of the disc.
    pub foot: [f64x2; D],
}

#[inline(always)]
pub fn view<const D: usize, const ROUND: bool>(nodes: [f64x2; D], sites: [&Site<D>; 2]) -> Views<D> {
    let offset = offsets(nodes, sites);
    let columns = [columns(sites, 1), columns(sites, D - 1)];
    let normal: [f64x2; D] = each(|axis| columns[(D + axis) / 2 - 1][(D + axis) % 2]);
    let radius = |axis: usize| f64x2::from_array([sites[0].radii[axis].into(), sites[1].radii[axis].into()]);
    let (height, to_site) = (dot(offset, normal), dot(offset, offset));
    let sideways: [f64x2; D] = each(|axis| offset[axis] - height * normal[axis]);
    let aside = (to_site - height * height).abs();
    let tiny = f64x2::splat(1e-50);

    // The squared share of the way sideways that the disc covers, and the part of `aside` that it does not.
    let (covered, uncovered) = if ROUND {
        let reach = radius(0) * radius(0);
        ((reach / (aside + tiny)).fast_min(f64x2::ONE), aside - aside.fast_min(reach))
    } else {
        let in_radii: [f64x2; D] = each(|axis| sideways[axis] / (radius(axis) + tiny));
        let covered = f64x2::ONE / dot(in_radii, in_radii).fast_max(f64x2::ONE);
        (covered, aside * (f64x2::ONE - covered))
    };
    Views { squared_distance: height * height + uncovered, normal, foot: each(|axis| sideways[axis] * covered.sqrt()) }
}

/// The least that the squared distance can be, given that to the nearest site.
///
/// A plane meets one of the grid lines through a node within √D times its distance, and would have a site there. So
/// a disc that comes much closer than that is an artefact of rough data.
#[inline(always)]
pub fn floor<const D: usize>(to_site: f64x2) -> f64x2 {
    to_site * (0.9 / D as f64)
}
