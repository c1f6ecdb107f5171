//! Marching cubes on a sparse set of bricks of 4³ nodes, a layer at a time.
//!
//! A brick owns the edges and the cells that end at its nodes, so it needs only the bricks before it. Its node
//! `(x, y, z)` is number `16x + 4y + z`, and a word has a bit for each.

use crate::geometry::cubes::{self, Cases, Edge};
use crate::grid::ones;
use crate::simd::{at, each};

/// A vertex keeps this far from the nodes, in cells, so that no two fall together in single precision.
const CLEARANCE: f32 = 0.01;

const STEPS: [usize; 3] = [16, 4, 1];

struct Brick {
    /// Its brick coordinates: the indices of its first node, divided by four.
    place: [usize; 3],
    values: [f32; 64],
    inside: u64,
    /// For each axis: the nodes at which a cut edge ends, and the number of the first such vertex.
    cuts: [(u64, u32); 3],
}

#[derive(Default)]
pub struct Piece {
    /// In cells from the first node of the grid.
    pub positions: Vec<[f32; 3]>,
    /// For each vertex, whether the values at the ends of its edge differ by more than a distance can.
    pub at_jump: Vec<bool>,
    /// Their vertices are numbered through all pieces.
    pub triangles: Vec<[u32; 3]>,
}

pub struct Bricks {
    /// Those of the last layer, and from `first_new` on those of this one.
    bricks: Vec<Brick>,
    first_new: usize,
    /// For the places of two layers in turn: 1 more than the number of the brick there, counted through all layers.
    table: Vec<u32>,
    table_shape: [usize; 3],
    dropped: usize,
    vertices: u32,
    piece: Piece,
}

/// Each node gets the bit of the one before it along an axis.
#[inline(always)]
fn shifted(own: u64, before: u64, axis: usize) -> u64 {
    let first = [0xffff, 0x000f_000f_000f_000f, 0x1111_1111_1111_1111][axis];
    (own << STEPS[axis] & !first) | (before >> (3 * STEPS[axis]) & first)
}

/// From the words of the bricks at a cube's corners, the word of each corner of the cells that end in the last brick.
#[inline(always)]
fn corners(mut words: [u64; 8]) -> [u64; 8] {
    for axis in 0..3 {
        let bit = 4 >> axis;
        words = each(|k| if k & bit == 0 { shifted(words[k | bit], words[k], axis) } else { words[k] });
    }
    words
}

impl Bricks {
    pub fn new([_, rows, columns]: [usize; 3], thickness: usize) -> Self {
        let table_shape = [2 * thickness / 4, rows.div_ceil(4), columns.div_ceil(4)];
        let table = vec![0; table_shape.iter().product()];
        Self { bricks: Vec::new(), first_new: 0, table, table_shape, dropped: 0, vertices: 0, piece: Piece::default() }
    }

    #[inline(always)]
    fn slot(&self, [x, y, z]: [usize; 3]) -> usize {
        ((x & (self.table_shape[0] - 1)) * self.table_shape[1] + y) * self.table_shape[2] + z
    }

    pub fn add(&mut self, first_node: [usize; 3], values: [f32; 64]) {
        let inside = (0..64).fold(0, |bits, node| bits | u64::from(values[node] < 0.0) << node);
        let place = first_node.map(|node| node / 4);
        self.bricks.push(Brick { place, values, inside, cuts: [(0, 0); 3] });
        let slot = self.slot(place);
        self.table[slot] = (self.dropped + self.bricks.len()) as u32;
    }

    /// The brick at a corner of the cube whose last corner is the brick at `place`.
    #[inline(always)]
    fn at_corner(&self, place: [usize; 3], corner: usize) -> Option<usize> {
        let back = |axis: usize| place[axis].checked_sub(!corner >> (2 - axis) & 1);
        (*at(&self.table, self.slot([back(0)?, back(1)?, back(2)?])) as usize).checked_sub(self.dropped + 1)
    }

