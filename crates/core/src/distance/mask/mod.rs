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
use crate::exec::{self, Blocks};
use crate::grid::{BATCH, Bits, Grid, Lattice, Progress, Sink, padded};
use crate::simd::Real;
use columns::{Changes, Columns};
use line::{Finish, LineTransform, SLACK};
use middle::{GROUP, MiddleAxis};
use std::ops::Range;

/// A block of several slices has at most this many nodes, so that its results stay in the cache until they are written.
const MAX_BLOCK_NODES: usize = 1 << 17;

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
    let lengths = grid.axes.iter().map(|axis| axis.len);
    let (nodes, row_len) = (lengths.clone().product::<usize>(), lengths.clone().rfind(|&len| len > 1).unwrap_or(1));
    transform(grid, &pack::pack(voxels, options.label, nodes / row_len, row_len)?, options, sink, progress);
    Ok(())
}

/// Writes the distance of a mask whose rows run along the last axis of more than one node.
fn transform<T: Real>(grid: &Grid, inside: &Bits, options: Options, sink: &mut dyn Sink<T>, progress: &mut Progress) {
    // An image is a volume whose slices have one row.
    let mut lattice = Lattice::<3>::new(grid);
    if !grid.is_3d() {
        lattice.axes.swap(0, 1);
    }
    let (lattice, slices, slice_len) = (&lattice, lattice.slices(), lattice.slice_len());
    // A little beyond the band, so that rounding cannot cut off a value just within it.
    let reach = options.band / lattice.unit * (1.0 + 1e-5);
    let (changes, finish) =
        (Changes::new(lattice, inside, options.target, reach), Finish::signed_root(lattice.unit, options.band));
    let least = BATCH.div_ceil(slice_len);
    let thickness = least * exec::grain(slices / least, MAX_BLOCK_NODES / (least * slice_len));
    let slices_of = |block: usize| block * thickness..slices.min((block + 1) * thickness);
    Blocks::new(slices.div_ceil(thickness), (thickness * slice_len).saturating_mul(size_of::<T>())).run(
        || None,
        |_, _| {},
        |block, results: &mut Vec<T>, passes: &mut Option<Passes<T>>| {
            let slices = slices_of(block);
            results.resize(thickness * slice_len + SLACK, T::ZERO);
            // The passes can only move forward.
            passes.take_if(|passes| passes.columns.slice() > slices.start);
            let passes = passes.get_or_insert_with(|| Passes::new(lattice, changes.columns(), options.target, reach));
            passes.run(lattice, inside, slices, &finish, results);
        },
        |block, results| {
            let own = slices_of(block);
            sink.write(own.start * slice_len, &results[..own.len() * slice_len]);
            progress.update([0.0, 1.0], own.end, slices);
        },
    );
}

/// The pass along each axis.
struct Passes<'a, T: Real> {
    columns: Columns<'a, T>,
    middle: Option<MiddleAxis<T>>,
    last_axis: LineTransform<T>,
    /// Some rows on their way to the last pass, and the step from one to the next.
    group: Vec<T>,
    stride: usize,
}

impl<'a, T: Real> Passes<'a, T> {
    fn new(lattice: &Lattice<3>, columns: Columns<'a, T>, target: Target, reach: f64) -> Self {
        let (rows, stride) = (lattice.rows_per_slice(), padded::<T>(1 + lattice.row_len() + SLACK));
        Self {
            columns,
            middle: (rows > 1).then(|| MiddleAxis::new(lattice, target, reach)),
            last_axis: LineTransform::new(&lattice.axes[2], target, reach),
            group: vec![T::INFINITY; stride * if rows > 1 { GROUP.min(rows.next_multiple_of(T::LANES)) } else { 1 }],
            stride,
        }
    }

    /// `results` has room for the slices, and for the slack of one line.
    fn run(
        &mut self,
        lattice: &Lattice<3>,
        inside: &Bits,
        slices: Range<usize>,
        finish: &Finish<T>,
        results: &mut [T],
    ) {
        let Self { columns, middle, last_axis, group, stride } = self;
        let (rows, row_len) = (lattice.rows_per_slice(), lattice.row_len());
        for (place, slice) in slices.enumerate() {
            columns.move_to(inside, slice);
            middle.iter_mut().for_each(|middle| middle.transform(columns, slice));
            for first in (0..rows).step_by(GROUP) {
                let count = GROUP.min(rows - first);
                match middle {
                    Some(middle) => middle.copy_rows(first..first + count, group, *stride),
                    None => columns.squared_distances(0, slice, &mut group[1..]),
                }
                for (row, heights) in (first..first + count).zip(group.chunks_mut(*stride)) {
                    let result = &mut results[(place * rows + row) * row_len..][..row_len + SLACK];
                    last_axis.apply(heights, inside.row(slice * rows + row), result, finish);
                }
            }
        }
    }
}
