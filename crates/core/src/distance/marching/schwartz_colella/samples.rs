//! The input with two more layers of nodes, and the quadratic interpolant about the node nearest to a point.
//!
//! The layers continue a periodic axis, and extrapolate a bounded one by a parabola. That makes central formulas at its
//! ends equal to the one-sided ones of the same order.

use crate::grid::{Lattice, Source, nodes_in};
use crate::simd::{at, each, nearest_integer, span};

const LAYERS: usize = 2;

pub struct Samples<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    values: Vec<f64>,
    strides: [usize; D],
}

/// The `3^D` nodes around a point, and their weights along each axis.
pub struct Support<const D: usize> {
    pub corner: usize,
    weights: [[f64; 3]; D],
}

impl<'a, const D: usize> Samples<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, field: &dyn Source<f64>, level: f64) -> Self {
        let (mut strides, mut len) = ([0; D], 1usize);
        for axis in (0..D).rev() {
            (strides[axis], len) = (len, len.saturating_mul(lattice.axes[axis].len + 2 * LAYERS));
        }
        let mut samples = Self { lattice, values: vec![0.0; len], strides };
        for start in (0..lattice.nodes()).step_by(lattice.row_len()) {
            let place = samples.place(lattice.node_at(start).map(|index| index as i32));
            let row = &mut samples.values[place..place + lattice.row_len()];
            field.read(start, row);
            row.iter_mut().for_each(|value| *value -= level);
        }
        for (a, axis) in lattice.axes.iter().enumerate() {
            let lines = std::array::from_fn(|b| {
                let margin = if b < a { LAYERS as i32 } else { 0 };
                if b == a { 0..1 } else { -margin..lattice.axes[b].len as i32 + margin }
            });
            for start in nodes_in(lines) {
                let first = samples.place(start);
                let place = |index: i32| first.wrapping_add_signed(index as isize * strides[a] as isize);
                for (index, inward) in [(-1, 1), (-2, 1), (axis.last() + 1, -1), (axis.last() + 2, -1)] {
                    let [x, y, z] = [1, 2, 3].map(|depth| samples.values[place(index + inward * depth)]);
                    samples.values[place(index)] = match axis.len {
                        3.. if !axis.periodic => 3.0 * (x - y) + z,
                        2 if !axis.periodic => 2.0 * x - y,
                        _ => samples.values[place(axis.stored(index) as i32)],
                    };
                }
            }
        }
        samples
    }

    #[inline(always)]
    pub fn place(&self, node: [i32; D]) -> usize {
        (0..D).map(|axis| (node[axis] + LAYERS as i32) as usize * self.strides[axis]).sum()
    }

    #[inline(always)]
    pub fn value(&self, place: usize) -> f64 {
        *at(&self.values, place)
    }

    /// Twice the central differences.
    #[inline(always)]
    pub fn differences(&self, place: usize) -> [f64; D] {
        each(|axis| self.value(place + self.strides[axis]) - self.value(place - self.strides[axis]))
    }

    /// The first places of the rows of three that make up the box from `corner` on.
    #[inline(always)]
    pub fn rows(&self, corner: usize) -> impl Iterator<Item = usize> {
        let strides = self.strides;
        (0..if D == 3 { 9 } else { 3 }).map(move |row| corner + row / 3 * strides[0] + row % 3 * strides[D - 2])
    }

    /// For the point at an offset from a node. `None` if that is more than half a cell off the grid.
    #[inline(always)]
    pub fn support(&self, node: [i32; D], offset: [f64; D]) -> Option<Support<D>> {
        let mut support = Support { corner: 0, weights: [[0.0; 3]; D] };
        for (a, axis) in self.lattice.axes.iter().enumerate() {
            let steps = nearest_integer(offset[a]);
            let nearest = node[a] + steps;
            if !axis.has(nearest) {
                return None;
            }
            let y = offset[a] - f64::from(steps);
            support.weights[a] = [0.5 * y * (y - 1.0), 1.0 - y * y, 0.5 * y * (y + 1.0)];
            support.corner += (axis.stored(nearest) + LAYERS - 1) * self.strides[a];
        }
        Some(support)
    }

    /// The interpolant of the samples that are `shift` places on from a support.
    #[inline(never)]
    pub fn interpolate(&self, Support { corner, weights }: &Support<D>, shift: isize) -> f64 {
        let blend = |axis: usize, value: [f64; 3]| crate::simd::dot(weights[axis], value);
        let row = |start: usize| blend(D - 1, each(|column| span(&self.values, start, 3)[column]));
        let plane = |start: usize| blend(D - 2, each(|step| row(start + step * self.strides[D - 2])));
        let corner = corner.wrapping_add_signed(shift);
        if D == 2 { plane(corner) } else { blend(0, each(|step| plane(corner + step * self.strides[0]))) }
    }

    /// The interpolant of [`Self::differences`].
    pub fn interpolate_differences(&self, support: &Support<D>) -> [f64; D] {
        self.strides.map(|by| self.interpolate(support, by as isize) - self.interpolate(support, -(by as isize)))
    }
}
