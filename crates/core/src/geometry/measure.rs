//! The volume, surface and centroid of the inside, to second order.
//!
//! A cut cell is bounded by the rings of its [`cubes`], each spanned from its own centre. That prefers no direction, so the
//! result does not depend on how the grid is turned or mirrored. The divergence theorem along the first axis turns a
//! cell's volume into a sum over that surface and the cell's far face, and the same step gives the area of that face.

use super::cubes::{self, Case, Cases, SQUARE};
use super::layers::{Layers, Values, sliced_lattice};
use crate::Error;
use crate::grid::{Grid, ones, runs};
use crate::simd::{at, at_mut, dot, each, fast_max, fast_min};
use std::f64::consts::TAU;

pub struct Measures {
    pub volume: f64,
    pub surface: f64,
    /// For each axis of the grid. It means nothing if there is no volume.
    pub centroid: [f64; 3],
}

/// The integrals of 1, x, y and z over a part of the unit cube.
pub type Moments = [f64; 4];

/// The sums so far, in the lattice's units.
struct Sums {
    dimensions: usize,
    /// Each point has the weight `weight[0] + weight[1] · x`, where `x` is its position along the first axis.
    weight: [f64; 2],
    /// The start and the width of each cell along each axis.
    cells: [Vec<[f64; 2]>; 3],
    surface: f64,
    moments: [f64; 3],
    /// The volume in each layer of cells along each axis.
    layers: [Vec<f64>; 3],
    /// Where the section of the cells that are wholly inside changes along the last axis, and by how much.
    sections: Vec<f64>,
}

/// If it is `axisymmetric`, the grid has two long axes, and the first is the distance from the axis of rotation.
pub fn measure(grid: &Grid, field: Values, level: f64, axisymmetric: bool) -> Result<Measures, Error> {
    let lattice = &sliced_lattice(grid);
    let (axes, mut layers) = (&lattice.axes, Layers::new(&lattice.axes, field, level));
    let (inner_radius, mut cells) = (axes[0].origin, [(); 3].map(|()| Vec::new()));
    for (axis, along) in axes.iter().enumerate() {
        (0..layers.cells(axis) as i32).for_each(|cell| cells[axis].push([along.position(cell), along.width(cell)]));
    }
    let mut sums = Sums {
        dimensions: axes.iter().filter(|axis| axis.len > 1).count(),
        weight: if axisymmetric { [TAU * inner_radius, TAU] } else { [1.0, 0.0] },
        surface: 0.0,
        moments: [0.0; 3],
        layers: [0, 1, 2].map(|axis| vec![0.0; cells[axis].len()]),
        sections: vec![0.0; cells[2].len() + 1],
        cells,
    };
    layers.load(0);
    if axisymmetric && inner_radius < axes[0].width(0) {
        // The first nodes are the centres of cells at the axis. The field is even, and so constant between them and it.
        sums.add_row(&layers, [0; 4], [0, 0], [-inner_radius, inner_radius]);
    }
    for slice in 0..layers.cells(0) {
        layers.load((slice + 1).min(layers.shape[0] - 1));
        layers.refuse_missing()?;
        for row in 0..layers.cells(1) {
            sums.add_row(&layers, layers.corner_rows(slice, row), [slice, row], sums.cells[0][slice]);
        }
    }
    let mut section = 0.0;
    for ((layer, change), [_, width]) in sums.layers[2].iter_mut().zip(&sums.sections).zip(&sums.cells[2]) {
        section += change;
        *layer += section * width;
    }

    let volume: f64 = sums.layers[0].iter().sum();
    let mut centroid = [0.0; 3];
    let centre = |a: usize| {
        unwrapped_centre(sums.moments[a] / volume, &sums.layers[a], axes[a].periodic.then(|| axes[a].period()))
    };
    lattice.put_point(&grid.axes, each(centre), &mut centroid);
    if axisymmetric {
        centroid[0] = 0.0;
    }
    let scale = lattice.unit.powi(sums.dimensions as i32 + i32::from(axisymmetric));
    Ok(Measures { volume: volume * scale, surface: sums.surface * scale / lattice.unit, centroid })
}

/// The inside part of the unit interval between two values.
#[inline(always)]
fn interval(from: f64, to: f64) -> [f64; 2] {
    match (from < 0.0, to < 0.0) {
        (true, false) => [0.0, from / (from - to)],
        (false, true) => [from / (from - to), 1.0],
        (both, _) => [0.0, f64::from(both)],
    }
}

