//! Sites: points of the interface, each with what is known of the interface around it.

use crate::grid::Lattice;
use crate::simd::{at, each};
use wide::f64x2;

/// In 3D this is one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Site<const D: usize> {
    pub position: [f64; D],
    /// A unit vector, or zero for a bare point.
    pub normal: [f64; D],
    /// The extent of its [disc](super::disc) along each axis; zero for a bare point.
    pub radii: [f32; 3],
    /// The number of its [patch](super::patch) in its batch, from 1 on. Zero if the field is too rough here for one.
    pub patch: u32,
}

/// A [patch](super::patch) as it is stored.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct PatchRecord<const D: usize> {
    pub numbers: [[f64; D]; 3],
    /// The squared width of a cell in the direction of the normal.
    pub squared_cell: f64,
}

impl<const D: usize> PatchRecord<D> {
    const NONE: Self = Self { numbers: [[0.0; D]; 3], squared_cell: 0.0 };
}

impl<const D: usize> Site<D> {
    /// Stands for no site: it is further than any real one, yet its squared distance is finite.
    pub const NONE: Self = Self::point([1e100; D]);

    pub const fn point(position: [f64; D]) -> Self {
        Self { position, normal: [0.0; D], radii: [0.0; 3], patch: 0 }
    }
}

/// The sites that one block of slices has found.
#[derive(Default)]
pub struct Batch<const D: usize> {
    pub sites: Vec<Site<D>>,
    pub patches: Vec<PatchRecord<D>>,
    /// Tips, and the sides of slivers. Each has the flat index of the node that saw it, in rising order, because the batch
    /// before may have looked from the same node.
    pub between_nodes: [Vec<(usize, Site<D>)>; 2],
}

impl<const D: usize> Batch<D> {
    pub fn with_room(sites: usize) -> Self {
        Self { sites: Vec::with_capacity(sites), patches: Vec::with_capacity(sites), ..Self::default() }
    }

    pub fn free_room(&mut self) {
        self.sites.shrink_to_fit();
        self.patches.shrink_to_fit();
    }

    /// Copies sites across each periodic seam, as far as a node can be from its nearest one. The search can then treat
    /// the grid as bounded.
    #[inline(never)]
    pub fn add_periodic_images(&mut self, lattice: &Lattice<D>, reach: f64) {
        for (direction, axis) in lattice.axes.iter().enumerate().filter(|(_, axis)| axis.periodic) {
            self.between_nodes.iter_mut().for_each(|list| self.sites.extend(list.drain(..).map(|(_, site)| site)));
            let period = axis.period();
            let margin = reach.min(0.5 * period + axis.width(0));
            for index in 0..self.sites.len() {
                for shift in [-period, period] {
                    let mut image = self.sites[index];
                    image.position[direction] += shift;
                    if (-margin..=period + margin).contains(&image.position[direction]) {
                        self.sites.push(image);
                    }
                }
            }
        }
    }
}

/// The sites of all batches, numbered through. They stay where they were made, since a copy would double their memory.
pub struct Sites<'a, const D: usize> {
    /// Site 0 is [`Site::NONE`].
    pub list: Vec<&'a Site<D>>,
    /// The patch of each site. It is all zeros for a site that has none.
    pub patches: Vec<&'a PatchRecord<D>>,
}

impl<'a, const D: usize> Sites<'a, D> {
    #[inline(never)]
    pub fn new(batches: &'a [Batch<D>]) -> Self {
        let size = |batch: &Batch<D>| batch.sites.len() + batch.between_nodes[0].len() + batch.between_nodes[1].len();
        let mut all = Self::with_room(batches.iter().map(size).sum());
        let mut seen: [&[(usize, Site<D>)]; 2] = [&[]; 2];
        for batch in batches {
            batch.sites.iter().for_each(|site| all.add(site, &batch.patches));
            for (own, seen) in batch.between_nodes.iter().zip(&mut seen) {
                let is_new = |(node, _): &&(usize, Site<D>)| seen.binary_search_by_key(node, |other| other.0).is_err();
                own.iter().filter(is_new).for_each(|(_, site)| all.add(site, &[]));
                *seen = own;
            }
        }
        all
    }

    pub fn with_room(sites: usize) -> Self {
        let mut all = Self { list: Vec::with_capacity(1 + sites), patches: Vec::with_capacity(1 + sites) };
        all.add(&Site::NONE, &[]);
        all
    }

    #[inline(always)]
    pub fn add(&mut self, site: &'a Site<D>, patches: &'a [PatchRecord<D>]) {
        self.list.push(site);
        self.patches.push(patches.get((site.patch as usize).wrapping_sub(1)).unwrap_or(&PatchRecord::NONE));
    }

    #[inline(always)]
    pub fn patches(&self, numbers: [u32; 2]) -> [&'a PatchRecord<D>; 2] {
        each(|lane| *at(&self.patches, numbers[lane] as usize))
    }
}

/// Two sites, with a vector lane for each.
#[derive(Clone, Copy)]
pub struct Pair<'a, const D: usize>([&'a Site<D>; 2]);

impl<'a, const D: usize> Pair<'a, D> {
    #[inline(always)]
    pub fn new(sites: &[&'a Site<D>], numbers: [u32; 2]) -> Self {
        Self(each(|lane| *at(sites, numbers[lane] as usize)))
    }

    #[inline(always)]
    pub fn get(self, number: impl Fn(&Site<D>) -> f64) -> f64x2 {
        f64x2::from_array([number(self.0[0]), number(self.0[1])])
    }

    #[inline(always)]
    pub fn normal(self) -> [f64x2; D] {
        each(|axis| self.get(|site| site.normal[axis]))
    }

    #[inline(always)]
    pub fn radius(self, axis: usize) -> f64x2 {
        self.get(|site| site.radii[axis].into())
    }

    /// The offsets from the sites to two nodes.
    #[inline(always)]
    pub fn offsets(self, nodes: [f64x2; D]) -> [f64x2; D] {
        each(|axis| nodes[axis] - self.get(|site| site.position[axis]))
    }
}
