//! The WebAssembly bindings: argument passing only. The TypeScript façade is the sole caller, and validates first.

mod allocator;

use isofront_core::Error;
use isofront_core::distance::marching::{fast, schwartz_colella};
use isofront_core::distance::{LevelSetOptions, closest_point, extend, mask, pde};
use isofront_core::grid::{Axis, Grid, Progress, Sink, Source};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const HOST: &str = r#"
export interface Reader { read(start: number, into: Float64Array | Uint8Array): void }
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
    fn read_bytes(this: &Reader, start: usize, into: &mut [u8]);

    #[wasm_bindgen(typescript_type = "Writer")]
    pub type Writer;
    #[wasm_bindgen(method, js_name = write)]
    fn write_doubles(this: &Writer, start: usize, values: &[f64]);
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
    fn watch(&self, job: impl FnOnce(&mut Progress) -> Result<(), Error>) {
        match job(&mut Progress::new(&|fraction| self.progress(fraction))) {
            Ok(()) => {}
            Err(Error::NotANumber(index)) => self.not_a_number(index),
            Err(Error::InfiniteAtInterface(index)) => self.infinite_at_interface(index),
            Err(Error::NotConverged(change)) => self.not_converged(change),
        }
    }
}

/// Each axis is its length, whether it is periodic and whether it is stretched, followed by its coordinates if it is
/// stretched and by its origin and spacing if not.
fn decode_grid(mut numbers: &[f64]) -> Grid {
    let mut axes = Vec::new();
    while let [len, periodic, stretched, rest @ ..] = numbers {
        let (len, stretched) = (*len as usize, *stretched != 0.0);
        let (own, others) = rest.split_at(if stretched { len } else { 2 });
        axes.push(if stretched { Axis::stretched(own) } else { Axis::uniform(len, own[0], own[1], *periodic != 0.0) });
        numbers = others;
    }
    Grid { axes }
}

/// The level, whether the inside is above it, the band, and the smallest result.
fn decode_level_set(numbers: &[f64]) -> LevelSetOptions {
    LevelSetOptions { level: numbers[0], inside_above: numbers[1] != 0.0, band: numbers[2], smallest: numbers[3] }
}

#[wasm_bindgen]
#[expect(clippy::too_many_arguments, reason = "flat arguments cross the boundary without glue objects")]
pub fn relax(
    grid: &[f64],
    field: &Reader,
    level_set: &[f64],
    scheme: &str,
    order: usize,
    iterations: Option<u32>,
    tolerance: Option<f64>,
    single_precision: bool,
    mut distance: Writer,
    monitor: &Monitor,
) {
    let scheme =
        pde::schemes::SCHEMES.iter().find(|known| known.name == scheme).expect("the façade lists the same schemes");
    let (grid, options) =
        (decode_grid(grid), pde::Options { common: decode_level_set(level_set), scheme, order, iterations, tolerance });
    monitor.watch(|progress| {
        if single_precision && pde::fits_single_precision(&grid) {
            pde::signed_distance::<f32>(&grid, field, options, &mut distance, progress)
        } else {
            pde::signed_distance::<f64>(&grid, field, options, &mut distance, progress)
        }
    });
}

#[wasm_bindgen(js_name = closestPoint)]
pub fn closest_point(
    grid: &[f64],
    field: &Reader,
    level_set: &[f64],
    fourth_order: bool,
    mut distance: Writer,
    mut points: Option<Writer>,
    monitor: &Monitor,
) {
    let options = closest_point::Options { common: decode_level_set(level_set), fourth_order };
    let outputs = closest_point::Outputs { distance: &mut distance, points: points.as_mut().map(|writer| writer as _) };
    monitor.watch(|progress| closest_point::signed_distance(&decode_grid(grid), field, options, outputs, progress));
}

/// With no speed, this gives the signed distance.
#[wasm_bindgen(js_name = fastMarch)]
#[expect(clippy::too_many_arguments, reason = "flat arguments cross the boundary without glue objects")]
pub fn fast_march(
    grid: &[f64],
    field: &Reader,
    level_set: &[f64],
    second_order: bool,
    mut result: Writer,
    monitor: &Monitor,
    speed: Option<f64>,
    speeds: Option<Reader>,
    obstacles: Option<Reader>,
) {
    let speed = speed.map(fast::Speed::Constant).or(speeds.as_ref().map(|speeds| fast::Speed::PerNode(speeds)));
    let medium = speed.map(|speed| fast::Medium { speed, obstacles: obstacles.as_ref().map(|reader| reader as _) });
    let options = fast::Options { common: decode_level_set(level_set), second_order };
    monitor.watch(|progress| fast::march(&decode_grid(grid), field, medium, options, &mut result, progress));
}

/// Returns how many nodes got a first value, how many were accepted after that, and how many estimates were made.
#[wasm_bindgen(js_name = schwartzColella)]
#[expect(clippy::too_many_arguments, reason = "flat arguments cross the boundary without glue objects")]
pub fn schwartz_colella(
    grid: &[f64],
    field: &Reader,
    level_set: &[f64],
    start_width: f64,
    start_as_given: bool,
    patch_shape: &[u32],
    mut distance: Writer,
    first_axis: Option<Writer>,
    second_axis: Option<Writer>,
    third_axis: Option<Writer>,
    monitor: &Monitor,
) -> Vec<usize> {
    let start = schwartz_colella::Start { width: start_width, as_given: start_as_given };
    let options = schwartz_colella::Options { common: decode_level_set(level_set), start, patch_shape };
    let (mut writers, mut work) = ([first_axis, second_axis, third_axis], Default::default());
    let mut gradient: Vec<_> = writers.iter_mut().flatten().map(|writer| writer as _).collect();
    monitor.watch(|progress| {
        work = schwartz_colella::signed_distance(
            &decode_grid(grid),
            field,
            options,
            &mut distance,
            &mut gradient,
            progress,
        )?;
        Ok(())
    });
    vec![work.started, work.accepted, work.estimates]
}

#[wasm_bindgen]
pub fn extend(grid: &[f64], field: &Reader, level_set: &[f64], values: &Reader, mut result: Writer, monitor: &Monitor) {
    let options = decode_level_set(level_set);
    monitor.watch(|progress| extend::extend(&decode_grid(grid), field, values, options, &mut result, progress));
}

#[wasm_bindgen(js_name = maskDistance)]
#[expect(clippy::too_many_arguments, reason = "flat arguments cross the boundary without glue objects")]
pub fn mask_distance(
    grid: &[f64],
    voxels: &Reader,
    as_bytes: bool,
    label: Option<f64>,
    to_centers: bool,
    band: f64,
    single_precision: bool,
    mut distance: Writer,
    monitor: &Monitor,
) {
    let grid = decode_grid(grid);
    let voxels = if as_bytes { mask::Voxels::Bytes(voxels) } else { mask::Voxels::Numbers(voxels) };
    let options =
        mask::Options { label, target: if to_centers { mask::Target::Centers } else { mask::Target::Faces }, band };
    monitor.watch(|progress| {
        if single_precision && mask::fits_single_precision(&grid) {
            mask::mask_distance::<f32>(&grid, voxels, options, &mut distance, progress)
        } else {
            mask::mask_distance::<f64>(&grid, voxels, options, &mut distance, progress)
        }
    });
}
