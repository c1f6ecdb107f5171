//! The nearest of a set of sites for every node of a grid line.
//!
//! Along the line, the squared distance to a site is a parabola, and we want their lower envelope. The usual stack
//! (Felzenszwalb and Huttenlocher, 2012) is here split into passes that have almost no branches:
//!
//! 1. Find the node from which each parabola is lower than the one before. If these starts never decrease, as on most
//!    of a smooth interface, they are the envelope.
//! 2. Where they do decrease, remove the hidden parabolas as the stack would. This takes linear time in all.
//! 3. Put each site on its starting node, and spread it to the right.

use crate::grid::Axis;
use crate::simd::{Arithmetic, ROUNDER, at, at_mut, hoisted, load, span, span_mut};
use std::ops::Range;
use wide::{f64x2, i32x4, u32x4};

/// For each site, the squared distance from position `x` on a line, `(x − centre)² + height`, in order of centre.
#[derive(Clone, Copy)]
pub struct Parabolas<'a> {
    pub centres: &'a [f64],
    pub heights: &'a [f64],
    pub sites: &'a [u32],
}

impl Parabolas<'_> {
    /// The spare entries that `centres` and `heights` need after the last site.
    pub const SLACK: usize = 4;

    fn part(&self, range: Range<usize>) -> Self {
        Self { centres: &self.centres[range.start..], heights: &self.heights[range.start..], sites: &self.sites[range] }
    }
}

/// Owners are stored this many at a time, so their buffer needs as many spare entries.
pub const SLACK: usize = 4;

pub struct Envelope {
    /// The first node of each parabola. A removed one starts at `nowhere`.
    starts: Vec<u32>,
    /// For a parabola that follows a removed one, the last before it that remains.
    previous: Vec<u32>,
    /// The site that starts at each node. Zero between calls.
    marks: Vec<u32>,
    nowhere: u32,
    /// Nodes further than this along the line from every centre are left out.
    reach: f64,
}

impl Envelope {
    pub fn new(longest_line: usize, reach: f64) -> Self {
        let marks = vec![0; longest_line + 2 * SLACK];
        Self { starts: Vec::new(), previous: Vec::new(), nowhere: marks.len() as u32 - 1, marks, reach }
    }

    /// Sets `owners` for each span of nodes within reach, and calls `visit` with the span. A few entries past a span
    /// are overwritten with one of the sites.
    #[inline(always)]
    pub fn for_each_span(
        &mut self,
        axis: &Axis,
        parabolas: Parabolas,
        owners: &mut [u32],
        mut visit: impl FnMut(Range<usize>),
    ) {
        let mut first = 0;
        while first < parabolas.sites.len() {
            let (count, nodes) = self.next_span(axis, parabolas.part(first..parabolas.sites.len()), owners);
            first += count;
            visit(nodes);
        }
    }

    /// Handles the parabolas up to the first gap that the reach does not bridge; returns their count and their nodes.
    #[inline(never)]
    fn next_span(&mut self, axis: &Axis, parabolas: Parabolas, owners: &mut [u32]) -> (usize, Range<usize>) {
        let (centres, gap) = (&parabolas.centres[..parabolas.sites.len()], 2.0 * self.reach);
        let mut count = centres.len();
        if centres[count - 1] - centres[0] > gap {
            count = centres.windows(2).position(|pair| pair[1] - pair[0] > gap).map_or(count, |before| before + 1);
        }
        let nodes = axis.nodes_before(centres[0] - self.reach)..axis.nodes_before(centres[count - 1] + self.reach);
        if !nodes.is_empty() {
            if self.starts.len() < count + 2 * SLACK {
                (self.starts, self.previous) = (vec![0; 2 * (count + SLACK)], vec![0; 2 * (count + SLACK)]);
            }
            let line = Line { axis, parabolas: parabolas.part(0..count), nodes: nodes.clone() };
            line.find_starts(&mut self.starts);
            self.remove_hidden(&line);
            self.spread(&line, owners);
        }
        (count, nodes)
    }

    #[inline(never)]
    fn remove_hidden(&mut self, line: &Line) {
        let (count, starts, previous) = (line.parabolas.sites.len(), &mut self.starts[..], &mut self.previous[..]);
        let mut new = 1;
        while new < count {
            let four =
                |first: usize| -> i32x4 { bytemuck::pod_read_unaligned(bytemuck::cast_slice(span(starts, first, 4))) };
            let decreases = four(new).simd_lt(four(new - 1)).to_bitmask();
            if decreases == 0 {
                new += 4;
                continue;
            }
            new += decreases.trailing_zeros() as usize;
            // The parabola before `new` is always the top of the stack. The last start is the highest there can be,
            // which ends this loop.
            let (mut start, mut top_start) = (*at(starts, new), *at(starts, new - 1));
            while start < top_start {
                let mut top = new - 1;
                while start < top_start {
                    // The first parabola has the lowest start there can be, so it is never removed.
                    let below =
                        if *at(starts, top - 1) == self.nowhere { *at(previous, top) as usize } else { top - 1 };
                    *at_mut(starts, top) = self.nowhere;
                    (top, top_start, start) = (below, *at(starts, below), line.start(below, new));
                }
                (*at_mut(starts, new), *at_mut(previous, new)) = (start, top as u32);
                new += 1;
                (start, top_start) = (*at(starts, new), start);
            }
            new += 1;
        }
    }

