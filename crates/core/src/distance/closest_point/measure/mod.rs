//! Turns the nearest sites of a slice into its unsigned distances, and the offsets to its closest points.
//!
//! The distance to a site's disc is second order. Nodes near the interface, or all nodes for fourth order, measure to its patch.

mod buckets;

use super::limit;
use super::search::Nearest;
use super::slice::Slice;
use super::surface::disc::{self, View};
use super::surface::{Pair, Sites, patch};
use crate::grid::{Lattice, runs};
use crate::simd::{at, at_mut, each, hoisted, span, span_mut};
use buckets::Buckets;
use wide::f64x2;

/// Second order uses the patches within this many cells of the interface. The differences of a later call then stand on
/// nodes of fourth order, and repeated calls do not move the interface.
const NEAR_CELLS: f64 = 3.0;

/// A plane meets one of the grid lines through a node within √D times its distance, and would have a site there. So a
/// disc that comes much closer than that is an artefact of rough data. This is the fraction of that bound, squared, that holds.
const ROUGH_FLOOR: f64 = 0.9;

/// A patch may come closer than that, because it can curve towards the node. This is the fraction that holds for it.
const PATCH_FLOOR: f64 = 0.75;

/// A long row is measured in parts, so that those that are far from the interface need no second look.
const PAIRS_AT_ONCE: usize = 64;

/// A closest point is sought within this many radii of a disc from its site. Further out, the cubic says nothing.
const MAX_PATCH_RADII: f64 = 5.0;

pub struct RowMeasurer<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    sites: &'a Sites<'a, D>,
    /// The positions along a row, in pairs.
    positions: Vec<[f64; 2]>,
    round_discs: bool,
    fourth_order: bool,
    inverse_furthest: f64,
    largest_cell: f64,
    /// Only fourth order in 3D has these.
    buckets: Option<Buckets<'a, D>>,
}

