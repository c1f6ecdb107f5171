//! The bindings of `isofront_core::geometry`.

use crate::host::{Axis, Monitor, Reader, Writer, grid_of, sinks_of};
use isofront_core::geometry::{self, Values};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(getter_with_clone)]
pub struct Measures {
    pub volume: f64,
    pub surface: f64,
    /// It has a coordinate for each axis.
    pub centroid: Vec<f64>,
}

record! {
    Level = "Level" {
        level: f64,
        /// Whether single precision holds every value of the field.
        singles: bool,
    }
}

impl Level {
    fn values<'a>(&self, field: &'a Reader) -> Values<'a> {
        if self.singles() { Values::Singles(field) } else { Values::Doubles(field) }
    }
}

#[wasm_bindgen]
pub fn measure(axes: Vec<Axis>, field: &Reader, at: &Level, axisymmetric: bool, monitor: &Monitor) -> Option<Measures> {
    let grid = &grid_of(axes);
    let geometry::Measures { volume, surface, centroid } =
        monitor.watch(|_| geometry::measure(grid, at.values(field), at.level(), axisymmetric))?;
    Some(Measures { volume, surface, centroid: centroid[..grid.axes.len()].to_vec() })
}

/// Writes all the positions at once. Returns the triangles, or in 2D the ends of `Mesh::lines`.
#[wasm_bindgen]
pub fn mesh(
    axes: Vec<Axis>,
    field: &Reader,
    at: &Level,
    skip_nan: bool,
    positions: &Writer,
    monitor: &Monitor,
) -> Vec<u32> {
    let grid = &grid_of(axes);
    let mesh = monitor.watch(|_| geometry::mesh(grid, at.values(field), at.level(), skip_nan)).unwrap_or_default();
    if grid.is_3d() {
        positions.write_doubles(0, mesh.positions.as_flattened());
        return mesh.triangles.into_flattened();
    }
    let (points, ends) = mesh.lines();
    positions.write_doubles(0, points.as_flattened());
    ends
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
