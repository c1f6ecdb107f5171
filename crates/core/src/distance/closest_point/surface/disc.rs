//! The distance to the tangent disc at a site.
//!
//! A disc is just large enough for the discs on a plane to cover it. Where cells are much longer along one axis, discs
//! are too. A node at height `h` over the disc's plane and `s` aside from its centre is taken to be at the squared
//! distance `h² + max(0, s² − radius²)`. That is exact for a plane and second order for a smooth surface, it needs no
//! square root, and past the rim it tends to the distance from the site, which rounds the fan outside a corner.

use super::site::Pair;
use crate::grid::Lattice;
use crate::simd::{dot, each};
use wide::f64x2;

/// Keeps a quotient of zeros finite. It is far below the square of any length on a lattice.
pub const TINY: f64 = 1e-50;

/// Along any axis, a disc reaches at most this many of that axis's cells. Among long cells it would otherwise overhang
/// a corner by many short ones.
const MAX_RADIUS: f64 = 1.5;

/// The radii of discs among cells of these widths.
#[inline(always)]
pub fn radii<const D: usize>(widths: [f64x2; D]) -> [f64x2; D] {
    // Every point of a plane is within half a cell's diagonal of a crossing on one of that cell's edges. The radii are
    // stored in single precision, and must not round to less.
    let half_diagonal = dot(widths, widths).sqrt() * (0.5 + 5e-7);
    each(|axis| half_diagonal.fast_min(widths[axis] * MAX_RADIUS))
}

pub fn largest_radius<const D: usize>(lattice: &Lattice<D>) -> f64 {
    let widths = lattice.axes.each_ref().map(|axis| axis.largest_cell());
    0.5 * dot(widths, widths).sqrt() * (1.0 + 1e-5)
}

/// Whether every disc on this grid has the same radius along all axes.
pub fn all_round<const D: usize>(lattice: &Lattice<D>) -> bool {
    let radii = radii(lattice.axes.each_ref().map(|axis| f64x2::splat(axis.width(0))));
    !lattice.is_stretched() && radii.iter().all(|&radius| radius == radii[0])
}

/// The squared fraction of an offset along the disc that the disc covers. It is above 1 for an offset within the disc.
#[inline(always)]
pub fn coverage<const D: usize, const ROUND: bool>(sites: Pair<D>, offset: [f64x2; D], squared_length: f64x2) -> f64x2 {
    if ROUND {
        return sites.radius(0) * sites.radius(0) / (squared_length + TINY);
    }
    let in_radii: [f64x2; D] = each(|axis| offset[axis] / (sites.radius(axis) + TINY));
    f64x2::ONE / (dot(in_radii, in_radii) + TINY)
}

/// Two nodes as seen from their sites.
pub struct View<const D: usize> {
    pub offset: [f64x2; D],
    pub normal: [f64x2; D],
    pub height: f64x2,
    pub squared_to_site: f64x2,
}

impl<const D: usize> View<D> {
    #[inline(always)]
    pub fn new(nodes: [f64x2; D], sites: Pair<D>) -> Self {
        let (offset, normal) = (sites.offsets(nodes), sites.normal());
        Self { offset, normal, height: dot(offset, normal), squared_to_site: dot(offset, offset) }
    }

    #[inline(always)]
    fn sideways(&self) -> ([f64x2; D], f64x2) {
        let sideways = each(|axis| self.offset[axis] - self.height * self.normal[axis]);
        (sideways, dot(sideways, sideways))
    }

    #[inline(always)]
    pub fn squared_to_disc<const ROUND: bool>(&self, sites: Pair<D>) -> f64x2 {
        if ROUND {
            return (self.squared_to_site - sites.radius(0) * sites.radius(0)).fast_max(self.height * self.height);
        }
        let (sideways, aside) = self.sideways();
        let uncovered = (f64x2::ONE - coverage::<D, false>(sites, sideways, aside)).fast_max(f64x2::ZERO);
        self.height * self.height + aside * uncovered
    }

    /// The offset from the site to the nearest point of its disc.
    #[inline(always)]
    pub fn foot<const ROUND: bool>(&self, sites: Pair<D>) -> [f64x2; D] {
        let (sideways, aside) = self.sideways();
        let fraction = coverage::<D, ROUND>(sites, sideways, aside).fast_min(f64x2::ONE).sqrt();
        each(|axis| sideways[axis] * fraction)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::closest_point::surface::Site;

    #[test]
    fn the_distance_is_the_height_over_the_disc_and_grows_past_its_rim() {
        let sites = [&Site { position: [1.0, 1.0], normal: [0.6, 0.8], radii: [0.5; 3], patch: 0 }];
        let pair = Pair::new(&sites, [0, 0]);
        // Both nodes are 2 above the plane. One is 0.3 aside from the site, and the other 1.3.
        let aside = f64x2::from_array([0.3, 1.3]);
        let view = View::new([aside * 0.8 + 2.2, aside * -0.6 + 2.6], pair);
        let expected = f64x2::from_array([4.0, 4.0 + 1.3 * 1.3 - 0.25]);
        for found in [view.squared_to_disc::<true>(pair), view.squared_to_disc::<false>(pair)] {
            assert!((found - expected).abs().simd_lt(f64x2::splat(1e-12)).all(), "{found:?}");
        }
    }
}
