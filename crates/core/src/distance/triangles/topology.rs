//! Which triangles are neighbours: it welds a mesh, turns each piece one way, and finds the rims of its holes.

use super::space::{Point, norm, normal};

/// Makes the vertices at one place the same, and drops the triangles that then have fewer than three.
pub fn weld(vertices: &[Point], triangles: &[[u32; 3]]) -> Vec<[u32; 3]> {
    let mut table = vec![u32::MAX; (2 * vertices.len()).next_power_of_two()];
    let mut first_at = |(vertex, point): (u32, &Point)| {
        let mix = |hash: u64, x: &f64| (hash.rotate_left(29) ^ (x + 0.0).to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = point.iter().fold(0, mix);
        let mut slot = ((hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize & (table.len() - 1);
        while table[slot] != u32::MAX && vertices[table[slot] as usize] != *point {
            slot = (slot + 1) & (table.len() - 1);
        }
        table[slot] = table[slot].min(vertex);
        table[slot]
    };
    let firsts: Vec<u32> = (0..).zip(vertices).map(&mut first_at).collect();
    let welded = triangles.iter().map(|triangle| triangle.map(|vertex| firsts[vertex as usize]));
    welded.filter(|[a, b, c]| a != b && b != c && c != a).collect()
}

/// The sides of all triangles, grouped by the edge that they lie on.
struct Sides {
    /// Where the sides of each lower vertex start.
    starts: Vec<u32>,
    /// The higher vertex in the upper half. In the lower, twice the triangle, plus 1 if the side runs downward.
    sides: Vec<u64>,
}

impl Sides {
    fn new(vertices: usize, triangles: &[[u32; 3]]) -> Self {
        let each_side = || (0u64..).zip(triangles).flat_map(|(t, &[a, b, c])| [(t, a, b), (t, b, c), (t, c, a)]);
        let (mut starts, mut sides) = (vec![0u32; vertices + 1], vec![0; 3 * triangles.len()]);
        each_side().for_each(|(_, from, to)| starts[from.min(to) as usize] += 1);
        (0..vertices).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        each_side().for_each(|(triangle, from, to)| {
            let start = &mut starts[from.min(to) as usize];
            *start -= 1;
            sides[*start as usize] = u64::from(from.max(to)) << 32 | triangle << 1 | u64::from(from > to);
        });
        starts.windows(2).for_each(|ends| sides[ends[0] as usize..ends[1] as usize].sort_unstable());
        Self { starts, sides }
    }

    fn for_each_edge(&self, mut visit: impl FnMut([u32; 2], &[u64])) {
        for (low, ends) in (0..).zip(self.starts.windows(2)) {
            for sides in self.sides[ends[0] as usize..ends[1] as usize].chunk_by(|a, b| a >> 32 == b >> 32) {
                visit([low, (sides[0] >> 32) as u32], sides);
            }
        }
    }
}

/// Links lead to twice a triangle's parent, plus 1 if the two disagree. This returns the same for the root of its piece.
fn root(links: &mut [u32], side: u32) -> u32 {
    let mut link = side;
    while links[link as usize / 2] / 2 != link / 2 {
        let parent = links[link as usize / 2];
        links[link as usize / 2] = links[parent as usize / 2] ^ (parent & 1);
        link = links[link as usize / 2] ^ (link & 1);
    }
    link
}

/// Turns each piece of a welded mesh the way that most of its area faces. Returns the directed edges that no other
/// triangle runs back along.
pub fn orient(vertices: &[Point], triangles: &mut [[u32; 3]]) -> Vec<[u32; 2]> {
    let (sides, count) = (Sides::new(vertices.len(), triangles), triangles.len() as u32);
    let mut links: Vec<u32> = (0..count).map(|triangle| 2 * triangle).collect();
    sides.for_each_edge(|_, sides| {
        if let &[a, b] = sides {
            let (a, b) = (root(&mut links, a as u32), root(&mut links, b as u32));
            if a / 2 != b / 2 {
                links[a.max(b) as usize / 2] = a.min(b) ^ (a.max(b) & 1) ^ 1;
            }
        }
    });
    let roots: Vec<u32> = (0..count).map(|triangle| root(&mut links, 2 * triangle)).collect();
    let mut areas = vec![0.0f32; 2 * triangles.len()];
    for (triangle, &root) in triangles.iter().zip(&roots) {
        areas[root as usize] += norm(normal(triangle.map(|vertex| vertices[vertex as usize]))) as f32;
    }
    let is_turned = |triangle: usize| {
        let root = roots[triangle] as usize;
        (areas[root], root ^ 1) < (areas[root ^ 1], root)
    };
    (0..triangles.len()).filter(|&triangle| is_turned(triangle)).for_each(|triangle| triangles[triangle].swap(0, 1));
    let mut rims = Vec::new();
    sides.for_each_edge(|[low, high], sides| {
        let upward = |&side: &u64| if (side & 1 == 1) == is_turned(side as u32 as usize / 2) { 1 } else { -1 };
        let net: i32 = sides.iter().map(upward).sum();
        rims.extend((0..net.abs()).map(|_| if net > 0 { [low, high] } else { [high, low] }));
    });
    rims
}

/// Joins directed edges, of which as many enter each vertex as leave it, into loops that visit no vertex twice.
pub fn loops(vertices: usize, rims: &[[u32; 2]], mut visit: impl FnMut(&[u32])) {
    let (mut heads, mut links) = (vec![u32::MAX; vertices], Vec::new());
    for (edge, [from, _]) in (0..).zip(rims) {
        links.push(std::mem::replace(&mut heads[*from as usize], edge));
    }
    let (mut path, mut places) = (Vec::new(), vec![u32::MAX; vertices]);
    for &[mut vertex, _] in rims {
        while let Some(&[_, next]) = rims.get(heads[vertex as usize] as usize) {
            heads[vertex as usize] = links[heads[vertex as usize] as usize];
            places[vertex as usize] = path.len() as u32;
            path.push(vertex);
            vertex = next;
            if let Some(ring) = path.get(places[vertex as usize] as usize..) {
                visit(ring);
                path.drain(places[vertex as usize] as usize..).for_each(|done| places[done as usize] = u32::MAX);
            }
        }
    }
}
