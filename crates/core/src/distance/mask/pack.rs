//! Reads a mask into one bit per voxel.

use crate::Error;
use crate::grid::{Bits, Source};
use crate::simd::load;
use wide::{f64x2, u8x16};

/// So many bytes of the mask are read at a time, which fit in the first-level cache.
const BATCH_BYTES: usize = 16384;

/// A mask's values. Bytes are the common case, and are compared sixteen at a time.
#[derive(Clone, Copy)]
pub enum Voxels<'a> {
    Bytes(&'a dyn Source<u8>),
    Numbers(&'a dyn Source<f64>),
}

pub fn pack(voxels: Voxels, label: Option<f64>, rows: usize, row_len: usize) -> Result<Bits, Error> {
    let (wanted, flip) = label.map_or((0.0, u64::MAX), |label| (label, 0));
    match voxels {
        Voxels::Bytes(_) if f64::from(wanted as u8) != wanted => Ok(Bits::new(rows, row_len)),
        Voxels::Bytes(source) => pack_with(source, rows, row_len, |bytes| {
            let vectors = bytes.as_chunks::<16>().0.iter().enumerate();
            let equal = vectors.fold(0, |word, (i, &sixteen)| {
                word | u64::from(u8x16::from_array(sixteen).simd_eq(u8x16::splat(wanted as u8)).to_bitmask())
                    << (16 * i)
            });
            (equal ^ flip, 0)
        }),
        Voxels::Numbers(source) => pack_with(source, rows, row_len, |numbers| {
            let (mut equal, mut ordered) = (0, f64x2::ZERO.simd_eq(f64x2::ZERO));
            for i in (0..64).step_by(2) {
                let pair = load(numbers, i);
                equal |= u64::from(pair.simd_eq(f64x2::splat(wanted)).to_bitmask()) << i;
                ordered &= pair.simd_eq(pair);
            }
            let nan =
                if ordered.all() { 0 } else { (0..64).fold(0, |nan, i| nan | u64::from(numbers[i].is_nan()) << i) };
            (equal ^ flip, nan)
        }),
    }
}

/// `classify` gives the inside bits and the NaN bits of 64 values.
fn pack_with<T: Copy + Default>(
    source: &dyn Source<T>,
    rows: usize,
    row_len: usize,
    classify: impl Fn(&[T; 64]) -> (u64, u64),
) -> Result<Bits, Error> {
    let mut bits = Bits::new(rows, row_len);
    let batch = (BATCH_BYTES / size_of::<T>()).div_ceil(row_len).min(rows);
    let mut buffer = vec![T::default(); batch * row_len + 64];
    for first in (0..rows).step_by(batch) {
        let count = batch.min(rows - first);
        source.read(first * row_len, &mut buffer[..count * row_len]);
        for row in 0..count {
            pack_row(&buffer[row * row_len..], row_len, bits.row_mut(first + row), &classify)
                .map_err(|column| Error::NotANumber((first + row) * row_len + column))?;
        }
    }
    Ok(bits)
}

#[inline(never)]
fn pack_row<T>(
    values: &[T],
    len: usize,
    words: &mut [u64],
    classify: &impl Fn(&[T; 64]) -> (u64, u64),
) -> Result<(), usize> {
    for (index, (word, chunk)) in words.iter_mut().zip(values.as_chunks().0).enumerate() {
        let (inside, nan) = classify(chunk);
        let valid = Bits::first_columns(len, index);
        if nan & valid != 0 {
            return Err(64 * index + nan.trailing_zeros() as usize);
        }
        *word = inside & valid;
    }
    Ok(())
}
