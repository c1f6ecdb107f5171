//! The grid cut into small boxes, so that work can be confined to part of it in pieces that suit vector loops.

use super::array::GHOSTS;
use super::interface::InterfaceNodes;
use crate::grid::{Layout, Node};
use std::ops::Range;

/// The nodes of a tile. Its rows are a few vectors long, and it is thin across them so that tiles follow a band
/// closely.
const TILE_IN_3D: [usize; 3] = [4, 4, 16];
const TILE_IN_2D: [usize; 3] = [1, 8, 16];

/// A box of nodes.
pub type Block = [Range<usize>; 3];

pub struct Tiles<'a> {
    layout: &'a Layout,
    size: [usize; 3],
    counts: [usize; 3],
}

impl<'a> Tiles<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let size = if layout.dimensions == 3 { TILE_IN_3D } else { TILE_IN_2D };
        Self { layout, size, counts: std::array::from_fn(|axis| layout.lattice.axes[axis].len.div_ceil(size[axis])) }
    }

    pub fn count(&self) -> usize {
        self.counts.iter().product()
    }

    fn number(&self, [i, j, k]: [usize; 3]) -> usize {
        (i * self.counts[1] + j) * self.counts[2] + k
    }

    fn index(&self, tile: usize) -> [usize; 3] {
        [tile / self.counts[2] / self.counts[1], tile / self.counts[2] % self.counts[1], tile % self.counts[2]]
    }

    pub fn block(&self, tile: usize) -> Block {
        let index = self.index(tile);
        std::array::from_fn(|a| {
            index[a] * self.size[a]..self.layout.lattice.axes[a].len.min((index[a] + 1) * self.size[a])
        })
    }

    /// The tiles that a tile's stencils reach into. Some may be the tile itself.
    pub fn neighbours(&self, tile: usize) -> impl Iterator<Item = usize> {
        let block = self.block(tile);
        // A last tile can be thinner than a stencil.
        (0..12).map(move |way| {
            let (axis, mut index) = (way / 4, self.index(tile));
            let (first, last) = (block[axis].start as i32, block[axis].end as i32 - 1);
            index[axis] = self.layout.lattice.axes[axis].stored([first - 2, first - 1, last + 1, last + 2][way % 4])
                / self.size[axis];
            self.number(index)
        })
    }

    /// Whether each tile has a node within `reach` of the interface along every axis.
    pub fn near(&self, interface: &InterfaceNodes, reach: f64) -> Vec<bool> {
        if reach == f64::INFINITY {
            return vec![true; self.count()];
        }
        // Each node adds one to a box of tiles. Marking the box's corners and then summing along each axis does that in
        // constant time for any reach.
        let corners = self.counts.map(|count| count + 1);
        let mut sums = vec![0i32; corners.iter().product()];
        for node in &interface.nodes {
            self.mark_corners(node, reach, &mut sums);
        }
        let strides = [corners[1] * corners[2], corners[2], 1];
        for (stride, len) in strides.into_iter().zip(corners) {
            for line in sums.chunks_mut(stride * len) {
                (stride..line.len()).for_each(|i| line[i] += line[i - stride]);
            }
        }
        (0..self.count())
            .map(|tile| self.index(tile))
            .map(|[i, j, k]| sums[i * strides[0] + j * strides[1] + k] > 0)
            .collect()
    }

    #[inline(never)]
    fn mark_corners(&self, node: &Node, reach: f64, sums: &mut [i32]) {
        // Along each axis: where the spans of tiles start and end. A periodic axis can need two.
        let edges: [[(usize, i32); 4]; 3] = std::array::from_fn(|a| {
            let axis = &self.layout.lattice.axes[a];
            let span = |centre: f64| {
                let nodes = axis.nodes_before(centre - reach)..axis.nodes_before(centre + reach);
                let weight = i32::from(!nodes.is_empty());
                [(nodes.start / self.size[a], weight), (nodes.end.div_ceil(self.size[a]), -weight)]
            };
            let centre = axis.position(node.index[a] as i32);
            let image = centre + axis.period().copysign(0.5 * axis.period() - centre);
            let ([start, end], [image_start, image_end]) =
                (span(centre), if axis.periodic { span(image) } else { [(0, 0); 2] });
            [start, end, image_start, image_end]
        });
        let used = |axis: usize| edges[axis].iter().filter(|(_, weight)| *weight != 0);
        for (i, a) in used(0) {
            for (j, b) in used(1) {
                used(2).for_each(|(k, c)| sums[(i * (self.counts[1] + 1) + j) * (self.counts[2] + 1) + k] += a * b * c);
            }
        }
    }

    /// The tiles that are `wanted`, joined along rows.
    pub fn joined(&self, wanted: impl Fn(usize) -> bool) -> Vec<Block> {
        let mut blocks: Vec<Block> = Vec::new();
        for block in (0..self.count()).filter(|&tile| wanted(tile)).map(|tile| self.block(tile)) {
            match blocks.last_mut() {
                Some(last) if last[..2] == block[..2] && last[2].end == block[2].start => last[2].end = block[2].end,
                _ => blocks.push(block),
            }
        }
        blocks
    }
}

/// Calls `visit` with the first node of each row of a block, and the places of the row.
#[inline(always)]
pub fn for_each_row(layout: &Layout, block: &Block, mut visit: impl FnMut(Node, Range<usize>)) {
    for i in block[0].clone() {
        for j in block[1].clone() {
            let node = layout.node([i, j, block[2].start]);
            visit(node, node.place..node.place + block[2].len());
        }
    }
}

/// Copies the nodes of a block to the ghosts that stand for them, `depth` layers deep. Past a bounded end the field is
/// constant, so no upwind difference draws on it.
#[inline(never)]
pub fn fill_ghosts<T: Copy>(layout: &Layout, block: &Block, depth: usize, values: &mut [T]) {
    for axis in layout.long_axes() {
        let along = &layout.lattice.axes[axis];
        if block[axis].start >= GHOSTS && block[axis].end + GHOSTS <= along.len {
            continue;
        }
        for ghost in (1..=depth as i32).flat_map(|layer| [-layer, along.last() + layer]) {
            let source = along.stored(ghost);
            if block[axis].contains(&source) {
                let shift = (ghost as isize - source as isize) * layout.strides[axis] as isize;
                let mut face = block.clone();
                face[axis] = source..source + 1;
                for_each_row(layout, &face, |node, places| match places.len() {
                    1 => values[node.place.wrapping_add_signed(shift)] = values[node.place],
                    _ => values.copy_within(places, node.place.wrapping_add_signed(shift)),
                });
            }
        }
    }
}
