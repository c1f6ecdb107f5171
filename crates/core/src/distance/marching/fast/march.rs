//! The march over one side of the interface.
//!
//! A node that is accepted hands each open neighbour its difference along their shared axis, and the neighbour keeps
//! these while it is on the front. So a step reads only the cells around the accepted node.

use super::cells::{Cells, FAR, KNOWN, TRIAL};
use super::cone::Cone;
use super::queue::Queue;
use super::seeds::{Seed, is_smooth};
use crate::distance::marching::upwind::{Link, Upwind};
use crate::grid::{Lattice, ones};
use crate::simd::{at, at_mut, each, fast_max, fast_min};

/// How many nodes are taken off the queue together. That is enough for their cache misses to overlap.
const BATCH: usize = 32;

/// Times that agree to this fraction are a tie, and a tie gives no second-order difference. Which of the two came first is
/// an accident of rounding, and a symmetric input would otherwise lose its symmetry.
const TIE: f64 = 1e-9;

const FREE: u32 = u32::MAX;

/// A node on the front. In 3D this fills a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Trial<const D: usize> {
    upwind: Upwind<D>,
    slowness: f64,
    time: f64,
}

#[derive(Clone, Copy, Default)]
struct Popped {
    key: f64,
    slot: usize,
    place: u32,
}

pub struct March<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    cells: &'a mut [f64],
    strides: [usize; D],
    side: f64,
    second_order: bool,
    queue: Queue,
    trials: Vec<Trial<D>>,
    /// The cell of each slot; [`FREE`] once it has been accepted.
    places: Vec<u32>,
    free_slots: Vec<u32>,
    /// For each slot, the cone of the nearest point source upwind. Empty if there is no such source.
    cones: Vec<Cone<D>>,
    has_sources: bool,
    /// The links of an inner node on a uniform grid, then those of the last other node. Each axis has two.
    links: [[Link; 6]; 2],
    /// How many nodes along each axis, from the second on, have the inner links.
    inner: [u32; D],
}

impl<'a, const D: usize> March<'a, D> {
    pub fn new(
        lattice: &'a Lattice<D>,
        cells: &'a mut Cells<D>,
        seeds: &[Seed<D>],
        side: f64,
        second_order: bool,
    ) -> Self {
        let seeds = seeds.iter().filter(|seed| seed.time * side > 0.0);
        let mut march = Self {
            lattice,
            cells: &mut cells.values,
            strides: cells.strides,
            side,
            second_order,
            queue: Queue::new(),
            trials: Vec::new(),
            places: Vec::new(),
            free_slots: Vec::new(),
            cones: Vec::new(),
            has_sources: seeds.clone().any(|seed| seed.cone.exists()),
            links: Default::default(),
            inner: each(|a| lattice.axes[a].spacing().map_or(0, |_| lattice.axes[a].len.saturating_sub(2) as u32)),
        };
        march.link(each(|axis| lattice.axes[axis].last().min(1)));
        march.links[0] = march.links[1];
        for seed in seeds {
            let (slot, time) = (march.new_slot(), seed.time.abs());
            march.trials[slot] = Trial { upwind: Upwind::NONE, slowness: seed.slowness, time };
            march.places[slot] = seed.place;
            if march.has_sources {
                march.cones[slot] = seed.cone;
            }
            march.queue.lower(slot, time);
        }
        march
    }

    /// Accepts some nodes with times up to `latest`, and returns how many.
    pub fn advance(&mut self, latest: f64) -> usize {
        if self.has_sources { self.accept_batch::<true>(latest) } else { self.accept_batch::<false>(latest) }
    }

    #[inline(never)]
    fn accept_batch<const SOURCES: bool>(&mut self, latest: f64) -> usize {
        let (popped, count) = self.pop_batch();
        let (mut next, mut accepted) = (0, 0);
        while let Some(&Popped { key, slot, place }) = popped[..count].get(next) {
            // A node that was reached or moved forward since the batch was taken takes its turn first.
            let slot = if self.queue.first_key() <= key {
                self.pop_late()
            } else {
                next += 1;
                if *at(&self.places, slot) != place {
                    continue;
                }
                slot
            };
            if at(&self.trials, slot).time > latest {
                self.queue = Queue::new();
                break;
            }
            self.accept::<SOURCES>(slot);
            accepted += 1;
        }
        accepted
    }

    /// Takes the earliest nodes off the queue, and fetches what they will need. One at a time, each miss of the cache
    /// would wait for the last.
    #[inline(never)]
    fn pop_batch(&mut self) -> ([Popped; BATCH], usize) {
        let (mut popped, mut count) = ([Popped::default(); BATCH], 0);
        while count < BATCH
            && let (key, Some(slot)) = (self.queue.first_key(), self.queue.pop())
        {
            popped[count] = Popped { key, slot, place: *at(&self.places, slot) };
            count += 1;
        }
        let (mut around, mut fetched) = ([[0; 6]; BATCH], 0);
        for (Popped { place, .. }, around) in popped[..count].iter().zip(&mut around) {
            for way in 0..2 * D {
                let place = place.wrapping_add_signed(self.links[0][way].offset) as usize;
                around[way] = at(self.cells, place.min(self.cells.len() - 1)).abs().to_bits();
            }
        }
        for (popped, around) in popped[..count].iter().zip(&around) {
            fetched ^= at(&self.trials, popped.slot).time.to_bits();
            for &cell in &around[..2 * D] {
                let slot = cell as u32 & u32::from(cell >= TRIAL.to_bits()).wrapping_neg();
                // A band can leave the other side's front behind, with slots that are not ours.
                fetched ^= at(&self.trials, (slot as usize).min(self.trials.len() - 1)).time.to_bits();
            }
        }
        std::hint::black_box(fetched);
        (popped, count)
    }

