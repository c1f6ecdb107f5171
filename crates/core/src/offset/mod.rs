//! Grows or shrinks the solid that a mesh bounds.
//!
//! Distances are found only in the bricks that the new surface passes through, and [`bricks`] meshes those. That is
//! enough where the nearest triangle lies on the solid's boundary. Otherwise the mesh is first rebuilt at a distance of
//! zero, which closes its holes and drops the triangles that are buried in it.

mod bricks;

pub use bricks::Piece;

use crate::distance::triangles::Scene;
use crate::distance::triangles::search::{Brick, Query, nearest_to};
use crate::distance::triangles::space::{Block, Nodes, Point};
use crate::distance::triangles::winding::{Closed, Winding};
use crate::exec::{self, Blocks};
use crate::grid::Progress;
use crate::simd::{each, fast_max, fast_min};
use bricks::Bricks;

/// The slices in a layer.
const THICKNESS: usize = 16;

/// Every corner of a cell that the surface cuts is within this many cells of it. The patch over a hole can be half a
/// cell from where the sign changes.
const SHELL: [f64; 2] = [1.75, 2.3];

/// Faces that are closer than this, in cells, touch.
const TOUCHING: f64 = 0.01;

/// Visits the pieces of the new mesh. The scene's cells are cubes, its shape is a multiple of four, and it has three cells
/// to spare around both the solid and the result. `distance` is in cells.
pub fn offset_mesh(
    Scene { nodes, mut vertices, .. }: Scene,
    mut triangles: Vec<[u32; 3]>,
    distance: f64,
    visit: &mut dyn FnMut(&Piece),
    progress: &mut Progress,
) {
    let mut closed = Closed::from_mesh(&vertices, &triangles);
    let (mut start, mut bounds) = (0.0, [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]]);
    for vertex in triangles.as_flattened().iter().map(|&vertex| vertices[vertex as usize]) {
        bounds = [each(|a| fast_min(bounds[0][a], vertex[a])), each(|a| fast_max(bounds[1][a], vertex[a]))];
    }
    if distance != 0.0 && (!closed.caps.is_empty() || distance < 0.0 && has_buried_faces(&vertices, &closed, &nodes)) {
        start = 0.3;
        let (mut points, mut at_jump, mut rebuilt) = (Vec::<Point>::new(), Vec::<bool>::new(), Vec::new());
        let keep = &mut |piece: &Piece| {
            points.extend(piece.positions.iter().map(|cells| each(|axis| nodes.0[axis][0] + f64::from(cells[axis]))));
            at_jump.extend(&piece.at_jump);
            // To grow, the old triangles stay, since a sheet may have no inside. Only the patches over holes are added.
            let is_kept = |triangle: &&[u32; 3]| distance < 0.0 || triangle.iter().any(|&i| at_jump[i as usize]);
            rebuilt.extend(piece.triangles.iter().filter(is_kept));
        };
        march((&nodes, bounds, &vertices, &triangles, &closed), 0.0, keep, progress, [0.0, start]);
        if distance < 0.0 {
            (vertices, closed, triangles) = (points, Closed::as_it_is(rebuilt.clone()), rebuilt);
        } else {
            triangles.extend(rebuilt.iter().map(|triangle: &[u32; 3]| triangle.map(|i| i + vertices.len() as u32)));
            vertices.extend(points);
        }
    }
    march((&nodes, bounds, &vertices, &triangles, &closed), distance, visit, progress, [start, 1.0]);
}

