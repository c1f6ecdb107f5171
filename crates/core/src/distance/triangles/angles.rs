//! Sums of the angles under which the nodes of a brick see triangles or chords, four nodes at a time.

use super::quad::Quad;
use super::space::{Point, minus, normal};
use crate::simd::{dot, each};
use std::f64::consts::TAU;

/// Half of a triangle's solid angle is the argument of this complex number (Van Oosterom and Strackee, 1983). For a chord
/// it is the plane angle. `height` is the triple product of the corners, or in 2D their cross product.
#[inline(always)]
pub fn subtended<Q: Quad>([a, b, c]: [[Q; 3]; 3], height: Q, is_flat: bool) -> [Q; 2] {
    if is_flat {
        return [dot(a, b), height];
    }
    let [la, lb, lc]: [Q; 3] = each(|i| dot([a, b, c][i], [a, b, c][i]).sqrt());
    [(la * lb + dot(a, b)) * lc + dot(b, c) * la + dot(c, a) * lb, height]
}

/// The normal whose product with a corner is the `height` of [`subtended`].
#[inline(always)]
pub fn facing(corners @ [a, b, _]: [Point; 3], is_flat: bool) -> Point {
    if is_flat { [b[2] - a[2], 0.0, a[0] - b[0]] } else { normal(corners) }
}

/// Angles are added by multiplying complex numbers, which saves an arctangent for each.
#[derive(Clone, Copy)]
pub struct Angle<Q> {
    phase: [Q; 2],
    pub turns: Q,
}

impl<Q: Quad> Angle<Q> {
    pub fn zero() -> Self {
        Self { phase: [Q::splat(1.0), Q::zeroed()], turns: Q::zeroed() }
    }

    #[inline(always)]
    pub fn add(&mut self, [x, y]: [Q; 2]) {
        let ([real, imaginary], zero, one) = (self.phase, Q::zeroed(), Q::splat(1.0));
        let x = x + Q::splat(1e-30);
        let product = [real * x - imaginary * y, real * y + imaginary * x];
        let (is_down, was_down, ends_down) = (y.lt(zero), imaginary.lt(zero), product[1].lt(zero));
        let wraps = was_down.xor(ends_down).and(is_down.xor(ends_down)).and(one);
        self.turns = self.turns + wraps - is_down.and(wraps + wraps);
        let scale = one / (product[0].abs() + product[1].abs());
        self.phase = [product[0] * scale, product[1] * scale + zero];
    }

    pub fn in_turns(&self) -> [f64; 4] {
        let ([real, imaginary], turns) = (self.phase.map(Q::unpack), self.turns.unpack());
        each(|lane| {
            turns[lane]
                + if imaginary[lane] == 0.0 && real[lane] > 0.0 { 0.0 } else { imaginary[lane].atan2(real[lane]) / TAU }
        })
    }
}

pub struct BrickAngles<Q> {
    centre: Point,
    /// The nodes along each axis, from the centre.
    nodes: [Q; 3],
    pub rows: [Angle<Q>; 16],
}

impl<Q: Quad> BrickAngles<Q> {
    pub fn new(centre: Point, nodes: [[f64; 4]; 3]) -> Self {
        Self { centre, nodes: each(|axis| Q::pack(nodes[axis].map(|x| x - centre[axis]))), rows: [Angle::zero(); 16] }
    }

    #[inline(always)]
    fn towards(&self, point: Point) -> [Q; 3] {
        each(|axis| Q::splat(point[axis] - self.centre[axis]) - self.nodes[axis])
    }

    #[inline(never)]
    pub fn add_cap(&mut self, corners: [Point; 3], is_flat: bool) {
        let (normal, towards) = (facing(corners, is_flat), corners.map(|corner| self.towards(corner)));
        let rises: [Q; 3] = each(|axis| Q::splat(normal[axis]) * self.nodes[axis]);
        let height = Q::splat(dot(normal, minus(corners[0], self.centre))) - rises[2];
        for (row, angle) in self.rows.iter_mut().enumerate() {
            let corners = each(|i| [towards[i][0].lane(row / 4), towards[i][1].lane(row), towards[i][2]]);
            angle.add(subtended(corners, height - rises[0].lane(row / 4) - rises[1].lane(row), is_flat));
        }
    }

    #[inline(never)]
    pub fn add_dipole(&mut self, centre: Point, flux: Point, is_flat: bool) {
        let ([x, y, z], flux) = (self.towards(centre), flux.map(|part| Q::splat(part / TAU)));
        for (row, angle) in self.rows.iter_mut().enumerate() {
            let towards = [x.lane(row / 4), y.lane(row), z];
            let square = dot(towards, towards);
            angle.turns = angle.turns + dot(flux, towards) / if is_flat { square } else { square * square.sqrt() };
        }
    }
}
