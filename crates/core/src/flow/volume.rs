//! Keeps the volume that each connected piece of the interface bounds.
//!
//! A piece is a connected set of cells next to the interface, before or after a step. The volume on its inner side
//! can change only by the flux through it, and the field around it is shifted by the constant that makes this so. No
//! volume then passes between separate bodies, of either fluid, and nothing needs remembering when they merge or part.
//! A piece that ends on an open side is left alone.
//!
//! The volume is that of `geometry::measure`, with the mean of both ways to cut a square into triangles.

use super::Boundary;
use super::domain::Domain;
use super::level_set::LevelSet;
use super::mesh::{StaggeredMesh, double, quads};
use crate::grid::ones;
use crate::simd::{at, at_mut};
use wide::f64x4;

/// The largest shift in a step, in smallest cells. A speck that needs more is too small for the grid, and may go.
const MAX_SHIFT: f64 = 0.05;

/// The shift tapers to zero at the edge of the band, by a power that is high enough to leave it uniform near the
/// interface.
const TAPER_POWER: i32 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Clamped,
    Free,
    InInterface,
    Taken,
}

pub struct VolumeCorrection {
    /// By the interface's places.
    marks: Vec<Mark>,
    seeds: Vec<[i32; 2]>,
    /// The cells that are taken, each with its shift.
    queue: Vec<([i32; 2], f64)>,
}

impl VolumeCorrection {
    pub fn new(level_set: &LevelSet) -> Self {
        Self { marks: vec![Mark::Clamped; level_set.values().len()], seeds: Vec::new(), queue: Vec::new() }
    }

    /// Corrects the change since the start of a step of `dt`, in which the mean velocity was `velocity`.
    #[inline(never)]
    pub fn correct(&mut self, domain: &Domain, level_set: &mut LevelSet, velocity: &[f64], dt: f64) {
        self.mark(level_set);
        let mesh = level_set.mesh;
        self.queue.clear();
        for number in 0..self.seeds.len() {
            let (seed, first) = (self.seeds[number], self.queue.len());
            if self.marks[mesh.place(seed)] == Mark::InInterface {
                self.marks[mesh.place(seed)] = Mark::Taken;
                self.queue.push((seed, 0.0));
                self.spread(domain, level_set, first, Mark::InInterface);
                let shift = shift(domain, level_set, &self.queue[first..], velocity, dt);
                self.queue[first..].iter_mut().for_each(|entry| entry.1 = shift);
            }
        }
        // The rest of the band goes with the nearest piece, or there would be a step in the field beside each.
        self.spread(domain, level_set, 0, Mark::Free);
        let (inverse_width, values) = (level_set.width().recip(), level_set.values_mut());
        for &(cell, shift) in &self.queue {
            let value = at_mut(values, mesh.place(cell));
            *value += shift * (1.0 - (*value * inverse_width).powi(TAPER_POWER));
        }
    }

    #[inline(never)]
    fn mark(&mut self, level_set: &LevelSet) {
        let (mesh, margin) = (level_set.mesh, f64x4::splat(MAX_SHIFT));
        self.marks.fill(Mark::Clamped);
        self.seeds.clear();
        for [row, column] in level_set.core() {
            let place = mesh.place([row, column]);
            let (mut low, mut high) = (f64x4::INFINITY, f64x4::NEG_INFINITY);
            for offset in [0, -mesh.step(0), mesh.step(0), -1, 1] {
                let [old, new] = [&level_set.start, level_set.values()]
                    .map(|values| double(quads(values, place.wrapping_add_signed(offset), 1)[0]));
                (low, high) = (low.fast_min(old.fast_min(new)), high.fast_max(old.fast_max(new)));
            }
            let (cells, own) =
                ((1 << (mesh.shape[1] - column as usize).min(4)) - 1, quads(level_set.values(), place, 1));
            let within = low.fast_max(-high).simd_lt(margin).to_bitmask() & cells;
            let free = double(own[0]).abs().simd_lt(f64x4::splat(level_set.width())).to_bitmask() & cells;
            ones(0, free.into()).for_each(|lane| *at_mut(&mut self.marks, place + lane) = Mark::Free);
            for lane in ones(0, within.into()) {
                *at_mut(&mut self.marks, place + lane) = Mark::InInterface;
                self.seeds.push([row, column + lane as i32]);
            }
        }
    }

    /// Takes the cells with a mark that can be reached from the queue, from its entry `next` on.
    #[inline(never)]
    fn spread(&mut self, domain: &Domain, level_set: &LevelSet, mut next: usize, wanted: Mark) {
        while let Some(&([i, j], shift)) = self.queue.get(next) {
            for cell in [
                [domain.mirrored(0, i - 1), j],
                [domain.mirrored(0, i + 1), j],
                [i, domain.mirrored(1, j - 1)],
                [i, domain.mirrored(1, j + 1)],
            ] {
                let mark = at_mut(&mut self.marks, level_set.mesh.place(cell));
                if *mark == wanted {
                    *mark = Mark::Taken;
                    self.queue.push((cell, shift));
                }
            }
            next += 1;
        }
    }
}

