//! The term `u ∂φ/∂x` along one axis, with the slope from the upwind side.
//!
//! A loop takes a run of consecutive nodes and the velocity from one side only, so that it has no choice to make. A quad in
//! which the velocity changes sign is in the runs of both sides.

use super::band::{CHUNK, Marks, Quad};
use super::metrics::Metrics;
use super::scheme::{REACH, Scheme};
use crate::simd::{Real, Vector, at, hoisted, load, span, span_mut};

/// Part of the band, and the field.
pub struct Chunk<'a, T> {
    pub metrics: &'a Metrics<T>,
    pub values: &'a [T],
    pub quads: &'a [Quad],
    pub marks: Marks,
}

/// One component of the velocity on a chunk.
#[derive(Clone, Copy)]
pub struct AdvectingVelocity<'a, T> {
    pub values: &'a [[T; 4]],
    /// A bit for each quad in which it points towards higher indices somewhere, and the same for lower ones.
    pub sides: [u64; 2],
}

/// The [`AdvectingVelocity::sides`] of a chunk.
#[inline(never)]
pub fn sides<T: Real>(values: &[[T; 4]]) -> [u64; 2] {
    let (mut sides, zero) = ([0; 2], T::Vector::splat(T::ZERO));
    for advecting in values.iter().take(CHUNK).rev() {
        let [a, b] = [0, 4 - T::LANES].map(|lane| load(advecting, lane));
        sides[0] = sides[0] << 1 | u64::from(zero.simd_lt(a.fast_max(b)).to_bitmask() != 0);
        sides[1] = sides[1] << 1 | u64::from(a.fast_min(b).simd_lt(zero).to_bitmask() != 0);
    }
    sides
}

/// A scheme's loop. For the quads that have a bit for one side, it adds the velocity from there times the slope to `sums`.
pub type Kernel<T> = fn(&Chunk<T>, axis: usize, side: usize, AdvectingVelocity<T>, sums: &mut [[T; 4]]);

pub fn kernel<T: Real, S: Scheme<T>>(
    chunk: &Chunk<T>,
    axis: usize,
    side: usize,
    advecting: AdvectingVelocity<T>,
    sums: &mut [[T; 4]],
) {
    // Leaving single precision out of the stretched loops keeps the module small.
    assert!(!chunk.metrics.stretched[axis] || T::LANES == 2);
    let run = if T::LANES == 2 && chunk.metrics.stretched[axis] { runs::<T, S, true> } else { runs::<T, S, false> };
    if advecting.sides[side] != 0 {
        run(chunk, axis, side, advecting, sums);
    }
}

#[inline(never)]
fn runs<T: Real, S: Scheme<T>, const STRETCHED: bool>(
    chunk: &Chunk<T>,
    axis: usize,
    side: usize,
    advecting: AdvectingVelocity<T>,
    sums: &mut [[T; 4]],
) {
    let (metrics, direction) = (chunk.metrics, 1 - 2 * side as isize);
    let scale = T::from_f64(direction as f64 / S::DIVISOR)
        * if STRETCHED { T::from_f64(1.0) } else { metrics.inverse_widths[axis][0] };
    let (scheme, scale, zero) = (S::new(), hoisted(scale), T::Vector::splat(T::ZERO));
    let step = direction * metrics.strides[axis] as isize;
    let mut left = advecting.sides[side];
    while left != 0 {
        let first = left.trailing_zeros() as usize;
        let count = 1 + ((left & chunk.marks.follows) >> first >> 1).trailing_ones() as usize;
        left &= u64::MAX << (first + count - 1) << 1;

        let quad = at(chunk.quads, first);
        let arrays =
            (span(advecting.values, first, count).as_flattened(), span_mut(sums, first, count).as_flattened_mut());
        let mut cursor = Cursor::new(chunk.values, quad.place as usize, S::REACH * step.unsigned_abs(), arrays);
        for column in (0..4 * count).step_by(T::LANES) {
            // SAFETY: the cursor has passed `column` nodes, fewer than it has, and no offset exceeds `S::REACH` steps.
            let node = |number: usize| unsafe { cursor.value((number as isize - S::REACH as isize) * step) };
            let mut cells = [zero; 2 * REACH - 1];
            for cell in 0..2 * S::REACH - 1 {
                cells[cell] = node(cell + 1) - node(cell);
                if STRETCHED {
                    let offset = (cell as isize - S::REACH as isize) * direction + direction.min(0);
                    cells[cell] = cells[cell] * metrics.inverse_width(axis, quad, column, offset);
                }
            }
            // SAFETY: as above.
            unsafe {
                cursor.add_and_advance(|sum, advecting| scheme.add_to(sum, (advecting * scale).fast_max(zero), cells))
            };
        }
    }
}

/// Unchecked access to the field, the velocity and the sums along a run, after one check of the whole run.
struct Cursor<'a, T> {
    values: *const T,
    advecting: *const T,
    sums: *mut T,
    borrow: std::marker::PhantomData<&'a mut T>,
}

/// The unsafe methods need the cursor to be a whole vector before the end of its run.
impl<'a, T: Real> Cursor<'a, T> {
    /// The run has as many nodes as `sums`, from `place` on. The field must have `reach` more on either side.
    #[inline(always)]
    fn new(values: &'a [T], place: usize, reach: usize, (advecting, sums): (&'a [T], &'a mut [T])) -> Self {
        let values = span(values, place.wrapping_sub(reach), 2 * reach + sums.len()).as_ptr().wrapping_add(reach);
        Self {
            values,
            advecting: span(advecting, 0, sums.len()).as_ptr(),
            sums: sums.as_mut_ptr(),
            borrow: std::marker::PhantomData,
        }
    }

    /// The offset must be within the reach.
    #[inline(always)]
    unsafe fn value(&self, offset: isize) -> T::Vector {
        // SAFETY: `new` checked the run and its reach, and any bits are a valid vector.
        unsafe { self.values.offset(offset).cast::<T::Vector>().read_unaligned() }
    }

    #[inline(always)]
    unsafe fn add_and_advance(&mut self, add: impl FnOnce(T::Vector, T::Vector) -> T::Vector) {
        let (advecting, sums) = (self.advecting.cast::<T::Vector>(), self.sums.cast::<T::Vector>());
        // SAFETY: as in `value`; the cursor borrows the sums mutably.
        unsafe { sums.write_unaligned(add(sums.read_unaligned(), advecting.read_unaligned())) };
        [self.values, self.advecting] = [self.values, self.advecting].map(|pointer| pointer.wrapping_add(T::LANES));
        self.sums = self.sums.wrapping_add(T::LANES);
    }
}
