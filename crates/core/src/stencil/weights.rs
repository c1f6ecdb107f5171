//! The weights of finite differences along one axis, for two nodes at a time.
//!
//! A node's stencil is five consecutive nodes, centred where the axis allows. Three parabolas fit into it: the central
//! one, through the node and its two *near* neighbours, and two more that also use the *far* ones. All derivatives are
//! built from the central parabola and from how much the other two differ from it, which also tells how rough the field is.

use super::Cubic;
use crate::grid::Axis;
use crate::simd::{each, fast_max};
use wide::f64x2;

/// The weights of a node and of the cell that follows it. Those that multiply values take them less the node's own.
#[derive(Clone, Copy)]
pub struct Weights {
    /// The first and second derivative of the central parabola, from the near neighbours.
    pub central: [[f64x2; 2]; 2],
    /// How much the second derivative of each other parabola exceeds the central one, from all four neighbours. On equal
    /// cells these are the third differences.
    pub third_differences: [[f64x2; 4]; 2],
    /// What the two changes add to the first, second and third derivative, to give those of the quartic.
    pub quartic: [[f64x2; 2]; 3],
    /// What each change adds to the slope, to give that of its own parabola. Zero if that misses the node.
    pub one_sided: [f64x2; 2],
    /// The offsets to the near neighbours.
    pub near: [f64x2; 2],
    /// The width of the wider cell beside the node.
    pub width: f64x2,
    /// The width of the cell that follows the node.
    pub cell: f64x2,
    /// The cubic across that cell is the straight line plus `t (t − 1) (q₀ + q₁ t)`. These give `q₀` and `q₁` from the
    /// next node and the cell's two outer nodes.
    pub cubic_correction: [[f64x2; 3]; 2],
}

impl Weights {
    /// The first lane of `self` and the second of `other`.
    #[inline(never)]
    pub fn mixed_with(&self, other: &Self) -> Self {
        fn mix<const N: usize>(a: [f64x2; N], b: [f64x2; N]) -> [f64x2; N] {
            each(|i| f64x2::from_array([a[i].to_array()[0], b[i].to_array()[1]]))
        }
        let [width, cell] = mix([self.width, self.cell], [other.width, other.cell]);
        Self {
            central: each(|i| mix(self.central[i], other.central[i])),
            third_differences: each(|i| mix(self.third_differences[i], other.third_differences[i])),
            quartic: each(|i| mix(self.quartic[i], other.quartic[i])),
            one_sided: mix(self.one_sided, other.one_sided),
            near: mix(self.near, other.near),
            width,
            cell,
            cubic_correction: each(|i| mix(self.cubic_correction[i], other.cubic_correction[i])),
        }
    }
}

/// The weights of every node of an axis. A uniform axis has only five kinds: two at each end, and the rest.
pub struct AxisWeights<'a> {
    axis: &'a Axis,
    pub kinds: Vec<Weights>,
}

impl<'a> AxisWeights<'a> {
    pub fn new(axis: &'a Axis) -> Self {
        let nodes: Vec<i32> = match axis.spacing() {
            Some(_) if axis.periodic => vec![0],
            Some(_) if axis.len > 5 => vec![0, 1, 2, axis.last() - 1, axis.last()],
            _ => (0..=axis.last()).collect(),
        };
        Self { axis, kinds: nodes.into_iter().map(|node| weights(axis, node)).collect() }
    }

    /// The place of a node's weights in `kinds`.
    pub fn kind(&self, node: usize) -> usize {
        match self.kinds.len() {
            1 => 0,
            count if count == self.axis.len => node,
            _ => node.min(2) + (node + 3).saturating_sub(self.axis.len),
        }
    }

    /// The two near neighbours of a node and the two far ones. Where the axis has too few, the node stands in.
    pub fn neighbours(axis: &Axis, node: i32) -> [i32; 4] {
        let steps = match (node, axis.last() - node) {
            _ if axis.periodic => [-1, 1, -2, 2],
            (0, _) => [1, 2, 3, 4],
            (_, 0) => [-1, -2, -3, -4],
            (1, _) => [-1, 1, 2, 3],
            (_, 1) => [1, -1, -2, -3],
            _ => [-1, 1, -2, 2],
        };
        steps.map(|step| if axis.has(node + step) { node + step } else { node })
    }

    /// The two nodes that make a cubic with those of a cell. Where the axis has too few, the cell's first stands in.
    pub fn outer_nodes(axis: &Axis, cell: i32) -> [i32; 2] {
        let (first, count) = Cubic::support(axis, cell);
        let mut others = (first..first + count as i32).filter(|&node| node != cell && node != cell + 1);
        each(|_| others.next().unwrap_or(cell))
    }
}

