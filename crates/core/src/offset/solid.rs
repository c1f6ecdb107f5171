//! The solid that a mesh bounds, and its signed distance in the bricks of a shell around it.

use crate::distance::triangles::Scene;
use crate::distance::triangles::search::{self, Query, nearest_to};
use crate::distance::triangles::space::{Block, Nodes, Point};
use crate::distance::triangles::winding::{Closed, Winding};
use crate::exec::{self, Blocks};
use crate::grid::Progress;
use crate::grid::bricks::{Brick, Bricks, signed_brick};
use crate::simd::{each, fast_max, fast_min};
use std::ops::Range;

/// The slices in a slab.
const THICKNESS: usize = 16;

/// Faces that are closer than this, in cells, touch.
const TOUCHING: f64 = 0.01;

/// The lines that look for buried faces are this many cells from the nodes, since one that ran along a face would seem to find some.
const ASIDE: [f64; 3] = [0.0618, 0.0414, 0.0];

/// The triangles give the magnitude of the distance, and `closed` its sign.
pub struct Solid {
    pub(super) nodes: Nodes,
    closed: Closed,
    bounds: [Point; 2],
    vertices: Vec<Point>,
    triangles: Vec<[u32; 3]>,
}

impl Solid {
    pub fn new(Scene { nodes, vertices, .. }: Scene, triangles: Vec<[u32; 3]>) -> Self {
        let mut bounds = [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]];
        for vertex in triangles.as_flattened().iter().map(|&vertex| vertices[vertex as usize]) {
            bounds = [each(|a| fast_min(bounds[0][a], vertex[a])), each(|a| fast_max(bounds[1][a], vertex[a]))];
        }
        Self { nodes, closed: Closed::from_mesh(&vertices, &triangles), bounds, vertices, triangles }
    }

    /// Adds triangles that count for the magnitude alone.
    pub(super) fn add(&mut self, vertices: Vec<Point>, triangles: &[[u32; 3]]) {
        self.triangles.extend(triangles.iter().map(|triangle| triangle.map(|i| i + self.vertices.len() as u32)));
        self.vertices.extend(vertices);
    }

    /// Becomes a mesh that is known to have no holes, and to face one way.
    pub(super) fn replace(&mut self, vertices: Vec<Point>, triangles: Vec<[u32; 3]>) {
        (self.vertices, self.closed, self.triangles) = (vertices, Closed::as_it_is(triangles.clone()), triangles);
    }

    pub fn has_holes(&self) -> bool {
        !self.closed.caps.is_empty()
    }

    /// Whether a line of the grid, along any axis, passes a face that has the solid on both sides.
    pub fn has_buried_faces(&self) -> bool {
        let Self { nodes, vertices, closed, .. } = self;
        let mut found = [false; 3];
        exec::for_each(found.iter_mut().enumerate(), |(turn, found)| {
            let vertices: Vec<Point> = vertices.iter().map(|vertex| each(|axis| vertex[(axis + turn) % 3])).collect();
            let nodes =
                Nodes([0, 1, 2].map(|axis| nodes.0[(axis + turn) % 3].iter().map(|x| x + ASIDE[axis]).collect()));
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

    /// Visits the bricks that have a node whose unsigned distance is in the `shell`, with the layers of each slab. `convert` gets the
    /// signed distances less `distance`, and may drop a brick. The keys count from the first node of the scene.
    pub fn for_each_slab<B: Brick>(
        &self,
        (distance, shell): (f64, [f64; 2]),
        convert: impl Fn(&[f32; 64]) -> Option<B> + Sync,
        (progress, stage): (&mut Progress, [f64; 2]),
        mut visit: impl FnMut(Range<i32>, &mut Bricks<B>),
    ) {
        let (Self { nodes, closed, bounds, vertices, triangles }, shape) = (self, self.nodes.shape());
        let (nearest, winding) =
            exec::join(|| nearest_to(vertices, triangles, nodes), || Winding::new(vertices, closed, nodes, THICKNESS));
        let layers = shape[0].div_ceil(THICKNESS);
        // Sheets that lie on one another have a winding number above a half well beyond themselves, so the solid is cut off at
        // the box around the mesh.
        let is_within =
            |axis: usize, node: usize| (bounds[0][axis] - 0.5..bounds[1][axis] + 0.5).contains(&nodes.0[axis][node]);
        let is_at_edge = |Block { low, high }: &Block| {
            !closed.caps.is_empty()
                && (0..3).any(|axis| !is_within(axis, low[axis]) || !is_within(axis, high[axis] - 1))
        };
        let fill = |layer: usize, sorted: &mut Bricks<B>, found: &mut Bricks<B>| {
            found.clear();
            let winding = winding.layer(layer);
            // Across a hole the sign changes with no triangle near.
            let is_wanted_beyond = &|block: &Block| {
                let grown = Block {
                    low: block.low.map(|i| i.saturating_sub(1)),
                    high: each(|a| shape[a].min(block.high[a] + 1)),
                };
                let meets = |a: usize| {
                    nodes.0[a][grown.low[a]] < bounds[1][a] + 0.5 && nodes.0[a][grown.high[a] - 1] >= bounds[0][a] - 0.5
                };
                distance == 0.0
                    && (0..3).all(meets)
                    && winding.steady(&grown).is_none_or(|turns| turns != 0 && is_at_edge(&grown))
            };
            let add = &mut |block: &Block, brick: &search::Brick| {
                let mut inside = 0u64;
                winding.flip_inside(block, false, |[slice, row], run| {
                    inside ^= ((1 << run.len()) - 1) << (slice % 4 * 16 + row % 4 * 4 + run.start % 4);
                });
                if is_at_edge(block) {
                    let is_kept = |node: &usize| (0..3).all(|a| is_within(a, block.low[a] + (node >> (4 - 2 * a)) % 4));
                    inside &= (0..64).filter(is_kept).fold(0, |bits, node| bits | 1 << node);
                }
                if let Some(brick) = convert(&signed_brick(|row| brick[row], inside, [shell[1], distance])) {
                    found.push(block.low.map(|node| node as i32 / 4), brick);
                }
            };
            let whole = Block {
                low: [layer * THICKNESS, 0, 0],
                high: [shape[0].min((layer + 1) * THICKNESS), shape[1], shape[2]],
            };
            nearest.search(whole, &mut Query { shell, is_wanted_beyond, visit: add });
            sorted.clear();
            Bricks::for_each_in_order(std::slice::from_ref(found), |key, brick| sorted.push(key, *brick));
        };
        Blocks::new(layers, 0).run(
            Bricks::default,
            |_, _| {},
            fill,
            |layer, sorted| {
                visit((layer * THICKNESS / 4) as i32..((layer + 1) * THICKNESS / 4) as i32, sorted);
                progress.update(stage, layer + 1, layers);
            },
        );
    }
}
