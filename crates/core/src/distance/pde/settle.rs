//! The second-order steady state, from the first-order one.
//!
//! The limited differences are not causal node by node, so they cannot be swept. They are relaxed instead, but only
//! on an active front: tiles join in order of their distance, rest once they stop changing, and are woken by a
//! neighbour that has not. Each tile thus takes a bounded number of steps however large the grid is.

use super::interface::Interface;
use super::layout::{Layout, Node};
use super::relaxation::Relaxation;
use super::schemes::Unchanging;
use super::step_limit;
use super::tiles::{Tiles, for_each_row};
use crate::simd::{Real, least};

/// The thickness of the layer of tiles that joins at once, in cells.
const LAYER: f64 = 8.0;

/// The steps between two looks at which tiles are at rest.
const STRIDE: usize = 6;

/// `report` hears the percentage done. On failure, returns the change in the last step.
pub fn settle<T: Real>(
    interface: &Interface,
    pinned: &[Option<f64>],
    values: Vec<T>,
    reach: f64,
    tolerance: f64,
    report: &mut dyn FnMut(usize),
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

    let mut relaxation = Relaxation::new(layout, values, rates, 2, true, true);
    let (cell, mut joined) = (layout.lattice.largest_cell(), 0);
    let (mut awake, mut listed) = (Vec::new(), vec![false; tiles.count()]);
    while joined < waiting.len() {
        let front = levels[waiting[joined]] + LAYER * cell;
        let layer = waiting[joined..].iter().take_while(|&&tile| levels[tile] <= front);
        awake.extend(layer);
        joined += awake.len();

        let mut steps = 0;
        while !awake.is_empty() {
            relaxation.blocks = awake.iter().map(|&tile| tiles.block(tile)).collect();
            let mut changes = vec![0.0; awake.len()];
            for _ in 0..STRIDE {
                relaxation.step(&mut Unchanging);
                changes.iter_mut().zip(&relaxation.changes).for_each(|(most, &change)| *most = change.max(*most));
            }
            let mut next = Vec::new();
            for (&tile, &change) in awake.iter().zip(&changes) {
                relaxation.retire(&tiles.block(tile));
                if change > tolerance + 4.0 * T::EPSILON * (levels[tile] + 20.0 * cell) {
                    let reached = tiles
                        .neighbours(tile)
                        .chain([tile])
                        .filter(|&other| levels[other] <= front && levels[other] < reach);
                    next.extend(reached.filter(|&other| !std::mem::replace(&mut listed[other], true)));
                }
            }
            next.iter().for_each(|&tile| listed[tile] = false);
            (awake, steps) = (next, steps + STRIDE);
            if steps > step_limit(layout) {
                return Err(changes.into_iter().fold(0.0, f64::max));
            }
        }
        report(100 * joined / waiting.len());
    }
    Ok(relaxation.values)
}

/// Gives each node within reach the longest stable step, and returns the least magnitude.
#[inline(never)]
fn set_rates<T: Real>(layout: &Layout, mut node: Node, values: &[T], reach: f64, rates: &mut [T]) -> f64 {
    let (stretched, mut cell) = (layout.lattice.axes[2].spacing().is_none(), layout.cell_range(node)[0]);
    let mut level = f64::INFINITY;
    for (value, rate) in values.iter().map(|value| value.to_f64()).zip(rates) {
        if stretched {
            cell = layout.cell_range(node)[0];
        }
        if value.abs() < reach {
            *rate = T::from_f64((0.5 * cell).copysign(value));
        }
        (level, node.index[2]) = (least(level, value.abs()), node.index[2] + 1);
    }
    level
}
