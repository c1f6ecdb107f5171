//! The second-order steady state, from the first-order one.
//!
//! The limited differences are not causal node by node, so they cannot be swept. Two things take the place of relaxing
//! the whole grid until the correction has crossed it, and both take time in proportion to the nodes:
//!
//! 1. Defect correction sweeps the first-order equations again with the second-order residual as a source. That removes
//!    the smooth part of the error.
//! 2. What is left is relaxed on an active front. A tile joins when the change spreading from the interface is about
//!    to reach it, leaves once it stops changing, and rejoins if a neighbour still changes.

use super::interface::InterfaceNodes;
use super::kernel::{Kernel, Stage};
use super::relaxation::Relaxation;
use super::schemes::{NoRule, STABLE_STEP_IN_3D};
use super::stopping::Stopping;
use super::sweep;
use super::tiles::{Block, Tiles, fill_ghosts, for_each_row};
use crate::grid::{Layout, Node};
use crate::simd::{Real, fast_max, fast_min};

/// The rounds of defect correction. By then the smooth error is gone, and the rest is at kinks, where sweeps cannot help.
const CORRECTION_ROUNDS: usize = 5;

/// The steps between two looks at which tiles are at rest. In so many, a change crosses less than a tile.
const STEPS_PER_CHECK: usize = 8;

/// In cells. It is far below the second-order error that a round corrects.
const SWEEP_TOLERANCE: f64 = 1e-6;

/// The corrected slope stays in this range. At a kink the residual is no guide, and a slope near zero would make the
/// sweeps crawl.
const SLOPE_RANGE: [f64; 2] = [0.3, 1.7];

/// A change of this many units in the last place of a tile's largest value is rounding.
const ROUNDING_ULPS: f64 = 4.0;

/// The values in a tile exceed its least by at most this many cells.
const TILE_DIAGONAL: f64 = 20.0;

/// A step in cells at which the limited scheme damps its oscillations in 1D and 2D. At half a cell they die out only
/// slowly.
const DAMPING_STEP: f64 = 0.4;

/// `report` is given the fraction done. On failure, returns the change in the last step.
pub fn solve<T: Real>(
    interface: &InterfaceNodes,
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
            *level = fast_min(*level, set_rates(layout, node, &values[places.clone()], reach, &mut rates[places]));
        });
    }
    interface
        .nodes
        .iter()
        .zip(pinned)
        .filter(|(_, value)| value.is_some())
        .for_each(|(node, _)| rates[node.place] = T::ZERO);
    let waiting = in_order_of_level(&levels, reach);

    let within = tiles.joined(|tile| levels[tile] < reach);
    let (mut slopes, mut stepped) = (vec![T::from_f64(1.0); layout.len], vec![T::ZERO; layout.len]);
    for _ in 0..CORRECTION_ROUNDS {
        fill_ghosts(layout, &layout.whole(), 2, &mut values);
        add_residuals(
            layout,
            &within,
            &mut Stage { from: &values, to: &mut stepped, rates: &rates, average: false },
            &mut slopes,
        );
        sweep::solve(interface, pinned, &mut values, &slopes, reach, SWEEP_TOLERANCE, &mut |_| {});
    }
    drop((slopes, stepped));

    let mut relaxation = Relaxation::new(layout, values, rates, 2, true, true);
    let (cell, mut joined, mut front) = (layout.lattice.largest_cell(), 0, 0.0);
    let (mut active, mut listed, mut steps_taken) = (Vec::new(), vec![false; tiles.count()], vec![0; tiles.count()]);
    while joined < waiting.len() || !active.is_empty() {
        front = if active.is_empty() { levels[waiting[joined]] } else { front + STEPS_PER_CHECK as f64 * step(layout) };
        let joining = waiting[joined..].iter().take_while(|&&tile| levels[tile] <= front).count();
        active.extend(&waiting[joined..joined + joining]);
        active.sort_unstable();
        joined += joining;

        relaxation.blocks = active.iter().map(|&tile| tiles.block(tile)).collect();
        (0..STEPS_PER_CHECK).for_each(|_| relaxation.step(&mut NoRule));
        let mut next = Vec::new();
        for (&tile, &change) in active.iter().zip(&relaxation.changes) {
            steps_taken[tile] += STEPS_PER_CHECK;
            if change
                > stopping.tolerance(steps_taken[tile])
                    + ROUNDING_ULPS * T::EPSILON * (levels[tile] + TILE_DIAGONAL * cell)
            {
                if steps_taken[tile] > stopping.limit() {
                    return Err(change);
                }
                let reached = tiles
                    .neighbours(tile)
                    .chain([tile])
                    .filter(|&other| levels[other] <= front && levels[other] < reach);
                next.extend(reached.filter(|&other| !std::mem::replace(&mut listed[other], true)));
            }
        }
        active.iter().filter(|&&tile| !listed[tile]).for_each(|&tile| relaxation.retire(&tiles.block(tile)));
        next.iter().for_each(|&tile| listed[tile] = false);
        active = next;
        report(joined as f64 / waiting.len() as f64);
    }
    Ok(relaxation.values)
}

/// The tiles whose least value is within reach, from the nearest on. It is not generic, so the sort is compiled once.
#[inline(never)]
fn in_order_of_level(levels: &[f64], reach: f64) -> Vec<usize> {
    let mut tiles: Vec<usize> = (0..levels.len()).filter(|&tile| levels[tile] < reach).collect();
    tiles.sort_unstable_by_key(|&tile| levels[tile].to_bits());
    tiles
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
                    slopes[place] = T::from_f64(fast_min(
                        fast_max((slopes[place] + residual).to_f64(), SLOPE_RANGE[0]),
                        SLOPE_RANGE[1],
                    ));
                }
            },
        );
    }
}

fn step(layout: &Layout) -> f64 {
    if layout.dimensions == 3 { STABLE_STEP_IN_3D } else { DAMPING_STEP }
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
        (level, node.index[2]) = (fast_min(level, value.abs()), node.index[2] + 1);
    }
    level
}
