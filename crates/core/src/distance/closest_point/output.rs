//! Gives finished slices their signs, their units and the band, and hands them to the caller.

use super::Outputs;
use super::slice::Slice;
use crate::distance::LevelSetOptions;
use crate::grid::signs::Signs;
use crate::grid::{Bits, Grid, Lattice, RowWriter, ones, runs, span_words};
use crate::simd::{at, dot, each, hoisted, load, sign_bits, span_mut, store};
use std::ops::Range;
use wide::f64x2;

pub struct Output<'a, const D: usize> {
    grid: &'a Grid,
    lattice: &'a Lattice<D>,
    signs: &'a Signs,
    options: LevelSetOptions,
    distances: RowWriter<'a, f64>,
    points: Option<RowWriter<'a, f64>>,
}

impl<'a, const D: usize> Output<'a, D> {
    pub fn new<'b: 'a>(
        grid: &'a Grid,
        lattice: &'a Lattice<D>,
        signs: &'a Signs,
        options: LevelSetOptions,
        outputs: Outputs<'b>,
    ) -> Self {
        let distances = RowWriter::new(outputs.distance, lattice.row_len());
        let points = outputs.points.map(|sink| RowWriter::new(sink, lattice.row_len() * grid.axes.len()));
        Self { grid, lattice, signs, options, distances, points }
    }

    pub fn wants_points(&self) -> bool {
        self.points.is_some()
    }

    /// Writes the next slice, and leaves it infinite.
    #[inline(never)]
    pub fn write(&mut self, finished: &mut Slice<D>) {
        let (lattice, slice) = (self.lattice, finished.number as usize);
        for row in 0..lattice.rows_per_slice() {
            let (start, [negative, zero]) =
                (finished.row_start(row), self.signs.row(slice * lattice.rows_per_slice() + row));
            let (measured, results) = (finished.measured.row(row), self.distances.next_row());
            let (distances, mut done) = (&mut finished.distances[start..][..finished.row_len], 0);
            for run in runs(measured).map(|quads| 4 * quads.start..4 * quads.end) {
                fill_band(results, done..run.start, negative, &self.options);
                sign(
                    &mut results[run.clone()],
                    &mut distances[run.clone()],
                    (negative, run.start),
                    lattice.unit,
                    &self.options,
                );
                done = run.end;
            }
            fill_band(results, done..lattice.row_len(), negative, &self.options);
            let zeros = || zero.iter().enumerate().flat_map(|(word, &bits)| ones(word, bits));
            zeros().for_each(|column| results[column] = 0.0);

            if let Some(points) = self.points.as_mut().map(RowWriter::next_row) {
                points.fill(f64::INFINITY);
                let place = Place { grid: self.grid, lattice, slice, row, band: self.options.band };
                for run in runs(measured) {
                    place.put_points(
                        points,
                        2 * run.start..2 * run.end,
                        results,
                        &finished.closest_point_offsets[start / 2..],
                    );
                }
                zeros().for_each(|column| place.put_point(points, column, [0.0; D]));
            }
        }
    }

    pub fn flush(&mut self) {
        self.distances.flush();
        self.points.iter_mut().for_each(RowWriter::flush);
    }
}

/// Moves a run of distances that starts at the column `first` to `results`, in the caller's units and with their signs.
#[inline(never)]
fn sign(
    results: &mut [f64],
    distances: &mut [f64],
    (negative, first): (&[u64], usize),
    unit: f64,
    options: &LevelSetOptions,
) {
    let [unit, smallest, band, infinity] = [unit, options.smallest, options.band, f64::INFINITY].map(hoisted);
    let (negative, flipped) = (bytemuck::cast_slice(negative), options.inside_above);
    let quads = results.as_chunks_mut::<4>().0.iter_mut().zip(distances.as_chunks_mut::<4>().0);
    for (quad, (results, distances)) in (first / 4..).zip(quads) {
        let signs = sign_bits(negative, quad, flipped);
        for half in [0, 2] {
            let magnitude = (load(distances, half).abs() * unit).fast_max(smallest).fast_min(band);
            store(results, half, magnitude | signs[half / 2]);
            store(distances, half, infinity);
        }
    }
}

