//! The first-order estimate (Eq. 6 to 19): a plane of slope 1, fitted to the valid nodes among the `3^D` around.
//!
//! With the offsets `p` as the rows of `A` and the neighbours' distances in `Ψ`, the gradient is `v = ψ ω₁ − ω₂`, where
//! `ω₁ = −(AᵀA)⁻¹ Aᵀ1` and `ω₂ = −(AᵀA)⁻¹ AᵀΨ`. Where characteristics diverge, `ψ` is the larger root of `|v| = 1`.
//! Where they converge it is the least over *blocks*: the edges (2D) or squares (3D) that tile the faces of the box.
//!
//! Departures:
//!
//! - The foot of a block's ray is clamped to the block. The paper lets a block answer for a ray that misses it, which
//!   underestimates, and then the method does not converge at a kink that is not aligned with the grid.
//! - Eq. 18 prints `AAᵀ` for `AᵀA`.

use super::store::Store;
use crate::grid::ones;
use crate::simd::{Vector, at, dot, each, fast_max};
use wide::f64x2;

/// Neighbour `k` has the offset `k / 3^a % 3 − 1` along axis `a`. They are taken in pairs, the last with the centre.
const PAIRS: usize = 14;

const fn offset(neighbour: usize, axis: usize) -> i32 {
    (neighbour / 3usize.pow(axis as u32) % 3) as i32 - 1
}

#[derive(Clone, Copy, Default)]
struct Block {
    /// A bit for each of its nodes.
    members: u32,
    /// The centre of the face, the nodes beside it along two axes, and the one across. In 2D the edge comes twice.
    corners: [u8; 4],
}

pub struct Fit<const D: usize> {
    /// The unsigned distance, and its gradient.
    pub distance: f64,
    pub slope: [f64; D],
    /// The shortest way through a valid neighbour, which no distance can exceed.
    pub bound: f64,
}

pub struct LeastSquares<const D: usize> {
    places: [[i32; 2]; PAIRS],
    offsets: [[f64x2; D]; PAIRS],
    lengths: [f64x2; PAIRS],
    /// A bit for each neighbour that is before the node along an axis, and for each that is after it.
    halves: [[u32; 2]; D],
    blocks: [Block; 24],
}

impl<const D: usize> LeastSquares<D> {
    const NEIGHBOURS: usize = 3usize.pow(D as u32);
    const BLOCKS: usize = D << D;

    pub fn new(strides: [usize; D]) -> Self {
        let mut fit = Self {
            places: [[0; 2]; PAIRS],
            offsets: [[f64x2::ZERO; D]; PAIRS],
            lengths: [f64x2::ZERO; PAIRS],
            halves: [[0; 2]; D],
            blocks: Default::default(),
        };
        for k in 0..Self::NEIGHBOURS {
            for (axis, offset) in (0..D).map(|axis| (axis, offset(k, axis))).filter(|&(_, offset)| offset != 0) {
                fit.places[k / 2][k % 2] += offset * strides[axis] as i32;
                fit.offsets[k / 2][axis].as_mut_array()[k % 2] = offset.into();
                fit.halves[axis][usize::from(offset > 0)] |= 1 << k;
            }
        }
        fit.lengths = fit.offsets.map(|offsets| dot(offsets, offsets).sqrt());
        for (number, block) in fit.blocks[..Self::BLOCKS].iter_mut().enumerate() {
            let step = |turn: usize| {
                let (axis, sign) = (((number >> D) + turn) % D, 2 * (number >> turn & 1) as i32 - 1);
                if turn < D { sign * 3i32.pow(axis as u32) } else { 0 }
            };
            let face = Self::NEIGHBOURS as i32 / 2 + step(0);
            block.corners = [0, step(1), step(2), step(1) + step(2)].map(|aside| (face + aside) as u8);
            block.members = block.corners.iter().fold(0, |members, corner| members | 1 << corner);
        }
        fit
    }

