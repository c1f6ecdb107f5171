//! The values of a level set at any node, and between the nodes.

use super::{BAND, LevelSet, Stored};
use crate::distance::closest_point::tiles::FULL;
use crate::exec::{self, Blocks};
use crate::grid::Sink;
use crate::grid::bricks::{Key, is_same};
use crate::simd::{each, fast_clamp};

/// What a brick that is left out stands for: outside, and inside.
static GAPS: [[i16; 64]; 2] = [[FULL; 64], [-FULL; 64]];

/// No brick is this many cells from the origin.
const FAR: f64 = (1 << 30) as f64;

const REMEMBERED: usize = 4096;

/// It remembers the bricks that it has found lately.
pub struct Sampler<'a> {
    level_set: &'a LevelSet,
    found: Box<[(Key, &'a [i16; 64])]>,
}

/// The node before a position, and the fraction of the way to the next.
#[inline(always)]
pub fn split(position: f64) -> (i32, f64) {
    let node = fast_clamp(position, -FAR, FAR).floor();
    (node as i32, fast_clamp(position - node, 0.0, 1.0))
}

impl<'a> Sampler<'a> {
    pub fn new(level_set: &'a LevelSet) -> Self {
        Self { level_set, found: vec![([i32::MIN; 3], &GAPS[0]); REMEMBERED].into() }
    }

    #[inline(always)]
    pub fn brick(&mut self, key @ [x, y, z]: Key) -> &'a [i16; 64] {
        let (level_set, slot) = (self.level_set, &mut self.found[((x & 7) << 9 | (y & 7) << 6 | z & 63) as usize]);
        if !is_same(slot.0, key) {
            let gap = |place: usize| &GAPS[usize::from(level_set.is_gap_inside(key, place))];
            *slot = (key, level_set.find(key).map_or_else(gap, |place| &level_set.bricks[place]));
        }
        slot.1
    }

    pub fn has(&mut self, key: Key) -> bool {
        !GAPS.as_ptr_range().contains(&std::ptr::from_ref(self.brick(key)))
    }

    #[inline(always)]
    pub fn node(&mut self, [x, y, z]: [i32; 3]) -> i16 {
        self.brick([x >> 2, y >> 2, z >> 2])[((x & 3) << 4 | (y & 3) << 2 | z & 3) as usize]
    }

    /// The weighted sum of a cube of at most 4³ nodes.
    #[inline(never)]
    pub fn blend<const N: usize>(&mut self, first: [i32; 3], weights: [[f64; N]; 3]) -> f64 {
        let keys: [[i32; 2]; 3] = first.map(|i| [i >> 2, (i + N as i32 - 1) >> 2]);
        let bricks: [&[i16; 64]; 8] = each(|corner| self.brick(each(|axis| keys[axis][corner >> (2 - axis) & 1])));
        let [xs, ys, zs]: [[usize; N]; 3] = first.map(|i| each(|step| (i & 3) as usize + step));
        let mut sum = 0.0;
        for (x, along_x) in xs.into_iter().zip(weights[0]) {
            for (y, along_y) in ys.into_iter().zip(weights[1]) {
                let value = |z: usize| bricks[(x & 4 | (y & 4) >> 1 | z >> 2) % 8][x % 4 * 16 + y % 4 * 4 + z % 4];
                sum += along_x * along_y * (0..N).map(|i| weights[2][i] * f64::from(value(zs[i]))).sum::<f64>();
            }
        }
        sum
    }

    /// The distance by linear interpolation.
    #[inline(always)]
    fn distance(&mut self, point: [(i32, f64); 3]) -> f64 {
        let first = point.map(|(node, _)| node);
        let is_on_node = point.iter().all(|&(_, share)| share == 0.0);
        let steps =
            if is_on_node { self.node(first).into() } else { self.blend(first, point.map(|(_, t)| [1.0 - t, t])) };
        BAND.decode(steps)
    }
}

/// The distances at some points.
pub fn sample_points(source: Stored, points: &[[f64; 3]]) -> Vec<f64> {
    let (level_set, mut distances) = (source.whole(), vec![0.0; points.len()]);
    exec::for_each(points.chunks(1 << 14).zip(distances.chunks_mut(1 << 14)), |(points, distances)| {
        let mut sampler = Sampler::new(&level_set);
        points.iter().zip(distances).for_each(|(point, distance)| *distance = sampler.distance(point.map(split)));
    });
    distances
}

/// Writes the distances, times `unit`, on the grid that has these positions along each axis.
pub fn sample_grid(source: Stored, positions: [&[f64]; 3], unit: f64, sink: &mut dyn Sink<f32>) {
    let [xs, ys, zs] = positions.map(|along| along.iter().copied().map(split).collect::<Vec<_>>());
    Blocks::new(xs.len(), 4 * ys.len() * zs.len()).run(
        || (),
        |slice, (slab, _): &mut (LevelSet, Vec<f32>)| source.read(xs[slice].0 >> 2..((xs[slice].0 + 1) >> 2) + 1, slab),
        |slice, (slab, values), ()| {
            let mut sampler = Sampler::new(slab);
            values.clear();
            for &y in &ys {
                values.extend(zs.iter().map(|&z| (unit * sampler.distance([xs[slice], y, z])) as f32));
            }
        },
        |slice, (_, values)| sink.write(slice * values.len(), values),
    );
}
