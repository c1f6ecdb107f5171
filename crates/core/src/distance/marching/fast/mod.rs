//! Fast marching: `|∇T| = slowness`, solved one node at a time in order of `T`.
//!
//! J. A. Sethian, PNAS 93 (1996), with the second-order differences of SIAM Review 41 (1999). The stencil reaches one
//! node upwind at order 1, and two at order 2. We depart from those in three ways:
//!
//! - The nodes next to the interface are [`seeds`] with fourth-order distances. The usual linear estimate is off by a
//!   fixed fraction of a cell, which would leave order 2 converging at first order. So are two more rings
//!   around [`thin`] features.
//! - Around a point source, only what is left of `T` without its [`cone`] is differenced. The tip would otherwise cost
//!   an order.
//! - Where the speed jumps, differences are first order, so that the jump is not smeared into the nodes past it.

mod cells;
mod cone;
mod march;
mod points;
mod queue;
mod seeds;
mod thin;

use super::near::Near;
use crate::Error;
use crate::distance::LevelSetOptions;
use crate::grid::signs::Signs;
use crate::grid::{Grid, Lattice, Progress, Sink, Source};
use crate::simd::each;
use cells::Cells;
use march::March;
use seeds::Seed;

/// Speeds below this count as zero, and none may be above its reciprocal.
pub const SLOWEST: f64 = 1e-60;

#[derive(Clone, Copy)]
pub enum Speed<'a> {
    Constant(f64),
    PerNode(&'a dyn Source<f64>),
}

/// What the front travels through.
#[derive(Clone, Copy)]
pub struct Medium<'a> {
    pub speed: Speed<'a>,
    /// Not zero at the nodes that the front cannot enter.
    pub obstacles: Option<&'a dyn Source<f64>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// For a travel time, the band is the latest time.
    pub common: LevelSetOptions,
    pub second_order: bool,
}

/// Writes the signed distance to a level of `field`. With a `medium`, writes the time that a front takes from there to
/// each node instead: unsigned, and infinite where it does not arrive.
pub fn march(
    grid: &Grid,
    field: &dyn Source<f64>,
    medium: Option<Medium>,
    options: Options,
    sink: &mut dyn Sink<f64>,
    progress: &mut Progress,
) -> Result<(), Error> {
    let run = if grid.is_3d() { run::<3> } else { run::<2> };
    run(grid, field, medium, options, sink, progress)
}

fn run<const D: usize>(
    grid: &Grid,
    field: &dyn Source<f64>,
    medium: Option<Medium>,
    options: Options,
    sink: &mut dyn Sink<f64>,
    progress: &mut Progress,
) -> Result<(), Error> {
    let lattice = &Lattice::<D>::new(grid);
    let signed = medium.is_none();
    let medium = medium.unwrap_or(Medium { speed: Speed::Constant(1.0), obstacles: None });
    let uneven = matches!(medium.speed, Speed::PerNode(_)) || medium.obstacles.is_some();
    let near = Near::find(lattice, field, options.common.level, seeds::REACH * lattice.largest_cell(), uneven)?;
    let mut cells = Cells::new(lattice, &near.signs, medium);
    let seeds = seeds::initialize(lattice, &near, &mut cells);
    drop(near);
    march_sides(lattice, &mut cells, &seeds, options, progress);
    cells.write(lattice, options.common, signed, sink);
    Ok(())
}

/// Writes the time that a front takes from some points to each node. They are interleaved, and measured from the first
/// node. The node nearest to each must be open.
pub fn march_from(
    grid: &Grid,
    points: &[f64],
    medium: Medium,
    options: Options,
    sink: &mut dyn Sink<f64>,
    progress: &mut Progress,
) {
    let run = if grid.is_3d() { run_from::<3> } else { run_from::<2> };
    run(grid, points, medium, options, sink, progress)
}

fn run_from<const D: usize>(
    grid: &Grid,
    points: &[f64],
    medium: Medium,
    options: Options,
    sink: &mut dyn Sink<f64>,
    progress: &mut Progress,
) {
    let lattice = &Lattice::<D>::new(grid);
    let in_lattice =
        |point: &[f64]| each(|axis| lattice.source_axes[axis].map_or(0.0, |source| point[source] / lattice.unit));
    let points: Vec<[f64; D]> = points.chunks(grid.axes.len()).map(in_lattice).collect();
    let mut cells = Cells::new(lattice, &Signs::new(lattice.nodes() / lattice.row_len(), lattice.row_len()), medium);
    let seeds = points::initialize(lattice, &points, &mut cells);
    march_sides(lattice, &mut cells, &seeds, options, progress);
    cells.write(lattice, options.common, false, sink);
}

fn march_sides<const D: usize>(
    lattice: &Lattice<D>,
    cells: &mut Cells<D>,
    seeds: &[Seed<D>],
    options: Options,
    progress: &mut Progress,
) {
    let (latest, mut accepted) = (options.common.band / lattice.unit * (1.0 + 1e-6), 0);
    for side in [-1.0, 1.0] {
        let mut march = March::new(lattice, cells, seeds, side, options.second_order);
        while let count @ 1.. = march.advance(latest) {
            accepted += count;
            progress.update([0.0, 1.0], accepted, lattice.nodes());
        }
    }
}
