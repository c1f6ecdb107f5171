//! Gives a cap to each node near the interface that is too far from a neighbour, judging by the distances as they were measured.
//!
//! Of two nodes on one side, the further one is capped. Two on opposite sides *straddle* the interface, so their distances cannot
//! add up to more than their separation. No site lies on a diagonal, and on rough data the discs may miss it. Both are then
//! scaled down to fit.

use super::neighbours::{InSlice, Neighbours};
use super::slope_violations::{self, Allowances};
use crate::distance::closest_point::slice::Slice;
use crate::grid::signs::Signs;
use crate::grid::{Axis, Bits, Lattice, runs};
use crate::simd::{each, fast_min};
use wide::f64x2;

pub struct Inspector<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    signs: &'a Signs,
    zone: f64,
    neighbours: Neighbours<'a, D>,
    /// The squared steps to the next row, slice and column that were last asked about, and their allowances.
    allowed: ([f64; 3], Allowances),
    entries: Vec<u32>,
    slope_violations: Vec<InSlice>,
    caps: Vec<(usize, InSlice, f64)>,
}

impl<'a, const D: usize> Inspector<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, signs: &'a Signs, fourth_order: bool) -> Self {
        Self {
            lattice,
            signs,
            zone: super::zone(fourth_order) * lattice.largest_cell(),
            neighbours: Neighbours::new(lattice),
            allowed: Default::default(),
            entries: vec![0; lattice.row_len() / 2 + 4],
            slope_violations: Vec::new(),
            caps: Vec::new(),
        }
    }

    /// The number of a row among all those of the grid.
    #[inline(always)]
    fn row_number(&self, slice: &Slice<D>, row: usize) -> usize {
        self.lattice.axes[0].stored(slice.number) * self.lattice.rows_per_slice() + row
    }

    /// Finds the zone of a slice that has just been measured, and gives the distances there their signs. Every fault is then
    /// a node that exceeds a neighbour, so one search finds them all.
    #[inline(never)]
    pub fn prepare(&self, slice: &mut Slice<D>) {
        slice.zone.clear();
        for row in 0..self.lattice.rows_per_slice() {
            let (start, negative) = (slice.row_start(row), self.signs.negative.row(self.row_number(slice, row)));
            let distances = slice.distances[start..][..slice.row_len].as_chunks_mut().0;
            for mut rest in runs(slice.measured.row(row)) {
                while let quads = slope_violations::sign_next_run(distances, negative, rest.clone(), self.zone)
                    && !quads.is_empty()
                {
                    rest.start = quads.end;
                    slice.zone.push((row, quads));
                }
            }
        }
    }

    /// Caps the faults that show from one of some consecutive slices. It must have both its neighbours, if they exist.
    #[inline(never)]
    pub fn inspect(&mut self, slices: &mut [Slice<D>], place: usize) {
        // At an end, the slice stands in for the one that is missing.
        let places = [place.saturating_sub(1), place, (place + 1).min(slices.len() - 1)];
        let around = places.map(|place| &slices[place]);
        self.find_violations(around);
        while let Some(node) = self.slope_violations.pop() {
            self.judge(around, node);
        }
        self.caps.drain(..).for_each(|(side, node, cap)| slices[places[side]].caps.push((node, cap)));
    }

    /// Lists the nodes of the middle slice that exceed a neighbour by too much, and a few that do not.
    #[inline(never)]
    fn find_violations(&mut self, slices: [&Slice<D>; 3]) {
        let (axes, own) = (&self.lattice.axes, slices[1]);
        let (along, distances) = (&axes[D - 1], slices.map(|slice| slice.distances.as_chunks().0));
        let shorter = |axis: &Axis, node: i32| fast_min(axis.width(node - 1), axis.width(node)).powi(2);
        for (row, mut rest) in own.zone.iter().cloned() {
            let starts = each(|side| own.row_start(if D == 3 { axes[1].stored((row + side) as i32 - 1) } else { 0 }));
            let aside = if D == 3 { shorter(&axes[1], row as i32) } else { 0.0 };
            if along.periodic {
                let ends = [0, along.len - 1].into_iter().filter(|end| rest.contains(&(end / 4)));
                self.slope_violations.extend(ends.map(|end| [row, end]));
            }
            while !rest.is_empty() {
                let mut quads = rest.clone();
                let width = along.spacing().unwrap_or_else(|| {
                    quads.end = quads.start + 1;
                    (-1..4).map(|cell| along.width(4 * quads.start as i32 + cell)).fold(f64::INFINITY, fast_min)
                });
                rest.start = quads.end;
                self.allow([aside, shorter(&axes[0], own.number), width * width]);
                let count =
                    slope_violations::find::<D>(&distances, starts, quads.clone(), &self.allowed.1, &mut self.entries);
                for &entry in &self.entries[..count] {
                    let columns = slope_violations::columns(entry, &quads).filter(|&column| column < along.len);
                    self.slope_violations.extend(columns.map(|column| [row, column]));
                }
            }
        }
    }

    /// Brings `allowed` up to date.
    #[inline(always)]
    fn allow(&mut self, steps: [f64; 3]) {
        if steps != self.allowed.0 {
            let apart = [0.0, steps[0], steps[1], steps[0] + steps[1]];
            let allowance = |squared: f64| f64x2::splat(self.neighbours.allowance(squared));
            self.allowed = (steps, each(|kind| [0.0, steps[2]].map(|more| allowance(apart[kind] + more))));
        }
    }

    /// Finds the caps between a node of the middle slice and the neighbours that it exceeds.
    #[inline(never)]
    fn judge(&mut self, slices: [&Slice<D>; 3], node: InSlice) {
        self.neighbours.move_to(slices[1].number, node);
        let (own, mut caps) = (slices[1].distance(node), std::mem::take(&mut self.caps));
        for side in 0..3 {
            self.neighbours.visit(side, |other, allowed| {
                let theirs = slices[side].distance(other);
                if own <= theirs + allowed {
                    return;
                }
                let ends = [(1, node, own.abs()), (side, other, theirs.abs())];
                let [near, far] = if ends[0].2 < ends[1].2 { ends } else { [ends[1], ends[0]] };
                if near.2 + allowed < far.2 && far.2 < self.zone {
                    caps.push((far.0, far.1, near.2 + allowed));
                }
                let is_zero = |(side, [row, column], _): (usize, InSlice, f64)| {
                    Bits::get(self.signs.zero.row(self.row_number(slices[side], row)), column)
                };
                if own > 0.0 && theirs < 0.0 && far.2 < self.zone && !is_zero(near) && !is_zero(far) {
                    caps.extend(ends.map(|(side, node, distance)| (side, node, distance * allowed / (own - theirs))));
                }
            });
        }
        self.caps = caps;
    }
}
