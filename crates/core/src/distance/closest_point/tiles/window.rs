//! The signs in a tile, and in one more brick on each side of it.

use crate::grid::bricks::{Bricks, Key};
use crate::grid::{WordShape, nodes_in};
use crate::simd::each;

/// The bricks along each side of a tile, and the nodes.
pub const TILE_BRICKS: usize = 8;
pub const TILE: usize = 4 * TILE_BRICKS;

/// The bricks along each side of a window, and in all. They are numbered in C order.
pub const SIDE: usize = TILE_BRICKS + 2;
pub const PLACES: usize = SIDE * SIDE * SIDE;
const STEPS: [usize; 3] = [SIDE * SIDE, SIDE, 1];

/// The sites of an edge, and the tips and slivers near it, read the nodes up to this far from its ends along each axis.
const STENCIL_REACH: usize = 4;

pub struct Window {
    /// The key of its first brick.
    pub first: Key,
    pub inside: [u64; PLACES],
    /// The place of each brick in the store, or `u32::MAX` if it is left out.
    pub stored: [u32; PLACES],
}

impl Window {
    #[inline(never)]
    pub fn new(signs: &Bricks<u64>, tile: Key) -> Self {
        let first = tile.map(|i| TILE_BRICKS as i32 * i - 1);
        let mut window = Self { first, inside: [0; PLACES], stored: [u32::MAX; PLACES] };
        let mut cursor = 0;
        for row in (0..PLACES).step_by(SIDE) {
            let mut key = window.key(row);
            cursor = signs.find_from(cursor, 8, key).unwrap_or_else(|place| place);
            for place in row..row + SIDE {
                let found = signs.seek(&mut cursor, key);
                window.inside[place] = signs.inside(key, found);
                window.stored[place] = found.map_or(u32::MAX, |place| place as u32);
                key[2] += 1;
            }
        }
        window
    }

    #[inline(always)]
    pub fn index(place: usize) -> [usize; 3] {
        each(|axis| place / STEPS[axis] % SIDE)
    }

    #[inline(always)]
    pub fn key(&self, place: usize) -> Key {
        each(|axis| self.first[axis] + Self::index(place)[axis] as i32)
    }

    /// The place of a brick of the tile.
    #[inline(always)]
    pub fn place(brick: [usize; 3]) -> usize {
        (0..3).map(|axis| (brick[axis] + 1) * STEPS[axis]).sum()
    }

    /// Visits the crossed edges that end in the tile: the place of a brick, an axis, and the nodes at which they end.
    #[inline(always)]
    pub fn for_each_crossed(&self, mut visit: impl FnMut(usize, usize, u64)) {
        let places =
            nodes_in([(); 3].map(|()| 0..TILE_BRICKS as i32)).map(|brick| Self::place(brick.map(|i| i as usize)));
        for place in places.filter(|&place| self.stored[place] != u32::MAX) {
            for axis in 0..3 {
                let own = self.inside[place];
                let ends = own ^ WordShape::BRICK.behind(own, self.inside[place - STEPS[axis]], axis);
                if ends != 0 {
                    visit(place, axis, ends);
                }
            }
        }
    }

    /// The nodes whose values are needed to find the sites of the tile.
    #[inline(never)]
    pub fn near_crossings(&self) -> [u64; PLACES] {
        let (shape, mut near) = (WordShape::BRICK, [0; PLACES]);
        self.for_each_crossed(|place, axis, ends| {
            near[place] |= ends | shape.ahead(ends, 0, axis);
            near[place - STEPS[axis]] |= shape.ahead(0, ends, axis);
        });
        for axis in 0..3 {
            for (place, own) in near.into_iter().enumerate().filter(|&(_, own)| own != 0) {
                let mut line = [0, own, 0];
                for _ in 0..STENCIL_REACH {
                    let [before, own, after] = line;
                    let both = |a: u64, b: u64, c: u64| b | shape.behind(b, a, axis) | shape.ahead(b, c, axis);
                    line = [both(0, before, own), both(before, own, after), both(own, after, 0)];
                }
                for side in (0..3).filter(|&side| (1..=SIDE).contains(&(Self::index(place)[axis] + side))) {
                    near[place + side * STEPS[axis] - STEPS[axis]] |= line[side];
                }
            }
        }
        near
    }

    /// Whether a cube of the tile has a node that is inside, and one that is outside. It is given in nodes.
    #[inline(always)]
    pub fn sides(&self, first: [usize; 3], side: usize) -> [bool; 2] {
        let (start, mut any, mut all) = (Self::place(first.map(|node| node / 4)), 0, u64::MAX);
        for x in 0..side / 4 {
            for y in 0..side / 4 {
                for &word in &self.inside[start + x * STEPS[0] + y * STEPS[1]..][..side / 4] {
                    (any, all) = (any | word, all & word);
                }
            }
        }
        [any != 0, all != u64::MAX]
    }
}
