//! The bindings of `isofront_core::distance`, for level sets.

use crate::host::{Axis, Monitor, Reader, Writer, grid_of, sinks_of};
use crate::method::Method;
use crate::travel::Travel;
use isofront_core::distance::marching::schwartz_colella::Start;
use isofront_core::distance::marching::{fast, schwartz_colella};
use isofront_core::distance::{self, DirectRedistancer, MethodName, Redistancer, closest_point, extend, pde};
use wasm_bindgen::prelude::*;

record! {
    /// See [`distance::LevelSetOptions`].
    LevelSet = "LevelSet" {
        level: f64,
        inside_above as insideAbove: bool,
        band: f64,
        smallest: f64,
    }
}

impl From<&LevelSet> for distance::LevelSetOptions {
    fn from(given: &LevelSet) -> Self {
        Self {
            level: given.level(),
            inside_above: given.inside_above(),
            band: given.band(),
            smallest: given.smallest(),
        }
    }
}

record! {
    SignedOptions = "SignedOptions" {
        level_set as levelSet: LevelSet,
        method: Method,
        /// For a PDE scheme: the change that counts as steady, and whether it may work in single precision.
        tolerance: Option<f64>,
        works_in_single as worksInSingle: bool,
    }
}

record! {
    Outputs = "Outputs" {
        distance: Writer,
        /// Only the default method writes closest points.
        points: Option<Writer>,
        /// Only Schwartz and Colella's method writes a gradient. This is empty, or has a writer for each axis.
        gradient: Vec<Writer>,
    }
}

#[wasm_bindgen(js_name = signedDistance)]
pub fn signed_distance(axes: Vec<Axis>, field: &Reader, options: &SignedOptions, outputs: &Outputs, monitor: &Monitor) {
    let distance::Method { name, order, iterations } = (&options.method()).into();
    let (grid, common, distance) = (&grid_of(axes), (&options.level_set()).into(), &mut outputs.distance());
    monitor.watch(|progress| match name {
        MethodName::ClosestPoint => {
            let mut points = outputs.points();
            let outputs = closest_point::Outputs { distance, points: points.as_mut().map(|writer| writer as _) };
            let options = closest_point::Options { common, fourth_order: order == 4, slivers: true };
            closest_point::signed_distance(grid, field, options, outputs, progress)
        }
        MethodName::FastMarching => {
            fast::march(grid, field, None, fast::Options { common, second_order: order == 2 }, distance, progress)
        }
        MethodName::SchwartzColella => {
            let options = schwartz_colella::Options { common, start: Start::DEFAULT, patch_shape: &[] };
            let gradient = &mut outputs.gradient();
            schwartz_colella::signed_distance(grid, field, options, distance, &mut sinks_of(gradient), progress)
                .map(drop)
        }
        MethodName::Pde(name) => {
            let pde = pde::Options { common, scheme: name.scheme(), order, iterations, tolerance: options.tolerance() };
            if options.works_in_single() && pde::fits_single_precision(grid) {
                pde::signed_distance::<f32>(grid, field, pde, distance, progress)
            } else {
                pde::signed_distance::<f64>(grid, field, pde, distance, progress)
            }
        }
    });
}

/// Does the redistancing that a front or a flow has asked for.
#[wasm_bindgen]
pub fn redistance(
    axes: Vec<Axis>,
    field: &Reader,
    level_set: &LevelSet,
    method: &Method,
    mut distance: Writer,
    monitor: &Monitor,
) {
    let grid = &grid_of(axes);
    monitor.watch(|_| DirectRedistancer.redistance(method.into(), grid, field, level_set.into(), &mut distance));
}

/// The band of the level set is the latest time.
#[wasm_bindgen(js_name = travelTime)]
pub fn travel_time(
    axes: Vec<Axis>,
    field: &Reader,
    level_set: &LevelSet,
    travel: &Travel,
    mut times: Writer,
    monitor: &Monitor,
) {
    let (grid, options) =
        (grid_of(axes), fast::Options { common: level_set.into(), second_order: travel.order() == 2 });
    monitor.watch(|progress| {
        travel.with_medium(|medium| fast::march(&grid, field, Some(medium), options, &mut times, progress))
    });
}

#[wasm_bindgen]
pub fn extend(
    axes: Vec<Axis>,
    field: &Reader,
    level_set: &LevelSet,
    values: &Reader,
    mut result: Writer,
    monitor: &Monitor,
) {
    monitor.watch(|progress| extend::extend(&grid_of(axes), field, values, level_set.into(), &mut result, progress));
}
