//! The default method: the distance to the closest point of the interface.
//!
//! 1. [`scan`] finds the grid edges that the interface crosses, and [`edge`] puts a [`site`] on each: a point with
//!    a small tangent disc, and a spur to any sharp [`corner`] nearby.
//! 2. [`nearest`] finds the nearest of these sites for every node, exactly, in time proportional to the nodes.
//! 3. [`disc`] measures the distance to that site's disc. This is second order, and errors do not build up with
//!    distance as they do in marching and PDE methods.
//! 4. [`refine`] projects nodes near the interface, or all nodes for fourth order, on the zero set of the cubic
//!    interpolant. Without it, repeated calls would move the interface.
//!
//! Steps 2 to 4 run a slice at a time. All geometry is in `f64`, whatever the precision of the field.

mod corner;
mod disc;
mod edge;
mod envelope;
mod nearest;
mod part;
mod planes;
mod refine;
mod rows;
mod scan;
mod site;
mod star;
mod table;

use super::LevelSetOptions;
use crate::Error;
use crate::grid::{Grid, Lattice, Progress, RowWriter, Sink, Slab, Source};
use nearest::Nearest;
use rows::RowFinisher;
use scan::Interface;
use site::Site;
use std::ops::Range;

pub use part::{Part, halo};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub common: LevelSetOptions,
    pub fourth_order: bool,
}

/// Where the results go.
pub struct Outputs<'a> {
    pub distance: &'a mut dyn Sink<f64>,
    /// The closest point of each node, interleaved; infinite beyond the band.
    pub points: Option<&'a mut dyn Sink<f64>>,
}

/// Writes the signed distance to a level of `field`. Nothing is written if the field is at fault.
pub fn signed_distance(
    grid: &Grid,
    field: &dyn Source<f64>,
    options: Options,
    outputs: Outputs,
    progress: &mut Progress,
) -> Result<(), Error> {
    if grid.is_solid() {
        run::<3>(grid, field, options, outputs, progress)
    } else {
        run::<2>(grid, field, options, outputs, progress)
    }
}

fn run<const D: usize>(
    grid: &Grid,
    field: &dyn Source<f64>,
    options: Options,
    outputs: Outputs,
    progress: &mut Progress,
) -> Result<(), Error> {
    let lattice = &Lattice::<D>::new(grid);
    let mut slab = Slab::new(lattice, field, options.common.level, refine::slices_needed(lattice, options));
    let interface = scan::scan(lattice, &mut slab, 0..lattice.slices(), progress)?;
    slab.rewind();
    finish(grid, (lattice, slab, interface), 0..lattice.slices(), options, outputs, progress);
    Ok(())
}

/// Steps 2 to 4 for some slices, given the sites of all.
#[inline(never)]
fn finish<const D: usize>(
    grid: &Grid,
    (lattice, mut slab, mut interface): (&Lattice<D>, Slab<D>, Interface<D>),
    slices: Range<usize>,
    options: Options,
    outputs: Outputs,
    progress: &mut Progress,
) {
    // A node within the band can owe its distance to a site that is outside it by this much.
    let longest_tip =
        if interface.sites.iter().any(Site::has_tip) { 2.04 * corner::LONGEST_TIP / (D as f64).sqrt() } else { 0.0 };
    let margin = refine::LARGEST_GAIN.max(longest_tip) * disc::largest_radius(lattice);
    let reach = options.common.band / lattice.unit + margin;
    interface.add_periodic_images(lattice, reach);
    let last_axis = &lattice.axes[D - 1];
    let position = |node: usize| last_axis.position(node.min(last_axis.len - 1) as i32);
    let positions: Vec<_> =
        (0..last_axis.len.next_multiple_of(4)).step_by(2).map(|node| [position(node), position(node + 1)]).collect();
    let mut nearest = Nearest::new(lattice, &interface.sites, &positions, reach);
    let mut finisher = RowFinisher::new(grid, lattice, &interface, &positions, options, outputs.points.is_some());
    let mut distances = RowWriter::new(outputs.distance, lattice.row_len());
    let mut points = outputs.points.map(|sink| RowWriter::new(sink, lattice.row_len() * grid.axes.len()));

    nearest.start_at(slices.start);
    for slice in slices.clone() {
        slab.load_through(slice + slab.reach(), |slice, read| interface.surroundings(lattice, slice, read));
        nearest.advance(slice);
        for row in 0..lattice.rows_per_slice() {
            let points = points.as_mut().map(RowWriter::next_row);
            finisher.finish([slice, row], nearest.row(row), &slab, distances.next_row(), points);
        }
        progress.update([scan::SHARE, 1.0], slice + 1 - slices.start, slices.len());
    }
    distances.flush();
    points.iter_mut().for_each(RowWriter::flush);
}
