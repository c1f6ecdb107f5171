//! The nearest site of every node, a few slices at a time.
//!
//! The grid is halved again and again into blocks, as in an octree. Each block has a list of the sites that can be the
//! nearest to one of its nodes, which is [filtered](candidates) from the list of its parent. The smallest blocks
//! are [solved](leaf) by brute force. Only the layer of blocks that holds the current slice is kept at each level,
//! and a block with no site within reach gets an empty list, so the cost of a narrow band follows the band.
//!
//! The [`Coarse`] levels have long lists and serve many slices, so they are made once. Each thread makes the [`Nearest`]
//! sites of its own slices from them.

mod candidates;
mod leaf;
pub mod tile;

use super::surface::{Site, Sites};
use crate::exec;
use crate::grid::{Bits, Lattice};
use crate::simd::each;
use candidates::{Filter, Interval, Points};
use leaf::Leaf;
use std::ops::Range;

/// What all levels of a search share.
pub struct Search<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    sites: &'a [&'a Site<D>],
    points: Points,
    reach: f64,
    /// The positions along each axis. The last is repeated to fill the last block.
    positions: [Vec<f64>; D],
    /// The side of a block that holds the whole grid.
    root_side: usize,
}

impl<'a, const D: usize> Search<'a, D> {
    const SIDE: usize = leaf::side(D);

    /// Sites further than `reach` from a node may be overlooked.
    pub fn new(lattice: &'a Lattice<D>, sites: &'a Sites<D>, reach: f64) -> Self {
        let positions = lattice.axes.each_ref().map(|axis| -> Vec<f64> {
            (0..axis.len.next_multiple_of(Self::SIDE) as i32).map(|node| axis.position(node.min(axis.last()))).collect()
        });
        let root_side = positions.iter().map(Vec::len).fold(2 * Self::SIDE, usize::max).next_power_of_two();
        Self { lattice, sites: &sites.list, points: Points::new(lattice, &sites.list), reach, positions, root_side }
    }

    /// How many slices a thread should search in a row. Aligned layers of so many lie in one layer of every coarse level.
    pub fn thickness(lattice: &Lattice<D>) -> usize {
        let most = if D == 2 { 8 } else { 1 + usize::from(lattice.slice_len() < 1 << 19) };
        Self::SIDE * exec::grain(lattice.slices() / Self::SIDE, most)
    }

    /// The side of the smallest coarse blocks.
    fn coarse_side(&self) -> usize {
        self.root_side.min(8 * Self::SIDE)
    }
}

/// One layer of the blocks of one size.
#[derive(Default)]
pub struct Level<const D: usize> {
    /// The nodes along each side of a block.
    side: usize,
    /// The number of the layer along the first axis, once it has been made.
    layer: Option<usize>,
    /// The first node of each block that has a site within reach, and where its list is in `lists`.
    blocks: Vec<([usize; D], Range<usize>)>,
    lists: Vec<u32>,
}

impl<const D: usize> Level<D> {
    /// Levels whose sides halve from below `above` down to `least`.
    fn halving(above: usize, least: usize) -> impl Iterator<Item = Self> {
        (least.ilog2()..above.ilog2()).rev().map(|power| Self { side: 1 << power, ..Self::default() })
    }

    /// Becomes a copy of a level, unless it is one already.
    pub fn follow(&mut self, other: &Self) {
        if std::mem::replace(&mut self.layer, other.layer) != other.layer {
            self.blocks.clone_from(&other.blocks);
            self.lists.clear();
            self.lists.extend_from_slice(&other.lists[..other.end()]);
        }
    }

    /// Where the next list goes.
    #[inline(always)]
    fn end(&self) -> usize {
        self.blocks.last().map_or(0, |(_, list)| list.end)
    }

    /// Makes the layer that holds a slice, unless that is the present one. The smallest blocks are solved at once, and are
    /// not kept.
    #[inline(never)]
    fn move_to(
        &mut self,
        slice: usize,
        parents: &Self,
        tools: (&Search<D>, &mut Filter<D>),
        mut owners: Option<&mut Owners<D>>,
    ) {
        let ((search, filter), side) = (tools, self.side);
        if self.layer.replace(slice / side) == self.layer {
            return;
        }
        self.blocks.clear();
        owners.iter_mut().for_each(|owners| owners.solved.clear());
        for (mut corner, list) in parents.blocks.iter().cloned() {
            corner[0] = slice - slice % side;
            let interval = |positions: &[f64], first: usize| {
                let [low, high] = [first, first + side - 1].map(|node| positions[node.min(positions.len() - 1)]);
                Interval { centre: 0.5 * (low + high), half_width: 0.5 * (high - low) }
            };
            let halves = each(|axis| each(|half| interval(&search.positions[axis], corner[axis] + half * side)));
            filter.load(parents.lists[list.clone()].as_chunks().0, halves);

            for part in 0..Filter::<D>::PARTS {
                let first: [usize; D] = each(|axis| corner[axis] + Filter::<D>::half(part, axis) * side);
                let [nearest, furthest] = filter.bounds(part);
                if nearest > search.reach || (1..D).any(|axis| first[axis] >= search.lattice.axes[axis].len) {
                    continue;
                }
                let start = self.end();
                let room = start + if owners.is_some() { 2 * list.len() } else { list.len() + 4 };
                if self.lists.len() < room {
                    self.lists.resize(room, 0);
                }
                let count = filter.keep(part, [furthest, search.reach], &mut self.lists[start..]);
                match &mut owners {
                    Some(owners) => owners.solve(search, first, (&self.lists, count), furthest),
                    None => self.blocks.push((first, start..start + count.next_multiple_of(4))),
                }
            }
        }
    }
}

