//! The volume, surface and centroid of the inside, to second order.
//!
//! A cut cell is split into simplices (Kuhn's), on which the field is taken as linear. A simplex is then split at the
//! crossing on one of its edges, again and again, until each piece lies on one side.

use super::cells::{Cell, Samples, crossing};
use crate::Error;
use crate::grid::{Grid, Source, nodes_in, ones, runs};
use crate::simd::{dot, each};
use std::f64::consts::TAU;

pub struct Measures {
    pub volume: f64,
    pub surface: f64,
    /// For each axis of the grid. It means nothing if there is no volume.
    pub centroid: [f64; 3],
}

type Vertex = ([f64; 3], f64);

/// The sums so far, in the lattice's units.
struct Sums {
    dimensions: usize,
    /// Each point has the weight `weight[0] + weight[1] · r`, where `r` is its position along the middle axis.
    weight: [f64; 2],
    surface: f64,
    moments: [f64; 3],
    /// The volume in each layer of cells along each axis.
    layers: [Vec<f64>; 3],
}

/// If it is `axisymmetric`, the grid has two long axes, and the first is the distance from the axis of rotation.
pub fn measure(grid: &Grid, field: &dyn Source<f64>, level: f64, axisymmetric: bool) -> Result<Measures, Error> {
    let samples = &Samples::read(grid, field, level)?;
    let (lattice, dimensions) = (&samples.lattice, 3 - samples.first_axis);
    let inner_radius = lattice.axes[1].origin;
    let weight = if axisymmetric { [TAU * inner_radius, TAU] } else { [1.0, 0.0] };
    let layers = [0, 1, 2].map(|axis| vec![0.0; samples.cells(axis)]);
    let mut sums = Sums { dimensions, weight, surface: 0.0, moments: [0.0; 3], layers };
    if dimensions > 0 {
        let rows = nodes_in([0, 1].map(|axis| 0..samples.cells(axis) as i32));
        rows.for_each(|row| sums.add_row(samples, row.map(|index| index as usize)));
    }
    if axisymmetric && inner_radius < lattice.axes[1].width(0) {
        // The first nodes are the centres of cells at the axis. The field is even, and so constant between them and it.
        for column in 0..samples.cells(2) {
            let mut cell = samples.cell([0, 0, column]);
            cell.ends[1] = [-inner_radius, 0.0];
            cell.values.copy_within(0..2, 2);
            sums.add_cell(&cell);
        }
    }

    let volume: f64 = sums.layers[0].iter().sum();
    let mut centroid = [0.0; 3];
    lattice.put_point(&grid.axes, each(|axis| sums.centre(samples, axis, volume)), &mut centroid);
    if axisymmetric {
        centroid[0] = 0.0;
    }
    let scale = lattice.unit.powi(dimensions as i32 + i32::from(axisymmetric));
    Ok(Measures { volume: volume * scale, surface: sums.surface * scale / lattice.unit, centroid })
}

impl Sums {
    #[inline(never)]
    fn add_row(&mut self, samples: &Samples, [slice, row]: [usize; 2]) {
        for word in 0..samples.cells(2).div_ceil(64) {
            let [inside, cut] = samples.classify([slice, row], word);
            for run in runs(&[inside]).map(|run| 64 * word + run.start..64 * word + run.end) {
                self.add_run(samples, [slice, row], run);
            }
            ones(word, cut).for_each(|column| self.add_cell(&samples.cell([slice, row, column])));
        }
    }

    fn add_run(&mut self, samples: &Samples, [slice, row]: [usize; 2], columns: std::ops::Range<usize>) {
        let [[x0, x1], [y0, y1]] = [samples.ends(0, slice), samples.ends(1, row)];
        let extent = |axis: usize, width: f64| if axis < samples.first_axis { 1.0 } else { width };
        let middle = [0.5 * (x0 + x1), 0.5 * (y0 + y1)];
        let section = extent(0, x1 - x0) * extent(1, y1 - y0) * (self.weight[0] + self.weight[1] * middle[1]);
        columns
            .clone()
            .for_each(|column| self.layers[2][column] += section * samples.lattice.axes[2].width(column as i32));
        let [z0, z1] = [samples.ends(2, columns.start)[0], samples.ends(2, columns.end - 1)[1]];
        let (volume, centre) = (section * (z1 - z0), [middle[0], middle[1], 0.5 * (z0 + z1)]);
        self.moments = each(|axis| self.moments[axis] + volume * centre[axis]);
        self.layers[0][slice] += volume;
        self.layers[1][row] += volume;
    }

