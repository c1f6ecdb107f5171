//! Sites on a sliver: a part of the shape, or a gap in it, that passes between a node and one of its neighbours.
//!
//! The two then have one sign, but the field along the line through them is a V whose point lies across zero. Where both
//! of its arms are straight, they are extended to their roots. This is Harten's subcell resolution, J. Comput. Phys. 83
//! (1989). It finds thin wedges, and the corners of a field that is the maximum or minimum of several others.

use super::slab::Slab;
use crate::distance::closest_point::surface::Site;
use crate::grid::{Lattice, ones};
use crate::simd::{at, each, fast_max};
use wide::f64x2;

/// An arm is straight if its slope changes by less than this fraction from one step to the next, along an axis.
/// The steps along a diagonal are longer, which would let a rounded feature pass for a sharp one, so they get less.
const STRAIGHT: [f64; 2] = [0.35, 0.12];

/// A root stays this fraction of a step away from either node, so that only a zero node is at distance zero. It is also the
/// slack that keeps rounding from deciding the case of a corner that lies exactly between two nodes.
const GAP: f64 = 1e-6;

/// The root of the nearer end is within half a step, so that end's value triples in one step along its arm.
const TRIPLED: f64 = 3.0 - GAP;

/// In one step along its arm, the nearer end of a sliver grows by at least twice its own value. This leaves a tenth
/// for distortion.
const MIN_ARM_GROWTH: f64 = 1.8;

/// Which of two nodes may be the nearer end of a sliver, given their neighbours along each axis as multiples of their own
/// values.
#[inline(always)]
pub fn may_be_near_end<const D: usize>(neighbours: [[f64x2; 2]; D]) -> f64x2 {
    let difference = neighbours.iter().fold(f64x2::ZERO, |sum, &[a, b]| sum + a.fast_max(b).fast_max(f64x2::ONE) - 1.0);
    difference.simd_gt(f64x2::splat(MIN_ARM_GROWTH))
}

/// Adds both sides of each sliver of which `node` is the nearer end, each with the flat index of that node.
#[inline(never)]
pub fn find<const D: usize>(lattice: &Lattice<D>, slab: &Slab<D>, node: [usize; D], found: &mut Vec<(usize, Site<D>)>) {
    let offsets: [[usize; 3]; D] =
        each(|axis| each(|i| slab.offset(axis, lattice.axes[axis].stored((node[axis] + i) as i32 - 1))));
    let (values, scale) = (slab.values(), f64x2::splat(1.0 / slab.value(node)));
    let (mut steps, [zero, tripled]) = (0, [0.0, TRIPLED].map(f64x2::splat));
    // The nodes around are numbered in C order, so opposite ones have numbers that add up to that of the last.
    let last = 3usize.pow(D as u32) - 1;
    for number in 0..last / 2 {
        let value = |number: usize| at(values, (0..D).map(|axis| offsets[axis][digit::<D>(number, axis)]).sum()).get();
        let ends = f64x2::from_array([value(number), value(last - number)]) * scale;
        let [first, second] = ends.to_array();
        steps |=
            (ends.simd_gt(tripled) & f64x2::from_array([second, first]).simd_gt(zero)).to_bitmask() << (2 * number);
    }
    for bit in ones(0, steps.into()) {
        let sign = if bit % 2 == 0 { 1 } else { -1 };
        if let Some(sides) = along(lattice, slab, node, each(|axis| sign * (1 - digit::<D>(bit / 2, axis) as i32))) {
            found.extend(sides.map(|side| (lattice.flat_index(node), side)));
        }
    }
}

/// Along one axis, 0, 1 or 2 for a node that is before, level with or after the centre of its neighbourhood.
#[inline(always)]
fn digit<const D: usize>(number: usize, axis: usize) -> usize {
    number / [9, 3, 1][3 - D + axis] % 3
}

/// The two sides of the sliver between a node and the neighbour that is one `step` away, if it has one.
#[inline(never)]
fn along<const D: usize>(
    lattice: &Lattice<D>,
    slab: &Slab<D>,
    node: [usize; D],
    step: [i32; D],
) -> Option<[Site<D>; 2]> {
    let (axes, diagonal) = (&lattice.axes, step.iter().filter(|&&step| step != 0).count() > 1);
    let nth = |count: i32| -> [i32; D] { each(|axis| node[axis] as i32 + count * step[axis]) };
    // The diagonals of a stretched grid are not straight lines.
    if diagonal && lattice.is_stretched()
        || !(0..D).all(|axis| axes[axis].has(nth(-2)[axis]) && axes[axis].has(nth(3)[axis]))
    {
        return None;
    }
    let leading = step.iter().position(|&step| step != 0)?;
    let value = |count: i32| slab.value(lattice.stored(nth(count)));
    let position = |axis: usize, count: i32| axes[axis].position(nth(count)[axis]);
    let length = |from: i32, to: i32| (position(leading, to) - position(leading, from)).abs();
    // The fraction of the step from an end to the root of its arm, whose other nodes lie in the direction `away`.
    let root = |end: i32, away: i32| {
        let [near, far] = [1, 2].map(|steps| length(end, end + steps * away) / length(0, 1));
        let [at_near, at_far] = [1, 2].map(|steps| value(end + steps * away) / value(end));
        let (slope, outer_slope) = ((at_near - 1.0) / near, (at_far - at_near) / (far - near));
        // An arm that flattens towards the sliver has its root further on than the straight line has.
        let (fraction, flattening) = (1.0 / slope, fast_max(outer_slope - slope, 0.0) / far);
        let straight = (outer_slope - slope).abs() < STRAIGHT[usize::from(diagonal)] * slope;
        straight.then_some(fraction * (1.0 + flattening * fraction * (fraction + near)))
    };
    let far = root(1, 1).filter(|&far| far < 1.0)?;
    let near = root(0, -1)?;
    let point = |fraction: f64| {
        Site::point(each(|axis| position(axis, 0) + fraction * (position(axis, 1) - position(axis, 0))))
    };
    (GAP < near && near < far + GAP && near + far < 1.0 + GAP).then(|| [point(near), point(1.0 - far)])
}
