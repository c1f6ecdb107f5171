//! The nearest site of every node, a few slices at a time.
//!
//! The grid is halved again and again into blocks, as in an octree. Each block has a list of the sites that can be the
//! nearest to one of its nodes, which is [filtered](super::candidates) from the list of its parent. The smallest blocks
//! are [solved](super::leaf) by brute force. Only the layer of blocks that holds the current slice is kept at each level,
//! and a block with no site within reach gets an empty list, so the cost of a narrow band follows the band.

use super::candidates::{Filter, Interval};
use super::leaf::{self, Leaf};
use super::site::Site;
use crate::grid::{Bits, Lattice};
use crate::simd::each;
use std::ops::Range;

/// The nearest sites of the nodes of one row.
pub struct Row<'a> {
    /// A bit for each four nodes, set if one of them may have a site within reach.
    pub quads: &'a [u64],
    /// Has spare entries after the row.
    pub sites: &'a [u32],
}

/// One layer of the blocks of one size.
struct Level<const D: usize> {
    /// The nodes along each side of a block.
    side: usize,
    /// The number of the layer along the first axis, once it has been made.
    layer: Option<usize>,
    /// The first node of each block that has a site within reach, and where its list is in `lists`.
    blocks: Vec<([usize; D], Range<usize>)>,
    lists: Vec<u32>,
}

pub struct Nearest<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    sites: &'a [Site<D>],
    reach: f64,
    /// The positions along each axis. The last is repeated to fill the last block.
    positions: [Vec<f64>; D],
    /// From the smallest blocks to one that holds the whole grid.
    levels: Vec<Level<D>>,
    filter: Filter<D>,
    leaf: Leaf<D>,
    /// The nearest sites in the current layer of smallest blocks, and the steps to the next slice and the next row.
    owners: Vec<u32>,
    steps: [usize; 2],
    /// For each row of smallest blocks, the quads that were solved.
    solved: Bits,
}

impl<'a, const D: usize> Nearest<'a, D> {
    const SIDE: usize = leaf::side(D);

    /// Sites further than `reach` from a node may be overlooked.
    pub fn new(lattice: &'a Lattice<D>, sites: &'a [Site<D>], reach: f64) -> Self {
        let positions = lattice.axes.each_ref().map(|axis| -> Vec<f64> {
            (0..axis.len.next_multiple_of(Self::SIDE) as i32).map(|node| axis.position(node.min(axis.last()))).collect()
        });
        let longest = positions.iter().map(Vec::len).fold(2 * Self::SIDE, usize::max);
        let level = |side| Level { side, layer: None, blocks: Vec::new(), lists: Vec::new() };
        let mut levels: Vec<_> = (Self::SIDE.ilog2()..=(longest - 1).ilog2()).map(|power| level(1 << power)).collect();
        let mut lists: Vec<u32> = (1..sites.len() as u32).collect();
        lists.resize(lists.len().next_multiple_of(4), 0);
        let blocks = if lists.is_empty() { Vec::new() } else { vec![([0; D], 0..lists.len())] };
        levels.push(Level { side: longest.next_power_of_two(), layer: Some(0), blocks, lists });

        let (rows, row_step) = (if D == 3 { positions[1].len() } else { 1 }, positions[D - 1].len());
        let slice_step = crate::grid::padded::<u32>(rows * row_step);
        Self {
            lattice,
            sites,
            reach,
            positions,
            levels,
            filter: Filter::new(lattice, sites),
            leaf: Leaf::default(),
            owners: vec![0; Self::SIDE * slice_step],
            steps: [slice_step, row_step],
            solved: Bits::new(rows.div_ceil(Self::SIDE), lattice.row_len().div_ceil(4)),
        }
    }

    /// Finds the nearest sites of a slice. Slices may come in any order, but cost least in sequence.
    pub fn move_to(&mut self, slice: usize) {
        for level in (0..self.levels.len() - 1).rev() {
            let Level { side, layer, blocks, .. } = &mut self.levels[level];
            if layer.replace(slice / *side) != *layer {
                blocks.clear();
                if level == 0 {
                    self.solved.clear();
                }
                let first_slice = slice - slice % *side;
                for parent in 0..self.levels[level + 1].blocks.len() {
                    self.split(level, parent, first_slice);
                }
            }
        }
    }

