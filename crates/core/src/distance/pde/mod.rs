//! Redistancing by the equation `φ_τ + S (|∇φ| − 1) = 0`, where `S` has the sign of the input.
//!
//! The published [`schemes`] differ only in their rule for the nodes next to the [`interface`]. Every other node is
//! relaxed by one shared Godunov step ([`kernel`]), which [`relaxation`] applies to the [`tiles`] of a band.
//!
//! Given a number of iterations, that is all. The steady state is reached more directly, in time proportional to the
//! nodes: once the interface has its final values, [`sweep`] solves the first-order equations, and [`settle`] carries
//! the higher-order correction outward.

mod interface;
mod kernel;
mod layout;
mod relaxation;
pub mod schemes;
mod settle;
mod sweep;
mod tiles;

use super::LevelSetOptions;
use super::signs::Signs;
use crate::Error;
use crate::grid::{Grid, Lattice, Progress, RowWriter, Sink, Source};
use crate::simd::{Real, Vector, hoisted, load, store};
use interface::{Initial, Interface};
use layout::Layout;
use relaxation::Relaxation;
use schemes::{Evolving, Rule, Scheme};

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

/// The steps that such a rule may take, on square cells.
const MOST_STEPS: f64 = 3000.0;

/// Whether the kernels for `f32` serve this grid: it is uniform, and a step of its smallest cell is not lost in
/// rounding at its far end.
pub fn fits_single_precision(grid: &Grid) -> bool {
    Lattice::<3>::new(grid).axes.iter().all(|axis| axis.spacing().is_some() && axis.period() < 16384.0)
}

/// Writes the signed distance to a level of `field`, working in the precision `T`. Nothing is written on an error.
pub fn signed_distance<T: Real>(
    grid: &Grid,
    field: &dyn Source<f64>,
    options: Options,
    sink: &mut dyn Sink<T>,
    progress: &mut Progress,
) -> Result<(), Error> {
    let layout = &Layout::new(Lattice::new(grid));
    let (lattice, common) = (&layout.lattice, options.common);
    let mut values = vec![T::ZERO; layout.len];
    let signs = read(layout, field, common.level, &mut values)?;
    let interface = Interface::find(layout, signs);
    interface.check_finite(&values)?;

    let reach = common.band / lattice.unit + MARGIN * lattice.largest_cell();
    let values = match options.iterations {
        Some(steps) if !interface.nodes.is_empty() => iterate(&interface, values, options, reach, steps, progress),
        _ => {
            let in_units = |change: f64| Error::NotConverged(change * lattice.unit);
            steady_state(interface, values, options, reach, progress).map_err(in_units)?
        }
    };
    write(layout, &values, common, sink);
    Ok(())
}

fn iterate<T: Real>(
    interface: &Interface,
    values: Vec<T>,
    options: Options,
    reach: f64,
    steps: u32,
    progress: &mut Progress,
) -> Vec<T> {
    let initial = Initial { interface, values: &values, scale: 1.0 / interface.layout.lattice.unit, steady: false };
    let (mut rule, scale) = ((options.scheme.rule)(&initial, options.order), initial.scale);
    let mut relaxation = Relaxation::start(interface, values, scale, reach, options, &rule);
    for step in 0..steps {
        relaxation.step(rule.evolving());
        progress.update([0.0, 1.0], step as usize + 1, steps as usize);
    }
    relaxation.values
}

/// On failure, returns the change in the last step.
fn steady_state<T: Real>(
    mut interface: Interface,
    mut values: Vec<T>,
    options: Options,
    reach: f64,
    progress: &mut Progress,
) -> Result<Vec<T>, f64> {
    let layout = interface.layout;
    let default_tolerance = if options.order == 1 { 1e-7 } else { 1e-4 };
    let tolerance = options.tolerance.map_or(default_tolerance, |tolerance| tolerance / layout.lattice.unit);
    let mut initial =
        Initial { interface: &interface, values: &values, scale: 1.0 / layout.lattice.unit, steady: true };
    initial.scale = (options.scheme.steady_scale)(&initial);
    let (mut rule, scale) = ((options.scheme.rule)(&initial, options.order), initial.scale);

    let pinned = if let Rule::Pinned(pinned) = rule {
        pinned
    } else {
        let mut zone =
            Relaxation::start(&interface, values, scale, ZONE * layout.lattice.largest_cell(), options, &rule);
        settle_interface(&interface, &mut zone, rule.evolving(), tolerance)?;
        // The rule may have moved the interface.
        values = zone.values;
        interface = Interface::find(layout, classify(layout, &values));
        interface.nodes.iter().map(|node| Some(values[node.place].to_f64())).collect()
    };
    progress.update([0.0, 0.1], 1, 1);

    let first_order_end = if options.order == 1 { 1.0 } else { 0.2 };
    sweep::solve(&interface, &pinned, &mut values, reach, tolerance.min(1e-3), &mut |done| {
        progress.update([0.1, first_order_end], done, 100)
    });
    if options.order > 1 && !interface.nodes.is_empty() {
        values = settle::settle(&interface, &pinned, values, reach, tolerance, &mut |done| {
            progress.update([0.2, 1.0], done, 100)
        })?;
    }
    Ok(values)
}

