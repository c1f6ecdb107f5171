//! Keeps the volume that each connected piece of the interface bounds.
//!
//! A piece is a connected set of cells next to the interface, before or after a step. The volume on its inner side
//! can change only by the flux through it, and the field around it is shifted by the constant that makes this so. No
//! volume then passes between separate bodies, of either fluid, and nothing needs remembering when they merge or part.
//!
//! A speck that the grid cannot hold wears away all the same. What it loses goes to the nearest piece that is larger. What
//! the largest piece cannot take up, as when its volume jumps at a neck, is owed to the next step.

use crate::flow::boundary::side::Border;
use crate::flow::domain::Domain;
use crate::flow::grid::mesh::{Index, moved};
use crate::flow::interface::dual::DualBox;
use crate::flow::interface::level_set::LevelSet;
use crate::grid::ones;
use crate::simd::lanes::{double, quads};
use crate::simd::{at, at_mut, each, fast_clamp, fast_max, fast_min};
use std::ops::Range;
use wide::f64x4;

/// The largest shift in one pass, in smallest cells.
const MAX_SHIFT: f64 = 0.05;

/// A shift is found once it changes by less than this many cells in an iteration. Nearly all take two.
const CONVERGED_SHIFT: f64 = 1e-4;
const MAX_ITERATIONS: u32 = 8;

/// The shift tapers to zero at the edge of the band, by a power that is high enough to leave it uniform near the
/// interface.
const TAPER_POWER: i32 = 8;

/// What a cell is: not clamped, next to the interface, part of a piece, or the low corner of a box that is counted.
const FREE: u8 = 1;
const AT_INTERFACE: u8 = 2;
const TAKEN: u8 = 4;
const COUNTED: u8 = 8;

/// A piece of fewer cells than this is a speck, which is left to wear away if one shift cannot hold it.
const SPECK_CELLS: usize = 64;

pub struct Corrected {
    /// Whether a piece needs more than one shift, as when it swallows a film.
    pub is_unfinished: bool,
    /// The volume of the inner fluid that is still missing.
    pub owed: f64,
}

struct Piece {
    /// Its entries in the queue.
    cells: Range<usize>,
    /// The volume that smaller pieces could not hold.
    inherited: f64,
}

pub struct VolumeCorrection {
    /// By the interface's places.
    marks: Vec<u8>,
    seeds: Vec<Index>,
    /// The cells that are taken, each with its shift.
    queue: Vec<(Index, f64)>,
    /// The boxes of a piece that a shift can change, with their corners.
    boxes: Vec<(DualBox, [f64; 8])>,
}

impl VolumeCorrection {
    pub fn new(level_set: &LevelSet) -> Self {
        Self { marks: vec![0; level_set.values().len()], seeds: Vec::new(), queue: Vec::new(), boxes: Vec::new() }
    }

    /// Corrects the change since the start of a step of `dt`, which had these `velocities` at its ends. The largest piece also makes
    /// up the volume that is `owed`.
    #[inline(never)]
    pub fn correct(
        &mut self,
        domain: &Domain,
        level_set: &mut LevelSet,
        velocities: [&[f64]; 2],
        dt: f64,
        owed: f64,
    ) -> Corrected {
        self.mark(domain, level_set);
        let (mesh, mut outcome) = (level_set.mesh, Corrected { is_unfinished: false, owed: 0.0 });
        let mut pieces: Vec<Piece> = Vec::new();
        self.queue.clear();
        for number in 0..self.seeds.len() {
            let (seed, first) = (self.seeds[number], self.queue.len());
            if self.marks[mesh.place(seed)] & TAKEN == 0 {
                self.marks[mesh.place(seed)] |= TAKEN;
                self.queue.push((seed, 0.0));
                self.spread(domain, level_set, first, AT_INTERFACE);
                let cells = first..self.queue.len();
                pieces.insert(
                    pieces.partition_point(|other| other.cells.len() > cells.len()),
                    Piece { cells, inherited: 0.0 },
                );
            }
        }
        pieces.iter_mut().take(1).for_each(|largest| largest.inherited = owed);
        // From the smallest up.
        while let Some(Piece { cells, inherited }) = pieces.pop() {
            let flux = velocities.map(|velocity| flux(domain, level_set, &self.queue[cells.clone()], velocity));
            let gain = 0.5 * dt * (flux[0] + flux[1]) * domain.spacing.iter().product::<f64>();
            let wanted = self.list_boxes(domain, level_set, cells.clone()) + gain + inherited;
            let (shift, mut excess) = self.shift_for(domain, wanted);
            // The flux through a side is not known well enough to pass on what is missing there.
            if excess != 0.0 && self.queue[cells.clone()].iter().any(|&(cell, _)| is_at_opening(domain, cell)) {
                excess = 0.0;
            }
            outcome.is_unfinished |= shift.abs() == MAX_SHIFT && cells.len() >= SPECK_CELLS;
            if excess != 0.0
                && let Some(heir) = self.nearest(&mut pieces, self.queue[cells.start].0)
            {
                heir.inherited -= excess;
            } else {
                outcome.owed = -excess;
            }
            self.queue[cells].iter_mut().for_each(|entry| entry.1 = shift);
        }
        // The rest of the band goes with the nearest piece, or there would be a step in the field beside each.
        self.spread(domain, level_set, 0, FREE);
        let inverse_width = level_set.width().recip();
        level_set.change(domain, |values| {
            for &(cell, shift) in &self.queue {
                let value = at_mut(values, mesh.place(cell));
                *value += shift * (1.0 - (*value * inverse_width).powi(TAPER_POWER));
            }
        });
        outcome
    }

