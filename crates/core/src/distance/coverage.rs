//! The signed distance of an anti-aliased image, whose values are the share of each cell that is inside.
//!
//! A straight edge that is no steeper than a diagonal cuts at most two cells of a column, so the sum of their coverage is
//! its exact height. The heights in the columns on either side give its slope. A line that is too thin to cover half a
//! cell is a ridge in the coverage: its width is the sum across it, and its middle the centroid. The same goes for a gap.

use super::facets::Facets;
use crate::grid::{BATCH, Bits, Progress, Sink, Source, ones};
use crate::simd::{at, each, hoisted, load};
use wide::f32x4;

/// The empty cells around the image. A ridge in the last cell reads two, and a facet beyond that cell as many.
const MARGIN: usize = 2;

/// A fainter line is taken for noise, such as resampling leaves. This is its width in cells.
const THINNEST_LINE: f32 = 0.1;

/// The same for a gap. Noise does less harm inside a shape, and the notches of letters are this fine.
const THINNEST_GAP: f32 = 0.025;

/// Two shapes that abut are blended one after the other, which leaves a false gap of up to a quarter of a cell. So a node
/// in a gap that is thinner than this stays inside, this far from the outline.
const SEAM: f32 = 0.3;

/// Within two cells on each side of a thin line, the coverage falls below this share of its own. A blur's does not.
const FALL: f32 = 0.25;

/// A spur, such as a serif, is up to this many cells wide one cell from its tip.
const WIDEST_SPUR: f32 = 2.0;

/// A stroke that spills less than this into the cells beside it is taken to be in the middle of its own.
const SPILL: f32 = 0.05;

#[derive(Clone, Copy)]
pub enum Pixels<'a> {
    /// From 0 to 255. A pixel has this many bytes, of which the last counts.
    Bytes(&'a dyn Source<u8>, usize),
    /// From 0 to this value.
    Numbers(&'a dyn Source<f64>, f64),
}

/// An image of two axes has a first axis of one node, and `first_axis` 1.
pub struct Image<'a> {
    pub pixels: Pixels<'a>,
    pub shape: [usize; 3],
    pub spacing: [f64; 3],
    pub first_axis: usize,
    /// The result has this many more nodes on each side.
    pub padding: usize,
}

struct Coverage {
    values: Vec<f32>,
    strides: [usize; 3],
    /// The place of the result's first node.
    origin: usize,
    first_axis: usize,
}

pub fn image_distance(image: &Image, band: f64, sink: &mut dyn Sink<f32>, progress: &mut Progress) {
    let grown = |by: usize| each(|axis| image.shape[axis] + if axis < image.first_axis { 0 } else { 2 * by });
    let (shape, coverage): ([usize; 3], _) =
        (grown(image.padding), Coverage::read(image, grown(image.padding + MARGIN)));
    let mut facets = Facets::new(each(|axis| shape[axis] as i32).map(|len| 0..len), image.spacing);
    let mut inside = Bits::new(shape[0] * shape[1], shape[2]);
    for row in 0..shape[0] * shape[1] {
        coverage.scan_row([row / shape[1], row % shape[1]], shape[2], &mut facets, inside.row_mut(row));
    }
    drop(coverage);
    let write = if image.first_axis == 0 { Facets::write::<3> } else { Facets::write::<2> };
    write(facets, shape, &inside, band, sink, progress);
}