/// The levels from the block that holds the whole grid downward.
pub struct Coarse<'a, const D: usize> {
    search: &'a Search<'a, D>,
    filter: Filter<'a, D>,
    levels: Vec<Level<D>>,
}

impl<'a, const D: usize> Coarse<'a, D> {
    pub fn new(search: &'a Search<D>) -> Self {
        let mut lists: Vec<u32> = (0..search.sites.len().next_multiple_of(4) as u32).collect();
        lists[search.sites.len()..].fill(0);
        let blocks = if search.sites.len() > 1 { vec![([0; D], 0..lists.len())] } else { Vec::new() };
        let mut levels = vec![Level { side: search.root_side, layer: Some(0), blocks, lists }];
        levels.extend(Level::halving(search.root_side, search.coarse_side()));
        Self { search, filter: Filter::new(&search.points), levels }
    }

    /// Returns the last level around a slice.
    pub fn move_to(&mut self, slice: usize) -> &Level<D> {
        let (mut parents, others) = self.levels.split_first_mut().expect("there is a root");
        for level in others {
            level.move_to(slice, parents, (self.search, &mut self.filter), None);
            parents = level;
        }
        parents
    }
}

/// The nearest sites in a layer of the smallest blocks.
struct Owners<const D: usize> {
    leaf: Leaf<D>,
    sites: Vec<u32>,
    /// From a place in `sites` to the next slice, and to the next row.
    steps: [usize; 2],
    /// For each row of blocks, the quads that were solved.
    solved: Bits,
}

impl<const D: usize> Owners<D> {
    /// Solves the block that starts at the node `first`, given the first `count` sites of a list.
    #[inline(always)]
    fn solve(&mut self, search: &Search<D>, first: [usize; D], (list, count): (&[u32], usize), furthest: f64) {
        let (row, column, side) = (if D == 3 { first[1] } else { 0 }, first[D - 1], leaf::side(D));
        let nodes = each(|axis| &search.positions[axis][first[axis]..]);
        let sites = &mut self.sites[row * self.steps[1] + column..];
        self.leaf.solve((search.sites, list, count), nodes, furthest, sites, self.steps);
        let end = search.lattice.row_len().min(column + side);
        (column / 4..end.div_ceil(4)).for_each(|quad| self.solved.set(row / side, quad));
    }
}

/// The levels below the coarse ones.
pub struct Nearest<'a, const D: usize> {
    search: &'a Search<'a, D>,
    filter: Filter<'a, D>,
    levels: Vec<Level<D>>,
    owners: Owners<D>,
}

impl<'a, const D: usize> Nearest<'a, D> {
    const SIDE: usize = leaf::side(D);

    pub fn new(search: &'a Search<D>) -> Self {
        let (rows, row_step) = (if D == 3 { search.positions[1].len() } else { 1 }, search.positions[D - 1].len());
        let slice_step = crate::grid::padded::<u32>(rows * row_step);
        let owners = Owners {
            leaf: Leaf::default(),
            sites: vec![0; Self::SIDE * slice_step],
            steps: [slice_step, row_step],
            solved: Bits::new(rows.div_ceil(Self::SIDE), search.lattice.row_len().div_ceil(4)),
        };
        let levels = Level::halving(search.coarse_side(), Self::SIDE).collect();
        Self { search, filter: Filter::new(&search.points), levels, owners }
    }

    /// Finds the nearest sites of a slice, given the coarse level around it. Slices may come in any order, but cost least
    /// in sequence.
    pub fn move_to(&mut self, slice: usize, coarse: &Level<D>) {
        let mut parents = coarse;
        for level in &mut self.levels {
            let owners = (level.side == Self::SIDE).then_some(&mut self.owners);
            level.move_to(slice, parents, (self.search, &mut self.filter), owners);
            parents = level;
        }
    }

    /// For a row of the slice that was last moved to: a bit for each four nodes of which one may have a site within reach,
    /// and the nearest sites, with spare entries after the row.
    #[inline(always)]
    pub fn row(&self, slice: usize, row: usize) -> (&[u64], &[u32]) {
        let Owners { sites, steps, solved, .. } = &self.owners;
        (solved.row(row / Self::SIDE), &sites[slice % Self::SIDE * steps[0] + row * steps[1]..][..steps[1]])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::closest_point::surface::Batch;
    use crate::grid::{Axis, Grid};
    use crate::simd::dot;

    fn check<const D: usize>(axes: Vec<Axis>, count: usize) {
        let (lattice, mut random) = (Lattice::<D>::new(&Grid { axes }), crate::random::uniform(count as u64));
        let point = |_| Site::point(each(|a| random() * lattice.axes[a].position(lattice.axes[a].last())));
        let batches = [Batch { sites: (0..count).map(point).collect(), ..Batch::default() }];
        let sites = Sites::new(&batches);
        let search = Search::new(&lattice, &sites, f64::INFINITY);
        let (mut coarse, mut nearest, sites) = (Coarse::new(&search), Nearest::new(&search), &sites.list);
        for index in 0..lattice.nodes() {
            let node = lattice.node_at(index);
            nearest.move_to(node[0], coarse.move_to(node[0]));
            let distance = |site: &&Site<D>| {
                let offset: [f64; D] = each(|axis| lattice.position(node)[axis] - site.position[axis]);
                dot(offset, offset).sqrt()
            };
            let found = nearest.row(node[0], if D == 3 { node[1] } else { 0 }).1[node[D - 1]];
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