    #[inline(never)]
    fn spread(&mut self, line: &Line, owners: &mut [u32]) {
        let (marks, nodes) = (&mut self.marks[..], &line.nodes);
        // Of two with the same start, the later one is the lower.
        let (starts, last_starts) = self.starts[..line.parabolas.sites.len()].as_chunks::<4>();
        let (sites, last_sites) = line.parabolas.sites.as_chunks::<4>();
        for (starts, sites) in starts.iter().zip(sites) {
            (0..4).for_each(|i| *at_mut(marks, starts[i] as usize) = sites[i]);
        }
        last_starts.iter().zip(last_sites).for_each(|(&start, &site)| *at_mut(marks, start as usize) = site);
        *at_mut(marks, nodes.end) = 0;

        let len = nodes.len().next_multiple_of(4);
        let marks = span_mut(marks, nodes.start, len).as_chunks_mut::<4>().0;
        let mut before = u32x4::ZERO;
        for (marks, owners) in marks.iter_mut().zip(span_mut(owners, nodes.start, len).as_chunks_mut::<4>().0) {
            let or_else = |sites: u32x4, others: u32x4| sites | (others & sites.simd_eq(u32x4::ZERO));
            let sites = u32x4::from_array(std::mem::take(marks));
            let [a, b, c, _] = sites.to_array();
            let sites = or_else(sites, u32x4::from_array([a, a, b, c]));
            let [a, b, _, _] = sites.to_array();
            let sites = or_else(or_else(sites, u32x4::from_array([a, a, a, b])), before);
            *owners = sites.to_array();
            before = u32x4::splat(sites.to_array()[3]);
        }
    }
}

/// One problem: some parabolas, and the nodes that they compete for.
struct Line<'a> {
    axis: &'a Axis,
    parabolas: Parabolas<'a>,
    nodes: Range<usize>,
}

/// Twice the position at which a parabola becomes lower than one whose centre is not after its own. With equal centres
/// that is infinite, as it should be, or NaN for twins, of which either may win.
#[inline(always)]
fn crossover<T: Arithmetic>(centres: [T; 2], heights: [T; 2]) -> T {
    (heights[1] - heights[0]) / (centres[1] - centres[0]) + (centres[1] + centres[0])
}

impl Line<'_> {
    /// The first node at which parabola `later` is lower than `earlier`.
    #[inline(always)]
    fn start(&self, earlier: usize, later: usize) -> u32 {
        let pair = |list: &[f64]| [*at(list, earlier), *at(list, later)];
        let position = 0.5 * crossover(pair(self.parabolas.centres), pair(self.parabolas.heights));
        self.axis.nodes_before(position).max(self.nodes.start).min(self.nodes.end) as u32
    }

    /// Sets the start of each parabola against the one before, and a few after them to the end of the nodes.
    #[inline(never)]
    fn find_starts(&self, starts: &mut [u32]) {
        let Self { axis, parabolas, nodes } = self;
        let count = parabolas.sites.len();
        if axis.spacing().is_some() {
            let len = (count - 1).next_multiple_of(4);
            let fours = |list| span(list, 0, len + 1).windows(5).step_by(4);
            // The same as `Axis::nodes_before`, in which NaN ends up at one limit or the other.
            let (scale, half, rounder) = (hoisted(0.5 * axis.inverse_spacing()), hoisted(0.5), hoisted(ROUNDER));
            let (low, high) = (hoisted(nodes.start as f64), hoisted(nodes.end as f64));
            let slots = span_mut(starts, 1, len).as_chunks_mut::<4>().0.iter_mut();
            for (starts, (centres, heights)) in slots.zip(fours(parabolas.centres).zip(fours(parabolas.heights))) {
                let pair = |first: usize| -> [u32; 4] {
                    let both = |list: &[f64]| [load(list, first), load(list, first + 1)];
                    let node: f64x2 = crossover(both(centres), both(heights)) * scale + half;
                    bytemuck::cast(low.fast_max(node).fast_min(high) + rounder)
                };
                let (first, second) = (pair(0), pair(2));
                *starts = bytemuck::cast(u32x4::from_array([first[0], first[2], second[0], second[2]]));
            }
        } else {
            (1..count).for_each(|later| starts[later] = self.start(later - 1, later));
        }
        starts[0] = nodes.start as u32;
        span_mut(starts, count, 4).copy_from_slice(&[nodes.end as u32; 4]);
    }
}
