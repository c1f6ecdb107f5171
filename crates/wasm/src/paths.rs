//! The bindings of travel times from points.

use crate::boundary::Numbers;
use crate::host::{Axis, Monitor, Writer, grid_of};
use crate::travel::Travel;
use isofront_core::distance::LevelSetOptions;
use isofront_core::distance::marching::fast;
use wasm_bindgen::prelude::*;

record! {
    Sources = "Sources" {
        /// Interleaved, and measured from the first node.
        points: Numbers,
        max_time as maxTime: f64,
        /// The least time that the result can hold.
        smallest: f64,
    }
}

#[wasm_bindgen(js_name = travelTimeFrom)]
pub fn travel_time_from(axes: Vec<Axis>, sources: &Sources, travel: &Travel, mut times: Writer, monitor: &Monitor) {
    let common =
        LevelSetOptions { level: 0.0, inside_above: false, band: sources.max_time(), smallest: sources.smallest() };
    let (grid, options) = (grid_of(axes), fast::Options { common, second_order: travel.order() == 2 });
    monitor.watch(|progress| {
        travel.with_medium(|medium| fast::march_from(&grid, &sources.points(), medium, options, &mut times, progress));
        Ok(())
    });
}
