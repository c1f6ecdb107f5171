//! Moves a solid by an affine map, by cubic interpolation of a wider band of its true distances.

use super::sample::{Sampler, split};
use super::{BAND, LevelSet, Output, Stored, TooLarge};
use crate::distance::closest_point::tiles::{Shell, TILE_BRICKS};
use crate::exec::Blocks;
use crate::grid::bricks::{Bricks, Key, distinct, node_of};
use crate::grid::nodes_in;
use crate::simd::{dot, each, nearest_integer};
use std::ops::Range;

/// A cubic reads nodes that are up to about this many cells further from the surface than its point is.
const CUBIC_REACH: f64 = 3.0;

/// Three rows, each with its shift last.
#[derive(Clone, Copy)]
pub struct Affine(pub [[f64; 4]; 3]);

impl Affine {
    #[inline(always)]
    fn of(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        each(|row| dot(self.0[row], [x, y, z, 1.0]))
    }

    /// The cubes of so many nodes that the image of a box of bricks touches, once each brick is grown by `margin` cells.
    fn cover(&self, [low, high]: [Key; 2], margin: f64, side: f64) -> [Range<i32>; 3] {
        let centre = self.of(each(|axis| 2.0 * (f64::from(low[axis]) + f64::from(high[axis])) + 1.5));
        let half: [f64; 3] = each(|axis| 2.0 * f64::from(high[axis] - low[axis]) + 1.5 + margin);
        [0, 1, 2].map(|axis| {
            let reach = dot(half, each(|i| self.0[axis][i].abs()));
            split((centre[axis] - reach) / side).0..split((centre[axis] + reach + 1.0) / side).0 + 1
        })
    }
}

/// `backward` takes a node of the result to the source, and makes no length more than `stretch` times as long. The result has
/// true distances if it makes all lengths that much longer, unless it only shifts and swaps the nodes, whose values then stay.
pub fn transform(
    source: Stored,
    [forward, backward]: [Affine; 2],
    stretch: f64,
    output: &Output,
) -> Result<(), TooLarge> {
    let keeps_nodes = [forward, backward].iter().all(|map| map.0.as_flattened().iter().all(|x| x.fract() == 0.0));
    let shell =
        if keeps_nodes { BAND } else { Shell { centre: 0.0, half_width: BAND.half_width * stretch + CUBIC_REACH } };
    let wide = if keeps_nodes { source.whole() } else { Bricks::sorted(&output.distances(source, shell)?) };

    let tiles = tiles_of(&wide.keys, &forward, output.most_bricks)?;
    let (mut parts, mut count) = (Vec::new(), 0);
    Blocks::new(tiles.len(), 0).stream(
        || Sampler::new(&wide),
        |_, _| Ok(()),
        |tile, part, sampler| *part = resample(sampler, shell, (&backward, stretch), tiles[tile]),
        |_, part: &mut LevelSet| {
            count += part.keys.len();
            parts.push(std::mem::take(part));
            if count > output.most_bricks { Err(TooLarge) } else { Ok(()) }
        },
    )?;
    output.add_parts(&parts);
    Ok(())
}

/// The tiles that the images of some bricks can touch.
fn tiles_of(keys: &[Key], forward: &Affine, most: usize) -> Result<Vec<Key>, TooLarge> {
    // The bricks are taken 2³ at a time.
    let groups = distinct(keys.iter().map(|key| key.map(|i| i & !1)));
    let (mut tiles, side) = (Vec::new(), 4.0 * TILE_BRICKS as f64);
    for some in groups.chunks(1024) {
        let covers = some.iter().map(|&low| forward.cover([low, low.map(|i| i + 1)], 0.5, side));
        let count: f64 =
            covers.clone().map(|cover| cover.iter().map(|range| range.len() as f64).product::<f64>()).sum();
        if count + tiles.len() as f64 > most as f64 {
            return Err(TooLarge);
        }
        tiles.extend(distinct(covers.flat_map(nodes_in)));
    }
    Ok(distinct(tiles.into_iter()))
}

#[inline(never)]
fn resample(sampler: &mut Sampler, shell: Shell, (backward, stretch): (&Affine, f64), tile: Key) -> LevelSet {
    let (mut part, side) = (LevelSet::default(), TILE_BRICKS as i32);
    // The nearest node serves where it lies beyond the new band, and where the nodes stay nodes and so have kept their own band.
    let step = shell.decode(1.0);
    let cubic_steps = if shell.half_width > BAND.half_width { (BAND.half_width * stretch + 1.0) / step } else { 0.0 };
    let scale = step / stretch;
    for key in nodes_in(tile.map(|i| side * i..side * (i + 1))) {
        if !nodes_in(backward.cover([key; 2], 0.0, 4.0)).any(|own| sampler.has(own)) {
            continue;
        }
        let distances: [f32; 64] = std::array::from_fn(|node| {
            let point = backward.of(each(|axis| node_of(key, node)[axis].into()));
            let mut steps = f64::from(sampler.node(each(|axis| nearest_integer(point[axis]))));
            if steps.abs() < cubic_steps {
                let point: [_; 3] = each(|axis| split(point[axis]));
                steps = sampler.blend(each(|axis| point[axis].0 - 1), each(|axis| cubic_weights(point[axis].1)));
            }
            (steps * scale) as f32
        });
        if let Some(brick) = BAND.encode(&distances) {
            part.push(key, brick);
        }
    }
    part.bricks.shrink_to_fit();
    part
}

/// Lagrange's weights for the nodes at −1, 0, 1 and 2.
#[inline(always)]
fn cubic_weights(t: f64) -> [f64; 4] {
    let [a, b, c, d] = [t + 1.0, t, t - 1.0, t - 2.0];
    [b * c * d * (-1.0 / 6.0), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1.0 / 6.0)]
}
