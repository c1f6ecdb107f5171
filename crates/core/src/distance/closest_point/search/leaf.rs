//! The nearest site for each node of a small block, by trying every candidate in double precision.
//!
//! A squared distance is a sum of one term for each axis. Each term is moved into a fixed range and loses its lowest
//! bits, where one of them takes the number of the candidate. The sums are then exact, and their minimum names the
//! winner, at one addition and one comparison for two nodes.

use super::candidates::power_of_two_above;
use crate::distance::closest_point::surface::Site;
use crate::simd::{at, each, grow, span, span_mut};
use wide::{f64x2, u64x2};

/// The nodes along each side of a block. A smaller block has fewer candidates, but it takes more filtering to find them.
pub const fn side(axes: usize) -> usize {
    if axes == 3 { 4 } else { 8 }
}

const MAX_PAIRS: usize = side(2) / 2;

/// A number for each node along each axis of a block.
type Lines<const D: usize> = [[[f64; 2]; MAX_PAIRS]; D];

#[derive(Default)]
pub struct Leaf<const D: usize> {
    terms: Vec<Lines<D>>,
}

impl<const D: usize> Leaf<D> {
    const SIDE: usize = side(D);

    /// Writes the winners among the first `count` sites of a list, which must be twice that long, to the rows of `owners`, given the steps from one row and one slice to the
    /// next. `nodes` has the positions along each axis, and no node is further than `furthest` from its winner.
    #[inline(always)]
    pub fn solve(
        &mut self,
        (sites, list, count): (&[&Site<D>], &[u32], usize),
        nodes: [&[f64]; D],
        furthest: f64,
        owners: &mut [u32],
        [slice_step, row_step]: [usize; 2],
    ) {
        let candidates = &list[..count];
        let number_bits = candidates.len().next_power_of_two() as u32 - 1;
        self.measure(sites, candidates, nodes, power_of_two_above(furthest * furthest), number_bits);
        let terms = &self.terms[..candidates.len()];
        for tile in 0..4 {
            let (first, step) = match D {
                3 => (tile * slice_step, row_step),
                _ => (tile / 2 * 4 * slice_step + tile % 2 * 4, slice_step),
            };
            solve_tile(terms, tile, (list, number_bits), &mut owners[first..], step);
        }
    }

    /// Finds the terms of all candidates. The winning sums must be below `range`, which is a power of two.
    #[inline(never)]
    fn measure(&mut self, sites: &[&Site<D>], candidates: &[u32], nodes: [&[f64]; D], range: f64, number_bits: u32) {
        if self.terms.len() < candidates.len() {
            grow(&mut self.terms, candidates.len(), [[[0.0; 2]; MAX_PAIRS]; D]);
        }
        let mut positions = [[f64x2::ZERO; MAX_PAIRS]; D];
        for axis in 0..D {
            for pair in 0..Self::SIDE / 2 {
                positions[axis][pair] = crate::simd::load(nodes[axis], 2 * pair);
            }
        }
        // A sum of D terms is in the next binade, where each bit counts for twice as much.
        let kept_bits: f64x2 = bytemuck::cast(u64x2::splat(!(2 * u64::from(number_bits) + 1)));
        let (kept_bits, range, step) = std::hint::black_box((kept_bits, f64x2::splat(range), u64x2::splat(2)));
        let (all_terms, mut number) = (span_mut(&mut self.terms, 0, candidates.len()), u64x2::ZERO);
        for index in 0..candidates.len() {
            let (site, terms) = (&at(sites, candidates[index] as usize).position, &mut all_terms[index]);
            for axis in 0..D {
                for pair in 0..Self::SIDE / 2 {
                    let offset = positions[axis][pair] - f64x2::splat(site[axis]);
                    let term = (offset * offset + range) & kept_bits;
                    terms[axis][pair] =
                        if axis == D - 1 { term | bytemuck::cast::<_, f64x2>(number) } else { term }.to_array();
                }
            }
            number += step;
        }
    }
}

/// Solves a quarter of a block: four by four nodes, whose minima fit in the registers.
#[inline(never)]
fn solve_tile<const D: usize>(
    terms: &[Lines<D>],
    tile: usize,
    (candidates, number_bits): (&[u32], u32),
    owners: &mut [u32],
    step: usize,
) {
    let tile = tile % 4;
    let (first_row, first_pair) = if D == 3 { (0, 0) } else { (tile / 2 * 4, tile % 2 * 2) };
    let mut lowest = [[f64x2::splat(f64::INFINITY); 2]; 4];
    for terms in terms {
        let mut columns: [f64x2; 2] = each(|pair| f64x2::from_array(terms[D - 1][first_pair + pair]));
        if D == 3 {
            columns = each(|pair| columns[pair] + f64x2::splat(terms[0].as_flattened()[tile]));
        }
        for row in 0..4 {
            let term = f64x2::splat(terms[D - 2].as_flattened()[first_row + row]);
            lowest[row] = each(|pair| (columns[pair] + term).fast_min(lowest[row][pair]));
        }
    }
    // With room for every number, these need no more checks.
    let candidates = span(candidates, 0, number_bits as usize + 1);
    for row in 0..4 {
        let sums: [u64; 4] = bytemuck::cast(lowest[row]);
        for (owner, sum) in span_mut(owners, row * step, 4).iter_mut().zip(sums) {
            *owner = *at(candidates, (sum as u32 & number_bits) as usize);
        }
    }
}
