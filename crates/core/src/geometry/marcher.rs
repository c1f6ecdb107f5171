//! The one driver of marching cubes, for dense fields and for bricks.
//!
//! It takes the nodes a word of 64 at a time, in C order. A word owns the edges and the cells that end at its nodes, so it needs
//! only words that came before it. Its bits show which edges are cut, and those get their vertices. The cut cells then look their
//! [`cubes`] up.

use super::cubes::{self, Cases, Edge, SQUARE};
use super::mesh::{Mesh, Piece};
use crate::grid::{WordShape, ones};
use crate::simd::{at, at_mut, each, fast_clamp};

#[derive(Clone, Copy)]
pub struct Word {
    pub inside: u64,
    /// The nodes that have a value. A cell with any other corner is left out.
    pub known: u64,
    /// Where the marcher keeps the word's vertices, until a later word has the same slot.
    pub slot: usize,
    /// The place of its first value.
    pub start: usize,
}

pub trait Nodes {
    const SHAPE: WordShape;
    /// For each corner of a cell, the bits of a node's number that count along the axes on which that corner is further.
    const FURTHER: [u8; 8] = {
        let [x, y, z] = [Self::SHAPE.span(0) as u8, Self::SHAPE.span(1) as u8, Self::SHAPE.span(2) as u8];
        [0, z, y, y + z, x, x + z, x + y, x + y + z]
    };
    /// Negative inside.
    fn value(&self, place: usize) -> f64;
    fn position(&self, axis: usize, node: i32) -> f64;
    /// The fraction of an edge by which a vertex keeps away from its ends.
    fn clearance(&self) -> f64 {
        0.0
    }
    /// Whether the middle axis has one node, which stands on both sides of each cell.
    fn is_flat(&self) -> bool {
        false
    }
    /// Whether to fill [`Piece::at_jump`].
    fn notes_jumps(&self) -> bool {
        false
    }
}

pub struct Marcher {
    /// For each slot and axis: the nodes at which a cut edge ends, and the number of the first such vertex.
    cuts: Vec<[(u64, u32); 3]>,
    pub piece: Piece,
}

/// From the words at a cube's corners, the bits of each corner of the cells that end in the last word.
#[inline(always)]
fn corners<N: Nodes>(mut words: [u64; 8]) -> [u64; 8] {
    for axis in 0..3 {
        let bit = 4 >> axis;
        words = each(|k| if k & bit == 0 { N::SHAPE.behind(words[k | bit], words[k], axis) } else { words[k] });
    }
    words
}

impl Marcher {
    pub fn new(slots: usize) -> Self {
        Self { cuts: vec![[(0, 0); 3]; slots], piece: Piece::default() }
    }

    /// Adds the last of eight words that are numbered as the corners of a cube. `first` is its first node.
    #[inline(never)]
    pub fn add<N: Nodes>(&mut self, nodes: &N, first: [i32; 3], around: &[Word; 8], ends_piece: bool) {
        let (inside, known) = (corners::<N>(each(|k| around[k].inside)), corners::<N>(each(|k| around[k].known)));
        let cuts: [u64; 3] = each(|axis| (inside[7] ^ inside[7 ^ 4 >> axis]) & known[7] & known[7 ^ 4 >> axis]);
        let numbers = [
            self.add_vertices::<N, 0>(nodes, first, around, cuts[0]),
            self.add_vertices::<N, 1>(nodes, first, around, cuts[1]),
            self.add_vertices::<N, 2>(nodes, first, around, cuts[2]),
        ];
        *at_mut(&mut self.cuts, around[7].slot) = each(|axis| (cuts[axis], numbers[axis]));
        for axis in (1..3).filter(|_| ends_piece) {
            let earlier = (cuts[axis] & !N::SHAPE.last(0)).count_ones();
            self.piece.last_slice.extend(numbers[axis] + earlier..numbers[axis] + cuts[axis].count_ones());
        }
        let (all, any) = inside.into_iter().fold((u64::MAX, 0), |(all, any), word| (all & word, any | word));
        let cells = known.into_iter().fold(any & !all, |cells, known| cells & known);
        if cells != 0 {
            self.add_cells(nodes, first, around, &inside, cells);
        }
    }

