//! The bindings of `isofront_core::geometry`.

use crate::host::{Axis, Monitor, Reader, Writer, grid_of, sinks_of};
use isofront_core::geometry;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(getter_with_clone)]
pub struct Measures {
    pub volume: f64,
    pub surface: f64,
    /// It has a coordinate for each axis.
    pub centroid: Vec<f64>,
}

#[wasm_bindgen]
pub fn measure(axes: Vec<Axis>, field: &Reader, level: f64, axisymmetric: bool, monitor: &Monitor) -> Option<Measures> {
    let grid = &grid_of(axes);
    let geometry::Measures { volume, surface, centroid } =
        monitor.watch(|_| geometry::measure(grid, field, level, axisymmetric))?;
    Some(Measures { volume, surface, centroid: centroid[..grid.axes.len()].to_vec() })
}

/// Writes all the positions at once, and returns the indices.
#[wasm_bindgen]
pub fn mesh(axes: Vec<Axis>, field: &Reader, level: f64, positions: &Writer, monitor: &Monitor) -> Vec<u32> {
    let mesh = monitor.watch(|_| geometry::mesh(&grid_of(axes), field, level)).unwrap_or_default();
    positions.write_doubles(0, &mesh.positions);
    mesh.indices
}

/// Takes a writer for each axis.
#[wasm_bindgen]
pub fn normals(axes: Vec<Axis>, field: &Reader, mut components: Vec<Writer>, monitor: &Monitor) {
    monitor.watch(|_| geometry::normals(&grid_of(axes), field, &mut sinks_of(&mut components)));
}

#[wasm_bindgen]
pub fn curvature(axes: Vec<Axis>, field: &Reader, mut result: Writer, monitor: &Monitor) {
    monitor.watch(|_| geometry::curvature(&grid_of(axes), field, &mut result));
}
