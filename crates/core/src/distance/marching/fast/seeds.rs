//! The times of the nodes next to the interface, which the march starts from and never changes.

use super::cells::Cells;
use super::cone::Cone;
use super::thin;
use crate::distance::marching::near::Near;
use crate::grid::{Bits, Lattice, nodes_in};
use crate::simd::{each, fast_max};
use crate::stencil::multilinear;

/// Every seed is within this many of the largest cell from the interface.
pub const REACH: f64 = 3.25;

/// The same for those that have a neighbour across the interface.
const NEXT_TO: f64 = 1.25;

/// A closest point is trusted if there is no obstacle within this many nodes of the way to it.
const CLEARANCE: i32 = 2;

/// A slowness that changes by this factor in a cell is not resolved by the grid, and is treated as a jump.
const MAX_SMOOTH_RATIO: f64 = 1.5;

pub struct Seed<const D: usize> {
    pub place: u32,
    /// Negative below the level.
    pub time: f64,
    /// Zero where the speed jumps, so that no second-order difference starts here.
    pub slowness: f64,
    /// Of the point source that it is next to, if any.
    pub cone: Cone<D>,
}

/// Whether the slowness at two neighbours is close enough to be taken as smooth.
#[inline(always)]
pub fn is_smooth(a: f64, b: f64) -> bool {
    (a < MAX_SMOOTH_RATIO * b) & (b < MAX_SMOOTH_RATIO * a)
}

/// Finds the seeds, and enters them and the zero nodes in `cells`. The interface counts only between open nodes.
pub fn initialize<const D: usize>(lattice: &Lattice<D>, near: &Near<D>, cells: &mut Cells<D>) -> Vec<Seed<D>> {
    let (mut seeds, mut zeros, mut others) = (Vec::new(), Vec::new(), Vec::new());
    let (mut around_thin, cell) = (Bits::new(1, lattice.nodes()), lattice.largest_cell());
    for (number, &(index, distance)) in near.nodes.iter().enumerate() {
        let node = lattice.node_at(index as usize);
        if cells.slowness(node).is_infinite() {
            continue;
        }
        if distance == 0.0 {
            zeros.push(cells.place(node) as u32);
        } else if distance < NEXT_TO * cell
            && let Some(seed) = seed(lattice, near, cells, node, distance, near.feet.get(number).copied())
        {
            // A point source has its cone instead.
            if seed.cone.slowness == 0.0 {
                thin::mark_around(lattice, near, node, &mut around_thin);
            }
            seeds.push(seed);
        } else {
            others.push(number as u32);
        }
    }
    for number in others.into_iter().map(|number| number as usize) {
        let (index, distance) = near.nodes[number];
        if Bits::get(around_thin.row(0), index as usize) {
            let node = lattice.node_at(index as usize);
            seeds.extend(second_seed(lattice, near, cells, node, distance, near.feet.get(number).copied()));
        }
    }
    zeros.into_iter().for_each(|place| cells.values[place as usize] = 0.0);
    seeds.iter().for_each(|seed| cells.values[seed.place as usize] = seed.time);
    seeds
}

#[inline(never)]
fn seed<const D: usize>(
    lattice: &Lattice<D>,
    near: &Near<D>,
    cells: &Cells<D>,
    node: [usize; D],
    distance: f64,
    foot: Option<[f64; D]>,
) -> Option<Seed<D>> {
    let (side, own) = (near.side(node), cells.slowness(node));
    let open = |node: [usize; D]| cells.slowness(node).is_finite();
    let (mut crossed, mut smooth, mut cone) = (false, true, Cone::NONE);
    for step in lattice.steps(node).filter(|step| open(step.to)) {
        smooth &= is_smooth(own, cells.slowness(step.to));
        if near.side(step.to) != side {
            crossed = true;
            if lattice.steps(step.to).all(|onward| !open(onward.to) || near.side(onward.to) == side)
                && is_alone(lattice, near, step.to, side, &open)
            {
                cone = cone_at(lattice, cells, step.to, own).moved(step.axis, -step.direction * step.width);
            }
        }
    }
    if !crossed {
        return None;
    }
    let time = match foot {
        None => distance * own,
        // The field under an obstacle means nothing, and the straight way may be barred.
        Some(foot) if cells.has_obstacles && !is_clear(lattice, node, foot, &open) => {
            near.upwind_distance(node, &open).0 * own
        }
        Some(foot) => {
            let at_foot = multilinear(lattice, foot, |corner| cells.slowness(corner));
            smooth &= is_smooth(own, at_foot);
            distance * if smooth { 0.5 * (own + at_foot) } else { own }
        }
    };
    let time = side * fast_max(time, f64::MIN_POSITIVE);
    Some(Seed { place: cells.place(node) as u32, time, slowness: if smooth { own } else { 0.0 }, cone })
}

