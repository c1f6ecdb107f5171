//! The bindings of `isofront_core::distance::coverage`.

use crate::boundary::Numbers;
use crate::host::{Reader, Writer};
use isofront_core::distance::coverage::{self, Image, Pixels};
use isofront_core::grid::Progress;
use isofront_core::simd::each;
use wasm_bindgen::prelude::*;

record! {
    ImageOptions = "ImageOptions" {
        /// The length and the spacing of each of two or three axes.
        shape: Numbers,
        spacing: Numbers,
        /// If the reader is given bytes to fill: how many each pixel has, 1 or 4.
        bytes_per_pixel as bytesPerPixel: Option<usize>,
        /// Otherwise, the number that stands for full coverage.
        full: f64,
        padding: usize,
        band: f64,
    }
}

#[wasm_bindgen(js_name = imageDistance)]
pub fn image_distance(source: &Reader, given: &ImageOptions, mut distance: Writer) {
    let (lengths, widths) = (given.shape(), given.spacing());
    let first_axis = 3 - lengths.len();
    let image = Image {
        pixels: given
            .bytes_per_pixel()
            .map_or(Pixels::Numbers(source, given.full()), |bytes| Pixels::Bytes(source, bytes)),
        shape: each(|axis| if axis < first_axis { 1 } else { lengths[axis - first_axis] as usize }),
        spacing: each(|axis| widths[axis.saturating_sub(first_axis)]),
        first_axis,
        padding: given.padding(),
    };
    coverage::image_distance(&image, given.band(), &mut distance, &mut Progress::new(&|_| {}));
}
