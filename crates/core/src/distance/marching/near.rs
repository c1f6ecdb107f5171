//! The side of every node, and a list of the nodes near the interface, from a narrow band of the default method.

use crate::Error;
use crate::distance::{LevelSetOptions, closest_point};
use crate::grid::signs::Signs;
use crate::grid::{Lattice, Progress, Source};
use crate::simd::{each, fast_max};

pub struct Near<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    field: &'a dyn Source<f64>,
    level: f64,
    pub signs: Signs,
    /// The flat index of each node in the band, in order, and its unsigned distance in the lattice's units.
    pub nodes: Vec<(u32, f64)>,
    /// Their closest points, if asked for.
    pub feet: Vec<[f64; D]>,
}

impl<'a, const D: usize> Near<'a, D> {
    pub fn find(
        lattice: &'a Lattice<D>,
        field: &'a dyn Source<f64>,
        level: f64,
        band: f64,
        with_feet: bool,
    ) -> Result<Self, Error> {
        let row_len = lattice.row_len();
        let (mut signs, mut nodes, mut feet) = (Signs::new(lattice.nodes() / row_len, row_len), Vec::new(), Vec::new());
        let mut keep_distances = |start: usize, distances: &[f64]| {
            for (row, distances) in (start / row_len..).zip(distances.chunks(row_len)) {
                assert!(signs.classify(row, distances).is_ok(), "distances are numbers");
            }
            let within = (start as u32..).zip(distances).filter(|(_, distance)| distance.abs() < band);
            nodes.extend(within.map(|(index, distance)| (index, distance.abs())));
        };
        let mut keep_feet =
            |_, points: &[f64]| feet.extend(points.as_chunks::<D>().0.iter().filter(|point| point[0].is_finite()));
        let common = LevelSetOptions { level, inside_above: false, band, smallest: f64::MIN_POSITIVE };
        closest_point::signed_distance(
            &lattice.as_grid(),
            field,
            closest_point::Options { common, fourth_order: false, slivers: true },
            closest_point::Outputs { distance: &mut keep_distances, points: with_feet.then_some(&mut keep_feet) },
            &mut Progress::new(&|_| {}),
        )?;
        Ok(Self { lattice, field, level, signs, nodes, feet })
    }

    /// See [`Signs::side`].
    #[inline(always)]
    pub fn side(&self, node: [usize; D]) -> f64 {
        self.signs.side(self.lattice, node)
    }

    /// The distance of a node next to the interface, and the direction in which it grows, from the slopes down to its
    /// `open` neighbours. This is first order, exact for a plane, and works on any data.
    #[inline(never)]
    pub fn upwind_distance(&self, node: [usize; D], open: &dyn Fn([usize; D]) -> bool) -> (f64, [f64; D]) {
        let value = |node: [usize; D]| {
            let mut value = [0.0];
            self.field.read(self.lattice.flat_index(node), &mut value);
            value[0] - self.level
        };
        let (own, mut slopes) = (value(node), [0.0f64; D]);
        for step in self.lattice.steps(node).filter(|step| open(step.to)) {
            // Relative to the node's own value, and capped so that squares stay finite.
            let fraction = value(step.to) / own;
            let slope = (1.0 - if fraction.is_nan() { 1.0 } else { fast_max(fraction, -1e100) }) / step.width;
            if slope > slopes[step.axis].abs() {
                slopes[step.axis] = -step.direction * slope;
            }
        }
        let distance = 1.0 / slopes.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
        (distance, each(|axis| slopes[axis] * distance))
    }
}
