//! Unions, intersections and differences, by merging two stores.
//!
//! Each is the greater of its operands, once those have been given signs. Where two faces lie against each other, that would
//! leave a skin or a gap of no thickness, with a groove along its rim. Those *seams* are mended.

use super::sample::Sampler;
use super::{LevelSet, Output, Stored, slabs};
use crate::distance::closest_point::tiles::FULL;
use crate::exec::Blocks;
use crate::grid::bricks::{is_before, is_same, node_of, places_of};
use crate::grid::ones;
use crate::simd::each;
use std::ops::Range;
use wide::i16x8;

/// The steps in a cell.
const CELL: i16 = FULL / 3;

/// Faces that are this many steps apart, or overlap by as many, touch.
const TOUCHING: i16 = CELL / 50;

#[derive(Clone, Copy)]
pub enum Operation {
    Union,
    Intersection,
    Difference,
    /// A thin tube along the curves where the two surfaces meet. Its values are too steep for anything but an offset.
    Crease,
}

impl Operation {
    /// Those of the two operands. The result has that of the first.
    fn signs(self) -> [i16; 2] {
        match self {
            Self::Union => [-1, -1],
            Self::Intersection | Self::Crease => [1, 1],
            Self::Difference => [1, -1],
        }
    }
}

pub fn combine(operands: [Stored; 2], operation: Operation, output: &Output) {
    let slabs = slabs(&operands.map(|operand| operand.keys));
    Blocks::new(slabs.len(), 0).run(
        || (),
        |slab, (own, _): &mut ([LevelSet; 2], LevelSet)| {
            let Range { start, end } = slabs[slab];
            (0..2).for_each(|i| operands[i].read(start - 1..end + 1, &mut own[i]));
        },
        |slab, ([a, b], result), ()| merge([a, b], operation, slabs[slab].clone(), result),
        |_, (_, result)| (output.add)(result),
    );
}

/// The stores have a layer to spare on either side.
#[inline(never)]
fn merge(stores: [&LevelSet; 2], operation: Operation, layers: Range<i32>, result: &mut LevelSet) {
    let (mut places, mut seam) = (stores.map(|store| places_of(&store.keys, layers.clone())), None);
    let signs = operation.signs();
    result.clear();
    while let Some(first) = first_of(stores, &places) {
        let (key, other) = (stores[first].keys[places[first].start], 1 - first);
        let (own, place) = (&stores[first].bricks[places[first].start], places[other].start);
        places[first].start += 1;
        // Most bricks are in one store alone, and either stay as they are or go.
        if places[other].is_empty() || !is_same(stores[other].keys[place], key) {
            let is_kept = stores[other].is_gap_inside(key, place) == (signs[other] > 0);
            if is_kept && !matches!(operation, Operation::Crease) {
                result.push(key, if signs[first] == signs[0] { *own } else { own.map(|value| -value) });
            }
            continue;
        }
        places[other].start += 1;
        let bricks = [own, &stores[other].bricks[place]];
        let (mut brick, suspects, is_in_band) = match operation {
            Operation::Crease => crease(bricks),
            _ => greatest(bricks, signs),
        };
        for node in ones(0, suspects) {
            let seam = seam.get_or_insert_with(|| Seam { operands: stores.map(Sampler::new), signs });
            brick[node] = signs[0] * seam.mend(node_of(key, node), signs[0] * brick[node]);
        }
        if is_in_band {
            result.push(key, brick);
        }
    }
}

/// The store whose next brick comes first. At a tie that is the first store.
#[inline(always)]
fn first_of(stores: [&LevelSet; 2], places: &[Range<usize>; 2]) -> Option<usize> {
    match places.each_ref().map(Range::is_empty) {
        [true, true] => None,
        [false, false] => {
            Some(usize::from(is_before(stores[1].keys[places[1].start], stores[0].keys[places[0].start])))
        }
        [is_first_done, _] => Some(usize::from(is_first_done)),
    }
}

/// Returns the brick, the nodes that may be at a seam, and whether any is within the band.
#[inline(always)]
fn greatest(bricks: [&[i16; 64]; 2], signs: [i16; 2]) -> ([i16; 64], u64, bool) {
    let (signs, [cell, touching, full]) = (signs.map(i16x8::splat), [CELL, TOUCHING, FULL].map(i16x8::splat));
    let (mut result, mut suspects, mut least) = ([[0; 8]; 8], 0, full);
    for (i, values) in result.iter_mut().enumerate() {
        let [a, b] = each(|operand| i16x8::from(bricks[operand].as_chunks().0[i]));
        let (a, b) = (a * signs[0], b * signs[1]);
        let greatest = a.max(b);
        let is_suspect = a.saturating_add(b).max(-full).abs().simd_lt(touching) & greatest.simd_lt(cell);
        suspects |= u64::from(is_suspect.to_bitmask()) << (8 * i);
        (*values, least) = ((greatest * signs[0]).to_array(), least.min(greatest.abs()));
    }
    (bytemuck::cast(result), suspects, least.simd_lt(full).to_bitmask() != 0)
}

/// Like [`greatest`], for the nodes that are within half the band of both surfaces.
#[inline(never)]
fn crease([a, b]: [&[i16; 64]; 2]) -> ([i16; 64], u64, bool) {
    let brick = std::array::from_fn(|node| 2 * (a[node].abs().max(b[node].abs()) - FULL / 2) - 1);
    (brick, 0, brick.iter().any(|&value| value < FULL - 1))
}

struct Seam<'a> {
    operands: [Sampler<'a>; 2],
    signs: [i16; 2],
}

impl Seam<'_> {
    /// The operands, with their signs, some nodes along an axis from another.
    fn at(&mut self, node: [i32; 3], axis: usize, steps: i32) -> [i32; 2] {
        let node = each(|a| node[a] + if a == axis { steps } else { 0 });
        each(|i| (self.signs[i] * self.operands[i].node(node)).into())
    }

    /// The right value for a node at which the operands cancel.
    #[inline(never)]
    fn mend(&mut self, node: [i32; 3], value: i16) -> i16 {
        let cell = i32::from(CELL);
        let are_opposed = (0..3).any(|axis| {
            let [before, after] = [-1, 1].map(|steps| self.at(node, axis, steps));
            let [a, b] = each(|i| after[i] - before[i]);
            a.min(b) < -cell / 4 && a.max(b) > cell / 4
        });
        if !are_opposed {
            return value;
        }
        // The value is the distance to the seam, which is no surface. Beside a true surface, the values across that tell its depth.
        let mut depth = None::<i32>;
        for (axis, direction) in (0..6).map(|way| (way / 2, 2 * (way % 2) as i32 - 1)) {
            let mut greater = |steps: i32| self.at(node, axis, steps * direction).into_iter().fold(i32::MIN, i32::max);
            let near = greater(1);
            if near < -i32::from(TOUCHING) {
                let own = (2 * near - greater(2)).min(near + cell);
                depth = Some(depth.map_or(own, |depth| depth.min(own)));
            }
        }
        depth.unwrap_or(0).max(value.max(1).into()) as i16
    }
}
