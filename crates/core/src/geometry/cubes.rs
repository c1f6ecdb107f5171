//! The interface in one cell, between its linear crossings of the cell's edges.
//!
//! Each square face gets directed segments. Where its diagonals differ in sign, the saddle of the bilinear interpolant
//! decides which corners are joined (Nielson and Hamann, 1991). Both cells at a face decide alike, so the surface has no
//! holes. In a cube the segments close into rings, which run anticlockwise as seen from outside.
//!
//! Corner `k` of a cell is further along axis `a` if bit `2 − a` of `k` is set.

use crate::simd::each;

/// The corners of each face, anticlockwise as seen from outside the cube.
const FACES: [[usize; 4]; 6] = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];

/// The cell of a 2D grid, which has no middle axis. Its segments have the inside on their left.
pub const SQUARE: [usize; 4] = [0, 1, 5, 4];

/// An edge of a cell: its lower corner times 4, plus the bit that leads to the other corner over 2.
pub type Edge = u8;

#[inline(always)]
pub fn ends(edge: Edge) -> [usize; 2] {
    [edge / 4, edge / 4 + (1 << (edge % 4))].map(|corner| usize::from(corner) % 8)
}

#[inline(always)]
pub fn axis(edge: Edge) -> usize {
    2 - usize::from(edge % 4).min(2)
}

/// The zero on an edge of the unit cube.
#[inline(always)]
pub fn crossing(values: &[f64; 8], edge: Edge) -> [f64; 3] {
    let [from, to] = ends(edge);
    let share = values[from] / (values[from] - values[to]);
    each(|axis| f64::from(from as u8 >> (2 - axis) & 1) + share * f64::from((from ^ to) as u8 >> (2 - axis) & 1))
}

/// Visits the segments of a face, from edge to edge. Returns whether there are two.
#[inline(always)]
pub fn segments(values: &[f64; 8], face: [usize; 4], mut visit: impl FnMut(Edge, Edge)) -> bool {
    let values = face.map(|corner| values[corner % 8]);
    let inside = (0..4).fold(0u32, |bits, i| bits | u32::from(values[i] < 0.0) << i) * 0x111;
    let edge = |i: u32| {
        let (a, b) = (face[i as usize % 4], face[(i as usize + 1) % 4]);
        (4 * (a & b) + (a ^ b) / 2) as Edge
    };
    let ambiguous = inside & 15 == 5 || inside & 15 == 10;
    let joined = ambiguous && {
        // Roots keep the products finite. The order of the factors cannot matter to the cell across the face.
        let strength = |i: u32| values[i as usize].abs().sqrt() * values[i as usize + 2].abs().sqrt();
        strength(inside >> 1 & 1) > strength(inside & 1)
    };
    let mut entries = !inside & inside >> 1 & 15;
    while entries != 0 {
        let entry = entries.trailing_zeros();
        visit(edge(entry), edge(entry + if joined { 3 } else { (inside >> (entry + 1)).trailing_ones() }));
        entries &= entries - 1;
    }
    ambiguous
}

#[derive(Clone, Copy, Default)]
pub struct Case {
    edges: [Edge; 12],
    /// Where each ring ends, and then zeros.
    ring_ends: [u8; 4],
    fans: [[Edge; 3]; 5],
    fan_count: u8,
    pub is_ambiguous: bool,
}

impl Case {
    #[inline(never)]
    pub fn new(values: &[f64; 8]) -> Self {
        let (mut case, mut next, mut left, mut len) = (Self::default(), [0; 32], 0u32, 0);
        for face in std::hint::black_box(FACES) {
            case.is_ambiguous |=
                segments(values, face, |from, to| (next[from as usize], left) = (to, left | 1 << from));
        }
        for ring in 0..4 {
            let (mut edge, start) = (left.trailing_zeros() as Edge % 32, len);
            while left >> edge & 1 == 1 {
                if len >= start + 2 && !case.is_ambiguous {
                    case.fans[usize::from(case.fan_count)] = [case.edges[start], case.edges[len - 1], edge];
                    case.fan_count += 1;
                }
                (case.edges[len], case.ring_ends[ring]) = (edge, len as u8 + 1);
                (left, edge, len) = (left & !(1 << edge), next[edge as usize], len + 1);
            }
        }
        case
    }

    #[inline(always)]
    pub fn rings(&self) -> impl Iterator<Item = &[Edge]> {
        let ends = self.ring_ends.iter().map(|&end| usize::from(end)).take_while(|&end| end > 0);
        ends.scan(0, |start, end| self.edges.get(std::mem::replace(start, end)..end))
    }

    /// There are none if the signs alone do not decide them.
    #[inline(always)]
    pub fn triangles(&self) -> Option<&[[Edge; 3]]> {
        self.fans.get(..self.fan_count.into()).filter(|_| !self.is_ambiguous)
    }
}

/// The case for each set of corners that are inside.
pub struct Cases([Case; 256]);

impl Cases {
    pub fn get() -> &'static Self {
        let case = |signs: usize| Case::new(&each(|corner| if signs >> corner & 1 == 1 { -1.0 } else { 1.0 }));
        static CASES: std::sync::OnceLock<Cases> = std::sync::OnceLock::new();
        CASES.get_or_init(|| Self(std::array::from_fn(case)))
    }

    #[inline(always)]
    pub fn of(&self, inside: u8) -> &Case {
        &self.0[usize::from(inside)]
    }
}

/// Adds the triangles of a cube with an ambiguous face. A fan from a corner could lay an edge in that face, where the next
/// cell might lay the same one. So they meet at a new vertex, which `hub` makes from a point of the unit cube.
#[inline(never)]
pub fn fill_ambiguous(
    values: &[f64; 8],
    vertex: &dyn Fn(Edge) -> u32,
    hub: &mut dyn FnMut([f64; 3]) -> u32,
    triangles: &mut Vec<[u32; 3]>,
) {
    for ring in Case::new(values).rings() {
        if let &[a, b, c] = ring {
            triangles.push([a, b, c].map(vertex));
            continue;
        }
        let add = |sum: [f64; 3], &edge: &Edge| each(|axis| sum[axis] + crossing(values, edge)[axis]);
        let centre = hub(ring.iter().fold([0.0; 3], add).map(|sum| sum / ring.len() as f64));
        (0..ring.len()).for_each(|i| triangles.push([centre, vertex(ring[i]), vertex(ring[(i + 1) % ring.len()])]));
    }
}
