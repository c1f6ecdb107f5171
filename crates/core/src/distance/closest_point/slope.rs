//! Holds the slope of the result close to that of a distance, which is 1.
//!
//! A node measures to the disc or patch of its nearest site, and so *gains* a little on the distance to the site itself.
//! The gain differs between neighbours: it fades past the rim of a disc, and it jumps where the nearest site changes to
//! one that faces another way. A disc's gain is at most `radius² / 2d` at the distance `d`, so this matters only within a
//! few cells of the interface. There, no node may exceed a neighbour by more than [`MAX_SLOPE`] times their separation, and
//! one that does is lowered, which may lower others in turn.
//!
//! The outcome is the largest field below the input that obeys the rule. It is unique, so it does not depend on the order
//! of the work, on a band, or on how the grid is cut between workers.

use super::suspects::{self, Allowances};
use super::window::Window;
use crate::grid::{Axis, Lattice, runs};
use crate::simd::{each, fast_max, fast_min};
use std::collections::VecDeque;
use std::ops::Range;
use wide::f64x2;

/// This leaves alone the errors of a smooth interface, whose slope is within a few hundredths of 1.
pub const MAX_SLOPE: f64 = 1.08;

/// Beyond the zone no node gains more than this many cells, so the slope there stays below 1.1.
pub const MAX_GAIN: f64 = 0.095;

/// No step between neighbours counts as shorter than this fraction of the widest cell. That bounds how many slices one node
/// can affect, where cells are very unequal.
const SHORTEST_STEP: f64 = 0.125;

/// No node is lowered to more than this many cells. The lowering that spreads from one node has died out by then.
const MAX_LOWERED_DISTANCE: f64 = 8.0;

/// Only nodes within this many cells of the interface are searched for a fault. At second order, that is where the gain of a disc in
/// 3D falls below [`MAX_GAIN`]. The patches of fourth order gain more where the interface is convex.
pub const fn zone(fourth_order: bool) -> f64 {
    if fourth_order { MAX_LOWERED_DISTANCE } else { SECOND_ORDER_ZONE }
}

/// At second order the limiter works within this many cells of the interface. Further out, a disc gains less than
/// [`MAX_GAIN`].
const SECOND_ORDER_ZONE: f64 = 5.0;

/// How many slices away a node can lower another.
pub fn reach<const D: usize>(lattice: &Lattice<D>) -> usize {
    let (axis, cell) = (&lattice.axes[0], lattice.largest_cell());
    ((MAX_LOWERED_DISTANCE * cell / (MAX_SLOPE * fast_max(axis.smallest_cell(), SHORTEST_STEP * cell))) as usize)
        .min(axis.len)
}

/// A node and its two neighbours along one axis. At an end, the node stands in for the one that is missing.
#[derive(Clone, Copy)]
struct Line {
    indices: [i32; 3],
    /// Their fractions of a place in the window.
    places: [usize; 3],
    squared_steps: [f64; 3],
}

pub struct Limiter<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    zone: f64,
    furthest: f64,
    shortest_step: f64,
    /// The line across the rows at each row. In 2D there is one row, with no neighbours.
    rows: Vec<Line>,
    /// The slices that are in the window.
    present: Range<i32>,
    /// Nodes that have been lowered, and whose neighbours are still to be looked at.
    lowered: VecDeque<[i32; D]>,
    /// Nodes that have been lowered while the slice after theirs was still missing.
    waiting: Vec<[i32; D]>,
    /// The squared steps that were last asked about, and their allowances.
    allowed: ([f64; 3], Allowances),
    found: Vec<u32>,
    suspects: Vec<usize>,
}