    /// The nearest sites for a row of the slice that was last moved to.
    #[inline(always)]
    pub fn row(&self, slice: usize, row: usize) -> Row<'_> {
        let first = slice % Self::SIDE * self.steps[0] + row * self.steps[1];
        Row { quads: self.solved.row(row / Self::SIDE), sites: &self.owners[first..][..self.steps[1]] }
    }

    /// Makes the blocks of a level that lie in one parent and start at `first_slice`.
    #[inline(never)]
    fn split(&mut self, level: usize, parent: usize, first_slice: usize) {
        let [own, parents, ..] = &mut self.levels[level..] else { unreachable!("the top level is never made") };
        let (mut corner, list) = parents.blocks[parent].clone();
        corner[0] = first_slice;
        let interval = |positions: &[f64], first: usize| {
            let [low, high] = [first, first + own.side - 1].map(|node| positions[node.min(positions.len() - 1)]);
            Interval { centre: 0.5 * (low + high), half_width: 0.5 * (high - low) }
        };
        let halves = each(|axis| each(|half| interval(&self.positions[axis], corner[axis] + half * own.side)));
        self.filter.load(parents.lists[list.clone()].as_chunks().0, halves);

        for part in 0..Filter::<D>::PARTS {
            let first: [usize; D] = each(|axis| corner[axis] + Filter::<D>::half(part, axis) * own.side);
            let [nearest, furthest] = self.filter.bounds(part);
            if nearest > self.reach || (1..D).any(|axis| first[axis] >= self.lattice.axes[axis].len) {
                continue;
            }
            let start = own.blocks.last().map_or(0, |(_, list)| list.end);
            let room = start + if level > 0 { list.len() + 4 } else { 2 * list.len() };
            if own.lists.len() < room {
                own.lists.resize(room, 0);
            }
            let count = self.filter.keep(part, [furthest, self.reach], &mut own.lists[start..]);
            if level > 0 {
                own.blocks.push((first, start..start + count.next_multiple_of(4)));
                continue;
            }
            let (row, column) = (if D == 3 { first[1] } else { 0 }, first[D - 1]);
            let nodes = each(|axis| &self.positions[axis][first[axis]..]);
            let owners = &mut self.owners[row * self.steps[1] + column..];
            self.leaf.solve((self.sites, &own.lists, count), nodes, furthest, owners, self.steps);
            let columns = column..self.lattice.row_len().min(column + Self::SIDE);
            (columns.start / 4..columns.end.div_ceil(4)).for_each(|quad| self.solved.set(row / Self::SIDE, quad));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::{Axis, Grid};
    use crate::simd::dot;

    fn check<const D: usize>(axes: Vec<Axis>, count: usize) {
        let (lattice, mut random) = (Lattice::<D>::new(&Grid { axes }), crate::random::uniform(count as u64));
        let mut sites = vec![Site::NONE];
        sites.extend(
            (0..count).map(|_| Site::point(each(|a| random() * lattice.axes[a].position(lattice.axes[a].last())))),
        );
        let mut nearest = Nearest::new(&lattice, &sites, f64::INFINITY);
        for index in 0..lattice.nodes() {
            let node = lattice.node_at(index);
            nearest.move_to(node[0]);
            let distance = |site: &Site<D>| {
                let offset: [f64; D] = each(|axis| lattice.position(node)[axis] - site.position[axis]);
                dot(offset, offset).sqrt()
            };
            let found = nearest.row(node[0], if D == 3 { node[1] } else { 0 }).sites[node[D - 1]];
            let least = sites.iter().map(distance).fold(f64::INFINITY, f64::min);
            assert!(distance(&sites[found as usize]) < least + 1e-9, "{count} sites, node {node:?}");
        }
    }

    #[test]
    fn every_node_gets_the_site_that_brute_force_finds() {
        let uniform = |len, spacing| Axis::uniform(len, 0.0, spacing, false);
        let stretched = Axis::stretched(&(0..19).map(|i| f64::from(i * (i + 9))).collect::<Vec<_>>());
        for count in [1, 7, 300] {
            check::<2>(vec![uniform(37, 1.0), uniform(50, 1.0)], count);
            check::<3>(vec![uniform(9, 30.0), stretched.clone(), uniform(22, 10.0)], count);
        }
    }
}
