//! The sites of one tile of bricks. Its window is copied into a small dense grid, where the steps for a dense field do the rest.

use super::add_sites;
use super::derivatives::Stencils;
use super::edge::SiteFinder;
use super::slab::Slab;
use super::tips::TipFinder;
use crate::distance::closest_point::surface::Batch;
use crate::distance::closest_point::tiles::window::{SIDE, Window};
use crate::grid::{Axis, Grid, Lattice, WordShape, ones};
use crate::simd::each;

/// The nodes along each side of a window.
const NODES: usize = 4 * SIDE;

/// What all tiles share.
pub struct TileTools {
    pub lattice: Lattice<3>,
    stencils: [Stencils; 3],
}

impl TileTools {
    pub fn new() -> Self {
        let lattice = Lattice::new(&Grid { axes: vec![Axis::uniform(NODES, 0.0, 1.0, false); 3] });
        let slab = Slab::new(&lattice, NODES);
        Self { stencils: std::array::from_fn(|axis| Stencils::new(&lattice, &slab, axis)), lattice }
    }
}

pub struct TileScanner<'a> {
    slab: Slab<3>,
    edges: [Vec<[usize; 3]>; 3],
    finder: SiteFinder<'a, 3>,
    tips: TipFinder<'a, 3>,
}

impl<'a> TileScanner<'a> {
    pub fn new(TileTools { lattice, stencils }: &'a TileTools) -> Self {
        Self {
            slab: Slab::new(lattice, NODES),
            edges: Default::default(),
            finder: SiteFinder::new(lattice, stencils),
            tips: TipFinder::new(lattice, stencils, NODES, false),
        }
    }

    /// Sets the values of a brick of the window.
    #[inline(never)]
    pub fn set(&mut self, place: usize, brick: &[f64; 64]) {
        let [x, y, z] = Window::index(place).map(|i| 4 * i);
        for (row, values) in brick.as_chunks::<4>().0.iter().enumerate() {
            let start = self.slab.offset(0, x + row / 4) + self.slab.offset(1, y + row % 4) + z;
            (0..4).for_each(|i| self.slab.set(start + i, values[i]));
        }
    }

    /// The sites of the edges that end in the tile, in cells from node 0 of the lattice. The values near those must have been set.
    #[inline(never)]
    pub fn scan(&mut self, window: &Window) -> Batch<3> {
        self.edges.iter_mut().for_each(Vec::clear);
        window.for_each_crossed(|place, axis, ends| {
            let first: [usize; 3] = each(|a| 4 * Window::index(place)[a] - usize::from(a == axis));
            self.edges[axis].extend(ones(0, ends).map(|node| each(|a| first[a] + WordShape::BRICK.index(node)[a])));
        });
        let mut found = Batch::with_room(self.edges.iter().map(Vec::len).sum());
        self.tips.start(0);
        add_sites(&self.slab, &self.edges, (&self.finder, &mut self.tips), &mut found);
        let [tips, _] = std::mem::take(&mut found.between_nodes);
        found.sites.reserve_exact(tips.len());
        found.sites.extend(tips.iter().map(|(_, tip)| tip));
        for site in &mut found.sites {
            site.position = each(|axis| site.position[axis] + 4.0 * f64::from(window.first[axis]));
        }
        found
    }
}
