//! Fronts and geometry on awkward grids. Natively, integer overflow is checked, which it is not in the module.

use isofront_core::distance::{DirectRedistancer, Method};
use isofront_core::front::{self, Given, Integrator, Motion, MotionKind, SchemeName};
use isofront_core::geometry;
use isofront_core::grid::{Axis, Grid};

#[test]
fn a_front_that_goes_once_around_a_periodic_axis_keeps_its_volume() {
    for shape in [&[41][..], &[2, 38], &[39, 1, 5], &[3, 40, 7]] {
        let long = shape.iter().position(|&len| len > 30).unwrap();
        let axes = shape.iter().enumerate().map(|(a, &len)| Axis::uniform(len, 0.0, 1.0, a == long || len == 2));
        let (grid, stride) = (Grid { axes: axes.collect() }, shape[long + 1..].iter().product::<usize>());
        let slab = |index: usize| ((index / stride % shape[long]) as f64 - 19.3).abs() - 9.0;
        let mut values: Vec<f64> = (0..shape.iter().product()).map(slab).collect();
        let before = geometry::measure(&grid, geometry::Values::Doubles(&values), 0.0, false).unwrap().volume;

        let options = front::Options { band: 6.0, may_redistance: true, integrator: Integrator::Rk2 };
        let mut front = front::new::<f32>(&grid, &values, options, Box::new(DirectRedistancer)).unwrap();
        let velocity = std::array::from_fn(|axis| if axis == long { Given::Constant(-1.0) } else { Given::Nothing });
        front.set_motion(Motion { velocity, normal_speed: Given::Callback, curvature: 0.01 }, SchemeName::Eno5);
        for step in 0..2 * shape[long] {
            for stage in 0..2 {
                front.prepare();
                let points = front.query_points(MotionKind::NormalSpeed).len() / shape.len();
                front.set_values(MotionKind::NormalSpeed, &vec![0.0; points]);
                front.advance(0.5, stage);
            }
            assert!(front.accept(0.5));
            if step % 10 == 0 {
                front.redistance(Method::closest_point(4)).unwrap();
            }
        }
        front.write(&mut values);
        let after = geometry::measure(&grid, geometry::Values::Doubles(&values), 0.0, false).unwrap();
        assert!((after.volume / before - 1.0).abs() < 1e-3, "{shape:?}");
        assert!((after.centroid[long] - 19.3).abs() < 0.05, "{shape:?}");
    }
}
