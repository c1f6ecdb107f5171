//! The distance along the first axis, a slice at a time.
//!
//! A column is a line along that axis. Each remembers the nearest voxel of the other kind behind and ahead of the
//! current slice, which change only where the mask does.

use super::Target;
use crate::grid::{Bits, Lattice, ones};
use crate::simd::{Real, Vector, load, store};

/// The state of every column, arranged in the lines of the next pass: along the second axis.
#[derive(Clone)]
pub struct Columns<'a, T> {
    slice: usize,
    behind: Vec<T>,
    ahead: Vec<T>,
    /// The mask's current slice, in the same arrangement.
    inside: Bits,
    /// The values that `ahead` takes at the changes still to come, the next one last.
    upcoming: &'a [T],
    rows: usize,
    is_3d: bool,
    stride: usize,
    spacing: f64,
    half_width: f64,
    reach: f64,
}

/// The columns at the first slice, and all that changes after it. Each thread moves its own copy of them forward.
pub struct Changes<T: Real> {
    first: Columns<'static, T>,
    upcoming: Vec<T>,
}

impl<T: Real> Changes<T> {
    pub fn new(lattice: &Lattice<3>, mask: &Bits, target: Target, reach: f64) -> Self {
        let (rows, is_3d) = (lattice.rows_per_slice(), lattice.rows_per_slice() > 1);
        let (lines, line_len) = if is_3d { (lattice.row_len(), rows) } else { (1, lattice.row_len()) };
        let stride = line_len.next_multiple_of(T::LANES);
        let mut upcoming = Vec::new();
        let mut this = Columns {
            slice: 0,
            behind: vec![-T::INFINITY; lines * stride],
            ahead: vec![T::INFINITY; lines * stride],
            inside: Bits::new(lines, line_len),
            upcoming: &[],
            rows,
            is_3d,
            stride,
            spacing: lattice.axes[0].width(0),
            half_width: target.half_width(),
            reach,
        };
        let slices = lattice.slices();
        if lattice.axes[0].periodic {
            this.look_across_seam(mask, slices);
        }
        for slice in (1..slices).rev() {
            this.retreat(mask, slice, &mut upcoming);
        }
        for row in 0..this.rows {
            for column in mask.row(row).iter().enumerate().flat_map(|(word, &bits)| ones(word, bits)) {
                let (line, node) = this.arrange(row, column);
                this.inside.toggle(line, node);
            }
        }
        Self { first: this, upcoming }
    }

    pub fn columns(&self) -> Columns<'_, T> {
        Columns { upcoming: &self.upcoming, ..self.first.clone() }
    }
}

impl<T: Real> Columns<'_, T> {
    pub fn slice(&self) -> usize {
        self.slice
    }

    /// Moves forward to a slice.
    pub fn move_to(&mut self, mask: &Bits, slice: usize) {
        while self.slice < slice {
            self.slice += 1;
            self.advance(mask, self.slice);
        }
    }

    #[inline(always)]
    fn arrange(&self, row: usize, column: usize) -> (usize, usize) {
        if self.is_3d { (column, row) } else { (0, column) }
    }

    /// Visits the columns in which two slices differ, by line and node.
    #[inline(always)]
    fn changes(&mut self, mask: &Bits, slices: [usize; 2], mut visit: impl FnMut(&mut Self, usize, usize)) {
        for row in 0..self.rows {
            let [before, after] = slices.map(|slice| mask.row(slice * self.rows + row));
            for (word, (before, after)) in before.iter().zip(after).enumerate() {
                for column in ones(word, before ^ after) {
                    let (line, node) = self.arrange(row, column);
                    visit(self, line, node);
                }
            }
        }
    }

    /// Where the other kind ends and starts, for a change between `slice - 1` and `slice`.
    fn limits(&self, slice: f64) -> [T; 2] {
        [slice - 1.0 + self.half_width, slice - self.half_width].map(T::from_f64)
    }

    /// Starts each column from its last change in the previous period and its first in the next.
    fn look_across_seam(&mut self, mask: &Bits, slices: usize) {
        for slice in 1..=slices {
            let [behind, _] = self.limits(slice as f64 - slices as f64);
            self.changes(mask, [slice - 1, slice % slices], |this, line, node| {
                this.behind[line * this.stride + node] = behind;
            });
            let slice = slices - slice;
            let [_, ahead] = self.limits((slice + slices) as f64);
            self.changes(mask, [(slice + slices - 1) % slices, slice], |this, line, node| {
                this.ahead[line * this.stride + node] = ahead;
            });
        }
    }

    /// The inverse of [`Self::advance`], which notes what that will need.
    #[inline(never)]
    fn retreat(&mut self, mask: &Bits, slice: usize, upcoming: &mut Vec<T>) {
        let ([_, ahead], start) = (self.limits(slice as f64), upcoming.len());
        self.changes(mask, [slice - 1, slice], |this, line, node| {
            upcoming.push(std::mem::replace(&mut this.ahead[line * this.stride + node], ahead));
        });
        upcoming[start..].reverse();
    }

    /// Moves on to `slice` from the one before.
    #[inline(never)]
    fn advance(&mut self, mask: &Bits, slice: usize) {
        let [behind, _] = self.limits(slice as f64);
        self.changes(mask, [slice - 1, slice], |this, line, node| {
            this.behind[line * this.stride + node] = behind;
            this.ahead[line * this.stride + node] = this.upcoming.split_off_last().map_or(T::INFINITY, |&next| next);
            this.inside.toggle(line, node);
        });
    }

    pub fn inside(&self, line: usize) -> &[u64] {
        self.inside.row(line)
    }

    /// Fills `into` for one line, and on to a whole number of vectors with infinity.
    #[inline(never)]
    pub fn squared_distances(&self, line: usize, slice: usize, into: &mut [T]) {
        let [here, spacing] = [slice as f64, self.spacing].map(|value| T::Vector::splat(T::from_f64(value)));
        let [behind, ahead] =
            [&self.behind, &self.ahead].map(|all| all[line * self.stride..][..self.stride].chunks_exact(T::LANES));
        for ((behind, ahead), into) in behind.zip(ahead).zip(into.chunks_exact_mut(T::LANES)) {
            let distance = (here - load(behind, 0)).fast_min(load(ahead, 0) - here) * spacing;
            store(into, 0, distance * distance);
        }
    }

    /// The first slice after this one in which the band can reach a line that it does not reach now.
    pub fn next_slice_in_reach(&self, line: usize, slice: usize) -> usize {
        let ahead = self.ahead[line * self.stride..][..self.stride].chunks_exact(T::LANES);
        let nearest = ahead.fold(T::Vector::splat(T::INFINITY), |nearest, ahead| nearest.fast_min(load(ahead, 0)));
        let nearest = nearest.min_lane().first().to_f64();
        if nearest == f64::INFINITY {
            usize::MAX
        } else {
            ((nearest - self.reach / self.spacing) as usize).max(slice + 1)
        }
    }
}
