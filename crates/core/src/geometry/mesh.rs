//! The interface as lines (2D) or triangles (3D), in one pass over the slices.
//!
//! The bits of a slice show which of its edges are cut, and those get their vertices. The cells that end in it then look
//! their [`cubes`] up.

use super::cubes::{self, Cases, Edge, SQUARE};
use super::layers::{Layers, Values, next_bits, signs_at, sliced_lattice};
use super::slabs::build_in_slabs;
use crate::Error;
use crate::grid::{Bits, Grid, Lattice, ones};
use crate::simd::{at, at_mut, each};
use std::ops::Range;

/// In 2D the points have a middle coordinate of 0, and each triangle is a segment with its end given twice.
#[derive(Default)]
pub struct Mesh {
    pub positions: Vec<[f64; 3]>,
    /// They run anticlockwise as seen from outside.
    pub triangles: Vec<[u32; 3]>,
}

/// The mesh of some consecutive slices.
#[derive(Default)]
pub struct Piece {
    pub mesh: Mesh,
    /// The vertices that lie in the last slice, in order. The next piece starts with them.
    pub last_slice: Vec<u32>,
    /// Whether there was a NaN.
    pub has_missing: bool,
}

struct Builder<'a> {
    slices: Range<usize>,
    last_slice: Vec<u32>,
    layers: Layers<'a>,
    /// The positions of the nodes along each axis.
    nodes: [Vec<f64>; 3],
    mesh: Mesh,
    /// For each held node, the vertex on its edge along each axis, last axis first.
    vertices: Vec<u32>,
}

/// Every axis of the grid, of which there are two or three, must have more than one node. With `skip_nan`, the cells that
/// touch a NaN are left out.
pub fn mesh(grid: &Grid, field: Values, level: f64, skip_nan: bool) -> Result<Mesh, Error> {
    let lattice = &sliced_lattice(grid);
    let mut whole =
        build_in_slabs(lattice, field, &|field, slices| piece((grid, lattice), field, (level, skip_nan), slices))?;
    if whole.has_missing {
        whole.mesh.drop_unused();
    }
    Ok(whole.mesh)
}

fn piece(
    (grid, lattice): (&Grid, &Lattice<3>),
    field: Values,
    (level, skip_nan): (f64, bool),
    slices: Range<usize>,
) -> Result<Piece, Error> {
    let layers = Layers::new(&lattice.axes, field, level);
    let (shape, mut nodes) = (layers.shape, [(); 3].map(|()| Vec::new()));
    for axis in 0..3 {
        let along = lattice.source_axes[axis].map(|source| &grid.axes[source]);
        (0..shape[axis] as i32).for_each(|node| nodes[axis].push(along.map_or(0.0, |a| a.origin + a.position(node))));
    }
    let vertices = vec![0; 6 * shape[1] * shape[2]];
    let mut builder =
        Builder { slices: slices.clone(), last_slice: Vec::new(), layers, nodes, mesh: Mesh::default(), vertices };
    for slice in slices.clone() {
        builder.layers.load(slice);
        if !skip_nan {
            builder.layers.refuse_missing()?;
        }
        (0..shape[1]).for_each(|row| builder.add_vertices(slice, row));
        (0..builder.layers.cells(1)).filter(|_| slice > slices.start).for_each(|row| builder.add_cells(slice - 1, row));
    }
    Ok(Piece {
        mesh: builder.mesh,
        last_slice: builder.last_slice,
        has_missing: builder.layers.first_missing.is_some(),
    })
}