/// The shift for one piece, by two steps of Newton's method.
#[inline(never)]
fn shift(domain: &Domain, level_set: &LevelSet, piece: &[([i32; 2], f64)], velocity: &[f64], dt: f64) -> f64 {
    let (mesh, mut flux) = (&domain.mesh, 0.0);
    for &(cell, _) in piece {
        let place = level_set.mesh.place(cell);
        for (axis, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (outward, face) = (2 * side as isize - 1, mesh.place(cell) + side * mesh.step(axis) as usize);
            if domain.boundaries[axis][side] == Boundary::Open && cell[axis] as usize == side * (mesh.shape[axis] - 1) {
                return 0.0;
            }
            let beside = place.wrapping_add_signed(outward * level_set.mesh.step(axis));
            if *at(&level_set.start, place) < 0.0 && *at(&level_set.start, beside) >= 0.0 {
                flux += outward as f64 * f64::from(domain.areas[axis][face]) * velocity[axis * mesh.size() + face];
            }
        }
    }
    let (wanted, mut shift) = (inner_volume(domain, &level_set.mesh, &level_set.start, piece, 0.0)[0] + dt * flux, 0.0);
    for _ in 0..2 {
        let [volume, area] = inner_volume(domain, &level_set.mesh, level_set.values(), piece, shift);
        shift = (shift + (volume - wanted) / area.max(1e-9)).clamp(-MAX_SHIFT, MAX_SHIFT);
    }
    shift
}

/// The volume where the shifted field is negative, and the area of its boundary, which is how fast it falls with the shift. A cell has the four
/// triangles that it makes with its neighbours, each for a quarter of it.
#[inline(never)]
fn inner_volume(
    domain: &Domain,
    mesh: &StaggeredMesh,
    values: &[f64],
    piece: &[([i32; 2], f64)],
    shift: f64,
) -> [f64; 2] {
    let (mut volume, mut area) = (f64x4::ZERO, f64x4::ZERO);
    for &([row, column], _) in piece {
        let value = |i: i32, j: i32| at(values, mesh.place([row + i, column + j])) + shift;
        let (own, [up, down], [left, right]) = (value(0, 0), [value(-1, 0), value(1, 0)], [value(0, -1), value(0, 1)]);
        let (a, b, c) = (f64x4::splat(own), double([up, up, down, down]), double([left, right, left, right]));
        let (low, high) = (a.fast_min(b).fast_min(c), a.fast_max(b).fast_max(c));
        let middle = a.fast_min(b).fast_max(a.fast_max(b).fast_min(c));
        // The zero level cuts off the corner that is alone on its side.
        let is_mostly_in = middle.simd_lt(f64x4::ZERO);
        let tip = is_mostly_in.select(high, -low).fast_max(f64x4::ZERO);
        let ratio = tip / ((high - low) * is_mostly_in.select(high - middle, middle - low) + 1e-200);
        let [near, far] = [0.25, 0.75].map(|offset| 0.25 * domain.radius(f64::from(row) + offset));
        let weights = double([near, near, far, far]);
        volume += weights * is_mostly_in.select(f64x4::ONE - tip * ratio, tip * ratio);
        area += weights * (ratio + ratio);
    }
    [volume.reduce_add(), area.reduce_add()]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flow::Setup;
    use crate::grid::{Axis, Grid};

    #[test]
    fn a_flat_layer_has_its_exact_volume_and_area_in_a_plane_and_around_an_axis() {
        // Around the axis, a volume or an area is per radian.
        for (axisymmetric, area) in [(false, 6.0), (true, 18.0)] {
            let domain = Domain::new(&Setup {
                grid: Grid { axes: vec![Axis::uniform(6, 0.5, 1.0, false); 2] },
                boundaries: [[Boundary::Slip; 2]; 2],
                axisymmetric,
                densities: [1.0; 2],
                viscosities: [0.0; 2],
                surface_tension: 0.0,
                gravity: [0.0; 2],
                keep_volume: true,
                redistance: None,
            });
            let mut values = vec![0.0; domain.mesh.size()];
            let cells = |range: std::ops::Range<i32>| crate::grid::nodes_in([range.clone(), range]);
            cells(-1..7).for_each(|cell| values[domain.mesh.place(cell)] = f64::from(cell[1]) + 0.5 - 2.7);
            let piece: Vec<_> = cells(0..6).map(|cell| (cell, 0.0)).collect();
            let found = inner_volume(&domain, &domain.mesh, &values, &piece, 0.0);
            assert!((found[0] - 2.7 * area).abs() < 1e-12 && (found[1] - area).abs() < 1e-12, "{found:?}");
        }
    }
}
