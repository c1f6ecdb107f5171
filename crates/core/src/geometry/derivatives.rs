//! The unit normal and the curvature of the level set through each node, from three nodes along each axis.
//!
//! They are second order, but for the curvature at the end of a bounded axis. Where the field has no finite slope, both
//! are zero.

use super::layers::sliced_lattice;
use crate::Error;
use crate::grid::{Axis, Grid, RowWriter, Sink, Source};
use crate::simd::{dot, each, hoisted, load, store};
use crate::stencil::Cubic;
use wide::f64x2;

/// Three nodes along an axis, and their weights for the first and the second derivative.
#[derive(Clone, Copy)]
struct Weights<T> {
    nodes: [usize; 3],
    first: [T; 3],
    second: [T; 3],
}

#[inline(never)]
fn weights(axis: &Axis, node: i32) -> Weights<f64> {
    let count = if axis.periodic && axis.len > 1 { 3 } else { axis.len.min(3) };
    let start = if axis.periodic { node - 1 } else { (node - 1).min(axis.len as i32 - 3).max(0) };
    let nodes: [i32; 4] = each(|i| start + i.min(count - 1) as i32);
    let x = nodes.map(|other| axis.position(other) - axis.position(node));
    let basis: [_; 3] = each(|i| Cubic::through(x, each(|j| f64::from(i == j)), count).0);
    let nodes = each(|i| axis.stored(nodes[i]));
    Weights { nodes, first: basis.map(|powers| powers[1]), second: basis.map(|powers| 2.0 * powers[2]) }
}

impl Weights<f64> {
    fn pair(&self, other: &Self) -> Weights<f64x2> {
        let both = |a: [f64; 3], b: [f64; 3]| each(|i| f64x2::from_array([a[i], b[i]]));
        Weights { nodes: self.nodes, first: both(self.first, other.first), second: both(self.second, other.second) }
    }
}

/// A row with the slices around it.
struct Row<'a> {
    values: &'a [f64],
    /// Where the row's slice starts among the values, and the row in that.
    own: [usize; 2],
    /// Along the first two axes. Their nodes are given as such starts.
    across: [Weights<f64x2>; 2],
    /// For two columns at a time, with the first of them. The ends of a row are pairs of their own.
    along: &'a [(usize, Weights<f64x2>)],
    inverse_unit: f64,
}

impl Row<'_> {
    /// Writes the normal's three components, or with `CURVATURE` only that. Each has a place to spare at its end.
    #[inline(never)]
    fn fill<const CURVATURE: bool, const FLAT: bool>(&self, results: &mut [Vec<f64>; 3]) {
        let [one, largest, to_units] = [1.0, 1e38, self.inverse_unit].map(hoisted);
        for (column, along) in self.along {
            let (weights, own) = ([&self.across[0], &self.across[1], along], [self.own[0], self.own[1], *column]);
            let start = own[0] + own[1] + own[2];
            let centre = load(self.values, start);
            // Differences from the node's own value keep their digits.
            let line = |axis: usize, start: usize| -> [f64x2; 3] {
                each(|i| load(self.values, start - own[axis] + weights[axis].nodes[i]) - centre)
            };
            let is_used = |axis: usize| axis != 1 || !FLAT;
            let lines: [_; 3] = each(|axis| if is_used(axis) { line(axis, start) } else { [f64x2::ZERO; 3] });
            let gradient: [f64x2; 3] = each(|axis| dot(weights[axis].first, lines[axis]));
            let inverse_size = one / (gradient[0].abs() + gradient[1].abs() + gradient[2].abs());
            let scaled = gradient.map(|slope| slope * inverse_size);
            let inverse_length = one / dot(scaled, scaled).sqrt();
            let normal = scaled.map(|slope| slope * inverse_length);
            if !CURVATURE {
                let is_finite = inverse_length.simd_lt(largest);
                (0..3).for_each(|axis| store(&mut results[axis], *column, (normal[axis] & is_finite) + f64x2::ZERO));
                continue;
            }
            let straight = |a: usize| dot(weights[a].second, lines[a]) * (one - normal[a] * normal[a]);
            let mixed = |a: usize, b: usize| {
                let slopes = each(|i| dot(weights[a].first, line(a, start - own[b] + weights[b].nodes[i])));
                dot(weights[b].first, slopes) * normal[a] * normal[b]
            };
            let (mut sum, mut twice) = (straight(0) + straight(2), mixed(0, 2));
            if is_used(1) {
                (sum, twice) = (sum + straight(1), twice + mixed(0, 1) + mixed(1, 2));
            }
            let curvature = (sum - twice - twice) * inverse_size * inverse_length * to_units;
            store(&mut results[0], *column, curvature & curvature.abs().simd_lt(largest));
        }
    }
}

