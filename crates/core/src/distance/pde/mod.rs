//! Redistancing by the equation `φ_τ + S (|∇φ| − 1) = 0`, where `S` has the sign of the input.
//!
//! The published [`schemes`] differ only in their rule for the nodes next to the [`interface`]. Every other node is
//! relaxed by one shared Godunov step ([`kernel`]), which [`relaxation`] applies to the [`tiles`] of a band.
//!
//! Given a number of iterations, that is all. The steady state is reached more directly, in time proportional to the
//! nodes: once the interface has its final values, [`sweep`] solves the first-order equations, and [`defect_correction`] carries
//! the higher-order correction outward.

mod array;
mod defect_correction;
mod interface;
mod kernel;
mod relaxation;
pub mod schemes;
mod stopping;
mod sweep;
mod tiles;
mod transfer;

use super::LevelSetOptions;
use crate::Error;
use crate::grid::{Grid, Lattice, Layout, Node, Progress, Sink, Source};
use crate::simd::Real;
use array::View;
use interface::{InitialField, InterfaceNodes};
use relaxation::Relaxation;
use schemes::{Evolving, Rule, Scheme};
use stopping::Stopping;

/// At this many cells from the interface, single precision still resolves a thousandth of a cell.
const MAX_SINGLE_PRECISION_LENGTH: f64 = 16384.0;

/// A first-order steady value depends only on lower ones, so its margin need only cover rounding.
const CAUSAL_MARGIN: f64 = 1e-3;

/// A node next to the interface is within a cell of it. One that ends at this many cells belongs to a scheme that has
/// stalled.
const MAX_INTERFACE_VALUE: f64 = 3.0;

/// The first-order sweeps take about this fraction of the time of a second-order steady state.
const SWEEP_PROGRESS: f64 = 0.05;

/// In cells. A looser tolerance would let errors add up along each characteristic, and would save little.
const MAX_SWEEP_TOLERANCE: f64 = 1e-4;

/// A change of this many units in the last place is the rounding of a step, and counts as rest.
const ROUNDING_ULPS: f64 = 8.0;

#[derive(Clone, Copy)]
pub struct Options {
    pub common: LevelSetOptions,
    pub scheme: &'static Scheme,
    /// The order of the differences: 1, 2 or 3.
    pub order: usize,
    /// The number of pseudo-time steps; `None` for the steady state.
    pub iterations: Option<u32>,
    /// The steady state is reached when no value changes by more than this length in a step.
    pub tolerance: Option<f64>,
}

/// Cells beyond the band that are computed too, so that stencils within it see proper values.
const MARGIN: f64 = 4.0;

/// A rule for the interface sees this many cells around it on its way to the steady state.
const ZONE: f64 = 5.0;

/// Whether the kernels for `f32` serve this grid: it is uniform, and a step of its smallest cell is not lost in
/// rounding at its far end.
pub fn fits_single_precision(grid: &Grid) -> bool {
    Lattice::<3>::new(grid)
        .axes
        .iter()
        .all(|axis| axis.spacing().is_some() && axis.period() < MAX_SINGLE_PRECISION_LENGTH)
}

/// Writes the signed distance to a level of `field`, working in the precision `T`. Nothing is written on an error.
pub fn signed_distance<T: Real>(
    grid: &Grid,
    field: &dyn Source<f64>,
    options: Options,
    sink: &mut dyn Sink<T>,
    progress: &mut Progress,
) -> Result<(), Error> {
    let layout = &Layout::new(Lattice::new(grid), array::GHOSTS);
    let (lattice, common) = (&layout.lattice, options.common);
    let mut values = vec![T::ZERO; layout.len];
    let signs = transfer::read(layout, field, common.level, &mut values)?;
    let interface = InterfaceNodes::find(layout, signs);
    interface.check_finite(View::of(&values))?;

    let margin = if options.order == 1 && options.iterations.is_none() { CAUSAL_MARGIN } else { MARGIN };
    let reach = common.band / lattice.unit * (1.0 + 1e-6) + margin * lattice.largest_cell();
    let values = match options.iterations {
        Some(steps) if !interface.nodes.is_empty() => iterate(&interface, values, options, reach, steps, progress),
        _ => {
            let in_units = |change: f64| Error::NotConverged(change * lattice.unit);
            steady_state(interface, values, options, reach, progress).map_err(in_units)?
        }
    };
    transfer::write(layout, &values, common, sink);
    Ok(())
}

