//! Narrows down which sites can be the nearest to some node of a box.
//!
//! Take the site that is nearest to the centre of the box. Any other site can be dropped if the whole box lies on the
//! first one's side of their bisector. This is the filtering step of Kanungo et al., IEEE Trans. PAMI 24 (2002). It runs
//! in single precision, with a margin for rounding, so it may keep a site too many but never drops the nearest.

use crate::distance::closest_point::surface::Site;
use crate::grid::Lattice;
use crate::simd::{at, dot, each, fast_max, grow, hoisted, span_mut, transpose_words};
use wide::{f32x4, i32x4, u8x16, u32x4};

/// A box is cut in two along every axis but the first, which gives at most this many parts.
pub const MAX_PARTS: usize = 4;

/// Where [`Site::NONE`] is put, which pads every list to a multiple of four. Its squared distance is still finite.
const NOWHERE: f32 = 1e18;

/// Positions here are at most 2, so each is rounded by at most 2⁻²⁴. This is sixteen times that, which covers the rounding
/// of two sites and a centre along three axes, and of the sums that are made of them.
const ROUNDING: f64 = 1.0 / (1 << 20) as f64;

/// For each set of lanes, the byte shuffle that moves those lanes to the front.
static PACK_LANES: [[u8; 16]; 16] = {
    let mut shuffles = [[0; 16]; 16];
    let mut lanes = 0;
    while lanes < 16 {
        let (mut from, mut to) = (0, 0);
        while from < 16 {
            shuffles[lanes][to] = from as u8;
            to += lanes >> (from / 4) & 1;
            from += 1;
        }
        lanes += 1;
    }
    shuffles
};

/// The extent of a box along one axis.
#[derive(Clone, Copy)]
pub struct Interval {
    pub centre: f64,
    pub half_width: f64,
}

/// Four sites of the list that is being filtered.
#[derive(Clone, Copy)]
struct FourSites<const D: usize> {
    sites: u32x4,
    position: [f32x4; D],
    /// The squared distances to the centre of each part.
    squares: [f32x4; MAX_PARTS],
}

/// The sites in single precision.
pub struct Points {
    /// The position of each site, times `scale`.
    positions: Vec<[f32; 4]>,
    /// A power of two that makes the grid at most 1 long.
    scale: f64,
}

impl Points {
    pub fn new<const D: usize>(lattice: &Lattice<D>, sites: &[&Site<D>]) -> Self {
        Self::around([0.0; D], lattice.axes.iter().map(|axis| axis.period()).fold(1.0, fast_max), sites)
    }

    /// Positions count from `origin`, from which no node is further than `longest` along any axis, and no site twice that.
    pub fn around<const D: usize>(origin: [f64; D], longest: f64, sites: &[&Site<D>]) -> Self {
        let scale = 1.0 / power_of_two_above(longest);
        let scaled =
            |site: &&Site<D>| each(|axis| site.position.get(axis).map_or(0.0, |x| ((x - origin[axis]) * scale) as f32));
        Self { positions: std::iter::once([NOWHERE; 4]).chain(sites[1..].iter().map(scaled)).collect(), scale }
    }
}

pub struct Filter<'a, const D: usize> {
    points: &'a [[f32; 4]],
    scale: f64,
    quads: Vec<FourSites<D>>,
    count: usize,
    /// The two halves of the current box along each axis.
    halves: [[Interval; 2]; D],
    /// For each part, the place in the list of a site that is nearest to its centre, or nearly so.
    references: [usize; MAX_PARTS],
}

impl<'a, const D: usize> Filter<'a, D> {
    pub const PARTS: usize = 1 << (D - 1);

    pub fn new(Points { positions: points, scale }: &'a Points) -> Self {
        let halves = [[Interval { centre: 0.0, half_width: 0.0 }; 2]; D];
        Self { points, scale: *scale, quads: Vec::new(), count: 0, halves, references: [0; MAX_PARTS] }
    }

    /// Which half of the box a part takes along an axis.
    #[inline(always)]
    pub fn half(part: usize, axis: usize) -> usize {
        part >> (D - 1 - axis) & 1
    }

