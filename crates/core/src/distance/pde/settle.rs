//! The second-order steady state, from the first-order one.
//!
//! The limited differences are not causal node by node, so they cannot be swept. Two things take the place of relaxing
//! the whole grid until the correction has crossed it, and both take time in proportion to the nodes:
//!
//! 1. Defect correction sweeps the first-order equations again with the second-order residual as a source. That removes
//!    the smooth part of the error.
//! 2. What is left is relaxed on an active front. A tile joins when the change spreading from the interface is about
//!    to reach it, rests once it stops changing, and is woken by a neighbour that has not.

use super::interface::Interface;
use super::kernel::{Kernel, Stage};
use super::relaxation::Relaxation;
use super::schemes::Unchanging;
use super::stopping::Stopping;
use super::sweep;
use super::tiles::{Block, Tiles, fill_ghosts, for_each_row};
use crate::grid::{Layout, Node};
use crate::simd::{Real, least, most};

/// The rounds of defect correction.
const CORRECTIONS: usize = 5;

/// The steps between two looks at which tiles are at rest.
const STRIDE: usize = 8;

/// `report` hears the fraction done. On failure, returns the change in the last step.
pub fn settle<T: Real>(
    interface: &Interface,
    pinned: &[Option<f64>],
    mut values: Vec<T>,
    reach: f64,
    stopping: Stopping,
    report: &mut dyn FnMut(f64),
) -> Result<Vec<T>, f64> {
    let (layout, reach) = (interface.layout, T::from_f64(reach).to_f64());
    let tiles = Tiles::new(layout);
    let (mut rates, mut levels) = (vec![T::ZERO; layout.len], vec![f64::INFINITY; tiles.count()]);
    for (tile, level) in levels.iter_mut().enumerate() {
        for_each_row(layout, &tiles.block(tile), |node, places| {
            *level = least(*level, set_rates(layout, node, &values[places.clone()], reach, &mut rates[places]));
        });
    }
    interface
        .nodes
        .iter()
        .zip(pinned)
        .filter(|(_, value)| value.is_some())
        .for_each(|(node, _)| rates[node.place] = T::ZERO);
    let mut waiting: Vec<usize> = (0..tiles.count()).filter(|&tile| levels[tile] < reach).collect();
    waiting.sort_unstable_by_key(|&tile| levels[tile].to_bits());

    let within = tiles.joined(|tile| levels[tile] < reach);
    let (mut slopes, mut stepped) = (vec![T::from_f64(1.0); layout.len], vec![T::ZERO; layout.len]);
    for _ in 0..CORRECTIONS {
        fill_ghosts(layout, &layout.whole(), 2, &mut values);
        add_residuals(
            layout,
            &within,
            &mut Stage { from: &values, to: &mut stepped, rates: &rates, average: false },
            &mut slopes,
        );
        sweep::solve(interface, pinned, &mut values, &slopes, reach, 1e-6, &mut |_| {});
    }
    drop((slopes, stepped));

    let mut relaxation = Relaxation::new(layout, values, rates, 2, true, true);
    let (cell, mut joined, mut front) = (layout.lattice.largest_cell(), 0, 0.0);
    let (mut awake, mut listed, mut ages) = (Vec::new(), vec![false; tiles.count()], vec![0; tiles.count()]);
    while joined < waiting.len() || !awake.is_empty() {
        front = if awake.is_empty() { levels[waiting[joined]] } else { front + STRIDE as f64 * step(layout) };
        let joining = waiting[joined..].iter().take_while(|&&tile| levels[tile] <= front).count();
        awake.extend(&waiting[joined..joined + joining]);
        awake.sort_unstable();
        joined += joining;

        relaxation.blocks = awake.iter().map(|&tile| tiles.block(tile)).collect();
        (0..STRIDE).for_each(|_| relaxation.step(&mut Unchanging));
        let mut next = Vec::new();
        for (&tile, &change) in awake.iter().zip(&relaxation.changes) {
            ages[tile] += STRIDE;
            if change > stopping.tolerance(ages[tile]) + 4.0 * T::EPSILON * (levels[tile] + 20.0 * cell) {
                if ages[tile] > stopping.limit() {
                    return Err(change);
                }
                let reached = tiles
                    .neighbours(tile)
                    .chain([tile])
                    .filter(|&other| levels[other] <= front && levels[other] < reach);
                next.extend(reached.filter(|&other| !std::mem::replace(&mut listed[other], true)));
            }
        }
        awake.iter().filter(|&&tile| !listed[tile]).for_each(|&tile| relaxation.retire(&tiles.block(tile)));
        next.iter().for_each(|&tile| listed[tile] = false);
        awake = next;
        report(joined as f64 / waiting.len() as f64);
    }
    Ok(relaxation.values)
}

/// Adds `1 − |∇φ|`, by second-order differences, to the slope that each free node is swept with.
fn add_residuals<T: Real>(layout: &Layout, blocks: &[Block], stage: &mut Stage<T>, slopes: &mut [T]) {
    let kernel = Kernel::new(layout, 2, false);
    for block in blocks {
        kernel.apply(block, stage);
        for_each_row(
            layout,
            block,
            #[inline(never)]
            |_, places| {
                for place in places.filter(|&place| stage.rates[place] != T::ZERO) {
                    let residual = (stage.to[place] - stage.from[place]) / stage.rates[place];
                    // At a kink the residual is no guide, and a slope near zero would make the sweeps crawl.
                    slopes[place] = T::from_f64(least(most((slopes[place] + residual).to_f64(), 0.3), 1.7));
                }
            },
        );
    }
}

/// A step, in cells, at which the limited scheme damps its oscillations.
fn step(layout: &Layout) -> f64 {
    if layout.dimensions == 3 { 0.3 } else { 0.4 }
}

/// Gives each node within reach the step of its own cell, and returns the least magnitude.
#[inline(never)]
fn set_rates<T: Real>(layout: &Layout, mut node: Node, values: &[T], reach: f64, rates: &mut [T]) -> f64 {
    let (stretched, mut cell) = (layout.lattice.axes[2].spacing().is_none(), layout.cell_range(node)[0]);
    let (step, mut level) = (step(layout), f64::INFINITY);
    for (value, rate) in values.iter().map(|value| value.to_f64()).zip(rates) {
        if stretched {
            cell = layout.cell_range(node)[0];
        }
        if value.abs() < reach {
            *rate = T::from_f64((step * cell).copysign(value));
        }
        (level, node.index[2]) = (least(level, value.abs()), node.index[2] + 1);
    }
    level
}
