//! The viscous force `∇·(2μD)` as a symmetric matrix, and its preconditioners.
//!
//! Normal stresses are in the cells, and shear is on the edges between them.

use crate::flow::domain::Domain;
use crate::flow::grid::mesh::StaggeredMesh;
use crate::flow::grid::planes::Plane;
use crate::flow::interface::level_set::LevelSet;
use crate::flow::interface::mixture::{Mixture, blend};
use crate::flow::linear::conjugate_gradient::System;
use crate::flow::linear::multigrid::Multigrid;
use crate::flow::setup::Boundary;
use crate::flow::viscous::cut_cells::CutCells;
use crate::flow::viscous::viscosity::{EDGES, Viscosity};
use crate::simd::lanes::{Largest, larger, single, within};
use crate::simd::{at, at_mut, each, span_mut};
use wide::f32x4;

type Quads<'a> = &'a mut [[f32; 4]];

pub struct Stresses {
    pub viscosity: Viscosity,
    cut_cells: CutCells,
    /// The shear on each kind of edge.
    stresses: Vec<Vec<f32>>,
    pub masses: Vec<f32>,
    /// About the largest acceleration that a unit force on each face can give, under the matrix.
    pub compliances: Vec<f32>,
    /// That of the force, and then the inverse of that of the matrix.
    diagonal: Vec<f32>,
    /// The matrix is `factors[0] · mass − factors[1] · force + factors[2] · friction`.
    factors: [f32; 3],
    /// One for each component, once a step has been stiff. Each leaves out the coupling to the others.
    multigrids: Vec<Multigrid>,
    pub uses_multigrid: bool,
}

/// For a component, each other axis and the kind of edge between the two.
#[inline(always)]
fn others<const N: usize>(axis: usize) -> [(usize, usize); N] {
    each(|i| ((axis + 1 + i) % (N + 1), axis + (axis + 1 + i) % (N + 1) - 1))
}

impl Stresses {
    pub fn new(domain: &Domain) -> Self {
        let (mesh, viscosity) = (domain.mesh, Viscosity::new(domain));
        Self {
            stresses: viscosity.shear.clone(),
            viscosity,
            cut_cells: CutCells::new(domain),
            masses: mesh.zero_vector(),
            compliances: mesh.zero_vector(),
            diagonal: mesh.zero_vector(),
            factors: [0.0; 3],
            multigrids: Vec::new(),
            uses_multigrid: false,
        }
    }

    pub fn set_viscosity(&mut self, domain: &Domain, level_set: &LevelSet) {
        self.viscosity.update(domain, level_set, &mut self.stresses[0]);
    }

    /// Returns the largest diagonal over its mass, without the solids' friction. No rate of decay is much above twice that.
    #[inline(never)]
    pub fn set_faces(&mut self, domain: &Domain, mixture: &Mixture) -> f64 {
        let (mesh, densities, mut most) = (&domain.mesh, domain.densities.map(|own| own as f32), 0.0);
        let outputs = (&mut self.diagonal[..], (&mut self.masses[..], &mut self.compliances[..]));
        let set = |plane: Plane, (diagonal, (masses, inverses)): (Quads, (Quads, Quads))| {
            let ((axis, plane), mut largest) = (mesh.in_component(plane), Largest::NONE);
            match self.viscosity.hoop.is_empty() || axis > 0 {
                true => diagonal.fill([0.0; 4]),
                false => diagonal.copy_from_slice(plane.view(&self.viscosity.hoop, 0)),
            }
            for along in mesh.axes() {
                let (links, back, scale) = self.viscosity.links(domain, axis, along);
                let (a, b) = (plane.view(links, back), plane.view(links, back + mesh.step(along)));
                (0..plane.quads).for_each(|k| {
                    diagonal[k] = (single(diagonal[k]) + (single(a[k]) + single(b[k])) * scale).to_array()
                });
            }
            let (before, after) = (plane.view(&mixture.heaviside, -mesh.step(axis)), plane.view(&mixture.heaviside, 0));
            let volumes = plane.view(&domain.volumes[axis], 0);
            for k in 0..plane.quads {
                let mass = blend(densities, (single(before[k]) + single(after[k])) * 0.5) * single(volumes[k]);
                let inverse = within(volumes[k], f32x4::ONE / mass);
                (masses[k], inverses[k]) = (mass.to_array(), inverse.to_array());
                largest.add(single(diagonal[k]) * inverse);
            }
            largest.get()
        };
        domain.planes.gather(outputs, set, |own| most = larger(most, own));
        // Only the open share of a cut face has mass, as only that feels the pressure. The two then make a symmetric problem.
        for &(place, aperture) in domain.solid.iter().flat_map(|solid| &solid.cut_faces) {
            *at_mut(&mut self.masses, place as usize) *= aperture;
        }
        most
    }

