//! Sites on sharp edges and corners, which poke out between the nodes and so cross no edge of the grid.
//!
//! Half the gradient of a squared distance is the offset from the closest point. Opposite a sharp edge or a corner, the
//! squared distance is a quadratic, so central differences give that offset exactly. A field that is a multiple of a
//! distance gives it too, once it is divided by its value at the node. The second differences tell whether the field is of
//! this kind, and the nodes around the point must agree that the interface can be there. A field that fails either test
//! gets no tip, and its corners are rounded.

use super::derivatives::{Probe, Stencils};
use super::slab::Slab;
use super::sliver;
use crate::distance::closest_point::surface::{Batch, Site};
use crate::grid::{Bits, Lattice, ones};
use crate::simd::{dot, each, fast_min};
use wide::f64x2;

/// A block's marks have this many slices to spare on either side, so that those around any node can be read.
const SPARE_SLICES: usize = 2;

/// A node looks for a tip between these distances, in cells. The differences of a nearer node straddle the interface,
/// and those of a further one magnify the distortion of the field.
const DISTANCES: [f64; 2] = [0.5, 1.8];

/// Along the normal, the second derivative of half a squared distance is 1. This is how far off it may be.
const MAX_MISFIT: f64 = 0.25;

/// Across the normal, those derivatives add up to 0 over a plane, to 1 opposite an edge and to 2 opposite a corner.
const MIN_SHARPNESS: f64 = 0.3;

/// A tip is sunk by this many cells, so that a crossing, which is known better, wins where the two compete.
const DEPTH: f64 = 0.07;

/// The radius of a tip's disc, in cells.
const RADIUS: f64 = 0.2;

/// A tip may be this many cells nearer to a node than that node's value allows. From a node across the interface it
/// must keep a margin instead. A round feature has no such margin, and repeated calls would wear it away with sunk tips.
const MAX_INTRUSION: f64 = 0.05;

pub struct TipFinder<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    stencils: &'a [Stencils; D],
    slivers: bool,
    /// The ends of the rough edges of a block, and the nodes before and after them in their rows.
    rough: Bits,
    /// The block's first slice, and the last that has a mark.
    first: usize,
    last: Option<usize>,
    /// The nodes that were last looked from.
    pub candidates: Vec<[usize; D]>,
}

impl<'a, const D: usize> TipFinder<'a, D> {
    /// For blocks of at most `thickness` slices.
    pub fn new(lattice: &'a Lattice<D>, stencils: &'a [Stencils; D], thickness: usize, slivers: bool) -> Self {
        let rough = Bits::new((thickness + 1 + 2 * SPARE_SLICES) * lattice.rows_per_slice(), lattice.row_len());
        Self { lattice, stencils, slivers, rough, first: 0, last: None, candidates: Vec::new() }
    }

    /// Goes on to the block that starts at a slice.
    pub fn start(&mut self, slice: usize) {
        if self.last.take().is_some() {
            self.rough.clear();
        }
        self.first = slice;
        self.candidates.clear();
    }

    /// Notes that the field is rough on the edge that leads from `node` along `axis`.
    #[inline(never)]
    pub fn mark(&mut self, node: [usize; D], axis: usize) {
        let (axes, mut next) = (&self.lattice.axes, node);
        next[axis] = if axis == 0 { node[0] + 1 } else { axes[axis].stored(node[axis] as i32 + 1) };
        self.last = self.last.max(Some(next[0]));
        for end in [node, next] {
            let place = end[0] + SPARE_SLICES - self.first;
            let row = if D == 3 { place * axes[1].len + end[1] } else { place };
            (-1..2).for_each(|step| self.rough.set(row, axes[D - 1].stored(end[D - 1] as i32 + step)));
        }
    }

    /// Adds the tips that are seen from the nodes next to the block's rough edges.
    #[inline(never)]
    pub fn add(&mut self, slab: &Slab<D>, batch: &mut Batch<D>) {
        let (axes, rows, Some(last)) = (&self.lattice.axes, self.lattice.rows_per_slice(), self.last) else { return };
        for slice in (self.first as i32 - 1..last as i32 + 2).filter(|&slice| axes[0].has(slice)) {
            let before = (slice + SPARE_SLICES as i32 - 1) as usize - self.first;
            for row in 0..rows {
                let beside: [usize; 3] = each(|i| if D == 3 { axes[1].stored((row + i) as i32 - 1) } else { 0 });
                let marks: [&[u64]; 9] = each(|i| self.rough.row((before + i / 3) * rows + beside[i % 3]));
                for word in 0..marks[0].len() {
                    let columns = ones(word, marks.iter().fold(0, |all, marks| all | marks[word]));
                    self.candidates.extend(columns.map(|column| Lattice::node(axes[0].stored(slice), row, column)));
                }
            }
        }
        self.candidates.chunks(2).for_each(|nodes| self.look_from(slab, nodes, batch));
    }

