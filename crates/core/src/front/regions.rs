//! The boxes that a redistancing works on, so that any method serves a band at a cost that follows the band.
//!
//! The grid is cut into large blocks. Each block near the interface gets a box around its part of the new band, and the
//! method runs on that box and a halo. If the boxes fill much of their common hull, one box is cheaper.

use super::band::Quad;
use crate::grid::{Axis, Lattice, nodes_in};
use std::ops::Range;

/// A block is this many half-widths of the band across, so that its halo is a small part of its work.
const BLOCK_WIDTHS: f64 = 10.0;

/// It is also at least this many nodes across, to outweigh the fixed cost of a call.
const MIN_BLOCK_SIDE: f64 = 64.0;

/// One box is cheaper than many while it has fewer than this many times their nodes, because a method spends little on
/// nodes outside the band.
const MAX_HULL_RATIO: f64 = 3.0;

pub type Region = [Range<i32>; 3];

/// The nodes that a method may read beyond the closest point of a node.
const STENCIL: i32 = 5;

pub struct Regions<'a> {
    lattice: &'a Lattice<3>,
    width: f64,
    /// The side of a block in nodes, and how many blocks each axis has.
    side: i32,
    counts: [i32; 3],
    boxes: Vec<Option<Region>>,
}

/// The nodes within `width` of some nodes, and `more` on either side. They go on past a periodic seam, for one period.
fn grow(axis: &Axis, nodes: &Range<i32>, width: f64, more: i32) -> Range<i32> {
    let len = axis.len as i32;
    let Range { start, end } = match axis.spacing().map(|spacing| (width / spacing).ceil().min(len.into()) as i32) {
        Some(cells) => nodes.start - cells..nodes.end.saturating_add(cells),
        None => {
            let before = |node: i32, by: f64| axis.nodes_before(axis.position(node) + by) as i32;
            before(nodes.start, -width) - 1..before(nodes.end - 1, width) + 1
        }
    };
    let grown = start - more..end.saturating_add(more);
    if !axis.periodic {
        grown.start.max(0)..grown.end.min(len)
    } else if grown.len() < axis.len {
        grown
    } else {
        0..len
    }
}

fn hull(a: &Region, b: &Region) -> Region {
    std::array::from_fn(|axis| a[axis].start.min(b[axis].start)..a[axis].end.max(b[axis].end))
}

impl<'a> Regions<'a> {
    pub fn new(lattice: &'a Lattice<3>, width: f64) -> Self {
        let side = (width / lattice.largest_cell() * BLOCK_WIDTHS).clamp(MIN_BLOCK_SIDE, 1e9) as i32;
        let counts = lattice.axes.each_ref().map(|axis| axis.last() / side + 1);
        Self { lattice, width, side, counts, boxes: vec![None; counts.iter().product::<i32>() as usize] }
    }

    /// Covers all that is within the width of a quad.
    #[inline(never)]
    pub fn cover(&mut self, quad: &Quad) {
        let axes = &self.lattice.axes;
        let grown: Region = std::array::from_fn(|a| {
            let first = quad.index[a] as i32;
            grow(&axes[a], &(first..(first + if a == 2 { 4 } else { 1 }).min(axes[a].len as i32)), self.width, 0)
        });
        let turns = |a: usize| -i32::from(grown[a].start < 0)..1 + i32::from(grown[a].end > axes[a].len as i32);
        for turns in nodes_in::<3>(std::array::from_fn(turns)) {
            let stored: Region = std::array::from_fn(|a| {
                let (len, shift) = (axes[a].len as i32, turns[a] * axes[a].len as i32);
                (grown[a].start - shift).max(0)..(grown[a].end - shift).min(len)
            });
            for block in
                nodes_in(stored.each_ref().map(|nodes| nodes.start / self.side..(nodes.end - 1) / self.side + 1))
            {
                let part: Region = std::array::from_fn(|a| {
                    stored[a].start.max(block[a] * self.side)..stored[a].end.min((block[a] + 1) * self.side)
                });
                let entry =
                    &mut self.boxes[((block[0] * self.counts[1] + block[1]) * self.counts[2] + block[2]) as usize];
                *entry = Some(entry.as_ref().map_or(part.clone(), |old| hull(old, &part)));
            }
        }
    }

    /// Each box, and the box with its halo.
    pub fn finish(self) -> Vec<[Region; 2]> {
        let boxes: Vec<Region> = self.boxes.into_iter().flatten().collect();
        let axes = &self.lattice.axes;
        let Some(all) = boxes.iter().cloned().reduce(|a, b| hull(&a, &b)) else { return Vec::new() };
        let with_halo =
            |inner: Region| [inner.clone(), std::array::from_fn(|a| grow(&axes[a], &inner[a], self.width, STENCIL))];
        // The hull holds all of the interface, and so needs no halo for the closest points.
        let all = [all.clone(), std::array::from_fn(|a| grow(&axes[a], &all[a], 0.0, STENCIL))];
        let parts: Vec<_> = boxes.into_iter().map(with_halo).collect();
        let volume = |[_, outer]: &[Region; 2]| outer.iter().map(|nodes| nodes.len() as f64).product::<f64>();
        if volume(&all) < MAX_HULL_RATIO * parts.iter().map(volume).sum::<f64>() { vec![all] } else { parts }
    }
}
