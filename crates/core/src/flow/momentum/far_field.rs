//! What lies beyond the open sides: the fluids that lay along them at the start, at rest under their own weight.
//!
//! Their pressure is zero at the highest corner of the box. It is carried from cell to cell with the solver's own balance
//! of forces, so that fluids at rest stay exactly so. The way leads from the top down, along the open sides where it can, and
//! through the interface only where it must. It crosses that inside a solid last of all, since the level set there is made up.
//!
//! The fluid at the top surrounds the box. So where it lies at another opening, as the air under a tank does, it bears only its own
//! weight, whatever the way there has passed through.

use crate::flow::boundary::side::{Border, borders};
use crate::flow::domain::Domain;
use crate::flow::grid::mesh::{Index, moved};
use crate::flow::interface::jumps::Jumps;
use crate::flow::interface::level_set::LevelSet;
use crate::flow::interface::mixture::Mixture;
use crate::flow::setup::Boundary;
use crate::simd::{dot, each, fast_max, fast_min};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Pressures that differ by less than this fraction do so by rounding, which a fluid at rest needs to be kept.
const SAME_PRESSURE: f64 = 1e-5;

/// `mixture` and `jumps` are used as scratch space.
pub fn find_far_pressure(domain: &mut Domain, level_set: &LevelSet, mixture: &mut Mixture, jumps: &mut Jumps) {
    let (mesh, gravity, open) = (domain.mesh, domain.borne_gravity(), borders(domain, |kind| kind == Boundary::Open));
    if open.is_empty() || gravity == [0.0; 3] {
        return;
    }
    mixture.set_heaviside(domain, level_set, level_set.values());
    let [mut is_open, mut is_uncovered] = [(); 2].map(|()| vec![false; mesh.size]);
    for border in &open {
        is_open[mesh.place(border.cell)] = true;
        is_uncovered[mesh.place(border.cell)] |= domain.aperture(border.axis, border.face()) > 0.0;
        if let Some(sign) = domain.sides[border.axis][border.side].fluid {
            mixture.heaviside[mesh.place(border.cell)] = f32::from(sign > 0.0);
        }
    }
    mesh.fill(&mut mixture.heaviside, domain.ghosts(None), None, 1);
    mixture.set_mobilities(domain);
    jumps.find(domain, level_set, mixture, 0.0);

    let drops: [f64; 3] = each(|a| gravity[a] * domain.spacing[a]);
    let top: f64 = (0..3).map(|a| fast_min(0.0, drops[a] * mesh.shape[a] as f64)).sum();
    let depth = |cell: Index| dot(drops, cell.map(|index| f64::from(index) + 0.5)) - top;
    // The rise in pressure across a face. One that is covered has no mobility.
    let rise = |axis: usize, face: Index| {
        let [before, after] = [mesh.place(moved(face, axis, -1)), mesh.place(face)];
        let weight = match mixture.mobilities[axis][after] {
            0.0 => 0.5 * drops[axis] * (mixture.density(domain, before) + mixture.density(domain, after)),
            mobility => gravity[axis] / f64::from(mobility),
        };
        let change = f64::from(mixture.heaviside[after]) - f64::from(mixture.heaviside[before]);
        weight - 0.5 * (jumps.values[before] + jumps.values[after]) * change
    };
    let first =
        open.iter().fold(open[0].cell, |best, other| if depth(other.cell) < depth(best) { other.cell } else { best });
    let (mut pressures, mut left) = (vec![f64::NAN; mesh.size], is_open.iter().filter(|&&is| is).count());
    let (top_share, top_density) = (mixture.heaviside[mesh.place(first)], mixture.density(domain, mesh.place(first)));
    // Each entry has its rank, the depth of its cell and of the last, the cell, and its pressure.
    let mut waiting = BinaryHeap::from([Reverse(([0; 3], first, (top_density * depth(first)).to_bits()))]);
    while let Some(Reverse((_, cell, bits))) = waiting.pop().filter(|_| left > 0) {
        let own = mesh.place(cell);
        if !pressures[own].is_nan() {
            continue;
        }
        (pressures[own], left) = (f64::from_bits(bits), left - usize::from(is_open[own]));
        for (axis, side) in mesh.sides().map(|(axis, side)| (axis, side as i32)) {
            let next = domain.mirrored(moved(cell, axis, 2 * side - 1));
            if pressures[mesh.place(next)].is_nan() {
                let shares = [own, mesh.place(next)].map(|place| mixture.heaviside[place]);
                let (face, is_mixed) = (moved(cell, axis, side), shares != [0.0; 2] && shares != [1.0; 2]);
                let rank = if is_mixed && mixture.mobilities[axis][mesh.place(face)] == 0.0 {
                    4
                } else {
                    2 * u64::from(!is_open[own] || !is_open[mesh.place(next)]) + u64::from(is_mixed)
                };
                let (carried, ambient) =
                    (pressures[own] + f64::from(2 * side - 1) * rise(axis, face), top_density * depth(next));
                let is_ambient = !is_uncovered[own]
                    && is_uncovered[mesh.place(next)]
                    && shares[1] == top_share
                    && top_share.fract() == 0.0;
                let pressure =
                    if is_ambient && (carried - ambient).abs() > SAME_PRESSURE * ambient { ambient } else { carried };
                waiting.push(Reverse(([rank, depth(next).to_bits(), depth(cell).to_bits()], next, pressure.to_bits())));
            }
        }
    }
    let beyond = |border: &Border| {
        pressures[mesh.place(border.cell)] + f64::from(border.outward()) * rise(border.axis, border.face())
            - smoothing(domain, level_set, mixture, border)
    };
    for (border, pressure) in open.iter().zip(open.iter().map(beyond).collect::<Vec<_>>()) {
        domain.sides[border.axis][border.side].pressure[border.number(&mesh)] = pressure;
    }
}

