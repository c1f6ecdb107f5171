//! Bodies at rest, as cut cells.
//!
//! The pressure sees only the open share of each face (Batty, Bertails and Bridson, 2007), so a cell that is almost all
//! solid sets no limit on the step. A face's velocity is the mean over that share. Viscosity treats the covered faces as at
//! rest, and each face near the wall gets the extra friction that makes this exact for a velocity that rises linearly from
//! the wall. That is symmetric and second order, as in Gibou et al. (2002).
//!
//! With Navier's slip, that velocity rises from a slip length behind the wall. The friction, and each stress between an open face
//! and a covered one, shrink to match.

use crate::flow::grid::frame::Frame;
use crate::flow::grid::mesh::{Index, for_each_index, moved};
use crate::simd::{at, at_mut, each, fast_clamp, fast_max, fast_min};

/// A face that is less open than this is closed.
const MIN_APERTURE: f64 = 0.02;

/// The velocity of a narrower face can be far off, since a face beside it may have been closed. It must not hold back a fluid that slips.
const TRUSTED_APERTURE: f64 = 0.3;

/// A face that is further than this many cells from the wall does not feel it.
const REACH: f64 = 2.5;

/// No velocity is taken to be nearer to the wall than this, in cells.
const MIN_GAP: f64 = 0.02;

/// In cells. More would be asked for only at an edge, where a smooth curve is no guide.
const MAX_SHARPENING: f64 = 0.1;

/// The drag on a sliver is explicit, and so takes at most this share of its excess speed in a step.
const MAX_DRAG: f64 = 0.5;

pub struct Solid {
    /// In each cell and its ghosts. It is negative within the bodies.
    pub distance: Vec<f64>,
    /// The open share of each face, those on the sides of the box too.
    pub apertures: [Vec<f32>; 3],
    /// The place of a face in a vector, and its extra friction for a unit viscosity.
    pub friction: Vec<(u32, f32)>,
    /// The place of each face that is partly open, and its open share.
    pub cut_faces: Vec<(u32, f32)>,
    slivers: Vec<Sliver>,
    slip_length: f64,
}

/// A face that is partly covered and the most open one beside it, by their places in a vector.
struct Sliver {
    place: u32,
    beside: u32,
    /// How much larger that one's opening is, over its own.
    narrowness: f32,
}

/// The share of a triangle in which a linear function is positive, and its integral there.
fn positive_part(corners @ [a, b, c]: [f64; 3]) -> [f64; 2] {
    let (low, high, sum) = (corners.into_iter().fold(a, fast_min), corners.into_iter().fold(a, fast_max), a + b + c);
    let middle = fast_max(fast_min(a, b), fast_min(fast_max(a, b), c));
    if high <= 0.0 {
        [0.0; 2]
    } else if low >= 0.0 {
        [1.0, sum / 3.0]
    } else if middle <= 0.0 {
        let share = high / (high - low) * high / (high - middle);
        [share, share * high / 3.0]
    } else {
        let share = low / (high - low) * low / (middle - low);
        [1.0 - share, (sum - share * low) / 3.0]
    }
}

/// For a face: its open share, the mean distance from the wall over that, and the distance at its centre.
fn cut(frame: &Frame, distance: &[f64], axis: usize, face: Index) -> [f64; 3] {
    let mesh = &frame.mesh;
    let [own, u, v] = [0, 1, 2].map(|turn| mesh.step((axis + turn) % 3));
    // Means of cells, and lines between the corners, would each take a little from a convex body. This puts that back.
    let sharpened = |offset: isize| {
        let value = |by: isize| distance[mesh.place(face).wrapping_add_signed(offset + by)];
        let bend = |step: isize| value(step) + value(-step) - 2.0 * value(0);
        value(0) - fast_clamp(bend(own) / 8.0 + (bend(u) + bend(v)) * 5.0 / 24.0, -MAX_SHARPENING, MAX_SHARPENING)
    };
    let pair = |offset: isize| sharpened(offset) + sharpened(offset - own);
    let corners = [[-u, -v], [u, -v], [u, v], [-u, v]].map(|[u, v]| (pair(0) + pair(u) + pair(v) + pair(u + v)) / 8.0);
    let centre = corners.iter().sum::<f64>() / 4.0;
    let parts: [_; 4] = each(|i| positive_part([centre, corners[i], corners[(i + 1) % 4]]));
    let [share, integral] = [0, 1].map(|part| parts.iter().map(|both| both[part]).sum::<f64>() / 4.0);
    if share < MIN_APERTURE { [0.0, 0.0, centre] } else { [share, integral / share, centre] }
}