/// The integrals of 1, x, z and xz over the inside of a [`SQUARE`]. It also visits the segments of the interface.
#[inline(always)]
fn square(values: &[f64; 8], mut visit: impl FnMut([[f64; 2]; 2])) -> [f64; 4] {
    let [low, high] = interval(values[4], values[5]);
    let (length, moment) = (high - low, 0.5 * (high * high - low * low));
    let mut sums = [length, 0.5 * length, moment, 0.5 * moment];
    cubes::segments(values, SQUARE, |from, to| {
        let ([x0, _, z0], [x1, _, z1]) = (cubes::crossing(values, from), cubes::crossing(values, to));
        // Simpson's rule is exact for these.
        let terms = |x: f64, z: f64| [x, 0.5 * x * x, x * z, 0.5 * x * x * z];
        let (start, middle, end) = (terms(x0, z0), terms(0.5 * (x0 + x1), 0.5 * (z0 + z1)), terms(x1, z1));
        sums = each(|i| sums[i] + (z1 - z0) / 6.0 * (start[i] + 4.0 * middle[i] + end[i]));
        visit([[x0, z0], [x1, z1]]);
    });
    sums
}

/// The moments of the inside of a cube, and the area of its interface if it has these widths.
#[inline(never)]
fn cube(values: &[f64; 8], case: &Case, widths: [f64; 3]) -> (Moments, f64) {
    let [face, y, z, _] = square(&[4, 5, 4, 5, 6, 7, 6, 7].map(|corner| values[corner]), |_| {});
    let (mut sums, mut area) = ([0.0; 4], 0.0);
    let faces: [f64; 3] = each(|axis| widths[(axis + 1) % 3] * widths[(axis + 2) % 3]);
    let (mut points, mut len) = ([[0.0; 3]; 12], 0);
    for ring in case.rings() {
        let mut total = [0.0; 3];
        for (point, &edge) in points.iter_mut().zip(ring) {
            *point = cubes::crossing(values, edge);
            (total, len) = (each(|axis| total[axis] + point[axis]), ring.len());
        }
        let share = 1.0 / len as f64;
        let (hub, mut a) = (total.map(|sum| sum * share), points[len - 1]);
        for &b in &points[..len] {
            let [u, v]: [[f64; 3]; 2] = [each(|i| a[i] - hub[i]), each(|i| b[i] - hub[i])];
            let normal: [f64; 3] = each(|i| u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3]);
            let scaled = each::<_, 3>(|i| normal[i] * faces[i]);
            // The integral of a product of two linear functions over a triangle.
            let x = hub[0] + a[0] + b[0];
            let product = |i: usize| hub[i] * (x + hub[0]) + a[i] * (x + a[0]) + b[i] * (x + b[0]);
            let terms = [x, product(0), product(1), product(2)];
            (sums, area, a) = (each(|i| sums[i] + normal[0] * terms[i]), area + dot(scaled, scaled).sqrt(), b);
        }
    }
    ([face + sums[0] / 6.0, 0.5 * face + sums[1] / 48.0, y + sums[2] / 24.0, z + sums[3] / 24.0], 0.5 * area)
}

/// The weighted moments and perimeter in a cell of two dimensions. One dimension is a strip that is one unit wide.
#[inline(always)]
fn flat_cell(values: &[f64; 8], weight: [f64; 2], [dx, dz]: [f64; 2]) -> (Moments, f64) {
    let mut length = 0.0;
    let [own, by_x, by_z, by_both] = square(values, |[from, to]| {
        let step = [dx * (to[0] - from[0]), dz * (to[1] - from[1])];
        length += dot(step, step).sqrt() * (weight[0] + weight[1] * 0.5 * (from[0] + to[0]));
    });
    ([dot(weight, [own, by_x]), by_x, 0.0, dot(weight, [by_z, by_both])], length)
}

