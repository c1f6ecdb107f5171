//! The bindings of `isofront_core::distance::triangles` and `isofront_core::offset`.

use crate::host::{Axis, Monitor, Reader, Writer, grid_of};
use isofront_core::distance::triangles::{Scene, Signs, triangle_distance};
use isofront_core::offset::{self, Piece};
use wasm_bindgen::prelude::*;

type Indices = Vec<u32>;

#[wasm_bindgen(typescript_custom_section)]
const PIECES: &str = r#"
export type Indices = Uint32Array;
export interface Pieces { add(positions: Float32Array, indices: Uint32Array): void }
"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Pieces")]
    pub type Pieces;
    #[wasm_bindgen(method)]
    fn add(this: &Pieces, positions: &[f32], indices: &[u32]);
}

record! {
    /// In 2D each triangle is a segment, whose end is given twice.
    Triangles = "Triangles" {
        vertices: usize,
        indices: Indices,
        /// In 2D: the segments that would close the open lines.
        chords: Option<Indices>,
    }
}

record! {
    TriangleOptions = "TriangleOptions" {
        band: f64,
        signed: bool,
        even_odd as evenOdd: bool,
        /// Whether the result is in single precision.
        single_precision as singlePrecision: bool,
    }
}

#[wasm_bindgen(js_name = triangleDistance)]
pub fn distance(
    axes: Vec<Axis>,
    positions: &Reader,
    mesh: &Triangles,
    given: &TriangleOptions,
    mut distance: Writer,
    monitor: &Monitor,
) {
    let (scene, indices, chords) =
        (Scene::read(&grid_of(axes), positions, mesh.vertices()), mesh.indices(), mesh.chords());
    let signs = match &chords {
        _ if !given.signed() => Signs::None,
        Some(chords) => Signs::Lines { chords: chords.as_chunks().0, even_odd: given.even_odd() },
        None => Signs::Mesh,
    };
    let job = (&scene, indices.as_chunks().0, signs);
    monitor.watch(|progress| {
        match given.single_precision() {
            true => triangle_distance::<f32>(job, given.band(), &mut distance, progress),
            false => triangle_distance::<f64>(job, given.band(), &mut distance, progress),
        }
        Ok(())
    });
}

/// `cells` is the distance in cells. The positions of the pieces are in cells from the first node.
#[wasm_bindgen(js_name = offsetMesh)]
pub fn offset_mesh(
    axes: Vec<Axis>,
    positions: &Reader,
    mesh: &Triangles,
    cells: f64,
    pieces: &Pieces,
    monitor: &Monitor,
) {
    let (scene, triangles) =
        (Scene::read(&grid_of(axes), positions, mesh.vertices()), mesh.indices().as_chunks().0.to_vec());
    let add = &mut |piece: &Piece| pieces.add(piece.positions.as_flattened(), piece.triangles.as_flattened());
    monitor.watch(|progress| {
        offset::offset_mesh(scene, triangles, cells, add, progress);
        Ok(())
    });
}
