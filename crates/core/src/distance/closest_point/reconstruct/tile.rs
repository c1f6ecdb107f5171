//! The sites of one tile of bricks. Its window is copied into a small dense grid, where the steps for a dense field do the rest.

use super::add_sites;
use super::derivatives::Stencils;
use super::edge::SiteFinder;
use super::slab::Slab;
use super::tips::TipFinder;
use crate::distance::closest_point::surface::{Batch, Site};
use crate::distance::closest_point::tiles::window::{SIDE, Window};
use crate::grid::{Axis, Grid, Lattice, WordShape, ones};
use crate::simd::{dot, each};

/// The nodes along each side of a window.
const NODES: usize = 4 * SIDE;

/// A sliver that is thinner than this, in cells, is the seam between two solids that touch.
const THINNEST_SLIVER: f64 = 0.1;

/// A node lies on the interface if its neighbours have this many times its value.
const ON_NODE: f64 = 100.0;

/// The largest radius of a disc where the field is rough. A whole disc would overhang a sharp edge, and an offset would make a
/// bead of that.
const ROUGH_RADIUS: f32 = 0.6;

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
            tips: TipFinder::new(lattice, stencils, NODES, true),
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
        let [tips, slivers] = std::mem::take(&mut found.between_nodes);
        let is_wide = |[(_, a), (_, b)]: &&[(usize, Site<3>); 2]| {
            let across: [f64; 3] = each(|axis| a.position[axis] - b.position[axis]);
            dot(across, across) > THINNEST_SLIVER * THINNEST_SLIVER
        };
        let slivers = slivers.as_chunks().0.iter().filter(is_wide).flatten();
        let corners = self.tips.candidates.iter().filter(|&&node| self.is_on_corner(node));
        let more: Vec<_> = (tips.iter().chain(slivers).map(|&(_, site)| site))
            .chain(corners.map(|node| Site::point(node.map(|i| i as f64))))
            .collect();
        found.sites.reserve_exact(more.len());
        found.sites.extend(more);
        for site in &mut found.sites {
            if site.patch == 0 {
                site.radii = site.radii.map(|radius| if radius < ROUGH_RADIUS { radius } else { ROUGH_RADIUS });
            }
            site.position = each(|axis| site.position[axis] + 4.0 * f64::from(window.first[axis]));
        }
        found
    }

    /// Whether a node lies on a sharp edge or a corner, with the other side only across a diagonal. In a dense field it would be
    /// zero, and get a site for that.
    #[inline(never)]
    fn is_on_corner(&self, node: [usize; 3]) -> bool {
        let own = self.slab.value(node);
        let ratio = |way: usize| self.slab.value(each(|axis| node[axis] + way / [9, 3, 1][axis] % 3 - 1)) / own;
        let beside = [4, 10, 12, 14, 16, 22].map(ratio);
        beside.iter().all(|&x| x > 0.0)
            && beside.iter().any(|&x| x > ON_NODE)
            && (0..27).any(|way| ratio(way) < -ON_NODE)
    }
}
