//! Turns the nearest sites of a row into its signed distances and closest points.

use super::nearest::Row;
use super::refine::{NEAR_CELLS, Refiner};
use super::scan::Interface;
use super::site::Site;
use super::{Options, disc};
use crate::grid::{Bits, Grid, Lattice, Slab, ones};
use crate::simd::{dot, each, least, load, most, store};
use wide::f64x2;

pub struct RowFinisher<'a, const D: usize> {
    grid: &'a Grid,
    lattice: &'a Lattice<D>,
    interface: &'a Interface<D>,
    options: Options,
    refiner: Refiner<'a, D>,
    round_discs: bool,
    /// Nodes closer than this to their disc get a second look.
    near: f64,
    /// The positions along a row, and one more to fill the last vector.
    positions: Vec<f64>,
    /// The nodes of the current row that get a second look.
    pending: Vec<Pending<D>>,
}

struct Pending<const D: usize> {
    column: usize,
    site: u32,
    distance: f64,
    /// The offset from the site to the nearest point of its disc.
    foot: [f64; D],
}

impl<'a, const D: usize> RowFinisher<'a, D> {
    pub fn new(grid: &'a Grid, lattice: &'a Lattice<D>, interface: &'a Interface<D>, options: Options) -> Self {
        let axis = &lattice.axes[D - 1];
        let near = if options.fourth_order { f64::INFINITY } else { NEAR_CELLS * lattice.largest_cell() };
        Self {
            grid,
            lattice,
            interface,
            options,
            refiner: Refiner::new(lattice, options.fourth_order),
            round_discs: disc::all_round(lattice),
            near,
            positions: (0..=axis.len as i32).map(|node| axis.position(node.min(axis.last()))).collect(),
            pending: Vec::new(),
        }
    }

    /// Fills `distances`, which has some slack, and `points` for the row numbered `row` in `slice`.
    #[inline(never)]
    pub fn finish(
        &mut self,
        [slice, row]: [usize; 2],
        proposals: Row,
        slab: &Slab<D>,
        distances: &mut [f64],
        mut points: Option<&mut [f64]>,
    ) {
        let (lattice, Options { band, smallest, .. }) = (self.lattice, self.options);
        let len = lattice.row_len();
        let mut node = lattice.position(Lattice::node(slice, row, 0));
        // Pairs start at even nodes, so that a node's result does not depend on the band.
        let span = proposals.nodes.start & !1..proposals.nodes.end;
        for beyond in [0..span.start, span.end..len] {
            for pair in distances[beyond.start..beyond.end + 1].chunks_exact_mut(2) {
                store(pair, 0, f64x2::splat(band));
            }
        }
        let near = if points.is_some() { f64::INFINITY } else { self.near };
        let near = least(near, least(band / lattice.unit + super::refine::LARGEST_GAIN * lattice.largest_cell(), 1e90));
        let proposals = Row { nodes: span, ..proposals };
        if self.round_discs {
            self.measure::<true>(node, proposals, near, distances);
        } else {
            self.measure::<false>(node, proposals, near, distances);
        }

        let row = slice * lattice.rows_per_slice() + row;
        let (negative, zero) = (self.interface.negative.row(row), self.interface.zero.row(row));
        if let Some(points) = &mut points {
            points.fill(f64::INFINITY);
        }
        for &Pending { column, site, distance, foot } in self.pending.iter().filter(|pending| pending.column < len) {
            let site = &self.interface.sites[site as usize];
            node[D - 1] = self.positions[column];
            let foot = each(|axis| site.position[axis] + foot[axis]);
            let side = if Bits::get(negative, column) { -1.0 } else { 1.0 };
            let projection =
                site.smooth.then(|| self.refiner.project(slab, slice, node, site, distance, foot)).flatten();
            let projection = projection.filter(|projection| projection.distance * side > 0.0);
            let distance = projection.as_ref().map_or(distance, |projection| projection.distance * side);
            distances[column] = least(most(distance * lattice.unit, smallest), band);
            if let Some(points) = points.as_mut().filter(|_| distances[column] < band) {
                let towards = match projection {
                    Some(projection) => projection.normal.map(|component| -side * component),
                    None => direction(node, foot, site),
                };
                self.put_point(points, column, each(|axis| node[axis] + distance * towards[axis]));
            }
        }

        for word in 0..negative.len() {
            let inside = if self.options.inside_above {
                !negative[word] & Bits::first_columns(len, word)
            } else {
                negative[word]
            };
            if inside == u64::MAX {
                distances[64 * word..][..64].iter_mut().for_each(|distance| *distance = -*distance);
            } else {
                ones(word, inside).for_each(|column| distances[column] = -distances[column]);
            }
            for column in ones(word, zero[word]) {
                distances[column] = 0.0;
                if let Some(points) = &mut points {
                    node[D - 1] = self.positions[column];
                    self.put_point(points, column, node);
                }
            }
        }
    }

