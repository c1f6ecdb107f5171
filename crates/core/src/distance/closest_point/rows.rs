//! Turns the nearest sites of a row into its signed distances and closest points.

use super::nearest::Row;
use super::refine::{LARGEST_GAIN, NEAR_CELLS, Query, Refiner};
use super::scan::Interface;
use super::site::{Site, direction};
use super::{Options, disc};
use crate::grid::{Bits, Grid, Lattice, Slab, ones, runs, span_words};
use crate::simd::{at, at_mut, each, hoisted, least, load, store};
use std::ops::Range;
use wide::f64x2;

/// How many pairs of nodes are refined together.
const BATCH: usize = 16;

pub struct RowFinisher<'a, const D: usize> {
    grid: &'a Grid,
    lattice: &'a Lattice<D>,
    interface: &'a Interface<D>,
    /// The positions along a row, in pairs.
    positions: &'a [[f64; 2]],
    options: Options,
    refiner: Refiner<'a, D>,
    /// Nodes whose squared distance to their disc is below this get a second look.
    near: f64,
    /// Without them the main loop makes no call, and so keeps its constants in registers.
    has_tips: bool,
    /// The pairs of the current row with such a node.
    near_pairs: Vec<u32>,
    queries: Vec<Query<D>>,
    /// For each query, the squared distance that stands if refinement gives none.
    fallbacks: [f64x2; BATCH],
}

impl<'a, const D: usize> RowFinisher<'a, D> {
    pub fn new(
        grid: &'a Grid,
        lattice: &'a Lattice<D>,
        interface: &'a Interface<D>,
        positions: &'a [[f64; 2]],
        options: Options,
        with_points: bool,
    ) -> Self {
        let near = if options.fourth_order || with_points { 1e90 } else { NEAR_CELLS * lattice.largest_cell() };
        let near = least(near, options.common.band / lattice.unit + LARGEST_GAIN * disc::largest_radius(lattice));
        Self {
            grid,
            lattice,
            interface,
            positions,
            options,
            refiner: Refiner::new(lattice, options.fourth_order),
            near: near * near,
            has_tips: interface.sites.iter().any(Site::has_tip),
            near_pairs: vec![0; positions.len()],
            queries: vec![Query::EMPTY; BATCH],
            fallbacks: [f64x2::ZERO; BATCH],
        }
    }

    /// Fills `distances`, which has some slack, and `points` for the row numbered `row` in `slice`.
    #[inline(never)]
    pub fn finish(
        &mut self,
        [slice, row]: [usize; 2],
        nearest: Row,
        slab: &Slab<D>,
        distances: &mut [f64],
        mut points: Option<&mut [f64]>,
    ) {
        let (lattice, interface) = (self.lattice, self.interface);
        let number = slice * lattice.rows_per_slice() + row;
        let (node, owners) = (lattice.position(Lattice::node(slice, row, 0)), nearest.sites.as_chunks().0);
        let negative = interface.signs.negative.row(number);
        if let Some(points) = &mut points {
            points.fill(f64::INFINITY);
        }

        let (pairs, mut near) = (distances.as_chunks_mut().0, 0);
        for run in runs(nearest.quads).map(|quads| 2 * quads.start..2 * quads.end) {
            let measure = match (interface.round_discs, self.has_tips) {
                (true, false) => measure::<D, true, false>,
                (true, true) => measure::<D, true, true>,
                (false, _) => measure::<D, false, true>,
            };
            measure(
                &interface.sites,
                node,
                &self.positions[run.clone()],
                &owners[run.clone()],
                &mut pairs[run.clone()],
            );
            near = self.take_roots(&mut pairs[run.clone()], run.start, near);
        }
        for first in (0..near).step_by(BATCH) {
            let count = BATCH.min(near - first);
            self.prepare(first, count, node, owners);
            self.refiner.refine(slab, slice, &mut self.queries[..count]);
            self.conclude(first, count, negative, pairs, points.as_deref_mut());
        }

        self.apply_signs(nearest.quads, negative, distances);
        for (word, &zero) in interface.signs.zero.row(number).iter().enumerate() {
            for column in ones(word, zero) {
                distances[column] = 0.0;
                if let Some(points) = &mut points {
                    self.put_point(points, column, lattice.position(Lattice::node(slice, row, column)));
                }
            }
        }
    }

