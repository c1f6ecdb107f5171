//! The nearest of a set of sites for every node of a grid line.
//!
//! Along the line, the squared distance to a site is a parabola. The lowest ones are found with a stack in linear
//! time (Felzenszwalb and Huttenlocher, 2012), here with their centres anywhere between the nodes.

use crate::grid::Axis;
use std::ops::Range;

/// The squared distance from position `x` on a line to a site: `(x − centre)² + height`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Parabola {
    pub centre: f64,
    pub height: f64,
    pub site: u32,
}

/// Owners are stored this many at a time, so their buffer needs as many spare entries.
pub const SLACK: usize = 8;

#[derive(Clone, Copy, Default)]
struct Piece {
    parabola: Parabola,
    /// Twice the position from which it is the lowest.
    from: f64,
}

pub struct Envelope {
    pieces: Vec<Piece>,
    reach: f64,
}

impl Envelope {
    /// Nodes further than `reach` along the line from every site are left out.
    pub fn new(reach: f64) -> Self {
        Self { pieces: Vec::new(), reach }
    }

    /// Finds the owners of each span of nodes within reach, then calls `visit` with the span. `parabolas` must be in
    /// order of their centres. Entries of `owners` just past a span are overwritten with 0.
    #[inline(always)]
    pub fn for_each_span(
        &mut self,
        axis: &Axis,
        parabolas: &[Parabola],
        owners: &mut [u32],
        mut visit: impl FnMut(Range<usize>, &[u32]),
    ) {
        let mut rest = parabolas;
        while !rest.is_empty() {
            let (taken, nodes) = self.next_span(axis, rest, owners);
            rest = &rest[taken..];
            if !nodes.is_empty() {
                visit(nodes, owners);
            }
        }
    }

    /// Handles the parabolas up to the first gap that the reach does not bridge; returns their count and their nodes.
    #[inline(never)]
    fn next_span(&mut self, axis: &Axis, parabolas: &[Parabola], owners: &mut [u32]) -> (usize, Range<usize>) {
        if self.pieces.len() < parabolas.len() {
            self.pieces.resize(parabolas.len(), Piece::default());
        }
        let (pieces, gap) = (&mut self.pieces[..], 2.0 * self.reach);
        // The top of the stack stays in registers, and the `depth` pieces below it are in `pieces`.
        let mut top = Piece { parabola: parabolas[0], from: f64::NEG_INFINITY };
        let (mut depth, mut taken) = (0, 1);
        for &next in &parabolas[1..] {
            if next.centre - top.parabola.centre > gap {
                break;
            }
            taken += 1;
            // With equal centres this is infinite, or NaN for twins, and either way leads to the right outcome.
            let crossover =
                |old: &Parabola| (next.height - old.height) / (next.centre - old.centre) + (next.centre + old.centre);
            let mut from = crossover(&top.parabola);
            loop {
                if from > top.from {
                    pieces[depth] = top;
                    depth += 1;
                    break;
                }
                if depth == 0 {
                    from = f64::NEG_INFINITY;
                    break;
                }
                depth -= 1;
                top = pieces[depth];
                from = crossover(&top.parabola);
            }
            top = Piece { parabola: next, from };
        }
        pieces[depth] = top;

        let nodes =
            axis.nodes_before(parabolas[0].centre - self.reach)..axis.nodes_before(top.parabola.centre + self.reach);
        let (mut start, mut site) = (nodes.start, pieces[0].parabola.site);
        for piece in &pieces[1..=depth] {
            let end = axis.nodes_before(0.5 * piece.from).max(nodes.start).min(nodes.end);
            paint(owners, start..end, site);
            (start, site) = (end, piece.parabola.site);
        }
        paint(owners, start..nodes.end, site);
        paint(owners, nodes.end..nodes.end, 0);
        (taken, nodes)
    }
}

/// Fills `nodes` and up to [`SLACK`] entries more. Most pieces are short, and take one store with no branch.
#[inline(always)]
fn paint(owners: &mut [u32], mut nodes: Range<usize>, site: u32) {
    loop {
        let eight = [wide::u32x4::splat(site); SLACK / 4];
        owners[nodes.start..nodes.start + SLACK].copy_from_slice(bytemuck::cast_slice(&eight));
        nodes.start += SLACK;
        if nodes.start >= nodes.end {
            break;
        }
    }
}
