use crate::simd::{fast_max, fast_min, nearest_integer};

/// The nodes along one axis. Cell `i` lies between nodes `i` and `i + 1`.
///
/// Node numbers are signed, because a periodic axis goes on past both of its ends.
#[derive(Clone, Debug)]
pub struct Axis {
    pub len: usize,
    pub periodic: bool,
    /// The position of node 0 in the caller's frame. All other positions here are measured from that node.
    pub origin: f64,
    spacing: f64,
    inverse_spacing: f64,
    /// Empty unless the axis is stretched.
    positions: Vec<f64>,
}

impl Axis {
    pub fn uniform(len: usize, origin: f64, spacing: f64, periodic: bool) -> Self {
        Self { len, periodic, origin, spacing, inverse_spacing: 1.0 / spacing, positions: Vec::new() }
    }

    /// An axis through two or more increasing coordinates. It has no period.
    pub fn stretched(coordinates: &[f64]) -> Self {
        let positions: Vec<f64> = coordinates.iter().map(|x| x - coordinates[0]).collect();
        let mean_spacing = positions[positions.len() - 1] / (positions.len() - 1) as f64;
        Self { positions, ..Self::uniform(coordinates.len(), coordinates[0], mean_spacing, false) }
    }

    pub(super) fn in_units_of(&self, unit: f64) -> Self {
        Self {
            positions: self.positions.iter().map(|x| x / unit).collect(),
            ..Self::uniform(self.len, self.origin / unit, self.spacing / unit, self.periodic)
        }
    }

    /// Some consecutive nodes as an axis of their own, in the same units. They may cross a periodic seam.
    pub fn part(&self, nodes: std::ops::Range<i32>) -> Self {
        match self.spacing() {
            None if nodes.len() > 1 => Self::stretched(&self.positions[nodes.start as usize..nodes.end as usize]),
            _ => Self::uniform(nodes.len(), 0.0, self.spacing, self.periodic && nodes.len() == self.len),
        }
    }

    /// The width of every cell; `None` on a stretched axis.
    #[inline(always)]
    pub fn spacing(&self) -> Option<f64> {
        self.positions.is_empty().then_some(self.spacing)
    }

    /// The positions of the nodes of a stretched axis, from the first. It is empty for a uniform one.
    pub fn positions(&self) -> &[f64] {
        &self.positions
    }

    /// The reciprocal of the spacing, or of its mean on a stretched axis.
    #[inline(always)]
    pub fn inverse_spacing(&self) -> f64 {
        self.inverse_spacing
    }

    pub fn period(&self) -> f64 {
        self.len as f64 * self.spacing
    }

    #[inline(always)]
    pub fn last(&self) -> i32 {
        self.len as i32 - 1
    }

    #[inline(always)]
    pub fn position(&self, node: i32) -> f64 {
        if self.positions.is_empty() { f64::from(node) * self.spacing } else { self.positions[node as usize] }
    }

    /// The width of a cell, or of the nearest one that exists.
    #[inline(always)]
    pub fn width(&self, cell: i32) -> f64 {
        self.spacing().unwrap_or_else(|| {
            let cell = cell.clamp(0, self.last() - 1) as usize;
            self.positions[cell + 1] - self.positions[cell]
        })
    }

    #[inline(never)]
    pub fn smallest_cell(&self) -> f64 {
        self.positions.windows(2).map(|pair| pair[1] - pair[0]).reduce(fast_min).unwrap_or(self.spacing)
    }

    pub fn largest_cell(&self) -> f64 {
        self.positions.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::max).unwrap_or(self.spacing)
    }

    #[inline(always)]
    pub fn has(&self, node: i32) -> bool {
        self.periodic || (node as usize) < self.len
    }

    /// The stored node that stands for `node`: its image on a periodic axis, or else the nearest.
    #[inline(always)]
    pub fn stored(&self, node: i32) -> usize {
        if (node as usize) < self.len { node as usize } else { self.stand_in(node) }
    }

    #[inline(never)]
    fn stand_in(&self, node: i32) -> usize {
        if self.periodic { node.rem_euclid(self.len as i32) as usize } else { node.clamp(0, self.last()) as usize }
    }

    /// The number of stored nodes before `x`. A node exactly at `x` may or may not count.
    #[inline(always)]
    pub fn nodes_before(&self, x: f64) -> usize {
        if self.positions.is_empty() {
            nearest_integer(fast_min(fast_max(0.0, x * self.inverse_spacing + 0.5), self.len as f64)) as usize
        } else {
            self.positions.partition_point(|&position| position < x)
        }
    }

    /// The cell that holds `x`, or the end cell if `x` is off a bounded axis. At a node it may be either neighbour.
    #[inline(always)]
    pub fn cell_at(&self, x: f64) -> i32 {
        if self.periodic {
            nearest_integer(x * self.inverse_spacing - 0.5)
        } else {
            (self.nodes_before(x) as i32 - 1).min(self.last() - 1).max(0)
        }
    }

    /// The image of `x` within half a cell of the nodes of a periodic axis, or the nearest point of a bounded one.
    #[inline(always)]
    pub fn confine(&self, x: f64) -> f64 {
        if self.periodic {
            x - self.period() * ((x + 0.5 * self.spacing) / self.period()).floor()
        } else {
            fast_min(fast_max(x, 0.0), self.position(self.last()))
        }
    }

    /// The node nearest to `x`, which may be past either end of a periodic axis.
    #[inline(always)]
    pub fn nearest_node(&self, x: f64) -> i32 {
        if self.positions.is_empty() {
            return nearest_integer(x * self.inverse_spacing);
        }
        let cell = self.cell_at(x);
        cell + i32::from(x - self.position(cell) > self.position(cell + 1) - x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_periodic_axis_wraps_and_a_bounded_one_clamps() {
        let [periodic, bounded] = [true, false].map(|wraps| Axis::uniform(5, 9.0, 2.0, wraps));
        assert_eq!([-6, -1, 4, 5].map(|node| periodic.stored(node)), [4, 4, 4, 0]);
        assert_eq!([-6, -1, 4, 5].map(|node| bounded.stored(node)), [0, 0, 4, 4]);
        assert_eq!([periodic.confine(23.0), bounded.confine(23.0)], [3.0, 8.0]);
    }

    #[test]
    fn a_stretched_axis_finds_cells_and_nodes_from_its_first_node() {
        let axis = Axis::stretched(&[10.0, 11.0, 14.0, 14.5]);
        assert_eq!([-1.0, 0.5, 2.4, 4.2, 9.0].map(|x| axis.cell_at(x)), [0, 0, 1, 2, 2]);
        assert_eq!([2.4, 2.6, 9.0].map(|x| axis.nearest_node(x)), [1, 2, 3]);
    }
}
