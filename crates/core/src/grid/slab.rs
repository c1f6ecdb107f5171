use super::stream::BATCH;
use super::{Lattice, Source, padded};

/// A window of consecutive slices that moves forward through a field, holding its values less a level.
pub struct Slab<'a, const D: usize> {
    source: &'a dyn Source<f64>,
    level: f64,
    /// Slice `i` is in slot `i & slot_mask`.
    values: Vec<f64>,
    slot_mask: usize,
    strides: [usize; D],
    slices: usize,
    slice_len: usize,
    /// How many slices one read fetches: a power of two.
    batch: usize,
    loaded: usize,
}

impl<'a, const D: usize> Slab<'a, D> {
    /// A window that holds at least `reach` slices on both sides of the current one.
    pub fn new(lattice: &Lattice<D>, source: &'a dyn Source<f64>, level: f64, reach: usize) -> Self {
        let (slices, slice_len) = (lattice.slices(), lattice.slice_len());
        // Across a periodic seam the window would need slices that an in-place result has overwritten.
        let reach = if lattice.axes[0].periodic { slices } else { reach.min(slices) };
        let batch = BATCH.div_ceil(slice_len).next_power_of_two();
        let slots = (2 * reach).saturating_add(batch).checked_next_power_of_two().unwrap_or(usize::MAX);
        let (slots, slot_mask) = if slots < slices { (slots, slots - 1) } else { (slices, usize::MAX) };
        let mut strides = std::array::from_fn(|axis| lattice.axes[axis + 1..].iter().map(|a| a.len).product());
        if batch == 1 {
            strides[0] = padded::<f64>(slice_len);
        }
        let values = vec![0.0; slots * strides[0]];
        Self { source, level, values, slot_mask, strides, slices, slice_len, batch, loaded: 0 }
    }

    /// Makes slices up to `last` available.
    pub fn load_through(&mut self, last: usize) {
        while self.loaded <= last.min(self.slices - 1) {
            let (slot, count) = (self.offset(0, self.loaded), self.batch.min(self.slices - self.loaded));
            let values = &mut self.values[slot..][..count * self.slice_len];
            self.source.read(self.loaded * self.slice_len, values);
            if self.level != 0.0 {
                values.iter_mut().for_each(|value| *value -= self.level);
            }
            self.loaded += count;
        }
    }

    /// Leaves out the slices before `slice`. None may have been loaded yet.
    pub fn start_at(&mut self, slice: usize) {
        self.loaded = slice / self.batch * self.batch;
    }

    /// What one axis adds to a node's place in [`Self::values`].
    #[inline(always)]
    pub fn offset(&self, axis: usize, index: usize) -> usize {
        match axis {
            0 => (index & self.slot_mask) * self.strides[0],
            _ if axis == D - 1 => index,
            _ => index * self.strides[axis],
        }
    }

    #[inline(always)]
    pub fn place(&self, node: [usize; D]) -> usize {
        (0..D).map(|axis| self.offset(axis, node[axis])).sum()
    }

    #[inline(always)]
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}
