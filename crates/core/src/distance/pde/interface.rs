//! The nodes next to the interface, which the papers call Γ, and what rules need to know about them.

use super::array::View;
use crate::Error;
use crate::grid::signs::{Signs, next_columns};
use crate::grid::{Bits, Layout, Node, ones};
use crate::simd::{fast_max, fast_min};

/// The most cells that a scheme may put between the interface and a node next to it. The truth is at most 1, and the
/// rest leaves the errors of the published schemes as they are.
const MAX_DISTANCE: f64 = 1.5;

/// The nodes that are zero, or have a neighbour that is zero or of the other sign.
pub struct InterfaceNodes<'a> {
    pub layout: &'a Layout,
    pub signs: Signs,
    /// In the order of their places.
    pub nodes: Vec<Node>,
    members: Bits,
    /// For each word of `members`, the number of its first node.
    ranks: Vec<u32>,
}

impl<'a> InterfaceNodes<'a> {
    pub fn find(layout: &'a Layout, signs: Signs) -> Self {
        let mut members = Bits::new(layout.rows(), layout.lattice.row_len());
        (0..layout.rows()).for_each(|row| mark_edges(layout, &signs, row, &mut members));
        let (nodes, ranks) = list(layout, &members);
        Self { layout, signs, nodes, members, ranks }
    }

    /// A node's place in [`Self::nodes`], if it has one.
    #[inline(always)]
    pub fn number(&self, node: Node) -> Option<usize> {
        let (row, column) = (self.layout.row_of(node), node.index[2]);
        let words = self.members.row(row);
        let before = words[column / 64] & Bits::first_columns(column % 64, 0);
        Bits::get(words, column).then(|| (self.ranks[row * words.len() + column / 64] + before.count_ones()) as usize)
    }

    /// The nodes up to `reach` steps from the interface along each axis, in the order of their places.
    pub fn surroundings(&self, reach: i32) -> Vec<Node> {
        let layout = self.layout;
        let mut near = Bits::new(layout.rows(), layout.lattice.row_len());
        for &node in &self.nodes {
            layout.block(node, reach, |other| near.set(layout.row_of(other), other.index[2]));
        }
        list(layout, &near).0
    }

    pub fn check_finite(&self, values: View) -> Result<(), Error> {
        let initial = InitialField { interface: self, values, scale: 1.0, steady: false };
        let at_fault = |node: &&Node| initial.value(**node).is_infinite() && initial.across(**node).next().is_some();
        let fault = self.nodes.iter().find(at_fault);
        fault.map_or(Ok(()), |node| Err(Error::InfiniteAtInterface(self.layout.lattice.flat_index(node.index))))
    }
}

/// Marks both ends of each edge from this row to higher indices that touches the interface.
#[inline(never)]
fn mark_edges(layout: &Layout, signs: &Signs, row: usize, members: &mut Bits) {
    let ([negative, zero], start, axis) = (signs.row(row), layout.row_start(row), &layout.lattice.axes[2]);
    let next_rows = [0, 1].map(|axis| layout.row_of(layout.step(start, axis, 1)));
    for word in 0..negative.len() {
        let touching = |others: [u64; 2]| (negative[word] ^ others[0]) | zero[word] | others[1];
        for next in next_rows {
            let edges = touching(signs.row(next).map(|bits| bits[word]));
            members.row_mut(row)[word] |= edges;
            members.row_mut(next)[word] |= edges;
        }
        let edges = touching([next_columns(negative, word, axis), next_columns(zero, word, axis)]);
        members.row_mut(row)[word] |= edges;
        ones(word, edges).for_each(|column| members.set(row, axis.stored(column as i32 + 1)));
    }
}

/// The nodes whose bits are set, and for each word the number of its first.
fn list(layout: &Layout, bits: &Bits) -> (Vec<Node>, Vec<u32>) {
    let (mut nodes, mut ranks) = (Vec::new(), Vec::new());
    (0..layout.rows()).for_each(|row| list_row(layout.row_start(row), bits.row(row), &mut nodes, &mut ranks));
    (nodes, ranks)
}

#[inline(never)]
fn list_row(start: Node, words: &[u64], nodes: &mut Vec<Node>, ranks: &mut Vec<u32>) {
    for (word, &bits) in words.iter().enumerate() {
        ranks.push(nodes.len() as u32);
        nodes.extend(
            ones(word, bits)
                .map(|column| Node { index: [start.index[0], start.index[1], column], place: start.place + column }),
        );
    }
}

/// Whether one value is negative and the other positive. Their product could underflow.
#[inline(always)]
pub fn opposite(a: f64, b: f64) -> bool {
    (a < 0.0 && b > 0.0) || (a > 0.0 && b < 0.0)
}

