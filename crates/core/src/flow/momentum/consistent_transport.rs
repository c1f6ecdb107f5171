//! Convection where the density varies: mass and momentum go through the same fluxes, and the velocity is their ratio.
//!
//! `u·∇u` alone hands the velocity of a gas to a liquid as if both weighed the same, and so a breeze tears up a wave. The
//! density that is carried here lasts for one step, after which the level set gives it again (Desjardins and Moureau,
//! CTR Summer Program 2010). Values between the faces are upwind, with limited slopes. Reach: 2.
//!
//! The interface moves with the heavier fluid, and so must the excess of its density over the lighter one's. If a wind carried that
//! excess off the smoothed edge of a drop, the next step would put it back, and the momentum that it took would be lost.

use crate::exec;
use crate::flow::domain::Domain;
use crate::flow::grid::planes::Plane;
use crate::flow::interface::mixture::blend;
use crate::simd::lanes::{quads, quads_mut, single, within};
use crate::simd::{each, fast_min};
use wide::f32x4;

/// A face keeps at least this fraction of its mass through a step, so that momentum over mass stays bounded.
const MIN_REMAINING_MASS: f32 = 0.2;

/// The smoothed edge of the heavier fluid is three faces thick, and each sweep reaches one.
pub const LEAD_SWEEPS: u32 = 3;

/// This leaves a face its own velocity once it is almost full of the heavier fluid.
const OWN_WEIGHT: f32 = 0.02;

/// Up to this ratio of the densities, the two fluids share one velocity, since the difference is not worth its time.
const MAX_LOW_CONTRAST: f64 = 16.0;

pub fn is_contrast_high(domain: &Domain) -> bool {
    fast_min(domain.densities[0], domain.densities[1]) * MAX_LOW_CONTRAST < 1.0
}

/// Four faces, of which some have a density that differs from a neighbour's.
pub struct MixedFaces {
    pub axis: usize,
    /// In the array of that component.
    pub place: usize,
    pub lanes: f32x4,
    pub first_density: f32x4,
    /// By how much the heavier fluid beside them is faster, at the start.
    pub lead: f32x4,
    /// Sums over the stages: the loss of mass, and that of momentum beyond what the mass would have had anyway.
    mass: f32x4,
    momentum: f32x4,
    /// The whole loss of momentum, as the heavier fluid sees it.
    outflow: f32x4,
    /// The momentum that the fluxes have brought them so far, as it sees that.
    pub brought: f32x4,
    /// The least and the most by which a neighbour has been slower. Convection cannot take more.
    range: [f32x4; 2],
}

impl MixedFaces {
    /// Their values in a vector, or those at an offset from them.
    #[inline(always)]
    pub fn get(&self, domain: &Domain, vector: &[f32], offset: isize) -> f32x4 {
        single(quads(vector, (self.axis * domain.mesh.size + self.place).wrapping_add_signed(offset), 1)[0])
    }

    /// Visits each neighbour's offset with the square of its excess of density, times `sign`, where that is positive.
    #[inline(always)]
    pub fn for_each_denser(&self, domain: &Domain, densities: &[f32], sign: f32, mut visit: impl FnMut(isize, f32x4)) {
        let own = self.get(domain, densities, 0);
        for offset in domain.mesh.sides().map(|(axis, side)| domain.mesh.step(axis) * (2 * side as isize - 1)) {
            let excess = ((self.get(domain, densities, offset) - own) * sign).fast_max(f32x4::ZERO);
            visit(offset, excess * excess);
        }
    }

    /// The weight that they have themselves, beside those of their denser neighbours.
    #[inline(always)]
    pub fn own_weight(&self, domain: &Domain, densities: &[f32]) -> f32x4 {
        let excess = self.get(domain, densities, 0) - fast_min(domain.densities[0], domain.densities[1]) as f32;
        excess * excess * OWN_WEIGHT + 1e-30
    }
}

pub struct ConsistentTransport {
    pub mixed: Vec<MixedFaces>,
    /// On the faces, in the present stage.
    pub densities: Vec<f32>,
    /// The leads of the mixed faces, and zero elsewhere.
    pub leads: Vec<f32>,
}

impl ConsistentTransport {
    pub fn new(domain: &Domain) -> Self {
        Self { mixed: Vec::new(), densities: domain.mesh.zero_vector(), leads: domain.mesh.zero_vector() }
    }

