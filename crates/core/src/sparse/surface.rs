//! The mesh of a level set, and what follows from it.

use super::{LevelSet, Stored, slabs};
use crate::distance::triangles::space::{norm, normal};
use crate::exec::Blocks;
use crate::geometry::cubes::Cases;
use crate::geometry::{CLEARANCE, MeshSink, Piece, Placement, Seams, brick_piece};
use crate::grid::Progress;
use crate::simd::{each, fast_max, fast_min};

/// Meshes each slab, lets any thread turn its piece into something else, and visits those in order.
fn for_each_piece<T: Default + Send>(
    source: Stored,
    [spacing, clearance]: [f64; 2],
    convert: impl Fn(Piece) -> T + Sync,
    mut visit: impl FnMut(&mut T, f64),
) {
    let (slabs, placement) =
        (slabs(&[source.keys]), Placement { origin: [0.0; 3], spacing, clearance, notes_jumps: false });
    // The first use of the table locks it, which the threads must not do.
    Cases::get();
    Blocks::new(slabs.len(), 0).run(
        || (),
        |slab, (bricks, _): &mut (LevelSet, T)| source.read(slabs[slab].start - 1..slabs[slab].end, bricks),
        |slab, (bricks, result), ()| *result = convert(brick_piece(bricks, slabs[slab].clone(), placement)),
        |slab, (_, result)| visit(result, (slab + 1) as f64 / slabs.len() as f64),
    );
}

pub fn to_mesh(source: Stored, spacing: f64, sink: MeshSink, progress: &mut Progress) {
    let mut seams = Seams::default();
    for_each_piece(
        source,
        [spacing, CLEARANCE],
        |piece| piece,
        |piece, done| {
            let shared = seams.join(piece);
            sink(&piece.mesh.positions[shared..], &piece.mesh.triangles);
            progress.reach(done);
        },
    );
}

pub struct Summary {
    pub volume: f64,
    pub surface: f64,
    /// The integral of the position over the volume.
    pub moments: [f64; 3],
    /// They are inside out if there is no surface.
    pub bounds: [[f64; 3]; 2],
}

impl Default for Summary {
    fn default() -> Self {
        Self { volume: 0.0, surface: 0.0, moments: [0.0; 3], bounds: [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]] }
    }
}

impl Summary {
    #[inline(always)]
    fn cover(&mut self, [low, high]: [[f64; 3]; 2]) {
        self.bounds = [each(|a| fast_min(self.bounds[0][a], low[a])), each(|a| fast_max(self.bounds[1][a], high[a]))];
    }

    /// By the divergence theorem. Sums of tetrahedra would lose all their digits far from the origin.
    #[inline(never)]
    fn of(Piece { mesh, .. }: Piece) -> Self {
        let mut sums = Self::default();
        mesh.positions.iter().for_each(|&point| sums.cover([point; 2]));
        for triangle in &mesh.triangles {
            let corners @ [a, b, c] = each(|i| mesh.positions[triangle[i] as usize]);
            let (normal, total): (_, [f64; 3]) = (normal(corners), each(|i| a[i] + b[i] + c[i]));
            sums.surface += 0.5 * norm(normal);
            sums.volume += normal[0] * total[0] * (1.0 / 6.0);
            for i in 0..3 {
                sums.moments[i] +=
                    normal[i] * (total[i] * total[i] + a[i] * a[i] + b[i] * b[i] + c[i] * c[i]) * (1.0 / 48.0);
            }
        }
        sums
    }
}

pub fn summarise(source: Stored) -> Summary {
    let mut all = Summary::default();
    for_each_piece(source, [1.0, 0.0], Summary::of, |own, _| {
        (all.volume, all.surface) = (all.volume + own.volume, all.surface + own.surface);
        all.moments = each(|axis| all.moments[axis] + own.moments[axis]);
        all.cover(own.bounds);
    });
    all
}
