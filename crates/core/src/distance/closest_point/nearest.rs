//! The nearest site of every node, a slice at a time.
//!
//! In 2D that is the work of [`Planes`]. In 3D a site lies in a grid plane across each axis but its own. So the sites
//! split into two stacks of planes, and within a stack the search is separable: first the nearest site in each plane,
//! then the nearest of those along the line across the planes. Each stack proposes one site for each node.

use super::envelope::{Envelope, Parabola, SLACK};
use super::planes::Planes;
use super::site::Site;
use crate::grid::Lattice;
use std::ops::Range;

/// The proposals for the nodes of one row. Site 0 stands for none.
pub struct Row<'a> {
    /// There are none outside this span.
    pub nodes: Range<usize>,
    /// One list for each stack, with spare entries after the row. In 2D only the first counts.
    pub sites: [&'a [u32]; 2],
}

/// A stack of planes, and the winners in them for each line that crosses it in the current slice.
struct Stack {
    planes: Planes,
    /// The axis along which the planes meet a slice.
    along: usize,
    winners: Vec<u32>,
    /// Line `i` has the winners from `i * stride` up to `ends[i]`.
    ends: Vec<u32>,
    stride: usize,
}

pub struct Nearest<'a, const D: usize> {
    search: Search<'a, D>,
    stacks: Vec<Stack>,
    /// The first stack's proposals for the current row, and the span that may be set.
    row: Vec<u32>,
    row_span: Range<usize>,
    /// The second stack's proposals for the current slice, and the span that may be set in each row.
    slice: Vec<u32>,
    slice_spans: Vec<Range<u32>>,
    slice_stride: usize,
    x: f64,
}

struct Search<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    sites: &'a [Site<D>],
    reach: f64,
    envelope: Envelope,
    parabolas: Vec<Parabola>,
    owners: Vec<u32>,
}

/// At least `len`, and an odd number of cache lines, so that rows written across do not evict one another.
fn padded(len: usize) -> usize {
    if len < 64 { len } else { (len.div_ceil(16) | 1) * 16 }
}

fn join(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b.clone(),
        (_, true) => a.clone(),
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}

impl<'a, const D: usize> Nearest<'a, D> {
    /// Sites further than `reach` from a node may be overlooked.
    pub fn new(lattice: &'a Lattice<D>, sites: &'a [Site<D>], reach: f64) -> Self {
        let stacks: Vec<Stack> = (1..D)
            .map(|along| {
                let planes = Planes::new(lattice, sites, along, reach);
                let (lines, stride) = (if D == 3 { lattice.axes[along].len } else { 0 }, padded(planes.occupied()));
                Stack { planes, along, winners: vec![0; lines * stride], ends: vec![0; lines], stride }
            })
            .collect();
        let most_planes = stacks.iter().map(|stack| stack.stride).max().unwrap_or(0);
        let longest = if D == 3 { lattice.row_len().max(lattice.rows_per_slice()) } else { 0 };
        let (rows, slice_stride) =
            (if D == 3 { lattice.rows_per_slice() } else { 0 }, padded(lattice.row_len() + SLACK));
        Self {
            search: Search {
                lattice,
                sites,
                reach,
                envelope: Envelope::new(reach),
                parabolas: vec![Parabola::default(); most_planes],
                owners: vec![0; longest + SLACK],
            },
            stacks,
            row: vec![0; lattice.row_len() + SLACK],
            row_span: 0..0,
            slice: vec![0; rows * slice_stride],
            slice_spans: vec![0..0; rows],
            slice_stride,
            x: 0.0,
        }
    }

    /// Moves on to the next slice.
    pub fn advance(&mut self, slice: usize) {
        let Search { lattice, envelope, owners, .. } = &mut self.search;
        self.x = lattice.axes[0].position(slice as i32);
        if D == 2 {
            self.row[std::mem::take(&mut self.row_span)].fill(0);
            return self.stacks[0].planes.advance(slice, self.x, |parabolas| {
                envelope.for_each_span(&lattice.axes[1], parabolas, &mut self.row, |nodes, _| {
                    self.row_span = join(&self.row_span, &nodes);
                });
            });
        }
        for Stack { planes, along, winners, ends, stride } in &mut self.stacks {
            ends.iter_mut().enumerate().for_each(|(line, end)| *end = (line * *stride) as u32);
            planes.advance(slice, self.x, |parabolas| {
                envelope.for_each_span(&lattice.axes[*along], parabolas, owners, |nodes, owners| {
                    for (end, &site) in ends[nodes.clone()].iter_mut().zip(&owners[nodes]) {
                        winners[*end as usize] = site;
                        *end += 1;
                    }
                });
            });
        }
        for (row, span) in self.slice.chunks_mut(self.slice_stride).zip(&mut self.slice_spans) {
            let span = std::mem::take(span);
            row[span.start as usize..span.end as usize].fill(0);
        }
        for column in 0..self.search.lattice.row_len() {
            self.propose_for_column(column);
        }
    }

    #[inline(never)]
    fn propose_for_column(&mut self, column: usize) {
        let count = self.search.gather(&self.stacks[1], column, self.x);
        let Search { lattice, envelope, parabolas, owners, .. } = &mut self.search;
        envelope.for_each_span(&lattice.axes[1], &parabolas[..count], owners, |rows, owners| {
            let mut place = rows.start * self.slice_stride + column;
            for (span, &site) in self.slice_spans[rows.clone()].iter_mut().zip(&owners[rows]) {
                self.slice[place] = site;
                place += self.slice_stride;
                *span = if span.end == 0 { column as u32 } else { span.start }..column as u32 + 1;
            }
        });
    }

    /// The proposals for a row of the current slice.
    pub fn row(&mut self, row: usize) -> Row<'_> {
        if D == 2 {
            return Row { nodes: self.row_span.clone(), sites: [&self.row; 2] };
        }
        self.row[std::mem::take(&mut self.row_span)].fill(0);
        let count = self.search.gather(&self.stacks[0], row, self.x);
        let Search { lattice, envelope, parabolas, .. } = &mut self.search;
        envelope.for_each_span(&lattice.axes[D - 1], &parabolas[..count], &mut self.row, |nodes, _| {
            self.row_span = join(&self.row_span, &nodes);
        });
        let other = &self.slice_spans[row];
        Row {
            nodes: join(&self.row_span, &(other.start as usize..other.end as usize)),
            sites: [&self.row, &self.slice[row * self.slice_stride..][..self.row.len()]],
        }
    }
}

impl<const D: usize> Search<'_, D> {
    /// Turns the winners on one line across a stack into parabolas, and returns how many are within reach.
    #[inline(never)]
    fn gather(&mut self, stack: &Stack, line: usize, x: f64) -> usize {
        let (along, across) = (stack.along.min(D - 1), (3 - stack.along).min(D - 1));
        let (y, limit) = (self.lattice.axes[along].position(line as i32), self.reach * self.reach);
        let mut count = 0;
        for &site in &stack.winners[line * stack.stride..stack.ends[line] as usize] {
            let position = &self.sites[site as usize].position;
            let height = (position[0] - x) * (position[0] - x) + (position[along] - y) * (position[along] - y);
            self.parabolas[count] = Parabola { centre: position[across], height, site };
            count += usize::from(height <= limit);
        }
        count
    }
}