    /// Stores the unsigned distance to the disc of the nearer proposal, and notes the nodes that are `near` it.
    #[inline(never)]
    fn measure<const ROUND: bool>(&mut self, first_node: [f64; D], proposals: Row, near: f64, distances: &mut [f64]) {
        let sites = &self.interface.sites[..];
        let [unit, band, near] = [self.lattice.unit, self.options.band, near].map(f64x2::splat);
        let mut nodes: [f64x2; D] = each(|axis| f64x2::splat(first_node[axis]));
        self.pending.clear();

        let span = proposals.nodes.start..proposals.nodes.end.next_multiple_of(2);
        let [first, second] = proposals.sites.map(|sites| sites[span.clone()].as_chunks::<2>().0);
        let pairs = self.positions[span.clone()].chunks_exact(2).zip(distances[span.clone()].chunks_exact_mut(2));
        for (pair, ((positions, distances), (first, second))) in pairs.zip(first.iter().zip(second)).enumerate() {
            if first[0] | first[1] | if D == 3 { second[0] | second[1] } else { 0 } == 0 {
                store(distances, 0, band);
                continue;
            }
            nodes[D - 1] = load(positions, 0);
            let look_up = |pair: [u32; 2]| [&sites[pair[0] as usize], &sites[pair[1] as usize]];
            let mut chosen = *first;
            if D == 3 {
                let (a, b) = (disc::offsets(nodes, look_up(*first)), disc::offsets(nodes, look_up(*second)));
                let nearer = dot(b, b).simd_lt(dot(a, a)).to_bitmask();
                chosen =
                    each(|lane| std::hint::select_unpredictable(nearer >> lane & 1 == 1, second[lane], first[lane]));
            }
            let view = disc::view::<D, ROUND>(disc::offsets(nodes, look_up(chosen)), look_up(chosen));
            store(distances, 0, (view.distance * unit).fast_min(band));
            let close = view.distance.simd_lt(near).to_bitmask();
            if close != 0 {
                for lane in (0..2).filter(|lane| close >> lane & 1 == 1) {
                    self.pending.push(Pending {
                        column: span.start + 2 * pair + lane,
                        site: chosen[lane],
                        distance: view.distance.to_array()[lane],
                        foot: each(|axis| view.foot[axis].to_array()[lane]),
                    });
                }
            }
        }
    }

    /// Stores a lattice position as a point of the caller's grid.
    fn put_point(&self, points: &mut [f64], column: usize, position: [f64; D]) {
        let point = &mut points[column * self.grid.axes.len()..];
        for (coordinate, axis) in point.iter_mut().zip(&self.grid.axes) {
            *coordinate = axis.origin;
        }
        for (axis, source) in self.lattice.source_axes.iter().enumerate() {
            if let &Some(source) = source {
                point[source] += position[axis] * self.lattice.unit;
            }
        }
    }
}

/// The unit vector from a node to the foot on its disc, or to the site if the node is on the disc.
fn direction<const D: usize>(node: [f64; D], foot: [f64; D], site: &Site<D>) -> [f64; D] {
    let towards = |target: [f64; D]| super::site::direction(each(|axis| target[axis] - node[axis]));
    towards(foot).or_else(|| towards(site.position)).unwrap_or([0.0; D])
}