    #[inline(never)]
    fn add_cell(&mut self, cell: &Cell) {
        const PATHS: [[usize; 4]; 6] =
            [[0, 1, 3, 7], [0, 2, 3, 7], [0, 1, 5, 7], [0, 4, 5, 7], [0, 2, 6, 7], [0, 4, 6, 7]];
        let count = [1, 1, 2, 6][self.dimensions];
        let size: f64 = cell.ends[3 - self.dimensions..].iter().map(|[low, high]| high - low).product();
        let simplex = |path: &[usize; 4]| path.map(|corner| (cell.corner(corner), cell.values[corner]));
        let volume: f64 = PATHS[..count].iter().map(|path| self.add_simplex(simplex(path), size / count as f64)).sum();
        (0..3).for_each(|axis| self.layers[axis][cell.index[axis]] += volume);
    }

    /// Returns the weighted volume inside a simplex of this `size`.
    fn add_simplex(&mut self, all: [Vertex; 4], size: f64) -> f64 {
        let vertices = &all[..=self.dimensions];
        let Some(inner) = vertices.iter().position(|vertex| vertex.1 < 0.0) else { return 0.0 };
        if let Some(outer) = vertices.iter().position(|vertex| vertex.1 > 0.0) {
            let (mut halves, fraction) = ([all; 2], all[inner].1 / (all[inner].1 - all[outer].1));
            halves[0][outer] = (crossing(all[inner], all[outer]), 0.0);
            halves[1][inner] = halves[0][outer];
            return self.add_simplex(halves[0], size * fraction) + self.add_simplex(halves[1], size * (1.0 - fraction));
        }

        let weight = |point: &[f64; 3]| self.weight[0] + self.weight[1] * point[1];
        let (count, total) = (vertices.len() as f64, vertices.iter().map(|vertex| weight(&vertex.0)).sum::<f64>());
        // The integral of a product of two linear functions over a simplex.
        let moment = |axis: usize| vertices.iter().map(|(point, _)| point[axis] * (total + weight(point))).sum::<f64>();
        let moments = each(|axis| self.moments[axis] + size * moment(axis) / (count * (count + 1.0)));
        if vertices.iter().filter(|vertex| vertex.1 < 0.0).count() == 1 {
            let facet: [[f64; 3]; 3] = each(|i| all[(inner + 1 + i) % vertices.len()].0);
            let [u, v]: [[f64; 3]; 2] = each(|i| each(|axis| facet[i + 1][axis] - facet[0][axis]));
            let normal: [f64; 3] = each(|a| u[(a + 1) % 3] * v[(a + 2) % 3] - u[(a + 2) % 3] * v[(a + 1) % 3]);
            let area = match self.dimensions {
                1 => 1.0,
                2 => dot(u, u).sqrt(),
                _ => 0.5 * dot(normal, normal).sqrt(),
            };
            self.surface += area * (total - weight(&all[inner].0)) / (count - 1.0);
        }
        self.moments = moments;
        size * total / count
    }

    /// The centroid along an axis. A periodic one is cut at its emptiest layer, so that a body across the seam is whole.
    fn centre(&self, samples: &Samples, axis: usize, volume: f64) -> f64 {
        let (along, layers) = (&samples.lattice.axes[axis], &self.layers[axis]);
        let centre = self.moments[axis] / volume;
        let least = layers.iter().copied().fold(f64::INFINITY, f64::min);
        let cut =
            layers.iter().position(|&layer| layer <= least * (1.0 + 1e-9)).filter(|_| along.periodic).unwrap_or(0);
        let moved = centre + along.period() * layers[..cut].iter().sum::<f64>() / volume;
        if cut > 0 && moved >= along.period() { moved - along.period() } else { moved }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Axis;

    #[test]
    fn a_corner_cut_off_by_a_plane_is_measured_exactly() {
        let grid = Grid { axes: vec![Axis::uniform(6, 0.0, 0.5, false); 3] };
        let values: Vec<f64> = (0..216).map(|i| 0.5 * f64::from(i / 36 + i / 6 % 6 + i % 6)).collect();
        let (side, found) = (1.7f64, measure(&grid, &values, 1.7, false).unwrap());
        assert!((found.volume - side.powi(3) / 6.0).abs() < 1e-13);
        assert!((found.surface - side * side * 0.75f64.sqrt()).abs() < 1e-13);
        assert!(found.centroid.iter().all(|x| (x - side / 4.0).abs() < 1e-13));
    }
}
