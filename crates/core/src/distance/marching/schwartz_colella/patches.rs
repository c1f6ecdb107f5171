//! The loop over passes, and the exchange of ghost nodes between patches and across periodic seams.
//!
//! Besides the ghosts, patches share only the stage, and whether any of them still has a node due at it.
//!
//! The radius starts at zero and not at the edge of the first band, so that gaps in that band are filled in order. It
//! ends a little past the band that was asked for: the paper's loop stops a step short of it.

use super::Work;
use super::bucket_queue::{STEP, Stage};
use super::estimate::Estimate;
use super::patch::{FALLBACK_DELAY, GHOSTS, Patch};
use super::store::Node;
use crate::distance::marching::near::Near;
use crate::grid::{Bits, Lattice, nodes_in};
use crate::simd::each;
use std::ops::Range;

/// The flat index of a node that other patches may hold as a ghost, and its new value.
pub type Border = (u32, Estimate);

pub struct Patches<const D: usize> {
    pub lattice: Lattice<D>,
    /// In C order, from the number `first` on. Any others are elsewhere.
    patches: Vec<Patch<D>>,
    first: usize,
    /// The shape of a whole patch, and how many there are along each axis.
    shape: [i32; D],
    counts: [i32; D],
    stage: Stage,
}

impl<const D: usize> Patches<D> {
    /// Cuts the lattice into patches of at most `shape`, and takes those in some `slices`. The nodes at these flat
    /// indices are their first arrivals.
    pub fn new(
        lattice: &Lattice<D>,
        near: &Near<D>,
        shape: [u32; D],
        slices: Range<usize>,
        first: &[(u32, Estimate)],
    ) -> Self {
        let lens: [i32; D] = each(|axis| lattice.axes[axis].len as i32);
        let shape: [i32; D] = each(|axis| shape[axis].clamp(1, lens[axis] as u32) as i32);
        let counts = each(|axis| (lens[axis] - 1) / shape[axis] + 1);
        let new_patch = |number: [i32; D]| {
            let corner: [i32; D] = each(|axis| number[axis] * shape[axis]);
            let mut patch = Patch::new(corner, each(|axis| shape[axis].min(lens[axis] - corner[axis])));
            let rows = std::array::from_fn(|a| corner[a]..corner[a] + if a < D - 1 { patch.shape[a] } else { 1 });
            for start in nodes_in(rows) {
                let negative = near.signs.negative.row(lattice.flat_index(lattice.stored(start)) / lattice.row_len());
                patch.own_row(start, |column| Bits::get(negative, column));
            }
            patch
        };
        let mut numbers = counts.map(|count| 0..count);
        numbers[0] = slices.start as i32 / shape[0]..(slices.end as i32 - 1) / shape[0] + 1;
        let skipped = (numbers[0].start * counts[1..].iter().product::<i32>()) as usize;
        let patches = nodes_in(numbers).map(new_patch).collect();
        let mut all = Self { lattice: lattice.clone(), patches, first: skipped, shape, counts, stage: 0 };
        for &(index, estimate) in first {
            let node = lattice.node_at(index as usize).map(|index| index as i32);
            let owner = all.owner(node);
            let place = all.patches[owner].place(node);
            all.patches[owner].arrivals.push((place, estimate));
        }
        all
    }

    /// Its place among these patches. That of one elsewhere is past their end.
    fn number(&self, position: [i32; D]) -> usize {
        ((0..D).fold(0, |number, axis| number * self.counts[axis] + position[axis]) as usize).wrapping_sub(self.first)
    }

    fn owner(&self, node: [i32; D]) -> usize {
        self.number(each(|axis| node[axis] / self.shape[axis]))
    }

    /// Whether a node is due at this stage.
    pub fn has_work(&mut self) -> bool {
        self.patches.iter_mut().any(|patch| patch.has_work(self.stage))
    }

    /// Whether none is due at any stage.
    pub fn is_done(&self) -> bool {
        self.patches.iter().all(Patch::is_done)
    }

    /// Raises the radius, once no patch anywhere has work. Returns false instead if the `band` is complete.
    pub fn next_stage(&mut self, band: f64, all_are_done: bool) -> bool {
        let goes_on = !all_are_done && f64::from(self.stage) * STEP < band / self.lattice.unit + FALLBACK_DELAY;
        self.stage += 1;
        goes_on
    }

    /// The first half of a pass.
    pub fn estimate(&mut self, work: &mut Work) {
        self.patches.iter_mut().for_each(|patch| patch.estimate_front(self.stage, work));
    }

    /// The arrivals near a cut or a seam.
    #[inline(never)]
    pub fn border(&self) -> Vec<Border> {
        let (mut border, cut) =
            (Vec::new(), each::<_, D>(|axis| self.counts[axis] > 1 || self.lattice.axes[axis].periodic));
        for patch in self.patches.iter().filter(|_| cut.contains(&true)) {
            for &(place, estimate) in &patch.arrivals {
                let node = patch.node_at(place);
                if (0..D).any(|a| cut[a] && !(GHOSTS..patch.shape[a] - GHOSTS).contains(&(node[a] - patch.corner[a]))) {
                    border.push((self.lattice.flat_index(node.map(|index| index as usize)) as u32, estimate));
                }
            }
        }
        border
    }

    /// The second half of a pass: makes the arrivals valid, and the ghosts from the `border` of all patches.
    pub fn commit(&mut self, border: &[Border]) {
        border.iter().for_each(|&(index, estimate)| {
            self.deliver(self.lattice.node_at(index as usize).map(|i| i as i32), estimate)
        });
        self.patches.iter_mut().for_each(|patch| patch.commit(self.stage));
    }

    #[inline(never)]
    fn deliver(&mut self, node: [i32; D], estimate: Estimate) {
        let owner = self.owner(node);
        let lens: [i32; D] = each(|axis| self.lattice.axes[axis].len as i32);
        // A short periodic axis has several images of a node among its ghosts.
        let turns = |axis: usize| match self.lattice.axes[axis].periodic {
            true => -((node[axis] + GHOSTS) / lens[axis])..(lens[axis] - 1 + GHOSTS - node[axis]) / lens[axis] + 1,
            false => 0..1,
        };
        for turns in nodes_in::<D>(std::array::from_fn(turns)) {
            let image: [i32; D] = each(|axis| node[axis] + turns[axis] * lens[axis]);
            let holder = |axis: usize, by: i32| (image[axis] + by).clamp(0, lens[axis] - 1) / self.shape[axis];
            for position in nodes_in(std::array::from_fn(|axis| holder(axis, -GHOSTS)..holder(axis, GHOSTS) + 1)) {
                let number = self.number(position);
                if let Some(to) = self.patches.get_mut(number).filter(|_| image != node || number != owner) {
                    to.arrivals.push((to.place(image), estimate));
                }
            }
        }
    }

    /// Fills `results` with a function of each node in a row of the lattice.
    #[inline(never)]
    pub fn map_row(&self, row: usize, results: &mut [f64], result: impl Fn(&Node) -> f64) {
        let mut start = self.lattice.node_at(row * self.lattice.row_len()).map(|index| index as i32);
        for patch in &self.patches[self.owner(start)..][..self.counts[D - 1] as usize] {
            start[D - 1] = patch.corner[D - 1];
            let results = &mut results[start[D - 1] as usize..];
            patch.store.nodes(patch.row(start)).zip(results).for_each(|(node, slot)| *slot = result(node));
        }
    }
}
