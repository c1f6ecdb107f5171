//! Where a velocity diverges within a cell, as at a point source. A scheme with no limiter is unstable there.

use super::band::{Band, CHUNK};
use crate::grid::Layout;
use crate::simd::{Real, at, fast_max};

/// A source is sharp if the velocity jumps by this fraction of its top speed from one node to the next.
const SHARP: f64 = 0.1;

/// For each chunk, a bit for each quad beside a sharp source. `sides` are the velocity's; see [`super::transport::AdvectingVelocity`].
#[inline(never)]
pub fn find<T: Real>(layout: &Layout, band: &Band, axis: usize, advecting: &[[T; 4]], sides: &[[u64; 2]]) -> Vec<u64> {
    let (mut sources, mut fastest) = (vec![0; sides.len()], None);
    let points_towards = |number: usize, side: usize| at(sides, number / CHUNK)[side] >> (number % CHUNK) & 1 == 1;
    let mut compare = |a: usize, b: usize| {
        if (points_towards(b, 0) && !points_towards(a, 0)) || (points_towards(a, 1) && !points_towards(b, 1)) {
            let top_speed =
                || advecting.as_flattened().iter().fold(0.0, |top, speed| fast_max(top, speed.to_f64().abs()));
            let (limit, lanes) = (SHARP * *fastest.get_or_insert_with(top_speed), [advecting[a], advecting[b]]);
            let (lanes, gap) = (lanes.as_flattened(), if axis == 2 { 1 } else { 4 });
            if (gap..8).any(|lane| (lanes[lane] - lanes[lane - gap]).to_f64() > limit) {
                [a, b].into_iter().for_each(|number| sources[number / CHUNK] |= 1 << (number % CHUNK));
            }
        }
    };

    // The quads are in the order of their places, so a second cursor finds the one that is some way behind each.
    let along = &layout.lattice.axes[axis];
    let (stride, steps) = if axis == 2 { (4, (along.len - 1) / 4) } else { (layout.strides[axis], along.len - 1) };
    for across_seam in [false, true].into_iter().take(1 + usize::from(along.periodic)) {
        let mut behind = 0;
        for (number, quad) in band.quads.iter().enumerate() {
            let wanted = (quad.place as usize).saturating_sub(if across_seam { steps * stride } else { stride });
            while (at(&band.quads, behind).place as usize) < wanted {
                behind += 1;
            }
            if at(&band.quads, behind).place as usize == wanted {
                if across_seam { compare(number, behind) } else { compare(behind, number) }
            }
        }
    }
    sources
}
