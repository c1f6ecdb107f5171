//! Takes the net force of surface tension off each closed piece of the interface.
//!
//! Tension cannot push a closed surface, but the errors of its curvature do. On a small drop they can outweigh gravity. So each piece
//! has a multiple of each component of its normal taken from its curvature, such that the force sums to zero.
//!
//! A piece that ends on a mirror, or at a right angle on a side, is closed along that side. Any other contact line does pull.

use crate::flow::domain::Domain;
use crate::flow::grid::mesh::{Index, moved};
use crate::flow::setup::Boundary;
use crate::simd::fast_max;
use crate::simd::lanes::{double, quads, widen};
use wide::f64x4;

/// Along an axis that a piece hardly faces, the multiple is held back as if this share of its area faced that way.
const MIN_FACING_SHARE: f64 = 0.002;

/// Four cells in a row, at the interface.
pub struct Curved {
    pub cell: Index,
    pub curvature: f64x4,
    pub normal: [f64x4; 3],
}

/// Sums over a piece, for each axis.
#[derive(Clone, Copy, Default)]
struct Totals {
    /// The force by its curvature, and that by a unit multiple of the normal.
    force: [f64; 3],
    facing: [f64; 3],
    /// A bit for each axis along which it may have a net force.
    held: u8,
}

#[derive(Default)]
pub struct Pieces {
    /// By the place of a quad over four: its number in the list plus one, or zero.
    numbers: Vec<u32>,
    /// For each quad in the list, an earlier one of the same piece or else itself.
    parents: Vec<usize>,
    totals: Vec<Totals>,
}

impl Pieces {
    #[inline(never)]
    pub fn balance(&mut self, domain: &Domain, heaviside: &[f32], curved: &mut [Curved]) {
        self.connect(domain, curved);
        self.totals.clear();
        self.totals.resize(curved.len(), Totals::default());
        for (number, own) in curved.iter().enumerate() {
            self.parents[number] = self.parents[self.parents[number]];
            self.totals[self.parents[number]].add(domain, heaviside, own);
        }
        for (own, &first) in curved.iter_mut().zip(&self.parents) {
            let Totals { force, facing, held } = self.totals[first];
            let least = MIN_FACING_SHARE * facing.iter().sum::<f64>().abs() + 1e-30;
            for axis in domain.mesh.axes().filter(|axis| held >> axis & 1 == 0) {
                own.curvature -= own.normal[axis] * (force[axis] / fast_max(facing[axis], least));
            }
        }
    }

    fn connect(&mut self, domain: &Domain, curved: &[Curved]) {
        let (mesh, Self { numbers, parents, .. }) = (&domain.mesh, self);
        numbers.resize(mesh.size / 4, 0);
        parents.clear();
        parents.extend(0..curved.len());
        (1..).zip(curved).for_each(|(number, own)| numbers[mesh.place(own.cell) / 4] = number);
        for (number, own) in curved.iter().enumerate() {
            for axis in mesh.axes() {
                let before = numbers[mesh.place(domain.mirrored(moved(own.cell, axis, -1))) / 4];
                let [a, b] = [number, (before as usize).checked_sub(1).unwrap_or(number)].map(|mut own| {
                    while parents[own] != own {
                        (parents[own], own) = (parents[parents[own]], parents[own]);
                    }
                    own
                });
                parents[a.max(b)] = a.min(b);
            }
        }
        curved.iter().for_each(|own| numbers[mesh.place(own.cell) / 4] = 0);
    }
}

impl Totals {
    #[inline(always)]
    fn add(&mut self, domain: &Domain, heaviside: &[f32], &Curved { cell, curvature, normal }: &Curved) {
        let (mesh, place) = (&domain.mesh, domain.mesh.place(cell));
        let volumes = widen(quads(&domain.cells, place, 1)[0]);
        for axis in mesh.axes() {
            let share = |by: isize| widen(quads(heaviside, place.wrapping_add_signed(by * mesh.step(axis)), 1)[0]);
            let area = (share(1) - share(-1)) * volumes / domain.spacing[axis];
            self.force[axis] += (curvature * area).reduce_add();
            self.facing[axis] += (normal[axis] * area).reduce_add();
            let reach = if axis == mesh.last_axis() { 4 } else { 1 };
            for (side, touches) in
                domain.sides[axis].iter().zip([cell[axis] == 0, cell[axis] as usize + reach >= mesh.shape[axis]])
            {
                if touches && side.kind != Boundary::Periodic {
                    self.held |= if side.wetting != 0.0 || side.kind.passes_fluid() { 7 } else { 1 << axis };
                }
            }
        }
        self.held |= u8::from(domain.axisymmetric);
        if let Some(solid) = &domain.solid
            && double(quads(&solid.distance, place, 1)[0]).simd_lt(f64x4::splat(domain.largest_cell())).any()
        {
            self.held = 7;
        }
    }
}
