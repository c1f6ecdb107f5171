//! Sites: points of the interface, each with what is known of the interface around it.

use crate::simd::{at, each};
use bytemuck::{Pod, Zeroable};
use wide::f64x2;

/// The lists reserve this many times the length that the slices so far predict, so that they rarely move twice.
const RESERVE_MARGIN: f64 = 1.1;

/// In 3D this is one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Site<const D: usize> {
    pub position: [f64; D],
    /// A unit vector, or zero for a bare point.
    pub normal: [f64; D],
    /// The extent of its [disc](super::disc) along each axis; zero for a bare point.
    pub radii: [f32; 3],
    /// The number of its [patch](super::patch). Zero if the field is too rough here for one.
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

// SAFETY: all fields are numbers, for which zero bits are a value.
unsafe impl<const D: usize> Zeroable for Site<D> {}
// SAFETY: any bits are a value, and the four short fields fill two words, so there is no padding.
unsafe impl<const D: usize> Pod for Site<D> {}
// SAFETY: all fields are doubles.
unsafe impl<const D: usize> Zeroable for PatchRecord<D> {}
// SAFETY: all fields are doubles.
unsafe impl<const D: usize> Pod for PatchRecord<D> {}

impl<const D: usize> Site<D> {
    /// Stands for no site: it is further than any real one, yet its squared distance is finite.
    pub const NONE: Self = Self::point([1e100; D]);

    pub const fn point(position: [f64; D]) -> Self {
        Self { position, normal: [0.0; D], radii: [0.0; 3], patch: 0 }
    }
}

pub struct Sites<const D: usize> {
    /// Site 0 is [`Site::NONE`].
    pub list: Vec<Site<D>>,
    /// Patch 0 is all zeros.
    pub patches: Vec<PatchRecord<D>>,
}

impl<const D: usize> Default for Sites<D> {
    fn default() -> Self {
        Self { list: vec![Site::NONE], patches: vec![PatchRecord::zeroed()] }
    }
}

impl<const D: usize> Sites<D> {
    /// Makes room for `more` sites, when a `fraction` of the grid has been scanned. A long list grows at once to the length
    /// that this foretells, because doubling would run out of addresses while half of them were still free.
    #[inline(never)]
    pub fn make_room(&mut self, more: usize, fraction: f64) {
        fn reserve<T>(items: &mut Vec<T>, more: usize, fraction: f64) {
            if items.capacity() - items.len() < more && items.len() > 1 << 20 {
                let predicted = (items.len() as f64 * (RESERVE_MARGIN / fraction - 1.0)) as usize;
                // If that is too much, the list grows in the usual way.
                let _ = items.try_reserve_exact(predicted.min(8 * items.len()) + more);
            }
        }
        reserve(&mut self.list, more, fraction);
        reserve(&mut self.patches, more, fraction);
    }
}

/// Two sites, with a vector lane for each.
#[derive(Clone, Copy)]
pub struct Pair<'a, const D: usize>([&'a Site<D>; 2]);

impl<'a, const D: usize> Pair<'a, D> {
    #[inline(always)]
    pub fn new(sites: &'a [Site<D>], numbers: [u32; 2]) -> Self {
        Self([at(sites, numbers[0] as usize), at(sites, numbers[1] as usize)])
    }

    #[inline(always)]
    pub fn get(self, number: impl Fn(&Site<D>) -> f64) -> f64x2 {
        f64x2::from_array([number(self.0[0]), number(self.0[1])])
    }

    #[inline(always)]
    pub fn patches(self, all: &[PatchRecord<D>]) -> [&PatchRecord<D>; 2] {
        each(|lane| at(all, self.0[lane].patch as usize))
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
