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
use crate::exec;
use crate::grid::signs::Signs;
use crate::grid::{Bits, Lattice, nodes_in};
use crate::simd::each;

/// The flat index of a node that other patches may hold as a ghost, and its new value.
type Border = (u32, Estimate);

pub struct Patches<const D: usize> {
    pub lattice: Lattice<D>,
    /// In C order.
    patches: Vec<Patch<D>>,
    /// The shape of a whole patch, and how many there are along each axis.
    shape: [i32; D],
    counts: [i32; D],
    stage: Stage,
}

impl<const D: usize> Patches<D> {
    /// Cuts the lattice into patches of at most `shape`. The nodes at these flat indices are their first arrivals.
    pub fn new(lattice: &Lattice<D>, signs: &Signs, shape: [u32; D], first: &[(u32, Estimate)]) -> Self {
        let lens: [i32; D] = each(|axis| lattice.axes[axis].len as i32);
        let shape: [i32; D] = each(|axis| shape[axis].clamp(1, lens[axis] as u32) as i32);
        let counts = each(|axis| (lens[axis] - 1) / shape[axis] + 1);
        let new_patch = |number: [i32; D]| {
            let corner: [i32; D] = each(|axis| number[axis] * shape[axis]);
            let mut patch = Patch::new(corner, each(|axis| shape[axis].min(lens[axis] - corner[axis])));
            let rows = std::array::from_fn(|a| corner[a]..corner[a] + if a < D - 1 { patch.shape[a] } else { 1 });
            for start in nodes_in(rows) {
                let negative = signs.negative.row(lattice.flat_index(lattice.stored(start)) / lattice.row_len());
                patch.own_row(start, |column| Bits::get(negative, column));
            }
            patch
        };
        let mut made: Vec<_> = nodes_in(counts.map(|count| 0..count)).map(|number| (number, None)).collect();
        exec::for_each(made.iter_mut(), |(number, patch)| *patch = Some(new_patch(*number)));
        let patches = made.into_iter().filter_map(|(_, patch)| patch).collect();
        let mut all = Self { lattice: lattice.clone(), patches, shape, counts, stage: 0 };
        for &(index, estimate) in first {
            let node = lattice.node_at(index as usize).map(|index| index as i32);
            let owner = all.owner(node);
            let place = all.patches[owner].place(node);
            all.patches[owner].arrivals.push((place, estimate));
        }
        all
    }

    fn number(&self, position: [i32; D]) -> usize {
        (0..D).fold(0, |number, axis| number * self.counts[axis] + position[axis]) as usize
    }

    fn owner(&self, node: [i32; D]) -> usize {
        self.number(each(|axis| node[axis] / self.shape[axis]))
    }

    /// Whether a node is due at this stage.
    pub fn has_work(&mut self) -> bool {
        self.patches.iter_mut().any(|patch| patch.has_work(self.stage))
    }

    /// What the passes have cost so far.
    pub fn work(&self) -> Work {
        let sum = |count: fn(&Work) -> usize| self.patches.iter().map(|patch| count(&patch.work)).sum();
        Work { started: 0, accepted: sum(|work| work.accepted), estimates: sum(|work| work.estimates) }
    }

    /// Raises the radius, once no patch has work. Returns false instead if the `band` is complete.
    pub fn next_stage(&mut self, band: f64) -> bool {
        let all_are_done = self.patches.iter().all(Patch::is_done);
        let goes_on = !all_are_done && f64::from(self.stage) * STEP < band / self.lattice.unit + FALLBACK_DELAY;
        self.stage += 1;
        goes_on
    }

    /// The first half of a pass.
    pub fn estimate(&mut self) {
        exec::for_each(self.patches.iter_mut(), |patch| patch.estimate_front(self.stage));
    }

    /// The arrivals near a cut or a seam.
    #[inline(never)]
    fn border(&self) -> Vec<Border> {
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

    /// The second half of a pass: makes the arrivals valid, in their own patches and as ghosts in others.
    pub fn commit(&mut self) {
        for (index, estimate) in self.border() {
            self.deliver(self.lattice.node_at(index as usize).map(|i| i as i32), estimate);
        }
        exec::for_each(self.patches.iter_mut(), |patch| patch.commit(self.stage));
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
