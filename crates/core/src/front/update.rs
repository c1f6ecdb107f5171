//! The stages of a step, in Shu and Osher's form: each is an Euler step, blended with the field at the start.
//!
//! A stage works in place. A chunk's new values are written as soon as no later chunk can see them, while they are still
//! in the cache, so only the rates of a few slices are held at a time.

use super::band::{CHUNK, Quad};
use super::field::Field;
use super::scheme::REACH;
use super::transport::Chunk;
use crate::grid::ones;
use crate::simd::{Real, Vector, hoisted, load, span_mut, store};
use wide::u32x4;

/// `−φ_t` at the nodes of a chunk.
pub type Rates<T> = [[T; 4]; CHUNK];

pub struct Update<T> {
    /// The band's values at the start of the step, if that has begun.
    start: Vec<[T; 4]>,
    begun: bool,
    /// A ring of the chunks that are waiting to be written. The rest of it is zero.
    waiting: Vec<Rates<T>>,
    /// The largest magnitude before clamping in the last stage, or infinity if one was not finite.
    pub largest: f64,
}

impl<T: Real> Update<T> {
    pub fn new() -> Self {
        Self { start: Vec::new(), begun: false, waiting: vec![[[T::ZERO; 4]; CHUNK]], largest: 0.0 }
    }

    /// Takes an Euler step, and gives it this `weight` in the blend with the start. `add_rates` is given each chunk's number.
    pub fn stage(
        &mut self,
        field: &mut Field<T>,
        dt: f64,
        weight: f64,
        add_rates: impl Fn(usize, &Chunk<T>, &mut Rates<T>),
    ) {
        let first = !std::mem::replace(&mut self.begun, true);
        let factors =
            [(dt / field.layout.lattice.unit).min(T::SAFE[1] * T::SAFE[1]), weight, field.width].map(T::from_f64);
        let (chunks, reach) = (field.band.chunks.len(), REACH * field.layout.strides.iter().sum::<usize>() + 4);
        self.start.resize(field.band.quads.len(), [T::ZERO; 4]);
        self.largest = 0.0;
        let mut written = 0;
        for number in 0..=chunks {
            let seen_from = field
                .band
                .quads
                .get(number * CHUNK)
                .map_or(usize::MAX, |quad| (quad.place as usize).saturating_sub(reach));
            while written < number
                && (number == chunks || (field.band.quads[(written + 1) * CHUNK - 1].place as usize) < seen_from)
            {
                let (slot, from) = (written % self.waiting.len(), written * CHUNK);
                let (quads, start) = (&field.band.quads[from..], &mut self.start[from..]);
                let largest = write(&mut field.values, quads, &mut self.waiting[slot], start, first, factors);
                (self.largest, written) = (self.largest.max(largest), written + 1);
            }
            if number < chunks {
                let (chunk, rates) = (field.chunk(number), self.room(written, number));
                add_rates(number, &chunk, rates);
                // The lanes past the end of a row are ghosts.
                ones(0, chunk.marks.overhangs)
                    .for_each(|quad| rates[quad][field.layout.lattice.row_len() % 4..].fill(T::ZERO));
            }
        }
        field.band.fill_ghosts(&mut field.values);
    }

    /// The rates of a chunk, given the first that is still waiting.
    fn room(&mut self, oldest: usize, number: usize) -> &mut Rates<T> {
        let len = self.waiting.len();
        if number - oldest == len {
            self.waiting.resize(2 * len, [[T::ZERO; 4]; CHUNK]);
            (oldest..number).for_each(|chunk| self.waiting.swap(chunk % len, chunk % (2 * len)));
        }
        let slot = number % self.waiting.len();
        &mut self.waiting[slot]
    }

    /// Ends the step.
    pub fn keep(&mut self) {
        self.begun = false;
    }

    /// Returns to the start of the step.
    pub fn undo(&mut self, Field { values, band, .. }: &mut Field<T>) {
        if std::mem::take(&mut self.begun) {
            for (quad, start) in band.quads.iter().zip(&self.start) {
                values[quad.place as usize..][..4].copy_from_slice(start);
            }
            band.fill_ghosts(values);
        }
    }
}

/// Writes a chunk and clears its rates, saving its values in `start` if this is the `first` stage. Returns the largest
/// magnitude before clamping, or infinity if any is not finite.
#[inline(never)]
fn write<T: Real>(
    values: &mut [T],
    quads: &[Quad],
    rates: &mut Rates<T>,
    start: &mut [[T; 4]],
    first: bool,
    factors: [T; 3],
) -> f64 {
    let ([step, weight, high], low, zero) = (factors.map(hoisted), hoisted(-factors[2]), T::Vector::splat(T::ZERO));
    // As integers, magnitudes keep their order, and NaN is above them all. Half of an `f64` is close enough.
    let (mut largest, magnitude) = (u32x4::ZERO, std::hint::black_box(u32x4::splat(u32::MAX >> 1)));
    for ((quad, rates), start) in quads.iter().zip(rates).zip(start) {
        let values = span_mut(values, quad.place as usize, 4);
        if first {
            start.copy_from_slice(values);
        }
        for lane in (0..4).step_by(T::LANES) {
            let origin = load(start, lane);
            let next = origin + weight * ((load(values, lane) - origin) - step * load(rates, lane));
            largest = largest.max(bytemuck::cast::<_, u32x4>(next) & magnitude);
            store(values, lane, next.fast_min(high).fast_max(low));
            store(rates, lane, zero);
        }
    }
    let size = |lane: &T| if lane.to_f64().is_nan() { f64::INFINITY } else { lane.to_f64() };
    bytemuck::cast_slice::<_, T>(&[largest]).iter().map(size).fold(0.0, f64::max)
}