    /// Ends a layer, and returns its part of the mesh.
    pub fn march(&mut self) -> &Piece {
        self.vertices += self.piece.positions.len() as u32;
        self.piece.positions.clear();
        self.piece.at_jump.clear();
        self.piece.triangles.clear();
        (self.first_new..self.bricks.len()).for_each(|brick| self.add_vertices(brick));
        (self.first_new..self.bricks.len()).for_each(|brick| self.add_triangles(brick));
        self.dropped += self.bricks.drain(..self.first_new).len();
        self.first_new = self.bricks.len();
        &self.piece
    }

    #[inline(never)]
    fn add_vertices(&mut self, number: usize) {
        for (axis, step) in STEPS.into_iter().enumerate() {
            let own = &self.bricks[number];
            let before = self.at_corner(own.place, 7 ^ 4 >> axis).map(|before| &self.bricks[before]);
            let known = shifted(u64::MAX, before.map_or(0, |_| u64::MAX), axis);
            let before = before.unwrap_or(own);
            let cuts = (own.inside ^ shifted(own.inside, before.inside, axis)) & known;
            let first = self.vertices + self.piece.positions.len() as u32;
            for node in ones(0, cuts) {
                let is_first = (node / step).is_multiple_of(4);
                let from = if is_first { before.values[node + 3 * step] } else { own.values[node - step] };
                let mut position: [f32; 3] = each(|a| (4 * own.place[a] + node / STEPS[a] % 4) as f32);
                position[axis] -= (own.values[node] / (own.values[node] - from)).clamp(CLEARANCE, 1.0 - CLEARANCE);
                self.piece.positions.push(position);
                self.piece.at_jump.push((own.values[node] - from).abs() > 1.01);
            }
            self.bricks[number].cuts[axis] = (cuts, first);
        }
    }

    #[inline(never)]
    fn add_triangles(&mut self, number: usize) {
        let (place, cases) = (self.bricks[number].place, Cases::get());
        let found: [_; 8] = each(|corner| self.at_corner(place, corner));
        let around: [&Brick; 8] = each(|corner| at(&self.bricks, found[corner].unwrap_or(number)));
        let inside = corners(each(|corner| around[corner].inside));
        let known =
            corners(each(|corner| found[corner].map_or(0, |_| u64::MAX))).into_iter().fold(u64::MAX, |a, b| a & b);
        let (all, any) = inside.into_iter().fold((u64::MAX, 0), |(all, any), word| (all & word, any | word));
        for last in ones(0, any & !all & known) {
            let index = STEPS.map(|step| last / step % 4);
            let is_inner = (0..3).fold(0, |bits, axis| 2 * bits + usize::from(index[axis] > 0));
            let nodes: [(&Brick, usize); 8] = each(|corner| {
                let own = |axis: usize| (index[axis] + 3 + (corner >> (2 - axis) & 1)) % 4;
                (around[(corner | is_inner) % 8], 16 * own(0) + 4 * own(1) + own(2))
            });
            let vertex = |edge: Edge| {
                let (brick, node) = nodes[cubes::ends(edge)[1]];
                let (cuts, first) = brick.cuts[cubes::axis(edge)];
                first + (cuts & ((1 << node) - 1)).count_ones()
            };
            let case = cases.of((0..8).fold(0, |case, corner| case | (inside[corner] >> last & 1) << corner) as u8);
            if let Some(triangles) = case.triangles() {
                self.piece.triangles.extend(triangles.iter().map(|edges| edges.map(vertex)));
                continue;
            }
            let Piece { positions, at_jump, triangles } = &mut self.piece;
            let hub = &mut |point: [f64; 3]| {
                let clear = |axis: usize| (point[axis] as f32).clamp(2.0 * CLEARANCE, 1.0 - 2.0 * CLEARANCE);
                positions.push(each(|axis| (4 * place[axis] + index[axis]) as f32 - 1.0 + clear(axis)));
                at_jump.push(false);
                self.vertices + positions.len() as u32 - 1
            };
            cubes::fill_ambiguous(&nodes.map(|(brick, node)| brick.values[node].into()), &vertex, hub, triangles);
        }
    }
}
