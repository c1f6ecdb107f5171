//! The field along the grid lines through two nodes, with a vector lane for each.

use super::slab::{Slab, Value};
use crate::grid::Lattice;
use crate::simd::{at, dot, each};
use crate::stencil::{AxisWeights, Weights};
use wide::f64x2;

/// Where one index of an axis and its neighbours are in a slab. The steps to those wrap around.
#[derive(Clone, Copy)]
pub struct Index {
    /// Its index offset: what it adds to the place of a node.
    pub own: u32,
    /// The place of its weights.
    kind: u32,
    /// See [`AxisWeights::neighbours`] and [`AxisWeights::outer_nodes`].
    pub neighbours: [u32; 4],
    pub outer: [u32; 2],
}

/// The stencils of every index of one axis.
pub struct Stencils {
    pub indices: Vec<Index>,
    kinds: Vec<Weights>,
}

impl Stencils {
    pub fn new<const D: usize>(lattice: &Lattice<D>, slab: &Slab<D>, direction: usize) -> Self {
        let (axis, weights) = (&lattice.axes[direction], AxisWeights::new(&lattice.axes[direction]));
        let place = |node: i32| slab.offset(direction, axis.stored(node)) as u32;
        let index = |node: i32| {
            let step = |other: i32| place(other).wrapping_sub(place(node));
            Index {
                own: place(node),
                kind: weights.kind(node as usize) as u32,
                neighbours: AxisWeights::neighbours(axis, node).map(step),
                outer: AxisWeights::outer_nodes(axis, node).map(step),
            }
        };
        Self { indices: (0..=axis.last()).map(index).collect(), kinds: weights.kinds }
    }

    /// The stencils of two nodes along every axis, in cyclic order from the axis `first`.
    #[inline(always)]
    pub fn through<'a, const D: usize>(
        all: &'a [Self; D],
        nodes: [[usize; D]; 2],
        first: usize,
        [a, b, c]: &'a mut [Option<Weights>; 3],
    ) -> [Lines<'a>; D] {
        let pair = |turn: usize, spare| {
            let axis = (first + turn) % D;
            all[axis].pair([nodes[0][axis], nodes[1][axis]], spare)
        };
        let mut lines = [pair(0, a); D];
        lines[1] = pair(1, b);
        if D == 3 {
            lines[D - 1] = pair(2, c);
        }
        lines
    }

    /// The stencils of two indices. `spare` takes their weights if those differ.
    #[inline(always)]
    pub fn pair<'a>(&'a self, nodes: [usize; 2], spare: &'a mut Option<Weights>) -> Lines<'a> {
        let indices = [at(&self.indices, nodes[0]), at(&self.indices, nodes[1])];
        let (first, second) = (indices[0].kind as usize, indices[1].kind as usize);
        let weights = at(&self.kinds, first);
        Lines {
            indices,
            weights: if first == second { weights } else { spare.insert(weights.mixed_with(&self.kinds[second])) },
        }
    }
}

/// The stencils of two nodes along one axis.
#[derive(Clone, Copy)]
pub struct Lines<'a> {
    pub indices: [&'a Index; 2],
    pub weights: &'a Weights,
}

/// Two places in a slab. Values are multiplied by a scale that keeps their squares in range.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub values: &'a [Value],
    pub places: [u32; 2],
    pub scale: f64x2,
}

impl<'a> Probe<'a> {
    /// At the two nodes that have these stencils, with a scale of 1.
    #[inline(always)]
    pub fn at<const D: usize>(slab: &'a Slab<D>, lines: &[Lines; D]) -> Self {
        let places = each(|lane| (0..D).map(|axis| lines[axis].indices[lane].own).sum());
        Self { values: slab.values(), places, scale: f64x2::ONE }
    }

    #[inline(always)]
    pub fn value(self) -> f64x2 {
        f64x2::from_array(each(|lane| at(self.values, self.places[lane] as usize).get())) * self.scale
    }

    #[inline(always)]
    pub fn moved(self, lines: Lines, step: impl Fn(&Index) -> u32) -> Self {
        Self { places: each(|lane| self.places[lane].wrapping_add(step(lines.indices[lane]))), ..self }
    }

    /// At one of the four neighbours.
    #[inline(always)]
    pub fn beside(self, lines: Lines, neighbour: usize) -> Self {
        self.moved(lines, |index| index.neighbours[neighbour])
    }

    /// The values at the first `N` neighbours, less `own`.
    #[inline(always)]
    pub fn differences<const N: usize>(self, lines: Lines, own: f64x2) -> [f64x2; N] {
        let mut differences = [own; N];
        for i in 0..N {
            differences[i] = self.beside(lines, i).value() - own;
        }
        differences
    }
}

/// Differences along each axis; see [`Weights`]. They are not finite near an infinity.
#[derive(Clone, Copy)]
pub struct AxisDerivatives<const D: usize> {
    pub value: f64x2,
    /// The values at the near neighbours, less the node's own.
    pub differences: [[f64x2; 2]; D],
    pub slope: [f64x2; D],
    pub second: [f64x2; D],
    pub third_differences: [[f64x2; 2]; D],
}

impl<const D: usize> AxisDerivatives<D> {
    pub const ZERO: Self = {
        let (zeros, pairs) = ([f64x2::ZERO; D], [[f64x2::ZERO; 2]; D]);
        Self { value: f64x2::ZERO, differences: pairs, slope: zeros, second: zeros, third_differences: pairs }
    };

    #[inline(always)]
    pub fn measure(&mut self, probe: Probe, lines: &[Lines; D]) {
        self.value = probe.value();
        for axis in 0..D {
            let (weights, differences) = (lines[axis].weights, probe.differences::<4>(lines[axis], self.value));
            self.differences[axis] = [differences[0], differences[1]];
            [self.slope[axis], self.second[axis]] = each(|order| dot(weights.central[order], self.differences[axis]));
            self.third_differences[axis] = each(|side| dot(weights.third_differences[side], differences));
        }
    }

    /// The first three derivatives along an axis, from all five nodes.
    #[inline(always)]
    pub fn fourth_order(&self, axis: usize, weights: &Weights) -> [f64x2; 3] {
        let [first, second, third] = each(|order| dot(weights.quartic[order], self.third_differences[axis]));
        [self.slope[axis] + first, self.second[axis] + second, third]
    }
}
