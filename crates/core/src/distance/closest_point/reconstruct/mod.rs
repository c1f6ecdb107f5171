//! The one pass over the input: the sign of every node, and sites wherever the sign changes.
//!
//! [`crossings`] lists the grid edges that the interface crosses, and [`edge`] puts a site on each. Where the field is
//! [`smooth`], a site has a cubic patch of the interface; where it is [`rough`], only a tangent disc. Sharp features between
//! the nodes get [`tips`], and thin ones the two sides of a [`sliver`].

mod crossings;
mod derivatives;
mod edge;
mod rough;
mod slab;
mod sliver;
mod smooth;
pub mod tile;
mod tips;

use super::surface::Batch;
use super::{Options, RECONSTRUCTED};
use crate::Error;
use crate::exec::Blocks;
use crate::grid::signs::Signs;
use crate::grid::{Lattice, Progress, Source, ones};
use crossings::CrossedEdges;
use derivatives::Stencils;
use edge::SiteFinder;
use slab::Slab;
use std::ops::Range;
use tips::TipFinder;

/// How many slices before its first and after its last a block reads. The slivers around its rough edges reach furthest.
const HALO: [usize; 2] = [4, 5];

/// The slices in a block. They set the order of the sites, which decides ties, so they depend on nothing but the grid.
fn thickness(slice_len: usize) -> usize {
    if slice_len >= 1 << 19 { 4 } else { ((1 << 15) / slice_len).max(8) }
}

/// A block of slices on its way.
#[derive(Default)]
struct Slot<const D: usize> {
    /// Those of its own slices, and of the next.
    signs: Signs,
    found: Batch<D>,
    error: Option<Error>,
}

/// Returns the signs, and the sites of each block. Those within `reach` of a periodic seam are repeated across it.
#[inline(never)]
pub fn reconstruct<const D: usize>(
    lattice: &Lattice<D>,
    field: &dyn Source<f64>,
    options: Options,
    reach: f64,
    progress: &mut Progress,
) -> Result<(Signs, Vec<Batch<D>>), Error> {
    let (axis, rows) = (&lattice.axes[0], lattice.rows_per_slice());
    let thickness = thickness(lattice.slice_len()).min(axis.len);
    let count = axis.len.div_ceil(thickness);
    let slices_of = |block: usize| block * thickness..axis.len.min((block + 1) * thickness);
    let blocks = Blocks::new(count, (thickness * lattice.slice_len()).saturating_mul(size_of::<f64>()));
    // Across a periodic seam, the first block needs the last slices.
    let slab =
        Slab::new(lattice, if axis.periodic { axis.len } else { blocks.slots() * thickness + HALO[0] + HALO[1] });
    let stencils = std::array::from_fn(|axis| Stencils::new(lattice, &slab, axis));
    let (mut signs, mut batches, mut loaded) = (Signs::new(axis.len * rows, lattice.row_len()), Vec::new(), 0);

    blocks.stream(
        || Scanner {
            lattice,
            slab: &slab,
            crossed: CrossedEdges::default(),
            finder: SiteFinder::new(lattice, &stencils),
            tips: TipFinder::new(lattice, &stencils, thickness, options.slivers),
        },
        |block, slot: &mut Slot<D>| {
            let own = slices_of(block);
            let end = if axis.periodic { axis.len } else { axis.len.min(own.end + HALO[1]) };
            // SAFETY: the slab holds the slices of all blocks that can be at work, and their halos. So those that give way
            // to the new ones are no longer read.
            unsafe { slab.load(loaded..end, field, options.common.level, &mut signs) }?;
            loaded = end;
            let next = axis.stored(own.end as i32);
            slot.signs.copy_rows(&signs, [own.start * rows..own.end * rows, next * rows..(next + 1) * rows]);
            Ok(())
        },
        |block, slot, scanner| {
            slot.error = scanner.scan(slices_of(block), &slot.signs, &mut slot.found).err();
            slot.found.add_periodic_images(lattice, reach);
        },
        |block, slot| {
            batches.push(std::mem::take(&mut slot.found));
            progress.update([0.0, RECONSTRUCTED], block + 1, count);
            slot.error.map_or(Ok(()), Err)
        },
    )?;
    Ok((signs, batches))
}

struct Scanner<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    slab: &'a Slab<D>,
    crossed: CrossedEdges<D>,
    finder: SiteFinder<'a, D>,
    tips: TipFinder<'a, D>,
}

impl<const D: usize> Scanner<'_, D> {
    /// Finds the sites on the edges that start in some slices, and the tips around those. `signs` starts at the first.
    #[inline(never)]
    fn scan(&mut self, slices: Range<usize>, signs: &Signs, found: &mut Batch<D>) -> Result<(), Error> {
        let Self { lattice, slab, crossed, finder, tips } = self;
        crossed.find(lattice, signs, slices.clone());
        crossed.check_finite(lattice, slab)?;
        *found = Batch::with_room(crossed.count());
        tips.start(slices.start);
        crossed.zeros.iter().for_each(|&node| finder.on_node(slab, node, found));
        add_sites(slab, &crossed.edges, (finder, tips), found);
        Ok(())
    }
}

/// Adds the sites on the edges that lead from some nodes along each axis, and the tips around those.
#[inline(always)]
fn add_sites<const D: usize>(
    slab: &Slab<D>,
    edges: &[Vec<[usize; D]>; D],
    (finder, tips): (&SiteFinder<D>, &mut TipFinder<D>),
    found: &mut Batch<D>,
) {
    for (direction, edges) in edges.iter().enumerate() {
        for nodes in edges.chunks(2) {
            let rough = finder.on_edges(slab, nodes, direction, found);
            ones(0, rough.into()).for_each(|lane| tips.mark(nodes[lane], direction));
        }
    }
    found.free_room();
    tips.add(slab, found);
}
