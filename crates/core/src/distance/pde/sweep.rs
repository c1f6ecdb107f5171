//! The first-order steady state, by Gauss-Seidel sweeps in alternating directions (Zhao, 2005).
//!
//! A steady state of the Godunov step solves `Σ max(0, slope from the lower neighbour)² = 1` at each free node. Each
//! sweep carries the solution along all characteristics of one quadrant, so a few suffice. A node is visited only
//! after a neighbour has fallen, which confines the work to the band and ends it.

use super::array::make_safe;
use super::interface::InterfaceNodes;
use crate::grid::{Axis, Layout, Node, runs};
use crate::simd::{Real, at, at_mut, each, fast_max, fast_min};

const STALE: u8 = 1;
const PINNED: u8 = 2;

/// The neighbours of a node along an axis.
#[derive(Clone, Copy)]
struct Links {
    /// Past a bounded end, this leads to a ghost, which is infinite.
    offsets: [isize; 2],
    widths: [f64; 2],
    /// The reciprocals of their squares.
    weights: [f64; 2],
}

fn links(axis: &Axis, stride: usize) -> Vec<Links> {
    let links = |node: i32| {
        let offset = |side: i32| if axis.periodic { axis.stored(node + side) as i32 - node } else { side } as isize * stride as isize;
        let widths = [axis.width(node - 1), axis.width(node)];
        Links { offsets: [offset(-1), offset(1)], widths, weights: widths.map(|width| 1.0 / (width * width)) }
    };
    (0..=axis.last()).map(links).collect()
}

struct Sweeper<'a, T> {
    layout: &'a Layout,
    links: [Vec<Links>; 3],
    /// Magnitudes. A free node has only neighbours of its own sign, or zeros.
    values: &'a mut [T],
    slopes: &'a [T],
    flags: Vec<u8>,
    stale_rows: Vec<bool>,
    reach: f64,
    tolerance: f64,
}

/// Replaces `values` with the solution, which is ±`reach` beyond that. `slopes` gives `|∇φ|` at each place, or is
/// empty for 1. `report` is given a rough fraction done.
pub fn solve<T: Real>(
    interface: &InterfaceNodes,
    pinned: &[Option<f64>],
    values: &mut [T],
    slopes: &[T],
    reach: f64,
    tolerance: f64,
    report: &mut dyn FnMut(f64),
) {
    let layout = interface.layout;
    values.fill(T::INFINITY);
    let links = std::array::from_fn(|axis| links(&layout.lattice.axes[axis], layout.strides[axis]));
    let (flags, stale_rows) = (vec![0; layout.len + 8], vec![false; layout.rows()]);
    let mut sweeper = Sweeper { layout, links, values, slopes, flags, stale_rows, reach, tolerance };
    for (&node, value) in interface.nodes.iter().zip(pinned) {
        if let &Some(value) = value {
            sweeper.pin(node, value);
        }
    }

    let (slices, rows) = (layout.lattice.slices(), layout.lattice.rows_per_slice());
    let stretched = layout.lattice.is_stretched();
    let sweep_row = match (stretched, layout.dimensions) {
        (true, _) => Sweeper::sweep_row::<3, true>,
        (false, 3) => Sweeper::sweep_row::<3, false>,
        (false, _) => Sweeper::sweep_row::<2, false>,
    };
    // Values only fall, each time by more than the tolerance, so this ends.
    let mut sweeps = 0;
    while sweeper.stale_rows.contains(&true) {
        let directions = sweeps ^ (sweeps >> 1);
        let ordered =
            |axis: usize, count: usize, i: usize| if directions >> (2 - axis) & 1 == 1 { count - 1 - i } else { i };
        for slice in (0..slices).map(|i| ordered(0, slices, i)) {
            for row in (0..rows).map(|j| ordered(1, rows, j)) {
                if std::mem::take(&mut sweeper.stale_rows[slice * rows + row]) {
                    sweep_row(&mut sweeper, layout.node([slice, row, 0]), directions & 1 == 1);
                }
            }
        }
        sweeps += 1;
        report(sweeps as f64 / (sweeps + (1 << layout.dimensions) / 2) as f64);
    }

    for row in 0..layout.rows() {
        let values = &mut values[layout.row_start(row).place..][..layout.lattice.row_len()];
        restore_signs(values, interface.signs.negative.row(row), T::from_f64(reach));
    }
}

#[inline(never)]
fn restore_signs<T: Real>(values: &mut [T], negative: &[u64], reach: T) {
    values.iter_mut().for_each(|value| *value = if *value > reach { reach } else { *value });
    runs(negative).for_each(|run| values[run].iter_mut().for_each(|value| *value = -*value));
}

