//! The mesh of the zeros in a store of bricks, a slab at a time. All corners of a cut cell must be in the store.

use super::marcher::{Marcher, Nodes, Word};
use super::mesh::Piece;
use crate::grid::WordShape;
use crate::grid::bricks::{Brick, Bricks, places_of};
use crate::simd::{at, each};
use std::ops::Range;

/// A vertex of a mesh that is handed out keeps this far from the nodes, in cells, so that no two fall together in single precision.
pub const CLEARANCE: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Placement {
    /// The position of node 0.
    pub origin: [f64; 3],
    pub spacing: f64,
    /// See [`Nodes`] for these two.
    pub clearance: f64,
    pub notes_jumps: bool,
}

struct BrickNodes<'a, T>(&'a [T], Placement);

impl<T: Copy + Into<f64>> Nodes for BrickNodes<'_, T> {
    const SHAPE: WordShape = WordShape::BRICK;

    #[inline(always)]
    fn value(&self, place: usize) -> f64 {
        (*at(self.0, place)).into()
    }

    #[inline(always)]
    fn position(&self, axis: usize, node: i32) -> f64 {
        self.1.origin[axis] + f64::from(node) * self.1.spacing
    }

    fn clearance(&self) -> f64 {
        self.1.clearance
    }

    fn notes_jumps(&self) -> bool {
        self.1.notes_jumps
    }
}

/// The piece of the cells that end in some layers of bricks. The store must have the layer before them too.
#[inline(never)]
pub fn brick_piece<T: Copy + Into<f64>>(store: &Bricks<[T; 64]>, layers: Range<i32>, placement: Placement) -> Piece
where
    [T; 64]: Brick,
{
    let (nodes, places) =
        (BrickNodes(store.bricks.as_flattened(), placement), places_of(&store.keys, layers.start - 1..layers.end));
    let (signs, mut marcher, mut cursors) = (store.signs(), Marcher::new(places.end), [places.start; 7]);
    let word = |slot: usize| {
        let known = if at(&store.keys, slot)[0] < layers.start { WordShape::BRICK.last(0) } else { u64::MAX };
        Word { inside: *at(&signs.bricks, slot), known, slot, start: 64 * slot }
    };
    for (key, own) in places.map(|place| (store.keys[place], word(place))) {
        let mut around = [own; 8];
        for (corner, cursor) in cursors.iter_mut().enumerate() {
            let found = store.seek(cursor, each(|axis| key[axis] - (!corner >> (2 - axis) & 1) as i32));
            around[corner] = found.map_or(Word { known: 0, ..own }, word);
        }
        if around.iter().any(|other| other.inside != (own.inside & 1).wrapping_neg()) {
            marcher.add(&nodes, key.map(|i| 4 * i), &around, key[0] == layers.end - 1);
        }
    }
    marcher.piece
}

/// Numbers the vertices through the pieces of consecutive slabs, as those come.
#[derive(Default)]
pub struct Seams {
    last_slice: Vec<u32>,
    vertices: u32,
}

impl Seams {
    /// Returns how many vertices at the start of the piece are those of the piece before.
    #[inline(never)]
    pub fn join(&mut self, piece: &mut Piece) -> usize {
        let (shared, shift) = (self.last_slice.len(), self.vertices - self.last_slice.len() as u32);
        for vertex in piece.mesh.triangles.as_flattened_mut() {
            *vertex = self.last_slice.get(*vertex as usize).copied().unwrap_or(*vertex + shift);
        }
        self.last_slice = piece.last_slice.iter().map(|vertex| vertex + shift).collect();
        self.vertices = shift + piece.mesh.positions.len() as u32;
        shared
    }
}

/// Takes the new vertices of a piece, and its triangles, whose vertices are numbered through all pieces.
pub type MeshSink<'a> = &'a mut dyn FnMut(&[[f64; 3]], &[[u32; 3]]);