/// Brings an index that has been moved across an axis back within the box.
fn beside(frame: &Frame, axis: usize, index: Index) -> Index {
    let mut within = frame.mirrored(index);
    within[axis] = index[axis];
    within
}

/// Whether a face leads through a slit that holds no centre of a cell. The level set could not follow a fluid through that, and
/// what went in would be lost.
fn is_in_slit(frame: &Frame, distance: &[f64], axis: usize, face: Index) -> bool {
    // A face past the sides stands for one within, whose neighbours the ghosts still reach.
    let (mut face, len) = (beside(frame, axis, face), frame.mesh.shape[axis] as i32);
    face[axis] = if frame.periodic[axis] { face[axis].rem_euclid(len) } else { face[axis].clamp(0, len) };
    let all_around = |index: Index, holds: &dyn Fn(Index) -> bool| {
        let turned = |way: i32| moved(moved(index, (axis + 1) % 3, way / 3 - 1), (axis + 2) % 3, way % 3 - 1);
        (0..9).all(|way| holds(beside(frame, axis, turned(way))))
    };
    // A flow can pass straight through a covered cell only along a wall, where a cell beside it is in the fluid.
    let is_passed = |cell: i32, other_face: i32| {
        all_around(moved(face, axis, cell), &|own| distance[frame.mesh.place(own)] < 0.0)
            && cut(frame, distance, axis, moved(face, axis, other_face))[0] > 0.0
    };
    is_passed(-1, -1) || is_passed(0, 1) || all_around(face, &|own| cut(frame, distance, axis, own)[2] < 0.0)
}

impl Solid {
    pub fn new(frame: &Frame, distance: Vec<f64>, slip_length: f64) -> Self {
        let (friction, cut_faces, slivers) = Default::default();
        let mut solid = Self { distance, apertures: Default::default(), friction, cut_faces, slivers, slip_length };
        for axis in frame.mesh.axes() {
            solid.apertures[axis] = frame.mesh.tabulate(1 << axis, &|face| solid.opening(frame, axis, face)[0]);
        }
        for axis in frame.mesh.axes() {
            for_each_index(frame.mesh.indices(1 << axis), |face| solid.add_face(frame, axis, face));
        }
        solid
    }

    /// Like [`cut`], but a face in a slit is closed, and one far from the wall is quickly known.
    #[inline(never)]
    fn opening(&self, frame: &Frame, axis: usize, face: Index) -> [f64; 3] {
        match self.distance[frame.mesh.place(face)] {
            own if own.abs() > REACH * frame.largest_cell() => [f64::from(own > 0.0), fast_max(own, 0.0), own],
            _ => match cut(frame, &self.distance, axis, face) {
                [share, _, centre] if share > 0.0 && is_in_slit(frame, &self.distance, axis, face) => {
                    [0.0, 0.0, centre]
                }
                own => own,
            },
        }
    }

    /// Lists a face near the wall as what it is.
    fn add_face(&mut self, frame: &Frame, axis: usize, face: Index) {
        let (mesh, [share, gap, centre]) = (&frame.mesh, self.opening(frame, axis, face));
        if share == 0.0 || centre > REACH * frame.largest_cell() {
            return;
        }
        let place = |face: Index| (axis * mesh.size + mesh.place(face)) as u32;
        let (mut widest, mut most, mut force) = (face, share, 0.0);
        for (along, side) in mesh.sides() {
            let (other, between) = (moved(face, along, 2 * side as i32 - 1), moved(face, along, side as i32));
            if share < 1.0
                && along != axis
                && let [opening, ..] = self.opening(frame, axis, beside(frame, axis, other))
                && opening > most
            {
                (widest, most) = (beside(frame, axis, other), opening);
            }
            // The stress that the grid gives a velocity which rises linearly from the wall, beyond the true one.
            let [its_share, its_gap, its_centre] = self.opening(frame, axis, other);
            let rise = if its_share > 0.0 { its_gap - gap } else { -gap - self.slip_length };
            let grip = if along == axis {
                self.grip_in(frame, moved(between, axis, -1))
            } else {
                self.grip_on(frame, [axis, along], between)
            };
            force += (grip * rise - (its_centre - centre)) / frame.spacing[along].powi(2);
        }
        if share < 1.0 {
            self.cut_faces.push((place(face), share as f32));
        }
        if most > share {
            self.slivers.push(Sliver {
                place: place(face),
                beside: place(widest),
                narrowness: (most / share - 1.0) as f32,
            });
        }
        if force > 1e-6 {
            self.friction.push((place(face), (force / (fast_max(gap, MIN_GAP) + self.slip_length)) as f32));
        }
    }

