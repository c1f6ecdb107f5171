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

use crate::exec::{self, Blocks};
use crate::grid::{Axis, Grid, Progress, Sink, Source};
use crate::simd::{Real, fast_min, span_mut};
use search::{Query, nearest_to};
use space::{Block, Nodes, Point};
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

/// The slices in a layer of a grid. They do not depend on the threads, which could otherwise change the rounding.
fn layer_thickness([_, rows, columns]: [usize; 3]) -> usize {
    match (rows, rows * columns) {
        (_, 0x10_0001..) => 4,
        (1, _) => 64,
        _ => 16,
    }
}

pub fn triangle_distance<T: Real>(
    (Scene { nodes, vertices, unit }, triangles, signs): (&Scene, &[[u32; 3]], Signs),
    band: f64,
    sink: &mut dyn Sink<T>,
    progress: &mut Progress,
) {
    let shape @ [all, rows, columns] = nodes.shape();
    let (thickness, even_odd) = (layer_thickness(shape), matches!(signs, Signs::Lines { even_odd: true, .. }));
    let close = || match signs {
        Signs::None => Closed::as_it_is(Vec::new()),
        Signs::Mesh => Closed::from_mesh(vertices, triangles),
        Signs::Lines { chords, .. } => Closed::from_lines(vertices, triangles, chords),
    };
    let (nearest, closed) = exec::join(|| nearest_to(vertices, triangles, nodes), close);
    let winding = Winding::new(vertices, &closed, nodes, thickness);
    let fill = |layer: usize, values: &mut Vec<T>, _: &mut ()| {
        let (first, end) = (layer * thickness, all.min((layer + 1) * thickness));
        let place = |[slice, row]: [usize; 2], column: usize| ((slice - first) * rows + row) * columns + column;
        let whole = Block { low: [first, 0, 0], high: [end, rows, columns] };
        values.clear();
        values.resize(place([end, 0], 0), T::from_f64(band));
        let visit = &mut |Block { low, high }: &Block, brick: &search::Brick| {
            for slice in low[0]..high[0] {
                for row in low[1]..high[1] {
                    let found = brick[slice % 4 * 4 + row % 4].map(|cells| T::from_f64(fast_min(cells * unit, band)));
                    match span_mut(values, place([slice, row], low[2]), high[2] - low[2]) {
                        [a, b, c, d] => [*a, *b, *c, *d] = found,
                        few => few.copy_from_slice(&found[..few.len()]),
                    }
                }
            }
        };
        nearest.search(whole, &mut Query { shell: [0.0, band / unit], is_wanted_beyond: &|_| false, visit });
        let flip = |row, run: std::ops::Range<usize>| negate(span_mut(values, place(row, run.start), run.len()));
        winding.layer(layer).flip_inside(&whole, even_odd, flip);
    };
    let layers = all.div_ceil(thickness);
    Blocks::new(layers, (thickness * rows * columns).saturating_mul(size_of::<T>())).run(
        || (),
        |_, _| {},
        fill,
        |layer, values| {
            sink.write(layer * thickness * rows * columns, values);
            progress.update([0.0, 1.0], layer + 1, layers);
        },
    );
}

/// Zero stays positive.
#[inline(never)]
fn negate<T: Real>(values: &mut [T]) {
    values.iter_mut().for_each(|value| *value = T::ZERO - *value);
}