    /// Negates the inside of the `measured` quads, and fills the gaps between them with ±band.
    #[inline(never)]
    fn apply_signs(&self, measured: &[u64], negative: &[u64], distances: &mut [f64]) {
        let (len, flip) = (self.lattice.row_len(), if self.options.common.inside_above { u64::MAX } else { 0 });
        let negate = |distances: &mut [f64], nodes: Range<usize>, flip: u64| {
            for (word, within) in span_words(nodes) {
                for run in runs(&[(negative[word] ^ flip) & within]) {
                    distances[64 * word..][run].iter_mut().for_each(|distance| *distance = -*distance);
                }
            }
        };
        let mut done = 0;
        for run in runs(measured).map(|quads| 4 * quads.start..len.min(4 * quads.end)).chain(std::iter::once(len..len))
        {
            if done < run.start {
                // A gap seldom changes sign, so it is filled with that of its first node.
                let inside = Bits::get(negative, done) != self.options.common.inside_above;
                fill(
                    &mut distances[done..run.start.next_multiple_of(4)],
                    if inside { -self.options.common.band } else { self.options.common.band },
                );
                negate(distances, done..run.start, if inside { !flip } else { flip });
            }
            done = run.end;
            negate(distances, run, flip);
        }
    }

    /// Turns squared distances into the caller's units, and notes the near pairs after the `near` noted so far.
    #[inline(never)]
    fn take_roots(&mut self, pairs: &mut [[f64; 2]], first: usize, mut near: usize) -> usize {
        let (unit, band, limit) = (hoisted(self.lattice.unit), hoisted(self.options.common.band), hoisted(self.near));
        let near_pairs = &mut self.near_pairs[..];
        for (number, pair) in (first as u32..).zip(pairs) {
            let squared = load(pair, 0);
            store(pair, 0, (squared.sqrt() * unit).fast_min(band));
            *at_mut(near_pairs, near) = number;
            near += usize::from(squared.simd_lt(limit).any());
        }
        near
    }

    /// Makes queries of `count` near pairs.
    #[inline(never)]
    fn prepare(&mut self, first: usize, count: usize, first_node: [f64; D], owners: &[[u32; 2]]) {
        let mut node: [f64x2; D] = each(|axis| f64x2::splat(first_node[axis]));
        let cells = if self.options.fourth_order { f64::INFINITY } else { NEAR_CELLS * NEAR_CELLS };
        let pairs = &self.near_pairs[first..first + count];
        for ((&pair, query), fallback) in pairs.iter().zip(&mut self.queries).zip(&mut self.fallbacks) {
            node[D - 1] = f64x2::from_array(*at(self.positions, pair as usize));
            let sites = Site::pair(&self.interface.sites, *at(owners, pair as usize));
            let view = if self.interface.round_discs {
                disc::view::<D, true, true>(node, sites)
            } else {
                disc::view::<D, false, true>(node, sites)
            };
            let site = disc::positions(sites);
            let (mut cell, mut radius) = (f64x2::ZERO, f64x2::ZERO);
            for (a, axis) in self.lattice.axes.iter().enumerate() {
                let width = axis.spacing().map_or_else(|| axis.widths_at(site[a]), f64x2::splat);
                cell += (view.normal[a] * width) * (view.normal[a] * width);
                radius = radius.fast_max(f64x2::from_array([sites[0].radii[a].into(), sites[1].radii[a].into()]));
            }
            let close =
                view.squared_distance.simd_le(cell * cells) & view.squared_distance.simd_lt(f64x2::splat(self.near));
            query.wanted =
                close.to_bitmask() & (u32::from(sites[0].is_smooth()) | u32::from(sites[1].is_smooth()) << 1);
            let foot = each(|axis| site[axis] + view.foot[axis]);
            (query.node, query.site, query.foot, query.guess) = (node, site, foot, foot);
            (query.cell, query.radius, query.distance, query.normal) = (cell, radius, f64x2::ZERO, [f64x2::ZERO; D]);
            *fallback = view.squared_distance.fast_max(view.floor);
        }
    }

