//! Turns the grid edges that the interface crosses into sites, two at a time.
//!
//! Axes are numbered here from the edges' own: axis 0 runs along them, and the others follow in cyclic order.

use super::derivatives::{AxisDerivatives, Lines, Probe, Stencils};
use super::slab::Slab;
use super::{rough, smooth};
use crate::distance::closest_point::surface::patch::Patch;
use crate::distance::closest_point::surface::{Batch, PatchRecord, Site, disc};
use crate::grid::Lattice;
use crate::simd::{dot, each};
use wide::f64x2;

/// The field is smooth where its [roughness] is less than this fraction of its gradient.
const MAX_ROUGHNESS: f64 = 0.5;

/// A field whose gradient is this many times its values on an edge is rough, whatever its differences say.
const MAX_GRADIENT: f64 = 1e30;

/// The interface is nearly flat where the field's slope changes by less than this fraction of the gradient in a cell.
const MAX_FLAT_CURVATURE: f64 = 0.3;

/// The field is convex where its slope grows by more than this fraction of the gradient in a cell.
const MIN_CONVEXITY: f64 = 0.3;

/// An edge keeps its site if the field rises along it by this fraction of the most that it rises along any axis.
const MIN_ALIGNMENT: f64 = 0.96;

/// Cells count as cubes up to this ratio of their sides, which allows for spacings that were rounded in a file.
const MAX_CUBIC_ASPECT: f64 = 1.01;

