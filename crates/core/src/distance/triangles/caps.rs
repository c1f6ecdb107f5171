//! The winding number of the caps that close a mesh's holes, or of the chords that close open lines.
//!
//! The generalised winding number (Jacobson, Kavan and Sorkine-Hornung, 2013) of an open mesh is that of the closed one, a
//! whole number, less that of its caps. Only its rounded value decides a sign. That is the same over large blocks, which
//! a bound on its gradient finds. Distant groups of caps are taken as dipoles, as Barill et al. (2018) do.

use super::angles::{Angle, BrickAngles, facing, subtended};
use super::space::{Block, Nodes, Point, compact_order, minus, norm};
use crate::simd::{dot, each, fast_max, fast_min};
use std::f64::consts::TAU;
use wide::{f32x4, f64x4};

/// A group is a dipole from this many times its radius.
const DISTANT: f64 = 5.0;

/// From this many times its radius, one bound for a whole leaf is nearly as tight as those of its caps, and much cheaper.
const APART: f64 = 2.0;

/// What the dipoles may be off by.
const DOUBT: f64 = 0.01;

/// The caps in a leaf of the tree.
const LEAF: usize = 4;

/// A triangle, or a chord with its end given twice.
#[derive(Clone, Copy)]
pub struct Cap {
    pub corners: [Point; 3],
    /// Whether the side from each corner to the next is on the rim of the hole.
    pub on_rim: [bool; 3],
}

#[derive(Clone, Copy, Default)]
struct Group {
    centre: Point,
    radius: f64,
    /// The sum of the normals, each as long as its cap is large.
    flux: Point,
    area: f64,
    /// The length of the rim, or in 2D the number of ends.
    rim: f64,
}

pub struct Caps {
    caps: Vec<Cap>,
    /// Group `i` of a level joins the groups `2i` and `2i + 1` of the level before.
    levels: Vec<Vec<Group>>,
    is_flat: bool,
}

/// What is known of the winding number around a point.
struct Sum {
    point: Point,
    half: Point,
    radius: f64,
    /// The sum of its lanes is the winding number.
    angle: Angle<f64x4>,
    dipoles: f64,
    /// Two bounds on the gradient, times 2π: from the rims, and from the areas.
    slopes: [f64; 2],
    touches_cap: bool,
}

impl Sum {
    /// The most that the winding number differs between the point and the rest of the block.
    fn change(&self) -> f64 {
        self.radius * fast_min(self.slopes[0], self.slopes[1]) / TAU
    }

    /// How far the block stays from something at this distance from its centre.
    fn gap(&self, distance: f64) -> f64 {
        fast_max(distance - self.radius, 1e-30)
    }
}

impl Caps {
    pub fn new(caps: &[Cap], is_flat: bool) -> Self {
        let order = compact_order(&mut caps.iter().map(|cap| cap.corners));
        let caps = order.iter().map(|&cap| caps[cap as usize]).collect();
        let mut own = Self { caps, levels: Vec::new(), is_flat };
        while own.levels.last().map_or(!own.caps.is_empty(), |level| level.len() > 1) {
            own.levels.push(own.caps.chunks(LEAF << own.levels.len()).map(|caps| own.group(caps)).collect());
        }
        own
    }

    pub fn is_empty(&self) -> bool {
        self.caps.is_empty()
    }

    /// In 3D it is halved, so that both cases are divided by 2π.
    fn flux(&self, corners: [Point; 3]) -> Point {
        facing(corners, self.is_flat).map(|x| if self.is_flat { x } else { 0.25 * x })
    }

    fn group(&self, caps: &[Cap]) -> Group {
        let (mut group, mut weights) = (Group::default(), 0.0);
        for &Cap { corners: corners @ [a, b, c], on_rim } in caps {
            let flux = self.flux(corners);
            let weight = norm(flux) + 1e-30;
            let middle = |i: usize| if self.is_flat { (a[i] + b[i]) / 2.0 } else { (a[i] + b[i] + c[i]) / 3.0 };
            group.centre = each(|axis| group.centre[axis] + weight * middle(axis));
            (group.flux, weights) = (each(|axis| group.flux[axis] + flux[axis]), weights + weight);
            let sides = (0..3).filter(|&i| on_rim[i]).map(|i| 0.5 * norm(minus(corners[i], corners[(i + 1) % 3])));
            group.rim += if self.is_flat { 2.0 } else { sides.sum() };
        }
        let centre = group.centre.map(|x| x / weights);
        let radius = caps.iter().flat_map(|cap| cap.corners).map(|at| norm(minus(at, centre))).fold(0.0, fast_max);
        Group { centre, radius, area: weights, ..group }
    }

