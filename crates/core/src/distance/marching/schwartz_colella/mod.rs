//! Global marching for `|∇ψ| = 1`, carrying the gradient along.
//!
//! P. Schwartz and P. Colella, Comm. App. Math. Comp. Sci. 5 (2010). It is second order where the characteristics come
//! from a smooth interface, first order past a kink, and reaches three nodes. All cells must be equal cubes.
//!
//! [`start`] gives values to a band around the interface (their section 3.4). The radius then rises in steps of `σh`. In
//! each pass, nodes next to the valid ones get an [`estimate`] from those alone, and the estimates within the radius
//! become valid together (section 2). So the grid can be cut into [`patches`] that only exchange ghost nodes after each
//! pass, and the cut does not change a bit of the result.
//!
//! Each of those modules lists its departures from the paper.

mod bucket_queue;
mod characteristic;
mod estimate;
mod least_squares;
mod patch;
mod patches;
mod samples;
mod start;
mod store;

use super::near::Near;
use crate::Error;
use crate::distance::LevelSetOptions;
use crate::exec;
use crate::grid::{Grid, Lattice, Progress, RowWriter, Sink, Source};
use crate::simd::{fast_max, fast_min};
use patches::Patches;

pub use start::Start;

#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    pub common: LevelSetOptions,
    pub start: Start,
    /// The most nodes that a patch has along each axis of the grid. An axis that is left out is cut only to give each
    /// thread a patch.
    pub patch_shape: &'a [u32],
}

/// What a march cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    /// The nodes that were given a value at the start, and by marching.
    pub started: usize,
    pub accepted: usize,
    pub estimates: usize,
}

/// The fraction of the progress that the start stands for.
const START_PROGRESS: f64 = 0.1;

/// No thread gets fewer slices than this, since it would spend more on its ghosts than on its own nodes.
const THINNEST_PATCH: usize = 16;

/// Writes the signed distance to a level of `field`. `gradient` is empty, or has a sink for each axis of the grid.
pub fn signed_distance(
    grid: &Grid,
    field: &dyn Source<f64>,
    options: Options,
    distance: &mut dyn Sink<f64>,
    gradient: &mut [&mut dyn Sink<f64>],
    progress: &mut Progress,
) -> Result<Work, Error> {
    let run = if grid.is_3d() { run::<3> } else { run::<2> };
    run(grid, field, options, distance, gradient, progress)
}

fn run<const D: usize>(
    grid: &Grid,
    field: &dyn Source<f64>,
    options: Options,
    distance: &mut dyn Sink<f64>,
    gradient: &mut [&mut dyn Sink<f64>],
    progress: &mut Progress,
) -> Result<Work, Error> {
    let (lattice, common) = (&Lattice::<D>::new(grid), options.common);
    let mut shape = [u32::MAX; D];
    shape[0] = lattice.slices().div_ceil(exec::threads()).max(THINNEST_PATCH) as u32;
    for (length, axis) in shape.iter_mut().zip(lattice.source_axes) {
        *length = axis.and_then(|axis| options.patch_shape.get(axis)).map_or(*length, |&given| given);
    }
    let (mut patches, started) = begin(lattice, field, options, shape, progress)?;
    patches.commit();
    while patches.has_work() || patches.next_stage(common.band) {
        patches.estimate();
        patches.commit();
        progress.update([START_PROGRESS, 1.0], started + patches.work().accepted, lattice.nodes());
    }
    write_results(&patches, common, distance, gradient);
    Ok(Work { started, ..patches.work() })
}

/// The patches of a `shape`, with their first values about to arrive, and the number of those.
#[inline(never)]
fn begin<const D: usize>(
    lattice: &Lattice<D>,
    field: &dyn Source<f64>,
    Options { common, start, .. }: Options,
    shape: [u32; D],
    progress: &mut Progress,
) -> Result<(Patches<D>, usize), Error> {
    let near = Near::find(lattice, field, common.level, start.reach(), false)?;
    let first = start::first_values(lattice, &near, field, common.level, start, &mut |done| {
        progress.reach(START_PROGRESS * done)
    });
    Ok((Patches::new(lattice, &near.signs, shape, &first), first.len()))
}

#[inline(never)]
fn write_results<const D: usize>(
    patches: &Patches<D>,
    common: LevelSetOptions,
    distance: &mut dyn Sink<f64>,
    gradient: &mut [&mut dyn Sink<f64>],
) {
    let lattice = &patches.lattice;
    let outward = if common.inside_above { -1.0 } else { 1.0 };
    let write = |sink: &mut dyn Sink<f64>, fill: &dyn Fn(usize, &mut [f64])| {
        let mut rows = RowWriter::new(sink, lattice.row_len());
        (0..lattice.slices() * lattice.rows_per_slice()).for_each(|row| fill(row, rows.next_row()));
        rows.flush();
    };
    write(distance, &|row, results| {
        patches.map_row(row, results, move |node| {
            let size = fast_min(fast_max(node.value.abs() * lattice.unit, common.smallest), common.band);
            if node.value == 0.0 { 0.0 } else { size.copysign(outward * node.value) }
        });
    });
    for (source, sink) in gradient.iter_mut().enumerate() {
        let axis = lattice.source_axes.iter().position(|&axis| axis == Some(source));
        write(*sink, &|row, results| {
            patches.map_row(row, results, move |node| {
                let within = axis.filter(|_| node.value.abs() * lattice.unit < common.band);
                // Adding zero turns −0 into 0.
                within.map_or(0.0, |axis| outward * f64::from(node.gradient[axis]) + 0.0)
            });
        });
    }
}
