//! The signed distance of a mesh, or of lines in a plane.
//!
//! [`search`] finds the magnitudes and [`winding`] the signs, a layer of slices at a time. Lines are triangles of no area,
//! on a grid whose middle axis has one node. Lengths are in the smallest cell, from the centre of the grid.

mod angles;
mod caps;
mod frame;
mod quad;
pub mod search;
pub mod space;
mod topology;
mod tree;
pub mod winding;

use crate::grid::{Axis, Grid, Progress, Sink, Source};
use crate::simd::{Real, fast_min, span_mut};
use search::{Query, nearest_to};
use space::{Block, Nodes, Point};
use std::ops::Range;
use winding::{Closed, Winding};

/// A grid's nodes, and vertices in the same frame.
pub struct Scene {
    pub nodes: Nodes,
    pub vertices: Vec<Point>,
    /// The smallest cell, in the caller's units.
    pub unit: f64,
}

impl Scene {
    /// Reads `count` interleaved points of a bounded grid of two or three axes.
    pub fn read(grid: &Grid, positions: &dyn Source<f64>, count: usize) -> Self {
        let long = grid.axes.iter().filter(|axis| axis.len > 1).map(Axis::smallest_cell);
        let unit = long.reduce(fast_min).unwrap_or(grid.axes[0].smallest_cell());
        let (dimensions, mut coordinates) = (grid.axes.len(), vec![0.0; grid.axes.len() * count]);
        positions.read(0, &mut coordinates);
        let (mut nodes, mut vertices) = (Nodes([(); 3].map(|()| vec![0.0])), vec![[0.0; 3]; count]);
        for (given, axis) in grid.axes.iter().enumerate() {
            let (own, middle) = (if dimensions == 2 { 2 * given } else { given }, axis.position(axis.last() / 2));
            nodes.0[own] = (0..=axis.last()).map(|node| (axis.position(node) - middle) / unit).collect();
            for (vertex, point) in vertices.iter_mut().zip(coordinates.chunks(dimensions)) {
                vertex[own] = (point[given] - axis.origin - middle) / unit;
            }
        }
        Self { nodes, vertices, unit }
    }
}

pub enum Signs<'a> {
    None,
    Mesh,
    /// With the chords that close the open lines.
    Lines {
        chords: &'a [[u32; 3]],
        even_odd: bool,
    },
}

/// The slices in a layer of a grid. They do not depend on which are asked for, so every part of a grid gets the same bits.
pub fn layer_thickness([_, rows, columns]: [usize; 3]) -> usize {
    match (rows, rows * columns) {
        (_, 0x10_0001..) => 4,
        (1, _) => 64,
        _ => 16,
    }
}

/// Writes the distance in some slices, counting from the first of them.
pub fn triangle_distance<T: Real>(
    (Scene { nodes, vertices, unit }, triangles, signs): (&Scene, &[[u32; 3]], Signs),
    band: f64,
    slices: Range<usize>,
    sink: &mut dyn Sink<T>,
    progress: &mut Progress,
) {
    let shape @ [all, rows, columns] = nodes.shape();
    let (thickness, even_odd) = (layer_thickness(shape), matches!(signs, Signs::Lines { even_odd: true, .. }));
    let closed = match signs {
        Signs::None => Closed::as_it_is(Vec::new()),
        Signs::Mesh => Closed::from_mesh(vertices, triangles),
        Signs::Lines { chords, .. } => Closed::from_lines(vertices, triangles, chords),
    };
    let mut winding = Winding::new(vertices, &closed, nodes, thickness);
    let mut nearest = nearest_to(vertices, triangles, nodes);
    let mut values = vec![T::ZERO; thickness.min(all) * rows * columns];
    for layer in slices.start / thickness..slices.end.div_ceil(thickness) {
        let (first, end) = (layer * thickness, all.min((layer + 1) * thickness));
        let place = |[slice, row]: [usize; 2], column: usize| ((slice - first) * rows + row) * columns + column;
        let whole = Block { low: [first, 0, 0], high: [end, rows, columns] };
        values.fill(T::from_f64(band));
        let visit = &mut |Block { low, high }: &Block, brick: &search::Brick| {
            for slice in low[0]..high[0] {
                for row in low[1]..high[1] {
                    let found = brick[slice % 4 * 4 + row % 4].map(|cells| T::from_f64(fast_min(cells * unit, band)));
                    match span_mut(&mut values, place([slice, row], low[2]), high[2] - low[2]) {
                        [a, b, c, d] => [*a, *b, *c, *d] = found,
                        few => few.copy_from_slice(&found[..few.len()]),
                    }
                }
            }
        };
        nearest.search(whole, &mut Query { shell: [0.0, band / unit], also: &|_| false, visit });
        winding.load(layer);
        winding
            .flip_inside(&whole, even_odd, |row, run| negate(span_mut(&mut values, place(row, run.start), run.len())));
        let own = first.max(slices.start)..end.min(slices.end);
        sink.write(
            (own.start - slices.start) * rows * columns,
            &values[place([own.start, 0], 0)..place([own.end, 0], 0)],
        );
        progress.update([0.0, 1.0], own.end - slices.start, slices.len());
    }
}

/// Zero stays positive.
#[inline(never)]
fn negate<T: Real>(values: &mut [T]) {
    values.iter_mut().for_each(|value| *value = T::ZERO - *value);
}