    /// Returns the number of the first.
    #[inline(always)]
    fn add_vertices<N: Nodes, const AXIS: usize>(
        &mut self,
        nodes: &N,
        first: [i32; 3],
        around: &[Word; 8],
        cuts: u64,
    ) -> u32 {
        let (shape, clearance, axis) = (N::SHAPE, nodes.clearance(), AXIS);
        let (starts, number) = ([around[7 ^ 4 >> axis].start, around[7].start], self.piece.mesh.positions.len() as u32);
        for node in ones(0, cuts) {
            let from = match shape.first[axis] >> node & 1 {
                1 => starts[0] + node + shape.span(axis),
                _ => starts[1] + node - shape.steps[axis],
            };
            let (a, b) = (nodes.value(from), nodes.value(starts[1] + node));
            let index: [i32; 3] = each(|i| first[i] + shape.index(node)[i] as i32);
            let mut position: [f64; 3] = each(|i| nodes.position(i, index[i]));
            let start = nodes.position(axis, index[axis] - 1);
            position[axis] = start + fast_clamp(a / (a - b), clearance, 1.0 - clearance) * (position[axis] - start);
            self.piece.mesh.positions.push(position);
            if nodes.notes_jumps() {
                self.piece.at_jump.push((a - b).abs() > 1.01);
            }
        }
        number
    }

    #[inline(never)]
    fn add_cells<N: Nodes>(&mut self, nodes: &N, first: [i32; 3], around: &[Word; 8], inside: &[u64; 8], cells: u64) {
        let Piece { mesh: Mesh { positions, triangles }, at_jump, .. } = &mut self.piece;
        let (shape, cases) = (N::SHAPE, Cases::get());
        let cuts: [&[(u64, u32); 3]; 8] = each(|corner| at(&self.cuts, around[corner].slot));
        for last in ones(0, cells) {
            let index = shape.index(last);
            let is_inner = (0..3).fold(0, |bits, axis| 2 * bits + usize::from(index[axis] > 0));
            let lowest: usize = (0..3).map(|a| (index[a] + shape.sides[a] - 1) % shape.sides[a] * shape.steps[a]).sum();
            let place = |corner: usize| {
                ((corner | is_inner) % 8, lowest ^ (lowest ^ last) & usize::from(N::FURTHER[corner % 8]))
            };
            let vertex = |edge: Edge| {
                let (word, node) = place(cubes::ends(edge)[1]);
                let (cuts, first) = cuts[word][cubes::axis(edge)];
                first + (cuts & ((1 << node) - 1)).count_ones()
            };
            let signs = (0..8).fold(0, |signs, corner| signs | (inside[corner] >> last & 1) << corner) as u8;
            if let Some(own) = cases.of(signs).triangles().filter(|_| !nodes.is_flat()) {
                // Triangles of a fan share two vertices with the one before, and those are not looked up again.
                let mut last = ([Edge::MAX; 3], [0; 3]);
                triangles.extend(own.iter().map(|&edges @ [a, b, c]| {
                    let [a, b] = if a == last.0[0] { [last.1[0], last.1[2]] } else { [vertex(a), vertex(b)] };
                    last = (edges, [a, b, vertex(c)]);
                    last.1
                }));
                continue;
            }
            let values = each(|corner| nodes.value(around[place(corner).0].start + place(corner).1));
            if nodes.is_flat() {
                cubes::segments(&values, SQUARE, |from, to| triangles.push([from, to, to].map(vertex)));
                continue;
            }
            let hub = &mut |point: [f64; 3]| {
                let ends =
                    |axis: usize| [1, 0].map(|back| nodes.position(axis, first[axis] + index[axis] as i32 - back));
                let share = point.map(|x| fast_clamp(x, 2.0 * nodes.clearance(), 1.0 - 2.0 * nodes.clearance()));
                positions.push(each(|axis| ends(axis)[0] + share[axis] * (ends(axis)[1] - ends(axis)[0])));
                at_jump.extend(nodes.notes_jumps().then_some(false));
                positions.len() as u32 - 1
            };
            cubes::fill_ambiguous(&values, &vertex, hub, triangles);
        }
    }
}
