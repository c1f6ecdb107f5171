//! The interface around a smooth site as a cubic, and the distance to that.
//!
//! Take coordinates `u` and `v` along the principal directions at the site, and `w` along the normal. To third order the
//! interface is `w = −(κ₁ u² + κ₂ v²) / 2 − C(u, v)`, where the `κ` are its principal curvatures and `C` is a cubic
//! form. We add the one quartic term that the curvatures fix for a sphere or a cylinder. Within a cell of the site the
//! error is of fourth order. In 2D there is no `v`.
//!
//! For a node at `(s₁, s₂, h)`, the curvatures alone put the closest point at `sᵢ / (1 + h κᵢ)`, which is off by the
//! square of a cell. The distance to the tangent plane there is therefore off by the fourth power, and one step of
//! Newton's method removes most of that.

use super::disc::{self, TINY, View};
use super::site::{Pair, PatchRecord};
use crate::simd::{dot, each};
use wide::f64x2;

/// A patch is trusted out to this many times the radius of its disc, squared. A curved interface needs the margin,
/// because discs are sized to cover a plane.
const MAX_SQUARED_REACH: f64 = 1.5;

/// Beyond that, a patch still points the way to the closest point while it has turned by less than this angle.
const MAX_TURN: f64 = 0.35;

/// The derivatives of the field at two points.
#[derive(Clone, Copy)]
pub struct Jet<const D: usize> {
    pub gradient: [f64x2; D],
    pub hessian: [[f64x2; D]; D],
    /// `third[a][b]` is the derivative twice along `a` and once along `b`.
    pub third: [[f64x2; D]; D],
    /// The derivative once along each of three axes.
    pub across: f64x2,
}

impl<const D: usize> Jet<D> {
    pub const ZERO: Self = {
        let zeros = [f64x2::ZERO; D];
        Self { gradient: zeros, hessian: [zeros; D], third: [zeros; D], across: f64x2::ZERO }
    };

    #[inline(always)]
    fn hessian_times(&self, vector: [f64x2; D]) -> [f64x2; D] {
        each(|axis| dot(self.hessian[axis], vector))
    }

    /// The gradient of the second derivative along a direction.
    #[inline(always)]
    fn third_along(&self, e: [f64x2; D]) -> [f64x2; D] {
        let mut result = e;
        for a in 0..D {
            let mut mixed = if D == 3 { self.across * e[(a + 1) % D] * e[(a + 2) % D] } else { f64x2::ZERO };
            result[a] = self.third[a][a] * e[a] * e[a];
            for b in (1..D).map(|step| (a + step) % D) {
                result[a] += self.third[b][a] * e[b] * e[b];
                mixed += self.third[a][b] * e[a] * e[b];
            }
            result[a] += mixed + mixed;
        }
        result
    }
}

/// The patches of two sites.
pub struct Patch<const D: usize> {
    /// The direction of `u`. That of `v` is the normal times this.
    pub tangent: [f64x2; D],
    curvatures: [f64x2; 2],
    /// The coefficients of `u³`, `u²v`, `uv²` and `v³`.
    cubic: [f64x2; 4],
}

/// Two nodes as seen from their patches.
pub struct Projection<const D: usize> {
    pub squared_distance: f64x2,
    /// The offset from the site to the closest point.
    pub foot: [f64x2; D],
    /// Whether that point is within the rim of the patch.
    pub within: f64x2,
    /// Whether it is beyond the rim but can be told well enough, and the offset to where it then is.
    pub strays: f64x2,
    pub stray_foot: [f64x2; D],
}

#[inline(always)]
fn cross<const D: usize>(a: [f64x2; D], b: [f64x2; D]) -> [f64x2; D] {
    each(|axis| a[(axis + 1) % D] * b[(axis + 2) % D] - a[(axis + 2) % D] * b[(axis + 1) % D])
}

impl<const D: usize> Patch<D> {
    pub const FLAT: Self = Self { tangent: [f64x2::ZERO; D], curvatures: [f64x2::ZERO; 2], cubic: [f64x2::ZERO; 4] };

