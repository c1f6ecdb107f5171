//! Schwartz and Colella's method with its inner settings and counts, for the benchmarks and the paper's tables.

use crate::boundary::Numbers;
use crate::distance::{LevelSet, Outputs};
use crate::host::{Axis, Monitor, Reader, grid_of, sinks_of};
use isofront_core::distance::marching::schwartz_colella::{self, Start};
use wasm_bindgen::prelude::*;

record! {
    /// The settings of Schwartz and Colella's method that the public call keeps to itself.
    MarchOptions = "MarchOptions" {
        level_set as levelSet: LevelSet,
        /// See [`Start`].
        start_width as startWidth: Option<f64>,
        start_as_given as startAsGiven: bool,
        patch_shape as patchShape: Numbers,
    }
}

/// See [`schwartz_colella::Work`].
#[wasm_bindgen]
pub struct MarchCounts {
    pub started: usize,
    pub accepted: usize,
    pub estimates: usize,
}

#[wasm_bindgen(js_name = schwartzColella)]
pub fn schwartz_colella(
    axes: Vec<Axis>,
    field: &Reader,
    given: &MarchOptions,
    outputs: &Outputs,
    monitor: &Monitor,
) -> Option<MarchCounts> {
    let start = given.start_width().map_or(Start::DEFAULT, |width| Start { width, as_given: given.start_as_given() });
    let patch_shape: &Vec<u32> = &given.patch_shape().into_iter().map(|length| length as u32).collect();
    let options = schwartz_colella::Options { common: (&given.level_set()).into(), start, patch_shape };
    let (grid, distance, gradient) = (&grid_of(axes), &mut outputs.distance(), &mut outputs.gradient());
    let schwartz_colella::Work { started, accepted, estimates } = monitor.watch(|progress| {
        schwartz_colella::signed_distance(grid, field, options, distance, &mut sinks_of(gradient), progress)
    })?;
    Some(MarchCounts { started, accepted, estimates })
}
