//! The default method on bricks, for the nodes in a shell at any distance from the interface.
//!
//! The work is cut into tiles of 32³ nodes. The sites of a tile are found when a tile of the shell first needs them, and are
//! dropped after the last, so few are held at one time. The slope is not limited, which would take a wider band than a store
//! has.

mod groups;
mod plan;
pub(super) mod window;

pub use plan::Plan;
pub use window::{TILE, TILE_BRICKS};

use super::measure::RowMeasurer;
use super::reconstruct::tile::{TileScanner, TileTools};
use super::search::tile::TileSearch;
use crate::exec::Blocks;
use crate::grid::bricks::{Bricks, Key, node_of, signed_brick};
use crate::grid::{Lattice, Progress, ones};
use crate::simd::{each, fast_clamp, fast_max, hoisted, load};
use groups::{TileSites, gather};
use plan::Target;
use wide::{i16x8, i32x4};
use window::Window;

/// A value at the edge of a shell, or beyond it.
pub const FULL: i16 = 24576;

/// A node can be this many cells aside from its site, and still lie over that site's patch.
const PATCH_RADIUS: f64 = 1.1;

/// The targets that are done between two rounds of finding sites.
const ROUND: usize = 96;

/// A result would have more bricks than were allowed.
#[derive(Debug, PartialEq)]
pub struct TooLarge;

/// The signed distances within `half_width` of `centre`, in cells.
#[derive(Clone, Copy)]
pub struct Shell {
    pub centre: f64,
    pub half_width: f64,
}

impl Shell {
    #[inline(always)]
    fn ends(self) -> [f64; 2] {
        [self.centre - self.half_width, self.centre + self.half_width]
    }

    /// No node in the shell is further than this from its site.
    fn reach(self) -> f64 {
        ((self.centre.abs() + self.half_width).powi(2) + PATCH_RADIUS * PATCH_RADIUS).sqrt()
    }

    /// Whether a node can be in the shell, given whether it can be inside and outside, and bounds on the distance to its site.
    #[inline(always)]
    fn meets(self, sides: [bool; 2], [nearest, furthest]: [f64; 2]) -> bool {
        let ([low, high], least) = (self.ends(), fast_max(nearest, 0.0).powi(2) - PATCH_RADIUS * PATCH_RADIUS);
        let overlaps = |low: f64, high: f64| high > 0.0 && least < high * high && furthest > low;
        sides[0] && overlaps(-high, -low) || sides[1] && overlaps(low, high)
    }

    /// Turns distances from the centre into steps, which are never zero. Nothing if all are beyond the shell.
    #[inline(never)]
    pub fn encode(self, distances: &[f32; 64]) -> Option<[i16; 64]> {
        let [scale, one, full, sign] = [FULL as f32 / self.half_width as f32, 1.0, FULL.into(), -0.0].map(hoisted);
        let (mut brick, mut least) = ([[0; 8]; 8], full);
        for (steps, eight) in brick.iter_mut().zip(distances.as_chunks::<8>().0) {
            let halves: [i32x4; 2] = each(|half| {
                let distances = load(eight, 4 * half);
                let magnitudes = (distances.abs() * scale).fast_max(one).fast_min(full);
                least = least.fast_min(magnitudes);
                (magnitudes | distances & sign).round_int()
            });
            *steps = i16x8::from_i32x8_saturate(bytemuck::cast(halves)).to_array();
        }
        least.simd_lt(full - one * 0.5).any().then(|| bytemuck::cast(brick))
    }

    #[inline(always)]
    pub fn decode(self, steps: f64) -> f64 {
        self.centre + steps * (self.half_width / f64::from(FULL))
    }
}

/// Fills in a value for each node. Only the calling thread may use it.
pub type Formula<'a> = &'a dyn Fn(&[[f64; 3]], &mut [f64]);

