//! The one pass over the input: the sign of every node, and a site wherever the sign changes.

use super::Options;
use super::edge::SiteFinder;
use super::site::Sites;
use super::star::Stencils;
use super::tips::{self, TipFinder};
use crate::Error;
use crate::grid::signs::{Signs, next_columns};
use crate::grid::{Lattice, Progress, Slab, Source, ones};
use std::ops::Range;

/// The scan's fraction of the progress of a call.
pub const PROGRESS: f64 = 0.2;

/// How many slices to either side of an edge's first node its stencil reaches. That is furthest at the end of an axis.
const STENCIL_REACH: usize = 4;

/// How many slices to either side of a slice its sites depend on.
pub const REACH: usize = STENCIL_REACH + tips::SLICES_BEFORE;

pub struct InterfaceSites<const D: usize> {
    pub sites: Sites<D>,
    pub signs: Signs,
}

/// Finds the sites of the slices `own`, and the signs of those and of `halo` more on either side.
#[inline(never)]
pub fn scan<const D: usize>(
    lattice: &Lattice<D>,
    (field, options): (&dyn Source<f64>, Options),
    (own, halo): (Range<usize>, usize),
    progress: &mut Progress,
) -> Result<InterfaceSites<D>, Error> {
    let (axis, rows) = (&lattice.axes[0], lattice.rows_per_slice());
    let read = if axis.periodic { 0..axis.len } else { own.start.saturating_sub(halo)..axis.len.min(own.end + halo) };
    let mut slab = Slab::new(lattice, field, options.common.level, STENCIL_REACH);
    slab.start_at(read.start);
    let stencils = std::array::from_fn(|axis| Stencils::new(lattice, &slab, axis));
    let (finder, mut tips) = (SiteFinder::new(lattice, &stencils), TipFinder::new(lattice, &stencils, options.slivers));
    let (mut sites, mut signs) = (Sites::default(), Signs::new(axis.len * rows, lattice.row_len()));
    let mut found = Found { edges: std::array::from_fn(|_| Vec::new()), zeros: Vec::new() };
    let mut unread = read.clone();
    let mut read_up_to = |end: usize, slab: &mut Slab<D>, signs: &mut Signs| -> Result<(), Error> {
        let count = end.saturating_sub(unread.start);
        for slice in unread.by_ref().take(count) {
            slab.load_through(slice);
            for row in 0..rows {
                let values = &slab.values()[slab.place(Lattice::node(slice, row, 0))..][..lattice.row_len()];
                signs.classify(slice * rows + row, values)?;
            }
        }
        Ok(())
    };

    // The slices before the first are scanned only to learn which of their edges are rough.
    for step in (own.start as i32 - tips::SLICES_BEFORE as i32..own.end as i32).filter(|&step| axis.has(step)) {
        let slice = axis.stored(step);
        read_up_to(if axis.periodic { axis.len } else { slice + STENCIL_REACH + 1 }, &mut slab, &mut signs)?;
        (0..rows).for_each(|row| found.add_row(lattice, &signs, slice, row));
        found.check_finite(lattice, &slab)?;
        let count = found.zeros.len() + found.edges.iter().map(Vec::len).sum::<usize>();
        sites.make_room(2 * count, (slice + 1).saturating_sub(own.start) as f64 / own.len() as f64);
        found.zeros.drain(..).for_each(|node| finder.on_node(&slab, node, &mut sites));
        for (direction, edges) in found.edges.iter_mut().enumerate() {
            for nodes in edges.chunks(2) {
                let rough = finder.on_edges(&slab, nodes, direction, &mut sites);
                ones(0, rough.into()).for_each(|lane| tips.mark(nodes[lane], direction));
            }
            edges.clear();
        }
        if step < own.start as i32 {
            sites = Sites::default();
            continue;
        }
        if axis.has(step - 1) {
            tips.add(&slab, axis.stored(step - 1), &mut sites.list);
        }
        if !axis.has(step + 1) {
            tips.add(&slab, slice, &mut sites.list);
        }
        progress.update([0.0, PROGRESS], slice + 1 - own.start, own.len());
    }
    read_up_to(read.end, &mut slab, &mut signs)?;
    Ok(InterfaceSites { sites, signs })
}

/// Where the interface meets the grid in one slice.
struct Found<const D: usize> {
    /// For each axis, the first node of each edge that the interface crosses.
    edges: [Vec<[usize; D]>; D],
    zeros: Vec<[usize; D]>,
}

impl<const D: usize> Found<D> {
    /// Adds the zero nodes of a row, and the edges that lead from it to higher indices.
    #[inline(never)]
    fn add_row(&mut self, lattice: &Lattice<D>, signs: &Signs, slice: usize, row: usize) {
        let row_signs = |slice: usize, row: usize| signs.row(slice * lattice.rows_per_slice() + row);
        let here = row_signs(slice, row);
        // At the end of a bounded axis the next row is this one, which yields no crossing.
        let next_slice = row_signs(lattice.axes[0].stored(slice as i32 + 1), row);
        let next_row = if D == 3 { row_signs(slice, lattice.axes[1].stored(row as i32 + 1)) } else { here };

        for word in 0..here[0].len() {
            let next_column = |bits| next_columns(bits, word, &lattice.axes[D - 1]);
            let crossed = |negative: u64, zero: u64| (here[0][word] ^ negative) & !(here[1][word] | zero);
            let mut crossings = [crossed(next_row[0][word], next_row[1][word]); D];
            crossings[0] = crossed(next_slice[0][word], next_slice[1][word]);
            crossings[D - 1] = crossed(next_column(here[0]), next_column(here[1]));
            let nodes = |bits: u64| ones(word, bits).map(|column| Lattice::node(slice, row, column));
            nodes(here[1][word]).for_each(|node| self.zeros.push(node));
            for axis in 0..D {
                nodes(crossings[axis]).for_each(|node| self.edges[axis].push(node));
            }
        }
    }

    /// A crossing has no position if an end of its edge is infinite.
    #[inline(never)]
    fn check_finite(&self, lattice: &Lattice<D>, slab: &Slab<D>) -> Result<(), Error> {
        for axis in 0..D {
            for &node in &self.edges[axis] {
                let mut next = node;
                next[axis] = lattice.axes[axis].stored(node[axis] as i32 + 1);
                if let Some(end) = [node, next].into_iter().find(|&end| slab.values()[slab.place(end)].is_infinite()) {
                    return Err(Error::InfiniteAtInterface(lattice.flat_index(end)));
                }
            }
        }
        Ok(())
    }
}

impl<const D: usize> InterfaceSites<D> {
    /// Copies sites across each periodic seam, as far as a node can be from its nearest one. The search can then treat
    /// the grid as bounded.
    pub fn add_periodic_images(&mut self, lattice: &Lattice<D>, reach: f64) {
        for (direction, axis) in lattice.axes.iter().enumerate().filter(|(_, axis)| axis.periodic) {
            let period = axis.period();
            let margin = reach.min(0.5 * period + axis.width(0));
            for index in 1..self.sites.list.len() {
                for shift in [-period, period] {
                    let mut image = self.sites.list[index];
                    image.position[direction] += shift;
                    if (-margin..=period + margin).contains(&image.position[direction]) {
                        self.sites.list.push(image);
                    }
                }
            }
        }
    }
}