    /// Finds the faces whose density differs from a neighbour's, given the fraction of the outer fluid in each cell.
    #[inline(never)]
    pub fn start(&mut self, domain: &Domain, heaviside: &[f32], velocity: &[f32]) {
        let (mesh, fluids) = (&domain.mesh, domain.densities.map(|density| density as f32));
        if is_contrast_high(domain) {
            self.publish(domain, |_| f32x4::ZERO);
        }
        self.mixed.clear();
        for (axis, densities) in self.densities.chunks_mut(mesh.size).enumerate().filter(|_| fluids[0] != fluids[1]) {
            mesh.planes().each(&mut densities[..], |plane, faces| {
                let (before, after) = (plane.view(heaviside, -mesh.step(axis)), plane.view(heaviside, 0));
                (0..plane.quads)
                    .for_each(|k| faces[k] = blend(fluids, (single(before[k]) + single(after[k])) * 0.5).to_array());
            });
            mesh.fill(densities, domain.ghosts(None), Some(axis), 2);
            let list = |plane: Plane, ()| {
                let mut mixed = Vec::new();
                let (own, volumes) = (plane.view(densities, 0), plane.view(&domain.volumes[axis], 0));
                let around: [_; 6] = each(|i| plane.view(densities, mesh.step(i / 2) * (i as isize % 2 * 2 - 1)));
                for k in 0..plane.quads {
                    let [a, b, c, d, e, f] = each(|i| single(around[i][k]).simd_ne(single(own[k])));
                    let lanes = within(volumes[k], a | b | c | d | e | f);
                    if lanes.any() {
                        let (place, first_density, zero) = (plane.first + 4 * k, single(own[k]), f32x4::ZERO);
                        mixed.push(MixedFaces {
                            axis,
                            place,
                            lanes,
                            first_density,
                            lead: zero,
                            outflow: zero,
                            brought: zero,
                            mass: zero,
                            momentum: zero,
                            range: [zero; 2],
                        });
                    }
                }
                mixed
            };
            mesh.planes().gather((), list, |found| self.mixed.extend(found));
        }
        (0..LEAD_SWEEPS).filter(|_| is_contrast_high(domain)).for_each(|_| self.spread_leads(domain, velocity));
    }

    /// Gives each face the velocity of the heavier fluid from its denser neighbours, as far as it holds little of that itself.
    #[inline(never)]
    fn spread_leads(&mut self, domain: &Domain, velocity: &[f32]) {
        exec::for_each_mut(&mut self.mixed, |faces| {
            let (own, mut sum, mut weights) =
                (faces.get(domain, velocity, 0), f32x4::ZERO, faces.own_weight(domain, &self.densities));
            faces.for_each_denser(domain, &self.densities, 1.0, |offset, weight| {
                sum += weight * (faces.get(domain, velocity, offset) + faces.get(domain, &self.leads, offset) - own);
                weights += weight;
            });
            faces.lead = faces.lanes & (sum / weights);
        });
        self.publish(domain, |faces| faces.lead);
    }

    /// Puts a value of the mixed faces in [`Self::leads`], for their neighbours to read.
    #[inline(never)]
    pub fn publish(&mut self, domain: &Domain, value: fn(&MixedFaces) -> f32x4) {
        for faces in &self.mixed {
            quads_mut(&mut self.leads, faces.axis * domain.mesh.size + faces.place, 1)[0] = value(faces).to_array();
        }
        if !self.mixed.is_empty() {
            domain.fill_vector(&mut self.leads, 1);
        }
    }

