//! The exact distance to the nearest triangle, for bricks of 4³ nodes.
//!
//! The grid is halved again and again, and each block keeps only the triangles that can be nearest to one of its nodes.
//! The distance to a triangle is convex, so it lies above its tangent plane at the block's centre. A triangle is dropped if
//! that plane is, at all eight corners, above the distance to the triangle that is nearest to the centre. What is left lies
//! under the block, however far away the surface is.

use super::frame::Frames;
use super::quad::Quad;
use super::space::{Block, Nodes, Point, norm};
use super::tree::{Entry, FAR, Tree};
use crate::grid::ones;
use crate::simd::{at, dot, each, fast_max, fast_min};
use std::ops::Range;
use wide::{f32x4, f64x4};

/// A block that needs more packets than this is halved before any list is made.
const LONGEST_LIST: usize = 256;

/// A brick with more triangles than this is cut into eight.
const CROWDED: u32 = 64;

/// Single precision is good to a thousandth of a cell up to this many cells from the centre of the grid.
const SINGLE_REACH: f64 = 2048.0;

/// Four slices of four rows of distances. Those beyond the grid or the shell mean nothing, and can be infinite.
pub type Brick = [[f64; 4]; 16];

pub struct Query<'a> {
    /// The least and the greatest distance that are wanted.
    pub shell: [f64; 2],
    /// Whether a block is wanted even if it lies beyond the shell.
    pub is_wanted_beyond: &'a dyn Fn(&Block) -> bool,
    pub visit: &'a mut dyn FnMut(&Block, &Brick),
}

pub trait Nearest: Send + Sync {
    /// Visits at least the bricks of a block that have a node in the shell. The block starts at multiples of four.
    fn search(&self, block: Block, query: &mut Query);
}

pub fn nearest_to(vertices: &[Point], triangles: &[[u32; 3]], nodes: &Nodes) -> Box<dyn Nearest> {
    let mut coordinates = vertices.as_flattened().iter().chain(nodes.0.iter().flatten());
    match coordinates.all(|x| x.abs() <= SINGLE_REACH) {
        true => Box::new(Index::<f32x4>::new(Tree::new(vertices, triangles), nodes)),
        false => Box::new(Index::<f64x4>::new(Tree::new(vertices, triangles), nodes)),
    }
}

/// What all searches share.
struct Index<Q> {
    tree: Tree<Q>,
    nodes: Nodes,
    /// The same positions, four at a time.
    fours: [Vec<Q>; 3],
}

impl<Q: Quad> Index<Q> {
    fn new(tree: Tree<Q>, nodes: &Nodes) -> Self {
        let four = |four: &[f64]| Q::pack(each(|lane| four[lane.min(four.len() - 1)]));
        Self { tree, nodes: nodes.clone(), fours: [0, 1, 2].map(|axis| nodes.0[axis].chunks(4).map(four).collect()) }
    }
}

impl<Q: Quad> Nearest for Index<Q> {
    fn search(&self, block: Block, query: &mut Query) {
        let Self { tree, nodes, fours } = self;
        Search { tree, nodes, fours, lists: Vec::new(), offsets: Vec::new() }.search(block, query);
    }
}

struct Search<'a, Q> {
    tree: &'a Tree<Q>,
    nodes: &'a Nodes,
    fours: &'a [Vec<Q>; 3],
    /// The lists of the blocks from the root down to the present one.
    lists: Vec<Entry>,
    offsets: Vec<[Q; 3]>,
}

/// The test of which triangles a block keeps.
struct Sieve<Q> {
    half: [Q; 3],
    /// No corner is further from the surface than this.
    corners: [Q; 8],
    furthest: f64,
    reach: Q,
}