    /// There is none unless some block is valid. Sums are taken from `origin`, a distance nearby.
    #[inline(never)]
    pub fn estimate(&self, store: &Store, place: usize, side: f64, origin: f64, blocks_only: bool) -> Option<Fit<D>> {
        let (mut valid, mut values, mut moments) = (0, [f64x2::ZERO; 16], [f64x2::ZERO; D]);
        let [sides, origins, infinity] = [side, origin, store.node(place).value.abs()].map(f64x2::splat);
        let mut bound = infinity;
        for pair in 0..Self::NEIGHBOURS.div_ceil(2) {
            let own = self.places[pair].map(|offset| store.node(place.wrapping_add_signed(offset as isize)).value);
            let finite = f64x2::from_array(own).abs().simd_lt(infinity);
            values[pair] = (f64x2::from_array(own) * sides - origins) & finite;
            bound = bound.fast_min(f64x2::from_array(own).abs() + self.lengths[pair]);
            valid |= finite.to_bitmask() << (2 * pair);
            moments = each(|axis| moments[axis] + values[pair] * self.offsets[pair][axis]);
        }
        let complete = (0..Self::BLOCKS).fold(0, |all, b| all | u64::from(self.blocks[b].members & !valid == 0) << b);
        if complete == 0 {
            return None;
        }

        // A block has full rank, so the matrix has an inverse.
        let count = |members: u32| (members & valid).count_ones() as i32;
        let matrix = each(|a| {
            each(|b| {
                let ([a0, a1], [b0, b1]) = (self.halves[a], self.halves[b]);
                f64::from(count(a0 & b0 | a1 & b1) - count(a0 & b1 | a1 & b0))
            })
        });
        let imbalance: [i32; D] = each(|axis| count(self.halves[axis][0]) - count(self.halves[axis][1]));
        let inverse = invert::<D>(matrix);
        let first: [f64; D] = each(|axis| dot(inverse[axis], imbalance.map(f64::from)));
        let second: [f64; D] = each(|axis| -dot(inverse[axis], moments.map(f64x2::reduce_add)));

        let distance = if blocks_only || imbalance == [0; D] {
            self.least_of_blocks(bytemuck::cast_ref(&values), complete)
        } else {
            let (scale, across) = (1.0 / dot(first, first), dot(first, second));
            across * scale + (fast_max(1.0 - dot(second, second) + across * across * scale, 0.0) * scale).sqrt()
        };
        let slope = each(|axis| distance * first[axis] - second[axis]);
        Some(Fit { distance: origin + distance, slope, bound: bound.min_lane().first() })
    }

    /// The least over the `complete` blocks of the distance by way of the plane that fits a block.
    #[inline(always)]
    fn least_of_blocks(&self, values: &[f64; 32], complete: u64) -> f64 {
        let (mut blocks, mut best) = (ones(0, complete), f64x2::splat(f64::INFINITY));
        while let Some(one) = blocks.next() {
            let pair = [one, blocks.next().unwrap_or(one)].map(|block| at(&self.blocks, block).corners);
            let [centre, first, second, across]: [f64x2; 4] =
                each(|corner| f64x2::from_array(pair.map(|corners| values[usize::from(corners[corner]) % 32])));
            let mixed_derivative = (across - first) - (second - centre);
            let slope = [first - centre + mixed_derivative * 0.5, second - centre + mixed_derivative * 0.5];
            let stretch = f64x2::ONE / (f64x2::ONE - dot(slope, slope)).fast_max(f64x2::splat(1e-30)).sqrt();
            let foot = slope.map(|slope| (-slope * stretch).fast_max(f64x2::ZERO).fast_min(f64x2::ONE));
            best = best
                .fast_min(centre - mixed_derivative * 0.25 + dot(slope, foot) + (f64x2::ONE + dot(foot, foot)).sqrt());
        }
        best.min_lane().first()
    }
}

/// The inverse of a symmetric matrix, by cofactors.
#[inline(always)]
fn invert<const D: usize>(m: [[f64; D]; D]) -> [[f64; D]; D] {
    let cofactors: [[f64; D]; D] = each(|a| {
        each(|b| match (D, [(a + 1) % D, (a + 2) % D], [(b + 1) % D, (b + 2) % D]) {
            (2, [i, _], [j, _]) => m[i][j] * if a == b { 1.0 } else { -1.0 },
            (_, [i, k], [j, l]) => m[i][j] * m[k][l] - m[i][l] * m[k][j],
        })
    });
    let scale = 1.0 / dot(m[0], cofactors[0]);
    each(|a| each(|b| cofactors[a][b] * scale))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_times_its_inverse_is_the_identity() {
        let matrix = [[9.0, 2.0, -1.0], [2.0, 6.0, 3.0], [-1.0, 3.0, 7.0]];
        let inverse = invert(matrix);
        assert!((0..9).all(|i| (dot(matrix[i / 3], inverse[i % 3]) - f64::from(i / 3 == i % 3)).abs() < 1e-14));
        assert_eq!(invert([[2.0, 1.0], [1.0, 1.0]]), [[1.0, -1.0], [-1.0, 2.0]]);
    }
}
