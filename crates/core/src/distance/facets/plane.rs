//! Hands facets on within one slice.
//!
//! A sweep offers each node the facets of the three nearest nodes in the row before. Two sweeps go down and up the
//! slice, and two more go over its transpose, so that all four work on whole vectors.

use crate::simd::{Vector, across, at, at_mut, each, hoisted, load, span_mut, store, transpose_words};
use bytemuck::{cast, cast_slice, cast_slice_mut};
use std::cell::Cell;
use wide::f32x4;

pub struct Plane {
    shape: [usize; 2],
    spacing: [f32; 3],
    /// The squared distance from each node to the centre of its facet.
    squares: Vec<f32>,
    /// The numbers of the facets, and then the squares.
    transposed: [Vec<u32>; 2],
    offers: Vec<Offer>,
}

/// The entries of four facets, as a vector for each component.
#[inline(always)]
pub fn gather(entries: &[[f32; 4]], numbers: &[u32; 4]) -> [f32x4; 4] {
    f32x4::transposed(each(|lane| f32x4::from_array(*at(entries, numbers[lane] as usize))))
}

impl Plane {
    /// The lengths in `shape` are multiples of four.
    pub fn new(shape: [usize; 2], spacing: [f32; 3]) -> Self {
        let (size, longest) = (shape[0] * shape[1], shape[0].max(shape[1]));
        let (transposed, offers) = ([vec![0; size], vec![0; size]], vec![[f32x4::ZERO; 3]; longest / 4 + 1]);
        Self { shape, spacing, squares: vec![0.0; size], transposed, offers }
    }

    /// Improves the facets of a slice, from each other and from those of the slice `beside` it.
    pub fn spread<const D: usize>(
        &mut self,
        centres: &[[f32; 4]],
        slice: usize,
        nearest: &mut [u32],
        beside: Option<&[u32]>,
    ) {
        let ([rows, columns], height) = (self.shape, slice as f32 * self.spacing[0]);
        self.squares.fill(f32::INFINITY);
        for (row, squares) in self.squares.chunks_mut(columns).enumerate() {
            let (start, node) = (row * columns, [height, row as f32 * self.spacing[1], self.spacing[2]]);
            take_nearer(centres, node, None, span_mut(nearest, start, columns), squares);
            if let Some(beside) = beside {
                take_nearer(centres, node, Some(&beside[start..]), span_mut(nearest, start, columns), squares);
            }
        }
        let [numbers, squares] = &mut self.transposed;
        let frame = |is_transposed: bool| {
            let (down, along) = if is_transposed { (2, 1) } else { (1, 2) };
            Frame { centres, height, is_transposed, steps: [self.spacing[down], self.spacing[along]] }
        };
        sweep::<D>(&frame(false), columns, nearest, &mut self.squares, &mut self.offers);
        transpose(nearest, [rows, columns], numbers);
        transpose(cast_slice(&self.squares), [rows, columns], squares);
        sweep::<D>(&frame(true), rows, numbers, cast_slice_mut(squares), &mut self.offers);
        transpose(numbers, [columns, rows], nearest);
    }
}

/// Offers a row the facets `offered`, or else its own. `node` has the row's two coordinates, and then its spacing.
#[inline(never)]
fn take_nearer(
    centres: &[[f32; 4]],
    node: [f32; 3],
    offered: Option<&[u32]>,
    nearest: &mut [u32],
    squares: &mut [f32],
) {
    let ([x, y, step], four, mut column) = (node.map(f32x4::splat), hoisted(4.0f32), f32x4::lane_numbers());
    for (index, (held, squares)) in nearest.as_chunks_mut().0.iter_mut().zip(squares.chunks_exact_mut(4)).enumerate() {
        let numbers = offered.map_or(*held, |offered| *at(offered.as_chunks().0, index));
        if numbers != [0; 4] {
            let [c, b, a, _] = gather(centres, &numbers);
            let (a, b, c) = (a - x, b - y, c - column * step);
            let (square, least) = (a * a + b * b + c * c, load(squares, 0));
            *held = cast(square.simd_lt(least).select(cast::<_, f32x4>(numbers), cast(*held)));
            store(squares, 0, least.fast_min(square));
        }
        column += four;
    }
}