/// The seed at a node that is not next to the interface, if the way there is even and clear.
#[inline(never)]
fn second_seed<const D: usize>(
    lattice: &Lattice<D>,
    near: &Near<D>,
    cells: &Cells<D>,
    node: [usize; D],
    distance: f64,
    foot: Option<[f64; D]>,
) -> Option<Seed<D>> {
    let (slowness, open) = (cells.slowness(node), |node: [usize; D]| cells.slowness(node).is_finite());
    let at_foot = match foot {
        None => slowness,
        Some(foot) if !thin::is_even(lattice, cells, node, foot) => return None,
        Some(foot) if cells.has_obstacles && !is_clear(lattice, node, foot, &open) => return None,
        Some(foot) => multilinear(lattice, foot, |corner| cells.slowness(corner)),
    };
    let time = near.side(node) * fast_max(distance * 0.5 * (slowness + at_foot), f64::MIN_POSITIVE);
    Some(Seed { place: cells.place(node) as u32, time, slowness, cone: Cone::NONE })
}

/// The cone of a point source, for a neighbour whose slowness is `nearby`.
#[inline(never)]
pub fn cone_at<const D: usize>(lattice: &Lattice<D>, cells: &Cells<D>, source: [usize; D], nearby: f64) -> Cone<D> {
    let slowness = cells.slowness(source);
    if !is_smooth(slowness, nearby) {
        return Cone { offset: [0.0; D], slowness: nearby, half_gradient: [0.0; D] };
    }
    let (mut differences, mut runs) = ([0.0; D], [f64::MIN_POSITIVE; D]);
    for step in lattice.steps(source).filter(|step| is_smooth(slowness, cells.slowness(step.to))) {
        differences[step.axis] += step.direction * (cells.slowness(step.to) - slowness);
        runs[step.axis] += step.width;
    }
    Cone { offset: [0.0; D], slowness, half_gradient: each(|axis| 0.5 * differences[axis] / runs[axis]) }
}

/// Whether all the open nodes around one, diagonal ones too, are on `side`.
#[inline(never)]
fn is_alone<const D: usize>(
    lattice: &Lattice<D>,
    near: &Near<D>,
    centre: [usize; D],
    side: f64,
    open: &dyn Fn([usize; D]) -> bool,
) -> bool {
    nodes_in(centre.map(|index| index as i32 - 1..index as i32 + 2))
        .map(|node| lattice.stored(node))
        .all(|node| node == centre || !open(node) || near.side(node) == side)
}

#[inline(never)]
fn is_clear<const D: usize>(
    lattice: &Lattice<D>,
    node: [usize; D],
    foot: [f64; D],
    open: &dyn Fn([usize; D]) -> bool,
) -> bool {
    way(lattice, node, foot, CLEARANCE).all(open)
}

/// The nodes of the box around a node and its closest point, with a margin.
pub fn way<const D: usize>(
    lattice: &Lattice<D>,
    node: [usize; D],
    foot: [f64; D],
    margin: i32,
) -> impl Iterator<Item = [usize; D]> {
    let ranges = std::array::from_fn(|axis| {
        let (index, cell) = (node[axis] as i32, lattice.axes[axis].nearest_node(foot[axis]));
        index.min(cell) - margin..index.max(cell) + margin + 1
    });
    nodes_in(ranges).map(|node| lattice.stored(node))
}
