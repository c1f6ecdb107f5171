//! Turns the sites into distances, a layer of slices at a time.
//!
//! Each layer is a block of work that needs nothing of the others: it searches, measures, and finds the faults of slope
//! within itself. The calling thread finds those at the seams, mends them all, and writes the slices out.

use super::RECONSTRUCTED;
use super::limit::{self, Inspector, Lowering};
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
    let lowering_reach = limit::reach(lattice).max(1);
    let margin = lowering_reach as i32 + 1;
    let measured = if axis.periodic { -margin..len + margin } else { 0..len };
    let thickness = Search::<D>::thickness(lattice);
    let layers = cut(axis, measured.clone(), thickness);
    let node_bytes = size_of::<f64>() * if with_points { 1 + D } else { 1 };

    let (search, measurer) = (Search::new(lattice, sites, reach), RowMeasurer::new(lattice, sites, fourth_order));
    let (mut coarse, mut lowering) = (Coarse::new(&search), Lowering::new(lattice));
    let mut at_seams = Inspector::new(lattice, signs, fourth_order);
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
                inspector.prepare(&mut slices[place]);
                if place >= 2 {
                    inspector.inspect(slices, place - 1);
                }
            }
        },
        |block, layer| {
            let (seam, is_last) = (window.0.len(), block + 1 == layers.len());
            window.0.append(&mut layer.slices);
            // A slice is inspected once it has both its neighbours, and has all its caps once they have been inspected too.
            let (all, first) = (window.0.len(), window.numbers().start);
            let (inspected, capped) = if is_last { (all, all) } else { (all - 1, all.saturating_sub(2)) };
            for place in (seam.saturating_sub(1)..inspected).filter(|&place| place <= seam || place == all - 1) {
                at_seams.inspect(&mut window.0, place);
            }
            (seam.saturating_sub(2)..capped).for_each(|place| lowering.take_in(&mut window, first + place as i32));
            for mut slice in window.0.drain(..if is_last { all } else { capped.saturating_sub(lowering_reach) }) {
                if (0..len).contains(&slice.number) {
                    output.write(&mut slice);
                    progress.update([RECONSTRUCTED, 1.0], slice.number as usize + 1, len as usize);
                } else {
                    slice.distances.fill(f64::INFINITY);
                }
                spare.borrow_mut().push(slice);
            }
        },
    );
    output.flush();
}