/// Two edges along the same axis.
pub struct Edges<'a, const D: usize> {
    /// At the first ends, and at the second.
    pub probes: [Probe<'a>; 2],
    pub lines: [[Lines<'a>; D]; 2],
    pub ends: [AxisDerivatives<D>; 2],
}

/// What is found on two edges.
pub struct Crossings<const D: usize> {
    /// The fraction of the way along.
    pub t: f64x2,
    pub normal: [f64x2; D],
    /// The most that the radius of the disc can be.
    pub largest_radius: f64x2,
    pub patch: Patch<D>,
}

pub struct SiteFinder<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    stencils: &'a [Stencils; D],
    /// Where cells are cubes and the interface is nearly flat, the edges that meet it most squarely are enough to cover it.
    /// Leaving out the others saves a third of the sites.
    sparse: bool,
}

impl<'a, const D: usize> SiteFinder<'a, D> {
    pub fn new(lattice: &'a Lattice<D>, stencils: &'a [Stencils; D]) -> Self {
        Self { lattice, stencils, sparse: !lattice.is_stretched() && lattice.largest_cell() < MAX_CUBIC_ASPECT }
    }

    /// Runs `work` on the edges that lead from two nodes to the next along `axis`.
    #[inline(always)]
    fn with_edges<T>(
        &self,
        slab: &Slab<D>,
        nodes: [[usize; D]; 2],
        axis: usize,
        work: impl FnOnce(&Edges<D>) -> T,
    ) -> T {
        let (spares, spare, along) = (&mut [None; 3], &mut None, &self.lattice.axes[axis]);
        let mut lines = [Stencils::through(self.stencils, nodes, axis, spares); 2];
        lines[1][0] = self.stencils[axis].pair(each(|lane| along.stored(nodes[lane][axis] as i32 + 1)), spare);
        let probes: [Probe; 2] = each(|end| Probe::at(slab, &lines[end]));
        let size = probes[0].value().abs().fast_max(probes[1].value().abs());
        let scale = f64x2::ONE / size.fast_max(f64x2::splat(1e-300));
        let probes = each(|end| Probe { scale, ..probes[end] });
        let mut edges = Edges { probes, lines, ends: [AxisDerivatives::ZERO; 2] };
        for end in 0..2 {
            edges.ends[end].measure(probes[end], &edges.lines[end]);
        }
        work(&edges)
    }

    /// Adds the sites of the edges that lead from one or two `nodes` along `axis`. Their ends must have opposite signs.
    /// Returns a bit for each edge that is rough, and may have more of the interface between the nodes around it.
    #[inline(never)]
    pub fn on_edges(&self, slab: &Slab<D>, nodes: &[[usize; D]], axis: usize, batch: &mut Batch<D>) -> u32 {
        let (mut wanted, nodes) = ((1 << nodes.len()) - 1, [nodes[0], nodes[nodes.len() - 1]]);
        self.with_edges(slab, nodes, axis % D, |edges| {
            let t = edges.linear_root();
            let gradient = edges.blend(t, |at_node| at_node.slope);
            let gradient_norm = dot(gradient, gradient).sqrt();
            if self.sparse {
                wanted &= !edges.is_oblique(gradient, gradient_norm).to_bitmask();
            }
            let smooth = (edges.is_smooth(gradient_norm * MAX_ROUGHNESS)
                & gradient_norm.simd_lt(f64x2::splat(MAX_GRADIENT)))
            .to_bitmask();
            let fit = |lanes: u32, fit: &dyn Fn() -> Crossings<D>| (wanted & lanes != 0).then(fit);
            let found = [fit(!smooth, &|| rough::cross(edges)), fit(smooth, &|| smooth::cross(edges, t))];
            for lane in (0..2).filter(|lane| wanted >> lane & 1 == 1) {
                let is_smooth = smooth >> lane & 1 == 1;
                if let Some(found) = &found[usize::from(is_smooth)] {
                    self.add(edges, found, (lane, nodes[lane], axis % D), is_smooth, batch);
                }
            }
            let rough = wanted & !smooth;
            if rough == 0 { 0 } else { rough & edges.may_hide_more(gradient_norm).to_bitmask() }
        })
    }

    #[inline(always)]
    fn add(
        &self,
        edges: &Edges<D>,
        found: &Crossings<D>,
        (lane, node, axis): (usize, [usize; D], usize),
        smooth: bool,
        batch: &mut Batch<D>,
    ) {
        let widths: [f64x2; D] = each(|a| if a == 0 { edges.cell() } else { edges.lines[0][a].weights.width });
        let (mut site, width) = (Site::point(self.lattice.position(node)), edges.cell().as_array()[lane]);
        // Keep the site off both nodes by a rounding error, so that only a zero node is at distance zero.
        let gap = 2.0 * f64::EPSILON * (site.position[axis] + width);
        site.position[axis] +=
            crate::simd::fast_min(crate::simd::fast_max(found.t.as_array()[lane] * width, gap), width - gap);
        add_site(site, (found, widths), (lane, axis), smooth, batch);
    }

    /// Adds the site on a node whose value is zero. There is none if all its neighbours are zero too.
    #[inline(never)]
    pub fn on_node(&self, slab: &Slab<D>, node: [usize; D], batch: &mut Batch<D>) {
        let neighbours = self.lattice.steps(node).map(|step| slab.value(step.to));
        let (below, above) =
            neighbours.fold((false, false), |(below, above), value| (below | (value < 0.0), above | (value > 0.0)));
        let site = Site::point(self.lattice.position(node));
        // Where the field touches zero without crossing it, as at the corner of a box, there is no tangent.
        if !(below && above) {
            return batch.sites.extend((below || above).then_some(site));
        }
        let size = self.lattice.steps(node).map(|step| slab.value(step.to).abs());
        let scale = f64x2::splat(1.0 / size.filter(|size| size.is_finite()).fold(1e-300, crate::simd::fast_max));
        let spares = &mut [None; 3];
        let lines = Stencils::through(self.stencils, [node; 2], 0, spares);
        let probe = Probe { scale, ..Probe::at(slab, &lines) };
        let mut at_node = AxisDerivatives::ZERO;
        at_node.measure(probe, &lines);
        let gradient_norm = dot(at_node.slope, at_node.slope).sqrt();
        let smooth = roughness(&at_node, &lines).simd_lt(gradient_norm * MAX_ROUGHNESS).all()
            && gradient_norm.as_array()[0] < MAX_GRADIENT;
        let found = match smooth {
            true => smooth::describe(f64x2::ZERO, &smooth::jet_at_node(probe, &at_node, &lines)),
            false => rough::at_node(&at_node, &lines),
        };
        add_site(site, (&found, each(|axis| lines[axis].weights.width)), (0, 0), smooth, batch);
    }
}

/// Adds a site, which has only its position so far, from one lane of crossings on edges along `axis`.
#[inline(never)]
fn add_site<const D: usize>(
    mut site: Site<D>,
    (found, widths): (&Crossings<D>, [f64x2; D]),
    (lane, axis): (usize, usize),
    smooth: bool,
    batch: &mut Batch<D>,
) {
    let own = |vector: &f64x2| vector.as_array()[lane % 2];
    let (radii, numbers) = (disc::radii(widths), found.patch.numbers());
    // Where values of very different sizes meet, the derivatives can vanish or overflow. The site stays a bare point.
    if own(&numbers.iter().fold(dot(found.normal, found.normal), |sum, &row| sum + dot(row, row))) < 1e30 {
        let across: [f64x2; D] = each(|turn| found.normal[turn] * widths[turn]);
        let numbers = each(|row| each(|i| own(&numbers[row][i])));
        let mut patch = PatchRecord { numbers, squared_cell: own(&dot(across, across)) };
        for turn in 0..D {
            let axis = (axis + turn) % D;
            site.normal[axis] = own(&found.normal[turn]);
            site.radii[axis] = own(&radii[turn].fast_min(found.largest_radius)) as f32;
            patch.numbers[0][axis] = numbers[0][turn];
        }
        if smooth {
            batch.patches.push(patch);
            site.patch = batch.patches.len() as u32;
        }
    }
    batch.sites.push(site);
}

/// The most that the change of slope in a cell differs between a node and its neighbours. Not a number near an infinity.
#[inline(always)]
fn roughness<const D: usize>(at_node: &AxisDerivatives<D>, lines: &[Lines; D]) -> f64x2 {
    let (mut most, mut sum) = (f64x2::ZERO, f64x2::ZERO);
    for axis in 0..D {
        let [before, after] = at_node.third_differences[axis];
        most = most.fast_max(before.abs().fast_max(after.abs()) * lines[axis].weights.width);
        sum += before + after;
    }
    // A maximum may drop a NaN, but a sum does not.
    most + sum * 0.0
}

impl<const D: usize> Edges<'_, D> {
    #[inline(always)]
    pub fn cell(&self) -> f64x2 {
        self.lines[0][0].weights.cell
    }

    #[inline(always)]
    pub fn linear_root(&self) -> f64x2 {
        self.ends[0].value / (self.ends[0].value - self.ends[1].value)
    }

    /// Interpolates a vector linearly between the two ends.
    #[inline(always)]
    pub fn blend(&self, t: f64x2, vector: impl Fn(&AxisDerivatives<D>) -> [f64x2; D]) -> [f64x2; D] {
        let (from, to) = (vector(&self.ends[0]), vector(&self.ends[1]));
        each(|axis| from[axis] + t * (to[axis] - from[axis]))
    }

    #[inline(always)]
    fn is_smooth(&self, limit: f64x2) -> f64x2 {
        roughness(&self.ends[0], &self.lines[0]).simd_lt(limit)
            & roughness(&self.ends[1], &self.lines[1]).simd_lt(limit)
    }

    /// Whether the field's magnitude is convex at an end or next to one, as it is opposite a tip or across a sliver. The
    /// ridge inside a thin part is concave.
    #[inline(always)]
    fn may_hide_more(&self, gradient_norm: f64x2) -> f64x2 {
        let (mut most, sign) = (f64x2::ZERO, f64x2::splat(-0.0));
        for (at_node, lines) in self.ends.iter().zip(&self.lines) {
            for axis in 0..D {
                let mut second_difference = at_node.second[axis] ^ (at_node.value & sign);
                for side in 0..2 {
                    let (value, second) = (
                        at_node.value + at_node.differences[axis][side],
                        at_node.second[axis] + at_node.third_differences[axis][side],
                    );
                    second_difference = second_difference.fast_max(second ^ (value & sign));
                }
                most = most.fast_max(second_difference * lines[axis].weights.width);
            }
        }
        most.simd_gt(gradient_norm * MIN_CONVEXITY)
    }

    /// Whether the edges along another axis meet the interface more squarely, here and at the sites all around.
    #[inline(always)]
    fn is_oblique(&self, gradient: [f64x2; D], gradient_norm: f64x2) -> f64x2 {
        let (mut steepest, mut second_difference, mut plain) =
            (f64x2::ZERO, f64x2::ZERO, f64x2::ZERO.simd_eq(f64x2::ZERO));
        for axis in 0..D {
            let width = self.lines[0][axis].weights.width;
            let second_differences: [f64x2; 2] = each(|end| self.ends[end].second[axis].abs() * width);
            steepest = steepest.fast_max(gradient[axis].abs() * width);
            second_difference = second_difference.fast_max((second_differences[0] + second_differences[1]) * width);
            for end in 0..2 {
                // At the end of an axis, both near neighbours are on one side, and the squarer edge may be missing.
                let [before, after] = self.lines[end][axis].weights.near;
                plain &= second_differences[end].simd_lt(gradient_norm * MAX_FLAT_CURVATURE)
                    & (before * after).simd_lt(f64x2::ZERO);
            }
        }
        plain & (gradient[0].abs() * self.cell() + second_difference * 0.5).simd_lt(steepest * MIN_ALIGNMENT)
    }
}
