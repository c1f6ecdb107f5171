//! The solid in which a formula is negative.
//!
//! A first pass keeps only signs, for the bricks in which they change. The default method then asks for the values that it needs.
//! The formula counts in a [`Region`] of whole tiles, less the bricks at its edge, so the solid is closed. The caller cuts off the
//! false surface that this can leave there.

use super::{BAND, Formula, Output, TooLarge};
use crate::distance::closest_point::tiles::{self, TILE, TILE_BRICKS, Values};
use crate::grid::bricks::{Brick, Bricks, Key, distinct};
use crate::grid::{Progress, nodes_in, ones};
use crate::simd::{dot, each};
use wide::f64x2;

/// With a slope, blocks are halved down to this side.
const SMALLEST_BLOCK: i32 = 8;

/// The false surface stays this many cells beyond what a region is for, so that the band does not reach it.
const SPARE: f64 = 9.0;

/// The fraction of the progress of a call that the first pass stands for.
const SCANNED: f64 = 0.5;

pub enum Region {
    /// From the first tile up to but not including the second.
    Box([Key; 2]),
    Tiles(Vec<Key>),
}

impl Region {
    /// The tiles around a box.
    pub fn around_box([low, high]: [[f64; 3]; 2]) -> Self {
        let tile = |x: f64| (x / TILE as f64).floor() as i32;
        Self::Box([low.map(|x| tile(x - SPARE)), high.map(|x| tile(x + SPARE) + 1)])
    }

    /// The tiles that are inside a solid, or near it.
    pub fn around_solid(solid: super::Stored) -> Self {
        let (mut slab, mut tiles) = (super::LevelSet::default(), Vec::new());
        let (reach, side) = (((SPARE - BAND.half_width) / 4.0).ceil() as i32, TILE_BRICKS as i32);
        for layers in super::slabs(&[solid.keys]) {
            solid.read(layers, &mut slab);
            let (mut own, mut last) = (Vec::new(), None);
            for (place, &key) in slab.keys.iter().enumerate() {
                // The run goes on to the next brick if it is inside.
                let next = slab.keys.get(place + 1).filter(|_| slab.bricks[place].ends_inside());
                let end = [key[0], key[1], next.map_or(key[2], |next| next[2].max(key[2]))];
                let spans = [key.map(|i| (i - reach).div_euclid(side)), end.map(|i| (i + reach).div_euclid(side) + 1)];
                if last.replace(spans) != Some(spans) {
                    own.push(spans);
                }
            }
            own.sort_unstable();
            own.dedup();
            tiles.extend(distinct(own.iter().flat_map(|[low, high]| nodes_in([0, 1, 2].map(|a| low[a]..high[a])))));
        }
        Self::Tiles(distinct(tiles.into_iter()))
    }

    fn has(&self, tile: Key) -> bool {
        match self {
            Self::Box([low, high]) => (0..3).all(|axis| (low[axis]..high[axis]).contains(&tile[axis])),
            Self::Tiles(tiles) => tiles.binary_search(&tile).is_ok(),
        }
    }

    /// The tiles at the corners of a box of bricks that is grown by one brick.
    fn corners([low, high]: [Key; 2]) -> [Key; 8] {
        let end = |axis: usize, side: usize| [low[axis] - 1, high[axis] + 1][side].div_euclid(TILE_BRICKS as i32);
        each(|corner| each(|axis| end(axis, corner >> axis & 1)))
    }
}

struct Scanner<'a, 'b> {
    formula: Formula<'a>,
    region: &'a Region,
    slope: Option<f64>,
    points: Vec<[f64; 3]>,
    values: Vec<f64>,
    signs: Bricks<u64>,
    most_bricks: usize,
    progress: &'a mut Progress<'b>,
    /// The fraction of the region that has been done.
    done: f64,
}

/// The result has true distances. `slope` bounds the gradient of the formula, and is for a box.
pub fn from_formula(
    formula: Formula,
    (region, slope): (&Region, Option<f64>),
    output: &Output,
    progress: &mut Progress,
) -> Result<(), TooLarge> {
    let (points, values, signs, most_bricks) = (Vec::new(), Vec::new(), Bricks::default(), output.most_bricks);
    let mut scanner = Scanner { formula, region, slope, points, values, signs, most_bricks, progress, done: 0.0 };
    let nodes = |tile: Key| tile.map(|i| i * TILE as i32);
    match region {
        Region::Box(ends) => scanner.descend(ends.map(nodes), 1.0)?,
        Region::Tiles(tiles) => tiles
            .iter()
            .try_for_each(|&tile| scanner.descend([tile, tile.map(|i| i + 1)].map(nodes), 1.0 / tiles.len() as f64))?,
    }
    let signs = Bricks::sorted(&[std::mem::take(&mut scanner.signs)]);
    let plan = output.plan(&signs, BAND)?;
    let stage = (progress, [SCANNED, 1.0]);
    output.add_parts(&tiles::distances((&signs, Values::Formula(formula)), &plan, most_bricks, stage)?);
    Ok(())
}

impl Scanner<'_, '_> {
    /// Scans a box of nodes, which is this `share` of the region.
    fn descend(&mut self, [low, high]: [[i32; 3]; 2], share: f64) -> Result<(), TooLarge> {
        let axis = (1..3).fold(0, |best, a| if high[a] - low[a] > high[best] - low[best] { a } else { best });
        let (len, tile) = (high[axis] - low[axis], TILE as i32);
        if !self.has_one_sign([low, high]) {
            if len > self.slope.map_or(tile, |_| SMALLEST_BLOCK) {
                let half = if len > tile { len / tile / 2 * tile } else { len / 2 };
                let middle = |ends: [i32; 3]| each(|a| if a == axis { low[a] + half } else { ends[a] });
                self.descend([low, middle(high)], share * f64::from(half) / f64::from(len))?;
                return self.descend([middle(low), high], share * f64::from(len - half) / f64::from(len));
            }
            self.scan(low, len as usize);
        }
        self.done += share;
        self.progress.reach(SCANNED * self.done);
        // The band has over twice the bricks that signs need.
        if self.signs.keys.len() > self.most_bricks / 2 { Err(TooLarge) } else { Ok(()) }
    }

