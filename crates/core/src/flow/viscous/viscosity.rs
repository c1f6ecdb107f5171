//! The viscosity at each stress, over the larger of the two fluids'.
//!
//! It changes sharply: a stress takes the fluids by their shares of one cell's width around it. Shear along the interface
//! goes through them in series, and stretching along it side by side. That is second order for layers that lie along the grid.
//! Where the interface is aslant, each stress of the grid holds some of both kinds, and takes both means in that proportion.
//!
//! Around a stiff body, though, any part taken side by side would bind the thinner fluid to the body's steps, and make the
//! body too large. So shear takes that part only as far as the interface curves around the thinner fluid.

use crate::flow::domain::Domain;
use crate::flow::grid::planes::Plane;
use crate::flow::interface::level_set::LevelSet;
use crate::flow::interface::mixture::blend;
use crate::flow::setup::Boundary;
use crate::simd::each;
use crate::simd::lanes::{double, narrow, quads, quads_mut, single};
use wide::{f32x4, f64x4};

/// The two axes of each kind of edge. A plane has only the first.
pub const EDGES: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

/// An interface counts as wholly curved one way at a radius below this, in cells.
const CURVED_RADIUS: f32 = 32.0;

pub struct Viscosity {
    fluids: [f32; 2],
    /// The level set, in cells along its own normal.
    levels: Vec<f32>,
    /// The weight of each cell and of each edge. An open or slippery side bears no shear.
    cells: Vec<f32>,
    edges: Vec<Vec<f32>>,
    /// Viscosity times weight: twice that in the cells, and that on each kind of edge.
    pub normal: Vec<f32>,
    pub shear: Vec<Vec<f32>>,
    /// The hoop stress of a unit radial velocity, if there is an axis.
    pub hoop: Vec<f32>,
    /// The friction of the solids, as in `Solid::friction`.
    pub friction: Vec<(u32, f32)>,
}

#[inline(always)]
fn from_0_to_1(value: f32x4) -> f32x4 {
    value.fast_max(f32x4::ZERO).fast_min(f32x4::ONE)
}

/// The mean side by side, or with `series` above 0 that share of the mean in series. That is needed only at the interface.
/// The first takes its shares from `wide`, which is the level or a fraction of it.
#[inline(always)]
fn mean(fluids: [f32; 2], level: f32x4, wide: f32x4, series: impl FnOnce() -> f32x4) -> f32x4 {
    let share = from_0_to_1(level + 0.5);
    let parallel = blend(fluids, from_0_to_1(wide + 0.5));
    if !wide.abs().simd_lt(f32x4::HALF).any() {
        return parallel;
    }
    let series = from_0_to_1(series());
    parallel * (f32x4::ONE - series) + series / blend(fluids.map(|own| own.max(1e-20).recip()), share)
}

impl Viscosity {
    pub fn new(domain: &Domain) -> Self {
        let (mesh, kinds) = (domain.mesh, &EDGES[..2 * domain.mesh.dimensions - 3]);
        let is_free =
            |axis: usize, face: i32| matches!(domain.side_at(axis, face), Some(Boundary::Open | Boundary::Slip));
        let solid = domain.solid.as_ref();
        let weights = |&[a, b]: &[usize; 2]| {
            mesh.tabulate(1 << a | 1 << b, &|at| {
                if is_free(a, at[a]) || is_free(b, at[b]) {
                    0.0
                } else {
                    domain.radius(at[0].into()) * solid.map_or(1.0, |solid| solid.grip_on(domain, [a, b], at))
                }
            })
        };
        Self {
            fluids: domain.viscosities.map(|own| (own / domain.largest_viscosity()) as f32),
            levels: mesh.zeros(),
            cells: mesh.tabulate(0, &|cell| {
                f64::from(domain.cells[mesh.place(cell)]) * solid.map_or(1.0, |solid| solid.grip_in(domain, cell))
            }),
            edges: kinds.iter().map(weights).collect(),
            normal: mesh.zeros(),
            shear: vec![mesh.zeros(); kinds.len()],
            hoop: if domain.axisymmetric { mesh.zeros() } else { Vec::new() },
            friction: Vec::new(),
        }
    }

    /// For the faces of a component: the coefficients that join each to the one before it along an axis, and their factor.
    #[inline(always)]
    pub fn links(&self, domain: &Domain, axis: usize, along: usize) -> (&[f32], isize, f32) {
        let scale = domain.spacing[along].powi(-2) as f32;
        if along == axis {
            (&self.normal, -domain.mesh.step(axis), scale)
        } else {
            (&self.shear[axis + along - 1], 0, scale)
        }
    }

    pub fn update(&mut self, domain: &Domain, level_set: &LevelSet, scratch: &mut [f32]) {
        let mesh = &domain.mesh;
        self.set_levels(domain, level_set);
        self.set_cells(domain, scratch);
        mesh.wrap(&mut self.normal, domain.periodic);
        mesh.fill(scratch, domain.ghosts(None), None, 1);
        self.set_edges(domain, scratch);
        (1..=mesh.shape[0]).filter(|_| domain.axisymmetric).for_each(|row| self.set_hoop(domain, row));
        self.friction.clear();
        for &(place, friction) in domain.solid.iter().flat_map(|solid| &solid.friction) {
            let (axis, own) = (place as usize / mesh.size, place as usize % mesh.size);
            let level = f32x4::splat(0.5 * (self.levels[own] + self.levels[own - mesh.strides[axis]]));
            self.friction.push((
                place,
                friction * domain.volumes[axis][own] * mean(self.fluids, level, level, || f32x4::ONE).to_array()[0],
            ));
        }
    }

