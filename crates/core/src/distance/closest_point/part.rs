//! The default method for some of the slices. Each part scans its own, all swap their sites, and each finishes its own.

use super::scan::{self, Interface, LOOK_AHEAD};
use super::site::Site;
use super::{Options, Outputs, finish, refine};
use crate::Error;
use crate::distance::Round;
use crate::grid::{Grid, Lattice, Progress, Sink, Slab, Source};
use std::ops::Range;

pub struct Part {
    grid: Grid,
    options: Options,
    slices: Range<usize>,
    planar: Option<Interface<2>>,
    solid: Option<Interface<3>>,
}

/// How many slices past its own a part reads on either side. The others may hold anything.
pub fn halo(grid: &Grid, options: Options) -> usize {
    fn of<const D: usize>(lattice: &Lattice<D>, options: Options) -> usize {
        let needed = if lattice.axes[0].periodic { usize::MAX } else { refine::slices_needed(lattice, options) };
        needed.min(lattice.slices())
    }
    if grid.is_solid() { of(&Lattice::<3>::new(grid), options) } else { of(&Lattice::<2>::new(grid), options) }
}

impl Part {
    pub fn new(grid: Grid, options: Options, slices: Range<usize>) -> Self {
        Self { grid, options, slices, planar: None, solid: None }
    }

    pub fn round(
        &mut self,
        field: &dyn Source<f64>,
        heard: &[u64],
        sink: &mut dyn Sink<f64>,
        progress: &mut Progress,
    ) -> Round {
        let own = (&self.grid, self.options, self.slices.clone());
        match self.grid.is_solid() {
            true => round(own, &mut self.solid, field, heard, sink, progress),
            false => round(own, &mut self.planar, field, heard, sink, progress),
        }
    }
}

fn round<const D: usize>(
    (grid, options, slices): (&Grid, Options, Range<usize>),
    found: &mut Option<Interface<D>>,
    field: &dyn Source<f64>,
    heard: &[u64],
    distance: &mut dyn Sink<f64>,
    progress: &mut Progress,
) -> Result<Option<Vec<u64>>, Error> {
    let lattice = &Lattice::<D>::new(grid);
    let reach = if found.is_some() { refine::slices_needed(lattice, options) } else { LOOK_AHEAD };
    let mut slab = Slab::new(lattice, field, options.common.level, reach);
    slab.start_at(slices.start);
    let Some(mut interface) = found.take() else {
        let sites = std::mem::take(&mut found.insert(scan::scan(lattice, &mut slab, slices, progress)?).sites);
        let mut message = Vec::with_capacity(sites.len() * Site::<D>::WORDS);
        sites[1..].iter().for_each(|site| site.encode(&mut message));
        return Ok(Some(message));
    };
    interface.sites = std::iter::once(Site::NONE).chain(heard.chunks(Site::<D>::WORDS).map(Site::decode)).collect();
    finish(grid, (lattice, slab, interface), slices, options, Outputs { distance, points: None }, progress);
    Ok(None)
}