/// Writes a component of the normal to each sink: one for each axis of the grid.
pub fn normals(grid: &Grid, field: &dyn Source<f64>, sinks: &mut [&mut dyn Sink<f64>]) -> Result<(), Error> {
    write_rows(grid, field, sinks, false)
}

/// Writes the sum of the principal curvatures.
pub fn curvature(grid: &Grid, field: &dyn Source<f64>, sink: &mut dyn Sink<f64>) -> Result<(), Error> {
    write_rows(grid, field, &mut [sink], true)
}

#[inline(never)]
fn write_rows(
    grid: &Grid,
    field: &dyn Source<f64>,
    sinks: &mut [&mut dyn Sink<f64>],
    curvature: bool,
) -> Result<(), Error> {
    let lattice = sliced_lattice(grid);
    let ([slices, rows, columns], size, len) = (&lattice.axes, lattice.slice_len(), lattice.row_len());
    let (mut along, mut across) = (Vec::new(), Vec::new());
    // A pair's second lane is overwritten by the next pair, or is past the end.
    for column in (0..len).filter(|column| column % 2 == 1 || *column == 0 || column + 1 == len) {
        let next = weights(columns, columns.last().min(column as i32 + 1));
        along.push((column, weights(columns, column as i32).pair(&next)));
    }
    (0..=rows.last()).for_each(|row| across.push(weights(rows, row)));
    let (mut values, mut held) = (vec![0.0; 3 * size + 1], [usize::MAX; 3]);
    let (mut results, mut writers) = ([(); 3].map(|()| vec![0.0; len + 1]), Vec::new());
    sinks.iter_mut().for_each(|sink| writers.push(RowWriter::new(&mut **sink, len)));
    for slice in 0..slices.len {
        let mut deep = weights(slices, slice as i32);
        for wanted in deep.nodes {
            if let Some(free) = held.iter().position(|slice| !deep.nodes.contains(slice) && !held.contains(&wanted)) {
                let into = &mut values[free * size..][..size];
                field.read(wanted * size, into);
                if into.iter().fold(false, |any, value| any | value.is_nan()) {
                    return Err(Error::NotANumber(wanted * size + into.iter().take_while(|x| !x.is_nan()).count()));
                }
                held[free] = wanted;
            }
        }
        let start_of = |slice: usize| size * held.iter().position(|&own| own == slice).unwrap_or(0);
        deep.nodes = deep.nodes.map(start_of);
        for (row, weights) in across.iter().enumerate() {
            let across =
                [deep.pair(&deep), Weights { nodes: weights.nodes.map(|row| row * len), ..weights.pair(weights) }];
            let own = [start_of(slice), row * len];
            let row = Row { values: &values, own, across, along: &along, inverse_unit: 1.0 / lattice.unit };
            match (curvature, rows.len) {
                (true, 1) => row.fill::<true, true>(&mut results),
                (true, _) => row.fill::<true, false>(&mut results),
                (false, _) => row.fill::<false, false>(&mut results),
            }
            for (given, writer) in writers.iter_mut().enumerate() {
                let own = lattice.source_axes.iter().position(|&axis| axis == Some(given));
                match if curvature { Some(0) } else { own } {
                    Some(axis) => writer.next_row()[..len].copy_from_slice(&results[axis][..len]),
                    None => writer.next_row().fill(0.0),
                }
            }
        }
    }
    writers.iter_mut().for_each(RowWriter::flush);
    Ok(())
}