    /// Adds the tips that are seen from one or two nodes.
    #[inline(never)]
    fn look_from(&self, slab: &Slab<D>, nodes: &[[usize; D]], batch: &mut Batch<D>) {
        let [tips, slivers] = &mut batch.between_nodes;
        let (wanted, nodes, spares) = ((1 << nodes.len()) - 1, [nodes[0], nodes[nodes.len() - 1]], &mut [None; 3]);
        let lines = Stencils::through(self.stencils, nodes, 0, spares);
        let mut probe = Probe::at(slab, &lines);
        probe.scale = f64x2::ONE / probe.value();
        let neighbours: [[f64x2; 2]; D] = each(|axis| each(|side| probe.beside(lines[axis], side).value()));
        for lane in ones(0, (wanted & sliver::may_be_near_end(neighbours).to_bitmask()).into()).filter(|_| self.slivers)
        {
            sliver::find(self.lattice, slab, nodes[lane % 2], slivers);
        }

        let differences: [[f64x2; 2]; D] = each(|axis| each(|side| half_square(neighbours[axis][side]) - 0.5));
        let gradient: [f64x2; D] = each(|axis| dot(lines[axis].weights.central[0], differences[axis]));
        let squared = f64x2::ONE / dot(gradient, gradient);
        let guess = squared.sqrt();
        let normal: [f64x2; D] = each(|axis| gradient[axis] * guess);
        let across: [f64x2; D] = each(|axis| normal[axis] * lines[axis].weights.width);
        let cell = dot(across, across).sqrt();
        let second: [f64x2; D] = each(|axis| dot(lines[axis].weights.central[1], differences[axis]) * squared);
        let trace = dot(second, [f64x2::ONE; D]);
        // No second derivative of half a squared distance exceeds 1.
        let creased = second.into_iter().fold(f64x2::ZERO, f64x2::fast_max).simd_gt(f64x2::splat(1.0 + MAX_MISFIT));
        let in_range = guess.simd_gt(cell * DISTANCES[0]) & guess.simd_lt(cell * DISTANCES[1]) & !creased;
        let wanted = wanted & (in_range & trace.simd_gt(f64x2::splat(1.0 - MAX_MISFIT + MIN_SHARPNESS))).to_bitmask();
        if wanted == 0 {
            return;
        }

        let mut along_normal = dot(second, each(|axis| normal[axis] * normal[axis]));
        for (a, b) in [(0, 1), (0, 2), (1, 2)].into_iter().filter(|&(_, b)| b < D) {
            let slopes: [f64x2; 2] = each(|side| {
                let (beside, own) = (probe.beside(lines[a], side), differences[a][side] + 0.5);
                dot(lines[b].weights.central[0], each(|side| half_square(beside.beside(lines[b], side).value()) - own))
                    - gradient[b]
            });
            along_normal += dot(lines[a].weights.central[0], slopes) * squared * normal[a] * normal[b] * 2.0;
        }
        let misfit = along_normal - 1.0;
        let sharp = misfit.abs().simd_lt(f64x2::splat(MAX_MISFIT))
            & (trace - along_normal).simd_gt(f64x2::splat(MIN_SHARPNESS));
        // A field that steepens away from the interface makes the first guess short, and the misfit shows by how much.
        let distance = guess * (misfit * 0.5 + 1.0);
        let radius =
            (1..D).fold(lines[0].weights.width, |least, axis| least.fast_min(lines[axis].weights.width)) * RADIUS;
        for lane in ones(0, (wanted & sharp.to_bitmask()).into()) {
            let own = |vector: f64x2| vector.as_array()[lane % 2];
            let tip = self.place(slab, nodes[lane % 2], each(|axis| own(normal[axis])), own(distance), own(cell));
            let seen_from = self.lattice.flat_index(nodes[lane % 2]);
            tips.extend(tip.map(|tip| (seen_from, Site { radii: [own(radius) as f32; 3], ..tip })));
        }
    }

    /// The tip at a distance from a node, if it is within the grid and the corners of its cell have room for it.
    #[inline(never)]
    fn place(&self, slab: &Slab<D>, node: [usize; D], normal: [f64; D], distance: f64, cell: f64) -> Option<Site<D>> {
        let (mut tip, mut places, mut squares) = (self.lattice.position(node), [[0; 2]; D], [[0.0; 2]; D]);
        for (direction, axis) in self.lattice.axes.iter().enumerate() {
            let x = tip[direction] - (distance + DEPTH * cell) * normal[direction];
            let first = axis.cell_at(x);
            let outside = !axis.periodic && x != axis.confine(x);
            if outside || !(-2..2).contains(&(first - node[direction] as i32)) {
                return None;
            }
            let ends: [i32; 2] = [first, if axis.len > 1 { first + 1 } else { first }];
            places[direction] = each(|end| slab.offset(direction, axis.stored(ends[end])));
            squares[direction] = each(|end| (axis.position(ends[end]) - x).powi(2));
            tip[direction] = axis.confine(x);
        }
        let (own, mut room) = (slab.value(node), f64::INFINITY);
        for corner in 0..1 << D {
            let value = slab.values()[(0..D).map(|axis| places[axis][corner >> axis & 1]).sum::<usize>()].get();
            let squared: f64 = (0..D).map(|axis| squares[axis][corner >> axis & 1]).sum();
            let allowed = if value / own < 0.0 { -DEPTH } else { MAX_INTRUSION };
            room = fast_min(room, squared.sqrt() - (value / own).abs() * distance + allowed * cell);
        }
        (room >= 0.0).then_some(Site { normal, ..Site::point(tip) })
    }
}

#[inline(always)]
fn half_square(value: f64x2) -> f64x2 {
    value * value * 0.5
}
