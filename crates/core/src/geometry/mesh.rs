//! The interface as segments (2D) or triangles (3D) between its linear crossings of the grid's edges.
//!
//! Each square face of a cell gets directed segments. Where its diagonals differ in sign, the saddle of the bilinear
//! interpolant decides which corners are joined (Nielson and Hamann, 1991). Both cells at a face decide alike, so the
//! surface has no holes. In a cube the segments close into loops, which are filled with triangles.

use super::cells::{Cell, Samples, crossing};
use crate::Error;
use crate::grid::{Grid, Source, ones};
use crate::simd::each;

#[derive(Default)]
pub struct Mesh {
    /// Interleaved points of the grid.
    pub positions: Vec<f64>,
    /// Pairs with the inside on their left, or triples that run anticlockwise as seen from outside.
    pub indices: Vec<u32>,
}

/// The corners of each face, anticlockwise as seen from outside the cube. The first is also the cell of a 2D grid,
/// which is then seen from the other side.
const FACES: [[usize; 4]; 6] = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];

/// An edge of a cell: its lower corner times 4, plus the bit that leads to the other corner over 2.
type Edge = usize;

fn edge_between(a: usize, b: usize) -> Edge {
    4 * (a & b) + (a ^ b) / 2
}

struct Builder<'a> {
    grid: &'a Grid,
    samples: &'a Samples,
    mesh: Mesh,
    /// For two layers in turn, and each node's three edges: 1 more than the number of its vertex. A layer is a slice of
    /// a 3D grid, or a row of a 2D one.
    vertices: [Vec<[u32; 3]>; 2],
    /// Entries up to these are from an earlier use of their layer.
    stale: [u32; 2],
}

/// Every axis of the grid, of which there are two or three, must have more than one node.
pub fn mesh(grid: &Grid, field: &dyn Source<f64>, level: f64) -> Result<Mesh, Error> {
    let samples = &Samples::read(grid, field, level)?;
    let is_3d = samples.first_axis == 0;
    let rows = if is_3d { samples.cells(1) } else { 1 };
    let vertices = [(); 2].map(|()| vec![[0; 3]; (rows + 1) * (samples.cells(2) + 1)]);
    let mut builder = Builder { grid, samples, mesh: Mesh::default(), vertices, stale: [0; 2] };
    for layer in 0..samples.cells(samples.first_axis) {
        builder.stale[(layer + 1) % 2] = builder.count();
        (0..rows).for_each(|row| builder.add_row(if is_3d { [layer, row] } else { [0, layer] }));
    }
    Ok(builder.mesh)
}

/// Visits the segments of a face, from edge to edge with the inside on the right. Returns whether there are two.
#[inline(always)]
fn segments(cell: &Cell, face: [usize; 4], mut visit: impl FnMut(Edge, Edge)) -> bool {
    let values = face.map(|corner| cell.values[corner]);
    let inside = |i: usize| values[i % 4] < 0.0;
    let edge = |i: usize| edge_between(face[i % 4], face[(i + 1) % 4]);
    let ambiguous = (0..4).all(|i| inside(i) != inside(i + 1));
    let joined = ambiguous && {
        // Roots keep the products finite. The order of the factors cannot matter to the cell across the face.
        let strength = |i: usize| values[i].abs().sqrt() * values[i + 2].abs().sqrt();
        strength(usize::from(inside(1))) > strength(usize::from(inside(0)))
    };
    for entry in (0..4).filter(|&i| !inside(i) && inside(i + 1)) {
        let exit = (entry + 1..entry + 4).find(|&i| !inside(i + 1)).unwrap_or(entry);
        visit(edge(entry), edge(if joined { entry + 3 } else { exit }));
    }
    ambiguous
}