fn weights(axis: &Axis, node: i32) -> Weights {
    let offset = |other: i32| {
        axis.spacing()
            .map_or_else(|| axis.position(other) - axis.position(node), |spacing| f64::from(other - node) * spacing)
    };
    let x = AxisWeights::neighbours(axis, node).map(offset);
    let count = x.iter().filter(|&&x| x != 0.0).count();
    let (sum, product) = (x[0] + x[1], x[0] * x[1]);
    let central = match count {
        0 => [[0.0; 2]; 2],
        1 => [[1.0 / x[0], 0.0], [0.0; 2]],
        _ => {
            let half_second = [1.0 / (x[0] * (x[0] - x[1])), 1.0 / (x[1] * (x[1] - x[0]))];
            [[-x[1] * half_second[0], -x[0] * half_second[1]], half_second.map(|half| 2.0 * half)]
        }
    };

    // Each other parabola runs through a far neighbour and the two nodes before it. Number 4 is the node itself.
    let triples = match (x[0] * x[1] < 0.0, x[2] * x[3] < 0.0) {
        (true, true) => [[2, 0, 4], [3, 1, 4]],
        (true, false) => [[2, 1, 4], [3, 2, 1]],
        _ => [[2, 1, 0], [3, 2, 1]],
    };
    let (mut third_differences, mut one_sided) = ([[0.0; 4]; 2], [0.0; 2]);
    for (side, triple) in triples.into_iter().enumerate().take(count.saturating_sub(2)) {
        let at = triple.map(|neighbour| x.get(neighbour).map_or(0.0, |&x| x));
        for i in (0..3).filter(|&i| triple[i] < 4) {
            third_differences[side][triple[i]] = 2.0 / ((at[i] - at[(i + 1) % 3]) * (at[i] - at[(i + 2) % 3]));
        }
        (0..2).for_each(|near| third_differences[side][near] -= central[1][near]);
        one_sided[side] = if triple[2] == 4 { -0.5 * at[1] } else { 0.0 };
    }

    // The quartic is the central parabola plus (a + b x) ω(x), where ω = x³ − sum x² + product x is zero at its nodes.
    let change_of = |side: usize, power: i32| -> f64 {
        (2..4).map(|far| third_differences[side][far] * x[far].powi(power) * (x[far] - x[0]) * (x[far] - x[1])).sum()
    };
    let [[p, q], [r, s]]: [[f64; 2]; 2] = each(|side| [change_of(side, 1), change_of(side, 2)]);
    let [a, b] = match count {
        4 => [[s, -q], [-r, p]].map(|row| row.map(|entry| entry / (p * s - q * r))),
        3 => [[1.0 / p, 0.0], [0.0; 2]],
        _ => [[0.0; 2]; 2],
    };
    let quartic: [[f64; 2]; 3] =
        [each(|i| product * a[i]), each(|i| 2.0 * (product * b[i] - sum * a[i])), each(|i| 6.0 * (a[i] - sum * b[i]))];

    let splat = |pair: [f64; 2]| pair.map(f64x2::splat);
    Weights {
        central: central.map(splat),
        third_differences: third_differences.map(|weights| weights.map(f64x2::splat)),
        quartic: quartic.map(splat),
        one_sided: splat(one_sided),
        near: splat([x[0], x[1]]),
        width: f64x2::splat(fast_max(axis.width(node - 1), axis.width(node))),
        cell: f64x2::splat(axis.width(node)),
        cubic_correction: cubic_correction(axis, node, offset).map(|weights| weights.map(f64x2::splat)),
    }
}

fn cubic_correction(axis: &Axis, cell: i32, offset: impl Fn(i32) -> f64) -> [[f64; 3]; 2] {
    if !axis.has(cell + 1) {
        return [[0.0; 3]; 2];
    }
    let outer = AxisWeights::outer_nodes(axis, cell);
    let t = [0.0, 1.0, offset(outer[0]) / axis.width(cell), offset(outer[1]) / axis.width(cell)];
    let count = 2 + outer.iter().filter(|&&node| node != cell).count();
    let cubics: [Cubic; 3] = each(|other| Cubic::through(t, each(|i| f64::from(i == other + 1)), count));
    [cubics.map(|Cubic([_, _, square, cube])| square + cube), cubics.map(|cubic| cubic.0[3])]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn axes() -> [Axis; 3] {
        let stretched = Axis::stretched(&[0.0, 1.0, 2.5, 3.6, 6.0, 6.4, 7.0]);
        [Axis::uniform(9, 0.0, 0.5, false), Axis::uniform(3, 0.0, 2.0, true), stretched]
    }

    fn weighted<const N: usize>(weights: [f64x2; N], values: [f64; N]) -> f64 {
        (0..N).map(|i| weights[i].to_array()[0] * values[i]).sum()
    }

    #[test]
    fn the_derivatives_of_a_quartic_are_exact_at_every_node() {
        for axis in axes() {
            let table = AxisWeights::new(&axis);
            for node in 0..=axis.last() {
                let (weights, x) = (&table.kinds[table.kind(node as usize)], axis.position(node));
                let values = AxisWeights::neighbours(&axis, node).map(|other| axis.position(other).powi(4) - x.powi(4));
                let third_differences = weights.third_differences.map(|change| weighted(change, values));
                for (order, exact) in [4.0 * x * x * x, 12.0 * x * x, 24.0 * x].into_iter().enumerate() {
                    let central = weights.central.get(order).map_or(0.0, |&w| weighted(w, [values[0], values[1]]));
                    assert!(
                        (central + weighted(weights.quartic[order], third_differences) - exact).abs() < 1e-9,
                        "node {node}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_cubic_is_exact_across_every_cell() {
        for axis in axes() {
            let table = AxisWeights::new(&axis);
            for cell in 0..axis.last() {
                let [a, b] = AxisWeights::outer_nodes(&axis, cell);
                let values = [cell + 1, a, b].map(|node| axis.position(node).powi(3) - axis.position(cell).powi(3));
                let [q0, q1] = table.kinds[table.kind(cell as usize)].cubic_correction.map(|w| weighted(w, values));
                let (t, x) = (0.3, axis.position(cell));
                let exact = (x + t * axis.width(cell)).powi(3) - x.powi(3);
                assert!((t * values[0] + t * (t - 1.0) * (q0 + q1 * t) - exact).abs() < 1e-10, "cell {cell}");
            }
        }
    }
}
