//! The nearest site of every node, a slice at a time.
//!
//! In 2D that is the work of [`Planes`]. In 3D a site lies in a grid plane across each axis but its own. So the sites
//! split into two stacks of planes, and within a stack the search is separable: first the nearest site in each plane,
//! then the nearest of those along the line across the planes. Each stack proposes one site for each node.
//!
//! No table here is ever cleared. An entry that is not renewed belongs to a node that has no such site within reach,
//! so the site left over from before is out of reach too, and cannot matter.

use super::disc;
use super::envelope::{Envelope, Parabolas, SLACK};
use super::planes::Planes;
use super::site::Site;
use super::table::{Table, quads};
use crate::grid::{Lattice, runs, set_span};
use crate::simd::{dot, each, hoisted, load, store};
use wide::{f64x2, u32x4};

/// The nearest sites of the nodes of one row.
pub struct Row<'a> {
    /// A bit for each four nodes, set if one of them may have a site within reach.
    pub quads: &'a [u64],
    /// Has spare entries after the row.
    pub sites: &'a [u32],
}

/// A stack of planes, and the nearest site in each for the nodes of the current slice.
struct Stack {
    planes: Planes,
    winners: Table,
    // The parabolas of the current line across the planes.
    centres: Vec<f64>,
    heights: Vec<f64>,
}

pub struct Nearest<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    sites: &'a [Site<D>],
    /// The positions along a row, in pairs.
    positions: &'a [[f64; 2]],
    /// The planes of stack `i` meet a slice along axis `i + 1`.
    stacks: Vec<Stack>,
    envelope: Envelope,
    /// The second stack's proposals for the current slice, by column.
    proposals: Table,
    row: Vec<u32>,
    row_quads: Vec<u64>,
    x: f64,
}

impl<'a, const D: usize> Nearest<'a, D> {
    /// Sites further than `reach` from a node may be overlooked.
    pub fn new(lattice: &'a Lattice<D>, sites: &'a [Site<D>], positions: &'a [[f64; 2]], reach: f64) -> Self {
        let table =
            |lines, axis: usize| if D == 3 { Table::new(lines, lattice.axes[axis].len) } else { Table::new(0, 0) };
        let stack = |along| {
            let mut planes = Planes::new(lattice, sites, along, reach);
            let count = planes.positions.len();
            // Planes are read in fours. The spare ones hold only `Site::NONE`.
            planes.positions.resize(count.next_multiple_of(4), planes.positions.last().map_or(0.0, |last| last + 1.0));
            let room = vec![0.0; planes.positions.len() + Parabolas::SLACK];
            Stack { winners: table(count, along), planes, centres: room.clone(), heights: room }
        };
        Self {
            lattice,
            sites,
            positions,
            stacks: (1..D).map(stack).collect(),
            envelope: Envelope::new(lattice.row_len().max(lattice.rows_per_slice()), reach),
            proposals: table(lattice.row_len(), 1),
            row: vec![0; lattice.row_len() + SLACK],
            row_quads: vec![0; lattice.row_len().div_ceil(4 * 64)],
            x: 0.0,
        }
    }

    /// Makes `slice` the next one.
    pub fn start_at(&mut self, slice: usize) {
        self.stacks.iter_mut().for_each(|stack| stack.planes.start_at(slice));
    }

    /// Moves on to the next slice.
    #[inline(never)]
    pub fn advance(&mut self, slice: usize) {
        let Self { lattice, envelope, .. } = self;
        self.x = lattice.axes[0].position(slice as i32);
        if D == 2 {
            self.row_quads.fill(0);
            return self.stacks[0].planes.advance(slice, self.x, |_, parabolas| {
                let mark = |nodes| set_span(&mut self.row_quads, quads(nodes));
                envelope.for_each_span(&lattice.axes[1], parabolas, &mut self.row, mark);
            });
        }
        for (Stack { planes, winners, .. }, axis) in self.stacks.iter_mut().zip(&lattice.axes[1..]) {
            winners.start_slice();
            planes.advance(slice, self.x, |plane, parabolas| winners.write(plane, envelope, axis, parabolas));
        }
        self.proposals.start_slice();
        for column in 0..lattice.row_len() {
            let parabolas = self.stacks[1].across::<D, 2>(lattice, self.sites, column, self.x);
            self.proposals.write(column, envelope, &lattice.axes[1], parabolas);
        }
    }

