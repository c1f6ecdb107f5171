//! Takes the false compression out of the cells that a solid cuts.
//!
//! The stress `2μD` resists a divergence, and its plain differences find one in a cut cell even if the flow through the open shares of
//! its faces has none. That would be a friction of first order along a slanting wall.

use crate::flow::domain::Domain;
use crate::flow::grid::mesh::{Index, for_each_index, moved};
use crate::simd::{at, at_mut};

/// A cell, and for each of its faces: the place in a vector, and the weight in the plain divergence.
struct CutCell {
    place: usize,
    faces: [(usize, f32); 6],
}

pub struct CutCells {
    cells: Vec<CutCell>,
    /// How much of `2μ` times the squared divergence can go, if the energy of a cell is to stay positive.
    share: f32,
}

impl CutCells {
    pub fn new(domain: &Domain) -> Self {
        let (mesh, mut cells) = (&domain.mesh, Vec::new());
        let mut list = |cell: Index| {
            let face = |axis: usize, side: usize| moved(cell, axis, side as i32);
            if domain.cells[mesh.place(cell)] > 0.0
                && mesh.sides().any(|(axis, side)| domain.aperture(axis, face(axis, side)) < 1.0)
            {
                let mut faces = [(0, 0.0); 6];
                for (slot, (axis, side)) in faces.iter_mut().zip(mesh.sides()) {
                    let [radius, middle] = [if axis == 0 { side as f64 } else { 0.5 }, 0.5]
                        .map(|by| domain.radius(f64::from(cell[0]) + by));
                    let own = if domain.periodic[axis] { domain.mirrored(face(axis, side)) } else { face(axis, side) };
                    *slot = (
                        axis * mesh.size + mesh.place(own),
                        ((2.0 * side as f64 - 1.0) * radius / middle / domain.spacing[axis]) as f32,
                    );
                }
                cells.push(CutCell { place: mesh.place(cell), faces });
            }
        };
        domain.solid.iter().for_each(|_| for_each_index(mesh.indices(0), &mut list));
        Self { cells, share: if mesh.dimensions == 3 || domain.axisymmetric { 1.0 / 3.0 } else { 0.5 } }
    }

    /// Corrects the `product` of the viscous matrix, times `factor`, with a vector. `normal` is twice the viscosity of the cells.
    #[inline(never)]
    pub fn relieve(
        &self,
        normal: &[f32],
        vector: &[f32],
        factor: f32,
        is_wanted: &dyn Fn(usize) -> bool,
        product: &mut [f32],
    ) {
        for CutCell { place, faces } in &self.cells {
            let divergence: f32 = faces.iter().map(|&(face, weight)| weight * at(vector, face)).sum();
            let stress = factor * self.share * at(normal, *place) * divergence;
            faces
                .iter()
                .filter(|(face, _)| is_wanted(*face))
                .for_each(|&(face, weight)| *at_mut(product, face) -= weight * stress);
        }
    }
}