    /// Stores the unsigned distances of `count` queries, and their closest points.
    #[inline(never)]
    fn conclude(
        &self,
        first: usize,
        count: usize,
        negative: &[u64],
        distances: &mut [[f64; 2]],
        mut points: Option<&mut [f64]>,
    ) {
        const SIDES: [[f64; 2]; 4] = [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]];
        let [unit, smallest, band] =
            [self.lattice.unit, self.options.common.smallest, self.options.common.band].map(f64x2::splat);
        let pairs = self.near_pairs[first..first + count].iter().map(|&pair| pair as usize);
        for ((pair, query), fallback) in pairs.zip(&self.queries).zip(&self.fallbacks) {
            let side = f64x2::from_array(SIDES[(at(negative, pair / 32) >> (2 * pair % 64) & 3) as usize]);
            // A refined distance on the wrong side belongs to another sheet of the interface.
            let refined = (query.distance * side).simd_gt(f64x2::ZERO);
            let distance = refined.select(query.distance * side, fallback.sqrt());
            let result = (distance * unit).fast_max(smallest).fast_min(band);
            *at_mut(distances, pair) = result.to_array();
            if let Some(points) = &mut points {
                let within = ones(0, result.simd_lt(band).to_bitmask().into());
                for lane in within.filter(|lane| 2 * pair + lane < self.lattice.row_len()) {
                    let of = |pairs: &[f64x2; D]| -> [f64; D] { each(|axis| pairs[axis].as_array()[lane]) };
                    let node = of(&query.node);
                    let towards = |target: [f64; D]| direction(each(|axis| target[axis] - node[axis]));
                    let direction = match refined.to_bitmask() >> lane & 1 {
                        1 => of(&query.normal).map(|component| -side.as_array()[lane] * component),
                        _ => towards(of(&query.foot)).or_else(|| towards(of(&query.site))).unwrap_or([0.0; D]),
                    };
                    self.put_point(
                        points,
                        2 * pair + lane,
                        each(|axis| node[axis] + distance.as_array()[lane] * direction[axis]),
                    );
                }
            }
        }
    }

    /// Stores a lattice position as a point of the caller's grid.
    #[inline(never)]
    fn put_point(&self, points: &mut [f64], column: usize, position: [f64; D]) {
        self.lattice.put_point(&self.grid.axes, position, &mut points[column * self.grid.axes.len()..]);
    }
}

#[inline(always)]
fn fill(values: &mut [f64], value: f64) {
    let value = hoisted(value);
    for quad in values.as_chunks_mut::<4>().0 {
        store(quad, 0, value);
        store(quad, 2, value);
    }
}

/// Stores the squared distance from each node to the disc of its site.
#[inline(never)]
fn measure<const D: usize, const ROUND: bool, const TIPS: bool>(
    sites: &[Site<D>],
    node: [f64; D],
    positions: &[[f64; 2]],
    owners: &[[u32; 2]],
    squares: &mut [[f64; 2]],
) {
    let mut nodes: [f64x2; D] = each(|axis| hoisted(node[axis]));
    for ((positions, &owners), squares) in positions.iter().zip(owners).zip(squares) {
        nodes[D - 1] = load(positions, 0);
        store(squares, 0, disc::view::<D, ROUND, TIPS>(nodes, Site::pair(sites, owners)).squared_distance);
    }
}