    /// The share of the normal stresses in a cell that slip leaves.
    pub fn grip_in(&self, frame: &Frame, cell: Index) -> f64 {
        let cell = frame.mirrored(cell);
        self.grip(frame, &each::<_, 3>(|axis| (axis, moved(cell, axis, 1), axis))[..frame.mesh.dimensions])
    }

    /// The same for the shear on an edge between two axes.
    pub fn grip_on(&self, frame: &Frame, [a, b]: [usize; 2], edge: Index) -> f64 {
        self.grip(frame, &[(a, edge, b), (b, edge, a)])
    }

    /// A stress comes from the differences across some faces: each is given by its axis,
    /// its index, and the axis along which it has the other face before it.
    fn grip(&self, frame: &Frame, differences: &[(usize, Index, usize)]) -> f64 {
        let (mut gaps, mut count, mut narrowest) = (0.0, 0.0, 1.0);
        for &(axis, face, along) in differences.iter().filter(|_| self.slip_length > 0.0) {
            let pair = [face, moved(face, along, -1)].map(|own| beside(frame, axis, own));
            let [first, second] = pair.map(|own| f64::from(self.apertures[axis][frame.mesh.place(own)]));
            if (first > 0.0) != (second > 0.0) {
                gaps += fast_max(cut(frame, &self.distance, axis, pair[usize::from(second > 0.0)])[1], MIN_GAP);
                count += 1.0;
            } else if first > 0.0 {
                narrowest = fast_min(narrowest, fast_min(first, second));
            }
        }
        if count > 0.0 {
            return gaps / (gaps + count * self.slip_length);
        }
        (0.5 + self.slip_length * fast_min(narrowest / TRUSTED_APERTURE, 1.0).powi(3)) / (0.5 + self.slip_length)
    }

    /// Adds a quadratic drag to each sliver that outruns the face beside it, as no real layer at a wall does. A row of slivers is
    /// otherwise a pipe of its own, along which a liquid can drive a gas until the flow blows up. `span` is the usual step.
    #[inline(never)]
    pub fn add_drag(&self, velocity: &[f64], span: f64, acceleration: &mut [f64]) {
        for &Sliver { place, beside, narrowness } in &self.slivers {
            let [own, other] = [place, beside].map(|place| *at(velocity, place as usize));
            let excess = own - fast_clamp(own, fast_min(other, 0.0), fast_max(other, 0.0));
            let rate = fast_min(excess.abs() * f64::from(narrowness), MAX_DRAG / span);
            *at_mut(acceleration, place as usize) -= rate * excess;
        }
    }

    /// The cells within the bodies from the outside in, each with a neighbour that is in the fluid or comes before it.
    pub fn layers(frame: &Frame, is_within: &dyn Fn(Index) -> bool) -> Vec<[Index; 2]> {
        let (mesh, mut layers) = (&frame.mesh, Vec::new());
        let mut is_listed = vec![false; mesh.size];
        let mut spread = |from: Index, layers: &mut Vec<[Index; 2]>| {
            for cell in mesh.sides().map(|(axis, side)| frame.mirrored(moved(from, axis, 2 * side as i32 - 1))) {
                if is_within(cell) && !std::mem::replace(&mut is_listed[mesh.place(cell)], true) {
                    layers.push([cell, from]);
                }
            }
        };
        for_each_index(mesh.indices(0), |cell| {
            if !is_within(cell) {
                spread(cell, &mut layers);
            }
        });
        let mut next = 0;
        while let Some(&[from, _]) = layers.get(next) {
            spread(from, &mut layers);
            next += 1;
        }
        layers
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_sides_of_a_cut_triangle_add_up() {
        let corners = [0.7, -0.2, 0.1];
        let [above, below] = [corners, corners.map(|value| -value)].map(positive_part);
        assert!((above[0] + below[0] - 1.0).abs() < 1e-15 && (above[1] - below[1] - 0.2).abs() < 1e-15);
        assert_eq!(positive_part([1.0, -1.0, -1.0]), [0.25, 0.25 / 3.0]);
    }
}
