//! The exact Euclidean signed distance of a mask.
//!
//! A squared distance is a sum over the axes, so its minimum can be taken one axis at a time (Saito and Toriwaki,
//! 1994). The mask is packed into bits, and each slice is then finished on its own while it is in the cache:
//! [`columns`] gives the distance along the first axis, and [`line`] adds each other axis. Both sides are done at
//! once, because a run of equal voxels on a line needs nothing from beyond the two voxels that end it.

mod columns;
mod line;
mod middle;
mod pack;
mod smooth;

pub use pack::Voxels;
pub use smooth::smooth_distance;

use crate::Error;
use crate::grid::{Bits, Grid, Lattice, Progress, RowWriter, Sink, padded};
use crate::simd::Real;
use columns::Columns;
use line::{Finish, LineTransform, SLACK};
use middle::{GROUP, MiddleAxis};
use std::ops::Range;

/// What a voxel's distance is measured to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The boundary between inside and outside voxels.
    Faces,
    /// The nearest centre of a voxel of the other kind.
    Centers,
}

impl Target {
    /// How far a voxel reaches from its centre, in cells.
    fn half_width(self) -> f64 {
        if self == Self::Faces { 0.5 } else { 0.0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Inside is equal to this, or else non-zero.
    pub label: Option<f64>,
    pub target: Target,
    pub band: f64,
}

/// Whether `f32` can hold this grid's half-integer node numbers exactly and its squared distances without overflow.
pub fn fits_single_precision(grid: &Grid) -> bool {
    Lattice::<3>::new(grid).axes.iter().all(|axis| axis.len < 1 << 21 && axis.period() < 1e17)
}

/// Writes the signed distance of a mask on a grid with no stretched axis, working in the precision `T`.
pub fn mask_distance<T: Real>(
    grid: &Grid,
    voxels: Voxels,
    options: Options,
    sink: &mut dyn Sink<T>,
    progress: &mut Progress,
) -> Result<(), Error> {
    let slices = 0..slices_of(grid)[0];
    transform_slices((grid, pack_slices(grid, voxels, options, slices.clone())?, options, slices), sink, progress);
    Ok(())
}

/// The slices, the rows in each, and their length.
#[inline(never)]
fn slices_of(grid: &Grid) -> [usize; 3] {
    let mut lengths = grid.axes.iter().rev().map(|axis| axis.len).filter(|&len| len > 1);
    let [row_len, rows, slices] = [(); 3].map(|()| lengths.next().unwrap_or(1));
    if slices > 1 { [slices, rows, row_len] } else { [rows, 1, row_len] }
}

/// The bits of some slices. Those of consecutive slices can be joined.
pub fn pack_slices(grid: &Grid, voxels: Voxels, options: Options, slices: Range<usize>) -> Result<Vec<u64>, Error> {
    let [_, rows, row_len] = slices_of(grid);
    pack::pack(voxels, options.label, slices.start * rows..slices.end * rows, row_len).map(Bits::into_words)
}

/// Writes the distance in some slices, given the bits of all.
pub fn transform_slices<T: Real>(
    (grid, words, options, slices): (&Grid, Vec<u64>, Options, Range<usize>),
    sink: &mut dyn Sink<T>,
    progress: &mut Progress,
) {
    let inside = Bits::from_words(words, slices_of(grid)[2]);
    // An image is a volume whose slices have one row.
    let mut lattice = Lattice::<3>::new(grid);
    if !grid.is_3d() {
        lattice.axes.swap(0, 1);
    }
    let (lattice, is_3d) = (&lattice, lattice.rows_per_slice() > 1);
    let (rows, row_len) = (lattice.rows_per_slice(), lattice.row_len());
    // A little beyond the band, so that rounding cannot cut off a value just within it.
    let reach = options.band / lattice.unit * (1.0 + 1e-5);
    let mut columns = Columns::<T>::new(lattice, &inside, options.target, reach);
    let mut last_axis = LineTransform::new(&lattice.axes[2], options.target, reach);
    let mut middle = is_3d.then(|| MiddleAxis::new(lattice, options.target, reach));
    let finish = Finish::signed_root(lattice.unit, options.band);
    let mut writer = RowWriter::new(sink, row_len);

    let stride = padded::<T>(1 + row_len + SLACK);
    let mut group = vec![T::INFINITY; stride * if is_3d { GROUP.min(rows.next_multiple_of(T::LANES)) } else { 1 }];
    (0..slices.start).for_each(|slice| columns.advance(&inside, slice));
    for slice in slices.clone() {
        columns.advance(&inside, slice);
        if let Some(middle) = &mut middle {
            middle.transform(&mut columns, slice);
        }
        for first in (0..rows).step_by(GROUP) {
            let count = GROUP.min(rows - first);
            match &middle {
                Some(middle) => middle.copy_rows(first..first + count, &mut group, stride),
                None => columns.squared_distances(0, slice, &mut group[1..]),
            }
            for (row, heights) in (first..first + count).zip(group.chunks_mut(stride)) {
                last_axis.apply(heights, inside.row(slice * rows + row), writer.next_row(), &finish);
            }
        }
        progress.update([0.0, 1.0], slice + 1 - slices.start, slices.len());
    }
    writer.flush();
}
