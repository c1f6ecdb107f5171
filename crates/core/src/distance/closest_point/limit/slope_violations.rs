//! The search for nodes that exceed a neighbour by too much, two at a time. Few do, so this is most of the cost of limiting.

use crate::grid::ones;
use crate::simd::{at, at_mut, each, hoisted, load, sign_bits, span, store};
use std::ops::Range;
use wide::f64x2;

/// How much a node may exceed a neighbour. The first index is 1 if that is in another row, plus 2 if it is in another
/// slice. The second is 1 if it is in another column.
pub type Allowances = [[f64x2; 2]; 4];

/// Finds the first run of quads among `quads` that each have a distance below `zone`, and makes their `negative` nodes so.
/// It is empty if there is none.
#[inline(never)]
pub fn sign_next_run(row: &mut [[f64; 4]], negative: &[u64], quads: Range<usize>, zone: f64) -> Range<usize> {
    let (zone, negative) = (hoisted(zone), bytemuck::cast_slice(negative));
    let is_close = |quad: &[f64; 4]| load(quad, 0).fast_min(load(quad, 2)).simd_lt(zone).any();
    let start = quads.start + row[quads.clone()].iter().position(is_close).unwrap_or(quads.len());
    let mut end = start;
    for quad in row[start..quads.end].iter_mut().take_while(|quad| is_close(quad)) {
        let [first, second] = sign_bits(negative, end, false);
        let signed = [load(quad, 0) | first, load(quad, 2) | second];
        store(quad, 0, signed[0]);
        store(quad, 2, signed[1]);
        end += 1;
    }
    start..end
}

/// Writes an entry for each pair in a run of quads that may break the rule, and returns their number.
/// `starts` has the places of the row and of the two beside it, in each of three slices. A pair before and after each can be read.
#[inline(never)]
pub fn find<const D: usize>(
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

/// The columns of an entry that [`find`] wrote for a run. The pair before the run is left out.
#[inline(always)]
pub fn columns(entry: u32, quads: &Range<usize>) -> impl Iterator<Item = usize> + use<> {
    let (pair, first) = (entry as usize / 4, 4 * quads.start);
    ones(0, if pair < 2 { 0 } else { u64::from(entry % 4) }).map(move |lane| first + 2 * (pair - 2) + lane)
}