impl Coverage {
    fn read(image: &Image, shape: [usize; 3]) -> Self {
        let strides = [shape[1] * shape[2], shape[2], 1];
        let diagonal: usize = strides[image.first_axis..].iter().sum();
        // The last vector of a row reads on into the next row.
        let mut values = vec![0.0; shape[0] * strides[0] + 4];
        let ([_, rows, len], count) = (image.shape, image.shape[0] * image.shape[1]);
        let (batch, mut bytes, mut numbers) = ((4 * BATCH).div_ceil(len), Vec::new(), Vec::new());
        for first in (0..count).step_by(batch) {
            let size = batch.min(count - first) * len;
            match image.pixels {
                Pixels::Bytes(source, width) => {
                    bytes.resize(size * width, 0);
                    source.read(first * len * width, &mut bytes);
                }
                Pixels::Numbers(source, _) => {
                    numbers.resize(size, 0.0);
                    source.read(first * len, &mut numbers);
                }
            }
            for (row, from) in (first..).zip((0..size).step_by(len)) {
                let start = (image.padding + MARGIN) * diagonal + row / rows * strides[0] + row % rows * strides[1];
                let into = values[start..start + len].iter_mut();
                let share = |byte: u8| f32::from(byte) / 255.0;
                match image.pixels {
                    Pixels::Bytes(_, 1) => into.zip(&bytes[from..]).for_each(|(to, &byte)| *to = share(byte)),
                    Pixels::Bytes(..) => {
                        let alphas =
                            bytes[4 * from..].as_chunks().0.iter().map(|&pixel| u32::from_le_bytes(pixel) >> 24);
                        into.zip(alphas).for_each(|(to, alpha)| *to = share(alpha as u8));
                    }
                    Pixels::Numbers(_, full) => into.zip(&numbers[from..]).for_each(|(to, x)| *to = (x / full) as f32),
                }
            }
        }
        Self { values, strides, origin: MARGIN * diagonal, first_axis: image.first_axis }
    }

    #[inline(always)]
    fn value(&self, place: usize, by: isize) -> f32 {
        *at(&self.values, place.wrapping_add_signed(by))
    }

    /// Adds the facets of a row, and marks its nodes that are inside.
    #[inline(never)]
    fn scan_row(&self, [slice, row]: [usize; 2], len: usize, facets: &mut Facets, inside: &mut [u64]) {
        let (start, half) = (self.origin + slice * self.strides[0] + row * self.strides[1], hoisted(0.5f32));
        for column in (0..len).step_by(4) {
            let (here, valid) = (load(&self.values, start + column), Bits::first_columns(len - column, 0) as u32 & 15);
            if here.simd_eq(f32x4::ZERO).all() {
                continue;
            }
            let is_in = half.simd_lt(here);
            // Distances from the tone of a node's own side: 0 for a plain cell.
            let faint = |values: f32x4| is_in.select(half + half - values, values);
            let (mut crossed, mut ridges) = (0, 0);
            for axis in self.first_axis..3 {
                let place = start + column;
                let [before, after] = [place - self.strides[axis], place + self.strides[axis]];
                let [before, after] = [before, after].map(|place| faint(load(&self.values, place)));
                // An edge belongs to its node that is inside, which is never in the margin.
                let leaves = [before, after].map(|other| (is_in & half.simd_le(other)).to_bitmask() & valid);
                crossed |= (leaves[0] | leaves[1] << 4) << (8 * axis);
                ridges |=
                    ((before.simd_lt(faint(here)) & after.simd_le(faint(here))).to_bitmask() & valid) << (4 * axis);
            }
            let node = |bit: usize| [slice, row, column + bit % 4].map(|index| index as i32);
            for bit in ones(0, crossed.into()) {
                self.add_edge(node(bit), start + column + bit % 4, bit / 8, if bit & 4 == 0 { -1 } else { 1 }, facets);
            }
            let mut flipped = 0;
            for bit in ones(0, ridges.into()) {
                flipped |= u32::from(self.add_ridge(node(bit), start + column + bit % 4, bit / 4, facets)) << (bit % 4);
            }
            inside[column / 64] |= u64::from((is_in.to_bitmask() ^ flipped) & valid) << (column % 64);
        }
    }

