//! The bindings of `isofront_core::distance::mask`.

use crate::host::{Axis, Monitor, Reader, Writer, grid_of};
use isofront_core::distance::mask;
use isofront_core::grid::Grid;
use wasm_bindgen::prelude::*;

string_enum!(MaskTarget mirrors mask::Target {
    Faces = "faces",
    Centers = "centers",
});

record! {
    MaskOptions = "MaskOptions" {
        /// Whether the reader is given bytes to fill, which is faster than numbers.
        as_bytes as asBytes: bool,
        label: Option<f64>,
        to: MaskTarget,
        band: f64,
        /// Whether the result is in single precision.
        single_precision as singlePrecision: bool,
    }
}

impl MaskOptions {
    fn voxels<'a>(&self, reader: &'a Reader) -> mask::Voxels<'a> {
        if self.as_bytes() { mask::Voxels::Bytes(reader) } else { mask::Voxels::Numbers(reader) }
    }

    fn for_core(&self) -> mask::Options {
        mask::Options { label: self.label(), target: self.to().into(), band: self.band() }
    }

    fn works_in_single(&self, grid: &Grid) -> bool {
        self.single_precision() && mask::fits_single_precision(grid)
    }
}

#[wasm_bindgen(js_name = maskDistance)]
pub fn mask_distance(axes: Vec<Axis>, voxels: &Reader, given: &MaskOptions, mut distance: Writer, monitor: &Monitor) {
    let (grid, voxels, options) = (grid_of(axes), given.voxels(voxels), given.for_core());
    monitor.watch(|progress| match given.works_in_single(&grid) {
        true => mask::mask_distance::<f32>(&grid, voxels, options, &mut distance, progress),
        false => mask::mask_distance::<f64>(&grid, voxels, options, &mut distance, progress),
    });
}

/// With `closed`, all beyond the grid is outside.
#[wasm_bindgen(js_name = smoothDistance)]
pub fn smooth_distance(
    axes: Vec<Axis>,
    voxels: &Reader,
    given: &MaskOptions,
    closed: bool,
    mut distance: Writer,
    monitor: &Monitor,
) {
    let (grid, voxels, options) = (grid_of(axes), given.voxels(voxels), given.for_core());
    monitor.watch(|progress| mask::smooth_distance(&grid, voxels, (options, closed), &mut distance, progress));
}