    #[inline(never)]
    fn set_levels(&mut self, domain: &Domain, level_set: &LevelSet) {
        let (mesh, widest) = (&domain.mesh, domain.largest_cell());
        mesh.for_each_row(0, |row, len| {
            let view = |by: isize| {
                quads(level_set.values(), level_set.mesh.place(row).wrapping_add_signed(by), len.div_ceil(4))
            };
            let own = view(0);
            for (k, level) in quads_mut(&mut self.levels, mesh.place(row), len.div_ceil(4)).iter_mut().enumerate() {
                let mut value = double(own[k]);
                if widest > 1.01 && value.abs().simd_lt(f64x4::splat(3.0 * widest)).any() {
                    let rise = |a: usize| {
                        (double(view(level_set.mesh.step(a))[k]) - double(view(-level_set.mesh.step(a))[k])) * 0.5
                    };
                    let width = mesh.axes().fold(f64x4::ZERO, |sum, axis| sum + rise(axis) * rise(axis)).sqrt();
                    value /= width.fast_max(f64x4::ONE).fast_min(f64x4::splat(widest));
                }
                *level = narrow(value).to_array();
            }
        });
        mesh.fill(&mut self.levels, domain.ghosts(None), None, 1);
    }

    /// It also sets `hollows`, which rise from 0 to 1 as the level sets curve around the thinner fluid.
    #[inline(never)]
    fn set_cells(&mut self, domain: &Domain, hollows: &mut [f32]) {
        domain.mesh.planes().each((&mut self.normal[..], &mut hollows[..]), |plane, (normal, hollows)| {
            let (own, cells) = (plane.view(&self.levels, 0), plane.view(&self.cells, 0));
            let around: [[_; 2]; 3] = each(|a| [-1, 1].map(|way| plane.view(&self.levels, way * domain.mesh.step(a))));

            let scale = 0.5 * CURVED_RADIUS.copysign(self.fluids[1] - self.fluids[0]);
            for k in 0..plane.quads {
                let level = single(own[k]);
                let series = || {
                    let [x, y, z] =
                        around.map(|[before, after]| single(after[k]) - single(before[k])).map(|rise| rise * rise);
                    (x * y + (x + y) * z) * 4.0 / ((x + y + z) * (x + y + z) + 1e-9)
                };
                let sum = around
                    .iter()
                    .fold(level * -6.0, |sum, [before, after]| sum + (single(before[k]) + single(after[k])));
                let hollow = from_0_to_1(sum * scale + 0.5);
                // The forces at the interface reach a cell into the thinner fluid, which they would squeeze out if this did not.
                let viscosity = mean(self.fluids, level, level * (f32x4::ONE - hollow).fast_max(f32x4::HALF), series);
                (normal[k], hollows[k]) = ((single(cells[k]) * 2.0 * viscosity).to_array(), hollow.to_array());
            }
        });
    }

    #[inline(never)]
    fn set_edges(&mut self, domain: &Domain, hollows: &[f32]) {
        let (mesh, depth) = (&domain.mesh, f32x4::splat(f32::from(domain.mesh.dimensions == 3)));
        for ((shear, edges), [a, b]) in self.shear.iter_mut().zip(&self.edges).zip(EDGES) {
            let offsets = [0, -mesh.step(a), -mesh.step(b), -mesh.step(a) - mesh.step(b)];
            mesh.planes().each(&mut shear[..], |plane, shear| {
                let (levels, hollows) =
                    (offsets.map(|by| plane.view(&self.levels, by)), offsets.map(|by| plane.view(hollows, by)));
                let edges = plane.view(edges, 0);
                for k in 0..plane.quads {
                    let [p, q, r, s] = each(|i| single(levels[i][k]));
                    let series = || {
                        // The squares of the normal's parts. That along the edge makes up a slope of 1.
                        let [x, y] = [(p - s) + (r - q), (p - s) - (r - q)].map(|rise| rise * rise * 0.25);
                        let z = (f32x4::ONE - x - y).fast_max(f32x4::ZERO) * depth;
                        let [p, q, r, s] = each(|i| single(hollows[i][k]));
                        f32x4::ONE
                            - (x * y * 4.0 + z * (x + y + z)) / ((x + y + z) * (x + y + z) + 1e-9)
                                * ((p + s) + (q + r))
                                * 0.25
                    };
                    let level = ((p + s) + (q + r)) * 0.25;
                    shear[k] = (single(edges[k]) * mean(self.fluids, level, level, series)).to_array();
                }
            });
        }
    }

    #[inline(never)]
    fn set_hoop(&mut self, domain: &Domain, row: usize) {
        let mesh = &domain.mesh;
        let plane = Plane { first: mesh.first + row * mesh.strides[0], quads: mesh.strides[0] / 4 };
        let (before, after) = (plane.view(&self.levels, -mesh.step(0)), plane.view(&self.levels, 0));
        let (volumes, hoop) = (plane.view(&domain.volumes[0], 0), plane.view_mut(&mut self.hoop));
        let scale = 2.0 / domain.radius(row as f64).powi(2) as f32;
        for k in 0..plane.quads {
            let viscosity = blend(self.fluids, from_0_to_1((single(before[k]) + single(after[k])) * 0.5 + 0.5));
            hoop[k] = (viscosity * single(volumes[k]) * scale).to_array();
        }
    }
}