struct Frame<'a> {
    centres: &'a [[f32; 4]],
    /// The position of the slice.
    height: f32,
    is_transposed: bool,
    /// The spacing of the rows, and that within a row.
    steps: [f32; 2],
}

/// What four nodes offer to the next row: where their facets are along it, their squared distances from it, and their
/// numbers.
type Offer = [f32x4; 3];

#[inline(never)]
fn sweep<const D: usize>(frame: &Frame, len: usize, nearest: &mut [u32], squares: &mut [f32], offers: &mut [Offer]) {
    let (nearest, squares) = (nearest.as_chunks_mut().0, squares.as_chunks_mut().0);
    // The slot past the end of a row offers nothing.
    let (offers, rows) = (&mut offers[..len / 4 + 1], 4 * nearest.len() / len);
    offers.fill([f32x4::splat(f32::INFINITY); 3]);
    let row_at = |step: usize| (rows - 1).abs_diff(step.abs_diff(rows - 1));
    for step in 0..2 * rows - 1 {
        let (start, next) = (row_at(step) * len / 4, row_at(step + 1) as f32 * frame.steps[0]);
        sweep_row::<D>(frame, next, offers, span_mut(nearest, start, len / 4), span_mut(squares, start, len / 4));
    }
}

/// Takes the offers of the row before, and replaces them by those for the row at the position `next`.
#[inline(always)]
fn sweep_row<const D: usize>(
    frame: &Frame,
    next: f32,
    offers: &mut [Offer],
    nearest: &mut [[u32; 4]],
    squares: &mut [[f32; 4]],
) {
    let [height, next, step] = [frame.height, next, frame.steps[1]].map(f32x4::splat);
    let (mut here, stride) = (f32x4::lane_numbers() * step, 4.0 * step);
    let (offers, centres) = (Cell::from_mut(offers).as_slice_of_cells(), frame.centres);
    let mut before = at(offers, 0).get();
    for ((held, least_square), pair) in nearest.iter_mut().zip(squares).zip(offers.windows(2)) {
        let (mut least, mut best) = (f32x4::from_array(*least_square), cast::<_, f32x4>(*held));
        let mut take = |[place, square, number]: Offer| {
            let square = (place - here) * (place - here) + square;
            best = square.simd_lt(least).select(number, best);
            least = least.fast_min(square);
        };
        let (above, after) = (pair[0].get(), pair[1].get());
        take(above);
        take(each(|i| across::<3, 4, 5, 6>(before[i], above[i])));
        take(each(|i| across::<1, 2, 3, 4>(above[i], after[i])));
        (*held, *least_square, before) = (cast(best), least.to_array(), above);
        let [z, y, x, _] = gather(centres, held);
        let (down, along) = if frame.is_transposed { (z, y) } else { (y, z) };
        let square = (down - next) * (down - next);
        pair[0].set([along, if D == 3 { square + (x - height) * (x - height) } else { square }, best]);
        here += stride;
    }
}

#[inline(never)]
fn transpose(from: &[u32], [rows, columns]: [usize; 2], to: &mut [u32]) {
    let (from, to, [rows, columns]) = (from.as_chunks::<4>().0, to.as_chunks_mut::<4>().0, [rows / 4, columns / 4]);
    for row in 0..rows {
        for column in 0..columns {
            let square = transpose_words(each(|i| cast(*at(from, (4 * row + i) * columns + column))));
            (0..4).for_each(|i| *at_mut(to, (4 * column + i) * rows + row) = cast(square[i]));
        }
    }
}
