//! The bindings of `isofront_core::distance::labels`.

use crate::host::{Axis, Monitor, Writer, grid_of};
use isofront_core::distance::labels;
use isofront_core::distance::mask::{Target, fits_single_precision};
use isofront_core::grid::{Sink, Source};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const LABELS: &str = r#"
export interface Labels { read(start: number, into: Uint32Array): void; write(start: number, values: Uint32Array): void }
"#;

#[wasm_bindgen]
extern "C" {
    /// Gives a number for the label of each voxel, 0 for the background, and takes that of the nearest label.
    #[wasm_bindgen(typescript_type = "Labels")]
    pub type Labels;
    #[wasm_bindgen(method, js_name = read)]
    fn read_labels(this: &Labels, start: usize, into: &mut [u32]);
    #[wasm_bindgen(method, js_name = write)]
    fn write_labels(this: &Labels, start: usize, values: &[u32]);
}

impl Source<u32> for Labels {
    fn read(&self, start: usize, into: &mut [u32]) {
        self.read_labels(start, into);
    }
}

impl Sink<u32> for &Labels {
    fn write(&mut self, start: usize, values: &[u32]) {
        self.write_labels(start, values);
    }
}

record! {
    LabelOptions = "LabelOptions" {
        to_faces as toFaces: bool,
        band: f64,
        /// Whether the distance is in single precision.
        single_precision as singlePrecision: bool,
    }
}

#[wasm_bindgen(js_name = labelDistance)]
pub fn label_distance(axes: Vec<Axis>, voxels: &Labels, given: &LabelOptions, mut distance: Writer, monitor: &Monitor) {
    let (grid, mut nearest) = (grid_of(axes), voxels);
    let options = (if given.to_faces() { Target::Faces } else { Target::Centers }, given.band());
    monitor.watch(|progress| {
        match given.single_precision() && fits_single_precision(&grid) {
            true => labels::label_distance::<f32>(&grid, voxels, options, (&mut distance, &mut nearest), progress),
            false => labels::label_distance::<f64>(&grid, voxels, options, (&mut distance, &mut nearest), progress),
        }
        Ok(())
    });
}