    #[inline(never)]
    fn nearest<'a>(&self, pieces: &'a mut [Piece], to: Index) -> Option<&'a mut Piece> {
        let apart = |(cell, _): &(Index, f64)| (0..3).map(|a| i64::from(cell[a] - to[a]).pow(2)).sum::<i64>();
        pieces.iter_mut().min_by_key(|piece| self.queue[piece.cells.clone()].iter().map(apart).min())
    }

    #[inline(never)]
    fn mark(&mut self, domain: &Domain, level_set: &LevelSet) {
        let (mesh, margin, last) = (level_set.mesh, f64x4::splat(MAX_SHIFT), level_set.mesh.last_axis());
        let offsets = [0, -mesh.step(0), mesh.step(0), -mesh.step(1), mesh.step(1), -1, 1];
        self.marks.fill(0);
        self.seeds.clear();
        for cell in level_set.core() {
            let place = mesh.place(cell);
            let (mut low, mut high) = (f64x4::INFINITY, f64x4::NEG_INFINITY);
            for &offset in &offsets[..2 * mesh.dimensions + 1] {
                let [old, new] = [&level_set.start, level_set.values()]
                    .map(|values| double(quads(values, place.wrapping_add_signed(offset), 1)[0]));
                (low, high) = (low.fast_min(old.fast_min(new)), high.fast_max(old.fast_max(new)));
            }
            let (cells, own) =
                ((1 << (mesh.shape[last] - cell[last] as usize).min(4)) - 1, quads(level_set.values(), place, 1));
            let mut within = low.fast_max(-high).simd_lt(margin).to_bitmask() & cells;
            if let Some(solid) = &domain.solid {
                let distance = double(quads(&solid.distance, domain.mesh.place(cell), 1)[0]);
                within &= distance.simd_gt(f64x4::splat(-1.5 * domain.largest_cell())).to_bitmask();
            }
            let free = double(own[0]).abs().simd_lt(f64x4::splat(level_set.width())).to_bitmask() & cells;
            ones(0, free.into()).for_each(|lane| *at_mut(&mut self.marks, place + lane) = FREE);
            for lane in ones(0, within.into()) {
                *at_mut(&mut self.marks, place + lane) = AT_INTERFACE;
                self.seeds.push(moved(cell, last, lane as i32));
            }
        }
    }

    /// Takes the cells with a mark that can be reached from the queue, from its entry `next` on.
    #[inline(never)]
    fn spread(&mut self, domain: &Domain, level_set: &LevelSet, mut next: usize, wanted: u8) {
        let mesh = &level_set.mesh;
        while let Some(&(from, shift)) = self.queue.get(next) {
            let place = mesh.place(from);
            for axis in mesh.axes() {
                for by in [-1, 1] {
                    let is_inner = ((from[axis] + by) as usize) < mesh.shape[axis];
                    let beside = || domain.mirrored(moved(from, axis, by));
                    let own = if is_inner {
                        place.wrapping_add_signed(by as isize * mesh.step(axis))
                    } else {
                        mesh.place(beside())
                    };
                    let mark = at_mut(&mut self.marks, own);
                    if *mark & (wanted | TAKEN) == wanted {
                        *mark |= TAKEN;
                        self.queue.push((beside(), shift));
                    }
                }
            }
            next += 1;
        }
    }

    /// Lists the boxes around the cells of a piece. Returns the volume that those which are listed must make up
    /// if the piece is to keep its own.
    #[inline(never)]
    fn list_boxes(&mut self, domain: &Domain, level_set: &LevelSet, cells: Range<usize>) -> f64 {
        let (mesh, mut volume) = (&level_set.mesh, 0.0);
        self.boxes.clear();
        for &(cell, _) in &self.queue[cells] {
            for corner in 0..1 << mesh.dimensions {
                let low: Index = each(|a| match cell[a] - (corner >> a & 1) {
                    -1 if domain.periodic[a] => mesh.shape[a] as i32 - 1,
                    index => index,
                });
                let mark = at_mut(&mut self.marks, mesh.place(low));
                if *mark & COUNTED != 0 {
                    continue;
                }
                *mark |= COUNTED;
                let own = DualBox::new(domain, low);
                let [old, new] = [&level_set.start, level_set.values()].map(|values| own.corners(domain, mesh, values));
                volume += own.inside(domain, &old).0[0];
                if new.iter().all(|&value| value < -MAX_SHIFT) {
                    volume -= own.inside(domain, &new).0[0];
                } else if new.iter().any(|&value| value < MAX_SHIFT) {
                    self.boxes.push((own, new));
                }
            }
        }
        volume
    }

    /// A step of Newton's method, and one along the secant. Where a neck breaks, the volume jumps. It then goes on by
    /// bisection, and settles for the best if the jump is in the way. Returns the shift, and the volume that it leaves in excess.
    #[inline(never)]
    fn shift_for(&self, domain: &Domain, wanted: f64) -> (f64, f64) {
        let (mut shift, mut last, mut best) = (0.0, None::<[f64; 2]>, [0.0, f64::INFINITY]);
        let mut bracket = [f64::NEG_INFINITY, f64::INFINITY];
        for iteration in 0..std::hint::black_box(MAX_ITERATIONS) {
            let (mut excess, mut area) = (-wanted, 1e-9);
            for (own, corners) in &self.boxes {
                let (moments, surface) = own.inside(domain, &corners.map(|value| value + shift));
                (excess, area) = (excess + moments[0], area + surface);
            }
            if excess.abs() < best[1].abs() {
                best = [shift, excess];
            }
            bracket[usize::from(excess < 0.0)] = shift;
            let secant = last.replace([shift, excess]).map_or(area, |last| (last[1] - excess) / (shift - last[0]));
            let slope = if (0.25 * area..4.0 * area).contains(&secant) { secant } else { area };
            shift = fast_clamp(shift + excess / slope, -MAX_SHIFT, MAX_SHIFT);
            if iteration > 0 && excess.abs() < CONVERGED_SHIFT * area {
                return (shift, 0.0);
            }
            if shift <= bracket[0] || shift >= bracket[1] {
                shift = 0.5 * (fast_max(bracket[0], -MAX_SHIFT) + fast_min(bracket[1], MAX_SHIFT));
            }
        }
        best.into()
    }
}