    /// Takes the list of a box, and measures from each of its sites to the centre of each part.
    #[inline(never)]
    pub fn load(&mut self, list: &[[u32; 4]], halves: [[Interval; 2]; D]) {
        if self.quads.len() < list.len() {
            let zero = f32x4::ZERO;
            grow(
                &mut self.quads,
                list.len(),
                FourSites { sites: u32x4::ZERO, position: [zero; D], squares: [zero; MAX_PARTS] },
            );
        }
        (self.count, self.halves) = (list.len(), halves);
        let centres: [[f32x4; 2]; D] =
            each(|axis| each(|half| hoisted((halves[axis][half].centre * self.scale) as f32)));

        // The low bits of each square give way to the number of its quad, so that a minimum also says where it was.
        let number_bits = list.len().next_power_of_two() as i32 - 1;
        let (square_bits, one) = std::hint::black_box((i32x4::splat(!number_bits), i32x4::ONE));
        let (mut lowest, mut number) = ([i32x4::splat(i32::MAX); MAX_PARTS], i32x4::ZERO);
        let points = self.points;
        let quads = span_mut(&mut self.quads, 0, list.len());
        for index in 0..list.len() {
            let (sites, quad) = (&list[index], &mut quads[index]);
            let position: [f32x4; 4] =
                bytemuck::cast(transpose_words(each(|lane| bytemuck::cast(*at(points, sites[lane] as usize)))));
            (quad.sites, quad.position) = (u32x4::from_array(*sites), each(|axis| position[axis]));
            for part in 0..Self::PARTS {
                let offset: [f32x4; D] = each(|axis| position[axis] - centres[axis][Self::half(part, axis)]);
                quad.squares[part] = dot(offset, offset);
                lowest[part] = lowest[part].min(bytemuck::cast::<_, i32x4>(quad.squares[part]) & square_bits | number);
            }
            number += one;
        }
        for part in 0..Self::PARTS {
            let [a, b, c, d] = lowest[part].to_array();
            let pairs = lowest[part].min(i32x4::from_array([c, d, a, b]));
            let [a, b, c, d] = pairs.to_array();
            let least = pairs.min(i32x4::from_array([b, a, d, c]));
            let lane = lowest[part].simd_eq(least).to_bitmask().trailing_zeros() as usize;
            self.references[part] = 4 * (least.to_array()[0] & number_bits) as usize + lane;
        }
    }

    /// The distance from the centre of a part to its corners.
    #[inline(always)]
    fn radius(&self, part: usize) -> f64 {
        let half_widths: [f64; D] = each(|axis| self.halves[axis][Self::half(part, axis)].half_width);
        dot(half_widths, half_widths).sqrt()
    }

    /// Bounds the distance from any node of a part to its nearest site, from below and from above.
    #[inline(always)]
    pub fn bounds(&self, part: usize) -> [f64; 2] {
        let reference = self.references[part];
        let square = f64::from(at(&self.quads, reference / 4).squares[part].as_array()[reference % 4]);
        // The bits that gave way to the quad's number may have hidden a nearer site.
        let doubt = self.count as f64 * f64::from(2.0 * f32::EPSILON);
        let (distance, slack) = (square.sqrt() / self.scale, self.radius(part) + ROUNDING / self.scale);
        [distance * (1.0 - doubt) - slack, distance + slack]
    }

    /// Writes the sites that a part needs, none of whose nodes is further than `furthest` from its nearest site. Those
    /// beyond `reach` of all its nodes may be left out. Returns their number.
    /// `kept` must have room for four more than were loaded, and is padded with zeros.
    #[inline(never)]
    pub fn keep(&self, part: usize, [furthest, reach]: [f64; 2], kept: &mut [u32]) -> usize {
        let (quads, part) = (&self.quads[..self.count], part % MAX_PARTS);
        let (quad, lane) = (at(quads, self.references[part] / 4), self.references[part] % 4);
        let reference: [f32x4; D] = each(|axis| f32x4::splat(quad.position[axis].as_array()[lane]));
        let widths: [f32x4; D] =
            each(|axis| hoisted((2.0 * self.scale * self.halves[axis][Self::half(part, axis)].half_width) as f32));
        let margin = (2.0 * ROUNDING * self.scale * furthest) as f32;
        let nearest = quad.squares[part].as_array()[lane];
        let limit = hoisted(nearest + margin);
        let within_reach = (((reach + self.radius(part)) * self.scale + ROUNDING) as f32).powi(2);
        let within_reach = hoisted(if within_reach < nearest { nearest } else { within_reach });
        let (mut count, magnitude) = (0, hoisted(f32::from_bits(u32::MAX >> 1)));
        for quad in quads {
            // This is the most that a site gains on the reference between the centre and a corner.
            let gain = dot(widths, each(|axis| (quad.position[axis] - reference[axis]) & magnitude));
            let lanes = quad.squares[part].simd_le((limit + gain).fast_min(within_reach)).to_bitmask() as usize;
            let packed = bytemuck::cast::<_, u8x16>(quad.sites).shuffle_zeroing(bytemuck::cast(PACK_LANES[lanes % 16]));
            span_mut(kept, count, 4).copy_from_slice(&bytemuck::cast::<_, [u32; 4]>(packed));
            count += lanes.count_ones() as usize;
        }
        span_mut(kept, count, 4).fill(0);
        count
    }
}

/// A power of two that is above a positive value, and at most twice it.
#[inline(always)]
pub fn power_of_two_above(value: f64) -> f64 {
    2.0 * f64::from_bits(value.to_bits() >> 52 << 52)
}
