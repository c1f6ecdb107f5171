//! The default method: the distance to the closest point of the interface.
//!
//! 1. [`scan`] finds the grid edges that the interface crosses, and [`edge`] puts a [`site`] on each. Where the field is
//!    [`smooth`], a site has a cubic [`patch`] of the interface; where it is [`rough`], only a tangent [`disc`]. Sharp
//!    features between the nodes get [`tips`], and thin ones the two sides of a [`sliver`].
//! 2. [`nearest`] finds the nearest of these sites for every node.
//! 3. [`rows`] measures the distance to that site's disc, which is second order. Nodes near the interface, or all nodes
//!    for fourth order, measure to its patch. Errors do not build up with distance as they do in marching and PDE methods.
//! 4. [`straddle`] and [`slope`] lower the few nodes that differ from a neighbour by more than a distance can.
//!
//! Steps 2 to 4 run a slice at a time. All geometry is in `f64`, whatever the precision of the field.

mod buckets;
mod candidates;
mod disc;
mod edge;
mod leaf;
mod nearest;
mod output;
mod part;
mod patch;
mod rough;
mod rows;
mod scan;
mod site;
mod sliver;
mod slope;
mod smooth;
mod star;
mod straddle;
mod suspects;
mod tips;
mod window;

use super::LevelSetOptions;
use crate::Error;
use crate::grid::{Grid, Lattice, Progress, Sink, Source};
use nearest::Nearest;
use output::Output;
use rows::RowMeasurer;
use scan::InterfaceSites;
use slope::Limiter;
use std::ops::Range;
use straddle::Straddles;
use window::Window;

pub use part::{Part, halo};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub common: LevelSetOptions,
    pub fourth_order: bool,
    /// Whether a [sliver] that holds no node counts as interface. In a front or a flow it must not, or a film that has
    /// drained between two bodies would never go away.
    pub slivers: bool,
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
    if grid.is_3d() {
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
    let interface = scan::scan(lattice, (field, options), (0..lattice.slices(), 0), progress)?;
    finish(grid, (lattice, interface), 0..lattice.slices(), options, outputs, progress);
    Ok(())
}

/// How many slices to either side of a slice can affect its distances, once the sites are known.
fn margin<const D: usize>(lattice: &Lattice<D>) -> usize {
    slope::reach(lattice) + 1
}

/// Steps 2 to 4 for some slices, given the sites of all.
#[inline(never)]
fn finish<const D: usize>(
    grid: &Grid,
    (lattice, mut interface): (&Lattice<D>, InterfaceSites<D>),
    slices: Range<usize>,
    options: Options,
    outputs: Outputs,
    progress: &mut Progress,
) {
    // A node within the band can owe its distance to a site that is outside it by the most that a node gains.
    let largest_gain = (2.0 * slope::MAX_GAIN * slope::zone(options.fourth_order)).sqrt() * lattice.largest_cell();
    // Both ends of a diagonal that straddles the interface must be measured, however narrow the band is.
    let reach = (options.common.band / lattice.unit).max(2.0 * disc::largest_radius(lattice)) + largest_gain;
    interface.add_periodic_images(lattice, reach);
    let mut nearest = Nearest::new(lattice, &interface.sites.list, reach);
    let mut measurer = RowMeasurer::new(lattice, &interface.sites, options.fourth_order);
    let mut straddles = Straddles::new(lattice, &interface.signs);
    let margin = margin(lattice) as i32;
    let delay = margin + 1;
    let mut window = Window::new(lattice, delay as usize + 1, outputs.points.is_some());
    let mut limiter = Limiter::new(lattice, &window, options.fourth_order);
    let mut output = Output::new(grid, lattice, &interface.signs, options.common, outputs);

    // The slices around the wanted ones are measured too, because they can lower them.
    let (axis, wanted) = (&lattice.axes[0], slices.start as i32..slices.end as i32);
    let (first, end) = (wanted.start - margin, wanted.end + margin);
    let (first, end) = if axis.periodic { (first, end) } else { (first.max(0), end.min(axis.len as i32)) };
    for newest in first..wanted.end + delay {
        if newest < end {
            let slice = axis.stored(newest);
            nearest.move_to(slice);
            for row in 0..lattice.rows_per_slice() {
                let owners = nearest.row(slice, row);
                window.measured.row_mut(window.first_row(newest) + row).copy_from_slice(owners.quads);
                let (distances, to_feet) = window.row_mut(window.slice_start(newest) + window.row_start(row));
                measurer.measure([slice, row], &owners, distances, to_feet);
            }
        }
        straddles.settle(&mut window, newest, first..end);
        let oldest = newest - delay;
        if (first..end).contains(&(newest - 2)) {
            limiter.limit(&mut window, newest - 2, oldest.max(first)..end.min(newest));
        }
        if oldest >= wanted.start {
            output.write(&mut window, oldest as usize);
            progress.update([scan::PROGRESS, 1.0], (oldest + 1 - wanted.start) as usize, wanted.len());
        } else if oldest >= first {
            window.clear(oldest);
        }
    }
    output.flush();
}