    /// The level set through the points of a jet, given its unit normal and the reciprocal of its gradient's length.
    #[inline(always)]
    pub fn fit(jet: &Jet<D>, normal: [f64x2; D], inverse_norm: f64x2) -> Self {
        let tangent =
            if D == 3 { principal_direction(jet, normal) } else { each(|axis| [-normal[1], normal[0]][axis]) };
        let mut patch = Self { tangent, ..Self::FLAT };
        let directions = [tangent, if D == 3 { cross(normal, tangent) } else { [f64x2::ZERO; D] }];
        // How fast the field's steepness changes along each direction, relative to itself.
        let mut steepening = [f64x2::ZERO; 2];
        for i in 0..D - 1 {
            let turn = jet.hessian_times(directions[i]);
            patch.curvatures[i] = dot(turn, directions[i]) * inverse_norm;
            steepening[i] = dot(turn, normal) * inverse_norm;
        }
        for i in 0..D - 1 {
            let third = jet.third_along(directions[i]);
            for j in 0..D - 1 {
                let own = dot(third, directions[j]) * inverse_norm * if i == j { 1.0 / 6.0 } else { 0.5 };
                patch.cubic[2 * i + j] = own - patch.curvatures[i] * steepening[j] * 0.5;
            }
        }
        patch
    }

    /// The numbers as a record holds them. Those that 2D needs come first.
    #[inline(always)]
    pub fn numbers(&self) -> [[f64x2; D]; 3] {
        let ([k1, k2], [uuu, uuv, uvv, vvv]) = (self.curvatures, self.cubic);
        [self.tangent, each(|i| [k1, uuu, k2][i]), each(|i| [uuv, uvv, vvv][i])]
    }

    #[inline(always)]
    fn of(records: [&PatchRecord<D>; 2]) -> Self {
        let number = |row: usize, i: usize| f64x2::from_array(each(|lane| records[lane].numbers[row][i % D]));
        let in_3d = |row: usize, i: usize| if D == 3 { number(row, i) } else { f64x2::ZERO };
        Self {
            tangent: each(|axis| number(0, axis)),
            curvatures: [number(1, 0), in_3d(1, 2)],
            cubic: [number(1, 1), in_3d(2, 0), in_3d(2, 1), in_3d(2, 2)],
        }
    }

    /// How far below its tangent plane the patch lies at `(u, v)`, and the derivatives of that.
    #[inline(always)]
    fn depth(&self, [u, v]: [f64x2; 2]) -> (f64x2, [f64x2; 2]) {
        let [uuu, uuv, uvv, vvv] = self.cubic;
        let tilt = [self.curvatures[0] * u, self.curvatures[1] * v];
        let mut cubic_slope = [uuu * u * u * 3.0, f64x2::ZERO];
        if D == 3 {
            let (mixed_u, mixed_v) = (uuv * u, uvv * v);
            cubic_slope[0] += v * (mixed_u + mixed_u + mixed_v);
            cubic_slope[1] = vvv * v * v * 3.0 + u * (mixed_v + mixed_v + mixed_u);
        }
        let squared_tilt = planar::<D>(tilt, tilt);
        let depth =
            planar::<D>(tilt, [u, v]) * (squared_tilt * 0.125 + 0.5) + planar::<D>(cubic_slope, [u, v]) * (1.0 / 3.0);
        (depth, each(|i| tilt[i] * (squared_tilt * 0.5 + 1.0) + cubic_slope[i]))
    }
}

/// The dot product in the tangent plane, which in 2D is a line.
#[inline(always)]
fn planar<const D: usize>(a: [f64x2; 2], b: [f64x2; 2]) -> f64x2 {
    if D == 3 { dot(a, b) } else { a[0] * b[0] }
}