fn iterate<T: Real>(
    interface: &InterfaceNodes,
    values: Vec<T>,
    options: Options,
    reach: f64,
    steps: u32,
    progress: &mut Progress,
) -> Vec<T> {
    let initial = InitialField {
        interface,
        values: View::of(&values),
        scale: 1.0 / interface.layout.lattice.unit,
        steady: false,
    };
    let (mut rule, scale) = ((options.scheme.rule)(&initial, options.order), initial.scale);
    let mut relaxation = Relaxation::start(interface, values, scale, reach, options, &rule);
    for step in 0..steps {
        relaxation.step(rule.evolving());
        progress.update([0.0, 1.0], step as usize + 1, steps as usize);
    }
    relaxation.values
}

/// On failure, returns how far some value still was from rest.
fn steady_state<T: Real>(
    mut interface: InterfaceNodes,
    mut values: Vec<T>,
    options: Options,
    reach: f64,
    progress: &mut Progress,
) -> Result<Vec<T>, f64> {
    let layout = interface.layout;
    let stopping = Stopping::new(layout, options.order, options.tolerance);
    let mut initial = InitialField {
        interface: &interface,
        values: View::of(&values),
        scale: 1.0 / layout.lattice.unit,
        steady: true,
    };
    initial.scale = (options.scheme.steady_scale)(&initial);
    let (mut rule, scale) = ((options.scheme.rule)(&initial, options.order), initial.scale);

    let pinned = if let Rule::Pinned(pinned) = rule {
        pinned
    } else {
        let mut zone =
            Relaxation::start(&interface, values, scale, ZONE * layout.lattice.largest_cell(), options, &rule);
        relax_interface(&interface, &mut zone, rule.evolving(), stopping)?;
        // The rule may have moved the interface.
        values = zone.values;
        interface = InterfaceNodes::find(layout, transfer::classify(layout, &values));
        // A scheme that drifts can stall far from a distance, and the rest would be built on that.
        let excess =
            |node: &Node| values[node.place].to_f64().abs() - MAX_INTERFACE_VALUE * layout.cell_range(*node)[1];
        if let Some(excess) = interface.nodes.iter().map(excess).reduce(f64::max).filter(|&excess| excess > 0.0) {
            return Err(excess);
        }
        interface.nodes.iter().map(|node| Some(values[node.place].to_f64())).collect()
    };

    let first_order_progress = if options.order == 1 { 1.0 } else { SWEEP_PROGRESS };
    let tolerance = stopping.tolerance(0).min(MAX_SWEEP_TOLERANCE);
    sweep::solve(&interface, &pinned, &mut values, &[], reach, tolerance, &mut |done| {
        progress.reach(done * first_order_progress)
    });
    if options.order > 1 && !interface.nodes.is_empty() {
        values = defect_correction::solve(&interface, &pinned, values, reach, stopping, &mut |done| {
            progress.reach(SWEEP_PROGRESS + (0.99 - SWEEP_PROGRESS) * done)
        })?;
    }
    Ok(values)
}

/// Steps until the rule says that the interface is at rest.
fn relax_interface<T: Real>(
    interface: &InterfaceNodes,
    zone: &mut Relaxation<T>,
    rule: &mut dyn Evolving,
    stopping: Stopping,
) -> Result<(), f64> {
    let mut changes = vec![0.0; interface.nodes.len()];
    let value = |zone: &Relaxation<T>, node: &Node| zone.values[node.place].to_f64();
    let rounding = ROUNDING_ULPS * T::EPSILON * interface.layout.lattice.largest_cell();
    for step in 0..stopping.limit() {
        changes.iter_mut().zip(&interface.nodes).for_each(|(change, node)| *change = value(zone, node));
        zone.step(rule);
        changes
            .iter_mut()
            .zip(&interface.nodes)
            .for_each(|(change, node)| *change = (*change - value(zone, node)).abs());
        // This starts from the input and not from a near solution, so it is given twice as long.
        if rule.is_steady(&changes, stopping.tolerance(step / 2).max(rounding)) {
            return Ok(());
        }
    }
    Err(changes.into_iter().fold(0.0, f64::max))
}
