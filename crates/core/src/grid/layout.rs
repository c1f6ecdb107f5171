//! Where each node is stored: in one array, with ghost nodes around it so that vector stencils need no special cases.

use super::{Lattice, padded};
use crate::simd::{fast_max, fast_min};
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub index: [usize; 3],
    /// Its place in the array.
    pub place: usize,
}

pub struct Layout {
    pub lattice: Lattice<3>,
    /// Zero for an axis of one node, along which every difference then vanishes.
    pub strides: [usize; 3],
    /// The number of long axes. They are the last ones.
    pub dimensions: usize,
    first: usize,
    pub len: usize,
}

impl Layout {
    /// With this many ghosts on either side of each long axis.
    pub fn new(lattice: Lattice<3>, ghosts: usize) -> Self {
        let dimensions = lattice.axes.iter().filter(|axis| axis.len > 1).count().max(1);
        let (mut strides, mut len) = ([0; 3], 1usize);
        for axis in (3 - dimensions..3).rev() {
            strides[axis] = len;
            // A row's last vector may start at its last node.
            let nodes = if axis == 2 { lattice.row_len().next_multiple_of(4) } else { lattice.axes[axis].len };
            len = len.saturating_mul(nodes + 2 * ghosts);
            if axis == 1 && len < 1 << 30 {
                len = padded::<f32>(len);
            }
        }
        Self {
            lattice,
            strides,
            dimensions,
            first: strides.iter().fold(0, |first: usize, stride| first.saturating_add(stride.saturating_mul(ghosts))),
            len,
        }
    }

    pub fn long_axes(&self) -> Range<usize> {
        3 - self.dimensions..3
    }

    pub fn whole(&self) -> [Range<usize>; 3] {
        self.lattice.axes.each_ref().map(|axis| 0..axis.len)
    }

    pub fn rows(&self) -> usize {
        self.lattice.slices() * self.lattice.rows_per_slice()
    }

    #[inline(always)]
    pub fn node(&self, index: [usize; 3]) -> Node {
        Node { index, place: self.first + index[0] * self.strides[0] + index[1] * self.strides[1] + index[2] }
    }

    #[inline(always)]
    pub fn row_start(&self, row: usize) -> Node {
        let rows = self.lattice.rows_per_slice();
        self.node([row / rows, row % rows, 0])
    }

    #[inline(always)]
    pub fn row_of(&self, node: Node) -> usize {
        node.index[0] * self.lattice.rows_per_slice() + node.index[1]
    }

    /// The node some steps along an axis: around a periodic one, and no further than the end of a bounded one.
    #[inline(always)]
    pub fn step(&self, node: Node, axis: usize, steps: i32) -> Node {
        let (mut index, from) = (node.index, node.index[axis]);
        index[axis] = self.lattice.axes[axis].stored(from as i32 + steps);
        Node { index, place: node.place + index[axis] * self.strides[axis] - from * self.strides[axis] }
    }

    /// The next node on one side, if there is one, and the width of the cell between.
    #[inline(always)]
    pub fn neighbour(&self, node: Node, axis: usize, side: i32) -> Option<(Node, f64)> {
        let (along, index) = (&self.lattice.axes[axis], node.index[axis] as i32);
        if along.has(index + side) {
            Some((self.step(node, axis, side), along.width(index + side.min(0))))
        } else {
            None
        }
    }

    /// The nodes next to a node along each axis. At the end of a bounded axis, one is the node itself.
    #[inline(always)]
    pub fn neighbours(&self, node: Node) -> [Node; 6] {
        let mut neighbours = [node; 6];
        for axis in 0..3 {
            (neighbours[2 * axis], neighbours[2 * axis + 1]) = (self.step(node, axis, -1), self.step(node, axis, 1));
        }
        neighbours
    }

    /// The nodes up to `reach` steps away along each axis. At the end of a bounded axis, some come more than once.
    pub fn block(&self, node: Node, reach: i32, mut visit: impl FnMut(Node)) {
        let steps = |axis: usize| if self.strides[axis] == 0 { 0..1 } else { -reach..reach + 1 };
        for slice in steps(0).map(|i| self.step(node, 0, i)) {
            for row in steps(1).map(|j| self.step(slice, 1, j)) {
                steps(2).for_each(|k| visit(self.step(row, 2, k)));
            }
        }
    }

    /// The widths of the narrowest and the widest cell that touch a node.
    pub fn cell_range(&self, node: Node) -> [f64; 2] {
        let widths =
            self.long_axes().flat_map(|a| [-1, 0].map(|cell| self.lattice.axes[a].width(node.index[a] as i32 + cell)));
        widths.fold([f64::INFINITY, 0.0], |[narrow, wide], width| [fast_min(narrow, width), fast_max(wide, width)])
    }
}
