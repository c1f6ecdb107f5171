//! The winding number at the nodes, from where a closed surface crosses the rows of the grid.
//!
//! A slice cuts each triangle in a segment, and a row cuts those segments. Both triangles at an edge compute its cut from
//! the same numbers in the same order, so no crossing is lost or counted twice, whatever lies on a node.

use super::caps::{Cap, Caps, cover};
use super::space::{Block, Nodes, Point};
use super::topology::{loops, orient, weld};
use crate::simd::{at, each};
use std::ops::Range;

/// The signs are taken this far from the nodes, in cells, so that no node lies in a cap.
const NUDGE: Point = [1.0e-7, 0.618_034e-7, 0.414_214e-7];

/// A mesh with its holes closed. In 2D each triangle is a segment, whose end is given twice.
pub struct Closed {
    triangles: Vec<[u32; 3]>,
    pub caps: Caps,
}

impl Closed {
    pub fn from_mesh(vertices: &[Point], triangles: &[[u32; 3]]) -> Self {
        let (mut triangles, mut caps) = (weld(vertices, triangles), Vec::new());
        let rims = orient(vertices, &mut triangles);
        let mut add = |triangle: [u32; 3], on_rim| {
            triangles.push(triangle);
            caps.push(Cap { corners: triangle.map(|vertex| vertices[vertex as usize]), on_rim });
        };
        loops(vertices.len(), &rims, |ring| cover(ring, &mut add, true));
        Self { triangles, caps: Caps::new(&caps, false) }
    }

    /// `chords` run from the end of each open line to its start.
    pub fn from_lines(vertices: &[Point], segments: &[[u32; 3]], chords: &[[u32; 3]]) -> Self {
        let cap = |chord: &[u32; 3]| Cap { corners: chord.map(|end| vertices[end as usize]), on_rim: [false; 3] };
        Self {
            triangles: [segments, chords].concat(),
            caps: Caps::new(&chords.iter().map(cap).collect::<Vec<_>>(), true),
        }
    }

    /// For triangles that are known to have no holes, and to face one way.
    pub fn as_it_is(triangles: Vec<[u32; 3]>) -> Self {
        Self { triangles, caps: Caps::new(&[], false) }
    }
}

/// A closed surface, sorted into the layers of slices that it cuts.
pub struct Winding<'a> {
    vertices: &'a [Point],
    closed: &'a Closed,
    nodes: Nodes,
    /// For each vertex, how many slices are before it.
    before: Vec<u32>,
    thickness: usize,
    /// The triangles that each layer cuts.
    layers: Vec<Vec<u32>>,
}

/// The winding numbers of one layer.
pub struct LayerWinding<'a> {
    nodes: &'a Nodes,
    caps: &'a Caps,
    first_slice: usize,
    /// Where each row's steps start.
    starts: Vec<u32>,
    /// A column, and the winding number from there on.
    steps: Vec<(u32, i32)>,
}

/// How many of some increasing positions are below `x`. On an even axis the first guess is right.
#[inline(always)]
fn count_below(positions: &[f64], x: f64) -> usize {
    let (first, len) = (positions[0], positions.len());
    let guess = (((x - first) / (positions[len - 1] - first) * (len - 1) as f64 + 1.0) as usize).min(len);
    let is_right = (guess == 0 || positions[guess - 1] < x) && positions.get(guess).is_none_or(|&next| next >= x);
    if is_right { guess } else { positions.partition_point(|&position| position < x) }
}

impl<'a> Winding<'a> {
    pub fn new(vertices: &'a [Point], closed: &'a Closed, nodes: &Nodes, thickness: usize) -> Self {
        let nodes = Nodes([0, 1, 2].map(|axis| nodes.0[axis].iter().map(|x| x + NUDGE[axis]).collect()));
        let before: Vec<u32> = vertices.iter().map(|vertex| count_below(&nodes.0[0], vertex[0]) as u32).collect();
        let mut layers = vec![Vec::new(); nodes.0[0].len().div_ceil(thickness)];
        for (number, triangle) in (0..).zip(&closed.triangles) {
            let [a, b, c] = triangle.map(|vertex| before[vertex as usize] as usize);
            let (first, end) = (a.min(b).min(c), a.max(b).max(c));
            if first < end {
                layers[first / thickness..end.div_ceil(thickness)].iter_mut().for_each(|layer| layer.push(number));
            }
        }
        Self { vertices, closed, nodes, before, thickness, layers }
    }

