//! The level set of a front: loading it, keeping its band, and redistancing it. Values are in the lattice's unit.

use super::band::{Band, CHUNK, push_ghosts};
use super::comparison::DistanceComparison;
use super::metrics::Metrics;
use super::regions::{Region, Regions};
use super::scheme::REACH;
use super::slope_stats::SlopeStats;
use super::transport::Chunk;
use crate::Error;
use crate::distance::{LevelSetOptions, Method, Redistancer};
use crate::grid::{Grid, Lattice, Layout, Node, RowWriter, Sink, Source};
use crate::simd::{Real, Vector, fast_max, fast_min, load};

/// A value this near to the clamp, in cells, counts as clamped. The tail of a smeared kink would otherwise never end.
const SETTLED: f64 = 0.02;

/// No value is nearer to zero than this, except zero.
const SMALLEST: f64 = 1e-30;

pub struct Field<T> {
    pub layout: Layout,
    pub metrics: Metrics<T>,
    pub values: Vec<T>,
    pub band: Band,
    /// Values are clamped at this. It is infinite if the band is the whole grid.
    pub width: f64,
    /// The same, or else a length that no distance on the grid exceeds.
    pub reach: f64,
    /// The largest magnitude at the start, or after the last redistancing. Motion cannot raise it.
    pub bound: f64,
    /// A value times this is in the caller's units.
    scale: f64,
}

impl<T: Real> Field<T> {
    /// All zeros, and no band.
    pub fn blank(grid: &Grid, band: f64) -> Self {
        let layout = Layout::new(Lattice::new(grid), REACH);
        let (unit, width) = (layout.lattice.unit, band / layout.lattice.unit);
        let reach = fast_min(width, layout.lattice.axes.iter().map(|axis| 2.0 * axis.period()).sum());
        let (metrics, values) = (Metrics::new(&layout), vec![T::ZERO; layout.len]);
        Self { band: Band::new(&layout), layout, metrics, values, width, reach, bound: 0.0, scale: unit }
    }

    /// The input is kept if it is a distance already. If not, it is redistanced, or else only scaled to a slope near 1.
    pub fn new(
        grid: &Grid,
        source: &dyn Source<f64>,
        band: f64,
        may_redistance: bool,
        redistancer: &dyn Redistancer,
    ) -> Result<Self, Error> {
        let mut field = Self::blank(grid, band);
        let (unit, width) = (field.layout.lattice.unit, field.width);
        let (cell, row_len) = (field.layout.lattice.largest_cell(), field.layout.lattice.row_len());
        let reach = if may_redistance { field.reach } else { 2.0 * cell };
        let (mut given, mut comparison) = (Vec::new(), DistanceComparison::default());
        let mut compare = |start: usize, distances: &[f64]| {
            given.resize(distances.len(), 0.0);
            source.read(start, &mut given);
            comparison.add(&given, distances, unit, cell, reach);
            field.store_rows(start / row_len, distances, 1.0, reach);
            // An input that is only scaled can be clamped on both sides of its interface.
            for (index, _) in (start..).zip(distances).filter(|(_, distance)| !may_redistance && distance.abs() < cell)
            {
                field.band.mark(&field.layout, field.layout.lattice.node_at(index));
            }
        };
        let lattice = Lattice::<3>::new(grid);
        let method = Method::closest_point(if may_redistance { 4 } else { 2 });
        redistancer.redistance(method, &lattice.as_grid(), source, within(reach), &mut compare)?;

        if !may_redistance || comparison.is_distance(cell) {
            let slope = if may_redistance { unit } else { comparison.slope(unit) };
            given.resize(row_len, 0.0);
            for row in 0..field.layout.rows() {
                source.read(row * row_len, &mut given);
                field.store_rows(row, &given, slope, field.reach);
            }
            field.scale = if width.is_finite() { unit } else { slope };
        }
        field.start_band();
        Ok(field)
    }

