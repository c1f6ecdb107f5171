//! Triangles in packets of four, under a tree of boxes with four children each.

use super::frame::Frames;
use super::quad::Quad;
use super::space::{Point, compact_order};
use crate::simd::{at, dot, each, fast_max, fast_min};

/// Further than anything, with a square that single precision holds.
pub const FAR: f64 = 1e18;

/// The low and the high corners of four boxes.
type Boxes<Q> = [[Q; 3]; 2];

pub struct Tree<Q> {
    pub packets: Vec<Frames<Q>>,
    /// Entry `i` of a level bounds the entries from `4i` on of the level before. The first level bounds the packets.
    levels: Vec<Vec<Boxes<Q>>>,
}

/// A packet's number times 16, plus a bit for each of its triangles that is meant.
pub type Entry = u32;

#[inline(always)]
fn offsets<Q: Quad>([low, high]: &Boxes<Q>, point: [Q; 3]) -> [Q; 3] {
    each(|axis| point[axis] - point[axis].max(low[axis]).min(high[axis]))
}

fn union(boxes: &[[Point; 2]]) -> [Point; 2] {
    let join = |[low, high]: [Point; 2], other: &[Point; 2]| {
        [each(|a| fast_min(low[a], other[0][a])), each(|a| fast_max(high[a], other[1][a]))]
    };
    boxes.iter().fold(boxes[0], join)
}

impl<Q: Quad> Tree<Q> {
    pub fn new(vertices: &[Point], triangles: &[[u32; 3]]) -> Self {
        let corners = |triangle: &[u32; 3]| triangle.map(|vertex| vertices[vertex as usize]);
        let order = compact_order(&mut triangles.iter().map(corners));
        let (mut packets, mut boxes) = (Vec::with_capacity(order.len().div_ceil(4)), Vec::new());
        for four in order.chunks(4) {
            let four: [_; 4] = each(|lane| corners(&triangles[four[lane.min(four.len() - 1)] as usize]));
            packets.push(Frames::new(four));
            boxes.push(union(&each::<_, 12>(|i| [four[i / 3][i % 3]; 2])));
        }
        let mut levels = Vec::new();
        while levels.is_empty() || boxes.len() > 1 {
            let side = |four: &[[Point; 2]], side: usize| -> [Q; 3] {
                each(|axis| Q::pack(each(|lane| four.get(lane).map_or(FAR, |corners| corners[side][axis]))))
            };
            levels.push(boxes.chunks(4).map(|four| [side(four, 0), side(four, 1)]).collect());
            boxes = boxes.chunks(4).map(union).collect();
        }
        Self { packets, levels }
    }

    /// The entry of the triangle that is nearest to a point, if any is within `reach`.
    pub fn nearest(&self, point: [Q; 3], reach: f64) -> Option<Entry> {
        let mut best = (fast_min(reach, FAR / 4.0).powi(2), None);
        if !self.packets.is_empty() {
            self.descend(self.levels.len(), 0, &point, &mut best);
        }
        best.1
    }

    fn descend(&self, level: usize, index: usize, point: &[Q; 3], best: &mut (f64, Option<Entry>)) {
        if level == 0 {
            let packet = at(&self.packets, index);
            for (lane, square) in packet.square(packet.local(*point)).unpack().into_iter().enumerate() {
                if square < best.0 {
                    *best = (square, Some(16 * index as u32 + (1 << lane)));
                }
            }
            return;
        }
        let offsets = offsets(at(&self.levels[level - 1], index), *point);
        let mut squares = dot(offsets, offsets).unpack();
        loop {
            let child = (1..4).fold(0, |best, lane| if squares[lane] < squares[best] { lane } else { best });
            if squares[child] >= best.0 {
                return;
            }
            squares[child] = f64::INFINITY;
            self.descend(level - 1, 4 * index + child, point, best);
        }
    }

    /// Lists the triangles that `admits` lets through, given the vector to `point` from a convex set around them. It gives
    /// up, and returns false, once there are more than `most` entries.
    #[inline(always)]
    pub fn gather(&self, point: [Q; 3], admits: impl Fn([Q; 3]) -> u32, most: usize, list: &mut Vec<Entry>) -> bool {
        let (mut stack, mut depth) = ([(self.levels.len(), 0); 64], 1);
        while depth > 0 && list.len() <= most {
            depth -= 1;
            let (level, index) = stack[depth];
            if level == 0 {
                let lanes = admits(at(&self.packets, index).offset(point));
                list.extend((lanes != 0).then_some(16 * index as u32 + lanes));
                continue;
            }
            let lanes = admits(offsets(at(&self.levels[level - 1], index), point));
            for child in 0..4 {
                stack[depth] = (level - 1, 4 * index + child);
                depth += (lanes >> child & 1) as usize;
            }
        }
        list.len() <= most
    }
}
