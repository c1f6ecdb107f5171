//! Sites: the points where the interface meets a grid line, each with a tangent disc.

use super::disc;
use super::star::Star;
use crate::grid::{Lattice, Slab};
use crate::simd::{at, dot, each, least, most};
use crate::stencil::Line;

#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
pub struct Site<const D: usize> {
    /// The position, and a unit normal or zero.
    pub geometry: [[f64; D]; 2],
    /// The disc's extent along each axis; zero for a bare point.
    pub radii: [f32; D],
    /// The offset to a sharp corner nearby, in steps of [`TIP_STEP`] of [`Self::cell`]; zero if there is none.
    tip: [i8; D],
    /// The axis in the low two bits, then [`SMOOTH`] and [`HAS_TIP`]. Packing keeps a site to one cache line.
    flags: u8,
}

const SMOOTH: u8 = 4;
const HAS_TIP: u8 = 8;
const TIP_STEP: f64 = 1.0 / 50.0;

/// A factor that brings values of this size near 1, so that their squares neither overflow nor vanish.
#[inline(always)]
pub fn scale_for(size: f64) -> f64 {
    1.0 / most(size, 1e-300)
}

#[inline(always)]
fn length<const D: usize>(vector: [f64; D]) -> f64 {
    dot(vector, vector).sqrt()
}

/// The unit vector, or `None` if there is no direction.
#[inline(always)]
pub fn direction<const D: usize>(vector: [f64; D]) -> Option<[f64; D]> {
    let length = length(vector);
    if length.is_normal() { Some(each(|axis| vector[axis] / length)) } else { None }
}

impl<const D: usize> Site<D> {
    /// Stands for no site: it is further than any real one, yet its squared distance is finite.
    pub const NONE: Self = Self { geometry: [[1e100; D], [0.0; D]], radii: [0.0; D], tip: [0; D], flags: 0 };

    #[inline(always)]
    pub fn new(position: [f64; D], normal: [f64; D], radii: [f32; D], axis: usize, smooth: bool) -> Self {
        Self { geometry: [position, normal], radii, tip: [0; D], flags: axis as u8 | if smooth { SMOOTH } else { 0 } }
    }

    /// The length of a site in a message.
    pub const WORDS: usize = 3 * D;

    pub fn encode(&self, message: &mut Vec<u64>) {
        for axis in 0..D {
            let small = u64::from(self.radii[axis].to_bits()) << 16
                | u64::from(self.tip[axis] as u8) << 8
                | u64::from(self.flags);
            message.extend([self.geometry[0][axis].to_bits(), self.geometry[1][axis].to_bits(), small]);
        }
    }

    pub fn decode(words: &[u64]) -> Self {
        Self {
            geometry: each(|part| each(|axis| f64::from_bits(words[3 * axis + part]))),
            radii: each(|axis| f32::from_bits((words[3 * axis + 2] >> 16) as u32)),
            tip: each(|axis| (words[3 * axis + 2] >> 8) as i8),
            flags: words[2] as u8,
        }
    }

    /// The one axis along which the site may lie between nodes.
    pub fn axis(&self) -> usize {
        usize::from(self.flags % 4)
    }

    /// Whether the field around it is smooth enough to trust a cubic.
    #[inline(always)]
    pub fn is_smooth(&self) -> bool {
        self.flags & SMOOTH != 0
    }

    #[inline(always)]
    pub fn has_tip(&self) -> bool {
        self.flags & HAS_TIP != 0
    }

    #[inline(always)]
    pub fn tip(&self) -> [f64; D] {
        let cell = self.cell();
        each(|axis| f64::from(self.tip[axis]) * TIP_STEP * cell[axis])
    }

    /// Takes the offset in units of [`Self::cell`].
    pub fn set_tip(&mut self, offset: [f64; D]) {
        self.tip = offset.map(|cells| (cells / TIP_STEP).round() as i8);
        self.flags |= if self.tip == [0; D] { 0 } else { HAS_TIP };
    }

    /// Roughly the widths of the cells around the site; exactly so where they are equal.
    #[inline(always)]
    pub fn cell(&self) -> [f64; D] {
        each(|axis| f64::from(self.radii[axis]) * (2.0 / (D as f64).sqrt()))
    }

    #[inline(always)]
    pub fn pair(sites: &[Self], numbers: [u32; 2]) -> [&Self; 2] {
        [at(sites, numbers[0] as usize), at(sites, numbers[1] as usize)]
    }

    #[inline(always)]
    pub fn position(&self) -> &[f64; D] {
        &self.geometry[0]
    }

    /// The site on a node whose value is zero. There is none if all its neighbours are zero too.
    #[inline(never)]
    pub fn on_node(lattice: &Lattice<D>, slab: &Slab<D>, node: [usize; D]) -> Option<Self> {
        let (mut lowest, mut highest, mut size) = (0.0, 0.0, 0.0);
        for axis in 0..D {
            let line = Line::through(lattice, slab, node, axis, 1.0);
            for value in [line.value(node[axis] as i32 - 1), line.value(node[axis] as i32 + 1)] {
                (lowest, highest) = (least(lowest, value), most(highest, value));
                size = if value.is_finite() { most(size, value.abs()) } else { size };
            }
        }
        if lowest == highest {
            return None;
        }
        let position = lattice.position(node);
        let star = Star::new(lattice, slab, node, scale_for(size));
        let wide = star.widen();
        let smooth = wide.is_smooth(length(star.gradient));
        // Where the field touches zero without crossing it, as at the corner of a box, there is no tangent.
        let crosses = lowest < 0.0 && highest > 0.0;
        Some(match direction(wide.gradient()) {
            Some(normal) if crosses => Self::new(position, normal, disc::radii(star.widths), 0, smooth),
            _ => Self { geometry: [position, [0.0; D]], ..Self::NONE },
        })
    }
}