impl<'a, const D: usize> RowMeasurer<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, sites: &'a Sites<D>, fourth_order: bool) -> Self {
        let axis = &lattice.axes[D - 1];
        let position = |node: usize| axis.position(axis.last().min(node as i32));
        let positions: Vec<_> =
            (0..axis.len.next_multiple_of(4)).step_by(2).map(|node| [position(node), position(node + 1)]).collect();
        Self {
            lattice,
            sites,
            positions,
            round_discs: disc::all_round(lattice),
            fourth_order,
            inverse_furthest: (1.0 / MAX_PATCH_RADII) / disc::largest_radius(lattice),
            largest_cell: lattice.largest_cell(),
            buckets: (D == 3 && fourth_order).then(|| Buckets::new(lattice, &sites.list)),
        }
    }

    /// For rows with these positions, among the cells of a lattice. All nodes measure to the patches of their own sites.
    pub fn along(lattice: &'a Lattice<D>, sites: &'a Sites<D>, positions: &[f64]) -> Self {
        Self { positions: positions.as_chunks().0.to_vec(), fourth_order: true, ..Self::new(lattice, sites, false) }
    }

    /// Room for the pairs of a row that may need their patches.
    pub fn scratch(&self) -> Vec<u32> {
        vec![0; self.positions.len()]
    }

    /// Fills the quads of a slice that have sites. The search must have moved to that slice.
    #[inline(never)]
    pub fn measure(&self, nearest: &Nearest<D>, slice: &mut Slice<D>, near_pairs: &mut [u32]) {
        let stored = self.lattice.axes[0].stored(slice.number);
        for row in 0..self.lattice.rows_per_slice() {
            let (quads, owners) = nearest.row(stored, row);
            slice.measured.row_mut(row).copy_from_slice(quads);
            let node = self.lattice.position(Lattice::node(stored, row, 0));
            self.measure_row(node, (quads, owners.as_chunks().0), slice.row_mut(row), near_pairs);
        }
    }

    /// `node` is the first of the row.
    #[inline(always)]
    pub fn measure_row(
        &self,
        node: [f64; D],
        (quads, owners): (&[u64], &[[u32; 2]]),
        (distances, closest_point_offsets): (&mut [[f64; 2]], &mut [[f64x2; D]]),
        near_pairs: &mut [u32],
    ) {
        let mut near = 0;
        for run in runs(quads).map(|quads| 2 * quads.start..2 * quads.end) {
            if self.fourth_order || !closest_point_offsets.is_empty() {
                run.clone().zip(&mut near_pairs[near..]).for_each(|(pair, slot)| *slot = pair as u32);
                near += run.len();
            } else {
                let measure_discs =
                    if self.round_discs { Self::measure_discs::<true> } else { Self::measure_discs::<false> };
                let limit = NEAR_CELLS * self.largest_cell;
                for first in run.clone().step_by(PAIRS_AT_ONCE) {
                    let part = first..run.end.min(first + PAIRS_AT_ONCE);
                    let (owners, distances) = (&owners[part.clone()], &mut distances[part]);
                    if measure_discs(self, node, first, owners, distances).simd_le(f64x2::splat(limit)).any() {
                        near = Self::note_near(first, distances, limit, near_pairs, near);
                    }
                }
            }
        }
        if near > 0 {
            let measure_patches = match (self.round_discs, closest_point_offsets.is_empty()) {
                (true, true) => Self::measure_patches::<true, false>,
                (false, true) => Self::measure_patches::<false, false>,
                (true, false) => Self::measure_patches::<true, true>,
                (false, false) => Self::measure_patches::<false, true>,
            };
            measure_patches(self, node, &near_pairs[..near], owners, distances, closest_point_offsets);
        }
    }

    /// Measures a run of pairs from `first` on. Returns the least distance in each lane.
    #[inline(never)]
    fn measure_discs<const ROUND: bool>(
        &self,
        node: [f64; D],
        first: usize,
        owners: &[[u32; 2]],
        distances: &mut [[f64; 2]],
    ) -> f64x2 {
        let (mut nodes, sites): ([f64x2; D], _) = (each(|axis| hoisted(node[axis])), &self.sites.list[..]);
        let (positions, distances) = (span(&self.positions, first, owners.len()), span_mut(distances, 0, owners.len()));
        let mut nearest = hoisted(f64::INFINITY);
        for pair in 0..owners.len() {
            nodes[D - 1] = f64x2::from_array(positions[pair]);
            let sites = Pair::new(sites, owners[pair]);
            let distance = View::new(nodes, sites).squared_to_disc::<ROUND>(sites).sqrt();
            (distances[pair], nearest) = (distance.to_array(), nearest.fast_min(distance));
        }
        nearest
    }

    /// Notes the near pairs of a run that starts at `first`, after the `near` noted so far.
    #[inline(never)]
    fn note_near(first: usize, distances: &[[f64; 2]], limit: f64, near_pairs: &mut [u32], mut near: usize) -> usize {
        let limit = hoisted(limit);
        for pair in 0..distances.len() {
            *at_mut(near_pairs, near) = (first + pair) as u32;
            near += usize::from(f64x2::from_array(distances[pair]).simd_le(limit).any());
        }
        near
    }

    /// Measures some pairs of a row again, with their patches.
    #[inline(never)]
    fn measure_patches<const ROUND: bool, const POINTS: bool>(
        &self,
        node: [f64; D],
        pairs: &[u32],
        owners: &[[u32; 2]],
        distances: &mut [[f64; 2]],
        closest_point_offsets: &mut [[f64x2; D]],
    ) {
        let mut nodes: [f64x2; D] = each(|axis| hoisted(node[axis]));
        let zone = hoisted(if self.fourth_order { 1e200 } else { NEAR_CELLS * NEAR_CELLS });
        let (inverse_furthest, floor) = (hoisted(self.inverse_furthest), hoisted(ROUGH_FLOOR / D as f64));
        let largest_gain = hoisted(limit::MAX_GAIN * self.largest_cell);
        let limited = hoisted(limit::zone(self.fourth_order) * self.largest_cell);
        for pair in pairs.iter().map(|&pair| pair as usize) {
            nodes[D - 1] = f64x2::from_array(*at(&self.positions, pair));
            let sites = Pair::new(&self.sites.list, *at(owners, pair));
            let view = View::new(nodes, sites);
            let (to_disc, patches) = (view.squared_to_disc::<ROUND>(sites), self.sites.patches(*at(owners, pair)));
            let squared_cell = f64x2::from_array(each(|lane| patches[lane].squared_cell));
            let on_patch = to_disc.simd_lt(squared_cell * zone);
            let mut squared = to_disc.fast_max(view.squared_to_site * floor);
            let mut foot = if POINTS { view.foot::<ROUND>(sites) } else { nodes };
            if on_patch.any() {
                let mut projection = patch::project::<D, ROUND>(&view, (sites, patches), inverse_furthest);
                if D == 3 && self.buckets.is_some() && (projection.strays & on_patch).any() {
                    let feet = each(|axis| nodes[axis] - view.offset[axis] + projection.stray_foot[axis]);
                    let (found, squared, offset) = self.project_near(nodes, feet, projection.strays & on_patch);
                    projection.squared_distance =
                        found.select(squared.fast_min(view.squared_to_site), projection.squared_distance);
                    projection.foot =
                        each(|axis| found.select(offset[axis] + view.offset[axis], projection.foot[axis]));
                }
                let most_gain = view.squared_to_site.sqrt().fast_max(limited) * largest_gain;
                let least =
                    (view.squared_to_site - most_gain - most_gain).fast_max(view.squared_to_site * floor * PATCH_FLOOR);
                squared = on_patch.select(projection.squared_distance.fast_max(least), squared);
                foot = each(|axis| on_patch.select(projection.foot[axis], foot[axis]));
            }
            *at_mut(distances, pair) = squared.sqrt().to_array();
            if POINTS {
                *at_mut(closest_point_offsets, pair) = each(|axis| foot[axis] - view.offset[axis]);
            }
        }
    }

    /// Projects the `wanted` nodes on the patches that are nearest to their `feet`. Returns where that succeeds, the
    /// squared distances, and the offsets from the nodes to their closest points.
    #[inline(never)]
    fn project_near(&self, nodes: [f64x2; D], feet: [f64x2; D], wanted: f64x2) -> (f64x2, f64x2, [f64x2; D]) {
        let buckets = |lane: usize| self.buckets.as_ref().filter(|_| wanted.to_bitmask() >> lane & 1 == 1);
        let numbers = each(|lane| buckets(lane).map_or(0, |all| all.nearest(each(|axis| feet[axis].as_array()[lane]))));
        let sites = Pair::new(&self.sites.list, numbers);
        let view = View::new(nodes, sites);
        let projection = patch::project::<D, false>(
            &view,
            (sites, self.sites.patches(numbers)),
            f64x2::splat(self.inverse_furthest),
        );
        let found = projection.within & sites.get(|site| site.patch.into()).simd_gt(f64x2::ZERO);
        (found, projection.squared_distance, each(|axis| projection.foot[axis] - view.offset[axis]))
    }
}
