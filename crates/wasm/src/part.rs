//! One part of a call that is split between workers. See `isofront_core::distance::Round`.
//!
//! Its reader takes the indices of the whole grid, and its writers those from its first slice.

use crate::distance::{decode_level_set, decode_mask};
use crate::host::{Monitor, Reader, Writer, decode_grid};
use isofront_core::distance::marching::schwartz_colella;
use isofront_core::distance::{Round, closest_point, mask};
use isofront_core::grid::Progress;
use wasm_bindgen::prelude::*;

type Rounds = dyn FnMut(&[u64], &mut Progress) -> Round;

#[wasm_bindgen]
pub struct Part(Box<Rounds>);

#[wasm_bindgen(js_name = closestPointHalo)]
pub fn closest_point_halo(grid: &[f64]) -> usize {
    closest_point::halo(&decode_grid(grid))
}

/// `cut` is the part's first slice, the one after its last, and how many slices each part but the last has.
#[wasm_bindgen]
impl Part {
    #[wasm_bindgen(js_name = closestPoint)]
    pub fn closest_point(
        grid: &[f64],
        field: Reader,
        level_set: &[f64],
        fourth_order: bool,
        mut distance: Writer,
        cut: &[usize],
    ) -> Part {
        let options = closest_point::Options { common: decode_level_set(level_set), fourth_order, slivers: true };
        let mut part = closest_point::Part::new(decode_grid(grid), options, cut[0]..cut[1]);
        Self(Box::new(move |heard, progress| part.round(&field, heard, &mut distance, progress)))
    }

    #[wasm_bindgen(js_name = schwartzColella)]
    pub fn schwartz_colella(
        grid: &[f64],
        field: Reader,
        level_set: &[f64],
        mut results: Vec<Writer>,
        cut: &[usize],
    ) -> Part {
        let mut part =
            schwartz_colella::Part::new(decode_grid(grid), decode_level_set(level_set), cut[0]..cut[1], cut[2] as u32);
        Self(Box::new(move |heard, progress| {
            let mut sinks: Vec<_> = results.iter_mut().map(|writer| writer as _).collect();
            part.round(&field, heard, &mut sinks, progress)
        }))
    }

    /// The first round needs the part's own voxels, and the second none.
    #[wasm_bindgen(js_name = maskDistance)]
    pub fn mask_distance(grid: &[f64], voxels: Reader, settings: &[f64], mut distance: Writer, cut: &[usize]) -> Part {
        let (grid, settings, slices, mut packed) = (decode_grid(grid), settings.to_vec(), cut[0]..cut[1], false);
        Self(Box::new(move |heard, progress| {
            let (voxels, options, single_precision) = decode_mask(&grid, &voxels, &settings);
            if !std::mem::replace(&mut packed, true) {
                return mask::pack_slices(&grid, voxels, options, slices.clone()).map(Some);
            }
            let transform = (&grid, heard.to_vec(), options, slices.clone());
            match single_precision {
                true => mask::transform_slices::<f32>(transform, &mut distance, progress),
                false => mask::transform_slices::<f64>(transform, &mut distance, progress),
            }
            Ok(None)
        }))
    }

    /// Returns its next message, or nothing once it has written its results.
    pub fn round(&mut self, heard: &[u64], monitor: &Monitor) -> Option<Vec<u64>> {
        monitor.watch(|progress| self.0(heard, progress)).flatten()
    }
}