    #[inline(never)]
    fn pop_late(&mut self) -> usize {
        self.queue.pop().expect("the queue has a first key")
    }

    #[inline(always)]
    fn accept<const SOURCES: bool>(&mut self, slot: usize) {
        let Trial { time, slowness, .. } = *at(&self.trials, slot);
        let place = std::mem::replace(at_mut(&mut self.places, slot), FREE);
        let mut rest = place;
        let node: [i32; D] = each(|axis| {
            let index = if axis == D - 1 { rest } else { rest / self.strides[axis] as u32 };
            rest -= index * self.strides[axis] as u32;
            index as i32
        });
        let cone = if SOURCES { *at(&self.cones, slot) } else { Cone::NONE };
        self.free_slots.push(slot as u32);
        *at_mut(self.cells, place as usize) = self.side * time;

        let outer = (0..D).fold(false, |outer, axis| outer | ((node[axis] - 1) as u32 >= self.inner[axis]));
        if outer {
            self.link(node);
        }
        let (mut around, mut open) = ([0.0; 8], 0);
        for way in 0..2 * D {
            let offset = self.links[usize::from(outer)][way].offset;
            around[way] = self.side * at(self.cells, place.wrapping_add_signed(offset) as usize);
            open |= u64::from((around[way] > KNOWN) & (around[way] < f64::INFINITY)) << way;
        }

        for way in ones(0, open) {
            let (link, axis) = (*at(&self.links[usize::from(outer)], way), (way / 2).min(D - 1));
            let target = place.wrapping_add_signed(link.offset);
            let cell = at(self.cells, target as usize).abs();
            let slot = if cell >= TRIAL {
                cell.to_bits() as u32 as usize
            } else {
                let slot = self.free_slots.pop().map_or_else(|| self.new_slot(), |slot| slot as usize);
                *at_mut(self.cells, target as usize) = self.side * f64::from_bits(TRIAL.to_bits() | slot as u64);
                *at_mut(&mut self.trials, slot) =
                    Trial { upwind: Upwind::NONE, slowness: cell * (1.0 / FAR), time: KNOWN };
                *at_mut(&mut self.places, slot) = target;
                if SOURCES {
                    *at_mut(&mut self.cones, slot) = Cone::NONE;
                }
                slot
            };

            let trial = at_mut(&mut self.trials, slot);
            // Across the interface `behind` is negative, which continues the times smoothly.
            let behind = around[(way ^ 1) % 8];
            let second_order = self.second_order
                & (behind < time * (1.0 - TIE))
                & (behind > -KNOWN)
                & is_smooth(slowness, trial.slowness);
            let mut difference = link.difference(second_order, time, if second_order { behind } else { time });
            let mut remaining = trial.slowness;
            if SOURCES && cone.exists() {
                let direction = f64::from(direction(way));
                let (cone, nearest) = (cone.moved(axis, direction * link.widths[0]), at_mut(&mut self.cones, slot));
                if cone.fits(trial.slowness) {
                    if cone.squared_radius() < nearest.squared_radius() {
                        *nearest = cone;
                    }
                    let (shift, gradient) = cone.correction(axis, direction, &link, second_order);
                    let widths = each(|other| self.links[usize::from(outer)][2 * other].widths[0]);
                    let unseen =
                        each(|other| if other != axis && trial.upwind.lacks(other) { gradient[other] } else { 0.0 });
                    (difference.base, remaining) =
                        (difference.base + shift, cone.remaining_slowness(remaining, unseen, widths));
                }
            }
            let solution = trial.upwind.add(axis, difference, remaining);
            trial.time = fast_min(trial.time, fast_max(solution, time * (1.0 + f64::EPSILON)));
            self.queue.lower(slot, trial.time);
        }
    }

    #[inline(never)]
    fn link(&mut self, node: [i32; D]) {
        for way in 0..2 * D {
            let axis = way / 2;
            self.links[1][way] = Link::new(&self.lattice.axes[axis], self.strides[axis], node[axis], direction(way));
        }
    }

    #[inline(never)]
    fn new_slot(&mut self) -> usize {
        if self.trials.len() == self.queue.capacity() {
            self.queue.grow();
        }
        self.trials.push(Trial { upwind: Upwind::NONE, slowness: 0.0, time: 0.0 });
        self.places.push(FREE);
        if self.has_sources {
            self.cones.push(Cone::NONE);
        }
        self.trials.len() - 1
    }
}

#[inline(always)]
fn direction(way: usize) -> i32 {
    2 * (way % 2) as i32 - 1
}
