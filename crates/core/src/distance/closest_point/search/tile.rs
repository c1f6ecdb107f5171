//! The nearest sites in those bricks of a tile that are wanted.

use super::candidates::{Filter, Interval, Points};
use super::leaf::Leaf;
use crate::distance::closest_point::surface::Site;
use crate::distance::closest_point::tiles::{TILE, TILE_BRICKS};
use crate::simd::each;
use std::ops::Range;

/// From one slice of owners to the next, which is kept from being a power of two, and from one row to the next.
const STEPS: [usize; 2] = [TILE * TILE + 16, TILE];

/// Whether a cube is wanted, given its first node, its side, and bounds on the distances from its nodes to their sites.
pub type Wanted<'a> = &'a dyn Fn([usize; 3], usize, [f64; 2]) -> bool;

pub struct TileSearch {
    leaf: Leaf<3>,
    /// The lists of the cubes from the whole tile down to the present one.
    lists: Vec<u32>,
    owners: Vec<u32>,
    /// For each row of bricks, those that were solved.
    pub solved: [u64; TILE_BRICKS * TILE_BRICKS],
}

impl Default for TileSearch {
    fn default() -> Self {
        Self { leaf: Leaf::default(), lists: Vec::new(), owners: vec![0; TILE * STEPS[0]], solved: each(|_| 0) }
    }
}

struct Query<'a> {
    sites: &'a [&'a Site<3>],
    positions: &'a [[f64; TILE]; 3],
    reach: f64,
    is_wanted: Wanted<'a>,
}

impl TileSearch {
    /// No site but the first, which stands for none, is further from the tile than `reach` and two more tiles.
    pub fn solve(&mut self, sites: &[&Site<3>], positions: &[[f64; TILE]; 3], reach: f64, is_wanted: Wanted) {
        let points = Points::around(positions.map(|along| along[0]), reach + 2.0 * TILE as f64, sites);
        self.solved.fill(0);
        self.lists.clear();
        self.lists.extend(0..sites.len() as u32);
        self.lists.resize(sites.len().next_multiple_of(4), 0);
        let (query, all) = (Query { sites, positions, reach, is_wanted }, 0..self.lists.len());
        self.split(&query, &mut Filter::new(&points), ([0; 3], TILE / 2), all.clone(), all.end);
    }

    /// Goes on with the eight cubes of a `side` that start at a corner. The lists are not in use from `free` on.
    #[inline(never)]
    fn split(
        &mut self,
        query: &Query,
        filter: &mut Filter<3>,
        (corner, side): ([usize; 3], usize),
        list: Range<usize>,
        free: usize,
    ) {
        for slice in [corner[0], corner[0] + side] {
            let (corner, half_width) = ([slice, corner[1], corner[2]], 0.5 * (side - 1) as f64);
            let interval = |first: usize| Interval { centre: first as f64 + half_width, half_width };
            filter
                .load(self.lists[list.clone()].as_chunks().0, each(|a| each(|half| interval(corner[a] + half * side))));
            let (mut parts, mut end) = ([None; 4], free);
            for (part, slot) in parts.iter_mut().enumerate() {
                let first: [usize; 3] = each(|axis| corner[axis] + Filter::<3>::half(part, axis) * side);
                let bounds @ [_, furthest] = filter.bounds(part);
                if !(query.is_wanted)(first, side, bounds) {
                    continue;
                }
                if self.lists.len() < end + 2 * list.len() {
                    self.lists.resize(end + 2 * list.len(), 0);
                }
                let count = filter.keep(part, [furthest, query.reach], &mut self.lists[end..]);
                if side > 4 {
                    *slot = Some((first, end, end + count.next_multiple_of(4)));
                    end += count.next_multiple_of(4);
                    continue;
                }
                let owners = &mut self.owners[first[0] * STEPS[0] + first[1] * STEPS[1] + first[2]..];
                let nodes = each(|axis| &query.positions[axis][first[axis]..]);
                self.leaf.solve((query.sites, &self.lists[end..], count), nodes, furthest, owners, STEPS);
                self.solved[first[0] / 4 * TILE_BRICKS + first[1] / 4] |= 1 << (first[2] / 4);
            }
            for (first, start, stop) in parts.into_iter().flatten() {
                self.split(query, filter, (first, side / 2), start..stop, end);
            }
        }
    }

    /// The nearest sites in a row of nodes.
    #[inline(always)]
    pub fn row(&self, [slice, row]: [usize; 2]) -> &[u32] {
        &self.owners[slice * STEPS[0] + row * STEPS[1]..][..TILE]
    }
}
