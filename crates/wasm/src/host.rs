//! The objects through which the façade passes grids, arrays and errors.

use crate::boundary::Numbers;
use isofront_core::Error;
use isofront_core::grid::{self, Grid, Progress, Sink, Source};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const HOST: &str = r#"
export interface Reader { read(start: number, into: Float64Array | Float32Array | Uint8Array): void }
export interface Writer { write(start: number, values: Float64Array | Float32Array): void }
export interface Monitor {
  progress(fraction: number): void;
  notANumber(index: number): void;
  infiniteAtInterface(index: number): void;
  notConverged(change: number): void;
}
"#;

// An exception from any of these unwinds through the module without running destructors. The façade then discards
// the instance.
#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Reader")]
    pub type Reader;
    #[wasm_bindgen(method, js_name = read)]
    fn read_numbers(this: &Reader, start: usize, into: &mut [f64]);
    #[wasm_bindgen(method, js_name = read)]
    fn read_singles(this: &Reader, start: usize, into: &mut [f32]);
    #[wasm_bindgen(method, js_name = read)]
    fn read_bytes(this: &Reader, start: usize, into: &mut [u8]);

    #[wasm_bindgen(typescript_type = "Writer")]
    pub type Writer;
    #[wasm_bindgen(method, js_name = write)]
    pub fn write_doubles(this: &Writer, start: usize, values: &[f64]);
    #[wasm_bindgen(method, js_name = write)]
    fn write_singles(this: &Writer, start: usize, values: &[f32]);

    #[wasm_bindgen(typescript_type = "Monitor")]
    pub type Monitor;
    #[wasm_bindgen(method)]
    fn progress(this: &Monitor, fraction: f64);
    #[wasm_bindgen(method, js_name = notANumber)]
    fn not_a_number(this: &Monitor, index: usize);
    #[wasm_bindgen(method, js_name = infiniteAtInterface)]
    fn infinite_at_interface(this: &Monitor, index: usize);
    #[wasm_bindgen(method, js_name = notConverged)]
    fn not_converged(this: &Monitor, change: f64);
}

impl Source<f64> for Reader {
    fn read(&self, start: usize, into: &mut [f64]) {
        self.read_numbers(start, into);
    }
}

impl Source<f32> for Reader {
    fn read(&self, start: usize, into: &mut [f32]) {
        self.read_singles(start, into);
    }
}

impl Source<u8> for Reader {
    fn read(&self, start: usize, into: &mut [u8]) {
        self.read_bytes(start, into);
    }
}

impl Sink<f64> for Writer {
    fn write(&mut self, start: usize, values: &[f64]) {
        self.write_doubles(start, values);
    }
}

impl Sink<f32> for Writer {
    fn write(&mut self, start: usize, values: &[f32]) {
        self.write_singles(start, values);
    }
}

impl Monitor {
    /// Runs a job, and reports its progress and its error.
    pub fn watch<T>(&self, job: impl FnOnce(&mut Progress) -> Result<T, Error>) -> Option<T> {
        match job(&mut Progress::new(&|fraction| self.progress(fraction))) {
            Ok(result) => return Some(result),
            Err(Error::NotANumber(index)) => self.not_a_number(index),
            Err(Error::InfiniteAtInterface(index)) => self.infinite_at_interface(index),
            Err(Error::NotConverged(change)) => self.not_converged(change),
        }
        None
    }
}

record! {
    Axis = "Axis" {
        length: usize,
        periodic: bool,
        origin: f64,
        spacing: f64,
        /// The positions of the nodes of a stretched axis. They take the place of the origin and the spacing.
        coordinates: Option<Numbers>,
    }
}

pub fn grid_of(axes: Vec<Axis>) -> Grid {
    let convert = |axis: &Axis| match axis.coordinates() {
        Some(coordinates) => grid::Axis::stretched(&coordinates),
        None => grid::Axis::uniform(axis.length(), axis.origin(), axis.spacing(), axis.periodic()),
    };
    Grid { axes: axes.iter().map(convert).collect() }
}

pub fn sinks_of(writers: &mut [Writer]) -> Vec<&mut dyn Sink<f64>> {
    writers.iter_mut().map(|writer| writer as _).collect()
}
