//! The default method: the distance to the closest point of the interface.
//!
//! 1. [`reconstruct`] reads the field, and rebuilds the interface as many small pieces of [`surface`], each around a site.
//! 2. [`search`] finds the nearest of these sites for every node.
//! 3. [`measure`] gives each node its distance to that site's piece. Errors do not build up with distance, as they do in
//!    marching and PDE methods.
//! 4. [`limit`] lowers the few nodes that differ from a neighbour by more than a distance can.
//!
//! [`layers`] runs steps 2 to 4, a few slices at a time, and [`tiles`] runs steps 1 to 3 on bricks. All geometry is in `f64`, whatever the precision of the field.

mod layers;
mod limit;
mod measure;
mod output;
mod reconstruct;
#[cfg(test)]
mod repairs;
mod search;
mod slice;
mod surface;
pub mod tiles;

use super::LevelSetOptions;
use crate::Error;
use crate::grid::{Grid, Lattice, Progress, Sink, Source};
use output::Output;
use surface::{Sites, disc};

/// The fraction of the progress of a call that the first step stands for.
const RECONSTRUCTED: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub common: LevelSetOptions,
    pub fourth_order: bool,
    /// Whether a sliver that holds no node counts as interface. In a front or a flow it must not, or a film that has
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
    // A node within the band can owe its distance to a site that is outside it by the most that a node gains.
    let largest_gain = (2.0 * limit::MAX_GAIN * limit::zone(options.fourth_order)).sqrt() * lattice.largest_cell();
    // Both ends of a diagonal that straddles the interface must be measured, however narrow the band is.
    let reach = (options.common.band / lattice.unit).max(2.0 * disc::largest_radius(lattice)) + largest_gain;
    let (signs, batches) = reconstruct::reconstruct(lattice, field, options, reach, progress)?;
    let output = Output::new(grid, lattice, &signs, options.common, outputs);
    layers::run(lattice, (&Sites::new(&batches), &signs), reach, options.fourth_order, output, progress);
    Ok(())
}
