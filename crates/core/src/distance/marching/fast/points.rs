//! The seeds around point sources that may lie between nodes. Each has the time along the straight way from its source.

use super::cells::Cells;
use super::cone::Cone;
use super::seeds::{Seed, cone_at, is_smooth};
use crate::grid::{Lattice, nodes_in};
use crate::simd::{dot, each};

/// Finds the seeds of `points`, and enters them in `cells`. The node nearest to each point must be open.
pub fn initialize<const D: usize>(lattice: &Lattice<D>, points: &[[f64; D]], cells: &mut Cells<D>) -> Vec<Seed<D>> {
    let mut seeds: Vec<_> = points.iter().flat_map(|&point| around(lattice, cells, point)).collect();
    // Where sources share a node, the earliest counts.
    for seed in &seeds {
        cells.values[seed.place as usize] = cells.values[seed.place as usize].min(seed.time);
    }
    seeds.retain(|seed| {
        let cell = &mut cells.values[seed.place as usize];
        let is_earliest = seed.time > 0.0 && *cell == seed.time;
        *cell = if is_earliest { -*cell } else { *cell };
        is_earliest
    });
    seeds.iter().for_each(|seed| cells.values[seed.place as usize] = seed.time);
    seeds
}

/// The node nearest to a point, and those around it to which the straight way is open and even.
#[inline(never)]
fn around<const D: usize>(lattice: &Lattice<D>, cells: &Cells<D>, point: [f64; D]) -> Vec<Seed<D>> {
    let offset_of = |node: [i32; D]| -> [f64; D] { each(|axis| lattice.axes[axis].position(node[axis]) - point[axis]) };
    let nearest: [i32; D] = each(|axis| lattice.axes[axis].nearest_node(point[axis]));
    let own = cells.slowness(lattice.stored(nearest));
    let mut cone = cone_at(lattice, cells, lattice.stored(nearest), own);
    cone.slowness -= 2.0 * dot(offset_of(nearest), cone.half_gradient);

    let mut seeds = Vec::new();
    for node in nodes_in(nearest.map(|index| index - 1..index + 2)) {
        if !(0..D).all(|axis| lattice.axes[axis].has(node[axis])) {
            continue;
        }
        let (stored, offset) = (lattice.stored(node), offset_of(node));
        let (slowness, length) = (cells.slowness(stored), dot(offset, offset).sqrt());
        let way = std::array::from_fn(|axis| node[axis].min(nearest[axis])..node[axis].max(nearest[axis]) + 1);
        let place = cells.place(stored) as u32;
        if nodes_in(way).all(|between| is_smooth(own, cells.slowness(lattice.stored(between)))) {
            let time = length * 0.5 * (cone.slowness + slowness);
            seeds.push(Seed { place, time, slowness, cone: Cone { offset, ..cone } });
        } else if slowness.is_finite() && (0..D).filter(|&axis| node[axis] != nearest[axis]).count() == 1 {
            // Past a jump in the speed a node counts with its own slowness, as it does in the march.
            let start = dot(offset_of(nearest), offset_of(nearest)).sqrt() * own;
            let step: [f64; D] = each(|axis| offset[axis] - offset_of(nearest)[axis]);
            seeds.push(Seed {
                place,
                time: start + dot(step, step).sqrt() * slowness,
                slowness: 0.0,
                cone: Cone::NONE,
            });
        }
    }
    seeds
}