    /// Adds the facet between a node that is inside and its neighbour in a `direction` along an axis.
    #[inline(never)]
    fn add_edge(&self, node: [i32; 3], place: usize, axis: usize, direction: isize, facets: &mut Facets) {
        let step = direction * *at(&self.strides, axis) as isize;
        let (full, empty) = (self.value(place, 0), self.value(place, step));
        let mut slopes = [0.0; 3];
        for other in (self.first_axis..3).filter(|&other| other != axis) {
            let beside = [place - self.strides[other], place, place + self.strides[other]];
            let column = |by: isize| f32x4::from_array(each(|lane| self.value(beside[lane.min(2)], by * step)));
            // The far side of a thin stroke or gap is left out.
            let heights = column(-1).fast_max(column(0)) + column(0) + column(1) + column(2).fast_min(column(1));
            let [before, here, after, _] = heights.to_array();
            slopes[other] = -limited(here - before, after - here);
        }
        slopes[axis] = direction as f32;
        let (behind, beyond) = (self.value(place, -step), self.value(place, 2 * step));
        let offset = if behind > 0.5 && beyond <= 0.5 {
            // Where the coverage falls by less than a half, the edge is blurred or steep, and this is linear interpolation.
            0.5 + 0.5 * (full + empty - 1.0) / if full - empty < 0.5 { full - empty } else { 0.5 }
        } else {
            // A stroke one cell wide has two edges in its cell, and lies towards the side that it spills over. So does a gap.
            let share =
                |own: f32, other: f32| if other > 0.5 { 1.0 } else { (other + SPILL) / (own + other + 2.0 * SPILL) };
            0.5 - (1.0 - full) * share(empty, behind) + empty * share(1.0 - full, 1.0 - beyond)
        };
        facets.add(node, axis, direction as f32 * offset, slopes);
    }

    /// Adds both sides of the thin line or gap that an axis may cross at a node. Returns whether the node is within a line.
    #[inline(never)]
    fn add_ridge(&self, node: [i32; 3], place: usize, axis: usize, facets: &mut Facets) -> bool {
        let (is_gap, stride) = (self.value(place, 0) > 0.5, *at(&self.strides, axis) as isize);
        let faint = |by: isize| if is_gap { 1.0 - self.value(place, by) } else { self.value(place, by) };
        let [before, here, after] = [-stride, 0, stride].map(faint);
        let width = before + here + after;
        let falls = |step: isize| faint(step) < FALL * here || faint(2 * step) < FALL * here;
        // Beside a wide body, a ridge is the crown of a curve. Beside a narrow one it is the tip of a spur.
        let is_body = |by: isize| faint(by) > 0.5 && faint(by - stride) + faint(by) + faint(by + stride) > WIDEST_SPUR;
        let is_edge =
            |&other: &usize| other as isize != stride && (is_body(other as isize) || is_body(-(other as isize)));
        if width < if is_gap { THINNEST_GAP } else { THINNEST_LINE }
            || self.strides[self.first_axis..].iter().any(is_edge)
            || !(falls(stride) && falls(-stride))
        {
            return false;
        }
        let middle = (after - before) / width;
        let is_seam = is_gap && width < SEAM;
        let is_within = middle.abs() < 0.5 * width;
        for side in [-1.0, 1.0] {
            facets.add(node, axis, if is_seam { side * SEAM } else { middle + 0.5 * side * width }, [0.0; 3]);
        }
        // A cell that is mostly covered stays inside, but only just.
        if is_gap && is_within && !is_seam {
            facets.add(node, axis, 0.01, [0.0; 3]);
        }
        is_within && !is_gap
    }
}

/// The mean of two differences, held to twice the smaller. So a corner does not tilt the sides that meet in it.
#[inline(always)]
fn limited(a: f32, b: f32) -> f32 {
    let [size_a, size_b, mean] = [2.0 * a.abs(), 2.0 * b.abs(), 0.5 * (a + b).abs()].map(f32x4::splat);
    let size = size_a.fast_min(size_b).fast_min(mean) & f32x4::ZERO.simd_lt(f32x4::splat(a * b));
    size.to_array()[0].copysign(a)
}
