//! Restores the sharp corners and creases that sampling cuts off.
//!
//! A corner can reach more than a cell past the last crossing, and the whole fan beyond it would inherit that error.
//! Around it, though, each face has nodes where the field is nearly linear, and each of those gives that face's
//! plane. The corner is the point that fits the planes best, as in dual contouring (Ju et al., 2002).

use super::site::Site;
use super::star::Star;
use crate::grid::{Lattice, Slab};
use crate::simd::{dot, each, most};

/// Planes come from nodes up to this many steps from the edge along each axis.
pub const REACH: i32 = 3;

/// The furthest that a tip is from its site, in cells.
pub const LONGEST_TIP: f64 = 2.5;

/// A node gives a plane if the field's slope there changes by less than this share in a cell.
const LINEAR: f64 = 0.15;

/// The planes meet if the tip misses them by less than this many cells, in the weighted mean.
const TOLERANCE: f64 = 0.25;

/// The offset from a site to the nearest point where the planes around it meet, if they do. The site's edge starts at
/// `node`. Lengths here are in units of [`Site::cell`], so that long cells are treated like square ones.
#[inline(never)]
pub fn find_tip<const D: usize>(
    lattice: &Lattice<D>,
    slab: &Slab<D>,
    node: [usize; D],
    scale: f64,
    site: &Site<D>,
) -> Option<[f64; D]> {
    let (axis, position, cell) = (site.axis(), *site.position(), site.cell());
    // The normal equations of Σ weight · (normal · tip − level)².
    let (mut matrix, mut vector, mut constant, mut total) = ([[0.0; D]; D], [0.0; D], 0.0, 0.0);
    let mut steps = [-REACH; D];
    steps[0] -= 1;
    // Count through the box of nodes like an odometer.
    'nodes: while let Some(wheel) = (0..D).find(|&a| steps[a] < REACH + i32::from(a == axis)) {
        steps = each(|a| if a < wheel { -REACH } else { steps[a] + i32::from(a == wheel) });
        let from_edge: [i32; D] = each(|a| steps[a] - i32::from(a == axis && steps[a] > 0));
        if dot(from_edge, from_edge) > REACH * (REACH + 1) {
            continue;
        }
        let (mut stored, mut offset) = (node, position);
        for (a, along) in lattice.axes.iter().enumerate() {
            let index = node[a] as i32 + steps[a];
            if !along.has(index) {
                continue 'nodes;
            }
            (stored[a], offset[a]) = (along.stored(index), (along.position(index) - position[a]) / cell[a]);
        }
        let star = Star::new(lattice, slab, stored, scale);
        let gradient: [f64; D] = each(|a| star.gradient[a] * cell[a]);
        let steepness = dot(gradient, gradient).sqrt();
        let bend = (0..D).map(|a| star.second[a].abs() * star.widths[a] * cell[a]).fold(0.0, most) / steepness;
        if bend >= LINEAR || !steepness.is_normal() {
            continue;
        }
        let normal: [f64; D] = each(|a| gradient[a] / steepness);
        let level = dot(normal, offset) - star.lines[0].value(stored[0] as i32) / steepness;
        // A curved face leaves its plane with the square of the distance along it.
        let aside = dot(offset, offset) - dot(normal, offset).powi(2);
        let weight = 1.0 / (0.02 + bend * (1.0 + aside)).powi(2);
        if level.abs() < 1.2 * LONGEST_TIP {
            for a in 0..D {
                matrix[a] = each(|b| matrix[a][b] + weight * normal[a] * normal[b]);
                vector[a] += weight * level * normal[a];
            }
            (constant, total) = (constant + weight * level * level, total + weight);
        }
    }

    // Along a crease the fit is indifferent, and a slight pull towards the site decides. Repeating the solve takes
    // that pull out of the other directions.
    let pull = 0.001 * total;
    let mut tip = [0.0; D];
    for _ in 0..3 {
        let pulled = each(|a| each(|b| matrix[a][b] + if a == b { pull } else { 0.0 }));
        tip = solve(pulled, each(|a| vector[a] + pull * tip[a]));
    }
    let misfit = dot(tip, each(|a| dot(matrix[a], tip) - 2.0 * vector[a])) + constant;
    let share = (LONGEST_TIP / dot(tip, tip).sqrt()).min(1.0);
    (misfit < total * TOLERANCE * TOLERANCE).then(|| tip.map(|component| component * share))
}

/// Gauss-Jordan elimination, for a positive definite matrix.
fn solve<const D: usize>(mut matrix: [[f64; D]; D], mut vector: [f64; D]) -> [f64; D] {
    for pivot in 0..D {
        for row in (0..D).filter(|&row| row != pivot) {
            let factor = matrix[row][pivot] / matrix[pivot][pivot];
            matrix[row] = each(|column| matrix[row][column] - factor * matrix[pivot][column]);
            vector[row] -= factor * vector[pivot];
        }
    }
    each(|row| vector[row] / matrix[row][row])
}
