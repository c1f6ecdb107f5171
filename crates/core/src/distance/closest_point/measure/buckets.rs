//! The smooth site that is nearest to a point of the interface.
//!
//! Far from a surface that curves more one way than the other, a node's closest point can lie several cells from its
//! nearest site. Fourth order then looks here for a site whose patch is closer to that point.

use crate::distance::closest_point::surface::Site;
use crate::grid::{Lattice, nodes_in};
use crate::simd::{dot, each};

/// The smooth sites, sorted into boxes that are two cells wide.
pub struct Buckets<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    sites: &'a [&'a Site<D>],
    /// The first box along each axis, and how many there are.
    first: [i32; D],
    counts: [i32; D],
    /// The last site in each box, and for each site the one before it in its box. Zero ends a chain.
    heads: Vec<u32>,
    links: Vec<u32>,
}

impl<'a, const D: usize> Buckets<'a, D> {
    #[inline(never)]
    pub fn new(lattice: &'a Lattice<D>, sites: &'a [&'a Site<D>]) -> Self {
        let smooth = || sites.iter().enumerate().filter(|(_, site)| site.patch > 0);
        let box_of = |site: &Site<D>| -> [i32; D] { each(|axis| lattice.axes[axis].cell_at(site.position[axis]) >> 1) };
        let (first, last) = smooth().map(|(_, site)| box_of(site)).fold(([0; D], [0; D]), |(first, last), own| {
            (each(|axis| own[axis].min(first[axis])), each(|axis| own[axis].max(last[axis])))
        });
        let counts: [i32; D] = each(|axis| last[axis] - first[axis] + 1);
        let heads = vec![0; counts.iter().map(|&count| count as usize).product()];
        let mut buckets = Self { lattice, sites, first, counts, heads, links: vec![0; sites.len()] };
        for (number, site) in smooth() {
            let place = buckets.place(box_of(site));
            buckets.links[number] = std::mem::replace(&mut buckets.heads[place], number as u32);
        }
        buckets
    }

    #[inline(always)]
    fn place(&self, at: [i32; D]) -> usize {
        (0..D).fold(0, |place, axis| place * self.counts[axis] as usize + (at[axis] - self.first[axis]) as usize)
    }

    /// The number of the nearest smooth site, if one is within a cell or so. Otherwise zero.
    #[inline(never)]
    pub fn nearest(&self, point: [f64; D]) -> u32 {
        let boxes = std::array::from_fn(|axis| {
            let cell = self.lattice.axes[axis].cell_at(point[axis]);
            ((cell - 1) >> 1).max(self.first[axis])..(((cell + 1) >> 1) + 1).min(self.first[axis] + self.counts[axis])
        });
        let mut best = (f64::INFINITY, 0);
        for at in nodes_in::<D>(boxes) {
            let mut number = self.heads[self.place(at)];
            while number != 0 {
                let offset: [f64; D] = each(|axis| self.sites[number as usize].position[axis] - point[axis]);
                if dot(offset, offset) < best.0 {
                    best = (dot(offset, offset), number);
                }
                number = self.links[number as usize];
            }
        }
        best.1
    }
}
