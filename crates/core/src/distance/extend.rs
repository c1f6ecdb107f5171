//! Carries values from the interface along its normals.
//!
//! The result `f` solves `∇f · ∇d = 0`, where `d` is the distance. Its characteristics are the straight lines to the
//! closest points, so each node takes the value at its closest point, and nothing is smeared on the way as it is by
//! marching. The closest points are those of the fourth-order method: second order's can lie a cell to the side.
//! Interpolation is multilinear, which makes the result second order and keeps it within the range of the values.

use super::{LevelSetOptions, closest_point};
use crate::Error;
use crate::grid::{Grid, Lattice, Progress, Sink, Source};
use crate::simd::{each, hoisted, load, store};
use crate::stencil::{PlainSampler, multilinear};
use wide::f64x2;

/// Writes the value at each node's closest point. A node with none within `band` keeps its own.
pub fn extend(
    grid: &Grid,
    field: &dyn Source<f64>,
    values: &dyn Source<f64>,
    options: LevelSetOptions,
    sink: &mut dyn Sink<f64>,
    progress: &mut Progress,
) -> Result<(), Error> {
    let run = if grid.is_3d() { run::<3> } else { run::<2> };
    run(grid, field, values, options, sink, progress)
}

fn run<const D: usize>(
    grid: &Grid,
    field: &dyn Source<f64>,
    source: &dyn Source<f64>,
    options: LevelSetOptions,
    sink: &mut dyn Sink<f64>,
    progress: &mut Progress,
) -> Result<(), Error> {
    let lattice = &Lattice::<D>::new(grid);
    let mut values = vec![0.0; lattice.nodes()];
    source.read(0, &mut values);
    let mut results = Vec::new();
    let sampler = PlainSampler::new(lattice, &values);
    let mut look_up = |start: usize, points: &[f64]| {
        let points = points.as_chunks::<D>().0;
        results.clear();
        results.extend_from_slice(&values[start / D..][..points.len()]);
        let done = sampler.as_ref().map_or(0, |sampler| sample_pairs(sampler, points, &mut results));
        for (&point, result) in
            points[done..].iter().zip(&mut results[done..]).filter(|(point, _)| point[0].is_finite())
        {
            *result = multilinear(lattice, point, |node| values[lattice.flat_index(node)]);
        }
        sink.write(start / D, &results);
    };
    let common = LevelSetOptions { band: options.band / lattice.unit, ..options };
    let outputs = closest_point::Outputs { distance: &mut |_, _: &[f64]| {}, points: Some(&mut look_up) };
    let options = closest_point::Options { common, fourth_order: true, slivers: true };
    closest_point::signed_distance(&lattice.as_grid(), field, options, outputs, progress)
}

/// Replaces the results of the points that are finite, two at a time. Returns how many points that covers.
#[inline(never)]
fn sample_pairs<const D: usize>(sampler: &PlainSampler<D>, points: &[[f64; D]], results: &mut [f64]) -> usize {
    let (pairs, infinity) = (points.as_chunks::<2>().0, hoisted(f64::INFINITY));
    for (pair, [first, second]) in pairs.iter().enumerate() {
        let points: [f64x2; D] = each(|axis| f64x2::from_array([first[axis], second[axis]]));
        let finite = points[0].simd_lt(infinity);
        if finite.any() {
            store(results, 2 * pair, finite.select(sampler.at(points), load(results, 2 * pair)));
        }
    }
    2 * pairs.len()
}