/// Whether a line of the grid, along any axis, passes a face that has the solid on both sides.
fn has_buried_faces(vertices: &[Point], closed: &Closed, nodes: &Nodes) -> bool {
    let mut found = [false; 3];
    exec::for_each(found.iter_mut().enumerate(), |(turn, found)| {
        let vertices: Vec<Point> = vertices.iter().map(|vertex| each(|axis| vertex[(axis + turn) % 3])).collect();
        let nodes = Nodes([0, 1, 2].map(|axis| nodes.0[(axis + turn) % 3].clone()));
        let winding = Winding::new(&vertices, closed, &nodes, THICKNESS);
        *found = (0..nodes.0[0].len().div_ceil(THICKNESS)).any(|layer| {
            // All rows are laid end to end.
            let (mut keys, length) = (Vec::new(), nodes.0[2].len() as f64);
            winding.for_each_crossing(layer, |row, z, rises| {
                keys.push(
                    (((row as f64 * length + z - nodes.0[2][0]) * 16.0 / TOUCHING) as u64) << 1 | u64::from(rises),
                );
            });
            keys.sort_unstable();
            let mut turns = 0;
            keys.chunk_by(|a, b| b / 2 - a / 2 < 16).any(|touching| {
                let was_inside = turns != 0;
                turns += touching.iter().map(|key| 2 * (key & 1) as i32 - 1).sum::<i32>();
                // Faces that touch can also be the two sides of a crease, so there they must lie in one another.
                was_inside && turns != 0 && touching[touching.len() - 1] / 2 - touching[0] / 2 < 2
            })
        });
    });
    found.contains(&true)
}

fn march(
    (nodes, bounds, vertices, triangles, closed): (&Nodes, [Point; 2], &[Point], &[[u32; 3]], &Closed),
    distance: f64,
    visit: &mut dyn FnMut(&Piece),
    progress: &mut Progress,
    stage: [f64; 2],
) {
    let (shape, shell) = (nodes.shape(), [distance.abs() - SHELL[0], distance.abs() + SHELL[1]]);
    let (nearest, winding) =
        exec::join(|| nearest_to(vertices, triangles, nodes), || Winding::new(vertices, closed, nodes, THICKNESS));
    let (mut bricks, layers) = (Bricks::new(shape, THICKNESS), shape[0].div_ceil(THICKNESS));
    // Sheets that lie on one another have a winding number above a half well beyond themselves, so the solid is cut off at
    // the box around the mesh.
    let is_within =
        |axis: usize, node: usize| (bounds[0][axis] - 0.5..bounds[1][axis] + 0.5).contains(&nodes.0[axis][node]);
    let is_at_edge = |Block { low, high }: &Block| {
        !closed.caps.is_empty() && (0..3).any(|axis| !is_within(axis, low[axis]) || !is_within(axis, high[axis] - 1))
    };
    let fill = |layer: usize, found: &mut Vec<([usize; 3], [f32; 64])>, _: &mut ()| {
        let winding = winding.layer(layer);
        // Across a hole the sign changes with no triangle near.
        let is_wanted_beyond = &|block: &Block| {
            let grown =
                Block { low: block.low.map(|i| i.saturating_sub(1)), high: each(|a| shape[a].min(block.high[a] + 1)) };
            let meets = |a: usize| {
                nodes.0[a][grown.low[a]] < bounds[1][a] + 0.5 && nodes.0[a][grown.high[a] - 1] >= bounds[0][a] - 0.5
            };
            distance == 0.0
                && (0..3).all(meets)
                && winding.steady(&grown).is_none_or(|turns| turns != 0 && is_at_edge(&grown))
        };
        let add = &mut |block: &Block, brick: &Brick| {
            let mut inside = 0u64;
            winding.flip_inside(block, false, |[slice, row], run| {
                inside ^= ((1 << run.len()) - 1) << (slice % 4 * 16 + row % 4 * 4 + run.start % 4);
            });
            if is_at_edge(block) {
                let is_kept = |node: &usize| (0..3).all(|a| is_within(a, block.low[a] + (node >> (4 - 2 * a)) % 4));
                inside &= (0..64).filter(is_kept).fold(0, |bits, node| bits | 1 << node);
            }
            let value = |node: usize| {
                let sign = if inside >> node & 1 == 1 { -1.0 } else { 1.0 };
                (sign * fast_min(brick[node / 4][node % 4] + 1e-9, shell[1]) - distance) as f32
            };
            found.push((block.low, std::array::from_fn(value)));
        };
        let whole =
            Block { low: [layer * THICKNESS, 0, 0], high: [shape[0].min((layer + 1) * THICKNESS), shape[1], shape[2]] };
        nearest.search(whole, &mut Query { shell, is_wanted_beyond, visit: add });
    };
    Blocks::new(layers, 0).run(
        || (),
        |_, _| {},
        fill,
        |layer, found| {
            found.drain(..).for_each(|(first_node, values)| bricks.add(first_node, values));
            visit(bricks.march());
            progress.update(stage, layer + 1, layers);
        },
    );
}