/// The field whose signs are given.
#[derive(Clone, Copy)]
pub enum Values<'a> {
    /// One brick for each brick of signs.
    Stored(&'a [[i16; 64]]),
    /// Only its magnitudes count.
    Formula(Formula<'a>),
}

/// The bricks of the shell, in parts that are in no order. `signs` must have both ends of each crossed edge.
pub fn distances(
    (signs, values): (&Bricks<u64>, Values),
    plan: &Plan,
    most_bricks: usize,
    (progress, stage): (&mut Progress, [f64; 2]),
) -> Result<Vec<Bricks<[i16; 64]>>, TooLarge> {
    let (tools, mut last_uses) = (TileTools::new(), vec![0; plan.sources.len()]);
    for (round, targets) in plan.targets.chunks(ROUND).enumerate() {
        targets.iter().flat_map(|target| &target.sources).for_each(|&source| last_uses[source as usize] = round);
    }
    let mut sites: Vec<Option<TileSites>> = plan.sources.iter().map(|_| None).collect();
    let (mut parts, mut count) = (Vec::with_capacity(plan.targets.len()), 0);
    for (round, targets) in plan.targets.chunks(ROUND).enumerate() {
        let needed = || targets.iter().flat_map(|target| &target.sources).map(|&source| source as usize);
        let is_new = |&source: &usize| sites[source].is_none() && sites[source].replace(TileSites::default()).is_none();
        let new: Vec<usize> = needed().filter(is_new).collect();
        let tiles: Vec<Key> = new.iter().map(|&source| plan.sources[source].tile).collect();
        find_sites((signs, values), &tools, &tiles, &mut |number, batch| sites[new[number]] = Some(batch));
        Blocks::new(targets.len(), 0).stream(
            TileSearch::default,
            |_, _| Ok(()),
            |number, part, search| {
                *part = measure(signs, (&targets[number], &sites), plan.shell, &tools.lattice, search)
            },
            |_, part: &mut Bricks<[i16; 64]>| {
                count += part.keys.len();
                parts.push(std::mem::take(part));
                progress.update(stage, parts.len(), plan.targets.len());
                if count > most_bricks { Err(TooLarge) } else { Ok(()) }
            },
        )?;
        needed().filter(|&source| last_uses[source] == round).for_each(|source| sites[source] = None);
    }
    Ok(parts)
}

fn find_sites(
    (signs, values): (&Bricks<u64>, Values),
    tools: &TileTools,
    tiles: &[Key],
    keep: &mut dyn FnMut(usize, TileSites),
) {
    let (stored, mut points) = (if let Values::Stored(bricks) = values { Some(bricks) } else { None }, Vec::new());
    Blocks::new(tiles.len(), 0).run(
        || TileScanner::new(tools),
        |number, (evaluated, _): &mut (Vec<f64>, TileSites)| {
            let Values::Formula(formula) = values else { return };
            let window = Window::new(signs, tiles[number]);
            points.clear();
            for (place, near) in window.near_crossings().into_iter().enumerate() {
                points.extend(ones(0, near).map(|node| node_of(window.key(place), node).map(f64::from)));
            }
            evaluated.resize(points.len(), 0.0);
            formula(&points, evaluated);
        },
        |number, (evaluated, batch), scanner| {
            let (window, mut evaluated) = (Window::new(signs, tiles[number]), evaluated.iter());
            for (place, near) in window.near_crossings().into_iter().enumerate().filter(|&(_, near)| near != 0) {
                let side = |node: usize| if window.inside[place] >> node & 1 == 1 { -1.0 } else { 1.0 };
                let mut brick = [side(0) * f64::from(FULL); 64];
                match stored {
                    Some(bricks) => {
                        bricks.get(window.stored[place] as usize).iter().for_each(|own| brick = own.map(f64::from))
                    }
                    None => ones(0, near).zip(&mut evaluated).for_each(|(node, value)| {
                        brick[node] = side(node) * fast_clamp(value.abs(), 1e-300, 1e300);
                    }),
                }
                scanner.set(place, &brick);
            }
            *batch = TileSites::new(scanner.scan(&window));
        },
        |number, (_, batch)| keep(number, std::mem::take(batch)),
    );
}

#[inline(never)]
fn measure(
    signs: &Bricks<u64>,
    (target, sites): (&Target, &[Option<TileSites>]),
    shell: Shell,
    lattice: &Lattice<3>,
    search: &mut TileSearch,
) -> Bricks<[i16; 64]> {
    let positions: [[f64; TILE]; 3] = target.tile.map(|i| each(|node| f64::from(i) * TILE as f64 + node as f64));
    let (bounds, reach) = ([0, TILE - 1].map(|node| each(|axis| positions[axis][node])), shell.reach());
    let batches = target.sources.iter().filter_map(|&source| sites[source as usize].as_ref());
    let sites = gather(batches, bounds, reach);
    let mut found = Bricks::default();
    if sites.list.len() == 1 {
        return found;
    }
    let window = Window::new(signs, target.tile);
    search.solve(&sites.list, &positions, reach, &|first, side, bounds| shell.meets(window.sides(first, side), bounds));
    let room = search.solved.iter().map(|bricks| bricks.count_ones() as usize).sum();
    found = Bricks { keys: Vec::with_capacity(room), bricks: Vec::with_capacity(room) };

    let measurer = RowMeasurer::along(lattice, &sites, &positions[2]);
    let (mut rows, mut scratch) = ([[0.0; TILE]; 16], measurer.scratch());
    for (line, &solved) in search.solved.iter().enumerate().filter(|&(_, &solved)| solved != 0) {
        let [x, y] = [line / TILE_BRICKS, line % TILE_BRICKS];
        for (row, distances) in rows.iter_mut().enumerate() {
            let [i, j] = [4 * x + row / 4, 4 * y + row % 4];
            let (node, owners) = ([positions[0][i], positions[1][j], 0.0], search.row([i, j]).as_chunks().0);
            measurer.measure_row(node, (&[solved], owners), (distances.as_chunks_mut().0, &mut []), &mut scratch);
        }
        for z in ones(0, solved).map(|z| z % TILE_BRICKS) {
            let place = Window::place([x, y, z]);
            let magnitudes = |row: usize| rows[row].as_chunks().0[z];
            if let Some(brick) = shell.encode(&signed_brick(magnitudes, window.inside[place], [f64::MAX, shell.centre]))
            {
                found.push(window.key(place), brick);
            }
        }
    }
    found.bricks.shrink_to_fit();
    found
}
