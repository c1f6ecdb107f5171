//! The distance kernels against brute force. Natively, integer overflow is checked too, which it is not in the module.

use isofront_core::distance::marching::{fast, schwartz_colella};
use isofront_core::distance::pde::schemes::SchemeName;
use isofront_core::distance::{LevelSetOptions, closest_point, mask, pde};
use isofront_core::grid::{Axis, Grid, Progress};

struct Random(u64);

impl Random {
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[(self.next() * choices.len() as f64) as usize]
    }

    /// A grid, a band, and ones with a few zeros.
    fn case(&mut self) -> (Grid, f64, Vec<f64>) {
        let longest: &[f64] = self.pick(&[&[200.0][..], &[30.0, 70.0], &[12.0, 12.0, 12.0], &[40.0, 3.0, 20.0]]);
        let axis = |&most: &f64| {
            Axis::uniform(1 + (self.next() * most) as usize, 0.0, self.pick(&[1.0, 0.3, 4.0]), self.next() < 0.3)
        };
        let grid = Grid { axes: longest.iter().map(axis).collect() };
        let values =
            (0..grid.axes.iter().map(|axis| axis.len).product()).map(|_| f64::from(self.next() > 0.02)).collect();
        (grid, self.pick(&[f64::INFINITY, 0.8, 5.0]), values)
    }
}

/// The distance from a node to the nearest zero, up to the band.
fn nearest_zero(grid: &Grid, values: &[f64], node: usize, band: f64) -> f64 {
    let distance = |other: usize| {
        let (mut a, mut b, mut squared) = (node, other, 0.0);
        for axis in grid.axes.iter().rev() {
            let cells = (a % axis.len).abs_diff(b % axis.len);
            let cells = if axis.periodic { cells.min(axis.len - cells) } else { cells };
            (a, b, squared) = (a / axis.len, b / axis.len, squared + (cells as f64 * axis.width(0)).powi(2));
        }
        f64::sqrt(squared)
    };
    (0..values.len()).filter(|&other| values[other] == 0.0).map(distance).fold(band, f64::min)
}

fn common(band: f64) -> LevelSetOptions {
    LevelSetOptions { level: 0.0, inside_above: false, band, smallest: 1e-300 }
}

fn level_set_distance(grid: &Grid, values: &Vec<f64>, band: f64, fourth_order: bool) -> Vec<f64> {
    let mut distance = vec![f64::NAN; values.len()];
    let options = closest_point::Options { common: common(band), fourth_order, slivers: true };
    let outputs = closest_point::Outputs { distance: &mut distance, points: None };
    closest_point::signed_distance(grid, values, options, outputs, &mut Progress::new(&|_| {})).unwrap();
    distance
}

#[test]
fn both_kernels_find_the_nearest_zero() {
    let mut random = Random(1);
    for case in 0..300 {
        let (grid, band, values) = random.case();
        let mut of_mask = vec![f64::NAN; values.len()];
        let options = mask::Options { label: Some(0.0), target: mask::Target::Centers, band };
        mask::mask_distance(&grid, mask::Voxels::Numbers(&values), options, &mut of_mask, &mut Progress::new(&|_| {}))
            .unwrap();
        for found in [of_mask, level_set_distance(&grid, &values, band, false)] {
            for node in (0..values.len()).filter(|&node| values[node] != 0.0) {
                let expected = nearest_zero(&grid, &values, node, band);
                assert!(found[node] == expected || (found[node] - expected).abs() < 1e-10, "case {case}, node {node}");
            }
        }
    }
}

#[test]
fn smooth_and_rough_fields_keep_their_signs() {
    let mut random = Random(2);
    for case in 0..300 {
        let (grid, band, values) = random.case();
        let (noise, row_len) = (random.pick(&[0.0, 2.0]), grid.axes[grid.axes.len() - 1].len);
        let wave = |i: usize| (0.3 * (i % row_len) as f64).sin() + (0.02 * (i / row_len) as f64).sin() - 0.3;
        let values: Vec<f64> = (0..values.len()).map(|i| wave(i) + noise * (random.next() - 0.5)).collect();
        let found = level_set_distance(&grid, &values, band, case % 2 == 0);
        assert!(found.iter().zip(&values).all(|(distance, value)| distance * value > 0.0), "case {case}");
    }
}

#[test]
fn every_scheme_gives_numbers_on_any_grid() {
    let mut random = Random(3);
    for (case, &name) in SchemeName::ALL.iter().cycle().take(360).enumerate() {
        let (grid, band, values) = random.case();
        let values: Vec<f64> = values.iter().map(|one| one * (random.next() - 0.05)).collect();
        let (order, iterations) =
            (if name == SchemeName::DupontLiu { 1 } else { random.pick(&[1, 2]) }, random.pick(&[None, Some(5)]));
        let options = pde::Options { common: common(band), scheme: name.scheme(), order, iterations, tolerance: None };
        let mut found = vec![f64::NAN; values.len()];
        let result = pde::signed_distance(&grid, &values, options, &mut found, &mut Progress::new(&|_| {}));
        assert!(
            result.is_ok() && found.iter().all(|distance| distance.abs() <= band),
            "case {case}, {name:?}: {result:?}"
        );
    }
}

#[test]
fn both_marches_keep_signs_on_any_grid() {
    let mut random = Random(4);
    for case in 0..200 {
        let (grid, band, values) = random.case();
        let values: Vec<f64> = values.iter().map(|one| one * (random.next() - 0.01)).collect();
        let (mut found, progress) = ([(); 2].map(|()| vec![f64::NAN; values.len()]), &mut Progress::new(&|_| {}));
        let options = fast::Options { common: common(band), second_order: case % 2 == 0 };
        fast::march(&grid, &values, None, options, &mut found[0], progress).unwrap();

        let axes = grid.axes.iter().map(|axis| Axis::uniform(axis.len, 0.0, 1.0, axis.periodic)).collect();
        let start = schwartz_colella::Start::DEFAULT;
        let options = schwartz_colella::Options { common: common(band), start, patch_shape: &[7, 5, 9] };
        schwartz_colella::signed_distance(&Grid { axes }, &values, options, &mut found[1], &mut [], progress).unwrap();
        for found in found {
            assert!(found.iter().zip(&values).all(|(a, b)| a.partial_cmp(&0.0) == b.partial_cmp(&0.0)), "case {case}");
        }
    }
}
