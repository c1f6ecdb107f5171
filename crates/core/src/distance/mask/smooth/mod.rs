//! The distance to a smooth surface that leaves the centre of every voxel of a mask on its own side.
//!
//! R. T. Whitaker (2000) and V. Lempitsky (2010) smooth a level set under that constraint. Ours starts as the distance to
//! the voxels' faces, and [`bending`] smooths it in a box around the interface. Its zeros on the grid's edges then become
//! the [`Facets`] that the result is measured to.

mod bending;

use super::{Options, Target, Voxels, pack, transform};
use crate::Error;
use crate::distance::facets::Facets;
use crate::grid::{Axis, Bits, Grid, Progress, Sink, ones};
use crate::simd::{at, at_mut, each, fast_max, fast_min, load};
use bending::{FREE_DEPTH, LevelSet};
use std::ops::Range;

/// Thinner cells than this share of the thickest are smoothed as if they had this width, which bounds the work.
const THINNEST_CELL: f64 = 0.125;

/// With `closed`, all beyond the bounded axes is outside. Otherwise the mask goes on as it is at its edge.
///
/// It is inlined so that it is compiled in the caller's crate, and shares that one's copy of the mask transform.
#[inline(always)]
pub fn smooth_distance(
    grid: &Grid,
    voxels: Voxels,
    (options, closed): (Options, bool),
    sink: &mut dyn Sink<f32>,
    progress: &mut Progress,
) -> Result<(), Error> {
    let mask = Mask::read(grid, voxels, options.label, closed)?;
    let spacing: [f64; 3] = each(|axis| mask.axes[axis].spacing);
    let thickest = fast_max(spacing[0], fast_max(spacing[1], spacing[2]));
    let widths: [f64; 3] = each(|axis| fast_max(spacing[axis] / thickest, THINNEST_CELL));
    let (mut smoothed, mut measured) = (mask.bounds(), [0..0, 0..0, 0..0]);
    let has_interface = smoothed.iter().all(|nodes| !nodes.is_empty());
    for axis in (0..3).filter(|_| has_interface) {
        let (along, nodes) = (&mask.axes[axis], &mut smoothed[axis]);
        let (len, reach) = (along.len as i32, fast_min(options.band / spacing[axis], along.len as f64) as i32 + 2);
        measured[axis] = 0.max(nodes.start - reach)..len.min(nodes.end + reach);
        if along.periodic {
            let images = reach.min(len / 2 + 1);
            (*nodes, measured[axis]) = (-images..len + images, -images..len + images);
        }
        let margin = ((f64::from(FREE_DEPTH) + 1.0) / widths[axis]) as i32 + 4;
        *nodes = if axis < mask.first_axis { 0..1 } else { nodes.start - margin..nodes.end + margin };
    }
    let level_set = has_interface.then(|| mask.level_set(&smoothed, widths));
    progress.reach(0.3);
    let mut facets = Facets::new(measured, spacing);
    if let Some(level_set) = level_set {
        add_facets(&level_set, each(|axis| smoothed[axis].start), &mut facets);
    }
    facets.write::<3>(each(|axis| mask.axes[axis].len), &mask.inside, options.band, sink, progress);
    Ok(())
}

#[derive(Clone, Copy)]
struct Line {
    len: usize,
    spacing: f64,
    periodic: bool,
}

struct Mask {
    /// Those along which the mask can change, after as many of one node as make three.
    axes: [Line; 3],
    first_axis: usize,
    inside: Bits,
    closed: bool,
}

impl Mask {
    #[inline(never)]
    fn read(grid: &Grid, voxels: Voxels, label: Option<f64>, closed: bool) -> Result<Self, Error> {
        let (mut axes, mut first_axis) = ([Line { len: 1, spacing: 1.0, periodic: false }; 3], 3);
        for axis in grid.axes.iter().rev().filter(|axis| axis.len > 1 || closed && !axis.periodic) {
            let spacing = axis.spacing().unwrap_or(1.0);
            first_axis -= 1;
            axes.iter_mut().take(first_axis).for_each(|line| line.spacing = spacing);
            *at_mut(&mut axes, first_axis) = Line { len: axis.len, spacing, periodic: axis.periodic };
        }
        let inside = pack::pack(voxels, label, axes[0].len * axes[1].len, axes[2].len)?;
        Ok(Self { axes, first_axis, inside, closed })
    }

