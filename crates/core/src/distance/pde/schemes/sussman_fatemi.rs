//! Sussman, Fatemi, Smereka and Osher (1995), sections 3.2 and 3.3: Runge-Kutta steps of half a cell with
//! `S = 2 H(φ₀) − 1`, where `H` is a step smoothed over one cell. After each, a node within a cell of the interface gets
//!
//! `φ ← φ − f · Q[δ (φ − φ₀)] / Q[δ f]`, with `δ = H′(φ₀)` and `f = δ |∇φ₀|`,
//!
//! which restores the volume in its cell to first order (Eq. 14). Reach: its order. In 2D, `Q` weighs the node 16 and
//! each of its 8 neighbours 1. In 1D and 3D we use the weights that reduce to those.
//!
//! The constraint assumes that the input is close to a distance. Like the plain scheme, this has no steady state.

use super::super::array::Array;
use super::super::interface::InitialField;
use super::sussman::StallDetector;
use super::{Evolving, Rule, Scheme, half_step, unit_slope};
use crate::grid::Node;
use std::f64::consts::PI;

pub const SCHEME: Scheme = Scheme {
    step: half_step,
    always_two_stages: true,
    smoothed_sign: Some(sign),
    steady_scale: unit_slope,
    ..Scheme::new(|initial, order| Rule::Evolving(Box::new(Constraint::new(initial, order))))
};

fn sign(cells: f64) -> f64 {
    if cells.abs() >= 1.0 { cells.signum() } else { cells + (PI * cells).sin() / PI }
}

/// A node within a cell of the interface.
struct Cell {
    place: usize,
    initial: f64,
    delta: f64,
    /// `f / Q[δ f]`
    gain: f64,
    /// Where its neighbours in [`Constraint::neighbours`] end.
    end: usize,
}

struct Constraint {
    cells: Vec<Cell>,
    /// For each cell, the numbers of the cells in its block, itself included.
    neighbours: Vec<u32>,
    /// The weight of a cell beyond the 1 that it has in its own block.
    extra_weight: f64,
    stall_detector: StallDetector,
}

impl Constraint {
    fn new(initial: &InitialField, order: usize) -> Self {
        let layout = initial.interface.layout;
        let in_cells = |node: Node| initial.value(node) * initial.scale / layout.cell_range(node)[1];
        // Further out, a small value is a flat part of the field and not the interface.
        let nodes: Vec<Node> =
            initial.interface.surroundings(1).into_iter().filter(|&node| in_cells(node).abs() < 1.0).collect();
        let delta = |node: Node| (1.0 + (PI * in_cells(node)).cos()) / layout.cell_range(node)[1];
        // Only ratios of `f` matter, so its scale is free. This one cannot underflow.
        let typical = initial.typical_gradient_norm();
        let forces: Vec<f64> = nodes
            .iter()
            .map(|&node| delta(node) * initial.gradient_norm(node, |along, _| along.central()) / typical)
            .collect();

        let extra_weight = f64::from(3u32.pow(layout.dimensions as u32)) * 5.0 / 3.0;
        let mut this = Self {
            cells: Vec::new(),
            neighbours: Vec::new(),
            extra_weight,
            stall_detector: StallDetector::new(initial, sign, half_step(layout.dimensions, order)),
        };
        for (&node, &force) in nodes.iter().zip(&forces) {
            let mut total = extra_weight * delta(node) * force;
            layout.block(node, 1, |other| {
                if let Ok(number) = nodes.binary_search_by_key(&other.place, |node| node.place) {
                    this.neighbours.push(number as u32);
                    total += delta(other) * forces[number];
                }
            });
            let gain = Some(force / total).filter(|gain| gain.is_finite()).unwrap_or(0.0);
            let start = initial.value(node) * initial.scale;
            this.cells.push(Cell {
                place: node.place,
                initial: start,
                delta: delta(node),
                gain,
                end: this.neighbours.len(),
            });
        }
        this
    }
}

impl Evolving for Constraint {
    fn after_step(&mut self, values: &mut dyn Array) {
        let moved: Vec<f64> =
            self.cells.iter().map(|cell| cell.delta * (values.view().get(cell.place) - cell.initial)).collect();
        let mut start = 0;
        for (cell, own) in self.cells.iter().zip(&moved) {
            let around: f64 = self.neighbours[start..cell.end].iter().map(|&number| moved[number as usize]).sum();
            values.set(cell.place, values.view().get(cell.place) - cell.gain * (around + self.extra_weight * own));
            start = cell.end;
        }
    }

    fn is_steady(&mut self, changes: &[f64], tolerance: f64) -> bool {
        self.stall_detector.is_steady(changes, tolerance)
    }
}
