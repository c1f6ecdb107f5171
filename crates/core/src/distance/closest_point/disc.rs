//! The distance to the tangent disc at a site.
//!
//! A disc is just large enough for the discs on a plane to cover it. Where cells are much longer along one axis, discs
//! are too. A node at height `h` over the disc's plane and `s` aside from its centre is taken to be at the squared
//! distance `h² + max(0, s² − radius²)`. That is exact for a plane and second order for a smooth surface, it needs no
//! square root, and past the rim it tends to the distance from the site, which rounds the fan outside a corner.

use super::site::Site;
use crate::grid::Lattice;
use crate::simd::{dot, each, least, load};
use wide::f64x2;

/// The radii of a disc among cells of these widths.
#[inline(always)]
pub fn radii<const D: usize>(widths: [f64; D]) -> [f32; D] {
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
    let radii = radii(lattice.axes.each_ref().map(|axis| axis.width(0)));
    !lattice.is_stretched() && radii.iter().all(|&radius| radius == radii[0])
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
    /// The least that the squared distance can be. It matters only within two cells of the interface.
    pub floor: f64x2,
    pub normal: [f64x2; D],
    /// The offset from the site to the nearest point of the disc.
    pub foot: [f64x2; D],
}

#[inline(always)]
pub fn view<const D: usize, const ROUND: bool, const TIPS: bool>(nodes: [f64x2; D], sites: [&Site<D>; 2]) -> Views<D> {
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
    let (mut squared_distance, mut foot) = (height * height + uncovered, each(|axis| sideways[axis] * covered.sqrt()));
    // A plane meets one of the grid lines through a node within √D times its distance, and would have a site there.
    // So a disc that comes much closer than that is an artefact of rough data.
    let mut floor = to_site * (0.9 / D as f64);
    if TIPS && (sites[0].has_tip() | sites[1].has_tip()) {
        let (to_spur, on_spur) = spur(offset, sites);
        let nearer = to_spur.simd_lt(squared_distance);
        (squared_distance, floor) = (squared_distance.fast_min(to_spur), floor.fast_min(to_spur));
        foot = each(|axis| nearer.select(on_spur[axis], foot[axis]));
    }
    Views { squared_distance, floor, normal, foot }
}

/// The squared distance to the segment from a site to its tip, and the offset to the nearest point of that.
#[inline(never)]
fn spur<const D: usize>(offset: [f64x2; D], sites: [&Site<D>; 2]) -> (f64x2, [f64x2; D]) {
    let tips = [sites[0].tip(), sites[1].tip()];
    let tip: [f64x2; D] = each(|axis| f64x2::from_array([tips[0][axis], tips[1][axis]]));
    let share = (dot(offset, tip) / (dot(tip, tip) + 1e-50)).fast_max(f64x2::ZERO).fast_min(f64x2::ONE);
    let rest: [f64x2; D] = each(|axis| offset[axis] - share * tip[axis]);
    (dot(rest, rest), each(|axis| share * tip[axis]))
}
