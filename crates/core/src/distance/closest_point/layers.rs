//! Turns the sites into distances, a layer of slices at a time.
//!
//! Each layer is a block of work that needs nothing of the others: it searches, measures, and finds the faults of slope
//! within itself. The calling thread finds those at the seams, mends them all, and writes the slices out.

use super::RECONSTRUCTED;
use super::limit::{self, Inspector, Limiter};
use super::measure::RowMeasurer;
use super::output::Output;
use super::search::{Coarse, Level, Nearest, Search};
use super::slice::{Slice, Window};
use super::surface::Sites;
use crate::exec::Blocks;
use crate::grid::signs::Signs;
use crate::grid::{Axis, Lattice, Progress};
use std::cell::RefCell;
use std::ops::Range;

#[derive(Default)]
struct Layer<const D: usize> {
    coarse: Level<D>,
    slices: Vec<Slice<D>>,
}

/// Cuts some slices at each multiple of `thickness`, counted from the start of each period.
#[inline(never)]
fn cut(axis: &Axis, mut slices: Range<i32>, thickness: usize) -> Vec<Range<i32>> {
    let mut layers = Vec::new();
    while !slices.is_empty() {
        let stored = axis.stored(slices.start);
        let len = (thickness - stored % thickness).min(axis.len - stored).min(slices.len()) as i32;
        layers.push(slices.start..slices.start + len);
        slices.start += len;
    }
    layers
}

/// Sites further than `reach` from a node may be overlooked.
#[inline(never)]
pub fn run<const D: usize>(
    lattice: &Lattice<D>,
    (sites, signs): (&Sites<D>, &Signs),
    reach: f64,
    fourth_order: bool,
    mut output: Output<D>,
    progress: &mut Progress,
) {
    let (axis, len, with_points) = (&lattice.axes[0], lattice.slices() as i32, output.wants_points());
    // The slices across a periodic seam are measured too, because they can lower the others.
    let margin = limit::reach(lattice) as i32 + 1;
    let measured = if axis.periodic { -margin..len + margin } else { 0..len };
    let thickness = Search::<D>::thickness(lattice);
    let layers = cut(axis, measured.clone(), thickness);
    let node_bytes = size_of::<f64>() * if with_points { 1 + D } else { 1 };

    let (search, measurer) = (Search::new(lattice, sites, reach), RowMeasurer::new(lattice, sites, fourth_order));
    let (mut coarse, mut limiter) = (Coarse::new(&search), Limiter::new(lattice, signs, fourth_order));
    let (mut window, spare) = (Window::default(), RefCell::new(Vec::new()));
    Blocks::new(layers.len(), (thickness * lattice.slice_len()).saturating_mul(node_bytes)).run(
        || (Nearest::new(&search), measurer.scratch(), Inspector::new(lattice, signs, fourth_order)),
        |block, layer: &mut Layer<D>| {
            layer.coarse.follow(coarse.move_to(axis.stored(layers[block].start)));
            layer.slices.extend(layers[block].clone().map_while(|_| spare.borrow_mut().pop()));
        },
        |block, Layer { coarse, slices }, (nearest, near_pairs, inspector)| {
            slices.resize_with(layers[block].len(), || Slice::new(lattice, with_points));
            for (place, number) in layers[block].clone().enumerate() {
                nearest.move_to(axis.stored(number), coarse);
                slices[place].number = number;
                measurer.measure(nearest, &mut slices[place], near_pairs);
                inspector.inspect_last(&mut slices[..=place]);
            }
        },
        |_, layer| {
            for (place, slice) in layer.slices.drain(..).enumerate() {
                let is_last = slice.number == measured.end - 1;
                limiter.add(&mut window, slice, place, is_last);
                let kept = if is_last { 0 } else { margin as usize + 1 };
                while window.0.len() > kept
                    && let Some(mut oldest) = window.0.pop_front()
                {
                    if (0..len).contains(&oldest.number) {
                        output.write(&mut oldest);
                        progress.update([RECONSTRUCTED, 1.0], oldest.number as usize + 1, len as usize);
                    } else {
                        oldest.distances.fill(f64::INFINITY);
                    }
                    spare.borrow_mut().push(oldest);
                }
            }
        },
    );
    output.flush();
}
