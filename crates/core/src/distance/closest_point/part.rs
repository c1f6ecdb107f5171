//! The default method for some of the slices. Each part scans its own, all swap their sites, and each finishes its own.

use super::scan::{self, InterfaceSites};
use super::site::{Site, Sites};
use super::{Options, Outputs, finish, margin};
use crate::Error;
use crate::distance::Round;
use crate::grid::{Grid, Lattice, Progress, Sink, Source};
use bytemuck::{Pod, cast_slice};
use std::ops::Range;

pub struct Part {
    grid: Grid,
    options: Options,
    slices: Range<usize>,
    in_2d: Option<InterfaceSites<2>>,
    in_3d: Option<InterfaceSites<3>>,
}

/// How many slices past its own a part reads on either side. The others may hold anything.
pub fn halo(grid: &Grid) -> usize {
    if grid.is_3d() { halo_of(&Lattice::<3>::new(grid)) } else { halo_of(&Lattice::<2>::new(grid)) }
}

fn halo_of<const D: usize>(lattice: &Lattice<D>) -> usize {
    if lattice.axes[0].periodic { lattice.slices() } else { scan::REACH.max(margin(lattice)) }
}

impl Part {
    pub fn new(grid: Grid, options: Options, slices: Range<usize>) -> Self {
        Self { grid, options, slices, in_2d: None, in_3d: None }
    }

    pub fn round(
        &mut self,
        field: &dyn Source<f64>,
        received: &[u64],
        sink: &mut dyn Sink<f64>,
        progress: &mut Progress,
    ) -> Round {
        let own = (&self.grid, self.options, self.slices.clone());
        match self.grid.is_3d() {
            true => round(own, &mut self.in_3d, field, received, sink, progress),
            false => round(own, &mut self.in_2d, field, received, sink, progress),
        }
    }
}

fn round<const D: usize>(
    (grid, options, slices): (&Grid, Options, Range<usize>),
    found: &mut Option<InterfaceSites<D>>,
    field: &dyn Source<f64>,
    received: &[u64],
    distance: &mut dyn Sink<f64>,
    progress: &mut Progress,
) -> Result<Option<Vec<u64>>, Error> {
    let lattice = &Lattice::<D>::new(grid);
    let Some(mut interface) = found.take() else {
        let interface = scan::scan(lattice, (field, options), (slices.clone(), halo_of(lattice)), progress)?;
        let Sites { list, patches } = &found.insert(interface).sites;
        let header = [slices.start, list.len() - 1, patches.len() - 1].map(|number| number as u64);
        return Ok(Some([&header[..], cast_slice(&list[1..]), cast_slice(&patches[1..])].concat()));
    };
    join(&mut interface.sites, slices.start, received);
    finish(grid, (lattice, interface), slices, options, Outputs { distance, points: None }, progress);
    Ok(None)
}

/// Puts the sites of the other parts around a part's own, in the order of their slices. A message has the first slice of
/// its part, the numbers of its sites and of its patches, and then those. A part need not receive its own.
fn join<const D: usize>(sites: &mut Sites<D>, first_slice: usize, mut received: &[u64]) {
    fn take<'a, T: Pod>(words: &mut &'a [u64], count: u64) -> &'a [T] {
        let (taken, rest) = words.split_at(count as usize * (size_of::<T>() / size_of::<u64>()));
        *words = rest;
        cast_slice(taken)
    }
    let own = sites.list.len() - 1;
    while let &[first, site_count, patch_count, ..] = received {
        received = &received[3..];
        let (list, patches): (&[Site<D>], _) = (take(&mut received, site_count), take(&mut received, patch_count));
        if first == first_slice as u64 {
            continue;
        }
        let (end, shift) = (sites.list.len(), sites.patches.len() as u32 - 1);
        let at = if first < first_slice as u64 { end - own } else { end };
        sites.list.extend_from_slice(list);
        sites.list.copy_within(at..end, at + list.len());
        for (slot, site) in sites.list[at..].iter_mut().zip(list) {
            *slot = Site { patch: if site.patch > 0 { site.patch + shift } else { 0 }, ..*site };
        }
        sites.patches.extend_from_slice(patches);
    }
}
