//! Pseudo-time steps on a set of blocks: Euler's method, or Heun's, which is the second-order TVD Runge-Kutta method.

use super::Options;
use super::array::{View, make_safe};
use super::interface::InterfaceNodes;
use super::kernel::{Kernel, Stage};
use super::schemes::{Evolving, Rule};
use super::tiles::{Block, Tiles, fill_ghosts, for_each_row};
use crate::grid::{Layout, Node};
use crate::simd::{Real, fast_max};

pub struct Relaxation<'a, T: Real> {
    layout: &'a Layout,
    kernel: Kernel<'a, T>,
    order: usize,
    two_stages: bool,
    pub values: Vec<T>,
    /// Equal to `values` outside the blocks.
    scratch: Vec<T>,
    rates: Vec<T>,
    pub blocks: Vec<Block>,
    /// After a step of two stages, the largest change in each block.
    pub changes: Vec<f64>,
}

impl<'a, T: Real> Relaxation<'a, T> {
    /// With no blocks yet. The ghosts of `values` need not be set, and those of `rates` must be zero.
    pub fn new(
        layout: &'a Layout,
        mut values: Vec<T>,
        rates: Vec<T>,
        order: usize,
        two_stages: bool,
        keep_signs: bool,
    ) -> Self {
        fill_ghosts(layout, &layout.whole(), order, &mut values);
        let (kernel, scratch) = (Kernel::new(layout, order, keep_signs), values.clone());
        Self { layout, kernel, order, two_stages, values, scratch, rates, blocks: Vec::new(), changes: Vec::new() }
    }

    /// Starts a scheme from the input times `scale`, on the tiles within `reach` of the interface.
    pub fn start(
        interface: &'a InterfaceNodes,
        mut values: Vec<T>,
        scale: f64,
        reach: f64,
        options: Options,
        rule: &Rule,
    ) -> Self {
        let (layout, scheme) = (interface.layout, options.scheme);
        let tiles = Tiles::new(layout);
        let near = tiles.near(interface, reach);
        let blocks = tiles.joined(|tile| near[tile]);

        let (mut rates, mut largest, step) =
            (vec![T::ZERO; layout.len], reach, (scheme.step)(layout.dimensions, options.order));
        for block in &blocks {
            for_each_row(layout, block, |node, places| {
                let (values, rates) = (&mut values[places.clone()], &mut rates[places]);
                largest = fast_max(largest, start_row(values, scale, reach, step, rates));
                if let Some(smoothed) = scheme.smoothed_sign {
                    smooth_row(layout, node, values, step, smoothed, rates);
                }
            });
        }
        // The other tiles are made too high to be upwind of anything.
        for block in tiles.joined(|tile| !near[tile]) {
            for_each_row(layout, &block, |_, places| raise_row(&mut values[places], largest));
        }
        match rule {
            Rule::Pinned(pinned) => {
                for (node, value) in interface.nodes.iter().zip(pinned) {
                    if let &Some(value) = value {
                        (values[node.place], rates[node.place]) = (make_safe(value), T::ZERO);
                    }
                }
            }
            Rule::Evolving(rule) => rule.claim(&mut |place| rates[place] = T::ZERO),
        }
        let two_stages = options.order > 1 || scheme.always_two_stages;
        Self { blocks, ..Self::new(layout, values, rates, options.order, two_stages, scheme.smoothed_sign.is_none()) }
    }

    pub fn step(&mut self, rule: &mut dyn Evolving) {
        let Self { layout, kernel, values, scratch, rates, blocks, changes, .. } = self;
        rule.before_step(View::of(values), rates);
        changes.resize(blocks.len(), 0.0);
        for average in [false, true].into_iter().take(1 + usize::from(self.two_stages)) {
            let mut stage = Stage { from: values, to: scratch, rates, average };
            blocks.iter().zip(&mut *changes).for_each(|(block, change)| *change = kernel.apply(block, &mut stage));
            let weight = if average { 0.5 } else { 1.0 };
            rule.increments(View::of(values), &mut |place, change| {
                scratch[place] = T::from_f64(scratch[place].to_f64() + weight * change)
            });
            if average == self.two_stages {
                rule.after_step(scratch);
            }
            blocks.iter().for_each(|block| fill_ghosts(layout, block, self.order, scratch));
            std::mem::swap(values, scratch);
        }
    }

    /// Must be called for a block before it is left out of later steps.
    pub fn retire(&mut self, block: &Block) {
        for_each_row(self.layout, block, |_, places| {
            self.scratch[places.clone()].copy_from_slice(&self.values[places])
        });
        fill_ghosts(self.layout, block, self.order, &mut self.scratch);
    }
}

/// Scales a row, gives it the rates of a sharp sign, and returns its largest magnitude.
#[inline(never)]
fn start_row<T: Real>(values: &mut [T], scale: f64, reach: f64, step: f64, rates: &mut [T]) -> f64 {
    let mut largest = 0.0;
    for (value, rate) in values.iter_mut().zip(rates) {
        let given = value.to_f64();
        if given != 0.0 {
            // Infinity only says that a node is far away.
            let size = if given.is_infinite() { reach } else { fast_max((given * scale).abs(), f64::MIN_POSITIVE) };
            *value = make_safe(size.copysign(given));
            *rate = T::from_f64(step.copysign(given));
            largest = fast_max(largest, value.to_f64().abs());
        }
    }
    largest
}

#[inline(never)]
fn smooth_row<T: Real>(
    layout: &Layout,
    mut node: Node,
    values: &[T],
    step: f64,
    sign: fn(f64) -> f64,
    rates: &mut [T],
) {
    let (stretched, mut cell) = (layout.lattice.axes[2].spacing().is_none(), layout.cell_range(node)[1]);
    for (value, rate) in values.iter().zip(rates) {
        if stretched {
            cell = layout.cell_range(node)[1];
        }
        *rate = T::from_f64(step * sign(value.to_f64() / cell));
        node.index[2] += 1;
    }
}

#[inline(never)]
fn raise_row<T: Real>(values: &mut [T], size: f64) {
    let size: T = make_safe(size);
    values.iter_mut().for_each(|value| *value = if *value < T::ZERO { -size } else { size });
}
