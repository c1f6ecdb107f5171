//! One pseudo-time stage on a block: `φ − rate · (G − 1)`, where `G` is Godunov's upwind estimate of `|∇φ|`
//! (Hartmann et al., 2008, Eq. 29b). Each node's rate is its step times its `S`; a rate of zero holds it.

use super::array::GHOSTS;
use super::tiles::{Block, for_each_row};
use crate::grid::{Axis, Layout};
use crate::simd::{Real, Vector, at, hoisted, load};
use crate::stencil::eno::{self, Spans, UnitSpans};

/// A step that is not monotone leaves a node at least this fraction of its value, so that it never reaches zero and loses
/// its sign.
pub const MIN_REMAINDER: f64 = 1.0 / 16.0;

/// The arrays of a stage.
pub struct Stage<'a, T> {
    pub from: &'a [T],
    pub to: &'a mut [T],
    pub rates: &'a [T],
    /// Whether to store the mean of the result and `to`, as the second stage of Heun's method does.
    pub average: bool,
}

pub struct Kernel<'a, T: Real> {
    layout: &'a Layout,
    /// Empty if every axis is uniform.
    tables: Vec<SpanTable<T>>,
    /// Infinity if no node may change its sign, and otherwise the furthest that one may go past zero.
    sign_guard: T,
    relax: fn(&Self, &Block, &mut Stage<T>) -> T,
}

impl<'a, T: Real> Kernel<'a, T> {
    pub fn new(layout: &'a Layout, order: usize, keep_signs: bool) -> Self {
        let stretched = layout.lattice.is_stretched();
        // Leaving single precision out of the stretched kernels keeps the module small.
        assert!(!stretched || T::LANES == 2);
        let relax = match (stretched && T::LANES == 2, layout.dimensions) {
            (true, _) => [relax::<T, 3, 1, true>, relax::<T, 3, 2, true>, relax::<T, 3, 3, true>],
            (false, 3) => [relax::<T, 3, 1, false>, relax::<T, 3, 2, false>, relax::<T, 3, 3, false>],
            (false, _) => [relax::<T, 2, 1, false>, relax::<T, 2, 2, false>, relax::<T, 2, 3, false>],
        }[order - 1];
        let tables = layout.lattice.axes.iter().filter(|_| stretched).map(SpanTable::new).collect();
        Self { layout, tables, sign_guard: if keep_signs { T::INFINITY } else { T::from_f64(-T::SAFE[1]) }, relax }
    }

    /// Returns the largest change in `to` if the stage averages. Up to a vector past each row is written too.
    pub fn apply(&self, block: &Block, stage: &mut Stage<T>) -> f64 {
        (self.relax)(self, block, stage).to_f64()
    }
}

#[inline(never)]
fn relax<T: Real, const D: usize, const ORDER: usize, const STRETCHED: bool>(
    kernel: &Kernel<T>,
    block: &Block,
    stage: &mut Stage<T>,
) -> T {
    let Kernel { layout, tables, .. } = kernel;
    let constant = |value: f64| hoisted(T::from_f64(value));
    let (half, sign_bit, zero) = (constant(0.5), constant(-0.0), T::Vector::splat(T::ZERO));
    let (guard, min_remainder, ceiling) = (hoisted(kernel.sign_guard), constant(MIN_REMAINDER), constant(T::SAFE[1]));
    let inverse_spacing = layout.lattice.axes.each_ref().map(|axis| constant(axis.inverse_spacing()));
    let (strides, len, average) = ([layout.strides[0], layout.strides[1], 1], block[2].len(), stage.average);

    let mut largest = zero;
    for_each_row(
        layout,
        block,
        #[inline(always)]
        |node, _| {
            let mut row = Cursor::new(stage, node.place, len, ORDER * strides[0].max(strides[1]).max(1));
            for column in (0..len).step_by(T::LANES) {
                // SAFETY: the cursor has passed `column` nodes, which is less than `len`, and no offset below exceeds
                // `ORDER` strides.
                let (value, rate) = unsafe { (row.value(0), row.rate()) };
                let sign = rate.and(sign_bit);
                let (size, mut squared) = (value.xor(sign), zero);
                for axis in 3 - D..3 {
                    let mut values = [value; 7];
                    for step in 1..ORDER + 1 {
                        let offset = (step * strides[axis]) as isize;
                        // SAFETY: as above.
                        (values[3 - step], values[3 + step]) = unsafe { (row.value(-offset), row.value(offset)) };
                    }
                    // Information comes from the side on which the magnitude is lower.
                    let steeper =
                        |[behind, ahead]: [T::Vector; 2]| behind.xor(sign).fast_max((-ahead).xor(sign)).fast_max(zero);
                    let upwind = match (STRETCHED, ORDER) {
                        (true, _) if axis == 2 => steeper(eno::slopes::<T, ORDER>(
                            &values,
                            &TableSpans::<T, true>(&tables[axis], node.index[axis] + column),
                        )),
                        (true, _) => steeper(eno::slopes::<T, ORDER>(
                            &values,
                            &TableSpans::<T, false>(&tables[axis], node.index[axis]),
                        )),
                        // The same in fewer operations.
                        (false, 1) => {
                            (size - values[2].xor(sign).fast_min(values[4].xor(sign)).fast_min(size))
                                * inverse_spacing[axis]
                        }
                        (false, _) => steeper(eno::slopes::<T, ORDER>(&values, &UnitSpans)) * inverse_spacing[axis],
                    };
                    squared = if axis == 3 - D { upwind * upwind } else { squared + upwind * upwind };
                }
                let mut next = (value + rate) - rate * squared.sqrt();
                if ORDER > 1 {
                    // Only the first-order step is monotone. The others could lose a sign, or overflow on wild data.
                    let floor = (size * min_remainder).fast_min(size).fast_min(guard);
                    next = next.xor(sign).fast_max(floor).fast_min(ceiling).xor(sign);
                }
                // SAFETY: as above.
                unsafe {
                    if average {
                        let change = (next - row.result()) * half;
                        (next, largest) =
                            (row.result() + change, largest.fast_max(change.abs().and(zero.simd_lt(rate.abs()))));
                    }
                    row.store_and_advance(next);
                }
            }
        },
    );
    -(-largest).min_lane().first()
}

