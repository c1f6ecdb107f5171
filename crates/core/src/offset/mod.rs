//! Grows or shrinks the solid that a mesh bounds.
//!
//! Distances are found only in the bricks that the new surface passes through, and those are meshed. That is enough where the
//! nearest triangle lies on the solid's boundary. Otherwise the mesh is first rebuilt at a distance of zero, which closes its
//! holes and drops the triangles that are buried in it.

mod solid;

pub use solid::Solid;

use crate::distance::triangles::Scene;
use crate::geometry::{CLEARANCE, MeshSink, Piece, Placement, Seams, brick_piece};
use crate::grid::Progress;
use crate::grid::bricks::{Bricks, places_of};

/// Every corner of a cell that the surface cuts is within this many cells of it. The patch over a hole can be half a
/// cell from where the sign changes.
const SHELL: [f64; 2] = [1.75, 2.3];

/// The fraction of the progress of a call that rebuilding stands for.
const REBUILT: f64 = 0.3;

/// Hands out the pieces of the new mesh, on a lattice whose first node is at `origin`. The scene's cells are cubes, its shape is a
/// multiple of four, and it has three cells to spare around both the solid and the result. `distance` is in cells.
pub fn offset_mesh(
    (scene, origin): (Scene, [f64; 3]),
    triangles: Vec<[u32; 3]>,
    distance: f64,
    sink: MeshSink,
    progress: &mut Progress,
) {
    let placement = Placement { origin, spacing: scene.unit, clearance: CLEARANCE, notes_jumps: false };
    let mut solid = Solid::new(scene, triangles);
    let start = if distance == 0.0 { 0.0 } else { repair(&mut solid, distance > 0.0, progress) };
    let visit = &mut |piece: &Piece, shared: usize| sink(&piece.mesh.positions[shared..], &piece.mesh.triangles);
    march(&solid, distance, placement, visit, (progress, [start, 1.0]));
}

/// Sees to it that the nearest triangle lies on the solid's boundary: for all nodes, or only for those outside. Returns the progress.
pub fn repair(solid: &mut Solid, only_outside: bool, progress: &mut Progress) -> f64 {
    if !solid.has_holes() && (only_outside || !solid.has_buried_faces()) {
        return 0.0;
    }
    let (mut points, mut at_jump, mut rebuilt) = (Vec::new(), Vec::<bool>::new(), Vec::new());
    let keep = &mut |piece: &Piece, shared: usize| {
        points.extend(&piece.mesh.positions[shared..]);
        at_jump.extend(&piece.at_jump[shared..]);
        // To grow, the old triangles stay, since a sheet may have no inside. Only the patches over holes are added.
        let is_kept = |triangle: &&[u32; 3]| !only_outside || triangle.iter().any(|&i| at_jump[i as usize]);
        rebuilt.extend(piece.mesh.triangles.iter().filter(is_kept));
    };
    let origin = solid.nodes.0.each_ref().map(|positions| positions[0]);
    let placement = Placement { origin, spacing: 1.0, clearance: CLEARANCE, notes_jumps: true };
    march(solid, 0.0, placement, keep, (progress, [0.0, REBUILT]));
    if only_outside {
        solid.add(points, &rebuilt)
    } else {
        solid.replace(points, rebuilt)
    }
    REBUILT
}

/// Visits each piece, with the number of the vertices at its start that the piece before has too.
fn march(
    solid: &Solid,
    distance: f64,
    placement: Placement,
    visit: &mut dyn FnMut(&Piece, usize),
    progress: (&mut Progress, [f64; 2]),
) {
    let (mut held, mut seams) = (Bricks::<[f32; 64]>::default(), Seams::default());
    let shell = [distance.abs() - SHELL[0], distance.abs() + SHELL[1]];
    solid.for_each_slab(
        (distance, shell),
        |values| Some(*values),
        progress,
        |layers, new| {
            let done = 0..places_of(&held.keys, layers.start - 1..layers.start).start;
            held.keys.drain(done.clone());
            held.bricks.drain(done);
            held.keys.extend(&new.keys);
            held.bricks.extend(&new.bricks);
            let mut piece = brick_piece(&held, layers, placement);
            let shared = seams.join(&mut piece);
            visit(&piece, shared);
        },
    );
}
