//! The bindings of `isofront_core::distance`.

use crate::host::{Monitor, Reader, Writer, decode_grid};
use isofront_core::distance::marching::schwartz_colella::Start;
use isofront_core::distance::marching::{fast, schwartz_colella};
use isofront_core::distance::{LevelSetOptions, closest_point, extend, mask, pde};
use isofront_core::grid::Grid;
use wasm_bindgen::prelude::*;

/// The level, whether the inside is above it, the band, and the smallest result.
pub fn decode_level_set(numbers: &[f64]) -> LevelSetOptions {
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
    let options = closest_point::Options { common: decode_level_set(level_set), fourth_order, slivers: true };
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
    start_width: Option<f64>,
    start_as_given: bool,
    patch_shape: &[u32],
    mut distance: Writer,
    first_axis: Option<Writer>,
    second_axis: Option<Writer>,
    third_axis: Option<Writer>,
    monitor: &Monitor,
) -> Vec<usize> {
    let start = start_width.map_or(Start::USUAL, |width| Start { width, as_given: start_as_given });
    let options = schwartz_colella::Options { common: decode_level_set(level_set), start, patch_shape };
    let (grid, mut writers) = (decode_grid(grid), [first_axis, second_axis, third_axis]);
    let mut gradient: Vec<_> = writers.iter_mut().flatten().map(|writer| writer as _).collect();
    let work = monitor.watch(|progress| {
        schwartz_colella::signed_distance(&grid, field, options, &mut distance, &mut gradient, progress)
    });
    work.map_or_else(Vec::new, |work| vec![work.started, work.accepted, work.estimates])
}

#[wasm_bindgen]
pub fn extend(grid: &[f64], field: &Reader, level_set: &[f64], values: &Reader, mut result: Writer, monitor: &Monitor) {
    let options = decode_level_set(level_set);
    monitor.watch(|progress| extend::extend(&decode_grid(grid), field, values, options, &mut result, progress));
}

/// `settings` are whether the voxels are bytes, the label or NaN, whether to measure to centres, the band, and whether the
/// result is in single precision. Also returns whether the work can be.
pub fn decode_mask<'a>(grid: &Grid, voxels: &'a Reader, settings: &[f64]) -> (mask::Voxels<'a>, mask::Options, bool) {
    let voxels = if settings[0] != 0.0 { mask::Voxels::Bytes(voxels) } else { mask::Voxels::Numbers(voxels) };
    let target = if settings[2] != 0.0 { mask::Target::Centers } else { mask::Target::Faces };
    let options = mask::Options { label: Some(settings[1]).filter(|label| !label.is_nan()), target, band: settings[3] };
    (voxels, options, settings[4] != 0.0 && mask::fits_single_precision(grid))
}

#[wasm_bindgen(js_name = maskDistance)]
pub fn mask_distance(grid: &[f64], voxels: &Reader, settings: &[f64], mut distance: Writer, monitor: &Monitor) {
    let grid = decode_grid(grid);
    let (voxels, options, single_precision) = decode_mask(&grid, voxels, settings);
    monitor.watch(|progress| match single_precision {
        true => mask::mask_distance::<f32>(&grid, voxels, options, &mut distance, progress),
        false => mask::mask_distance::<f64>(&grid, voxels, options, &mut distance, progress),
    });
}