/// Steps until the rule says that the interface is at rest.
fn settle_interface<T: Real>(
    interface: &Interface,
    zone: &mut Relaxation<T>,
    rule: &mut dyn Evolving,
    tolerance: f64,
) -> Result<(), f64> {
    let mut changes = vec![0.0; interface.nodes.len()];
    let value = |zone: &Relaxation<T>, node: &layout::Node| zone.values[node.place].to_f64();
    let rounding = 8.0 * T::EPSILON * interface.layout.lattice.largest_cell();
    for _ in 0..step_limit(interface.layout) {
        changes.iter_mut().zip(&interface.nodes).for_each(|(change, node)| *change = value(zone, node));
        zone.step(rule);
        changes
            .iter_mut()
            .zip(&interface.nodes)
            .for_each(|(change, node)| *change = (*change - value(zone, node)).abs());
        if rule.is_settled(&changes, tolerance.max(rounding)) {
            return Ok(());
        }
    }
    Err(changes.into_iter().fold(0.0, f64::max))
}

/// The step is set by the smallest cell, so long cells need more of them.
fn step_limit(layout: &Layout) -> usize {
    (MOST_STEPS * layout.lattice.largest_cell().min(30.0)) as usize
}

/// Loads the field less its level, and returns its signs.
fn read<T: Real>(layout: &Layout, field: &dyn Source<f64>, level: f64, values: &mut [T]) -> Result<Signs, Error> {
    let (rows, len) = (layout.rows(), layout.lattice.row_len());
    let mut signs = Signs::new(rows, len);
    let batch = 2048usize.div_ceil(len);
    let mut buffer = vec![0.0; batch * len];
    for first in (0..rows).step_by(batch) {
        let buffer = &mut buffer[..batch.min(rows - first) * len];
        field.read(first * len, buffer);
        for (row, given) in (first..).zip(buffer.chunks_mut(len)) {
            narrow(given, level, &mut values[layout.row_start(row).place..][..len]);
            signs.classify(row, given)?;
        }
    }
    Ok(signs)
}

#[inline(never)]
fn narrow<T: Real>(given: &mut [f64], level: f64, into: &mut [T]) {
    for (given, into) in given.iter_mut().zip(into) {
        *into = T::from_f64(*given - level);
        *given = into.to_f64();
    }
}

fn classify<T: Real>(layout: &Layout, values: &[T]) -> Signs {
    let len = layout.lattice.row_len();
    let (mut signs, mut buffer) = (Signs::new(layout.rows(), len), vec![0.0; len]);
    for row in 0..layout.rows() {
        buffer.iter_mut().zip(&values[layout.row_start(row).place..]).for_each(|(wide, value)| *wide = value.to_f64());
        assert!(signs.classify(row, &buffer).is_ok(), "relaxation keeps values finite");
    }
    signs
}

fn write<T: Real>(layout: &Layout, values: &[T], options: LevelSetOptions, sink: &mut dyn Sink<T>) {
    let len = layout.lattice.row_len();
    let mut writer = RowWriter::new(sink, len);
    for row in 0..layout.rows() {
        let values = &values[layout.row_start(row).place..][..len.next_multiple_of(T::LANES)];
        finish_row(values, layout.lattice.unit, &options, writer.next_row());
    }
    writer.flush();
}

#[inline(never)]
fn finish_row<T: Real>(values: &[T], unit: f64, options: &LevelSetOptions, into: &mut [T]) {
    let flip = if options.inside_above { -0.0 } else { 0.0 };
    let [unit, smallest, band, sign_bit, flip, zero] =
        [unit, options.smallest, options.band, -0.0, flip, 0.0].map(|value| hoisted(T::from_f64(value)));
    for (values, into) in values.chunks_exact(T::LANES).zip(into.chunks_exact_mut(T::LANES)) {
        let value = load(values, 0);
        let size = (value.magnitude() * unit).most(smallest).least(band);
        store(into, 0, size.or(value.and(sign_bit).xor(flip)).and(zero.below(value.magnitude())));
    }
}