/// Unchecked access to a stage's arrays along a row, after one check of the whole row.
struct Cursor<'a, T> {
    from: *const T,
    to: *mut T,
    rates: *const T,
    borrow: std::marker::PhantomData<&'a mut T>,
}

/// The unsafe methods need the cursor to be before the end of its row.
impl<'a, T: Real> Cursor<'a, T> {
    /// Checks that every array holds the row and `reach` more on either side.
    #[inline(always)]
    fn new(stage: &'a mut Stage<T>, place: usize, len: usize, reach: usize) -> Self {
        let shortest = stage.from.len().min(stage.to.len()).min(stage.rates.len());
        assert!(reach <= place && place + len.next_multiple_of(T::LANES) + reach <= shortest);
        let (from, to, rates) = (stage.from.as_ptr(), stage.to.as_mut_ptr(), stage.rates.as_ptr());
        Self {
            from: from.wrapping_add(place),
            to: to.wrapping_add(place),
            rates: rates.wrapping_add(place),
            borrow: std::marker::PhantomData,
        }
    }

    /// The offset must be within the reach.
    #[inline(always)]
    unsafe fn value(&self, offset: isize) -> T::Vector {
        // SAFETY: `new` checked the row and its reach, and any bits are a valid vector.
        unsafe { self.from.offset(offset).cast::<T::Vector>().read_unaligned() }
    }

    #[inline(always)]
    unsafe fn rate(&self) -> T::Vector {
        // SAFETY: as in `value`.
        unsafe { self.rates.cast::<T::Vector>().read_unaligned() }
    }

    #[inline(always)]
    unsafe fn result(&self) -> T::Vector {
        // SAFETY: as in `value`.
        unsafe { self.to.cast::<T::Vector>().read_unaligned() }
    }

    #[inline(always)]
    unsafe fn store_and_advance(&mut self, result: T::Vector) {
        // SAFETY: as in `value`; the cursor borrows the stage mutably.
        unsafe { self.to.cast::<T::Vector>().write_unaligned(result) };
        (self.from, self.to, self.rates) =
            (self.from.wrapping_add(T::LANES), self.to.wrapping_add(T::LANES), self.rates.wrapping_add(T::LANES));
    }
}

/// For each cell of an axis, ghosts included: its width, and the reciprocal lengths of 1, 2 and 3 cells from it.
struct SpanTable<T>([Vec<T>; 4]);

impl<T: Real> SpanTable<T> {
    fn new(axis: &Axis) -> Self {
        let length = |first: i32, cells: i32| (first..first + cells).map(|cell| axis.width(cell)).sum::<f64>();
        let cells = -(GHOSTS as i32)..(axis.len + GHOSTS + T::LANES) as i32;
        let entry = |column: i32, cell: i32| if column == 0 { length(cell, 1) } else { 1.0 / length(cell, column) };
        Self([0, 1, 2, 3].map(|column| cells.clone().map(|cell| T::from_f64(entry(column, cell))).collect()))
    }
}

/// A table at a node. Along a row each lane has its own entry.
struct TableSpans<'a, T, const ALONG_ROW: bool>(&'a SpanTable<T>, usize);

impl<T: Real, const ALONG_ROW: bool> TableSpans<'_, T, ALONG_ROW> {
    #[inline(always)]
    fn entry(&self, column: usize, offset: isize) -> T::Vector {
        let (entries, cell) = (&self.0.0[column], (self.1 + GHOSTS).wrapping_add_signed(offset));
        if ALONG_ROW { load(entries, cell) } else { T::Vector::splat(*at(entries, cell)) }
    }
}

impl<T: Real, const ALONG_ROW: bool> Spans<T> for TableSpans<'_, T, ALONG_ROW> {
    #[inline(always)]
    fn width(&self, offset: isize) -> T::Vector {
        self.entry(0, offset)
    }

    #[inline(always)]
    fn divide(&self, value: T::Vector, offset: isize, cells: usize) -> T::Vector {
        value * self.entry(cells, offset)
    }
}