/// By how much the smoothed interface raises the pressure at an open face above that of a sharp one. The far field is sharp:
/// if it did not follow the smoothing, it would push the light side of a surface the wrong way.
fn smoothing(domain: &Domain, level_set: &LevelSet, mixture: &Mixture, border: &Border) -> f64 {
    let share = f64::from(mixture.heaviside[domain.mesh.place(border.cell)]);
    if share == 0.0 || share == 1.0 {
        return 0.0;
    }
    let value = |axis: usize, by: i32| level_set.values()[level_set.mesh.place(moved(border.cell, axis, by))];
    let gradient: [f64; 3] = each(|a| 0.5 * (value(a, 1) - value(a, -1)) / domain.spacing[a]);
    let level = value(0, 0) + 0.5 * f64::from(border.outward()) * domain.spacing[border.axis] * gradient[border.axis];
    let drop = level * dot(gradient, domain.borne_gravity()) / fast_max(dot(gradient, gradient), 0.5);
    (share - f64::from(level > 0.0)) * (domain.densities[1] - domain.densities[0]) * drop
}

/// Sets the ghosts beside the open sides.
///
/// An eddy that leaves through a side and comes back would bring new energy each time, and so keep itself going. So as far as the
/// outflow of a side matches its inflow, what enters has been drawn from rest, and has lost `ρu²/2` of its pressure on the way.
pub fn set_far_pressure(
    domain: &Domain,
    level_set: &LevelSet,
    mixture: &Mixture,
    velocity: &[f64],
    pressure: &mut [f64],
) {
    let mesh = &domain.mesh;
    let density = |port: &Border| mixture.density(domain, mesh.place(port.cell));
    for ports in level_set.ports.chunk_by(|a, b| (a.axis, a.side) == (b.axis, b.side)) {
        let masses = ports.iter().map(|port| density(port) * domain.inflow(port, velocity));
        let [entering, leaving] =
            masses.fold([1e-300, 0.0], |[a, b], mass| [a + fast_max(mass, 0.0), b - fast_min(mass, 0.0)]);
        let (side, share) = (&domain.sides[ports[0].axis][ports[0].side], fast_min(leaving / entering, 1.0));
        for port in ports {
            let inward =
                fast_max(f64::from(-port.outward()) * velocity[port.axis * mesh.size + mesh.place(port.face())], 0.0);
            let far =
                side.pressure[port.number(mesh)] + side.added_pressure - share * 0.5 * density(port) * inward * inward;
            pressure[mesh.place(moved(port.cell, port.axis, port.outward()))] =
                far + smoothing(domain, level_set, mixture, port);
        }
    }
}