    /// Sets the matrix, and a preconditioner with so many coarse levels, or else the diagonal.
    #[inline(never)]
    pub fn set_factors(&mut self, domain: &Domain, factors: [f32; 3], levels: Option<usize>) {
        (self.factors, self.uses_multigrid) = (factors, levels.is_some());
        if let Some(levels) = levels {
            return domain.mesh.axes().for_each(|axis| self.set_multigrid(domain, axis, levels));
        }
        for &(place, friction) in &self.viscosity.friction {
            *at_mut(&mut self.diagonal, place as usize) += friction * factors[2] / factors[1].max(1e-30);
        }
        domain.planes.each((&mut self.diagonal[..], &mut self.compliances[..]), |plane, (diagonal, compliances)| {
            let masses = plane.view(&self.masses, 0);
            for k in 0..plane.quads {
                let sum = single(masses[k]) * factors[0] + single(diagonal[k]) * factors[1];
                diagonal[k] = within(masses[k], f32x4::ONE / sum).to_array();
                compliances[k] = (single(compliances[k]) / factors[0]).to_array();
            }
        });
    }

    /// The faces of a component are the cells of its multigrid. A link to a face that cannot move counts as mass.
    #[inline(never)]
    fn set_multigrid(&mut self, domain: &Domain, axis: usize, levels: usize) {
        let (mesh, [of_mass, of_force, of_friction], mut multigrids) =
            (&domain.mesh, self.factors, std::mem::take(&mut self.multigrids));
        if multigrids.len() == axis {
            let shape = each(|a| mesh.shape[a] + usize::from(a == axis && domain.sides[a][1].kind == Boundary::Open));
            multigrids.push(Multigrid::new(StaggeredMesh { shape, ..*mesh }, domain.spacing, domain.periodic, true));
        }
        let (volumes, mut moves) = (&domain.volumes[axis], std::mem::take(&mut self.stresses[0]));
        moves.copy_from_slice(volumes);
        mesh.wrap(&mut moves, domain.periodic);
        multigrids[axis].set_matrix(levels, |matrix| {
            for plane in mesh.planes().iter() {
                let (masses, given) =
                    (plane.view_mut(&mut matrix.masses), plane.view(&self.masses[axis * mesh.size..], 0));
                (0..plane.quads).for_each(|k| masses[k] = (single(given[k]) * of_mass).to_array());
                for (k, &hoop) in self
                    .viscosity
                    .hoop
                    .get(plane.first..)
                    .filter(|_| axis == 0)
                    .unwrap_or(&[])
                    .as_chunks()
                    .0
                    .iter()
                    .take(plane.quads)
                    .enumerate()
                {
                    masses[k] = (single(masses[k]) + single(hoop) * of_force).to_array();
                }
                for along in mesh.axes() {
                    let ((links, back, scale), step) = (self.viscosity.links(domain, axis, along), mesh.step(along));
                    let (low, high, scale) =
                        (plane.view(links, back), plane.view(links, back + step), scale * of_force);
                    let [before, own, after] = [-step, 0, step].map(|by| plane.view(&moves, by));
                    let (real, real_before) = (plane.view(volumes, 0), plane.view(volumes, -step));
                    let conductances = plane.view_mut(&mut matrix.conductances[along]);
                    for k in 0..plane.quads {
                        let (low, high) = (single(low[k]) * scale, single(high[k]) * scale);
                        let is_real = (single(real[k]) + single(real_before[k])).to_array();
                        conductances[k] = within(is_real, within(own[k], within(before[k], low))).to_array();
                        let held = (low - within(before[k], low)) + (high - within(after[k], high));
                        masses[k] = (single(masses[k]) + within(real[k], held)).to_array();
                    }
                }
            }
            for &(place, friction) in
                self.viscosity.friction.iter().filter(|(place, _)| *place as usize / mesh.size == axis)
            {
                matrix.masses[place as usize % mesh.size] += friction * of_friction;
            }
        });
        let [response, compliances] =
            [&mut self.diagonal, &mut self.compliances].map(|own| &mut own[axis * mesh.size..][..mesh.size]);
        multigrids[axis].cycle(volumes, response, &mut moves);
        let least = multigrids[axis].inverse_diagonal();
        mesh.planes().each(&mut compliances[..], |plane, compliances| {
            let (response, least) = (plane.view(response, 0), plane.view(least, 0));
            let volumes = plane.view(volumes, 0);
            for k in 0..plane.quads {
                compliances[k] =
                    within(volumes[k], (single(response[k]) / single(volumes[k])).fast_max(single(least[k])))
                        .to_array();
            }
        });
        (self.multigrids, self.stresses[0]) = (multigrids, moves);
    }

    /// The product of the matrix with these factors and a vector whose ghosts are set.
    pub fn apply(&mut self, domain: &Domain, vector: &[f32], product: &mut [f32], factors: [f32; 3]) {
        self.apply_where::<true>(domain, vector, product, factors);
        for &(place, friction) in &self.viscosity.friction {
            *at_mut(product, place as usize) += factors[2] * friction * at(vector, place as usize);
        }
    }