impl<T: Real> Sweeper<'_, T> {
    #[inline(never)]
    fn pin(&mut self, node: Node, value: f64) {
        self.values[node.place] = make_safe(value.abs());
        self.flags[node.place] = PINNED;
        for other in self.layout.neighbours(node) {
            self.flags[other.place] |= STALE;
            self.stale_rows[self.layout.row_of(other)] = true;
        }
    }

    #[inline(never)]
    fn sweep_row<const D: usize, const STRETCHED: bool>(&mut self, start: Node, backward: bool) {
        let (values, flags, along_row) = (&mut *self.values, &mut self.flags[..], &self.links[2][..]);
        let across = [self.links[0][start.index[0]], self.links[1][start.index[1]]];
        let (len, reach, tolerance) = (along_row.len(), self.reach, self.tolerance);
        let (mut done, mut changed) = (0, false);
        while done < len {
            let column = if backward { len - 1 - done } else { done };
            let place = start.place + column;
            if *at(flags, place) != STALE {
                let first = if backward { place.saturating_sub(7) } else { place };
                let eight = u64::from_le_bytes(*flags[first..].first_chunk().unwrap_or(&[0; 8]));
                done += if eight & !(eight >> 1) & 0x0101_0101_0101_0101 == 0 { 8 } else { 1 };
                continue;
            }
            (*at_mut(flags, place), done) = (0, done + 1);

            let links: [&Links; D] = each(|a| if a == D - 1 { at(along_row, column) } else { &across[a + 3 - D] });
            let mut neighbours = [[0.0; 2]; D];
            for a in 0..D {
                neighbours[a] = each(|side| at(values, place.wrapping_add_signed(links[a].offsets[side])).to_f64());
            }
            let slope = self.slopes.get(place).map_or(1.0, |slope| slope.to_f64());
            let found = T::from_f64(if STRETCHED {
                solve_uneven(&neighbours, links, slope)
            } else {
                solve_even(&neighbours, links, slope)
            });
            if found.to_f64() < fast_min(at(values, place).to_f64() - tolerance, reach) {
                (*at_mut(values, place), changed) = (found, true);
                for a in 0..D {
                    for side in 0..2 {
                        // Only a higher neighbour can be downwind.
                        let higher = u8::from(neighbours[a][side] > found.to_f64());
                        *at_mut(flags, place.wrapping_add_signed(links[a].offsets[side])) |= higher;
                    }
                }
            }
        }
        if changed {
            for (axis, side) in [(0, -1), (0, 1), (1, -1), (1, 1), (2, 0)] {
                self.stale_rows[self.layout.row_of(self.layout.step(start, axis, side))] = true;
            }
        }
    }
}

#[inline(always)]
fn solve_even<const D: usize>(neighbours: &[[f64; 2]; D], links: [&Links; D], slope: f64) -> f64 {
    let mut terms = [Term { value: 0.0, width: 0.0, weight: 0.0 }; D];
    for a in 0..D {
        terms[a] = Term {
            value: fast_min(neighbours[a][0], neighbours[a][1]),
            width: links[a].widths[0],
            weight: links[a].weights[0],
        };
    }
    solve_terms(terms, slope)
}

/// With unequal cells on its two sides, which neighbour is upwind depends on the answer. The steeper slope counts, so
/// the answer is the least over the choices, and each switch to a steeper side leads towards it.
#[inline(always)]
fn solve_uneven<const D: usize>(neighbours: &[[f64; 2]; D], links: [&Links; D], slope: f64) -> f64 {
    let term = |a: usize, side: usize| Term {
        value: neighbours[a][side],
        width: links[a].widths[side],
        weight: links[a].weights[side],
    };
    let mut sides: [usize; D] = std::array::from_fn(|a| usize::from(neighbours[a][1] < neighbours[a][0]));
    let mut best = f64::INFINITY;
    loop {
        let found = solve_terms::<D>(std::array::from_fn(|a| term(a, sides[a])), slope);
        let slope = |term: Term| (found - term.value) / term.width;
        let steeper = std::array::from_fn(|a| usize::from(slope(term(a, 1)) > slope(term(a, 0))));
        if found >= best || steeper == sides {
            return fast_min(found, best);
        }
        (best, sides) = (found, steeper);
    }
}

#[derive(Clone, Copy)]
struct Term {
    value: f64,
    width: f64,
    weight: f64,
}

/// The `u` for which `Σ weight · max(0, u − value)² = slope²`.
#[inline(always)]
fn solve_terms<const D: usize>(terms: [Term; D], slope: f64) -> f64 {
    let mut bound = terms[0].value + slope * terms[0].width;
    for term in &terms[1..] {
        bound = fast_min(bound, term.value + slope * term.width);
    }
    let (mut total, mut mean, mut spread) = (0.0, 0.0, 0.0);
    for term in &terms {
        // Measuring from the bound keeps the squares small.
        let depth = bound - term.value;
        // A term counts if the sum is still short at its value. Of two, any below the bound does.
        let short = || {
            terms.iter().map(|other| other.weight * fast_max(0.0, term.value - other.value).powi(2)).sum::<f64>()
                < slope * slope
        };
        if depth > 0.0 && (D == 2 || short()) {
            (total, mean, spread) =
                (total + term.weight, mean + term.weight * depth, spread + term.weight * depth * depth);
        }
    }
    let excess = spread - slope * slope;
    let correction = excess / (mean + (mean * mean - total * excess).abs().sqrt());
    // Rounding can leave nothing to solve, far from the interface or beside a huge value.
    if correction > 0.0 { bound - correction } else { bound }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solution_satisfies_the_godunov_equation_whichever_terms_are_upwind() {
        let mut random = crate::random::uniform(4);
        for _ in 0..1000 {
            let terms: [Term; 3] = each(|_| {
                let width = 1.0 + 3.0 * random();
                Term { value: 3.0 * random(), width, weight: width.powi(-2) }
            });
            let slope = 0.5 + random();
            let found = solve_terms(terms, slope);
            let sum: f64 = terms.iter().map(|term| term.weight * (found - term.value).max(0.0).powi(2)).sum();
            assert!((sum - slope * slope).abs() < 1e-12);
        }
    }
}
