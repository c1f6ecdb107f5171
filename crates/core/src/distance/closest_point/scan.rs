//! The one pass over the whole input: the sign of every node, and a site wherever the sign changes.

use super::disc;
use super::edge::Edge;
use super::refine::STENCIL_REACH;
use super::site::Site;
use crate::Error;
use crate::grid::signs::{Signs, next_columns};
use crate::grid::{Bits, Lattice, Progress, Slab, ones, runs, set_span};
use std::ops::Range;

/// The scan's share of the progress of a call.
pub const SHARE: f64 = 0.15;

/// How many slices ahead of an edge's first node a site's stencil reaches.
pub const LOOK_AHEAD: usize = super::corner::REACH as usize + 3;

pub struct Interface<const D: usize> {
    /// Site 0 is [`Site::NONE`].
    pub sites: Vec<Site<D>>,
    pub signs: Signs,
    pub round_discs: bool,
    /// For each slice, a bit for each sixty-fourth of the second axis that is near one of its sites.
    parts: Vec<u64>,
}

/// Finds the sites of the slices `own`, and their signs.
#[inline(never)]
pub fn scan<const D: usize>(
    lattice: &Lattice<D>,
    slab: &mut Slab<D>,
    own: Range<usize>,
    progress: &mut Progress,
) -> Result<Interface<D>, Error> {
    let (slices, rows) = (lattice.slices(), lattice.rows_per_slice());
    let mut interface = Interface {
        sites: vec![Site::NONE],
        signs: Signs::new(slices * rows, lattice.row_len()),
        // Nothing is known of the other slices.
        parts: (0..slices).map(|slice| if own.contains(&slice) { 0 } else { u64::MAX }).collect(),
        round_discs: disc::all_round(lattice),
    };
    let mut classified = if lattice.axes[0].periodic { 0 } else { own.start.saturating_sub(LOOK_AHEAD) };
    for slice in own.clone() {
        let last = if lattice.axes[0].periodic { slices - 1 } else { (slice + LOOK_AHEAD).min(slices - 1) };
        while classified <= last {
            slab.load_through(classified, |_, read| read(0..lattice.slice_len()));
            for row in 0..rows {
                let values = &slab.values()[slab.place(Lattice::node(classified, row, 0))..][..lattice.row_len()];
                interface.signs.classify(classified * rows + row, values)?;
            }
            classified += 1;
        }
        for row in 0..rows {
            interface.add_sites(lattice, slab, slice, row)?;
        }
        progress.update([0.0, SHARE], slice + 1 - own.start, own.len());
    }
    Ok(interface)
}

#[inline(never)]
fn site_on_edge<const D: usize>(
    lattice: &Lattice<D>,
    slab: &Slab<D>,
    node: [usize; D],
    axis: usize,
    sparse: bool,
) -> Result<Option<Site<D>>, Error> {
    match Edge::new(lattice, slab, node, axis) {
        Ok(edge) => Ok(edge.find_site(sparse)),
        Err(infinite) => Err(Error::InfiniteAtInterface(lattice.flat_index(infinite))),
    }
}

impl<const D: usize> Interface<D> {
    /// Adds the sites on the zero nodes of a row, and on the edges that lead from it to higher indices.
    #[inline(never)]
    fn add_sites(&mut self, lattice: &Lattice<D>, slab: &Slab<D>, slice: usize, row: usize) -> Result<(), Error> {
        let Self { sites, signs, parts, round_discs: sparse } = self;
        let row_signs = |slice: usize, row: usize| signs.row(slice * lattice.rows_per_slice() + row);
        let shift = part_shift(lattice);
        let mut add = |site: Site<D>, node: [usize; D]| {
            let near = node[1].saturating_sub(STENCIL_REACH)..lattice.axes[1].len.min(node[1] + STENCIL_REACH + 1);
            set_span(&mut parts[slice..=slice], near.start >> shift..((near.end - 1) >> shift) + 1);
            sites.push(site);
        };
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

            for column in ones(word, crossings.iter().fold(here[1][word], |any, bits| any | bits)) {
                let node = Lattice::node(slice, row, column);
                if Bits::get(here[1], column) {
                    Site::on_node(lattice, slab, node).into_iter().for_each(|site| add(site, node));
                }
                for axis in (0..D).filter(|&axis| crossings[axis] >> (column % 64) & 1 == 1) {
                    site_on_edge(lattice, slab, node, axis, *sparse)?.into_iter().for_each(|site| add(site, node));
                }
            }
        }
        Ok(())
    }

    /// Copies sites across each periodic seam, as far as a node can be from its nearest one. Every later step can then
    /// treat the grid as bounded.
    pub fn add_periodic_images(&mut self, lattice: &Lattice<D>, reach: f64) {
        for (direction, axis) in lattice.axes.iter().enumerate().filter(|(_, axis)| axis.periodic) {
            let period = axis.period();
            let margin = reach.min(0.5 * period + axis.width(0));
            for index in 1..self.sites.len() {
                for shift in [-period, period] {
                    let mut image = self.sites[index];
                    image.geometry[0][direction] += shift;
                    if (-margin..=period + margin).contains(&image.position()[direction]) {
                        self.sites.push(image);
                    }
                }
            }
        }
    }

    /// Visits the parts of a slice that refinement can look at.
    pub fn surroundings(&self, lattice: &Lattice<D>, slice: usize, visit: &mut dyn FnMut(Range<usize>)) {
        // Beside a wide cell a disc can span any number of narrow ones, and a seam leads to the far end.
        if lattice.is_stretched() || lattice.axes[0].periodic || lattice.axes[1].periodic {
            return visit(0..lattice.slice_len());
        }
        let near = &self.parts[slice.saturating_sub(STENCIL_REACH)..(slice + STENCIL_REACH + 1).min(self.parts.len())];
        let (len, shift) = (lattice.axes[1].len, part_shift(lattice));
        let start = |part: usize| (part << shift).min(len) * (lattice.slice_len() / len);
        runs(&[near.iter().fold(0, |all, parts| all | parts)])
            .for_each(|parts| visit(start(parts.start)..start(parts.end)));
    }
}

/// The binary logarithm of the number of second-axis indices in a part.
fn part_shift<const D: usize>(lattice: &Lattice<D>) -> u32 {
    lattice.axes[1].len.div_ceil(64).next_power_of_two().ilog2()
}
