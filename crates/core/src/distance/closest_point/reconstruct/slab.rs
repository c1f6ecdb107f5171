//! A window of consecutive slices that moves forward through a field. One thread loads it while others read it.

use crate::Error;
use crate::grid::signs::Signs;
use crate::grid::{BATCH, Lattice, Source, padded};
use crate::simd::{at, at_mut};
use std::cell::UnsafeCell;
use std::ops::Range;

/// The field at a node, less the level.
#[repr(transparent)]
pub struct Value(UnsafeCell<f64>);

// SAFETY: only `Slab::load` writes a shared value, and its caller sees to it that no other thread reads that one meanwhile.
unsafe impl Sync for Value {}

impl Value {
    #[inline(always)]
    pub fn get(&self) -> f64 {
        // SAFETY: as above.
        unsafe { *self.0.get() }
    }
}

pub struct Slab<const D: usize> {
    values: Vec<Value>,
    /// Where each slice is, while it is held.
    starts: Vec<u32>,
    strides: [usize; D],
    slots: usize,
    slice_len: usize,
    row_len: usize,
}

impl<const D: usize> Slab<D> {
    /// A window of so many slices.
    pub fn new(lattice: &Lattice<D>, slots: usize) -> Self {
        let (slots, slice_len) = (slots.min(lattice.slices()), lattice.slice_len());
        let mut strides = std::array::from_fn(|axis| lattice.axes[axis + 1..].iter().map(|a| a.len).product());
        if slice_len >= BATCH {
            strides[0] = padded::<f64>(slice_len);
        }
        let values = (0..slots.saturating_mul(strides[0])).map(|_| Value(UnsafeCell::new(0.0))).collect();
        let starts = (0..lattice.slices()).map(|slice| (slice % slots * strides[0]) as u32).collect();
        Self { values, starts, strides, slots, slice_len, row_len: lattice.row_len() }
    }

    /// Reads some slices of a field, in the place of those that are a window's length before them, and sets their signs.
    ///
    /// # Safety
    ///
    /// No other thread may read the old slices or the new ones until this returns.
    #[inline(never)]
    pub unsafe fn load(
        &self,
        mut slices: Range<usize>,
        field: &dyn Source<f64>,
        level: f64,
        signs: &mut Signs,
    ) -> Result<(), Error> {
        while !slices.is_empty() {
            let first = slices.start;
            let count = BATCH.div_ceil(self.slice_len).min(slices.len()).min(self.slots - first % self.slots);
            let cells = &self.values[self.offset(0, first)..][..count * self.slice_len];
            // SAFETY: these are doubles in cells, which the caller keeps for this thread.
            let values = unsafe { std::slice::from_raw_parts_mut(cells.as_ptr() as *mut f64, cells.len()) };
            field.read(first * self.slice_len, values);
            for (row, values) in (first * (self.slice_len / self.row_len)..).zip(values.chunks_mut(self.row_len)) {
                if level != 0.0 {
                    values.iter_mut().for_each(|value| *value -= level);
                }
                signs.classify(row, values)?;
            }
            slices.start += count;
        }
        Ok(())
    }

    /// What one axis adds to a node's place in [`Self::values`].
    #[inline(always)]
    pub fn offset(&self, axis: usize, index: usize) -> usize {
        match axis {
            0 => *at(&self.starts, index) as usize,
            _ if axis == D - 1 => index,
            _ => index * self.strides[axis],
        }
    }

    #[inline(always)]
    pub fn set(&mut self, place: usize, value: f64) {
        *at_mut(&mut self.values, place).0.get_mut() = value;
    }

    #[inline(always)]
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    #[inline(always)]
    pub fn value(&self, node: [usize; D]) -> f64 {
        at(&self.values, (0..D).map(|axis| self.offset(axis, node[axis])).sum()).get()
    }
}
