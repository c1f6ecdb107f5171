//! Lowers the nodes that are at fault, and then all that break the rule in turn.

use super::Rule;
use crate::distance::closest_point::slice::Window;
use crate::grid::Lattice;
use crate::simd::{at, at_mut, each, fast_min};
use std::collections::VecDeque;

/// A node by its slice, its row and its column.
type Node = (i32, [usize; 2]);

/// The neighbourhood of a node. At an end of an axis, the node stands in for the neighbour that is missing.
struct Around {
    slices: [i32; 3],
    /// The rows, and the columns.
    indices: [[usize; 3]; 2],
    /// The squared steps to them, along the three axes.
    squared_steps: [[f64; 3]; 3],
}

pub struct Lowering<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    rule: Rule,
    /// The last slice that may be read and changed.
    last: i32,
    /// Nodes that have been lowered, and whose neighbours are still to be looked at.
    lowered: VecDeque<Node>,
    /// Nodes that have been lowered while the slice after theirs was still missing.
    waiting: Vec<Node>,
    /// The squared steps that were last asked about, and the allowance of each neighbour.
    allowed: ([[f64; 3]; 3], [[[f64; 3]; 3]; 3]),
}

impl<'a, const D: usize> Lowering<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, rule: Rule) -> Self {
        Self { lattice, rule, last: 0, lowered: VecDeque::new(), waiting: Vec::new(), allowed: Default::default() }
    }

    /// Lets a slice take part, if the window has it: applies its caps, and mends the slice before it.
    #[inline(never)]
    pub fn take_in(&mut self, window: &mut Window<D>, number: i32) {
        if number < window.numbers().start {
            return;
        }
        self.last = number;
        self.lowered.extend(self.waiting.drain(..));
        let slice = window.slice(number);
        while let Some(([row, column], cap)) = slice.caps.pop() {
            let place = slice.row_start(row) + column;
            slice.distances[place] = fast_min(slice.distances[place], cap);
            self.lowered.push_back((number, [row, column]));
        }
        self.spread(window);
        if number > window.numbers().start {
            self.mend_violations(window, number - 1);
        }
    }

    /// Lowers each node of the zone that was noted in a slice, if it does break the rule.
    #[inline(never)]
    pub fn mend_violations(&mut self, window: &mut Window<D>, number: i32) {
        for in_slice in std::mem::take(&mut window.slice(number).slope_violations) {
            let around = self.around(window, (number, in_slice));
            if self.pull(window, &around, self.rule.zone) {
                self.lowered.push_back((number, in_slice));
                self.spread(window);
            }
        }
    }

    /// This also brings `allowed` up to date.
    #[inline(never)]
    fn around(&mut self, window: &Window<D>, (slice, [row, column]): Node) -> Around {
        let (axes, node) = (&self.lattice.axes, [slice, row as i32, column as i32]);
        let axis = |direction: usize| &axes[direction.min(D - 1)];
        let around = Around {
            slices: [(slice - 1).max(window.numbers().start), slice, (slice + 1).min(self.last)],
            indices: each(|i| {
                each(|side| if D == 2 && i == 0 { 0 } else { axis(i + 1).stored(node[i + 1] + side as i32 - 1) })
            }),
            squared_steps: each(|i| [axis(i).width(node[i] - 1).powi(2), 0.0, axis(i).width(node[i]).powi(2)]),
        };
        if around.squared_steps != self.allowed.0 {
            let [across, aside, along] = around.squared_steps;
            let allowance = |i: usize, j: usize, k: usize| self.rule.allowance(across[i] + aside[j] + along[k]);
            self.allowed = (around.squared_steps, std::array::from_fn(|i| each(|j| each(|k| allowance(i, j, k)))));
        }
        around
    }

    /// Visits a node and its neighbours, each with its distance and its allowance.
    #[inline(always)]
    fn visit(
        allowed: &[[[f64; 3]; 3]; 3],
        window: &mut Window<D>,
        Around { slices, indices: [rows, columns], .. }: &Around,
        mut visit: impl FnMut(Node, &mut f64, f64),
    ) {
        for i in 0..3 {
            let slice = window.slice(slices[i]);
            for j in if D == 3 { 0..3 } else { 1..2 } {
                let start = slice.row_start(rows[j]);
                for k in 0..3 {
                    let distance = at_mut(&mut slice.distances, start + columns[k]);
                    visit((slices[i], [rows[j], columns[k]]), distance, *at(&allowed[i][j], k));
                }
            }
        }
    }

    /// Lowers a node to what its neighbours allow, if it is below `limit`. Returns whether that changed it.
    #[inline(never)]
    fn pull(&self, window: &mut Window<D>, around: &Around, limit: f64) -> bool {
        let mut bound = f64::INFINITY;
        Self::visit(&self.allowed.1, window, around, |_, other, allowed| bound = fast_min(bound, *other + allowed));
        let own = Self::middle(window, around);
        let is_broken = bound < *own && *own < limit;
        if is_broken {
            *own = bound;
        }
        is_broken
    }

    #[inline(always)]
    fn middle<'w>(window: &'w mut Window<D>, around: &Around) -> &'w mut f64 {
        let slice = window.slice(around.slices[1]);
        let place = slice.row_start(around.indices[0][1]) + around.indices[1][1];
        at_mut(&mut slice.distances, place)
    }

    /// Enforces the rule between the nodes that have been lowered and their neighbours.
    #[inline(never)]
    fn spread(&mut self, window: &mut Window<D>) {
        while let Some(node) = self.lowered.pop_front() {
            let around = self.around(window, node);
            self.pull(window, &around, f64::INFINITY);
            let own = *Self::middle(window, &around);
            Self::visit(&self.allowed.1, window, &around, |other, distance, allowed| {
                let bound = own + allowed;
                if *distance > bound && bound < self.rule.furthest && distance.is_finite() {
                    *distance = bound;
                    self.lowered.push_back(other);
                }
            });
            if node.0 == self.last {
                self.waiting.push(node);
            }
        }
    }
}