impl Builder<'_> {
    fn count(&self) -> u32 {
        (self.mesh.positions.len() / self.grid.axes.len()) as u32
    }

    fn push(&mut self, position: [f64; 3]) -> u32 {
        let mut point = [0.0; 3];
        self.samples.lattice.put_point(&self.grid.axes, position, &mut point);
        self.mesh.positions.extend(&point[..self.grid.axes.len()]);
        self.count() - 1
    }

    fn position(cell: &Cell, edge: Edge) -> [f64; 3] {
        let [from, to] =
            [edge / 4, edge / 4 + (1 << (edge % 4))].map(|corner| (cell.corner(corner), cell.values[corner]));
        crossing(from, to)
    }

    #[inline(never)]
    fn vertex(&mut self, cell: &Cell, edge: Edge) -> u32 {
        let [slice, row, column]: [usize; 3] = each(|axis| cell.index[axis] + ((edge / 4) >> (2 - axis) & 1));
        let (layer, row) = if self.samples.first_axis == 0 { (slice % 2, row) } else { (row % 2, 0) };
        let place = row * (self.samples.cells(2) + 1) + column;
        if self.vertices[layer][place][edge % 4] <= self.stale[layer] {
            self.vertices[layer][place][edge % 4] = self.push(Self::position(cell, edge)) + 1;
        }
        self.vertices[layer][place][edge % 4] - 1
    }

    #[inline(never)]
    fn add_row(&mut self, [slice, row]: [usize; 2]) {
        let samples = self.samples;
        for column in
            (0..samples.cells(2).div_ceil(64)).flat_map(|word| ones(word, samples.classify([slice, row], word)[1]))
        {
            let cell = &samples.cell([slice, row, column]);
            if samples.first_axis == 0 {
                self.add_cube(cell);
            } else {
                segments(cell, FACES[0], |from, to| {
                    let pair = [self.vertex(cell, from), self.vertex(cell, to)];
                    self.mesh.indices.extend(pair);
                });
            }
        }
    }

    #[inline(never)]
    fn add_cube(&mut self, cell: &Cell) {
        let (mut next, mut left, mut ambiguous) = ([0; 32], 0u32, false);
        for face in FACES {
            ambiguous |= segments(cell, face, |from, to| (next[from], left) = (to, left | 1 << from));
        }
        while left != 0 {
            let (mut edge, mut edges, mut ring, mut len) = (left.trailing_zeros() as usize, [0; 12], [0; 12], 0);
            while left >> edge & 1 == 1 {
                (edges[len], ring[len]) = (edge, self.vertex(cell, edge));
                (left, edge, len) = (left & !(1 << edge), next[edge], len + 1);
            }
            // A fan from a corner could lay an edge in an ambiguous face, where the next cell might lay the same one.
            let (hub, spokes) = if ambiguous && len > 3 {
                let points = || edges[..len].iter().map(|&edge| Self::position(cell, edge));
                (self.push(each(|axis| points().map(|point| point[axis]).sum::<f64>() / len as f64)), 0..len)
            } else {
                (ring[0], 1..len - 1)
            };
            self.mesh.indices.extend(spokes.flat_map(|i| [hub, ring[i], ring[(i + 1) % len]]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Axis;
    use std::collections::HashSet;

    #[test]
    fn the_surface_of_noise_inside_a_box_is_closed_and_consistently_oriented() {
        let (grid, mut random) = (Grid { axes: vec![Axis::uniform(9, 0.0, 1.0, false); 3] }, crate::random::uniform(5));
        let is_inner = |i: usize| [i / 81, i / 9 % 9, i % 9].iter().all(|index| (1..8).contains(index));
        let values: Vec<f64> = (0..729).map(|i| if is_inner(i) { random() - 0.5 } else { 1.0 }).collect();
        let indices = mesh(&grid, &values, 0.0).unwrap().indices;
        let edges: HashSet<_> = indices.chunks(3).flat_map(|t| [(t[0], t[1]), (t[1], t[2]), (t[2], t[0])]).collect();
        assert!(indices.len() > 1000 && edges.len() == indices.len());
        assert!(edges.iter().all(|&(from, to)| edges.contains(&(to, from))));
    }
}
