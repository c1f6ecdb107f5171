use super::Target;
use super::columns::Columns;
use super::line::{Finish, LineTransform, SLACK};
use crate::grid::{Lattice, padded};
use crate::simd::{Real, Vector, each, load, store};
use std::ops::Range;

/// Rows are transposed this many at a time, so that each cache line is read once.
pub const GROUP: usize = 16;

/// The pass along the middle axis of a volume. Its lines are the columns of a slice.
pub struct MiddleAxis<T: Real> {
    transform: LineTransform<T>,
    heights: Vec<T>,
    /// The result, a line after another.
    lines: Vec<T>,
    stride: usize,
    /// For each line, the first slice in which it can come within the band. Until then its result is infinite.
    next_active: Vec<usize>,
    /// Spans the lines that were active in this slice.
    live: Range<usize>,
    previously_live: Range<usize>,
}

impl<T: Real> MiddleAxis<T> {
    pub fn new(lattice: &Lattice<3>, target: Target, reach: f64) -> Self {
        let stride = padded::<T>(1 + lattice.rows_per_slice() + SLACK);
        Self {
            transform: LineTransform::new(&lattice.axes[1], target, reach),
            heights: vec![T::INFINITY; stride],
            lines: vec![T::INFINITY; stride * lattice.row_len().next_multiple_of(T::LANES)],
            stride,
            next_active: vec![0; lattice.row_len()],
            live: 0..0,
            previously_live: 0..0,
        }
    }

    pub fn transform(&mut self, columns: &mut Columns<T>, slice: usize) {
        let (mut first, mut end) = (usize::MAX, 0);
        for (line, (next, result)) in self.next_active.iter_mut().zip(self.lines.chunks_mut(self.stride)).enumerate() {
            if *next <= slice {
                columns.squared_distances(line, slice, &mut self.heights[1..]);
                if !self.transform.apply(&mut self.heights, columns.inside(line), result, &Finish::Squared) {
                    *next = columns.next_slice_in_reach(line, slice);
                }
                (first, end) = (first.min(line), line + 1);
            }
        }
        self.previously_live = std::mem::replace(&mut self.live, first.min(end)..end);
    }

    /// Transposes some rows of the result into `group`, each at an offset of one.
    #[inline(never)]
    pub fn copy_rows(&self, rows: Range<usize>, group: &mut [T], stride: usize) {
        // Outside both ranges, the group already holds infinity.
        let ranges = [&self.live, &self.previously_live].into_iter().filter(|range| !range.is_empty());
        let (first, end) = ranges.fold((usize::MAX, 0), |(first, end), r| (first.min(r.start), end.max(r.end)));
        for line in (first / T::LANES * T::LANES..end).step_by(T::LANES) {
            let lines = &self.lines[line * self.stride + rows.start..];
            for row in (0..rows.len()).step_by(T::LANES) {
                let square = T::Vector::transposed(each(|i| load(lines, i % T::LANES * self.stride + row)));
                for i in 0..T::LANES {
                    store(group, (row + i) * stride + 1 + line, square[i]);
                }
            }
        }
    }
}