impl<Q: Quad> Sieve<Q> {
    #[inline(always)]
    fn new(best: Frames<Q>, [centre, half]: [Point; 2], reach: f64) -> Self {
        let (middle, half) = (centre.map(Q::splat), half.map(Q::splat));
        let y = middle[1] + half[1] * Q::pack([-1.0, -1.0, 1.0, 1.0]);
        let z = middle[2] + half[2] * Q::pack([-1.0, 1.0, -1.0, 1.0]);
        // The allowance keeps the best triangle itself, whatever the rounding.
        let side = |x: Q| best.square(best.local([x, y, z])).sqrt() * Q::splat(1.000_001) + Q::splat(2e-3);
        let sides = [side(middle[0] - half[0]), side(middle[0] + half[0])];
        let furthest = sides[0].max(sides[1]).unpack().into_iter().fold(0.0, fast_max);
        let reach = Q::splat(fast_min(reach, FAR / 4.0));
        Self { half, corners: each(|corner| sides[corner / 4].lane(corner)), furthest, reach }
    }

    /// A bit for each of four convex sets that may hold the nearest point of a node, given its offset from the centre.
    #[inline(always)]
    fn admits(&self, offset: [Q; 3]) -> u32 {
        let distance = dot(offset, offset).sqrt();
        let inverse = Q::splat(1.0) / (distance + Q::splat(1e-6));
        let rise: [Q; 3] = each(|axis| offset[axis] * inverse * self.half[axis]);
        let both = |low: Q, high: Q, axis: usize| (low + rise[axis]).max(high - rise[axis]);
        let edges: [Q; 4] = each(|i| both(self.corners[2 * i], self.corners[2 * i + 1], 2));
        let limit = both(both(edges[0], edges[1], 1), both(edges[2], edges[3], 1), 0);
        distance.lt(limit.min(self.reach + rise[0].abs() + rise[1].abs() + rise[2].abs())).bits()
    }
}