    /// The nearest sites for a row of the current slice. Rows must be asked for in order.
    #[inline(never)]
    pub fn row(&mut self, row: usize) -> Row<'_> {
        if D == 3 {
            let (written, mut rivals) = self.proposals.read(row);
            self.row_quads.copy_from_slice(written);
            let parabolas = self.stacks[0].across::<D, 1>(self.lattice, self.sites, row, self.x);
            let mark = |nodes| set_span(&mut self.row_quads, quads(nodes));
            self.envelope.for_each_span(&self.lattice.axes[D - 1], parabolas, &mut self.row, mark);

            let node = each(|axis| if axis == 0 { self.x } else { self.lattice.axes[1].position(row as i32) });
            for run in runs(written) {
                let (positions, owners) = (self.positions.as_flattened().as_chunks().0, self.row.as_chunks_mut().0);
                keep_nearer(self.sites, node, &positions[run.clone()], &mut owners[run.clone()], rivals.as_chunks().0);
                rivals = &rivals[4 * run.len()..];
            }
        }
        Row { quads: &self.row_quads, sites: &self.row }
    }
}

/// Replaces each owner by its rival if that is nearer.
#[inline(never)]
fn keep_nearer<const D: usize>(
    sites: &[Site<D>],
    node: [f64; D],
    positions: &[[f64; 4]],
    owners: &mut [[u32; 4]],
    rivals: &[[u32; 4]],
) {
    let mut nodes: [f64x2; D] = each(|axis| hoisted(node[axis]));
    for ((owners, positions), rivals) in owners.iter_mut().zip(positions).zip(rivals) {
        let mut nearer = [[0u32; 4]; 2];
        for half in 0..2 {
            nodes[D - 1] = load(positions, 2 * half);
            let a = disc::offsets(nodes, Site::pair(sites, [owners[2 * half], owners[2 * half + 1]]));
            let b = disc::offsets(nodes, Site::pair(sites, [rivals[2 * half], rivals[2 * half + 1]]));
            nearer[half] = bytemuck::cast(dot(b, b).simd_lt(dot(a, a)));
        }
        let nearer = u32x4::from_array([nearer[0][0], nearer[0][2], nearer[1][0], nearer[1][2]]);
        *owners = nearer.select(u32x4::from_array(*rivals), u32x4::from_array(*owners)).to_array();
    }
}

impl Stack {
    /// The parabolas of the winners on the line across the planes at index `line` of the axis `ALONG`. Lines must be
    /// asked for in order.
    #[inline(never)]
    fn across<const D: usize, const ALONG: usize>(
        &mut self,
        lattice: &Lattice<D>,
        sites: &[Site<D>],
        line: usize,
        x: f64,
    ) -> Parabolas<'_> {
        let (written, winners) = self.winners.read(line);
        if line.is_multiple_of(4) {
            let planes = runs(written).flatten().map(|quad| self.planes.positions.as_chunks::<4>().0[quad]);
            self.centres.as_chunks_mut().0.iter_mut().zip(planes).for_each(|(centres, planes)| *centres = planes);
        }
        let along = ALONG.min(D - 1);
        let mut nodes = [hoisted(x); D];
        nodes[along] = hoisted(lattice.axes[along].position(line as i32));
        for (winners, heights) in winners.as_chunks::<4>().0.iter().zip(self.heights.as_chunks_mut::<4>().0) {
            for first in [0, 2] {
                let offset = disc::offsets(nodes, Site::pair(sites, [winners[first], winners[first + 1]]));
                store(heights, first, offset[0] * offset[0] + offset[along] * offset[along]);
            }
        }
        Parabolas { centres: &self.centres, heights: &self.heights, sites: winners }
    }
}