    /// A distance to the power of one less than the dimension.
    fn spread(&self, distance: f64) -> f64 {
        if self.is_flat { distance } else { distance * distance }
    }

    fn add_group(&self, level: usize, index: usize, sum: &mut Sum) {
        let Some(group) = self.levels[level].get(index) else { return };
        let towards = minus(group.centre, sum.point);
        let distance = norm(towards);
        // A group that is small beside the block is not opened if the block reaches it, since a smaller block will follow.
        if group.radius < sum.radius && distance < sum.radius + group.radius {
            sum.touches_cap = true;
        } else if distance > DISTANT * group.radius {
            sum.dipoles += dot(group.flux, towards) / (TAU * distance * self.spread(distance));
            self.bound_group(group, distance, sum);
        } else if level == 0 {
            let caps = self.leaf(index);
            // A spare lane holds a point, which subtends nothing.
            let corners: [[Point; 3]; 4] =
                each(|lane| caps.get(lane).map_or([[1.0; 3]; 3], |cap| cap.corners.map(|at| minus(at, sum.point))));
            let heights = each(|lane| dot(facing(corners[lane], self.is_flat), corners[lane][0]));
            let quads = each(|corner| each(|axis| f64x4::from_array(each(|lane| corners[lane][corner][axis]))));
            sum.angle.add(subtended(quads, f64x4::from_array(heights), self.is_flat));
            if distance - sum.radius > APART * group.radius {
                self.bound_group(group, distance, sum);
            } else {
                caps.iter().zip(corners).for_each(|(cap, corners)| self.bound_cap(corners, cap.on_rim, sum));
            }
        } else {
            self.add_group(level - 1, 2 * index, sum);
            if !sum.touches_cap && sum.change() < 0.5 {
                self.add_group(level - 1, 2 * index + 1, sum);
            }
        }
    }

    fn leaf(&self, index: usize) -> &[Cap] {
        &self.caps[LEAF * index..self.caps.len().min(LEAF * (index + 1))]
    }

    #[inline(always)]
    fn bound_group(&self, group: &Group, distance: f64, sum: &mut Sum) {
        let gap = sum.gap(distance - group.radius);
        sum.slopes[0] += group.rim / self.spread(gap);
        sum.slopes[1] += 2.0 * group.area / (gap * self.spread(gap));
    }

    #[inline(always)]
    fn bound_cap(&self, corners @ [a, b, c]: [Point; 3], on_rim: [bool; 3], sum: &mut Sum) {
        let flux = self.flux(corners);
        let outside: Point = each(|i| {
            fast_max(0.0, fast_max(fast_min(fast_min(a[i], b[i]), c[i]), -fast_max(fast_max(a[i], b[i]), c[i])))
        });
        let (area, height) = (norm(flux), dot(flux, a).abs());
        sum.touches_cap |=
            (0..3).all(|i| outside[i] <= sum.half[i] + 1e-6) && height < dot(flux.map(f64::abs), sum.half);
        let gap = sum.gap(fast_max(norm(outside), height / (area + 1e-30)));
        sum.slopes[1] += 2.0 * area / (gap * self.spread(gap));
        if self.is_flat {
            sum.slopes[0] += 1.0 / sum.gap(norm(a)) + 1.0 / sum.gap(norm(b));
        }
        for i in (0..3).filter(|&i| on_rim[i]) {
            let side = minus(corners[(i + 1) % 3], corners[i]);
            let along = fast_min(fast_max(-dot(corners[i], side) / dot(side, side), 0.0), 1.0);
            let gap = sum.gap(norm(each(|axis| corners[i][axis] + along * side[axis])));
            sum.slopes[0] += fast_min(0.5 * norm(side) / gap, 1.0) / gap;
        }
    }

