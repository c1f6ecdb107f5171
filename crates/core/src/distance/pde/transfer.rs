//! Moves a whole field between the caller and an array in a [`Layout`].

use crate::Error;
use crate::distance::LevelSetOptions;
use crate::grid::signs::Signs;
use crate::grid::{BATCH, Layout, RowWriter, Sink, Source};
use crate::simd::{Real, Vector, hoisted, load, store};

/// Loads the field less its level, and returns its signs.
pub fn read<T: Real>(layout: &Layout, field: &dyn Source<f64>, level: f64, values: &mut [T]) -> Result<Signs, Error> {
    let (rows, len) = (layout.rows(), layout.lattice.row_len());
    let mut signs = Signs::new(rows, len);
    let batch = BATCH.div_ceil(len);
    let mut buffer = vec![0.0; batch * len];
    for first in (0..rows).step_by(batch) {
        let buffer = &mut buffer[..batch.min(rows - first) * len];
        field.read(first * len, buffer);
        for (row, given) in (first..).zip(buffer.chunks_mut(len)) {
            narrow(given, level, &mut values[layout.row_start(row).place..][..len]);
            signs.classify(row, given)?;
        }
    }
    Ok(signs)
}

#[inline(never)]
fn narrow<T: Real>(given: &mut [f64], level: f64, into: &mut [T]) {
    if level != 0.0 {
        given.iter_mut().for_each(|value| *value = T::from_f64(*value - level).to_f64());
    }
    match T::LANES {
        2 => into.copy_from_slice(bytemuck::cast_slice(given)),
        _ => into.iter_mut().zip(given).for_each(|(into, value)| *into = T::from_f64(*value)),
    }
}

pub fn classify<T: Real>(layout: &Layout, values: &[T]) -> Signs {
    let len = layout.lattice.row_len();
    let (mut signs, mut buffer) = (Signs::new(layout.rows(), len), vec![0.0; len]);
    for row in 0..layout.rows() {
        buffer.iter_mut().zip(&values[layout.row_start(row).place..]).for_each(|(wide, value)| *wide = value.to_f64());
        assert!(signs.classify(row, &buffer).is_ok(), "relaxation keeps values finite");
    }
    signs
}

pub fn write<T: Real>(layout: &Layout, values: &[T], options: LevelSetOptions, sink: &mut dyn Sink<T>) {
    let len = layout.lattice.row_len();
    let mut writer = RowWriter::new(sink, len);
    for row in 0..layout.rows() {
        let values = &values[layout.row_start(row).place..][..len.next_multiple_of(T::LANES)];
        finish_row(values, layout.lattice.unit, &options, writer.next_row());
    }
    writer.flush();
}

#[inline(never)]
fn finish_row<T: Real>(values: &[T], unit: f64, options: &LevelSetOptions, into: &mut [T]) {
    let flip = if options.inside_above { -0.0 } else { 0.0 };
    let [unit, smallest, band, sign_bit, flip, zero] =
        [unit, options.smallest, options.band, -0.0, flip, 0.0].map(|value| hoisted(T::from_f64(value)));
    for (values, into) in values.chunks_exact(T::LANES).zip(into.chunks_exact_mut(T::LANES)) {
        let value = load(values, 0);
        let size = (value.abs() * unit).fast_max(smallest).fast_min(band);
        store(into, 0, size.or(value.and(sign_bit).xor(flip)).and(zero.simd_lt(value.abs())));
    }
}