    /// Adds the fluxes of a stage. Without convection, its `velocity` would have been `start + stage_time · other_change`.
    #[inline(never)]
    pub fn add_rates<const HAS_LEADS: bool>(
        &mut self,
        domain: &Domain,
        [velocity, start, other_change]: [&[f32]; 3],
        stage_time: f32,
        weight: f32,
    ) {
        let (mesh, factors) = (&domain.mesh, domain.spacing.map(|width| 0.5 * weight / width as f32));
        let lightest = fast_min(domain.densities[0], domain.densities[1]) as f32;
        exec::for_each_mut(&mut self.mixed, |faces| {
            let (axis, place) = (faces.axis, faces.axis * mesh.size + faces.place);
            let get = |values: &[f32], place: usize, offset: isize| {
                single(quads(values, place.wrapping_add_signed(offset), 1)[0])
            };
            let frame = get(start, place, 0) + faces.lead;
            let reference = get(start, place, 0) + get(other_change, place, 0) * stage_time;
            for along in mesh.axes() {
                let (step, carrier) = (mesh.step(along), along * mesh.size + faces.place);
                let u: [f32x4; 5] = each(|i| get(velocity, place, (i as isize - 2) * step));
                let rho: [f32x4; 5] = each(|i| get(&self.densities, place, (i as isize - 2) * step) - lightest);
                let (low, high) = (u[1].fast_min(u[3]), u[1].fast_max(u[3]));
                faces.range = [faces.range[0].fast_min(reference - high), faces.range[1].fast_max(reference - low)];
                for side in 0..2 {
                    let offset = side as isize * step;
                    let pair =
                        |values: &[f32]| get(values, carrier, offset) + get(values, carrier, offset - mesh.step(axis));
                    let light = pair(velocity);
                    let heavy = if HAS_LEADS { light + pair(&self.leads) } else { light };
                    let upwind = |speed: f32x4, v: [f32x4; 5]| {
                        minmod(each(|i| speed.simd_gt(f32x4::ZERO).select(v[side + i], v[side + 3 - i])))
                    };
                    let (excess, outward) = (upwind(heavy, rho), factors[along] * (2.0 * side as f32 - 1.0));
                    faces.mass += heavy * outward * (excess - rho[2]);
                    let [in_heavy, in_light] = [upwind(heavy, u), upwind(light, u)];
                    let (heavy, light) = (heavy * outward, light * outward * lightest);
                    faces.momentum += heavy * (excess * (in_heavy - reference) - rho[2] * (u[2] - reference))
                        + light * (in_light - u[2]);
                    if HAS_LEADS {
                        faces.outflow += heavy * excess * (in_heavy - frame) + light * (in_light - frame);
                    }
                }
            }
        });
    }

    /// Takes the densities on by `time` times the sums, and replaces the sums of `u·∇u` in `rates` by its own.
    ///
    /// A face of gas takes on the velocity of the liquid that enters it in no less than the `least` time. In a short step
    /// its acceleration would otherwise grow with the ratio of the densities, and mislead the next step.
    #[inline(never)]
    pub fn finish_stage(&mut self, domain: &Domain, [time, least]: [f32; 2], rates: &mut [f32]) {
        let (mesh, inverse_time) = (&domain.mesh, time.max(1e-20).recip());
        for faces in &mut self.mixed {
            let place = faces.axis * mesh.size + faces.place;
            faces.brought = -faces.outflow * time;
            // Only a step beyond the usual Courant number can empty a face.
            let density = (faces.first_density - faces.mass * time).fast_max(faces.first_density * MIN_REMAINING_MASS);
            let rate = faces.momentum / density.fast_max(faces.mass * -least);
            let [low, high] = faces.range.map(|gap| gap * inverse_time);
            let rates = &mut quads_mut(rates, place, 1)[0];
            *rates = faces.lanes.select(rate.fast_max(low).fast_min(high), single(*rates)).to_array();
            quads_mut(&mut self.densities, place, 1)[0] = faces.lanes.select(density, faces.first_density).to_array();
        }
        if !self.mixed.is_empty() {
            exec::for_each(self.densities.chunks_mut(mesh.size).enumerate(), |(axis, densities)| {
                mesh.fill(densities, domain.ghosts(None), Some(axis), 2)
            });
        }
    }
}

/// From three values along the velocity, that between the last two. It takes the gentler slope, or none at an extremum.
#[inline(always)]
fn minmod([a, b, c]: [f32x4; 3]) -> f32x4 {
    let (behind, ahead) = (b - a, c - b);
    b + behind.fast_min(ahead).fast_max(behind.fast_max(ahead).fast_min(f32x4::ZERO)) * 0.5
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limited_value_is_exact_on_a_line_and_makes_no_new_extremum() {
        let lanes = [[1.0, 5.0, 0.0, 0.0], [2.0, 3.0, 4.0, 1.0], [3.0, 1.0, 1.0, 9.0]];
        assert_eq!(minmod(lanes.map(single)).to_array(), [2.5, 2.0, 4.0, 1.5]);
    }
}