    /// Visits each crossing in a layer: its row there, its position along that, and whether the winding number rises.
    #[inline(always)]
    pub fn for_each_crossing(&self, layer: usize, mut visit: impl FnMut(usize, f64, bool)) {
        let ([xs, ys, _], first) = (&self.nodes.0, layer * self.thickness);
        for &number in &self.layers[layer] {
            let triangle = at(&self.closed.triangles, number as usize).map(|vertex| vertex as usize);
            let (corners, [a, b, c]) = (triangle.map(|i| self.vertices[i]), triangle.map(|i| self.before[i] as usize));
            for slice in a.min(b).min(c).max(first)..a.max(b).max(c).min(first + self.thickness) {
                let (is_past, row) = ([a, b, c].map(|before| before > slice), (slice - first) * ys.len());
                // The cuts of the sides that run forward and backward.
                let [forward, backward]: [[f64; 2]; 2] = [true, false].map(|ends_past| {
                    let side = (0..2).find(|&i| is_past[i] != ends_past && is_past[i + 1] == ends_past).unwrap_or(2);
                    let [from, to] =
                        if ends_past { [side, (side + 1) % 3] } else { [(side + 1) % 3, side] }.map(|i| corners[i]);
                    let share = (xs[slice] - from[0]) / (to[0] - from[0]);
                    each(|i| from[i + 1] + share * (to[i + 1] - from[i + 1]))
                });
                if triangle[1] == triangle[2] {
                    visit(row, forward[1], is_past[1]);
                    continue;
                }
                let [start, end] = [forward, backward].map(|cut| count_below(ys, cut[0]));
                for own in start.min(end)..start.max(end) {
                    let share = (ys[own] - forward[0]) / (backward[0] - forward[0]);
                    visit(row + own, forward[1] + share * (backward[1] - forward[1]), end < start);
                }
            }
        }
    }

    pub fn layer(&self, layer: usize) -> LayerWinding<'_> {
        let mut keys = Vec::new();
        self.for_each_crossing(layer, |row, z, rises| {
            keys.push((row as u64) << 32 | (count_below(&self.nodes.0[2], z) as u64) << 1 | u64::from(rises));
        });
        keys.sort_unstable();
        let (mut starts, mut steps) = (Vec::new(), Vec::with_capacity(keys.len()));
        // Each row ends at zero, where the next begins.
        let mut turns = 0;
        for key in keys {
            starts.resize((key >> 32) as usize + 1, steps.len() as u32);
            turns += 2 * (key & 1) as i32 - 1;
            steps.push((key as u32 / 2, turns));
        }
        starts.resize(self.thickness * self.nodes.0[1].len() + 1, steps.len() as u32);
        LayerWinding { nodes: &self.nodes, caps: &self.closed.caps, first_slice: layer * self.thickness, starts, steps }
    }
}

impl LayerWinding<'_> {
    /// Visits the runs of a block's rows, with the winding number of the closed surface.
    #[inline(always)]
    fn for_each_run(&self, block: &Block, mut visit: impl FnMut([usize; 2], Range<usize>, i32)) {
        for slice in block.low[0]..block.high[0] {
            for row in block.low[1]..block.high[1] {
                let place = (slice - self.first_slice) * self.nodes.0[1].len() + row;
                let steps = &self.steps[self.starts[place] as usize..self.starts[place + 1] as usize];
                let (mut next, mut start) =
                    (steps.partition_point(|step| step.0 as usize <= block.low[2]), block.low[2]);
                while start < block.high[2] {
                    let end = steps.get(next).map_or(block.high[2], |step| block.high[2].min(step.0 as usize));
                    visit([slice, row], start..end, steps.get(next.wrapping_sub(1)).map_or(0, |step| step.1));
                    (start, next) = (end, next + 1);
                }
            }
        }
    }

    /// Calls `flip` on runs of a block of the layer, so that each node that is inside gets an odd number of calls.
    #[inline(always)]
    pub fn flip_inside(&self, block: &Block, even_odd: bool, mut flip: impl FnMut([usize; 2], Range<usize>)) {
        let is_inside = |turns: i32| turns & if even_odd { 1 } else { -1 } != 0;
        self.for_each_run(block, |row, columns, turns| {
            if is_inside(turns) {
                flip(row, columns);
            }
        });
        if self.caps.is_empty() {
            return;
        }
        self.caps.corrections(self.nodes, block, &mut |part, of_caps| {
            self.for_each_run(part, |row, columns, turns| {
                if is_inside(turns) != is_inside(turns - of_caps) {
                    flip(row, columns);
                }
            });
        });
    }

    /// The rounded winding number of the caps, if it is the same throughout a block.
    pub fn steady(&self, block: &Block) -> Option<i32> {
        self.caps.steady(self.nodes.extent(block))
    }
}