impl<Q: Quad> Search<'_, Q> {
    fn search(&mut self, block: Block, query: &mut Query) {
        let extent @ [centre, half] = self.nodes.extent(&block);
        let (point, halves) = (centre.map(Q::splat), block.halves(half, 4));
        self.lists.clear();
        if let Some(best) = self.tree.nearest(point, query.shell[1] + norm(half)) {
            let sieve = Sieve::new(self.triangle(best), extent, query.shell[1]);
            if sieve.furthest < query.shell[0] {
                return;
            }
            let most = if halves.is_some() { LONGEST_LIST } else { usize::MAX };
            if !self.tree.gather(point, |offset| sieve.admits(offset), most, &mut self.lists) {
                return halves.into_iter().flatten().for_each(|half| self.search(half, query));
            }
        }
        self.refine(&block, half, 0..self.lists.len(), query);
    }

    #[inline(always)]
    fn triangle(&self, entry: Entry) -> Frames<Q> {
        at(&self.tree.packets, entry as usize / 16).lane(entry.trailing_zeros() as usize)
    }

    /// Goes on with a block whose own list is made.
    fn refine(&mut self, block: &Block, size: Point, list: Range<usize>, query: &mut Query) {
        if list.is_empty() && !(query.is_wanted_beyond)(block) {
            return;
        }
        let Some(halves) = block.halves(size, 4) else {
            let count: u32 = self.lists[list.clone()].iter().map(|entry| (entry % 16).count_ones()).sum();
            let mut brick = [[f64::INFINITY; 4]; 16];
            match count > CROWDED {
                true => self.fill_by_parts(block, size, list, query.shell[1], &mut brick),
                false => self.fill(block, list, &mut brick),
            }
            return (query.visit)(block, &brick);
        };
        for half in &halves {
            let extent = self.nodes.extent(half);
            if self.sift(list.clone(), extent, query.shell[1]) >= query.shell[0] {
                self.refine(half, extent[1], list.end..self.lists.len(), query);
            }
            self.lists.truncate(list.end);
        }
    }

    /// Appends what a block keeps of the last list. Returns a distance that none of its nodes exceeds.
    #[inline(never)]
    fn sift(&mut self, list: Range<usize>, extent: [Point; 2], reach: f64) -> f64 {
        if list.is_empty() {
            return f64::INFINITY;
        }
        if self.offsets.len() < list.len() {
            self.offsets.resize(list.len(), [Q::zeroed(); 3]);
        }
        let (point, mut least, mut places) = (extent[0].map(Q::splat), Q::splat(f64::INFINITY), Q::zeroed());
        let (mut place, one) = (Q::zeroed(), std::hint::black_box(Q::splat(1.0)));
        for (&entry, slot) in self.lists[list.clone()].iter().zip(&mut self.offsets) {
            *slot = at(&self.tree.packets, entry as usize / 16).offset(point);
            let square = dot(*slot, *slot);
            (places, least, place) = (places.max(square.lt(least).and(place)), least.min(square), place + one);
        }
        let (least, places) = (least.unpack(), places.unpack());
        let lane = (1..4).fold(0, |best, lane| if least[lane] < least[best] { lane } else { best });
        let best = at(&self.lists, list.start + places[lane] as usize) / 16 * 16 + (1 << lane);
        let sieve = Sieve::new(self.triangle(best), extent, reach);

        self.lists.extend_from_within(list.clone());
        let (kept, mut count) = (&mut self.lists[list.end..], 0);
        for (place, &offset) in (0..kept.len()).zip(&self.offsets) {
            let entry = kept[place] & (sieve.admits(offset) | !15);
            kept[count.min(place)] = entry;
            count += usize::from(entry & 15 != 0);
        }
        self.lists.truncate(list.end + count);
        sieve.furthest
    }

    /// Tries each triangle on a row of nodes at a time.
    #[inline(never)]
    fn fill(&self, block: &Block, list: Range<usize>, brick: &mut Brick) {
        let positions: [&Q; 3] = each(|axis| at(&self.fours[axis], block.low[axis] / 4));
        let (rows, mut squares) = ((block.high[1] - block.low[1]).min(4), [Q::splat(f64::INFINITY); 16]);
        for &entry in &self.lists[list] {
            for lane in ones(0, u64::from(entry % 16)) {
                let triangle = at(&self.tree.packets, entry as usize / 16).lane(lane);
                // A node's place in the triangle's frame is a sum of one term for each axis of the grid.
                let terms: [[Q; 3]; 3] =
                    each(|axis| each(|own| triangle.axes[own][axis] * (*positions[axis] - triangle.origin[axis])));
                for row in 0..rows {
                    let base: [Q; 3] = each(|own| terms[2][own] + terms[1][own].lane(row));
                    for slice in 0..4 {
                        let square = triangle.square(each(|own| base[own] + terms[0][own].lane(slice)));
                        squares[4 * slice + row] = squares[4 * slice + row].min(square);
                    }
                }
            }
        }
        brick.iter_mut().zip(squares).for_each(|(row, squares)| *row = squares.sqrt().unpack());
    }

    /// Where the triangles are smaller than the cells: tries four at a time on each node of a block of 2³.
    #[inline(never)]
    fn fill_by_parts(&mut self, block: &Block, size: Point, list: Range<usize>, reach: f64, brick: &mut Brick) {
        if let Some(halves) = block.halves(size, 2) {
            for half in &halves {
                let extent = self.nodes.extent(half);
                self.sift(list.clone(), extent, reach);
                self.fill_by_parts(half, extent[1], list.end..self.lists.len(), reach, brick);
                self.lists.truncate(list.end);
            }
            return;
        }
        for corner in 0..8 {
            let node: [usize; 3] = each(|axis| block.low[axis] + (corner >> axis & 1));
            if (0..3).all(|axis| node[axis] < block.high[axis]) {
                let point = each(|axis| at(&self.fours[axis], node[axis] / 4).lane(node[axis]));
                let least = self.lists[list.clone()].iter().fold(Q::splat(f64::INFINITY), |least, &entry| {
                    let packet = at(&self.tree.packets, entry as usize / 16);
                    least.min(packet.square(packet.local(point)))
                });
                let least = least.unpack().into_iter().fold(f64::INFINITY, fast_min);
                brick[node[0] % 4 * 4 + node[1] % 4][node[2] % 4] = least.sqrt();
            }
        }
    }
}