/// A direction in which a surface in 3D is curved the most or the least.
#[inline(always)]
fn principal_direction<const D: usize>(jet: &Jet<D>, normal: [f64x2; D]) -> [f64x2; D] {
    // Any tangent will do to start from. This one is the image of the second axis under the reflection that takes the
    // first axis to the normal.
    let pivot = normal[0] + f64x2::ONE.copysign(normal[0]);
    let fraction = normal[1] / pivot.abs();
    let first: [f64x2; D] =
        each(|axis| [-fraction * pivot, f64x2::ONE - fraction * normal[1], -fraction * normal[2 % D]][axis]);
    let second = cross(normal, first);
    let turn = jet.hessian_times(first);
    let (half_gap, mixed) = ((dot(turn, first) - dot(jet.hessian_times(second), second)) * 0.5, dot(turn, second));
    let cosine = half_gap + ((half_gap * half_gap + mixed * mixed).sqrt() + TINY).copysign(half_gap);
    let inverse_length = f64x2::ONE / (cosine * cosine + mixed * mixed).sqrt();
    each(|axis| (first[axis] * cosine + second[axis] * mixed) * inverse_length)
}

/// Projects two nodes on the patches of their sites. No closest point is sought further than `furthest` from its site.
#[inline(always)]
pub fn project<const D: usize, const ROUND: bool>(
    view: &View<D>,
    (sites, records): (Pair<D>, [&PatchRecord<D>; 2]),
    inverse_furthest: f64x2,
) -> Projection<D> {
    let (patch, height) = (Patch::of(records), view.height);
    let directions = [patch.tangent, if D == 3 { cross(view.normal, patch.tangent) } else { [f64x2::ZERO; D] }];
    let along = |[u, v]: [f64x2; 2]| -> [f64x2; D] {
        each(|axis| planar::<D>([directions[0][axis], directions[1][axis]], [u, v]))
    };
    let aside: [f64x2; 2] = each(|i| dot(view.offset, directions[i]));

    // Near a centre of curvature the closest point runs away. Levenberg's damping holds it back.
    let spread: [f64x2; 2] = each(|i| height * patch.curvatures[i] + 1.0);
    let (least, length) = match D {
        3 => (spread[0].fast_min(spread[1]), dot(aside, aside).sqrt()),
        _ => (spread[0], aside[0].abs()),
    };
    let mut damping = (length * inverse_furthest + 1e-9 - least).fast_max(f64x2::ZERO);
    if D == 3 {
        let (scaled, area) = ([aside[0] * spread[1], aside[1] * spread[0]], spread[0] * spread[1]);
        damping &= (dot(scaled, scaled) * inverse_furthest * inverse_furthest).simd_gt(area * area)
            | least.simd_lt(f64x2::splat(1e-9));
    }
    let inverse: [f64x2; 2] = each(|i| f64x2::ONE / (spread[i] + damping).fast_max(f64x2::splat(1e-9)));
    let guess: [f64x2; 2] = each(|i| aside[i] * inverse[i]);

    let (depth, slope) = patch.depth(guess);
    let (rest, above): ([f64x2; 2], _) = (each(|i| aside[i] - guess[i]), height + depth);
    let to_plane = above + planar::<D>(rest, slope);
    let residual: [f64x2; 2] = each(|i| rest[i] - above * slope[i]);
    let step: [f64x2; 2] = each(|i| residual[i] * inverse[i]);
    let squared_distance = to_plane * to_plane / (planar::<D>(slope, slope) + 1.0)
        + planar::<D>(residual, each(|i| residual[i] - step[i]));

    // Past its rim, a patch is treated like a disc.
    let coverage = disc::coverage::<D, ROUND>(sites, along(guess), planar::<D>(guess, guess)) * MAX_SQUARED_REACH;
    let (within, to_rim) = (coverage.simd_gt(f64x2::ONE), view.squared_to_site - planar::<D>(guess, aside) * coverage);
    let fraction = coverage.fast_min(f64x2::ONE).sqrt();
    let foot = along(each(|i| guess[i] * fraction + (step[i] & within)));
    let stray_foot = each(|axis| along(guess)[axis] - depth * view.normal[axis]);
    let gentle = planar::<D>(slope, slope).simd_lt(f64x2::splat(MAX_TURN * MAX_TURN));
    let depth = depth * fraction * fraction + (planar::<D>(step, slope) & within);
    Projection {
        squared_distance: within.select(squared_distance, to_rim).fast_min(view.squared_to_site),
        foot: each(|axis| foot[axis] - depth * view.normal[axis]),
        within,
        strays: gentle & damping.simd_eq(f64x2::ZERO) & !within,
        stray_foot,
    }
}
