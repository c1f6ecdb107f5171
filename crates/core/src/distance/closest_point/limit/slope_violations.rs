//! The search for nodes that exceed a neighbour by too much, two at a time. Few do, so this is most of the cost of limiting.

use super::Rule;
use crate::distance::closest_point::slice::Slice;
use crate::grid::{Axis, Lattice, ones, runs};
use crate::simd::{at, at_mut, each, fast_min, hoisted, load, span};
use std::ops::Range;
use wide::f64x2;

/// How much a node may exceed a neighbour. The first index is 1 if that is in another row, plus 2 if it is in another
/// slice. The second is 1 if it is in another column.
type Allowances = [[f64x2; 2]; 4];

pub struct ViolationFinder<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    rule: Rule,
    /// The squared steps that were last asked about, and their allowances.
    allowed: ([f64; 3], Allowances),
    entries: Vec<u32>,
}

impl<'a, const D: usize> ViolationFinder<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, rule: Rule) -> Self {
        Self { lattice, rule, allowed: Default::default(), entries: vec![0; lattice.row_len() / 2 + 4] }
    }

    /// The row and the column of each node in the zone of the middle slice that breaks the rule, and of a few that do not.
    #[inline(never)]
    pub fn find(&mut self, slices: [&Slice<D>; 3]) -> Vec<[usize; 2]> {
        let (axes, own, mut found) = (&self.lattice.axes, slices[1], Vec::new());
        let (along, distances) = (&axes[D - 1], slices.map(|slice| slice.distances.as_chunks().0));
        let shorter = |axis: &Axis, node: i32| fast_min(axis.width(node - 1), axis.width(node)).powi(2);
        for row in 0..self.lattice.rows_per_slice() {
            let beside = |side: usize| if D == 3 { axes[1].stored((row + side) as i32 - 1) } else { 0 };
            for mut rest in runs(own.measured.row(row)) {
                let in_quads = own.distances[own.row_start(row)..][..own.row_len].as_chunks().0;
                while let mut quads = next_run(in_quads, rest.clone(), self.rule.zone)
                    && !quads.is_empty()
                {
                    let width = along.spacing().unwrap_or_else(|| {
                        quads.end = quads.start + 1;
                        (-1..4).map(|cell| along.width(4 * quads.start as i32 + cell)).fold(f64::INFINITY, fast_min)
                    });
                    rest.start = quads.end;
                    let aside = if D == 3 { shorter(&axes[1], row as i32) } else { 0.0 };
                    self.allow([aside, shorter(&axes[0], own.number), width * width]);
                    let starts = each(|side| own.row_start(beside(side)));
                    let count = check_run::<D>(&distances, starts, quads.clone(), &self.allowed.1, &mut self.entries);
                    for &entry in &self.entries[..count] {
                        columns(entry, &quads)
                            .filter(|&column| column < along.len)
                            .for_each(|column| found.push([row, column]));
                    }
                }
            }
            if along.periodic && own.measured.row(row).iter().any(|&quads| quads != 0) {
                found.extend([[row, 0], [row, along.len - 1]]);
            }
        }
        found
    }

    /// Brings `allowed` up to date for the squared steps to the next row, slice and column.
    #[inline(always)]
    fn allow(&mut self, steps: [f64; 3]) {
        if steps != self.allowed.0 {
            let apart = [0.0, steps[0], steps[1], steps[0] + steps[1]];
            self.allowed =
                (steps, each(|kind| [0.0, steps[2]].map(|more| f64x2::splat(self.rule.allowance(apart[kind] + more)))));
        }
    }
}

/// The first run of quads among `quads` that each have a distance below `zone`. It is empty if there is none.
#[inline(never)]
fn next_run(row: &[[f64; 4]], quads: Range<usize>, zone: f64) -> Range<usize> {
    let zone = hoisted(zone);
    let is_close = |quad: &[f64; 4]| load(quad, 0).fast_min(load(quad, 2)).simd_lt(zone).any();
    let start = quads.start + row[quads.clone()].iter().position(is_close).unwrap_or(quads.len());
    start..start + row[start..quads.end].iter().take_while(|quad| is_close(quad)).count()
}

/// Writes an entry for each pair in a run of quads that may break the rule, and returns their number.
/// `starts` has the places of the row and of the two beside it, in each of three slices. A pair before and after each can be read.
#[inline(never)]
fn check_run<const D: usize>(
    slices: &[&[[f64; 2]]; 3],
    starts: [usize; 3],
    quads: Range<usize>,
    allowed: &Allowances,
    found: &mut [u32],
) -> usize {
    let mut count = 0;
    let pairs = 2 * quads.len() + 2;
    let row = |slice: usize, row: usize| span(slices[slice], starts[row] / 2 + 2 * quads.start - 1, pairs);
    let rows: [[&[[f64; 2]]; 3]; 3] = each(|slice| each(|other| row(slice, if D == 3 { other } else { 1 })));
    // For the pair before this one: its distances, and its bound from all neighbours but those in the column after it.
    let (mut own, mut bound, mut slanted) = (f64x2::ZERO, f64x2::ZERO, f64x2::ZERO);
    for pair in 0..pairs {
        let value = |slice: usize, row: usize| f64x2::from_array(*at(rows[slice][row], pair));
        let across = |row: usize| value(0, row).fast_min(value(2, row));
        let lowest = [value(1, 1), value(1, 0).fast_min(value(1, 2)), across(1), across(0).fast_min(across(2))];
        let through = |kind: usize, column: usize| lowest[kind] + allowed[kind][column];
        let mut next = [through(2, 0), through(2, 1).fast_min(through(0, 1))];
        if D == 3 {
            next = each(|column| next[column].fast_min(through(1, column).fast_min(through(3, column))));
        }
        let between = f64x2::from_array([slanted.to_array()[1], next[1].to_array()[0]]);
        // Each pair is written, and kept only if it breaks the rule, which needs no branch.
        let broken = own.simd_gt(bound.fast_min(between)).to_bitmask();
        *at_mut(found, count) = 4 * pair as u32 + broken;
        count += usize::from(broken != 0);
        (own, bound, slanted) = (lowest[0], next[0].fast_min(between), next[1]);
    }
    count
}

/// The columns of an entry that [`check_run`] wrote for a run. The pair before the run is left out.
#[inline(always)]
fn columns(entry: u32, quads: &Range<usize>) -> impl Iterator<Item = usize> + use<> {
    let (pair, first) = (entry as usize / 4, 4 * quads.start);
    ones(0, if pair < 2 { 0 } else { u64::from(entry % 4) }).map(move |lane| first + 2 * (pair - 2) + lane)
}