    /// Stores whole rows over `divisor`. An infinite value becomes ±`far`.
    #[inline(never)]
    fn store_rows(&mut self, first: usize, given: &[f64], divisor: f64, far: f64) {
        let (row_len, limit) = (self.layout.lattice.row_len(), fast_min(self.width, T::SAFE[1]));
        for (row, given) in (first..).zip(given.chunks(row_len)) {
            for (value, &given) in self.values[self.layout.row_start(row).place..].iter_mut().zip(given) {
                let size =
                    if given.is_infinite() { far } else { fast_min(fast_max(given.abs() / divisor, SMALLEST), limit) };
                *value = T::from_f64(if given == 0.0 { 0.0 } else { size.copysign(given) });
            }
        }
    }

    /// The only pass over the whole grid: sets all ghosts and finds the first band.
    fn start_band(&mut self) {
        (0..self.layout.rows()).for_each(|row| self.start_row(row));
        self.renew_marked();
    }

    #[inline(never)]
    fn start_row(&mut self, row: usize) {
        let (layout, mut ghosts, settled) = (&self.layout, Vec::new(), self.settled());
        let (start, axes) = (layout.row_start(row), &layout.lattice.axes);
        let is_outer = |axis: usize, index: usize| index < REACH || index + REACH >= axes[axis].len;
        let outer_row = (layout.long_axes().start..2).any(|axis| is_outer(axis, start.index[axis]));
        for column in 0..axes[2].len {
            let (index, size) =
                ([start.index[0], start.index[1], column], self.values[start.place + column].to_f64().abs());
            self.bound = fast_max(self.bound, size);
            if size < settled {
                self.band.mark(layout, index);
            }
            if outer_row || is_outer(2, column) {
                push_ghosts(layout, index, &mut ghosts);
            }
        }
        ghosts.iter().for_each(|&[ghost, node]| self.values[ghost as usize] = self.values[node as usize]);
    }

    fn settled(&self) -> f64 {
        self.width - SETTLED
    }

    fn renew_marked(&mut self) {
        let width = T::from_f64(self.width);
        let clamp = |value: &mut T| *value = if *value < T::ZERO { -width } else { width };
        self.band.renew(&self.layout, &mut self.values, |values| values.iter_mut().for_each(clamp));
    }

    /// Moves the band to where the field is not clamped.
    #[inline(never)]
    pub fn renew_band(&mut self) {
        for number in 0..self.band.quads.len() {
            let quad = self.band.quads[number];
            self.mark_unless_clamped(quad.place as usize, quad.index.map(|index| index as usize));
        }
        self.renew_marked();
    }

    /// The same after a change to any node. It looks at the whole grid.
    #[inline(never)]
    pub fn find_band(&mut self) {
        for row in 0..self.layout.rows() {
            let Node { index: [slice, row, _], place } = self.layout.row_start(row);
            for column in (0..self.layout.lattice.row_len()).step_by(4) {
                self.mark_unless_clamped(place + column, [slice, row, column]);
            }
        }
        self.renew_marked();
    }

    #[inline(always)]
    fn mark_unless_clamped(&mut self, place: usize, index: [usize; 3]) {
        let sizes = [0, 4 - T::LANES].map(|lane| load(&self.values, place + lane).abs());
        if sizes[0].fast_min(sizes[1]).simd_lt(T::Vector::splat(T::from_f64(self.settled()))).to_bitmask() != 0 {
            self.band.mark(&self.layout, index);
        }
    }