    /// Whether the slope shows that no sign changes in a box, or within a node of it.
    fn has_one_sign(&self, [low, high]: [[i32; 3]; 2]) -> bool {
        let Some(slope) = self.slope else { return false };
        let (mut value, half): (_, [f64; 3]) = ([0.0], each(|axis| 0.5 * f64::from(high[axis] - low[axis] + 1)));
        (self.formula)(&[each(|axis| f64::from(low[axis] - 1) + half[axis])], &mut value);
        let corners = Region::corners([low.map(|i| i / 4 - 1), high.map(|i| i / 4)]);
        value[0].abs() > slope * dot(half, half).sqrt()
            && (value[0] > 0.0 || corners.into_iter().all(|tile| self.region.has(tile)))
    }

    /// For each row of bricks of a cube that is grown by a brick: a bit for each node, from one before the cube on, at which the
    /// formula counts.
    fn open_rows(&self, first: [i32; 3], side: usize) -> Vec<u64> {
        let (tile, bricks) = (first.map(|i| i.div_euclid(TILE as i32)), side / 4 + 2);
        let mut near = nodes_in(tile.map(|i| i - 1..i + 2)).map(|own| self.region.has(own));
        let near: [bool; 27] = each(|_| near.next().unwrap_or(false));
        let mut rows = vec![u64::MAX; bricks * bricks];
        for index in nodes_in([(); 3].map(|()| 0..bricks as i32)).take_while(|_| near.contains(&false)) {
            let key = each(|axis| first[axis] / 4 - 1 + index[axis]);
            let has = |own: Key| near[(0..3).fold(0, |place, axis| 3 * place + own[axis] - tile[axis] + 1) as usize];
            if !Region::corners([key; 2]).into_iter().all(has) {
                rows[index[0] as usize * bricks + index[1] as usize] &= !(15 << (4 * index[2]) >> 3);
            }
        }
        rows
    }

    /// Keeps the signs of those bricks of a cube in which, or beside which, they change.
    #[inline(never)]
    fn scan(&mut self, first: [i32; 3], side: usize) {
        let len = side + 2;
        let along = |axis: usize| (first[axis] - 1..first[axis] + side as i32 + 1).map(f64::from);
        self.points.clear();
        along(0).for_each(|x| along(1).for_each(|y| self.points.extend(along(2).map(|z| [x, y, z]))));
        self.values.resize(self.points.len(), 0.0);
        (self.formula)(&self.points, &mut self.values);

        let (open, mut negative, mut zero) = (self.open_rows(first, side), Vec::new(), Vec::new());
        for (row, values) in self.values.chunks(len).enumerate() {
            let open = open[(row / len).div_ceil(4) * (side / 4 + 2) + (row % len).div_ceil(4)];
            let bits = values.as_chunks().0.iter().rev().fold([0; 2], |bits: [u64; 2], &pair| {
                let tests = [f64x2::from(pair).simd_lt(f64x2::ZERO), f64x2::from(pair).simd_eq(f64x2::ZERO)];
                each(|i| bits[i] << 2 | u64::from(tests[i].to_bitmask()))
            });
            negative.push(bits[0] & open);
            zero.push(bits[1] & open);
        }
        let sign = |[x, y, z]: [usize; 3]| {
            1 - (zero[x * len + y] >> z & 1) as i32 - 2 * (negative[x * len + y] >> z & 1) as i32
        };
        for brick in nodes_in([(); 3].map(|()| 0..side as i32 / 4)) {
            let [x, y, z] = brick.map(|i| 4 * i as usize);
            let rows =
                (0..36).map(|row| (x + row / 6) * len + y + row % 6).map(|row| [negative[row] >> z, zero[row] >> z]);
            let seen = rows.fold([0; 3], |seen, [below, on]| [seen[0] | below, seen[1] | on, seen[2] | !(below | on)]);
            if seen.into_iter().filter(|nodes| nodes & 63 != 0).count() < 2 {
                continue;
            }
            let row = |row: usize| {
                let [x, y] = [x + 1 + row / 4, y + 1 + row % 4];
                let added =
                    ones(0, zero[x * len + y] >> (z + 1) & 15).filter(|i| is_zero_inside([x, y, z + 1 + i], &sign));
                added.fold(negative[x * len + y] >> (z + 1) & 15, |bits, i| bits | 1 << i) << (4 * row)
            };
            self.signs.push(each(|axis| first[axis] / 4 + brick[axis]), (0..16).map(row).sum());
        }
    }
}

/// A zero counts as inside where two parts touch, and on the surface, so that a box with round sizes keeps its edges. It does not
/// where it would be a skin, as over a hole that ends flush with a face, or where the formula is zero all around.
#[inline(never)]
fn is_zero_inside(node: [usize; 3], sign: &dyn Fn([usize; 3]) -> i32) -> bool {
    // The nodes around are numbered in C order, so opposite ones have numbers that add up to 26.
    let ends = |way: usize| [way, 26 - way].map(|own| sign(each(|axis| node[axis] + own / [9, 3, 1][axis] % 3 - 1)));
    (0..13).any(|way| matches!(ends(way), [-1, -1 | 1] | [1, -1]))
        && [4, 10, 12].into_iter().all(|way| ends(way) != [1, 1])
}
