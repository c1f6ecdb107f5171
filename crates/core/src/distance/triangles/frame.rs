//! The distance from a point to a triangle, without branches.
//!
//! Each triangle stands on its longest side, in a frame whose origin is the foot of its apex. It is then two right
//! triangles back to back, and a point is nearest to the one on its own side. Nothing is divided, so triangles of no area
//! and plain segments need no special case.

use super::quad::Quad;
use super::space::{Point, cross, minus, norm};
use crate::simd::{dot, each};

/// Four triangles, or one in all four lanes.
#[derive(Clone, Copy)]
pub struct Frames<Q> {
    pub origin: [Q; 3],
    /// Along the base, towards the apex, and the normal.
    pub axes: [[Q; 3]; 3],
    height: Q,
    /// The cosine, the sine and the length of the slope on the right.
    right: [Q; 3],
    /// The bits in which those on the left differ.
    left: [Q; 3],
}

/// The origin, the three axes, and the height, the right width and the left width.
fn frame_of(corners: [Point; 3]) -> [Point; 5] {
    let sides: [Point; 3] = each(|i| minus(corners[(i + 1) % 3], corners[i]));
    let squares = sides.map(|side| dot(side, side));
    let base = (1..3).fold(0, |best, i| if squares[i] > squares[best] { i } else { best });
    let (start, length) = (corners[base], squares[base].sqrt());
    let along = if length > 1e-100 { sides[base].map(|x| x / length) } else { [1.0, 0.0, 0.0] };
    let to_apex = minus(corners[(base + 2) % 3], start);
    let mut normal = cross(along, to_apex);
    if norm(normal) <= 1e-12 * length + 1e-100 {
        normal = cross(along, if along[0].abs() < 0.7 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] });
    }
    // The second product makes the axes square again, however thin the triangle is.
    let up = cross(normal, along);
    let (scale, left) = (1.0 / norm(up), dot(to_apex, along).max(0.0).min(length));
    let up = up.map(|x| x * scale);
    let origin = each(|axis| start[axis] + left * along[axis]);
    [origin, along, up, cross(along, up), [dot(to_apex, up).max(0.0), length - left, left]]
}

impl<Q: Quad> Frames<Q> {
    pub fn new(triangles: [[Point; 3]; 4]) -> Self {
        let frames = triangles.map(frame_of);
        let part = |part: usize| -> [Q; 3] { each(|axis| Q::pack(each(|lane| frames[lane][part][axis]))) };
        let [height, right, left] = part(4);
        let slope = |width: Q| {
            let width = width.max(Q::splat(1e-15));
            let length = (width * width + height * height).sqrt();
            [width / length, height / length, length]
        };
        let (right, left) = (slope(right), slope(left));
        Self { origin: part(0), axes: [1, 2, 3].map(part), height, right, left: each(|i| left[i].xor(right[i])) }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Self {
        let three = |quads: &[Q; 3]| each(|i| quads[i].lane(lane));
        Self {
            origin: three(&self.origin),
            axes: each(|axis| three(&self.axes[axis])),
            height: self.height.lane(lane),
            right: three(&self.right),
            left: three(&self.left),
        }
    }

    #[inline(always)]
    pub fn local(&self, point: [Q; 3]) -> [Q; 3] {
        let from_origin = each(|axis| point[axis] - self.origin[axis]);
        each(|axis| dot(self.axes[axis], from_origin))
    }

    /// How far a point is past the ends of its slope, above that slope and below the base; then the slope's cosine and sine.
    #[inline(always)]
    fn excess(&self, x: Q, y: Q) -> [Q; 5] {
        let zero = Q::zeroed();
        let is_left = x.lt(zero);
        let [cos, sin, length]: [Q; 3] = each(|i| self.right[i].xor(is_left.and(self.left[i])));
        let (across, above) = (x.abs(), y.max(zero) - self.height);
        let along = across * cos - above * sin;
        [along - along.max(zero).min(length), (across * sin + above * cos).max(zero), y.min(zero), cos, sin]
    }

    /// The squared distance from a point in the triangle's own frame.
    #[inline(always)]
    pub fn square(&self, [x, y, z]: [Q; 3]) -> Q {
        let [past, above, below, ..] = self.excess(x, y);
        (past * past + above * above) + (below * below + z * z)
    }

    /// The vector to a point from the nearest one of the triangle.
    #[inline(always)]
    pub fn offset(&self, point: [Q; 3]) -> [Q; 3] {
        let [x, y, z] = self.local(point);
        let [past, above, below, cos, sin] = self.excess(x, y);
        let local = [(past * cos + above * sin).xor(x.xor(x.abs())), above * cos - past * sin + below, z];
        each(|axis| dot(local, each(|own| self.axes[own][axis])))
    }
}