impl Builder<'_> {
    /// Those along a row, towards the next row, and from the slice before.
    #[inline(never)]
    fn add_vertices(&mut self, slice: usize, row: usize) {
        let (layers, [_, rows, len]) = (&self.layers, self.layers.shape);
        let own = layers.row(slice, row);
        let edges = [
            [layers.row(slice.max(self.slices.start + 1) - 1, row), own],
            [own, own + usize::from(row + 1 < rows)],
            [own; 2],
        ];
        for (axis, [from, to]) in edges.into_iter().enumerate() {
            let (bits, others, shift) = (layers.inside.row(from), layers.inside.row(to), usize::from(axis == 2));
            let first = self.mesh.positions.len() as u32;
            for word in 0..bits.len() {
                let other = if axis == 2 { next_bits(bits, word) } else { *at(others, word) };
                let cuts = bits[word] ^ other;
                if cuts == 0 {
                    continue;
                }
                for column in ones(word, cuts & Bits::first_columns(len - shift, word)) {
                    let node = [slice - usize::from(axis == 0), row, column];
                    let (a, b) = (layers.value(from * len + column), layers.value(to * len + column + shift));
                    let (start, end) = (at(&self.nodes[axis], node[axis]), at(&self.nodes[axis], node[axis] + 1));
                    let along = start + a / (a - b) * (end - start);
                    *at_mut(&mut self.vertices, 3 * (from * len + column) + 2 - axis) =
                        self.mesh.positions.len() as u32;
                    self.mesh.positions.push(each(|i| if i == axis { along } else { *at(&self.nodes[i], node[i]) }));
                }
            }
            if axis > 0 && slice + 1 == self.slices.end {
                self.last_slice.extend(first..self.mesh.positions.len() as u32);
            }
        }
    }

    #[inline(never)]
    fn add_cells(&mut self, slice: usize, row: usize) {
        let Self { layers, nodes, mesh: Mesh { positions, triangles }, vertices, .. } = self;
        let (rows, len, cases) = (layers.corner_rows(slice, row), layers.shape[2], Cases::get());
        let starts: [usize; 8] = each(|corner| 3 * (rows[corner / 2] * len + corner % 2));
        for word in 0..len.div_ceil(64) {
            let (corners, [_, mut cut]) = layers.corners(&layers.inside, rows, word);
            if layers.first_missing.is_some() {
                cut &= !layers.corners(&layers.missing, rows, word).0.into_iter().fold(0, |any, bits| any | bits);
            }
            for column in ones(word, cut) {
                let vertex =
                    |edge: Edge| *at(vertices, starts[usize::from(edge / 4 % 8)] + 3 * column + usize::from(edge % 4));
                if layers.shape[1] == 1 {
                    cubes::segments(&layers.cell(rows, column), SQUARE, |from, to| {
                        triangles.push([from, to, to].map(vertex))
                    });
                } else if let Some(own) = cases.of(signs_at(&corners, column)).triangles() {
                    triangles.extend(own.iter().map(|&[a, b, c]| [vertex(a), vertex(b), vertex(c)]));
                } else {
                    let hub = &mut |point: [f64; 3]| {
                        let ends = |axis: usize, next: usize| at(&nodes[axis], [slice, row, column][axis] + next);
                        positions.push(each(|axis| ends(axis, 0) + point[axis] * (ends(axis, 1) - ends(axis, 0))));
                        positions.len() as u32 - 1
                    };
                    cubes::fill_ambiguous(&layers.cell(rows, column), &vertex, hub, triangles);
                }
            }
        }
    }
}

impl Mesh {
    fn drop_unused(&mut self) {
        let (mut numbers, all) = (vec![u32::MAX; self.positions.len()], std::mem::take(&mut self.positions));
        for vertex in self.triangles.as_flattened_mut() {
            let number = at_mut(&mut numbers, *vertex as usize);
            if *number == u32::MAX {
                *number = self.positions.len() as u32;
                self.positions.push(*at(&all, *vertex as usize));
            }
            *vertex = *number;
        }
    }

    /// Joins the segments of a 2D mesh. Returns the points of all lines, and for each line twice its end among them, plus 1
    /// if it is closed.
    pub fn lines(&self) -> (Vec<[f64; 2]>, Vec<u32>) {
        let (mut next, mut is_entered) = (vec![u32::MAX; self.positions.len()], vec![false; self.positions.len()]);
        for &[from, to, _] in &self.triangles {
            (*at_mut(&mut next, from as usize), *at_mut(&mut is_entered, to as usize)) = (to, true);
        }
        let (mut points, mut ends) = (Vec::with_capacity(next.len()), Vec::new());
        // Once the open lines are taken, from their starts, all that is left is loops.
        for closed in std::hint::black_box([false, true]) {
            for start in 0..next.len() {
                if next[start] == u32::MAX || *at(&is_entered, start) != closed {
                    continue;
                }
                let mut vertex = start;
                while let Some(&[x, _, y]) = self.positions.get(vertex) {
                    points.push([x, y]);
                    vertex = std::mem::replace(at_mut(&mut next, vertex), u32::MAX) as usize;
                    if vertex == start {
                        break;
                    }
                }
                ends.push(2 * points.len() as u32 + u32::from(closed));
            }
        }
        (points, ends)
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
        let indices = mesh(&grid, Values::Doubles(&values), 0.0, false).unwrap().triangles.into_flattened();
        let edges: HashSet<_> = indices.chunks(3).flat_map(|t| [(t[0], t[1]), (t[1], t[2]), (t[2], t[0])]).collect();
        assert!(indices.len() > 1000 && edges.len() == indices.len());
        assert!(edges.iter().all(|&(from, to)| edges.contains(&(to, from))));
    }
}
