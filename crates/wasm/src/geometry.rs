//! The bindings of `isofront_core::geometry`.

use crate::host::{Monitor, Reader, Writer, decode_grid};
use isofront_core::geometry;
use wasm_bindgen::prelude::*;

/// Returns the volume, the surface and three coordinates of the centroid.
#[wasm_bindgen]
pub fn measure(grid: &[f64], field: &Reader, level: f64, axisymmetric: bool, monitor: &Monitor) -> Vec<f64> {
    let found = monitor.watch(|_| geometry::measure(&decode_grid(grid), field, level, axisymmetric));
    found.map_or_else(Vec::new, |found| [found.volume, found.surface].into_iter().chain(found.centroid).collect())
}

/// Writes all the positions at once, and returns the indices.
#[wasm_bindgen]
pub fn mesh(grid: &[f64], field: &Reader, level: f64, positions: &Writer, monitor: &Monitor) -> Vec<u32> {
    let mesh = monitor.watch(|_| geometry::mesh(&decode_grid(grid), field, level)).unwrap_or_default();
    positions.write_doubles(0, &mesh.positions);
    mesh.indices
}

#[wasm_bindgen]
pub fn normals(
    grid: &[f64],
    field: &Reader,
    x: Option<Writer>,
    y: Option<Writer>,
    z: Option<Writer>,
    monitor: &Monitor,
) {
    let mut writers = [x, y, z];
    let mut sinks: Vec<_> = writers.iter_mut().flatten().map(|writer| writer as _).collect();
    monitor.watch(|_| geometry::normals(&decode_grid(grid), field, &mut sinks));
}

#[wasm_bindgen]
pub fn curvature(grid: &[f64], field: &Reader, mut result: Writer, monitor: &Monitor) {
    monitor.watch(|_| geometry::curvature(&decode_grid(grid), field, &mut result));
}