impl<'a, const D: usize> Limiter<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, window: &Window<D>, fourth_order: bool) -> Self {
        let cell = lattice.largest_cell();
        let mut limiter = Self {
            rows: Vec::new(),
            lattice,
            zone: zone(fourth_order) * cell,
            furthest: MAX_LOWERED_DISTANCE * cell,
            shortest_step: SHORTEST_STEP * cell,
            present: 0..0,
            lowered: VecDeque::new(),
            waiting: Vec::new(),
            allowed: Default::default(),
            found: vec![0; lattice.row_len() / 2 + 4],
            suspects: Vec::new(),
        };
        let flat = Line { indices: [0; 3], places: [window.row_start(0); 3], squared_steps: [0.0; 3] };
        let line = |row: usize| if D == 3 { limiter.line(window, 1, row as i32) } else { flat };
        limiter.rows = (0..lattice.rows_per_slice()).map(line).collect();
        limiter
    }

    /// How much a node may exceed another, given their squared separation.
    #[inline(always)]
    fn allowance(&self, squared: f64) -> f64 {
        MAX_SLOPE * fast_max(squared.sqrt(), self.shortest_step)
    }

    #[inline(never)]
    fn line(&self, window: &Window<D>, direction: usize, index: i32) -> Line {
        let axis: &Axis = &self.lattice.axes[direction];
        let mut line = Line { indices: [index; 3], places: [0; 3], squared_steps: [0.0; 3] };
        for side in 0..3 {
            let other = index + side as i32 - 1;
            line.indices[side] = match direction {
                0 => other.clamp(self.present.start, self.present.end - 1),
                _ => axis.stored(other) as i32,
            };
            line.places[side] = match direction {
                0 => window.slice_start(line.indices[side]),
                _ if direction == D - 1 => line.indices[side] as usize + if D == 2 { window.row_start(0) } else { 0 },
                _ => window.row_start(line.indices[side] as usize),
            };
            line.squared_steps[side] = if side == 1 { 0.0 } else { axis.width(other.min(index)).powi(2) };
        }
        line
    }

    /// Enforces the rule at the nodes of a slice, and at all that this affects among the slices `present`.
    #[inline(never)]
    pub fn limit(&mut self, window: &mut Window<D>, slice: i32, present: Range<i32>) {
        self.present = present;
        self.lowered.extend(self.waiting.drain(..));
        self.spread(window);
        let across = self.line(window, 0, slice);
        for row in 0..self.lattice.rows_per_slice() {
            let measured = window.first_row(slice) + row;
            if window.measured.row(measured).iter().all(|&quads| quads == 0) {
                continue;
            }
            let along = self.rows[row];
            self.limit_row(window, [across, along], measured);
        }
    }

    /// Lowers the nodes of a row that break the rule.
    #[inline(never)]
    fn limit_row(&mut self, window: &mut Window<D>, [across, along]: [Line; 2], measured: usize) {
        let axis = &self.lattice.axes[D - 1];
        let starts: [[usize; 3]; 3] = each(|i| each(|j| across.places[i] + along.places[j]));
        let shorter = |line: Line| fast_min(line.squared_steps[0], line.squared_steps[2]);
        for mut rest in runs(window.measured.row(measured)) {
            while !rest.is_empty() {
                let row = window.distances[starts[1][1]..][..window.row_len].as_chunks().0;
                let mut quads = suspects::next_run(row, rest.clone(), self.zone);
                if quads.is_empty() {
                    break;
                }
                let width = axis.spacing().unwrap_or_else(|| {
                    quads.end = quads.start + 1;
                    (-1..4).map(|cell| axis.width(4 * quads.start as i32 + cell)).fold(f64::INFINITY, fast_min)
                });
                rest.start = quads.end;
                self.allow([shorter(along), shorter(across), width * width]);
                let count =
                    suspects::find::<D>(&window.distances, &starts, quads.clone(), &self.allowed.1, &mut self.found);
                for &entry in &self.found[..count] {
                    self.suspects.extend(suspects::columns(entry, &quads).filter(|&column| column < axis.len));
                }
            }
        }
        if axis.periodic {
            self.suspects.extend([0, axis.len - 1]);
        }
        while let Some(column) = self.suspects.pop() {
            self.lower(window, Lattice::node(0, along.indices[1] as usize, column), across.indices[1]);
        }
    }

    /// Brings `allowed` up to date for the squared steps to the next row, slice and column.
    #[inline(always)]
    fn allow(&mut self, steps: [f64; 3]) {
        if steps != self.allowed.0 {
            let apart = [0.0, steps[0], steps[1], steps[0] + steps[1]];
            self.allowed =
                (steps, each(|kind| [0.0, steps[2]].map(|more| f64x2::splat(self.allowance(apart[kind] + more)))));
        }
    }

    /// Visits a node and its neighbours, each with its place and its squared separation from the node.
    #[inline(always)]
    fn around(lines: &[Line; D], mut visit: impl FnMut([usize; 3], usize, f64)) {
        for i in 0..3 {
            for j in if D == 3 { 0..3 } else { 1..2 } {
                let (row, aside) = if D == 3 { (lines[1].places[j], lines[1].squared_steps[j]) } else { (0, 0.0) };
                for k in 0..3 {
                    let squared = lines[0].squared_steps[i] + aside + lines[D - 1].squared_steps[k];
                    visit([i, j, k], lines[0].places[i] + row + lines[D - 1].places[k], squared);
                }
            }
        }
    }

    /// Lowers a node to what its neighbours allow, if it is below `limit`. Returns whether that changed it.
    #[inline(always)]
    fn pull(&self, window: &mut Window<D>, lines: &[Line; D], limit: f64) -> bool {
        let (place, mut bound) = (lines.iter().map(|line| line.places[1]).sum::<usize>(), f64::INFINITY);
        Self::around(lines, |_, other, squared| {
            bound = fast_min(bound, window.distances[other] + self.allowance(squared))
        });
        let own = &mut window.distances[place];
        let broken = bound < *own && *own < limit;
        if broken {
            *own = bound;
        }
        broken
    }

    /// Lowers a node of the zone if it breaks the rule, and then all that break it in turn.
    #[inline(never)]
    fn lower(&mut self, window: &mut Window<D>, in_slice: [usize; D], slice: i32) {
        let node = each(|axis| if axis == 0 { slice } else { in_slice[axis] as i32 });
        if self.pull(window, &each(|axis| self.line(window, axis, node[axis])), self.zone) {
            self.lowered.push_back(node);
            self.spread(window);
        }
    }

    /// Enforces the rule between the nodes that have been lowered and their neighbours.
    #[inline(never)]
    fn spread(&mut self, window: &mut Window<D>) {
        while let Some(node) = self.lowered.pop_front() {
            let lines: [Line; D] = each(|axis| self.line(window, axis, node[axis]));
            self.pull(window, &lines, f64::INFINITY);
            let own = window.distances[lines.iter().map(|line| line.places[1]).sum::<usize>()];
            Self::around(&lines, |sides, other, squared| {
                let (bound, value) = (own + self.allowance(squared), &mut window.distances[other]);
                if *value > bound && bound < self.furthest && value.is_finite() {
                    *value = bound;
                    self.lowered
                        .push_back(each(|axis| lines[axis].indices[sides[if axis == D - 1 { 2 } else { axis }]]));
                }
            });
            if node[0] == self.present.end - 1 {
                self.waiting.push(node);
            }
        }
    }
}
