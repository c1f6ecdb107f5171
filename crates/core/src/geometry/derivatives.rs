//! The unit normal and the curvature of the level set through each node, from three nodes along each axis.
//!
//! They are second order, but for the curvature at the end of a bounded axis. Where the field has no finite slope, both
//! are zero.

use super::cells::Samples;
use crate::Error;
use crate::grid::{Axis, Grid, RowWriter, Sink, Source};
use crate::simd::{at, dot, each, fast_max};
use crate::stencil::Cubic;

/// Three nodes along an axis, as offsets in the flat index, and their weights for the first and second derivative.
#[derive(Clone, Copy)]
struct Weights {
    offsets: [isize; 3],
    first: [f64; 3],
    second: [f64; 3],
}

fn weights(axis: &Axis, stride: usize, node: i32) -> Weights {
    let count = if axis.periodic && axis.len > 1 { 3 } else { axis.len.min(3) };
    let start = if axis.periodic { node - 1 } else { (node - 1).min(axis.len as i32 - 3).max(0) };
    let nodes: [i32; 4] = each(|i| start + i.min(count - 1) as i32);
    let x = nodes.map(|other| axis.position(other) - axis.position(node));
    let basis: [_; 3] = each(|i| Cubic::through(x, each(|j| f64::from(i == j)), count).0);
    let offsets = each(|i| (axis.stored(nodes[i]) as isize - node as isize) * stride as isize);
    Weights { offsets, first: basis.map(|powers| powers[1]), second: basis.map(|powers| 2.0 * powers[2]) }
}

struct Node<'a> {
    values: &'a [f64],
    index: usize,
    weights: [&'a Weights; 3],
    first_axis: usize,
}

impl Node<'_> {
    /// A weighted sum along an axis, at an offset from the node. It is taken from the node's value, to keep digits.
    #[inline(always)]
    fn along(&self, axis: usize, offset: isize, weights: [f64; 3]) -> f64 {
        let value =
            |by: isize| at(self.values, self.index.wrapping_add_signed(offset + by)) - at(self.values, self.index);
        dot(weights, self.weights[axis].offsets.map(value))
    }

    /// The unit normal and the length of the gradient.
    #[inline(always)]
    fn normal(&self) -> Option<([f64; 3], f64)> {
        let gradient: [f64; 3] =
            each(|a| if a < self.first_axis { 0.0 } else { self.along(a, 0, self.weights[a].first) });
        let size = gradient.iter().fold(0.0, |size, slope| fast_max(size, slope.abs()));
        let scaled = gradient.map(|slope| slope / size);
        let length = dot(scaled, scaled).sqrt();
        length.is_finite().then(|| (scaled.map(|slope| slope / length), size * length))
    }

    #[inline(always)]
    fn curvature(&self) -> Option<f64> {
        let ((normal, gradient_norm), mut sum) = (self.normal()?, 0.0);
        for a in self.first_axis..3 {
            sum += self.along(a, 0, self.weights[a].second) * (1.0 - normal[a] * normal[a]);
            for b in self.first_axis..a {
                let slopes = self.weights[b].offsets.map(|offset| self.along(a, offset, self.weights[a].first));
                sum -= 2.0 * dot(self.weights[b].first, slopes) * normal[a] * normal[b];
            }
        }
        Some(sum / gradient_norm)
    }
}

/// Writes a component of the normal to each sink: one for each axis of the grid.
pub fn normals(grid: &Grid, field: &dyn Source<f64>, sinks: &mut [&mut dyn Sink<f64>]) -> Result<(), Error> {
    let samples = Samples::read(grid, field, 0.0)?;
    let axes = [0, 1, 2].map(|source| samples.lattice.source_axes.iter().position(|&axis| axis == Some(source)));
    write_rows(&samples, sinks, |node| {
        let normal = node.normal().map_or([0.0; 3], |(normal, _)| normal);
        axes.map(|axis| axis.map_or(0.0, |axis| normal[axis] + 0.0))
    });
    Ok(())
}

/// Writes the sum of the principal curvatures.
pub fn curvature(grid: &Grid, field: &dyn Source<f64>, sink: &mut dyn Sink<f64>) -> Result<(), Error> {
    let samples = Samples::read(grid, field, 0.0)?;
    let in_units = |curvature: f64| Some(curvature / samples.lattice.unit).filter(|curvature| curvature.abs() < 1e38);
    write_rows(&samples, &mut [sink], |node| [node.curvature().and_then(in_units).unwrap_or(0.0); 3]);
    Ok(())
}

fn write_rows(samples: &Samples, sinks: &mut [&mut dyn Sink<f64>], results: impl Fn(&Node) -> [f64; 3]) {
    let (lattice, row_len) = (&samples.lattice, samples.lattice.row_len());
    let strides = [lattice.slice_len(), row_len, 1];
    let tables =
        [0, 1, 2].map(|a| (0..=lattice.axes[a].last()).map(|i| weights(&lattice.axes[a], strides[a], i)).collect());
    let mut writers: Vec<_> = sinks.iter_mut().map(|sink| RowWriter::new(&mut **sink, row_len)).collect();
    let mut row = vec![[0.0; 3]; row_len];
    for start in (0..lattice.nodes()).step_by(row_len) {
        fill_row(samples, &tables, start, &mut row, &results);
        for (component, writer) in writers.iter_mut().enumerate() {
            writer.next_row().iter_mut().zip(&row).for_each(|(slot, results)| *slot = results[component]);
        }
    }
    writers.iter_mut().for_each(RowWriter::flush);
}

#[inline(never)]
fn fill_row(
    samples: &Samples,
    tables: &[Vec<Weights>; 3],
    start: usize,
    row: &mut [[f64; 3]],
    results: impl Fn(&Node) -> [f64; 3],
) {
    let [slice, middle, _] = samples.lattice.node_at(start);
    for ((index, slot), along_row) in (start..).zip(row).zip(&tables[2]) {
        let weights = [&tables[0][slice], &tables[1][middle], along_row];
        *slot = results(&Node { values: &samples.values, index, weights, first_axis: samples.first_axis });
    }
}