fn is_at_opening(domain: &Domain, cell: Index) -> bool {
    let mesh = &domain.mesh;
    mesh.sides().any(|(axis, side)| {
        domain.kinds[axis][side].passes_fluid() && cell[axis] as usize == side * (mesh.shape[axis] - 1)
    })
}

/// How fast the inside of a piece grows. The velocity has no divergence, so that is its flux from the cells that are inside to
/// those that are not. A side that fluid passes adds what that count of whole cells misses there.
#[inline(never)]
fn flux(domain: &Domain, level_set: &LevelSet, piece: &[(Index, f64)], velocity: &[f64]) -> f64 {
    let (mesh, start, mut flux) = (&domain.mesh, &level_set.start, 0.0);
    for &(cell, _) in piece {
        let place = level_set.mesh.place(cell);
        let is_inside = *at(start, place) < 0.0;
        for (axis, side) in mesh.sides() {
            let (border, own) = (Border { axis, side, cell }, &domain.sides[axis][side]);
            let beside = place.wrapping_add_signed(border.outward() as isize * level_set.mesh.step(axis));
            if cell[axis] as usize == side * (mesh.shape[axis] - 1) && own.kind.passes_fluid() {
                let inflow = domain.inflow(&border, velocity);
                let level = if inflow > 0.0 {
                    own.far[border.number(mesh)]
                } else {
                    0.5 * (start[place] + level_set.values()[place])
                };
                flux += inflow * (fast_clamp(0.5 - level / domain.largest_cell(), 0.0, 1.0) - f64::from(is_inside));
            } else if is_inside && *at(start, beside) >= 0.0 {
                flux -= domain.inflow(&border, velocity);
            }
        }
    }
    flux
}
