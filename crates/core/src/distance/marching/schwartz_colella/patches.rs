//! The loop over passes, and the exchange of ghost nodes between patches and across periodic seams.
//!
//! Besides the ghosts, patches share only the stage, and whether any of them still has a node due at it.
//!
//! The radius starts at zero and not at the edge of the first band, so that gaps in that band are filled in order. It
//! ends a little past the band that was asked for: the paper's loop stops a step short of it.

use super::Work;
use super::agenda::{STEP, Stage};
use super::estimate::Estimate;
use super::patch::{GHOSTS, PATIENCE, Patch};
use super::store::Node;
use crate::distance::marching::near::Near;
use crate::grid::{Bits, Lattice, nodes_in};
use crate::simd::each;

pub struct Patches<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    /// In C order.
    patches: Vec<Patch<D>>,
    /// The shape of a whole patch, and how many there are along each axis.
    shape: [i32; D],
    counts: [i32; D],
    stage: Stage,
}

impl<'a, const D: usize> Patches<'a, D> {
    /// Cuts the lattice into patches of at most `shape`, in which the nodes at these flat indices are valid.
    pub fn new(lattice: &'a Lattice<D>, near: &Near<D>, shape: [u32; D], first: &[(u32, Estimate)]) -> Self {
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
        let patches = nodes_in(counts.map(|count| 0..count)).map(new_patch).collect();
        let mut all = Self { lattice, patches, shape, counts, stage: 0 };
        for &(index, estimate) in first {
            let node = lattice.node_at(index as usize).map(|index| index as i32);
            let owner = all.owner(node);
            let place = all.patches[owner].place(node);
            all.patches[owner].arrivals.push((place, estimate));
        }
        all.exchange();
        all
    }

    fn number(&self, position: [i32; D]) -> usize {
        (0..D).fold(0, |number, axis| number * self.counts[axis] + position[axis]) as usize
    }

    fn owner(&self, node: [i32; D]) -> usize {
        self.number(each(|axis| node[axis] / self.shape[axis]))
    }

    /// Makes one pass, at the lowest radius at which a node is due. Returns false once the band, in cells, is complete.
    pub fn pass(&mut self, band: f64, work: &mut Work) -> bool {
        while !self.patches.iter_mut().any(|patch| patch.has_work(self.stage)) {
            if f64::from(self.stage) * STEP >= band + PATIENCE || self.patches.iter().all(Patch::is_done) {
                return false;
            }
            self.stage += 1;
        }
        self.patches.iter_mut().for_each(|patch| patch.estimate_front(self.stage, work));
        self.exchange();
        true
    }

    /// Sends each patch's arrivals to the patches that hold them as ghosts, and commits them all.
    fn exchange(&mut self) {
        let mut sent = Vec::new();
        if self.patches.len() > 1 || self.lattice.axes.iter().any(|axis| axis.periodic) {
            for patch in &self.patches {
                patch.arrivals.iter().for_each(|&(place, estimate)| self.send(patch, place, estimate, &mut sent));
            }
        }
        sent.into_iter().for_each(|(patch, arrival)| self.patches[patch].arrivals.push(arrival));
        self.patches.iter_mut().for_each(|patch| patch.commit(self.stage));
    }

    #[inline(never)]
    fn send(&self, from: &Patch<D>, place: u32, estimate: Estimate, sent: &mut Vec<(usize, (u32, Estimate))>) {
        let node = from.node_at(place);
        if (0..D).all(|axis| (GHOSTS..from.shape[axis] - GHOSTS).contains(&(node[axis] - from.corner[axis]))) {
            return;
        }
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
                let to = &self.patches[self.number(position)];
                if image != node || to.corner != from.corner {
                    sent.push((self.number(position), (to.place(image), estimate)));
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
