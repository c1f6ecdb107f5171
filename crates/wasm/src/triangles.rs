//! The bindings of `isofront_core::distance::triangles` and `isofront_core::offset`.

use crate::host::{Axis, Monitor, Reader, Writer, grid_of};
use crate::mesh::{Pieces, Triangles};
use isofront_core::distance::triangles::{Scene, Signs, triangle_distance};
use isofront_core::offset;
use wasm_bindgen::prelude::*;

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

/// `cells` is the distance in cells.
#[wasm_bindgen(js_name = offsetMesh)]
pub fn offset_mesh(
    axes: Vec<Axis>,
    positions: &Reader,
    mesh: &Triangles,
    cells: f64,
    pieces: &Pieces,
    monitor: &Monitor,
) {
    let grid = grid_of(axes);
    let (scene, origin) =
        (Scene::read(&grid, positions, mesh.vertices()), [0, 1, 2].map(|axis| grid.axes[axis].origin));
    monitor.watch(|progress| {
        offset::offset_mesh(
            (scene, origin),
            mesh.indices().as_chunks().0.to_vec(),
            cells,
            &mut pieces.sink(),
            progress,
        );
        Ok(())
    });
}