/// The moments of the inside of a cut cell, and the area of its interface. Only a cell of two dimensions heeds the `weight`.
#[inline(never)]
pub fn cell_measures(values: &[f64; 8], is_3d: bool, weight: [f64; 2], widths: [f64; 3]) -> (Moments, f64) {
    let case = Cases::get().of((0..8).fold(0, |signs, corner| signs | u8::from(values[corner] < 0.0) << corner));
    // A saddle that lies on the level, as in a mask, counts half as joined and half as apart.
    let ways = if case.is_ambiguous { &[1.0 - 1e-14, 1.0 + 1e-14][..] } else { &[1.0] };
    ways.iter().fold(([0.0; 4], 0.0), |(sums, surface), way| {
        let values = values.map(|value| fast_min(value, 0.0) * way + fast_max(value, 0.0));
        let (moments, area) = match is_3d {
            true if case.is_ambiguous => cube(&values, &Case::new(&values), widths),
            true => cube(&values, case, widths),
            false => flat_cell(&values, weight, [widths[0], widths[2]]),
        };
        let share = if case.is_ambiguous { 0.5 } else { 1.0 };
        (each(|i| sums[i] + share * moments[i]), surface + share * area)
    })
}

impl Sums {
    #[inline(never)]
    fn add_row(&mut self, layers: &Layers, rows: [usize; 4], [slice, row]: [usize; 2], [x, dx]: [f64; 2]) {
        let [y, dy] = *at(&self.cells[1], row);
        let weight = [self.weight[0] + self.weight[1] * x, self.weight[1] * dx];
        let mut volume = 0.0;
        let mut add = |sums: &mut [f64; 3], moments: Moments, [z, dz]: [f64; 2]| {
            let ([own, along @ ..], starts, widths) =
                (moments.map(|moment| moment * dx * dy * dz), [x, y, z], [dx, dy, dz]);
            (*sums, volume) = (each(|axis| sums[axis] + own * starts[axis] + along[axis] * widths[axis]), volume + own);
            own
        };
        for word in 0..layers.shape[2].div_ceil(64) {
            let (_, [inside, cut]) = layers.corners(&layers.inside, rows, word);
            for run in runs(&[inside]).map(|run| 64 * word + run.start..64 * word + run.end) {
                let (mean, [first, _]) = (weight[0] + 0.5 * weight[1], *at(&self.cells[2], run.start));
                let [last, width] = at(&self.cells[2], run.end - 1);
                add(&mut self.moments, [mean, 0.5 * mean, 0.5 * mean, 0.5 * mean], [first, last + width - first]);
                *at_mut(&mut self.sections, run.start) += mean * dx * dy;
                *at_mut(&mut self.sections, run.end) -= mean * dx * dy;
            }
            for column in ones(word, cut) {
                let (values, along @ [_, dz]) = (layers.cell(rows, column), *at(&self.cells[2], column));
                let (moments, area) = cell_measures(&values, self.dimensions == 3, weight, [dx, dy, dz]);
                *at_mut(&mut self.layers[2], column) += add(&mut self.moments, moments, along);
                self.surface += area;
            }
        }
        *at_mut(&mut self.layers[0], slice) += volume;
        *at_mut(&mut self.layers[1], row) += volume;
    }
}

/// A centroid along an axis whose layers of cells hold these volumes. A periodic axis is cut at its emptiest layer, so that a
/// body across the seam is whole.
#[inline(never)]
pub fn unwrapped_centre(centre: f64, layers: &[f64], period: Option<f64>) -> f64 {
    let Some(period) = period else { return centre };
    let [least, most] = layers.iter().fold([f64::INFINITY, 0.0], |[a, b], &x| [fast_min(a, x), fast_max(b, x)]);
    let cut = layers.iter().position(|&layer| layer <= least + 1e-9 * most).unwrap_or(0);
    let moved = centre + period * layers[..cut].iter().sum::<f64>() / layers.iter().sum::<f64>();
    if cut > 0 && moved >= period { moved - period } else { moved }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Axis;

    #[test]
    fn a_corner_cut_off_by_a_plane_is_measured_exactly() {
        let grid = Grid { axes: vec![Axis::uniform(6, 0.0, 0.5, false); 3] };
        let values: Vec<f64> = (0..216).map(|i| 0.5 * f64::from(i / 36 + i / 6 % 6 + i % 6)).collect();
        let (side, found) = (1.7f64, measure(&grid, Values::Doubles(&values), 1.7, false).unwrap());
        assert!((found.volume - side.powi(3) / 6.0).abs() < 1e-13);
        assert!((found.surface - side * side * 0.75f64.sqrt()).abs() < 1e-13);
        assert!(found.centroid.iter().all(|x| (x - side / 4.0).abs() < 1e-13));
    }
}
