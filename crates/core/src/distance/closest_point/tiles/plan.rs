//! Which tiles can have a node in a shell around the interface, and whose sites each of them needs. It goes by the signs alone.

use super::window::{TILE, TILE_BRICKS};
use super::{Shell, TooLarge};
use crate::grid::WordShape;
use crate::grid::bricks::{Bricks, Key, sort_by_key};
use crate::simd::{dot, each, fast_max, fast_min};

/// A tip or a sliver lies up to this many cells from the ends of a crossed edge, along each axis.
const TIP_REACH: f64 = 3.0;

/// A brick with a crossed edge has a site within this many cells of its centre, even where the sites are thinned.
const SITE_REACH: f64 = 6.0;

/// A tile in which crossed edges end.
pub struct Source {
    pub tile: Key,
    /// A box around its sites, in cells.
    bounds: [[f64; 3]; 2],
    /// The centre of one of its bricks with such an edge.
    witness: [f64; 3],
}

pub struct Target {
    pub tile: Key,
    pub sources: Vec<u32>,
}

pub struct Plan {
    pub(super) shell: Shell,
    pub(super) sources: Vec<Source>,
    /// Near ones are together, so that the sites of a source are not needed for long.
    pub(super) targets: Vec<Target>,
}

fn sources_of(signs: &Bricks<u64>) -> Vec<Source> {
    let (mut crossed, mut cursors) = (Vec::new(), [0; 3]);
    for (place, (&key, &own)) in (0..).zip(signs.keys.iter().zip(&signs.bricks)) {
        let is_crossed = |axis: usize| {
            let found = signs.seek(&mut cursors[axis], each(|a| key[a] - i32::from(a == axis)));
            found.is_ok_and(|before| own != WordShape::BRICK.behind(own, signs.bricks[before], axis))
        };
        if own != 0 && own != u64::MAX || (0..3).any(is_crossed) {
            crossed.push((key.map(|i| i.div_euclid(TILE_BRICKS as i32)), [place, 0]));
        }
    }
    sort_by_key(&mut crossed);
    let source = |bricks: &[(Key, [u32; 2])]| {
        let corners = || bricks.iter().map(|(_, [place, _])| signs.keys[*place as usize].map(|i| 4.0 * f64::from(i)));
        let low = corners().fold([f64::INFINITY; 3], |low, own| each(|a| fast_min(low[a], own[a] - 1.0 - TIP_REACH)));
        let high = corners().fold([f64::MIN; 3], |high, own| each(|a| fast_max(high[a], own[a] + 3.0 + TIP_REACH)));
        let witness = corners().next().unwrap_or_default().map(|x| x + 1.5);
        Source { tile: bricks[0].0, bounds: [low, high], witness }
    };
    crossed.chunk_by(|a, b| a.0 == b.0).map(source).collect()
}

/// The squared distance between two boxes.
#[inline(always)]
pub fn squared_gap([low, high]: [[f64; 3]; 2], [other_low, other_high]: [[f64; 3]; 2]) -> f64 {
    let gap: [f64; 3] = each(|a| fast_max(fast_max(low[a] - other_high[a], other_low[a] - high[a]), 0.0));
    dot(gap, gap)
}

impl Plan {
    /// It is refused if it has more than `most` targets.
    pub fn new(signs: &Bricks<u64>, shell: Shell, most: usize) -> Result<Self, TooLarge> {
        let mut plan = Self { shell, sources: sources_of(signs), targets: Vec::new() };
        let margin = (fast_max(shell.ends()[1], 0.0) + TIP_REACH + 2.0) / TILE as f64;
        let along = |axis: usize| plan.sources.iter().map(move |source| source.tile[axis]);
        let low = each(|axis| along(axis).min().unwrap_or(0) - margin.ceil() as i32);
        let high = each(|axis| along(axis).max().unwrap_or(0) + margin.ceil() as i32 + 1);
        plan.descend(signs, [low, high], &(0..plan.sources.len() as u32).collect::<Vec<_>>(), most)?;
        Ok(plan)
    }

    /// Adds the targets in a box of tiles, given the sources that they may need.
    fn descend(
        &mut self,
        signs: &Bricks<u64>,
        [low, high]: [Key; 2],
        list: &[u32],
        most: usize,
    ) -> Result<(), TooLarge> {
        let nodes = [low.map(|i| f64::from(i) * TILE as f64), high.map(|i| f64::from(i) * TILE as f64 - 1.0)];
        let (mut nearest, mut furthest) = (f64::INFINITY, f64::INFINITY);
        for Source { bounds, witness, .. } in list.iter().map(|&number| &self.sources[number as usize]) {
            let to_corner: [f64; 3] = each(|a| fast_max(witness[a] - nodes[0][a], nodes[1][a] - witness[a]));
            nearest = fast_min(nearest, squared_gap(nodes, *bounds));
            furthest = fast_min(furthest, dot(to_corner, to_corner));
        }
        let (furthest, corner) = (furthest.sqrt() + SITE_REACH, low.map(|i| i * TILE_BRICKS as i32));
        let is_inside = (nearest > 0.0).then(|| signs.inside(corner, signs.find(corner)) != 0);
        if !self.shell.meets(is_inside.map_or([true; 2], |inside| [inside, !inside]), [nearest.sqrt(), furthest]) {
            return Ok(());
        }
        let limit = fast_min(furthest, self.shell.reach()).powi(2);
        let is_needed = |&number: &u32| squared_gap(nodes, self.sources[number as usize].bounds) <= limit;
        let sources: Vec<u32> = list.iter().copied().filter(is_needed).collect();
        let axis = (1..3).fold(0, |best, a| if high[a] - low[a] > high[best] - low[best] { a } else { best });
        if high[axis] - low[axis] == 1 {
            self.targets.push(Target { tile: low, sources });
            return if self.targets.len() > most { Err(TooLarge) } else { Ok(()) };
        }
        let middle = |ends: Key| each(|a| if a == axis { low[a] + (high[a] - low[a]) / 2 } else { ends[a] });
        self.descend(signs, [low, middle(high)], &sources, most)?;
        self.descend(signs, [middle(low), high], &sources, most)
    }
}
