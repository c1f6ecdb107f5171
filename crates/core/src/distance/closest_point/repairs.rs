//! A test for each repair of the method, on the kind of input that needs it. Each fails if its repair is taken out.

use super::*;
use crate::grid::Axis;

const SIDE: usize = 40;

fn nodes() -> impl Iterator<Item = [f64; 2]> {
    (0..SIDE * SIDE).map(|index| [index / SIDE, index % SIDE].map(|node| node as f64))
}

fn redistanced(field: impl FnMut([f64; 2]) -> f64, slivers: bool) -> Vec<f64> {
    let (grid, field) =
        (Grid { axes: vec![Axis::uniform(SIDE, 0.0, 1.0, false); 2] }, nodes().map(field).collect::<Vec<_>>());
    let common = LevelSetOptions { level: 0.0, inside_above: false, band: f64::INFINITY, smallest: 1e-300 };
    let mut result = field.clone();
    let (options, outputs) =
        (Options { common, fourth_order: false, slivers }, Outputs { distance: &mut result, points: None });
    signed_distance(&grid, &field, options, outputs, &mut Progress::new(&|_| {})).unwrap();
    result
}

/// The distance to a right-angled corner, from a point that lies so far beyond its two faces.
fn to_corner([a, b]: [f64; 2]) -> f64 {
    a.max(0.0).hypot(b.max(0.0)) + a.max(b).min(0.0)
}

/// Redistances a field of a corner that is turned by an angle. Returns the largest error in the fan of that corner.
fn error_in_fan([x, y]: [f64; 2], angle: f64, field: fn([f64; 2]) -> f64, slivers: bool) -> f64 {
    let (sin, cos) = angle.sin_cos();
    let beyond = |[i, j]: [f64; 2]| [(i - x) * cos + (j - y) * sin, (j - y) * cos - (i - x) * sin];
    let found = redistanced(|node| field(beyond(node)), slivers);
    let fan = nodes().map(beyond).zip(found).filter(|([a, b], _)| *a > 0.0 && *b > 0.0);
    fan.map(|(beyond, found)| (found - to_corner(beyond)).abs()).fold(0.0, f64::max)
}

#[test]
fn tips_find_the_corner_of_a_distance_field_that_crosses_no_edge() {
    // The nearest crossings are 0.85 of a cell from the corner.
    let error = error_in_fan([19.85, 19.85], 0.0, to_corner, false);
    assert!(error < 0.15, "{error}");
}

#[test]
fn slivers_on_diagonals_find_the_corner_of_a_maximum_of_planes() {
    // The corner lies on the diagonal of a cell, and such a field has no tip.
    let error = error_in_fan([20.45, 20.55], 0.1, |[a, b]| a.max(b), true);
    assert!(error < 0.05, "{error}");
}

#[test]
fn slivers_on_edges_follow_a_thin_wedge_past_its_last_node() {
    // It lies between two rows of nodes, and is narrower than a cell up to x = 17.3.
    let wedge = |[x, y]: [f64; 2]| ((y - 14.5).abs() - 0.1 * (x - 12.3)) / 1f64.hypot(0.1);
    let found = redistanced(wedge, true)[16 * SIDE + 14];
    assert!((found - wedge([16.0, 14.0])).abs() < 0.01, "{found}");
}

/// The steepest slope between neighbours in the distance of some noise, over the pairs on one side or on opposite ones.
fn steepest_in_noise(noise: fn(f64) -> f64, is_across: bool) -> f64 {
    let mut random = crate::random::uniform(3);
    let found = redistanced(|_| noise(random()), true);
    let inner = (SIDE..SIDE * (SIDE - 1)).filter(|index| (1..SIDE - 1).contains(&(index % SIDE)));
    let steps = [(1, 1.0), (SIDE, 1.0), (SIDE - 1, 2f64.sqrt()), (SIDE + 1, 2f64.sqrt())];
    let pairs = inner.flat_map(|index| steps.map(|(step, apart)| (found[index], found[index + step], apart)));
    pairs.filter(|(a, b, _)| (a * b < 0.0) == is_across).map(|(a, b, apart)| (a - b).abs() / apart).fold(0.0, f64::max)
}

#[test]
fn straddles_hold_the_slope_across_a_rough_interface() {
    let slope = steepest_in_noise(|random| random.powi(3) - 0.1, true);
    assert!(slope < 1.081, "{slope}");
}

#[test]
fn lowering_holds_the_slope_beside_a_rough_interface() {
    let slope = steepest_in_noise(|random| random - 0.3, false);
    assert!(slope < 1.081, "{slope}");
}
