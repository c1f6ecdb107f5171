//! The distance to an interface that is given as small flat pieces, called facets, in single precision.
//!
//! Each node next to the interface starts with a facet. Sweeps then hand facets from node to node, and a node keeps the one
//! with the nearest centre (P.-E. Danielsson, 1980, with the positions between nodes of Gustavson and Strand, 2011). A facet
//! can get lost on the way only where another is almost as near. This has no branches and little code, and so suits
//! glyphs and small bundles. It is second order.

mod plane;

use crate::grid::{Bits, Progress, RowWriter, Sink};
use crate::simd::{Vector, across, at, at_mut, dot, each, hoisted, load, store};
use plane::{Plane, gather};
use std::ops::Range;
use wide::{f32x4, i32x4};

/// The least magnitude of a result, in the smallest cell. It keeps the sign of a node that is on the interface.
const SMALLEST: f32 = 1e-7;

/// The facets, and the one that each node of a box has. A grid of two axes has a first axis of one node.
pub struct Facets {
    /// The box, which may reach past the grid. A vector has the last axis in its first lane, so that an image needs two.
    first: i32x4,
    shape: [usize; 3],
    /// The lengths of the last two axes, rounded up to whole vectors.
    plane: [usize; 2],
    /// In units of the smallest cell.
    spacing: [f32; 3],
    per_cell: f32x4,
    unit: f64,
    /// Measured from the first node of the box. Facet 0 is infinitely far, and stands for none.
    centres: Vec<[f32; 4]>,
    /// Unit vectors, or zero for a facet that is a point.
    normals: Vec<[f32; 4]>,
    nearest: Vec<u32>,
}

impl Facets {
    pub fn new(nodes: [Range<i32>; 3], spacing: [f64; 3]) -> Self {
        let (shape, unit) = (each(|axis| nodes[axis].len()), spacing[0].min(spacing[1]).min(spacing[2]));
        let plane = [1, 2].map(|axis| usize::next_multiple_of(shape[axis], 4));
        Self {
            first: i32x4::from_array([nodes[2].start, nodes[1].start, nodes[0].start, 0]),
            shape,
            plane,
            spacing: each(|axis| (spacing[axis] / unit) as f32),
            per_cell: f32x4::from_array([2, 1, 0, 0].map(|axis| (unit / spacing[axis]) as f32)),
            unit,
            centres: starting_with([1e30; 4]),
            normals: starting_with([0.0; 4]),
            nearest: vec![0; shape[0].saturating_mul(plane[0]).saturating_mul(plane[1])],
        }
    }

    /// Adds a facet on the grid line through `node` along `axis`, `offset` cells from the node (up to 1 either way), and offers it to the nodes
    /// on either side. `slopes` is a gradient for each cell, or zero for a facet that is a mere point.
    #[inline(never)]
    pub fn add(&mut self, node: [i32; 3], axis: usize, offset: f32, slopes: [f32; 3]) {
        let four = |[a, b, c]: [f32; 3]| f32x4::from_array([c, b, a, 0.0]);
        let squared = |vector: f32x4| {
            let squares = vector * vector;
            squares + across::<1, 2, 0, 3>(squares, squares) + across::<2, 0, 1, 3>(squares, squares)
        };
        let (spacing, is_along) = (four(self.spacing), f32x4::lane_numbers().simd_eq(f32x4::splat((2 - axis) as f32)));
        let node = i32x4::from_array([node[2], node[1], node[0], 0]) - self.first;
        let centre = (node.round_float() + (is_along & f32x4::splat(offset))) * spacing;
        let (gradient, tiny) = (four(slopes) * self.per_cell, f32x4::splat(f32::MIN_POSITIVE));
        let normal = gradient / squared(gradient).fast_max(tiny).sqrt();
        self.centres.push(centre.to_array());
        self.normals.push(normal.to_array());
        for step in 0..2 {
            let node = node + (bytemuck::cast::<_, i32x4>(is_along) & i32x4::splat(step - i32::from(offset < 0.0)));
            let [column, row, slice, _] = node.to_array().map(|index| index as usize);
            if slice < self.shape[0] && row < self.shape[1] && column < self.shape[2] {
                let held = at_mut(&mut self.nearest, (slice * self.plane[0] + row) * self.plane[1] + column);
                let (here, other) =
                    (node.round_float() * spacing, f32x4::from_array(*at(&self.centres, *held as usize)));
                let is_nearer = squared(centre - here).simd_lt(squared(other - here)).to_bitmask() & 1;
                *held += is_nearer * (self.centres.len() as u32 - 1 - *held);
            }
        }
    }

