//! The WENO5 loops of a front, for a caller's own array in single precision.

use super::band::{CHUNK, Marks, Quad};
use super::metrics::Metrics;
use super::schemes::SchemeName;
use super::transport::{AdvectingVelocity, Chunk, Kernel};
use crate::simd::each;
use wide::f32x4;

pub struct Upwind {
    metrics: Metrics<f32>,
    kernel: Kernel<f32>,
}

impl Upwind {
    /// The most quads of nodes that one call takes.
    pub const MAX_QUADS: usize = CHUNK;

    /// The lists start with those of the axes that there are.
    pub fn new(dimensions: usize, strides: [usize; 3], spacing: [f64; 3]) -> Self {
        let own = |axis: usize| (axis + dimensions) % 3;
        let metrics = Metrics {
            axes: 3 - dimensions..3,
            strides: each(|axis| strides[own(axis)]),
            stretched: [false; 3],
            inverse_widths: [0, 1, 2].map(|axis| vec![spacing[own(axis)].recip() as f32]),
        };
        Self { metrics, kernel: SchemeName::Weno5.kernel() }
    }

    /// Adds `u·∇v` to the `rates` of consecutive quads of the `values` v, from the place `first` on. `velocity` is given an
    /// axis, and returns that component of u as a function of a quad's number.
    #[inline(always)]
    pub fn add<U: Fn(usize) -> f32x4>(
        &self,
        values: &[f32],
        first: usize,
        velocity: impl Fn(usize) -> U,
        rates: &mut [[f32; 4]],
    ) {
        let (count, axes) = (rates.len().min(CHUNK), self.metrics.axes.clone());
        let quads: [Quad; CHUNK] = std::array::from_fn(|k| Quad { place: (first + 4 * k) as u32, index: [0; 3] });
        let marks = Marks { follows: u64::MAX, ..Marks::default() };
        let (chunk, mut speeds) =
            (Chunk { metrics: &self.metrics, values, quads: &quads[..count], marks }, [[0.0; 4]; CHUNK]);
        for (axis, padded) in axes.enumerate() {
            // A bit for each quad with a lane whose sign bit is clear, and for each with one whose sign bit is set.
            let (component, mut sides) = (velocity(axis), [0u64; 2]);
            for k in (0..count).rev() {
                let speed = component(k);
                let signs = u64::from(speed.to_bitmask());
                sides = [2 * sides[0] + ((30 - signs) >> 4), 2 * sides[1] + ((15 + signs) >> 4)];
                speeds[k] = speed.to_array();
            }
            (0..2).for_each(|side| {
                (self.kernel)(&chunk, padded, side, AdvectingVelocity { values: &speeds, sides }, rates)
            });
        }
    }
}
