//! Site numbers for the nodes of a slice, written a line at a time and read across the lines.
//!
//! The table notes which squares of four by four entries were written in this slice, and reads only those. That is
//! what makes the cost of a narrow band follow the band.

use super::envelope::{Envelope, Parabolas, SLACK};
use crate::grid::{Axis, Bits, padded, runs};
use crate::simd::{at, each, transpose_words};
use std::ops::Range;
use wide::u32x4;

pub struct Table {
    /// In fours, as is the stride from one line to the next.
    sites: Vec<[u32; 4]>,
    stride: usize,
    /// A row for each four positions along the lines, with a bit for each four lines.
    written: Bits,
    /// The written squares at the current four positions, transposed, and how many there are.
    across: [Vec<[u32; 4]>; 4],
    squares: usize,
}

/// The groups of four that a span of nodes touches.
#[inline(always)]
pub fn quads(nodes: Range<usize>) -> Range<usize> {
    nodes.start / 4..nodes.end.div_ceil(4)
}

impl Table {
    pub fn new(lines: usize, line_len: usize) -> Self {
        let stride = (line_len + SLACK).div_ceil(4);
        let stride = if stride < 8 { stride } else { padded::<[u32; 4]>(stride) };
        let groups = lines.div_ceil(4);
        Self {
            sites: vec![[0; 4]; 4 * groups * stride],
            stride,
            written: Bits::new(line_len.div_ceil(4), groups),
            across: std::array::from_fn(|_| vec![[0; 4]; groups]),
            squares: 0,
        }
    }

    pub fn start_slice(&mut self) {
        self.written.clear();
    }

    /// Fills a line with the lowest of some parabolas.
    #[inline(always)]
    pub fn write(&mut self, line: usize, envelope: &mut Envelope, axis: &Axis, parabolas: Parabolas) {
        envelope.for_each_span(
            axis,
            parabolas,
            self.sites[line * self.stride..][..self.stride].as_flattened_mut(),
            |nodes| {
                quads(nodes).for_each(|quad| self.written.set(quad, line / 4));
            },
        );
    }

    /// The groups of lines that were written at a position, and their entries there. Positions must be read in order.
    #[inline(always)]
    pub fn read(&mut self, position: usize) -> (&[u64], &[u32]) {
        if position.is_multiple_of(4) {
            self.transpose(position);
        }
        (self.written.row(position / 4), self.across[position % 4][..self.squares].as_flattened())
    }

    #[inline(never)]
    fn transpose(&mut self, position: usize) {
        self.squares = 0;
        for groups in runs(self.written.row(position / 4)) {
            let [a, b, c, d] = self.across.each_mut().map(|row| row[self.squares..][..groups.len()].iter_mut());
            let (mut first, stride) = (4 * groups.start * self.stride + position / 4, self.stride);
            for ((a, b), (c, d)) in a.zip(b).zip(c.zip(d)) {
                let square = each(|line| u32x4::from_array(*at(&self.sites, first + line * stride)));
                [*a, *b, *c, *d] = bytemuck::cast(transpose_words(square));
                first += 4 * stride;
            }
            self.squares += groups.len();
        }
    }
}
