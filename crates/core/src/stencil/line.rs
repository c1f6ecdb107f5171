use super::Cubic;
use crate::grid::{Axis, Lattice, Slab};
use crate::simd::{at, each};

/// The values along one grid line, multiplied by a scale that keeps their differences in range.
#[derive(Clone, Copy)]
pub struct Line<'a, const D: usize> {
    slab: &'a Slab<'a, D>,
    pub axis: &'a Axis,
    direction: usize,
    base: usize,
    scale: f64,
}

impl<'a, const D: usize> Line<'a, D> {
    #[inline(always)]
    pub fn through(lattice: &'a Lattice<D>, slab: &'a Slab<D>, node: [usize; D], direction: usize, scale: f64) -> Self {
        let base = slab.place(node) - slab.offset(direction, node[direction]);
        Self { slab, axis: &lattice.axes[direction], direction, base, scale }
    }

    #[inline(always)]
    fn stored_value(&self, node: usize) -> f64 {
        at(self.slab.values(), self.base + self.slab.offset(self.direction, node)) * self.scale
    }

    pub fn value(&self, node: i32) -> f64 {
        self.stored_value(self.axis.stored(node))
    }

    /// The slope across a cell.
    pub fn secant(&self, cell: i32) -> f64 {
        (self.value(cell + 1) - self.value(cell)) / self.axis.width(cell)
    }

    /// The first and second derivative at a node.
    #[inline(always)]
    pub fn central(&self, node: i32) -> (f64, f64) {
        if !self.axis.is_plain(node - 1, node + 1) {
            return self.derivatives(node, node);
        }
        let [before, here, after] = each(|i| self.stored_value(node as usize + i - 1));
        let inverse = self.axis.inverse_spacing();
        (0.5 * (after - before) * inverse, (after + before - 2.0 * here) * inverse * inverse)
    }

    /// The first and second derivative at a node from the two nodes before it, and from the two after it.
    #[inline(always)]
    pub fn one_sided(&self, node: i32) -> [(f64, f64); 2] {
        if !self.axis.is_plain(node - 2, node + 2) {
            return [self.derivatives(node, node - 1), self.derivatives(node, node + 1)];
        }
        let [a, b, c, d, e] = each(|i| self.stored_value(node as usize + i - 2));
        let (inverse, before, after) = (self.axis.inverse_spacing(), a + c - 2.0 * b, e + c - 2.0 * d);
        [
            ((c - b + 0.5 * before) * inverse, before * inverse * inverse),
            ((d - c - 0.5 * after) * inverse, after * inverse * inverse),
        ]
    }

    /// The first and second derivative at `node` of the parabola through `middle` and its neighbours, or through the
    /// nearest three nodes that exist.
    #[inline(never)]
    fn derivatives(&self, node: i32, middle: i32) -> (f64, f64) {
        let axis = self.axis;
        if !axis.periodic && axis.len < 3 {
            return (self.secant(0), 0.0);
        }
        let middle = if axis.periodic { middle } else { middle.clamp(1, axis.last() - 1) };
        let (before, after) = (axis.width(middle - 1), axis.width(middle));
        let (left, right) = (self.secant(middle - 1), self.secant(middle));
        let second = 2.0 * (right - left) / (before + after);
        (right + second * (axis.position(node) - axis.position(middle) - 0.5 * after), second)
    }

    /// The interpolating cubic of a cell, as a function of the fraction of the way across it.
    #[inline(always)]
    pub fn cubic(&self, cell: i32) -> Cubic {
        if !self.axis.is_plain(cell - 1, cell + 2) {
            return self.uneven_cubic(cell);
        }
        let [a, b, c, d] = each(|i| self.stored_value(cell as usize + i - 1));
        let (second, third) = (0.5 * (a + c) - b, (d - a) * (1.0 / 6.0) + 0.5 * (b - c));
        Cubic([b, c - b - second - third, second, third])
    }

    #[inline(never)]
    fn uneven_cubic(&self, cell: i32) -> Cubic {
        Cubic::of_cell(self.axis, cell, |node| self.value(node))
    }
}