    /// Writes the signed distance of every node of a grid. Those outside the box must be beyond the band. `D` may be 2
    /// if the first axis has one node, which is faster.
    #[inline(never)]
    pub fn write<const D: usize>(
        mut self,
        shape: [usize; 3],
        inside: &Bits,
        band: f64,
        sink: &mut dyn Sink<f32>,
        progress: &mut Progress,
    ) {
        let (slices, size) = (self.shape[0], self.plane[0] * self.plane[1]);
        let (mut plane, [c, b, a, _]) = (Plane::new(self.plane, self.spacing), self.first.to_array());
        let first = [a, b, c];
        // Facets travel back along the first axis, and then forward.
        for slice in (1..slices).rev() {
            let (here, after) = self.nearest[slice * size..].split_at_mut(size);
            plane.spread::<D>(&self.centres, slice, here, after.get(..size));
            progress.update([0.3, 0.6], slices - slice, slices);
        }
        let (mut rows, mut spread, mut distances) = (RowWriter::new(sink, shape[2]), 0, vec![0.0; self.plane[1]]);
        let columns = (0.max(first[2]) as usize)..shape[2].min((first[2] + self.shape[2] as i32) as usize);
        for slice in 0..shape[0] {
            let own = (slice as i32 - first[0]) as usize;
            while own < slices && spread <= own {
                let (before, rest) = self.nearest.split_at_mut(spread * size);
                let (here, after) = rest.split_at_mut(size);
                let beside = if spread == 0 { after.get(..size) } else { Some(&before[before.len() - size..]) };
                plane.spread::<D>(&self.centres, spread, here, beside);
                spread += 1;
            }
            for row in 0..shape[1] {
                let (own_row, results) = ((row as i32 - first[1]) as usize, rows.next_row());
                if columns.len() < shape[2] || own >= slices || own_row >= self.shape[1] {
                    results.fill(f32::INFINITY);
                }
                if own < slices && own_row < self.shape[1] {
                    self.measure_row::<D>(own, own_row, &mut distances);
                    let skipped = (columns.start as i32 - first[2]) as usize;
                    results[columns.clone()].copy_from_slice(&distances[skipped..][..columns.len()]);
                }
                finish_row(
                    inside.row(slice * shape[1] + row),
                    self.unit,
                    band,
                    &mut results[..shape[2].next_multiple_of(4)],
                );
            }
            progress.update([0.6, 1.0], slice + 1, shape[0]);
        }
        rows.flush();
    }

    /// The distance of each node of a row to its facet: a piece of a plane, cut off half a cell from its centre.
    #[inline(never)]
    fn measure_row<const D: usize>(&self, slice: usize, row: usize, distances: &mut [f32]) {
        let nearest = self.nearest[(slice * self.plane[0] + row) * self.plane[1]..].as_chunks().0;
        let (spacing, per_cell) = (self.spacing.map(f32x4::splat), self.per_cell.to_array().map(f32x4::splat));
        let mut node = [f32x4::lane_numbers() * spacing[2], row as f32 * spacing[1], slice as f32 * spacing[0]];
        let ([zero, one, half, tiny], stride) = ([0.0f32, 1.0, 0.5, 1e-20].map(hoisted), 4.0 * spacing[2]);
        for (numbers, distances) in nearest.iter().zip(distances.chunks_exact_mut(4)) {
            let (centre, normal) = (gather(&self.centres, numbers), gather(&self.normals, numbers));
            let (offset, normal): ([f32x4; D], [f32x4; D]) = (each(|a| node[a] - centre[a]), each(|a| normal[a]));
            let height = dot(offset, normal);
            let along: [f32x4; D] = each(|a| offset[a] - height * normal[a]);
            let cells = (0..D).fold(tiny, |most, a| most.fast_max(along[a].abs() * per_cell[a]));
            let beyond = (one - half * dot(normal, normal) / cells).fast_max(zero);
            store(distances, 0, (height * height + beyond * beyond * dot(along, along)).sqrt());
            node[0] += stride;
        }
    }
}

/// With room for the facets of a glyph.
fn starting_with(entry: [f32; 4]) -> Vec<[f32; 4]> {
    let mut entries = Vec::with_capacity(1024);
    entries.push(entry);
    entries
}

#[inline(never)]
fn finish_row(inside: &[u64], unit: f64, band: f64, distances: &mut [f32]) {
    let [unit, band, smallest, sign] = [unit as f32, band as f32, SMALLEST, -0.0].map(hoisted);
    let lanes = std::hint::black_box(i32x4::from_array([1, 2, 4, 8]));
    for (index, distances) in distances.chunks_exact_mut(4).enumerate() {
        let bits = i32x4::splat((at(inside, index / 16) >> (index % 16 * 4)) as i32);
        let is_inside: f32x4 = bytemuck::cast((bits & lanes).simd_eq(lanes));
        store(distances, 0, (load(distances, 0).fast_max(smallest) * unit).fast_min(band) | (is_inside & sign));
    }
}