/// The field before redistancing.
pub struct InitialField<'a, 'b> {
    pub interface: &'b InterfaceNodes<'a>,
    /// In the caller's units, and of any magnitude.
    pub values: View<'b>,
    /// Relaxation starts from the values times this.
    pub scale: f64,
    /// Whether only the steady state is wanted.
    pub steady: bool,
}

/// The field at a node and its neighbours along one axis.
pub struct Neighbourhood {
    /// The neighbour behind and the one ahead. At the end of a bounded axis, that is the node itself.
    pub nodes: [Node; 2],
    pub values: [f64; 2],
    /// The differences from behind to the node and from the node to ahead; zero for a missing or infinite neighbour.
    pub differences: [f64; 2],
    /// The widths of those cells, and zero likewise.
    pub widths: [f64; 2],
}

impl Neighbourhood {
    /// The slope over the cells on the given sides, or zero if there are none.
    #[inline(always)]
    pub fn slope(&self, sides: [bool; 2]) -> f64 {
        let sum = |parts: [f64; 2]| parts[0] * f64::from(sides[0]) + parts[1] * f64::from(sides[1]);
        sum(self.differences) / fast_max(sum(self.widths), 1e-300)
    }

    pub fn central(&self) -> f64 {
        self.slope([true; 2])
    }

    /// The magnitude of the steeper one-sided slope.
    pub fn steepest(&self) -> f64 {
        fast_max(self.slope([true, false]).abs(), self.slope([false, true]).abs())
    }
}

impl InitialField<'_, '_> {
    #[inline(always)]
    pub fn value(&self, node: Node) -> f64 {
        self.values.get(node.place)
    }

    /// The neighbours of the other sign.
    #[inline(always)]
    pub fn across(&self, node: Node) -> impl Iterator<Item = Node> {
        let value = self.value(node);
        self.interface.layout.neighbours(node).into_iter().filter(move |&other| opposite(value, self.value(other)))
    }

    #[inline(never)]
    pub fn along(&self, node: Node, axis: usize) -> Neighbourhood {
        let value = self.value(node);
        let mut found = Neighbourhood { nodes: [node; 2], values: [value; 2], differences: [0.0; 2], widths: [0.0; 2] };
        for (side, step) in [-1, 1].into_iter().enumerate() {
            if let Some((other, width)) = self.interface.layout.neighbour(node, axis, step) {
                (found.nodes[side], found.values[side]) = (other, self.value(other));
                if found.values[side].is_finite() {
                    let difference = (found.values[side] - value) * f64::from(step);
                    (found.differences[side], found.widths[side]) =
                        (fast_min(fast_max(difference, -1e307), 1e307), width);
                }
            }
        }
        found
    }

    /// The length of the gradient whose component along each axis is `slope`.
    #[inline(always)]
    pub fn gradient_norm(&self, node: Node, slope: impl Fn(&Neighbourhood, usize) -> f64) -> f64 {
        let (mut slopes, mut size) = ([0.0; 3], 0.0);
        for axis in self.interface.layout.long_axes() {
            slopes[axis] = slope(&self.along(node, axis), axis);
            size = fast_max(size, slopes[axis].abs());
        }
        if size == 0.0 { 0.0 } else { size * slopes.iter().map(|slope| (slope / size).powi(2)).sum::<f64>().sqrt() }
    }

    /// The signed distance that a steepness implies. `None` for an infinite node, which is on the interface only
    /// because a neighbour is zero, and is best relaxed.
    pub fn distance(&self, node: Node, gradient_norm: f64) -> Option<f64> {
        let value = self.value(node);
        value.is_finite().then(|| if value == 0.0 { 0.0 } else { self.bounded(node, value.abs() / gradient_norm) })
    }

    /// Gives a distance the node's sign. The interface is within a cell, which limits the damage from a difference
    /// that has cancelled.
    #[inline(never)]
    pub fn bounded(&self, node: Node, size: f64) -> f64 {
        let size =
            if size <= 1.0 { size } else { fast_min(MAX_DISTANCE * self.interface.layout.cell_range(node)[1], size) };
        fast_max(size, f64::MIN_POSITIVE).copysign(self.value(node))
    }

    /// The geometric mean of the field's slope at the interface.
    pub fn typical_gradient_norm(&self) -> f64 {
        let slopes = self.interface.nodes.iter().map(|&node| self.gradient_norm(node, |along, _| along.steepest()));
        let (count, sum) = slopes
            .filter(|slope| slope.is_normal())
            .fold((0.0, 0.0), |(count, sum), slope| (count + 1.0, sum + slope.ln()));
        if count == 0.0 { 1.0 } else { f64::exp(sum / count) }
    }
}