    /// The rounded winding number, if it is certainly the same throughout a box.
    pub fn steady(&self, [point, half]: [Point; 2]) -> Option<i32> {
        let Some(top) = self.levels.len().checked_sub(1) else { return Some(0) };
        let radius = norm(half);
        let mut sum =
            Sum { point, half, radius, angle: Angle::zero(), dipoles: 0.0, slopes: [0.0; 2], touches_cap: false };
        self.add_group(top, 0, &mut sum);
        let turns = sum.dipoles + sum.angle.in_turns().iter().sum::<f64>();
        (!sum.touches_cap && (turns - turns.round()).abs() + sum.change() < 0.5 - DOUBT).then_some(turns.round() as i32)
    }

    /// Visits the parts of a block in which the rounded winding number is not zero, with that number.
    pub fn corrections(&self, nodes: &Nodes, block: &Block, visit: &mut dyn FnMut(&Block, i32)) {
        let extent = nodes.extent(block);
        match (self.steady(extent), block.halves(extent[1], 4)) {
            (Some(0), _) => {}
            (Some(turns), _) => visit(block, turns),
            (None, Some(halves)) => halves.iter().for_each(|half| self.corrections(nodes, half, visit)),
            (None, None) => self.correct_brick(nodes, block, visit),
        }
    }

    #[inline(never)]
    fn correct_brick(&self, nodes: &Nodes, block: &Block, visit: &mut dyn FnMut(&Block, i32)) {
        let extent @ [centre, _] = nodes.extent(block);
        let positions = each(|axis| each(|i| nodes.0[axis][(block.low[axis] + i).min(block.high[axis] - 1)]));
        let mut sums = (BrickAngles::new(centre, positions), BrickAngles::new(centre, positions));
        self.add_to_brick(self.levels.len() - 1, 0, extent, &mut sums);
        for (row, (rough, fine)) in sums.0.rows.iter().zip(&sums.1.rows).enumerate() {
            for (column, (rough, fine)) in rough.in_turns().into_iter().zip(fine.in_turns()).enumerate() {
                let low: [usize; 3] = each(|axis| block.low[axis] + [row / 4, row % 4, column][axis]);
                if (rough + fine).abs() > 0.5 && (0..3).all(|axis| low[axis] < block.high[axis]) {
                    visit(&Block { low, high: low.map(|node| node + 1) }, (rough + fine).round() as i32);
                }
            }
        }
    }

    /// A cap that passes through the brick needs double precision, to put each node on the side that the rows find it on.
    fn add_to_brick(
        &self,
        level: usize,
        index: usize,
        extent: [Point; 2],
        sums: &mut (BrickAngles<f32x4>, BrickAngles<f64x4>),
    ) {
        let (Some(group), [centre, half]) = (self.levels[level].get(index), extent) else { return };
        let distance = norm(minus(group.centre, centre));
        if distance - norm(half) > DISTANT * group.radius {
            sums.0.add_dipole(group.centre, group.flux, self.is_flat);
        } else if level > 0 {
            (0..2).for_each(|child| self.add_to_brick(level - 1, 2 * index + child, extent, sums));
        } else {
            for &Cap { corners, .. } in self.leaf(index) {
                let (flux, own) = (self.flux(corners), corners.map(|corner| minus(corner, centre)));
                let reach = half.map(|half| half + 0.5);
                let is_beside =
                    (0..3).any(|a| own.iter().all(|at| at[a] > reach[a]) || own.iter().all(|at| at[a] < -reach[a]));
                match (is_beside || dot(flux, own[0]).abs() > dot(flux.map(f64::abs), reach))
                    && distance + group.radius < 1e4
                {
                    true => sums.0.add_cap(corners, self.is_flat),
                    false => sums.1.add_cap(corners, self.is_flat),
                }
            }
        }
    }
}

/// Covers a loop with triangles that halve it again and again, and face against it. Most are small, and lie near the rim.
pub fn cover(ring: &[u32], visit: &mut dyn FnMut([u32; 3], [bool; 3]), is_whole: bool) {
    if let [first, .., last] = *ring
        && ring.len() > 2
    {
        let middle = ring.len() / 2;
        visit([last, ring[middle], first], [middle + 2 == ring.len(), middle == 1, is_whole]);
        cover(&ring[..=middle], visit, false);
        cover(&ring[middle..], visit, false);
    }
}
