//! What moves the front, and its values on the band.

use super::band::{Band, CHUNK};
use super::metrics::{Metrics, vectors};
use super::schemes::kernels_for;
use super::sources;
use super::transport::{AdvectingVelocity, Chunk, Kernel, sides};
use crate::grid::Layout;
use crate::simd::{Real, Vector, at, at_mut, dot, each, hoisted, load};

/// How a component of the velocity, or the normal speed, is given.
#[derive(Default)]
pub enum Given {
    #[default]
    Nothing,
    Constant(f64),
    /// In C order.
    PerNode(Vec<f64>),
    /// The caller gives its values in every stage.
    Callback,
}

/// In the caller's units.
#[derive(Default)]
pub struct Motion {
    /// For each axis of the grid.
    pub velocity: [Given; 3],
    pub normal_speed: Given,
    pub curvature: f64,
}

/// The parts of a motion that a callback can give.
#[derive(Clone, Copy, PartialEq)]
pub enum MotionKind {
    Velocity,
    NormalSpeed,
}

/// A quantity with its values on the band: none, one chunk that serves them all, or an entry for each quad.
#[derive(Default)]
pub struct Term<T> {
    pub given: Given,
    pub values: Vec<[T; 4]>,
    /// For each chunk, which ways it points.
    sides: Vec<[u64; 2]>,
    /// For each chunk, a bit for each quad beside a sharp source. Empty unless [`Self::find_sources`] was called.
    pub sources: Vec<u64>,
}

impl<T: Real> Term<T> {
    pub fn new(given: Given) -> Self {
        let values = if let Given::Constant(value) = given { vec![[T::from_f64(value); 4]; CHUNK] } else { Vec::new() };
        Self { given, sides: values.chunks(CHUNK).map(sides).collect(), values, sources: Vec::new() }
    }

    pub fn is_absent(&self) -> bool {
        matches!(self.given, Given::Nothing)
    }

    pub fn varies(&self) -> bool {
        matches!(self.given, Given::PerNode(_) | Given::Callback)
    }

    /// The values for a chunk, and perhaps more.
    pub fn part(&self, chunk: usize) -> &[[T; 4]] {
        if self.varies() { &self.values[chunk * CHUNK..] } else { &self.values }
    }

    /// The same as a velocity, for the `wanted` quads.
    pub fn advecting(&self, chunk: usize, wanted: u64) -> AdvectingVelocity<'_, T> {
        AdvectingVelocity {
            values: self.part(chunk),
            sides: self.sides[if self.varies() { chunk } else { 0 }].map(|side| side & wanted),
        }
    }

    /// Adds the term that it makes as the velocity along an axis, to the rates of the chunk with this number.
    pub fn add_transport(&self, number: usize, chunk: &Chunk<T>, axis: usize, kernel: Kernel<T>, rates: &mut [[T; 4]]) {
        for (kernel, wanted) in kernels_for(chunk, kernel, *self.sources.get(number).unwrap_or(&0)) {
            (0..2).for_each(|side| kernel(chunk, axis, side, self.advecting(number, wanted), rates));
        }
    }

    /// Must follow a change of its values.
    #[inline(never)]
    pub fn find_sides(&mut self) {
        self.sides.clear();
        self.sides.extend(self.values.chunks(CHUNK).map(sides));
    }

    /// Notes its sharp sources, as the velocity along an axis.
    pub fn find_sources(&mut self, layout: &Layout, band: &Band, axis: usize) {
        // A callback may not have given values for this band yet.
        if self.varies() && self.values.len() == band.quads.len() {
            self.sources = sources::find(layout, band, axis, &self.values, &self.sides);
        }
    }

    /// Makes it zero on the band.
    pub fn reset(&mut self, band: &Band) {
        self.values.clear();
        self.values.resize(band.quads.len(), [T::ZERO; 4]);
    }

    /// Gives some nodes of the band one in every `stride` of the answers, and the others zero.
    #[inline(never)]
    pub fn scatter(&mut self, band: &Band, nodes: &[u32], answers: &[f64], stride: usize) {
        self.reset(band);
        let values = self.values.as_flattened_mut();
        for (number, &node) in nodes.iter().enumerate() {
            *at_mut(values, node as usize) = T::from_f64(*at(answers, number * stride));
        }
        self.find_sides();
    }

    /// Takes the values at the band's nodes, if it is given for each node.
    #[inline(never)]
    pub fn gather(&mut self, layout: &Layout, band: &Band) {
        let Given::PerNode(given) = &self.given else { return };
        self.values.resize(band.quads.len(), [T::ZERO; 4]);
        for (quad, values) in band.quads.iter().zip(&mut self.values) {
            let index = quad.index.map(|index| index as usize);
            let row = &given[layout.lattice.flat_index(index)..][..layout.lattice.row_len() - index[2]];
            *values = match row.first_chunk::<4>() {
                Some(whole) => whole.map(T::from_f64),
                None => std::array::from_fn(|lane| row.get(lane).map_or(T::ZERO, |&value| T::from_f64(value))),
            };
        }
        self.find_sides();
    }
}

/// The largest `Σ |u| / h + |F| √(Σ 1/h²) + 2 b Σ 1/h²` on the band. Euler's step is monotone up to its reciprocal.
#[inline(never)]
pub fn cfl_rate<T: Real>(
    metrics: &Metrics<T>,
    band: &Band,
    velocity: &[Term<T>; 3],
    speed: &Term<T>,
    curvature: T,
) -> f64 {
    let (zero, diffusion) = (T::Vector::splat(T::ZERO), hoisted(curvature + curvature));
    let (stretched, mut largest) = (metrics.stretched.contains(&true), zero);
    let (mut inverses, mut normal, mut diffusive_rate) = ([zero; 3], zero, zero);
    let terms = [&velocity[0], &velocity[1], &velocity[2], speed];
    let uneven = stretched || terms.iter().any(|term| term.varies());
    let nothing = [[T::ZERO; 4]];
    let tables = terms.map(|term| {
        (if term.is_absent() { &nothing[..] } else { &term.values }, if term.varies() { usize::MAX } else { 0 })
    });
    for (quad, lane, first) in vectors::<T>(&band.quads[..band.quads.len().min(if uneven { usize::MAX } else { 1 })]) {
        if stretched || first == 0 {
            for axis in metrics.axes.clone() {
                let [before, after] = metrics.inverse_widths_around(axis, quad, lane);
                inverses[axis] = before.fast_max(after);
            }
            (normal, diffusive_rate) = (dot(inverses, inverses).sqrt(), diffusion * dot(inverses, inverses));
        }
        let [x, y, z, speed] = each(|term| {
            let value = load(at::<[T; 4]>(tables[term].0, (first / 4) & tables[term].1), lane & 2);
            value.fast_max(zero - value)
        });
        largest = largest.fast_max(dot([x, y, z], inverses) + (speed * normal + diffusive_rate));
    }
    -(-largest).min_lane().first().to_f64()
}
