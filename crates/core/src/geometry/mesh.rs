//! The interface of a dense field as lines (2D) or triangles (3D), in one pass over the slices.

use super::layers::{Layers, Values, sliced_lattice};
use super::marcher::{Marcher, Nodes, Word};
use super::slabs::build_in_slabs;
use crate::Error;
use crate::grid::{Bits, Grid, Lattice, WordShape};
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
    /// If it is asked for: whether the values at the ends of each vertex's edge differ by more than a distance in cells can.
    pub at_jump: Vec<bool>,
}

struct Dense<'a> {
    layers: Layers<'a>,
    /// The positions of the nodes along each axis.
    nodes: [Vec<f64>; 3],
}

impl Nodes for Dense<'_> {
    const SHAPE: WordShape = WordShape::ROW;

    #[inline(always)]
    fn value(&self, place: usize) -> f64 {
        self.layers.value(place)
    }

    #[inline(always)]
    fn position(&self, axis: usize, node: i32) -> f64 {
        *at(&self.nodes[axis], node as usize)
    }

    fn is_flat(&self) -> bool {
        self.layers.shape[1] == 1
    }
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
    let (mut dense, mut marcher) = (Dense { layers, nodes }, Marcher::new(2 * shape[1] * shape[2].div_ceil(64)));
    for slice in slices.clone() {
        dense.layers.load(slice);
        if !skip_nan {
            dense.layers.refuse_missing()?;
        }
        (0..shape[1]).for_each(|row| dense.add_row(&mut marcher, [slice, row], &slices));
    }
    Ok(Piece { has_missing: dense.layers.first_missing.is_some(), ..marcher.piece })
}

impl Dense<'_> {
    /// Gives the marcher the words of a row in which an edge or a cell can be cut.
    #[inline(never)]
    fn add_row(&self, marcher: &mut Marcher, [slice, row]: [usize; 2], slices: &Range<usize>) {
        let (layers, len) = (&self.layers, self.layers.shape[2]);
        // Where a row has none before it, it stands in for that one.
        let has_before = [slice > slices.start, row > 0 || self.is_flat()];
        let rows: [usize; 4] =
            each(|i| layers.row(slice - usize::from(i < 2 && has_before[0]), row.saturating_sub(1 - i % 2)));
        let (bits, words): ([&[u64]; 4], _) = (each(|i| layers.inside.row(rows[i])), len.div_ceil(64));
        // The signs of the last four nodes, if they agree.
        let mut side = Some((bits[0][0] & 1).wrapping_neg());
        for word in 0..words {
            let own: [u64; 4] = each(|i| *at(bits[i], word));
            let (all, any) = (own[0] & own[1] & own[2] & own[3], own[0] | own[1] | own[2] | own[3]);
            if all == any && side.is_some_and(|side| all == side & Bits::first_columns(len, word)) {
                continue;
            }
            side = ((all ^ any) >> 63 == 0).then_some((all >> 63).wrapping_neg());
            let around = each(|corner| {
                let (row, own) = (rows[corner / 2], word.saturating_sub(1 - corner % 2));
                let exists = (corner & 4 != 0 || has_before[0]) && (corner & 2 != 0 || has_before[1]);
                let known = Bits::first_columns(len, own) & !at(layers.missing.row(row), own);
                let known = if exists && (corner & 1 != 0 || word > 0) { known } else { 0 };
                Word { inside: *at(bits[corner / 2], own), known, slot: row * words + own, start: row * len + 64 * own }
            });
            marcher.add(self, [slice, row, 64 * word].map(|i| i as i32), &around, slice + 1 == slices.end);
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