    /// A box around the interface: where the boxes of the two kinds of voxel overlap, once each is a node larger.
    #[inline(never)]
    fn bounds(&self) -> [Range<i32>; 3] {
        let (rows, len) = (self.axes[1].len, self.axes[2].len);
        let (mut lows, mut highs) = ([[i32::MAX / 2; 3]; 2], [[i32::MIN / 2; 3]; 2]);
        for row in 0..self.axes[0].len * rows {
            for (word, &bits) in self.inside.row(row).iter().enumerate() {
                let outside = if self.closed { u64::MAX } else { !bits } & Bits::first_columns(len, word);
                for (kind, bits) in [bits, outside].into_iter().enumerate().filter(|&(_, bits)| bits != 0) {
                    let node = |bit: u32| [row / rows, row % rows, 64 * word + bit as usize].map(|index| index as i32);
                    lows[kind] = each(|axis| lows[kind][axis].min(node(bits.trailing_zeros())[axis]));
                    highs[kind] = each(|axis| highs[kind][axis].max(node(bits.ilog2())[axis]));
                }
            }
        }
        [0, 1, 2].map(|axis| lows[0][axis].max(lows[1][axis]) - 1..highs[0][axis].min(highs[1][axis]) + 2)
    }

    /// The smoothed level set on a box of nodes, for cells of these widths.
    #[inline(always)]
    fn level_set(&self, nodes: &[Range<i32>; 3], widths: [f64; 3]) -> LevelSet {
        let shape = [nodes[0].len(), nodes[1].len(), nodes[2].len().next_multiple_of(4)];
        let stored = |axis: usize, index: usize| {
            let (along, node) = (&self.axes[axis], nodes[axis].start + index as i32);
            let stored =
                if along.periodic { node.rem_euclid(along.len as i32) } else { node.max(0).min(along.len as i32 - 1) };
            (!self.closed || along.periodic || stored == node).then_some(stored as usize)
        };
        let mut values = vec![0.0f32; shape[0].saturating_mul(shape[1]).saturating_mul(shape[2])];
        let (mut inside, mut columns) = (Bits::new(shape[0] * shape[1], shape[2]), Vec::new());
        let stored = std::hint::black_box::<&dyn Fn(usize, usize) -> _>(&stored);
        (0..shape[2]).for_each(|column| columns.push(stored(2, column).unwrap_or(usize::MAX)));
        for row in 0..shape[0] * shape[1] {
            if let (Some(slice), Some(own)) = (stored(0, row / shape[1]), stored(1, row % shape[1])) {
                copy_bits(self.inside.row(slice * self.axes[1].len + own), &columns, inside.row_mut(row));
            }
        }
        let grid = Grid { axes: [0, 1, 2].map(|axis| Axis::uniform(shape[axis], 0.0, widths[axis], false)).into() };
        let options = Options { label: None, target: Target::Faces, band: f64::from(FREE_DEPTH) + 2.0 };
        transform(&grid, &inside, options, &mut values, &mut Progress::new(&|_| {}));
        LevelSet { values, shape, widths: widths.map(|width| width as f32) }.smoothed()
    }
}

/// A column past the end gives no bit.
#[inline(never)]
fn copy_bits(from: &[u64], columns: &[usize], to: &mut [u64]) {
    for (index, column) in columns.iter().enumerate() {
        *at_mut(to, index / 64) |= (from.get(column / 64).unwrap_or(&0) >> (column % 64) & 1) << (index % 64);
    }
}

/// Adds a facet at each zero on an edge of the level set's box, whose first node is `first`.
#[inline(never)]
fn add_facets(level_set: &LevelSet, first: [i32; 3], facets: &mut Facets) {
    let (values, strides) = (&level_set.values[..], level_set.strides());
    for start in level_set.inner_vectors(2) {
        let signs = load(values, start).to_bitmask();
        let changes = |axis: usize| (signs ^ load(values, start + strides[axis]).to_bitmask()) << (4 * axis);
        for bit in ones(0, (changes(0) | changes(1) | changes(2)).into()) {
            let (from, axis) = (start + bit % 4, bit / 4);
            if !level_set.is_inner(from, 1) {
                continue;
            }
            let to = from + at(&strides, axis);
            let fraction = at(values, from) / (at(values, from) - at(values, to));
            let slope =
                |place: usize, along: usize| at(values, place + strides[along]) - at(values, place - strides[along]);
            let mut slopes = each(|a| 0.5 * ((1.0 - fraction) * slope(from, a) + fraction * slope(to, a)));
            slopes[axis] = at(values, to) - at(values, from);
            let node = level_set.node_at(from);
            facets.add(each(|a| first[a] + node[a] as i32), axis, fraction, slopes);
        }
    }
}
