//! Walks over the nodes around one, for code that need not be the fastest.

use super::Lattice;
use crate::simd::each;
use std::ops::Range;

/// The way from a node to a neighbour along an axis.
pub struct Step<const D: usize> {
    pub to: [usize; D],
    pub axis: usize,
    /// −1 or 1.
    pub direction: f64,
    pub width: f64,
}

impl<const D: usize> Lattice<D> {
    /// The stored node that stands for any node; see [`super::Axis::stored`].
    #[inline(always)]
    pub fn stored(&self, node: [i32; D]) -> [usize; D] {
        each(|axis| self.axes[axis].stored(node[axis]))
    }

    /// The steps to the neighbours that a node has.
    #[inline(always)]
    pub fn steps(&self, node: [usize; D]) -> impl Iterator<Item = Step<D>> {
        (0..2 * D).filter_map(move |way| {
            let (axis, direction) = (way / 2, 2 * (way % 2) as i32 - 1);
            let (along, index) = (&self.axes[axis], node[axis] as i32);
            let next = along.stored(index + direction);
            let to = each(|other| if other == axis { next } else { node[other] });
            let width = along.width(index + direction.min(0));
            (next != node[axis]).then_some(Step { to, axis, direction: direction.into(), width })
        })
    }
}

/// The nodes of a box, in C order.
#[inline(always)]
pub fn nodes_in<const D: usize>(ranges: [Range<i32>; D]) -> impl Iterator<Item = [i32; D]> {
    let first = ranges.iter().all(|range| !range.is_empty()).then(|| each(|axis| ranges[axis].start));
    std::iter::successors(first, move |node: &[i32; D]| {
        let wheel = (0..D).rfind(|&axis| node[axis] + 1 < ranges[axis].end)?;
        Some(each(|axis| if axis > wheel { ranges[axis].start } else { node[axis] + i32::from(axis == wheel) }))
    })
}