    /// Without `MOVING`, the faces that cannot move get their product too. The solids' friction is left out.
    pub fn apply_where<const MOVING: bool>(
        &mut self,
        domain: &Domain,
        vector: &[f32],
        product: &mut [f32],
        factors: [f32; 3],
    ) {
        let mesh = &domain.mesh;
        self.set_stresses(domain, vector);
        domain.planes.each(&mut *product, |plane, product| {
            let (axis, plane) = mesh.in_component(plane);
            let own = (&vector[axis * mesh.size..], &mut *product);
            match mesh.dimensions {
                2 => self.add_forces::<1, MOVING>(domain, plane, axis, own, factors),
                _ => self.add_forces::<2, MOVING>(domain, plane, axis, own, factors),
            }
            if axis == 0 && !self.viscosity.hoop.is_empty() {
                let (hoop, own) = (plane.view(&self.viscosity.hoop, 0), plane.view(vector, 0));
                (0..plane.quads).for_each(|k| {
                    product[k] = (single(product[k]) + single(hoop[k]) * single(own[k]) * factors[1]).to_array()
                });
            }
        });
        self.cut_cells.relieve(
            &self.viscosity.normal,
            vector,
            factors[1],
            &|face| !MOVING || *at(&self.masses, face) > 0.0,
            product,
        );
    }

    #[inline(never)]
    fn set_stresses(&mut self, domain: &Domain, vector: &[f32]) {
        let mesh = &domain.mesh;
        for ((stress, shear), [a, b]) in self.stresses.iter_mut().zip(&self.viscosity.shear).zip(EDGES) {
            let ([x, y], [u, v]) = (
                [a, b].map(|axis| domain.spacing[axis].recip() as f32),
                [a, b].map(|axis| &vector[axis * mesh.size..]),
            );
            mesh.planes().each(&mut stress[..], |plane, stress| {
                let (u_before, u, v_before, v) =
                    (plane.view(u, -mesh.step(b)), plane.view(u, 0), plane.view(v, -mesh.step(a)), plane.view(v, 0));
                let shear = plane.view(shear, 0);
                for k in 0..plane.quads {
                    let strain = (single(u[k]) - single(u_before[k])) * y + (single(v[k]) - single(v_before[k])) * x;
                    stress[k] = (single(shear[k]) * strain).to_array();
                }
            });
        }
    }

    #[inline(never)]
    fn add_forces<const OTHERS: usize, const MOVING: bool>(
        &self,
        domain: &Domain,
        plane: Plane,
        axis: usize,
        (vector, product): (&[f32], &mut [[f32; 4]]),
        [of_mass, of_force, _]: [f32; 3],
    ) {
        let (mesh, step, others) = (&domain.mesh, domain.mesh.step(axis), others::<OTHERS>(axis));
        let along = of_force * domain.spacing[axis].powi(-2) as f32;
        let across = others.map(|(other, _)| f32x4::splat(of_force / domain.spacing[other] as f32));
        let shears: [[_; 2]; OTHERS] =
            each(|i| each(|side| plane.view(&self.stresses[others[i].1], side as isize * mesh.step(others[i].0))));
        let (before, own, after) = (plane.view(vector, -step), plane.view(vector, 0), plane.view(vector, step));
        let (low, high) = (plane.view(&self.viscosity.normal, -step), plane.view(&self.viscosity.normal, 0));
        let (masses, product) = (plane.view(&self.masses[axis * mesh.size..], 0), span_mut(product, 0, plane.quads));
        for k in 0..plane.quads {
            let own = single(own[k]);
            let mut force =
                (single(high[k]) * (single(after[k]) - own) - single(low[k]) * (own - single(before[k]))) * along;
            for i in 0..OTHERS {
                force += (single(shears[i][1][k]) - single(shears[i][0][k])) * across[i];
            }
            let sum = single(masses[k]) * of_mass * own - force;
            product[k] = if MOVING { within(masses[k], sum) } else { sum }.to_array();
        }
    }
}

pub struct Operator<'a>(pub &'a Domain, pub &'a mut Stresses);

impl System for Operator<'_> {
    fn apply(&mut self, vector: &mut [f32], product: &mut [f32]) {
        self.0.fill_vector(vector, 1);
        self.1.apply(self.0, vector, product, self.1.factors);
    }

    fn precondition(&mut self, residual: &[f32], correction: &mut [f32]) {
        let Stresses { multigrids, stresses, diagonal, uses_multigrid, .. } = self.1;
        if *uses_multigrid {
            let size = self.0.mesh.size;
            for ((multigrid, residual), correction) in
                multigrids.iter_mut().zip(residual.chunks(size)).zip(correction.chunks_mut(size))
            {
                multigrid.cycle(residual, correction, &mut stresses[0]);
            }
            return;
        }
        self.0.planes.each(&mut correction[..], |plane, correction| {
            let (residual, inverses) = (plane.view(residual, 0), plane.view(diagonal, 0));
            (0..plane.quads).for_each(|k| correction[k] = (single(residual[k]) * single(inverses[k])).to_array());
        });
    }

    fn weights(&self) -> &[f32] {
        &self.1.compliances
    }
}