    pub fn chunk(&self, number: usize) -> Chunk<'_, T> {
        let quads = &self.band.quads[number * CHUNK..self.band.quads.len().min((number + 1) * CHUNK)];
        Chunk { metrics: &self.metrics, values: &self.values, quads, marks: self.band.chunks[number] }
    }

    pub fn slope_stats(&self) -> SlopeStats {
        SlopeStats::of(&self.metrics, &self.values, &self.band.quads, &mut |_| {})
    }

    /// Nothing changes on an error.
    pub fn redistance(&mut self, method: Method, redistancer: &dyn Redistancer) -> Result<(), Error> {
        let reach = self.reach;
        let mut regions = Regions::new(&self.layout.lattice, reach);
        SlopeStats::of(&self.metrics, &self.values, &self.band.quads, &mut |quad| regions.cover(quad));
        let mut results = Vec::new();
        for region in regions.finish() {
            self.redistance_region(method, redistancer, &region, &mut results).map_err(|error| match error {
                Error::NotConverged(change) => Error::NotConverged(change * self.layout.lattice.unit),
                other => other,
            })?;
        }
        let far = T::from_f64(reach);
        for quad in &self.band.quads {
            let len = (self.layout.lattice.row_len() - quad.index[2] as usize).min(4);
            let values = &mut self.values[quad.place as usize..][..len];
            values.iter_mut().for_each(|value| *value = if *value < T::ZERO { -far } else { far });
        }
        for &(index, value) in &results {
            let index = index.map(|index| index as usize);
            self.values[self.layout.node(index).place] = value;
            self.band.mark(&self.layout, index);
        }
        if self.width.is_infinite() {
            (0..self.band.quads.len())
                .for_each(|i| self.band.mark(&self.layout, self.band.quads[i].index.map(|i| i as usize)));
        }
        self.bound = reach;
        self.renew_marked();
        Ok(())
    }

    /// Lists the new values within the band in the inner box.
    fn redistance_region(
        &self,
        method: Method,
        redistancer: &dyn Redistancer,
        [inner, outer]: &[Region; 2],
        results: &mut Vec<([u32; 3], T)>,
    ) -> Result<(), Error> {
        let (lattice, reach) = (&self.layout.lattice, self.reach);
        let grid =
            Grid { axes: lattice.axes.iter().zip(outer).map(|(axis, nodes)| axis.part(nodes.clone())).collect() };
        let (rows, row_len) = (outer[1].len(), outer[2].len());
        let node_at = |flat: usize| {
            let offsets = [flat / row_len / rows, flat / row_len % rows, flat % row_len];
            lattice.stored(std::array::from_fn(|axis| outer[axis].start + offsets[axis] as i32))
        };
        // The length of the run from a flat index on that crosses neither the end of a row nor a seam.
        let run = |flat: usize, node: [usize; 3]| (row_len - flat % row_len).min(lattice.row_len() - node[2]);
        let read = |start: usize, into: &mut [f64]| {
            let mut done = 0;
            while done < into.len() {
                let node = node_at(start + done);
                let values = &self.values[self.layout.node(node).place..][..run(start + done, node)];
                into[done..].iter_mut().zip(values).for_each(|(into, value)| *into = value.to_f64());
                done += values.len();
            }
        };
        let mut write = |start: usize, distances: &[f64]| {
            let mut done = 0;
            while done < distances.len() {
                let node = node_at(start + done);
                let distances = &distances[done..][..run(start + done, node)];
                if (0..2).all(|axis| inner[axis].contains(&(node[axis] as i32))) {
                    let wanted = |(column, distance): &(i32, &f64)| distance.abs() < reach && inner[2].contains(column);
                    let within = (node[2] as i32..).zip(distances).filter(wanted);
                    results.extend(
                        within.map(|(column, &d)| ([node[0] as u32, node[1] as u32, column as u32], T::from_f64(d))),
                    );
                }
                done += distances.len();
            }
        };
        redistancer.redistance(method, &grid, &read, within(reach), &mut write)
    }

    /// Writes the field in the caller's units.
    pub fn write(&self, sink: &mut dyn Sink<f64>) {
        let row_len = self.layout.lattice.row_len();
        let mut rows = RowWriter::new(sink, row_len);
        for row in 0..self.layout.rows() {
            let values = &self.values[self.layout.row_start(row).place..][..row_len];
            rows.next_row().iter_mut().zip(values).for_each(|(result, value)| *result = value.to_f64() * self.scale);
        }
        rows.flush();
    }
}

/// The options of a redistancing up to the distance `band`.
fn within(band: f64) -> LevelSetOptions {
    LevelSetOptions { level: 0.0, inside_above: false, band, smallest: SMALLEST }
}