/// Fills columns that have no site within reach with ±band. They start at a multiple of four.
#[inline(always)]
fn fill_band(results: &mut [f64], columns: Range<usize>, negative: &[u64], options: &LevelSetOptions) {
    if columns.is_empty() {
        return;
    }
    // A gap seldom changes sign, so it is filled with that of its first node.
    let below = Bits::get(negative, columns.start);
    let value = hoisted(if below != options.inside_above { -options.band } else { options.band });
    for quad in results[columns.start..columns.end.next_multiple_of(4)].as_chunks_mut::<4>().0 {
        store(quad, 0, value);
        store(quad, 2, value);
    }
    for (word, within) in span_words(columns) {
        let others = within & if below { !negative[word] } else { negative[word] };
        ones(word, others).for_each(|column| results[column] = -results[column]);
    }
}

/// A row whose closest points are being written.
struct Place<'a, const D: usize> {
    grid: &'a Grid,
    lattice: &'a Lattice<D>,
    slice: usize,
    row: usize,
    band: f64,
}

impl<const D: usize> Place<'_, D> {
    /// Each point lies in the direction of its node's offset, at the distance that the node was given.
    #[inline(never)]
    fn put_points(
        &self,
        points: &mut [f64],
        pairs: Range<usize>,
        results: &[f64],
        closest_point_offsets: &[[f64x2; D]],
    ) {
        let (axes, along) = (&self.grid.axes, &self.lattice.axes[D - 1]);
        let node = self.lattice.position(Lattice::node(self.slice, self.row, 0));
        let (mut nodes, [unit, band, infinity]): ([f64x2; D], _) =
            (each(|axis| hoisted(node[axis])), [self.lattice.unit, self.band, f64::INFINITY].map(hoisted));
        // The caller's axes are the lattice's own, unless one of them has a single node.
        let same_axes = axes.len() == D && self.lattice.source_axes[0].is_some();
        let origins: [f64x2; D] = each(|axis| hoisted(if same_axes { axes[axis].origin } else { 0.0 }));
        for pair in pairs {
            let (distance, direction) = (load(results, 2 * pair).abs(), *at(closest_point_offsets, pair));
            let length = dot(direction, direction).sqrt();
            let stretch = (distance / (length * unit)) & length.simd_gt(f64x2::ZERO);
            let (offset, within): ([f64x2; D], _) = (each(|axis| direction[axis] * stretch), distance.simd_lt(band));
            if same_axes && 2 * pair + 1 < along.len {
                nodes[D - 1] = f64x2::from_array(each(|lane| along.position((2 * pair + lane) as i32)));
                let point: [f64x2; D] =
                    each(|axis| within.select(origins[axis] + (nodes[axis] + offset[axis]) * unit, infinity));
                let both = span_mut(points, 2 * pair * D, 2 * D);
                (0..2 * D).for_each(|i| both[i] = point[i % D].to_array()[i / D]);
                continue;
            }
            for lane in ones(0, within.to_bitmask().into()).filter(|lane| 2 * pair + lane < along.len) {
                self.put_point(points, 2 * pair + lane, each(|axis| offset[axis].to_array()[lane % 2]));
            }
        }
    }

    /// Stores the point at an offset from a node, in the caller's grid.
    #[inline(never)]
    fn put_point(&self, points: &mut [f64], column: usize, offset: [f64; D]) {
        let node = self.lattice.position(Lattice::node(self.slice, self.row, column));
        let point = &mut points[column * self.grid.axes.len()..];
        self.lattice.put_point(&self.grid.axes, each(|axis| node[axis] + offset[axis]), point);
    }
}
